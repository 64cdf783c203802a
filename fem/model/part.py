"""The small records that the parts of a model share."""

from collections.abc import Callable, Mapping
from typing import NamedTuple, Protocol

import numpy as np

from fem.arrays import NONE, Floats, Ints, Json, Table
from fem.case.table import Point
from fem.elements.operator import Member
from fem.materials.law import PointState
from fem.model.state import State


class Nodes(NamedTuple):
    """A structure's own nodes."""

    points: Floats
    dofs: Ints  # (ux, uy) of each
    weights: Floats
    # Its unknowns that lie on the ground, and the ground's node at each, beside which they are eliminated.
    beside: tuple[Ints, Ints]
    lines: Ints = NONE  # the nodes of each element, if it can take a pressure


class PlateFaces(NamedTuple):
    """The elements of a plate, as water meets them."""

    lines: Floats  # (elements, 3 nodes, 2)
    dofs: Ints  # (ux, uy) of each of those nodes
    left: Ints  # the side of the mesh on each element's left, or -1 where there is none
    right: Ints


class Attachment(NamedTuple):
    """A point of a structure, or of the ground."""

    dofs: Ints  # (ux, uy) of the nodes round it
    weights: Floats

    def along(self, direction: Floats | Point) -> tuple[Ints, Floats]:
        """The unknowns, and their shares in its movement that way."""
        return self.dofs.ravel(), np.outer(self.weights, direction).ravel()

    def forces(self, force: Floats | Point, size: int) -> Floats:
        return np.bincount(*self.along(force), size)


class Reading(NamedTuple):
    """What a gauge shows at one instant."""

    values: dict[str, float]  # for the summary, by their declared keys
    forces: Table = {}  # the columns of the part's table whose least and greatest values a time history keeps


class Gauge(NamedTuple):
    """Reads one structure. It is quick enough to be read at every step of a time history."""

    group: str  # of the summary; the stage's table has the same name
    name: str
    read: Callable[[Floats, Mapping[Member, PointState]], Reading]  # from the unknowns, and the points' states
    rows: Callable[[State], Table] | None = None  # its rows of the table, if the group has one


class SummaryEntry(NamedTuple):
    """A part's entry in one group of a stage's summary."""

    group: str
    values: dict[str, Json]


class FailureState(NamedTuple):
    """Ground that has found no equilibrium."""

    state: State
    movement: Floats  # of every unknown in the mechanism, scaled so that the fastest node moves by 1
    speed: Floats  # of each node of the ground, on the same scale
    wet: bool  # whether there is pore pressure where it shears
    undrained: bool


class HasNodes(Protocol):
    """A plate or a lining, as the model sees it."""

    nodes: Nodes

    def members(self, state: State) -> list[Member]:
        """Return the names of its operators that have been installed."""
