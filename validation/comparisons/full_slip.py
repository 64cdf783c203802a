"""The Hanoi tunnel in sheared ground, with a lining that slips freely, compared with Wang's and Penzien's formulas."""

from fem import analytical
from validation.models import HANOI, HANOI_STRAIN, lining_force_curves, ring_tunnel, sheared_tunnel
from validation.rows import Comparison, mesh_and_domain_rows


def compare() -> Comparison:
    tables = {}

    def fe_values(refinement: float, domain_fraction: float) -> list[float]:
        """Return the greatest thrust (kN/m), moment (kNm/m) and shear (kN/m), and the change of diameter (m)."""
        stage = sheared_tunnel(ring_tunnel(HANOI, "slip"), 640 * domain_fraction, refinement)
        forces = stage.linings["tunnel"]
        tables[refinement, domain_fraction] = stage.tables["linings"]
        return [
            forces["max_thrust"],
            forces["max_moment"],
            forces["max_shear"],
            stage.summary["tunnels"]["tunnel"]["diameter_change"],
        ]

    wang = analytical.wang(HANOI, HANOI_STRAIN, slip=True)
    penzien = analytical.penzien(HANOI, HANOI_STRAIN, slip=True)
    rows = mesh_and_domain_rows(
        fe_values,
        {
            "thrust against Wang, kN/m": wang.thrust,
            "moment against Wang, kNm/m": wang.moment,
            "shear against Penzien, kN/m": penzien.shear,
            "diameter change against Penzien, m": penzien.diameter_change,
        },
        (0.25, 0.5, 1),
    )
    return Comparison(
        "Lining with full slip",
        "Wang (1993); Penzien (2000)",
        rows,
        curves=lining_force_curves(tables[1, 1], "Wang", wang.thrust, wang.moment),
    )
