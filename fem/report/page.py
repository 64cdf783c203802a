"""Assembling the report of a run: its hand checks, tables, pictures and the page report.html that shows them all.

The page is self-contained: its pictures and scripts are embedded. The template report.html holds its layout and words.
"""

from dataclasses import asdict
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

from fem.arrays import Table
from fem.audit import audit_line
from fem.case.armour import DesignStep
from fem.case.symmetry import symmetry_warnings
from fem.checks import HandCheck, checks_of, curves_of
from fem.checks.context import CheckContext, Curve, check_contexts
from fem.checks.readings import forecasts
from fem.checks.slopes import slope_circles
from fem.declarations import declared
from fem.errors import InputError
from fem.isolation import Child
from fem.report.governing import GoverningResult, governing_results
from fem.report.headlines import headlines
from fem.report.inputs import input_tables
from fem.report.sheets import DesignSheet, berm_top, build_sheets
from fem.report.templates import render_template
from fem.results import Results, StageResult
from fem.results.envelopes import plate_envelopes
from fem.results.folder import Folder
from fem.results.store import stage_folder
from fem.results.summary import LIMIT_STAGE_TYPES
from fem.results.tables import from_rows, to_csv

if TYPE_CHECKING:
    from fem.plot.canvas import Picture
    from fem.report.explorer import Explorer

_STRESS_DECIMALS, _OTHER_DECIMALS = 3, 7  # to which a probe's values are rounded, so that numerical noise shows as 0


class Report(NamedTuple):
    """What `publish` has written, so that the console can print the same."""

    path: Path  # of report.html
    governing: list[GoverningResult]
    sheets: list[DesignSheet]
    picture_count: int
    warnings: list[str]  # about the report itself; the results hold those about the input and the stages


class _Graphics(NamedTuple):
    """The pictures and the field explorer of a report."""

    pictures: list["Picture"]  # of the run and of its stages
    sheet_pictures: list["Picture"]  # one for each design sheet
    explorer: "Explorer | None"
    warnings: list[str]  # why the contour plots are missing, if they are


class _ProbeTable(NamedTuple):
    """The values at a stage's probes."""

    columns: list[tuple[str, str, str]]  # the key, the label and the unit of each
    rows: dict[str, list[float | None]]  # by probe; None where a probe is outside the ground


def _hand_checks_table(checks: list[HandCheck]) -> Table:
    """Return the columns of hand_checks.csv: the fields of each check, and its relative difference."""
    rows = [asdict(check) | {"difference": check.difference, "broken": "; ".join(check.broken)} for check in checks]
    headings = list(rows[0]) if rows else []
    return from_rows(headings, [tuple(row.values()) for row in rows])


def _hand_curves_table(curves_by_stage: dict[str, list[Curve]]) -> Table:
    """Return the columns of hand_curves.csv, with a row for each point of each formula's curve."""
    rows = []
    for stage, curves in curves_by_stage.items():
        for curve in curves:
            for position, value in zip(curve.along.tolist(), curve.values.tolist(), strict=True):
                rows.append((stage, curve.table, curve.name, curve.column, curve.label, position, value))
    return from_rows(("stage", "table", "name", "column", "formula", "along", "value"), rows)


def _protection_table(sheets: list[DesignSheet]) -> Table:
    """Return the columns of protection.csv, with a row for each step of each design sheet."""
    rows = []
    for sheet in sheets:
        for heading, steps in sheet.parts.items():
            rows += [(sheet.name, heading, *step) for step in steps]
    return from_rows(("protection", "part", *DesignStep._fields), rows)


def _probe_table(stage: StageResult) -> _ProbeTable | None:
    """Return a stage's table of probes, or None if it has none. A search for failure has no values of its own."""
    if not stage.probes or stage.type in LIMIT_STAGE_TYPES:
        return None
    keys = dict.fromkeys(key for values in stage.probes.values() for key in values)
    columns = [(key, declared("probes", key).label, declared("probes", key).unit) for key in keys]
    rows: dict[str, list[float | None]] = {}
    for probe, values in stage.probes.items():
        rows[probe] = []
        for key, _, unit in columns:
            decimals = _STRESS_DECIMALS if unit == "kPa" else _OTHER_DECIMALS
            rows[probe].append(None if values.get(key) is None else round(values[key], decimals))
    return _ProbeTable(columns, rows)


