"""The ground surface, and the settlement trough that a tunnel makes in it.

A side is one edge of one element. A tunnel's trough is the settlement between two instants, which `State.marks`
records: the trough begins when the tunnel is dug, and ends when something else starts to move the ground.
"""

from dataclasses import replace

import numpy as np

from fem.arrays import Floats, Ints
from fem.elements.edges import Boundary
from fem.model.model import Model
from fem.model.state import BEFORE_DIGGING, State
from fem.triangle import SIDES

FACES_UP = 1e-6  # a side faces upward if the y component of its unit normal exceeds this
_RIDGE = 0.03  # of the greatest settlement: a higher ridge between two dips parts a trough into two humps
_INFLECTION = np.exp(-0.5)  # a Gaussian curve has this fraction of its peak at its points of inflection
_NO_SETTLEMENT = 1e-9  # m: a shallower trough is only round-off


def surface_sides(model: Model, state: State) -> Ints:
    """Return the sides of the ground surface that face upward, apart from the floors of pits."""
    mesh = model.mesh
    sides = model.boundary("top", state.active, "")
    facing = mesh.facing_side[sides]
    was_dug = (facing >= 0) & (model.natural_material[facing // SIDES] >= 0)
    return sides[(mesh.normals(sides)[:, 1] > FACES_UP) & ~was_dug]


def since_digging(model: Model, state: State) -> Floats:
    """Return (ux, uy) of every node since just before the first excavation, in m; the whole of it if nothing is dug."""
    before_digging = state.marks.get(BEFORE_DIGGING, 0.0)
    return (state.x[: model.ground_dof_count] - before_digging).reshape(-1, 2)


def with_troughs_ended(model: Model, state: State, but: str = "") -> State:
    """Return the state in which the tunnels' troughs end now, so that later settlement is not counted as theirs.

    The trough of the tunnel named `but` stays open. So does a trough in which the ground has not yet moved.
    """
    uy_now = model.vertical_displacements(state)
    marks = dict(state.marks)
    for name, mark in state.marks.items():
        is_open_trough = name not in (BEFORE_DIGGING, but) and len(mark) == 1
        if is_open_trough and not np.array_equal(mark[0], uy_now):
            marks[name] = np.array([mark[0], uy_now])
    return replace(state, marks=marks)


def trough_area(model: Model, sides: Ints, settlement: Floats) -> float:
    """Return the area of a trough in m2: the integral over x of the nodes' `settlement` (m) along the `sides`."""
    surface = Boundary(model.space, sides)
    at_points = surface.interpolate(settlement[surface.nodes])
    return float((at_points * surface.points.normals[..., 1] * surface.weights).sum())


def has_one_hump(settlement: Floats) -> bool:
    """Return whether a settlement profile, in order of x, has a single dip, with no marked ridge inside it."""
    deepest_to_left = np.maximum.accumulate(settlement)
    deepest_to_right = np.maximum.accumulate(settlement[::-1])[::-1]
    ridge_height = np.minimum(deepest_to_left, deepest_to_right) - settlement
    return bool(ridge_height[settlement > 0].max(initial=0) <= _RIDGE * settlement.max())


def trough_width(x: Floats, settlement: Floats) -> float | None:
    """Return Peck's trough width i, in m: half the width of the trough at 0.607 of its greatest settlement.

    In a Gaussian trough, that is the distance from the axis to the point of inflection. `x` must be in rising order.
    Return None if there is no trough, or if it has two humps, or if it runs out of the model.
    """
    if not len(x) or settlement.max() <= _NO_SETTLEMENT or not has_one_hump(settlement):
        return None
    excess = settlement - _INFLECTION * settlement.max()
    first, last = np.flatnonzero(excess > 0)[[0, -1]]
    if first == 0 or last == len(x) - 1:
        return None

    def zero_between(inner: int, outer: int) -> float:
        return x[inner] + (x[outer] - x[inner]) * excess[inner] / (excess[inner] - excess[outer])

    return float(zero_between(last, last + 1) - zero_between(first, first - 1)) / 2
