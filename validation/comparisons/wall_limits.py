"""Smooth walls in dry sand, at the limit of their embedment."""

import math

from scipy.optimize import brentq

import fem
from fem import analytical
from fem.arrays import Json
from validation.models import block, mohr_coulomb, solve
from validation.rows import APPROXIMATION, BOUNDED, Comparison, Curves, Row

SAND = mohr_coulomb(0, 30, 18, dilation=30, interface={"ratio": 0})


def wall(height: float, length: float, *stages: Json, EI: float = 1e7, **tables: Json) -> fem.Results:
    return solve(
        materials={"soil": SAND},
        ground=block(60, 24, -25),
        plates=[{"name": "wall", "points": [[0, 0], [0, -length]], "EA": 1e8, "EI": EI}],
        regions=[{"name": "pit", "kind": "excavation", "polygon": [[-25, 0], [0, 0], [0, -height], [-25, -height]]}],
        stages=stages,
        **tables,
    )


def free_earth(factor: float) -> analytical.walls.WallDesign:
    """Return the propped wall's design with tan(phi) divided by a factor."""
    return analytical.wall_in_sand(8, 18, math.degrees(math.atan(math.tan(math.radians(30)) / factor)), 1.5)


def compare() -> Comparison:
    dig, install = {"name": "dig", "activate": ["pit"]}, {"name": "wall", "activate": ["wall"]}
    stage = wall(4, 8.6, install, dig)["dig"]
    table, blum = stage.tables["plates"], analytical.wall_in_sand(4, 18, 30)
    depth, active, passive = (
        table[name] for name in ("distance [m]", "left earth pressure [kPa]", "right earth pressure [kPa]")
    )
    upper, lower = (depth > 0.5) & (depth < 5), (depth > 4.2) & (depth < 5.6)
    rows = [
        Row(
            "cantilever: Ka, fitted down to 5 m",
            1 / 3,
            [active[upper].sum() / (18 * depth[upper]).sum()],
            BOUNDED,
            0.03,
        ),
        Row(
            "cantilever: Kp, fitted under the floor",
            3,
            [passive[lower].sum() / (18 * (depth[lower] - 4)).sum()],
            BOUNDED,
            0.03,
        ),
        Row("cantilever: Blum's moment", blum.moment, [stage.summary["plates"]["wall"]["max_moment"]], BOUNDED, 0.03),
    ]
    prop = {"name": "prop", "plate": "wall", "at": [0, -1.5], "stiffness": 1e5}
    propped = wall(
        8, 12.5, install | {"activate": ["wall", "prop"]}, dig, {"name": "F", "type": "safety"}, EI=2e5, props=[prop]
    )
    free, summary = analytical.wall_in_sand(8, 18, 30, 1.5), propped["dig"].summary
    factor = brentq(lambda factor: free_earth(factor).length - 12.5, 1, 2, xtol=1e-5)
    # With a prop that yields at the force of free earth support, Rankine's stresses and Coulomb's wedges agree.
    stages = install | {"activate": ["wall", "prop"]}, dig, {"name": "F", "type": "safety", "flow_rule": "associated"}
    yielding = wall(8, 12.5, *stages, EI=2e5, props=[prop | {"capacity": free_earth(factor).force}])["F"]
    rows += [
        Row(
            "propped, with a prop that yields: the exact factor",
            factor,
            [yielding.factor_of_safety or 0],
            BOUNDED,
            0.03,
        ),
        Row(
            "propped: moment by free earth support",
            free.moment,
            [summary["plates"]["wall"]["max_moment"]],
            APPROXIMATION,
        ),
        Row("propped: its prop", free.force, [summary["props"]["prop"]["force"]], APPROXIMATION),
        Row("propped: its factor on tan(phi)", factor, [propped["F"].factor_of_safety or 0], APPROXIMATION),
    ]
    sloping = solve(
        materials={"soil": mohr_coulomb(15, 25, 19)},
        ground={
            "surface": [[0, 8], [14, 8], [30, 0], [45, 0]],
            "layers": [{"material": "soil", "bottom": -8}],
            "water_table": -1,
        },
        plates=[{"name": "wall", "points": [[22, 4], [22, -5]], "E": 3e7, "thickness": 0.6}],
        stages=[install],
    )
    return Comparison(
        "Walls at the soil's limits",
        "Rankine (1857); Blum (1931); free earth support",
        rows,
        "The sand dilates at its friction angle, as the formulas imply. Behind a propped wall it arches on to the "
        "prop, "
        "which raises the prop's force, lowers the moment, and adds to the safety.",
        Curves(
            "depth, m",
            "earth pressure, kPa",
            {"active": ([0, 8.6], [0, 51.6]), "passive": ([4, 7], [0, 162])},
            {"FE, behind": (depth[1::4], active[1::4]), "FE, in front": (depth[1::4], passive[1::4])},
        ),
        {
            "a weightless wall in a wet slope moves nothing, to a micrometre": sloping["wall"].summary[
                "max_displacement"
            ]
            < 1e-6
        },
    )
