"""A rough wall moved away from, and into, cohesionless fill."""

import numpy as np

from fem import analytical
from validation.models import block, mohr_coulomb, solve
from validation.rows import APPROXIMATION, Comparison, Row


def compare() -> Comparison:
    rows, K = [], analytical.coulomb(30, 30)
    # The wall is the ground's own side, so its friction is the soil's.
    for name, movement, exact in (("active", 0.02, K.active), ("passive", -0.3, K.passive)):
        stage = solve(
            materials={"soil": mohr_coulomb(0.05, 30, 18, dilation=30)},
            ground=block(24, 9),
            displacements=[{"name": "wall", "boundary": "right", "y": [-5, 0], "ux": movement, "uy": 0}],
            mesh={"size": 1.2, "refinement": 0.7, "zones": [{"x": [24, 24], "y": [-5, 0], "size": 0.2}]},
            stages=[{"name": "move", "activate": ["wall"], "steps": 12}],
        )["move"]
        thrust = -stage.summary["reactions"]["wall"]["fx"] / (18 * 25 / 2)
        rows.append(
            Row(
                f"horizontal {name} coefficient, phi = delta = 30",
                exact * np.cos(np.radians(30)),
                [thrust],
                APPROXIMATION,
            )
        )
    return Comparison(
        "Coulomb's wedge",
        "Coulomb (1776)",
        rows,
        "A plane wedge is close on the active side. On the passive side the true surface is curved, and "
        "Coulomb's value is unsafely high.",
    )
