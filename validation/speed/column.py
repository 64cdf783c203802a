"""The equivalent-linear column against pyStrata, both to the same strains."""

from pathlib import Path

import numpy as np

from fem.arrays import Floats
from validation.speed.shared import Work

TITLE, PEER, TARGET, AGREEMENT = "Equivalent-linear column, {} sublayers to a layer", "pyStrata", 1, 0.01
PACKAGE = "pystrata"
VARIANTS = (1, 5)
DT = 0.01


def prepare(folder: Path, sublayers: int) -> str:
    import fem
    from validation.comparisons.equivalent_linear import LAYERS, NOISE

    motion = fem.Motion(**NOISE | {"duration": "40.9 s"}).record(folder).acceleration
    np.savez(
        folder / "column.npz", motion=motion, layers=np.repeat(LAYERS / [sublayers, 1, 1, 1, 1, 1], sublayers, axis=0)
    )
    return f"{len(motion)} samples"


def ours(folder: Path, sublayers: int) -> Work:
    from fem.analytical import darendeli, equivalent_linear

    with np.load(folder / "column.npz") as data:
        motion, (thickness, speed, weight, *soil) = data["motion"], data["layers"].T
    return lambda: float(
        equivalent_linear(
            motion, DT, thickness, speed, weight, lambda strain: darendeli(strain, *soil), 760 * 22
        ).strain.max()
    )


def strains(motion: Floats, layers: Floats, tolerance: float, dt: float = DT) -> tuple[Floats, float]:
    """pyStrata's, and its peak at the surface."""
    import pystrata

    pystrata.site.COMP_MODULUS_MODEL = "seed"
    at = np.geomspace(1e-7, 0.1, 600)
    soils = [
        pystrata.site.Layer(
            pystrata.site.DarendeliSoilType(weight, plas_index=index, ocr=OCR, stress_mean=stress, strains=at), h, speed
        )
        for h, speed, weight, index, OCR, stress in layers
    ]
    profile = pystrata.site.Profile(
        [*soils, pystrata.site.Layer(pystrata.site.SoilType("rock", 22, None, 0.0), 0, 760)]
    )
    record = pystrata.motion.TimeSeriesMotion("", "", dt, motion / 9.80665)
    solver = pystrata.propagation.EquivalentLinearCalculator(0.65, tolerance, 300, strain_limit=None)
    solver(record, profile, base := profile.location("outcrop", index=-1))
    peak = record.calc_peak(solver.calc_accel_tf(base, profile.location("outcrop", index=0)))
    return np.array([layer.strain_max for layer in profile[:-1]]), float(peak)


def peer(folder: Path, sublayers: int) -> Work:
    with np.load(folder / "column.npz") as data:
        motion, layers = data["motion"], data["layers"]
    return lambda: float(strains(motion, layers, 0.1)[0].max())
