"""Stresses 7 m under a point load of 300 kN (example E4), compared with Boussinesq's solution.

The model is axisymmetric, and the load is spread over a disc of 5 cm radius.
"""

import numpy as np

from fem import analytical
from validation.models import half_space
from validation.rows import Comparison, Curves, mesh_and_domain_rows


def compare() -> Comparison:
    runs = {}

    def fe_values(refinement: float, domain_fraction: float) -> list[float]:
        """Return, in kPa, the vertical stress on the axis, and the vertical and radial stresses 5 m from it."""
        load = {"x": [0, 0.05], "pressure": 300 / (np.pi * 0.05**2)}
        runs[refinement, domain_fraction] = half_space(
            [load], [(0, -7), (5, -7)], 1000 * domain_fraction, refinement, geometry="axisymmetric"
        )
        probes = runs[refinement, domain_fraction].probes
        return [probes["0"]["syy"], probes["1"]["syy"], probes["1"]["sxx"]]

    axis, aside = (analytical.point_load_stress(300, r, 7, 0.3) for r in (0, 5))
    references = {
        "vertical stress 7 m down, on the axis, kPa": axis.vertical,
        "vertical stress 7 m down, 5 m from the axis, kPa": aside.vertical,
        "radial stress 7 m down, 5 m from the axis, kPa": aside.radial,
    }
    rows = mesh_and_domain_rows(fe_values, references, (0.75, 1.5, 3))
    r = np.linspace(0, 15, 100)
    exact = analytical.point_load_stress(300, r, 7, 0.3)
    sample_r = np.arange(16.0)
    sampled = runs[1.5, 1].sample(np.column_stack([sample_r, 0 * sample_r - 7]))
    curves = Curves(
        "radius, 7 m down [m]",
        "stress [kPa]",
        {"vertical": (r, exact.vertical), "radial": (r, exact.radial)},
        {f"FE {name}": (sample_r, sampled[name]) for name in ("syy", "sxx")},
    )
    return Comparison("Point load (E4)", "Boussinesq (1885)", rows, curves=curves)
