"""The keys of the stages that search for failure: by reducing the soil's strength, or by increasing a load."""

from typing import Literal, Self

from pydantic import model_validator

from fem.case.key_errors import InvalidKey
from fem.case.stages.base import GroundStage
from fem.case.table import key
from fem.case.units import Length, Ratio


class LimitStage(GroundStage):
    """A stage that searches for the factor at which the ground fails. Later stages start from the state before it."""

    drainage: Literal["drained", "undrained"] = key(
        'The drainage during failure. "drained" holds the pore pressures as they are. "undrained" gives saturated '
        "soil the undrained strength that belongs to its present effective stress.",
        "drained",
    )
    # Each subclass declares these two keys, with its own choices and defaults.
    flow_rule: Literal["non-associated", "davis", "associated"]
    max_factor: Ratio
    least_depth: Length | None = key(
        "The least depth of a slip that counts as failure. Shallower slips are left out of the search.", None, gt=0
    )
    refine: int = key(
        "The number of times that the mesh is refined along the failure mechanism, and the search is repeated.",
        0,
        ge=0,
        le=6,
    )


class StrengthReductionStage(LimitStage):
    """A stage that divides the soil's cohesion and tan(phi) by a factor, until the ground fails."""

    flow_rule: Literal["non-associated", "davis", "associated"] = key(
        'The treatment of dilation. "non-associated" uses the dilation angle as given. "davis" uses associated flow '
        'with the reduced strength of Davis (1968), which gives a lower estimate. "associated" dilates at the '
        "friction angle, as the method of slices implies, which gives an upper bound.",
        "non-associated",
    )
    keep_strength: tuple[str, ...] = key(
        "The names of the materials, regions and embankments whose strength is not reduced.", ()
    )
    max_factor: Ratio = key(
        "The greatest factor of safety that is tried. If the ground still stands, the stage reports that nothing "
        "fails.",
        20.0,
        gt=1,
    )


class Safety(StrengthReductionStage):
    """A stage that finds the factor of safety by strength reduction. Later stages start from the state before it."""

    type: Literal["safety"] = key("This value selects a safety stage.", "safety")


class Collapse(LimitStage):
    """A stage that increases the loads that it activates, and finds the factor on them at which the ground fails.

    Later stages start from the state before it.
    """

    type: Literal["collapse"] = key("This value selects a collapse stage.", "collapse")
    flow_rule: Literal["davis", "associated"] = key(
        'The treatment of dilation. "davis" reduces the strength, after Davis (1968), to allow for a dilation angle '
        'below the friction angle. "associated" dilates at the friction angle, as the bearing-capacity formulas '
        "assume.",
        "davis",
    )
    max_factor: Ratio = key(
        "The greatest load factor that is tried. If the ground still stands, the stage reports that nothing fails.",
        1e6,
        gt=1,
    )

    @model_validator(mode="after")
    def _check_loads(self) -> Self:
        """Check that the stage has a load to increase."""
        if not self.activate:
            raise InvalidKey("activate", "a value is missing. Name the loads that grow")
        return self
