"""Consolidation of soft clay that loses a third of its thickness, and fill that sinks below the water table.

With small strains, the clay is compared with Davis and Raymond's solution. With `large_settlement`, it is compared with
Gibson's equation, solved here by finite volumes. The sinking fill is compared with a balance of its buoyant weight.
"""

import numpy as np
from scipy.integrate import solve_ivp

import fem
from fem import analytical
from fem.arrays import Floats
from validation.models import DAY, block, consolidation_stages, probes, solve
from validation.rows import Comparison, Curves, Row

LAMBDA_STAR = 0.2
E0 = 3.0
INITIAL_STRESS, LOAD = 20.0, 100.0  # kPa
K = 1e-3  # m/day: the initial permeability
DEPTH = 4.0  # m, drained only at the top
DAYS = (30, 200, 1000)


def column(ck: float, large: bool, level: float) -> fem.Results:
    """Return the run of the clay column, with a stage that ends on each of `DAYS`.

    The permeability falls tenfold as the void ratio falls by `ck`. `large` turns on `large_settlement`, and `level`
    refines both the mesh and the steps.
    """
    clay = {"model": "soft-soil", "lambda_star": LAMBDA_STAR, "kappa_star": 0.03, "friction": 30, "unit_weight": 9.81}
    return solve(
        large_settlement=large,
        materials={"soil": clay | {"permeability": f"{K} m/day", "e0": E0, "ck": ck}},
        ground=block(0.1, DEPTH, water_table=0, stress={"sxx": INITIAL_STRESS / 2, "syy": INITIAL_STRESS}),
        loads=[{"name": "load", "pressure": LOAD}],
        probes=probes((0.05, 0)),
        mesh={"size": 0.1, "refinement": level},
        stages=[
            {"name": "load", "drainage": "undrained", "activate": ["load"]},
            *consolidation_stages(*(DAY * t for t in DAYS), steps=int(4 * level)),
        ],
    )


def gibson(ck: float, days: Floats) -> Floats:
    """Return the settlement, in m, on the given days, by Gibson's equation in finite volumes that follow the soil."""
    edges = DEPTH * np.linspace(0, 1, 301) ** 2  # initial depths, which are closest at the drained top
    thickness = np.diff(edges)
    final_strain = LAMBDA_STAR * np.log(1 + LOAD / INITIAL_STRESS)

    def strain_rate(_: float, strain: Floats) -> Floats:
        """Return each volume's rate of compression, per day, from Darcy's flow through its top and bottom."""
        strain = np.concatenate([[final_strain], strain])  # the drained surface compresses at once
        face_strain = (strain[1:] + strain[:-1]) / 2
        distance = np.diff([0, *(edges[:-1] + thickness / 2)]) * (1 - face_strain)
        permeability = K * 10 ** (-(1 + E0) * face_strain / ck)
        effective_stress = INITIAL_STRESS * np.exp(strain / LAMBDA_STAR)
        upward_flow = -permeability / 9.81 * np.diff(effective_stress) / distance
        return -np.diff([*upward_flow, 0]) / thickness

    solution = solve_ivp(
        strain_rate, (0, days[-1]), 0 * thickness, "LSODA", days, rtol=1e-7, atol=1e-9, lband=1, uband=1
    )
    return thickness @ solution.y


def sinking_fill(top_up: bool) -> dict[str, float]:
    """Return the summary, in m, of 3 m of wide fill on 5 m of elastic clay, with the water table at the surface.

    With `top_up`, more fill is added to keep the crest at its level.
    """
    return solve(
        large_settlement=True,
        materials={
            "soil": {"E": 250, "nu": 0, "unit_weight": 14},
            "fill": {"E": 1e7, "nu": 0, "unit_weight": 18, "saturated_unit_weight": 20},
        },
        ground=block(2, 5, water_table=0),
        embankments=[{"name": "fill", "material": "fill", "height": 3, "crest_width": 50, "slope": 0}],
        mesh={"size": 1},
        stages=[{"name": "fill", "activate": ["fill"], "top_up": top_up}],
    )["fill"].summary["embankments"]["fill"]


def compare() -> Comparison:
    levels = (0.5, 1, 2)
    days = np.geomspace(1, 1000, 60)
    final_settlement = DEPTH * LAMBDA_STAR * np.log(1 + LOAD / INITIAL_STRESS)
    Cc = LAMBDA_STAR * np.log(10) * (1 + E0)  # a ck equal to Cc keeps cv constant
    cv = K * INITIAL_STRESS / (LAMBDA_STAR * 9.81)  # m2/day
    small = [column(Cc, False, level) for level in levels]
    large = [column(Cc, True, level) for level in levels]
    rows = []
    for name, runs, exact in (
        (
            "small strain, against Davis and Raymond",
            small,
            final_settlement * analytical.terzaghi_degree(cv * np.array(DAYS) / DEPTH**2),
        ),
        ("large strain, against Gibson", large, gibson(Cc, np.array(DAYS, float))),
    ):
        for i, day in enumerate(DAYS):
            values = [-run[str(i)].probes["0"]["uy"] for run in runs]
            rows.append(
                Row(f"{name}: settlement on day {day}, m", exact[i], values, tolerance=0.01, studied="mesh and steps")
            )
    # The fill weighs 54 kPa, and the clay's stiffness is 50 kPa for each m of settlement.
    weight_loss = 18 - 20 + 9.81  # kN/m3 that the fill loses as it sinks under water
    rows += [
        Row(
            "settlement of fill that sinks below the water table, m",
            54 / (50 + weight_loss),
            [sinking_fill(top_up=False)["crest_loss"]],
        ),
        Row(
            "extra fill needed to keep the crest's level, m",
            54 / (50 + weight_loss - 18),
            [sinking_fill(top_up=True)["extra_fill"]],
        ),
    ]

    def history_points(run: fem.Results) -> tuple[Floats, Floats]:
        """Return the days and the settlements, in m, of every fourth step after the first day."""
        tables = [run[str(i)].tables["history"] for i in range(3)]
        t, s = np.hstack([[table["time [day]"][::4], -table["uy [m]"][::4]] for table in tables])
        return t[t > 1], s[t > 1]

    return Comparison(
        "Large strain, and a permeability that falls",
        "Davis and Raymond (1965); Gibson, England and Hussey's (1967) equation, integrated here by finite volumes",
        rows,
        curves=Curves(
            "days",
            "settlement, m",
            {
                "small strain": (days, final_settlement * analytical.terzaghi_degree(cv * days / DEPTH**2)),
                "Gibson": (days, gibson(Cc, days)),
            },
            {"FE": history_points(small[1]), "FE, large_settlement": history_points(large[1])},
            log_x=True,
        ),
    )
