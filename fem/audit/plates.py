"""The statics of a plate: its pressures and supports against its reported thrust, shear and moment.

With r a point of the plate, t its direction, l the normal to its left and q the load on it, the force F and the couple
C that the plate beyond r applies to the plate before r are

    F = -thrust t + shear l = F0 - integral(q ds)
    C = -moment = C0 - (r - r0) x F - integral((r - r0) x q ds)

The integrals start at a free end, where F0 and C0 are zero. Beyond a joint, F0 and C0 are the values that best
fit the reported forces.
Vectors in the plane are complex numbers here.
"""

import math

import numpy as np
import shapely
from numpy.lib.stride_tricks import sliding_window_view

from fem.arrays import Complexes, Floats, Table
from fem.audit.balance import Balance, NotAudited
from fem.audit.outline import Outline
from fem.audit.ponds import Ponds
from fem.audit.site import ON_LINE, Site
from fem.case.table import Point
from fem.case.walls import Plate, Prop
from fem.results import StageResult

LIMIT = 0.03
_STATIONS = np.array([0, (3 - math.sqrt(3)) / 6, (3 + math.sqrt(3)) / 6, 1])  # of the table, along each element
# Row i integrates the cubic through the four stations, from the element's start to station i.
_INTEGRALS = _STATIONS[:, None] ** np.arange(1, 5) / np.arange(1, 5) @ np.linalg.inv(np.vander(_STATIONS, 4, True))
_INNER = np.array([False, True, True, False])  # the stations at which the reported forces are most accurate
_PERSISTS = 4  # a miss counts if it is found at this many of those stations in a row
_OFF_FACE = 0.01  # m: a face looks for its water from this far in front of itself
# A miss counts against the greatest force. That is taken as at least this share of all the load on both faces, and
# the greatest moment as at least this share of the plate's length times the greatest force.
_LEAST_FORCE, _LEAST_ARM = 0.02, 0.05


def cross(a: Complexes, b: Complexes | complex) -> Floats:
    """Return the anticlockwise moment of the force b at the arm a."""
    return (a.conj() * b).imag


def prop_direction(site: Site, prop: Prop) -> complex:
    """Return the unit vector from a prop's plate toward its far end."""
    if prop.to:
        span = complex(*prop.to) - complex(*prop.at)
        return span / abs(span)
    if not site.shapes:
        raise NotAudited(f'the results do not give the direction of "{prop.name}" in a mesh file')
    openings = [name for name, part in site.case.parts.items() if part.opens and name in site.shapes]
    layers = [name for name in site.shapes if name.startswith("layer.")]
    for drop in (0.01, 0.5, 1.5):
        beside = np.array([[-0.05, -drop], [0.05, -drop]]) + prop.at
        for is_open in (site.touches(openings, beside), ~site.touches(layers, beside)):
            if is_open.sum() == 1:
                return 1.0 if is_open[1] else -1.0
    raise NotAudited(f'the results do not give the direction of "{prop.name}"')


def seismic_factor(site: Site, outline: Outline, y: Floats) -> Complexes:
    """Return the pseudo-static force on a unit of weight at these elevations."""
    factor, surface = np.zeros(y.shape, complex), outline.fields.points[outline.nodes[outline.normals[:, 1] > 0], 1]
    for quake in site.standing.pseudo_static:
        low, high = quake.y or (surface.min(), surface.max())
        low = low if high - low > ON_LINE else outline.fields.points[:, 1].min()
        factor += complex(quake.kh, -quake.kv) * np.interp(y, [low, high], [1, quake.amplification])
    return factor


