"""The settlement trough over a small tunnel in an elastic half-space, compared with Verruijt and Booker's solution."""

import numpy as np

from fem import analytical
from fem.arrays import Floats
from validation.models import block, solve
from validation.rows import BOUNDED, Comparison, Curves, Row

DEPTH = 20.0  # m, of the tunnel's axis
NU = 0.3
OFFSETS = (0.0, 20.0, 40.0)  # m from the axis, at which the settlement is compared


def trough(radius: float, extent: float, x: Floats) -> tuple[Floats, float]:
    """Return the surface settlement at each `x`, in m, and the tunnel's radial strain, under a suction of 100 kPa.

    The model is `extent` m deep, and runs as far to each side.
    """
    stage = solve(
        materials={"soil": {"E": 1e5, "nu": NU, "unit_weight": 0}},
        ground=block(2 * extent, extent, -extent),
        tunnels=[{"name": "tunnel", "centre": [0, -DEPTH], "radius": radius}],
        loads=[{"name": "suction", "boundary": "tunnel", "pressure": -100}],
        mesh={"size": extent / 3},
        stages=[{"name": "dig", "activate": ["tunnel", "suction"]}],
    )["dig"]
    closure = stage.summary["tunnels"]["tunnel"]
    strain = (closure["vertical_closure"] + closure["horizontal_closure"]) / (4 * radius)
    return -stage.sample(np.column_stack([x, 0 * x]))["displacement"][:, 1], strain


def compare() -> Comparison:
    x = np.linspace(0, 80, 17)
    troughs = [(radius, *trough(radius, 40000, x)) for radius in (4.0, 2.0, 1.0)]
    rows = []
    for offset in OFFSETS:
        ratios = [
            np.interp(offset, x, settlement) / analytical.verruijt_booker(offset, radius, DEPTH, strain, NU)
            for radius, settlement, strain in troughs
        ]
        label = f"settlement {offset:g} m from the axis, over the formula's"
        rows.append(Row(label, 1.0, ratios, BOUNDED, 0.01, "radius: 4, 2, 1"))
    radius, settlement, strain = troughs[-1]
    fine_x = np.linspace(0, 80, 100)
    return Comparison(
        "An elastic shallow tunnel",
        "Verruijt and Booker (1996)",
        rows,
        "The formula treats the tunnel as a point, so FE approaches it as the radius shrinks against the depth of "
        "20 m.",
        Curves(
            "x, m",
            "settlement, mm",
            {"Verruijt and Booker": (fine_x, 1e3 * analytical.verruijt_booker(fine_x, radius, DEPTH, strain, NU))},
            {"FE": (x, 1e3 * settlement)},
        ),
    )
