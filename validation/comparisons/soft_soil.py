"""Element tests of Soft Soil and Soft Soil Creep, compared with closed forms of the model.

The tests are the oedometer, drained and undrained triaxial compression, creep under an isotropic stress, and stress
relaxation at a constant volume.
"""

import numpy as np

import fem
from fem import analytical
from validation.models import DAY, block, consolidation_stages, probes, solve
from validation.rows import Comparison, Curves, Row

SOIL = {"model": "soft-soil", "lambda_star": 0.1, "kappa_star": 0.02, "friction": 25, "unit_weight": 0}
DAYS = (1, 100, 10000)


def sample(pressure: float | None, preconsolidation: float, steps: int = 4) -> fem.Results:
    """Return the run of a creeping sample that starts under 100 kPa all round, with a stage ending on each of `DAYS`.

    The stress is changed to `pressure`, in kPa. If that is None, the sample is held at a constant volume instead.
    """
    loads = [{"name": f"on {side}", "boundary": side, "pressure": (pressure or 100) - 100} for side in ("top", "right")]
    supports = {"base": "roller", "right": "free"} if pressure else {"base": "roller", "top": "roller"}
    return solve(
        geometry="axisymmetric",
        materials={"soil": SOIL | {"mu_star": 0.005, "preconsolidation": preconsolidation}},
        supports=supports,
        ground=block(1, 1, stress={"sxx": 100, "syy": 100}),
        loads=loads,
        mesh={"size": 2},
        probes=probes((0.5, 0)),
        stages=[
            {"name": "load", "activate": ["on top", "on right"]},
            *consolidation_stages(*(DAY * t for t in DAYS), steps=steps),
        ],
    )


def compare() -> Comparison:
    soil = fem.Material(**SOIL)
    rows = []
    fe_histories = {}
    confined = fem.lab(soil, "oedometer", 100, 400, steps=4).table
    rows += [
        Row("oedometer: strain from 100 to 400 kPa", 0.1 * np.log(4), confined["axial strain"][-1:]),
        Row("oedometer: K0", 1 - soil.sin_friction, confined["lateral stress [kPa]"][-1:] / 400),
    ]
    eta_failure = 6 * soil.sin_friction / (3 - soil.sin_friction)  # q / p at failure
    eta_rest = 3 * soil.sin_friction / (3 - 2 * soil.sin_friction)  # q / p at rest
    # Brinkgreve's shape of the cap that gives this K0, for lambda* / kappa* = 5 and nu = 0.15.
    M = np.sqrt(eta_rest**2 + 3 * eta_rest * (5 - 1) / (5 - eta_rest * 1.15 / (3 * 0.7)))
    cap_ratio = 1 + (eta_failure / M) ** 2  # the preconsolidation pressure at failure, over p
    drained, undrained = (fem.lab(soil, test, 100, 0.6).table for test in ("triaxial", "undrained-triaxial"))
    p = 100 / (1 - eta_failure / 3)  # the mean stress at drained failure
    rows += [
        Row("drained triaxial: deviator at failure, kPa", eta_failure * p, drained["q [kPa]"][-1:]),
        Row(
            "drained triaxial: volume strain at failure",
            0.1 * np.log(p / 100) + 0.08 * np.log(cap_ratio),
            drained["volume strain"][-1:],
        ),
        Row(
            "undrained triaxial: deviator at failure, kPa",
            eta_failure * 100 / cap_ratio**0.8,
            undrained["q [kPa]"][-1:],
        ),
    ]
    for pressure in (200, 100):
        run = sample(pressure, 130)
        exact = analytical.isotache_strain(np.array(DAYS), 100, pressure, 130, 0.1, 0.02, 0.005)
        rows += [
            Row(
                f"creep under {pressure} kPa: volume strain on day {days}", strain, [-3 * run[str(i)].probes["0"]["uy"]]
            )
            for i, (days, strain) in enumerate(zip(DAYS, exact, strict=True))
        ]
        history = [run[str(i)].tables["history"] for i in range(3)]
        fe_histories[pressure] = np.hstack([[h["time [day]"][8::4], -300 * h["uy [m]"][8::4]] for h in history])
    runs = [sample(None, 100, steps) for steps in (2, 4, 8)]
    rows += [
        Row(
            f"relaxation: stress on day {days}, kPa",
            100 * (1 + 5 * days) ** -0.05,  # p0 (1 + t lambda* / kappa*)^(-mu* / lambda*)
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
                for p in fe_histories
            },
            {f"FE, {p} kPa": tuple(points[:, points[0] >= 1]) for p, points in fe_histories.items()},
            log_x=True,
        ),
    )
