"""A cantilever of four bolted rings."""

import numpy as np

import fem
from fem import analytical
from validation.models import solve
from validation.rows import APPROXIMATION, Comparison, Row


def compare() -> Comparison:
    def tube(width: float, model: str, force: list[float]) -> fem.StageResult:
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

    rows, EA = [], 3.45e7 * np.pi * (3.1**2 - 2.75**2)
    EI, joint = 3.45e7 * np.pi * (3.1**4 - 2.75**4) / 4, 17 * 2.1e8 * np.pi * 0.015**2 / 0.4
    for width, sap in ((1.0, 0.650), (1.4, 1.351), (1.8, 2.289)):
        tip = 1e3 * 2000 * (4 * width) ** 3 / (3 * analytical.segmental_lining(EA, EI, joint, width).EI)
        uniform, jointed = (
            1e3 * tube(width, model, [0, 2000]).summary["tube"]["max_deflection"]
            for model in ("equivalent", "discrete")
        )
        rows += [
            Row(f"rings of {width} m, equivalent tube: tip, mm", tip, [uniform], tolerance=0.002),
            Row(
                f"rings of {width} m, discrete joints, against printed SAP2000 (second-hand)",
                sap,
                [jointed],
                APPROXIMATION,
            ),
        ]
    for model in ("equivalent", "discrete"):
        for force, exact in ((2000, 4 / EA + 4 / joint), (-2000, 4 / EA)):
            rows.append(
                Row(
                    f"{model}: stretch under {force} kN",
                    force * exact,
                    tube(1, model, [force, 0]).tables["tube"]["along [m]"][-1:],
                    tolerance=0.002,
                )
            )
    return Comparison("Segmental lining", "Shiba and co-workers (1988)", rows)
