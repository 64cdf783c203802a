"""The stresses under a strip 4 m wide, loaded by 100 kPa, compared with the solution for an elastic half-space."""

import numpy as np

from fem import analytical
from validation.models import half_space
from validation.rows import Comparison, Curves, mesh_and_domain_rows


def compare() -> Comparison:
    runs = {}

    def fe_values(refinement: float, domain_fraction: float) -> list[float]:
        """Return, in kPa, the vertical stress on the axis, and the three stresses under the edge."""
        runs[refinement, domain_fraction] = half_space(
            [{"x": [-2, 2], "pressure": 100}], [(0, -2), (2, -3)], 8000 * domain_fraction, refinement
        )
        probes = runs[refinement, domain_fraction].probes
        return [probes["0"]["syy"], probes["1"]["syy"], probes["1"]["sxx"], abs(probes["1"]["sxy"])]

    axis = analytical.strip_stress(100, 4, 0, 2)
    edge = analytical.strip_stress(100, 4, 2, 3)
    rows = mesh_and_domain_rows(
        fe_values,
        {
            "vertical stress 2 m under the centre, kPa": axis.vertical,
            "vertical stress 3 m under the edge, kPa": edge.vertical,
            "horizontal stress 3 m under the edge, kPa": edge.horizontal,
            "shear stress 3 m under the edge, kPa": edge.shear,
        },
    )
    x = np.linspace(0, 8, 100)
    sample_x = np.linspace(0, 8, 17)
    exact = analytical.strip_stress(100, 4, x, 3)
    sampled = runs[1, 1].sample(np.column_stack([sample_x, 0 * sample_x - 3]))
    curves = Curves(
        "distance from the axis, 3 m down [m]",
        "stress [kPa]",
        {"vertical": (x, exact.vertical), "horizontal": (x, exact.horizontal), "shear": (x, np.abs(exact.shear))},
        {f"FE {name}": (sample_x, np.abs(sampled[name])) for name in ("syy", "sxx", "sxy")},
    )
    return Comparison(
        "Strip load",
        "Flamant (1892), integrated",
        rows,
        "The rollers at the model's sides cause an error in the horizontal stress that falls only as 1 / width. That "
        "stress therefore needs a far wider model than the vertical stress does.",
        curves,
    )
