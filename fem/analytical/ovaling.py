"""These formulas give the forces in a circular tunnel lining that the ground distorts into an oval.

The cause is an earthquake's shear strain in the free field (the ground as it would move with no tunnel in it), or the
release of unequal stresses by excavation. The lining is a thin elastic ring, deep in uniform elastic ground, in plane
strain. Forces are for one metre of tunnel, and thrust is the hoop force.
"""

from typing import NamedTuple

import numpy as np


class Ring(NamedTuple):
    """A circular lining and the elastic ground around it.

    Attributes
    ----------
    E
        The ground's Young's modulus, in kPa.
    nu
        The ground's Poisson's ratio.
    lining_E
        The lining's Young's modulus, in kPa.
    lining_nu
        The lining's Poisson's ratio.
    radius
        The radius r to the middle of the lining, in m.
    thickness
        The lining's thickness t, in m.
    inertia
        The lining's second moment of area I, in m4/m. The default is t^3 / 12; give less for a ring with joints.
    """

    E: float
    nu: float
    lining_E: float
    lining_nu: float
    radius: float
    thickness: float
    inertia: float | None = None

    @property
    def G(self) -> float:
        """The ground's shear modulus, E / (2 (1 + nu)), in kPa."""
        return self.E / (2 * (1 + self.nu))

    @property
    def EI(self) -> float:
        """The lining's bending stiffness in plane strain, lining_E I / (1 - lining_nu^2), in kNm2/m."""
        inertia = self.inertia or self.thickness**3 / 12
        return self.lining_E * inertia / (1 - self.lining_nu**2)

    @property
    def flexibility(self) -> float:
        """The flexibility ratio F = G r^3 / (3 EI): the ground's stiffness against ovaling over the lining's."""
        return self.G * self.radius**3 / (3 * self.EI)

    @property
    def compressibility(self) -> float:
        """The compressibility ratio C: the ground's stiffness against uniform compression over the lining's.

        C = 2 G r (1 - lining_nu^2) / (lining_E t (1 - 2 nu)).
        """
        return 2 * self.G * (1 - self.lining_nu**2) * self.radius / (self.lining_E * self.thickness * (1 - 2 * self.nu))


class Ovaling(NamedTuple):
    """The amplitudes of a lining's response to ovaling. Each changes sign four times around the ring.

    Attributes
    ----------
    thrust
        The greatest hoop force, in kN/m.
    moment
        The greatest bending moment, in kNm/m.
    shear
        The greatest shear force, in kN/m.
    diameter_change
        The greatest change of a diameter, in m.
    """

    thrust: float
    moment: float
    shear: float
    diameter_change: float


class RingForces(NamedTuple):
    """The greatest forces in a lining after excavation.

    Attributes
    ----------
    thrust
        The greatest hoop force, in kN/m, positive in compression.
    moment
        The size of the greatest bending moment, in kNm/m.
    """

    thrust: float
    moment: float


def _hoop_stiffness(ring: Ring) -> float:
    """Return the lining's axial stiffness EA in plane strain, in kN/m."""
    return ring.lining_E * ring.thickness / (1 - ring.lining_nu**2)


def free_field_ovaling(strain: float, diameter: float) -> float:
    """Return the greatest change in diameter of a circle that is drawn in sheared ground, with no opening.

    Parameters
    ----------
    strain
        The free field's engineering shear strain gamma.
    diameter
        The circle's diameter D, in m.

    Returns
    -------
    float
        The change in diameter, in m.

    Notes
    -----
    Wang (1993) uses this for a lining that is about as stiff as the ground that it replaces:

        change = gamma D / 2
    """
    return strain * diameter / 2


def unlined_ovaling(strain: float, diameter: float, nu: float) -> float:
    """Return the greatest change in diameter of an unlined circular opening in sheared ground.

    Parameters
    ----------
    strain
        The free field's engineering shear strain gamma.
    diameter
        The opening's diameter D, in m.
    nu
        The ground's Poisson's ratio.

    Returns
    -------
    float
        The change in diameter, in m.

    Notes
    -----
    This elastic solution for a deep opening is also the limit for a very flexible lining (Wang 1993):

        change = 2 gamma (1 - nu) D
    """
    return 2 * strain * (1 - nu) * diameter


