"""The total overburden stress above a point, and the test of whether the ground is level.

The geostatic stage uses both. In level ground the vertical stress equals the overburden, so the K0 procedure applies.
A side is one edge of one element. An element is active while it holds soil.
"""

import numpy as np

from fem.arrays import Bools, Floats, Ints, union
from fem.case.section import level_line
from fem.case.table import Level
from fem.meshing.mesh import components
from fem.model.model import Model
from fem.model.state import State
from fem.model.verticals import crossings, zone_edges
from fem.triangle import SIDES

SURFACE = "the surface"  # how `unevenness` names a ground surface that slopes
_GENTLE_SLOPE = 0.05  # rise over run: the steepest slope that counts as level
_SMALL_STEPS = 0.02  # of the model's height: steeper stretches count as level too, if their rises add up to less
_FAR = 1e30  # m: an elevation beyond any model


def _runs_and_rises(model: Model, sides: Ints) -> Floats:
    """Return the width and the height of each side that is not on a support or the axis, with shape (n, 2), in m."""
    mesh = model.mesh
    supported = []
    for name in ("left", "right", "base"):
        is_axis = name == "left" and model.space.axisymmetric
        if is_axis or model.support(name) != "free":
            supported.append(mesh.edges[name])
    free_sides = np.setdiff1d(sides, union(supported))
    return np.ptp(mesh.points[mesh.side_nodes(free_sides)], axis=1)


def _inclusions(model: Model, state: State) -> Bools:
    """Return a mask of the elements in buried regions and lenses.

    A buried region does not reach the surface. A lens is a body of one soil that reaches no edge of the ground.
    """
    mesh = model.mesh
    regions = [model.elements(region.name) for region in model.case.regions if region.kind == "ground"]
    surface_elements = model.boundary("top", state.active, "") // SIDES
    buried_regions = [elements for elements in regions if not np.isin(elements, surface_elements).any()]

    active_sides = np.flatnonzero(np.repeat(state.active, SIDES))
    within_one_soil = np.setdiff1d(active_sides, zone_edges(mesh, state.material))
    neighbours = np.column_stack([within_one_soil, mesh.facing_side[within_one_soil]]) // SIDES
    body = components(len(state.active), neighbours)
    in_lens = ~np.isin(body, body[mesh.boundary_sides(state.active) // SIDES])
    return mesh.mask(union(buried_regions)) | in_lens


def unevenness(model: Model, state: State) -> tuple[bool, list[str]]:
    """Return whether anything in the ground slopes at all, and a list of what slopes too much to count as level.

    The list may hold "the surface", "the layers" and "the water table". A buried region or lens is never listed. It
    disturbs the stress only near itself, and the search for equilibrium corrects that.
    """
    mesh = model.mesh
    water_table = model.case.ground.water_table
    surface = mesh.boundary_sides(state.active)
    in_inclusion = _inclusions(model, state)
    between_soils = np.setdiff1d(zone_edges(mesh, state.material), surface)
    round_inclusion = in_inclusion[between_soils // SIDES] | in_inclusion[mesh.facing_side[between_soils] // SIDES]
    runs_and_rises = {
        SURFACE: _runs_and_rises(model, surface),
        "the layers": _runs_and_rises(model, between_soils[~round_inclusion]),
        "the water table": np.abs(np.diff(water_table, axis=0)) if isinstance(water_table, tuple) else np.zeros((0, 2)),
    }

    all_rises = np.vstack([*runs_and_rises.values(), _runs_and_rises(model, between_soils[round_inclusion])])[:, 1]
    anything_slopes = bool((all_rises >= mesh.tolerance).any())

    steep_rise = {}
    for name, stretches in runs_and_rises.items():
        run, rise = stretches.T
        steep_rise[name] = rise[rise > _GENTLE_SLOPE * run + mesh.tolerance].sum()
    if sum(steep_rise.values()) <= _SMALL_STEPS * np.ptp(mesh.points[:, 1]):
        return anything_slopes, []
    return anything_slopes, [name for name, rise in steep_rise.items() if rise]


def _present_water_table(model: Model, state: State) -> Level | None:
    """Return the water table that the case, or a stage that has run, gave last."""
    stages = [stage for stage in model.case.sequence if stage.name in state.waterings]
    tables = [getattr(owner, "water_table", None) for owner in (model.case.ground, *stages)]
    return next((table for table in reversed(tables) if table is not None), None)


def overburden(model: Model, state: State, points: Floats, wet: Ints) -> Floats:
    """Return the total weight of soil and ponded water on a vertical line above each of the `points` (n, 2), in kPa.

    `wet` says which unit weight each element has: 1 is saturated, -1 is dry, and 0 is saturated only below the
    water table that the case or a stage gave last. Ponded water also stands at that table.

    The sum is taken over the boundaries between soils. Each boundary above a point adds the weight of a column of its
    soil down to the point if it is the top of that soil, and subtracts that weight if it is the bottom.
    """
    mesh = model.mesh
    x, y = points.T
    water_table = _present_water_table(model, state)
    if water_table is None:
        water_level = np.full(len(x), -_FAR)
    else:
        water_level = np.interp(x, *level_line(water_table, x.min(), x.max() + 1).T)

    zone = np.where(state.active, 3 * state.material + wet + 1, -1)  # one zone for each soil and value of `wet`
    crossing = crossings(mesh, zone_edges(mesh, zone), x)
    elements = crossing.side // SIDES
    point_level = y[crossing.point]
    dry_weight, wet_weight = model.per_element(
        state.material[elements], lambda soil: (soil.unit_weight, soil.wet_weight)
    ).T
    saturated_below = np.choose(wet[elements] + 1, [-_FAR, water_level[crossing.point], _FAR])
    height = np.maximum(crossing.level - point_level, 0)
    saturated_height = np.maximum(np.minimum(crossing.level, saturated_below) - point_level, 0)
    column_weight = dry_weight * height + (wet_weight - dry_weight) * saturated_height
    soil_weight = np.bincount(crossing.point, crossing.sign * column_weight, len(x))

    surface_level = y.copy()
    np.maximum.at(surface_level, crossing.point, crossing.level)
    pond_weight = model.case.water.unit_weight * np.maximum(water_level - surface_level, 0)
    return soil_weight + pond_weight
