"""These constructions find a clay's compressibility, preconsolidation pressure and cv from an oedometer test.

The loading curve is the void ratio e against log10 of the vertical effective stress p. Its steep straight part is the
virgin line. The coefficient of consolidation cv comes from the readings against time within one load step.
"""

import math
from typing import NamedTuple

import numpy as np

from fem.analytical.consolidation import terzaghi_time_factor
from fem.analytical.readings import checked_readings
from fem.arrays import Floats, Values

_TAYLOR_RATIO = 1.15  # at 90 % of consolidation, the curve's sqrt(t) over that of its early straight line
_ROOT_TIME_PASSES = 4  # enough for the choice of readings on the early straight line to stop changing


class Oedometer(NamedTuple):
    """The compressibility of a clay, fitted to its loading curve.

    Attributes
    ----------
    mv
        The coefficient of volume compressibility of each load step, in 1/kPa.
    Cc
        The compression index: the fall in void ratio for a tenfold rise in stress, on the virgin line.
    Cs
        The recompression index: the same fall, below the preconsolidation pressure.
    preconsolidation
        The pressure at which the two lines meet, in kPa.
    """

    mv: Floats
    Cc: float
    Cs: float
    preconsolidation: float


class RootTime(NamedTuple):
    """The results of Taylor's construction on the square root of time.

    Attributes
    ----------
    cv
        The coefficient of consolidation, in m2/s.
    t90
        The time to 90 % of primary consolidation, in s.
    start
        The corrected reading at time zero, in the unit of the readings.
    end
        The reading at the end of primary consolidation, in the unit of the readings.
    corrected_cv
        `cv` times the ratio of primary to total compression, in m2/s. That ratio is at most 1.
    """

    cv: float
    t90: float
    start: float
    end: float
    corrected_cv: float


def fit_oedometer(pressures: Values, void_ratios: Values) -> Oedometer:
    """Fit a recompression line and a virgin line to an oedometer's loading curve.

    Parameters
    ----------
    pressures
        Four or more positive, rising vertical stresses p, in kPa.
    void_ratios
        The void ratio e at the end of each load step.

    Returns
    -------
    Oedometer
        The slopes of both lines, the pressure at which they meet, and mv.

    Notes
    -----
    The readings are divided into a lower and an upper group of two or more, and a straight line in e against log10(p)
    is fitted to each. The division with the least sum of squared errors is kept. For a step from reading 1 to 2:

        mv = (e1 - e2) / ((p2 - p1) (1 + e1))
    """
    p = np.asarray(pressures, float)
    e = np.asarray(void_ratios, float)
    if len(p) < 4 or p.min() <= 0 or (np.diff(p) <= 0).any():
        raise ValueError("an oedometer curve needs four or more positive, rising pressures")
    log_p = np.log10(p)

    def fit_error(split: int) -> float:
        """Return the sum of squared errors of two lines, of which the second starts at the reading `split`."""
        lower_errors = np.polyfit(log_p[:split], e[:split], 1, full=True)[1]
        upper_errors = np.polyfit(log_p[split:], e[split:], 1, full=True)[1]
        return lower_errors.sum() + upper_errors.sum()

    split = min(range(2, len(p) - 1), key=fit_error)
    reload_slope, reload_intercept = np.polyfit(log_p[:split], e[:split], 1)
    virgin_slope, virgin_intercept = np.polyfit(log_p[split:], e[split:], 1)
    log_crossing = (virgin_intercept - reload_intercept) / (reload_slope - virgin_slope)
    mv = -np.diff(e) / np.diff(p) / (1 + e[:-1])
    return Oedometer(mv, Cc=-virgin_slope, Cs=-reload_slope, preconsolidation=10**log_crossing)


