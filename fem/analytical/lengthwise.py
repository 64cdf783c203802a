"""These formulas give the strain and the forces along a tunnel's axis as a seismic wave passes.

The tunnel is an endless elastic beam, joined to the ground by springs. EI and EA are the stiffnesses of the whole tube.
A spring stiffness is the force on one metre of tunnel for one metre of movement relative to the ground, in kN/m2. The
free field is the ground as it would move with no tunnel in it. The tunnel's own inertia is neglected.
"""

import math
from typing import NamedTuple

import numpy as np

from fem.arrays import Values


class Bending(NamedTuple):
    """The greatest bending forces along a tunnel, for the whole tube.

    Attributes
    ----------
    moment
        The greatest bending moment, in kNm.
    shear
        The greatest shear force, in kN.
    """

    moment: float
    shear: float


class TubeForces(NamedTuple):
    """The greatest bending and axial forces along a tunnel, for the whole tube.

    Attributes
    ----------
    moment
        The greatest bending moment, in kNm.
    shear
        The greatest shear force, in kN.
    axial_force
        The greatest axial force, in kN. Tension and compression of this size alternate.
    """

    moment: float
    shear: float
    axial_force: float


def wave_strain(
    kind: str, velocity: float, acceleration: float, speed: float, fibre: float, incidence: Values
) -> Values:
    """Return the peak lengthwise strain in a tunnel that follows the ground as a wave passes.

    Parameters
    ----------
    kind
        The kind of wave: "S", "P" or "Rayleigh".
    velocity
        The wave's peak particle velocity V, in m/s.
    acceleration
        The wave's peak particle acceleration a, in m/s2.
    speed
        The speed C at which the wave travels, in m/s.
    fibre
        The distance Y from the tunnel's axis to the point of interest, in m. It is usually the outer radius.
    incidence
        The angle phi between the wave's path and the tunnel's axis, from 0 to 90 degrees. It may be an array.

    Returns
    -------
    float or array
        The axial strain plus the bending strain.

    Notes
    -----
    St John and Zahrah's (1987) formulas hold for a tunnel that is flexible beside its ground. For a Rayleigh wave, only
    the compressional component is counted:

        S:             strain = (V / C) sin(phi) cos(phi) + Y (a / C^2) cos(phi)^3
        P, Rayleigh:   strain = (V / C) cos(phi)^2 + Y (a / C^2) sin(phi) cos(phi)^2
    """
    sin = np.sin(np.radians(incidence))
    cos = np.cos(np.radians(incidence))
    # These are the components of the particles' motion along the tunnel and across it.
    along, across = {"S": (sin, cos), "P": (cos, sin), "Rayleigh": (cos, sin)}[kind]
    return cos * (velocity / speed * along + fibre * acceleration / speed**2 * across * cos)


def wave_amplitudes(velocity: float, acceleration: float, speed: float, wavelength: float) -> tuple[float, float]:
    """Return the displacement amplitudes of the two sine waves that stand for an earthquake along a tunnel.

    Parameters
    ----------
    velocity
        The peak particle velocity V, in m/s.
    acceleration
        The peak particle acceleration a, in m/s2.
    speed
        The shear-wave speed C, in m/s.
    wavelength
        The wavelength L, in m. It is often taken as four times the depth to rock.

    Returns
    -------
    tuple of float
        The amplitude Db for `wave_bending`, and the amplitude Da for `wave_axial_force`, both in m.

    Notes
    -----
    The first wave has the free field's greatest curvature, and the second has its greatest axial strain, both by St
    John and Zahrah's (1987) formulas for an S wave:

        k = 2 pi / L,   Db = a / (C k)^2,   Da = V / (2 C k)
    """
    k = 2 * math.pi / wavelength
    bending_amplitude = acceleration / (speed * k) ** 2
    axial_amplitude = velocity / (2 * speed * k)
    return bending_amplitude, axial_amplitude


def wave_springs(G: float, nu: float, diameter: float, wavelength: float) -> float:
    """Return the stiffness of the springs that join a tunnel to the ground, under a sine wave.

    Parameters
    ----------
    G
        The ground's shear modulus, in kPa.
    nu
        The ground's Poisson's ratio.
    diameter
        The tunnel's outer diameter D, in m.
    wavelength
        The wavelength L, in m.

    Returns
    -------
    float
        The stiffness K for one metre of tunnel, in kN/m2. It serves both across the axis and along it.

    Notes
    -----
    St John and Zahrah's (1987) formula holds for a deep tunnel in uniform elastic ground:

        K = 16 pi G (1 - nu) D / ((3 - 4 nu) L)
    """
    return 16 * math.pi * G * (1 - nu) * diameter / ((3 - 4 * nu) * wavelength)


