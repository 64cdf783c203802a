"""The error that a run raises when a stage finds no equilibrium. It carries the results up to that stage."""

from fem.errors import SolverFailure
from fem.results.result import Results


class ConvergenceError(SolverFailure):
    """A stage found no equilibrium, most often because the ground or a structure fails under the stage's load.

    Parameters
    ----------
    message : str
        Why the stage failed, where the ground is moving, and what may help.
    share : float, default 0.0
        The share of the stage's load, or of its time, that was carried in equilibrium, from 0 to 1.

    Attributes
    ----------
    message : str
        The message, without the stage's name.
    share : float
        The share of the stage that was carried, from 0 to 1.
    stage : str
        The name of the stage that failed. It is "" if the failure came before the first stage.
    results : Results
        The stages that finished. ``results.failed`` holds the failed stage, in its last state of equilibrium.

    Examples
    --------
    >>> try:
    ...     results = fem.run(case)
    ... except fem.ConvergenceError as error:
    ...     print(f"{error.stage} carried {error.share:.0%} of its load")
    ...     results = error.results
    """

    def __init__(self, message: str, share: float = 0.0) -> None:
        super().__init__(message, share)
        self.stage = ""
        self.results: Results = None  # type: ignore[assignment]  # the run sets this before a user sees the error

    def __str__(self) -> str:
        return f'stage "{self.stage}": {self.message}' if self.stage else self.message
