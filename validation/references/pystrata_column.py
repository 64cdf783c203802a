"""Print the pyStrata results that are stored in the equivalent-linear comparison. This needs the extra `peers`."""

from pathlib import Path

import numpy as np

import fem
from validation.comparisons.equivalent_linear import LAYERS, PEER
from validation.speed.column import pystrata_response

if __name__ == "__main__":
    for name, (motion, _) in PEER.items():
        record = fem.Motion(**motion).record(Path())
        peak_strains, surface_pga_g = pystrata_response(record.acceleration, LAYERS, 1e-4, record.dt)
        print(name, np.append(100 * peak_strains, surface_pga_g).round(6).tolist())
