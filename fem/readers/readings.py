"""Read measured values from a CSV file or a workbook: a site instrument's readings against time, or a laboratory test.

Each column is recognised by its heading, and is converted to the unit in its standard name, such as "uy [m]" or
"time [day]". Strains become fractions.
"""

import datetime
import re
from pathlib import Path
from typing import NamedTuple

import numpy as np

from fem.arrays import Floats, Table
from fem.errors import InputError
from fem.readers.import_report import ImportReport
from fem.readers.sheets import Rows, Sheet, candidate_sheets
from fem.readers.text import has_decimal_comma, may_have_thousands_mark, parse_number

# The size of each accepted unit: in days, in m, in kPa, and as a fraction.
_DAYS = {
    "day": 1.0,
    "d": 1.0,
    "week": 7.0,
    "month": 30.4375,
    "year": 365.25,
    "yr": 365.25,
    "hour": 1 / 24,
    "h": 1 / 24,
    "hr": 1 / 24,
    "min": 1 / 1440,
    "minute": 1 / 1440,
    "s": 1 / 86400,
    "sec": 1 / 86400,
    "second": 1 / 86400,
}
_METRES = {"m": 1.0, "cm": 0.01, "mm": 0.001, "ft": 0.3048, "in": 0.0254}
_KPA = {"kpa": 1.0, "kn/m2": 1.0, "mpa": 1e3, "pa": 1e-3, "bar": 100.0, "psi": 6.894757, "psf": 0.04788026}
_FRACTIONS = {"%": 0.01, "-": 1.0, "": 1.0}

_BLANKS = ("", "-", "\u2013", "n/a", "na", "nan", "#n/a")  # cells that mean "no value"
_ROWS_SEARCHED = 50  # for the row of headings
_DATE = r"(?P<first>\d{1,4})(?P<mark>[-./])(?P<second>\d\d?)(?P=mark)(?P<third>\d{1,4})"
_TIME_OF_DAY = r"(?:[ T](?P<hour>\d\d?):(?P<minute>\d\d)\S*)?"


class _Quantity(NamedTuple):
    """A quantity that a column may hold."""

    heading_pattern: str  # a regular expression for its heading, in lower case and without the unit
    units: dict[str, float]


_Quantities = dict[str, _Quantity]  # by standard name
_Column = list[tuple[int, str]]  # (line number, text) of each cell

_TIME = "time [day]"
_TIME_QUANTITY = _Quantity(r"(elapsed )?(time|t|days?|weeks|months|years|hours)( since .*)?", _DAYS)
_SITE_QUANTITIES = {
    _TIME: _TIME_QUANTITY,
    "date": _Quantity(r"date( ?/? ?time)?|дата", {"": 1.0}),
    "settlement [m]": _Quantity(r"settlement|осадка", _METRES),
    "uy [m]": _Quantity(r"uy|heave|vertical (displacement|movement)", _METRES),
    "ux [m]": _Quantity(r"ux|(horizontal|lateral) (displacement|movement)", _METRES),
    "p_excess [kPa]": _Quantity(r"p excess|excess( pore)?( water)? pressure", _KPA),
    "p [kPa]": _Quantity(r"p|u|pore( water)? pressure|pwp", _KPA),
}
_LABORATORY_QUANTITIES = {
    _TIME: _TIME_QUANTITY,
    "axial strain": _Quantity(r"(axial|vertical) strain|strain", _FRACTIONS),
    "volume strain": _Quantity(r"volum\w* strain", _FRACTIONS),
    "shear strain": _Quantity(r"shear strain", _FRACTIONS),
    "void ratio": _Quantity(r"void ratio|e", _FRACTIONS),
    "vertical stress [kPa]": _Quantity(r"(effective )?(vertical|axial) (effective )?stress|stress|pressure", _KPA),
    "shear stress [kPa]": _Quantity(r"shear stress", _KPA),
    "q [kPa]": _Quantity(r"q|deviator(ic)?( stress)?", _KPA),
    "p [kPa]": _Quantity(r"p|mean( effective)? stress", _KPA),
    "p_excess [kPa]": _Quantity(r"p excess|(excess )?pore( water)? pressure|u", _KPA),
}


class Readings(NamedTuple):
    """A table of measured values, and how its file was read."""

    table: Table  # columns by standard name, with NaN where a row has no value
    report: ImportReport


