"""The roles that a part can have. A part implements each of its roles whole, and no role has a default.

Sides and cells are those of the model's mesh. A method that takes a state is called only once the part is placed,
unless its docstring says otherwise.
"""

from abc import abstractmethod
from collections.abc import Mapping

from fem.arrays import Floats, Ints
from fem.case.materials.base import WaterRule
from fem.case.table import Point
from fem.elements.interface import Interface
from fem.elements.operator import Member, Operator
from fem.model.model import Keys, Part
from fem.model.part import Attachment, FailureState, Gauge, Nodes, PlateFaces, SummaryEntry
from fem.model.state import State

# The shape of the ground.


class MeshCutter(Part[Keys]):
    """Splits the mesh along a line. Its attributes are set in its constructor, before the mesh is cut."""

    cut: Ints  # one side of each edge that is split
    slides: bool  # whether the two faces may move apart
    seals: bool  # whether water cannot cross it


class Excavation(Part[Keys]):
    """Takes soil away."""

    dug: Ints  # the cells


class Cavity(Excavation[Keys]):
    """An underground opening, which later fill leaves open and which holds no water."""

    rims: Mapping[str, Ints]  # the ground's sides round it, by the names that a case may call them
    drained: Ints  # the sides at which the pore pressure falls to zero
    release: float  # the share of its stage that passes before its support goes in
    volume_loss: float | None  # for which that share is to be found

    @abstractmethod
    def lost_volume(self, state: State) -> float:
        """Return the area of its surface trough over its own area."""


class Fill(Part[Keys]):
    """Adds soil, after all of its stage's digging."""

    lift: tuple[str, float] | None  # the embankment that it is a lift of, and its thickness in m

    @abstractmethod
    def build(self, state: State) -> State:
        """Return the state with its soil in place."""

    @abstractmethod
    def remove(self, state: State) -> State:
        """Return the state with its soil taken away again."""


class Attached(Part[Keys]):
    """Must find where it acts, on the ground as its stage leaves it."""

    @abstractmethod
    def attach(self, state: State) -> State:
        """Return the state with that place recorded, or raise `InputError` if there is none."""


# Results.


class GaugeSource(Part[Keys]):
    """Has forces or movements whose extremes matter in a time history."""

    @abstractmethod
    def gauges(self, state: State, before: State | None) -> list[Gauge]:
        """Return its gauges, whether it is placed or not. In an earthquake, `before` is the static state."""


class SummarySource(Part[Keys]):
    """Has results that are taken once, at the end of a stage."""

    @abstractmethod
    def findings(self, state: State) -> SummaryEntry:
        """Return them, whether it is placed or not. They have no values if there is nothing to report."""


class WarningSource(Part[Keys]):
    """Has warnings beyond those that the capacities of its declared results give."""

    @abstractmethod
    def warnings(self, before: State, after: State) -> list[str]:
        """Return those about a stage that led from one state to the other."""


class InputWarningSource(Part[Keys]):
    """Can be given input that is allowed, but is probably not what was meant."""

    @abstractmethod
    def input_warnings(self, state: State) -> list[str]:
        """Return the warnings about its input. It is asked at the start, and again once it is placed."""


class AdviceSource(Part[Keys]):
    """Can cause the failure of the stage that activates it."""

    @abstractmethod
    def advice(self, failing: FailureState) -> str:
        """Return what may help, or "" if it is not the cause."""


class FailureSource(Part[Keys]):
    """Can fail by itself, in any stage."""

    @abstractmethod
    def failure_reason(self, failing: FailureState) -> str:
        """Return how it has failed, or "" if it has not. This takes the place of other parts' advice."""


# Structures.


class StiffnessSource(Part[Keys]):
    """Adds elements of its own to the equations."""

    interfaces: Mapping[Member, Interface]  # those of its elements that are contacts with the ground
    far_reaching: bool  # whether it joins unknowns that lie far apart

    @abstractmethod
    def members(self, state: State) -> list[Member]:
        """Return the names of those of its operators that have been installed. It need not be placed."""

    @abstractmethod
    def operators(self, state: State) -> dict[Member, Operator]:
        """Return its operators on the ground that is there."""


