"""The Hanoi tunnel in sheared ground, with a lining that is bonded to it.

FE is compared with the exact solution for a thin ring, with Wang's and Penzien's formulas, and with printed PLAXIS
results.
"""

from fem import analytical
from validation.models import HANOI, HANOI_STRAIN, lining_force_curves, ring_tunnel, sheared_tunnel
from validation.rows import APPROXIMATION, BOUNDED, Comparison, Row, mesh_and_domain_rows


def compare() -> Comparison:
    forces, tables = {}, {}

    def fe_values(refinement: float, domain_fraction: float) -> list[float]:
        """Return the lining's greatest thrust, in kN/m, and its greatest moment, in kNm/m."""
        stage = sheared_tunnel(ring_tunnel(HANOI), 640 * domain_fraction, refinement)
        forces[refinement, domain_fraction] = stage.linings["tunnel"]
        tables[refinement, domain_fraction] = stage.tables["linings"]
        return [forces[refinement, domain_fraction]["max_thrust"], forces[refinement, domain_fraction]["max_moment"]]

    wang = analytical.wang(HANOI, HANOI_STRAIN, slip=False)
    penzien = analytical.penzien(HANOI, HANOI_STRAIN, slip=False)
    ring = analytical.bonded_ring(HANOI, HANOI_STRAIN)
    rows = mesh_and_domain_rows(
        fe_values,
        {"thrust against the thin ring, kN/m": ring.thrust, "moment against the thin ring, kNm/m": ring.moment},
        (0.25, 0.5, 1),
    )
    rows.append(Row("thrust against Wang, kN/m", wang.thrust, rows[0].values, BOUNDED))
    others = {
        "moment against Wang (who uses that of full slip), kNm/m": (wang.moment, "moment"),
        "thrust against Penzien, kN/m": (penzien.thrust, "thrust"),
        "moment against Penzien, kNm/m": (penzien.moment, "moment"),
        "thrust against PLAXIS (second-hand), kN/m": (517.969, "thrust"),
        "moment against PLAXIS (second-hand), kNm/m": (180.467, "moment"),
        "shear against PLAXIS (second-hand), kN/m": (118.142, "shear"),
    }
    rows += [Row(label, value, [forces[1, 1][f"max_{key}"]], APPROXIMATION) for label, (value, key) in others.items()]
    return Comparison(
        "Bonded lining in shear",
        "Wang (1993); Penzien (2000)",
        rows,
        "FE converges to the exact solution for a thin ring (`analytical.bonded_ring`), which is a third of a per "
        "cent below Wang's thrust. The gap is of the order of (thickness / radius)^2, which Wang's formula drops. "
        "Penzien's thrust without slip is under a quarter of the true one, and is unsafe. Both authors' moments are "
        "on the safe side. The PLAXIS model was only 40 m deep, and a boundary that close lowers the thrust.",
        lining_force_curves(tables[1, 1], "thin ring", ring.thrust, ring.moment),
    )
