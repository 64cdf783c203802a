"""A tunnel and a slope in Hoek-Brown rock, compared with Carranza-Torres's solution and Hammah's factor of safety.

The tunnel has a radius of 2 m and a support pressure of 5 MPa, under 30 MPa all round.
"""

import numpy as np
from scipy.optimize import brentq

import fem
from fem import analytical
from validation.models import deep_tunnel, factor_of_safety, mean_wall_movement, slope
from validation.rows import BOUNDED, Comparison, Curves, Row

ROCK = {"model": "hoek-brown", "compressive_strength": 30e3, "unit_weight": 0}


# The radial stress p, in kPa, at the edge of the plastic zone. There the stress difference 2 (p0 - p) equals the
# rock's strength, where p0 is the stress far away.
YIELD_STRESS = brentq(lambda p: 2 * (30e3 - p) - 30e3 * (1.7 * p / 30e3 + 0.0039) ** 0.5, 0, 30e3)


def exact_opening(dilation: float, support: float) -> tuple[float, float]:
    """Return the closed form's plastic radius and inward wall movement, in m, under a support pressure in kPa."""
    opening = analytical.hoek_brown_opening(2, 30e3, 2.2e6, 0.25, 30e3, (1.7, 0.0039, 0.5), dilation, support)
    return opening[0], opening[1]


def excavate(dilation: float, refinement: float) -> fem.StageResult:
    """Return the tunnel's excavation stage. Only the coarse run without dilation finds the ground reaction curve."""
    return deep_tunnel(
        {"radius": 2, "pressure": 5e3},
        ROCK | {"mb": 1.7, "s": 0.0039, "G": 2.2e6, "nu": 0.25, "dilation": dilation},
        200,
        refinement,
        [{"name": "dig", "activate": ["tunnel"], "ground_reaction": refinement < 0.5 and not dilation}],
        ground={"stress": {"sxx": 30e3, "syy": 30e3}},
        lines=[{"name": "radius", "points": [[2.001, 0], [6, 0]], "count": 801}],
    )["dig"]


def plastic_radius(stage: fem.StageResult) -> float:
    """Return the radius, in m, at which the radial stress is that of first yield."""
    table = stage.tables["lines"]
    on_radius = table["line"] == "radius"
    return float(np.interp(YIELD_STRESS, table["sxx [kPa]"][on_radius], table["x [m]"][on_radius]))


def compare() -> Comparison:
    rows = []
    lines, points = {}, {}
    for dilation in (0, 30):
        radius, movement = exact_opening(dilation, 5e3)
        runs = [excavate(dilation, refinement) for refinement in (0.3, 0.6, 1)]
        movements = [mean_wall_movement(run) for run in runs]
        label = f"tunnel, dilation {dilation}"
        rows += [
            Row(f"{label}: inward movement of the wall, m", movement, movements, BOUNDED, 0.02),
            Row(f"{label}: radius of the plastic zone, m", radius, [plastic_radius(runs[-1])], BOUNDED, 0.02),
        ]
        if curve := runs[0].tables.get("reaction"):
            pressures = np.linspace(30e3, 0, 60)
            exact_movements = np.array([exact_opening(0, pressure)[1] for pressure in pressures])
            lines["Carranza-Torres"] = 1e3 * exact_movements, pressures
            points["FE"] = 1e3 * curve["closure [m]"], curve["pressure [kPa]"]
    weak = ROCK | {"GSI": 5, "mi": 2, "E": 5e6, "nu": 0.3, "unit_weight": 25}
    results = slope([[0, 10], [15, 10], [25, 0], [35, 0]], [(weak, -5)])
    rows += [
        Row("Hammah's slope: factor of safety, default flow rule", 1.15, [factor_of_safety(results)], BOUNDED, 0.03),
        Row(
            "Hammah's slope: factor of safety, associated flow",
            1.15,
            [factor_of_safety(results, associated=True)],
            BOUNDED,
            0.03,
        ),
    ]
    return Comparison(
        "Hoek-Brown rock",
        "Carranza-Torres (2004), with the inputs of Itasca's verification problem; Hammah et al. (2005), second-hand",
        rows,
        "The formula assumes that the stress along the tunnel is the intermediate principal stress, which is not "
        "true close to the wall. FE's plastic radius is taken where the radial stress equals that at first yield.",
        Curves("inward movement, mm", "support pressure, kPa", lines, points),
    )
