"""The pressure beside a drained face, before any water has had time to cross an element."""

from validation.models import UNDRAINED_LOAD, block, solve, waits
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
                stages=[UNDRAINED_LOAD, *waits(seconds)],
            )
            rows.append(
                Row(
                    f"greatest pressure after {seconds:g} s, nu = {nu}",
                    100,
                    [run["0"].summary["max_p_excess"]],
                    tolerance=0.02,
                )
            )
    return Comparison("No overshoot after a short step", "The maximum principle of Terzaghi's equation", rows)
