"""Choose element sizes for consolidation: through the slow layers, and at the faces where they drain.

Only the ground under the loads and the fill is refined. Lengths are in m, times in s, permeabilities in m/s and
stiffnesses in kPa. A model with soil that can yield costs more for each element, so it is given fewer.
"""

import math
from typing import NamedTuple

import numpy as np
import shapely

from fem.case import Consolidation
from fem.case.section import Section, level_line
from fem.meshing.size_zones import GROWTH, UNIT_TRIANGLE_AREA, SizeZone, zones_along_polyline


class _Resolution(NamedTuple):
    """How many elements consolidation is given."""

    through_layer: int  # across the thickness of a slow layer
    most_in_layers: int  # in all the slow layers together
    most_at_faces: int  # at all the drained faces together


_ELASTIC = _Resolution(through_layer=16, most_in_layers=4000, most_at_faces=12000)
_YIELDING = _Resolution(through_layer=10, most_in_layers=1200, most_at_faces=3000)

_SLOW_RATIO = 30  # a layer is slow unless it consolidates this many times sooner than the slowest
_SIMILAR_PERMEABILITY = 10  # layers that touch drain as one if their permeabilities differ by less than this factor
_MAX_SHARED_COARSENING = 4  # layers that drain as one share their elements, which grow by at most this factor
_DEFAULT_SHEAR_MODULUS = 1e3  # kPa, to rank a soil that has no constant shear modulus
_BUOYANT_UNIT_WEIGHT = 8  # kN/m3, for a rough effective stress in a layer
_SIZE_OVER_DRAINED_DEPTH = 0.6  # an element at a face must be thinner than the ground that drains
_FACE_GROWTH = 3 * GROWTH  # the steep gradient of pore pressure is close to the face


class _Layer(NamedTuple):
    """The loaded part of a layer that consolidates."""

    relative_time: float  # H^2 / (k G), which is proportional to the time that it takes to consolidate
    permeability: float  # vertical
    zone: SizeZone


def _loaded_range(section: Section) -> tuple[float, float]:
    """Return the least and greatest x under any fill or load. With neither, return those of the whole section."""
    xs = []
    for name in section.fills:
        left, _, right, _ = section.shapes[name].bounds
        xs += [left, right]
    for load in section.case.loads:
        load_xs, _ = load.profile
        xs += load_xs or (section.left, section.right)
    return min(xs, default=section.left), max(xs, default=section.right)


def slow_layer_zones(section: Section) -> list[SizeZone]:
    """Return zones that put enough elements through the thickness of each layer that consolidates slowly."""
    case = section.case
    if not any(isinstance(stage, Consolidation) for stage in case.sequence):
        return []
    resolution = _YIELDING if case.yields else _ELASTIC
    loaded_left, loaded_right = _loaded_range(section)
    layers = []
    for number, layer in enumerate(section.layers, 1):
        shape = section.shapes[f"layer.{number}"]
        soil = case.materials[layer.material]
        left, bottom, right, top = shape.bounds
        thickness = shape.area / (right - left)
        left = max(left, loaded_left)
        right = min(right, loaded_right)
        if soil.permeability and not soil.free_draining and left < right:
            _, k_vertical = soil.conductivity
            relative_time = thickness**2 / (k_vertical * (soil.shear_modulus or _DEFAULT_SHEAR_MODULUS))
            zone = SizeZone((left, bottom), (right, top), thickness / resolution.through_layer, growth=2 * GROWTH)
            layers.append(_Layer(relative_time, k_vertical, zone))

    longest_time = max((layer.relative_time for layer in layers), default=0.0)
    slow = [layer for layer in layers if layer.relative_time > longest_time / _SLOW_RATIO]
    zones = [_shared_zone(layer, slow) for layer in slow]
    count = sum(np.prod(np.subtract(zone.high, zone.low)) / (UNIT_TRIANGLE_AREA * zone.size**2) for zone in zones)
    coarsening = max(1, math.sqrt(count / resolution.most_in_layers))
    return [zone._replace(size=zone.size * coarsening) for zone in zones]


