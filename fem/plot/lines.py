"""Results along the case's lines and down its plates, stage by stage, with the formulas' curves."""

from collections.abc import Iterator
from typing import TYPE_CHECKING

import numpy as np

from fem.arrays import Table
from fem.plot.canvas import Picture
from fem.plot.marks import positions
from fem.plot.profiles import FORMULA_STYLES, Panels, Series, in_order, profiles, thinned, varying
from fem.results import Results, StageResult
from fem.results.envelopes import plate_envelopes
from fem.results.lines import RISE, stress_rise
from fem.results.result import rows_where
from fem.results.summary import LIMITS

if TYPE_CHECKING:
    from fem.checks.context import Curve

Curves = dict[str, list["Curve"]]  # by stage
ByStage = dict[str, Table]


def by_stage(stages: list[StageResult], title: str, key: str) -> dict[str, ByStage]:
    """The rows of a table, by the name in its `key` column."""
    found: dict[str, ByStage] = {}
    for stage in (stage for stage in stages if title in stage.tables and stage.type not in LIMITS):
        for name in dict.fromkeys(stage.tables[title][key].tolist()):
            found.setdefault(name, {})[stage.name] = rows_where(stage.tables[title], key, name)
    return found


def abscissa(rows: Table) -> str:
    """The column that a line is best drawn against."""
    steps = np.diff(positions(rows), axis=0)
    steep = np.ptp(rows["y [m]"]) > np.ptp(rows["x [m]"])
    monotonic = (steps[:, int(steep)] >= -1e-9).all() or (steps[:, int(steep)] <= 1e-9).all()
    return ("x [m]", "y [m]")[int(steep)] if monotonic else "distance [m]"


def _panels(title: str, name: str, stages: ByStage, columns: list[str], curves: Curves, along: str) -> Panels:
    names = [list(stages)[i] for i in thinned(len(stages))]
    panels: Panels = {}
    for column in columns:
        panels[column] = [
            Series(stage, stages[stage][along], stages[stage][column], colour)
            for stage, colour in zip(names, in_order(len(names)), strict=True)
        ]
        formulas = {
            stage: own
            for stage in names
            if (own := [c for c in curves.get(stage, ()) if (c.table, c.name, c.column) == (title, name, column)])
        }
        for stage in list(formulas)[-1:]:
            rows = stages[stage]
            for curve, style in zip(formulas[stage], FORMULA_STYLES, strict=False):
                at = np.interp(curve.along, rows["distance [m]"], rows[along])
                panels[column].append(Series(f"{curve.label} ({stage})", at, curve.values, "#d62728", style))
    return panels


def line_pictures(results: Results, stages: list[StageResult], curves: Curves) -> Iterator[Picture]:
    for number, (name, found) in enumerate(by_stage(stages, "lines", "line").items(), 1):
        along, columns = abscissa(next(iter(found.values()))), ["settlement [m]", "ux [m]"]
        own = next((line for line in results.case.lines if line.name == name), None)
        if not own:  # the trough alone, which an earthquake would dwarf
            found = {stage: rows for stage, rows in found.items() if "free_field" not in results[stage].summary}
        if own and (own.x, own.y, own.points) != (None, None, None) and results.geostatic:
            found = {stage: rows | {RISE: stress_rise(results.geostatic, rows)} for stage, rows in found.items()}
            columns += ["syy [kPa]", RISE, "p_excess [kPa]"]
        if panels := varying(_panels("lines", name, found, columns, curves, along)):
            caption = f"Along the line {name}. Settlement counts from the first opening, if there is one"
            yield Picture(None, f"line-{number}.png", caption, profiles(name, along, panels, along == "y [m]"))


def _both_faces(panels: Panels, what: str) -> list[Series]:
    left = [series._replace(values=-series.values) for series in panels[f"left {what} [kPa]"]]
    return left + panels[f"right {what} [kPa]"]


def plate_pictures(results: Results, stages: list[StageResult], curves: Curves) -> Iterator[Picture]:
    envelopes = plate_envelopes(results)
    forces = ["deflection [m]", "moment [kNm/m]", "shear [kN/m]", "thrust [kN/m]"]
    pressures = [f"{hand} {what} [kPa]" for hand in ("left", "right") for what in ("earth pressure", "water")]
    for number, (name, found) in enumerate(by_stage(stages, "plates", "plate").items(), 1):
        along, extremes = abscissa(next(iter(found.values()))), rows_where(envelopes, "plate", name)
        panels = _panels("plates", name, found, forces + pressures, curves, along)
        shown = {
            column: [
                Series(
                    "envelope",
                    extremes[along],
                    np.array([extremes[f"{b} {column}"] for b in ("least", "greatest")]),
                    "#888888",
                ),
                *panels[column],
            ]
            for column in forces
        } | {f"{what} [kPa]": _both_faces(panels, what) for what in ("earth pressure", "water")}
        caption = (
            f"{name}, by stage. Facing along the plate, deflection is positive to the left, and moment with that face "
            "in tension. Pressures on that face are drawn as negative"
        )
        if shown := varying(shown):
            yield Picture(None, f"plate-{number}.png", caption, profiles(name, along, shown, along == "y [m]"))
