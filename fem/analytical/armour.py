"""These formulas size the riprap, slabs or gabions that protect a flooded slope from currents and waves.

They come from a railway subgrade design manual. A slope is given as m, its horizontal length per unit of height, and
alpha is its angle to the horizontal. Densities are in t/m3, so the submerged relative density is Delta = density - 1.
The design wave height h is the one that one wave in a hundred exceeds.
"""

import math
from typing import NamedTuple

from fem.analytical.waves import GRAVITY

# The greatest current (m/s) and wave height (m) that each kind of protection withstands, from the lightest kind up.
_PROTECTION_LIMITS = {
    "turf": (1.5, 0.2),
    "loose slabs": (1.5, 0.7),
    "hinged slabs": (3.0, 1.5),
    "riprap": (5.0, 1.5),
    "gabions": (5.0, 1.5),
    "cast slabs": (8.0, 3.0),
}
_LAYER_THICKNESS_IN_STONES = {"several": 2, "sorted": 2.5, "unsorted": 3, "prism": 3}
_BEDDING_ROUGHNESS = {"clay": 0.033, "gravel": 0.025, "geotextile": 0.02}  # Manning's n under a mattress, in s/m^(1/3)
_LEAST_PRISM_THICKNESS = 1.0  # m
_LEAST_SLAB_THICKNESS = 0.12  # m
_SPHERE_DIAMETER_FACTOR = 1.2408  # a sphere's diameter over the cube root of its volume
_GABION_REPOSE_ANGLE = math.radians(41)


class Stone(NamedTuple):
    """The stone that riprap needs.

    Attributes
    ----------
    mass
        The mass of one stone, in t.
    size
        The diameter of a sphere of the same mass, in m.
    """

    mass: float
    size: float


class GabionShear(NamedTuple):
    """The shear stresses that decide whether a current moves the stone in a gabion mattress.

    Attributes
    ----------
    acting
        The shear stress that the current applies, in kPa.
    critical
        The shear stress at which the stone starts to move, in kPa.
    """

    acting: float
    critical: float


def allowed_protections(current: float, wave_height: float) -> list[str]:
    """Return the kinds of slope protection that withstand both a current and a wave.

    Parameters
    ----------
    current
        The speed of the current, in m/s.
    wave_height
        The design wave height, in m.

    Returns
    -------
    list of str
        The kinds that are allowed, lightest first. The list is empty if none is.

    Notes
    -----
    The railway manual's limits are:

        kind                  current, m/s   wave height, m
        "turf"                1.5            0.2
        "loose slabs"         1.5            0.7
        "hinged slabs"        3              1.5
        "riprap", "gabions"   5              1.5
        "cast slabs"          8              3
    """
    return [
        kind
        for kind, (greatest_current, greatest_wave) in _PROTECTION_LIMITS.items()
        if current <= greatest_current and wave_height <= greatest_wave
    ]


def riprap_in_current(current: float, slope: float, density: float = 2.6, bend: bool = False) -> float:
    """Return the size of stone that a current does not move on a slope.

    Parameters
    ----------
    current
        The speed v of the current, in m/s.
    slope
        The face's horizontal length m per unit of height.
    density
        The density of the stone, in t/m3.
    bend
        Whether the face is on a bend with a radius under 300 m.

    Returns
    -------
    float
        The stone size D, in m.

    Notes
    -----
    The railway manual's empirical formula has A = 1 on a bend, and A = 1.15 elsewhere:

        D = v^2 / (2 g A^2 (density - 1) cos(alpha)),   tan(alpha) = 1 / m
    """
    A = 1.0 if bend else 1.15
    secant = math.hypot(1, 1 / slope)
    return current**2 * secant / (2 * GRAVITY * A**2 * (density - 1))


def riprap_in_waves(height: float, length: float, slope: float, density: float = 2.6) -> Stone:
    """Return the mass and size of stone that waves do not move on a slope.

    Parameters
    ----------
    height
        The design wave height h, in m.
    length
        The mean wavelength L, in m.
    slope
        The face's horizontal length m per unit of height.
    density
        The density rho of the stone, in t/m3.

    Returns
    -------
    Stone
        At least half of the stone must be this large.

    Notes
    -----
    The railway manual's empirical formula is:

        mass = 0.025 rho h^2 L / ((rho - 1)^3 sqrt(1 + m^3)),   size = 1.2408 (mass / rho)^(1/3)

    Unconfirmed: the exponents are damaged in the manual, and have not been checked against another source.
    """
    mass = 0.025 * density * height**2 * length / ((density - 1) ** 3 * math.sqrt(1 + slope**3))
    return Stone(mass, size=_SPHERE_DIAMETER_FACTOR * (mass / density) ** (1 / 3))


def riprap_thickness(stone: float, placing: str = "sorted") -> float:
    """Return the least thickness of a layer of riprap.

    Parameters
    ----------
    stone
        The stone size D, in m.
    placing
        "sorted" or "unsorted" for a single layer of such stone, "several" for one of several layers, or "prism" for a
        prism of stone at the toe.

    Returns
    -------
    float
        The thickness, in m.

    Notes
    -----
    The railway manual asks for 2 D in one of several layers, 2.5 D if sorted, and 3 D if unsorted. A prism needs 3 D,
    and at least 1 m.
    """
    least = _LEAST_PRISM_THICKNESS if placing == "prism" else 0.0
    return max(_LAYER_THICKNESS_IN_STONES[placing] * stone, least)


