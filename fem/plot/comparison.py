"""The pictures of `stratafem compare`: the same curve from several runs, drawn on the same axes.

Curves are matched by the name of their stage, of their table, and of their probe, line, plate or tunnel.
"""

from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from fem.arrays import Table
from fem.plot.canvas import Picture, escaped
from fem.plot.lines import position_column
from fem.plot.profiles import Panels, Series, draw_profiles, nonzero_panels
from fem.plot.run_pictures import featured_stages
from fem.results import Results
from fem.results.lines import SURFACE_LINE
from fem.results.readings import time_history
from fem.results.result import rows_where
from fem.results.summary import LIMIT_STAGE_TYPES


class _Layout(NamedTuple):
    """How one kind of results table is drawn."""

    subject: str  # for the title; {name} stands for the probe, line, plate or tunnel
    name_column: str  # the column that tells the table's curves apart; empty if it holds only one
    position: str  # the column that results are drawn against; empty to choose x, y or the distance along a line
    columns: tuple[str, ...]  # one for each panel


class _CurveKey(NamedTuple):
    """What a curve must have in common with another run's to be drawn with it."""

    stage: str
    table: str
    name: str  # of the probe, line, plate or tunnel; empty if the table has one curve, or for an input motion


_FORCES = ("moment [kNm/m]", "shear [kN/m]", "thrust [kN/m]")
_LAYOUTS = {
    "history": _Layout(
        'Consolidation at the probe "{name}"', "probe", "time [day]", ("uy [m]", "ux [m]", "p_excess [kPa]")
    ),
    "lines": _Layout(
        'Results along the line "{name}"', "line", "", ("settlement [m]", "ux [m]", "syy [kPa]", "p_excess [kPa]")
    ),
    "plates": _Layout('Deflection and forces of "{name}"', "plate", "", ("deflection [m]", *_FORCES)),
    "linings": _Layout('Forces in the lining of "{name}"', "tunnel", "angle [deg]", _FORCES),
    "reaction": _Layout("Reaction curve of the {name}", "curve", "closure [m]", ("pressure [kPa]",)),
    "curve": _Layout("The search for failure", "", "displacement [m]", ("factor",)),
    "site": _Layout(
        "Site response with depth",
        "",
        "y [m]",
        ("peak strain", "G/Gmax", "damping", "peak acceleration at the top [g]"),
    ),
    "motion": _Layout('Time history at the probe "{name}"', "probe", "time [s]", ("acceleration [g]", "ux [m]")),
    "spectra": _Layout('Response spectrum at "{name}"', "probe", "period [s]", ("acceleration [g]",)),
    "tube": _Layout(
        "Displacement and forces along the tunnel",
        "",
        "x [m]",
        ("across [m]", "moment [kNm]", "shear [kN]", "axial force [kN]"),
    ),
}
_RUN_STYLES = ("-", "--", "-.", ":")  # so that two curves that coincide can both be seen


def _comparable_tables(results: Results) -> Iterator[tuple[str, str, Table]]:
    """Yield the stage's name, the table's name and the table, for each table of a run that can be compared."""
    yield "all stages", "history", time_history(results)  # the consolidation stages, joined in time
    for stage in featured_stages(results):
        if stage is results.failed:
            continue
        for table_name, table in stage.tables.items():
            # Apart from its own curve, a search for failure repeats the tables of the stage before.
            is_repeat = stage.type in LIMIT_STAGE_TYPES and table_name != "curve"
            if table_name in _LAYOUTS and table_name != "history" and not is_repeat:
                yield stage.name, table_name, table


def _curves_of_run(results: Results) -> dict[_CurveKey, Table]:
    """Return the rows of each curve of a run."""
    curves = {}
    for stage, table_name, table in _comparable_tables(results):
        if not table:
            continue
        name_column = _LAYOUTS[table_name].name_column
        if name_column:
            for name in dict.fromkeys(table[name_column].tolist()):
                curves[_CurveKey(stage, table_name, name)] = rows_where(table, name_column, name)
        else:
            curves[_CurveKey(stage, table_name, "")] = table
    return curves


def _series_of_run(run_name: str, run_index: int, rows: Table, position: str, column: str) -> list[Series]:
    """Return what one run adds to the panel of `column`: its values, or both bounds of a time history's envelope."""
    columns = [name for name in (f"least {column}", f"greatest {column}") if name in rows]
    if not columns and column in rows:
        columns = [column]
    # A lining's forces are drawn as points, because two of its members may lie at the same angle.
    style = "." if position == "angle [deg]" else _RUN_STYLES[run_index % len(_RUN_STYLES)]
    return [Series(run_name, rows[position], np.asarray(rows[name], float), f"C{run_index}", style) for name in columns]


def _title(key: _CurveKey, escape: Callable[[str], str]) -> str:
    """Return the words that say what a curve is, and in which stage. `escape` is applied to the user's names."""
    subject = _LAYOUTS[key.table].subject.format(name=escape(key.name))
    if key.table == "history":  # this table runs through all the consolidation stages
        return subject
    if key.table == "spectra" and not key.name:
        subject = "Response spectrum of the input motion"
    return f'{subject}, in the stage "{escape(key.stage)}"'


def comparison_pictures(runs: dict[str, Results]) -> Iterator[Picture]:
    """Yield a picture of each curve that two or more of the runs have. `runs` holds their results by name."""
    curves_by_run = {run_name: _curves_of_run(results) for run_name, results in runs.items()}
    keys = dict.fromkeys(key for curves in curves_by_run.values() for key in curves)
    number = 0
    for key in keys:
        rows_by_run = {run_name: curves[key] for run_name, curves in curves_by_run.items() if key in curves}
        if len(rows_by_run) < 2:
            continue
        layout = _LAYOUTS[key.table]
        position = layout.position or position_column(next(iter(rows_by_run.values())))
        columns = list(layout.columns)
        if (key.table, key.name) == ("lines", SURFACE_LINE):
            columns = [column for column in columns if "kPa" not in column]  # stresses at the surface say nothing
        panels: Panels = {column: [] for column in columns}
        for run_index, run_name in enumerate(runs):
            if run_name in rows_by_run:
                for column in columns:
                    panels[column] += _series_of_run(run_name, run_index, rows_by_run[run_name], position, column)
        panels = nonzero_panels(panels)
        if not panels:
            continue
        number += 1
        title = _title(key, escaped)
        image = draw_profiles(title, position, panels, position == "y [m]", logarithmic=key.table == "spectra")
        caption = f"{_title(key, str)}, with one colour for each run. The numbers are in the files {key.table}.csv."
        yield Picture(None, f"compare-{number}-{key.table}.png", caption, image)
