"""Back-analysis: `fem.fit` must recover the known inputs of a column of creeping clay from synthetic readings.

The readings are the results of a run with the true inputs, plus random errors. The fit starts from wrong inputs.
"""

import tempfile
from pathlib import Path

import numpy as np

import fem
from fem.arrays import Json
from validation.models import block
from validation.rows import BOUNDED, Comparison, Curves, Row

# The true inputs, with the permeability in m/day.
TRUE = {"materials.soil.lambda_star": 0.12, "materials.soil.permeability": 3e-4, "materials.soil.mu_star": 0.005}
CLAY = {"model": "soft-soil", "kappa_star": 0.02, "friction": 25, "OCR": 1.4, "unit_weight": 16}


def column(lambda_star: float, k: float, mu_star: float, **keys: Json) -> dict[str, Json]:
    """Return the tables of the case, for this lambda*, permeability `k` in m/day, and mu*. `keys` replaces tables."""
    return {
        "materials": {"soil": CLAY | {"lambda_star": lambda_star, "permeability": f"{k} m/day", "mu_star": mu_star}},
        "ground": block(0.5, 4, water_table=0, drained=["top", "base"]),
        "loads": [{"name": "fill", "pressure": 50}],
        "mesh": {"size": 0.5},
        "probes": [{"name": "plate", "at": [0.25, 0]}, {"name": "piezometer", "at": [0.25, -2]}],
        "stages": [
            {"name": "fill", "type": "consolidation", "duration": "20 day", "activate": ["fill"]},
            {"name": "wait", "type": "consolidation", "duration": "3000 day"},
        ],
    } | keys


def compare() -> Comparison:
    true_history = fem.run(fem.Case(**column(*TRUE.values())))["wait"].tables["history"]
    random = np.random.default_rng(1)
    days = np.geomspace(25, 3000, 25)
    probes = column(1, 1, 1)["probes"]  # these do not depend on the soil
    readings = {}
    with tempfile.TemporaryDirectory() as folder:
        for probe, name, noise in zip(probes, ("uy [m]", "p_excess [kPa]"), (0.004, 0.4), strict=True):
            at_probe = true_history["probe"] == probe["name"]
            true_values = np.interp(days, true_history["time [day]"][at_probe], true_history[name][at_probe])
            readings[name] = true_values + random.normal(0, noise, len(days))
            probe["readings"] = str(Path(folder, f"{probe['name']}.csv"))
            table = np.column_stack([days, readings[name]])
            np.savetxt(probe["readings"], table, "%.5f", ",", header=f"time [day],{name}", comments="")
        first_guess = fem.Case(**column(0.08, 1e-3, 0.0025, probes=probes, fit={"vary": list(TRUE)}))
        fit = fem.fit(first_guess, workers=1)
        fitted = fem.run(fit.case)["wait"].tables["history"]
    true_inputs = dict(zip(TRUE, (0.12, 3e-4 / 86400, 0.005), strict=True))  # the fit gives the permeability in m/s
    labels = dict(zip(TRUE, ("lambda*", "permeability, m/s", "mu*"), strict=True))
    rows = [
        Row(f"fitted {labels[estimate.key]}", true_inputs[estimate.key], [estimate.value], BOUNDED, 0.1)
        for estimate in fit.inputs
    ]
    are_in_range = all(estimate.low < true_inputs[estimate.key] < estimate.high for estimate in fit.inputs)
    plate = fitted["probe"] == "plate"
    return Comparison(
        "Fitting to readings",
        "synthetic readings of known inputs, with random errors of 4 mm and 0.4 kPa",
        rows,
        f"The first guesses were 0.67, 3.3 and 0.5 times the true values. The fit took {fit.runs} runs.",
        Curves(
            "days",
            "settlement, m",
            {"fitted": (fitted["time [day]"][plate], -fitted["uy [m]"][plate])},
            {"synthetic readings": (days, -readings["uy [m]"])},
            log_x=True,
        ),
        {"each true value lies in the fit's 95 % range": are_in_range},
    )
