"""Reads and changes a case's plain data by dotted keys, such as "embankments.fill.height".

The data are the nested dicts and lists that `Case.to_dict` returns. In a dotted key, an item of a list is identified by
its name, or by its number counted from 1. Letter case does not matter.
"""

from typing import NamedTuple

from fem.arrays import Json
from fem.errors import InputError, spelling_hint


class _Step(NamedTuple):
    """The first step of a dotted key into a dict or a list."""

    subscript: Json  # the dict's key, or the list's index from 0
    remainder: str  # the rest of the dotted key; "" after the last step
    exists: bool  # whether the dict or list already has this item


def _first_step(node: Json, remainder: str, path: str) -> _Step:
    """Return the step into `node` with which `remainder` begins. `path` is the whole dotted key, for messages."""
    subscripts: dict[str, Json]
    if isinstance(node, list):
        subscripts = {str(index + 1): index for index in range(len(node))}
        for index, item in enumerate(node):
            if isinstance(item, dict) and "name" in item:
                subscripts[item["name"]] = index
    elif isinstance(node, dict):
        subscripts = {name: name for name in node}
    else:
        raise InputError(f'there is a single value where "{remainder}" should be. Shorten the key.', path)
    # A name may itself hold dots, so the longest name that matches is taken.
    matches = [name for name in subscripts if f"{remainder.casefold()}.".startswith(f"{name.casefold()}.")]
    name = max(matches, key=len, default=remainder.split(".")[0])
    if not matches and isinstance(node, list):
        raise InputError(f'the list has no item "{name}". {spelling_hint(name, subscripts)}', path)
    return _Step(subscripts.get(name, name), remainder[len(name) + 1 :], bool(matches))


def set_value(data: Json, path: str, value: Json) -> None:
    """Set the value at the dotted key `path` in place, adding any missing tables. A value of None removes the key."""
    node = data
    step = _first_step(node, path, path)
    while step.remainder:
        node = node.setdefault(step.subscript, {}) if isinstance(node, dict) else node[step.subscript]
        step = _first_step(node, step.remainder, path)
    if value is not None:
        node[step.subscript] = value
    elif step.exists:
        del node[step.subscript]


def value_at(node: Json, path: str) -> Json:
    """Return the value at the dotted key `path` in a case's plain data, as the first guess of a fit."""
    remainder = path
    while remainder:
        name, remainder, exists = _first_step(node, remainder, path)
        if not exists:
            raise InputError(
                f'the case gives no "{name}". Give it a first guess there. {spelling_hint(name, node)}', path
            )
        node = node[name]
    return node
