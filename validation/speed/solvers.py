"""Time the factorisation of one stiffness matrix, of 200 000 unknowns, by each sparse solver that is installed."""

import statistics
import time
from collections.abc import Callable, Iterator
from importlib.util import find_spec

import numpy as np
from scipy import sparse

from validation.speed.elastic import case


def _seconds(work: Callable[[], object], runs: int = 3) -> float:
    """Return the median time of several calls, in s."""
    times = []
    for _ in range(runs):
        start = time.perf_counter()
        work()
        times.append(time.perf_counter() - start)
    return statistics.median(times)


def solvers() -> Iterator[str]:
    """Yield a table row for each solver: the time to analyse and factor, and the time to factor again, in s."""
    from fem.analyses.geostatic import unstressed_state
    from fem.linalg.pardiso import Pardiso
    from fem.linalg.superlu import SuperLU
    from fem.meshing import mesh_case
    from fem.model.problem import Problem
    from fem.parts import build_model

    model = build_model(case(200_000), mesh_case(case(200_000)))
    system = Problem(model, unstressed_state(model)).system
    data = system.assemble(system.elastic)
    analysed = Pardiso(system.pattern)
    first = _seconds(lambda: Pardiso(system.pattern).factor(data))
    again = _seconds(lambda: analysed.factor(data))
    yield f"| PARDISO | {first:.2f} | {again:.2f} | all |"
    whole = _seconds(lambda: SuperLU(system.pattern).factor(data), 1)  # SuperLU cannot reuse its analysis
    yield f"| SuperLU | {whole:.2f} | {whole:.2f} | all |"
    if find_spec("cvxopt"):
        from cvxopt import cholmod, spmatrix

        lower = sparse.tril(system.pattern.matrix(data)).tocoo()
        matrix = spmatrix(lower.data, lower.row.astype(np.int64), lower.col.astype(np.int64))
        factors = cholmod.symbolic(matrix)
        first = _seconds(lambda: cholmod.numeric(matrix, cholmod.symbolic(matrix)))
        again = _seconds(lambda: cholmod.numeric(matrix, factors))
        yield f"| CHOLMOD | {first:.2f} | {again:.2f} | positive definite only |"
