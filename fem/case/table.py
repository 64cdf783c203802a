"""The base class of every table in a case file, and the types of value that many tables share.

A table is a group of keys, such as `[ground]` or one item of `[[tunnels]]`. Every table refuses unknown keys, reads
keys and fixed words in any letter case, cannot be changed once it is built, and reports errors by the key's path.
"""

import inspect
from itertools import pairwise
from typing import TYPE_CHECKING, Annotated, Any, TypeVar

import numpy as np
from pydantic import (
    AfterValidator,
    BaseModel,
    ConfigDict,
    Discriminator,
    Field,
    GetJsonSchemaHandler,
    Tag,
    ValidationError,
    model_validator,
)
from pydantic_core import CoreSchema

from fem.arrays import Json
from fem.case.key_errors import InvalidKey, as_input_error
from fem.case.key_help import choices_of, help_text
from fem.case.synonyms import find_synonyms
from fem.case.units import Length
from fem.errors import InputError, spelling_hint

_Item = TypeVar("_Item")


def key(description: str, default: Json = ..., **limits: Json) -> Any:
    """Declare a case key. A key without a default is required.

    The description appears in `help()`, in the JSON Schema and in docs/case-file.md. `limits` are options of pydantic's
    `Field`, such as `gt=0` for a value that must be greater than 0.
    """
    return Field(default, description=description, **limits)


def description_of(table: type[BaseModel]) -> str:
    """Return a table class's docstring as it is written in the source, without the list of keys that `help()` adds."""
    return inspect.cleandoc(vars(table).get("__doc__") or "")


def key_names(table: type[BaseModel]) -> list[str]:
    """Return a table's keys as a case file spells them: the field `lambda_` is the key `lambda`."""
    return [field.alias or name for name, field in table.model_fields.items()]


if TYPE_CHECKING:
    from pydantic._internal._model_construction import ModelMetaclass as _TableType
else:

    class _TableType(type(BaseModel)):
        # This is the metaclass of tables. It cannot have a docstring, because it defines `__doc__` itself.

        def __call__(cls, **keys: Json) -> "Table":
            """Build a table in Python, and raise the same `InputError` for bad keys as a case file does."""
            try:
                variant = cls.variant(keys)
                if variant is cls:
                    return super().__call__(**keys)
                return variant(**keys)
            except InvalidKey as error:
                raise InputError(str(error), error.key) from None
            except ValidationError as error:
                raise as_input_error(error, keys) from None

        @property
        def __doc__(cls) -> str:
            """The class's docstring with its keys listed. It is built on request, so that importing stays quick."""
            return help_text(description_of(cls), cls, cls.variants())


class Table(BaseModel, metaclass=_TableType):
    """A table of a case file. Each field of a subclass is one key."""

    model_config = ConfigDict(frozen=True, extra="forbid", populate_by_name=True, defer_build=True)

    @classmethod
    def __get_pydantic_json_schema__(cls, schema: CoreSchema, handler: GetJsonSchemaHandler) -> dict[str, Json]:
        """Describe the table in the JSON Schema without the list of keys, since each key has its own entry there."""
        json_schema = handler(schema)
        handler.resolve_ref_schema(json_schema)["description"] = description_of(cls)
        return json_schema

    @classmethod
    def variants(cls) -> list[type["Table"]]:
        """Return the subclasses among which one of this table's keys chooses, as a material's `model` does.

        Returns
        -------
        list of type
            The subclasses. The list is empty for most tables.
        """
        return []

    @classmethod
    def variant(cls, data: Json) -> type["Table"]:
        """Return the class that should read the given keys.

        Parameters
        ----------
        data : dict
            The table's keys and values, as the user wrote them.

        Returns
        -------
        type
            One of `variants()`, or this class itself if it has no variants.
        """
        return cls

    @classmethod
    def spelled(cls, written: str) -> str | None:
        """Return the standard spelling of one of this table's keys.

        Parameters
        ----------
        written : str
            The key as the user wrote it, in any letter case. Underscores at its end are ignored.

        Returns
        -------
        str or None
            The key, or None if this table has no such key.
        """
        wanted = written.strip().rstrip("_").casefold()
        return next((name for name in key_names(cls) if name.casefold() == wanted), None)

    @classmethod
    def unknown_key_message(cls, written: str, value: object) -> str | None:
        """Return the error message for a key that this table does not have.

        Parameters
        ----------
        written : str
            The unknown key, as the user wrote it.
        value : object
            The value that was given for the key.

        Returns
        -------
        str or None
            A message that suggests the key with the same meaning, or else the key with the closest spelling. A subclass
            returns None for a key that is to be ignored.
        """
        keys = key_names(cls)
        synonyms = find_synonyms(written, keys)
        hint = synonyms.hint if synonyms else spelling_hint(written, keys)
        return f"unknown key. {hint}"

    @classmethod
    def stranger(cls, written: str, value: object) -> str | None:
        """Return `unknown_key_message`. This earlier name is kept for the programs that use it.

        Parameters
        ----------
        written : str
            The unknown key, as the user wrote it.
        value : object
            The value that was given for the key.

        Returns
        -------
        str or None
            The message.
        """
        return cls.unknown_key_message(written, value)

    @model_validator(mode="before")
    @classmethod
    def _standardise_spelling(cls, data: Json) -> Json:
        """Put the keys and fixed words into their standard letter case, and refuse unknown and repeated keys."""
        if not isinstance(data, dict):
            return data
        fields = {field.alias or name: field for name, field in cls.model_fields.items()}
        standardised = {}
        for written, value in data.items():
            name = cls.spelled(str(written))
            if name is None:
                message = cls.unknown_key_message(str(written), value)
                if message:
                    raise InvalidKey(written, message)
                continue
            if name in standardised:
                raise InvalidKey(written, "this key is given twice, in different letter case. Keep one")
            if isinstance(value, str):
                choices = choices_of(fields[name].annotation)
                value = next((word for word in choices if word.casefold() == value.strip().casefold()), value)
            elif isinstance(value, np.ndarray):
                value = value.tolist()
            standardised[name] = value
        return standardised

    def one_of(self, *keys: str, optional: bool = False) -> None:
        """Check that exactly one of several alternative keys has a value.

        Parameters
        ----------
        *keys : str
            The names of the alternative keys.
        optional : bool, default False
            Whether all of the keys may be omitted.

        Raises
        ------
        ValueError
            If several of the keys have a value, or if none has and one is required.
        """
        given = [name for name in keys if getattr(self, name) is not None]
        spellings = [name.rstrip("_") for name in keys]
        if len(given) > 1:
            raise InvalidKey(given[1], f"give only one of {', '.join(spellings)}")
        if not given and not optional:
            raise InvalidKey(spellings[0], f"a value is missing. Give one of {', '.join(spellings)}")

    def needs(self, reason: str, *keys: str) -> None:
        """Check that each of several keys has a value.

        Parameters
        ----------
        reason : str
            What needs the keys, such as "A row of piles". It is the subject of a sentence in the message.
        *keys : str
            The names of the keys.

        Raises
        ------
        ValueError
            If one of the keys has no value.
        """
        for name in keys:
            if getattr(self, name) is None:
                raise InvalidKey(name, f"a value is missing. {reason} needs it")

    def forbids(self, reason: str, *keys: str) -> None:
        """Check that the user gave none of several keys. A default value does not count as given.

        Parameters
        ----------
        reason : str
            A sentence that says why the keys do not apply, without its full stop.
        *keys : str
            The names of the keys.

        Raises
        ------
        ValueError
            If one of the keys was given.
        """
        for name in keys:
            if name in self.model_fields_set and getattr(self, name) is not None:
                raise InvalidKey(name.rstrip("_"), f"{reason}. Remove the key")


