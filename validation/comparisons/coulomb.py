"""A rough wall 5 m high, moved away from cohesionless fill and into it, compared with Coulomb's coefficients.

Both the soil's friction angle phi and the wall's friction angle delta are 30 degrees.
"""

import numpy as np

from fem import analytical
from validation.models import block, mohr_coulomb, solve
from validation.rows import APPROXIMATION, Comparison, Row


def compare() -> Comparison:
    rows = []
    K = analytical.coulomb(30, 30)
    # The wall is a prescribed movement of the model's side, so its friction is that of the soil.
    for name, movement, exact in (("active", 0.02, K.active), ("passive", -0.3, K.passive)):
        stage = solve(
            materials={"soil": mohr_coulomb(0.05, 30, 18, dilation=30)},
            ground=block(24, 9),
            displacements=[{"name": "wall", "boundary": "right", "y": [-5, 0], "ux": movement, "uy": 0}],
            mesh={"size": 1.2, "refinement": 0.7, "zones": [{"x": [24, 24], "y": [-5, 0], "size": 0.2}]},
            stages=[{"name": "move", "activate": ["wall"], "steps": 12}],
        )["move"]
        coefficient = -stage.summary["reactions"]["wall"]["fx"] / (18 * 25 / 2)  # over gamma H^2 / 2
        rows.append(
            Row(
                f"{name} earth pressure coefficient, horizontal, phi = delta = 30",
                exact * np.cos(np.radians(30)),
                [coefficient],
                APPROXIMATION,
            )
        )
    return Comparison(
        "Coulomb's wedge",
        "Coulomb (1776)",
        rows,
        "Coulomb's plane wedge is close to FE on the active side. On the passive side the true slip surface is "
        "curved, and Coulomb's value is too high, which is unsafe.",
    )
