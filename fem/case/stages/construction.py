"""The keys of the stages that build and wait."""

from typing import Literal, Self

from pydantic import model_validator

from fem.case.materials.base import WaterRule
from fem.case.stages.base import GroundStage
from fem.case.table import Level, key
from fem.case.units import Ratio, Time


class ConstructionStage(GroundStage):
    water: dict[str, WaterRule] = key('New water for materials, regions and pits, by name: `{ pit = "dry" }`.', {})
    top_up: bool = key("True adds fill as the embankments settle, to keep them at their design level.", False)


class Static(ConstructionStage):
    """Equilibrium after a change, at once or in the long term."""

    type: Literal["static"] = key("The default.", "static")
    drainage: Literal["drained", "undrained"] = key(
        "Drained ends with all excess pore pressure gone. Undrained lets no water move.", "drained"
    )
    water_table: Level | None = key("A new water level. Undrained, this is a rapid drawdown.", None)
    steps: int = key("Least number of load steps in yielding ground.", 8, ge=1)
    ground_reaction: bool = key("True also digs its tunnel unlined, for the curve of support against closure.", False)


class Consolidation(ConstructionStage):
    """Coupled flow and deformation, and creep. Whatever it activates ramps over the duration."""

    type: Literal["consolidation"] = key("", "consolidation")
    duration: Time | None = key("How long it runs.", None, gt=0)
    degree: Ratio | None = key("Or the degree of consolidation at which it stops.", None, gt=0, lt=1)
    water_table: Level | None = key("A new water level, reached over the duration.", None)
    steps: int = key("Time steps before the step doubles.", 4, ge=1)

    @model_validator(mode="after")
    def _ends(self) -> Self:
        self.one_of("duration", "degree")
        return self
