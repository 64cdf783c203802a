"""Layered, wet, reinforced and shaken slopes at default settings, compared with published factors of safety.

Each slope is a file in validation/cases/slopes, which names its source.
"""

import fem
from validation.models import OWN_CASES
from validation.rows import BOUNDED, Comparison, KnownMiss, Row, parity_plot

# By file: the published factor of safety, the program or method that gave it, and the cause if FE misses it.
SLOPES = {
    "fk_dry": (1.98, "RS2", ""),
    "gl6_dry": (2.4, "FE", ""),
    "acads3a": (1.26, "RS2", ""),
    "acads1d": (
        0.97,
        "RS2",
        "without dilation, the face slips and then sticks again over a range of factors, and here a slope counts as "
        "stable only if it comes fully to rest. xslope publishes 0.958.",
    ),
    "talbingo": (1.672, "xslope", ""),
    "gl3_06": (1.4, "FE, from a graph", ""),
    "tandjiria_sand": (1.22, "RS2", ""),
    "low1989": (
        1.41,
        "RS2",
        "the slip runs along the top of a much stronger layer, where the default elements are too thick. "
        "`refine = 2` gives 1.44, and Low's own value is 1.45.",
    ),
    "dw724_dam": (
        1.52,
        "RS2",
        "the slip runs along the rigid base, and depends on the mesh there. xslope publishes 1.590.",
    ),
    "loukidis_seismic": (
        1.0,
        "Spencer",
        "methods of slices imply associated flow, for which FE gives 1.01. Under a large seismic force, the dilation "
        "matters more.",
    ),
    "nailed_wall": (
        0.98,
        "RS2",
        "the inputs are incomplete: the nails' bond limit and the tension crack are left out.",
    ),
    "dw_geogrid": (
        1.62,
        "Spencer, deep",
        "the inputs are incomplete: the sheets here cannot pull out. Their strength is not reduced either.",
    ),
    "morgenstern_dd": (
        1.2,
        "chart",
        "the chart assumes the pore pressures, with B = 1, and implies associated flow. Here they come from an "
        "undrained stage, in which the slope nearly fails.",
    ),
}


# The relative error beyond which each known miss fails the run.
BOUNDS = {
    "acads1d": 0.045,
    "low1989": 0.065,
    "dw724_dam": 0.05,
    "loukidis_seismic": 0.08,
    "nailed_wall": 0.08,
    "dw_geogrid": 0.16,
    "morgenstern_dd": 0.1,
}


def compare() -> Comparison:
    rows = []
    for name, (published, source, cause) in SLOPES.items():
        case = fem.load_case(OWN_CASES / "slopes" / f"{name}.toml")
        summary = fem.run(case)["safety"].summary
        factor = summary["factor_of_safety_deep"] if "deep" in source else summary["factor_of_safety"]
        known = KnownMiss(cause, BOUNDS[name]) if cause else None
        rows.append(Row(f"{case.title}: factor of safety ({source})", published, [factor], BOUNDED, 0.03, known=known))
    return Comparison(
        "Harder published slopes",
        "second-hand, from xslope's verification pages; each file in validation/cases/slopes names its source",
        rows,
        curves=parity_plot("factor of safety", rows),
    )
