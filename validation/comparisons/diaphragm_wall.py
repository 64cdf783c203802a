"""A strutted diaphragm wall in elastic ground, compared with PLAXIS's moments and strut forces.

The pit is dug under water to depths of 2, 10 and 20 m.
"""

from itertools import pairwise

import fem
from fem.arrays import Json
from validation.comparisons.propped_wall import wall_rows
from validation.models import solve
from validation.rows import Comparison, Curves

# By stage: the deflection (not given), the greatest moment in kNm/m, and the strut's force in kN/m.
PRINTED = {"dig to 2 m": (None, 92.2, None), "dig to 10 m": (None, 331, 122), "dig to 20 m": (None, 1000, 222)}


def soil(dry: float, wet: float, E: float, nu: float, K0: float, normal: float, shear: float) -> dict[str, Json]:
    """Return an elastic material.

    `dry` and `wet` are unit weights, and `normal` and `shear` the interface's stiffnesses, in kN/m3.
    """
    interface = {"normal_stiffness": normal, "shear_stiffness": shear}
    return {"unit_weight": dry, "saturated_unit_weight": wet, "E": E, "nu": nu, "K0": K0, "interface": interface}


def pit_polygon(top: float, bottom: float) -> list[list[float]]:
    """Return the polygon of the pit's half-width between two depths, in m."""
    return [[0, -top], [15, -top], [15, -bottom], [0, -bottom]]


def pit(depths: list[float], stages: list[Json], refinement: float) -> fem.Results:
    """Return the run with excavations to each of `depths`, in m. `stages` follow the first excavation, to 2 m."""
    regions: list[Json] = [
        {"name": f"to {bottom}", "kind": "excavation", "polygon": pit_polygon(top, bottom)}
        for top, bottom in pairwise([0, *depths])
    ]
    return solve(
        water={"unit_weight": 10},
        materials={
            "clay": soil(16, 18, 12e3, 0.15, 0.5774, 48e3, 20870),
            "sand": soil(17, 20, 12e4, 0.2, 0.4701, 48e4, 2e5),
        },
        ground={
            "surface": [[0, 0], [65, 0]],
            "water_table": -2,
            "layers": [{"material": "clay", "bottom": -20}, {"material": "sand", "bottom": -50}],
        },
        regions=regions,
        plates=[{"name": "wall", "points": [[15, 0], [15, -30]], "EA": 7.5e6, "EI": 1e6, "weight": 10}],
        props=[{"name": "strut", "plate": "wall", "at": [15, -1], "to": [0, -1], "EA": 4e5}],
        loads=[{"name": "load", "x": [17, 22], "pressure": 5}],
        mesh={"refinement": refinement},
        stages=[{"name": "wall", "activate": ["wall", "load"]}, {"name": "dig to 2 m", "activate": ["to 2"]}, *stages],
    )


def compare() -> Comparison:
    digging = [{"name": "dig to 10 m", "activate": ["strut", "to 10"]}, {"name": "dig to 20 m", "activate": ["to 20"]}]
    runs = [pit([2, 10, 20], digging, refinement) for refinement in (0.5, 1)]
    tables = {name: runs[-1][name].tables["plates"] for name in ("dig to 10 m", "dig to 20 m")}
    return Comparison(
        "A strutted diaphragm wall",
        "the PLAXIS tables of a test of Deltares's Kratos, second-hand",
        wall_rows(PRINTED, runs),
        "The reference includes the shear deformation of the wall, which the beams here leave out.",
        Curves(
            "depth, m",
            "moment, kNm/m",
            {f"FE, {name}": (t["distance [m]"], -t["moment [kNm/m]"]) for name, t in tables.items()},
            {"printed, 10 m": ([6.3], [331]), "printed, 20 m": ([10.9, 20.6], [837, -1000])},
        ),
    )
