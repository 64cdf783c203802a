"""Reads physical quantities, and defines the types that give each case key its unit.

A quantity is either a bare number in the standard units (kN, m, kPa and degrees), or a string with a unit, such as "3
MPa". The library pint converts the units.
"""

import math
import re
from dataclasses import dataclass
from functools import cache
from numbers import Real
from typing import TYPE_CHECKING, Annotated, cast

from pydantic import GetCoreSchemaHandler, GetJsonSchemaHandler
from pydantic_core import core_schema

from fem.arrays import Json

if TYPE_CHECKING:
    from pint import UnitRegistry

GRAVITY = 9.81  # m/s2: turns unit weight into mass, so that water of 9.81 kN/m3 has a density of 1 t/m3
DAY = 86400.0  # s

_LARGEST_NUMBER = 1e30  # anything larger is refused as infinite
_LONGEST_UNIT = 40  # characters; longer text is not passed to pint
_NUMBER_AND_UNIT = re.compile(r"\s*([-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?)\s*(.*?)\s*")
# Words with one-digit powers, and the signs that join them. Pint evaluates arithmetic, so nothing else may reach it.
_UNIT_SYNTAX = re.compile(r"(?:[^\W\d]+(?:(?:\^|\*\*)?-?\d)?|[°%/*·() ])*")
_WORD = re.compile(r"[^\W\d]+")
_POWER_AFTER_WORD = re.compile(r"(?<=[^\W\d])(-?\d)")

# These units are read in any letter case. Pint alone would not know them, or would misread their prefix.
_ANY_CASE = "Pa kPa MPa GPa kN Hz m cm s day days year years month months deg kg gal"
_ABBREVIATIONS = {"sec": "s", "yr": "year", "psf": "(lbf/ft2)", "ksf": "(kip/ft2)", "pcf": "(lbf/ft3)"}
_SPELLINGS = {unit.lower(): unit for unit in _ANY_CASE.split()} | _ABBREVIATIONS

# The factors from one unit to another for the commonest pairs. They spare most runs the second that pint takes to load.
COMMON = {
    ("MPa", "kPa"): 1e3,
    ("GPa", "kPa"): 1e6,
    ("mm", "m"): 1e-3,
    ("g", "m/s2"): 9.80665,
    ("day", "s"): DAY,
    ("days", "s"): DAY,
    ("month", "s"): DAY * 30.4375,
    ("months", "s"): DAY * 30.4375,
    ("year", "s"): DAY * 365.25,
    ("years", "s"): DAY * 365.25,
}


@cache
def _registry() -> "UnitRegistry":
    """Return pint's table of units. Pint is slow to load, so it is imported on first use."""
    import pint

    return pint.UnitRegistry()


def factor(written: str, unit: str) -> float:
    """Return the factor that converts a value in the unit `written` to `unit`: 1000 from "MPa" to "kPa"."""
    if written == unit:
        return 1.0
    return COMMON.get((written, unit)) or converted(written, unit)


@cache
def converted(written: str, unit: str) -> float:
    """Return pint's factor from the unit `written` to `unit`. Raise ValueError if it is unknown or of another kind."""
    if "mPa" in written:
        raise ValueError('"mPa" is a millipascal. Write "MPa" for a megapascal')
    text = written.replace("²", "2").replace("³", "3").replace("⁴", "4")
    if len(text) > _LONGEST_UNIT or not _UNIT_SYNTAX.fullmatch(text):
        raise ValueError(f'"{written}" is not a unit. Write one such as "{unit}"')
    text = _WORD.sub(lambda word: _SPELLINGS.get(word[0].lower(), word[0]), text)
    if unit == "m/s2":
        # To pint, these would be a gram and a gallon.
        text = {"g": "standard_gravity", "gal": "cm/s2"}.get(text.lower(), text)
    registry = _registry()
    try:
        source = registry.Quantity(1.0, _POWER_AFTER_WORD.sub(r"**\1", text))
        target = registry.Quantity(1.0, _POWER_AFTER_WORD.sub(r"**\1", unit))
    except Exception:  # pint's parser raises many kinds of error
        raise ValueError(f'"{written}" is not a known unit. Write one such as "{unit}"') from None
    # Pint takes both angles and percentages as plain numbers. Only their root units tell them apart.
    mixes_angle_and_ratio = source.dimensionless and source.to_root_units().units != target.to_root_units().units
    if mixes_angle_and_ratio or not source.is_compatible_with(target):
        cure = f'Use one like "{unit}"' if unit else "Write a plain number"
        raise ValueError(f'"{written}" is the wrong kind of unit here. {cure}')
    return float(source.to(target.units).magnitude)


