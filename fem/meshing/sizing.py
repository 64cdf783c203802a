"""Where a section needs small elements."""

import math
from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

import numpy as np
import shapely
from numpy.typing import ArrayLike

from fem.arrays import Floats, Values
from fem.case import Collapse, Consolidation, Dynamic, Seepage, Wall
from fem.case.outlines import tunnel_outline
from fem.case.section import Section, level_line, top_of
from fem.case.table import Point
from fem.case.timeline import timeline

GROWTH = 0.15  # metres of element size per metre away from a feature
TRIANGLE = math.sqrt(3) / 4  # area of a unit element


class Spot(NamedTuple):
    """Elements of `size` fill a box, or follow a ring of `radius` about it, and grow away from there."""

    low: Point
    high: Point
    size: float
    radius: float = 0.0
    growth: float = GROWTH


class Sizing(NamedTuple):
    far: float
    spots: list[Spot]
    marks: list[Point]  # where a load or a boundary condition ends, so that a vertex must lie

    def estimate(self, area: float) -> float:
        """Roughly how many elements this makes."""
        count = area / self.far**2
        for spot in self.spots:
            width, height = np.subtract(spot.high, spot.low)
            rim = 2 * (width + height) + 4 * math.pi * spot.radius
            halo = rim / (spot.growth * spot.size) + math.pi / spot.growth**2 * math.log(self.far / spot.size)
            count += min(width * height / spot.size**2 + halo / 2, area / spot.size**2)
        return count / TRIANGLE


def sizing(section: Section, failing: bool = False) -> Sizing:
    """With `failing`, for the safety and collapse stages."""
    case = section.case
    left, bottom, right, top = section.whole.bounds
    far = case.mesh.size or min(math.sqrt(section.whole.area / (TRIANGLE * 1200)), (top - bottom) / 6)
    marked = list(_ends(section, far, failing))
    spots = [*marked, *_tunnels(section), *_slopes(section, failing), *_thin_layers(section, far)]
    spots += [*_water(section, far), *_consolidating(section)]
    spots += [] if failing else _drained_faces(section, far, spots)
    if any(isinstance(stage, Dynamic) for stage in case.sequence) and not case.mesh.size:
        far = min(far, (top - bottom) / 10)
    spots += [Spot((min(z.x), min(z.y)), (max(z.x), max(z.y)), z.size) for z in case.mesh.zones]
    scale = 1 / case.mesh.refinement
    spots = [spot._replace(size=spot.size * scale, growth=spot.growth * scale) for spot in spots if spot.size < far]
    return Sizing(
        far * scale,
        list(dict.fromkeys(spots)),
        [*(spot.low for spot in marked), *(mark for part in case.parts.values() for mark in part.marks)],
    )


def _along(a: ArrayLike, b: ArrayLike, size: float, growth: float = GROWTH) -> Iterator[Spot]:
    """A line as a chain of boxes."""
    count = int(np.clip(np.abs(np.subtract(a, b)).min() / (3 * size), 1, 16))
    points = np.linspace(np.asarray(a), np.asarray(b), count + 1)
    for pair in zip(points, points[1:], strict=False):
        yield Spot(tuple(np.min(pair, axis=0)), tuple(np.max(pair, axis=0)), size, growth=growth)


def _ends(section: Section, far: float, failing: bool) -> Iterator[Spot]:
    """The ends of loads, platens and water levels, on the surface of their time."""
    parts = section.case.parts
    for stage, added, placed in timeline(section.case):
        items = [parts[name] for name in added] + [*getattr(stage, "heads", ()), *getattr(stage, "fluxes", ())]
        stretches = [(item, item.stretch) for item in items if item.stretch]
        shape = section.standing(placed) if stretches else section.whole
        left, bottom, right, top = shape.bounds
        for item, (boundary, xs, ys, rigid) in stretches:
            span = min(np.ptp(xs or ys or (0, far * 8)), top - bottom)
            # Stress is singular at the edge of a rigid plate, and failure starts from any edge.
            sharp = rigid or (failing and isinstance(stage, Collapse))
            size = span / (100 if sharp else 16)
            points: list[Values] = []
            if boundary == "top":
                points = [(x, top_of(shape, x)) for x in xs if left < x < right]
            elif boundary == "base":
                points = [(x, bottom) for x in xs if left < x < right]
            elif boundary in ("left", "right"):
                points = [(left if boundary == "left" else right, y) for y in ys if bottom < y < top]
            if len(points) > 8:  # a smooth profile needs its vertices, but no grading at each
                size = span / 16
            yield from (Spot(point, point, size) for point in points if point[1] is not None)
            if (head := getattr(item, "head", None)) is not None:
                shore = shape.boundary.intersection(shapely.LineString([(left, head), (right, head)]))
                yield from (Spot((x, y), (x, y), far / 4) for x, y in shapely.get_coordinates(shore))
    for trench in section.case.trenches:
        level = (top_of(section.whole, trench.centre) or 0) - trench.guide_wall
        face = section.shapes[trench.name].boundary.intersection(shapely.LineString([(-1e7, level), (1e7, level)]))
        yield from (Spot((x, y), (x, y), trench.depth / 40) for x, y in shapely.get_coordinates(face))