def wang(ring: Ring, strain: float, slip: bool) -> Ovaling:
    """Return a lining's forces under the free field's shear strain, by Wang's formulas.

    Parameters
    ----------
    ring
        The lining and its ground.
    strain
        The free field's engineering shear strain gamma.
    slip
        Whether the ground slips freely around the lining. Otherwise it is bonded.

    Returns
    -------
    Ovaling
        The thrust T, moment M, shear V and change in diameter.

    Notes
    -----
    Wang's (1993) formulas hold for a thin ring deep in uniform elastic ground. With the ring's flexibility ratio F, its
    compressibility ratio C, and b = 1 - 2 nu:

        K1 = 12 (1 - nu) / (2 F + 5 - 6 nu)
        K2 = 1 + (F b (1 - C) - b^2 C / 2 + 2) / (F (3 - 2 nu + b C) + C (2.5 - 8 nu + 6 nu^2) + 6 - 8 nu)
        T = K1 G r gamma / 3 with slip, and K2 G r gamma without
        M = K1 G r^2 gamma / 3,   V = 2 M / r,   change = 2 r K1 F gamma / 3

    Without slip only the thrust is exact. Wang keeps the other values from full slip, which is on the safe side.
    """
    F = ring.flexibility
    C = ring.compressibility
    nu = ring.nu
    r = ring.radius
    b = 1 - 2 * nu
    K1 = 12 * (1 - nu) / (2 * F + 5 - 6 * nu)
    K2_denominator = F * (3 - 2 * nu + b * C) + C * (2.5 - 8 * nu + 6 * nu**2) + 6 - 8 * nu
    K2 = 1 + (F * b * (1 - C) - b**2 * C / 2 + 2) / K2_denominator
    force_scale = ring.G * r * strain
    thrust_factor = K1 / 3 if slip else K2
    return Ovaling(
        thrust=force_scale * thrust_factor,
        moment=force_scale * K1 * r / 3,
        shear=2 * force_scale * K1 / 3,
        diameter_change=2 * r * K1 * F * strain / 3,
    )


def penzien(ring: Ring, strain: float, slip: bool) -> Ovaling:
    """Return a lining's forces under the free field's shear strain, by Penzien's formulas.

    Parameters
    ----------
    ring
        The lining and its ground.
    strain
        The free field's engineering shear strain gamma.
    slip
        Whether the ground slips freely around the lining. Otherwise it is bonded.

    Returns
    -------
    Ovaling
        The thrust T, moment M, shear V and change in diameter. Without slip the thrust is several times too low, so
        take it from `wang`.

    Notes
    -----
    Penzien's (2000) formulas are for a thin ring of diameter D, deep in uniform elastic ground:

        alpha = 12 (5 - 6 nu) EI / (D^3 G) with slip, and 24 (3 - 4 nu) EI / (D^3 G) without
        R = 4 (1 - nu) / (alpha + 1),   S = EI R gamma
        T = 6 S / D^2 with slip, and 12 S / D^2 without
        M = 3 S / D,   V = 12 S / D^2,   change = R gamma D / 2
    """
    D = 2 * ring.radius
    nu = ring.nu
    if slip:
        stiffness_factor = 12 * (5 - 6 * nu)
        thrust_factor = 6
    else:
        stiffness_factor = 24 * (3 - 4 * nu)
        thrust_factor = 12
    alpha = stiffness_factor * ring.EI / (D**3 * ring.G)
    R = 4 * (1 - nu) / (alpha + 1)
    S = ring.EI * R * strain
    return Ovaling(
        thrust=thrust_factor * S / D**2, moment=3 * S / D, shear=12 * S / D**2, diameter_change=R * strain * D / 2
    )


