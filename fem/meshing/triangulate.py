"""Ask Gmsh for the three-node triangles of a section that the case file describes.

Gmsh is given only numbers here, never text from the user, so nothing in a case can run as a Gmsh script. Lengths are in
m. A tag is Gmsh's number for a point, curve, surface or size field.
"""

from types import ModuleType
from typing import NamedTuple

import numpy as np

from fem.arrays import Floats, Ints
from fem.case.arcs import OutlineSegment
from fem.case.table import Point
from fem.meshing.size_zones import SizeZone
from fem.meshing.sizing import Sizing

_MERGE_TOLERANCE = 3e-6  # m: Gmsh merges points this close, which covers the rounding of corners to micrometres
_MATCH_TOLERANCE = 1e-5  # m: within this, a curve lies on the model's left or right, or matches the opposite curve
_LINE, _TRIANGLE = 1, 2  # Gmsh's numbers for the two-node line and the three-node triangle
_MESH_OPTIONS = {
    "MeshSizeExtendFromBoundary": 0,  # only the size fields set the sizes
    "MeshSizeFromPoints": 0,
    "Algorithm": 6,  # Frontal-Delaunay
    "MinimumCirclePoints": 24,
    "LcIntegrationPrecision": 1e-4,  # of the spacing of nodes along a curve; Gmsh's default is far slower
}


class MeshingInput(NamedTuple):
    """The geometry and the element sizes that Gmsh is given."""

    outlines: list[Floats]  # closed rings of (n, 2) points round all that is ever solid
    segments: Floats  # (n, 2, 2): straight lines for elements to follow, which meet only at their ends
    arcs: list[OutlineSegment]  # circular arcs for elements to follow
    sizing: Sizing
    has_tied_sides: bool  # whether the model's left and right move together, and so need nodes at matching levels


class Triangulation(NamedTuple):
    """The three-node triangles that Gmsh returns. The integer arrays are indices into `points`."""

    points: Floats  # (n, 2)
    patches: list[Ints]  # the (n, 3) triangles of each area that the lines and arcs enclose
    straight_edges: Ints  # (n, 2): the edges that lie on straight lines of the geometry
    arc_edges: Ints  # (n, 2): the edges that lie on arcs


def triangulate(gmsh: ModuleType, geometry: MeshingInput) -> Triangulation:
    """Mesh the geometry in an open Gmsh session."""
    _draw(gmsh, geometry)
    if geometry.has_tied_sides:
        _match_left_and_right(gmsh)
    _set_sizes(gmsh, geometry.sizing)
    gmsh.model.mesh.generate(2)

    node_tags, xyz, _ = gmsh.model.mesh.getNodes()
    points = np.zeros((int(node_tags.max()) + 1, 2))
    points[node_tags] = xyz.reshape(-1, 3)[:, :2]

    def cells(cell_type: int, tag: int) -> Ints:
        node_count = 2 if cell_type == _LINE else 3
        return gmsh.model.mesh.getElementsByType(cell_type, tag)[1].astype(np.int64).reshape(-1, node_count)

    straight_edges = [np.zeros((0, 2), np.int64)]
    arc_edges = [np.zeros((0, 2), np.int64)]
    for _, tag in gmsh.model.getEntities(1):
        edges = straight_edges if gmsh.model.getType(1, tag) == "Line" else arc_edges
        edges.append(cells(_LINE, tag))
    patches = [cells(_TRIANGLE, tag) for _, tag in gmsh.model.getEntities(2)]
    if not all(len(triangles) for triangles in patches):
        raise Exception("a patch was left without elements")  # `in_gmsh` reports a plain Exception as Gmsh's failure
    return Triangulation(points, patches, np.vstack(straight_edges), np.vstack(arc_edges))


