"""The stability of a slurry trench, compared with three hand methods.

The limit depth, at which the factor of safety F is 1, is compared with Khasenevich's method. F in undrained clay is
compared with Nash and Jones's plane wedge. F and the thrust in layered ground are compared with the diagram of net
pressure: earth plus water, minus slurry.
"""

import numpy as np

import fem
from fem import analytical
from fem.arrays import Json
from validation.models import CASES, factor_of_safety, mohr_coulomb, slope, solve
from validation.rows import APPROXIMATION, BOUNDED, Comparison, Curves, Row


def _thrust() -> Row:
    """Return the row for the thrust, in kN/m, on a smooth face that moves away from layered, wet ground.

    The ground carries a surcharge of 20 kPa, and the reference is the area of the pressure diagram with no slurry.
    """
    soils = {"upper": mohr_coulomb(0, 32, 18, dilation=32), "lower": mohr_coulomb(4, 22, 20, dilation=22)}
    layers = [analytical.TrenchSoil(3, 18, 8.19, 32, 0), analytical.TrenchSoil(5, 20, 10.19, 22, 4)]
    z = (np.arange(8000) + 0.5) / 1000  # the middle of each mm of depth
    results = solve(
        materials=soils,
        ground={
            "surface": [[0, 0], [30, 0]],
            "water_table": -2,
            "layers": [{"material": "upper", "bottom": -3}, {"material": "lower", "bottom": -8}],
        },
        supports={"base": "roller"},
        loads=[{"name": "load", "pressure": 20}],
        displacements=[{"name": "face", "boundary": "left", "ux": -0.1}],
        stages=[{"name": "load", "activate": ["load"]}, {"name": "yield", "activate": ["face"]}],
    )
    hand = analytical.trench_net_pressure(z, layers, 0, 2, 20).sum() / 1000
    return Row(
        "thrust on a yielding face, against the pressure diagram, kN/m",
        hand,
        [results["yield"].summary["reactions"]["face"]["fx"]],
        BOUNDED,
        0.02,
    )


def compare() -> Comparison:
    def factor(soil: dict[str, Json], depth: float, water_table: Json, slurry: float = 11.58) -> float:
        """Return F, with associated flow, of a trench `depth` m deep, full of slurry that weighs `slurry` kN/m3."""
        results = slope(
            [[0, 0], [3 * depth, 0]],
            [(soil, -2 * depth)],
            water_table,
            {"activate": ["trench"]},
            mesh={"refinement": 0.7},
            trenches=[{"name": "trench", "width": 0.6, "depth": depth, "slurry": slurry}],
        )
        return factor_of_safety(results, associated=True)

    soil = mohr_coulomb(7.85, 19.5, 19.62, dilation=19.5)
    depths = np.array([6, 9, 13, 19])
    factors = np.array([factor(soil, depth, -1) for depth in depths])
    # Interpolate log(depth) at F = 1. The signs are changed because `np.interp` needs rising values.
    limit = float(np.exp(np.interp(-1, -factors, np.log(depths))))
    hand = analytical.khasenevich([analytical.TrenchSoil(1, 19.62, 9.81, 19.5, 7.85)], 0.6, 11.58, 1)
    rows = [
        Row("limit depth, against Khasenevich with Rankine's Ka, m", hand.limit_depth, [limit], APPROXIMATION),
        Row("limit depth, against the printed example, m", 13.88, [limit], APPROXIMATION),
        Row(
            "factor of safety in undrained clay, against the plane wedge",
            analytical.trench_wedge_safety(10, 20, 18, 11),
            [factor(mohr_coulomb(20, 0, 18), 10, None, 11)],
            APPROXIMATION,
        ),
    ]
    layered = fem.run(fem.load_case(CASES / "trench.toml"))
    diagram = next(check for check in fem.hand_checks(layered) if check.formula == "Net pressure diagram")
    rows += [
        Row(
            "factor of safety of the layered starter case, against the net pressure diagram",
            diagram.hand,
            [diagram.fe or 0],
            APPROXIMATION,
        ),
        _thrust(),
    ]
    falls_through_one = bool((np.diff(factors) < 0).all() and factors[0] > 1 > factors[-1])
    return Comparison(
        "Slurry trench",
        "Khasenevich; Nash and Jones (1963)",
        rows,
        "The neutral depth is where the soil and water start to push harder than the slurry. Khasenevich lets the "
        "weight of the slurry resist the net thrust below that depth, as if it were a solid plug, so his limit depth "
        "grows with the trench's width. A fluid can give only its pressure. He also ignores the spare support above "
        "the neutral depth, which does help to hold a sliding wedge. These two errors act in opposite directions. In "
        "FE, the narrow floor also holds the foot of the trench's wall.",
        Curves("depth, m", "factor of safety", {"F = 1": (depths, [1] * 4)}, {"FE": (depths, factors)}),
        {"the factor of safety falls with depth, and passes through 1": falls_through_one},
    )
