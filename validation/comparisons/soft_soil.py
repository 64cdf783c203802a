"""Samples of Soft Soil, with and without creep."""

import numpy as np

import fem
from fem import analytical
from validation.models import DAY, block, probes, solve, waits
from validation.rows import Comparison, Curves, Row

SOIL = {"model": "soft-soil", "lambda_star": 0.1, "kappa_star": 0.02, "friction": 25, "unit_weight": 0}
DAYS = (1, 100, 10000)


def sample(pressure: float | None, preconsolidation: float, steps: int = 4) -> fem.Results:
    """From 100 kPa all round to `pressure`; or held at its volume."""
    loads = [{"name": f"on {side}", "boundary": side, "pressure": (pressure or 100) - 100} for side in ("top", "right")]
    return solve(
        geometry="axisymmetric",
        materials={"soil": SOIL | {"mu_star": 0.005, "preconsolidation": preconsolidation}},
        supports={"base": "roller"} | ({"right": "free"} if pressure else {"top": "roller"}),
        ground=block(1, 1, stress={"sxx": 100, "syy": 100}),
        loads=loads,
        mesh={"size": 2},
        probes=probes((0.5, 0)),
        stages=[{"name": "load", "activate": ["on top", "on right"]}, *waits(*(DAY * t for t in DAYS), steps=steps)],
    )


def compare() -> Comparison:
    soil, rows, measured = fem.Material(**SOIL), [], {}
    confined = fem.lab(soil, "oedometer", 100, 400, steps=4).table
    rows += [
        Row("oedometer: strain from 100 to 400 kPa", 0.1 * np.log(4), confined["axial strain"][-1:]),
        Row("oedometer: K0", 1 - soil.sin_friction, confined["lateral stress [kPa]"][-1:] / 400),
    ]
    failure = 6 * soil.sin_friction / (3 - soil.sin_friction)
    eta = 3 * soil.sin_friction / (3 - 2 * soil.sin_friction)  # q / p at rest
    M = np.sqrt(eta**2 + 3 * eta * (5 - 1) / (5 - eta * 1.15 / (3 * 0.7)))  # Brinkgreve's, for lambda / kappa = 5
    size = 1 + (failure / M) ** 2  # of the cap at failure, over p
    drained, undrained = (fem.lab(soil, test, 100, 0.6).table for test in ("triaxial", "undrained-triaxial"))
    p = 100 / (1 - failure / 3)
    rows += [
        Row("drained triaxial: strength", failure * p, drained["q [kPa]"][-1:]),
        Row(
            "drained triaxial: volume strain",
            0.1 * np.log(p / 100) + 0.08 * np.log(size),
            drained["volume strain"][-1:],
        ),
        Row("undrained triaxial: strength", failure * 100 / size**0.8, undrained["q [kPa]"][-1:]),
    ]
    for pressure in (200, 100):
        run = sample(pressure, 130)
        exact = analytical.isotache_strain(np.array(DAYS), 100, pressure, 130, 0.1, 0.02, 0.005)
        rows += [
            Row(f"creep under {pressure} kPa: strain after {days} days", strain, [-3 * run[str(i)].probes["0"]["uy"]])
            for i, (days, strain) in enumerate(zip(DAYS, exact, strict=True))
        ]
        history = [run[str(i)].tables["history"] for i in range(3)]
        measured[pressure] = np.hstack([[h["time [day]"][8::4], -300 * h["uy [m]"][8::4]] for h in history])
    runs = [sample(None, 100, steps) for steps in (2, 4, 8)]
    rows += [
        Row(
            f"relaxation: pressure after {days} days",
            100 * (1 + 5 * days) ** -0.05,
            [run[str(i)].probes["0"]["syy"] for run in runs],
            studied="steps",
        )
        for i, days in enumerate(DAYS)
    ]
    days = np.geomspace(1, 1e4, 100)
    return Comparison(
        "Soft Soil and Soft Soil Creep: element tests",
        "closed forms of Vermeer and Neher's (1999) model",
        rows,
        curves=Curves(
            "days",
            "volume strain, %",
            {
                f"{p} kPa": (days, 100 * analytical.isotache_strain(days, 100, p, 130, 0.1, 0.02, 0.005))
                for p in measured
            },
            {f"FE, {p} kPa": tuple(points[:, points[0] >= 1]) for p, points in measured.items()},
            log_x=True,
        ),
    )
