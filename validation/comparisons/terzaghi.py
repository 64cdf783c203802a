"""Consolidation of 6 m of clay under a wide fill (examples E8 and E9), compared with Terzaghi's solution.

The rows are the time to 90 % consolidation, the final settlement, and the degree of consolidation from three shapes of
the initial excess pore pressure.
"""

import fem
from fem import analytical
from fem.arrays import Json
from validation.models import DAY, UNDRAINED_LOAD, block, consolidation_stages, probes, solve
from validation.rows import Comparison, Curves, Row

MV = 1.6932e-3  # 1/kPa: the coefficient of volume compressibility, as a secant over the load of 54 kPa
CV = 140e-4 / DAY  # m2/s: the coefficient of consolidation
CLAY = {"E": 2 / (3 * MV), "nu": 1 / 3, "unit_weight": 16, "permeability": f"{CV * MV * 9.81} m/s"}


def column(refinement: float, stages: list[Json], **ground: Json) -> fem.Results:
    """Return the run of the clay column, with probes "0" at its top and "1" at its base."""
    return solve(
        materials={"soil": CLAY},
        ground=block(0.5, 6, water_table=0, **ground),
        probes=probes((0.25, 0), (0.25, -6)),
        loads=[{"name": "load", "pressure": 54}],
        mesh={"size": 0.2, "refinement": refinement},
        stages=stages,
    )


def compare() -> Comparison:
    resolutions = ((0.5, 2), (1, 4), (2, 8))  # the mesh's refinement, and the number of steps
    rows = []
    for drained, path in ((["top", "base"], 3), (["top"], 6)):  # the drainage path is in m
        runs = []
        for refinement, steps in resolutions:
            wait = {"name": "wait", "type": "consolidation", "degree": 0.9, "steps": steps}
            runs.append(column(refinement, [UNDRAINED_LOAD, wait, {"name": "end"}], drained=drained))
        days = analytical.terzaghi_time_factor(0.9) * path**2 / CV / DAY
        rows.append(
            Row(
                f"days to 90 % consolidation, drained at the {' and '.join(drained)}",
                days,
                [run["wait"].summary["time_days"] for run in runs],
                studied="mesh and steps",
            )
        )
    final = analytical.compression_settlement(6, 1.2, 0.75, 63.2, 54)
    rows.append(
        Row("final settlement against the Cc formula, m", final, [-run["end"].probes["0"]["uy"] for run in runs])
    )
    history = runs[1]["wait"].tables["history"]
    top = history["probe"] == "0"
    time_factors = history["time [day]"][top][1:] * DAY * CV / 36
    # The initial excess pressure, in kPa, at the drained surface and at the sealed base.
    initial_pressures = {"uniform": (54, 54), "zero at drain": (0, 54), "zero at seal": (54, 0)}
    for initial, (surface, base) in initial_pressures.items():
        runs = [
            column(
                refinement,
                consolidation_stages(0.05 * 36 / CV, 0.5 * 36 / CV, steps=steps),
                excess_pressure=[[0, surface], [-6, base]],
            )
            for refinement, steps in resolutions
        ]
        for stage, factor in (("0", 0.05), ("1", 0.5)):
            degrees = [-run[stage].probes["0"]["uy"] / (MV * 3 * (surface + base)) for run in runs]
            rows.append(
                Row(
                    f"initial excess pressure {initial}: degree of consolidation at Tv = {factor}",
                    analytical.terzaghi_degree(factor, initial),
                    degrees,
                    studied="mesh and steps",
                )
            )
    curves = Curves(
        "time factor",
        "degree of consolidation",
        {"Terzaghi": (time_factors, analytical.terzaghi_degree(time_factors))},
        {"FE": (time_factors, -history["uy [m]"][top][1:] / (MV * 54 * 6))},
        log_x=True,
    )
    return Comparison("One-dimensional consolidation (E8, E9)", "Terzaghi (1925)", rows, curves=curves)
