"""Griffiths and Lane's slope 5, with pore pressures from a seepage stage, compared with their factors of safety.

The water stands at the same level inside and outside a slope 10 m high. It is 0 or 7 m below the crest, which are their
cases L/H = 0 and L/H = 0.7.
"""

from validation.models import GRIFFITHS_LANE, SLOPE_SOIL, factor_of_safety, slope
from validation.rows import APPROXIMATION, BOUNDED, Comparison, Row


def compare() -> Comparison:
    rows = []
    for water_level, published in ((10, 1.85), (3, 1.3)):
        flow = {
            "name": "flow",
            "type": "seepage",
            "heads": [{"boundary": side, "head": water_level} for side in ("left", "top")],
        }
        run = slope(GRIFFITHS_LANE, [(SLOPE_SOIL | {"permeability": "1e-6 m/s"}, 0)], before=[flow])
        label = f"water {10 - water_level} m below the crest"
        rows += [
            Row(
                f"{label}: factor of safety, associated flow",
                published,
                [factor_of_safety(run, associated=True)],
                BOUNDED,
                0.03,
            ),
            Row(f"{label}: factor of safety, no dilation", published, [factor_of_safety(run)], APPROXIMATION),
        ]
    return Comparison("A slope from a seepage solution", "Griffiths and Lane (1999), example 5, second-hand", rows)
