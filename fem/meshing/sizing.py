"""Choose the element sizes for a section that the case file describes. Lengths are in m.

Elements have one far-field size, except near zones of smaller elements: the edges of loads, tunnels, slopes, thin
layers, the tips of walls, wells, and layers that consolidate. At each point the smallest size wins. The numbers below
are for `mesh.refinement = 1`; every size is finally divided by the refinement.
A constant named _DIVISIONS divides the length that its comment names, to give an element size.
"""

import math
from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

import numpy as np
import shapely

from fem.arrays import Values
from fem.case import Collapse, Dynamic, Seepage, Wall
from fem.case.arcs import OutlineSegment
from fem.case.outlines import tunnel_outline
from fem.case.section import Section, top_of
from fem.case.table import Point
from fem.case.timeline import timeline
from fem.meshing.consolidation_sizing import drained_face_zones, slow_layer_zones
from fem.meshing.size_zones import GROWTH, UNIT_TRIANGLE_AREA, SizeZone, zones_along_polyline, zones_along_segment
from fem.meshing.whole_plates import with_whole_plates

# The far field.
_FAR_FIELD_ELEMENTS = 1200  # in the whole section, if it had no zones
_ELEMENTS_OVER_HEIGHT = 6  # at least, so that a wide section is not one element deep
_ELEMENTS_OVER_HEIGHT_DYNAMIC = 10  # more, to carry waves

# Loads and water. The size at the end of a load is min(its width, the ground's height) over one of these numbers.
_LOAD_DIVISIONS = 16
_SINGULAR_LOAD_DIVISIONS = 100  # the stress is singular at the edge of a rigid plate, and collapse starts at any edge
_UNBOUNDED_LOAD_WIDTH = 8  # in far-field sizes: the width assumed for a load with no ends
_MAX_LOAD_CORNERS = 8  # a load with more points than this is a smooth profile, with no singular points
_WATER_DIVISIONS = 4  # of the far-field size, at wells and shorelines, where the flow concentrates
_TRENCH_DIVISIONS = 40  # of a trench's depth, at the foot of its guide wall

# Tunnels.
_ELEMENTS_ROUND_TUNNEL = 96
_PARTITION_DIVISIONS = 72  # of the shortest tunnel perimeter, along the temporary walls between drifts
_CORNER_ANGLE = 0.3  # radians: a sharper turn in a tunnel's outline concentrates stress
_CORNER_DIVISIONS = 3  # of the size elsewhere on the outline

# Slopes.
_LEAST_GRADIENT = 0.05  # flatter ground is not a slope
_ELEMENTS_OVER_SLOPE = 6  # over a slope's height
_ELEMENTS_OVER_FAILING_SLOPE = 16  # more, to resolve a slip surface
_MAX_ELEMENTS_ALONG_SLOPE = 80  # over its width, which limits the cost of a long, gentle slope
_MAX_FACES_WITH_TOES = 12  # more faces than this are a surveyed profile, whose many small toes do not matter

_MAX_ELEMENTS_ROUND_LAYER = 400  # round a thin layer's perimeter, which limits the cost of a very thin one


class Sizing(NamedTuple):
    """The element sizes for one mesh."""

    far: float  # the size far from every zone, in m
    zones: list[SizeZone]
    required_vertices: list[Point]  # where a load or a boundary condition ends, or a structure is attached
    follows_bars: bool = False  # whether element edges lie along bolts and anchors too

    def estimate(self, area: float) -> float:
        """Return the rough number of elements in a section of this area, in m2.

        This is the integral of 1 / (A h^2) over the section, where h is the size and A h^2 is an element's area.
        """
        integral = area / self.far**2
        for zone in self.zones:
            width, height = np.subtract(zone.high, zone.low)
            perimeter = 2 * (width + height) + 4 * math.pi * zone.radius  # a circle is graded inward and outward
            beside_edges = perimeter / (zone.growth * zone.size)
            round_corners = math.pi / zone.growth**2 * math.log(self.far / zone.size)
            # Only half of the graded surroundings count: the rest is often in the air, or in another zone.
            in_and_around = width * height / zone.size**2 + (beside_edges + round_corners) / 2
            integral += min(in_and_around, area / zone.size**2)
        return integral / UNIT_TRIANGLE_AREA