class PlateBody:
    """One plate as a free body. Its arrays have a row for each element, and a column for each station."""

    def __init__(self, site: Site, plate: Plate, rows: Table, result: StageResult, outline: Outline, ponds: Ponds):
        self.site, self.plate, self.result, self.outline = site, plate, result, outline
        self.rows = {name: column.reshape(-1, len(_STATIONS)) for name, column in rows.items()}
        self.r = self.rows["x [m]"] + 1j * self.rows["y [m]"]
        chord = self.r[:, -1:] - self.r[:, :1]
        self.length, self.tangent = np.abs(chord), chord / np.abs(chord)
        self.force = (-self.rows["thrust [kN/m]"] + 1j * self.rows["shear [kN/m]"]) * self.tangent
        self.from_soil, self.from_outside = np.zeros((2, *self.r.shape), complex)
        self.gross = 0.0  # all the load on both faces, whatever its direction
        for hand, sign in (("left", 1), ("right", -1)):
            self._load_face(hand, sign, ponds)
        self.from_outside += plate.weight * (seismic_factor(site, outline, self.r.imag) - 1j)

    def _load_face(self, hand: str, sign: int, ponds: Ponds) -> None:
        ends = np.stack([self.r.real, self.r.imag], axis=2)[:, [0, -1][::sign]]
        in_soil = self.outline.has_soil_on_left(ends[:, 0], ends[:, 1])[:, None]
        outward, water = 1j * sign * self.tangent, self.rows[f"{hand} water [kPa]"]
        if self.plate.seals and not in_soil.all():
            in_front = self.r.mean(axis=1) + _OFF_FACE * outward[:, 0]
            level = ponds.level_at(np.column_stack([in_front.real, in_front.imag]))[:, None]
            pond = self.site.case.water.unit_weight * np.maximum(level - self.r.imag, 0)
            water = np.where(in_soil | np.isnan(level), water, pond)
        friction = sign * self.tangent * self.rows[f"{hand} friction [kPa]"]
        load = -outward * (self.rows[f"{hand} earth pressure [kPa]"] + water) - friction
        self.from_soil += load * in_soil
        self.from_outside += load * ~in_soil
        self.gross += float((self.length * np.abs(load)).mean(axis=1).sum())

    def integral(self, values: Complexes | Floats) -> Complexes:
        """Return the integral of a load along the plate, from its first point to each station."""
        within = self.length * values @ _INTEGRALS.T
        return within + (np.cumsum(within[:, -1]) - within[:, -1])[:, None]

    def distance_of(self, point: Point) -> float:
        """Return how far along the plate a point lies."""
        return float(shapely.LineString(self.plate.points).project(shapely.Point(point)))

    def loads(self) -> tuple[Complexes, Complexes]:
        """Return the points and the forces of the loads on it. A pressure is split into many small forces."""
        standing, shares = self.site.standing, (np.arange(50) + 0.5) / 50
        on_it = [load for load in standing.line_loads if load.plate == self.plate.name]
        points = [np.array([complex(*load.at) for load in on_it], complex)]
        forces = [np.array([complex(load.fx, load.fy) for load in on_it], complex)]
        for load in (load for load in standing.loads if load.boundary == self.plate.name):
            at = self.r[:, :1] + shares * self.length * self.tangent
            way = -1j * (self.tangent if load.direction == "normal" else np.abs(self.tangent.real))
            points.append(at.ravel())
            forces.append((load.pressure_at(at.real) * way * self.length / len(shares)).ravel())
        return np.concatenate(points), np.concatenate(forces)

    def supports(self) -> list[tuple[Point, complex]]:
        """Return the point and the force per metre of each prop and anchor on it."""
        standing, summary, found = self.site.standing, self.result.summary, []
        for prop in standing.props:
            if prop.plate == self.plate.name:
                found.append((prop.at, -summary["props"][prop.name]["force"] * prop_direction(self.site, prop)))
            elif prop.to and self.plate.holds(prop.to):
                found.append((prop.to, summary["props"][prop.name]["force"] * prop_direction(self.site, prop)))
        for anchor in (anchor for anchor in standing.anchors if anchor.plate == self.plate.name):
            span = complex(*anchor.grout[1]) - complex(*anchor.at)
            found.append((anchor.at, summary["anchors"][anchor.name]["force"] * span / abs(span)))
        return found

    def held_stations(self) -> Floats:
        """Return the distances at which it meets another plate, a bolt's head, or a side or the base of the model."""
        standing = self.site.standing
        ends = self.r[:, [0, -1]].ravel()
        points = shapely.points(ends.real, ends.imag)
        others = [shapely.LineString(other.points) for other in standing.plates if other is not self.plate]
        held = shapely.dwithin(np.array(others, object)[:, None], points, ON_LINE).any(axis=0) | self.on_boundary(ends)
        heads = [self.distance_of(bolt.head) for bolt in standing.bolts if bolt.tied_to == self.plate.name]
        closed = [0.0] if self.plate.points[0] == self.plate.points[-1] else []
        return np.concatenate([self.rows["distance [m]"][:, [0, -1]].ravel()[held], heads, closed])

    def on_boundary(self, points: Complexes) -> np.ndarray:
        """Return the points that lie on a side or on the base of the model."""
        outline, x = self.outline, self.outline.fields.points[:, 0]
        base = (outline.normals[:, 1] < 0) & ~outline.in_hole
        corners = outline.starts[base] @ [1, 1j]
        on_base = np.abs(points[:, None] - corners).min(axis=1, initial=np.inf) < ON_LINE
        return on_base | (points.real < x.min() + ON_LINE) | (points.real > x.max() - ON_LINE)

    def balance(self) -> Balance:
        """Return how far the reported forces are from those that the pressures and supports give."""
        distance, r, load = self.rows["distance [m]"], self.r - self.r[0, 0], self.from_soil + self.from_outside
        total, turning = self.integral(load), self.integral(cross(r, load)).real
        points, forces = self.loads()
        supports = self.supports()
        points = np.append(points, [complex(*point) for point, _ in supports])
        forces = np.append(forces, [force for _, force in supports])
        line = shapely.LineString(self.plate.points)
        passed = distance[..., None] > shapely.line_locate_point(line, shapely.points(points.real, points.imag))
        total, turning = total + passed @ forces, turning + passed @ cross(points - self.r[0, 0], forces)
        # Both of these are constant along a stretch that is in balance, and zero from a free end.
        force = (self.force + total)[:, _INNER].ravel()
        couple = (cross(r, self.force) - self.rows["moment [kNm/m]"] + turning)[:, _INNER].ravel()
        arm, along, held = r[:, _INNER].ravel(), distance[:, _INNER].ravel(), np.sort(self.held_stations())
        stretch = np.searchsorted(held - ON_LINE, along)
        for own in (stretch == number for number in np.unique(stretch[stretch > 0])):
            force[own] -= np.median(force[own].real) + 1j * np.median(force[own].imag)
            couple[own] -= np.median(couple[own] - cross(arm[own], force[own]))
        # A load that jumps inside an element disturbs only that element. A true miss goes on along the plate.
        force, moment = (
            sliding_window_view(np.abs(values), min(_PERSISTS, len(values))).min(axis=1)
            for values in (force, couple - cross(arm, force))
        )
        force_scale = max(np.abs(self.force).max(), _LEAST_FORCE * self.gross, 1e-3)
        moment_scale = max(np.abs(self.rows["moment [kNm/m]"]).max(), _LEAST_ARM * self.plate.length * force_scale)
        miss = max(force.max() / force_scale, moment.max() / moment_scale)
        return Balance(f'the pressures and supports of "{self.plate.name}", against its forces', float(miss), LIMIT)