class Structure(StiffnessSource[Keys], GaugeSource[Keys], FailureSource[Keys]):
    """A wall, a lining or a support. It must report its forces, and say so when it fails."""


class Installed(StiffnessSource[Keys]):
    """Goes in free of strain, wherever the ground has moved to."""

    @property
    @abstractmethod
    def installed_at(self) -> float | None:
        """The share of its stage at which it goes in; None if it goes in with the lining of the stage's tunnel."""

    @abstractmethod
    def install(self, state: State) -> State:
        """Return the state with its operators installed."""


class Prestressed(Installed[Keys]):
    """Can be jacked to a force before it is locked."""

    prestress: float  # kN in one


class BeamStructure(StiffnessSource[Keys]):
    """Has nodes of its own, which have weight and which other parts can join."""

    nodes: Nodes

    @abstractmethod
    def attachment(self, point: Point) -> Attachment:
        """Return the place at which another part joins it."""


class Link(Part[Keys]):
    """Makes unknowns move alike."""

    @abstractmethod
    def ties(self, state: State) -> list[Ints]:
        """Return those unknowns, in pairs."""


class Restraint(Part[Keys]):
    """Holds unknowns still."""

    @abstractmethod
    def held(self, state: State) -> Ints:
        """Return those unknowns."""


class ImposedMovement(Restraint[Keys]):
    """Moves its held unknowns in the stage that activates it."""

    @abstractmethod
    def motion(self, state: State) -> Floats:
        """Return that movement, for every unknown of the model."""


class FarEndSupport(Restraint[Keys]):
    """Is held at a point outside the mesh. In an earthquake, that point must move with the ground."""

    far_level: float  # the point's elevation

    @abstractmethod
    def partner(self, state: State) -> "FarEndSupport[Keys] | None":
        """Return the part that is its other half, as of a strut across a pit, if there is one."""


# Loads.


class Loading(Part[Keys]):
    """Applies forces."""

    @abstractmethod
    def forces(self, state: State) -> Floats:
        """Return them, for every unknown of the model."""


class FollowingLoad(Loading[Keys]):
    """Applies forces that change as the ground moves."""

    @abstractmethod
    def followers(self, state: State) -> dict[Member, Operator]:
        """Return operators for the change of its forces as the ground moves on from this state."""

    @abstractmethod
    def followed(self, state: State) -> State:
        """Return the state with that change made part of its forces."""


# Water.


class Cover(Part[Keys]):
    """Lies on the ground's sides, and takes the free water that would press on them."""

    seals: bool  # whether it also stops water from draining through them

    @abstractmethod
    def covered(self, state: State) -> Ints:
        """Return those sides."""


class WaterZone(Part[Keys]):
    """Can give cells a pore pressure of their own."""

    water: WaterRule | None  # unless a stage gives another

    @abstractmethod
    def water_zone(self, state: State) -> Ints:
        """Return those cells, whether it is placed or not."""


class Drain(Part[Keys]):
    """Draws water from the soil round it."""

    vacuum: float  # kPa, under which it draws

    @abstractmethod
    def leakage(self) -> Floats:
        """Return at each point the flow from unit volume, per unit of permeability and of excess head, in 1/m2."""

    @abstractmethod
    def membrane(self, state: State) -> Ints:
        """Return the vertices at which its vacuum reaches a drained face."""


class Embedded(Structure[Keys], BeamStructure[Keys], MeshCutter[Keys], Cover[Keys]):
    """A plate, which is cut into the ground as it stands, before any of its stage's digging."""

    sheet: PlateFaces

    @abstractmethod
    def embed(self, state: State) -> State:
        """Return the state with the plate in place."""
