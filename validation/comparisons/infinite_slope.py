"""An infinite slope of 25 degrees in soil 5 m deep (example E15), compared with its limit-equilibrium formula.

The model is a narrow strip of the layer. Its two sides are tied to move together, which makes it endless.
"""

import numpy as np

from fem import analytical
from validation.models import factor_of_safety, mohr_coulomb, slope
from validation.rows import Comparison, Row


def strip_safety(refinement: float) -> float:
    """Return the factor of safety of a strip 0.5 m wide, with fine elements along its base, where it slips."""
    drop = 0.5 * np.tan(np.radians(25))
    results = slope(
        [[0, 0], [0.5, -drop]],
        [(mohr_coulomb(8, 20, 18, dilation=20), [[0, -5], [0.5, -5 - drop]])],
        supports={"left": "tied", "right": "tied"},
        mesh={"size": 0.5, "refinement": refinement, "zones": [{"x": [0, 0.5], "y": [-5.25, -5], "size": 0.04}]},
    )
    return factor_of_safety(results)


def compare() -> Comparison:
    values = [strip_safety(refinement) for refinement in (0.25, 0.5, 1)]
    return Comparison(
        "Infinite slope (E15)",
        "Limit equilibrium of a layer",
        [Row("factor of safety", analytical.infinite_slope_safety(25, 5, 18, 8, 20), values)],
    )
