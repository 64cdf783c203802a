"""A lined pilot tunnel that is enlarged and lined twice more, compared with Lame's solution for thin rings.

The ground is elastic, under a uniform stress. A ring of radius r, thickness t and modulus E has a radial stiffness of k
= E t / r^2. It takes the fraction k / (k + 2 G / r) of any pressure that is released on it, and the ground takes the
rest.
"""

import numpy as np

import fem
from validation.models import deep_tunnel
from validation.rows import BOUNDED, Comparison, Row

STRESS = 1000.0  # kPa, in every direction
G = 2e5  # kPa, of the ground
PILOT_RADIUS, RADIUS = 2.0, 5.0  # m
FIRST_RELEASE, SECOND_RELEASE = 0.3, 0.5  # the fraction of the stress that is released before each drift is lined
TEMPORARY = {"thickness": 0.1, "E": 1e7, "nu": 0}
FIRST = {"thickness": 0.2, "E": 1e7, "nu": 0}
INNER = {"thickness": 0.35, "E": 3e7, "nu": 0}


def lining_fraction(lining: dict[str, float], radius: float) -> float:
    """Return the fraction of a released pressure that a lining of this radius, in m, takes."""
    ring = lining["E"] * lining["thickness"] / radius**2
    return ring / (ring + 2 * G / radius)


def excavate(refinement: float) -> fem.Results:
    """Return the run: dig the pilot, enlarge it, cast the inner lining, and remove the first lining."""
    pilot = {
        "name": "pilot",
        "outline": [[PILOT_RADIUS, 0, 90], [0, PILOT_RADIUS, 90], [-PILOT_RADIUS, 0, 180]],
        "release": FIRST_RELEASE,
    }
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
    """Return the mean thrust round the named lining, in kN/m."""
    table = stage.tables["linings"]
    return float(np.mean(table["thrust [kN/m]"][table["tunnel"] == name]))


def compare() -> Comparison:
    # The radial pressure on each lining, in kPa.
    on_pilot = (1 - FIRST_RELEASE) * STRESS * lining_fraction(TEMPORARY, PILOT_RADIUS)
    at_edge = STRESS - (STRESS - on_pilot) * (PILOT_RADIUS / RADIUS) ** 2  # Lame's, at the full tunnel's radius
    on_first = (1 - SECOND_RELEASE) * at_edge * lining_fraction(FIRST, RADIUS)
    on_inner = on_first * lining_fraction(INNER, RADIUS)
    runs = [excavate(refinement) for refinement in (0.5, 1)]
    thrusts = {
        "the pilot's temporary lining": ("pilot", "tunnel.pilot.temporary", on_pilot * PILOT_RADIUS),
        "the first lining": ("enlarge", "tunnel", on_first * RADIUS),
        "the inner lining, after the first is removed": ("decay", "tunnel.inner", on_inner * RADIUS),
    }
    rows = [
        Row(f"thrust in {words}, kN/m", exact, [mean_thrust(run[stage], name) for run in runs], BOUNDED, 0.01)
        for words, (stage, name, exact) in thrusts.items()
    ]
    closures = [run["decay"].summary["tunnels"]["tunnel"]["vertical_closure"] for run in runs]
    rows.append(Row("final vertical closure, m", (STRESS - on_inner) * RADIUS / G, closures, BOUNDED, 0.01))
    return Comparison("Drifts and an inner lining", "Lame (1852), with thin rings; convergence and confinement", rows)
