"""Interpret the column headings of a borehole table, in English or Russian, and the lengths in its cells.

A column's role is what it holds. The roles are:

- "borehole": the hole's name.
- `SOIL_ROLES`: words that can name a layer's material.
- `DEPTH_ROLES`, measured down from the ground: a layer's "top", "bottom" and "thickness", and the "water" depth.
- `LEVEL_ROLES`, measured up from a datum: the ground's "elevation", a layer's "top elevation" and "bottom elevation",
  the "water level", and a plain "level", which may turn out to be the ground's or a layer's.
- `POSITION_ROLES`: where the hole is, along the section or on a map.
"""

import re
from typing import NamedTuple

from fem.errors import InputError
from fem.readers.text import may_have_thousands_mark, parse_number

DEPTH_ROLES = ("top", "bottom", "thickness", "water")
LEVEL_ROLES = ("elevation", "level", "top elevation", "bottom elevation", "water level")
POSITION_ROLES = ("x", "offset", "easting", "northing")
LENGTH_ROLES = DEPTH_ROLES + LEVEL_ROLES + POSITION_ROLES
SOIL_ROLES = ("material", "layer", "description")  # in order of preference
BOTTOM_ROLES = {"bottom", "thickness", "bottom elevation", "level"}  # any of these can say where a layer ends

METRES = {"m": 1.0, "cm": 0.01, "mm": 0.001, "ft": 0.3048, "km": 1000.0}  # in one of each unit
_UNIT_SPELLINGS = {
    "m": "m|м|metres?|meters?|метрах",
    "cm": "cm|см|centimet(?:re|er)s?|сантиметрах",
    "mm": "mm|мм|millimet(?:re|er)s?",
    "ft": "ft|feet|foot|футах",
    "km": "km|км",
}
_UNIT = "|".join(_UNIT_SPELLINGS.values())
_ABOVE_DATUM = r"a?od|odn|a?m?sl|ahd|nap|nhn|rl|pd|cd|ngf|navd\d*|ngvd\d*|above (?:ordnance )?datum|above sea level|бс"
_BELOW_GROUND = r"bgl|bgs|begl|below (?:existing )?(?:ground(?: level| surface)?|surface|gl)"
_FOOTNOTE_MARKS = "*†‡¹²³⁴"

# The words that a heading may use, under their meaning. A heading with any other word gets no role.
_SYNONYMS = {
    "hole": "borehole|hole|bh|boring|bore|drillhole|location|loca|exploratory|скважина|скважины|скв|выработка",
    "name": "id|name|no|nr|number|ref|reference|номер",
    "x": "x|х|chainage|ch|station|sta|distance|dist|расстояние|пикет|пк",
    "offset": "offset",
    "easting": "easting|eastings|east",
    "northing": "northing|northings|north",
    "ground": "ground|surface|collar|gl|egl|ngl|устья|устье|поверхности|земли",
    "level": "level|levels|elevation|elev|el|rl|reduced|z|абс|абсолютная|отметка|отм",
    "depth": "depth|depths|range|interval|глубина|интервал|залегания",
    "top": "top|from|start|от|кровля|кровли",
    "bottom": "bottom|base|end|до|подошва|подошвы",
    "to": "to",
    "thickness": "thickness|thick|мощность",
    "material": "material|soil|lithology|грунт|грунта|материал",
    "layer": "layer|stratum|strata|unit|geology|geological|formation|слой|слоя|игэ",
    "description": "description|desc|описание",
    "water": "water|groundwater|gw|gwl|gwt|wl|угв|воды",
    # These words are allowed, but add no meaning.
    "": "of|the|in|at|type|table|strike|struck|standing|existing|coordinate|coord|along|section|наименование|уровень",
}
_MEANING_OF_WORD = {word: meaning for meaning, words in _SYNONYMS.items() for word in words.split("|")}

# The roles to which a note such as "All depths in feet" applies, by the words in that note.
_ROLES_BY_SUBJECT = {
    r"depths?|thickness\w*|глубин\w*": DEPTH_ROLES,
    r"levels?|elevations?|отметки": LEVEL_ROLES,
    r"chainages?|stations?|distances?|coordinates|offsets?": POSITION_ROLES,
    r"dimensions|measurements|lengths|values|units?|размеры": LENGTH_ROLES,
}


class Heading(NamedTuple):
    """A column's heading, and what it means."""

    text: str  # as written
    role: str = ""  # empty if the heading is not understood
    unit: str = ""  # a key of METRES; or the unit as written, if it is not a unit of length; or empty


def _unit_symbol(word: str) -> str:
    """Return the symbol of a unit of length, such as "ft" for "feet". Any other word is returned unchanged."""
    return next((symbol for symbol, spellings in _UNIT_SPELLINGS.items() if re.fullmatch(spellings, word)), word)


def _role(meanings: set[str]) -> str:
    """Return the role of a column whose heading has these meanings, or "" if the column is of no use.

    The meanings are keys of `_SYNONYMS`, with "datum" for words like "AOD" and "below" for words like "bgl".
    """
    if "water" in meanings:
        return "water level" if "datum" in meanings else "water"
    is_level = "level" in meanings or "datum" in meanings
    is_depth = "depth" in meanings
    if "bottom" in meanings:
        edge = "bottom"
    elif "top" in meanings:  # before "to", because of "depth to top"
        edge = "top"
    elif "to" in meanings:
        edge = "bottom"
    else:
        edge = ""

    if "hole" in meanings and (edge or is_depth):  # the top of a hole is the ground, but its depth is no layer's
        return "elevation" if is_level and edge == "top" else ""
    if "thickness" in meanings:
        return "thickness"
    if "ground" in meanings:
        return "" if is_depth or edge == "bottom" else "elevation"
    if edge or is_depth:
        edge = edge or "bottom"
        return f"{edge} elevation" if is_level and "below" not in meanings else edge
    if is_level:
        return "level"
    for role in POSITION_ROLES:
        if role in meanings:
            return role
    if "hole" in meanings or meanings == {"name"}:
        return "borehole"
    if "description" in meanings or ("name" in meanings and "material" not in meanings):
        return "description"
    for role in SOIL_ROLES:
        if role in meanings:
            return role
    return "bottom" if meanings == {"below"} else ""


