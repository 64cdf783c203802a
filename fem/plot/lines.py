"""Profiles of results along the case's `[[lines]]` and along its plates (walls and slabs).

Each picture has one curve for each stage, and the curves of any hand formulas that apply.
"""

from collections.abc import Iterator
from typing import TYPE_CHECKING

import numpy as np

from fem.arrays import Table
from fem.plot.canvas import Picture, escaped
from fem.plot.marks import coordinates
from fem.plot.profiles import Panels, Series, draw_profiles, nonzero_panels, stage_colours
from fem.results import Results, StageResult
from fem.results.envelopes import plate_envelopes
from fem.results.lines import STRESS_RISE_COLUMN, stress_rise
from fem.results.result import rows_where
from fem.results.summary import LIMIT_STAGE_TYPES

if TYPE_CHECKING:
    from fem.checks.context import Curve

HandCurves = dict[str, list["Curve"]]  # the curves of hand formulas, by the name of their stage
RowsByStage = dict[str, Table]  # the rows of one line, plate or lining, by the name of their stage

_MOST_STAGES = 8  # in one picture; more could not be told apart by colour
_FORMULA_COLOUR = "#d62728"
_FORMULA_STYLES = ("--", ":", "-.")
_SAME_PLACE = 1e-9  # m
_PLATE_COLUMNS = ("deflection [m]", "moment [kNm/m]", "shear [kN/m]", "thrust [kN/m]")
_FACE_PRESSURES = ("earth pressure [kPa]", "water [kPa]")  # the table has each for the "left" and the "right" face


def rows_by_name_and_stage(stages: list[StageResult], table_name: str, name_column: str) -> dict[str, RowsByStage]:
    """Return the rows of one table of every stage, by the name in `name_column` and then by stage.

    Searches for failure are left out, because their tables repeat those of the stage before.
    """
    grouped: dict[str, RowsByStage] = {}
    for stage in stages:
        if table_name not in stage.tables or stage.type in LIMIT_STAGE_TYPES:
            continue
        table = stage.tables[table_name]
        for name in dict.fromkeys(table[name_column].tolist()):
            grouped.setdefault(name, {})[stage.name] = rows_where(table, name_column, name)
    return grouped


def position_column(rows: Table) -> str:
    """Return the column against which the results along a line are best drawn.

    That is y for a steep line and x for a flat one, or the distance along the line if it turns back on itself.
    """
    is_steep = np.ptp(rows["y [m]"]) > np.ptp(rows["x [m]"])
    column = "y [m]" if is_steep else "x [m]"
    steps = np.diff(coordinates(rows)[:, 1 if is_steep else 0])
    is_monotonic = (steps >= -_SAME_PLACE).all() or (steps <= _SAME_PLACE).all()
    return column if is_monotonic else "distance [m]"


def _stages_to_draw(names: list[str]) -> list[str]:
    """Return at most `_MOST_STAGES` of the names, evenly spaced, with the first and the last."""
    places = np.linspace(0, len(names) - 1, min(len(names), _MOST_STAGES))
    return [names[index] for index in np.unique(places.round().astype(int))]


def _formula_series(
    curve_key: tuple[str, str, str], rows: RowsByStage, stages: list[str], curves: HandCurves, position: str
) -> list[Series]:
    """Return the hand formulas' curves for one panel, from the last of `stages` that has any.

    `curve_key` is the table, the name of the line or plate, and the column that the panel shows.
    """
    for stage in reversed(stages):
        matching = [curve for curve in curves.get(stage, ()) if (curve.table, curve.name, curve.column) == curve_key]
        if not matching:
            continue
        series = []
        for curve, style in zip(matching, _FORMULA_STYLES, strict=False):
            positions = np.interp(curve.along, rows[stage]["distance [m]"], rows[stage][position])
            series.append(Series(f"by hand: {curve.label} ({stage})", positions, curve.values, _FORMULA_COLOUR, style))
        return series
    return []


