"""The rigid-plastic body whose bounds are sought: triangles of soil, their loads, and the structures on them.

A side is one edge of one triangle, numbered 3 * triangle + edge. It runs from corner `edge` to the next corner,
anticlockwise. Every load has a first axis of two: the part that is fixed, and the part that grows with a load factor.

Structures have unknowns of their own, which are velocities and rates of rotation. The unknown STILL does not move.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from fem.arrays import Bools, Floats, Ints
from fem.limits.strength import CoulombLimit
from fem.triangle import SIDES

FIXED, GROWING = 0, 1
STILL = -1


class Contacts(NamedTuple):
    """Sides of the soil that bear on other soil, on a structure, or on a support."""

    sides: Ints
    facing: Ints  # the side of the soil on which each bears, or -1
    dofs: Ints  # (n, 2 ends, 2): (vx, vy) of the structure at the side's ends
    beam: Ints  # the beam on which each bears, or -1
    grips: Bools  # (n, 2): whether it carries a normal traction, and a shear traction
    strength: CoulombLimit  # (n, 2 ends)


class Beams(NamedTuple):
    """Straight pieces of plates and linings. Their thrust has no limit."""

    ends: Floats  # (n, 2 ends, 2)
    dofs: Ints  # (n, 2 ends, 3): (vx, vy, rotation)
    plastic_moment: Floats  # kNm/m; infinite if there is none
    loads: Floats  # (2, n, 2 ends, 2): kPa along x and y, linear between the ends


class Bars(NamedTuple):
    """Pieces of bonded bolts and anchors. Each lies along a side of the soil, and moves along itself."""

    sides: Ints
    dofs: Ints  # (n, 2 ends)
    sense: Floats  # 1 where the unknowns are velocities in the side's direction, and -1 where they are against it
    limits: Floats  # (n, 2): the least and the greatest tension, in kN/m
    bond: Floats  # the greatest skin friction, in kPa


class Links(NamedTuple):
    """Props, tendons and joints: single forces between a structure's unknowns."""

    dofs: Ints  # (n, any number)
    shares: Floats  # (n, that number): the link's stretch per unit of each unknown
    limits: Floats  # (n, 2): the least and the greatest tension, in kN/m


@dataclass(frozen=True)
class Body:
    """All that the two bounds need. Units are kN, m and kPa."""

    corners: Floats  # (triangles, 3, 2)
    across: Ints  # the side that faces each side, or -1
    soil: Ints  # a number for each triangle; the velocity may jump between triangles whose numbers differ
    strength: CoulombLimit  # (triangles, 3 corners)
    body_force: Floats  # (2, triangles, 2), in kN/m3
    traction: Floats  # (2, sides, 2 ends, 2), in kPa
    contacts: Contacts
    beams: Beams
    bars: Bars
    links: Links
    forces: Floats  # (2, unknowns of the structures), in kN/m

    @cached_property
    def chords(self) -> Floats:
        """The vector along each side, from its start to its end."""
        return (np.roll(self.corners, -1, axis=1) - self.corners).reshape(-1, 2)

    @cached_property
    def lengths(self) -> Floats:
        """The length of each side."""
        return np.hypot(*self.chords.T)

    @cached_property
    def tangents(self) -> Floats:
        """The unit vector along each side."""
        return self.chords / self.lengths[:, None]

    @cached_property
    def normals(self) -> Floats:
        """The outward unit normal of each side."""
        return self.tangents[:, ::-1] * [1, -1]

    @cached_property
    def areas(self) -> Floats:
        """The area of each triangle."""
        first, second = self.chords[0::SIDES], self.chords[1::SIDES]
        return (first[:, 0] * second[:, 1] - first[:, 1] * second[:, 0]) / 2

    @cached_property
    def gradients(self) -> Floats:
        """The gradient (triangles, 3 corners, 2) of the linear function that is 1 at one corner and 0 at the others."""
        opposite = np.roll((self.normals * self.lengths[:, None]).reshape(-1, SIDES, 2), -1, axis=1)
        return -opposite / (2 * self.areas[:, None, None])

    @cached_property
    def is_joined(self) -> Bools:
        """The sides at which the soil runs on into the next triangle, with no contact between them."""
        has_contact = np.zeros(len(self.across), bool)
        has_contact[self.contacts.sides] = True
        return (self.across >= 0) & ~has_contact & ~has_contact[self.across]


def end_corners(sides: Ints) -> Ints:
    """Return the corners (n, 2) at the start and the end of these sides, numbered 3 * triangle + corner."""
    return np.column_stack([sides, sides - sides % SIDES + (sides + 1) % SIDES])
