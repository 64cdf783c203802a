"""Choosing the window: the rectangle of a model that its pictures show, as left, right, bottom and top in m.

A model reaches far beyond the works (the fill, excavations and structures), so a picture of it all would show little.
"""

from collections.abc import Sequence

import numpy as np

from fem.arrays import Bools, Floats
from fem.case import Case
from fem.plot.canvas import Window
from fem.plot.marks import structure_lines
from fem.results import Fields

# The size of the works is the longer side of the rectangle that holds them.
_DEEP_COVER = 12  # sizes of cover, beyond which the works are shown without the ground's surface
_BESIDE_DEEP_WORKS, _ABOVE_AND_BELOW_DEEP_WORKS = 1.6, 0.8  # sizes of ground shown round such works
_BELOW_WORKS, _MOST_EXTRA_DEPTH = 1.3, 3  # shown under shallow works: 1.3 sizes, but at most one size plus 3 m
_BESIDE_WORKS = 1.2  # times the depth shown; a settlement trough is about this wide
_NEARLY_WHOLE = 0.8  # a window that holds this share of the model's area becomes the whole model
_LEAST_MOVEMENT = 0.03  # of a mechanism's peak: soil that moves less is not part of the mechanism


def bounding_window(points: Floats) -> Window:
    """Return the smallest window that holds the points, (n, 2). Rows of NaN are ignored."""
    left, bottom = np.nanmin(points, axis=0)
    right, top = np.nanmax(points, axis=0)
    return float(left), float(right), float(bottom), float(top)


def distinct_meshes(meshes: Sequence[Fields]) -> list[Fields]:
    """Return one of the stages' meshes for each number of elements, so that most repeats are skipped."""
    return list({len(fields.cells): fields for fields in meshes}.values())


def elements_missing_from(other: Fields, fields: Fields) -> Bools:
    """Return, for each element of `fields`, whether the stage `other` lacks it. Both must come from one mesh."""
    # An element is known by its centroid, as the complex number x + iy, because each stage numbers its own elements.
    return ~np.isin(fields.mesh.centroids @ [1, 1j], other.mesh.centroids @ [1, 1j])


def _earthwork_nodes(meshes: list[Fields]) -> Floats:
    """Return the nodes, (n, 2), of the elements that are dug or filled in any stage."""
    natural = meshes[0]
    nodes = [np.zeros((0, 2))]
    for later in distinct_meshes(meshes):
        dug = natural.cells[elements_missing_from(later, natural)]
        filled = later.cells[elements_missing_from(natural, later)]
        nodes += [natural.points[dug].reshape(-1, 2), later.points[filled].reshape(-1, 2)]
    return np.vstack(nodes)


def _points_of_works(case: Case, meshes: list[Fields], model: Window) -> Floats:
    """Return points, (n, 2), that outline the works. Loads count only in a case without earthworks or structures."""
    left, right, _, top = model
    without_planes = case.model_copy(update={"planes": ()})  # a weak plane runs right through the model
    structures = [group.points for group in structure_lines(without_planes, None)]
    points = np.vstack([_earthwork_nodes(meshes), *structures])
    surface_xs: list[float] = []
    if not len(points):
        for load in case.loads:
            surface_xs += load.profile[0] or (left, right)
    for building in case.buildings:
        surface_xs += building.x
    for drains in case.drains:
        surface_xs += drains.x
    return np.vstack([points, *([(x, top)] for x in surface_xs)])


def window_round_works(case: Case, meshes: list[Fields]) -> Window:
    """Return the window that holds the works and the ground that they disturb. `meshes` are those of the stages.

    It reaches up to the surface unless the works are deep. It is the whole model if that is little larger.
    """
    model = bounding_window(np.vstack([fields.points for fields in meshes]))
    model_left, model_right, model_bottom, model_top = model
    works = _points_of_works(case, meshes, model)
    if not len(works):
        return model
    left, right, bottom, top = bounding_window(works)
    size = max(right - left, top - bottom)
    if case.ground.stress or model_top - top > _DEEP_COVER * size:
        beside = _BESIDE_DEEP_WORKS * size
        bottom -= _ABOVE_AND_BELOW_DEEP_WORKS * size
        top += _ABOVE_AND_BELOW_DEEP_WORKS * size
    else:
        depth = model_top - bottom + min(_BELOW_WORKS * size, size + _MOST_EXTRA_DEPTH)
        beside = _BESIDE_WORKS * min(depth, model_top - model_bottom)
        bottom = model_top - depth
        top = model_top
    left = max(left - beside, model_left)
    right = min(right + beside, model_right)
    bottom = max(bottom, model_bottom)
    top = min(top, model_top)
    if (right - left) * (top - bottom) < _NEARLY_WHOLE * (model_right - model_left) * (model_top - model_bottom):
        return left, right, bottom, top
    return model


def window_with_mechanism(window: Window, fields: Fields) -> Window:
    """Return the window, enlarged to hold all the soil that moves in a stage's failure mechanism."""
    is_moving = np.linalg.norm(fields.values["mechanism"], axis=1) > _LEAST_MOVEMENT
    corners = [window[::2], window[1::2]]
    return bounding_window(np.vstack([fields.points[is_moving], corners]))
