"""Saving the model's state to a NumPy archive, so that an interrupted run can resume.

A *state* is everything that one stage hands to the next: displacements, stresses, pore pressures, and the parts that
are in place. The archive has one array for each attribute of `State`. For an attribute that is a dictionary, that array
holds the keys, and the values are in numbered arrays, such as "marks0" and "marks1". So a name that a user chose never
becomes the name of a file in the archive.
"""

from dataclasses import fields
from pathlib import Path

import numpy as np

from fem.arrays import Values
from fem.elements.operator import Member
from fem.materials.law import PointState
from fem.model.state import State

CHECKPOINT = "state.npz"  # the file's name in each stage's folder

_ARRAYS_BY_NAME = ("sides", "topping", "marks")  # the attributes of `State` that map names to arrays
_TUPLES_OF_NAMES = ("placed", "waterings")  # the attributes that are tuples of names


def save_state(path: Path, state: State) -> None:
    """Write a state to an .npz file."""
    arrays: dict[str, Values] = {field.name: getattr(state, field.name) for field in fields(state)}
    for attribute in _ARRAYS_BY_NAME:
        for i, values in enumerate(getattr(state, attribute).values()):
            arrays[f"{attribute}{i}"] = values
    # `points` holds the stress and the history at the integration points of the soil and of each structure.
    for i, point_state in enumerate(state.points.values()):
        arrays[f"stress{i}"], arrays[f"history{i}"] = point_state
    for attribute in ("points", *_ARRAYS_BY_NAME, *_TUPLES_OF_NAMES):
        arrays[attribute] = np.array(list(getattr(state, attribute)), str)
    np.savez(path, **arrays)


def load_state(path: Path) -> State:
    """Read a state that `save_state` wrote."""
    with np.load(path) as archive:
        values = {}
        for field in fields(State):
            array = archive[field.name]
            values[field.name] = array if array.ndim else array.item()
        values["points"] = {
            Member(*name): PointState(archive[f"stress{i}"], archive[f"history{i}"])
            for i, name in enumerate(values["points"].tolist())
        }
        for attribute in _ARRAYS_BY_NAME:
            names = values[attribute].tolist()
            values[attribute] = {name: archive[f"{attribute}{i}"] for i, name in enumerate(names)}
        for attribute in _TUPLES_OF_NAMES:
            values[attribute] = tuple(values[attribute].tolist())
        return State(**values)
