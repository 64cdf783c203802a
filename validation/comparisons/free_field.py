"""Layered ground with no tunnel, and the ovaling of a hole."""

from fem import analytical
from validation.models import HANOI, block, probes, sheared, solve
from validation.rows import APPROXIMATION, Comparison, Row, mesh_and_domain


def compare() -> Comparison:
    soils = {name: {"Vs": speed, "nu": 0.35, "unit_weight": 18} for name, speed in (("soft", 120), ("stiff", 360))}
    layers = [{"material": "soft", "bottom": -12}, {"material": "stiff", "bottom": -30}]
    found = solve(
        materials=soils,
        ground=block(50, 30, layers=layers),
        probes=probes((21, -5), (33, -20)),
        mesh={"size": 4},
        stages=[{"name": "shear", "type": "shear", "strain": 1e-3, "at": [25, -20]}],
    )["shear"].probes
    rows = [
        Row("no tunnel: sway in the soft layer", 0.018 + 7 * 0.009, [found["0"]["ux"]], tolerance=1e-7),
        Row("no tunnel: sway in the stiff layer", 0.010, [found["1"]["ux"]], tolerance=1e-7),
    ]

    def change(refinement: float, share: float, dug: bool = True) -> list[float]:
        return [
            sheared({"radius": 3}, 640 * share, refinement, dug=dug).summary["tunnels"]["tunnel"]["diameter_change"]
        ]

    rows.append(
        Row("diameter change with no opening", analytical.free_field_ovaling(0.00167, 6), change(0.5, 0.1, False))
    )
    rows += mesh_and_domain(
        change, {"diameter change, unlined": analytical.unlined_ovaling(0.00167, 6, HANOI.nu)}, (0.25, 0.5, 1)
    )
    rows.append(
        Row("unlined, against the printed PLAXIS run (second-hand)", 0.01096, rows[-1].values[-1:], APPROXIMATION)
    )
    return Comparison("Free-field and unlined ovaling", "Wang (1993)", rows)
