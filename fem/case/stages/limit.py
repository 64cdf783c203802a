"""The keys of the stages that look for a limit state."""

from typing import Literal, Self

from pydantic import model_validator

from fem.case.stages.base import GroundStage
from fem.case.table import InvalidKey, key
from fem.case.units import Length, Ratio


class LimitStage(GroundStage):
    drainage: Literal["drained", "undrained"] = key(
        "Drained holds the pore pressures as they are. Undrained gives saturated soil the undrained strength of its "
        "present effective stress.",
        "drained",
    )
    flow_rule: Literal["non-associated", "davis", "associated"]
    max_factor: Ratio
    least_depth: Length | None = key("Leave out slips that are shallower than this.", None, gt=0)
    refine: int = key("Times to refine the mesh along the mechanism and repeat.", 0, ge=0, le=6)


class StrengthReductionStage(LimitStage):
    flow_rule: Literal["non-associated", "davis", "associated"] = key(
        "Non-associated takes the dilation as given. Davis's reduction is a lower estimate of that, and associated "
        "flow, which slices imply, an upper bound.",
        "non-associated",
    )
    keep_strength: tuple[str, ...] = key("Materials, regions and embankments whose strength is not reduced.", ())
    max_factor: Ratio = key("If the ground still stands at this factor, nothing fails.", 20.0, gt=1)


class Safety(StrengthReductionStage):
    """The factor of safety by strength reduction. Later stages start from the state before it."""

    type: Literal["safety"] = key("", "safety")


class Collapse(LimitStage):
    """The factor on the loads it activates at which the ground fails. Later stages start from the state before it."""

    type: Literal["collapse"] = key("", "collapse")
    flow_rule: Literal["davis", "associated"] = key(
        "Davis's reduction allows for dilation below friction; associated ignores it, as the formulas do.", "davis"
    )
    max_factor: Ratio = key("If the ground still stands at this factor, nothing fails.", 1e6, gt=1)

    @model_validator(mode="after")
    def _loaded(self) -> Self:
        if not self.activate:
            raise InvalidKey("activate", "a value is missing. Name the loads that grow")
        return self
