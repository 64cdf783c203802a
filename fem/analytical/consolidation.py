"""These formulas give the size and the rate of the settlement of a clay layer that is compressed in one dimension.

Terzaghi's solutions use the time factor Tv = cv t / d^2. Here cv is the coefficient of consolidation, t is the time,
and d is the drainage path: the layer's thickness if one face drains, and half of it if both do.
"""

import math
from typing import NamedTuple

import numpy as np

from fem.arrays import Values

# The eigenvalues M of Terzaghi's series. So many terms are needed only at very small time factors.
_M = np.pi * (np.arange(2000) + 0.5)
_TIME_FACTOR_RANGE = (1e-9, 20.0)  # from the start of consolidation to well past its end


def constrained_modulus(E: float, nu: float) -> float:
    """Return the constrained (oedometer) modulus of an isotropic elastic soil.

    Parameters
    ----------
    E
        Young's modulus, in kPa.
    nu
        Poisson's ratio, below 0.5.

    Returns
    -------
    float
        The modulus, in kPa. It is the inverse of the coefficient of volume compressibility mv.

    Notes
    -----
    Hooke's law with no lateral strain gives:

        modulus = E (1 - nu) / ((1 + nu) (1 - 2 nu))
    """
    return E * (1 - nu) / ((1 + nu) * (1 - 2 * nu))


def terzaghi_degree(time_factor: Values, initial: str = "uniform") -> Values:
    """Return the average degree of consolidation of a layer at a time factor.

    Parameters
    ----------
    time_factor
        The time factor Tv = cv t / d^2, where d is the drainage path. It may be an array.
    initial
        The shape of the initial excess pore pressure: "uniform", or a triangle that is "zero at drain" (the drained
        face) or "zero at seal" (the impermeable face).

    Returns
    -------
    float or array
        The degree U, from 0 to 1: the settlement so far over the final settlement.

    Notes
    -----
    Terzaghi's (1925) series is summed over M = pi (n + 1/2), for n = 0 to 1999:

        U = 1 - sum(w exp(-M^2 Tv))
        w = 2 / M^2 (uniform),   4 sin(M) / M^3 (zero at drain),   4 / M^2 - 4 sin(M) / M^3 (zero at seal)

    It assumes uniform saturated soil, vertical flow and strain, constant permeability and stiffness, and no creep.
    """
    uniform = 2 / _M**2
    zero_at_drain = 4 * np.sin(_M) / _M**3
    weights = {"uniform": uniform, "zero at drain": zero_at_drain, "zero at seal": 2 * uniform - zero_at_drain}[initial]
    decay = np.exp(-np.multiply.outer(time_factor, _M**2))
    return 1 - decay @ weights


def terzaghi_time_factor(degree: float, initial: str = "uniform") -> float:
    """Return the time factor at which a layer reaches an average degree of consolidation.

    Parameters
    ----------
    degree
        The degree of consolidation U, between 0 and 1.
    initial
        The shape of the initial excess pore pressure, as in `terzaghi_degree`.

    Returns
    -------
    float
        The time factor Tv = cv t / d^2, where d is the drainage path.

    Notes
    -----
    Terzaghi's (1925) series, `terzaghi_degree`, is inverted numerically. A uniform pressure gives Tv = 0.197 at
    U = 0.5, and Tv = 0.848 at U = 0.9.
    """
    from scipy.optimize import brentq

    return float(brentq(lambda time_factor: terzaghi_degree(time_factor, initial) - degree, *_TIME_FACTOR_RANGE))


def terzaghi_pressure(depth_ratio: Values, time_factor: float) -> Values:
    """Return the excess pore pressure in a consolidating layer, as a fraction of its uniform initial value.

    Parameters
    ----------
    depth_ratio
        The distance z from the drained face, divided by the drainage path d. It may be an array.
    time_factor
        The time factor Tv = cv t / d^2.

    Returns
    -------
    float or array
        The ratio u / u0.

    Notes
    -----
    Terzaghi's (1925) series has the assumptions of `terzaghi_degree`. It is summed over M = pi (n + 1/2):

        u / u0 = sum((2 / M) sin(M z / d) exp(-M^2 Tv))
    """
    amplitudes = 2 / _M * np.exp(-(_M**2) * time_factor)
    return np.sin(np.multiply.outer(depth_ratio, _M)) @ amplitudes


