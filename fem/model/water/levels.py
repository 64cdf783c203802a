"""Water levels, and the hydrostatic pressure under them."""

from itertools import pairwise

import numpy as np

from fem.arrays import Floats
from fem.case import Case
from fem.case.section import level_line
from fem.case.table import Level
from fem.model.model import Model

DRY = -1e4  # kPa: the pressure that stands for no water at all
_WIDEST_STEP = 1.0  # m: a steep stretch of a water table that is narrower than this may be a step at a wall
_BESIDE = 1e-5  # m: how far to one side of a step its level is read


def steps_at_walls(case: Case, level: Level) -> list[tuple[int, float, str]]:
    """Return the segments of a water table that step across a wall: each one's number, the wall's x and its name."""
    if not isinstance(level, tuple):
        return []
    sheets = [(wall.name, wall.points or ()) for wall in case.walls]
    sheets += [(plate.name, plate.points) for plate in case.plates if plate.seals]
    upright = [(a[0], name) for name, points in sheets for a, b in pairwise(points) if abs(a[0] - b[0]) < 1e-6]
    steps = []
    for number, ((x0, y0), (x1, y1)) in enumerate(pairwise(level)):
        steep = x1 - x0 <= min(_WIDEST_STEP, abs(y1 - y0))
        crossed = [(x, name) for x, name in upright if x0 - 1e-3 <= x <= x1 + 1e-3]
        if steep and crossed and y0 != y1:
            steps.append((number, *crossed[0]))
    return steps


def level_at(case: Case, level: Level, x: Floats) -> Floats:
    """Return the elevation of a water table at each x, in m. A steep stretch that crosses a wall is a step at it."""
    line = level_line(level, x.min(initial=0), x.max(initial=0))
    for number, wall_x, _ in steps_at_walls(case, level):
        line[number + 1 : number + 3, 0] = wall_x  # `level_line` has put one point in front
    return np.interp(x, *line.T)


def pressure_under(case: Case, level: Level | None, points: Floats) -> Floats:
    """Return the hydrostatic pressure at points (..., 2), in kPa. It is negative above the water."""
    if level is None:
        return np.full(points.shape[:-1], DRY)
    return case.water.unit_weight * (level_at(case, level, points[..., 0]) - points[..., 1])


def hydrostatic(model: Model, level: Level | None) -> Floats:
    """Return the hydrostatic pressure at the nodes, in kPa.

    Where the water table steps, a node on a wall takes the level of its own side. A node with ground on both sides
    takes the mean of the two levels.
    """
    mesh = model.mesh
    pressure = pressure_under(model.case, level, mesh.points)
    if not isinstance(level, tuple):
        return pressure
    left, right = (pressure_under(model.case, level, mesh.points + [shift, 0]) for shift in (-_BESIDE, _BESIDE))
    toward_centroid = mesh.centroids[:, :1] - mesh.points[mesh.cells, 0]
    on_left, on_right = (
        np.bincount(mesh.cells[sign * toward_centroid > 0], minlength=len(pressure)) > 0 for sign in (-1, 1)
    )
    own_side = np.select([on_left & on_right, on_left], [(left + right) / 2, left], right)
    return np.where(np.abs(left - right) > 1e-2, own_side, pressure)
