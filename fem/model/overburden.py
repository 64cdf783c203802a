"""The weight of the ground above a point, and whether that ground is level."""

import numpy as np

from fem.arrays import Bools, Floats, Ints, union
from fem.case.section import level_line
from fem.meshing.mesh import components
from fem.model.model import Model
from fem.model.state import State
from fem.model.verticals import crossings, zone_edges
from fem.triangle import SIDES

SURFACE = "the surface"
_GENTLE = 0.05  # the steepest slope that counts as level
_SMALL_STEPS = 0.02  # of the model's height: steeper steps that add up to less count as level too


def _slopes(model: Model, sides: Ints) -> Floats:
    """Return the run and the rise of those of the sides that are not on a support."""
    mesh = model.mesh
    held = [
        mesh.edges[name]
        for name in ("left", "right", "base")
        if model.support(name) != "free" or (name == "left" and model.space.axisymmetric)
    ]
    return np.ptp(mesh.points[mesh.side_nodes(np.setdiff1d(sides, union(held)))], axis=1)


def _inclusions(model: Model, state: State) -> Bools:
    """Return the elements of regions and lenses: bodies of soil that lie in the layers, and are not layers."""
    mesh = model.mesh
    regions = [model.elements(region.name) for region in model.case.regions if region.kind == "ground"]
    outcrop = model.boundary("top", state.active, "") // SIDES
    regions = [cells for cells in regions if not np.isin(cells, outcrop).any()]
    inner = np.setdiff1d(np.flatnonzero(np.repeat(state.active, SIDES)), zone_edges(mesh, state.material))
    body = components(len(state.active), np.column_stack([inner, mesh.across[inner]]) // SIDES)
    return mesh.mask(union(regions)) | ~np.isin(body, body[mesh.rim(state.active) // SIDES])


def unevenness(model: Model, state: State) -> tuple[bool, list[str]]:
    """Return whether anything in the ground slopes at all, and the names of what slopes more than gently.

    A buried region or lens is never named. It disturbs the stress only near itself, and the search for equilibrium
    corrects that.
    """
    mesh, table = model.mesh, model.case.ground.water_table
    surface, inclusions = mesh.rim(state.active), _inclusions(model, state)
    boundaries = np.setdiff1d(zone_edges(mesh, state.material), surface)
    buried = inclusions[boundaries // SIDES] | inclusions[mesh.across[boundaries] // SIDES]
    spans = {
        SURFACE: _slopes(model, surface),
        "the layers": _slopes(model, boundaries[~buried]),
        "the water table": np.abs(np.diff(table, axis=0)) if isinstance(table, tuple) else np.zeros((0, 2)),
    }
    steps = {
        name: rise[rise > _GENTLE * run + mesh.tolerance].sum()
        for name, (run, rise) in zip(spans, map(np.transpose, spans.values()), strict=True)
    }
    rises = np.vstack([*spans.values(), _slopes(model, boundaries[buried])])[:, 1]
    steep = sum(steps.values()) > _SMALL_STEPS * np.ptp(mesh.points[:, 1])
    return bool((rises >= mesh.tolerance).any()), [name for name, step in steps.items() if steep and step]


def overburden(model: Model, state: State, points: Floats, wet: Ints) -> Floats:
    """The total weight of soil and ponded water on a vertical line above each point.

    Each boundary above a point adds the weight of its soil down to that point, if it is the soil's top, and takes it
    away if it is the bottom. An element's `wet` is 1 if it is so throughout, -1 if dry, and 0 if the water table says.
    """
    mesh, (x, y) = model.mesh, points.T
    found = crossings(mesh, zone_edges(mesh, np.where(state.active, 3 * state.material + wet + 1, -1)), x)
    cells, level, point, table = found.side // SIDES, found.level, found.point, model.case.ground.water_table
    dry, soaked = model.per_element(state.material[cells], lambda soil: (soil.unit_weight, soil.wet_weight)).T
    table_level = np.full(len(x), -1e30) if table is None else np.interp(x, *level_line(table, x.min(), x.max() + 1).T)
    top = np.minimum(level, np.choose(wet[cells] + 1, [-1e30, table_level[point], 1e30]))
    weight = dry * np.maximum(level - y[point], 0) + (soaked - dry) * np.maximum(top - y[point], 0)
    surface = y.copy()
    np.maximum.at(surface, point, level)
    ponded = model.case.water.unit_weight * np.maximum(table_level - surface, 0)
    return np.bincount(point, found.sign * weight, len(x)) + ponded
