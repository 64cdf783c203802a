"""Example E15, as an inclined layer with tied sides."""

import numpy as np

from fem import analytical
from validation.models import mohr_coulomb, safety, slope
from validation.rows import Comparison, Row


def compare() -> Comparison:
    drop = 0.5 * np.tan(np.radians(25))
    values = [
        safety(
            slope(
                [[0, 0], [0.5, -drop]],
                [(mohr_coulomb(8, 20, 18, dilation=20), [[0, -5], [0.5, -5 - drop]])],
                supports={"left": "tied", "right": "tied"},
                mesh={
                    "size": 0.5,
                    "refinement": refinement,
                    "zones": [{"x": [0, 0.5], "y": [-5.25, -5], "size": 0.04}],
                },
            )
        )
        for refinement in (0.25, 0.5, 1)
    ]
    return Comparison(
        "Infinite slope (E15)",
        "Limit equilibrium of a layer",
        [Row("factor of safety", analytical.infinite_slope_safety(25, 5, 18, 8, 20), values)],
    )
