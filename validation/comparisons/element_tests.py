"""Mohr-Coulomb samples compressed to failure in triaxial and biaxial tests, compared with the failure criterion.

The strengths include those of examples E11 and E12. For a dilating soil, the ratio of the plastic strains is compared
with the flow rule.
"""

import numpy as np

from fem import analytical
from validation.models import block, mohr_coulomb, probes, solve
from validation.rows import Comparison, Row


def compare() -> Comparison:
    rows = []
    for geometry, area in (("axisymmetric", np.pi / 4), ("plane-strain", 0.5)):
        for cohesion, friction, dilation, cell_pressure in ((11.06, 22.32, 0, 200), (5, 35, 10, 100), (110, 0, 0, 0)):
            run = solve(
                geometry=geometry,
                materials={"soil": mohr_coulomb(cohesion, friction, dilation=dilation)},
                ground=block(0.5, 1, stress={"sxx": cell_pressure, "syy": cell_pressure}),
                supports={"base": "roller", "right": "free"},
                displacements=[{"name": "ram", "uy": -0.02}, {"name": "more", "uy": -0.01}],
                mesh={"refinement": 0.05},
                probes=probes((0.5, -0.5)),
                stages=[{"name": "0", "activate": ["ram"]}, {"name": "1", "activate": ["more"]}],
            )
            is_triaxial = geometry == "axisymmetric"
            label = f"{'triaxial' if is_triaxial else 'biaxial'}, c = {cohesion}, phi = {friction}"
            strength = analytical.failure_stress(cell_pressure, cohesion, friction) - cell_pressure
            deviator = -run["1"].summary["reactions"]["more"]["fy"] / area
            rows.append(Row(f"{label}: deviator at failure, kPa", strength, [deviator]))
            if dilation:  # the second stage is all plastic flow, with an axial strain of 0.01
                lateral_strain = (run["1"].probes["0"]["ux"] - run["0"].probes["0"]["ux"]) / 0.5
                if is_triaxial:
                    lateral_strain *= 2  # radial plus hoop
                flow_ratio = analytical.failure_stress(1, 0, dilation)  # (1 + sin psi) / (1 - sin psi)
                rows.append(Row(f"{label}: lateral over axial plastic strain", flow_ratio, [lateral_strain / 0.01]))
    return Comparison("Triaxial and biaxial elements", "Mohr-Coulomb, with the strengths of E11 and E12", rows)
