"""Running a case: meshing the ground, checking the input, and then solving and saving each stage in turn.

`prepare` meshes and checks, `stages` holds the loop over the stages, and `output` writes the results folder.
"""

from collections.abc import Callable
from os import PathLike
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from fem.case import Case
    from fem.results import Results


def run(
    case: "Case",
    out: str | PathLike[str] | None = None,
    *,
    resume: bool = False,
    progress: Callable[[str, float], None] | None = None,
) -> "Results":
    """Solve every stage of a case, and return the results.

    The run meshes the ground, finds the geostatic (initial) stress, and then solves the stages in order.

    Parameters
    ----------
    case : Case
        The problem to solve, from `load_case` or built in Python.
    out : str or path, optional
        A folder for the results. Each stage is written there as soon as it ends. Without a folder, nothing is
        written. The pictures and the report are made separately, by `write_report`.
    resume : bool, default False
        Whether to keep the finished stages that `out` already holds, and to solve only the rest. A stage whose input
        has changed is solved again, and so are all the stages after it.
    progress : callable, optional
        A function that is called as ``progress(name, share)``, with the name of a stage and the share of that stage
        that is done, from 0 to 1. The first names are "mesh" and, if the case has ground, "geostatic".

    Returns
    -------
    Results
        A mapping from the name of each stage to its `StageResult`.

    Raises
    ------
    InputError
        If the case cannot be used, or if `resume` finds the results of another case. The input is checked before any
        long work.
    ConvergenceError
        If a stage finds no equilibrium. The error's `results` hold the stages that did finish.

    Examples
    --------
    >>> import fem
    >>> case = fem.Case(
    ...     materials={"clay": fem.Material(E="20 MPa", nu=0.3, unit_weight=18)},
    ...     ground=fem.Ground(surface=[(-30, 0), (30, 0)], layers=[fem.Layer(material="clay", bottom=-10)]),
    ...     loads=[fem.Load(name="fill", pressure=100)],
    ...     stages=[fem.Static(name="load", activate=["fill"])],
    ... )
    >>> results = fem.run(case)
    >>> round(results["load"].summary["max_settlement"], 4)  # in m
    0.0371
    """
    # Imported here, so that `import fem` and `stratafem --help` stay quick.
    from threadpoolctl import threadpool_limits

    from fem.run.stages import run_case

    # The dense matrix products are too small to gain from threads, and idle BLAS threads keep other runs' cores busy.
    with threadpool_limits(1, "blas"):
        return run_case(case, out, resume, progress or _ignore_progress)


def _ignore_progress(name: str, share: float) -> None:
    """Stand in for the `progress` function of a caller who gave none."""