def bonded_ring(ring: Ring, strain: float) -> Ovaling:
    """Return the exact forces in a thin lining that is bonded to sheared ground.

    Parameters
    ----------
    ring
        The lining and its ground.
    strain
        The free field's engineering shear strain gamma.

    Returns
    -------
    Ovaling
        The thrust T, moment M, shear V and change in diameter.

    Notes
    -----
    The ring is deep in uniform elastic ground. It moves radially by u1 cos(2 theta) and tangentially by
    u2 sin(2 theta). Its stiffness acts beside the stiffness H of the hole, whose wall alone would move by u0:

        H = 2 G / (r (3 - 4 nu)) [[5 - 6 nu, 4 - 6 nu], [4 - 6 nu, 5 - 6 nu]]
        s = (1, 2) / r,   b = (4, 2) / r^2,   u0 = 2 gamma (1 - nu) r (1, -1)
        (H + EA s s' + EI b b') u = H u0
        T = -EA s'u,   M = EI b'u,   V = 2 M / r,   change = 2 u1

    A prime marks a transpose. Unlike `wang`, this gives the true moment without slip, and its thrust keeps the terms of
    order (thickness / radius)^2.
    """
    r = ring.radius
    nu = ring.nu
    EA = _hoop_stiffness(ring)
    # These give the hoop strain and the change of curvature from the radial and tangential amplitudes.
    stretch = np.array([1, 2]) / r
    bend = np.array([4, 2]) / r**2
    hole_stiffness = 2 * ring.G / (r * (3 - 4 * nu)) * np.array([[5 - 6 * nu, 4 - 6 * nu], [4 - 6 * nu, 5 - 6 * nu]])
    stiffness = hole_stiffness + EA * np.outer(stretch, stretch) + ring.EI * np.outer(bend, bend)
    unlined_movement = unlined_ovaling(strain, r, nu) * np.array([1, -1])
    movement = np.linalg.solve(stiffness, hole_stiffness @ unlined_movement)
    thrust = float(-EA * stretch @ movement)
    moment = float(ring.EI * bend @ movement)
    return Ovaling(thrust, moment, shear=2 * moment / r, diameter_change=float(2 * movement[0]))


def excavated_ring(ring: Ring, vertical: float, horizontal: float, slip: bool = False) -> RingForces:
    """Return the greatest forces in a deep lining that is already in place as excavation releases the ground's stress.

    Parameters
    ----------
    ring
        The lining and its ground.
    vertical, horizontal
        The stresses sv and sh that are released after the lining is built, in kPa, positive in compression.
    slip
        Whether the ground slips freely around the lining. Otherwise it is bonded.

    Returns
    -------
    RingForces
        The greatest thrust T and moment M.

    Notes
    -----
    This is Einstein and Schwartz's (1979) problem of a thin ring in uniform elastic ground. The mean stress gives a
    uniform thrust T0. The difference of the stresses would move the wall of an unlined opening by u0:

        T0 = (sv + sh) / 2 r / (1 + 2 G r / EA),   u0 = |sv - sh| r (3 - 4 nu) / (4 G)

    With slip:

        M = 3 EI u0 / (r^2 (1 + 1.5 EI (5 - 6 nu) / (G r^3))),   T = T0 + M / r

    Without slip, T0 is added to the result of `bonded_ring` under the shear strain that gives the same u0.
    """
    r = ring.radius
    nu = ring.nu
    uniform_thrust = (vertical + horizontal) / 2 * r / (1 + 2 * ring.G * r / _hoop_stiffness(ring))
    deviator = abs(vertical - horizontal) / 2
    unlined_movement = deviator * r * (3 - 4 * nu) / (2 * ring.G)
    if not slip:
        equivalent_strain = unlined_movement / (2 * r * (1 - nu))
        ovaling = bonded_ring(ring, equivalent_strain)
        return RingForces(uniform_thrust + abs(ovaling.thrust), abs(ovaling.moment))
    moment = 3 * ring.EI / r**2 * unlined_movement / (1 + 1.5 * ring.EI * (5 - 6 * nu) / (ring.G * r**3))
    return RingForces(uniform_thrust + moment / r, moment)
