"""The slip of Newmark's rigid block on a plane, in m. The block slips in one direction only.

Accelerations are in g. `ky` is the yield coefficient: the acceleration of the ground at which the block starts to slip.
"""

import math

import numpy as np
from scipy.optimize import brentq

from fem.arrays import Floats

_G = 9.80665  # m/s2
_SUBSTEPS = 200  # in each step of a record, so that the start and the end of each slip are found closely


def rectangular_pulse(peak: float, duration: float, ky: float) -> float:
    """Return the slip under a constant acceleration `peak` that lasts `duration` seconds (Newmark 1965)."""
    return peak * _G * duration**2 * (peak - ky) / (2 * ky)


def sine_cycle(peak: float, frequency: float, ky: float) -> float:
    """Return the slip under one cycle of a sine of `frequency` Hz, for a block that stops within that cycle."""
    ratio = ky / peak
    # The phase angles at which the block starts to slip, and at which its relative velocity is zero again.
    start = math.asin(ratio)
    stop = brentq(lambda angle: math.cos(start) - math.cos(angle) - ratio * (angle - start), math.pi / 2, 2 * math.pi)
    sliding = stop - start
    velocity_integral = sliding * math.cos(start) - math.sin(stop) + ratio - ratio * sliding**2 / 2
    return peak * _G / (2 * math.pi * frequency) ** 2 * velocity_integral


def record(acceleration: Floats, dt: float, ky: float) -> float:
    """Return the slip under a record that varies linearly between its samples, which are `dt` s apart."""
    samples = np.arange(len(acceleration))
    excess = np.interp(np.arange(0.5, _SUBSTEPS * samples[-1]) / _SUBSTEPS, samples, acceleration) - ky
    step = dt / _SUBSTEPS
    speed = 0.0  # of the block, relative to the ground
    slip = 0.0
    for speed_change in (excess * _G * step).tolist():
        speed = max(speed + speed_change, 0.0)
        slip += speed * step
    return slip
