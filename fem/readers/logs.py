"""Read the rows of one sheet of a borehole table, with every length converted to m.

A row under the headings is a layer, a hole in a table of positions, or a remark. A remark is a footnote, a comment, or
facts about a hole such as "Ground level: 10.5". Title rows above the headings may hold such facts too. A column's role
is what it holds; `fem.readers.headings` lists the roles.
"""

import re
from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

from fem.errors import InputError
from fem.readers.heading_rows import HeadingRows
from fem.readers.headings import (
    BOTTOM_ROLES,
    LENGTH_ROLES,
    METRES,
    POSITION_ROLES,
    SOIL_ROLES,
    looks_like_length,
    parse_heading,
    parse_length,
    split_range,
    stated_units,
)
from fem.readers.import_report import ImportReport
from fem.readers.sheets import Sheet
from fem.readers.text import has_decimal_comma

_HOLE_ROLES = ("borehole", "elevation", "level", "water", "water level", *POSITION_ROLES)  # not those of one layer
_REPEATABLE_ROLES = ("layer", "description", "water", "water level")  # of several such columns, the first is used
_FOOTNOTE_START = (
    r"(?i)[#*†‡¹²³]|\(?\d\)|(notes?|n\.?b|remarks?|source|key|legend|total|end of|e\.?o\.?[bh]|примечани\w+)\b"
)


class LogEntry(NamedTuple):
    """One row of a borehole table: a layer or, if it has no material, facts about a hole."""

    where: str  # the sheet and line, for messages
    hole: str  # the borehole's name
    material: str
    lengths: dict[str, float]  # in m, by role


