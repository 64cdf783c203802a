"""Prints the pyStrata results that the equivalent-linear comparison holds. It needs the extra `peers`."""

from pathlib import Path

import numpy as np

import fem
from validation.comparisons.equivalent_linear import LAYERS, PEER
from validation.speed.column import strains

if __name__ == "__main__":
    for name, (motion, _) in PEER.items():
        record = fem.Motion(**motion).record(Path())
        peaks, surface = strains(record.acceleration, LAYERS, 1e-4, record.dt)
        print(name, np.append(100 * peaks, surface).round(6).tolist())
