"""Takes a case through its stages."""

from collections.abc import Callable
from os import PathLike
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from fem.case import Case
    from fem.results import Results


def run(case: "Case", out: str | PathLike[str] | None = None, *, resume: bool = False,
        progress: Callable[[str, float], None] | None = None) -> "Results":  # fmt: skip
    """Solve every stage of a case.

    With `out`, each stage's numbers are written to that folder as it ends, and `resume` goes on from those already
    there. `progress` is called with a stage's name and the share of it that is done.

    Raises `InputError` before any long work, and `ConvergenceError` if a stage finds no equilibrium.
    """
    # Imported here, so that `import fem` and `stratafem --help` stay quick.
    from threadpoolctl import threadpool_limits

    from fem.run.stages import run_case

    # The dense products here are too small to share out, and idle BLAS threads spin on cores that other runs need.
    with threadpool_limits(1, "blas"):
        return run_case(case, out, resume, progress or (lambda stage, share: None))
