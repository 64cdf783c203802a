"""Ground in simple shear, without a lining, compared with closed forms.

Two layers with no tunnel must carry the same shear stress. A circle in uniform ground must change its diameter as Wang
(1993) gives, both before and after it is dug out.
"""

from fem import analytical
from validation.models import HANOI, HANOI_STRAIN, block, probes, sheared_tunnel, solve
from validation.rows import APPROXIMATION, Comparison, Row, mesh_and_domain_rows


def compare() -> Comparison:
    soils = {name: {"Vs": speed, "nu": 0.35, "unit_weight": 18} for name, speed in (("soft", 120), ("stiff", 360))}
    layers = [{"material": "soft", "bottom": -12}, {"material": "stiff", "bottom": -30}]
    sways = solve(
        materials=soils,
        ground=block(50, 30, layers=layers),
        probes=probes((21, -5), (33, -20)),
        mesh={"size": 4},
        stages=[{"name": "shear", "type": "shear", "strain": 1e-3, "at": [25, -20]}],
    )["shear"].probes
    # The stiff layer, 18 m thick, has a strain of 0.001. The soft one has a ninth of its G, and so a strain of 0.009.
    rows = [
        Row("no tunnel: sway in the soft layer, m", 0.018 + 7 * 0.009, [sways["0"]["ux"]], tolerance=1e-7),
        Row("no tunnel: sway in the stiff layer, m", 0.010, [sways["1"]["ux"]], tolerance=1e-7),
    ]

    def diameter_change(refinement: float, domain_fraction: float, dug: bool = True) -> list[float]:
        """Return, as a list of one, the change in m of a circle's diameter of 6 m."""
        stage = sheared_tunnel({"radius": 3}, 640 * domain_fraction, refinement, dug=dug)
        return [stage.summary["tunnels"]["tunnel"]["diameter_change"]]

    rows.append(
        Row(
            "diameter change with no opening, m",
            analytical.free_field_ovaling(HANOI_STRAIN, 6),
            diameter_change(0.5, 0.1, dug=False),
        )
    )
    rows += mesh_and_domain_rows(
        diameter_change,
        {"diameter change of an unlined hole, m": analytical.unlined_ovaling(HANOI_STRAIN, 6, HANOI.nu)},
        (0.25, 0.5, 1),
    )
    rows.append(
        Row("diameter change against PLAXIS (second-hand), unlined, m", 0.01096, rows[-1].values[-1:], APPROXIMATION)
    )
    return Comparison("Free-field and unlined ovaling", "Wang (1993)", rows)
