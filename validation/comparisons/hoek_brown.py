"""A tunnel and a slope in Hoek-Brown rock."""

import numpy as np
from scipy.optimize import brentq

from fem import analytical
from validation.models import deep_tunnel, safety, slope
from validation.rows import BOUNDED, Comparison, Curves, Row

ROCK = {"model": "hoek-brown", "compressive_strength": 30e3, "unit_weight": 0}


# The radial stress p at the edge of the plastic zone, where 2 (p0 - p) is the rock's strength.
CRITICAL = brentq(lambda p: 2 * (30e3 - p) - 30e3 * (1.7 * p / 30e3 + 0.0039) ** 0.5, 0, 30e3)


def compare() -> Comparison:
    rows, lines, points = [], {}, {}
    for dilation in (0, 30):
        radius, movement = analytical.hoek_brown_opening(2, 30e3, 2.2e6, 0.25, 30e3, (1.7, 0.0039, 0.5), dilation, 5e3)[
            :2
        ]
        rock = ROCK | {"mb": 1.7, "s": 0.0039, "G": 2.2e6, "nu": 0.25, "dilation": dilation}
        runs = [
            deep_tunnel(
                {"radius": 2, "pressure": 5e3},
                rock,
                200,
                refinement,
                [{"name": "dig", "activate": ["tunnel"], "ground_reaction": refinement < 0.5 and not dilation}],
                ground={"stress": {"sxx": 30e3, "syy": 30e3}},
                lines=[{"name": "radius", "points": [[2.001, 0], [6, 0]], "count": 801}],
            )["dig"]
            for refinement in (0.3, 0.6, 1)
        ]
        closures = [
            (t["vertical_closure"] + t["horizontal_closure"]) / 4
            for t in (run.summary["tunnels"]["tunnel"] for run in runs)
        ]
        line = {
            name: values[runs[-1].tables["lines"]["line"] == "radius"]
            for name, values in runs[-1].tables["lines"].items()
        }
        rows += [
            Row(f"wall movement, dilation {dilation}", movement, closures, BOUNDED, 0.02),
            Row(
                f"plastic radius, dilation {dilation}",
                radius,
                [np.interp(CRITICAL, line["sxx [kPa]"], line["x [m]"])],
                BOUNDED,
                0.02,
            ),
        ]
        if curve := runs[0].tables.get("reaction"):
            pressures = np.linspace(30e3, 0, 60)
            exact = [
                analytical.hoek_brown_opening(2, 30e3, 2.2e6, 0.25, 30e3, (1.7, 0.0039, 0.5), 0, p)[1]
                for p in pressures
            ]
            lines["Carranza-Torres"], points["FE"] = (
                (1e3 * np.array(exact), pressures),
                (1e3 * curve["closure [m]"], curve["pressure [kPa]"]),
            )
    weak = ROCK | {"GSI": 5, "mi": 2, "E": 5e6, "nu": 0.3, "unit_weight": 25}
    results = slope([[0, 10], [15, 10], [25, 0], [35, 0]], [(weak, -5)])
    rows += [
        Row("Hammah's slope, by default", 1.15, [safety(results)], BOUNDED, 0.03),
        Row("and with associated flow", 1.15, [safety(results, True)], BOUNDED, 0.03),
    ]
    return Comparison(
        "Hoek-Brown rock",
        "Carranza-Torres (2004), with the inputs of Itasca's verification problem; Hammah et al. (2005), second-hand",
        rows,
        "The formula takes the axial stress as intermediate, which fails close to the wall. The plastic radius is "
        "where the radial stress is that of first yield.",
        Curves("inward movement, mm", "support pressure, kPa", lines, points),
    )
