"""Mohr-Coulomb samples compressed to failure."""

import numpy as np

from fem import analytical
from validation.models import block, mohr_coulomb, probes, solve
from validation.rows import Comparison, Row


def compare() -> Comparison:
    rows = []
    for geometry, area in (("axisymmetric", np.pi / 4), ("plane-strain", 0.5)):
        for cohesion, friction, dilation, cell in ((11.06, 22.32, 0, 200), (5, 35, 10, 100), (110, 0, 0, 0)):
            run = solve(
                geometry=geometry,
                materials={"soil": mohr_coulomb(cohesion, friction, dilation=dilation)},
                ground=block(0.5, 1, stress={"sxx": cell, "syy": cell}),
                supports={"base": "roller", "right": "free"},
                displacements=[{"name": "ram", "uy": -0.02}, {"name": "more", "uy": -0.01}],
                mesh={"refinement": 0.05},
                probes=probes((0.5, -0.5)),
                stages=[{"name": "0", "activate": ["ram"]}, {"name": "1", "activate": ["more"]}],
            )
            label = f"{'triaxial' if geometry == 'axisymmetric' else 'biaxial'}, c = {cohesion}, phi = {friction}"
            rows.append(
                Row(
                    f"{label}: deviator",
                    analytical.failure_stress(cell, cohesion, friction) - cell,
                    [-run["1"].summary["reactions"]["more"]["fy"] / area],
                )
            )
            if dilation:
                spread = (
                    (run["1"].probes["0"]["ux"] - run["0"].probes["0"]["ux"])
                    / 0.5
                    * (2 if geometry == "axisymmetric" else 1)
                )
                rows.append(
                    Row(f"{label}: lateral over axial flow", analytical.failure_stress(1, 0, dilation), [spread / 0.01])
                )
    return Comparison("Triaxial and biaxial elements", "Mohr-Coulomb, with the strengths of E11 and E12", rows)
