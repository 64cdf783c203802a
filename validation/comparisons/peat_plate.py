"""The settlement of peat under 12 m of fill, compared with the readings of a settlement plate.

The model is a column with vertical drains. From day 154 to day 538, a vacuum is applied to them.
"""

import numpy as np

import fem
from fem.arrays import Json
from validation.models import solve
from validation.rows import APPROXIMATION, Comparison, Curves, Row

# By day: the new height of the fill, and the measured settlement, both in m.
FILL = {15: 1.2, 115: 1.5, 144: 2.5, 169: 4.0, 190: 5.5, 225: 7.3, 246: 9.0, 288: 10.3, 379: 12.3, 512: 12.0}
READINGS = {134: 1.17, 197: 2.22, 276: 2.79, 372: 3.14, 496: 3.22, 877: 3.41}


def soil(weight: float, RR: float, CR: float, creep: float, POP: float, cv: float) -> dict[str, Json]:
    """Return a Soft Soil Creep material from the parameters of a one-dimensional analysis.

    `weight` is in kN/m3, `POP` in kPa and `cv` in m2/s. `RR` and `CR` are the strains for a tenfold rise in stress, on
    reloading and on first loading. `creep` is the strain for a tenfold rise in time. The permeability gives `cv` at the
    start of virgin compression, and then falls so as to keep `cv` constant.
    """
    lambda_star = CR / np.log(10)
    e0 = 5.0
    return {
        "model": "soft-soil",
        "lambda_star": lambda_star,
        "kappa_star": RR / np.log(10),
        "mu_star": creep / np.log(10),
        "POP": POP,
        "unit_weight": weight,
        "friction": 30,
        "cohesion": 1,
        "permeability": f"{cv * lambda_star * 9.81 / (POP + 5)} m/s",
        "e0": e0,
        "ck": CR * (1 + e0),
    }


def plate(large: bool, vacuum: float) -> fem.Results:
    """Return the run with a `vacuum` of this many kPa. `large` lets the fill become buoyant as it sinks."""
    heights = [["0 day", 0.0]]
    previous = 0.0
    for day, height in FILL.items():  # each change takes one day
        heights += [[f"{day} day", previous], [f"{day + 1} day", height]]
        previous = height
    drains = {"x": [0, 0.6], "bottom": -5.64, "spacing": 1, "pattern": "square", "diameter": 2 * 0.103 / np.pi}
    events = [
        {"at": "20 day", "activate": ["drains"]},
        {"at": "154 day", "activate": ["pumped"], "deactivate": ["drains"]},
        {"at": "538 day", "activate": ["drains"], "deactivate": ["pumped"]},
    ]
    layers = [{"material": "clay", "bottom": -0.29}, {"material": "peat", "bottom": -5.74}]
    return solve(
        large_settlement=large,
        materials={
            "clay": soil(13.94, 0.132, 0.237, 0.0262, 5.12, 2.47e-8),
            "peat": soil(10.15, 0.186, 0.409, 0.0312, 7.88, 3.05e-7),
            "fill": {"E": 3e4, "nu": 0.3, "unit_weight": 18, "saturated_unit_weight": 20},
        },
        ground={"surface": [[0, 0], [0.6, 0]], "layers": layers, "water_table": -0.34, "drained": ["base"]},
        embankments=[{"name": "fill", "material": "fill", "height": 12.3, "crest_width": 32, "slope": 0}],
        drains=[drains | {"name": "drains"}, drains | {"name": "pumped", "vacuum": vacuum}],
        probes=[{"name": "plate", "at": [0.3, 0]}],
        mesh={"size": 0.3},
        stages=[{"name": "works", "type": "history", "heights": [*heights, ["877 day", 12.0]], "events": events}],
    )


def compare() -> Comparison:
    curves = {}
    runs = {
        "FE": plate(large=True, vacuum=35),
        "FE, no vacuum": plate(large=True, vacuum=0),
        "FE, no vacuum or buoyancy": plate(large=False, vacuum=0),
    }
    for name, run in runs.items():
        history = run["works"].tables["history"]
        curves[name] = history["time [day]"], -history["uy [m]"]
    rows = [
        Row(f"settlement on day {day}, m", measured, [np.interp(day, *curves["FE"])], APPROXIMATION)
        for day, measured in READINGS.items()
    ]
    return Comparison(
        "A settlement plate on peat",
        "the readings of a Deltares D-Settlement tutorial, second-hand; its site is not confirmed",
        rows,
        "Friction, cohesion, K0 and Poisson's ratio are assumed. kappa* is taken directly from the recompression "
        "ratio, and the permeability from cv. Nothing is fitted to the readings. Strains reach 60 %, where a "
        "straight line against log stress overstates the compression. The column also leaves out the spreading of "
        "the load.",
        Curves("days", "settlement, m", curves, {"readings": (list(READINGS), list(READINGS.values()))}),
    )
