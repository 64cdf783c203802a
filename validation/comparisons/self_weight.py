"""Level layers under their own weight, with the water table at three levels."""

from fem import analytical
from validation.models import probes, solve
from validation.rows import Comparison, Row


def compare() -> Comparison:
    rows, soil = [], {"E": 2e4, "nu": 0.3, "unit_weight": 17, "saturated_unit_weight": 20}
    for depth in (3, 6, -2):
        exact = analytical.overburden(7, [(8, 17, 20)], depth, 9.8)
        # Level ground takes the K0 route. A ripple of a tenth of a millimetre sends it through gravity loading.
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
            label = f"water at {depth} m, {start.summary['method']}"
            deep = analytical.overburden(10, [(8, 17, 20), (4, 17, 22)], depth, 9.8).effective
            rows += [
                Row(f"{label}: effective stress at 7 m", exact.effective, [start.probes["0"]["syy"]]),
                Row(f"{label}: horizontal stress at 10 m", deep / 4, [start.probes["1"]["sxx"]]),
            ]
    return Comparison("Layered self-weight (E3)", "Terzaghi's effective stress; K0 = nu/(1 - nu)", rows)
