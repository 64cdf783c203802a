"""The ground's surface, and the trough in it."""

from dataclasses import replace

import numpy as np

from fem.arrays import Floats, Ints
from fem.elements.edges import Boundary
from fem.model.model import Model
from fem.model.state import State
from fem.triangle import SIDES

_RIDGE = 0.03  # of the peak: a ridge that is higher parts a trough into two humps
_INFLECTION = np.exp(-0.5)  # of the peak, in a Gaussian curve


def surface_sides(model: Model, state: State) -> Ints:
    """Those that face the sky, and are no floor of a pit."""
    mesh, sides = model.mesh, model.boundary("top", state.active, "")
    facing = mesh.across[sides]
    return sides[(mesh.normals(sides)[:, 1] > 1e-6) & ((facing < 0) | (model.natural[facing // SIDES] < 0))]


def since_digging(model: Model, state: State) -> Floats:
    """The nodes' movement (n, 2) since before the first opening; all of it, if there is none."""
    return (state.x[: 2 * len(model.mesh.points)] - state.marks.get("", 0.0)).reshape(-1, 2)


def with_troughs_ended(model: Model, state: State, but: str = "") -> State:
    """Return the state in which the tunnels' troughs end here, so that later settlement is not counted as theirs."""
    now, marks = state.x[1 : 2 * len(model.mesh.points) : 2], dict(state.marks)
    for name, mark in state.marks.items():
        if name not in ("", but) and len(mark) == 1 and not np.array_equal(mark[0], now):
            marks[name] = np.array([mark[0], now])
    return replace(state, marks=marks)


def trough_area(model: Model, sides: Ints, settlement: Floats) -> float:
    """Return the area in m2 of the nodes' settlement along these sides of the surface."""
    edge = Boundary(model.space, sides)
    return float((edge.interpolate(settlement[edge.nodes]) * edge.points.normals[..., 1] * edge.weights).sum())


def has_one_hump(settlement: Floats) -> bool:
    """Return whether a profile has a single deepest part, and no rise between two dips that matters."""
    deepest_before, deepest_after = np.maximum.accumulate(settlement), np.maximum.accumulate(settlement[::-1])[::-1]
    return bool(
        (np.minimum(deepest_before, deepest_after) - settlement)[settlement > 0].max(initial=0)
        <= _RIDGE * settlement.max()
    )


def trough_width(x: Floats, settlement: Floats) -> float | None:
    """Return Peck's i in m: half the width at the height of a Gaussian curve's inflection. `x` must rise.

    There is none for a trough that has two humps, or that runs out of the model.
    """
    if not len(x) or settlement.max() <= 1e-9 or not has_one_hump(settlement):
        return None
    over = settlement - _INFLECTION * settlement.max()
    first, last = np.flatnonzero(over > 0)[[0, -1]]
    if first == 0 or last == len(x) - 1:
        return None
    left, right = (
        x[i] + (x[j] - x[i]) * over[i] / (over[i] - over[j]) for i, j in ((first, first - 1), (last, last + 1))
    )
    return float(right - left) / 2
