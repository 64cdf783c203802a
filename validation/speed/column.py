"""A race against pyStrata: the equivalent-linear response of a column of six layers to synthetic noise.

The answer is the greatest peak shear strain in any layer. `validation.speed` describes the parts of a race.
"""

from pathlib import Path

import numpy as np

from fem.arrays import Floats
from validation.speed.shared import Work

TITLE = "Equivalent-linear column, {} sublayers to a layer"
PEER = "pyStrata"
PACKAGE = "pystrata"
TARGET = 1  # times faster than the peer
AGREEMENT = 0.01  # between the answers, as a fraction
VARIANTS = (1, 5)  # sublayers in each layer
DT = 0.01  # s


def prepare(folder: Path, sublayers: int) -> str:
    """Save the motion and the subdivided layers, and return the number of samples in words."""
    import fem
    from validation.comparisons.equivalent_linear import LAYERS, NOISE

    motion = fem.Motion(**NOISE | {"duration": "40.9 s"}).record(folder).acceleration
    layers = np.repeat(LAYERS / [sublayers, 1, 1, 1, 1, 1], sublayers, axis=0)  # the first column is the thickness
    np.savez(folder / "column.npz", motion=motion, layers=layers)
    return f"{len(motion)} samples"


def ours(folder: Path, sublayers: int) -> Work:
    """Return the function that finds the greatest strain with stratafem."""
    from fem.analytical import darendeli, equivalent_linear

    with np.load(folder / "column.npz") as data:
        motion = data["motion"]
        thickness, speed, weight, *soil = data["layers"].T

    def work() -> float:
        response = equivalent_linear(
            motion, DT, thickness, speed, weight, lambda strain: darendeli(strain, *soil), 760 * 22
        )
        return float(response.strain.max())

    return work


def pystrata_response(motion: Floats, layers: Floats, tolerance: float, dt: float = DT) -> tuple[Floats, float]:
    """Return pyStrata's peak shear strain in each layer, and its peak acceleration at the surface, in g.

    `motion` is in m/s2, at the rock's outcrop. `layers` is laid out like the equivalent-linear comparison's `LAYERS`.
    pyStrata stops when its properties change by less than `tolerance` per cent.
    """
    import pystrata

    pystrata.site.COMP_MODULUS_MODEL = "seed"
    curve_strains = np.geomspace(1e-7, 0.1, 600)
    soils = []
    for thickness, speed, weight, index, OCR, stress in layers:
        soil = pystrata.site.DarendeliSoilType(
            weight, plas_index=index, ocr=OCR, stress_mean=stress, strains=curve_strains
        )
        soils.append(pystrata.site.Layer(soil, thickness, speed))
    rock = pystrata.site.Layer(pystrata.site.SoilType("rock", 22, None, 0.0), 0, 760)
    profile = pystrata.site.Profile([*soils, rock])
    record = pystrata.motion.TimeSeriesMotion("", "", dt, motion / 9.80665)
    solver = pystrata.propagation.EquivalentLinearCalculator(0.65, tolerance, 300, strain_limit=None)
    base = profile.location("outcrop", index=-1)
    solver(record, profile, base)
    peak = record.calc_peak(solver.calc_accel_tf(base, profile.location("outcrop", index=0)))
    return np.array([layer.strain_max for layer in profile[:-1]]), float(peak)


def peer(folder: Path, sublayers: int) -> Work:
    """Return the function that finds the greatest strain with pyStrata."""
    with np.load(folder / "column.npz") as data:
        motion, layers = data["motion"], data["layers"]
    return lambda: float(pystrata_response(motion, layers, 0.1)[0].max())
