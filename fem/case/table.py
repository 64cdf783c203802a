"""What every table of a case file shares: strict keys, any letter case, and readable errors."""

from typing import TYPE_CHECKING, Annotated, Any, Literal, TypeVar, get_args, get_origin

import numpy as np
from pydantic import AfterValidator, BaseModel, ConfigDict, Discriminator, Field, Tag, ValidationError, model_validator

from fem.arrays import Json
from fem.case.units import Length
from fem.errors import InputError, nearest

_Item = TypeVar("_Item")


class InvalidKey(ValueError):
    """Raised by a validator to blame one key of its table."""

    def __init__(self, key: str, message: str) -> None:
        super().__init__(message)
        self.key = key


def key(description: str, default: Json = ..., **limits: Json) -> Any:
    """A case key. Its description goes into the JSON Schema and the reference page."""
    return Field(default, description=description, **limits)


def explain(error: ValidationError, data: Json) -> InputError:
    """The first complaint, at the key path that the user wrote. List items count from 1."""
    detail = error.errors()[0]
    path = ""
    for step in detail["loc"]:
        if isinstance(data, dict):
            written = {str(name).casefold(): name for name in data}
            if str(step).casefold() in written:
                path, data = f"{path}.{step}", data[written[str(step).casefold()]]
            elif detail["type"] == "missing" and step == detail["loc"][-1]:
                path = f"{path}.{step}"
        elif isinstance(data, list | tuple) and isinstance(step, int) and step < len(data):
            path, data = f"{path}[{step + 1}]", data[step]
    context = detail.get("ctx", {})
    cause = context.get("error")
    if isinstance(cause, InvalidKey):
        path = f"{path}.{cause.key}"
    if cause:
        message = str(cause)
    elif detail["type"] == "missing":
        message = "a value is missing. Add it"
    elif detail["type"] == "union_tag_invalid":
        known = [tag.strip(" '<>") for tag in context["expected_tags"].split(",")]
        tag = context["tag"].strip("<>")
        path, message = f"{path}.type", f'"{tag}" is not a stage type. {nearest(tag, known)}'
    else:
        message = detail["msg"].replace("Input should", "should").replace("Tuple should", "should")
        message = message.replace("a valid tuple", "a list in [ ]").replace(" after validation", "")
        message += f"; found {detail['input']!r:.60}"
    return InputError(message if message[-1] in ".?" else message + ".", path.strip("."))


if TYPE_CHECKING:
    from pydantic._internal._model_construction import ModelMetaclass as _Explained
else:

    class _Explained(type(BaseModel)):
        def __call__(cls, **keys: Json) -> "Table":
            # A case built in code fails as a case file does.
            try:
                kind = cls.variant(keys)
                return super().__call__(**keys) if kind is cls else kind(**keys)
            except InvalidKey as refusal:
                raise InputError(str(refusal), refusal.key) from None
            except ValidationError as error:
                raise explain(error, keys) from None


