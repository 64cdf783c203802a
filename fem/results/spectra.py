"""Response spectra."""

import numpy as np

from fem.arrays import Floats

PERIODS = np.geomspace(0.02, 5, 80)


def response_spectrum(acceleration: Floats, dt: float, periods: Floats = PERIODS, damping: float = 0.05) -> Floats:
    """Pseudo-acceleration for each row of `acceleration`, exact for a motion that is linear between its samples."""
    padded = np.pad(np.atleast_2d(acceleration), ((0, 0), (0, int(periods.max() / (2 * dt)) + 1)))  # room to swing on
    # Each oscillator is the imaginary part of a complex one of first order: z' = pole z + a.
    omega, root = 2 * np.pi / periods, np.sqrt(1 - damping**2)
    pole = omega * (1j * root - damping)
    decay = np.exp(pole * dt)
    later = ((decay - 1) / (pole * dt) - 1) / pole
    earlier = (decay - 1) / pole - later
    z, peak = np.zeros((len(padded), len(periods)), complex), np.zeros((len(padded), len(periods)))
    for before, after in zip(padded.T[:-1, :, None], padded.T[1:, :, None], strict=True):
        z = decay * z + earlier * before + later * after
        peak = np.maximum(peak, np.abs(z.imag))
    return peak * omega / root
