"""The pore pressure after a very short consolidation step, which must not exceed the load of 100 kPa.

Terzaghi's equation allows no overshoot. A finite-element solution may show one beside a drained face, if the step is
too short for water to cross an element.
"""

from validation.models import UNDRAINED_LOAD, block, consolidation_stages, solve
from validation.rows import Comparison, Row


def compare() -> Comparison:
    rows = []
    for nu in (0.1, 0.35):
        for seconds in (1e-3, 1e3, 1e5):
            run = solve(
                materials={"soil": {"E": 3e3, "nu": nu, "unit_weight": 17, "permeability": "1e-9 m/s"}},
                ground=block(10, 10, water_table=0, drained=["top", "base"]),
                loads=[{"name": "load", "pressure": 100}],
                mesh={"refinement": 0.7},
                stages=[UNDRAINED_LOAD, *consolidation_stages(seconds)],
            )
            rows.append(
                Row(
                    f"nu = {nu}, after {seconds:g} s: peak excess pressure, kPa",
                    100,
                    [run["0"].summary["max_p_excess"]],
                    tolerance=0.02,
                )
            )
    return Comparison("No overshoot after a short step", "The maximum principle of Terzaghi's equation", rows)