def sizing(section: Section, for_failure: bool = False) -> Sizing:
    """Return the element sizes for a section's ordinary stages or, `for_failure`, its safety and collapse stages."""
    case = section.case
    _, bottom, _, top = section.meshed_area.bounds
    size_from_area = math.sqrt(section.meshed_area.area / (UNIT_TRIANGLE_AREA * _FAR_FIELD_ELEMENTS))
    far_size = case.mesh.size or min(size_from_area, (top - bottom) / _ELEMENTS_OVER_HEIGHT)

    end_zones = [*_load_end_zones(section, far_size, for_failure), *_guide_wall_zones(section)]
    zones = [
        *end_zones,
        *tunnel_zones(section),
        *_guide_line_zones(section),
        *_slope_zones(section, for_failure),
        *_thin_layer_zones(section, far_size),
        *_tip_zones(section),
        *_well_zones(section, far_size),
        *slow_layer_zones(section),
    ]
    if not for_failure:
        zones += drained_face_zones(section, far_size, zones)
    if any(isinstance(stage, Dynamic) for stage in case.sequence) and not case.mesh.size:
        far_size = min(far_size, (top - bottom) / _ELEMENTS_OVER_HEIGHT_DYNAMIC)
    zones += [SizeZone((min(box.x), min(box.y)), (max(box.x), max(box.y)), box.size) for box in case.mesh.zones]

    scale = 1 / case.mesh.refinement
    zones = [
        zone._replace(size=zone.size * scale, growth=zone.growth * scale) for zone in zones if zone.size < far_size
    ]
    required_vertices = [zone.low for zone in end_zones]
    required_vertices += [point for part in case.parts.values() for point in part.marks]
    return Sizing(far_size * scale, list(dict.fromkeys(zones)), required_vertices)


def _crossing_zones(shape: shapely.Geometry, level: float, left: float, right: float, size: float) -> list[SizeZone]:
    """Return a zone at each point where a shape's outline meets the line y = `level`, between `left` and `right`."""
    crossings = shape.boundary.intersection(shapely.LineString([(left, level), (right, level)]))
    return [SizeZone((x, y), (x, y), size) for x, y in shapely.get_coordinates(crossings)]


def _boundary_points(
    ground: shapely.Geometry, boundary: str | int, xs: tuple[float, ...], ys: tuple[float, ...]
) -> list[Values]:
    """Return the (x, y) points of an outer boundary at the given `xs` or `ys`, apart from the model's corners.

    On the top, y is None if there is no ground at that x.
    """
    left, bottom, right, top = ground.bounds
    if boundary == "top":
        return [(x, top_of(ground, x)) for x in xs if left < x < right]
    if boundary == "base":
        return [(x, bottom) for x in xs if left < x < right]
    if boundary in ("left", "right"):
        x = left if boundary == "left" else right
        return [(x, y) for y in ys if bottom < y < top]
    return []


def _load_end_zones(section: Section, far_size: float, for_failure: bool) -> Iterator[SizeZone]:
    """Yield a zone at each end of a load, prescribed movement, head or flux, and where a head meets the ground.

    Each zone lies on the ground surface as it stands in the stage that applies the load.
    """
    parts = section.case.parts
    for stage, added, in_place in timeline(section.case):
        actions = [parts[name] for name in added] + [*getattr(stage, "heads", ()), *getattr(stage, "fluxes", ())]
        stretches = [(action, action.stretch) for action in actions if action.stretch]
        if not stretches:
            continue
        ground = section.shape_after(in_place)
        left, bottom, right, top = ground.bounds
        for action, (boundary, xs, ys, is_rigid) in stretches:
            ends = xs or ys or (0, far_size * _UNBOUNDED_LOAD_WIDTH)
            width = min(np.ptp(ends), top - bottom)
            points = _boundary_points(ground, boundary, xs, ys)
            is_singular = is_rigid or (for_failure and isinstance(stage, Collapse))
            if is_singular and len(points) <= _MAX_LOAD_CORNERS:
                size = width / _SINGULAR_LOAD_DIVISIONS
            else:
                size = width / _LOAD_DIVISIONS
            yield from (SizeZone(point, point, size) for point in points if point[1] is not None)
            head = getattr(action, "head", None)
            if head is not None:
                yield from _crossing_zones(ground, head, left, right, far_size / _WATER_DIVISIONS)


def _guide_wall_zones(section: Section) -> Iterator[SizeZone]:
    """Yield a zone on each face of a slurry trench, at the foot of its guide wall."""
    for trench in section.case.trenches:
        level = (top_of(section.meshed_area, trench.centre) or 0) - trench.guide_wall
        yield from _crossing_zones(section.shapes[trench.name], level, -1e7, 1e7, trench.depth / _TRENCH_DIVISIONS)


def _turn_between(before: OutlineSegment, after: OutlineSegment) -> float:
    """Return the angle, in radians from 0 to pi, by which an outline turns where one piece meets the next."""
    incoming = np.diff(before.at(np.array([0.999, 1])) @ [1, 1j])[0]
    outgoing = np.diff(after.at(np.array([0, 0.001])) @ [1, 1j])[0]
    return float(abs(np.angle(outgoing / incoming)))


def tunnel_zones(section: Section) -> Iterator[SizeZone]:
    """Yield zones round each tunnel's outline, finer ones at its corners, and zones between its drifts."""
    tunnels = section.case.tunnels
    for tunnel in tunnels:
        pieces = tunnel_outline(tunnel)
        size = sum(piece.length for piece in pieces) / _ELEMENTS_ROUND_TUNNEL
        if tunnel.radius:
            yield SizeZone(tunnel.centre, tunnel.centre, size, tunnel.radius)
        for before, piece in pairwise([pieces[-1], *pieces]):
            is_straight = piece.centre is None
            if is_straight:
                yield from zones_along_segment(piece.start, piece.end, size)
            elif not tunnel.radius:  # an arc that the circular zone does not cover is followed by four chords
                yield from zones_along_polyline(piece.at(np.linspace(0, 1, 5)), size)
            # In the standard shapes, the start of every straight piece counts as a corner.
            starts_at_corner = _turn_between(before, piece) > _CORNER_ANGLE if tunnel.outline else is_straight
            if starts_at_corner:
                yield SizeZone(piece.start, piece.start, size / _CORNER_DIVISIONS, growth=2 * GROWTH)
    for start, end in section.partitions:
        shortest_perimeter = min(section.shapes[tunnel.name].length for tunnel in tunnels)
        yield from zones_along_segment(start, end, shortest_perimeter / _PARTITION_DIVISIONS)


