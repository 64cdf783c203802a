"""These functions interpret the readings of three laboratory tests: sieving, the pycnometer and compaction.

Water contents and the parts of a soil are fractions, not per cent.
"""

from typing import NamedTuple

import numpy as np

from fem.arrays import Floats, Values

_SAND_SIZES = (7.5e-5, 2e-3)  # m; fines are smaller, and gravel is larger
_FINES_SIEVE_LIMIT = 7.6e-5  # m; a sieve of 0.075 mm, with room for rounding
_SUM_TOLERANCE = 0.011  # lets three fractions be rounded to whole per cent


class Grading(NamedTuple):
    """The measures of a grain-size distribution. One that the curve does not reach is NaN.

    Attributes
    ----------
    d10, d30, d60
        The sizes that 10 %, 30 % and 60 % of the mass pass, in m.
    uniformity
        The coefficient of uniformity, d60 / d10.
    curvature
        The coefficient of curvature, d30^2 / (d10 d60).
    symbol
        The soil's class, from `soil_class`.
    """

    d10: float
    d30: float
    d60: float
    uniformity: float
    curvature: float
    symbol: str


class CompactionPeak(NamedTuple):
    """The peak of a compaction curve.

    Attributes
    ----------
    water_content
        The optimum water content, as a fraction.
    dry_density
        The maximum dry density, in the unit of the readings.
    """

    water_content: float
    dry_density: float


def checked_readings(x: Values, readings: Values, least_count: int, x_name: str) -> tuple[Floats, Floats]:
    """Return `x` and the `readings` at each x as arrays.

    Raise ValueError unless there are at least `least_count` pairs, and x rises from 0 or more. The message calls the
    values of x by `x_name`, such as "pressures".
    """
    x = np.asarray(x, float)
    readings = np.asarray(readings, float)
    if len(x) < least_count or len(x) != len(readings) or (np.diff(x) <= 0).any() or x[0] < 0:
        raise ValueError(f"the method needs {least_count} or more rising {x_name}, with a reading for each")
    return x, readings


def soil_class(gravel: float, sand: float, fines: float) -> str:
    """Return a soil's symbol in the Japanese classification JGS 0051, such as "S-F" or "GFS".

    Parameters
    ----------
    gravel
        The fraction of the mass that is coarser than 2 mm.
    sand
        The fraction from 0.075 to 2 mm.
    fines
        The fraction that is finer than 0.075 mm. The three fractions must add up to 1.

    Returns
    -------
    str
        The symbol. It is "F" for a fine soil, which has 0.5 or more of fines.

    Notes
    -----
    A coarse soil's symbol starts with G (gravel) or S (sand), whichever fraction is larger. The letter of each other
    fraction of 0.15 or more follows directly. The letter of each fraction from 0.05 up to 0.15 follows after a dash.
    """
    if abs(gravel + sand + fines - 1) > _SUM_TOLERANCE or min(gravel, sand, fines) < 0:
        raise ValueError("the fractions of gravel, sand and fines must add up to 1, and none may be negative")
    if fines >= 0.5:
        return "F"
    if gravel > sand:
        symbol = "G"
        minor_fractions = {"F": fines, "S": sand}
    else:
        symbol = "S"
        minor_fractions = {"F": fines, "G": gravel}
    symbol += "".join(letter for letter, fraction in minor_fractions.items() if fraction >= 0.15)
    traces = "".join(letter for letter, fraction in minor_fractions.items() if 0.05 <= fraction < 0.15)
    if traces:
        symbol += f"-{traces}"
    return symbol


def grading(sizes: Values, passing: Values) -> Grading:
    """Return the characteristic grain sizes and the class of a soil, from a sieve analysis.

    Parameters
    ----------
    sizes
        Three or more sieve sizes, in m, in any order. They must span 0.075 to 2 mm, unless nothing passes the finest
        sieve or everything passes the coarsest.
    passing
        The fraction of the mass that passes each sieve, from 0 to 1.

    Returns
    -------
    Grading
        The sizes d10, d30 and d60, their ratios, and the class.

    Notes
    -----
    The grading curve is taken as straight between the sieves, against the logarithm of size.
    """
    passing_by_size = np.asarray(passing)[np.argsort(sizes)]
    sizes, passing = checked_readings(np.sort(sizes), passing_by_size, 3, "sizes")
    impossible = (np.diff(passing) < 0).any() or passing[-1] > 1
    fines_unknown = sizes[0] > _FINES_SIEVE_LIMIT and passing[0] != 0
    gravel_unknown = sizes[-1] < _SAND_SIZES[1] and passing[-1] < 1
    if impossible or fines_unknown or gravel_unknown:
        raise ValueError("the fractions that pass must rise to at most 1, and the sizes must span 0.075 to 2 mm")
    log_sizes = np.log(sizes)
    d10, d30, d60 = np.exp(np.interp([0.1, 0.3, 0.6], passing, log_sizes, left=np.nan, right=np.nan)).tolist()
    # Rounding keeps a fraction that lies on the limit of a class from slipping below it.
    fines, fines_and_sand = np.interp(np.log(_SAND_SIZES), log_sizes, passing).round(9).tolist()
    symbol = soil_class(gravel=1 - fines_and_sand, sand=fines_and_sand - fines, fines=fines)
    return Grading(d10, d30, d60, uniformity=d60 / d10, curvature=d30**2 / (d10 * d60), symbol=symbol)


def pycnometer_density(dry_mass: float, with_water: float, with_soil: float, water_density: float = 1.0) -> float:
    """Return the density of a soil's grains, from a pycnometer test.

    Parameters
    ----------
    dry_mass
        The mass ms of the oven-dry soil, in g or any other unit that all three masses share.
    with_water
        The mass ma of the bottle when it is full of water.
    with_soil
        The mass mb of the bottle when it holds the soil and is topped up with water.
    water_density
        The density rho_w of the water, in g/cm3.

    Returns
    -------
    float
        The grain density rho_s, in g/cm3.

    Notes
    -----
    The grains displace their own volume of water, provided that no air is trapped:

        rho_s = rho_w ms / (ms + ma - mb)
    """
    return water_density * dry_mass / (dry_mass + with_water - with_soil)


def compaction_peak(water_contents: Values, dry_densities: Values) -> CompactionPeak:
    """Return the optimum water content and the maximum dry density of a compaction test.

    Parameters
    ----------
    water_contents
        Three or more rising water contents, as fractions.
    dry_densities
        The dry density at each water content, in any one unit. The greatest must be neither the first nor the last.

    Returns
    -------
    CompactionPeak
        The peak of the curve.

    Notes
    -----
    The peak is the top of the parabola through the densest point and its two neighbours.
    """
    water_contents, dry_densities = checked_readings(water_contents, dry_densities, 3, "water contents")
    densest = int(dry_densities.argmax())
    if not 0 < densest < len(water_contents) - 1:
        raise ValueError("the test does not pass its peak; it needs a drier or a wetter point")
    near_peak = slice(densest - 1, densest + 2)
    parabola = np.polyfit(water_contents[near_peak], dry_densities[near_peak], 2)
    optimum = -parabola[1] / (2 * parabola[0])
    return CompactionPeak(float(optimum), float(np.polyval(parabola, optimum)))
