"""Read the samples of an acceleration record in text, including PEER's AT2 format.

The numbers may be laid out in three ways: as pairs of time and acceleration with several pairs to a line; as one series
with one or several values to a line; or as columns, of which one is the acceleration. The samples stay in the file's
own unit here. `fem.readers.records` settles the unit and the time step from the statements that are collected.
"""

import re
from typing import NamedTuple

import numpy as np

from fem.arrays import Floats
from fem.errors import InputError
from fem.readers.record_columns import (
    acceleration_column,
    column_roles,
    heading_role,
    rises_steadily,
    split_column_headings,
    step_of_times,
)
from fem.readers.record_lines import NoSamples, NumberRows, split_leading_numbers, split_record
from fem.readers.statements import (
    NumberedTexts,
    Statement,
    column_unit,
    first_if_agreed,
    normalise,
    stated_counts,
    stated_steps,
    stated_units,
)
from fem.readers.text import parse_number

__all__ = ["NoSamples", "Samples", "counted_samples", "parse_fields", "read_samples"]

# Numbers are one series if the mean change along the lines is less than this multiple of the mean change down the
# columns. Two or three columns are often components of one motion, so they need stronger evidence than more do.
_SERIES_RATIO_FEW_COLUMNS = 0.7
_SERIES_RATIO_MANY_COLUMNS = 1.15


class Samples(NamedTuple):
    """A record's samples, and all that its file says about their unit and time step."""

    values: Floats  # in the file's own unit
    units: list[Statement]  # sizes in m/s2
    steps: list[Statement]  # in s
    source: str  # the name of the format
    notes: list[str]  # how the file was read


def read_samples(lines: list[str], column: int | str | None) -> Samples:
    """Return the samples in a file's lines. `column` is the user's choice: a heading, a number from 1, or "all"."""
    header, rows, trailer = split_record(lines)
    leading_counts, leading_steps, rows = split_leading_numbers(rows)
    width = len(rows[0][1])
    headings_line = header[-1][0] if header else 0
    header, headings = split_column_headings(header, width)
    _refuse_other_quantities(header)
    count = first_if_agreed(stated_counts(header) + leading_counts, "number of samples", "Remove the wrong one.")
    units = stated_units(header + trailer)
    steps = stated_steps(header + trailer) + leading_steps
    notes = [f'line {line}, after the samples, is left out: "{text.strip()[:40]}"' for line, text in trailer[:3]]

    ends_short = len(rows[-1][1]) < width  # which is normal if one series runs on from line to line
    full_rows = rows[:-1] if ends_short else rows
    _check_widths(full_rows, width)
    fields = [(line, text) for line, row in rows for text in row]
    table = parse_fields(fields[: len(full_rows) * width]).reshape(-1, width)
    rising = [i for i in range(width) if width > 1 and rises_steadily(table[:, i])]

    if not headings and _is_time_value_pairs(table, rising):
        times, values = fields[::2], fields[1::2]
        steps.append(step_of_times(parse_fields(times), [line for line, _ in times], ""))
        notes.insert(0, "pairs of time and acceleration")
        return Samples(counted_samples(values, count), units, steps, "text", notes)

    has_no_clue = column is None and not headings and not rising
    if width == 1 or column == "all" or (has_no_clue and _is_one_series(table, count, ends_short)):
        is_peer = any(re.search("NPTS.*DT", text, re.I) for _, text in header)
        if width > 1:
            notes.insert(0, f"{width} values to a line")
        return Samples(counted_samples(fields, count), units, steps, "PEER AT2" if is_peer else "text", notes)

    _check_widths(rows, width)
    headings = headings or [""] * width
    roles = column_roles(table, headings, rising)
    for i, heading in enumerate(headings):
        if roles[i] == "time":  # a heading that is not understood cannot give the unit of time
            steps.append(
                step_of_times(table[:, i], [line for line, _ in rows], heading if heading_role(heading) else "")
            )
    chosen = acceleration_column(table, headings, roles, column)
    unit = column_unit(headings[chosen])
    if unit is not None:
        units.insert(0, Statement(unit, headings_line, headings[chosen]))
    values = [(line, row[chosen]) for line, row in rows]
    return Samples(counted_samples(values, count), units, steps, "text", _column_notes(headings, roles, chosen) + notes)