def split_quantity(value: object, example: str = '"2.5 MPa"') -> tuple[float, str]:
    """Return a quantity's number, and its unit as it was written. The unit is "" for a bare number.

    Raise ValueError if the value is not a finite quantity. The message shows `example` as the right form.
    """
    written_unit = ""
    if isinstance(value, str):
        # Text that is pasted from a document may hold a typographic minus sign or a no-break space.
        text = value.replace("\u2212", "-").replace("\u00a0", " ")
        if re.search(r"\d,\d", text):
            raise ValueError(f'the comma in "{value}" could mark decimals or thousands. Write it like {example}')
        match = _NUMBER_AND_UNIT.fullmatch(text)
        if not match:
            raise ValueError(f'"{value}" is not a quantity. Write it like {example}')
        value = float(match[1])
        written_unit = match[2]
    if (
        isinstance(value, bool)
        or not isinstance(value, Real)
        or not -_LARGEST_NUMBER < cast(float, value) < _LARGEST_NUMBER
    ):
        raise ValueError(f"the value must be a finite number. Write it like {example}")
    return float(value), written_unit


@dataclass(frozen=True)
class Unit:
    """The marker that gives a float field its unit, as in `Annotated[float, Unit("kPa")]`."""

    symbol: str  # the unit in which the value is stored; "" for a pure number
    required: bool = False  # whether a bare number is refused, because no one unit is usual (seconds or days?)

    def parse(self, value: object) -> float:
        """Return a bare number, or a string with a unit, as a number in this unit."""
        example = f'"2.5 {self.symbol}"' if self.symbol else "2.5"
        number, written_unit = split_quantity(value, example)
        if written_unit:
            return number * factor(written_unit, self.symbol)
        if self.required:
            raise ValueError(f'this needs its unit. Write it in quotes, such as "{number:g} {self.symbol}"')
        return number

    def __get_pydantic_core_schema__(self, source: type, handler: GetCoreSchemaHandler) -> core_schema.CoreSchema:
        """Tell pydantic to read the field with `parse`, and to write it in a form that `parse` reads back."""

        def dump(value: float) -> float | str:
            return f"{value!r} {self.symbol}" if self.required and math.isfinite(value) else value

        return core_schema.no_info_before_validator_function(
            self.parse, handler(source), serialization=core_schema.plain_serializer_function_ser_schema(dump)
        )

    def __get_pydantic_json_schema__(
        self, schema: core_schema.CoreSchema, handler: GetJsonSchemaHandler
    ) -> dict[str, Json]:
        """Return the field's entry in the JSON Schema, with its unit."""
        return {"type": "string" if self.required else ["number", "string"], "x-unit": self.symbol}


Ratio = Annotated[float, Unit("")]
Length = Annotated[float, Unit("m")]
Area = Annotated[float, Unit("m2")]
Inertia = Annotated[float, Unit("m4")]
Angle = Annotated[float, Unit("deg")]
Stress = Annotated[float, Unit("kPa")]
Force = Annotated[float, Unit("kN")]
LineForce = Annotated[float, Unit("kN/m")]
Moment = Annotated[float, Unit("kN*m")]
UnitWeight = Annotated[float, Unit("kN/m3")]
Speed = Annotated[float, Unit("m/s")]
Frequency = Annotated[float, Unit("Hz")]
Time = Annotated[float, Unit("s", required=True)]
Permeability = Annotated[float, Unit("m/s", required=True)]
Discharge = Annotated[float, Unit("m2/s", required=True)]
Acceleration = Annotated[float, Unit("m/s2", required=True)]
Distance = Annotated[float, Unit("km", required=True)]
Density = Annotated[float, Unit("t/m3", required=True)]
