"""Results along the case's `[[lines]]`, such as a settlement profile, an inclinometer, or stress with depth.

A line is a `Traverse`. It is vertical, horizontal or a polyline; if none of these is given, it follows the surface.
"""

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

SURFACE_LINE = "surface"  # the name of the line that every case with an excavation or a tunnel has
STRESS_RISE_COLUMN = "rise of total vertical stress [kPa]"  # the heading of the column that `stress_rise` gives

_FACES_UP = 1e-6  # the least upward component of the unit normal of a side that belongs to the surface
# A side is under an overhang if more surface lies above it by this distance in m, plus this share of its element's
# size. The share allows for a curved side, whose middle node does not lie on its chord.
_OVERHANG_GAP = 1e-3
_OVERHANG_SHARE = 0.1


def _follows_surface(line: Traverse) -> bool:
    return not line.points and line.x is None and line.y is None


def _distances_along(points: Floats) -> Floats:
    """Return the distance along a polyline (n, 2) from its first point to each of its points, in m."""
    segment_lengths = np.linalg.norm(np.diff(points, axis=0), axis=1)
    return np.append(0, np.cumsum(segment_lengths))


def points_along(line: Traverse, model: Model, state: State) -> Floats:
    """Return the evenly spaced points (line.count, 2) of a line, in m, on the ground that is in place in `state`."""
    mesh = model.mesh
    node_points = mesh.points[mesh.cells[state.active]]
    left, bottom = node_points.min(axis=(0, 1))
    right, top = node_points.max(axis=(0, 1))
    if line.points:
        corners = np.array(line.points)
    elif line.x is not None:
        soil_column = column(mesh, line.x, state.active)
        corners = np.array([(line.x, soil_column.top[0]), (line.x, soil_column.bottom[-1])])
    elif line.y is not None:
        corners = np.array([(left, line.y), (right, line.y)])
    else:
        x = np.linspace(left, right, line.count)
        y = np.full(line.count, bottom - 1)  # a point with no surface above it stays outside the ground
        surface_sides = model.boundary("top", state.active, "")
        # At a step in the surface, a point takes the upper level, whichever way the step faces.
        for x_beside in (x - mesh.tolerance, x + mesh.tolerance):
            crossed = crossings(mesh, surface_sides, x_beside)
            np.maximum.at(y, crossed.point, crossed.level)
        return np.column_stack([x, np.minimum(y, top)])
    corner_distances = _distances_along(corners)
    distances = np.linspace(0, corner_distances[-1], line.count)
    return np.column_stack([np.interp(distances, corner_distances, coordinate) for coordinate in corners.T])


def traverses(case: Case) -> list[Traverse]:
    """Return the lines to report: those of the case, and one along the surface if the case digs anything."""
    lines = list(case.lines)
    digs = any(part.opens for part in case.parts.values())
    if digs and all(line.name != SURFACE_LINE for line in lines):
        lines.append(Traverse(name=SURFACE_LINE))
    return lines


def line_results(model: Model, state: State, fields: Fields) -> tuple[dict[str, dict[str, Number]], Table]:
    """Return each line's entry in the stage's summary, and the table of lines.csv, which has a row for each point.

    Settlement is positive downward. It counts from the first excavation or tunnel if there is one, whereas ux and uy
    count from the geostatic state. A point outside the ground has NaN, and a line that is wholly outside has no entry.
    """
    summary: dict[str, dict[str, Number]] = {}
    tables = []
    for line in traverses(model.case):
        points = points_along(line, model, state)
        x, y = points.T
        sampled = fields.sample(points)
        ux, uy, _ = sampled["displacement"].T
        settlement = _settlement_since_digging(model, state, points)
        rows = {
            "line": np.full(len(points), line.name),
            "distance [m]": _distances_along(points),
            "x [m]": x,
            "y [m]": y,
            "ux [m]": ux,
            "uy [m]": uy,
            "settlement [m]": settlement,
        }
        rows |= {f"{name} [kPa]": sampled[name] for name in (*STRESSES, "p", "p_excess")}
        tables.append(rows)

        inside = np.isfinite(settlement) & np.isfinite(ux)
        if not inside.any():
            continue
        entry: dict[str, Number] = {
            "max_settlement": float(settlement[inside].max()),
            "max_ux": float(np.abs(ux[inside]).max()),
        }
        runs_left_to_right = (np.diff(x) > 0).all()
        if inside.all() and runs_left_to_right and model.case.tunnels:
            entry["trough_area"] = float(np.diff(x) @ (settlement[1:] + settlement[:-1]) / 2)  # the trapezoidal rule
            entry["trough_width"] = trough_width(x, settlement)
        if _follows_surface(line):
            from_nodes = _surface_results(model, state)
            entry |= {key: value for key, value in from_nodes.items() if key in entry}
        summary[line.name] = entry
    return summary, stacked(tables)


def _settlement_since_digging(model: Model, state: State, points: Floats) -> Floats:
    """Return the settlement at points (n, 2) since the first excavation or tunnel, in m; NaN outside the ground."""
    elements, local_points = locate(model.mesh, points, state.active)
    nodal_uy = since_digging(model, state)[model.mesh.cells[elements], 1]
    uy = (shape_functions(local_points)[0] * nodal_uy).sum(axis=1)
    return np.where(elements >= 0, -uy, np.nan)


def _surface_results(model: Model, state: State) -> dict[str, float]:
    """Return the greatest movements of the surface in m, and the area of its trough in m2, from the mesh's nodes.

    Evenly spaced points would miss the peak beside a wall, where the movement jumps.
    """
    mesh = model.mesh
    sides = model.boundary("top", state.active, "")
    sides = sides[mesh.normals(sides)[:, 1] > _FACES_UP]
    middles = mesh.points[mesh.side_nodes(sides)[:, 2]]
    crossed = crossings(mesh, sides, middles[:, 0])
    highest_surface = middles[:, 1].copy()
    np.maximum.at(highest_surface, crossed.point, crossed.level)
    open_to_sky = highest_surface < middles[:, 1] + _OVERHANG_GAP + _OVERHANG_SHARE * mesh.sizes[sides // SIDES]
    sides = sides[open_to_sky]
    nodes = np.unique(mesh.side_nodes(sides))
    settlement = -since_digging(model, state)[:, 1]
    return {
        "max_settlement": float(settlement[nodes].max()),
        "max_ux": float(np.abs(state.x[2 * nodes]).max()),
        "trough_area": trough_area(model, sides, settlement),
    }


def stress_rise(geostatic: StageResult, rows: Table) -> Floats:
    """Return the rise of total vertical stress since the geostatic state, in kPa, for rows of a "lines" table."""
    initial = geostatic.sample(np.column_stack([rows["x [m]"], rows["y [m]"]]))
    return rows["syy [kPa]"] + rows["p [kPa]"] - initial["syy"] - initial["p"]
