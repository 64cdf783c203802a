"""The self-contained report."""

import base64
from dataclasses import asdict
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

import numpy as np
from jinja2 import Environment, PackageLoader, StrictUndefined

from fem.audit import audit_line
from fem.case.armour import Step
from fem.case.symmetry import axis_caveat
from fem.checks import HandCheck, checks_of, curves_of
from fem.checks.context import Curve, check_contexts
from fem.checks.readings import forecasts
from fem.checks.slopes import slope_circles
from fem.declarations import declared
from fem.errors import InputError
from fem.isolation import Child
from fem.report.governing import GoverningResult, answers
from fem.report.headlines import headlines
from fem.report.inputs import inputs
from fem.report.sheets import DesignSheet, sheets_of
from fem.results import Results
from fem.results.envelopes import plate_envelopes
from fem.results.folder import Folder
from fem.results.store import stage_folder
from fem.results.tables import from_rows, to_csv

if TYPE_CHECKING:
    from fem.plot.canvas import Picture


class Report(NamedTuple):
    path: Path
    checks: list[HandCheck]
    answers: list[GoverningResult]
    pictures: int
    notes: list[str]
    sheets: list[DesignSheet]


def figure(value: float | None) -> str:
    """Four significant digits, and no more than are meant."""
    if value is None:
        return "\u2013"
    if not np.isfinite(value):
        return "no limit"
    return "0" if abs(value) < 1e-13 else f"{value:.0f}" if 1e3 <= abs(value) < 1e9 else f"{value:.4g}"


def page(template: str, **values: object) -> str:
    pages = Environment(
        loader=PackageLoader("fem.report", "."), autoescape=True, undefined=StrictUndefined, trim_blocks=True
    )
    pages.filters |= {
        "figure": figure,
        "embedded": lambda p: f"data:image/{p.name[-3:]};base64,{base64.b64encode(p.data).decode()}",
    }
    return pages.get_template(template).render(**values)


def _write_tables(
    folder: Folder, results: Results, checks: list[HandCheck], curves: dict[str, list[Curve]], sheets: list[DesignSheet]
) -> None:
    rows = [asdict(check) | {"difference": check.difference, "broken": "; ".join(check.broken)} for check in checks]
    steps = [(sheet.name, title, *step) for sheet in sheets for title, steps in sheet.parts.items() for step in steps]
    points = [
        (stage, *curve[:4], *point)
        for stage, found in curves.items()
        for curve in found
        for point in zip(curve.along.tolist(), curve.values.tolist(), strict=True)
    ]
    tables = {
        "hand_checks.csv": from_rows(rows[0] if rows else (), [tuple(row.values()) for row in rows]),
        "hand_curves.csv": from_rows(("stage", "table", "name", "column", "formula", "along", "value"), points),
        "protection.csv": from_rows(("protection", "part", *Step._fields), steps),
        "plate_envelopes.csv": plate_envelopes(results),
    }
    for name in (name for name, table in tables.items() if table):
        folder.write(name, to_csv(tables[name]))


def _write_pictures(folder: Folder, results: Results, drawn: list["Picture"]) -> None:
    places = {
        id(stage): stage_folder(number + (not results.case.has_ground), stage.name) + "/"
        for number, stage in enumerate(results.everything)
    }
    for picture in drawn:
        folder.write(places.get(id(picture.stage), "") + picture.name, picture.data)


def publish(results: Results, out: str | PathLike[str] | None, renderer: Child | None) -> Report:
    """Without a renderer there are no pictures."""
    if (path := out or results.folder) is None:
        raise InputError("these results are in no folder. Say where the report should go.")
    folder, found = Folder(path), check_contexts(results)
    checks, curves, sheets = checks_of(found), curves_of(found), sheets_of(results, found)
    _write_tables(folder, results, checks, curves, sheets)
    drawn: list[Picture] = []
    notes: list[str] = []
    explored = None
    if renderer:
        from fem.plot.gallery import HandMarks, pictures
        from fem.plot.levels import levels
        from fem.report.explorer import explorer

        circles = {context.stage.name: slope_circles(context) for context in found}
        collect = pictures(results, HandMarks(circles, curves, forecasts(results)), renderer)
        explored, designs = explorer(results), [levels(sheet, number) for number, sheet in enumerate(sheets, 1)]
        drawn, notes = collect()
        _write_pictures(folder, results, drawn := drawn + designs)
    governing = answers(results, checks)
    if any(answer.bar is not None for answer in governing):
        notes += axis_caveat(results.case)
    written = {stage.name for stage in results.case.stages}
    html = page(
        "report.html",
        results=results,
        stages=results.everything,
        written=written,
        answers=governing,
        checks=checks,
        audit=audit_line(results),
        sheets=sheets,
        notes=notes,
        explorer=explored,
        inputs=list(inputs(results.case)),
        headlines=headlines,
        probe_unit=lambda key: declared("probes", key).unit,
        pictures=lambda stage: [picture for picture in drawn if picture.stage is stage],
    )
    return Report(folder.write("report.html", html), checks, governing, len(drawn), notes, sheets)
