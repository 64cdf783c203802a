"""Water levels, and the hydrostatic pressure under them."""

from itertools import pairwise
from typing import NamedTuple

import numpy as np
import shapely

from fem.arrays import Floats
from fem.case.section import level_line
from fem.case.table import Level
from fem.model.column import column
from fem.model.model import Model

DRY = -1e4  # kPa: the pressure that stands for no water at all
_STEEP = 0.5  # the least slope of a wall, and of a stretch of water table that is a step across it
_NEAR = 0.3  # m: how far from a wall such a stretch may be drawn
_WIDEST_STEP = 1.0  # m, inside the ground; free water cannot slope, so above the ground any width is a step
_BESIDE = 1e-5  # m: how far to one side of a step its level is read


class LevelStep(NamedTuple):
    """A steep stretch of a water table, which stands for a different level on each side of a wall."""

    name: str  # the wall's
    left: float  # x at which the stretch begins
    right: float
    wall: Floats  # the wall's line, as rows of y and x, with y rising


def ground_level(model: Model, x: float) -> float:
    """Return the elevation of the natural ground at x."""
    return float(column(model.mesh, x, model.natural >= 0).top[0])


def steps_at_walls(model: Model, level: Level | None) -> list[LevelStep]:
    """Return the stretches of a water table that step across a watertight wall."""
    case = model.case
    sheets = [(wall.name, wall.points or ()) for wall in case.walls]
    sheets += [(plate.name, plate.points) for plate in case.plates if plate.seals]
    pieces = [
        (name, shapely.LineString([a, b]))
        for name, points in sheets
        for a, b in pairwise(points)
        if abs(b[1] - a[1]) > _STEEP * abs(b[0] - a[0])
    ]
    if not (isinstance(level, tuple) and pieces):
        return []
    walls = shapely.get_parts(shapely.line_merge(shapely.multilinestrings([line for _, line in pieces])))
    steps = []
    for (x0, y0), (x1, y1) in pairwise(level):
        stretch = shapely.LineString([(x0, y0), (x1, y1)])
        distances = shapely.distance(walls, stretch)
        if abs(y1 - y0) <= _STEEP * (x1 - x0) or distances.min() > _NEAR:
            continue
        if x1 - x0 <= _WIDEST_STEP or max(y0, y1) > ground_level(model, x0 if y0 > y1 else x1) + 1e-3:
            line = shapely.get_coordinates(walls[distances.argmin()])
            name = min(pieces, key=lambda piece: piece[1].distance(stretch))[0]
            steps.append(LevelStep(name, x0, x1, line[np.argsort(line[:, 1]), ::-1].T))
    return steps


def pressure_under(model: Model, level: Level | None, points: Floats) -> Floats:
    """Return the hydrostatic pressure at points (..., 2), in kPa. It is negative above the water.

    Where the water table steps across a wall, each point has the level of its own side of that wall.
    """
    if level is None:
        return np.full(points.shape[:-1], DRY)
    x, y = points[..., 0], points[..., 1]
    read_at = x
    for step in steps_at_walls(model, level):
        on_left = x < np.interp(y, *step.wall)
        read_at = np.where(on_left, np.minimum(read_at, step.left - 1e-9), np.maximum(read_at, step.right + 1e-9))
    line = level_line(level, x.min(initial=0), x.max(initial=0))
    return model.case.water.unit_weight * (np.interp(read_at, *line.T) - y)


def hydrostatic(model: Model, level: Level | None) -> Floats:
    """Return the hydrostatic pressure at the nodes, in kPa.

    Where the water table steps, a node on a wall takes the level of its own side. A node with ground on both sides
    takes the mean of the two levels.
    """
    mesh = model.mesh
    pressure = pressure_under(model, level, mesh.points)
    if not isinstance(level, tuple):
        return pressure
    nodes = mesh.points[mesh.cells]
    inside = pressure_under(
        model, level, nodes + _BESIDE * (mesh.centroids[:, None] - nodes) / mesh.sizes[:, None, None]
    )
    least, greatest = np.full((2, len(pressure)), [[np.inf], [-np.inf]])
    np.minimum.at(least, mesh.cells, inside)
    np.maximum.at(greatest, mesh.cells, inside)
    own_side = (least + greatest) / 2
    return np.where(np.abs(own_side - pressure) > 1e-2, own_side, pressure)
