"""The factor of safety of Griffiths and Lane's slope 1 by FE, compared with methods of slices on the same case.

`fem.slices` searches for each method's critical circle. Its result by Bishop's method is also compared with the
published one. FE uses associated flow, which slices imply.
"""

import fem
from validation.models import GRIFFITHS_LANE, SLOPE_SOIL, factor_of_safety, slope
from validation.rows import APPROXIMATION, BOUNDED, Comparison, Row


def compare() -> Comparison:
    run = slope(GRIFFITHS_LANE, [(SLOPE_SOIL, 0)])
    circles = fem.slices(run, "safety")
    rows = [Row("F by Bishop's slices, against the published value", 1.380, [circles["bishop"].factor], BOUNDED, 0.01)]
    rows += [
        Row(f"F by FE, against slices ({name})", circle.factor, [factor_of_safety(run, associated=True)], APPROXIMATION)
        for name, circle in circles.items()
    ]
    shaken = slope(
        GRIFFITHS_LANE, [(SLOPE_SOIL, 0)], stage={"activate": ["quake"]}, pseudo_static=[{"name": "quake", "kh": 0.1}]
    )
    rows.append(
        Row(
            "F by FE with kh = 0.1, against slices (bishop)",
            fem.slices(shaken, "safety")["bishop"].factor,
            [factor_of_safety(shaken, associated=True)],
            APPROXIMATION,
        )
    )
    return Comparison(
        "Slices against FE",
        "Bishop (1955); Fellenius (1927); the railway manual's K. Griffiths and Lane's slope 1",
        rows,
        "F is the factor of safety, and FE uses associated flow. Fellenius ignores the forces between slices, so his "
        "F is low. The railway manual counts the weight of the slices beyond the circle's centre as resisting, which "
        "draws its factor K toward 1. FE is a little above Bishop here because the model's fixed base runs through "
        "the toe.",
    )