def _tunnels(section: Section) -> Iterator[Spot]:
    for tunnel in section.case.tunnels:
        pieces = tunnel_outline(tunnel)
        size = sum(piece.length for piece in pieces) / 96
        if tunnel.radius:
            yield Spot(tunnel.centre, tunnel.centre, size, tunnel.radius)
        for before, piece in zip(pieces[-1:] + pieces, pieces, strict=False):
            if piece.centre is None:
                yield from _along(piece.start, piece.end, size)
            elif not tunnel.radius:
                yield from (spot for a, b in pairwise(piece.at(np.linspace(0, 1, 5))) for spot in _along(a, b, size))
            into, out = (
                np.diff(p.at(np.array(at)) @ [1, 1j])[0] for p, at in ((before, [0.999, 1]), (piece, [0, 0.001]))
            )
            if abs(np.angle(out / into)) > 0.3 if tunnel.outline else piece.centre is None:  # a corner
                yield Spot(piece.start, piece.start, size / 3, growth=2 * GROWTH)
    for a, b in section.partitions:
        yield from _along(a, b, min(section.shapes[tunnel.name].length for tunnel in section.case.tunnels) / 72)
    for guide in section.case.guides:
        for a, b in pairwise(guide.points if guide.size else ()):
            yield from _along(a, b, guide.size or 0)


def _slopes(section: Section, failing: bool) -> Iterator[Spot]:
    """Faces of natural slopes, fill and cuts, with their toes."""
    case = section.case
    states = {tuple(name for name in placed if name in section.shapes) for _, _, placed in timeline(case)}
    for placed in sorted({(), max(states, key=lambda names: (len(names), names), default=())}):
        rim = section.standing(placed).boundary.difference(section.lines[f"layer.{len(section.layers)}"].buffer(1e-5))
        faces = [
            (a, b)
            for line in shapely.get_parts(shapely.line_merge(rim) if rim.geom_type != "LineString" else rim)
            for a, b in zip(line.simplify(1e-5).coords, line.simplify(1e-5).coords[1:], strict=False)
            if abs(b[1] - a[1]) > 0.05 * abs(b[0] - a[0]) and not a[0] == b[0] in (section.left, section.right)
        ]
        if not faces:
            continue
        relief = float(np.ptp([point[1] for face in faces for point in face]))
        for a, b in faces:
            height = max(abs(b[1] - a[1]), relief / 2)
            size = max(height / (16 if failing else 6), abs(b[0] - a[0]) / 80)
            yield from _along(a, b, size)
            if len(faces) <= 12:
                toe = min(a, b, key=lambda point: point[1])
                yield Spot(toe, toe, size / 2)


def _thin_layers(section: Section, far: float) -> Iterator[Spot]:
    """A thin natural layer gets elements about as wide as it is thick, so that it can shear."""
    if not section.case.yields:
        return
    names = [f"layer.{i + 1}" for i in range(len(section.layers))]
    for name in names + [region.name for region in section.case.regions if region.kind == "ground"]:
        shape = section.shapes[name]
        size = max(4 * shape.area / shape.length, shape.length / 400)
        if size < far:
            for part in shape.geoms:
                corners = part.exterior.simplify(size).coords
                for a, b in zip(corners, corners[1:], strict=False):
                    yield from _along(a, b, size, growth=3 * GROWTH)


def _water(section: Section, far: float) -> Iterator[Spot]:
    """The tips of walls, and wells."""
    case = section.case
    watertight = [shapely.LineString(plate.points) for plate in case.plates if plate.seals]
    for part in (*case.walls, *case.parts.values()):
        for guide in (guide for guide in part.guides if guide.tip_size):
            tips = [guide.points[0], guide.points[-1]]
            if isinstance(part, Wall):  # no water flows round an end that meets a plate or a side of the model
                tips = [tip for tip in tips if section.left < tip[0] < section.right]
                tips = [tip for tip in tips if not shapely.dwithin(watertight, shapely.Point(tip), 1e-3).any()]
            yield from (Spot(tip, tip, guide.tip_size or 0.0) for tip in tips)
    for stage in case.sequence:
        if isinstance(stage, Seepage):
            for well in stage.wells:
                yield Spot((well.x, well.screen[0]), (well.x, well.screen[1]), far / 4)


