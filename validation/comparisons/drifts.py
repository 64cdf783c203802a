"""A lined pilot tunnel that is enlarged, and then lined again, in elastic ground under a uniform stress.

A ring of radius r and stiffness k = E' t / r2 takes the share k / (k + 2 G / r) of any pressure that is released on it.
"""

import numpy as np

import fem
from validation.models import deep_tunnel
from validation.rows import BOUNDED, Comparison, Row

STRESS, G, PILOT, RADIUS, FIRST_RELEASE, SECOND_RELEASE = 1000.0, 2e5, 2.0, 5.0, 0.3, 0.5
TEMPORARY, FIRST, INNER = ({"thickness": t, "E": E, "nu": 0} for t, E in ((0.1, 1e7), (0.2, 1e7), (0.35, 3e7)))


def share(lining: dict[str, float], radius: float) -> float:
    """Return the share of a released pressure that a ring takes."""
    ring = lining["E"] * lining["thickness"] / radius**2
    return ring / (ring + 2 * G / radius)


def dug(refinement: float) -> fem.Results:
    pilot = {"name": "pilot", "outline": [[PILOT, 0, 90], [0, PILOT, 90], [-PILOT, 0, 180]], "release": FIRST_RELEASE}
    drifts = [pilot | {"temporary": TEMPORARY}, {"name": "rest", "release": SECOND_RELEASE}]
    stages = [
        {"name": "pilot", "activate": ["tunnel.pilot"]},
        {"name": "enlarge", "activate": ["tunnel.rest"], "deactivate": ["tunnel.pilot.temporary"]},
        {"name": "cast", "activate": ["tunnel.inner"]},
        {"name": "decay", "deactivate": ["tunnel.lining"]},
    ]
    return deep_tunnel(
        {"radius": RADIUS, "lining": FIRST, "inner_lining": INNER, "drifts": drifts},
        {"G": G, "nu": 0.25, "unit_weight": 0},
        300,
        refinement,
        stages,
        ground={"stress": {"sxx": STRESS, "syy": STRESS}},
    )


def mean_thrust(stage: fem.StageResult, name: str) -> float:
    table = stage.tables["linings"]
    return float(np.mean(table["thrust [kN/m]"][table["tunnel"] == name]))


def compare() -> Comparison:
    on_pilot = (1 - FIRST_RELEASE) * STRESS * share(TEMPORARY, PILOT)
    at_edge = STRESS - (STRESS - on_pilot) * (PILOT / RADIUS) ** 2  # Lame's radial stress
    on_first = (1 - SECOND_RELEASE) * at_edge * share(FIRST, RADIUS)
    on_inner = on_first * share(INNER, RADIUS)
    runs = [dug(refinement) for refinement in (0.5, 1)]
    thrusts = {
        "the pilot's temporary lining": ("pilot", "tunnel.pilot.temporary", on_pilot * PILOT),
        "the first lining": ("enlarge", "tunnel", on_first * RADIUS),
        "the inner lining, once the first has gone": ("decay", "tunnel.inner", on_inner * RADIUS),
    }
    rows = [
        Row(f"thrust in {words}", exact, [mean_thrust(run[stage], name) for run in runs], BOUNDED, 0.01)
        for words, (stage, name, exact) in thrusts.items()
    ]
    closures = [run["decay"].summary["tunnels"]["tunnel"]["vertical_closure"] for run in runs]
    rows.append(Row("last closure", (STRESS - on_inner) * RADIUS / G, closures, BOUNDED, 0.01))
    return Comparison("Drifts and an inner lining", "Lame (1852), with thin rings; convergence and confinement", rows)
