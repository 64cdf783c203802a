"""The roles that a part can have in the model.

A part is one item of the case on the mesh, such as a wall, a pit or a load. A role is a small abstract class for one
thing that a part can do, such as `Loading` or `Excavation`. A part inherits from each role that it has, and implements
that role whole. No role has a default that does nothing. Other code asks the model for the parts that have a role,
with `Model.parts_with_role` or `Model.placed`, and never asks what kind a part is.

A part is placed once a stage has activated it. A method that takes a `State` is called only after that, unless its
docstring says otherwise. A side is one edge of one element. An operator is a set of finite elements with their
stress-strain law, and a `Member` is the name of an operator. `Keys` is the type of the part's table in the case file.
"""

from abc import abstractmethod
from collections.abc import Mapping

from fem.arrays import Floats, Ints
from fem.case.materials.base import WaterRule
from fem.case.table import Point
from fem.elements.interface import Interface
from fem.elements.operator import Member, Operator
from fem.model.model import Keys, Part
from fem.model.records import Attachment, FailureState, Gauge, Nodes, PlateFaces, SummaryEntry
from fem.model.rigid_plastic import BodyBuilder
from fem.model.state import State

# Roles that shape the ground.


class MeshCutter(Part[Keys]):
    """A part that splits the mesh along a line, so that each face of the line has its own nodes.

    The part must set these attributes in its constructor, because the mesh is cut before `prepare` is called.
    """

    cut: Ints  # one of the two sides of each edge that is split
    slides: bool  # whether the two faces may slide and separate; otherwise they are tied together
    seals: bool  # whether the line is watertight


class Excavation(Part[Keys]):
    """A part that removes soil when it is placed."""

    dug: Ints  # the elements that it removes


class Cavity(Excavation[Keys]):
    """An underground opening, such as a tunnel. It holds no water, and later fill leaves it open."""

    rims: Mapping[str, Ints]  # the sides of the ground round it, under each name by which a case may refer to them
    drained: Ints  # those sides at which the pore pressure falls to zero
    release: float  # the fraction of the ground's stress that is released before the support goes in, from 0 to 1
    volume_loss: float | None  # a target volume loss, as a fraction; the release that gives it is then searched for

    @abstractmethod
    def lost_volume(self, state: State) -> float:
        """Return the volume loss: the area of the surface settlement trough divided by the area of the opening."""


class Fill(Part[Keys]):
    """A part that adds soil. Within a stage, fill goes in after all the digging."""

    lift: tuple[str, float] | None  # for a lift, the embankment's name and the lift's thickness in m; otherwise None

    @abstractmethod
    def build(self, state: State) -> State:
        """Return the state with the fill in place."""

    @abstractmethod
    def remove(self, state: State) -> State:
        """Return the state with the fill taken away again."""


class Attached(Part[Keys]):
    """A part that must find where it acts, after the digging and filling of the stage that places it."""

    @abstractmethod
    def attach(self, state: State) -> State:
        """Return the state with the place where the part acts recorded. Raise `InputError` if there is no place."""


# Roles that report results.


class GaugeSource(Part[Keys]):
    """A part with forces or movements whose extremes must be followed through a time history."""

    @abstractmethod
    def gauges(self, state: State, before: State | None) -> list[Gauge]:
        """Return the readers of the part's results. This is called whether the part is placed or not.

        In an earthquake, `before` is the static state from which the shaking starts. Otherwise it is None.
        """


class SummarySource(Part[Keys]):
    """A part with results that are taken once, at the end of a stage."""

    @abstractmethod
    def summary_entry(self, state: State) -> SummaryEntry:
        """Return the part's entry in the summary, which is empty if there is nothing to report.

        This is called whether the part is placed or not.
        """


class WarningSource(Part[Keys]):
    """A part with warnings of its own. A result that reaches its declared capacity is warned of without this role."""

    @abstractmethod
    def warnings(self, before: State, after: State) -> list[str]:
        """Return the warnings about a stage that led from the state `before` to the state `after`."""


class InputWarningSource(Part[Keys]):
    """A part that can be given input which is allowed, but is probably not what the user meant."""

    @abstractmethod
    def input_warnings(self, state: State) -> list[str]:
        """Return the warnings about the part's input. This is called at the start, and again once it is placed."""


class AdviceSource(Part[Keys]):
    """A part that can make the ground fail in the stage that activates it, as a heavy load can."""

    @abstractmethod
    def advice(self, failing: FailureState) -> str:
        """Return a sentence on how to avoid the failure, or "" if this part is not the cause."""


class FailureSource(Part[Keys]):
    """A part that can itself fail in any stage, as a prop does when it yields."""

    @abstractmethod
    def failure_reason(self, failing: FailureState) -> str:
        """Return how the part has failed, or "" if it has not. A reason is shown in place of other parts' advice."""


# Roles of structures.


class StiffnessSource(Part[Keys]):
    """A part that adds finite elements of its own to the equations."""

    interfaces: Mapping[Member, Interface]  # the part's contact elements with the ground
    joins_distant_unknowns: bool  # whether its elements couple nodes that are not neighbours in the mesh

    @abstractmethod
    def members(self, state: State) -> list[Member]:
        """Return the names of the part's installed operators. This is called whether the part is placed or not."""

    @abstractmethod
    def operators(self, state: State) -> dict[Member, Operator]:
        """Return the part's operators by name, without any contact or bond where the soil is absent."""


