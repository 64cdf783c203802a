"""The audit of a plate (a wall or a slab): its pressures and supports, against its reported thrust, shear and moment.

With r a point of the plate, t its direction, l the normal to its left and q the load on it, the force F and the couple
C that the plate beyond r applies to the plate before r are

    F = -thrust t + shear l = F0 - integral(q ds)
    C = -moment = C0 - (r - r0) x F - integral((r - r0) x q ds)

The integrals start at the plate's first point r0. If that end is free, F0 and C0 are zero. Beyond a joint, whose force
is not reported, F0 and C0 are the values that best fit the reported forces.

Vectors in the plane are complex numbers here, x + iy, so multiplying by i turns a vector to the left. Forces are per
metre. A *station* is a point that has a row in the stage's "plates" table. Each element has four: its two ends and its
two Gauss points.
"""

import math

import numpy as np
import shapely
from numpy.lib.stride_tricks import sliding_window_view

from fem.arrays import Bools, Complexes, Floats, Table
from fem.audit.balance import Balance, NotAudited
from fem.audit.outline import Outline
from fem.audit.ponds import PondLevels
from fem.audit.site import ON_LINE, Site
from fem.case.table import Point
from fem.case.walls import Plate, Prop
from fem.results import StageResult

LIMIT = 0.03  # the greatest imbalance that passes, as a share of the plate's greatest force or moment
_STATIONS = np.array([0, (3 - math.sqrt(3)) / 6, (3 + math.sqrt(3)) / 6, 1])  # as shares of an element's length
# Row i integrates the cubic through the four stations, from the element's start to station i.
_INTEGRALS = _STATIONS[:, None] ** np.arange(1, 5) / np.arange(1, 5) @ np.linalg.inv(np.vander(_STATIONS, 4, True))
_GAUSS = np.array([False, True, True, False])  # the Gauss points, at which the reported forces are most accurate
_PERSISTS = 4  # an imbalance counts if it is found at this many Gauss points in a row
_OFF_FACE = 0.01  # m: the free water on a face is sought this far in front of the face
_LOAD_PIECES = 50  # a pressure on the plate is split into this many point forces on each element
# An imbalance counts against the greatest force, and against the greatest moment. So that a plate which hardly bends is
# not judged on rounding, each has a least value.
_LEAST_FORCE = 0.02  # of all the load on both faces
_LEAST_ARM = 0.05  # of the plate's length; the least moment is this arm times the greatest force
# To find on which side of its wall a prop stands, the ground is tested this far to each side, in m, at these depths.
_BESIDE_PROP = 0.05
_BELOW_PROP = (0.01, 0.5, 1.5)


def cross(arm: Complexes, force: Complexes | complex) -> Floats:
    """Return the anticlockwise moment of a force that acts at the end of an arm."""
    return (arm.conj() * force).imag


def prop_direction(site: Site, prop: Prop) -> complex:
    """Return the unit vector from a prop's plate toward its far end.

    A prop without a far end is level. It points to the side of the wall that is excavated, or that has no ground.
    """
    if prop.to:
        span = complex(*prop.to) - complex(*prop.at)
        return span / abs(span)
    if not site.shapes:
        raise NotAudited(f'the results do not give the direction of "{prop.name}" in a mesh file')
    openings = [name for name, part in site.case.parts.items() if part.opens and name in site.shapes]
    layers = [name for name in site.shapes if name.startswith("layer.")]
    for depth in _BELOW_PROP:
        left_and_right = np.array([[-_BESIDE_PROP, -depth], [_BESIDE_PROP, -depth]]) + prop.at
        for is_open in (site.touches(openings, left_and_right), ~site.touches(layers, left_and_right)):
            if is_open.sum() == 1:
                return 1.0 if is_open[1] else -1.0
    raise NotAudited(f'the results do not give the direction of "{prop.name}"')


def seismic_factor(site: Site, outline: Outline, y: Floats) -> Complexes:
    """Return the pseudo-static earthquake force on a unit of weight at the elevations `y`, as kh - i kv."""
    factor = np.zeros(y.shape, complex)
    node_y = outline.fields.points[:, 1]
    surface_y = node_y[outline.nodes[outline.normals[:, 1] > 0]]
    for earthquake in site.standing.pseudo_static:
        foot, crest = earthquake.y or (surface_y.min(), surface_y.max())
        if crest - foot <= ON_LINE:  # under level ground, the amplification grows from the model's base
            foot = node_y.min()
        amplification = np.interp(y, [foot, crest], [1, earthquake.amplification])
        factor += complex(earthquake.kh, -earthquake.kv) * amplification
    return factor


