"""Walls that stand in free water, compared with statics; and flow into a pumped pit, compared with conformal mapping.

Above the ground, each wall is a cantilever under water of depth h. At ground level its moment is gamma_w h^3 / 6, and
its shear is gamma_w h^2 / 2.
"""

import numpy as np
from scipy.special import ellipk

import fem
from fem.arrays import Json
from validation.models import block, solve
from validation.rows import Comparison, Curves, Row

GAMMA_W = 9.81  # kN/m3
SAND: dict[str, Json] = {"E": 3e4, "nu": 0.3, "unit_weight": 20, "permeability": "1e-5 m/s"}
REFINEMENTS = (1, 1.5)


def _wall(name: str, x: float, top: float, toe: float) -> dict[str, Json]:
    """Return a vertical plate at `x`, between the elevations `top` and `toe`, in m."""
    return {"name": name, "points": [[x, top], [x, toe]], "EA": 4e6, "EI": 1e5}


def _at_ground(stage: fem.StageResult, column: str) -> float:
    """Return the absolute value of a column of the plate "wall", such as its moment, just above y = 0."""
    table = stage.tables["plates"]
    above = np.flatnonzero((table["plate"] == "wall") & (table["y [m]"] > 1e-6))
    return abs(float(table[column][above[-1] + 1]))


def _flood(change: dict[str, Json], refinement: float) -> fem.StageResult:
    """Return the stage in which the keys `change` raise the water by 3 m on one side of a wall."""
    return solve(
        materials={"soil": SAND},
        ground=block(60, 20, -30, water_table=0),
        plates=[_wall("wall", 0, 3.5, -9)],
        stages=[{"name": "wall", "activate": ["wall"]}, {"name": "flood"} | change],
        mesh={"refinement": refinement},
    )["flood"]


def _cofferdam(refinement: float) -> fem.StageResult:
    """Return the stage in which a dry pit, 2 m deep, is dug between two walls that stand in 4 m of water."""
    pit = {"name": "pit", "kind": "excavation", "polygon": [[-3, 0], [3, 0], [3, -2], [-3, -2]], "water": "dry"}
    return solve(
        materials={"soil": SAND},
        ground=block(60, 25, -30, water_table=4),
        plates=[_wall("wall", 5, 5, -14), _wall("other", -5, 5, -14)],
        regions=[pit],
        stages=[{"name": "walls", "activate": ["wall", "other"]}, {"name": "pump", "activate": ["pit"]}],
        mesh={"refinement": refinement},
    )["pump"]


def exit_gradient(half_width: float, embedment: float, head: float) -> float:
    """Return the hydraulic gradient at the floor of a pit beside its wall, in deep ground. All arguments are in m.

    The full `head` acts on the vertical line under the wall's toe. The map cos(pi z / B), with the half-width B, takes
    the ground under half of the pit to a half-plane. The floor and that line become two segments of the real axis, each
    at a fixed head. The head between them is an elliptic integral.
    """
    c = np.cosh(np.pi * embedment / half_width)
    return float(np.pi * head / (2 * half_width * ellipk((c - 1) / (c + 1))) * np.sqrt((c + 1) / (c - 1)))


def _piping_safety(embedment: float, refinement: float) -> float:
    """Return the safety against piping of a dry pit 5 m deep, whose wall goes `embedment` m below its floor."""
    pit = {"name": "pit", "kind": "excavation", "polygon": [[0, 0], [8, 0], [8, -5], [0, -5]], "water": "dry"}
    return solve(
        materials={"soil": SAND},
        ground=block(30, 45, water_table=0),
        plates=[_wall("wall", 8, 0, -5 - embedment)],
        regions=[pit],
        stages=[{"name": "dig", "activate": ["wall", "pit"]}],
        mesh={"refinement": refinement},
    )["dig"].summary["pits"]["pit"]["piping_safety"]


def compare() -> Comparison:
    seepage = {"type": "seepage", "heads": [{"x": [0, 30], "head": 3}, {"x": [-30, 0], "head": 0}]}
    step = {"water_table": [[-30, 0], [0, 0], [0, 3], [30, 3]]}
    walls = {  # the depth of water in m, and the stage on each mesh
        "flood wall, by seepage": (3, [_flood(seepage, refinement) for refinement in REFINEMENTS]),
        "flood wall, by a stepped water table": (3, [_flood(step, refinement) for refinement in REFINEMENTS]),
        "pumped cofferdam": (4, [_cofferdam(refinement) for refinement in REFINEMENTS]),
    }
    rows = []
    for name, (depth, stages) in walls.items():
        moments = [_at_ground(stage, "moment [kNm/m]") for stage in stages]
        shears = [_at_ground(stage, "shear [kN/m]") for stage in stages]
        rows += [
            Row(f"{name}: moment at ground level, kNm/m", GAMMA_W * depth**3 / 6, moments, ratio=1.5),
            Row(f"{name}: shear at ground level, kN/m", GAMMA_W * depth**2 / 2, shears, ratio=1.5),
        ]
    critical_gradient = SAND["unit_weight"] / GAMMA_W - 1
    for embedment in (4, 8):
        safeties = [_piping_safety(embedment, refinement) for refinement in (0.5, 1, 2)]
        exact = critical_gradient / exit_gradient(8, embedment, 5)
        rows.append(
            Row(f"pumped pit, walls {embedment} m into the floor: piping safety", exact, safeties, tolerance=0.02)
        )
    _, cofferdams = walls["pumped cofferdam"]
    table = cofferdams[-1].tables["plates"]
    y = np.linspace(0, 4, 41)
    shown = (table["plate"] == "wall") & (table["y [m]"] >= 0)
    return Comparison(
        "Flood walls, a cofferdam and a pumped pit",
        "the statics of a cantilever under hydrostatic pressure; conformal mapping for the flow",
        rows,
        "The reference for the pit keeps the full head on the vertical line under the wall's toe, as a static stage "
        "does. If all of the head were lost between the toe and the floor, the two safeties against piping would be "
        "0.83 and 1.66.",
        Curves(
            "height above the bed [m]",
            "moment in the cofferdam's wall [kNm/m]",
            {"statics": (y, GAMMA_W * (4 - y) ** 3 / 6)},
            {"FE": (table["y [m]"][shown], np.abs(table["moment [kNm/m]"][shown]))},
        ),
    )