def _tag_by_shape(value: object) -> str:
    """Return the tag of `MANY` for a list or a table, and the tag of `ONE` for a single value."""
    return "<many>" if isinstance(value, list | tuple | dict | BaseModel) else "<one>"


def _tag_by_list(value: object) -> str:
    """Return the tag of `MANY` for a list, and the tag of `ONE` for a single value or a single table."""
    return "<many>" if isinstance(value, list | tuple) else "<one>"


# Some keys take either of two forms, such as one slope or [left, right]. Each form is tagged ONE or MANY, and BY_SHAPE
# or BY_LIST picks the form before validation. An error then concerns only the form that the user meant.
ONE = Tag("<one>")
MANY = Tag("<many>")
BY_SHAPE = Discriminator(_tag_by_shape)
BY_LIST = Discriminator(_tag_by_list)


def _left_to_right(points: tuple[tuple[float, float], ...]) -> tuple[tuple[float, float], ...]:
    """Return a polyline's points from left to right. Refuse a line that overhangs or has no width."""
    if points[0][0] > points[-1][0]:
        points = points[::-1]
    turns_back = any(end[0] < start[0] for start, end in pairwise(points))
    if turns_back or points[0][0] == points[-1][0]:
        raise ValueError("the line turns back or has no width. List its [x, y] points from left to right")
    return points


def _ascending(pair: tuple[float, float]) -> tuple[float, float]:
    """Return the two ends of a range, the smaller first. Refuse equal ends."""
    if pair[0] == pair[1]:
        raise ValueError("the range is empty. Give two different values")
    return min(pair), max(pair)


def _printable(name: str) -> str:
    """Return a name unchanged. Refuse one that is blank, or that holds a control character such as a line break."""
    if not name.strip() or any(letter < " " for letter in name):
        raise ValueError("a name needs visible text on one line")
    return name


Name = Annotated[str, AfterValidator(_printable)]
Point = tuple[Length, Length]  # [x, y] in m, with y pointing up
Range = Annotated[tuple[Length, Length], AfterValidator(_ascending)]  # [least, greatest] in m
Line = Annotated[tuple[Point, ...], Field(min_length=2)]  # points in any direction
Polyline = Annotated[Line, AfterValidator(_left_to_right)]  # points from left to right
Level = Annotated[Annotated[Length, ONE] | Annotated[Polyline, MANY], BY_SHAPE]  # one elevation, or a polyline
Group = str | int  # a group of cells or edges in a mesh, by its name or its number
Groups = Annotated[Annotated[Group, ONE] | Annotated[tuple[Group, ...], MANY], BY_SHAPE]


def listed(value: _Item | tuple[_Item, ...] | None) -> tuple[_Item, ...]:
    """Return, as a tuple, the value of a key that takes one item or several. An omitted key gives an empty tuple."""
    if value is None:
        return ()
    return value if isinstance(value, tuple) else (value,)