def _shared_zone(layer: _Layer, slow_layers: list[_Layer]) -> SizeZone:
    """Return a layer's zone, with elements sized for the combined thickness of the layers that drain with it."""
    k, zone = layer.permeability, layer.zone
    sizes = []
    for other in slow_layers:  # the layer itself is among these
        is_similar = k / _SIMILAR_PERMEABILITY < other.permeability < _SIMILAR_PERMEABILITY * k
        touches = other.zone.low[1] <= zone.high[1] and other.zone.high[1] >= zone.low[1]
        if is_similar and touches:
            sizes.append(other.zone.size)
    return zone._replace(size=min(sum(sizes), _MAX_SHARED_COARSENING * zone.size))


def drained_face_zones(section: Section, far_size: float, other_zones: list[SizeZone]) -> list[SizeZone]:
    """Return zones of elements that are thinner than the ground that drains during the shortest stage.

    In a time t the ground drains to a depth of about sqrt(c_v t), where c_v = k E_oed / gamma_w. If the shortest stage
    needs too many elements, the next shortest is tried. A face gets no zone where `far_size` and `other_zones` already
    make the elements smaller than that depth.
    """
    case = section.case
    durations = {stage.duration for stage in case.sequence if isinstance(stage, Consolidation) and stage.duration}
    if not durations or case.ground.water_table is None:
        return []
    _, bottom, _, top = section.meshed_area.bounds
    water_table = level_line(case.ground.water_table, section.left, section.right)
    below_water = shapely.Polygon([*water_table, (section.right, bottom - 1), (section.left, bottom - 1)])
    below_water = shapely.make_valid(below_water)
    layers = []  # the saturated shape and the soil of each layer that does not drain freely
    for number, layer in enumerate(section.layers, 1):
        shape = section.shapes[f"layer.{number}"].intersection(below_water)
        soil = case.materials[layer.material]
        if shape.area and not soil.free_draining:
            layers.append((shape, soil))
    faces = _drained_faces(section, [shape for shape, _ in layers])
    if faces is None:
        return []

    resolution = _YIELDING if case.yields else _ELASTIC
    for duration in sorted(durations):
        zones: list[SizeZone] = []
        count = 0.0
        for shape, soil in layers:
            E_oed = soil.constrained_modulus(_BUOYANT_UNIT_WEIGHT * (top - shape.centroid.y))
            c_v = soil.conductivity[1] * E_oed / case.water.unit_weight
            drained_depth = math.sqrt(c_v * duration)
            size = _SIZE_OVER_DRAINED_DEPTH * drained_depth
            for face in shapely.get_parts(faces.intersection(shape.buffer(1e-5))):
                if not face.length > size > 0:
                    continue
                points = shapely.get_coordinates(face.simplify(1e-4))
                middle = points.mean(axis=0)
                present_size = min([far_size, *(zone.size_at(middle) for zone in other_zones)])
                if drained_depth < present_size:
                    count += face.length / (size * _FACE_GROWTH * UNIT_TRIANGLE_AREA)
                    zones += zones_along_polyline(points, size, _FACE_GROWTH)
        if count <= resolution.most_at_faces:
            return zones
    return []


def _drained_faces(section: Section, saturated_layers: list[shapely.Geometry]) -> shapely.Geometry | None:
    """Return the loaded part of the outline of the given layers, without the model's sides and an impermeable base."""
    faces = shapely.union_all(saturated_layers, grid_size=1e-6).boundary
    if faces is None:
        return None
    if "base" not in section.case.ground.drained:
        base = section.lines[f"layer.{len(section.layers)}"]
        faces = faces.difference(base.buffer(1e-4))
    _, bottom, _, top = section.meshed_area.bounds
    left, right = _loaded_range(section)
    left = max(left, section.left + 1e-3)  # a millimetre inside, which leaves out the model's sides
    right = min(right, section.right - 1e-3)
    return faces.intersection(shapely.box(left, bottom - 1, right, top))
