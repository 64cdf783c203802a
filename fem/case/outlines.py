"""The outlines of tunnels, drifts, embankments and trenches, from the dimensions in their tables.

A drift is a part of a tunnel's face that is dug on its own. Coordinates are in m, with y pointing up.
"""

import math
from itertools import pairwise

import numpy as np
import shapely
from shapely import Polygon, union_all

from fem.arrays import Floats
from fem.case.arcs import OutlineSegment, pieces_of, polygon_of
from fem.case.earthworks import Embankment, Trench
from fem.case.tunnels import Drift, Tunnel

_JOINT_CLEARANCE = 2  # degrees: a ring's quarter point is left out this near to a joint, to avoid a tiny element
_DRIFT_CHORD_ANGLE = 10  # degrees: the most that one straight chord replaces of an arc in a drift's outline
_ALONG_EDGE = 1e-3  # of the tunnel's perimeter: a segment that stays this near to the edge runs along it
_SNAP_TO_CORNER = 1e-3  # m: the end of a partition this near to a corner is moved onto it, to avoid a tiny element
_SNAP_TO_ARC = 1e-4  # m: more than the gap between an arc and the chords of the tunnel's polygon
_CHORDS_FOR_SNAPPING = 360  # in an arc, as in the tunnel's polygon


def tunnel_outline(tunnel: Tunnel) -> list[OutlineSegment]:
    """Return a tunnel's edge as lines and arcs, anticlockwise. A piece ends wherever the lining needs a node."""
    if tunnel.outline:
        return pieces_of(tunnel.outline)
    if tunnel.shape == "box":
        return _box_outline(tunnel)
    if tunnel.shape == "circle":
        return _circle_outline(tunnel)
    return _arch_outline(tunnel)


def _box_outline(tunnel: Tunnel) -> list[OutlineSegment]:
    """Return the sides of a box, with its floor and roof divided at each column."""
    x, y = tunnel.centre
    half_width = (tunnel.width or 0) / 2
    half_height = (tunnel.height or 0) / 2
    offsets = [-half_width, *sorted(column.x for column in tunnel.columns), half_width]
    floor = [(x + offset, y - half_height) for offset in offsets]
    roof = [(x + offset, y + half_height) for offset in reversed(offsets)]
    return [OutlineSegment(start, end) for start, end in pairwise([*floor, *roof, floor[0]])]


def _circle_outline(tunnel: Tunnel) -> list[OutlineSegment]:
    """Return the arcs of a circle, divided at the lining's joints and at the crown, invert and springlines."""
    joints = tunnel.lining.joints.angles if tunnel.lining and tunnel.lining.joints else []
    angles = [joint % 360 for joint in joints]
    for quarter in (0, 90, 180, 270):
        separations = [abs((quarter - joint + 180) % 360 - 180) for joint in joints]
        if all(separation > _JOINT_CLEARANCE for separation in separations):
            angles.append(quarter)
    angles.sort()
    return _arcs(tunnel, [*angles, angles[0] + 360])


def _arch_outline(tunnel: Tunnel) -> list[OutlineSegment]:
    """Return an arch's semicircular vault, followed by its left leg, its floor and its right leg."""
    x, y = tunnel.centre
    radius = tunnel.radius or 0
    floor = y - (tunnel.legs or 0)
    corners = [(x - radius, y), (x - radius, floor), (x + radius, floor), (x + radius, y)]
    legs_and_floor = [OutlineSegment(start, end) for start, end in pairwise(corners) if start != end]
    return _arcs(tunnel, [0, 90, 180]) + legs_and_floor


def _arcs(tunnel: Tunnel, angles: list[float]) -> list[OutlineSegment]:
    """Return the arcs of a tunnel's radius between successive angles, in degrees anticlockwise from the x axis."""
    x, y = tunnel.centre
    radius = tunnel.radius or 0
    points = [(x + radius * math.cos(angle), y + radius * math.sin(angle)) for angle in map(math.radians, angles)]
    return [OutlineSegment(start, end, tunnel.centre) for start, end in pairwise(points)]


def tunnel_polygon(tunnel: Tunnel) -> Polygon:
    """Return a tunnel's cross-section as a polygon, with each arc replaced by short chords."""
    return polygon_of(tunnel_outline(tunnel))


