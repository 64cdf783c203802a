"""Refines the mesh where the two bounds disagree, until the gap between them is small enough."""

from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from scipy.spatial import KDTree

from fem.arrays import Floats, Ints
from fem.limits.body import Body
from fem.limits.bounds import LowerBound, Question, UpperBound
from fem.limits.fans import singular_points, with_fans
from fem.meshing.locate import locate
from fem.meshing.mesh import Mesh
from fem.meshing.refine import refine

MOST_TRIANGLES = 12_000  # beyond this, one pass takes tens of seconds
_MOST_PASSES = 14
_FIRST_FAN, _FAN_NARROWING, _NARROWEST_FAN = np.radians(35), 0.75, np.radians(2)
_FIRST_MARGIN = 1.08  # the bounds on the first mesh are expected this far to each side of the estimate
_TRUSTED_STEP = 0.1  # a solve that moves the factor of safety by more is repeated, since it was linear in the factor
_MOST_REPEATS = 5
_ANTICIPATION = 0.3  # of a bound's last gain: the next pass usually gains more, and so it ends on the safe side
_POLISH_MARGIN = 3e-4  # a last solve starts this far on the safe side of the solver's own factor
_AIM = 0.85  # of the gap that is asked for, which leaves room for what the proofs lose
_LEAST_MARKED, _MOST_MARKED = 0.04, 0.17  # of the triangles
_ADDED_BY_EACH = 6  # triangles that one marked triangle adds, with its neighbours'
_ENOUGH_OF_THE_GAP = 0.8  # no more triangles are marked than hold this share of the gap
_STALLED = 0.9  # three passes that leave this share of the gap have stalled
_PASSES_WITH_ONE_BOUND = 4


class Description(NamedTuple):
    """The body on one mesh."""

    body: Body
    elements: Ints  # the element of the mesh that each triangle is
    pressure: Floats  # (triangles, 3): the present total mean stress at the corners, in kPa


class Pass(NamedTuple):
    """The solver's own factors on one mesh, before any proof. Each is None if its program has no solution."""

    triangles: int
    lower: float | None
    upper: float | None


class ProvedBounds(NamedTuple):
    """Two proved bounds on one mesh. Each is None if it could not be proved."""

    lower: float | None
    upper: float | None
    stress_field: LowerBound
    mechanism: UpperBound
    mesh: Mesh
    passes: list[Pass]


def gap_between(lower: float | None, upper: float | None) -> float:
    """Return the difference of two bounds over their mean; infinity if either is missing."""
    if lower is None or upper is None:
        return np.inf
    return 2 * (upper - lower) / max(abs(upper) + abs(lower), 1e-300)


def barycentric(body: Body, points: Floats, inside: Floats) -> tuple[Ints, Floats]:
    """Return the triangle that holds each point `inside` (n, 2), and in it the coordinates of `points` (n, k, 2)."""
    corners = body.corners
    nodes = np.hstack([corners, (corners + np.roll(corners, -1, axis=1)) / 2]).reshape(-1, 2)
    straight = Mesh(None, nodes, np.arange(len(nodes)).reshape(-1, 6), np.zeros(0, int))
    triangles, _ = locate(straight, inside)
    is_outside = triangles < 0  # between an arc and its chord
    triangles[is_outside] = KDTree(corners.mean(axis=1)).query(inside[is_outside])[1]
    offsets = points - corners[triangles].mean(axis=1)[:, None]
    return triangles, 1 / 3 + offsets @ body.gradients[triangles].swapaxes(1, 2)


def _stress_estimate(description: Description, last: LowerBound | None) -> Floats:
    """Return the last lower bound's stress on this mesh; without one, the present mean stress."""
    corners = description.body.corners
    if last is None:
        return description.pressure[..., None] * [1.0, 0.0, 0.0]
    triangles, coordinates = barycentric(last.body, corners, corners.mean(axis=1))
    return coordinates @ last.stress[triangles]


def _solve(bound: LowerBound | UpperBound, factor: float, stress: Floats) -> None:
    """Solve one bound from an estimate, and again from its own answer while that is far from the estimate."""
    for _ in range(_MOST_REPEATS):
        bound.solve(factor, stress)
        found = bound.estimate
        if not bound.question.of_safety or not found or bound.is_at_the_cap or abs(found / factor - 1) < _TRUSTED_STEP:
            return
        factor = max(found, factor / 2)
        stress = bound.stress if isinstance(bound, LowerBound) else stress


def _proved(bound: LowerBound | UpperBound, stress: Floats, allowed_loss: float) -> float | None:
    """Return the proved bound. While the proof loses more than is allowed, solve again about the solver's factor."""
    is_lower = isinstance(bound, LowerBound)
    best, best_solution = bound.proved(), bound.solution
    for careful in (False, True) if bound.question.of_safety else (True,):
        estimate = bound.estimate
        if not estimate or bound.is_at_the_cap or (best and abs(best / estimate - 1) <= allowed_loss):
            break
        margin = -_POLISH_MARGIN if is_lower else _POLISH_MARGIN
        bound.solve(estimate * (1 + margin), bound.stress if is_lower else stress, careful)
        proved = bound.proved()
        if proved is not None and (best is None or (proved > best) == is_lower):
            best, best_solution = proved, bound.solution
    bound.solution = best_solution
    return best