class LogSheet:
    """One sheet of a borehole table. Creating it adds notes on the use of each column to the report."""

    def __init__(self, sheet: Sheet, heading_rows: HeadingRows, report: ImportReport) -> None:
        first, last, self.headings = heading_rows
        self.sheet = sheet
        self.report = report
        self.message_prefix = f'sheet "{sheet.name}", ' if sheet.name else ""
        self.title_rows = sheet.rows[:first]
        self.heading_line = sheet.rows[first][0]
        heading_cells = [cells for _, cells in sheet.rows[first : last + 1]]  # these may be repeated for each hole
        self.rows = [(line, cells) for line, cells in sheet.rows[last + 1 :] if cells not in heading_cells]
        self.columns = self._find_columns()
        self.length_roles = [role for role in self.columns if role in LENGTH_ROLES]
        self.remark_lines = self._find_remarks()
        self.data_rows = [(line, cells) for line, cells in self.rows if line not in self.remark_lines]
        self.units = self._find_units()
        # One comma that cannot separate thousands shows what all the other commas mean.
        lengths = (self._cell(cells, role) for _, cells in self.data_rows for role in self.length_roles)
        self.decimal_comma = any(map(has_decimal_comma, lengths))
        self._report_columns()

    def _cell(self, cells: list[str], role: str) -> str:
        """Return a row's text in the column with this role, or "" if there is no such column or cell."""
        index = self.columns.get(role, len(cells))
        return cells[index] if index < len(cells) else ""

    def _find_columns(self) -> dict[str, int]:
        """Return the index of the column for each role. Only a table of layers has the role "material"."""
        columns: dict[str, int] = {}
        where = f"{self.message_prefix}line {self.heading_line}"
        for index, (text, role, unit) in enumerate(self.headings):
            if role == "borehole" and self._may_number_rows(text):
                continue
            if role in columns and role not in _REPEATABLE_ROLES:
                earlier = self.headings[columns[role]].text
                raise InputError(f'{where}: "{earlier}" and "{text}" both give the {role}. Rename one.')
            if role in LENGTH_ROLES and unit and unit not in METRES:
                raise InputError(f'{where}: "{unit}" in "{text}" is not a length. Use m, cm, mm or ft.')
            if role:
                columns.setdefault(role, index)

        soil_columns = [columns.pop(role) for role in SOIL_ROLES if role in columns]
        bottom_roles = BOTTOM_ROLES & set(columns)
        if "elevation" not in columns:
            bottom_roles.discard("level")  # it may be the ground level
        if soil_columns and bottom_roles:
            columns["material"] = self._material_column(soil_columns)
        elif soil_columns and "level" in columns and "borehole" not in columns:
            columns["material"] = soil_columns[0]
        else:
            return {role: index for role, index in columns.items() if role in _HOLE_ROLES}
        return columns

    def _may_number_rows(self, heading: str) -> bool:
        """Return whether a heading such as "No." may number the rows, and not name the holes.

        "ID" is taken to name the holes only if no other column could.
        """
        if re.search(r"(?i)hole|b[ho]|скв|loca", heading):
            return False
        candidate_count = sum(other.role == "borehole" for other in self.headings)
        return heading.casefold() != "id" or candidate_count > 1

    def _material_column(self, soil_columns: list[int]) -> int:
        """Return the column that names the materials: one headed so, or else the first that has words in it."""
        if self.headings[soil_columns[0]].role == "material":
            return soil_columns[0]
        for index in soil_columns:
            if any(index < len(cells) and re.search(r"[^\W\d]", cells[index]) for _, cells in self.rows):
                return index
        return soil_columns[0]

    def _find_remarks(self) -> set[int]:
        """Return the line numbers of the rows under the headings that are remarks."""
        hole_names = []
        if self.columns.get("borehole") == 0:
            hole_names = [cells[0] for _, cells in self.rows if cells[0] and len(cells) > 2]
        names_start_with_hash = bool(hole_names) and all(name.startswith("#") for name in hole_names)  # "#1", "#2"

        remark_lines = set()
        for index, (line, cells) in enumerate(self.rows):
            first_text = next(cell for cell in cells if cell)
            is_total = re.match(r"(?i)(total|end of)\b", first_text)
            has_length = not is_total and any(looks_like_length(self._cell(cells, role)) for role in self.length_roles)
            if cells[0].startswith("#") and has_length and not names_start_with_hash:
                # If the next row has no name, it continues this row's hole, so the # may be part of a name.
                if hole_names and index + 1 < len(self.rows) and not self.rows[index + 1][1][0]:
                    raise InputError(
                        f'{self.message_prefix}line {line}: "{cells[0]}" may be a comment or a name. Remove the row, '
                        "or its #."
                    )
                self.report.warnings.append(f"{self.message_prefix}line {line} starts with #, and is left out.")
                remark_lines.add(line)
            elif _hole_facts(cells):
                remark_lines.add(line)
            elif not has_length:
                follows_blank_line = index > 0 and line > self.rows[index - 1][0] + 1
                is_lone_text = follows_blank_line and sum(map(bool, cells)) == 1
                if re.match(_FOOTNOTE_START, first_text) or is_lone_text or not self._cell(cells, "material"):
                    remark_lines.add(line)
        return remark_lines

    def _find_units(self) -> dict[str, str]:
        """Return the unit of each role, from its heading or from a note. An empty unit means m."""
        units = {role: self.headings[self.columns[role]].unit for role in self.length_roles}
        sources = {role: f'the heading "{self.headings[self.columns[role]].text}"' for role in self.length_roles}
        remark_rows = [(line, cells) for line, cells in self.rows if line in self.remark_lines]
        for line, cells in self.title_rows + remark_rows:
            if _hole_facts(cells):
                continue
            note = " ".join(cells).strip()
            source = f'"{note[:50]}" on line {line}'
            for role, unit in stated_units(note).items():
                if units.get(role) and units[role] != unit:
                    raise InputError(
                        f"{self.message_prefix}{source} and {sources[role]} give different units. Correct one of them."
                    )
                units[role] = unit
                sources[role] = source
        without_unit = [self.headings[self.columns[role]].text for role in self.length_roles if not units[role]]
        if without_unit and "ft" in units.values():
            self.report.warnings.append(
                f'{self.message_prefix}"{without_unit[0]}" has no unit, so it is read in metres, though other lengths '
                "are in feet. Give it a unit."
            )
        return units

    def _report_columns(self) -> None:
        """Note the use of each column. Warn of an ignored column that may be the ground level, and of hidden rows."""
        uses = {index: role for role, index in self.columns.items()}
        uses |= {self.columns[role]: f"{role} [{self.units[role] or 'm'}]" for role in self.length_roles}
        has_level = "elevation" in self.columns or "level" in self.columns
        for index, heading in enumerate(self.headings):
            column = f'{self.message_prefix}column "{heading.text}"'
            if heading.text or index in uses:
                self.report.notes.append(f"{column}: {uses.get(index, 'ignored')}")
            may_be_level = re.search(r"(?i)\b(y|level|elev\w*|rl|m ?a?od|отметка)\b", heading.text)
            if may_be_level and not heading.role and not has_level:
                self.report.warnings.append(f'{column} is ignored. If it is the ground level, head it "elevation".')
        if self.sheet.hidden_lines:
            listed = ", ".join(map(str, self.sheet.hidden_lines[:9]))
            self.report.warnings.append(f"{self.message_prefix}hidden rows are read too: {listed}.")

    def _read_length(self, where: str, role: str, text: str, unit: str) -> dict[str, float]:
        """Return {role: length in m}, or {} for a blank or a dash. Only water may be given in words, such as "dry"."""
        try:
            value = parse_length(text, unit, self.decimal_comma)
        except InputError as error:
            raise InputError(f"{where}: the {role} {error.message}") from None
        if value is not None:
            return {role: value}
        if text.strip("-\u2013\u2014") and not role.startswith("water"):
            raise InputError(f'{where}: the {role} "{text[:30]}" is not a number. Drop any thousands marks and words.')
        return {}

    def _first_hole_name(self, default: str) -> str:
        """Return the first name in the column of boreholes, or else the first in a title row, or else `default`."""
        for _, cells in self.data_rows:
            if name := self._cell(cells, "borehole"):
                return name
        for _, cells in self.title_rows:
            facts = _hole_facts(cells)
            if "borehole" in facts:
                return facts["borehole"][0]
        return default

    def entries(self, default_hole: str) -> Iterator[LogEntry]:
        """Yield the sheet's entries in order. `default_hole` is the hole's name if the sheet gives none."""
        hole = self._first_hole_name(default_hole)
        for line, cells in self.title_rows + self.rows:
            where = f"{self.message_prefix}line {line}"
            if line < self.heading_line or line in self.remark_lines:
                entry = self._remark_entry(where, hole, cells)
                if entry.lengths:
                    yield entry
            else:
                entry = self._data_entry(where, hole, cells)
                yield entry
            hole = entry.hole

    def _remark_entry(self, where: str, hole: str, cells: list[str]) -> LogEntry:
        """Return any facts in a title row or a remark, and note how it was used. It may name a new `hole`."""
        facts = _hole_facts(cells)
        if "borehole" in facts:
            hole, _ = facts.pop("borehole")
        lengths: dict[str, float] = {}
        for role, (text, unit) in facts.items():
            lengths |= self._read_length(where, role, text, unit or self.units.get(role, ""))
        row_text = " ".join(dict.fromkeys(filter(None, cells)))  # a merged cell's text appears only once
        if lengths:
            use = "read for its " + ", ".join(lengths)
        elif stated_units(row_text):
            use = "read for its unit"
        else:
            use = "no layer"
        self.report.notes.append(f'{where} "{row_text[:60]}": {use}')
        return LogEntry(where, hole, "", lengths)

    def _data_entry(self, where: str, hole: str, cells: list[str]) -> LogEntry:
        """Return a row of the table. With a blank name it continues `hole`, the one above, as merged cells do."""
        if len(cells) > len(self.headings):
            raise InputError(
                f"{where} has more cells than headings. With decimal commas, separate the cells by semicolons."
            )
        lengths: dict[str, float] = {}
        for role in self.length_roles:
            cell = self._cell(cells, role)
            texts = split_range(cell) if role in ("top", "bottom") else [cell]
            roles = ("top", "bottom") if len(texts) == 2 else (role,)
            for text_role, text in zip(roles, texts, strict=True):
                lengths |= self._read_length(where, text_role, text, self.units[role])
        material = self._cell(cells, "material").rstrip("*†‡¹²³ ")
        has_layer_depth = {"top", "bottom", "thickness", "bottom elevation"} & set(lengths)
        if "material" in self.columns and not material and has_layer_depth:
            raise InputError(f"{where} lacks its material. Fill it in, or remove the row.")
        return LogEntry(where, self._cell(cells, "borehole") or hole, material, lengths)


def _hole_facts(cells: list[str]) -> dict[str, tuple[str, str]]:
    """Return (text, unit) by role, for the facts in a row such as "Borehole: BH1 | Ground level (m) | 10.5"."""
    phrases = [part.strip() for cell in dict.fromkeys(cells) for part in re.split("[:=]", cell) if part.strip()]
    if not phrases:
        return {}
    if title := re.fullmatch(r"(?i)(borehole|hole|boring|скважина) (?:no\.? |№ ?)?(\S*\d\S*)", phrases[0]):
        phrases = [*title.groups(), *phrases[1:]]  # "Borehole No. 3" is a label and its value in one cell
    if len(phrases) < 2:
        return {}
    if parse_heading(phrases[0]).role not in _HOLE_ROLES and not any(":" in cell for cell in cells):
        return {}
    facts = {}
    for label, value in pairwise(phrases):
        _, role, unit = parse_heading(label)
        if role not in _HOLE_ROLES:
            continue
        is_hole_name = role == "borehole" and re.search(r"(?i)hole|b[ho]|скв", label) and not parse_heading(value).role
        if is_hole_name or looks_like_length(value):
            facts["elevation" if role == "level" else role] = (value, unit if unit in METRES else "")
    return facts
