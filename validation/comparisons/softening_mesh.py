"""A biaxial test on softening clay, on three meshes, to show how its strength after the peak depends on the mesh.

There is no exact solution, so each mesh is compared with the middle one. The test is run with and without non-local
averaging of the strain that drives the softening.
"""

import numpy as np

from validation.models import block, mohr_coulomb, solve
from validation.rows import APPROXIMATION, BOUNDED, Comparison, Row


def compare() -> Comparison:
    def force(length: float, size: float) -> float:
        """Return the final axial force, in kN/m, for an averaging `length` (0 for none) and an element `size`, in m."""
        soil = mohr_coulomb(100, 0, E=5e4, residual={"cohesion": 20, "strain": 0.15, "length": length})
        flaw = {"name": "flaw", "material": "weak", "polygon": [[0, -2], [0.2, -2], [0.2, -1.8], [0, -1.8]]}
        results = solve(
            materials={"soil": soil, "weak": mohr_coulomb(70, 0, E=5e4)},
            ground=block(1, 2),
            regions=[flaw],
            supports={"base": "roller", "right": "free"},
            displacements=[{"name": "ram", "uy": -0.02}],
            mesh={"size": size},
            stages=[{"name": "crush", "activate": ["ram"], "steps": 6}],
        )
        return -results["crush"].summary["reactions"]["ram"]["fy"]

    sizes = (0.2, 0.1, 0.07)
    local = [force(0, size) for size in sizes]
    averaged = [force(0.3, size) for size in sizes]
    rows = [
        Row("averaged over 0.3 m: axial force against the middle mesh, kN/m", averaged[1], averaged, BOUNDED, 0.03),
        Row("not averaged: axial force against the middle mesh, kN/m", local[1], local, APPROXIMATION),
    ]
    return Comparison(
        "Mesh dependence of softening",
        "A biaxial test on three meshes; non-local averaging after Vermeer and Brinkgreve (1994)",
        rows,
        "Without non-local averaging, the shear band narrows with the elements, and the strength falls ever faster. "
        "With averaging, the elements need only be smaller than the averaging length.",
        claims={
            "averaging cuts the spread between meshes to under a third": bool(np.ptp(averaged) < np.ptp(local) / 3)
        },
    )
