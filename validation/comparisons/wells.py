"""Steady flow to a well through the full depth of an aquifer, compared with Thiem's and Dupuit's formulas.

The model is axisymmetric and 10 m deep, and runs from the well's radius of 0.5 m out to 30 m.
"""

import numpy as np

from fem import analytical
from validation.models import WEIGHTLESS, block, solve
from validation.rows import Comparison, Curves, Row


def compare() -> Comparison:
    def discharge(heads: tuple[float, float], is_unconfined: bool, refinement: float) -> float:
        """Return the discharge, in m3/s, for `heads` at the well and at 30 m, in m above the aquifer's base.

        `is_unconfined` says whether the flow has a free surface.
        """
        stage = {
            "name": "pump",
            "type": "seepage",
            "free_surface": is_unconfined,
            "deform": False,
            "heads": [
                {"boundary": side, "head": head - 10} for side, head in zip(("left", "right"), heads, strict=True)
            ],
        }
        return solve(
            geometry="axisymmetric",
            materials={"soil": WEIGHTLESS | {"permeability": "1e-4 m/s"}},
            ground=block(29.5, 10, 0.5),
            stages=[stage],
            mesh={"size": 1.5, "refinement": refinement, "zones": [{"x": [0.5, 0.5], "y": [-10, 0], "size": 0.12}]},
        )["pump"].summary["discharge"]

    refinements = (0.5, 1, 2)
    rows = [
        Row(
            "confined aquifer: discharge, m3/s",
            analytical.confined_well_discharge(1e-4, 10, (0.5, 30), (12, 16)),
            [discharge((12, 16), False, refinement) for refinement in refinements],
            tolerance=0.01,
        ),
        Row(
            "unconfined aquifer, with a seepage face: discharge, m3/s",
            analytical.unconfined_well_discharge(1e-4, (0.5, 30), (4, 9)),
            [discharge((4, 9), True, refinement) for refinement in refinements],
            tolerance=0.01,
        ),
    ]
    heads = np.linspace(0, 9, 50)
    fe_heads = (1, 2.5, 4, 5.5, 7, 8.5)
    curves = Curves(
        "water level in the unconfined well, with 9 m far off [m]",
        "discharge [l/s]",
        {"Dupuit": (heads, [1e3 * analytical.unconfined_well_discharge(1e-4, (0.5, 30), (h, 9)) for h in heads])},
        {"FE": (fe_heads, [1e3 * discharge((head, 9), True, 1) for head in fe_heads])},
    )
    return Comparison("Wells", "Thiem (1906); Dupuit (1863)", rows, curves=curves)
