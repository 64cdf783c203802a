"""A strutted diaphragm wall in elastic ground, dug under water."""

from itertools import pairwise

import fem
from fem.arrays import Json
from validation.comparisons.propped_wall import rows_of
from validation.models import solve
from validation.rows import Comparison, Curves

FLOODED = {"2": (None, 92.2, None), "10": (None, 331, 122), "20": (None, 1000, 222)}


def soil(dry: float, wet: float, E: float, nu: float, K0: float, normal: float, shear: float) -> dict[str, Json]:
    interface = {"normal_stiffness": normal, "shear_stiffness": shear}
    return {"unit_weight": dry, "saturated_unit_weight": wet, "E": E, "nu": nu, "K0": K0, "interface": interface}


def box(top: float, bottom: float) -> list[list[float]]:
    return [[0, -top], [15, -top], [15, -bottom], [0, -bottom]]


def pit(depths: list[float], stages: list[Json], refinement: float) -> fem.Results:
    regions: list[Json] = [
        {"name": f"to {bottom}", "kind": "excavation", "polygon": box(top, bottom)}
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
        stages=[{"name": "wall", "activate": ["wall", "load"]}, {"name": "2", "activate": ["to 2"]}, *stages],
    )


def compare() -> Comparison:
    digging = [{"name": "10", "activate": ["strut", "to 10"]}, {"name": "20", "activate": ["to 20"]}]
    flooded = [pit([2, 10, 20], digging, refinement) for refinement in (0.5, 1)]
    tables = {name: flooded[-1][name].tables["plates"] for name in ("10", "20")}
    return Comparison(
        "A strutted diaphragm wall",
        "the PLAXIS tables of a test of Deltares's Kratos, second-hand",
        rows_of(FLOODED, flooded),
        "The references allow for shear in the wall, and these beams do not.",
        Curves(
            "depth, m",
            "moment, kNm/m",
            {f"FE, dug to {name} m": (t["distance [m]"], -t["moment [kNm/m]"]) for name, t in tables.items()},
            {"printed, 10 m": ([6.3], [331]), "printed, 20 m": ([10.9, 20.6], [837, -1000])},
        ),
    )
