"""The vertical stress under an embankment (example E6), compared with Osterberg's solution.

The embankment is not meshed. Its weight is a trapezoidal pressure, of 76 kPa at most, on an elastic half-space.
"""

import numpy as np

from fem import analytical
from fem.arrays import Values
from validation.models import half_space
from validation.rows import Comparison, Curves, mesh_and_domain_rows


def compare() -> Comparison:
    runs = {}
    load = {"x": [-10, -5, 5, 10], "pressure": [0, 76, 76, 0]}

    def fe_values(refinement: float, domain_fraction: float) -> list[float]:
        """Return, as a list of one, the vertical stress in kPa, 10 m down and 3 m from the axis."""
        runs[refinement, domain_fraction] = half_space([load], [(-3, -10)], 4000 * domain_fraction, refinement)
        return [runs[refinement, domain_fraction].probes["0"]["syy"]]

    def exact(z: Values) -> Values:
        """Return Osterberg's vertical stress, in kPa, at a depth of `z` m and 3 m from the axis."""
        return 76 * (analytical.osterberg_factor(5, 2, z) + analytical.osterberg_factor(5, 8, z))

    rows = mesh_and_domain_rows(fe_values, {"vertical stress 10 m down and 3 m from the axis, kPa": exact(10)})
    z = np.linspace(0.1, 40, 100)
    sample_z = np.arange(1.0, 40, 3)
    sampled = runs[1, 1].sample(np.column_stack([0 * sample_z - 3, -sample_z]))["syy"]
    curves = Curves(
        "depth, 3 m from the axis [m]",
        "vertical stress [kPa]",
        {"Osterberg": (z, exact(z))},
        {"FE": (sample_z, sampled)},
    )
    return Comparison("Embankment pressure (E6)", "Osterberg (1957)", rows, curves=curves)
