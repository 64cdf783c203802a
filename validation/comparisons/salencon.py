"""A circular opening in Mohr-Coulomb rock, compared with Salencon's solution.

The opening has a radius of 1 m, under 30 MPa all round. It is modelled both as a tunnel in plane strain, and as a thin
slice of a shaft in axisymmetry.
"""

import numpy as np

from fem import analytical
from fem.arrays import Json
from validation.models import block, deep_tunnel, mean_wall_movement, mohr_coulomb, probes, solve
from validation.rows import BOUNDED, Comparison, Row


def opening(soil: dict[str, Json], refinement: float) -> tuple[float, float]:
    """Return the wall's inward movement and the radius of the plastic zone, both in m, from the axisymmetric slice.

    The plastic zone ends where the hoop stress is greatest.
    """
    stage = solve(
        geometry="axisymmetric",
        materials={"soil": soil},
        supports={"base": "roller", "top": "roller", "left": "free", "right": "free"},
        ground=block(150, 0.1 / refinement, 1, stress={"sxx": 30e3, "syy": 30e3}),
        probes=probes((1, 0)),
        loads=[{"name": "dig", "boundary": "left", "pressure": -30e3}],
        mesh={"size": 2, "refinement": refinement, "zones": [{"x": [1, 4], "y": [-1, 0], "size": 0.08}]},
        stages=[{"name": "dig", "activate": ["dig"], "steps": 30}],
    )["dig"]
    radii = np.linspace(1, 4, 3001)
    hoop = stage.sample(np.column_stack([radii, 0 * radii - 0.05 / refinement]))["szz"]
    return -stage.probes["0"]["ux"], float(radii[hoop.argmax()])


def tunnel_movement(soil: dict[str, Json], refinement: float) -> float:
    """Return the wall's mean inward movement, in m, from the tunnel in plane strain."""
    stages = [{"name": "dig", "activate": ["tunnel"]}]
    results = deep_tunnel({"radius": 1}, soil, 100, refinement, stages, ground={"stress": {"sxx": 30e3, "syy": 30e3}})
    return mean_wall_movement(results["dig"])


def compare() -> Comparison:
    rows = []
    for dilation in (0, 30):
        soil = mohr_coulomb(3450, 30, E=1e7, nu=0.2, dilation=dilation)
        exact = analytical.plastic_opening(1, 30e3, 1e7 / 2.4, 0.2, 3450, 30, dilation)
        plane_strain = [tunnel_movement(soil, refinement) for refinement in (0.3, 0.6)]
        movement, radius = zip(*(opening(soil, refinement) for refinement in (1, 2)), strict=True)
        exact_high_nu = analytical.plastic_opening(1, 30e3, 1e7 / 2.9, 0.45, 3450, 30, dilation)
        high_nu = [opening(soil | {"nu": 0.45}, refinement)[0] for refinement in (0.5, 1, 2)]
        label = f"dilation {dilation}"
        rows += [
            Row(f"{label}, plane strain: wall movement, m", exact.inward_movement, plane_strain, BOUNDED, 0.02),
            Row(f"{label}, axisymmetry: wall movement, m", exact.inward_movement, movement, BOUNDED, 0.02),
            Row(f"{label}, axisymmetry: plastic radius, m", exact.plastic_radius, radius, BOUNDED, 0.02),
            Row(f"{label}, nu = 0.45: wall movement, m", exact_high_nu.inward_movement, high_nu),
        ]
    return Comparison(
        "Circular opening in Mohr-Coulomb rock",
        "Salencon (1969), with the inputs of Itasca's verification problem",
        rows,
        "The formula assumes that the stress along the opening is the intermediate principal stress. With nu = 0.2 "
        "this is not true near the wall, so FE converges to a slightly larger value. With nu = 0.45 it is true, and "
        "the formula is exact.",
    )
