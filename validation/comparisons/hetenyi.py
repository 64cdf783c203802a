"""A slab 40 m long on elastic springs, under a line load of 100 kN/m, compared with Hetenyi's beam solution.

The springs are an interface of known stiffness, on ground that is in effect rigid.
"""

import numpy as np

from fem import analytical
from fem.arrays import Table
from validation.models import block, solve
from validation.rows import Comparison, Curves, Row


def slab(at: float, refinement: float) -> Table:
    """Return the table of the slab's movements and forces, with the load `at` this many m from its left end."""
    bed = {"E": 1e11, "nu": 0.3, "unit_weight": 0, "interface": {"normal_stiffness": 2e4, "shear_stiffness": 1e3}}
    return solve(
        materials={"soil": bed},
        ground=block(50, 5, -5),
        plates=[{"name": "slab", "points": [[0, 0], [40, 0]], "EA": 1e7, "EI": 1e5}],
        line_loads=[{"name": "load", "plate": "slab", "at": [at, 0], "fy": -100}],
        mesh={"size": 2, "refinement": refinement},
        stages=[{"name": "load", "activate": ["slab", "load"]}],
    )["load"].tables["plates"]


def compare() -> Comparison:
    x = np.linspace(0, 10, 1001)  # from the load
    rows = []
    lines, points = {}, {}
    for place, at in (("in the middle", 20), ("at the end", 0)):
        exact = analytical.hetenyi(100, 1e5, 2e4, x, at_end=at == 0)
        tables = [slab(at, refinement) for refinement in (0.5, 1, 2)]
        deflections = [-table["uy [m]"].min() for table in tables]
        moments = [np.abs(table["moment [kNm/m]"]).max() for table in tables]
        rows += [
            Row(f"load {place}: greatest deflection, m", exact.deflection[0], deflections),
            Row(f"load {place}: greatest moment, kNm/m", np.abs(exact.moment).max(), moments),
        ]
        near = np.abs(tables[1]["x [m]"] - at - 5) <= 5  # the 10 m to the right of the load
        lines[f"load {place}"] = x, exact.moment
        points[f"FE, {place}"] = tables[1]["x [m]"][near] - at, -tables[1]["moment [kNm/m]"][near]
    return Comparison(
        "A beam on springs",
        "Hetenyi (1946)",
        rows,
        curves=Curves("distance from the load, m", "moment, kNm/m", lines, points),
    )
