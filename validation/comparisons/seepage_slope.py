"""Griffiths and Lane's slope 5, with its pore pressures from a seepage stage."""

from validation.models import GRIFFITHS_LANE, SLOPE_SOIL, safety, slope
from validation.rows import APPROXIMATION, BOUNDED, Comparison, Row


def compare() -> Comparison:
    rows = []
    for level, published in ((10, 1.85), (3, 1.3)):
        flow = {
            "name": "flow",
            "type": "seepage",
            "heads": [{"boundary": side, "head": level} for side in ("left", "top")],
        }
        run = slope(GRIFFITHS_LANE, [(SLOPE_SOIL | {"permeability": "1e-6 m/s"}, 0)], before=[flow])
        rows += [
            Row(f"L/H = {1 - level / 10:g}: associated", published, [safety(run, True)], BOUNDED, 0.03),
            Row(f"L/H = {1 - level / 10:g}: Davis", published, [safety(run)], APPROXIMATION),
        ]
    return Comparison("A slope from a seepage solution", "Griffiths and Lane (1999), example 5, second-hand", rows)
