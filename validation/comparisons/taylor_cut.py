"""Example E16: a vertical cut in undrained clay."""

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
    values = [level["factor_of_safety"] for level in run["safety"].summary["levels"]]
    return Comparison(
        "Taylor's vertical cut (E16)",
        "Taylor (1937)",
        [Row("factor of safety", analytical.taylor_height(18, 15) / 4, values, APPROXIMATION)],
        "A circle is an upper bound. The true stability number is near 3.78 (second-hand), which gives 1.134, and FE "
        "comes down toward that as the mechanism is refined.",
    )
