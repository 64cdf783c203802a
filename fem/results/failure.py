"""The error that carries the results of a run that could not finish."""

from fem.errors import SolverFailure
from fem.results.result import Results


class ConvergenceError(SolverFailure):
    """A stage found no equilibrium.

    `share` is the part of the stage that was carried, and `results` holds the finished stages and, as
    `results.failed`, the last state in equilibrium.
    """

    def __init__(self, message: str, share: float = 0.0) -> None:
        super().__init__(message, share)
        self.stage = ""
        self.results: Results = None  # type: ignore[assignment]  # the run sets it before a user sees it

    def __str__(self) -> str:
        return f'stage "{self.stage}": {self.message}' if self.stage else self.message
