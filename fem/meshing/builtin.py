"""Mesh the section that a case file describes with layers, embankments, regions, trenches and tunnels.

The section's lines divide it into patches, which no line crosses. Gmsh fills each patch with three-node triangles.
This module adds the midside nodes, moves them onto the tunnels' arcs, and names the regions and the layer boundaries.
Coordinates are in m. `GRID` is the spacing, in m, to which the section's corners have been rounded.
"""

import math
from dataclasses import replace

import numpy as np
import shapely

from fem.arrays import Floats, Ints
from fem.case import Dynamic, Seepage
from fem.case.arcs import OutlineSegment
from fem.case.outlines import tunnel_outline
from fem.case.section import GRID, Section, level_line
from fem.case.table import Point
from fem.errors import InputError
from fem.meshing.convert import anticlockwise, check_element_count, signed_areas, with_middles, z_order
from fem.meshing.mesh import SIDE_NODES, Mesh, edge_keys
from fem.meshing.session import in_gmsh
from fem.meshing.sizing import Sizing
from fem.meshing.triangulate import MeshingInput, Triangulation, triangulate
from fem.triangle import VERTICES

_ON_LINE = 10 * GRID  # m: a point this close to a line lies on the line, in spite of rounding
_SHORTEST_SEGMENT = 1e-3  # m: no vertex is added closer than this to a segment's end, as it would make a sliver
_AREA_TOLERANCE = 1e-4  # the relative difference allowed between the areas of the mesh and of the section


def mesh_section(section: Section, sizes: Sizing) -> Mesh:
    """Return a mesh of all that is ever solid in a section, including fill placed later and ground dug out later."""
    case = section.case
    check_element_count(sizes.estimate(section.meshed_area.area), case.limits.elements)
    tunnel_pieces = [piece for tunnel in case.tunnels for piece in tunnel_outline(tunnel)]
    arcs = [piece for piece in tunnel_pieces if piece.centre]
    lines = _lines_to_follow(section, sizes.follows_bars)
    lines += [shapely.LineString([piece.start, piece.end]) for piece in tunnel_pieces if piece.centre is None]
    is_tied_in_a_stage = any(isinstance(stage, Dynamic) and stage.sides == "tied" for stage in case.stages)
    geometry = MeshingInput(
        outlines=[np.array(polygon.exterior.coords) for polygon in section.meshed_area.geoms],
        segments=_segments(lines, sizes.required_vertices),
        arcs=arcs,
        sizing=sizes,
        has_tied_sides="tied" in case.supports.values() or is_tied_in_a_stage,
    )
    mesh = _quadratic_mesh(section, in_gmsh(triangulate, geometry), arcs)
    check_element_count(len(mesh.cells), case.limits.elements)
    return mesh


def _lines_to_follow(section: Section, follows_bars: bool) -> list[shapely.Geometry]:
    """Return the straight lines that elements must not cross, apart from the outlines of tunnels."""
    case = section.case
    outlines = [shape.boundary for name, shape in section.shapes.items() if name not in section.bores]
    outlines += map(shapely.LineString, section.partitions)

    water_levels = [getattr(owner, "water_table", None) for owner in (case.ground, *case.stages)]
    water_levels += [getattr(rule, "level", None) for rule in case.water_rules.values()]
    polylines = [level_line(level, section.left, section.right) for level in water_levels if level is not None]
    polylines += [np.array(guide.points) for guide in case.guides if guide.followed or follows_bars]
    wells = [well for stage in case.stages if isinstance(stage, Seepage) for well in stage.wells]
    polylines += [np.column_stack([(well.x, well.x), well.screen]) for well in wells]
    clipped = [
        shapely.intersection(shapely.LineString(line), section.meshed_area, grid_size=GRID) for line in polylines
    ]
    return outlines + clipped


def _segments(lines: list[shapely.Geometry], required_vertices: list[Point]) -> Floats:
    """Return the lines as (n, 2, 2) segments that meet only at their ends, and are split at each required vertex."""
    parts = [part for part in shapely.get_parts(lines) if part.length]
    split_at_crossings = shapely.get_parts(shapely.union_all(parts, grid_size=GRID))
    points, line_of_point = shapely.get_coordinates(split_at_crossings, return_index=True)
    segments = np.stack([points[:-1], points[1:]], axis=1)[line_of_point[:-1] == line_of_point[1:]]
    for vertex in np.reshape(required_vertices, (-1, 2)):
        distances = shapely.distance(shapely.linestrings(segments), shapely.Point(vertex))
        nearest = distances.argmin()
        a, b = segments[nearest]
        to_nearer_end = min(np.linalg.norm(vertex - a), np.linalg.norm(vertex - b))
        if distances[nearest] < _ON_LINE and to_nearer_end > _SHORTEST_SEGMENT:
            projected = a + (b - a) * np.dot(vertex - a, b - a) / np.dot(b - a, b - a)
            segments = np.vstack([np.delete(segments, nearest, axis=0), [[a, projected], [projected, b]]])
    return segments


