"""Borehole tables: one row to a layer, from the top down."""

import re
from dataclasses import dataclass, field
from pathlib import Path

from fem.errors import InputError
from fem.readers.sheets import Rows, readings
from fem.readers.text import number

_HEADINGS = {
    "borehole": "borehole|hole|bh|boring|id|borehole id|hole id|borehole name|borehole no|скважина|скв|номер скважины",
    "x": "x|chainage|station|offset|distance|х|расстояние",
    "elevation": "elevation|ground level|ground elevation|surface|surface elevation|collar|gl|отметка|отметка устья",
    "top": "top|from|depth from|from depth|top depth|depth top|от|кровля|глубина от|глубина кровли",
    "bottom": "bottom|to|base|depth|depth to|to depth|bottom depth|depth bottom|base depth|depth base|до|подошва|"
    "глубина|глубина до|глубина подошвы",
    "bottom elevation": "bottom elevation|base elevation|bottom level|base level|отметка подошвы",
    "thickness": "thickness|мощность",
    "material": "material|soil|soil type|stratum|lithology|грунт|материал",
    "label": "layer|description|unit|слой|игэ|описание",  # the material, where no column says so outright
    "water": "water|water depth|water table|groundwater|угв",
}
_COLUMNS = {word: column for column, words in _HEADINGS.items() for word in words.split("|")}
_METRES = {
    "": 1.0,
    "m": 1.0,
    "м": 1.0,
    "metres": 1.0,
    "meters": 1.0,
    "cm": 0.01,
    "см": 0.01,
    "mm": 0.001,
    "мм": 0.001,
    "ft": 0.3048,
    "feet": 0.3048,
    "km": 1000.0,
}
_DEPTHS = {"bottom", "thickness", "bottom elevation"}


@dataclass
class Borehole:
    name: str
    x: float | None = None
    elevation: float | None = None
    water_depth: float | None = None
    layers: list[tuple[str, float]] = field(default_factory=list)  # material, and depth of its bottom

    @property
    def depth(self) -> float:
        return self.layers[-1][1] if self.layers else 0.0


class NoTable(InputError):
    """The file has no borehole headings at all."""


def _heading(cell: str) -> tuple[str | None, str]:
    """The column that a heading names, and its unit."""
    text = cell.casefold().replace("_", " ").strip(" .:*")
    match = re.fullmatch(r"(.*?)\s*[(\[,/]\s*(.*?)\s*[)\]]?", text) or re.fullmatch(
        rf"(.*) ({'|'.join(_METRES)})", text
    )
    name, unit = (match[1], match[2]) if match else (text, "")
    return _COLUMNS.get(" ".join(re.findall(r"\w+", name))), re.sub(r"\s*\b(bgl|aod|asl)$", "", unit)


def read_boreholes(path: Path, encoding: str | None = None, megabytes: float = 500) -> list[Borehole]:
    """From left to right."""
    try:
        for rows in readings(path, encoding, megabytes):
            for i, (_, cells) in enumerate(rows[:50]):
                found = {_heading(cell)[0] for cell in cells}
                if found & {"material", "label"} and found & _DEPTHS:
                    return _in_order(_holes(_Table(rows[i:])))
        raise NoTable(
            'no row of headings was found. It needs "material" and one of "bottom" (a depth), "thickness" or '
            '"bottom elevation"; several boreholes also need "borehole", "x" and "elevation".'
        )
    except InputError as error:
        error.file = path
        raise


