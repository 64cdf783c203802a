"""Steady flow through a block of one soil or of two layers, compared with Darcy's law.

The safety against uplift of a clay cap, and against boiling at the critical gradient, are compared with Terzaghi's
formulas.
"""

import fem
from fem import analytical
from fem.arrays import Json
from validation.models import block, probes, solve
from validation.rows import Comparison, Row


def seep(ground: dict[str, Json], heads: dict[str, float], soils: dict[str, Json], **tables: Json) -> fem.StageResult:
    """Return the stage of confined flow under `heads`, in m by boundary. `soils` gives each material's permeability."""
    stage = {
        "name": "flow",
        "type": "seepage",
        "free_surface": False,
        "heads": [{"boundary": side, "head": head} for side, head in heads.items()],
    }
    materials = {
        # The unit weight is that of saturated soil with Gs = 2.6 and e = 1.2.
        name: {"E": 1e4, "nu": 0.3, "unit_weight": 9.81 * 3.8 / 2.2, "permeability": k}
        for name, k in soils.items()
    }
    return solve(materials=materials, ground=ground, stages=[stage], mesh={"size": 0.5}, **tables)["flow"]


def compare() -> Comparison:
    soil = {"soil": ["5e-5 m/s", "1e-5 m/s"]}
    rows = [
        Row(
            "upward discharge, anisotropic soil, m3/s/m",
            analytical.darcy_discharge(1e-5, 2, 4, 2),
            [seep(block(2, 4), {"top": 0, "base": 2}, soil).summary["discharge"]],
            tolerance=0.01,
        ),
        Row(
            "sideways discharge, anisotropic soil, m3/s/m",
            analytical.darcy_discharge(5e-5, 2, 2, 4),
            [seep(block(2, 4), {"left": 1, "right": 3}, soil).summary["discharge"]],
            tolerance=0.01,
        ),
    ]
    ground = block(2, 4, layers=[{"material": "clay", "bottom": -1}, {"material": "sand", "bottom": -4}])
    soils = {"clay": "1e-10 m/s", "sand": "1e-4 m/s"}
    along, across = analytical.layered_permeability([1, 3], [1e-10, 1e-4])
    capped = seep(ground, {"top": 0, "base": 0.5}, soils).summary
    rows += [
        Row(
            "discharge across two layers, m3/s/m",
            analytical.darcy_discharge(across, 0.5, 4, 2),
            [capped["discharge"]],
            tolerance=0.01,
        ),
        Row(
            "discharge along two layers, m3/s/m",
            analytical.darcy_discharge(along, 2, 2, 4),
            [seep(ground, {"left": 1, "right": 3}, soils).summary["discharge"]],
            tolerance=0.01,
        ),
        Row(
            "safety of the clay against uplift",
            analytical.uplift_safety(9.81 * 3.8 / 2.2, 1, 1.5),
            [capped["uplift_safety"]],
            tolerance=0.01,
        ),
    ]
    critical = analytical.critical_gradient(2.6, 1.2)
    boiling = seep(block(2, 4, water_table=0), {"top": 0, "base": 4 * critical}, soil, probes=probes((1, -3)))
    rows += [
        Row("safety against boiling at the critical gradient", 1, [boiling.summary["boiling_safety"]], tolerance=0.01),
        Row(
            "effective stress at the critical gradient, kPa (the error is relative to the stress without flow)",
            0,
            [boiling.probes["0"]["syy"]],
            tolerance=0.01,
            scale=3 * 9.81 * critical,
        ),
    ]
    return Comparison("Darcy columns and the critical gradient", "Darcy (1856); Terzaghi", rows)
