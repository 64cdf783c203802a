"""The starter case of a propped sheet pile, dug in three steps, compared with published deflections and forces.

The reference is a test of Deltares's Kratos, which took its values from another program.
"""

from collections.abc import Mapping, Sequence

import fem
from validation.models import CASES
from validation.rows import BOUNDED, Comparison, Curves, KnownMiss, Row

# By stage: the greatest deflection in mm, the greatest moment in kNm/m, and the prop's force in kN/m.
PRINTED = {
    "wall": (9.4, 31.4, None),
    "dig to 2 m": (81.7, 41.7, None),
    "dig to 5 m": (81.3, 101.7, 77.8),
    "dig to 8 m": (107.3, 339.0, 142.2),
}


def peaks(stage: fem.StageResult) -> tuple[float, float, float]:
    """Return the wall's greatest deflection (mm) and moment (kNm/m), and the prop's force (kN/m), or 0 with no prop."""
    wall = stage.summary["plates"]["wall"]
    props = stage.summary.get("props", {})
    prop_force = props["strut"]["force"] if props else 0.0
    return 1e3 * wall["max_deflection"], wall["max_moment"], prop_force


def wall_rows(printed: Mapping[str, Sequence[float | None]], runs: list[fem.Results]) -> list[Row]:
    """Return a row for each published value, from runs on ever finer meshes. `printed` is laid out like `PRINTED`."""
    quantities = ("greatest deflection, mm", "greatest moment, kNm/m", "prop force, kN/m")
    rows = []
    for stage, references in printed.items():
        for i, (quantity, reference) in enumerate(zip(quantities, references, strict=True)):
            if reference:
                values = [peaks(run[stage])[i] for run in runs]
                rows.append(Row(f"{stage}: {quantity}", reference, values, BOUNDED, 0.03))
    return rows


def compare() -> Comparison:
    case = fem.load_case(CASES / "sheet-pile.toml")
    runs = [fem.run(case.replace({"mesh.refinement": refinement})) for refinement in (0.5, 1)]
    last = runs[-1]["dig to 8 m"].tables["plates"]
    toe = [-1e3 * run["dig to 8 m"].tables["plates"]["ux [m]"][-1] for run in runs]
    cause = (
        "the toe bears on the soil at one point, where the stress is singular, so its movement grows as the mesh is "
        "refined. The reference has elements of about 0.5 m there, as the coarser run does."
    )
    rows = [
        *wall_rows(PRINTED, runs),
        Row("dig to 8 m: the toe's deflection, mm", 17.4, toe, BOUNDED, 1 / 17.4, known=KnownMiss(cause, 0.18)),
    ]
    return Comparison(
        "A propped sheet pile (CROW)",
        "the tables of a test of Deltares's Kratos, from a comparison code; second-hand",
        rows,
        curves=Curves(
            "depth, m",
            "deflection, mm",
            {"FE": (last["distance [m]"], -1e3 * last["ux [m]"])},
            {"printed": ([0, 5.5, 13], [72.0, 107.3, 17.4])},
        ),
    )
