"""Results along the case's lines."""

import numpy as np

from fem.arrays import Floats, Table, stacked
from fem.case import Case
from fem.case.observers import Traverse
from fem.meshing.locate import locate
from fem.meshing.mesh import shape_functions
from fem.model.column import column
from fem.model.model import Model
from fem.model.state import State
from fem.model.surface import since_digging, trough_area, trough_width
from fem.model.verticals import crossings
from fem.results import Fields, StageResult
from fem.results.recovery import STRESSES
from fem.results.summary import Number
from fem.triangle import SIDES

SURFACE = "surface"
RISE = "rise of total vertical stress [kPa]"


def points_along(line: Traverse, model: Model, state: State) -> Floats:
    mesh = model.mesh
    (left, bottom), (right, top) = (f(mesh.points[mesh.cells[state.active]], axis=(0, 1)) for f in (np.min, np.max))
    if line.points:
        corners = np.array(line.points)
    elif line.x is not None:
        found = column(mesh, line.x, state.active)
        corners = np.array([(line.x, found.top[0]), (line.x, found.bottom[-1])])
    elif line.y is not None:
        corners = np.array([(left, line.y), (right, line.y)])
    else:
        x, level = np.linspace(left, right, line.count), np.full(line.count, bottom - 1)
        # At a step in the surface, a point takes the upper side, whichever way the step faces.
        for beside in (x - mesh.tolerance, x + mesh.tolerance):
            at = crossings(mesh, model.boundary("top", state.active, ""), beside)
            np.maximum.at(level, at.point, at.level)
        return np.column_stack([x, np.minimum(level, top)])
    along = np.append(0, np.cumsum(np.linalg.norm(np.diff(corners, axis=0), axis=1)))
    return np.column_stack([np.interp(np.linspace(0, along[-1], line.count), along, values) for values in corners.T])


def traverses(case: Case) -> list[Traverse]:
    """The case's own, and the surface wherever something is dug."""
    dug = any(part.opens for part in case.parts.values()) and all(line.name != SURFACE for line in case.lines)
    return [*case.lines, *[Traverse(name=SURFACE)] * dug]


def line_results(model: Model, state: State, fields: Fields) -> tuple[dict[str, dict[str, Number]], Table]:
    """A line's settlement counts from the first opening, if there is one. Points outside the ground have no values."""
    summary: dict[str, dict[str, Number]] = {}
    tables = []
    for line in traverses(model.case):
        points = points_along(line, model, state)
        values, (hosts, local) = fields.sample(points), locate(model.mesh, points, state.active)
        sunk = -(shape_functions(local)[0] * since_digging(model, state)[model.mesh.cells[hosts], 1]).sum(axis=1)
        inside, (ux, uy, _) = hosts >= 0, values["displacement"].T
        tables.append(
            {
                "line": np.full(len(points), line.name),
                "distance [m]": np.append(0, np.cumsum(np.linalg.norm(np.diff(points, axis=0), axis=1))),
                "x [m]": points[:, 0],
                "y [m]": points[:, 1],
                "ux [m]": ux,
                "uy [m]": uy,
                "settlement [m]": np.where(inside, sunk, np.nan),
                **{f"{name} [kPa]": values[name] for name in (*STRESSES, "p", "p_excess")},
            }
        )
        if (inside := inside & np.isfinite(ux)).any():
            summary[line.name] = {
                "max_settlement": float(sunk[inside].max()),
                "max_ux": float(np.abs(ux[inside]).max()),
            }
        if inside.all() and (np.diff(points[:, 0]) > 0).all() and model.case.tunnels:
            area = float(np.diff(points[:, 0]) @ (sunk[1:] + sunk[:-1]) / 2)
            summary[line.name] |= {"trough_area": area, "trough_width": trough_width(points[:, 0], sunk)}
        if line.name in summary and not line.points and line.x is None and line.y is None:
            from_nodes = _surface_results(model, state)
            summary[line.name] |= {key: value for key, value in from_nodes.items() if key in summary[line.name]}
    return summary, stacked(tables)


def _surface_results(model: Model, state: State) -> dict[str, float]:
    """Return the results of a line along the surface, in m and m2, from the nodes of the mesh.

    Evenly spaced points would miss the peak beside a wall, where the movement jumps.
    """
    mesh, sides = model.mesh, model.boundary("top", state.active, "")
    sides = sides[mesh.normals(sides)[:, 1] > 1e-6]
    middles = mesh.points[mesh.side_nodes(sides)[:, 2]]
    above, highest = crossings(mesh, sides, middles[:, 0]), middles[:, 1].copy()
    np.maximum.at(highest, above.point, above.level)
    sides = sides[highest < middles[:, 1] + 1e-3 + 0.1 * mesh.sizes[sides // SIDES]]  # not those under an overhang
    nodes, settlement = np.unique(mesh.side_nodes(sides)), -since_digging(model, state)[:, 1]
    return {
        "max_settlement": float(settlement[nodes].max()),
        "max_ux": float(np.abs(state.x[2 * nodes]).max()),
        "trough_area": trough_area(model, sides, settlement),
    }


def stress_rise(geostatic: StageResult, rows: Table) -> Floats:
    before = geostatic.sample(np.column_stack([rows["x [m]"], rows["y [m]"]]))
    return rows["syy [kPa]"] + rows["p [kPa]"] - before["syy"] - before["p"]