class Table(BaseModel, metaclass=_Explained):
    model_config = ConfigDict(frozen=True, extra="forbid", populate_by_name=True, defer_build=True)

    @classmethod
    def variants(cls) -> list[type["Table"]]:
        """The classes that stand for this one, if one of its keys chooses among several."""
        return []

    @classmethod
    def variant(cls, data: Json) -> type["Table"]:
        return cls

    @classmethod
    def spelled(cls, written: str) -> str | None:
        names = (field.alias or name for name, field in cls.model_fields.items())
        return next((name for name in names if name.casefold() == written.strip().rstrip("_").casefold()), None)

    @classmethod
    def unknown_key_message(cls, written: str, value: object) -> str | None:
        """What is wrong with a key that is not its own; None to pass over it."""
        return f"unknown key. {nearest(written, (field.alias or name for name, field in cls.model_fields.items()))}"

    @model_validator(mode="before")
    @classmethod
    def _spell_keys(cls, data: Json) -> Json:
        if not isinstance(data, dict):
            return data
        fields = {field.alias or name: field for name, field in cls.model_fields.items()}
        spelled = {}
        for written, value in data.items():
            if (name := cls.spelled(str(written))) is None:
                if complaint := cls.unknown_key_message(str(written), value):
                    raise InvalidKey(written, complaint)
                continue
            if name in spelled:
                raise InvalidKey(written, "is given twice, in different letter case. Keep one")
            if isinstance(value, str):
                words = literals(fields[name].annotation)
                value = next((word for word in words if word.casefold() == value.strip().casefold()), value)
            spelled[name] = value.tolist() if isinstance(value, np.ndarray) else value
        return spelled

    def one_of(self, *keys: str, optional: bool = False) -> None:
        """Refuse unless exactly one of `keys` has a value."""
        given = [name for name in keys if getattr(self, name) is not None]
        keys = tuple(name.rstrip("_") for name in keys)
        if len(given) > 1:
            raise InvalidKey(given[1], f"give only one of {', '.join(keys)}")
        if not given and not optional:
            raise InvalidKey(keys[0], f"a value is missing. Give one of {', '.join(keys)}")

    def needs(self, reason: str, *keys: str) -> None:
        for name in keys:
            if getattr(self, name) is None:
                raise InvalidKey(name, f"a value is missing. {reason} needs it")

    def forbids(self, reason: str, *keys: str) -> None:
        for name in keys:
            if name in self.model_fields_set and getattr(self, name) is not None:
                raise InvalidKey(name.rstrip("_"), f"{reason}. Remove the key")


def literals(annotation: object) -> list[str]:
    if get_origin(annotation) is Literal:
        return [word for word in get_args(annotation) if isinstance(word, str)]
    return [word for inner in get_args(annotation) for word in literals(inner)]


def _shape(value: object) -> str:
    return "<many>" if isinstance(value, list | tuple | dict | BaseModel) else "<one>"


# Choosing a union's member by shape first keeps an error to the member that the user meant.
ONE, MANY, BY_SHAPE = Tag("<one>"), Tag("<many>"), Discriminator(_shape)
BY_LIST = Discriminator(lambda value: "<many>" if isinstance(value, list | tuple) else "<one>")


def _left_to_right(points: tuple[tuple[float, float], ...]) -> tuple[tuple[float, float], ...]:
    if points[0][0] > points[-1][0]:
        points = points[::-1]
    if points[0][0] == points[-1][0] or any(b[0] < a[0] for a, b in zip(points, points[1:], strict=False)):
        raise ValueError("the line turns back or has no width. List its [x, y] points from left to right")
    return points


def _ascending(pair: tuple[float, float]) -> tuple[float, float]:
    if pair[0] == pair[1]:
        raise ValueError("the range is empty. Give two different values")
    return min(pair), max(pair)


def _printable(name: str) -> str:
    if not name.strip() or any(ord(letter) < 32 for letter in name):
        raise ValueError("a name needs visible text on one line")
    return name


Name = Annotated[str, AfterValidator(_printable)]
Point = tuple[Length, Length]
Range = Annotated[tuple[Length, Length], AfterValidator(_ascending)]
Line = Annotated[tuple[Point, ...], Field(min_length=2)]
Polyline = Annotated[Line, AfterValidator(_left_to_right)]
Level = Annotated[Annotated[Length, ONE] | Annotated[Polyline, MANY], BY_SHAPE]
# A mesh's group goes by its name or by its number.
Group = str | int
Groups = Annotated[Annotated[Group, ONE] | Annotated[tuple[Group, ...], MANY], BY_SHAPE]


def listed(value: _Item | tuple[_Item, ...] | None) -> tuple[_Item, ...]:
    """A key that takes one value or several, as several."""
    return () if value is None else value if isinstance(value, tuple) else (value,)
