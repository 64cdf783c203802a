"""Steady flow under a thin sheet pile and through a rectangular dam, compared with their exact discharges.

The pile's comes from conformal mapping, and the dam's from Dupuit's formula. The permeability is 1 m/s, so each
discharge is also the discharge over the permeability, in m.
"""

import numpy as np

from fem import analytical
from validation.models import WEIGHTLESS, block, solve
from validation.rows import Comparison, Curves, Row


def compare() -> Comparison:
    soil = {"soil": WEIGHTLESS | {"permeability": "1 m/s"}}
    refinements = (0.5, 1, 2)
    flow = {"name": "flow", "type": "seepage", "deform": False}

    def under_pile(depth: float, refinement: float) -> float:
        """Return the discharge, in m3/s/m, under a pile `depth` m deep that holds back 10 m of head."""
        return solve(
            materials=soil,
            ground=block(160, 20, -80),
            walls=[{"name": "pile", "points": [[0, 0], [0, -depth]]}],
            stages=[flow | {"free_surface": False, "heads": [{"x": [-80, 0], "head": 10}, {"x": [0, 80], "head": 0}]}],
            mesh={"refinement": refinement, "size": 5},
        )["flow"].summary["discharge"]

    def through_dam(refinement: float) -> float:
        """Return the discharge, in m3/s/m, through a dam 10 m long, with water 10 m and 2 m deep on its sides."""
        stage = flow | {"heads": [{"boundary": "left", "head": 0}, {"boundary": "right", "head": -8}]}
        results = solve(materials=soil, ground=block(10, 10), stages=[stage], mesh={"refinement": refinement})
        return results["flow"].summary["discharge"]

    rows = []
    for depth in (10, 15):
        values = [under_pile(depth, refinement) for refinement in refinements]
        rows.append(
            Row(
                f"discharge under a pile {depth} m deep in 20 m of soil, m3/s/m",
                analytical.sheet_pile_discharge(1, 10, depth, 20),
                values,
                tolerance=0.01,
            )
        )
    values = [through_dam(refinement) for refinement in refinements]
    rows.append(
        Row(
            "discharge through a rectangular dam, m3/s/m",
            analytical.dam_discharge(1, 10, 10, 2),
            values,
            tolerance=0.01,
        )
    )
    depths = np.linspace(1, 19, 60)
    fe_depths = (2.5, 5, 10, 15, 17.5)
    curves = Curves(
        "depth of the pile in 20 m of soil [m]",
        "discharge over permeability [m]",
        {"conformal mapping": (depths, [analytical.sheet_pile_discharge(1, 10, depth, 20) for depth in depths])},
        {"FE": (fe_depths, [under_pile(depth, 1) for depth in fe_depths])},
    )
    source = "Conformal mapping; Dupuit (1863) and Charny (1951)"
    return Comparison("Sheet pile and rectangular dam", source, rows, curves=curves)
