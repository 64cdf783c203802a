"""Pieces of cases that several comparisons share. Every case runs through the public API.

Units are kN, m, kPa, s and degrees, and y points up. A function that takes `**tables` passes them on as further tables
of the case. `refinement` divides every element size.
"""

import os
from pathlib import Path

import numpy as np

import fem
from fem.analytical.ovaling import Ring
from fem.arrays import Json, Table
from validation.rows import Curves

CASES = Path(__file__).parent.parent / "cases"  # the starter cases that are shipped to users
OWN_CASES = Path(__file__).parent / "cases"  # those that only the validation and the benchmarks use
# Earthquake records belong to others, and are not shipped. The rows that need this one are left out if it is absent.
KOBE = Path(os.environ.get("STRATAFEM_DATA", CASES.parents[1] / "shared" / "data")) / "records" / "NIS090.AT2"
DAY = 86400.0  # s
WEIGHTLESS = {"E": 1e4, "nu": 0.3, "unit_weight": 0}  # an elastic soil
UNDRAINED_LOAD = {"name": "load", "drainage": "undrained", "activate": ["load"]}  # a stage
# The ground and the lining of the design example of the Hanoi tunnels, and its earthquake's free-field shear strain.
HANOI = fem.analytical.Ring(E=276.6e3, nu=0.44, lining_E=32.4e6, lining_nu=0.15, radius=3.0, thickness=0.35)
HANOI_STRAIN = 0.00167


def solve(**tables: Json) -> fem.Results:
    """Return the results of the case that has these tables."""
    return fem.run(fem.Case(**tables))


def block(width: float, height: float, left: float = 0.0, **ground: Json) -> dict[str, Json]:
    """Return the `[ground]` table of a rectangle of "soil" under y = 0, with its left side at x = `left`."""
    return {"surface": [[left, 0], [left + width, 0]], "layers": [{"material": "soil", "bottom": -height}]} | ground


def probes(*points: tuple[float, float]) -> list[dict[str, Json]]:
    """Return a probe at each point. The probes are named "0", "1" and so on."""
    return [{"name": str(i), "at": point} for i, point in enumerate(points)]


def mohr_coulomb(cohesion: float, friction: float, unit_weight: float = 0.0, **keys: Json) -> dict[str, Json]:
    """Return a Mohr-Coulomb material, with E = 100 MPa and nu = 0.3 unless `keys` changes them."""
    return {
        "model": "mohr-coulomb",
        "E": 1e5,
        "nu": 0.3,
        "unit_weight": unit_weight,
        "cohesion": cohesion,
        "friction": friction,
    } | keys


def consolidation_stages(*seconds: float, steps: int = 4) -> list[dict[str, Json]]:
    """Return consolidation stages named "0", "1" and so on, which end at these times since the first one began."""
    return [
        {"name": str(i), "type": "consolidation", "duration": f"{end - start} s", "steps": steps}
        for i, (start, end) in enumerate(zip((0, *seconds), seconds, strict=False))
    ]


def half_space(
    loads: list[dict[str, Json]], points: list[tuple[float, float]], extent: float, refinement: float, **tables: Json
) -> fem.StageResult:
    """Return the stage in which `loads` act on a large, weightless, elastic block that stands for a half-space.

    The block is `extent` m deep, and runs as far to each side of x = 0, or only to the right in axisymmetry. There is a
    probe at each of `points`.
    """
    left = 0 if tables.get("geometry") else -extent
    return solve(
        materials={"soil": WEIGHTLESS},
        ground=block(extent - left, extent, left),
        probes=probes(*points),
        loads=[load | {"name": f"load {i}"} for i, load in enumerate(loads)],
        mesh={"refinement": refinement, "size": extent / 3},
        stages=[{"name": "load", "activate": [f"load {i}" for i in range(len(loads))]}],
        **tables,
    )["load"]


