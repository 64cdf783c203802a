"""Find the rows of column headings in one sheet of a borehole table.

The headings may come after title rows, and may take up to three rows, such as "Depth", then "from" and "to", then "m".
A heading's role is what its column holds; `fem.readers.headings` lists the roles.
"""

from itertools import zip_longest
from typing import NamedTuple

from fem.errors import InputError, spelling_hint
from fem.readers.headings import (
    BOTTOM_ROLES,
    METRES,
    POSITION_ROLES,
    SOIL_ROLES,
    Heading,
    looks_like_length,
    parse_heading,
)
from fem.readers.sheets import Rows

_ROWS_SEARCHED = 50  # for the first row of headings
_MAX_HEADING_ROWS = 3
_ROWS_BEFORE_DATA = 3  # a length must appear within this many rows under the headings


class HeadingRows(NamedTuple):
    """Where a sheet's headings are, as indices into its rows, and the combined heading of each column."""

    first: int
    last: int
    headings: list[Heading]


def find_headings(rows: Rows, soil_column: str | None) -> HeadingRows | None:
    """Return the first rows that head a table of layers, or a table of the holes' positions; or None if none do.

    `soil_column` is the heading of the column that names the materials, if the user has chosen one.
    """
    for first, (_, cells) in enumerate(rows[:_ROWS_SEARCHED]):
        if sum(map(bool, cells)) < 2 or _has_lengths(cells):
            continue
        last, headings = _combined_headings(rows, first)
        if soil_column:
            headings = [_with_chosen_material(heading, soil_column) for heading in headings]
        roles = {heading.role for heading in headings}
        heads_layers = bool(roles & set(SOIL_ROLES) and roles & BOTTOM_ROLES)
        heads_holes = "borehole" in roles and bool(roles & {*POSITION_ROLES, "elevation", "water"})
        if soil_column and "material" not in roles and roles & {"bottom", "thickness"} and not heads_holes:
            hint = spelling_hint(soil_column, (heading.text for heading in headings))
            raise InputError(f'no column is headed "{soil_column}". {hint}')
        rows_below = rows[last + 1 : last + 1 + _ROWS_BEFORE_DATA]
        has_data = any(_has_lengths(below) for _, below in rows_below)
        is_empty_table = heads_layers and not rows_below  # accepted here, so that a later message can say so
        if ((heads_layers or heads_holes) and has_data) or is_empty_table:
            return HeadingRows(first, last, headings)
    return None


def _has_lengths(cells: list[str]) -> bool:
    return any(map(looks_like_length, cells))


def _with_chosen_material(heading: Heading, soil_column: str) -> Heading:
    """Return the heading with the role "material" if the user chose it. Any other column of soils loses its role."""
    if heading.text.casefold() == soil_column.casefold():
        return heading._replace(role="material")
    if heading.role in SOIL_ROLES:
        return heading._replace(role="")
    return heading


def _combined_headings(rows: Rows, first: int) -> tuple[int, list[Heading]]:
    """Return the index of the last row that continues the headings in row `first`, and all of them combined."""
    headings = [parse_heading(cell) for cell in rows[first][1]]
    last = first
    for line, cells in rows[first + 1 : first + _MAX_HEADING_ROWS]:
        lower = [parse_heading(cell) for cell in cells if cell.strip("-")]
        is_far_below = line > rows[last][0] + 2
        if is_far_below or _has_lengths(cells) or not any(heading.role or heading.unit for heading in lower):
            break
        if len(lower) < 2 and lower[0].unit not in METRES:  # a single cell continues the headings only as a unit
            break
        combined = _combine(headings, cells)
        upper_is_title = not _role_count(headings) and _role_count(combined) < _role_count(lower)
        if upper_is_title:
            break
        headings = combined
        last += 1
    return last, headings


def _role_count(headings: list[Heading]) -> int:
    return sum(bool(heading.role) for heading in headings)


def _combine(upper: list[Heading], lower: list[str]) -> list[Heading]:
    """Return headings combined with the next row, which holds more words or units.

    An upper heading also covers the blank cells to its right, as a merged cell does.
    """
    combined = []
    covering = Heading("")  # the nearest upper heading that is not blank
    for upper_heading, cell in zip_longest(upper, lower):
        directly_above = upper_heading or Heading("")
        text = (cell or "").strip("-")
        if directly_above.text:
            covering = directly_above
        is_repeat = text == directly_above.text or directly_above.text.endswith(f" {text}")  # merged downward
        if not text or is_repeat:
            combined.append(directly_above)
            continue
        together = parse_heading(f"{covering.text} {text}")
        alone = parse_heading(text)
        if directly_above.role and not together.role and not alone.role:  # the lower text is an unknown unit
            together = parse_heading(f"{directly_above.text} ({text})")
        # Only a heading under a blank may stand alone. Under an unknown word, "depth" may be the depth of a sample.
        is_name = alone.role in (*SOIL_ROLES, "borehole")
        stands_alone = alone.role and not directly_above.text and (not together.role or is_name)
        combined.append(alone if stands_alone else together)
    return combined
