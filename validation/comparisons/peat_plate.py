"""A settlement plate under 12 m of fill on peat, as a column."""

import numpy as np

import fem
from fem.arrays import Json
from validation.models import solve
from validation.rows import APPROXIMATION, Comparison, Curves, Row

FILL = {15: 1.2, 115: 1.5, 144: 2.5, 169: 4.0, 190: 5.5, 225: 7.3, 246: 9.0, 288: 10.3, 379: 12.3, 512: 12.0}
READINGS = {134: 1.17, 197: 2.22, 276: 2.79, 372: 3.14, 496: 3.22, 877: 3.41}


def soil(weight: float, RR: float, CR: float, creep: float, POP: float, cv: float) -> dict[str, Json]:
    """k is that which gives cv at the start of virgin compression, and it falls so as to keep cv."""
    virgin, voids = CR / np.log(10), 5.0
    return {
        "model": "soft-soil",
        "lambda_star": virgin,
        "kappa_star": RR / np.log(10),
        "mu_star": creep / np.log(10),
        "POP": POP,
        "unit_weight": weight,
        "friction": 30,
        "cohesion": 1,
        "permeability": f"{cv * virgin * 9.81 / (POP + 5)} m/s",
        "e0": voids,
        "ck": CR * (1 + voids),
    }


def plate(large: bool, vacuum: float) -> fem.Results:
    heights, last = [["0 day", 0.0]], 0.0
    for day, height in FILL.items():
        heights += [[f"{day} day", last], [f"{day + 1} day", last := height]]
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
    for name, run in {
        "FE": plate(True, 35),
        "FE, no vacuum": plate(True, 0),
        "FE, nor buoyancy": plate(False, 0),
    }.items():
        history = run["works"].tables["history"]
        curves[name] = history["time [day]"], -history["uy [m]"]
    rows = [
        Row(f"settlement on day {day}", read, [np.interp(day, *curves["FE"])], APPROXIMATION)
        for day, read in READINGS.items()
    ]
    return Comparison(
        "A settlement plate on peat",
        "the readings of a Deltares D-Settlement tutorial, second-hand; its site is not confirmed",
        rows,
        "Friction, cohesion, K0 and Poisson's ratio are assumed, kappa* is taken from the recompression ratio as "
        "it stands, "
        "and the permeability from cv. Nothing is fitted. Strains reach 60 %, where a straight line in log stress "
        "overstates compression, and the column leaves out the spreading of the load.",
        Curves("days", "settlement, m", curves, {"readings": (list(READINGS), list(READINGS.values()))}),
    )
