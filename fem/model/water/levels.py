"""The hydrostatic pressure under a water level: p = gamma_w (level - y), in kPa.

A level is one elevation, or a polyline of points (x, y). The pressure is negative above it. A polyline may step at a
watertight wall, and each side of that wall then has its own level.
"""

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
PONDED = 1e-2  # kPa, or 1 mm of water: ground is under water where the pressure on it is greater
_STEEP = 0.5  # rise over run: the least slope of a wall, and of a stretch of water table that is a step across it
_NEAR = 0.3  # m: how far from a wall such a stretch may be drawn
_WIDEST_STEP = 1.0  # m, inside the ground; free water cannot slope, so above the ground any width is a step
_ABOVE_GROUND = 1e-3  # m: a level that is this much higher than the ground is that of free water
_PAST_STEP = 1e-9  # m: a level is read this far beyond the end of a step, which may be upright
_INTO_ELEMENT = 1e-5  # m: about how far inside an element a node is moved, to find which side of a wall it is on
_ON_STEP = 1e-2  # kPa: a node lies on a step if that small move changes its pressure by more


class LevelStep(NamedTuple):
    """A steep stretch of a water table, which stands for a different level on each side of a wall."""

    name: str  # the wall's name
    left: float  # the x at which the stretch begins, in m
    right: float  # the x at which it ends, in m
    wall: Floats  # the wall's line, as a row of rising y and a row of x


def ground_level(model: Model, x: float) -> float:
    """Return the elevation of the natural ground at `x`, before any digging or filling, in m."""
    return float(column(model.mesh, x, model.natural_material >= 0).top[0])


def _steep_wall_segments(model: Model) -> list[tuple[str, shapely.LineString]]:
    """Return each steep straight segment of the case's cut-offs and watertight plates, with the name of its wall."""
    walls = [(wall.name, wall.points or ()) for wall in model.case.walls]
    walls += [(plate.name, plate.points) for plate in model.case.plates if plate.seals]
    segments = []
    for name, points in walls:
        for (x0, y0), (x1, y1) in pairwise(points):
            if abs(y1 - y0) > _STEEP * abs(x1 - x0):
                segments.append((name, shapely.LineString([(x0, y0), (x1, y1)])))
    return segments


def steps_at_walls(model: Model, level: Level | None) -> list[LevelStep]:
    """Return the stretches of a water table that step across a watertight wall, whether it is in place yet or not."""
    if not isinstance(level, tuple):
        return []
    segments = _steep_wall_segments(model)
    if not segments:
        return []
    walls = shapely.get_parts(shapely.line_merge(shapely.multilinestrings([line for _, line in segments])))
    steps = []
    for (x0, y0), (x1, y1) in pairwise(level):
        stretch = shapely.LineString([(x0, y0), (x1, y1)])
        distances = shapely.distance(walls, stretch)
        if abs(y1 - y0) <= _STEEP * (x1 - x0) or distances.min() > _NEAR:
            continue
        x_of_top = x0 if y0 > y1 else x1
        if x1 - x0 <= _WIDEST_STEP or max(y0, y1) > ground_level(model, x_of_top) + _ABOVE_GROUND:
            name, _ = min(segments, key=lambda segment: segment[1].distance(stretch))
            wall_x, wall_y = shapely.get_coordinates(walls[distances.argmin()]).T
            upward = np.argsort(wall_y)
            steps.append(LevelStep(name, x0, x1, np.array([wall_y[upward], wall_x[upward]])))
    return steps


def pressure_under(model: Model, level: Level | None, points: Floats) -> Floats:
    """Return the hydrostatic pressure at `points` (..., 2), in kPa. It is `DRY` everywhere if `level` is None.

    Where the water table steps across a wall, each point takes the level of its own side of that wall.
    """
    if level is None:
        return np.full(points.shape[:-1], DRY)
    x, y = points[..., 0], points[..., 1]
    x_of_level = x
    for step in steps_at_walls(model, level):
        left_of_wall = x < np.interp(y, *step.wall)
        left_of_step = np.minimum(x_of_level, step.left - _PAST_STEP)
        right_of_step = np.maximum(x_of_level, step.right + _PAST_STEP)
        x_of_level = np.where(left_of_wall, left_of_step, right_of_step)
    polyline = level_line(level, x.min(initial=0), x.max(initial=0))
    return model.case.water.unit_weight * (np.interp(x_of_level, *polyline.T) - y)


def hydrostatic(model: Model, level: Level | None) -> Floats:
    """Return the hydrostatic pressure at every node of the mesh, in kPa.

    Where the water table steps, a node on a wall's face takes the level of its own side. A node with ground on both
    sides of the step, as below the toe, takes the mean of the two levels.
    """
    mesh = model.mesh
    pressure = pressure_under(model, level, mesh.points)
    if not isinstance(level, tuple):
        return pressure
    nodes = mesh.points[mesh.cells]
    just_inside = nodes + _INTO_ELEMENT * (mesh.centroids[:, None] - nodes) / mesh.sizes[:, None, None]
    in_each_element = pressure_under(model, level, just_inside)
    least = np.full(len(pressure), np.inf)
    greatest = np.full(len(pressure), -np.inf)
    np.minimum.at(least, mesh.cells, in_each_element)
    np.maximum.at(greatest, mesh.cells, in_each_element)
    midway = (least + greatest) / 2
    return np.where(np.abs(midway - pressure) > _ON_STEP, midway, pressure)