class PlateBody:
    """One plate as a free body. Its arrays have a row for each element, and a column for each station.

    Attributes
    ----------
    rows
        The plate's rows of the stage's table.
    r, length, tangent
        The position of each station, and the length and the unit direction t of each element.
    force
        The reported force F, in kN/m.
    from_soil, from_outside
        The load q in kPa, in two parts. The first acts on the faces that touch soil, so it is internal to the model.
        The second is the free water on the other faces, the plate's weight, and any pseudo-static force.
    gross_load
        The sum of the sizes of all the pressures on both faces, whatever their directions, in kN/m.
    """

    def __init__(
        self, site: Site, plate: Plate, rows: Table, result: StageResult, outline: Outline, ponds: PondLevels
    ) -> None:
        self.site = site
        self.plate = plate
        self.result = result
        self.outline = outline
        self.rows = {name: column.reshape(-1, len(_STATIONS)) for name, column in rows.items()}
        self.r = self.rows["x [m]"] + 1j * self.rows["y [m]"]
        chord = self.r[:, -1:] - self.r[:, :1]
        self.length = np.abs(chord)
        self.tangent = chord / self.length
        self.force = (-self.rows["thrust [kN/m]"] + 1j * self.rows["shear [kN/m]"]) * self.tangent
        self.from_soil = np.zeros(self.r.shape, complex)
        self.from_outside = np.zeros(self.r.shape, complex)
        self.gross_load = 0.0
        for face in ("left", "right"):
            self._add_face_load(face, ponds)
        self.from_outside += plate.weight * (seismic_factor(site, outline, self.r.imag) - 1j)

    def _add_face_load(self, face: str, ponds: PondLevels) -> None:
        """Add the earth pressure, the friction and the water on the "left" or the "right" face to the plate's load.

        The free water on a watertight face is found by the audit itself, wherever its level is known.
        """
        sign = 1 if face == "left" else -1
        points = np.stack([self.r.real, self.r.imag], axis=2)
        starts, ends = points[:, 0], points[:, -1]
        if face == "right":  # the right of an element is the left of the reversed element
            starts, ends = ends, starts
        touches_soil = self.outline.has_soil_on_left(starts, ends)[:, None]
        outward = 1j * sign * self.tangent
        water = self.rows[f"{face} water [kPa]"]
        if self.plate.seals and not touches_soil.all():
            in_front = self.r.mean(axis=1) + _OFF_FACE * outward[:, 0]
            level = ponds.level_at(np.column_stack([in_front.real, in_front.imag]))[:, None]
            free_water = self.site.case.water.unit_weight * np.maximum(level - self.r.imag, 0)
            water = np.where(touches_soil | np.isnan(level), water, free_water)
        friction = sign * self.tangent * self.rows[f"{face} friction [kPa]"]
        load = -outward * (self.rows[f"{face} earth pressure [kPa]"] + water) - friction
        self.from_soil += np.where(touches_soil, load, 0)
        self.from_outside += np.where(touches_soil, 0, load)
        self.gross_load += float((self.length * np.abs(load)).mean(axis=1).sum())

    def integral(self, values: Complexes | Floats) -> Complexes:
        """Return the integral along the plate of values at its stations, from its first point to each station."""
        within_element = self.length * values @ _INTEGRALS.T
        element_totals = within_element[:, -1]
        before_element = np.cumsum(element_totals) - element_totals
        return within_element + before_element[:, None]

    def distance_of(self, point: Point) -> float:
        """Return the distance of a point along the plate from its first point, in m."""
        return float(shapely.LineString(self.plate.points).project(shapely.Point(point)))

    def applied_loads(self) -> tuple[Complexes, Complexes]:
        """Return the points and the forces of the case's loads on the plate. A pressure becomes many small forces."""
        standing = self.site.standing
        line_loads = [load for load in standing.line_loads if load.plate == self.plate.name]
        points = [np.array([complex(*load.at) for load in line_loads], complex)]
        forces = [np.array([complex(load.fx, load.fy) for load in line_loads], complex)]
        shares = (np.arange(_LOAD_PIECES) + 0.5) / _LOAD_PIECES
        for load in standing.loads:
            if load.boundary != self.plate.name:
                continue
            at = self.r[:, :1] + shares * self.length * self.tangent
            # A normal load presses on the left face. Any other acts downward, on each metre of plan.
            direction = -1j * (self.tangent if load.direction == "normal" else np.abs(self.tangent.real))
            points.append(at.ravel())
            forces.append((load.pressure_at(at.real) * direction * self.length / _LOAD_PIECES).ravel())
        return np.concatenate(points), np.concatenate(forces)

    def support_forces(self) -> list[tuple[Point, complex]]:
        """Return the point of each prop and anchor on the plate, with the force that it applies there, in kN/m."""
        standing = self.site.standing
        summary = self.result.summary
        supports = []
        for prop in standing.props:  # a prop's force is positive in compression, so it pushes its ends apart
            if prop.plate == self.plate.name:
                supports.append((prop.at, -summary["props"][prop.name]["force"] * prop_direction(self.site, prop)))
            elif prop.to and self.plate.holds(prop.to):
                supports.append((prop.to, summary["props"][prop.name]["force"] * prop_direction(self.site, prop)))
        for anchor in standing.anchors:  # an anchor's force is positive in tension, so it pulls toward its grout
            if anchor.plate == self.plate.name:
                span = complex(*anchor.grout[1]) - complex(*anchor.at)
                supports.append((anchor.at, summary["anchors"][anchor.name]["force"] * span / abs(span)))
        return supports

    def joint_distances(self) -> Floats:
        """Return the distances along the plate, in m, at which it is held by a force that the results do not give.

        That is where it meets another plate, a bolt's head, or a side or the base of the model, or closes on itself.
        """
        standing = self.site.standing
        element_ends = self.r[:, [0, -1]].ravel()
        points = shapely.points(element_ends.real, element_ends.imag)
        others = [shapely.LineString(other.points) for other in standing.plates if other is not self.plate]
        on_other_plate = shapely.dwithin(np.array(others, object)[:, None], points, ON_LINE).any(axis=0)
        is_held = on_other_plate | self.on_boundary(element_ends)
        distances = list(self.rows["distance [m]"][:, [0, -1]].ravel()[is_held])
        distances += [self.distance_of(bolt.head) for bolt in standing.bolts if bolt.tied_to == self.plate.name]
        if self.plate.points[0] == self.plate.points[-1]:
            distances.append(0.0)
        return np.array(distances, float)

    def on_boundary(self, points: Complexes) -> Bools:
        """Return whether each point lies on a side or on the base of the model."""
        outline = self.outline
        x = outline.fields.points[:, 0]
        base_sides = (outline.normals[:, 1] < 0) & ~outline.in_hole
        base_vertices = outline.starts[base_sides] @ [1, 1j]
        on_base = np.abs(points[:, None] - base_vertices).min(axis=1, initial=np.inf) < ON_LINE
        return on_base | (points.real < x.min() + ON_LINE) | (points.real > x.max() - ON_LINE)

    def _resultants(self) -> tuple[Complexes, Floats]:
        """Return the force of all loads and supports up to each station, and its moment about the first point."""
        origin = self.r[0, 0]
        load = self.from_soil + self.from_outside
        points, forces = self.applied_loads()
        supports = self.support_forces()
        points = np.append(points, [complex(*point) for point, _ in supports])
        forces = np.append(forces, [force for _, force in supports])
        line = shapely.LineString(self.plate.points)
        point_distances = shapely.line_locate_point(line, shapely.points(points.real, points.imag))
        is_before_station = self.rows["distance [m]"][..., None] > point_distances
        force = self.integral(load) + is_before_station @ forces
        moment = self.integral(cross(self.r - origin, load)).real + is_before_station @ cross(points - origin, forces)
        return force, moment

    def balance(self) -> Balance:
        """Return how far the reported forces are from those that the pressures and the supports give."""
        arm = self.r - self.r[0, 0]
        load_force, load_moment = self._resultants()
        # These are F0 and C0 as each Gauss point implies them. They should be zero from a free end to the first joint,
        # and constant between two joints.
        F0 = (self.force + load_force)[:, _GAUSS].ravel()
        C0 = (cross(arm, self.force) - self.rows["moment [kNm/m]"] + load_moment)[:, _GAUSS].ravel()
        arm = arm[:, _GAUSS].ravel()
        distance = self.rows["distance [m]"][:, _GAUSS].ravel()
        joints_passed = np.searchsorted(np.sort(self.joint_distances()) - ON_LINE, distance)
        # Beyond each joint, the median is taken for that constant. What is left of F0 and C0 is the error.
        for count in np.unique(joints_passed[joints_passed > 0]):
            stretch = joints_passed == count
            F0[stretch] -= np.median(F0[stretch].real) + 1j * np.median(F0[stretch].imag)
            C0[stretch] -= np.median(C0[stretch] - cross(arm[stretch], F0[stretch]))
        force_error = _persistent_size(F0)
        moment_error = _persistent_size(C0 - cross(arm, F0))
        force_scale = max(np.abs(self.force).max(), _LEAST_FORCE * self.gross_load, 1e-3)
        moment_scale = max(np.abs(self.rows["moment [kNm/m]"]).max(), _LEAST_ARM * self.plate.length * force_scale)
        miss = max(force_error / force_scale, moment_error / moment_scale)
        return Balance(f'the pressures and supports of "{self.plate.name}", against its forces', float(miss), LIMIT)


def _persistent_size(errors: Complexes | Floats) -> float:
    """Return the greatest size that the errors keep over several Gauss points in a row.

    A load that jumps inside an element disturbs only that element, whereas a true imbalance goes on along the plate.
    """
    windows = sliding_window_view(np.abs(errors), min(_PERSISTS, len(errors)))
    return windows.min(axis=1).max()