def _guide_line_zones(section: Section) -> Iterator[SizeZone]:
    """Yield zones along the lines for which a part of the case, such as a plate, asks for its own element size."""
    for guide in with_whole_plates(section.case).guides:
        if guide.size:
            yield from zones_along_polyline(guide.points, guide.size)


def _sloping_faces(section: Section, ground: shapely.Geometry) -> list[tuple[Point, Point]]:
    """Return the two ends of each sloping or vertical segment of the ground's surface."""
    base = section.lines[f"layer.{len(section.layers)}"]
    outline = ground.boundary.difference(base.buffer(1e-5))
    if outline.geom_type != "LineString":
        outline = shapely.line_merge(outline)
    faces = []
    for line in shapely.get_parts(outline):
        for a, b in pairwise(line.simplify(1e-5).coords):
            is_sloping = abs(b[1] - a[1]) > _LEAST_GRADIENT * abs(b[0] - a[0])
            is_model_side = a[0] == b[0] and a[0] in (section.left, section.right)
            if is_sloping and not is_model_side:
                faces.append((a, b))
    return faces


def _slope_zones(section: Section, for_failure: bool) -> Iterator[SizeZone]:
    """Yield zones along the faces of natural slopes, fills and cuts, and finer ones at their toes.

    Two surfaces are used: the natural ground, and that of the stage with the most fills and excavations in place.
    """
    earthworks_by_stage = {
        tuple(name for name in in_place if name in section.shapes) for _, _, in_place in timeline(section.case)
    }
    most_earthworks = max(earthworks_by_stage, key=lambda names: (len(names), names), default=())
    divisions = _ELEMENTS_OVER_FAILING_SLOPE if for_failure else _ELEMENTS_OVER_SLOPE
    for earthworks in sorted({(), most_earthworks}):
        faces = _sloping_faces(section, section.shape_after(earthworks))
        if not faces:
            continue
        total_height = float(np.ptp([y for face in faces for _, y in face]))
        for a, b in faces:
            height = max(abs(b[1] - a[1]), total_height / 2)  # a small step in a large slope is not refined for itself
            size = max(height / divisions, abs(b[0] - a[0]) / _MAX_ELEMENTS_ALONG_SLOPE)
            yield from zones_along_segment(a, b, size)
            if len(faces) <= _MAX_FACES_WITH_TOES:
                toe = min(a, b, key=lambda point: point[1])
                yield SizeZone(toe, toe, size / 2)


def _thin_layer_zones(section: Section, far_size: float) -> Iterator[SizeZone]:
    """Yield zones that give a thin natural layer elements about twice as long as it is thick, so that it can shear.

    These zones are needed only if some soil can yield.
    """
    if not section.case.yields:
        return
    names = [f"layer.{i + 1}" for i in range(len(section.layers))]
    names += [region.name for region in section.case.regions if region.kind == "ground"]
    for name in names:
        shape = section.shapes[name]
        perimeter = shape.length
        thickness = 2 * shape.area / perimeter  # of a long, thin shape
        size = max(2 * thickness, perimeter / _MAX_ELEMENTS_ROUND_LAYER)
        if size < far_size:
            for polygon in shape.geoms:
                yield from zones_along_polyline(polygon.exterior.simplify(size).coords, size, growth=3 * GROWTH)


def _tip_zones(section: Section) -> Iterator[SizeZone]:
    """Yield a zone at each end of a line that asks for one, such as a cut-off wall, round whose tip water flows."""
    case = with_whole_plates(section.case)
    watertight_plates = [shapely.LineString(plate.points) for plate in case.plates if plate.seals]
    for part in (*case.walls, *case.parts.values()):
        for guide in part.guides:
            if not guide.tip_size:
                continue
            tips = [guide.points[0], guide.points[-1]]
            if isinstance(part, Wall):  # no water flows round an end that meets a plate or a side of the model
                tips = [tip for tip in tips if section.left < tip[0] < section.right]
                tips = [tip for tip in tips if not shapely.dwithin(watertight_plates, shapely.Point(tip), 1e-3).any()]
            for tip in tips:
                yield SizeZone(tip, tip, guide.tip_size)


def _well_zones(section: Section, far_size: float) -> Iterator[SizeZone]:
    """Yield a zone along the screen of each well."""
    for stage in section.case.sequence:
        if isinstance(stage, Seepage):
            for well in stage.wells:
                yield SizeZone((well.x, well.screen[0]), (well.x, well.screen[1]), far_size / _WATER_DIVISIONS)
