"""What a part of the case can do to the model. Each kind, in `fem.parts`, overrides only what it does."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING, Generic, NamedTuple, Protocol, TypeVar

import numpy as np

from fem.arrays import NONE, Floats, Ints, Json, Table
from fem.case.materials.base import WaterRule
from fem.case.part import PartKeys
from fem.case.table import Point
from fem.elements.interface import Interface
from fem.elements.operator import Member, Operator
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


class Findings(NamedTuple):
    """A part's entries in the groups of a stage's summary, and its rows of the stage's tables."""

    summary: dict[str, dict[str, Json]]
    tables: dict[str, Table]
    name: str = ""  # under which they go, if not that of the whole part


class Envelope(Protocol):
    """Keeps a part's extremes through a time history."""

    def add(self, moved: Floats, points: Mapping[Member, PointState]) -> None: ...

    def findings(self, last: Findings) -> Findings:
        """With the extremes in the place of the last values, or beside them."""


class Failing(NamedTuple):
    """Ground that has found no equilibrium."""

    state: State
    speed: Floats  # of each node, over the greatest
    wet: bool  # where it shears
    undrained: bool


class Part(Generic[Keys]):
    """Sides and cells are the model's. A method that takes a state is called only once the part is placed."""

    # Its shape, which never changes.
    cut: Ints = NONE  # one side of each edge that is split for it; set before the mesh is
    dug: Ints = NONE  # the cells that it takes away
    cavity: Ints = NONE  # those of them that later fill leaves open
    rims: Mapping[str, Ints] = {}  # the ground's sides round that cavity, by the names that they go by
    drained: Ints = NONE  # sides at which the pore pressure falls to zero
    nodes: Nodes | None = None
    sheet: Sheet | None = None  # if free water can press on its structure
    interfaces: Mapping[Member, Interface] = {}
    slides = seals = False  # whether the two faces of its cut may move apart, and whether water cannot cross it
    leaks = False  # whether water drains through the sides that it has `sealed`
    far_reaching = False  # whether it joins unknowns that lie far apart

    idle_doubts: Sequence[str] = ()  # about the input, whether it is ever placed or not

    vacuum = 0.0  # under which its `leakage` draws
    water: WaterRule | None = None  # in its `water_zone`

    # Its place in a stage.
    lift: tuple[str, float] | None = None  # the stack that it is a lift of, and its thickness
    precedes_lifts = False
    release = 0.0  # the share of the stage that passes before support goes into its opening
    volume_loss: float | None = None  # for which that share is to be found

    def __init__(self, model: "Model", name: str, keys: Keys) -> None:
        self.model, self.name, self.keys, self.where = model, name, keys, model.case.key_of(keys)

    def prepare(self) -> None:
        """Find its shape on the mesh, now that it is cut, and claim any unknowns of its own."""

    def embed(self, state: State) -> State:
        """Go into the ground as it stands, before any of the stage's digging."""
        return state

    def build(self, state: State) -> State:
        """Add its soil, after all of the stage's digging."""
        return state

    def attach(self, state: State) -> State:
        """Find where it acts, on the ground as the stage leaves it."""
        return state

    def installed_at(self, release: float) -> float | None:
        """The share of its stage at which its structure goes in, given the greatest release of the stage's openings."""
        return None

    def install(self, state: State) -> State:
        """Put in its structure, wherever the ground has moved to."""
        return state

    def remove(self, state: State) -> State:
        points = {member: values for member, values in state.points.items() if member not in self.members(state)}
        return replace(state, points=points, sides={name: s for name, s in state.sides.items() if name != self.name})

    def members(self, state: State) -> list[Member]:
        """Those of its operators that have been installed."""
        return []

    def operators(self, state: State) -> dict[Member, Operator]:
        """On the ground that is there, whether installed or not."""
        return {}

    def forces(self, state: State) -> Floats | float:
        return 0.0

    def followers(self, state: State) -> dict[Member, Operator]:
        """The change of its forces as the ground moves on from here."""
        return {}

    def followed(self, state: State) -> State:
        """With that change made part of its forces."""
        return state

    def motion(self, state: State) -> Floats | None:
        """What it imposes on its held unknowns, in the stage that activates it."""
        return None

    def held(self, state: State) -> Ints | None:
        return None

    def ties(self, state: State) -> list[Ints]:
        """Pairs of unknowns that move alike."""
        return []

    def attachment(self, point: Point) -> Attachment:
        """Where another part joins its structure."""
        assert self.nodes
        return Attachment(self.nodes.dofs[[np.linalg.norm(self.nodes.points - point, axis=1).argmin()]], np.ones(1))

    def sealed(self, state: State) -> Ints:
        """Free sides that it keeps water from: none drains through them, and none ponds against them."""
        return NONE

    def water_zone(self, state: State) -> Ints:
        """The cells to which it can give a pore pressure of their own. Asked whether it is placed or not."""
        return NONE

    def leakage(self, state: State) -> Floats | float:
        """At each point: the water that it draws from unit volume, per unit of permeability and of excess head."""
        return 0.0

    def membrane(self, state: State) -> Ints:
        """The vertices at which its vacuum reaches a drained face."""
        return NONE

    def findings(self, state: State, before: State | None) -> Findings:
        """Asked whether it is placed or not. Seismic increments count from `before`."""
        return Findings({}, {})

    def lost_volume(self, state: State) -> float:
        """As its `volume_loss` counts it."""
        return 0.0

    def envelope(self, state: State) -> Envelope | None:
        return None

    def doubts(self, state: State) -> list[str]:
        """About the input, once it is placed."""
        return []

    def warnings(self, before: State, after: State) -> list[str]:
        """About what a stage has done."""
        return []

    def trouble(self, failing: Failing) -> str:
        """What has gone wrong with its structure, in whichever stage fails. It takes the place of other `advice`."""
        return ""

    def advice(self, failing: Failing) -> str:
        """What may help, if the stage that activates it fails."""
        return ""
