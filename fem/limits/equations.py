"""The equations of equilibrium B x = f, which both bounds share in form, and the rows that structures add to them.

The variables x are stresses and forces. Each corner of a triangle has three: the mean compression p,
s1 = (sxx - syy) / 2 and s2 = sxy, with tension positive in the last two. Each point of a contact has a normal
compression and a shear traction. Every other variable is a force or a moment between two limits.

The two bounds differ only in the soil's own rows, which a `SoilRows` gives.
"""

from dataclasses import dataclass
from typing import NamedTuple, Protocol

import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse

from fem.arrays import Floats, Ints
from fem.limits.body import STILL, Body, Contacts
from fem.limits.strength import CoulombLimit

# The stress tensor, with tension positive, for a unit of each of p, s1 and s2.
UNIT_STRESSES = np.array([[[-1, 0], [0, -1]], [[1, 0], [0, -1]], [[0, 1], [1, 0]]], float)
LINE_MASS = np.array([[2, 1], [1, 2]]) / 6  # from the end values of a linear load, to the end forces on a unit length
ABSENT = -1  # a row or a variable that does not exist


class Points(NamedTuple):
    """Points that have a Coulomb strength, and their variables."""

    pressure: Ints
    shear: Ints  # (n, 2) in the soil, and (n, 1) on a plane; ABSENT on a smooth plane
    strength: CoulombLimit

    @property
    def on_plane(self) -> bool:
        """Whether these are points of contacts, and not of the soil."""
        return self.shear.shape[1] == 1

    def values(self, x: Floats) -> tuple[Floats, Floats]:
        """Return the pressure, and the size of the shear, from a vector with a value for each variable."""
        padded = np.append(x, 0.0)
        return padded[self.pressure], np.linalg.norm(padded[self.shear], axis=1)


class Equations:
    """Collects the rows and the variables of B x = f."""

    def __init__(self) -> None:
        self.row_count = 0
        self.limits: list[Floats] = []
        self.sizes: list[Floats] = []
        self._entries: list[tuple[Ints, Ints, Floats]] = []
        self._loads: list[tuple[Ints, Floats]] = []

    def rows(self, *shape: int) -> Ints:
        """Return the numbers of new rows."""
        numbers = self.row_count + np.arange(np.prod(shape, dtype=int)).reshape(shape)
        self.row_count += numbers.size
        return numbers

    def variables(
        self, shape: tuple[int, ...], least: ArrayLike = -np.inf, greatest: ArrayLike = np.inf, size: ArrayLike = 1.0
    ) -> Ints:
        """Return the numbers of new variables. `size` is a variable's usual size, over that of a stress."""
        first = sum(map(len, self.sizes))
        self.limits.append(np.column_stack([np.broadcast_to(limit, shape).ravel() for limit in (least, greatest)]))
        self.sizes.append(np.broadcast_to(size, shape).ravel())
        return first + np.arange(len(self.sizes[-1])).reshape(shape)

    def add(self, rows: Ints, variables: Ints, values: ArrayLike) -> None:
        """Add entries to B. The three arrays are broadcast together."""
        own_rows, columns, entries = (array.ravel() for array in np.broadcast_arrays(rows, variables, values))
        kept = (own_rows != ABSENT) & (columns != ABSENT) & (np.abs(entries) > 0)
        self._entries.append((own_rows[kept], columns[kept], entries[kept]))

    def load(self, rows: Ints, values: Floats) -> None:
        """Add to f. `values` has a first axis of two, for the fixed and the growing loads."""
        kept = rows.ravel() != ABSENT
        self._loads.append((rows.ravel()[kept], np.broadcast_to(values, (2, *rows.shape)).reshape(2, -1)[:, kept]))

    def matrix(self) -> sparse.csr_array:
        """Return B."""
        rows, columns, values = map(np.concatenate, zip(*self._entries, strict=True))
        return sparse.csr_array((values, (rows, columns)), shape=(self.row_count, sum(map(len, self.sizes))))

    def loads(self) -> Floats:
        """Return f, as (2, rows)."""
        rows, values = np.concatenate([rows for rows, _ in self._loads]), np.hstack([v for _, v in self._loads])
        return np.array([np.bincount(rows, part, self.row_count) for part in values])


