"""The factor of safety of a vertical cut 4 m deep in undrained clay (example E16), compared with Taylor's slip circle.

The mesh is refined twice along the slip surface.
"""

from fem import analytical
from validation.models import mohr_coulomb, slope
from validation.rows import APPROXIMATION, Comparison, Row


def compare() -> Comparison:
    run = slope(
        [[0, 4], [10, 4], [10, 0], [16, 0]],
        [(mohr_coulomb(18, 0, 15), -3)],
        stage={"refine": 2},
        mesh={"refinement": 0.6},
    )
    values = [result["factor_of_safety"] for result in run["safety"].summary["levels"]]
    return Comparison(
        "Taylor's vertical cut (E16)",
        "Taylor (1937)",
        [Row("factor of safety", analytical.taylor_height(18, 15) / 4, values, APPROXIMATION)],
        "Taylor's slip circle gives an upper bound. The true stability number, gamma H / c, is near 3.78 "
        "(second-hand), which gives a factor of safety of 1.134. FE falls toward that value as the mesh is refined "
        "along the slip surface.",
    )
