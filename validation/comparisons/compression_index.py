"""Example E8 on Cam-clay."""


import numpy as np
from scipy.optimize import brentq

from fem import analytical
from validation.models import block, probes, solve
from validation.rows import APPROXIMATION, Comparison, Row


def compare() -> Comparison:
    # Cam-clay follows the Cc line exactly only from its own K0, at which it has no lateral strain.
    M, plastic, nu = 1.0, 0.9, 0.3
    ratio = brentq(lambda n: 2 * n * (1 + nu) * (1 - plastic) / (9 * (1 - 2 * nu)) + 2 * n * plastic / (M**2 - n**2) - 2 / 3, 0, 0.99)
    clay = {"model": "cam-clay", "Cc": 0.75, "Cs": 0.075, "e0": 1.2, "M": M, "nu": nu, "unit_weight": 16}
    sand = {"E": 1e5, "nu": 0.3, "unit_weight": 17, "saturated_unit_weight": 19}

    def settlement(steps: int, **keys: float) -> float:
        layers = [{"material": "sand", "bottom": -4}, {"material": "clay", "bottom": -10}]
        return -solve(materials={"sand": sand, "clay": clay | keys}, water={"unit_weight": 9.8}, probes=probes((0.5, -4)),
                      ground=block(1, 10, layers=layers, water_table=-1), loads=[{"name": "load", "pressure": 54}], mesh={"size": 0.5},
                      stages=[{"name": "load", "activate": ["load"], "steps": steps}])["load"].probes["0"]["uy"]

    values = [settlement(steps, K0=(3 - ratio) / (3 + 2 * ratio)) for steps in (4, 8, 16)]
    exact = analytical.compression_settlement(6 / 600, 1.2, 0.75, 44.6 + 6.2 * (np.arange(600) + 0.5) / 100, 54).sum()
    rows = [Row("settlement, Cc law integrated over the layer", exact, values, studied="steps"),
            Row("the same, against the textbook's mid-layer value", analytical.compression_settlement(6, 1.2, 0.75, 63.2, 54), values[-1:], APPROXIMATION),
            Row("from Jaky's K0, the default", exact, [settlement(8)], APPROXIMATION)]
    return Comparison("Settlement by Cc (E8)", "Terzaghi and Peck's compression index", rows,
                      "Taking the stress at mid-layer loses a little of the softer top. Jaky's K0 is below Cam-clay's own, and "
                      "the stress path's drift from one to the other changes the settlement slightly.")
