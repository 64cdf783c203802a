"""Work out what each column of an acceleration record holds, from its heading and from its numbers.

A column's role is "acceleration", "time", "index" (a sample number), "spectrum" (a period or a frequency), "other"
(a velocity, a displacement or the like), or "" if it is unknown. Columns are counted from 0 here, and from 1 for users.
"""

import re

import numpy as np

from fem.arrays import Floats
from fem.errors import InputError, spelling_hint
from fem.readers.statements import (
    NumberedTexts,
    Statement,
    acceleration_unit,
    column_unit,
    normalise,
    stated_counts,
    stated_steps,
    time_unit,
)

# The first pattern that matches a heading gives its role. A heading "u" or "v" with a unit of acceleration is a
# component of the motion, not a displacement or a velocity.
_ROLE_PATTERNS = {
    "other": r"\b(vel\w*|dis(p\w*)?|скорост\w*|смещени\w*|arias|energy)\b|^[vdu]\b(?!.*(\bg\b|s\^?2|gal))",
    "spectrum": r"^\W*(period|freq\w*)\b",
    "acceleration": r"\bacc|ускорени|^a[gxyz]?\b",
    "time": r"^\W*(elapsed )?(time|t|время|s|sec|seconds|ms)\b",
    "index": r"^\W*(sample|index|idx|no|n|i|step|point|row|count|№)\b|^[#№]$",
}
_OUTSIDE_BRACKETS = r"(?![^(\[]*[)\]])"
_HEADING_SEPARATORS = (  # in the order in which they are tried
    r"\s*;\s*",
    r"\s*\t\s*",
    rf"\s*,\s*{_OUTSIDE_BRACKETS}",
    r"\s*\|\s*",
    r"\s{2,}",
    rf"\s+{_OUTSIDE_BRACKETS}(?![(\[])",  # a space, unless a unit in brackets follows it
    rf"\s+{_OUTSIDE_BRACKETS}",
)
_STEP_TOLERANCE = 0.05  # times are printed with few digits, so a step may differ from the mean by this fraction


def heading_role(heading: str) -> str:
    """Return the role that a column's heading shows. A unit of acceleration is enough to show an acceleration."""
    for role, pattern in _ROLE_PATTERNS.items():
        if re.search(pattern, normalise(heading)):
            return role
    return "" if column_unit(heading) is None else "acceleration"


def _split_headings(line: str, column_count: int) -> list[str] | None:
    """Return a line divided into exactly `column_count` headings, or None if no separator gives that many."""
    without_comment_mark = line.strip().lstrip("#%!/ ")
    for text in (line.strip(), without_comment_mark):
        for separator in _HEADING_SEPARATORS:
            cells = [cell.strip('" ') for cell in re.split(separator, text.rstrip(";,|"))]
            # A lone "#" may head a column of sample numbers, but with only two columns it is taken as a comment mark.
            if len(cells) == column_count and (cells[0] != "#" or column_count > 2):
                return cells
    return None


def _is_unit(text: str) -> bool:
    """Return whether a text is a unit of acceleration, time, length or velocity, or is blank or a dash."""
    return bool(acceleration_unit(text) or re.fullmatch(r"-?|m?s(ec)?|[cm]?m(/s(ec)?)?", text, re.I))


def split_column_headings(header: NumberedTexts, column_count: int) -> tuple[NumberedTexts, list[str]]:
    """Return the rest of a header, and the column headings on its last line; or the whole header and no headings.

    If the last line holds only units, the headings are on the line above, and each is joined with its unit.
    """
    lines = [(line, text) for line, text in header if re.search(r"\w", text)]  # without ruled lines
    if not lines or column_count <= 1:
        return header, []
    _, last_text = lines[-1]
    headings = _split_headings(last_text, column_count)
    if not headings or stated_counts([lines[-1]]) or stated_steps([lines[-1]]):
        return header, []

    names = _split_headings(lines[-2][1], column_count) if len(lines) > 1 else None
    units = [heading.strip("()[]") for heading in headings]
    if names and all(map(_is_unit, units)) and any(map(heading_role, names)):
        joined = [name if f"({unit})" in name else f"{name} ({unit})" for name, unit in zip(names, units, strict=True)]
        return lines[:-2], joined

    roles = [heading_role(heading) for heading in headings]
    is_title = "time" in roles and re.search(r"time (history|series)", normalise(last_text))
    if not is_title and (all(roles) or {"time", "index", "spectrum"} & set(roles)):
        return lines[:-1], headings
    return header, []