def _interior_point(points: Floats, triangles: Ints) -> Floats:
    """Return a point well inside a patch: the centroid of the largest of its triangles."""
    largest = np.abs(signed_areas(points[triangles])).argmax()
    return points[triangles[largest]].mean(axis=0)


def _onto_arcs(ends: Floats, middles: Floats, arcs: list[OutlineSegment]) -> Floats:
    """Return the (n, 2) middles of chords, each moved radially onto the circle that best fits its (n, 2, 2) ends."""
    circles = np.array([(*arc.centre, math.dist(arc.start, arc.centre)) for arc in arcs if arc.centre])
    to_centres = np.linalg.norm(ends[:, :, None] - circles[:, :2], axis=3)
    misfit = np.abs(to_centres - circles[:, 2]).sum(axis=1)
    centre, radius = np.hsplit(circles[misfit.argmin(axis=1)], [2])
    outward = middles - centre
    return centre + radius * outward / np.linalg.norm(outward, axis=1, keepdims=True)


def _quadratic_mesh(section: Section, linear: Triangulation, arcs: list[OutlineSegment]) -> Mesh:
    """Return Gmsh's three-node triangles as a mesh of six-node triangles, with the section's names."""
    # No line crosses a patch, so one point tells which shapes the whole patch lies in.
    patch_points = np.array([_interior_point(linear.points, triangles) for triangles in linear.patches])
    patch = np.repeat(np.arange(len(patch_points)), [len(triangles) for triangles in linear.patches])  # by element
    is_solid = shapely.contains_xy(section.meshed_area, *patch_points.T)[patch]
    corners = anticlockwise(linear.points, np.vstack(linear.patches)[is_solid])
    order = z_order(linear.points[corners[:, 0]])
    corners = corners[order]
    patch = patch[is_solid][order]

    side_ends = corners[:, SIDE_NODES[:, :2]]
    side_keys = edge_keys(side_ends)
    straight = with_middles(linear.points[corners])
    curved = straight.copy()
    straight_middles = straight[:, VERTICES:]
    curved_middles = curved[:, VERTICES:]  # a view: writing to it changes `curved`
    on_arc = np.isin(side_keys, edge_keys(linear.arc_edges))
    if on_arc.any():
        curved_middles[on_arc] = _onto_arcs(linear.points[side_ends[on_arc]], straight_middles[on_arc], arcs)
    mesh = Mesh.build(corners, curved)
    if on_arc.any() and (folded := mesh.folded()).any():
        # Where a line grazes an arc, a curved side would fold the sliver between them, so its sides stay straight.
        to_straighten = np.isin(side_keys, side_keys[folded])
        curved_middles[to_straighten] = straight_middles[to_straighten]
        mesh = Mesh.build(corners, curved)
    if mesh.areas.min() <= 0 or abs(mesh.areas.sum() / section.meshed_area.area - 1) > _AREA_TOLERANCE:
        raise InputError("Gmsh's mesh does not fill the section. Look for lines that nearly touch.", "mesh")

    regions = {
        name: np.flatnonzero(shapely.contains_xy(shape, *patch_points.T)[patch])
        for name, shape in section.shapes.items()
    }
    on_lines = np.flatnonzero(np.isin(side_keys, edge_keys(linear.straight_edges)))
    edges = _layer_boundaries(section, mesh, on_lines, straight_middles.reshape(-1, 2)[on_lines])
    return replace(mesh, regions=regions, edges=edges)


def _layer_boundaries(section: Section, mesh: Mesh, sides: Ints, middles: Floats) -> dict[str, Ints]:
    """Return, by layer name, which of the given element sides lie on its bottom. `middles` are their (n, 2) middles."""
    points = shapely.points(middles)
    boundaries = {}
    for name, line in section.lines.items():
        on_line = sides[shapely.dwithin(points, line, _ON_LINE)]
        # The line also runs down the left and right of the model, and those parts are not the layer's bottom.
        x = mesh.points[mesh.side_nodes(on_line)[:, 2], 0]
        boundaries[name] = on_line[(x > section.left + _ON_LINE) & (x < section.right - _ON_LINE)]
    return boundaries
