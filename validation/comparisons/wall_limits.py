"""Smooth embedded walls in dry sand, close to failure, compared with limit-equilibrium designs.

A cantilever is compared with Rankine's pressures and Blum's moment. A propped wall is compared with the method of free
earth support. A last run checks that installing a weightless wall in a wet slope moves nothing.
"""

import math

from scipy.optimize import brentq

import fem
from fem import analytical
from fem.arrays import Json
from validation.models import block, mohr_coulomb, solve
from validation.rows import APPROXIMATION, BOUNDED, Comparison, Curves, Row

SAND = mohr_coulomb(0, 30, 18, dilation=30, interface={"ratio": 0})


def wall(height: float, length: float, *stages: Json, EI: float = 1e7, **tables: Json) -> fem.Results:
    """Return the run of a wall `length` m long, which retains an excavation `height` m deep. `EI` is in kNm2/m."""
    return solve(
        materials={"soil": SAND},
        ground=block(60, 24, -25),
        plates=[{"name": "wall", "points": [[0, 0], [0, -length]], "EA": 1e8, "EI": EI}],
        regions=[{"name": "pit", "kind": "excavation", "polygon": [[-25, 0], [0, 0], [0, -height], [-25, -height]]}],
        stages=stages,
        **tables,
    )


def free_earth(factor: float) -> analytical.walls.WallDesign:
    """Return the propped wall's design by free earth support, with tan(phi) divided by `factor`."""
    return analytical.wall_in_sand(8, 18, math.degrees(math.atan(math.tan(math.radians(30)) / factor)), 1.5)


def compare() -> Comparison:
    dig = {"name": "dig", "activate": ["pit"]}
    install = {"name": "wall", "activate": ["wall"]}
    stage = wall(4, 8.6, install, dig)["dig"]
    blum = analytical.wall_in_sand(4, 18, 30)
    table = stage.tables["plates"]
    depth = table["distance [m]"]
    active = table["left earth pressure [kPa]"]
    passive = table["right earth pressure [kPa]"]
    # The ranges of depth in which each pressure has reached its limit.
    active_zone = (depth > 0.5) & (depth < 5)
    passive_zone = (depth > 4.2) & (depth < 5.6)
    rows = [
        Row(
            "cantilever: active coefficient Ka, fitted down to 5 m",
            1 / 3,
            [active[active_zone].sum() / (18 * depth[active_zone]).sum()],
            BOUNDED,
            0.03,
        ),
        Row(
            "cantilever: passive coefficient Kp, fitted just under the floor",
            3,
            [passive[passive_zone].sum() / (18 * (depth[passive_zone] - 4)).sum()],
            BOUNDED,
            0.03,
        ),
        Row(
            "cantilever: moment against Blum, kNm/m",
            blum.moment,
            [stage.summary["plates"]["wall"]["max_moment"]],
            BOUNDED,
            0.03,
        ),
    ]
    prop = {"name": "prop", "plate": "wall", "at": [0, -1.5], "stiffness": 1e5}
    install_with_prop = install | {"activate": ["wall", "prop"]}
    safety_stage = {"name": "F", "type": "safety"}
    propped = wall(8, 12.5, install_with_prop, dig, safety_stage, EI=2e5, props=[prop])
    summary = propped["dig"].summary
    design = analytical.wall_in_sand(8, 18, 30, 1.5)
    # The factor on tan(phi) at which free earth support needs exactly this wall's length.
    factor = brentq(lambda factor: free_earth(factor).length - 12.5, 1, 2, xtol=1e-5)
    # That factor is exact if the prop yields at the design's force: Rankine's stresses and Coulomb's wedges then agree.
    yielding_prop = prop | {"capacity": free_earth(factor).force}
    associated_stage = safety_stage | {"flow_rule": "associated"}
    yielding = wall(8, 12.5, install_with_prop, dig, associated_stage, EI=2e5, props=[yielding_prop])["F"]
    rows += [
        Row(
            "wall with a yielding prop: factor of safety against the exact value",
            factor,
            [yielding.factor_of_safety or 0],
            BOUNDED,
            0.03,
        ),
        Row(
            "propped wall: moment against free earth support, kNm/m",
            design.moment,
            [summary["plates"]["wall"]["max_moment"]],
            APPROXIMATION,
        ),
        Row(
            "propped wall: prop force against free earth support, kN/m",
            design.force,
            [summary["props"]["prop"]["force"]],
            APPROXIMATION,
        ),
        Row(
            "propped wall: factor of safety against free earth support",
            factor,
            [propped["F"].factor_of_safety or 0],
            APPROXIMATION,
        ),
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
    movement_in_slope = sloping["wall"].summary["max_displacement"]
    return Comparison(
        "Walls at the soil's limits",
        "Rankine (1857); Blum (1931); free earth support",
        rows,
        "The sand dilates at its friction angle, as the formulas imply. Behind a propped wall, the sand arches on to "
        "the prop. This raises the prop's force, lowers the wall's moment, and adds to the safety.",
        Curves(
            "depth, m",
            "earth pressure, kPa",
            {"active": ([0, 8.6], [0, 51.6]), "passive": ([4, 7], [0, 162])},
            {"FE, behind": (depth[1::4], active[1::4]), "FE, in front": (depth[1::4], passive[1::4])},
        ),
        {"installing a weightless wall in a wet slope moves nothing, to a micrometre": movement_in_slope < 1e-6},
    )