def shear_layer(springs: float, EI: float) -> float:
    """Estimate the stiffness of the shear layer that couples the springs of a two-parameter foundation.

    Parameters
    ----------
    springs
        The spring stiffness K for one metre of tunnel, in kN/m2.
    EI
        The tube's bending stiffness, in kNm2.

    Returns
    -------
    float
        The second foundation parameter k2, in kN, for `wave_bending`.

    Notes
    -----
    A dissertation on the Hanoi metro uses this rough estimate:

        k2 = 0.5 sqrt(K EI)
    """
    return 0.5 * math.sqrt(springs * EI)


def wave_bending(
    EI: float, wavelength: float, amplitude: float, springs: float = math.inf, layer: float = 0.0
) -> Bending:
    """Return the greatest moment and shear force in a tunnel under an S wave that travels along its axis.

    Parameters
    ----------
    EI
        The tube's bending stiffness, in kNm2.
    wavelength
        The wavelength L, in m.
    amplitude
        The amplitude D of the ground's displacement across the axis, in m.
    springs
        The spring stiffness K across the axis, in kN/m2. With the default, the tunnel follows the ground exactly.
    layer
        The stiffness k2 of the shear layer, in kN, from `shear_layer`. With 0, the springs are independent (Winkler).

    Returns
    -------
    Bending
        The amplitudes M and V.

    Notes
    -----
    This is the exact solution for an endless beam on linear springs. With k2 = 0 it is St John and Zahrah's (1987):

        k = 2 pi / L,   M = EI k^2 D / (1 + (k2 k^2 + EI k^4) / K),   V = k M
    """
    k = 2 * math.pi / wavelength
    moment = EI * k**2 * amplitude / (1 + (layer * k**2 + EI * k**4) / springs)
    return Bending(moment, shear=k * moment)


def wave_axial_force(
    EA: float, wavelength: float, amplitude: float, springs: float = math.inf, friction: float = math.inf
) -> float:
    """Return the greatest axial force in a tunnel under an S wave at 45 degrees to its axis.

    Parameters
    ----------
    EA
        The tube's axial stiffness, in kN.
    wavelength
        The wavelength L, in m.
    amplitude
        The amplitude D of the ground's displacement, in m.
    springs
        The spring stiffness K along the axis, in kN/m2. With the default, the tunnel follows the ground exactly.
    friction
        The greatest friction f between the ground and one metre of tunnel, in kN/m. The default sets no limit.

    Returns
    -------
    float
        The amplitude Q of the axial force, in kN.

    Notes
    -----
    This is St John and Zahrah's (1987) solution for an endless bar on linear springs. The force cannot exceed the
    friction on a quarter of a wavelength:

        k = 2 pi / L,   Q = min(EA k D / (2 + EA k^2 / K), f L / 4)
    """
    k = 2 * math.pi / wavelength
    elastic_force = EA * k * amplitude / (2 + EA * k**2 / springs)
    return min(elastic_force, friction * wavelength / 4)


def oblique_wave(
    EI: float,
    EA: float,
    wavelength: float,
    amplitude: float,
    incidence: float,
    across: float = math.inf,
    along: float = math.inf,
) -> TubeForces:
    """Return the greatest forces in a tunnel under an S wave that meets its axis at an angle.

    Parameters
    ----------
    EI
        The tube's bending stiffness, in kNm2.
    EA
        The tube's axial stiffness, in kN.
    wavelength
        The wavelength L along the wave's own path, in m.
    amplitude
        The amplitude D of the ground's displacement, in m.
    incidence
        The angle phi between the wave's path and the tunnel's axis, in degrees, from 0 to less than 90.
    across, along
        The spring stiffnesses Kt across the axis and Ka along it, in kN/m2. With the defaults, the tunnel follows the
        ground exactly.

    Returns
    -------
    TubeForces
        The amplitudes M, V and Q.

    Notes
    -----
    This is St John and Zahrah's (1987) solution for an endless beam on linear springs:

        k = 2 pi cos(phi) / L
        M = EI k^2 D cos(phi) / (1 + EI k^4 / Kt),   V = k M
        Q = EA k D sin(phi) / (1 + EA k^2 / Ka)
    """
    if not 0 <= incidence < 90:
        raise ValueError("the angle of incidence must be at least 0, and less than 90 degrees")
    cos = math.cos(math.radians(incidence))
    sin = math.sin(math.radians(incidence))
    bending = wave_bending(EI, wavelength / cos, amplitude * cos, across)
    k = 2 * math.pi * cos / wavelength
    axial_force = EA * k * amplitude * sin / (1 + EA * k**2 / along)
    return TubeForces(bending.moment, bending.shear, axial_force)
