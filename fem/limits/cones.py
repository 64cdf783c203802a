"""Solves the program of one bound with Clarabel's interior-point method (Goulart and Chen 2024).

A load factor enters the program linearly. The strength multiplier m = 1 / F does not, so each yield condition is
made linear in m about an estimate m0, at which the Coulomb strength was k0:

    R <= g(m0) k + (m - m0) g'(m0) k0

Nothing that this module returns is a bound until `fem.limits.proof` has checked it.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy import sparse

from fem.arrays import Floats, Ints, Values
from fem.limits.body import FIXED, GROWING
from fem.limits.equations import ABSENT, Points, Program

_SLOPE_STEP = 1e-6  # of m: the step of the difference that gives g'
_OBJECTIVE_WEIGHT = 0.01  # for each point: it brings the multipliers to a size of about 1, as the stresses have
_GAP_TOLERANCE = 2e-5  # of the factor: far below any gap between the bounds that is asked for
_FEASIBILITY_TOLERANCE = 1e-8  # a hundred times finer than the proof needs


class StrengthGoal(NamedTuple):
    """Asks for the least m. The yield conditions are made linear about this estimate."""

    m: float
    soil_pressure: Floats  # at each point of the soil, in kPa
    plane_pressure: Floats  # at each point of the contacts
    least_m: float  # the program looks no further than this


class LoadGoal(NamedTuple):
    """Asks for the greatest load factor, at full strength."""

    estimate: float  # which only scales the program
    greatest: float  # the program looks no further than this


class Solution(NamedTuple):
    """The solver's answer."""

    factor: float  # m, or the load factor
    x: Floats  # the stresses and forces
    multipliers: Floats  # of the rows; in the upper bound they are the velocities


_Expression = tuple[Sequence[tuple[Ints, Values]], Values, Values]


class _Rows:
    """Expressions a . x + b * factor + constant, which Clarabel is to keep in cones."""

    def __init__(self, factor_column: int) -> None:
        self.count, self._factor_column = 0, factor_column
        self.entries: list[tuple[Ints, Ints, Floats]] = []
        self.constants: list[Floats] = []

    def add(self, *expressions: _Expression) -> None:
        """Add one row for each expression at each point, point by point. An expression is (terms, b, constant)."""
        points, width = len(expressions[0][0][0][0]), len(expressions)
        constants = np.empty((points, width))
        for place, (terms, per_factor, constant) in enumerate(expressions):
            rows = self.count + width * np.arange(points) + place
            for columns, values in (*terms, (np.full(points, self._factor_column), per_factor)):
                entries = np.broadcast_to(values, points)
                kept = (columns != ABSENT) & (entries != 0)
                self.entries.append((rows[kept], columns[kept], entries[kept]))
            constants[:, place] = constant
        self.constants.append(constants.ravel())
        self.count += points * width


def _add_yield_conditions(rows: _Rows, points: Points, m: float, estimated_pressure: Floats | None) -> None:
    """Add the Coulomb condition and the cut-off. Without an estimated pressure, m is fixed."""
    strength, on_plane = points.strength, points.on_plane
    bears = points.pressure != ABSENT
    step = _SLOPE_STEP * m

    slips = strength.can_slip & bears & ((points.shear[:, 0] != ABSENT) | (strength.tan_friction > 0))
    own, pressure, shear = strength[slips], points.pressure[slips], points.shear[slips]
    g, per_m = own.g(m, on_plane), np.zeros(len(pressure))
    if estimated_pressure is not None:
        per_m = (g - own.g(m - step, on_plane)) / step * np.maximum(own.k(estimated_pressure[slips]), 0)
    friction, constant = (pressure, g * own.tan_friction), g * own.k(0 * g) - m * per_m
    if on_plane:
        rows.add(*(([friction, (shear[:, 0], sign)], per_m, constant) for sign in (1.0, -1.0)))
    else:
        rows.add(([friction], per_m, constant), *(([(component, 1.0)], 0.0, 0.0) for component in shear.T))

    cracks = strength.can_crack & bears
    own, pressure, shear = strength[cracks], points.pressure[cracks], points.shear[cracks]
    reserve, per_m = own.tension_reserve(np.zeros(len(pressure)), m), np.zeros(len(pressure))
    if estimated_pressure is not None:
        per_m = (own.multiplier(m) - own.multiplier(m - step)) / step * own.tension
    in_circle = [] if on_plane else [([(component, 1.0)], 0.0, 0.0) for component in shear.T]
    rows.add(([(pressure, 1.0)], per_m, reserve - m * per_m), *in_circle)