def parse_heading(text: str) -> Heading:
    """Return the role and the unit of a heading such as "Depth to base (mbgl)"."""
    words = text.casefold().replace("_", " ").replace("№", " no ")
    words = re.sub(r"\b([a-z])\.(?=[a-z]\b)", r"\1", words)  # "b.g.l" becomes "bgl"
    words = re.sub(rf"[{_FOOTNOTE_MARKS}]|\(\d\)|\bwater content\b.*", " ", words)  # water content is no water depth
    words = re.sub(rf"\b({_UNIT})({_ABOVE_DATUM}|{_BELOW_GROUND})\b", r"\1 \2", words)  # "mbgl" becomes "m bgl"

    meanings = set()
    for meaning, pattern in (("below", _BELOW_GROUND), ("datum", _ABOVE_DATUM)):
        words, count = re.subn(rf"\b({pattern})\b", " ", words)
        if count:
            meanings.add(meaning)

    unit_word = re.search(rf"\b({_UNIT})\b", words)
    unit = unit_word[0] if unit_word else ""
    words = re.sub(rf"\b({_UNIT})\b", " ", words)
    # Unknown words in brackets, or after a comma, are taken as some other unit, such as "(kPa)".
    bracket = re.search(r"[(\[](.*)[)\]]|,(.*)", words)
    if bracket and any(word not in _MEANING_OF_WORD for word in re.findall(r"\w+|%", bracket[0])):
        unit = unit or bracket[0].strip("()[], ")
        words = words.replace(bracket[0], " ")

    for word in re.findall(r"\w+", words):
        if word not in _MEANING_OF_WORD:
            return Heading(text)
        meanings.add(_MEANING_OF_WORD[word])
    meanings.discard("")
    if re.search(r"(from|от)\W+(to|до)", words):  # its cells are ranges, which `split_range` divides
        meanings.add("bottom")
    return Heading(text, _role(meanings), _unit_symbol(unit))


def stated_units(note: str) -> dict[str, str]:
    """Return the unit of length, by role, that a note such as "All depths in feet" states."""
    units: dict[str, str] = {}
    for subject, unit in re.findall(rf"([^.;\d]*?)(?:\bin |\bв |[:=(] ?|\bare )({_UNIT})\b", note.casefold()):
        for words, roles in _ROLES_BY_SUBJECT.items():
            if re.search(rf"\b({words})\b", subject):
                units |= dict.fromkeys(roles, _unit_symbol(unit))
    return units


def looks_like_length(cell: str) -> bool:
    """Return whether a cell looks like a length, a range or a chainage, such as "2.5 m", "GL - 2.5" or "CH 1+200"."""
    return bool(re.match(r"(?i)(ch|km|sta|пк|gl)?\W*\d[\d\s.,+-]*(\w{1,4}\W*)?(\d[\d.,]*\s?\w{0,4})?\W*$", cell))


def split_range(cell: str) -> list[str]:
    """Return the two ends of a range of depths such as "GL - 2.5 m", each with its unit; or else the cell alone."""
    dash = r"(?:[-\u2013\u2014÷…]|\.\.\.|to)"
    match = re.fullmatch(rf"(\d[\d.,]*|gl) ?({_UNIT}|')? ?{dash} ?(\d[\d.,]*) ?(.*)", cell.casefold())
    if not match:
        return [cell]
    top, top_unit, bottom, bottom_unit = match.groups()
    top = top.replace("gl", "0")
    return [f"{top} {top_unit or bottom_unit}".strip(), f"{bottom} {bottom_unit}".strip()]


def parse_length(cell: str, unit: str, decimal_comma: bool = False) -> float | None:
    """Return the length in a cell, in m, or None if the cell holds no length.

    `unit` is the column's unit, and m if it is empty. A unit in the cell overrides it. `decimal_comma` says whether the
    table is known to use decimal commas. A chainage such as "1+200" is 1200 m, or "12+50" in feet is 1250 ft.
    """
    text = cell.casefold().strip(f"{_FOOTNOTE_MARKS} ")
    if chainage := re.fullmatch(r"(?:ch|km|км|sta|пк)?\.? ?(-?)(\d+) ?\+ ?(\d{2,3})([.,]\d+)?(?: ?m)?", text):
        digits = "".join(chainage.groups(""))
        return (parse_number(digits) or 0) * (METRES["ft"] if unit == "ft" else 1)
    if with_unit := re.fullmatch(rf"(.*\d) ?({_UNIT}|') ?(?:{_ABOVE_DATUM}|{_BELOW_GROUND})?", text):
        text = with_unit[1]
        unit = "ft" if with_unit[2] == "'" else _unit_symbol(with_unit[2])
    if may_have_thousands_mark(text, decimal_comma):
        raise InputError(
            f'"{text}" is ambiguous: its mark may be for decimals or for thousands. Write every number the same way, '
            "without thousands marks."
        )
    value = parse_number(re.sub(r"(?<=\d) (?=\d{3})", "", text))  # a space may separate thousands
    return None if value is None else value * METRES[unit or "m"]
