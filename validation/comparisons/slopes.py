"""Textbook slopes with no dilation, at default settings, compared with their published factors of safety.

cu is an undrained strength. L/H is the depth of the water level below the crest, over the slope's height.
"""

from fem.arrays import Json
from validation.models import GRIFFITHS_LANE, SLOPE_SOIL, factor_of_safety, mohr_coulomb, slope
from validation.rows import BOUNDED, Comparison, Row, parity_plot


def compare() -> Comparison:
    deep = [[0.0, 20.0], [20.0, 20.0], [40.0, 10.0], [60.0, 10.0]]
    # The published factor or range of factors, the surface, the (material, bottom) layers, and the water level.
    slopes: dict[str, Json] = {
        "Griffiths and Lane 1": ((1.35, 1.40), GRIFFITHS_LANE, [(SLOPE_SOIL, 0)], None),
        "Griffiths and Lane 2": (1.4, [*GRIFFITHS_LANE, [52, 0]], [(SLOPE_SOIL, -5)], None),
        "Griffiths and Lane 4, foundation cu = 50 kPa": (
            1.47,
            deep,
            [(mohr_coulomb(50, 0, 20), 10), (mohr_coulomb(50, 0, 20), 0)],
            None,
        ),
        "Griffiths and Lane 4, foundation cu = 100 kPa": (
            2.10,
            deep,
            [(mohr_coulomb(50, 0, 20), 10), (mohr_coulomb(100, 0, 20), 0)],
            None,
        ),
        "Griffiths and Lane 5, L/H = 0": (1.85, GRIFFITHS_LANE, [(SLOPE_SOIL, 0)], 10),
        "Griffiths and Lane 5, L/H = 0.7": (1.3, GRIFFITHS_LANE, [(SLOPE_SOIL, 0)], 3),
        "Griffiths and Lane 5, L/H = 1": (1.4, GRIFFITHS_LANE, [(SLOPE_SOIL, 0)], 0),
        "ACADS 1(a)": (1.00, [[20, 25], [30, 25], [50, 35], [70, 35]], [(mohr_coulomb(3, 19.6, 20), 20)], None),
    }
    rows = []
    for name, (published, *model) in slopes.items():
        run = slope(*model)
        rows.append(Row(f"{name}: factor of safety", published, [factor_of_safety(run)], BOUNDED, 0.03))
        if factor_of_safety(run) != factor_of_safety(run, associated=True):
            rows.append(
                Row(
                    f"{name}: factor of safety, associated flow",
                    published,
                    [factor_of_safety(run, associated=True)],
                    BOUNDED,
                    0.03,
                )
            )
    return Comparison(
        "Textbook slopes",
        "Griffiths and Lane (1999) and ACADS, second-hand, as xslope's verification pages quote them",
        rows,
        "L/H is the depth of the water level below the crest, over the height of the slope.",
        curves=parity_plot("factor of safety", rows),
    )
