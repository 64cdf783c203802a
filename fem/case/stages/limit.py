"""The keys of the stages that search for failure: by reducing the soil's strength, or by increasing a load."""

from typing import Annotated, Literal, Self

from pydantic import model_validator

from fem.case.key_errors import InvalidKey
from fem.case.stages.base import GroundStage
from fem.case.table import BY_SHAPE, MANY, ONE, Table, key
from fem.case.units import Length, Ratio


class Bounds(Table):
    """The settings of the lower and upper bounds of limit analysis."""

    gap: Ratio = key(
        "The greatest difference between the two bounds, as a share of their mean. The mesh is refined until they meet "
        "it.",
        0.01,
        ge=0.0005,
        le=0.5,
    )


_BoundsKey = Annotated[Annotated[bool, ONE] | Annotated[Bounds, MANY], BY_SHAPE]
_ABOUT_BOUNDS = (
    "True also proves a lower and an upper bound of the factor, for associated flow, to a gap of 1 %. A table sets "
    "another gap."
)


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
        "The number of times that the search is repeated on a finer mesh along the failure mechanism.",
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
    bounds: _BoundsKey = key(_ABOUT_BOUNDS, False)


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
    bounds: _BoundsKey = key(_ABOUT_BOUNDS, False)

    @model_validator(mode="after")
    def _check_loads(self) -> Self:
        """Check that the stage has a load to increase."""
        if not self.activate:
            raise InvalidKey("activate", "a value is missing. Name the loads that grow")
        return self