class SoilRows(Protocol):
    """The soil's rows in one of the two bounds. A traction on a side is known by its values at a few points."""

    is_static: bool  # whether the limits must hold all along a structure, as they must in the lower bound
    from_ends: Floats  # (points, 2): from the end values of a linear function, to its values at the points
    to_ends: Floats  # (points, 2): from a traction at the points, to the end forces on a unit length
    stress: Ints  # (triangles, 3 corners, 3): the variables
    strength: CoulombLimit  # (triangles, 3 corners)
    contacts: Contacts

    def on_sides(self, sides: Ints) -> tuple[Ints, Floats]:
        """Return the rows (n, points, 2) that a traction on these sides loads, and its weight (n, 1, 1) there."""


@dataclass(frozen=True)
class Program:
    """B x = f[FIXED] + load factor * f[GROWING], with the limits on x."""

    matrix: sparse.csr_array
    loads: Floats
    soil: Points
    planes: Points
    plane_sides: Ints  # (contacts,): the side of each contact, whose points are consecutive among `planes`
    limits: Floats  # (variables, 2): the least and the greatest value of each
    sizes: Floats  # the usual size of each variable, over that of a stress


class _Traction(NamedTuple):
    """Variables (n, points) that push on the soil in a `direction` (n, 2), and on what it bears on in the other."""

    variables: Ints
    direction: Floats


def assemble(body: Body, equations: Equations, soil: SoilRows) -> Program:
    """Return the program of one bound, whose soil's rows are already in the `equations`."""
    structure_rows = np.append(equations.rows(body.forces.shape[1]), ABSENT)
    assert STILL == -1, "the last entry stands for an unknown that is still"
    equations.load(structure_rows[:-1], body.forces)
    loaded = np.flatnonzero(body.traction.any(axis=(0, 2, 3)))
    rows, weights = soil.on_sides(loaded)
    equations.load(rows, weights * (soil.from_ends @ body.traction[:, loaded]))
    normal, shear = _add_contacts(body, equations, soil, structure_rows)
    moments = _add_beams(body, equations, structure_rows)
    if soil.is_static:
        _limit_moments_inside(body, equations, soil.contacts, moments, normal)
    _add_bars(body, equations, soil, structure_rows)
    links, span = body.links, float(np.ptp(body.corners[..., 1]))
    tension = equations.variables((len(links.dofs),), links.limits[:, 0], links.limits[:, 1], size=0.1 * span)
    equations.add(structure_rows[links.dofs], tension[:, None], links.shares)
    stress, plane_strength = soil.stress.reshape(-1, 3), soil.contacts.strength.averaged(soil.from_ends).flat()
    return Program(
        equations.matrix(),
        equations.loads(),
        Points(stress[:, 0], stress[:, 1:], soil.strength.flat()),
        Points(normal.variables.ravel(), shear.variables.reshape(-1, 1), plane_strength),
        soil.contacts.sides,
        np.vstack(equations.limits),
        np.concatenate(equations.sizes),
    )


def _add_contacts(
    body: Body, equations: Equations, soil: SoilRows, structure_rows: Ints
) -> tuple[_Traction, _Traction]:
    """Add the normal and the shear tractions of the contacts, and return them."""
    contacts, points = soil.contacts, len(soil.from_ends)
    directions = (-body.normals[contacts.sides], body.tangents[contacts.sides])
    on_soil = contacts.facing >= 0
    rows, weights = soil.on_sides(contacts.sides)
    facing_rows, _ = soil.on_sides(contacts.facing[on_soil])
    lengths = body.lengths[contacts.sides][:, None, None, None]
    tractions = []
    for grips, direction in zip(contacts.grips.T, directions, strict=True):
        variables = np.full((len(grips), points), ABSENT)
        variables[grips] = equations.variables((int(grips.sum()), points))
        push = weights * direction[:, None]
        equations.add(rows, variables[..., None], -push)
        equations.add(facing_rows[:, ::-1], variables[on_soil, :, None], push[on_soil])
        on_ends = lengths * soil.to_ends[:, :, None] * direction[:, None, None]
        equations.add(structure_rows[contacts.dofs][:, None], variables[..., None, None], on_ends)
        tractions.append(_Traction(variables, direction))
    return tractions[0], tractions[1]


def _beam_axes(body: Body) -> tuple[Floats, Floats, Floats]:
    """Return each beam's length, its unit tangent, and its unit normal to the left."""
    chord = body.beams.ends[:, 1] - body.beams.ends[:, 0]
    length = np.hypot(*chord.T)
    tangent = chord / length[:, None]
    return length, tangent, tangent[:, ::-1] * [-1, 1]


