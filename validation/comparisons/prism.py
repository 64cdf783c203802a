"""The safety against heave of Terzaghi's prism of soil beside a sheet pile, in deep ground.

The pile is 4 m deep, and holds back 4 m of head. FE is compared with the exact head on the prism's base, by conformal
mapping, and with the hand rule that half of the head is left there.
"""

import numpy as np

import fem
from fem import analytical
from validation.models import block, solve
from validation.rows import APPROXIMATION, Comparison, Row


def compare() -> Comparison:
    def check(refinement: float) -> fem.HandCheck:
        """Return the report's check of the prism, which holds its safety by hand and by FE."""
        heads = [{"x": [-200, 0], "head": 4}, {"x": [0, 200], "head": 0}]
        results = solve(
            materials={"soil": {"E": 1e4, "nu": 0.3, "unit_weight": 19.81, "permeability": "1e-4 m/s"}},
            ground=block(400, 200, -200),
            walls=[{"name": "pile", "points": [[0, 0], [0, -4]]}],
            stages=[{"name": "flow", "type": "seepage", "deform": False, "free_surface": False, "heads": heads}],
            mesh={"refinement": refinement},
        )
        return fem.hand_checks(results)[0]

    # The mean head on the prism's base, as a fraction of the whole, by conformal mapping of a half-space.
    mapped_angles = np.arccos(1 - 0.5j * (np.arange(4000) + 0.5) / 4000).real
    head_fraction = float(0.5 - mapped_angles.mean() / np.pi)
    exact = analytical.prism_safety(10, 4, 4 * head_fraction)
    checks = [check(refinement) for refinement in (0.5, 1, 2)]
    return Comparison(
        "Terzaghi's prism",
        "Conformal mapping; Terzaghi's prism, whose form is unconfirmed",
        [
            Row(
                "prism's safety, against the exact head on its base", exact, [c.fe or 0 for c in checks], tolerance=0.01
            ),
            Row(
                "prism's safety, against the rule of half the head", checks[1].hand, [checks[1].fe or 0], APPROXIMATION
            ),
        ],
        "About 0.35 of the head is left at the prism's base, so taking half of it is on the safe side.",
    )
