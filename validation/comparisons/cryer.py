"""A saturated sphere that is squeezed and drains at its surface, compared with Cryer's pore pressure at the centre.

The model is an axisymmetric hemisphere. Its radius, its load and its coefficient of consolidation are all 1, so the
time in s equals the time factor Tv.
"""

import numpy as np

from fem import analytical
from validation.models import DAY, UNDRAINED_LOAD, consolidation_stages, probes, solve
from validation.rows import Comparison, Curves, Row

TIMES = (0.057, 0.2)  # time factors


def compare() -> Comparison:
    soil = {
        "E": 1e4,
        "nu": 0.1,
        "unit_weight": 0,
        "permeability": f"{9.81 / analytical.constrained_modulus(1e4, 0.1)} m/s",
    }
    runs = []
    for sides, steps in ((12, 2), (24, 4), (48, 8)):  # the arc is drawn with this many straight sides
        angles = np.linspace(0, np.pi / 2, sides + 1)
        ground = {
            "surface": np.column_stack([np.sin(angles), np.cos(angles)]).round(6),
            "water_table": 1,
            "layers": [{"material": "soil", "bottom": 0}],
        }
        runs.append(
            solve(
                geometry="axisymmetric",
                materials={"soil": soil},
                ground=ground,
                supports={"base": "roller"},
                loads=[{"name": "load", "pressure": 1, "direction": "normal"}],
                probes=probes((0, 0)),
                mesh={"refinement": sides / 24, "size": 0.07},
                stages=[UNDRAINED_LOAD, *consolidation_stages(*TIMES, steps=steps)],
            )
        )
    rows = [
        Row(
            f"pore pressure at the centre over the load, at Tv = {time}",
            analytical.cryer_pressure(time, 0.1),
            [run[str(i)].probes["0"]["p_excess"] for run in runs],
            studied="mesh and steps",
        )
        for i, time in enumerate(TIMES)
    ]
    histories = [runs[1][stage].tables["history"] for stage in "01"]
    time = np.concatenate([history["time [day]"][1:] for history in histories])
    pressure = np.concatenate([history["p_excess [kPa]"][1:] for history in histories])
    curves = Curves(
        "time factor",
        "centre pressure over load",
        {"Cryer": (time * DAY, analytical.cryer_pressure(time * DAY, 0.1))},
        {"FE": (time * DAY, pressure)},
        log_x=True,
    )
    return Comparison("Cryer's sphere", "Cryer (1963)", rows, curves=curves)
