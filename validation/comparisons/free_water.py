"""Walls that stand in free water, against statics, and the flow under a pumped pit, against conformal mapping."""

import numpy as np
from scipy.special import ellipk

import fem
from fem.arrays import Json
from validation.models import block, solve
from validation.rows import Comparison, Curves, Row

WATER = 9.81  # kN/m3
SAND: dict[str, Json] = {"E": 3e4, "nu": 0.3, "unit_weight": 20, "permeability": "1e-5 m/s"}
REFINEMENTS = (1, 1.5)


def _wall(name: str, x: float, top: float, toe: float) -> dict[str, Json]:
    return {"name": name, "points": [[x, top], [x, toe]], "EA": 4e6, "EI": 1e5}


def _at_ground(stage: fem.StageResult, column: str) -> float:
    """Return the size of a force in the plate "wall", just above y = 0."""
    table = stage.tables["plates"]
    above = np.flatnonzero((table["plate"] == "wall") & (table["y [m]"] > 1e-6))
    return abs(float(table[column][above[-1] + 1]))


def _flood(change: dict[str, Json], refinement: float) -> fem.StageResult:
    """Return a wall with 3 m of water on one side."""
    return solve(
        materials={"soil": SAND},
        ground=block(60, 20, -30, water_table=0),
        plates=[_wall("wall", 0, 3.5, -9)],
        stages=[{"name": "wall", "activate": ["wall"]}, {"name": "flood"} | change],
        mesh={"refinement": refinement},
    )["flood"]


def _cofferdam(refinement: float) -> fem.StageResult:
    """Return two walls in 4 m of water, with a dry pit 2 m deep over part of the bed between them."""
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
    """Return the gradient at the floor beside the wall, in deep ground, with the full head on the line under the toe.

    The map cos(pi z / B) takes the ground under half of the pit to a half-plane, where the floor and that line are two
    electrodes on the real axis. The potential between them is an elliptic integral.
    """
    c = np.cosh(np.pi * embedment / half_width)
    return float(np.pi * head / (2 * half_width * ellipk((c - 1) / (c + 1))) * np.sqrt((c + 1) / (c - 1)))


def _piping_safety(embedment: float, refinement: float) -> float:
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
    walls = {
        "flood wall, by seepage": (3, [_flood(seepage, refinement) for refinement in REFINEMENTS]),
        "flood wall, by a stepped water table": (3, [_flood(step, refinement) for refinement in REFINEMENTS]),
        "pumped cofferdam": (4, [_cofferdam(refinement) for refinement in REFINEMENTS]),
    }
    rows = [
        Row(f"{name}: {force} at the ground", statics, [_at_ground(stage, column) for stage in stages], ratio=1.5)
        for name, (depth, stages) in walls.items()
        for force, column, statics in (
            ("moment", "moment [kNm/m]", WATER * depth**3 / 6),
            ("shear", "shear [kN/m]", WATER * depth**2 / 2),
        )
    ]
    critical = SAND["unit_weight"] / WATER - 1
    for embedment in (4, 8):
        found = [_piping_safety(embedment, refinement) for refinement in (0.5, 1, 2)]
        exact = critical / exit_gradient(8, embedment, 5)
        rows.append(Row(f"pumped pit, walls {embedment} m into the floor: piping safety", exact, found, tolerance=0.02))
    table, y = walls["pumped cofferdam"][1][-1].tables["plates"], np.linspace(0, 4, 41)
    shown = (table["plate"] == "wall") & (table["y [m]"] >= 0)
    return Comparison(
        "Flood walls, a cofferdam and a pumped pit",
        "the statics of a cantilever under hydrostatic pressure; conformal mapping for the flow",
        rows,
        "The flow under the pit keeps the full head on the line under the toe, as a static stage does. If all of the "
        "head were lost between the toe and the floor, the two piping safeties would be 0.83 and 1.66.",
        Curves(
            "height above the bed [m]",
            "moment in the cofferdam's wall [kNm/m]",
            {"statics": (y, WATER * (4 - y) ** 3 / 6)},
            {"FE": (table["y [m]"][shown], np.abs(table["moment [kNm/m]"][shown]))},
        ),
    )