def read_site_readings(path: Path, start: datetime.date | None, megabytes: float = 500) -> Readings:
    """Return an instrument's readings in order of time.

    Dates become days since `start`. A settlement, which is positive downward, becomes "uy [m]", positive upward.
    """
    needed = '"time (days)" or "date", and "settlement (mm)", "pore pressure (kPa)" or "excess pore pressure (kPa)"'
    table, report = _read_file(path, _SITE_QUANTITIES, start, megabytes, needed)
    if "date" in table:
        table[_TIME] = table.pop("date")
    if "settlement [m]" in table:
        settlement = table.pop("settlement [m]")
        if np.nansum(settlement) < 0 or "uy [m]" in table:
            raise InputError(
                'the settlement is negative, or given twice. Head a value that is positive upward "uy".', file=path
            )
        table["uy [m]"] = -settlement
    if _TIME not in table or len(table) < 2 or np.isnan(table[_TIME]).any():
        raise InputError(f"every row needs {needed}.", file=path)
    order = np.argsort(table[_TIME], kind="stable")
    return Readings({name: values[order] for name, values in table.items()}, report)


def read_lab_readings(path: Path) -> Table:
    """Return the columns of a laboratory test, in the file's order. Strains are fractions, and stresses are in kPa."""
    needed = 'two headings such as "axial strain (%)", "q (kPa)" or "vertical stress (kPa)"'
    table, _ = _read_file(path, _LABORATORY_QUANTITIES, start=None, megabytes=500, needed=needed)
    for name, values in table.items():
        if "strain" in name and np.nanmax(np.abs(values), initial=0) > 1:
            raise InputError(f'the {name} exceeds 1. If it is in per cent, head it "{name} (%)".', file=path)
    return table


def _read_file(
    path: Path, quantities: _Quantities, start: datetime.date | None, megabytes: float, needed: str
) -> Readings:
    """Return the one table of readings in a file. `needed` lists the headings to suggest if none is found."""
    try:
        for sheets in candidate_sheets(path, "latin-1", megabytes):
            tables = []
            for sheet in sheets:
                if rows := _rows_from_headings(sheet, quantities):
                    tables.append((sheet, rows))
            if len(tables) > 1:
                raise InputError(
                    f'sheets "{tables[0][0].name}" and "{tables[1][0].name}" both hold readings. Keep one to a file.'
                )
            if tables:
                used_sheet, rows = tables[0]
                others = [sheet for sheet in sheets if sheet is not used_sheet and (sheet.rows or sheet.hidden)]
                report = ImportReport(warnings=[f'sheet "{sheet.name}" is left out.' for sheet in others])
                return Readings(_read_table(rows, quantities, start, report), report)
        raise InputError(f"no row of headings was found. The table needs {needed}.")
    except InputError as error:
        error.file = path
        raise


def _rows_from_headings(sheet: Sheet, quantities: _Quantities) -> Rows:
    """Return a sheet's rows from the first that has two known headings, or no rows if none has."""
    for index, (_, cells) in enumerate(sheet.rows[:_ROWS_SEARCHED]):
        known_count = sum(bool(_parse_heading(cell, quantities)[0]) for cell in cells)
        if known_count >= 2:
            return sheet.rows[index:]
    return []


def _parse_heading(heading: str, quantities: _Quantities) -> tuple[str, str]:
    """Return the standard name of a column and its unit as written, in lower case; or ("", "") if it is unknown."""
    text = heading.casefold().replace("_", " ").replace("²", "2").replace("'", "").strip("# ")
    candidates = [(text, "")]
    # The unit may be in brackets, after a comma, or the last word.
    if with_unit := re.fullmatch(r"(.*?) ?[(\[,] ?(.*?)[)\]]?", text) or re.fullmatch(r"(.*) (\S+)", text):
        candidates.append((with_unit[1], with_unit[2]))
    for words, unit in candidates:
        for name, quantity in quantities.items():
            if not re.fullmatch(quantity.heading_pattern, words):
                continue
            if name == "date":
                return name, ""
            if not unit and words.rstrip("s") in _DAYS:  # a heading such as "days" is its own unit
                return name, words
            return name, unit
    return "", ""


def _has_number(cells: list[str]) -> bool:
    return any(re.match(r"[-+.]?\d", cell) for cell in cells)


def _headings_and_data(rows: Rows, report: ImportReport) -> tuple[list[str], Rows]:
    """Return the headings, joined with any row of units under them, and the rows that hold readings."""
    (_, headings), *rows = rows
    if rows and not _has_number(rows[0][1]):
        _, unit_cells = rows.pop(0)
        units = [cell.strip("()[] ") for cell in unit_cells] + [""] * len(headings)
        headings = [name if unit in name else f"{name} ({unit})" for name, unit in zip(headings, units, strict=False)]
    data_rows = []
    for line, cells in rows:
        if cells[0].startswith("#") or not _has_number(cells):
            report.warnings.append(f"line {line} is not a reading, and is left out.")
        elif len(cells) > len(headings):
            raise InputError(
                f"line {line} has more cells than headings. With decimal commas, separate the cells by semicolons."
            )
        else:
            data_rows.append((line, cells))
    return headings, data_rows