def drift_polygon(drift: Drift, tunnel: Polygon) -> Polygon:
    """Return the area that a drift claims, before it is trimmed to the tunnel's polygon and to the earlier drifts."""
    if drift.outline:
        corners = []
        for piece in pieces_of(drift.outline):
            turn = piece.length / math.dist(piece.start, piece.centre) if piece.centre else 0
            chords = max(math.ceil(math.degrees(turn) / _DRIFT_CHORD_ANGLE), 1)
            corners.append(piece.at(np.arange(chords) / chords))
        return Polygon(np.vstack(corners))
    left, bottom, right, top = tunnel.bounds
    floor = bottom - 1 if drift.above is None else drift.above
    return shapely.box(left - 1, floor, right + 1, max(top, floor) + 1)


def partition_segments(tunnel: Tunnel, lines: shapely.Geometry) -> list[Floats]:
    """Return the segments of a drift's boundary `lines` that cross the tunnel's face, each as its two ends (2, 2).

    Segments that run along the tunnel's edge are left out. An end that reaches the edge is put exactly on it.
    """
    edge = tunnel_polygon(tunnel).exterior
    pieces = tunnel_outline(tunnel)
    segments = []
    for line in shapely.get_parts(lines):
        for start, end in pairwise(shapely.get_coordinates(line)):
            ends_and_middle = shapely.points([start, end, (start + end) / 2])
            if shapely.distance(ends_and_middle, edge).max() > _ALONG_EDGE * edge.length:
                segments.append(np.array([_snapped_to_outline(start, pieces), _snapped_to_outline(end, pieces)]))
    return segments


def _snapped_to_outline(point: Floats, pieces: list[OutlineSegment]) -> Floats:
    """Return a point moved onto the corner or the true arc of an outline that it almost touches, or else unmoved."""
    for piece in pieces:
        if math.dist(point, piece.start) < _SNAP_TO_CORNER:
            return np.array(piece.start)
    for piece in pieces:
        if piece.centre is None:
            continue
        chords = shapely.LineString(piece.at(np.linspace(0, 1, _CHORDS_FOR_SNAPPING + 1)))
        if shapely.dwithin(chords, shapely.Point(point), _SNAP_TO_ARC):
            radius = math.dist(piece.start, piece.centre)
            return piece.centre + (point - piece.centre) * radius / math.dist(point, piece.centre)
    return point


def embankment_polygon(fill: Embankment, base: float, floor: float) -> Polygon:
    """Return the outline of an embankment with its berms.

    `base` is the elevation of the natural ground at the embankment's axis. The faces are extended down to the elevation
    `floor`, so that uneven ground can trim them.
    """

    def trapezium(top: float, half_widths: Floats, slopes: Floats) -> Polygon:
        """Return the shape from `floor` up to the elevation `top`. The arrays hold [left, right] values at the top."""
        top_left, top_right = half_widths
        floor_left, floor_right = half_widths + slopes * (top - floor)
        x = fill.centre
        return Polygon([(x - floor_left, floor), (x + floor_right, floor), (x + top_right, top), (x - top_left, top)])

    slopes = np.array(fill.slopes)
    top = base + fill.height
    half_widths = np.full(2, fill.crest_width / 2)
    shapes = [trapezium(top, half_widths, slopes)]
    berms = [berm for berm in fill.berms if berm.width]
    for berm in sorted(berms, key=lambda berm: -berm.height):
        has_berm = np.array([berm.side != "right", berm.side != "left"])
        half_widths = half_widths + slopes * (top - base - berm.height) + np.where(has_berm, berm.width, 0.0)
        if berm.slope is not None:
            slopes = np.where(has_berm, berm.slope, slopes)
        top = base + berm.height
        shapes.append(trapezium(top, half_widths, slopes))
    return union_all(shapes)


def trench_polygon(trench: Trench, level: float, top: float) -> Polygon:
    """Return the outline of a trench.

    `level` is the elevation of the surface at the trench's axis. The faces are extended up to the elevation `top`, so
    that an uneven surface can trim them.
    """
    inclination = math.radians(trench.inclination)
    half_width = trench.width / 2 / math.cos(inclination)  # measured horizontally
    bottom = level - trench.depth
    x_bottom = trench.centre + (level - bottom) * math.tan(inclination)
    x_top = trench.centre + (level - top) * math.tan(inclination)
    bottom_corners = [(x_bottom - half_width, bottom), (x_bottom + half_width, bottom)]
    top_corners = [(x_top + half_width, top), (x_top - half_width, top)]
    return Polygon(bottom_corners + top_corners)
