"""These formulas find how high flood water and its waves reach on the face of an embankment.

They come from a railway subgrade design manual. The face must be protected up to the flood level, plus the backwater,
the wind set-up, the wave run-up and a margin. A slope is given as m, its horizontal length per unit of height.
"""

import math
from typing import NamedTuple

import numpy as np

GRAVITY = 9.81  # m/s2, rounded as in the manual

# The manual's table of wave loss. Each row, keyed by the gradient of the bed, is the fraction of the wave height that
# remains at each ratio of water depth to wavelength.
_RELATIVE_DEPTHS = (0.01, 0.02, 0.03, 0.04, 0.06, 0.08, 0.1, 0.2, 0.3, 0.4, 0.5)
_LOSS_FACTORS = {
    0.02: (0.66, 0.72, 0.76, 0.78, 0.81, 0.84, 0.86, 0.92, 0.95, 0.98, 1.0),
    0.025: (0.82, 0.85, 0.87, 0.89, 0.90, 0.92, 0.93, 0.96, 0.98, 0.99, 1.0),
}

# The manual's table of the run-up factors kr and kp, at each ratio of stone size to wave height.
_RELATIVE_STONE_SIZES = (0.002, 0.005, 0.01, 0.02, 0.05, 0.1, 0.2)
_ROUGHNESS_FACTORS = (1, 0.95, 0.95, 0.9, 0.8, 0.75, 0.7)
_PERMEABILITY_FACTORS = (0.9, 0.85, 0.85, 0.8, 0.7, 0.6, 0.5)

_KNOWN_RUN_UP_FACTOR = 1.6  # the only value of krun that the manual gives in its text


class WindWave(NamedTuple):
    """The mean wave that a wind raises in deep water.

    Attributes
    ----------
    mean_height
        The mean wave height, in m.
    period
        The mean period, in s.
    length
        The mean wavelength, in m.
    """

    mean_height: float
    period: float
    length: float


def backwater(bridge_speed: float, river_speed: float, coefficient: float) -> float:
    """Return the rise of the water level upstream of a bridge.

    Parameters
    ----------
    bridge_speed
        The water's speed vb under the bridge, in m/s. It must be at least `river_speed`.
    river_speed
        The water's speed v0 in the open river, in m/s.
    coefficient
        The coefficient c, in s2/m: 0.05 to 0.07 in mountains, and 0.13 to 0.17 on plains.

    Returns
    -------
    float
        The rise, in m.

    Notes
    -----
    The railway manual's empirical formula is:

        rise = c (vb^2 - v0^2)
    """
    if bridge_speed < river_speed:
        raise ValueError("the water must run faster under the bridge than in the open river")
    return coefficient * (bridge_speed**2 - river_speed**2)


def wind_setup(wind: float, fetch: float, depth: float, coefficient: float, angle: float = 0.0) -> float:
    """Return the wind set-up: the rise of the water level at the shore toward which the wind blows.

    Parameters
    ----------
    wind
        The wind speed V, in m/s.
    fetch
        The length L of water over which the wind blows, in m.
    depth
        The water depth d, in m.
    coefficient
        The dimensionless coefficient kw, from 6e-6 to 12e-6.
    angle
        The angle xi between the wind and the long axis of the water, in degrees.

    Returns
    -------
    float
        The set-up, in m.

    Notes
    -----
    The railway manual's empirical formula is:

        set-up = kw V^2 L cos(xi) / (3 g d)

    Unconfirmed: the numerator is damaged in the manual, and has not been checked against another source.
    """
    return coefficient * wind**2 * fetch * math.cos(math.radians(angle)) / (3 * GRAVITY * depth)


