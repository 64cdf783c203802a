"""Both contact conditions, from a stiff lining to a limp one."""

import numpy as np

from fem import analytical
from validation.models import HANOI, ring_tunnel, sheared
from validation.rows import BOUNDED, EXACT, Comparison, Curves, Row

RATIOS = (0.1, 1, 10, 100)


def compare() -> Comparison:
    rows, results = [], {}
    rings = [HANOI._replace(lining_E=HANOI.lining_E * HANOI.flexibility / ratio) for ratio in RATIOS]
    for contact, force in (("bonded", "thrust"), ("slip", "moment")):
        for ratio, ring in zip(RATIOS, rings, strict=True):
            values = [
                sheared(ring_tunnel(ring, contact), 640, level).linings["tunnel"][f"max_{force}"]
                for level in (0.4, 0.8)
            ]
            wang = getattr(analytical.wang(ring, 0.00167, contact == "slip"), force)
            if contact == "bonded":
                rows.append(
                    Row(
                        f"F = {ratio}, bonded: thrust of the thin ring",
                        analytical.bonded_ring(ring, 0.00167).thrust,
                        values,
                    )
                )
            rows.append(
                Row(f"F = {ratio}, {contact}: Wang's {force}", wang, values, BOUNDED if contact == "bonded" else EXACT)
            )
        results[f"FE, {contact} {force}"] = (
            RATIOS,
            [row.values[-1] for row in rows if f"{contact}: Wang" in row.quantity],
        )
    ratios = np.geomspace(0.1, 100, 40)
    exact = [HANOI._replace(lining_E=HANOI.lining_E * HANOI.flexibility / ratio) for ratio in ratios]
    references = {
        "Wang, bonded thrust": (ratios, [analytical.wang(ring, 0.00167, False).thrust for ring in exact]),
        "Wang, slip moment": (ratios, [analytical.wang(ring, 0.00167, True).moment for ring in exact]),
    }
    return Comparison(
        "Flexibility ratios from 0.1 to 100",
        "Wang (1993)",
        rows,
        curves=Curves("flexibility ratio", "kN/m or kNm/m", references, results, log_x=True),
    )
