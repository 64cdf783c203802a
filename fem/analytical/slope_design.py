"""These searches shape the face of an embankment, so that it has a required factor of safety.

They follow a railway subgrade design manual. One finds the level up to which the face needs a berm, which is a bench of
fill against its foot. The other finds slopes of equal stability, at which every part of the height is equally safe. A
slope is given as its horizontal length per unit of height.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from fem.analytical.slices import SlopeSection
from fem.analytical.slip_search import critical_circle
from fem.arrays import Floats

_LEVEL_TOLERANCE = 1e-6  # m; points that differ by less are at the same level
_UNDRIVEN_FACTOR = 1e3  # stands for an infinite factor of safety in interpolation and root finding

_STEEPEST_SLOPE = 0.25
_FLATTEST_SLOPE = 12
_SLOPE_TOLERANCE = 5e-3  # far finer than a slope can be built

# The manual's reduction of the strength of fill that a flood has soaked.
_WET_COHESION_RATIO = 0.5
_WET_FRICTION_RATIO = 0.75  # on tan(phi)
_WATER_UNIT_WEIGHT = 9.81  # kN/m3

# The sampling of a trial embankment.
_LINE_COUNT = 60
_LEVEL_COUNT = 81
_LOAD_EDGE_WIDTH = 1e-3  # m; an extra line this far past the crest gives the surcharge a sharp edge
_BOTTOM_DEPTH_RATIO = 1.001  # of the fill's height, so that the line at the toe still has some length


class BermLevel(NamedTuple):
    """The level up to which a face needs a berm, and the factors of safety that decide it.

    Attributes
    ----------
    level
        The elevation of the berm's top, in m. It is None if no berm is needed.
    levels
        The elevations that were tried, in m, from below the crest down to the toe.
    factors
        The least factor of safety of the circles that leave the face at each of `levels`. It is infinite if no circle
        is driven.
    """

    level: float | None
    levels: Floats
    factors: Floats


def berm_level(
    section: SlopeSection, required: float = 1.2, method: str = "railway", least_depth: float = 0.0, count: int = 10
) -> BermLevel:
    """Find the highest level on a face at which the factor of safety falls to the required value.

    Parameters
    ----------
    section
        The ground, without the berm. The face is the one that falls to the right of its highest point.
    required
        The required factor of safety.
    method
        The method of slices, as in `critical_circle`.
    least_depth
        The vertical depth below the surface that a circle must reach, in m.
    count
        The number of evenly spaced levels to try. The last is at the toe.

    Returns
    -------
    BermLevel
        The level of the berm's top, and the factor at each level that was tried.

    Notes
    -----
    The railway manual finds the critical circle that leaves the face at each level. The result is interpolated linearly
    between the highest level that is unsafe and the one above it. If the first level is already unsafe, that level is
    returned. The berm's width is not found.
    """
    face_x, face_y = _right_face(section)
    levels = np.linspace(face_y[0], face_y[-1], count + 1)[1:]
    exits = np.interp(-levels, -face_y, face_x)  # the signs make the elevations rise, as interpolation needs
    circles = [critical_circle(section, method, leaving=exit_x, least_depth=least_depth) for exit_x in exits]
    factors = np.array([circle.factor if circle else np.inf for circle in circles])
    if (factors >= required).all():
        return BermLevel(None, levels, factors)
    first_unsafe = int((factors < required).argmax())
    bracket = [first_unsafe, max(first_unsafe - 1, 0)]
    level = np.interp(required, np.minimum(factors[bracket], _UNDRIVEN_FACTOR), levels[bracket])
    return BermLevel(float(level), levels, factors)


def _right_face(section: SlopeSection) -> tuple[Floats, Floats]:
    """Return the x and y of the surface, in m, from the crest's right edge to the lowest point on its right.

    Any rise on the way is levelled off, so y never increases.
    """
    top = section.top
    crest = int(np.flatnonzero(top > top.max() - _LEVEL_TOLERANCE)[-1])
    beyond_crest = top[crest:]
    toe = crest + int((beyond_crest < beyond_crest.min() + _LEVEL_TOLERANCE).argmax())
    if toe == crest:
        raise ValueError("the section has no face that falls to the right; mirror it if its face falls to the left")
    face = slice(crest, toe + 1)
    return section.x[face], np.minimum.accumulate(top[face])


def equal_stability(
    heights: Sequence[float],
    unit_weight: float,
    cohesion: float,
    friction: float,
    required: float = 1.2,
    crest_width: float = 8.0,
    surcharge: float = 0.0,
    water_depth: float | None = None,
    gradient: float = 0.0,
    method: str = "railway",
) -> list[float]:
    """Find the steepest slope for each part of an embankment's height that gives the required factor of safety.

    Parameters
    ----------
    heights
        The height of each part of the face, from the crest down, in m.
    unit_weight
        The fill's total unit weight, in kN/m3.
    cohesion
        The fill's cohesion, in kPa.
    friction
        The fill's friction angle, in degrees.
    required
        The required factor of safety.
    crest_width
        The whole width of the crest, in m.
    surcharge
        The pressure on the whole crest, in kPa.
    water_depth
        The depth of the water table below the crest on the embankment's axis, after a flood has fallen, in m. Omit it
        for dry fill.
    gradient
        The fall of that water table per metre of distance from the axis.
    method
        The method of slices, as in `critical_circle`.

    Returns
    -------
    list of float
        The horizontal length per unit of height of each part, from the crest down. None is steeper than 0.25.

    Raises
    ------
    ValueError
        A part is not safe enough even at a slope of 12.

    Notes
    -----
    The railway manual works down from the crest. Each part's slope is changed until the critical circle that leaves the
    face at the part's foot has the required factor. Circles stay within the fill, so the foundation is not checked.
    Below the water table, tan(phi) is cut to 0.75 of its value, and the cohesion to 0.5.
    """
    from scipy.optimize import brentq

    def trial_section(slopes: list[float]) -> SlopeSection:
        """Return the fill from the crest's left edge, at x = y = 0, to the foot of the last part that has a slope."""
        part_heights = heights[: len(slopes)]
        corner_depths = np.cumsum([0, *part_heights])
        corner_x = crest_width + np.cumsum([0, *np.multiply(part_heights, slopes)])
        x = np.unique([*np.linspace(0, corner_x[-1], _LINE_COUNT), *corner_x, crest_width + _LOAD_EDGE_WIDTH])
        top = -np.interp(x, corner_x, corner_depths)
        bottom = np.full_like(top, -_BOTTOM_DEPTH_RATIO * sum(heights))
        y = np.linspace(top, bottom, _LEVEL_COUNT, axis=1)
        if water_depth is None:
            pressure_head = np.zeros_like(y)
        else:
            water_table = np.minimum(-water_depth - gradient * np.abs(x - crest_width / 2), top)
            pressure_head = np.maximum(water_table[:, None] - y, 0)
        is_wet = pressure_head > 0
        return SlopeSection(
            x=x,
            top=top,
            bottom=bottom,
            unit_weight=np.full_like(y, unit_weight),
            cohesion=cohesion * np.where(is_wet, _WET_COHESION_RATIO, 1),
            tan_friction=np.tan(np.radians(friction)) * np.where(is_wet, _WET_FRICTION_RATIO, 1),
            pore_pressure=_WATER_UNIT_WEIGHT * pressure_head,
            surcharge=np.where(x <= crest_width, surcharge, 0.0),
        )

    slopes: list[float] = []

    def excess_safety(slope: float) -> float:
        """Return the factor of safety less the required one, if the next part below `slopes` has this slope."""
        section = trial_section([*slopes, slope])
        circle = critical_circle(section, method, leaving=section.x[-1])
        factor = circle.factor if circle else _UNDRIVEN_FACTOR
        return factor - required

    for part_number in range(1, len(heights) + 1):
        if excess_safety(_FLATTEST_SLOPE) < 0:
            raise ValueError(
                f"no slope up to 1 in {_FLATTEST_SLOPE} gives part {part_number} of the face "
                f"a factor of safety of {required:g}"
            )
        if excess_safety(_STEEPEST_SLOPE) >= 0:
            slopes.append(_STEEPEST_SLOPE)
        else:
            slopes.append(float(brentq(excess_safety, _STEEPEST_SLOPE, _FLATTEST_SLOPE, xtol=_SLOPE_TOLERANCE)))
    return slopes
