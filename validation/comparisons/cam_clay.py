"""Triaxial tests on Modified Cam-clay, sheared to the critical state and compared with its closed-form end state.

Each sample starts under 5 kPa all round. pc is its preconsolidation pressure, in kPa.
"""

import numpy as np

from fem import analytical
from validation.models import block, probes, solve
from validation.rows import Comparison, Row


def compare() -> Comparison:
    rows = []
    for drainage, pc, strain in (("drained", 8, 1.5), ("undrained", 8, 0.3), ("undrained", 40, 0.3)):
        e0 = 2.32 - 0.2 * np.log(pc) + 0.05 * np.log(pc / 5)  # compressed to pc, then unloaded to 5 kPa
        soil = {
            "model": "cam-clay",
            "M": 1.02,
            "lambda": 0.2,
            "kappa": 0.05,
            "e0": e0,
            "G": 250,
            "preconsolidation": pc,
            "unit_weight": 9.81,
        }
        end = solve(
            geometry="axisymmetric",
            materials={"soil": soil},
            supports={"base": "roller", "right": "free"},
            ground=block(0.5, 1, stress={"sxx": 5, "syy": 5}, water_table=0),
            displacements=[{"name": "ram", "uy": -strain}],
            mesh={"size": 2},
            probes=probes((0.2, -0.5)),
            stages=[{"name": "shear", "activate": ["ram"], "drainage": drainage, "steps": 150}],
        )["shear"].probes["0"]
        exact = analytical.cam_clay_end_state(5, pc, 1.02, 0.2, 0.05, drainage == "drained")
        rows += [
            Row(f"{drainage}, pc = {pc} kPa: final mean stress p', kPa", exact.p, [(end["syy"] + 2 * end["sxx"]) / 3]),
            Row(f"{drainage}, pc = {pc} kPa: final deviator stress q, kPa", exact.q, [end["syy"] - end["sxx"]]),
        ]
    return Comparison(
        "Cam-clay end states", "Roscoe and Burland (1968), with the inputs of Itasca's verification problem", rows
    )
