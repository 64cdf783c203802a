"""A tunnel that crosses a fault, as a tube on springs, compared with a separate solution of the beam and bar equations.

The fault moves across the tunnel's axis or along it. The springs are linear, or yield at a limit. A soft wrap round the
tunnel near the fault must lower the moment.
"""

import numpy as np

from fem import analytical
from fem.arrays import Json
from validation.models import solve
from validation.references import fault as reference
from validation.rows import APPROXIMATION, Comparison, Curves, Row


def crossing(half: float, fault: dict[str, float], size: float, *ground: dict[str, Json]) -> dict[str, float]:
    """Return the tube's summary, with forces in kN and moments in kNm.

    The tube runs `half` m to each side of the fault, with elements `size` m long. `fault` gives the offset in m, and
    each of `ground` gives the springs of one reach.
    """
    return solve(
        stages=[
            {
                "name": "slip",
                "type": "lengthwise",
                "tube": {"diameter": 6.2, "thickness": 0.35, "E": 2.4e7},
                "x": [-half, half],
                "fault": fault,
                "ground": ground,
                "size": size,
            }
        ]
    )["slip"].summary["tube"]


def compare() -> Comparison:
    sizes = (2, 1, 0.5)
    EI = 2.4e7 * np.pi / 4 * (3.1**4 - 2.75**4)
    EA = 2.4e7 * np.pi * (3.1**2 - 2.75**2)
    rock = {"modulus": 2.08e4}  # kN/m3
    yielding_rock = rock | {"limit": 312, "hardening": 0.125}
    rows = []
    for name, bed in (("linear", rock), ("bilinear", yielding_rock)):
        springs = 6.2 * bed["modulus"], 6.2 * bed.get("limit", np.inf), bed.get("hardening", 0.0)  # on the diameter
        moment, shear = reference.across(EI, 50, 0.1, *springs)
        runs = [crossing(50, {"across": 0.1}, size, {"across": bed}) for size in sizes]
        label = f"offset across the axis, {name} springs"
        rows += [
            Row(f"{label}: moment, kNm", moment, [run["max_moment"] for run in runs], tolerance=0.002),
            Row(f"{label}: shear, kN", shear, [run["max_shear"] for run in runs], tolerance=0.002),
        ]

    yielded = crossing(50, {"across": 0.1}, 0.1, {"across": yielding_rock})["yielded_length"] / 2
    rows.append(
        Row("length of yielded springs on each side, against the printed value, m", 9.48, [yielded], APPROXIMATION)
    )
    endless = analytical.fault_bending(EI, 2.08e4 * 6.2, 0.1)
    moments = [crossing(200, {"across": 0.1}, size, {"across": rock})["max_moment"] for size in sizes]
    rows.append(Row("offset across the axis, endless tunnel: moment, kNm", endless.moment, moments, tolerance=0.002))

    for name, bed in (("linear", {"modulus": 1400.0}), ("capped", {"modulus": 1400.0, "limit": 20.0})):
        force = reference.along(EA, 100, 0.05, np.pi * 6.2 * bed["modulus"], np.pi * 6.2 * bed.get("limit", np.inf))
        forces = [crossing(100, {"along": 0.05}, size, {"along": bed})["max_axial_force"] for size in sizes]
        rows.append(Row(f"offset along the axis, {name} springs: axial force, kN", force, forces, tolerance=0.002))

    lengths = (0.01, 3.5, 7, 14, 28, 50)  # m of soft wrap on each side of the fault
    wrapped = []  # the greatest moment with each
    for length in lengths:
        wrap = {"x": [-length, length], "across": {"modulus": 2.08e3}}
        wrapped.append(crossing(50, {"across": 0.1}, 0.5, {"across": rock}, wrap)["max_moment"])
    last_gain = abs(wrapped[-1] - wrapped[-2])
    whole_gain = wrapped[0] - wrapped[-1]
    return Comparison(
        "Crossing a fault",
        "Beams and bars on springs (Hetenyi 1946), solved as a boundary-value problem, with the Hanoi example's inputs",
        rows,
        curves=Curves("soft wrap each side, m", "greatest moment, kNm", {}, {"FE": (lengths, wrapped)}),
        claims={
            "a longer soft wrap lowers the moment": wrapped[:5] == sorted(wrapped[:5], reverse=True),
            "the benefit of a longer wrap levels off": last_gain < 0.2 * whole_gain,
        },
    )
