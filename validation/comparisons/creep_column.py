"""A column of creeping clay 50 m deep, compared with published settlements by the one-dimensional isotache law.

The clay creeps under its own weight for 100 days. It then takes 20 kPa, and consolidates until day 10 000.
"""

import numpy as np

import fem
from validation.models import DAY, block, consolidation_stages, probes, solve
from validation.rows import APPROXIMATION, BOUNDED, Comparison, Curves, Row

CLAY = {"model": "soft-soil", "lambda_star": 0.2, "kappa_star": 0.05, "mu_star": 0.02, "OCR": 1.5, "unit_weight": 16}
# By permeability in m/day: the published settlement, in m, after 100 and 10 000 days.
PRINTED = {1.0: (1.711, 8.638), 0.01: (0.496, 8.48)}


def column(k: float, level: float = 1, **soil: float) -> fem.Results:
    """Return the run for a permeability of `k` m/day.

    `level` refines both the mesh and the steps, and `soil` changes the clay.
    """
    first, second = consolidation_stages(100 * DAY, 10000 * DAY, steps=int(4 * level))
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
    rows = []
    points = {}
    for k, published in PRINTED.items():
        default_nu = [column(k, level) for level in (0.5, 1, 2)]
        matched_nu = [column(k, level, nu=0.5774 / 1.5774) for level in (0.5, 1, 2)]  # nu / (1 - nu) = K0nc
        for variant, runs, kind in (("default nu", default_nu, APPROXIMATION), ("nu = 0.366", matched_nu, BOUNDED)):
            for stage, days, reference in zip("01", (100, 10000), published, strict=True):
                values = [-run[stage].probes["0"]["uy"] for run in runs]
                label = f"k = {k:g} m/day, {variant}: settlement on day {days}, m"
                rows.append(Row(label, reference, values, kind, 0.02, "mesh and steps"))
        histories = [default_nu[1][stage].tables["history"] for stage in "01"]
        days_and_settlements = np.hstack([[h["time [day]"][12::3], -h["uy [m]"][12::3]] for h in histories])
        points[f"FE, k = {k:g} m/day"] = tuple(days_and_settlements)
    return Comparison(
        "Consolidation with creep",
        "a test of Deltares's Kratos, for the one-dimensional isotache law; second-hand. Friction is assumed",
        rows,
        "The one-dimensional law has no horizontal stress. The full model starts from the K0 that unloading leaves, "
        "which is above the normally consolidated value K0nc, and drifts toward K0nc as it creeps. This drift lowers "
        "the mean stress, and absorbs creep strain that would otherwise be settlement. With nu = 0.366, nu / (1 - "
        "nu) equals K0nc, so the stress ratio never changes. The two laws are then the same, except that the full "
        "model keeps a minimum stiffness where the stress is under 1 kPa, just below the surface.",
        Curves("days", "settlement, m", {}, points, log_x=True),
    )