def _panels(
    table_name: str, name: str, rows: RowsByStage, columns: list[str], curves: HandCurves, position: str
) -> Panels:
    """Return a panel for each of `columns`, with the stages' curves and the formulas' against the column `position`."""
    stages = _stages_to_draw(list(rows))
    colours = stage_colours(len(stages))
    panels: Panels = {}
    for column in columns:
        panels[column] = [
            Series(stage, rows[stage][position], rows[stage][column], colour)
            for stage, colour in zip(stages, colours, strict=True)
        ]
        panels[column] += _formula_series((table_name, name, column), rows, stages, curves, position)
    return panels


def line_pictures(results: Results, stages: list[StageResult], curves: HandCurves) -> Iterator[Picture]:
    """Yield a picture of the displacements along each line. A line inside the ground also gets its stresses."""
    case_lines = {line.name: line for line in results.case.lines}
    for number, (name, rows) in enumerate(rows_by_name_and_stage(stages, "lines", "line").items(), 1):
        position = position_column(next(iter(rows.values())))
        columns = ["settlement [m]", "ux [m]"]
        line = case_lines.get(name)
        if line is None:
            # This is the surface line that any digging adds. An earthquake's movement would dwarf its trough.
            rows = {stage: table for stage, table in rows.items() if "free_field" not in results[stage].summary}
        elif (line.x, line.y, line.points) != (None, None, None) and results.geostatic:
            rows = {
                stage: table | {STRESS_RISE_COLUMN: stress_rise(results.geostatic, table)}
                for stage, table in rows.items()
            }
            columns += ["syy [kPa]", STRESS_RISE_COLUMN, "p_excess [kPa]"]
        panels = nonzero_panels(_panels("lines", name, rows, columns, curves, position))
        if not panels:
            continue
        title = f'Results along the line "{escaped(name)}"'
        image = draw_profiles(title, position, panels, vertical=position == "y [m]")
        caption = (
            f'Results along the line "{name}", with one colour for each stage. If the case digs a pit or a tunnel, '
            "settlement counts from the start of digging."
        )
        yield Picture(None, f"line-{number}.png", caption, image)


def _plate_panels(name: str, rows: RowsByStage, envelope: Table, curves: HandCurves, position: str) -> Panels:
    """Return one plate's panels: deflection and forces over their envelopes, and the pressures on both faces."""
    pressure_columns = [f"{face} {pressure}" for face in ("left", "right") for pressure in _FACE_PRESSURES]
    by_column = _panels("plates", name, rows, [*_PLATE_COLUMNS, *pressure_columns], curves, position)
    panels: Panels = {}
    for column in _PLATE_COLUMNS:
        extremes = np.array([envelope[f"least {column}"], envelope[f"greatest {column}"]])
        band = Series("envelope of all stages", envelope[position], extremes, "#888888")
        panels[column] = [band, *by_column[column]]
    for pressure in _FACE_PRESSURES:
        left_face = [series._replace(values=-series.values) for series in by_column[f"left {pressure}"]]
        panels[pressure] = left_face + by_column[f"right {pressure}"]
    return nonzero_panels(panels)


def plate_pictures(results: Results, stages: list[StageResult], curves: HandCurves) -> Iterator[Picture]:
    """Yield a picture of the deflection, forces and pressures along each wall or slab."""
    envelopes = plate_envelopes(results)
    for number, (name, rows) in enumerate(rows_by_name_and_stage(stages, "plates", "plate").items(), 1):
        position = position_column(next(iter(rows.values())))
        panels = _plate_panels(name, rows, rows_where(envelopes, "plate", name), curves, position)
        if not panels:
            continue
        title = f'Deflection, forces and pressures along the plate "{escaped(name)}"'
        image = draw_profiles(title, position, panels, vertical=position == "y [m]")
        caption = (
            f'Deflection, forces and pressures along the plate "{name}", with one colour for each stage. Left and '
            "right are as seen from its first point toward its last. Deflection is positive to the left, and a "
            "positive moment puts the left face in tension. Pressures on the left face are drawn as negative."
        )
        yield Picture(None, f"plate-{number}.png", caption, image)
