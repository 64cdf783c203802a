"""What the analysis of a stage is given, what it returns, and what it raises when it finds no equilibrium."""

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
    """What an analysis needs besides its stage and its starting state."""

    case: Case
    model: Model  # the case on its mesh; None in a case without ground, whose stages never read it
    progress: Callable[[float], None]  # is told the fraction of the stage that is done, from 0 to 1
    limit_model: Model  # the same case on the finer mesh that a search for a failure mechanism needs
    earlier: Mapping[str, StageResult] = field(default_factory=dict)  # the finished stages' results, by name


class Outcome(NamedTuple):
    """What an analysis returns."""

    result: StageResult
    state: State  # from which the next stage starts
    end_state: State | None = None  # at this stage's end, if the next does not start there, as after an earthquake


class StageFailure(SolverFailure):
    """A stage has found no equilibrium. The run catches this, and adds the results of the earlier stages.

    `share` is the fraction of the stage's load or time that was carried, and `state` is the last state in equilibrium.
    `diagnosis` says where the ground fails and what may help; it is added to `message`. `mechanism` is the velocity of
    every unknown as the ground failed, to an arbitrary scale.
    """

    def __init__(
        self,
        message: str,
        share: float = 0.0,
        state: State | None = None,
        diagnosis: str = "",
        mechanism: Floats | None = None,
    ) -> None:
        super().__init__(f"{message} {diagnosis}".strip(), share)
        self.state = state
        self.diagnosis = diagnosis
        self.mechanism = mechanism
        self.result: StageResult | None = None  # any results that the stage has in spite of its failure

    def reworded(self, message: str) -> "StageFailure":
        """Return the same failure with another message, which is followed by the same diagnosis."""
        return StageFailure(message, self.share, self.state, self.diagnosis, self.mechanism)


def no_progress(fraction: float) -> None:
    """Ignore a report of progress. This is for work that the progress bar does not show."""
