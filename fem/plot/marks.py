"""The lines that are drawn on a cross-section: material boundaries, the mesh, structures, drifts and water levels.

Coordinates are in m. `Fields` holds a stage's mesh of six-node triangles, and its results at the nodes.
"""

from collections.abc import Iterator

import numpy as np
import shapely

from fem.arrays import Floats, Ints, Table
from fem.case import Case
from fem.case.outlines import drift_polygon, tunnel_polygon
from fem.case.section import level_line
from fem.case.table import Level
from fem.plot.canvas import Polylines, join_lines
from fem.results import Fields, StageResult
from fem.results.result import rows_where

_WATER_COLOUR = "#1f77b4"
_LINING_GAP = 0.3  # of a lining's size: two rows of its table that lie further apart are not joined by a line
_PROP_STUB = 0.05  # of the plate's length
# The four triangles into which the mid-side nodes (3 to 5) divide a six-node triangle.
_SUBTRIANGLES = [[0, 3, 5], [3, 1, 4], [5, 4, 2], [3, 4, 5]]


def horizontal_axis_name(case: Case) -> str:
    """Return "r" for an axisymmetric case, and otherwise "x"."""
    return "r" if case.geometry == "axisymmetric" else "x"


def linear_triangles(fields: Fields) -> Ints:
    """Return the mesh as three-node triangles, four to each element, as (triangles, 3) node numbers."""
    return fields.cells[:, _SUBTRIANGLES].reshape(-1, 3)


def material_outlines(fields: Fields, moved_points: Floats | None = None) -> Polylines:
    """Return the boundary of the ground and those between its materials. `moved_points` deforms them."""
    points = fields.points if moved_points is None else moved_points
    return Polylines(join_lines(points[fields.sides()]))


def mesh_lines(fields: Fields, moved_points: Floats | None = None) -> Polylines:
    """Return the sides of all the elements, as thin lines. `moved_points` deforms them."""
    points = fields.points if moved_points is None else moved_points
    return Polylines(join_lines(points[fields.sides(every=True)]), "#555555", 0.2)


def coordinates(table: Table) -> Floats:
    """Return x and y of each row of a table of results, as (rows, 2)."""
    return np.column_stack([table["x [m]"], table["y [m]"]])


def runs(table: Table) -> list[Ints]:
    """Split the table of one lining into unbroken lines, and return the row numbers along each.

    A line ends where the member (such as the roof or a wall) changes, or at a gap. A closed ring repeats its first row.
    """
    points = coordinates(table)
    members = table["member"]
    widest_step = _LINING_GAP * np.ptp(points, axis=0).max()
    steps = np.linalg.norm(np.diff(points, axis=0), axis=1)
    is_break = (members[1:] != members[:-1]) | (steps > widest_step)
    pieces = np.split(np.arange(len(points)), np.flatnonzero(is_break) + 1)
    if len(pieces) == 1:
        return [np.append(pieces[0], 0)] if members[0] == "ring" else pieces
    # The rows begin at the right springline, which may be in the middle of a member.
    last_joins_first = members[0] == members[-1] and np.linalg.norm(points[0] - points[-1]) <= widest_step
    if last_joins_first:
        return [np.append(pieces[-1], pieces[0]), *pieces[1:-1]]
    return pieces


def _built_linings(stage: StageResult) -> Iterator[Floats]:
    """Yield the lines of the linings that are in place in a stage."""
    for name in stage.linings:
        table = rows_where(stage.tables["linings"], "tunnel", name)
        for rows in runs(table):
            yield coordinates(table)[rows]


def _planned_linings(case: Case) -> Iterator[Floats]:
    """Yield the outline and the columns of each tunnel, unless its shape is known only from a mesh file."""
    for tunnel in case.tunnels:
        if tunnel.shape == "mesh":
            continue
        yield np.array(tunnel_polygon(tunnel).exterior.coords)
        half_height = (tunnel.height or 0) / 2
        for column in tunnel.columns:
            yield np.add(tunnel.centre, [[column.x, -half_height], [column.x, half_height]])


def _prop_lines(case: Case) -> Iterator[Floats]:
    """Yield the line of each prop. A prop whose far end is not given is a short stub on both sides of its plate."""
    plates = {plate.name: plate for plate in case.plates}
    for prop in case.props:
        if prop.to:
            yield np.array([prop.at, prop.to])
        else:
            stub = np.array([_PROP_STUB * plates[prop.plate].length, 0])
            yield np.array([prop.at - stub, prop.at + stub])


def structure_lines(case: Case, stage: StageResult | None) -> list[Polylines]:
    """Return the linings, walls, weak planes, props, anchors and bolts of a case, each kind with its legend label.

    The linings are those in place in `stage`. Without a stage, they are the outlines of the case's tunnels.
    """
    linings = _built_linings(stage) if stage else _planned_linings(case)
    kinds: list[tuple[list[Floats], str, float, str]] = [
        (list(linings), "#000000", 1.8, "lining"),
        ([np.array(plate.points) for plate in case.plates], "#12305c", 2.6, "walls and slabs"),
        ([np.array(wall.points) for wall in case.walls if wall.points], "#000000", 2.0, "cut-off wall"),
        ([np.array(plane.points) for plane in case.planes if plane.points], "#7a4a12", 1.2, "weak plane"),
        (list(_prop_lines(case)), "#e07000", 2.6, "props"),
        ([np.array([anchor.at, anchor.grout[0]]) for anchor in case.anchors], "#7b3fa0", 0.9, "anchors"),
        ([np.array(anchor.grout) for anchor in case.anchors], "#7b3fa0", 2.6, "grouted length"),
        ([np.array([bolt.head, bolt.tip]) for bolt in case.bolts], "#7b3fa0", 1.3, "reinforcement"),
    ]
    return [Polylines(join_lines(lines), colour, width, "-", label) for lines, colour, width, label in kinds if lines]


def drift_lines(case: Case) -> list[Polylines]:
    """Return the dashed outlines of the drifts in which tunnels are dug, such as a heading and a bench."""
    outlines = []
    for tunnel in case.tunnels:
        if tunnel.shape == "mesh":
            continue
        whole_face = tunnel_polygon(tunnel)
        undug = whole_face
        for drift in tunnel.drifts:
            dug = undug.intersection(drift_polygon(drift, whole_face))
            outlines += [np.array(polygon.exterior.coords) for polygon in shapely.get_parts(dug) if polygon.area]
            undug = undug.difference(dug)
    return [Polylines(join_lines(outlines), "#444444", 0.7, "--", "drifts")] if outlines else []


def water_level_lines(case: Case, left: float, right: float) -> list[Polylines]:
    """Return the water tables, the materials' piezometric levels and the flood levels, from x = `left` to `right`."""
    first_table = case.ground.water_table
    stage_tables = [getattr(stage, "water_table", None) for stage in case.stages]
    material_rules = [rule for key, rule in case.water_rules.items() if key.startswith("materials.")]
    kinds: list[tuple[list[Level | None], str, str]] = [
        ([first_table], "--", "water table"),
        ([level for level in stage_tables if level != first_table], ":", "water table in later stages"),
        ([getattr(rule, "level", None) for rule in material_rules], "-.", "piezometric level"),
        ([protection.flood_level for protection in case.protections], "-", "flood level"),
    ]
    groups = []
    for levels, style, label in kinds:
        lines = [level_line(level, left, right) for level in levels if level is not None]
        if lines:
            groups.append(Polylines(join_lines(lines), _WATER_COLOUR, 1.2, style, label))
    return groups
