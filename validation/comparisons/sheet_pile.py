"""Flow under a thin pile, and through a rectangular dam."""

from fem import analytical
from validation.models import WEIGHTLESS, block, solve
from validation.rows import Comparison, Row


def compare() -> Comparison:
    soil, rows, levels = {"soil": WEIGHTLESS | {"permeability": "1 m/s"}}, [], (0.5, 1, 2)
    flow = {"name": "flow", "type": "seepage", "deform": False}
    for depth in (10, 15):
        stage = flow | {"free_surface": False, "heads": [{"x": [-80, 0], "head": 10}, {"x": [0, 80], "head": 0}]}
        values = [
            solve(
                materials=soil,
                ground=block(160, 20, -80),
                walls=[{"name": "pile", "points": [[0, 0], [0, -depth]]}],
                stages=[stage],
                mesh={"refinement": level, "size": 5},
            )["flow"].summary["discharge"]
            for level in levels
        ]
        rows.append(
            Row(f"pile {depth} m into 20 m", analytical.sheet_pile_discharge(1, 10, depth, 20), values, tolerance=0.01)
        )
    stage = flow | {"heads": [{"boundary": "left", "head": 0}, {"boundary": "right", "head": -8}]}
    values = [
        solve(materials=soil, ground=block(10, 10), stages=[stage], mesh={"refinement": level})["flow"].summary[
            "discharge"
        ]
        for level in levels
    ]
    rows.append(Row("rectangular dam", analytical.dam_discharge(1, 10, 10, 2), values, tolerance=0.01))
    return Comparison("Sheet pile and rectangular dam", "Conformal mapping; Dupuit (1863) and Charny (1951)", rows)