def _cone_rows(program: Program, stress_scale: float, goal: StrengthGoal | LoadGoal) -> tuple[_Rows, int]:
    """Return all the inequalities, in kPa, and how many are linear. The rest are cones of three rows each."""
    factor_column = np.array([program.matrix.shape[1]])
    rows = _Rows(int(factor_column[0]))
    for limit, sign in zip(program.limits.T, (1.0, -1.0), strict=True):
        limited = np.flatnonzero(np.isfinite(limit))
        per_unit = sign / program.sizes[limited]
        rows.add(([(limited, per_unit)], 0.0, -per_unit * limit[limited]))
    if isinstance(goal, StrengthGoal):
        rows.add(([(factor_column, stress_scale / goal.m)], 0.0, -stress_scale * goal.least_m / goal.m))
        m, plane_pressure, soil_pressure = goal.m, goal.plane_pressure, goal.soil_pressure
    else:
        rows.add(([(factor_column, -stress_scale / goal.greatest)], 0.0, stress_scale))
        m, plane_pressure, soil_pressure = 1.0, None, None
    _add_yield_conditions(rows, program.planes, m, plane_pressure)
    linear_count = rows.count
    _add_yield_conditions(rows, program.soil, m, soil_pressure)
    return rows, linear_count


def solve(
    program: Program, stress_scale: float, goal: StrengthGoal | LoadGoal, careful: bool = False
) -> Solution | None:
    """Return the best field of a program; None if no field stands. `stress_scale` is a usual stress, in kPa.

    A `careful` solve refines each linear solution. That takes twice as long, and is seldom needed.
    """
    import clarabel  # only a stage with bounds needs it

    seeks_strength = isinstance(goal, StrengthGoal)
    rows, linear_count = _cone_rows(program, stress_scale, goal)
    # Every variable, and every row, is scaled to a size of about 1. The last variable is the factor.
    column_scale = np.append(stress_scale * program.sizes, goal[0])
    scaling = sparse.diags_array(column_scale)
    per_factor = -program.loads[GROWING] * (not seeks_strength)
    balance = sparse.hstack([program.matrix, sparse.csr_array(per_factor[:, None])], format="csr") @ scaling
    row_scale = abs(balance[:, :-1]).max(axis=1).toarray().ravel()
    used = np.flatnonzero(row_scale)
    row_numbers, columns, values = map(np.concatenate, zip(*rows.entries, strict=True))
    in_cones = sparse.csr_array((values, (row_numbers, columns)), shape=(rows.count, len(column_scale))) @ scaling

    # Clarabel minimises q . x, with A x + s = b and s in the cones.
    A = sparse.vstack([sparse.diags_array(1 / row_scale[used]) @ balance[used], -in_cones / stress_scale], format="csc")
    b = np.append(program.loads[FIXED, used] / row_scale[used], np.concatenate(rows.constants) / stress_scale)
    q = np.zeros(len(column_scale))
    q[-1] = _OBJECTIVE_WEIGHT * len(program.soil.pressure) * (1 if seeks_strength else -1)
    cones = [clarabel.ZeroConeT(len(used)), clarabel.NonnegativeConeT(linear_count)]
    cones += [clarabel.SecondOrderConeT(3)] * ((rows.count - linear_count) // 3)
    settings = clarabel.DefaultSettings()
    settings.verbose = False
    settings.direct_solve_method = "qdldl"  # one thread, since the two bounds are solved side by side
    settings.iterative_refinement_enable = careful
    settings.tol_gap_abs = settings.tol_gap_rel = _GAP_TOLERANCE
    settings.tol_feas = _FEASIBILITY_TOLERANCE
    answer = clarabel.DefaultSolver(sparse.csc_array((len(q), len(q))), q, A, b, cones, settings).solve()

    x = np.array(answer.x) * column_scale
    if "Infeasible" in str(answer.status) or not np.isfinite(x).all():
        return None
    multipliers = np.zeros(len(row_scale))
    multipliers[used] = -np.array(answer.z)[: len(used)] / row_scale[used]
    return Solution(float(x[-1]), x[:-1], multipliers)
