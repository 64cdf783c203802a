"""A steel roadway arch with no ground around it, compared with the statics of a two-hinged arch.

These are the roadway monograph's case 1, without bolts, and case 2, with the bolt forces that make the peak moment
least. beta is the lateral pressure over the vertical pressure q. Moments and forces are divided by q, which is 10 kPa.
"""

import numpy as np

import fem
from fem import analytical
from fem.arrays import Json
from validation.models import solve
from validation.rows import APPROXIMATION, Comparison, Curves, Row


def frame(beta: float, feet: str, *forces: tuple[float, float], area: float = 34.37e-4) -> fem.StageResult:
    """Return the arch's stage under the vertical pressure q and the lateral pressure beta q.

    `feet` is "pinned" or "sliding". Each of `forces` is (height in m, force over q in m) on both sides. `area` is that
    of the steel section, in m2.
    """
    lining = {"E": 2.1e8, "profile": {"area": area, "inertia": 646.1e-8, "depth": 0.129, "spacing": 1}, "feet": feet}
    return solve(
        tunnels=[{"name": "arch", "shape": "arch", "centre": [0, 0.9], "radius": 2.32, "legs": 0.9, "lining": lining}],
        stages=[
            {
                "name": "load",
                "type": "frame",
                "tunnel": "arch",
                "vertical": 10,
                "lateral": 10 * beta,
                "forces": [{"height": height, "force": 10 * force} for height, force in forces],
            }
        ],
    )["load"]


def crown_moment(stage: fem.StageResult) -> float:
    """Return the moment at the crown over q, in m2, with the sign that the formula uses."""
    table = stage.tables["linings"]
    return -table["moment [kNm/m]"][table["y [m]"].argmax()] / 10


def peak_moment(stage: fem.StageResult) -> float:
    """Return the greatest absolute moment over q, in m2."""
    return stage.linings["arch"]["max_moment"] / 10


def compare() -> Comparison:
    y = np.linspace(0, 3.22, 2000)  # from the feet to the crown
    rows = []
    exact_curves, fe_curves, exact_at_crown = {}, {}, {}
    for beta in (0, 0.5, 1, 1.5, 2):
        stage = frame(beta, "pinned", area=1.0)
        exact = analytical.arch_moment(y, 0.9, beta, analytical.arch_reaction(2.32, 0.9, beta))
        exact_at_crown[beta] = exact[-1]
        table = stage.tables["linings"]
        exact_curves[f"beta = {beta}"] = y, exact
        # The underscore keeps the label out of the legend.
        fe_curves[f"_FE {beta}"] = table["y [m]"][::3], -table["moment [kNm/m]"][::3] / 10
        label = f"no bolts, beta = {beta}"
        rows += [
            Row(f"{label}: crown moment / q, m2", exact[-1], [crown_moment(stage)], tolerance=0.01),
            Row(f"{label}: peak moment / q, m2", np.abs(exact).max(), [peak_moment(stage)], tolerance=0.01),
        ]
    with_real_area = crown_moment(frame(1, "pinned"))
    rows.append(
        Row(
            "no bolts, beta = 1, real steel area: crown moment / q, m2",
            exact_at_crown[1],
            [with_real_area],
            APPROXIMATION,
        )
    )
    schemes: dict[str, Json] = {  # beta, and the options of `bolt_optimum`
        "one bolt a side, beta = 1.1": (1.1, {}),
        "one bolt a side, beta = 1.5": (1.5, {}),
        "one bolt a side, beta = 2": (2, {}),
        "two bolts a side": (1.5, {"count": 2}),
        "heaving floor, beta = 0.5": (0.5, {"heave_friction": 0.3}),
        "heaving floor, beta = 1.5": (1.5, {"heave_friction": 0.3}),
        "heaving floor, bolts in the feet": (0.5, {"heave_friction": 0.3, "at_feet": True}),
    }
    for name, (beta, keys) in schemes.items():
        best = analytical.bolt_optimum(2.32, 0.9, beta, **keys)
        stage = frame(beta, "sliding", (0, best.reaction), *zip(best.heights, best.forces, strict=True))
        rows.append(Row(f"{name}: peak moment / q, m2", best.peak_moment, [peak_moment(stage)], tolerance=0.01))
    return Comparison(
        "Steel arch (roadway cases 1 and 2)",
        "Statics of a two-hinged arch, from a monograph on the Western Donbass",
        rows,
        "q is the vertical pressure, and beta is the lateral pressure over q. The formula neglects axial strain, so "
        "the exact rows without bolts give the steel a very large area. The real area matters only where the moment "
        "is small.",
        Curves("height [m]", "moment over the vertical pressure [m2]", exact_curves, fe_curves),
    )
