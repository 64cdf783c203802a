"""The settlement trough over a tunnel in sand, under three soil models, compared with Peck's Gaussian curve.

The tunnel has a radius of 3 m, is 15 m deep, and is dug to a volume loss of 1 %. A trough's width is the distance from
the axis to its point of inflection.
"""

import numpy as np

import fem
from fem import analytical
from fem.arrays import Json
from validation.models import block
from validation.rows import APPROXIMATION, BOUNDED, Comparison, Curves, Row

SAND = {"unit_weight": 20, "cohesion": 3, "friction": 34, "dilation": 2}
HARDENING = SAND | {"model": "hardening-soil", "E50": 4e4}
SOILS = {
    "Mohr-Coulomb": SAND | {"model": "mohr-coulomb", "E": 4e4, "nu": 0.3},
    "Hardening Soil": HARDENING,
    "small-strain stiffness": HARDENING | {"G0": 1.3e5, "gamma_07": 2e-4},
}


def case(soil: dict[str, Json]) -> fem.Case:
    """Return the case of the tunnel in the given soil."""
    lining = {"thickness": 0.3, "E": 3.5e7, "unit_weight": 24}
    return fem.Case(
        materials={"soil": soil},
        ground=block(120, 35, -60, water_table=-3),
        tunnels=[{"name": "tunnel", "centre": [0, -15], "radius": 3, "volume_loss": 0.01, "lining": lining}],
        stages=[{"name": "dig", "activate": ["tunnel"]}],
    )


def compare() -> Comparison:
    x = np.linspace(0, 40, 100)
    peck_width = 0.35 * 15
    peck = 1e3 * analytical.peck_trough(x, 3, 15, 0.01, peck_width).settlement
    surface_x = np.linspace(-60, 60, 2401)
    rows = []
    points, widths = {}, {}
    for name, soil in SOILS.items():
        stage = fem.run(case(soil))["dig"]
        summary = stage.summary["tunnels"]["tunnel"]
        settlement = -stage.sample(np.column_stack([surface_x, 0 * surface_x]))["displacement"][:, 1]
        volume_loss = settlement.mean() * 120 / (9 * np.pi)  # the trough's area over the tunnel's
        widths[name] = summary["trough_width"]
        rows += [
            Row(f"{name}: volume loss, from the area of the trough", 0.01, [volume_loss], BOUNDED, 0.01),
            Row(f"{name}: greatest settlement, mm", peck[0], [1e3 * summary["max_surface_settlement"]], APPROXIMATION),
            Row(f"{name}: width of the trough, m", peck_width, [widths[name]], APPROXIMATION),
        ]
        points[name] = surface_x[1200:2001:25], 1e3 * settlement[1200:2001:25]  # from x = 0 to 40 m
    is_narrowed = widths["Hardening Soil"] > widths["small-strain stiffness"] > peck_width
    return Comparison(
        "The trough under three soil models",
        "Peck (1969) with K = 0.35. The soil is assumed",
        rows,
        "Peck's curve is a fit to field records, and all three FE troughs have the same area as it. Every FE trough "
        "is wider and shallower, as is usual for continuum models, so check Peck's curve too where the slope under a "
        "building matters. Hardening Soil spreads its shear strain widely, while Mohr-Coulomb reaches the same "
        "volume loss by yielding close to the tunnel. Small-strain stiffness holds back the distant ground, which "
        "narrows the trough again.",
        Curves("x, m", "settlement, mm", {"Peck": (x, peck)}, points),
        {"small-strain stiffness narrows the trough, but not to Peck's width": is_narrowed},
    )
