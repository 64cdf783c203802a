"""Quantities: a bare number in kN, m, kPa and degrees, or a string with a unit."""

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

# Turns unit weight into mass, so that water of 9.81 kN/m3 has a density of 1 t/m3.
GRAVITY = 9.81
DAY = 86400.0  # s

_QUANTITY = re.compile(r"\s*([-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?)\s*(.*?)\s*")
_UNIT = re.compile(r"(?:[^\W\d]+(?:(?:\^|\*\*)?-?\d)?|[°%/*·() ])*")
# Spellings that would otherwise be unknown, or a thousand million times too small.
_SPELLINGS = {
    unit.lower(): unit
    for unit in (
        "Pa",
        "kPa",
        "MPa",
        "GPa",
        "kN",
        "Hz",
        "cm",
        "day",
        "days",
        "year",
        "years",
        "month",
        "months",
        "deg",
        "kg",
        "gal",
    )
}
_SPELLINGS |= {"sec": "s", "s": "s", "m": "m", "yr": "year", "psf": "(lbf/ft2)", "ksf": "(kip/ft2)", "pcf": "(lbf/ft3)"}
# The commonest units, which spare most cases the second that pint takes to load.
COMMON = {("MPa", "kPa"): 1e3, ("GPa", "kPa"): 1e6, ("mm", "m"): 1e-3, ("g", "m/s2"): 9.80665} | {
    (name + plural, "s"): DAY * days
    for name, days in (("day", 1.0), ("month", 30.4375), ("year", 365.25))
    for plural in ("", "s")
}


@cache
def _registry() -> "UnitRegistry":
    import pint

    return pint.UnitRegistry()


def factor(written: str, unit: str) -> float:
    """How many of `unit` make one of `written`."""
    return 1.0 if written == unit else COMMON.get((written, unit)) or converted(written, unit)


@cache
def converted(written: str, unit: str) -> float:
    if "mPa" in written:
        raise ValueError('"mPa" is a millipascal. Write "MPa" for a megapascal')
    text = written.replace("²", "2").replace("³", "3").replace("⁴", "4")
    if len(text) > 40 or not _UNIT.fullmatch(text):
        raise ValueError(f'"{written}" is not a unit. Write one such as "{unit}"')
    text = re.sub(r"[^\W\d]+", lambda word: _SPELLINGS.get(word[0].lower(), word[0]), text)
    if unit == "m/s2":
        text = {"g": "standard_gravity", "gal": "cm/s2"}.get(text.lower(), text)
    registry = _registry()
    try:
        source, target = (registry.Quantity(1.0, re.sub(r"(?<=[^\W\d])(-?\d)", r"**\1", u)) for u in (text, unit))
    except Exception:  # pint's parser raises many kinds
        raise ValueError(f'"{written}" is not a known unit. Write one such as "{unit}"') from None
    # pint takes angles and percentages alike as plain numbers, so their root units are compared too.
    mixed = source.dimensionless and source.to_root_units().units != target.to_root_units().units
    if mixed or not source.is_compatible_with(target):
        raise ValueError(
            f'"{written}" is the wrong kind of unit here. '
            + (f'Use one like "{unit}"' if unit else "Write a plain number")
        )
    return float(source.to(target.units).magnitude)


def split_quantity(value: object, example: str = '"2.5 MPa"') -> tuple[float, str]:
    """The number, and the unit as it was written."""
    written = ""
    if isinstance(value, str):
        text = value.replace("\u2212", "-").replace("\u00a0", " ")
        if re.search(r"\d,\d", text):
            raise ValueError(f'the comma in "{value}" could mark decimals or thousands. Write it like {example}')
        if not (match := _QUANTITY.fullmatch(text)):
            raise ValueError(f'"{value}" is not a quantity. Write it like {example}')
        value, written = float(match[1]), match[2]
    if isinstance(value, bool) or not isinstance(value, Real) or not -1e30 < cast(float, value) < 1e30:
        raise ValueError(f"expected a finite number, like {example}")
    return float(value), written


@dataclass(frozen=True)
class Unit:
    """Marks a float field with its unit. A `required` unit has no default that a reader could rely on."""

    symbol: str
    required: bool = False

    def parse(self, value: object) -> float:
        example = f'"2.5 {self.symbol}"' if self.symbol else "2.5"
        value, written = split_quantity(value, example)
        if written:
            return float(value) * factor(written, self.symbol)
        if self.required:
            raise ValueError(f'this needs its unit, in quotes: "{float(value):g} {self.symbol}", say')
        return float(value)

    def __get_pydantic_core_schema__(self, source: type, handler: GetCoreSchemaHandler) -> core_schema.CoreSchema:
        def dump(value: float) -> float | str:
            return f"{value!r} {self.symbol}" if self.required and math.isfinite(value) else value

        return core_schema.no_info_before_validator_function(
            self.parse, handler(source), serialization=core_schema.plain_serializer_function_ser_schema(dump)
        )

    def __get_pydantic_json_schema__(
        self, schema: core_schema.CoreSchema, handler: GetJsonSchemaHandler
    ) -> dict[str, Json]:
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
