"""The pore pressure in a loaded sample that cannot drain, compared with Biot's solution for compressible water.

The pressure must be the same straight after loading and a year later.
"""

from fem import analytical
from validation.models import DAY, UNDRAINED_LOAD, WEIGHTLESS, block, consolidation_stages, probes, solve
from validation.rows import Comparison, Row


def compare() -> Comparison:
    run = solve(
        materials={"soil": WEIGHTLESS | {"porosity": 0.4, "permeability": "1e-6 m/s"}},
        water={"bulk_modulus": 2e4},
        ground=block(1, 1, water_table=0, drained=[]),
        loads=[{"name": "load", "pressure": 10}],
        mesh={"refinement": 0.2},
        probes=probes((0.3, -0.4)),
        stages=[UNDRAINED_LOAD, *consolidation_stages(365 * DAY)],
    )
    exact = analytical.sealed_cell_pressure(10, 1e4, 0.3, 2e4, 0.4)
    rows = [
        Row(label, exact, [run[stage].probes["0"]["p_excess"]])
        for label, stage in (
            ("excess pore pressure just after loading, kPa", "load"),
            ("excess pore pressure a year later, kPa", "0"),
        )
    ]
    return Comparison("Sealed cell", "Biot (1941)", rows)
