"""The settlement of 6 m of Cam-clay under a wide load of 54 kPa (example E8), compared with the Cc formula.

The formula is s = H Cc / (1 + e0) log10(final stress / initial stress), for normally consolidated clay.
"""

import numpy as np

from fem import analytical
from validation.models import block, probes, solve
from validation.rows import APPROXIMATION, Comparison, Row


def compare() -> Comparison:
    clay = {"model": "cam-clay", "Cc": 0.75, "Cs": 0.075, "e0": 1.2, "M": 1.0, "nu": 0.3, "unit_weight": 16}
    sand = {"E": 1e5, "nu": 0.3, "unit_weight": 17, "saturated_unit_weight": 19}

    def settlement(steps: int, **keys: float) -> float:
        """Return the settlement of the top of the clay, in m, after `steps` load steps. `keys` changes the clay."""
        layers = [{"material": "sand", "bottom": -4}, {"material": "clay", "bottom": -10}]
        results = solve(
            materials={"sand": sand, "clay": clay | keys},
            water={"unit_weight": 9.8},
            probes=probes((0.5, -4)),
            ground=block(1, 10, layers=layers, water_table=-1),
            loads=[{"name": "load", "pressure": 54}],
            mesh={"size": 0.5},
            stages=[{"name": "load", "activate": ["load"], "steps": steps}],
        )
        return -results["load"].probes["0"]["uy"]

    values = [settlement(steps) for steps in (4, 8, 16)]
    initial_stress = 44.6 + 6.2 * (np.arange(600) + 0.5) / 100  # effective, in kPa, in each of 600 sublayers
    exact = analytical.compression_settlement(6 / 600, 1.2, 0.75, initial_stress, 54).sum()
    rows = [
        Row("settlement against the Cc formula in sublayers, m", exact, values, studied="steps"),
        Row(
            "settlement against the Cc formula at mid-layer, m",
            analytical.compression_settlement(6, 1.2, 0.75, 63.2, 54),
            values[-1:],
            APPROXIMATION,
        ),
        Row("settlement from Jaky's K0, against sublayers, m", exact, [settlement(8, K0=4 / 7)], APPROXIMATION),
    ]
    return Comparison(
        "Settlement by Cc (E8)",
        "Terzaghi and Peck's compression index",
        rows,
        "The textbook takes the stress at mid-layer, which slightly underestimates the compression of the softer "
        "top. Cam-clay follows the Cc line only if it starts from its own K0, which is therefore the default. From "
        "Jaky's lower K0, the clay starts on a larger yield surface, and settles less.",
    )
