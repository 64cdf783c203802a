"""The response spectrum of a motion: the peak response of a damped linear oscillator, against its natural period."""

import numpy as np

from fem.arrays import Floats

PERIODS = np.geomspace(0.02, 5, 80)  # s: the periods of every spectrum that a stage reports


def response_spectrum(acceleration: Floats, dt: float, periods: Floats = PERIODS, damping: float = 0.05) -> Floats:
    """Return the pseudo-acceleration omega^2 max|u| for each motion and period, as (motions, periods).

    `acceleration` has one motion a(t) in each row, in any unit, and the result has the same unit. `dt` and `periods`
    are in s, and `damping` is the ratio D to critical damping. The oscillator obeys

        u'' + 2 D omega u' + omega^2 u = -a(t),   omega = 2 pi / period.

    That is solved as one complex equation of the first order,

        z' = s z + a(t),   s = omega (i sqrt(1 - D^2) - D),   |u| = |Im(z)| / (omega sqrt(1 - D^2)).

    Each step is exact for a motion that is linear between its samples. The peak is taken at the samples.
    """
    # An oscillator may reach its peak after the motion ends, so half of the longest period is added as zeros.
    extra_steps = int(periods.max() / (2 * dt)) + 1
    padded = np.pad(np.atleast_2d(acceleration), ((0, 0), (0, extra_steps)))
    omega = 2 * np.pi / periods
    damped_ratio = np.sqrt(1 - damping**2)  # the damped frequency over the natural one
    s = omega * (1j * damped_ratio - damping)
    # One step is z = decay z + start_weight a_start + end_weight a_end.
    decay = np.exp(s * dt)
    end_weight = ((decay - 1) / (s * dt) - 1) / s
    start_weight = (decay - 1) / s - end_weight
    z = np.zeros((len(padded), len(periods)), complex)
    peak = np.zeros(z.shape)
    for a_start, a_end in zip(padded.T[:-1, :, None], padded.T[1:, :, None], strict=True):
        z = decay * z + start_weight * a_start + end_weight * a_end
        peak = np.maximum(peak, np.abs(z.imag))
    return peak * omega / damped_ratio
