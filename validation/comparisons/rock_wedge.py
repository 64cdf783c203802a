"""A smooth blade pushed sideways into weightless rock, compared with Rankine's passive wedge.

This is the roadway monograph's case 3. The rock's uniaxial strengths are 10 MPa in compression and 1 MPa in tension.
"""

from fem import analytical
from validation.models import block, mohr_coulomb, solve
from validation.rows import Comparison, Row


def compare() -> Comparison:
    cohesion, friction = analytical.rock_strength(10e3, 1e3)
    values = []
    for refinement in (0.5, 1, 2):
        # Scaled to a blade 1 m deep. The rock below its tip is held, and is free to part from the rock above.
        stage = solve(
            materials={"soil": mohr_coulomb(cohesion, friction, E=3e6, dilation=friction)},
            ground=block(10, 3),
            planes=[{"name": "tip", "points": [[0, -1], [0.02, -1]], "friction": 0}],
            displacements=[{"name": "blade", "boundary": "left", "y": [-1, 0], "ux": 0.06}],
            mesh={"size": 1.5, "refinement": refinement / 2, "zones": [{"x": [0, 3.3], "y": [-1, 0], "size": 0.1}]},
            stages=[{"name": "push", "activate": ["blade"], "steps": 12}],
        )["push"]
        values.append(stage.summary["reactions"]["blade"]["fx"])
    return Comparison(
        "Passive rock wedge (roadway case 3)",
        "Rankine's passive state, from a monograph on roadways in the Western Donbass",
        [
            Row(
                "limit load on a blade 1 m deep, kN/m",
                analytical.wedge_load(1, cohesion, friction),
                values,
                tolerance=0.05,
            )
        ],
    )