class Structure(StiffnessSource[Keys], GaugeSource[Keys], FailureSource[Keys]):
    """A wall, a lining or a support. Every structure must report its forces, and must say so when it fails."""


class Installed(StiffnessSource[Keys]):
    """A part whose elements go in free of strain, wherever the ground has moved to by then."""

    @property
    @abstractmethod
    def installed_at(self) -> float | None:
        """The fraction of its stage, from 0 to 1, after which the part is installed.

        None means that the part is installed together with the lining of the tunnel that the stage digs.
        """

    @abstractmethod
    def install(self, state: State) -> State:
        """Return the state with the part's operators installed."""


class Prestressed(Installed[Keys]):
    """A prop or an anchor, which can be jacked to a force before it is locked."""

    prestress: float  # the jacking force in a single prop or anchor, in kN


class BeamStructure(StiffnessSource[Keys]):
    """A plate or a lining. It has nodes of its own, which carry its weight and to which other parts can connect."""

    nodes: Nodes

    @abstractmethod
    def attachment(self, point: Point) -> Attachment:
        """Return the nodes, and their weights, through which another part connects to the structure at `point`."""


class Link(Part[Keys]):
    """A part that ties unknowns together, so that they move by equal amounts."""

    @abstractmethod
    def ties(self, state: State) -> list[Ints]:
        """Return the tied unknowns, as arrays of pairs with shape (n, 2)."""


class Restraint(Part[Keys]):
    """A part that fixes unknowns."""

    @abstractmethod
    def held(self, state: State) -> Ints:
        """Return the indices of the fixed unknowns."""


class ImposedMovement(Restraint[Keys]):
    """A part that moves its fixed unknowns by a given amount, in the stage that activates it."""

    @abstractmethod
    def motion(self, state: State) -> Floats:
        """Return the imposed displacement of every unknown of the model, in m."""


class FarEndSupport(Restraint[Keys]):
    """A prop whose far end is a fixed point. In an earthquake, that point must move with the ground."""

    far_end_level: float  # the elevation of the far end, in m

    @abstractmethod
    def partner(self, state: State) -> "FarEndSupport[Keys] | None":
        """Return the prop that faces this one across a pit, so that the two form one strut; None if there is none."""


# Roles of loads.


class Loading(Part[Keys]):
    """A part that applies external forces."""

    @abstractmethod
    def forces(self, state: State) -> Floats:
        """Return the force on every unknown of the model, in kN/m; in axisymmetry, in kN for the whole circle."""


class FollowingLoad(Loading[Keys]):
    """A part whose forces change as the ground moves, such as fill that is topped up while it settles."""

    @abstractmethod
    def followers(self, state: State) -> dict[Member, Operator]:
        """Return operators that give the change of the part's forces as the ground moves on from this state."""

    @abstractmethod
    def with_forces_updated(self, state: State) -> State:
        """Return the state with that change recorded, so that `forces` includes it from now on."""


# Roles that affect the water.


class Cover(Part[Keys]):
    """A part that lies against the soil, as a slab or a filter cake does, and keeps free water from pressing on it."""

    seals: bool  # whether the cover also stops pore water from draining out of the soil

    @abstractmethod
    def covered(self, state: State) -> Ints:
        """Return the sides of the ground that the part covers."""


class WaterZone(Part[Keys]):
    """A region or a pit, which can have a water rule: a long-term pore pressure other than the water table's."""

    water: WaterRule | None  # the rule in the part's own table; a stage may give another

    @abstractmethod
    def water_zone(self, state: State) -> Ints:
        """Return the elements to which the rule applies. This is called whether the part is placed or not."""


class Drain(Part[Keys]):
    """A set of vertical drains, which draws water from the whole volume of the soil that it treats."""

    vacuum: float  # the suction in the drains, in kPa

    @abstractmethod
    def leakage(self) -> Floats:
        """Return the leakage coefficient at each integration point, with shape (elements, 3), in 1/m2.

        The flow out of a unit volume of soil is this, times the horizontal permeability, times the excess head.
        """

    @abstractmethod
    def membrane(self, state: State) -> Ints:
        """Return the vertices under an airtight membrane, where the vacuum also acts on the drained surface."""


class Embedded(Structure[Keys], BeamStructure[Keys], MeshCutter[Keys], Cover[Keys]):
    """A plate (a wall or a slab). It is wished into the ground as that stands, before any digging of its stage."""

    faces: PlateFaces

    @abstractmethod
    def embed(self, state: State) -> State:
        """Return the state with the plate in place."""


# Limit analysis.


class RigidPlastic(Part[Keys]):
    """Can be described to the lower and upper bounds. A load, a restraint or a structure without it gets no bounds."""

    @abstractmethod
    def add_to_body(self, state: State, body: BodyBuilder) -> None:
        """Add its loads, supports and members, or raise `NotCovered`.

        Its `interfaces`, and the ties and restraints of its own unknowns, are added for it.
        """