def deep_tunnel(
    tunnel: dict[str, Json],
    soil: dict[str, Json],
    extent: float,
    refinement: float,
    stages: list[dict[str, Json]],
    **tables: Json,
) -> fem.Results:
    """Return the run of a tunnel named "tunnel" at the origin, in a square of ground of half-width `extent`."""
    ground = {"surface": [[-extent, extent], [extent, extent]], "layers": [{"material": "soil", "bottom": -extent}]}
    return solve(
        materials={"soil": soil},
        ground=ground | tables.pop("ground", {}),
        stages=stages,
        tunnels=[{"name": "tunnel", "centre": [0, 0]} | tunnel],
        mesh={"refinement": refinement, "size": extent / 3},
        **tables,
    )


def mean_wall_movement(stage: fem.StageResult) -> float:
    """Return the inward movement of the wall of the tunnel named "tunnel", in m, as a mean over its two diameters."""
    tunnel = stage.summary["tunnels"]["tunnel"]
    return (tunnel["vertical_closure"] + tunnel["horizontal_closure"]) / 4


def ring_tunnel(ring: Ring, contact: Json = "bonded", **lining: Json) -> dict[str, Json]:
    """Return the keys of a circular tunnel with the lining of `ring`. `lining` gives further keys of that lining."""
    return {
        "radius": ring.radius,
        "lining": {"thickness": ring.thickness, "E": ring.lining_E, "nu": ring.lining_nu, "contact": contact} | lining,
    }


def sheared_tunnel(
    tunnel: dict[str, Json], extent: float, refinement: float, strain: float = HANOI_STRAIN, dug: bool = True
) -> fem.StageResult:
    """Return the stage in which a deep tunnel in Hanoi's ground, without weight, takes a free-field shear `strain`.

    If `dug` is false, the tunnel's outline is only measured, and the ground inside it stays.
    """
    stage = {"name": "shear", "type": "shear", "strain": strain, "activate": ["tunnel"] if dug else []}
    return deep_tunnel(tunnel, {"E": HANOI.E, "nu": HANOI.nu, "unit_weight": 0}, extent, refinement, [stage])["shear"]


def slope(
    surface: list[list[float]],
    layers: list[tuple[dict[str, Json], Json]],
    water_table: Json = None,
    stage: dict[str, Json] | None = None,
    **tables: Json,
) -> fem.Results:
    """Return the run of a slope whose last stage is a safety stage, named "safety".

    `layers` holds (material, bottom) from the top down. `stage` gives further keys of the last stage, and the keyword
    `before` gives any stages that come before it.
    """
    ground = {
        "surface": surface,
        "layers": [{"material": str(i), "bottom": bottom} for i, (_, bottom) in enumerate(layers)],
    }
    return solve(
        materials={str(i): soil for i, (soil, _) in enumerate(layers)},
        ground=ground | {"water_table": water_table},
        stages=[*tables.pop("before", []), {"name": "safety", "type": "safety"} | (stage or {})],
        **tables,
    )


def factor_of_safety(results: fem.Results, associated: bool = False) -> float:
    """Return the factor of safety of the stage "safety": by the stage's own flow rule, or with `associated` flow."""
    summary = results["safety"].summary
    return float(summary["factor_of_safety_associated"] if associated else summary["factor_of_safety"])


# The surface and the soil of Griffiths and Lane's (1999) first slope, which is 10 m high at 1 in 2.
GRIFFITHS_LANE = [[0.0, 10.0], [12.0, 10.0], [32.0, 0.0]]
SLOPE_SOIL = mohr_coulomb(cohesion=10, friction=20, unit_weight=20)


def lining_force_curves(table: Table, author: str, thrust: float, moment: float) -> Curves:
    """Return a plot of the absolute thrust and moment round half of a sheared lining, from its `table` of forces.

    The curves by `author` vary as |sin(2 angle)|, and peak at the given `thrust` (kN/m) and `moment` (kNm/m).
    """
    angles = np.linspace(0, 180, 181)
    wave = np.abs(np.sin(np.radians(2 * angles)))
    peaks = {"thrust [kN/m]": thrust, "moment [kNm/m]": moment}
    half = np.flatnonzero(table["angle [deg]"] <= 180)[::2]
    return Curves(
        "angle from the springline [deg]",
        "absolute thrust or moment",
        {f"{author}, {force}": (angles, peak * wave) for force, peak in peaks.items()},
        {f"FE {force}": (table["angle [deg]"][half], np.abs(table[force][half])) for force in peaks},
    )
