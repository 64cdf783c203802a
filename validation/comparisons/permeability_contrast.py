"""4 m of clay between sands a million times more permeable, compared with Terzaghi's solution for two drained faces.

The sands are meshed, and must drain the clay as free faces would.
"""

from fem import analytical
from validation.models import UNDRAINED_LOAD, block, consolidation_stages, probes, solve
from validation.rows import Comparison, Row


def compare() -> Comparison:
    clay = {"E": 2e3, "nu": 0.3, "unit_weight": 17, "permeability": "1e-10 m/s"}
    modulus = analytical.constrained_modulus(2e3, 0.3)
    layers = [{"material": name, "bottom": bottom} for name, bottom in (("sand", -2), ("clay", -6), ("sand", -8))]
    seconds = 0.3 * 4 * 9.81 / (1e-10 * modulus)  # Tv H^2 / cv, with Tv = 0.3 and H = 2 m
    runs = [
        solve(
            materials={"clay": clay, "sand": clay | {"E": 1e5, "permeability": "1e-4 m/s"}},
            ground=block(0.5, 8, layers=layers, water_table=0, drained=["top", "base"]),
            loads=[{"name": "load", "pressure": 50}],
            probes=probes((0.2, -2), (0.2, -4), (0.2, -6)),
            mesh={"refinement": refinement, "size": 0.15},
            stages=[UNDRAINED_LOAD, *consolidation_stages(seconds, steps=steps)],
        )["0"].probes
        for refinement, steps in ((0.5, 2), (1, 4), (2, 8))
    ]
    rows = [
        Row(
            "excess pressure in mid-clay at Tv = 0.3, kPa",
            50 * analytical.terzaghi_pressure(1, 0.3),
            [run["1"]["p_excess"] for run in runs],
            studied="mesh and steps",
        ),
        Row(
            "compression of the clay at Tv = 0.3, m",
            200 / modulus * analytical.terzaghi_degree(0.3),
            [run["2"]["uy"] - run["0"]["uy"] for run in runs],
            studied="mesh and steps",
        ),
    ]
    return Comparison("Permeabilities a million times apart", "Terzaghi (1925)", rows)
