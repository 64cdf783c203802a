"""What an analysis is given, and what it returns."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

from fem.arrays import Floats
from fem.case import Case
from fem.errors import SolverFailure
from fem.model.model import Model
from fem.model.state import State
from fem.results import StageResult


@dataclass(frozen=True)
class Context:
    case: Case
    model: Model  # None for a case without ground, whose stages never ask
    progress: Callable[[float], None]  # takes the share of the stage that is done
    limit_model: Model  # on the finer mesh that a mechanism needs
    earlier: Mapping[str, StageResult] = field(default_factory=dict)


class Outcome(NamedTuple):
    result: StageResult
    state: State  # for the next stage
    reached: State | None = None  # at the stage's own end, if the next stage does not start from there


class StageFailure(SolverFailure):
    """No equilibrium beyond `state`. The run adds the results so far."""

    def __init__(
        self,
        message: str,
        share: float = 0.0,
        state: State | None = None,
        diagnosis: str = "",
        mechanism: Floats | None = None,
    ) -> None:
        super().__init__(f"{message} {diagnosis}".strip(), share)
        self.state, self.diagnosis, self.mechanism = state, diagnosis, mechanism
        self.result: StageResult | None = None  # what the stage found all the same

    def reworded(self, message: str) -> "StageFailure":
        return StageFailure(message, self.share, self.state, self.diagnosis, self.mechanism)
