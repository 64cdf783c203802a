"""These formulas give a soil's index properties and its shear strength, from laboratory tests.

Water contents, porosities and other ratios are fractions, not per cent. Compression is positive.
"""

import math
from typing import NamedTuple

import numpy as np

from fem.arrays import Values


class Phases(NamedTuple):
    """The proportions of grains, water and air in a sample. Densities have the unit of the input, g/cm3 by default.

    Attributes
    ----------
    water_content
        The mass of the water over that of the grains.
    density
        The bulk density of the sample as it is.
    dry_density
        The mass of the grains over the whole volume.
    void_ratio
        The volume of the voids over that of the grains.
    porosity
        The volume of the voids over the whole volume.
    saturation
        The fraction of the voids that water fills.
    saturated_density
        The bulk density if water filled all the voids.
    """

    water_content: float
    density: float
    dry_density: float
    void_ratio: float
    porosity: float
    saturation: float
    saturated_density: float


class Strength(NamedTuple):
    """A Mohr-Coulomb strength.

    Attributes
    ----------
    cohesion
        The cohesion, in kPa.
    friction
        The friction angle, in degrees.
    """

    cohesion: float
    friction: float


class CriticalState(NamedTuple):
    """The stress at which a clay shears with no further change of stress or volume.

    Attributes
    ----------
    p
        The mean effective stress, in kPa.
    q
        The deviator stress, which is the axial stress less the radial one, in kPa.
    """

    p: float
    q: float


def phases(volume: float, mass: float, dry_mass: float, grain_density: float, water_density: float = 1.0) -> Phases:
    """Return the phase relations of a sample, from its volume and its mass before and after drying.

    Parameters
    ----------
    volume
        The sample's volume V, in cm3. Other units serve too, if all five arguments agree.
    mass
        The sample's mass m before drying, in g.
    dry_mass
        The sample's mass ms after drying, in g.
    grain_density
        The density rho_s of the grains, in g/cm3.
    water_density
        The density rho_w of water, in g/cm3.

    Returns
    -------
    Phases
        The densities, and the proportions as fractions.

    Notes
    -----
    The results follow from their definitions:

        w = m / ms - 1,   e = rho_s V / ms - 1,   porosity = e / (1 + e)
        saturation = w rho_s / (e rho_w),   saturated density = (rho_s + e rho_w) / (1 + e)
    """
    w = mass / dry_mass - 1
    e = grain_density * volume / dry_mass - 1
    return Phases(
        water_content=w,
        density=mass / volume,
        dry_density=dry_mass / volume,
        void_ratio=e,
        porosity=e / (1 + e),
        saturation=w * grain_density / (e * water_density),
        saturated_density=(grain_density + e * water_density) / (1 + e),
    )


def zero_air_voids_density(water_content: Values, grain_density: float, water_density: float = 1.0) -> Values:
    """Return the dry density of a soil that holds no air, which is the upper limit of a compaction curve.

    Parameters
    ----------
    water_content
        The water content w, as a fraction. It may be an array.
    grain_density
        The density rho_s of the grains, in g/cm3.
    water_density
        The density rho_w of water, in g/cm3.

    Returns
    -------
    float or array
        The dry density rho_d, in g/cm3.

    Notes
    -----
    Water fills all the voids, so:

        rho_d = rho_w / (rho_w / rho_s + w)
    """
    return water_density / (water_density / grain_density + water_content)


def plasticity_class(liquid_limit: float, plastic_limit: float) -> str:
    """Return the class of a fine soil on Casagrande's plasticity chart.

    Parameters
    ----------
    liquid_limit, plastic_limit
        The Atterberg limits wL and wP, as fractions.

    Returns
    -------
    str
        "CL", "CH", "ML" or "MH". C is clay and M is silt; L is a low liquid limit and H is a high one.

    Notes
    -----
    A soil is a clay if it lies on or above the A-line, and its liquid limit is high from 0.5 up. The A-line is:

        wL - wP = 0.73 (wL - 0.2)
    """
    plasticity_index = liquid_limit - plastic_limit
    soil_letter = "C" if plasticity_index >= 0.73 * (liquid_limit - 0.2) else "M"
    limit_letter = "H" if liquid_limit >= 0.5 else "L"
    return soil_letter + limit_letter


def relative_density(void_ratio: Values, loosest: float, densest: float) -> Values:
    """Return the relative density of a sand.

    Parameters
    ----------
    void_ratio
        The sand's void ratio e. It may be an array.
    loosest, densest
        The void ratios emax and emin of its loosest and densest packings.

    Returns
    -------
    float or array
        The relative density Dr: 0 at the loosest, and 1 at the densest.

    Notes
    -----
    The definition is:

        Dr = (emax - e) / (emax - emin)
    """
    return (loosest - void_ratio) / (loosest - densest)