def compression_settlement(thickness: float, e0: float, Cc: float, stress: Values, increase: Values) -> Values:
    """Return the final primary settlement of a layer of normally consolidated clay.

    Parameters
    ----------
    thickness
        The layer's thickness H, in m.
    e0
        The initial void ratio.
    Cc
        The compression index: the fall in void ratio for a tenfold rise in stress.
    stress
        The initial vertical effective stress p0 at the middle of the layer, in kPa.
    increase
        The rise dp of that stress, in kPa.

    Returns
    -------
    float or array
        The settlement, in m.

    Notes
    -----
    The clay follows its virgin compression line, with no lateral strain:

        settlement = H Cc / (1 + e0) log10((p0 + dp) / p0)

    Divide a thick layer into thinner ones, because the stress is taken at one depth only.
    """
    return thickness * Cc / (1 + e0) * np.log10(1 + increase / stress)


def isotache_strain(
    days: Values, start: Values, stress: Values, preconsolidation: Values, virgin: float, swelling: float, creep: float
) -> Values:
    """Return the strain of a creeping clay after its effective stress steps to a new value and is held there.

    Parameters
    ----------
    days
        The time t since the step, in days.
    start
        The effective stress p0 before the step, in kPa.
    stress
        The effective stress p after the step, in kPa.
    preconsolidation
        The preconsolidation pressure pc before the step, in kPa.
    virgin
        The modified compression index lambda*: the strain per unit of ln(p) on the virgin line.
    swelling
        The modified swelling index kappa*: the strain per unit of ln(p) in unloading and reloading.
    creep
        The modified creep index mu*: the strain per unit of ln(t) in secondary compression.

    Returns
    -------
    float or array
        The elastic strain plus the creep strain, positive in compression.

    Notes
    -----
    These are Bjerrum's (1967) time lines (isotaches), as Vermeer and Neher (1999) write them. The virgin line belongs
    to a time of one day. The sample is confined and fully drained:

        strain = kappa* ln(p / p0) + mu* ln(1 + t (p / pc)^((lambda* - kappa*) / mu*))
    """
    # The power of p / pc is large, so the creep term is formed from logarithms to avoid an overflow.
    log_days = np.log(np.maximum(days, 1e-300))
    log_creep_term = log_days + (virgin - swelling) / creep * np.log(stress / preconsolidation)
    return swelling * np.log(stress / start) + creep * np.logaddexp(0, log_creep_term)


class Asaoka(NamedTuple):
    """A forecast of settlement from readings.

    Attributes
    ----------
    final
        The settlement at the end of primary consolidation, in the unit of the readings.
    time_scale
        The time in which the remaining settlement falls by a factor of e (2.718), in the unit of the times.
    """

    final: float
    time_scale: float


def asaoka(times: Values, settlements: Values, interval: float | None = None) -> Asaoka:
    """Forecast the final settlement from readings that were taken under a constant load.

    Parameters
    ----------
    times
        Four or more rising times, in any one unit.
    settlements
        The settlement at each time, in any one unit.
    interval
        The time step dt at which the readings are resampled, in the unit of `times`. The default is a tenth of their
        span. The readings must span at least three steps.

    Returns
    -------
    Asaoka
        The final settlement, and how fast it is approached.

    Notes
    -----
    Asaoka's (1978) method fits a straight line to each settlement against the one a step earlier:

        s(t + dt) = b0 + b1 s(t)
        final = b0 / (1 - b1),   time_scale = -dt / ln(b1)

    The method takes no account of creep. Its forecast is too low until about 60 % of consolidation.
    """
    times = np.asarray(times, float)
    settlements = np.asarray(settlements, float)
    if len(times) < 4 or len(times) != len(settlements) or (np.diff(times) <= 0).any():
        raise ValueError("Asaoka's method needs four or more rising times, with a reading for each")
    from scipy.interpolate import PchipInterpolator

    interval = interval or float(np.ptp(times)) / 10
    # The steps count back from the last reading, so that the newest information is always used.
    even_times = np.arange(times[-1], times[0] - 1e-9 * interval, -interval)[::-1]
    resampled = PchipInterpolator(times, settlements)(even_times)
    if len(resampled) < 4 or not np.ptp(resampled[:-1]):
        raise ValueError("the readings span fewer than three intervals, or do not change; shorten the interval")
    b1, b0 = np.polyfit(resampled[:-1], resampled[1:], 1)
    if not 0 < b1 < 1:
        raise ValueError("the readings are not slowing down, so they give no final settlement")
    return Asaoka(final=float(b0 / (1 - b1)), time_scale=-interval / math.log(b1))
