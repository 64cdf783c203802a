"""Example E8 on Cam-clay."""

import numpy as np

from fem import analytical
from validation.models import block, probes, solve
from validation.rows import APPROXIMATION, Comparison, Row


def compare() -> Comparison:
    clay = {"model": "cam-clay", "Cc": 0.75, "Cs": 0.075, "e0": 1.2, "M": 1.0, "nu": 0.3, "unit_weight": 16}
    sand = {"E": 1e5, "nu": 0.3, "unit_weight": 17, "saturated_unit_weight": 19}

    def settlement(steps: int, **keys: float) -> float:
        layers = [{"material": "sand", "bottom": -4}, {"material": "clay", "bottom": -10}]
        return -solve(
            materials={"sand": sand, "clay": clay | keys},
            water={"unit_weight": 9.8},
            probes=probes((0.5, -4)),
            ground=block(1, 10, layers=layers, water_table=-1),
            loads=[{"name": "load", "pressure": 54}],
            mesh={"size": 0.5},
            stages=[{"name": "load", "activate": ["load"], "steps": steps}],
        )["load"].probes["0"]["uy"]

    values = [settlement(steps) for steps in (4, 8, 16)]
    exact = analytical.compression_settlement(6 / 600, 1.2, 0.75, 44.6 + 6.2 * (np.arange(600) + 0.5) / 100, 54).sum()
    rows = [
        Row("settlement, Cc law integrated over the layer", exact, values, studied="steps"),
        Row(
            "the same, against the textbook's mid-layer value",
            analytical.compression_settlement(6, 1.2, 0.75, 63.2, 54),
            values[-1:],
            APPROXIMATION,
        ),
        Row("with Jaky's K0 given", exact, [settlement(8, K0=4 / 7)], APPROXIMATION),
    ]
    return Comparison(
        "Settlement by Cc (E8)",
        "Terzaghi and Peck's compression index",
        rows,
        "Taking the stress at mid-layer loses a little of the softer top. Cam-clay follows the Cc line only from "
        "its own K0, which is therefore the default. From Jaky's lower one it starts on a larger yield surface, "
        "and settles less.",
    )
