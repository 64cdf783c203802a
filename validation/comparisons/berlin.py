"""An anchored diaphragm wall in Berlin sand, 17 m deep, at default settings."""

import fem
from validation.models import OWN_CASES
from validation.rows import APPROXIMATION, BOUNDED, Comparison, Curves, KnownMiss, Row

DEFLECTION, MOMENTS, ANCHORS = 34.0, (856.0, 468.0), (765.0, 1020.0, 1003.0)  # mm, kNm/m each way, and kN
_IN_THE_GROUND = KnownMiss("the cause is not known. The two programs differ in their wall elements and contacts.", 0.2)


def rows_of(name: str, label: str, kind: str) -> tuple[list[Row], fem.StageResult]:
    stage = fem.run(fem.load_case(OWN_CASES / "projects" / f"{name}.toml"))["dig 4"]
    moment = stage.tables["plates"]["moment [kNm/m]"]
    greater, lesser = sorted([moment.max(), -moment.min()], reverse=True)
    deflection = 1e3 * stage.summary["plates"]["wall"]["max_deflection"]
    rows = [
        Row(f"{label}: deflection, mm", DEFLECTION, [deflection], kind, 0.05),
        Row(f"{label}: greatest moment", MOMENTS[0], [greater], kind, 0.05),
        Row(f"{label}: greatest moment the other way", MOMENTS[1], [lesser], kind, 0.05, known=_IN_THE_GROUND),
    ]
    forces = (stage.summary["anchors"][f"row {number}"]["force_in_one"] for number in (1, 2, 3))
    rows += [
        Row(f"{label}: anchor {number}", printed, [force], kind, 0.03)
        for number, (printed, force) in enumerate(zip(ANCHORS, forces, strict=True), 1)
    ]
    return rows, stage


def compare() -> Comparison:
    converted, stage = rows_of("berlin-converted", "moduli converted", BOUNDED)
    table = stage.tables["plates"]
    return Comparison(
        "The Berlin wall",
        "ZSoil's example of this benchmark, read from a plot; second-hand",
        converted + rows_of("berlin", "moduli as printed", APPROXIMATION)[0],
        "ZSoil scales the stiffness by the mean stress, and this model by the least one. The converted moduli give the "
        "same stiffness at rest.",
        Curves("depth, m", "moment, kNm/m", {"FE": (table["distance [m]"], table["moment [kNm/m]"])}, {}),
    )
