"""The small records that parts exchange with the model, and with the code that gathers results.

A part is one item of the case on the mesh, such as a wall or a load. A dof is the index of an unknown of the model.
A side is one edge of one element. A `Member` names one set of elements, whose stresses the state keeps.
"""

from collections.abc import Callable, Mapping
from typing import NamedTuple, Protocol

import numpy as np

from fem.arrays import NO_INDICES, Floats, Ints, Json, Table
from fem.case.table import Point
from fem.elements.operator import Member
from fem.materials.law import PointState
from fem.model.state import State


class Nodes(NamedTuple):
    """The nodes of a plate or a lining, which are separate from the nodes of the ground."""

    points: Floats  # the coordinates, with shape (nodes, 2), in m
    dofs: Ints  # the dofs (ux, uy) of each node
    weights: Floats  # the structure's self-weight, lumped at each node, in kN/m
    # The structure's dofs that lie against the ground, and the ground's node at each of them. The linear solver
    # eliminates each dof together with that node, which keeps its factors sparse.
    beside: tuple[Ints, Ints]
    lines: Ints = (
        NO_INDICES  # the three nodes of each beam element; empty unless a pressure load can act on the structure
    )


class PlateFaces(NamedTuple):
    """The beam elements of a plate, and what lies against their two faces. Water pressure is applied to these.

    Left and right are seen by someone who walks along the plate from its first point to its last.
    """

    lines: Floats  # the coordinates of each element's start, end and middle, with shape (elements, 3, 2), in m
    dofs: Ints  # the dofs (ux, uy) of those nodes, with the same shape
    left: Ints  # the side of the mesh against each element's left face, or -1 where that face is outside the mesh
    right: Ints  # the same for the right face


class Attachment(NamedTuple):
    """A point of a structure or of the ground, whose displacement is interpolated from the nodes round it."""

    dofs: Ints  # the dofs (ux, uy) of those nodes, with shape (nodes, 2)
    weights: Floats  # the value of each node's shape function at the point

    def along(self, direction: Floats | Point) -> tuple[Ints, Floats]:
        """Return dofs and coefficients, such that `coefficients @ x[dofs]` is the displacement along `direction`."""
        return self.dofs.ravel(), np.outer(self.weights, direction).ravel()

    def forces(self, force: Floats | Point, size: int) -> Floats:
        """Return the nodal forces, on all `size` unknowns, that are equivalent to a force (fx, fy) at the point."""
        dofs, nodal_forces = self.along(force)
        return np.bincount(dofs, nodal_forces, size)


class Reading(NamedTuple):
    """The results of one structure at one instant."""

    values: dict[str, float]  # numbers for the summary, by the keys that `fem.declarations` gives them
    forces: Table = {}  # the columns of the structure's table whose least and greatest values a time history keeps


class Gauge(NamedTuple):
    """A reader of the results of one structure. It is quick enough to be read at every step of a time history."""

    group: str  # the group of the summary, such as "plates"; the stage's table has the same name
    name: str  # the structure's name within the group
    # Returns the results, given the values of all unknowns and the stresses of all members.
    read: Callable[[Floats, Mapping[Member, PointState]], Reading]
    rows: Callable[[State], Table] | None = None  # returns the structure's rows of the table, if the group has a table


class SummaryEntry(NamedTuple):
    """The results that one part adds to a stage's summary."""

    group: str  # the group of the summary, such as "pits"
    values: dict[str, Json]  # by the keys that `fem.declarations` gives them


class FailureState(NamedTuple):
    """A model that has found no equilibrium, with its failure mechanism. Parts use this to explain the failure."""

    state: State  # the last state that was reached
    movement: Floats  # the mechanism's displacement of every unknown, scaled so that the fastest node moves by 1
    speed: Floats  # the size of that displacement at each node of the ground, from 0 to 1
    wet: bool  # whether there is pore pressure where the soil shears
    undrained: bool  # whether the soil that shears most is building up excess pore pressure


class HasNodes(Protocol):
    """What the model needs to know of a plate or a lining. The role `BeamStructure` provides it."""

    nodes: Nodes

    def members(self, state: State) -> list[Member]:
        """Return the names of the structure's sets of elements that have been installed."""