class _Table:
    def __init__(self, rows: Rows) -> None:
        (line, self.headings), self.rows = rows[0], rows[1:]
        named = [_heading(cell) for cell in self.headings]
        self.columns: dict[str, tuple[int, float]] = {}
        second = [cell.strip("()[] ").casefold() for cell in self.rows[0][1]] if self.rows else []
        if second and all(cell in (*_METRES, "-") for cell in second):  # units in a row of their own
            named = [
                (name, unit or below.strip("-"))
                for (name, unit), below in zip(named, second + [""] * len(named), strict=False)
            ]
            del self.rows[0]
        for index, (name, unit) in enumerate(named):
            if name in self.columns and name != "label":
                raise InputError(f'line {line}: two columns give the {name}. Rename "{self.headings[index]}".')
            if name not in (None, "borehole", "material", "label") and unit not in _METRES:
                raise InputError(
                    f'line {line}: "{unit}" in "{self.headings[index]}" is not a length. Use m, cm, mm or ft.'
                )
            if name:
                self.columns.setdefault(name, (index, _METRES.get(unit, 1.0)))
        self.columns.setdefault("material", self.columns.get("label", (0, 1.0)))
        self.rows = [(line, cells) for line, cells in self.rows if cells != self.headings]
        numbers = [self.text(cells, name) for _, cells in self.rows for name in (*_DEPTHS, "top", "x", "elevation")]
        # One comma that cannot mark thousands settles what all the others mean.
        self.decimal_comma = any(re.fullmatch(r"-?(0,\d+|\d+,(\d{1,2}|\d{4,}))", text) for text in numbers)

    def text(self, cells: list[str], name: str) -> str:
        index = self.columns.get(name, (len(cells), 0))[0]
        return cells[index] if index < len(cells) else ""

    def length(self, line: int, cells: list[str], name: str) -> float | None:
        if (text := self.text(cells, name)) in ("", "-", "\u2013", "\u2014") or (
            name == "water" and number(text) is None
        ):
            return None
        if re.fullmatch(r"-?[1-9]\d{0,2}" + (r"\.\d{3}" if self.decimal_comma else r",\d{3}"), text):
            raise InputError(
                f'line {line}: the {name} "{text}" is ambiguous: its mark may be for decimals or for thousands. '
                "Write every number the same way, without thousands marks."
            )
        value = number(re.sub(r"(?<=\d) (?=\d{3})", "", text))
        if value is None:
            raise InputError(
                f'line {line}: the {name} "{text[:30]}" is not a number. Drop any thousands marks and units.'
            )
        return value * self.columns[name][1]


def _holes(table: _Table) -> list[Borehole]:
    holes: dict[str, Borehole] = {}
    name = ""
    for line, cells in table.rows:
        if any(cells[len(table.headings) :]):
            raise InputError(
                f"line {line} has more cells than there are headings. With decimal commas, separate the "
                "cells by semicolons."
            )
        name = table.text(cells, "borehole") or name  # a blank continues the borehole above, as merged cells do
        hole = holes.setdefault(name.casefold(), Borehole(name))
        for column, attribute in (("x", "x"), ("elevation", "elevation"), ("water", "water_depth")):
            value, known = table.length(line, cells, column), getattr(hole, attribute)
            if value is not None and known is not None and value != known and column != "water":
                raise InputError(
                    f'line {line}: borehole "{name}" has two values of {column}, {known:g} and {value:g}. Give '
                    'each borehole its own name; a layer\'s level goes under "bottom elevation".'
                )
            setattr(hole, attribute, value if known is None else known)
        top, bottom, thickness, level = (
            table.length(line, cells, c) for c in ("top", "bottom", "thickness", "bottom elevation")
        )
        material = table.text(cells, "material")
        if level is not None and bottom is None and hole.elevation is None:
            raise InputError(f'line {line}: a bottom elevation needs the borehole\'s "elevation". Add that column.')
        depths = [
            d
            for d in (
                bottom,
                None if thickness is None else hole.depth + thickness,
                None if level is None or hole.elevation is None else hole.elevation - level,
            )
            if d is not None
        ]
        if not material or not depths:
            raise InputError(
                f"line {line} lacks its {'depth' if material else 'material'}. Fill it in, or remove the row."
            )
        if max(depths) - min(depths) > 0.011 or (top is not None and abs(top - hole.depth) > 0.011):
            raise InputError(
                f"line {line}: the depths do not join up with the layer above, which ends at {hole.depth:g} m. "
                "List each borehole's layers from the top down, without gaps."
            )
        if depths[0] <= hole.depth:
            raise InputError(
                f"line {line}: a bottom at {depths[0]:g} m is not below {hole.depth:g} m. Depths count down "
                'from the ground; for levels, head the column "bottom elevation".'
            )
        if hole.layers and hole.layers[-1][0].casefold() == material.casefold():
            hole.layers.pop()
        hole.layers.append((material, round(depths[0], 9)))
    if not holes:
        raise InputError("there are no layers under the headings. Add a row for each.")
    return list(holes.values())


def _in_order(holes: list[Borehole]) -> list[Borehole]:
    if len(holes) > 1 and len({hole.x for hole in holes} - {None}) < len(holes):
        raise InputError('several boreholes make a section only if each has its own "x". Add or mend that column.')
    return sorted(holes, key=lambda hole: hole.x or 0.0)
