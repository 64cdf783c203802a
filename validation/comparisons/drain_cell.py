"""Radial consolidation round one vertical drain, compared with Barron's solution, and Hansbo's for a smear zone.

The drain's cell is modelled twice: meshed in axisymmetry, and as the plane-strain equivalent that `[[drains]]` gives. A
rigid platen on a thin slice enforces equal vertical strain, as both theories assume.
"""

from fem import analytical
from fem.arrays import Json
from validation.models import UNDRAINED_LOAD, block, consolidation_stages, probes, solve
from validation.rows import BOUNDED, Comparison, Row

CLAY = {"E": 2e3, "nu": 0.0, "unit_weight": 16, "permeability": ["2e-9 m/s", "1e-18 m/s"]}
CH = 2e-9 * 2e3 / 9.81  # m2/s: the horizontal coefficient of consolidation
FINAL_STRAIN = 0.01  # 20 kPa over E


def loading() -> dict[str, Json]:
    """Return the platen, the supports and the probe that both models share."""
    return {"platens": [{"name": "load", "pressure": 20}], "supports": {"base": "roller"}, "probes": probes((0.5, 0))}


def meshed_degree(cell: float, smear_ratio: float, seconds: float, steps: int, refinement: float) -> float:
    """Return the degree of consolidation of an axisymmetric slice, 0.03 m thick, of a cell `cell` m in diameter."""
    smear = {"name": "smear", "material": "smear", "polygon": [[0, 0], [0.125, 0], [0.125, -0.03], [0, -0.03]]}
    results = solve(
        geometry="axisymmetric",
        materials={"soil": CLAY, "smear": CLAY | {"permeability": [f"{2e-9 / smear_ratio} m/s", "1e-18 m/s"]}},
        ground=block(cell / 2 - 0.033, 0.03, 0.033, water_table=0, drained=["left"]),
        mesh={"size": 0.015, "refinement": refinement / 4},
        regions=[smear],
        stages=[UNDRAINED_LOAD, *consolidation_stages(seconds, steps=steps)],
        **loading(),
    )
    return results["0"].probes["0"]["uy"] / (-0.03 * FINAL_STRAIN)


def equivalent_degree(smear_ratio: float, seconds: float, steps: int) -> float:
    """Return the degree of consolidation of a plane-strain block, 1 m thick, with drains spread through it."""
    drains = {
        "name": "drains",
        "x": [0, 2],
        "bottom": -1,
        "spacing": 1.5,
        "diameter": 0.066,
        "smear_diameter": 0.25,
        "smear_ratio": smear_ratio,
    }
    results = solve(
        materials={"soil": CLAY},
        ground=block(2, 1, water_table=0, drained=[]),
        drains=[drains],
        mesh={"refinement": 0.2},
        stages=[UNDRAINED_LOAD | {"activate": ["load", "drains"]}, *consolidation_stages(seconds, steps=steps)],
        **loading(),
    )
    return results["0"].probes["0"]["uy"] / -FINAL_STRAIN


def compare() -> Comparison:
    cell = analytical.drain_cell_diameter(1.5)
    rows = []
    for name, smear_ratio in (("Barron", 1), ("Hansbo, with smear", 3)):
        factor = analytical.hansbo_factor(cell, 0.066, 0.25, smear_ratio)
        time = cell**2 * factor / (8 * CH)  # one time constant, at which the degree is 1 - 1/e
        exact = analytical.radial_degree(time, CH, cell, factor)
        meshed, equivalent = [], []
        for refinement, steps in ((0.5, 1), (1, 2), (2, 4)):
            meshed.append(meshed_degree(cell, smear_ratio, time, steps, refinement))
            equivalent.append(equivalent_degree(smear_ratio, time, steps))
        rows += [
            Row(f"{name}, meshed cell: degree of consolidation", exact, meshed, BOUNDED, 0.01, "mesh and steps"),
            Row(
                f"{name}, plane-strain equivalent: degree of consolidation",
                exact,
                equivalent,
                tolerance=0.01,
                studied="steps",
            ),
        ]
    return Comparison(
        "Vertical drains",
        "Barron (1948); Hansbo (1981)",
        rows,
        "The plane-strain equivalent is built on Hansbo's factor, so only the meshed cell tests that factor.",
    )
