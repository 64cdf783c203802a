"""The beam elements of a tunnel's lining: their geometry, sections, joints and unknowns.

A lining is a plane frame of curved three-node beams, with nodes of its own. It lies on the edge of the ground, or
stands alone in a frame stage. A line is the coordinates of one element's start, end and middle, in m. A dof is the
index of an unknown. A side is one edge of one soil element.

This module only builds the frame. `fem.parts.linings` puts it into the model, and `fem.parts.lining_forces` reads it.
"""

from copy import copy
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from scipy import sparse

from fem.arrays import NO_INDICES, Bools, Floats, Ints
from fem.case import Tunnel
from fem.case.arcs import OutlineSegment
from fem.case.linings import Lining
from fem.case.outlines import tunnel_outline
from fem.elements.beam import GAUSS_POSITIONS, beam, links
from fem.elements.edges import LINE_NODES, SIMPSON, line_points
from fem.elements.operator import Member, Operator
from fem.materials.springs import Springs
from fem.meshing.mesh import components

SAME_POINT = 1e-5  # m: points that are closer together coincide
_BARE_ELEMENTS = 240  # about so many elements go round a lining that has no mesh to follow
_COLUMN_ELEMENTS = 12  # in each column of a box
_SEARCH_INTERVALS = 4000  # a piece of outline is sampled this finely, to find where it crosses a level or an angle
_NEAR_END = 1e-6  # of a piece's length: a crossing this near an end needs no node of its own
_ROTATION = 2  # the place of the rotation among a node's unknowns (ux, uy, rotation)


class _Section(NamedTuple):
    """The cross-section of a member, per metre of tunnel."""

    area: float  # m2/m
    inertia: float  # the second moment of area that gives the stresses, in m4/m
    depth: float  # m
    bending_inertia: float  # the one that gives the stiffness; less than `inertia` where it stands in for joints


def _divided(piece: OutlineSegment, count: int) -> Floats:
    """Return the lines (count, 3, 2) of equal elements along a straight or circular piece of outline."""
    fractions = (np.arange(count)[:, None] + LINE_NODES) / count
    return piece.at(fractions.ravel()).reshape(-1, 3, 2)


def _zero_crossings(samples: Floats) -> list[float]:
    """Return where evenly spaced `samples` along a piece pass through zero, as fractions of the piece's length."""
    step = np.diff(samples)
    changes_sign = (samples[:-1] * samples[1:] <= 0) & (step != 0)
    wraps_round = np.abs(step) >= 180  # as an angle in degrees does at the invert
    before = np.flatnonzero(changes_sign & ~wraps_round)
    fractions = (before + samples[before] / (samples[before] - samples[before + 1])) / _SEARCH_INTERVALS
    return fractions[(fractions > _NEAR_END) & (fractions < 1 - _NEAR_END)].round(9).tolist()


def bare_outline(tunnel: Tunnel, heights: tuple[float, ...] = (), angles: tuple[float, ...] = ()) -> Floats:
    """Return the lines (n, 3, 2) of elements round a tunnel's shape, for a lining that is analysed without ground.

    Elements meet at each of the elevations `heights`, in m, and at each of the `angles`, in degrees clockwise from the
    crown, so that forces can act there.
    """
    pieces = tunnel_outline(tunnel)
    element_size = sum(piece.length for piece in pieces) / _BARE_ELEMENTS
    lines = []
    for piece in pieces:
        x, y = piece.at(np.linspace(0, 1, _SEARCH_INTERVALS + 1)).T
        from_crown = np.degrees(np.arctan2(x - tunnel.centre[0], y - tunnel.centre[1]))
        breaks = [0.0, 1.0]
        for height in heights:
            breaks += _zero_crossings(y - height)
        for angle in angles:
            breaks += _zero_crossings(from_crown - angle)
        for start, end in pairwise(piece.at(np.unique(breaks))):
            stretch = OutlineSegment(tuple(start), tuple(end), piece.centre)
            lines.append(_divided(stretch, int(np.ceil(stretch.length / element_size))))
    return np.vstack(lines)


def _chain_order(lines: Floats, preferred: Ints) -> Ints:
    """Return an order of the `lines` in which each is followed by the one that starts where it ends.

    An open chain begins at its loose end. A closed one begins at its first line in the order `preferred`.
    """
    from scipy.sparse.csgraph import depth_first_order
    from scipy.spatial import KDTree  # slow to load

    count = len(lines)
    gap, successor = KDTree(lines[:, 0]).query(lines[:, 1])
    continued = np.flatnonzero(gap < SAME_POINT)
    graph = sparse.csr_array((np.ones(len(continued)), (continued, successor[continued])), shape=(count, count))
    order = NO_INDICES
    remaining = preferred
    while len(remaining):
        has_predecessor = np.isin(remaining, successor[continued])
        chain = depth_first_order(graph, remaining[has_predecessor.argmin()], return_predecessors=False)
        order = np.append(order, chain[~np.isin(chain, order)])
        remaining = remaining[~np.isin(remaining, order)]
    return order


