"""Response spectra."""

import numpy as np

from fem.arrays import Floats

PERIODS = np.geomspace(0.02, 5, 80)


def response_spectrum(acceleration: Floats, dt: float, periods: Floats = PERIODS, damping: float = 0.05) -> Floats:
    """Pseudo-acceleration for each row of `acceleration`, exact for a motion that is linear between its samples."""
    from scipy import signal

    padded = np.pad(np.atleast_2d(acceleration), ((0, 0), (0, int(periods.max() / dt))))  # room to swing on
    peaks = []
    for omega in 2 * np.pi / periods:
        top, bottom, _ = signal.cont2discrete(([omega**2], [1, 2 * damping * omega, omega**2]), dt, method="foh")
        peaks.append(np.abs(signal.lfilter(top.ravel(), bottom, padded)).max(axis=1))
    return np.array(peaks).T
