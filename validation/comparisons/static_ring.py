"""The forces in a deep circular lining after excavation, compared with Einstein and Schwartz's problem for a thin ring.

The ground is elastic, with stresses of 400 kPa vertically and 200 kPa horizontally. 30 % of them is released before the
lining goes in, so the reference is loaded by the other 70 %.
"""

from fem import analytical
from validation.models import HANOI, deep_tunnel, ring_tunnel
from validation.rows import Comparison, Row


def compare() -> Comparison:
    rows = []
    for contact in ("bonded", "slip"):
        exact = analytical.excavated_ring(HANOI, 0.7 * 400, 0.7 * 200, contact == "slip")
        runs = [
            deep_tunnel(
                ring_tunnel(HANOI, contact) | {"release": 0.3},
                {"E": HANOI.E, "nu": HANOI.nu, "unit_weight": 0},
                600,
                refinement,
                [{"name": "dig", "activate": ["tunnel"]}],
                ground={"stress": {"sxx": 200, "syy": 400}},
            )["dig"].linings["tunnel"]
            for refinement in (0.25, 0.5, 1)
        ]
        for force in exact._fields:
            unit = "kNm/m" if force == "moment" else "kN/m"
            values = [run[f"max_{force}"] for run in runs]
            rows.append(Row(f"{contact} contact: greatest {force}, {unit}", getattr(exact, force), values))
    return Comparison(
        "A lining under excavation", "the problem of Einstein and Schwartz (1979), solved for a thin ring", rows
    )
