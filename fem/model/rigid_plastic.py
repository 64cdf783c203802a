"""Collects the loads, supports and structures of a model, in the form that the bounds of limit analysis need.

Sides and elements are numbered as in the model's mesh, and a structure's unknowns as in the model. Every side is taken
as straight. A load is given by its values at a few points along each side, and is fitted there by a straight line.
"""

from collections.abc import Callable

import numpy as np
import shapely
from numpy.typing import ArrayLike

from fem.arrays import Floats, Ints
from fem.elements.edges import gauss
from fem.limits.body import FIXED, STILL, Bars, Beams, Contacts, Links
from fem.limits.strength import CoulombLimit
from fem.meshing.boundaries import sides_along
from fem.meshing.locate import locate
from fem.model.model import Model
from fem.model.records import Attachment
from fem.model.state import State
from fem.triangle import SIDES

_POSITIONS, _WEIGHTS = gauss(8)
_LINEAR = np.column_stack([1 - _POSITIONS, _POSITIONS])
# From values at those points, to the end values of the straight line that has the same force and moment.
_FIT = np.linalg.solve(_LINEAR.T @ (_WEIGHTS[:, None] * _LINEAR), _LINEAR.T * _WEIGHTS)
_QUADRATIC = np.column_stack([_LINEAR * (2 * _LINEAR - 1), 4 * _LINEAR.prod(axis=1)])
_ALIGNED = 1e-4  # a side whose normal has a smaller component along one axis is square to the other
_BETWEEN_NODES = 0.5  # the weight on a beam's middle node from which a force is not at one of its ends
_SAME_STATION = 1e-4  # m
LINK_WIDTH = 8  # the most unknowns that a link joins: both ends of a beam, at each of its own two ends


class NotCovered(Exception):
    """Something that the bounds cannot describe. The message names it."""


def from_nodes(values: Floats) -> Floats:
    """Return values (n, 3) at the nodes of sides, interpolated to the points at which loads are given."""
    return values @ _QUADRATIC.T


def _points_along(ends: Floats) -> Floats:
    return _LINEAR @ ends


