"""A tunnel across a fault."""

import numpy as np

from fem import analytical
from fem.arrays import Json
from validation.models import solve
from validation.references import fault as reference
from validation.rows import APPROXIMATION, Comparison, Curves, Row


def crossing(half: float, fault: dict[str, float], size: float, *ground: dict[str, Json]) -> dict[str, float]:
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
    rows, sizes, rock = [], (2, 1, 0.5), {"modulus": 2.08e4}
    EI, EA = 2.4e7 * np.pi / 4 * (3.1**4 - 2.75**4), 2.4e7 * np.pi * (3.1**2 - 2.75**2)
    for name, bed in (("linear", rock), ("bilinear", rock | {"limit": 312, "hardening": 0.125})):
        springs = 6.2 * bed["modulus"], 6.2 * bed.get("limit", np.inf), bed.get("hardening", 0.0)
        moment, shear = reference.across(EI, 50, 0.1, *springs)
        runs = [crossing(50, {"across": 0.1}, size, {"across": bed}) for size in sizes]
        rows += [
            Row(f"across, {name}: moment", moment, [run["max_moment"] for run in runs], tolerance=0.002),
            Row(f"across, {name}: shear", shear, [run["max_shear"] for run in runs], tolerance=0.002),
        ]
    rows.append(
        Row(
            "yielded length a side, against the printed one",
            9.48,
            [crossing(50, {"across": 0.1}, 0.1, {"across": bed})["yielded_length"] / 2],
            APPROXIMATION,
        )
    )
    endless = analytical.fault_bending(EI, 2.08e4 * 6.2, 0.1)
    rows.append(
        Row(
            "across, endless: moment",
            endless.moment,
            [crossing(200, {"across": 0.1}, size, {"across": rock})["max_moment"] for size in sizes],
            tolerance=0.002,
        )
    )
    for name, bed in (("linear", {"modulus": 1400.0}), ("capped", {"modulus": 1400.0, "limit": 20.0})):
        force = reference.along(EA, 100, 0.05, np.pi * 6.2 * bed["modulus"], np.pi * 6.2 * bed.get("limit", np.inf))
        rows.append(
            Row(
                f"along, {name}: axial force",
                force,
                [crossing(100, {"along": 0.05}, size, {"along": bed})["max_axial_force"] for size in sizes],
                tolerance=0.002,
            )
        )
    lengths = (0.01, 3.5, 7, 14, 28, 50)
    wrapped = [
        crossing(50, {"across": 0.1}, 0.5, {"across": rock}, {"x": [-a, a], "across": {"modulus": 2.08e3}})[
            "max_moment"
        ]
        for a in lengths
    ]
    return Comparison(
        "Crossing a fault",
        "Beams and bars on springs (Hetenyi 1946), solved as a boundary-value problem, with the Hanoi example's inputs",
        rows,
        curves=Curves("soft wrap each side, m", "greatest moment, kNm", {}, {"FE": (lengths, wrapped)}),
        claims={
            "a longer soft wrap lowers the moment": wrapped[:5] == sorted(wrapped[:5], reverse=True),
            "its effect levels off": abs(wrapped[-1] - wrapped[-2]) < 0.2 * (wrapped[0] - wrapped[-1]),
        },
    )