def rises_steadily(column: Floats) -> bool:
    """Return whether a column rises as times or sample numbers do: nearly always, and mostly by similar steps.

    The test is loose, so that a column of times with a few rows missing is still recognised, and can be refused.
    """
    if len(column) <= 3:
        return False
    steps = np.diff(column)
    if (steps > 0).mean() <= 0.9:
        return False
    interquartile_range = np.ptp(np.percentile(steps, [25, 75]))
    return bool(interquartile_range <= 0.5 * np.median(steps))


def column_roles(table: Floats, headings: list[str], rising: list[int]) -> list[str]:
    """Return each column's role. `rising` lists the columns that rise steadily.

    A rising column with no known heading is an index if it counts in ones from 0 or 1, and otherwise a time.
    """
    roles = [heading_role(heading) for heading in headings]
    if "spectrum" in roles:
        raise InputError("the file holds a spectrum. Give an acceleration record.")
    for i in rising:
        if not roles[i]:
            counts_in_ones = table[0, i] in (0, 1) and (np.diff(table[:, i]) == 1).all()
            roles[i] = "index" if counts_in_ones else "time"
    return roles


def step_of_times(times: Floats, line_numbers: list[int], heading: str) -> Statement:
    """Return the time step, in s, of a column of times. Refuse times that do not rise in even steps."""
    seconds_in_unit = time_unit(heading)
    if seconds_in_unit is None:
        raise InputError(f'the unit of "{heading}" is not known. Give the times in s or ms.')
    mean_step = float(times[-1] - times[0]) / (len(times) - 1)
    deviations = np.abs(np.diff(times) - mean_step)
    if mean_step <= 0 or deviations.max() > _STEP_TOLERANCE * mean_step:
        raise InputError(
            f"line {line_numbers[deviations.argmax() + 1]}: the times do not rise in even steps. Rows may be missing; "
            "otherwise resample the record."
        )
    seconds = float(f"{mean_step * seconds_in_unit:.9g}")  # rounded, so that 0.01 does not become 0.009999...
    return Statement(seconds, line_numbers[1], f"{heading or 'times'} from {times[0]:g} to {times[1]:g}")


def acceleration_column(table: Floats, headings: list[str], roles: list[str], choice: int | str | None) -> int:
    """Return the column to read: the user's `choice`, or else the only one that can hold an acceleration."""
    if choice is not None:
        chosen = _find_column(headings, choice)
        if roles[chosen] not in ("", "acceleration"):
            raise InputError(f"column {chosen + 1} holds no acceleration. Choose another.")
        return chosen
    candidates = [i for i, role in enumerate(roles) if role == "acceleration"]
    if not candidates:
        candidates = [i for i, role in enumerate(roles) if not role and table[:, i].any()]
    if not candidates:
        raise InputError("the columns are velocity, displacement or the like. Give an acceleration record.")
    if len(candidates) > 1:
        labels = [f'{i + 1} ("{headings[i]}")' if headings[i] else str(i + 1) for i in candidates]
        raise InputError(
            f"the acceleration may be in column {' or '.join(labels)}. Choose one with `column` in the motion, or "
            '--column; "all" reads several values to a line.'
        )
    return candidates[0]


def _find_column(headings: list[str], choice: int | str) -> int:
    """Return the column that the user means by its number from 1, or by its heading with or without the unit."""
    wanted = normalise(str(choice))
    matches = []
    for i, heading in enumerate(headings):
        without_unit = re.split(r"[(\[]", heading)[0]
        if wanted in (str(i + 1), normalise(heading), normalise(without_unit)):
            matches.append(i)
    if len(matches) != 1:
        hint = spelling_hint(str(choice), [heading or str(i + 1) for i, heading in enumerate(headings)])
        raise InputError(f'the file has no single column "{choice}". {hint}')
    return matches[0]