def preconsolidation(pressures: Values, void_ratios: Values, method: str = "casagrande") -> float:
    """Return the preconsolidation pressure, by a graphical construction on an oedometer's loading curve.

    Parameters
    ----------
    pressures
        Five or more positive, rising vertical stresses p, in kPa.
    void_ratios
        The void ratio e at the end of each load step.
    method
        The construction: "casagrande" or "mikasa".

    Returns
    -------
    float
        The preconsolidation pressure, in kPa.

    Notes
    -----
    Both methods draw a line from a point on the curve of e against log10(p) to the virgin line, which is taken as the
    steepest chord between two readings. That chord's slope is Cc.

    Casagrande's (1936) line starts at the reading where the curve bends most, and bisects the angle between the tangent
    and the horizontal. The result depends on the drawing's scale: here a log cycle is as long as a unit of void ratio.

    Mikasa's line starts where the curve's slope is 0.1 + 0.25 Cc, and has half of that slope.
    """
    from scipy.interpolate import PchipInterpolator

    p, e = checked_readings(pressures, void_ratios, 5, "pressures")
    log_p = np.log10(p)
    curve = PchipInterpolator(log_p, e)
    chord_slopes = -np.diff(e) / np.diff(log_p)
    steepest = int(chord_slopes.argmax())
    Cc = chord_slopes[steepest]

    def curve_slope(at: Values) -> Values:
        """Return the fall of the void ratio per log cycle, at log10(p) = `at`."""
        return -curve(at, 1)

    if method == "mikasa":
        tangent_slope = 0.1 + 0.25 * Cc
        if not curve_slope(log_p[0]) < tangent_slope < Cc:
            raise ValueError(f"the curve does not bend through Mikasa's slope, {tangent_slope:.3g}; try Casagrande's")
        candidates = np.linspace(log_p[0], log_p[steepest + 1], 2000)
        line_start = candidates[(curve_slope(candidates) >= tangent_slope).argmax()]
        line_slope = tangent_slope / 2
    elif method == "casagrande":
        if steepest == 0:
            raise ValueError("the curve has no bend before its virgin line; it needs readings at lower pressures")
        chord_lengths = np.hypot(np.diff(log_p), np.diff(e))
        curvatures = np.diff(np.arctan(chord_slopes)) / (chord_lengths[1:] + chord_lengths[:-1])
        line_start = log_p[1 + curvatures[:steepest].argmax()]
        line_slope = math.tan(math.atan(curve_slope(line_start)) / 2)
    else:
        raise ValueError('method must be "casagrande" or "mikasa"')
    virgin_intercept = e[steepest] + Cc * log_p[steepest]
    log_crossing = (virgin_intercept - curve(line_start) - line_slope * line_start) / (Cc - line_slope)
    return float(10**log_crossing)


def oedometer_cv(height: float, time: float, degree: float = 0.9) -> float:
    """Return the coefficient of consolidation, from the time that a sample takes to reach a degree of consolidation.

    Parameters
    ----------
    height
        The mean height H of the sample, in m. Both of its faces drain.
    time
        The time t to reach `degree`, in s.
    degree
        The average degree of consolidation, between 0 and 1.

    Returns
    -------
    float
        The coefficient cv, in m2/s.

    Notes
    -----
    Terzaghi's (1925) time factor Tv is 0.848 at a degree of 0.9, and 0.197 at 0.5:

        cv = Tv (H / 2)^2 / t
    """
    return terzaghi_time_factor(degree) * (height / 2) ** 2 / time


def root_time_cv(times: Values, readings: Values, height: float) -> RootTime:
    """Find the coefficient of consolidation from the readings of one load step, by the square root of time.

    Parameters
    ----------
    times
        Six or more rising times since the load was applied, in s. The first is 0, and the last must be past 90 % of
        consolidation.
    readings
        The compression d at each time, in any one unit. It rises as the sample shortens.
    height
        The mean height of the sample, in m. Both of its faces drain.

    Returns
    -------
    RootTime
        The coefficient, and the points of the construction.

    Notes
    -----
    In Taylor's (1948) construction, the readings against sqrt(t) follow a straight line up to half of the primary
    compression. That line starts at d0. A second line from d0, with 1.15 times the abscissae, cuts the curve at t90 and
    d90:

        d100 = d0 + (d90 - d0) / 0.9,   cv = 0.848 (height / 2)^2 / t90
    """
    from scipy.interpolate import PchipInterpolator

    times, readings = checked_readings(times, readings, 6, "times")
    root_times = np.sqrt(times)
    fine_root_times = np.linspace(root_times[0], root_times[-1], 20001)
    curve = PchipInterpolator(root_times, readings)(fine_root_times)
    d0 = readings[0]
    d100 = readings[-1]
    # The straight part ends at half the primary compression, which the construction itself finds. So it is repeated.
    for _ in range(_ROOT_TIME_PASSES):
        early = (times > 0) & (readings <= (d0 + d100) / 2)
        if early.sum() < 2:
            raise ValueError("fewer than two readings lie on the early straight line; the test needs earlier readings")
        slope, d0 = np.polyfit(root_times[early], readings[early], 1)
        second_line = d0 + slope / _TAYLOR_RATIO * fine_root_times
        past_t90 = (curve < second_line) & (fine_root_times > root_times[early][-1])
        if not past_t90.any():
            raise ValueError("the readings stop before 90 % of consolidation; the test needs later readings")
        crossing = past_t90.argmax()
        d100 = d0 + (curve[crossing] - d0) / 0.9
    t90 = float(fine_root_times[crossing] ** 2)
    cv = oedometer_cv(height, t90)
    primary_ratio = float(min((d100 - d0) / (readings[-1] - readings[0]), 1))
    return RootTime(cv, t90, start=float(d0), end=float(d100), corrected_cv=cv * primary_ratio)
