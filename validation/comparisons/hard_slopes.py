"""Slopes that are known to stall strength reduction."""

import numpy as np

from validation.models import GRIFFITHS_LANE, SLOPE_SOIL, mohr_coulomb, safety, slope
from validation.rows import BOUNDED, Comparison, Row


def compare() -> Comparison:
    ground = [*GRIFFITHS_LANE, [45.0, 0.0]]
    sand = [
        safety(slope(ground, [(mohr_coulomb(0, 35, 20, dilation=35), -4)], mesh={"refinement": level}))
        for level in (0.4, 0.8)
    ]
    strong = mohr_coulomb(28.5, 20, 18.84, dilation=20)
    seam = [(strong, -0.5), (mohr_coulomb(0, 10, 18.84, dilation=10), -0.8), (strong, -5)]
    seams = [safety(slope(ground, seam, mesh={"refinement": level})) for level in (0.5, 1)]
    levels = slope(ground, [(SLOPE_SOIL | {"dilation": 20}, -5)], stage={"refine": 2}, mesh={"refinement": 0.5})[
        "safety"
    ].summary["levels"]
    refined = [level["factor_of_safety"] for level in levels]
    weak = safety(
        slope(
            GRIFFITHS_LANE,
            [(mohr_coulomb(5, np.degrees(np.arctan(np.tan(np.radians(20)) / 2)), 20), 0)],
            mesh={"refinement": 0.6},
        ),
        True,
    )
    whole = safety(slope(GRIFFITHS_LANE, [(SLOPE_SOIL, 0)], mesh={"refinement": 0.6}), True)
    rows = [
        Row("cohesionless face: tan(phi)/tan(slope)", 2 * np.tan(np.radians(35)), sand, tolerance=0.03),
        Row("thin weak seam: the finer mesh against the coarser", seams[0], seams[1:], BOUNDED, 0.03),
        Row("refined along the mechanism: Bishop's 1.380", 1.380, refined, BOUNDED, 0.03),
        Row("half the strength: half the factor", whole / 2, [weak]),
    ]
    return Comparison(
        "Cohesionless faces, weak seams and F below 1",
        "The infinite slope; self-consistency; Bishop's value second-hand",
        rows,
        claims={"refinement along the mechanism lowers F at each level": refined == sorted(refined, reverse=True)},
    )
