"""Two ways to set pore pressures: a vacuum in vertical drains, and the pore pressure ratio ru.

The settlement under a vacuum of 60 kPa is compared with Hansbo's solution for a load of the same size. The safety of a
slope with ru = 0.3 is compared with Bishop's slices.
"""

import fem
from fem import analytical
from validation.models import block, consolidation_stages, factor_of_safety, mohr_coulomb, probes, slope, solve
from validation.rows import BOUNDED, Comparison, Row


def compare() -> Comparison:
    clay = {"E": 2e3, "nu": 0.0, "unit_weight": 16, "permeability": ["2e-9 m/s", "1e-18 m/s"]}
    cell = analytical.drain_cell_diameter(1.5)
    factor = analytical.hansbo_factor(cell, 0.066)
    ch = 2e-9 * 2e3 / 9.81  # m2/s
    time = cell**2 * factor / (8 * ch)  # one time constant, at which the degree is 1 - 1/e
    drains = {"name": "drains", "x": [0, 2], "bottom": -4, "spacing": 1.5, "diameter": 0.066, "vacuum": 60}
    runs = [
        solve(
            materials={"soil": clay},
            ground=block(2, 4, water_table=0, drained=[]),
            drains=[drains],
            probes=probes((1, 0)),
            mesh={"refinement": 0.3},
            stages=[consolidation_stages(time, steps=steps)[0] | {"activate": ["drains"]}, {"name": "end"}],
        )
        for steps in (1, 2, 4)
    ]
    final = 60 * 4 / 2e3  # the vacuum times the thickness, over E
    rows = [
        Row(
            "settlement under a vacuum at 63 % consolidation, m",
            final * analytical.radial_degree(time, ch, cell, factor),
            [-run["0"].probes["0"]["uy"] for run in runs],
            studied="steps",
        ),
        Row("final settlement under a vacuum, m", final, [-runs[0]["end"].probes["0"]["uy"]]),
    ]
    results = slope([[0, 10], [12, 10], [32, 0]], [(mohr_coulomb(10, 20, 20, water={"ru": 0.3}), 0)])
    slices = fem.slices(results, "safety")["bishop"].factor
    rows.append(
        Row(
            "slope with ru = 0.3: factor of safety against Bishop's slices",
            slices,
            [factor_of_safety(results, associated=True)],
            BOUNDED,
            0.03,
        )
    )
    return Comparison("A vacuum, and ru", "Hansbo (1981) with the suction as the load; Bishop (1955)", rows)
