"""The racking of a deep box tunnel in sheared ground, compared with Penzien's formula.

The racking ratio is the box's sway over that of the free field across the same height. F is the flexibility ratio: the
shear stiffness of the ground that the box replaces, over that of the box. The box is 10 m wide and 5 m high.
"""

import numpy as np

from fem import analytical
from fem.arrays import Json
from validation.models import HANOI, HANOI_STRAIN, sheared_tunnel, solve
from validation.rows import APPROXIMATION, Comparison, Curves, Row


def compare() -> Comparison:
    ratios = (0.1, 0.3, 1, 3, 10, 30)

    def box(E: float, contact: str = "bonded") -> dict[str, Json]:
        """Return the box as a tunnel, with a lining whose modulus is `E` kPa."""
        return {
            "name": "tunnel",
            "shape": "box",
            "centre": [0, 0],
            "width": 10,
            "height": 5,
            "lining": {"thickness": 0.3, "E": E, "nu": 0, "contact": contact},
        }

    push = {"name": "push", "type": "frame", "tunnel": "tunnel", "racking_force": 1}
    stiffness = 1 / solve(tunnels=[box(3e7)], stages=[push])["push"].summary["sway"]
    exact_stiffness = 24 * 3e7 * 0.3**3 / 12 / (25 * 15)
    rows = [
        Row(
            "racking stiffness of the bare frame, against 24 EI / (H^2 (H + W)), kN/m per m",
            exact_stiffness,
            [stiffness],
        )
    ]
    results, references = {}, {}
    for contact in ("bonded", "slip"):
        slips = contact == "slip"
        racking_ratios = []
        for F in ratios:
            E = 3e7 * analytical.racking_flexibility(HANOI.G, 10, 5, stiffness) / F
            sway = sheared_tunnel(box(E, contact), 200, 0.5).summary["tunnels"]["tunnel"]["racking"]
            racking_ratio = sway / (HANOI_STRAIN * 5)
            penzien = analytical.racking_ratio(F, HANOI.nu, slips)
            rows.append(
                Row(f"flexibility ratio {F}, {contact}: racking ratio", penzien, [racking_ratio], APPROXIMATION)
            )
            racking_ratios.append(racking_ratio)
        results[f"FE, {contact}"] = ratios, racking_ratios
        curve = np.geomspace(0.1, 30, 40)
        references[f"Penzien, {contact}"] = curve, [analytical.racking_ratio(F, HANOI.nu, slips) for F in curve]
    return Comparison(
        "Racking of a box",
        "Wang (1993); Penzien (2000)",
        rows,
        "The racking ratio is the box's sway over that of the free field. The formula was derived for a circle, and "
        "is applied here to a box twice as wide as it is high. For a bonded box it is within a tenth, and on the "
        "safe side. With slip it is too high, because ground that cannot pass shear to flat faces pushes a box far "
        "less than it pushes a ring. FE's racking leaves out the rotation of the box as a rigid body.",
        Curves("flexibility ratio", "racking ratio", references, results, log_x=True),
    )