def _next_estimate(factors: list[float | None], first: float) -> float:
    """Return the factor about which the next pass is solved, from those of the passes so far."""
    known = [factor for factor in factors if factor and factor > 0]
    if len(known) < 2:
        return known[0] if known else first
    return known[-1] * (known[-1] / known[-2]) ** _ANTICIPATION


def _marked(shares: Floats, gap: float, goal: float) -> Ints:
    """Return the triangles to refine: those with most of the gap, and no more of them than the goal needs."""
    growth = gap / (_AIM * goal) - 1  # the gap falls about as one over the number of triangles
    worst_first = np.argsort(-shares)
    holding_enough = np.searchsorted(np.cumsum(shares[worst_first]), _ENOUGH_OF_THE_GAP * shares.sum()) + 1
    needed = len(shares) * np.clip(growth / _ADDED_BY_EACH, _LEAST_MARKED, _MOST_MARKED)
    return worst_first[: int(min(holding_enough, needed))]


def _is_hopeless(passes: list[Pass], most_triangles: int) -> bool:
    """Return whether more passes would cost too much, or gain nothing."""
    gaps = [gap_between(each.lower, each.upper) for each in passes]
    if passes[-1].triangles > most_triangles / 2 or len(passes) >= _MOST_PASSES:
        return True
    if np.isinf(gaps[-1]):
        return len(passes) >= _PASSES_WITH_ONE_BOUND or not (passes[-1].lower or passes[-1].upper)
    return len(gaps) > 3 and gaps[-1] > _STALLED * gaps[-4]


def find_bracket(
    describe: Callable[[Mesh], Description],
    mesh: Mesh,
    question: Question,
    estimate: float,
    goal: float,
    most_triangles: int,
    progress: Callable[[float], None],
) -> ProvedBounds:
    """Return the bounds on the first mesh that meets the `goal` for their gap, or on the last that is worth trying.

    `estimate` is a rough value of the factor. `describe` gives the body on each refinement of `mesh`.
    """
    fan = _FIRST_FAN
    mesh = with_fans(mesh, singular_points(describe(mesh).body), fan)
    passes: list[Pass] = []
    last_stress: LowerBound | None = None
    jumps_everywhere = False
    with ThreadPoolExecutor(1) as pool:
        while True:
            description = describe(mesh)
            body, stress = description.body, _stress_estimate(description, last_stress)
            lower = LowerBound(body, question)
            first_lower, first_upper = estimate / _FIRST_MARGIN, estimate * _FIRST_MARGIN
            solving = pool.submit(_solve, lower, _next_estimate([p.lower for p in passes], first_lower), stress)
            for _ in range(1 if jumps_everywhere else 2):
                jumping = replace(body, soil=np.arange(len(body.soil))) if jumps_everywhere else body
                upper = UpperBound(jumping, question, stress)
                _solve(upper, _next_estimate([p.upper for p in passes], first_upper), stress)
                if not upper.is_at_the_cap:
                    break
                jumps_everywhere = True  # a continuous velocity has locked, as beside a trapdoor
            solving.result()
            passes.append(Pass(len(body.soil), lower.estimate, None if upper.is_at_the_cap else upper.estimate))
            gap = gap_between(passes[-1].lower, passes[-1].upper)
            progress(float(np.clip(goal / max(gap, goal), 0, 1)))
            is_last = _is_hopeless(passes, most_triangles) or lower.is_at_the_cap
            if gap < goal or is_last:
                allowed_loss = max(goal - gap, 0.1 * goal) / 2 if gap < goal else 0.05 * min(gap, 0.1)
                proving = pool.submit(_proved, lower, stress, allowed_loss)
                upper_factor = _proved(upper, stress, allowed_loss)
                bracket = ProvedBounds(proving.result(), upper_factor, lower, upper, mesh, passes)
                if is_last or gap_between(bracket.lower, bracket.upper) <= goal:
                    return bracket

            last_stress = lower if lower.solution else last_stress
            if upper.solution:
                marked = _marked(upper.gap_shares(lower) if lower.solution else upper.slip(), gap, goal)
            else:
                marked = np.arange(len(body.soil))
            singular = singular_points(body)
            is_near = KDTree(body.corners[marked].reshape(-1, 2)).query(singular)[0] < mesh.tolerance
            fan = max(fan * _FAN_NARROWING, _NARROWEST_FAN)
            mesh = refine(mesh, mesh.mask(description.elements[marked]))
            mesh = with_fans(mesh, singular[is_near] if lower.solution else singular, fan)
