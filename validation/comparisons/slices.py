"""Slices on searched circles, on the same case as the FE run."""

import fem
from validation.models import GRIFFITHS_LANE, SLOPE_SOIL, safety, slope
from validation.rows import APPROXIMATION, BOUNDED, Comparison, Row


def compare() -> Comparison:
    run = slope(GRIFFITHS_LANE, [(SLOPE_SOIL, 0)])
    circles = fem.slices(run, "safety")
    rows = [
        Row("Bishop, as computed here, against the published value", 1.380, [circles["bishop"].factor], BOUNDED, 0.01)
    ]
    rows += [
        Row(f"FE (associated) against {name}", circle.factor, [safety(run, True)], APPROXIMATION)
        for name, circle in circles.items()
    ]
    shaken = slope(
        GRIFFITHS_LANE, [(SLOPE_SOIL, 0)], stage={"activate": ["quake"]}, pseudo_static=[{"name": "quake", "kh": 0.1}]
    )
    rows.append(
        Row(
            "FE against bishop, with kh = 0.1",
            fem.slices(shaken, "safety")["bishop"].factor,
            [safety(shaken, True)],
            APPROXIMATION,
        )
    )
    return Comparison(
        "Slices against FE",
        "Bishop (1955); Fellenius (1927); the railway manual's K. Griffiths and Lane's slope 1",
        rows,
        "Fellenius ignores the forces between slices, and is low. The manual's K counts the slices beyond the "
        "centre as holding, which draws it toward 1. FE lies a little above Bishop here because the fixed base "
        "runs through the toe.",
    )
