"""The bearing capacity of a smooth, rigid strip on weightless soil, compared with Prandtl's Nc and Reissner's Nq.

The soil has associated flow, as those solutions assume.
"""

import numpy as np

from fem import analytical
from fem.arrays import Json
from validation.models import block, mohr_coulomb, solve
from validation.rows import Comparison, Curves, Row


def collapse(soil: dict[str, Json], refinement: float, surcharge: float = 0.0, refine: int = 0) -> float:
    """Return the mean pressure at collapse, in kPa, under a smooth strip 2 m wide, with a `surcharge` in kPa.

    Half of the strip is modelled. `refine` is the number of times that the mesh is refined along the mechanism.
    """
    stage = {"name": "collapse", "type": "collapse", "activate": ["strip"], "refine": refine}
    results = solve(
        materials={"soil": soil},
        ground=block(12, 6, stress={"sxx": surcharge, "syy": surcharge}),
        stages=[stage],
        platens=[{"name": "strip", "x": [0, 1], "pressure": 1}],
        mesh={"size": 1, "refinement": refinement},
    )
    return surcharge + results["collapse"].summary["load_factor"]


def compare() -> Comparison:
    refinements = (0.3, 0.6, 1.2)
    factors = analytical.bearing_factors(20)
    # Each factor is the pressure at collapse over the cohesion or the surcharge, which is 10 kPa.
    undrained_Nc = [collapse(mohr_coulomb(10, 0), refinement) / 10 for refinement in refinements]
    Nc = [collapse(mohr_coulomb(10, 20, dilation=20), refinement) / 10 for refinement in refinements]
    Nq = [collapse(mohr_coulomb(0, 20, dilation=20), refinement, surcharge=10) / 10 for refinement in refinements]
    rows = [
        Row("bearing capacity factor Nc, phi = 0", 2 + np.pi, undrained_Nc, tolerance=0.02),
        Row("bearing capacity factor Nc, phi = 20", factors.Nc, Nc, tolerance=0.02),
        Row("bearing capacity factor Nq, phi = 20", factors.Nq, Nq, tolerance=0.02),
    ]
    angles = np.linspace(0.01, 30, 60)
    fe_angles = (0, 10, 20, 30)
    fe_factors = [collapse(mohr_coulomb(10, phi, dilation=phi), 0.6) / 10 for phi in fe_angles]
    formula = [analytical.bearing_factors(phi).Nc for phi in angles]
    curves = Curves(
        "friction angle [deg]", "Nc", {"Prandtl": (angles, formula)}, {"FE, middle mesh": (fe_angles, fe_factors)}
    )
    return Comparison("Bearing capacity", "Prandtl (1920); Reissner (1924)", rows, curves=curves)
