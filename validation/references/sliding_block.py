"""The slip of Newmark's rigid block, in m. Accelerations are in g, and `ky` is the yield coefficient."""

import math

import numpy as np
from scipy.optimize import brentq

from fem.arrays import Floats

_G = 9.80665  # m/s2
_SUBSTEPS = 200


def rectangular_pulse(peak: float, duration: float, ky: float) -> float:
    """Return the slip under a constant acceleration that lasts `duration` seconds (Newmark 1965)."""
    return peak * _G * duration**2 * (peak - ky) / (2 * ky)


def sine_cycle(peak: float, frequency: float, ky: float) -> float:
    """Return the slip under one cycle of a sine, for a block that stops within that cycle."""
    ratio, start = ky / peak, math.asin(ky / peak)
    stop = brentq(lambda angle: math.cos(start) - math.cos(angle) - ratio * (angle - start), math.pi / 2, 2 * math.pi)
    sliding = stop - start
    area = sliding * math.cos(start) - math.sin(stop) + ratio - ratio * sliding**2 / 2
    return peak * _G / (2 * math.pi * frequency) ** 2 * area


def record(acceleration: Floats, dt: float, ky: float) -> float:
    """Return the slip under a record that is straight between its samples, by very short steps in time."""
    samples = np.arange(len(acceleration))
    excess = np.interp(np.arange(0.5, _SUBSTEPS * samples[-1]) / _SUBSTEPS, samples, acceleration) - ky
    step, speed, slip = dt / _SUBSTEPS, 0.0, 0.0
    for gain in (excess * _G * step).tolist():
        speed = max(speed + gain, 0.0)
        slip += speed * step
    return slip
