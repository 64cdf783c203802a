"""What every part of a case is in the model, and the small records that parts share."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping
from typing import TYPE_CHECKING, ClassVar, Generic, NamedTuple, TypeVar

import numpy as np

from fem.arrays import NONE, Floats, Ints, Json, Table
from fem.case.part import PartKeys
from fem.case.table import Point
from fem.elements.operator import Member
from fem.materials.law import PointState
from fem.model.state import State

if TYPE_CHECKING:
    from fem.model.model import Model

Keys = TypeVar("Keys", bound=PartKeys, covariant=True)


class Nodes(NamedTuple):
    """A structure's own nodes."""

    points: Floats
    dofs: Ints  # (ux, uy) of each
    weights: Floats
    # Its unknowns that lie on the ground, and the ground's node at each, beside which they are eliminated.
    beside: tuple[Ints, Ints]
    lines: Ints = NONE  # the nodes of each element, if it can take a pressure


class Sheet(NamedTuple):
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


class Findings(NamedTuple):
    """A part's entry in one group of a stage's summary."""

    group: str
    values: dict[str, Json]


class Failing(NamedTuple):
    """Ground that has found no equilibrium."""

    state: State
    movement: Floats  # of every unknown in the mechanism, scaled so that the fastest node moves by 1
    speed: Floats  # of each node of the ground, on the same scale
    wet: bool  # whether there is pore pressure where it shears
    undrained: bool


class Part(ABC, Generic[Keys]):
    """One item of a case, on the mesh. What it does to the model is said by the roles of `fem.model.roles`."""

    precedes_lifts: ClassVar[bool] = False  # whether it goes in before the lifts of fill that its stage places

    def __init__(self, model: "Model", name: str, keys: Keys) -> None:
        self.model, self.name, self.keys, self.where = model, name, keys, model.case.key_of(keys)

    @abstractmethod
    def prepare(self) -> None:
        """Find its shape on the mesh, now that the mesh is cut, and claim any unknowns of its own."""