def _stages_by_warning(results: Results) -> dict[str, list[str]]:
    """Return the names of the stages that give each warning, so that the report shows a repeated warning once."""
    stages: dict[str, list[str]] = {}
    for stage in results.everything:
        for warning in dict.fromkeys(stage.warnings):
            stages.setdefault(warning, []).append(stage.name)
    return stages


def _draw_graphics(
    results: Results,
    contexts: list[CheckContext],
    curves: dict[str, list[Curve]],
    sheets: list[DesignSheet],
    renderer: Child,
) -> _Graphics:
    """Return the pictures and the explorer. The explorer is packed while the renderer draws the contour plots."""
    from fem.plot.protection import protection_picture
    from fem.plot.run_pictures import HandOverlays, start_pictures
    from fem.report.explorer import build_explorer

    circles = {context.stage.name: slope_circles(context) for context in contexts}
    collect_pictures = start_pictures(results, HandOverlays(circles, curves, forecasts(results)), renderer)
    explorer = build_explorer(results)
    sheet_pictures = [
        protection_picture(sheet.name, sheet.design, berm_top(sheet), sheet.slopes, number)
        for number, sheet in enumerate(sheets, 1)
    ]
    pictures, warnings = collect_pictures()
    return _Graphics(pictures, sheet_pictures, explorer, warnings)


def _write_pictures(folder: Folder, results: Results, pictures: list["Picture"]) -> None:
    """Write each stage's pictures into that stage's subfolder, and those of the whole run into the folder itself."""
    first_number = 0 if results.case.has_ground else 1  # number 0 belongs to the geostatic state
    subfolders = {
        id(stage): stage_folder(number, stage.name) + "/"
        for number, stage in enumerate(results.everything, first_number)
    }
    for picture in pictures:
        folder.write(subfolders.get(id(picture.stage), "") + picture.name, picture.data)


def publish(results: Results, out: str | PathLike[str] | None, renderer: Child | None) -> Report:
    """Write report.html, the tables of hand checks and the pictures into `out`, or else into the results' folder.

    `renderer` is the child process that draws contour plots. Without it, the report has no pictures and no explorer.
    """
    path = out or results.folder
    if path is None:
        raise InputError("these results were not saved in a folder. Give `out`, the folder for the report.")
    folder = Folder(path)
    contexts = check_contexts(results)
    checks = checks_of(contexts)
    curves = curves_of(contexts)
    sheets = build_sheets(results, contexts)
    tables = {
        "hand_checks.csv": _hand_checks_table(checks),
        "hand_curves.csv": _hand_curves_table(curves),
        "protection.csv": _protection_table(sheets),
        "plate_envelopes.csv": plate_envelopes(results),
    }
    for name, table in tables.items():
        if table:
            folder.write(name, to_csv(table))

    graphics = _draw_graphics(results, contexts, curves, sheets, renderer) if renderer else _Graphics([], [], None, [])
    all_pictures = graphics.pictures + graphics.sheet_pictures
    _write_pictures(folder, results, all_pictures)

    governing = governing_results(results, checks)
    has_error_bars = any(result.bar is not None for result in governing)
    warnings = list(graphics.warnings)
    if has_error_bars:
        warnings += symmetry_warnings(results.case)
    html = render_template(
        "report.html",
        results=results,
        written_stages={stage.name for stage in results.case.stages},
        general_warnings=results.warnings + warnings,
        stages_by_warning=_stages_by_warning(results),
        governing=governing,
        has_error_bars=has_error_bars,
        audit=audit_line(results),
        sheets=sheets,
        sheet_pictures=graphics.sheet_pictures,
        explorer=graphics.explorer,
        valid_checks=[check for check in checks if check.applies and not check.broken],
        doubtful_checks=[check for check in checks if check.broken or not check.applies],
        inputs=list(input_tables(results.case)),
        headlines=headlines,
        probe_table=_probe_table,
        pictures_of=lambda stage: [picture for picture in graphics.pictures if picture.stage is stage],
    )
    return Report(folder.write("report.html", html), governing, sheets, len(all_pictures), warnings)
