"""How much a softening sample's strength after the peak depends on the mesh."""

import numpy as np

from validation.models import block, mohr_coulomb, solve
from validation.rows import APPROXIMATION, BOUNDED, Comparison, Row


def compare() -> Comparison:
    def force(length: float, size: float) -> float:
        soil = mohr_coulomb(100, 0, E=5e4, residual={"cohesion": 20, "strain": 0.15, "length": length})
        flaw = {"name": "flaw", "material": "weak", "polygon": [[0, -2], [0.2, -2], [0.2, -1.8], [0, -1.8]]}
        return -solve(
            materials={"soil": soil, "weak": mohr_coulomb(70, 0, E=5e4)},
            ground=block(1, 2),
            regions=[flaw],
            supports={"base": "roller", "right": "free"},
            displacements=[{"name": "ram", "uy": -0.02}],
            mesh={"size": size},
            stages=[{"name": "crush", "activate": ["ram"], "steps": 6}],
        )["crush"].summary["reactions"]["ram"]["fy"]

    local, averaged = ([force(length, size) for size in (0.2, 0.1, 0.07)] for length in (0, 0.3))
    rows = [
        Row("averaged over 0.3 m: force, against the middle mesh", averaged[1], averaged, BOUNDED, 0.03),
        Row("not averaged: force, against the middle mesh", local[1], local, APPROXIMATION),
    ]
    return Comparison(
        "Mesh dependence of softening",
        "A biaxial test on three meshes; non-local averaging after Vermeer and Brinkgreve (1994)",
        rows,
        "Without averaging, the band narrows with the elements and the strength falls ever faster. With it, the "
        "mesh must only be finer than the averaging length.",
        claims={
            "averaging cuts the spread between meshes to under a third": bool(np.ptp(averaged) < np.ptp(local) / 3)
        },
    )