def parse_fields(fields: NumberedTexts) -> Floats:
    """Return the number in each field. Refuse a field that is not a number, and give its line."""
    values = [parse_number(text) for _, text in fields]
    if None in values:
        line, text = fields[values.index(None)]
        raise InputError(f'line {line}: "{text.strip()[:30]}" is not a number. Mend it, or fetch the record again.')
    return np.array(values, float)


def counted_samples(fields: NumberedTexts, count: Statement | None) -> Floats:
    """Return as many samples as the file's `count` promises, or all if it has none. Only zeros may follow them."""
    if count is None:
        return parse_fields(fields)
    promised = int(count.value)
    complete = len(fields) - 1 if _ends_within_a_value(fields) else len(fields)
    if complete < promised or parse_fields(fields[promised:]).any():
        fault = "is truncated" if complete < promised else "has more values than it should"
        raise InputError(
            f"the record {fault}: {count} promises {promised} samples, and it holds {complete}. Fetch it again."
        )
    return parse_fields(fields[:promised])


def _ends_within_a_value(fields: NumberedTexts) -> bool:
    """Return whether the file was cut inside its last value, which then has a shorter exponent than those before it."""
    exponents = [text.strip().upper().partition("E")[2] for _, text in fields[-4:]]
    forms = [re.sub(r"\d", "0", exponent).replace("+", "-") for exponent in exponents]  # "+01" and "-03" are alike
    earlier_are_alike = len(set(forms[:-1])) == 1
    return earlier_are_alike and len(forms[-1]) < len(forms[0]) and parse_number(fields[-1][1]) != 0


def _refuse_other_quantities(header: NumberedTexts) -> None:
    """Refuse a file whose header declares velocity, displacement or a spectrum, and does not end with acceleration."""
    texts = [normalise(text) for _, text in header]
    quantities = r"velocity|displacement|vel|disp|(?:response|fourier|amplitude) spectr\w*"
    # A line that starts with such a word declares it, unless the line gives a value, as "Velocity: 30 cm/s" does.
    declaration = rf"^\W*(?:\w+ type\W+|(?:un)?corrected )?(?:{quantities})\b(?! ?[:=]| of\b|.*[:=] ?-?[\d.])"
    declares_other = any(re.search(declaration, text) for text in texts)
    ends_with_acceleration = any(re.match(r"\W*acc", text) for text in texts[-3:])
    if declares_other and not ends_with_acceleration:
        raise InputError(
            "the header says that the file holds velocity, displacement or a spectrum. Give an acceleration record."
        )


def _check_widths(rows: NumberRows, width: int) -> None:
    """Refuse any row that does not have `width` values."""
    for line, row in rows:
        if len(row) != width:
            raise InputError(f"line {line} has {len(row)} values, where others have {width}. It may be truncated.")


def _is_time_value_pairs(table: Floats, rising: list[int]) -> bool:
    """Return whether each line holds several pairs of time and acceleration. `rising` lists the rising columns."""
    width = table.shape[1]
    if width <= 2 or width % 2:
        return False
    return rising == list(range(0, width, 2)) and rises_steadily(table[:, ::2].ravel())


def _is_one_series(table: Floats, count: Statement | None, ends_short: bool) -> bool:
    """Return whether columns without headings are one series, read along each line, and not components side by side.

    A stated count or a short last line settles this. Otherwise, the direction in which the numbers change less does.
    """
    if count is not None:
        return count.value != len(table)
    if ends_short:
        return True
    change_along_lines = np.abs(np.diff(table.ravel())).mean()
    change_down_columns = np.abs(np.diff(table, axis=0)).mean(axis=0).mean()
    ratio = _SERIES_RATIO_MANY_COLUMNS if table.shape[1] > 3 else _SERIES_RATIO_FEW_COLUMNS
    return bool(change_along_lines < ratio * change_down_columns)


def _column_notes(headings: list[str], roles: list[str], chosen: int) -> list[str]:
    """Return a note for each column, which says whether it was read as the acceleration, as time, or not at all."""
    notes = []
    for i, (heading, role) in enumerate(zip(headings, roles, strict=True)):
        if i == chosen:
            use = "acceleration"
        elif role == "time":
            use = "time"
        else:
            use = "ignored"
        notes.append(f'column {i + 1} "{heading}": {use}' if heading else f"column {i + 1}: {use}")
    return notes