def _loaded_width(section: Section) -> tuple[float, float]:
    ends = [x for name in section.fills for x in section.shapes[name].bounds[::2]]
    ends += [x for load in section.case.loads for x in load.profile[0] or (section.left, section.right)]
    return min(ends, default=section.left), max(ends, default=section.right)


def _consolidating(section: Section) -> Iterator[Spot]:
    """Layers that consolidate, under the loaded width."""
    case = section.case
    if not any(isinstance(stage, Consolidation) for stage in case.sequence):
        return
    loaded = _loaded_width(section)
    layers = [
        (section.shapes[f"layer.{i}"], case.materials[layer.material]) for i, layer in enumerate(section.layers, 1)
    ]
    boxes = []
    through, budget = (10, 1200) if case.yields else (16, 4000)
    for shape, soil in layers:
        left, bottom, right, top = shape.bounds
        thickness = shape.area / (right - left)
        left, right = max(left, min(loaded)), min(right, max(loaded))
        if soil.permeability and not soil.free_draining and left < right:
            time = thickness**2 / (soil.conductivity[1] * (soil.shear_modulus or 1e3))
            boxes.append(
                (time, soil.conductivity[1], Spot((left, bottom), (right, top), thickness / through, growth=2 * GROWTH))
            )
    # That many elements through each slow layer, unless the loaded width makes that too many. Layers of a like
    # permeability that touch drain as one, and share them.
    slow = [(k, box) for time, k, box in boxes if time > max(time for time, _, _ in boxes) / 30]

    def shared(k: float, box: Spot) -> Spot:
        alike = [
            b for other, b in slow if k / 10 < other < 10 * k and b.low[1] <= box.high[1] and b.high[1] >= box.low[1]
        ]
        return box._replace(size=min(sum(b.size for b in alike), 4 * box.size))

    spots = [shared(k, box) for k, box in slow]
    count = sum(np.prod(np.subtract(box.high, box.low)) / (TRIANGLE * box.size**2) for box in spots)
    yield from (box._replace(size=box.size * max(1, math.sqrt(count / budget))) for box in spots)


def _drained_faces(section: Section, far: float, spots: list[Spot]) -> list[Spot]:
    """Elements thinner than the ground that drains in the shortest stage, or in the shortest that can be afforded."""
    case = section.case
    durations = sorted({s.duration for s in case.sequence if isinstance(s, Consolidation) and s.duration})
    if not durations or case.ground.water_table is None:
        return []
    _, bottom, _, top = section.whole.bounds
    table = level_line(case.ground.water_table, section.left, section.right)
    wet = shapely.make_valid(shapely.Polygon([*table, (section.right, bottom - 1), (section.left, bottom - 1)]))
    layers = [
        (section.shapes[f"layer.{i}"].intersection(wet), case.materials[layer.material])
        for i, layer in enumerate(section.layers, 1)
    ]
    layers = [(shape, soil) for shape, soil in layers if shape.area and not soil.free_draining]
    faces = shapely.union_all([shape for shape, _ in layers], grid_size=1e-6).boundary
    if faces is None:
        return []
    if "base" not in case.ground.drained:
        faces = faces.difference(section.lines[f"layer.{len(section.layers)}"].buffer(1e-4))
    left, right = _loaded_width(section)
    faces = faces.intersection(
        shapely.box(max(left, section.left + 1e-3), bottom - 1, min(right, section.right - 1e-3), top)
    )
    budget = 3000 if case.yields else 12000
    for duration in durations:
        found, count = [], 0.0
        for shape, soil in layers:
            modulus = soil.constrained_modulus(8 * (top - shape.centroid.y))  # under buoyant soil
            reach = math.sqrt(soil.conductivity[1] * modulus / case.water.unit_weight * duration)
            size = 0.6 * reach
            for line in shapely.get_parts(faces.intersection(shape.buffer(1e-5))):
                points = shapely.get_coordinates(line.simplify(1e-4))
                if line.length > size > 0 and reach < _size_at(far, spots, points.mean(axis=0)):
                    count += line.length / (size * 3 * GROWTH * TRIANGLE)
                    found += [
                        s for a, b in zip(points, points[1:], strict=False) for s in _along(a, b, size, 3 * GROWTH)
                    ]
        if count <= budget:
            return found
    return []


def _size_at(far: float, spots: list[Spot], point: Floats) -> float:
    gaps = (np.linalg.norm(point - np.clip(point, spot.low, spot.high)) for spot in spots)
    return min([far, *(s.size + s.growth * abs(float(gap) - s.radius) for s, gap in zip(spots, gaps, strict=True))])
