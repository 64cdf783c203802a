"""A saturated sample squeezed between rigid platens, and drained at its sides, compared with Mandel's solution.

Both the water and the grains are compressible. One quarter of the sample is modelled. Its half-width is 1 m, and its
load is 1 kPa.
"""

import numpy as np

from fem import analytical
from fem.arrays import Floats, Json, stacked
from validation.models import DAY, UNDRAINED_LOAD, block, consolidation_stages, probes, solve
from validation.rows import Comparison, Curves, Row

TIMES = (0.014, 0.03, 0.11, 0.302)  # s


def exact_solution(times: Floats) -> Json:
    """Return Mandel's pressure at the centre and vertical strain at the given times, in s."""
    return analytical.mandel(times, half_width=1, stress=1, K=1, G=0.75, mobility=1.5, biot=0.6, storage=1 / 4.705882)


def compare() -> Comparison:
    soil = {"G": 0.75, "nu": 0.2, "unit_weight": 0, "biot": 0.6, "porosity": 0.1, "permeability": "1.5 m/s"}
    runs = [
        solve(
            materials={"soil": soil},
            water={"unit_weight": 1, "bulk_modulus": 8},
            probes=probes((0, 0), (0, -0.1)),
            ground=block(1, 0.1, water_table=0, drained=["right"]),
            supports={"base": "roller", "right": "free"},
            platens=[{"name": "load", "pressure": 1}],
            mesh={"refinement": refinement},
            stages=[UNDRAINED_LOAD, *consolidation_stages(*TIMES, steps=steps)],
        )
        for refinement, steps in ((0.1, 1), (0.2, 2), (0.4, 4))
    ]
    exact = exact_solution(np.array(TIMES))
    rows = []
    for i, time in enumerate(TIMES):
        rows += [
            Row(
                f"pore pressure at the centre after {time} s, kPa",
                exact.centre_pressure[i],
                [run[str(i)].probes["1"]["p_excess"] for run in runs],
                studied="mesh and steps",
            ),
            Row(
                f"vertical movement of the platen after {time} s, m",
                -0.1 * exact.strain[i],
                [run[str(i)].probes["0"]["uy"] for run in runs],
                studied="mesh and steps",
            ),
        ]
    times = np.geomspace(1e-3, TIMES[-1], 80)
    history = stacked([stage.tables["history"] for stage in runs[-1].values() if stage.type == "consolidation"])
    centre = (history["probe"] == "1") & (history["time [day]"] * DAY >= times[0])
    curves = Curves(
        "time [s]",
        "centre pressure over the load",
        {"Mandel": (times, exact_solution(times).centre_pressure)},
        {"FE": (history["time [day]"][centre][::4] * DAY, history["p_excess [kPa]"][centre][::4])},
        log_x=True,
    )
    source = "Mandel (1953); Cheng and Detournay (1988), with the inputs of MOOSE's test"
    return Comparison("Mandel's problem", source, rows, curves=curves)
