"""The keys of the stages that follow construction: static equilibrium, and consolidation in time."""

from typing import Literal, Self

from pydantic import model_validator

from fem.case.materials.water import WaterRule
from fem.case.stages.base import GroundStage
from fem.case.table import Level, key
from fem.case.units import Ratio, Time


class ConstructionStage(GroundStage):
    """A stage that can change the pore pressures as well as what is built."""

    water: dict[str, WaterRule] = key(
        "New pore-pressure conditions for materials, regions and pits, by name. Each is written like the `water` of a "
        'material. For example, `{ pit = "dry" }` pumps out the region "pit".',
        {},
    )
    top_up: bool = key(
        "If true, fill is added as the embankments settle, to keep their crests at the design level.", False
    )


class Static(ConstructionStage):
    """A stage that finds equilibrium after its changes, either at once (undrained) or in the long term (drained)."""

    type: Literal["static"] = key("This value selects a static stage, which is the default type.", "static")
    drainage: Literal["drained", "undrained"] = key(
        'The drainage of the stage. "drained" ends with all excess pore pressure gone, including that of earlier '
        'stages. "undrained" lets no water flow.',
        "drained",
    )
    water_table: Level | None = key(
        "A new water table, as an elevation or a polyline. Lowering it in an undrained stage is a rapid drawdown.", None
    )
    steps: int = key("The least number of load steps, if anything can yield.", 8, ge=1)
    ground_reaction: bool = key(
        "If true, the stage also digs its tunnel without a lining, to find the ground reaction curve of support "
        "pressure against closure.",
        False,
    )


class Consolidation(ConstructionStage):
    """A stage in which time passes, with coupled flow and deformation (Biot 1941), and creep.

    Whatever the stage activates is applied gradually over its duration.
    """

    type: Literal["consolidation"] = key("This value selects a consolidation stage.", "consolidation")
    duration: Time | None = key(
        'The time for which the stage runs, such as "30 days". Give this or `degree`.', None, gt=0
    )
    degree: Ratio | None = key(
        "The degree of consolidation at which the stage stops, as a fraction. Give this or `duration`.",
        None,
        gt=0,
        lt=1,
    )
    water_table: Level | None = key(
        "A new water table, as an elevation or a polyline. It is reached gradually over the duration.", None
    )
    steps: int = key(
        "The number of time steps that are taken before the step size doubles. More steps are more accurate.", 4, ge=1
    )

    @model_validator(mode="after")
    def _check_end(self) -> Self:
        """Check that the stage has exactly one rule for when it ends."""
        self.one_of("duration", "degree")
        return self