class LiningFrame:
    """The beam elements of one lining.

    The elements run anticlockwise round the opening, from the right springline or from the loose end of an open lining.
    Those of a box's columns follow, from the floor up.

    Parameters
    ----------
    outline
        The lines (n, 3, 2) round the opening, in any order. Each must run anticlockwise.
    first
        The first free dof, from which the frame numbers its own.
    sides
        The ground's side against each line of the outline, if there is ground.

    Attributes
    ----------
    member
        The name under which the state keeps the forces in these beams.
    lines, nodes, dofs
        For the three nodes of each element: the coordinates, the node numbers, and the dofs (ux, uy, rotation).
    points, node_dofs
        For each node: the coordinates, and the dofs (ux, uy, rotation).
    end
        The first dof after the frame's own.
    sides
        The ground's side against each element, apart from those of the columns. It is empty if there is no ground.
    members
        The name of the structural member to which each element belongs, such as "roof", "ring" or "column 1".
    area, inertia, depth
        Each element's section per metre of tunnel, in m2/m, m4/m and m.
    solid_fraction
        The fraction of each metre of tunnel that the element's member fills. It is below 1 in a row of columns.
    joint_elements, joint_dofs
        For each joint between segments: the element that starts there, and the dofs of the rotations on its two sides.
    feet
        The nodes at the loose ends of an open lining.
    """

    def __init__(self, tunnel: Tunnel, outline: Floats, first: int, sides: Ints | None = None) -> None:
        assert tunnel.lining
        self.tunnel = tunnel
        self.lining = tunnel.lining
        self.member = Member("lining", tunnel.name)
        member_names = self._member_names(outline)
        order = _chain_order(outline, np.argsort(self.angle(outline[:, 2])))
        if self.lining.feet:  # an open lining has no invert
            order = order[member_names[order] != "floor"]
        self.sides = NO_INDICES if sides is None else sides[order]
        self.lines = outline[order]
        self.members = member_names[order]
        self._add_columns(outline[..., 1].min(), outline[..., 1].max())
        self._set_sections()
        self._number_unknowns(first)
        elements_at_node = np.bincount(self.nodes[:, :2].ravel(), minlength=len(self.points))
        self.feet = np.flatnonzero(elements_at_node == 1)

    def _member_names(self, outline: Floats) -> np.ndarray:
        """Return the name of the structural member on each line of the outline."""
        y = outline[:, :, 1]
        is_floor = (y.max(axis=1) < y.min() + SAME_POINT) & (self.tunnel.shape != "circle")
        if self.tunnel.shape != "box":
            return np.where(is_floor, "floor", "arch" if is_floor.any() else "ring")
        rise = y[:, 1] - y[:, 0]
        return np.select(
            [is_floor, rise > SAME_POINT, rise < -SAME_POINT], ["floor", "right wall", "left wall"], "roof"
        )

    def _add_columns(self, floor_level: float, roof_level: float) -> None:
        """Append the elements of a box's columns, which are numbered from the left, and record their sections."""
        self._column_sections = {}
        for number, column in enumerate(sorted(self.tunnel.columns, key=lambda column: column.x), 1):
            name = f"column {number}"
            x = self.tunnel.centre[0] + column.x
            self.lines = np.vstack(
                [self.lines, _divided(OutlineSegment((x, floor_level), (x, roof_level)), _COLUMN_ELEMENTS)]
            )
            self.members = np.concatenate([self.members, np.full(_COLUMN_ELEMENTS, name)])
            inertia = column.share * column.thickness**3 / 12
            self._column_sections[name] = _Section(column.share * column.thickness, inertia, column.thickness, inertia)

    def _section(self, member_name: str) -> _Section:
        """Return the section of the named structural member."""
        if member_name in self._column_sections:
            return self._column_sections[member_name]
        return _Section(*self.lining.section(member_name), self.lining.bending_inertia(member_name))

    def _set_sections(self) -> None:
        """Give each element the section of its structural member."""
        names, member_of_element = np.unique(self.members, return_inverse=True)
        sections = np.reshape([self._section(name) for name in names], (-1, len(_Section._fields)))
        self.area, self.inertia, self.depth, self._bending_inertia = sections[member_of_element].T
        is_column = np.char.startswith(self.members, "column")
        self.solid_fraction = np.where(is_column, self.area / self.depth, 1.0)

    def _number_unknowns(self, first: int) -> None:
        """Merge the elements' coinciding nodes, and number the dofs of the nodes and the joints from `first`."""
        from scipy.spatial import KDTree  # slow to load

        all_points = self.lines.reshape(-1, 2)
        coinciding = KDTree(all_points).query_pairs(SAME_POINT, output_type="ndarray")
        self.nodes = components(len(all_points), coinciding).reshape(-1, 3)
        self.points = np.empty((self.nodes.max() + 1, 2))
        self.points[self.nodes] = self.lines
        self.node_dofs = first + np.arange(3 * len(self.points)).reshape(-1, 3)
        self.dofs = self.node_dofs[self.nodes]

        # At a joint, the element that starts there gets a rotation of its own, so that the two segments can turn apart.
        joint_angles = self.lining.joints.angles if self.lining.joints else []
        self.joint_elements = np.array([self._nearest(self.lines[:, 0], angle) for angle in joint_angles], int)
        new_rotations = first + self.node_dofs.size + np.arange(len(joint_angles))
        self.joint_dofs = np.column_stack([self.dofs[self.joint_elements, 0, _ROTATION], new_rotations])
        self.dofs[self.joint_elements, 0, _ROTATION] = new_rotations
        self.end = first + self.node_dofs.size + len(joint_angles)

    def subframe(self, name: str, elements: Bools, lining: Lining | None = None) -> "LiningFrame":
        """Return a frame called `name` that has only the marked `elements`, on the same nodes and unknowns.

        If another `lining` is given, the new frame takes its sections and its material.
        """
        frame = copy(self)
        frame.member = Member("lining", name)
        frame.lining = lining or self.lining
        frame.lines = self.lines[elements]
        frame.members = self.members[elements]
        frame.nodes = self.nodes[elements]
        frame.dofs = self.dofs[elements]
        frame.sides = self.sides[elements[: len(self.sides)]]
        frame._set_sections()
        return frame

    def make_continuous(self, first: int) -> int:
        """Remove the joints, and give each node a new rotation, numbered from `first`. Return how many are new."""
        nodes, node_of_element = np.unique(self.nodes, return_inverse=True)
        self.dofs = self.dofs.copy()
        self.dofs[..., _ROTATION] = first + node_of_element.reshape(self.nodes.shape)
        self.joint_elements = NO_INDICES
        self.joint_dofs = np.zeros((0, 2), int)
        return len(nodes)

    def angle(self, points: Floats) -> Floats:
        """Return the angle of each point about the tunnel's centre, in degrees anticlockwise from the right."""
        return np.degrees(np.angle((points - self.tunnel.centre) @ [1, 1j])) % 360

    def _nearest(self, points: Floats, angle: float) -> int:
        """Return the index of the point whose angle about the tunnel's centre is nearest to `angle`, in degrees."""
        difference = (self.angle(points) - angle + 180) % 360 - 180
        return int(np.abs(difference).argmin())

    def _sliding_forces(self) -> Floats:
        """Return the thrust at which each integration point slides, in kN/m. It is infinite but at a yielding joint."""
        sliding_force = np.full(len(GAUSS_POSITIONS) * len(self.lines), np.inf)
        joints = self.lining.yielding
        if joints:
            integration_points = line_points(self.lines, GAUSS_POSITIONS).xy.reshape(-1, 2)
            at_joints = [self._nearest(integration_points, angle) for angle in joints.angles]
            frame_spacing = self.lining.profile.spacing if self.lining.profile else 1.0
            sliding_force[at_joints] = joints.force / frame_spacing
        return sliding_force

    def operators(self) -> dict[Member, Operator]:
        """Return the frame's elements by name: its beams, and the rotational springs of any joints between segments."""
        lining = self.lining
        EA = lining.modulus * self.area
        EI = lining.modulus * self._bending_inertia
        beams = beam(self.lines, self.dofs, EA, EI, lining.plastic_moment, self._sliding_forces())
        operators: dict[Member, Operator] = {self.member: beams}
        if len(self.joint_dofs) and lining.joints:
            law = Springs(np.full((len(self.joint_dofs), 1), lining.joints.stiffness))
            operators[Member("joints", self.member.part)] = links(self.joint_dofs, law)
        return operators

    def nodal_weight(self) -> Floats:
        """Return the lining's self-weight lumped at each node, in kN/m."""
        lengths = line_points(self.lines, LINE_NODES).stretch * SIMPSON
        weights = lengths * (self.lining.unit_weight * self.area)[:, None]
        return np.bincount(self.nodes.ravel(), weights.ravel(), len(self.points))