class BodyBuilder:
    """What the parts of one state add to the soil. `load` says whether their loads are fixed or growing."""

    def __init__(self, model: Model, state: State) -> None:
        self.model, self.state = model, state
        self.load = FIXED
        self.dof_count = model.size
        self.traction = np.zeros((2, len(model.mesh.facing_side), 2, 2))
        self.accelerations: list[tuple[int, Callable[[Floats], Floats]]] = []
        self.forces: list[tuple[int, Ints, Floats]] = []
        self.contacts: list[Contacts] = []
        self.beams: dict[str, Beams] = {}
        self.beam_weights: dict[str, Floats] = {}
        self.bars: list[Bars] = []
        self.links: list[Links] = []
        self.ties: list[Ints] = []
        self._ends_of_middle: dict[int, tuple[Ints, bool]] = {}

    def new_unknowns(self, count: int) -> Ints:
        """Return the numbers of unknowns that the model does not have."""
        self.dof_count += count
        return np.arange(self.dof_count - count, self.dof_count)

    # Loads on the soil.

    def side_points(self, sides: Ints) -> Floats:
        """Return the points (n, q, 2) of these sides at which a load is to be given."""
        mesh = self.model.mesh
        return _points_along(mesh.points[mesh.side_nodes(sides)[:, :2]])

    def pull(self, sides: Ints, traction: Floats) -> None:
        """Add a traction (n, q, 2) to the soil's sides, in kPa."""
        np.add.at(self.traction[self.load], sides, _FIT @ traction)

    def press(self, sides: Ints, pressure: Floats, vertical: bool = False) -> None:
        """Add a pressure (n, q) to the soil's sides, in kPa. A `vertical` one acts down, on each metre of plan."""
        normals = self.model.mesh.normals(sides)[:, None]
        direction = np.maximum(normals[..., 1:], 0) * [0, -1] if vertical else -normals
        self.pull(sides, pressure[..., None] * direction)

    def accelerate(self, force_per_weight: Callable[[Floats], Floats]) -> None:
        """Add a force on all that has weight. The function gives it as a vector, from elevations (..., 1)."""
        self.accelerations.append((self.load, force_per_weight))

    # Supports and contacts.

    def bear(
        self,
        sides: Ints,
        dofs: ArrayLike = STILL,
        grips: ArrayLike = True,
        strength: CoulombLimit | None = None,
        facing: ArrayLike = -1,
    ) -> None:
        """Let sides bear on unknowns (n, 2 ends, 2), or on `facing` sides. Without a strength they are bonded.

        `grips` says whether each carries a normal traction, and whether it carries shear.
        """
        count = len(sides)
        self.contacts.append(
            Contacts(
                sides,
                np.broadcast_to(facing, count),
                np.broadcast_to(dofs, (count, 2, 2)),
                np.full(count, -1),
                np.broadcast_to(grips, (count, 2)),
                strength or CoulombLimit.of((count, 2)),
            )
        )

    def hold(self, name: str, sides: Ints, axes: tuple[bool, bool], dofs: ArrayLike = STILL) -> None:
        """Hold sides along x, along y or both, on a support or on the `dofs` of a rigid body called `name`."""
        is_square_to = np.abs(self.model.mesh.normals(sides))[:, ::-1] < _ALIGNED
        if not all(axes) and not is_square_to.any(axis=1).all():
            raise NotCovered(f'"{name}", which holds a sloping boundary in one direction only')
        grips = np.where(is_square_to[:, :1], axes, axes[::-1])
        self.bear(sides, dofs, grips)

    # Structures.

    def add_beams(self, name: str, lines: Floats, dofs: Ints, plastic_moment: float | None, weight: ArrayLike) -> None:
        """Add the three-node elements of a plate or a lining. `weight` is in kPa, and the moment in kNm/m."""
        count = len(lines)
        moments = np.full(count, plastic_moment or np.inf)
        self.beams[name] = Beams(lines[:, :2], dofs[:, :2], moments, np.zeros((2, count, 2, 2)))
        self.beam_weights[name] = np.broadcast_to(weight, count)
        can_hinge = [bool(plastic_moment)] * count
        self._ends_of_middle |= dict(
            zip(dofs[:, 2, 0].tolist(), zip(dofs[:, :2, :2], can_hinge, strict=True), strict=True)
        )

    def beam_points(self, name: str) -> tuple[Floats, Floats]:
        """Return the points (n, q, 2) of a structure where a load is to be given, and its right normals (n, 1, 2)."""
        ends = self.beams[name].ends
        chord = ends[:, 1:] - ends[:, :1]
        return _points_along(ends), chord[..., ::-1] * [1, -1] / np.linalg.norm(chord, axis=2, keepdims=True)

    def load_beams(self, name: str, traction: Floats) -> None:
        """Add a traction (n, q, 2) to a structure, in kPa."""
        self.beams[name].loads[self.load] += _FIT @ traction

    def at_ends(self, name: str, attachment: Attachment) -> Attachment:
        """Return a point of a structure by the ends of its beam. `name` is that of the part that acts there."""
        middle = self._ends_of_middle.get(int(attachment.dofs[-1, 0]))
        if middle is None:
            return attachment
        ends, can_hinge = middle
        if can_hinge and attachment.weights[-1] > _BETWEEN_NODES:
            raise NotCovered(f'"{name}", which meets a structure between two vertices of the mesh')
        own_weights = attachment.weights[:-1] if len(attachment.weights) > 1 else 0.0
        return Attachment(ends, own_weights + np.full(2, attachment.weights[-1] / 2))

    def push(self, dofs: Ints, forces: Floats) -> None:
        """Add forces to the structures' unknowns, in kN/m."""
        self.forces.append((self.load, dofs, forces))

    def link(self, ends: list[tuple[Ints, Floats]], limits: tuple[float, float]) -> None:
        """Add a link whose stretch is the sum of these unknowns times their shares. Its `limits` are in kN/m."""
        dofs, shares = map(np.concatenate, zip(*ends, strict=True))
        padding = (0, LINK_WIDTH - len(dofs))
        padded = np.pad(dofs, padding, constant_values=STILL), np.pad(shares, padding)
        self.links.append(Links(padded[0][None], padded[1][None], np.array([limits])))

    def _sides_under(self, name: str, line: Floats) -> Ints:
        """Return one side of the soil for each edge along a line. All the soil on the line must be followed."""
        mesh, active = self.model.mesh, self.state.active
        sides = sides_along(mesh, line)
        sides = sides[active[sides // SIDES]]
        facing = mesh.facing_side[sides]
        sides = sides[~np.isin(facing, sides) | (sides < facing)]
        samples = line[0] + np.linspace(0.01, 0.99, 50)[:, None] * (line[1] - line[0])
        in_soil = shapely.points(samples[locate(mesh, samples, active, slack=0)[0] >= 0])
        edges = shapely.multilinestrings(mesh.points[mesh.side_nodes(sides)[:, :2]]) if len(sides) else None
        if not shapely.dwithin(edges, in_soil, 10 * _SAME_STATION).all():
            raise NotCovered(f'"{name}", which does not lie along the edges of the mesh')
        return sides

    def add_bar(self, name: str, line: Floats, limits: tuple[float, float], bond: float) -> Ints:
        """Add a bonded bar along a line (2, 2), and return the unknown at its start, which moves toward its end.

        `limits` are those of its tension in kN/m, and `bond` is its greatest skin friction in kPa.
        """
        mesh, sides = self.model.mesh, self._sides_under(name, line)
        length = float(np.linalg.norm(line[1] - line[0]))
        distances = (mesh.points[mesh.side_nodes(sides)[:, :2]] - line[0]) @ (line[1] - line[0]) / length
        stations = np.sort(np.append(distances, 0.0))
        stations = stations[np.append(True, np.diff(stations) > _SAME_STATION)]
        station = np.abs(distances[..., None] - stations).argmin(axis=2)
        dofs, count = self.new_unknowns(len(stations)), len(sides)
        sense = np.sign(distances[:, 1] - distances[:, 0])
        self.bars.append(Bars(sides, dofs[station], sense, np.tile(limits, (count, 1)), np.full(count, bond)))
        for gap in np.setdiff1d(np.arange(len(stations) - 1), station.min(axis=1, initial=len(stations))):
            self.link([(dofs[gap : gap + 2], np.array([-1.0, 1.0]))], limits)  # where it runs through the air
        return dofs[:1]
