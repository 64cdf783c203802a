"""A cantilever of four bolted lining rings, compared with Shiba's equivalent tube and with SAP2000.

The joints are modelled in two ways: spread along an "equivalent" uniform tube, or as "discrete" springs. In tension the
bolts stretch, and in compression the joints are closed.
"""

import numpy as np

import fem
from fem import analytical
from validation.models import solve
from validation.rows import APPROXIMATION, Comparison, Row


def compare() -> Comparison:
    def tube(width: float, model: str, force: list[float]) -> fem.StageResult:
        """Return the stage of four rings, each `width` m wide, under an end `force` of [along, across], in kN."""
        segments = {"width": width, "bolts": 17, "bolt_diameter": 0.03, "bolt_length": 0.4, "model": model}
        return solve(
            stages=[
                {
                    "name": "push",
                    "type": "lengthwise",
                    "x": [0, 4 * width],
                    "ends": "cantilever",
                    "end_force": force,
                    "size": width / 4,
                    "tube": {"diameter": 6.2, "thickness": 0.35, "E": 3.45e7, "segments": segments},
                }
            ]
        )["push"]

    EA = 3.45e7 * np.pi * (3.1**2 - 2.75**2)
    EI = 3.45e7 * np.pi * (3.1**4 - 2.75**4) / 4
    joint_stiffness = 17 * 2.1e8 * np.pi * 0.015**2 / 0.4  # kN/m: the stiffness of the 17 bolts of one joint
    rows = []
    for width, sap2000 in ((1.0, 0.650), (1.4, 1.351), (1.8, 2.289)):
        equivalent_EI = analytical.segmental_lining(EA, EI, joint_stiffness, width).EI
        exact = 1e3 * 2000 * (4 * width) ** 3 / (3 * equivalent_EI)  # P L^3 / (3 EI), in mm
        uniform = 1e3 * tube(width, "equivalent", [0, 2000]).summary["tube"]["max_deflection"]
        jointed = 1e3 * tube(width, "discrete", [0, 2000]).summary["tube"]["max_deflection"]
        label = f"rings of {width} m"
        rows += [
            Row(f"{label}, equivalent tube: tip deflection, mm", exact, [uniform], tolerance=0.002),
            Row(
                f"{label}, discrete joints: tip deflection against SAP2000 (second-hand), mm",
                sap2000,
                [jointed],
                APPROXIMATION,
            ),
        ]
    for model in ("equivalent", "discrete"):
        for force, flexibility in ((2000, 4 / EA + 4 / joint_stiffness), (-2000, 4 / EA)):
            extension = tube(1, model, [force, 0]).tables["tube"]["along [m]"][-1]
            label = f"{model} joints: extension under {force} kN, m"
            rows.append(Row(label, force * flexibility, [extension], tolerance=0.002))
    return Comparison("Segmental lining", "Shiba and co-workers (1988)", rows)
