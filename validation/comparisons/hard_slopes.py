"""Slopes on which strength reduction is known to stall, each with a reference for its factor of safety F.

A cohesionless face is compared with the infinite slope, and a thin weak seam with a coarser mesh. A mesh refined along
the slip surface is compared with Bishop's value. A slope of half the strength must have half the F, which is below 1.
"""

import numpy as np

from validation.models import GRIFFITHS_LANE, SLOPE_SOIL, factor_of_safety, mohr_coulomb, slope
from validation.rows import BOUNDED, Comparison, Row


def compare() -> Comparison:
    ground = [*GRIFFITHS_LANE, [45.0, 0.0]]
    sand = [(mohr_coulomb(0, 35, 20, dilation=35), -4)]
    sand_factors = [factor_of_safety(slope(ground, sand, mesh={"refinement": refinement})) for refinement in (0.4, 0.8)]

    strong = mohr_coulomb(28.5, 20, 18.84, dilation=20)
    seam = [(strong, -0.5), (mohr_coulomb(0, 10, 18.84, dilation=10), -0.8), (strong, -5)]
    coarse_seam, fine_seam = (
        factor_of_safety(slope(ground, seam, mesh={"refinement": refinement})) for refinement in (0.5, 1)
    )

    adaptive = slope(ground, [(SLOPE_SOIL | {"dilation": 20}, -5)], stage={"refine": 2}, mesh={"refinement": 0.5})
    refined = [result["factor_of_safety"] for result in adaptive["safety"].summary["levels"]]

    weak_soil = mohr_coulomb(5, np.degrees(np.arctan(np.tan(np.radians(20)) / 2)), 20)  # half of c and of tan(phi)
    half_strength = factor_of_safety(slope(GRIFFITHS_LANE, [(weak_soil, 0)], mesh={"refinement": 0.6}), associated=True)
    full_strength = factor_of_safety(
        slope(GRIFFITHS_LANE, [(SLOPE_SOIL, 0)], mesh={"refinement": 0.6}), associated=True
    )
    rows = [
        Row(
            "cohesionless face: F against tan(phi) / tan(slope)",
            2 * np.tan(np.radians(35)),
            sand_factors,
            tolerance=0.03,
        ),
        Row("thin weak seam: F against a coarser mesh", coarse_seam, [fine_seam], BOUNDED, 0.03),
        Row("refined along the slip surface: F against Bishop", 1.380, refined, BOUNDED, 0.03),
        Row("half the strength: F against half the full F", full_strength / 2, [half_strength]),
    ]
    return Comparison(
        "Cohesionless faces, weak seams and F below 1",
        "The infinite slope; self-consistency; Bishop's value second-hand",
        rows,
        "F is the factor of safety.",
        claims={"each refinement along the slip surface lowers F": refined == sorted(refined, reverse=True)},
    )
