"""50 m of clay that creeps under its own weight for 100 days, and then takes 20 kPa."""

import numpy as np

import fem
from validation.models import DAY, block, probes, solve, waits
from validation.rows import APPROXIMATION, BOUNDED, Comparison, Curves, Row

CLAY = {"model": "soft-soil", "lambda_star": 0.2, "kappa_star": 0.05, "mu_star": 0.02, "OCR": 1.5, "unit_weight": 16}
# By permeability in m/day: the printed settlement after 100 and 10 000 days.
PRINTED = {1.0: (1.711, 8.638), 0.01: (0.496, 8.48)}


def column(k: float, level: float = 1, **soil: float) -> fem.Results:
    first, second = waits(100 * DAY, 10000 * DAY, steps=int(4 * level))
    return solve(
        materials={"soil": CLAY | {"friction": 25, "permeability": f"{k} m/day"} | soil},
        water={"unit_weight": 10},
        ground=block(0.5, 50, water_table=0, drained=["top", "base"]),
        loads=[{"name": "load", "pressure": 20}],
        probes=probes((0.25, 0)),
        mesh={"size": 1, "refinement": level},
        stages=[first, {"name": "load", "drainage": "undrained", "activate": ["load"]}, second],
    )


def compare() -> Comparison:
    rows, points = [], {}
    for k, exact in PRINTED.items():
        runs = {
            words: [column(k, level, **keys) for level in (0.5, 1, 2)]
            for words, keys in (("", {}), (", with nu = 0.366", {"nu": 0.5774 / 1.5774}))
        }
        for words, found in runs.items():
            for stage, days, reference in zip("01", (100, 10000), exact, strict=True):
                values = [-run[stage].probes["0"]["uy"] for run in found]
                kind = BOUNDED if words else APPROXIMATION
                rows.append(Row(f"k = {k:g} m/day, day {days}{words}", reference, values, kind, 0.02, "mesh and steps"))
        history = [runs[""][1][stage].tables["history"] for stage in "01"]
        points[f"FE, k = {k:g} m/day"] = tuple(
            np.hstack([[h["time [day]"][12::3], -h["uy [m]"][12::3]] for h in history])
        )
    return Comparison(
        "Consolidation with creep",
        "a test of Deltares's Kratos, for the one-dimensional isotache law; second-hand. Friction is assumed",
        rows,
        "The one-dimensional law has no horizontal stress. The full model starts from the K0 that unloading "
        "leaves, which "
        "is above K0nc, and drifts toward K0nc as it creeps. That drift lowers the mean stress, and takes up creep "
        "that "
        "would have been settlement. Where nu / (1 - nu) equals K0nc the stress ratio never changes, and the two laws "
        "are one, but for the least stiffness that the model keeps within 1 kPa of the surface.",
        Curves("days", "settlement, m", {}, points, log_x=True),
    )