def _read_table(rows: Rows, quantities: _Quantities, start: datetime.date | None, report: ImportReport) -> Table:
    """Return the known columns in their standard units. The first of `rows` holds the headings."""
    heading_line = rows[0][0]
    headings, data_rows = _headings_and_data(rows, report)
    decimal_comma = any(has_decimal_comma(cell) for _, cells in data_rows for cell in cells)
    parsed_headings = [_parse_heading(heading, quantities) for heading in headings]
    has_time = any(name == _TIME for name, _ in parsed_headings)
    table = Table()
    for index, (heading, (name, unit)) in enumerate(zip(headings, parsed_headings, strict=True)):
        report.notes.append(f'column "{heading}": {name or "ignored"}')
        if not name:
            continue
        if name in table:
            raise InputError(f'line {heading_line}: two columns give the {name}. Rename "{heading}".')
        units = quantities[name].units
        scale = units.get(unit, units.get(unit.removesuffix("s")))
        if scale is None:
            choices = ", ".join(filter(None, units))
            raise InputError(f'line {heading_line}: "{heading}" needs its unit in brackets: one of {choices}.')
        column = [(line, cells[index] if index < len(cells) else "") for line, cells in data_rows]
        if name != "date":
            table[name] = scale * _parse_numbers(column, decimal_comma)
        elif start or not has_time:  # without a start, a column of times serves in place of the dates
            table[name] = _days_since(start, column)
    if not data_rows:
        raise InputError("there are no readings under the headings. Add them.")
    return table


def _parse_numbers(column: _Column, decimal_comma: bool) -> Floats:
    """Return a column's numbers, with NaN for a blank. `decimal_comma` says whether the table uses decimal commas."""
    for line, text in column:
        if text.casefold() not in _BLANKS and parse_number(text) is None:
            raise InputError(f'line {line}: "{text[:30]}" is not a number. Mend it, or leave the cell empty.')
        if may_have_thousands_mark(text, decimal_comma):
            raise InputError(
                f'line {line}: "{text}" may have a mark for decimals or for thousands. Drop any for thousands.'
            )
    return np.array([parse_number(text) for _, text in column], float)


def _days_since(start: datetime.date | None, column: _Column) -> Floats:
    """Return a column of dates, each with an optional time of day, as days since the beginning of the day `start`."""
    if start is None:
        raise InputError(
            'the table has dates, but the case has no first day. Give the case a start, or use "time (days)".'
        )
    dates = []
    for line, text in column:
        date = re.fullmatch(_DATE + _TIME_OF_DAY, text)
        if not date:
            raise InputError(f'line {line}: "{text[:30]}" is not a date. Write it like 2026-03-31.')
        dates.append((line, date))
    is_month_first = _is_month_first(dates)
    days = []
    for line, date in dates:
        first, second, third = int(date["first"]), int(date["second"]), int(date["third"])
        if len(date["first"]) == 4:
            year, month, day = first, second, third
        elif is_month_first:
            month, day, year = first, second, third
        else:
            day, month, year = first, second, third
        if year < 100:
            year += 2000
        try:
            whole_days = (datetime.date(year, month, day) - start).days
        except ValueError:
            raise InputError(f'line {line}: "{date[0]}" is not a day of the calendar. Mend it.') from None
        days.append(whole_days + int(date["hour"] or 0) / 24 + int(date["minute"] or 0) / 1440)
    return np.array(days)


def _is_month_first(dates: list[tuple[int, re.Match[str]]]) -> bool:
    """Return whether dates such as 03/31/2026 have the month first. Refuse them if no number over 12 settles this.

    Dates with full stops are not in doubt, because they have the day first. Nor are dates that start with the year.
    """
    in_doubt = [date for _, date in dates if date["mark"] != "." and len(date["first"]) < 4]
    shows_day_first = any(int(date["first"]) > 12 for date in in_doubt)
    shows_month_first = any(int(date["second"]) > 12 for date in in_doubt)
    if in_doubt and shows_day_first == shows_month_first:
        line, date = dates[0]
        raise InputError(f'line {line}: "{date[0]}" may have its day or its month first. Write it like 2026-03-31.')
    return shows_month_first