def slab_thickness(
    height: float, length: float, slope: float, slab: float, safety: float, precast: bool = True, density: float = 2.4
) -> float:
    """Return the thickness of a concrete slab that waves do not lift from a slope.

    Parameters
    ----------
    height
        The design wave height h, in m.
    length
        The mean wavelength L, in m.
    slope
        The face's horizontal length m per unit of height.
    slab
        The length B of one slab, measured up the slope, in m.
    safety
        The safety factor k of the railway line.
    precast
        Whether the slab is precast (eta = 1.1) or cast in place (eta = 1).
    density
        The density of the concrete, in t/m3.

    Returns
    -------
    float
        The thickness t, in m. It is never less than 0.12 m.

    Notes
    -----
    The railway manual's empirical formula is:

        t = 0.07 k eta h (L / B)^(1/3) sqrt(1 + m^2) / (m (density - 1))

    Unconfirmed: the root is damaged in the manual, and has not been checked against another source.
    """
    eta = 1.1 if precast else 1.0
    uplift_head = 0.07 * safety * eta * height * (length / slab) ** (1 / 3)
    thickness = uplift_head * math.hypot(1, slope) / (slope * (density - 1))
    return max(thickness, _LEAST_SLAB_THICKNESS)


def gabion_thickness(height: float, slope: float, porosity: float = 0.3, density: float = 2.6) -> float:
    """Return the thickness that a gabion mattress needs under waves.

    Parameters
    ----------
    height
        The design wave height h, in m.
    slope
        The face's horizontal length m per unit of height.
    porosity
        The porosity n of the stone fill, usually 0.3 to 0.4.
    density
        The density of the stone, in t/m3.

    Returns
    -------
    float
        The thickness t, in m.

    Notes
    -----
    The railway manual's empirical formulas are:

        t = h / (3 m (1 - n) (density - 1))         for m < 3.5
        t = h / (7 m^(1/3) (1 - n) (density - 1))   for flatter slopes

    Unconfirmed: both are damaged in the manual, and have not been checked against another source.
    """
    slope_factor = 3 * slope if slope < 3.5 else 7 * slope ** (1 / 3)
    return height / ((1 - porosity) * (density - 1) * slope_factor)


def gabion_shear(
    depth: float, gradient: float, stone: float, slope: float = math.inf, density: float = 2.6, water: float = 9.81
) -> GabionShear:
    """Return the shear stress of a current on a gabion mattress, and the stress that moves its stone.

    Parameters
    ----------
    depth
        The water depth d, in m.
    gradient
        The river's fall i per unit of length.
    stone
        The median stone size D, in m.
    slope
        The bank's horizontal length per unit of height. The default stands for the level river bed.
    density
        The density of the stone, in t/m3.
    water
        The unit weight gamma_w of water, in kN/m3.

    Returns
    -------
    GabionShear
        The critical stress should be at least 1.2 times the acting one.

    Notes
    -----
    The railway manual's formulas hold on a bank whose angle alpha is below the stone's angle of repose, 41 degrees:

        acting = gamma_w d i on the bed, and 0.75 of that on a bank
        critical = 0.1 (density - 1) gamma_w D sqrt(1 - sin(alpha)^2 / sin(41)^2)

    Unconfirmed: the square root, which reduces the critical stress on a bank, has not been checked against a source.
    """
    sin_alpha = 1 / math.hypot(1, slope)
    sin_repose = math.sin(_GABION_REPOSE_ANGLE)
    if sin_alpha >= sin_repose:
        raise ValueError("the bank is steeper than the stone's angle of repose, 41 degrees; flatten the bank")
    bank_factor = 0.75 if sin_alpha else 1.0
    acting = water * depth * gradient * bank_factor
    critical = 0.1 * (density - 1) * water * stone * math.sqrt(1 - (sin_alpha / sin_repose) ** 2)
    return GabionShear(acting, critical)


def gabion_underflow(stone: float, gradient: float, bedding: str = "geotextile") -> float:
    """Return the speed of the water that flows beneath a gabion mattress.

    Parameters
    ----------
    stone
        The median stone size D, in m.
    gradient
        The river's fall i per unit of length.
    bedding
        What the mattress lies on: "clay" (n = 0.033), "gravel" (n = 0.025) or "geotextile" (n = 0.02).

    Returns
    -------
    float
        The speed, in m/s. It is allowed to be 2 to 4 times the speed that scours the bare soil.

    Notes
    -----
    The railway manual uses Manning's formula, with a hydraulic radius of half the stone size:

        speed = (D / 2)^(2/3) sqrt(i) / n
    """
    return (stone / 2) ** (2 / 3) * math.sqrt(gradient) / _BEDDING_ROUGHNESS[bedding]


def sand_scour_speed(grain: float) -> float:
    """Return the speed of water at which bare sand starts to scour.

    Parameters
    ----------
    grain
        The grain size d, in m.

    Returns
    -------
    float
        The speed, in m/s.

    Notes
    -----
    The railway manual compares this empirical limit with `gabion_underflow`:

        speed = 16.1 sqrt(d)

    Unconfirmed: the formula is damaged in the manual, and has not been checked against another source.
    """
    return 16.1 * math.sqrt(grain)