def _add_beams(body: Body, equations: Equations, structure_rows: Ints) -> Ints:
    """Add each beam's mean tension and its two end moments, and return the moments. They sag when positive."""
    beams, (length, tangent, left) = body.beams, _beam_axes(body)
    rows, span = structure_rows[beams.dofs], float(np.ptp(body.corners[..., 1]))
    sign = np.array([-1.0, 1.0])  # at the start, and at the end
    tension = equations.variables((len(length),), size=0.1 * span)
    equations.add(rows[..., :2], tension[:, None, None], sign[:, None] * tangent[:, None])
    capacity = beams.plastic_moment[:, None]
    moments = equations.variables((len(length), 2), -capacity, capacity, size=0.01 * span**2)
    equations.add(rows[..., 2], moments, sign)
    shear = -np.multiply.outer(sign, sign)[:, :, None] * (left / length[:, None])[:, None, None]
    equations.add(rows[:, None, :, :2], moments[..., None, None], shear)
    equations.load(rows[..., :2], length[:, None, None] * (LINE_MASS @ beams.loads))
    return moments


def _limit_moments_inside(
    body: Body, equations: Equations, contacts: Contacts, moments: Ints, normal: _Traction
) -> None:
    """Limit the two inner Bezier values of each beam's cubic moment, which then stays within its limit throughout.

    Under a load q to the left, the first is (2 M0 + M1) / 3 - L^2 (2 q0 + q1) / 18, and the second is alike.
    """
    beams, (length, _, left) = body.beams, _beam_axes(body)
    limited = np.flatnonzero(np.isfinite(beams.plastic_moment))
    rows = np.full((len(length), 2), ABSENT)
    rows[limited] = equations.rows(len(limited), 2)
    capacity = beams.plastic_moment[limited, None]
    size = 0.01 * float(np.ptp(body.corners[..., 1])) ** 2
    equations.add(rows[limited], equations.variables((len(limited), 2), -capacity, capacity, size), 1.0)
    equations.add(rows[:, :, None], moments[:, None], -2 * LINE_MASS)
    sag = length[:, None, None] ** 2 * LINE_MASS / 3
    equations.load(rows, -np.einsum("nij,lnjd,nd->lni", sag, beams.loads, left))
    touching = np.flatnonzero(contacts.beam >= 0)
    beam = contacts.beam[touching]
    leftward = -np.einsum("nd,nd->n", normal.direction[touching], left[beam])  # the soil's push on the beam
    # Soil on the left of a beam pushes it to the right, and that soil's side runs the same way as the beam.
    variables = np.where(leftward[:, None] < 0, normal.variables[touching], normal.variables[touching, ::-1])
    equations.add(rows[beam][:, :, None], variables[:, None], sag[beam] * leftward[:, None, None])


def _add_bars(body: Body, equations: Equations, soil: SoilRows, structure_rows: Ints) -> None:
    """Add each bar's mean tension, and the skin friction with which it drags the soil along its side."""
    bars, points = body.bars, len(soil.from_ends)
    length, rows = body.lengths[bars.sides], structure_rows[bars.dofs]
    least, greatest, size = *bars.limits.T, 0.1 * float(np.ptp(body.corners[..., 1]))
    tension = equations.variables((len(length),), least, greatest, size)
    equations.add(rows, tension[:, None], bars.sense[:, None] * [-1, 1])
    friction = equations.variables((len(length), points), -bars.bond[:, None], bars.bond[:, None])
    soil_rows, weights = soil.on_sides(bars.sides)
    equations.add(soil_rows, friction[..., None], -weights * body.tangents[bars.sides][:, None])
    equations.add(rows[:, None], friction[..., None], (bars.sense * length)[:, None, None] * soil.to_ends)
    if soil.is_static:
        # The tension is quadratic, with the slope q. Its three Bezier values differ from its mean by L q times these.
        offsets = np.array([[-2, -1], [1, -1], [1, 2]]) / 6
        inner_rows = equations.rows(len(length), 3)
        equations.add(inner_rows, equations.variables((len(length), 3), least[:, None], greatest[:, None], size), 1.0)
        equations.add(inner_rows, tension[:, None], -1.0)
        equations.add(inner_rows[..., None], friction[:, None], -length[:, None, None] * offsets)
