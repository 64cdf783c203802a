"""An anchored diaphragm wall round a pit 17 m deep in Berlin sand, compared with ZSoil's results for this benchmark.

The case runs at default settings, once with ZSoil's moduli as printed, and once with them converted to this model's law
of stiffness.
"""

import numpy as np

import fem
from validation.models import OWN_CASES
from validation.rows import APPROXIMATION, BOUNDED, Comparison, Curves, KnownMiss, Row

# ZSoil's results. The deflection and the anchors' forces are those after the last excavation.
DEFLECTION = 34.0  # mm
MOMENTS = (856.0, 468.0)  # kNm/m: the greatest of each sign in any stage
ANCHORS = (765.0, 1020.0, 1003.0)  # kN in one anchor of each row
_OPPOSITE_MOMENT_MISS = KnownMiss(
    "the cause is not known. The two programs differ in their wall elements and contacts.", 0.2
)


def run_and_compare(name: str, label: str, kind: str) -> tuple[list[Row], fem.StageResult]:
    """Run the case file `name`, and return its rows of the given `kind`, and its last excavation stage."""
    results = fem.run(fem.load_case(OWN_CASES / "projects" / f"{name}.toml"))
    stage = results["dig 4"]
    moment = np.concatenate([each.tables["plates"]["moment [kNm/m]"] for each in results.values()])
    greater, lesser = sorted([moment.max(), -moment.min()], reverse=True)
    deflection = 1e3 * stage.summary["plates"]["wall"]["max_deflection"]
    rows = [
        Row(f"{label}: wall deflection, mm", DEFLECTION, [deflection], kind, 0.05),
        Row(f"{label}: greatest moment in any stage, kNm/m", MOMENTS[0], [greater], kind, 0.05),
        Row(
            f"{label}: greatest moment of the opposite sign, kNm/m",
            MOMENTS[1],
            [lesser],
            kind,
            0.05,
            known=_OPPOSITE_MOMENT_MISS,
        ),
    ]
    forces = (stage.summary["anchors"][f"row {number}"]["force_in_one"] for number in (1, 2, 3))
    rows += [
        Row(f"{label}: force in one anchor of row {number}, kN", printed, [force], kind, 0.03)
        for number, (printed, force) in enumerate(zip(ANCHORS, forces, strict=True), 1)
    ]
    return rows, stage


def compare() -> Comparison:
    converted, stage = run_and_compare("berlin-converted", "moduli converted", BOUNDED)
    as_printed, _ = run_and_compare("berlin", "moduli as printed", APPROXIMATION)
    table = stage.tables["plates"]
    return Comparison(
        "The Berlin wall",
        "ZSoil's example of this benchmark, read from a plot; second-hand",
        converted + as_printed,
        "ZSoil scales the stiffness by the mean stress, while this model uses the minor principal stress. The "
        "converted moduli give the same stiffness as ZSoil's under the stresses at rest.",
        Curves(
            "depth, m",
            "moment after the last excavation, kNm/m",
            {"FE": (table["distance [m]"], table["moment [kNm/m]"])},
            {},
        ),
    )
