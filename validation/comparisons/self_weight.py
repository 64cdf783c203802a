"""The initial stresses in two level layers (example E3), compared with the weight of the soil and water above.

The water table is 3 or 6 m down, or 2 m above the ground. Both ways of setting the initial stress are tested: the K0
procedure and gravity loading.
"""

from fem import analytical
from validation.models import probes, solve
from validation.rows import Comparison, Row


def compare() -> Comparison:
    rows = []
    soil = {"E": 2e4, "nu": 0.3, "unit_weight": 17, "saturated_unit_weight": 20}
    for depth in (3, 6, -2):
        exact = analytical.overburden(7, [(8, 17, 20)], depth, 9.8)
        # Level ground uses the K0 procedure. A ripple of a tenth of a millimetre makes it use gravity loading.
        for ripple in (0, 1e-4):
            ground = {
                "surface": [[0, 0], [9, 0], [10, ripple]],
                "water_table": -depth,
                "layers": [{"material": "upper", "bottom": -8}, {"material": "lower", "bottom": -12}],
            }
            start = solve(
                materials={"upper": soil, "lower": soil | {"E": 2e5, "nu": 0.2, "saturated_unit_weight": 22}},
                water={"unit_weight": 9.8},
                ground=ground,
                probes=probes((2, -7), (2, -10)),
                mesh={"size": 1.5},
            ).geostatic
            assert start
            label = f"water depth {depth} m, {start.summary['method']}"
            deep = analytical.overburden(10, [(8, 17, 20), (4, 17, 22)], depth, 9.8).effective
            horizontal = deep / 4  # K0 = nu / (1 - nu), with nu = 0.2
            rows += [
                Row(f"{label}: vertical effective stress 7 m down, kPa", exact.effective, [start.probes["0"]["syy"]]),
                Row(f"{label}: horizontal effective stress 10 m down, kPa", horizontal, [start.probes["1"]["sxx"]]),
            ]
    return Comparison("Layered self-weight (E3)", "Terzaghi's effective stress; K0 = nu/(1 - nu)", rows)