def fit_direct_shear(normal: Values, shear: Values) -> Strength:
    """Fit a cohesion and a friction angle to two or more direct shear tests.

    Parameters
    ----------
    normal
        The normal stress of each test, in kPa.
    shear
        The shear stress at failure in each test, in kPa.

    Returns
    -------
    Strength
        The cohesion c and the friction angle phi.

    Notes
    -----
    Coulomb's line is fitted by least squares on the shear stress:

        shear = c + normal tan(phi)
    """
    slope, intercept = np.polyfit(normal, shear, 1)
    return Strength(float(intercept), math.degrees(math.atan(slope)))


def fit_triaxial(confining: Values, deviator: Values) -> Strength:
    """Fit a cohesion and a friction angle to two or more triaxial compression tests.

    Parameters
    ----------
    confining
        The confining stress s3 of each test, in kPa.
    deviator
        The deviator stress s1 - s3 at failure in each test, in kPa.

    Returns
    -------
    Strength
        The cohesion c and the friction angle phi. They are effective values if the confining stress is effective.

    Notes
    -----
    The Mohr-Coulomb criterion is fitted by least squares on the deviator stress:

        s1 - s3 = (N - 1) s3 + 2 c sqrt(N),   N = tan(45 + phi / 2)^2
    """
    slope, intercept = np.polyfit(confining, deviator, 1)
    sqrt_N = math.sqrt(1 + slope)
    return Strength(cohesion=float(intercept / (2 * sqrt_N)), friction=2 * math.degrees(math.atan(sqrt_N)) - 90)


def flow_value(angle: float) -> float:
    """Return N = tan(45 + angle / 2)^2, for a friction or dilation angle in degrees.

    For a friction angle, N is the ratio of the principal stresses at failure without cohesion, which is also Rankine's
    passive coefficient.
    """
    return math.tan(math.radians(45 + angle / 2)) ** 2


def failure_stress(minor: Values, cohesion: float, friction: float) -> Values:
    """Return the major principal stress at which a Mohr-Coulomb soil fails.

    Parameters
    ----------
    minor
        The minor principal stress s3, in kPa, positive in compression. It may be an array.
    cohesion
        The cohesion c, in kPa.
    friction
        The friction angle phi, in degrees.

    Returns
    -------
    float or array
        The major principal stress s1, in kPa.

    Notes
    -----
    The Mohr-Coulomb criterion, with no limit on tension, is:

        s1 = N s3 + 2 c sqrt(N),   N = tan(45 + phi / 2)^2
    """
    sqrt_N = math.tan(math.radians(45 + friction / 2))
    return minor * sqrt_N**2 + 2 * cohesion * sqrt_N


def unconfined_strength(intact: float, remoulded: float) -> tuple[float, float]:
    """Return a clay's undrained shear strength and its sensitivity, from two unconfined compression tests.

    Parameters
    ----------
    intact
        The unconfined compressive strength qu of the undisturbed clay, in kPa.
    remoulded
        The unconfined compressive strength qur of the remoulded clay, in kPa.

    Returns
    -------
    tuple of float
        The undrained shear strength cu in kPa, and the sensitivity St.

    Notes
    -----
    A saturated clay has no friction in undrained loading, so:

        cu = qu / 2,   St = qu / qur
    """
    return intact / 2, intact / remoulded


def cam_clay_end_state(
    p0: float, preconsolidation: float, M: float, lambda_: float, kappa: float, drained: bool
) -> CriticalState:
    """Return the critical state at which a triaxial compression test on Modified Cam-clay ends.

    Parameters
    ----------
    p0
        The isotropic effective stress at the start, in kPa.
    preconsolidation
        The isotropic preconsolidation pressure pc, in kPa.
    M
        The ratio q / p at the critical state.
    lambda_, kappa
        The slopes of the virgin line and the swelling line, in specific volume against ln(p).
    drained
        Whether the test is drained. The cell pressure is constant in either case.

    Returns
    -------
    CriticalState
        The stresses p and q at the end.

    Notes
    -----
    The stress path of a drained test has a slope of 3. An undrained test keeps its volume. Both end at q = M p:

        drained:     p = 3 p0 / (3 - M)
        undrained:   p = p0 (pc / (2 p0))^(1 - kappa / lambda)
    """
    if drained:
        p = 3 * p0 / (3 - M)
    else:
        plastic_strain_ratio = 1 - kappa / lambda_
        p = p0 * (preconsolidation / (2 * p0)) ** plastic_strain_ratio
    return CriticalState(p, q=M * p)