def wind_wave(wind: float, fetch: float) -> WindWave:
    """Return the mean wave that a steady wind raises in deep water.

    Parameters
    ----------
    wind
        The wind speed V, in m/s.
    fetch
        The length L of water over which the wind blows, in m.

    Returns
    -------
    WindWave
        The mean wave. The height that one wave in a hundred exceeds is about 2.1 times the mean height.

    Notes
    -----
    Krylov's empirical fit holds where the water is deeper than half a wavelength:

        e = 0.16 (1 - (1 + 0.006 sqrt(g L) / V)^-2)
        height = e V^2 / g,   T = 19.5 e^0.625 V / g,   wavelength = g T^2 / (2 pi)

    Unconfirmed: the fit stands in for charts that the manual lacks, and has not been checked against a source.
    """
    e = 0.16 * (1 - (1 + 0.006 * math.sqrt(GRAVITY * fetch) / wind) ** -2)
    period = 19.5 * e**0.625 * wind / GRAVITY
    return WindWave(mean_height=e * wind**2 / GRAVITY, period=period, length=GRAVITY * period**2 / (2 * math.pi))


def wave_loss(depth: float, length: float, bed_slope: float) -> float:
    """Return the fraction of a wave's height that remains after its loss of energy over a shallow bed.

    Parameters
    ----------
    depth
        The water depth, in m. It must be at least 0.01 of `length`.
    length
        The wavelength, in m.
    bed_slope
        The gradient of the bed, as rise per unit of length, from 0.002 to 0.025.

    Returns
    -------
    float
        The factor on the wave height, from 0.66 to 1. Shoaling needs a separate factor.

    Notes
    -----
    The railway manual's table is interpolated linearly. One row serves all gradients from 0.002 to 0.02. The factor is
    1 where the water is deeper than half a wavelength.
    """
    if depth < 0.01 * length or not 0.002 <= bed_slope <= 0.025:
        raise ValueError("the table of wave loss covers depths from 0.01 wavelengths, and bed slopes of 0.002 to 0.025")
    factors = [np.interp(depth / length, _RELATIVE_DEPTHS, row) for row in _LOSS_FACTORS.values()]
    return float(np.interp(bed_slope, list(_LOSS_FACTORS), factors))


def wave_run_up(
    height: float, length: float, slope: float, wind: float, stone: float = 0.0, chart: float | None = None
) -> float:
    """Return the height above still water to which waves run up a slope.

    Parameters
    ----------
    height
        The height h that one wave in a hundred exceeds, in m.
    length
        The mean wavelength, in m.
    slope
        The face's horizontal length per unit of height.
    wind
        The wind speed, in m/s.
    stone
        The size of the stone on the face, in m. Give 0 for slabs.
    chart
        The factor krun, read from a design chart. It may be omitted only for a slope of 2 under waves that are 7 to 50
        heights long, where it is 1.6.

    Returns
    -------
    float
        The run-up, measured vertically, in m.

    Notes
    -----
    The railway manual's formula holds in water that is at least two wave heights deep:

        run-up = kr kp ksp krun h

    The roughness factor kr and the permeability factor kp fall as `stone` / h grows. The wind factor ksp rises from 1.0
    at 10 m/s to 1.4 at 20 m/s; 0.1 is added for slopes of 3 to 5, and 0.2 for flatter ones. The manual's tables are
    interpolated linearly.
    """
    if chart is None and not (math.isclose(slope, 2) and 7 <= length / height <= 50):
        raise ValueError("the run-up factor krun is known only for a slope of 2, under waves 7 to 50 heights long")
    kr = np.interp(stone / height, _RELATIVE_STONE_SIZES, _ROUGHNESS_FACTORS)
    kp = np.interp(stone / height, _RELATIVE_STONE_SIZES, _PERMEABILITY_FACTORS)
    flat_slope_addition = 0.2 if slope > 5 else np.interp(slope, [2, 3], [0, 0.1])
    ksp = np.interp(wind, [10, 20], [1.0, 1.4]) + flat_slope_addition
    krun = chart or _KNOWN_RUN_UP_FACTOR
    return float(kr * kp * ksp * krun * height)