def _draw(gmsh: ModuleType, geometry: MeshingInput) -> None:
    """Draw the outlines as surfaces, and divide them into patches along the segments and arcs."""
    occ = gmsh.model.occ

    def add_point(at: Point) -> int:
        return int(occ.addPoint(at[0], at[1], 0))

    surfaces = []  # as (dimension, tag), like the curves
    for ring in geometry.outlines:
        corners = [add_point(at) for at in ring[:-1]]
        lines = [occ.addLine(a, b) for a, b in zip(corners, corners[1:] + corners[:1], strict=True)]
        surfaces.append((2, occ.addPlaneSurface([occ.addCurveLoop(lines)])))
    curves = [(1, occ.addLine(add_point(a), add_point(b))) for a, b in geometry.segments]
    for arc in geometry.arcs:
        assert arc.centre
        centre = add_point(arc.centre)
        curves.append((1, occ.addCircleArc(add_point(arc.start), centre, add_point(arc.end))))
        occ.remove([(0, centre)])
    gmsh.option.setNumber("Geometry.ToleranceBoolean", _MERGE_TOLERANCE)
    occ.fragment(surfaces, curves)
    occ.synchronize()


def _match_left_and_right(gmsh: ModuleType) -> None:
    """Make the nodes on the model's right a copy of those on its left, if the curves there match one for one.

    If they do not match, nothing is done here: the tied supports refuse such a model later.
    """
    boxes = {}  # [[least x, least y], [greatest x, greatest y]] of each curve's two ends
    for _, tag in gmsh.model.getEntities(1):
        ends = [gmsh.model.getValue(*end, [])[:2] for end in gmsh.model.getBoundary([(1, tag)])]
        boxes[tag] = np.sort(ends, axis=0)

    def vertical_curves(x: float) -> list[int]:
        """Return the tags of the curves with both ends at `x`, from the bottom up."""
        tags = [tag for tag, box in boxes.items() if np.abs(box[:, 0] - x).max() < _MATCH_TOLERANCE]
        return sorted(tags, key=lambda tag: boxes[tag][0, 1])

    xs = np.array(list(boxes.values()))[:, :, 0]
    left = vertical_curves(xs.min())
    right = vertical_curves(xs.max())
    if not left or len(left) != len(right):
        return
    shift = boxes[right[0]][0] - boxes[left[0]][0]
    offsets = [boxes[b] - boxes[a] for a, b in zip(left, right, strict=True)]
    if np.allclose(offsets, shift, atol=_MATCH_TOLERANCE, rtol=0):
        translation = np.eye(4)
        translation[:2, 3] = shift
        gmsh.model.mesh.setPeriodic(1, right, left, translation.ravel())


def _add_size_field(gmsh: ModuleType, zone: SizeZone, far_size: float) -> int:
    """Add the field of element size, size + growth * distance from the zone, and return its tag."""
    field = gmsh.model.mesh.field
    if zone.radius:
        x, y = zone.low
        tag = field.add("MathEval")
        distance = f"Abs(Sqrt((x-({x:.9f}))^2+(y-({y:.9f}))^2)-{zone.radius:.9f})"
        field.setString(tag, "F", f"{zone.size:.12f}+{zone.growth:.9f}*{distance}")
        return int(tag)
    tag = field.add("Box")
    settings = {
        "XMin": zone.low[0],
        "XMax": zone.high[0],
        "YMin": zone.low[1],
        "YMax": zone.high[1],
        "ZMin": -1,
        "ZMax": 1,
        "VIn": zone.size,
        "VOut": far_size,
        "Thickness": (far_size - zone.size) / zone.growth,  # of the transition from VIn to VOut
    }
    for name, value in settings.items():
        field.setNumber(tag, name, value)
    return int(tag)


def _set_sizes(gmsh: ModuleType, sizing: Sizing) -> None:
    """Set the element size at each point to the smallest that any zone asks for."""
    field = gmsh.model.mesh.field
    tags = [_add_size_field(gmsh, zone, sizing.far) for zone in sizing.zones]
    if tags:
        smallest = field.add("Min")
        field.setNumbers(smallest, "FieldsList", tags)
        field.setAsBackgroundMesh(smallest)
    gmsh.option.setNumber("Mesh.MeshSizeMax", sizing.far)
    for name, value in _MESH_OPTIONS.items():
        gmsh.option.setNumber(f"Mesh.{name}", value)
