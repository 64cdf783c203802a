"""The Hanoi tunnel's lining in sheared ground, from very stiff to very flexible, compared with Wang's formulas.

Wang's flexibility ratio is the stiffness of the ground over that of the lining. The thrust is compared for a bonded
lining, and the moment for a lining that slips.
"""

import numpy as np

from fem import analytical
from validation.models import HANOI, HANOI_STRAIN, ring_tunnel, sheared_tunnel
from validation.rows import BOUNDED, EXACT, Comparison, Curves, Row

RATIOS = (0.1, 1, 10, 100)


def ring_with_flexibility(ratio: float) -> analytical.Ring:
    """Return the Hanoi ring, with the lining's modulus changed to give this flexibility ratio."""
    return HANOI._replace(lining_E=HANOI.lining_E * HANOI.flexibility / ratio)


def compare() -> Comparison:
    rows = []
    results = {}
    for contact, force, unit, kind in (("bonded", "thrust", "kN/m", BOUNDED), ("slip", "moment", "kNm/m", EXACT)):
        finest = []
        for ratio in RATIOS:
            ring = ring_with_flexibility(ratio)
            stages = [sheared_tunnel(ring_tunnel(ring, contact), 640, refinement) for refinement in (0.4, 0.8)]
            values = [stage.linings["tunnel"][f"max_{force}"] for stage in stages]
            label = f"flexibility ratio {ratio}, {contact}: {force}"
            if contact == "bonded":
                thin_ring = analytical.bonded_ring(ring, HANOI_STRAIN).thrust
                rows.append(Row(f"{label} against the thin-ring solution, {unit}", thin_ring, values))
            wang = getattr(analytical.wang(ring, HANOI_STRAIN, contact == "slip"), force)
            rows.append(Row(f"{label} against Wang, {unit}", wang, values, kind))
            finest.append(values[-1])
        results[f"FE, {contact} {force}"] = RATIOS, finest
    ratios = np.geomspace(0.1, 100, 40)
    rings = [ring_with_flexibility(ratio) for ratio in ratios]
    references = {
        "Wang, bonded thrust": (ratios, [analytical.wang(ring, HANOI_STRAIN, slip=False).thrust for ring in rings]),
        "Wang, slip moment": (ratios, [analytical.wang(ring, HANOI_STRAIN, slip=True).moment for ring in rings]),
    }
    return Comparison(
        "Flexibility ratios from 0.1 to 100",
        "Wang (1993)",
        rows,
        curves=Curves("flexibility ratio", "kN/m or kNm/m", references, results, log_x=True),
    )
