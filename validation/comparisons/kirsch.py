"""A circular opening of radius 1 m in elastic rock, compared with Kirsch's solution.

The vertical stress is 30 MPa, and the horizontal stress is 30 or 15 MPa.
"""

import numpy as np

from fem import analytical
from validation.models import deep_tunnel, probes
from validation.rows import Comparison, Curves, mesh_and_domain_rows


def compare() -> Comparison:
    runs = {}
    rows = []
    soil = {"E": 1e7, "nu": 0.2, "unit_weight": 0}
    for label, sxx in (("30 MPa each way", 30e3), ("15 MPa horizontal, 30 MPa vertical", 15e3)):

        def fe_values(refinement: float, domain_fraction: float, sxx: float = sxx) -> list[float]:
            """Return the hoop stress at the springline, in kPa, and the inward movement of the crown, in m."""
            stage = deep_tunnel(
                {"radius": 1},
                soil,
                400 * domain_fraction,
                refinement,
                [{"name": "dig", "activate": ["tunnel"]}],
                ground={"stress": {"sxx": sxx, "syy": 30e3}},
                probes=probes((1, 0), (0, 1)),
            )["dig"]
            runs[sxx, refinement, domain_fraction] = stage
            return [stage.probes["0"]["syy"], stage.summary["tunnels"]["tunnel"]["vertical_closure"] / 2]

        side, crown = (analytical.kirsch(1, sxx, 30e3, 1e7 / 2.4, 0.2, 1, angle) for angle in (0, 90))
        rows += mesh_and_domain_rows(
            fe_values,
            {
                f"{label}: hoop stress at the springline, kPa": side.hoop,
                f"{label}: inward movement of the crown, m": crown.inward_movement,
            },
            (0.3, 0.6, 1.2),
        )
    r = np.linspace(1, 5, 100)
    sample_r = np.geomspace(1.001, 5, 12)
    exact = analytical.kirsch(1, 15e3, 30e3, 1e7 / 2.4, 0.2, r, 0)
    sampled = runs[15e3, 0.6, 1].sample(np.column_stack([sample_r, 0 * sample_r]))
    curves = Curves(
        "distance along the springline, in radii",
        "stress, with 15 MPa sideways [kPa]",
        {"hoop": (r, exact.hoop), "radial": (r, exact.radial)},
        {f"FE {name}": (sample_r, sampled[name]) for name in ("syy", "sxx")},
    )
    return Comparison("Circular opening", "Kirsch (1898)", rows, curves=curves)
