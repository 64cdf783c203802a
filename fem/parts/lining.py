"""A tunnel's lining as a frame with nodes of its own, on the ground's edge or bare."""

from copy import copy

import numpy as np
from scipy import sparse

from fem.arrays import NONE, Bools, Floats, Ints
from fem.case import Tunnel
from fem.case.arcs import Piece
from fem.case.linings import Lining
from fem.case.outlines import tunnel_outline
from fem.elements.beam import AT, beam, links
from fem.elements.edges import LINE_NODES, SIMPSON, line_points
from fem.elements.operator import Member, Operator
from fem.materials.springs import Springs
from fem.meshing.mesh import components


def _lines(piece: Piece, count: int) -> Floats:
    return piece.at(((np.arange(count)[:, None] + LINE_NODES) / count).ravel()).reshape(-1, 3, 2)


def bare_outline(tunnel: Tunnel, heights: tuple[float, ...] = (), angles: tuple[float, ...] = ()) -> Floats:
    """Lines (n, 3, 2) round a built-in shape, with nodes at the given elevations, and angles from the crown."""
    pieces = tunnel_outline(tunnel)
    size = sum(piece.length for piece in pieces) / 240
    lines = []
    for piece in pieces:
        shares = np.linspace(0, 1, 4001)
        x, y = piece.at(shares).T
        bearing = np.degrees(np.arctan2(x - tunnel.centre[0], y - tunnel.centre[1]))
        cuts = []
        for miss in (*(y - height for height in heights), *(bearing - angle for angle in angles)):
            at = np.flatnonzero((miss[:-1] * miss[1:] <= 0) & (np.abs(np.diff(miss)) < 180) & (np.diff(miss) != 0))
            found = (at + miss[at] / (miss[at] - miss[at + 1])) / 4000
            cuts += found[(found > 1e-6) & (found < 1 - 1e-6)].round(9).tolist()
        ends = [tuple(point) for point in piece.at(np.unique([0.0, *cuts, 1.0]))]
        for part in (Piece(a, b, piece.centre) for a, b in zip(ends, ends[1:], strict=False)):
            lines.append(_lines(part, int(np.ceil(part.length / size))))
    return np.vstack(lines)


def chained(lines: Floats, order: Ints) -> Ints:
    """Each line followed by the one that starts where it ends. Chains begin in the given order, at a loose end if
    any."""
    from scipy.sparse.csgraph import depth_first_order
    from scipy.spatial import KDTree  # slow to load

    gap, following = KDTree(lines[:, 0]).query(lines[:, 1])
    joined, count, found = np.flatnonzero(gap < 1e-5), len(lines), NONE
    graph = sparse.csr_array((np.ones(len(joined)), (joined, following[joined])), shape=(count, count))
    while len(left := order[~np.isin(order, found)]):
        start = left[np.isin(left, following[joined]).argmin()]
        chain = depth_first_order(graph, start, return_predecessors=False)
        found = np.append(found, chain[~np.isin(chain, found)])
    return found


class LiningFrame:
    """Elements run anticlockwise round the opening from the right springline, then up each column.

    `sides` are the ground's sides under the first elements, if there is ground. Unknowns are numbered from `first`.
    """

    def __init__(self, tunnel: Tunnel, outline: Floats, first: int, sides: Ints | None = None) -> None:
        assert tunnel.lining
        self.tunnel, self.lining = tunnel, tunnel.lining
        self.member = Member("lining", tunnel.name)
        names = self._members(outline)
        order = chained(outline, np.argsort(self.angle(outline[:, 2])))
        if self.lining.feet:
            order = order[names[order] != "floor"]
        self.sides = np.zeros(0, int) if sides is None else sides[order]
        lines, members = [outline[order]], [names[order]]
        self._columns = {}
        for number, column in enumerate(sorted(tunnel.columns, key=lambda column: column.x), 1):
            x, (low, high) = tunnel.centre[0] + column.x, np.sort(outline[:, :, 1], axis=None)[[0, -1]]
            lines.append(_lines(Piece((x, low), (x, high)), 12))
            members.append(np.full(12, f"column {number}"))
            inertia = column.share * column.thickness**3 / 12
            self._columns[f"column {number}"] = column.share * column.thickness, inertia, column.thickness, inertia
        self.lines, self.members = np.vstack(lines), np.concatenate(members)
        self._take_sections()

        from scipy.spatial import KDTree  # slow to load

        flat = self.lines.reshape(-1, 2)
        self.nodes = components(len(flat), KDTree(flat).query_pairs(1e-5, output_type="ndarray")).reshape(-1, 3)
        self.points = np.empty((self.nodes.max() + 1, 2))
        self.points[self.nodes] = self.lines
        self.node_dofs = first + np.arange(3 * len(self.points)).reshape(-1, 3)
        self.dofs = self.node_dofs[self.nodes]
        self.end = first + self.node_dofs.size
        # At a joint, the element that starts there turns by an unknown of its own.
        angles = self.lining.joints.angles if self.lining.joints else []
        self.jointed = np.array([self.nearest(self.lines[:, 0], angle) for angle in angles], int)
        self.hinges = np.column_stack([self.dofs[self.jointed, 0, 2], self.end + np.arange(len(angles))])
        self.dofs[self.jointed, 0, 2] = self.hinges[:, 1]
        self.end += len(angles)
        ends = np.bincount(self.nodes[:, :2].ravel(), minlength=len(self.points))
        self.feet = np.flatnonzero(ends == 1)

    def _take_sections(self) -> None:
        kinds, kind = np.unique(self.members, return_inverse=True)
        sections = [
            self._columns.get(name) or (*self.lining.section(name), self.lining.bending_inertia(name)) for name in kinds
        ]
        self.area, self.inertia, self.depth, self._bending = np.reshape(sections, (-1, 4))[kind].T
        # The part of each metre of tunnel that a member fills: less than 1 in a row of columns.
        self.share = np.where(np.char.startswith(self.members, "column"), self.area / self.depth, 1.0)

    def piece(self, name: str, elements: Bools, lining: Lining | None = None) -> "LiningFrame":
        """Some of its elements on the same unknowns, perhaps of another lining."""
        piece = copy(self)
        piece.member, piece.lining = Member("lining", name), lining or self.lining
        piece.lines, piece.members, piece.nodes, piece.dofs = (
            values[elements] for values in (self.lines, self.members, self.nodes, self.dofs)
        )
        piece.sides = self.sides[elements[: len(self.sides)]]
        piece._take_sections()
        return piece

    def turn_by_itself(self, first: int) -> int:
        """Give the frame rotations of its own, with no joints, numbered from `first`. Return the next free number."""
        self.dofs = self.dofs.copy()
        nodes, places = np.unique(self.nodes, return_inverse=True)
        self.dofs[..., 2] = first + places.reshape(self.nodes.shape)
        self.jointed, self.hinges = NONE, np.zeros((0, 2), int)
        return first + len(nodes)

    def angle(self, points: Floats) -> Floats:
        """Degrees anticlockwise from the right springline."""
        return np.degrees(np.angle((points - self.tunnel.centre) @ [1, 1j])) % 360

    def nearest(self, points: Floats, angle: float) -> int:
        return int(np.abs((self.angle(points) - angle + 180) % 360 - 180).argmin())

    def _members(self, outline: Floats) -> np.ndarray:
        y, run = outline[:, :, 1], outline[:, 1] - outline[:, 0]
        floor = (y.max(axis=1) < y.min() + 1e-5) & (self.tunnel.shape != "circle")
        if self.tunnel.shape != "box":
            return np.where(floor, "floor", "arch" if floor.any() else "ring")
        return np.select([floor, run[:, 1] > 1e-5, run[:, 1] < -1e-5], ["floor", "right wall", "left wall"], "roof")

    def operators(self) -> dict[Member, Operator]:
        sliding_force = np.full(2 * len(self.lines), np.inf)
        if joints := self.lining.yielding:
            at = line_points(self.lines, AT).xy.reshape(-1, 2)
            spacing = self.lining.profile.spacing if self.lining.profile else 1.0
            sliding_force[[self.nearest(at, angle) for angle in joints.angles]] = joints.force / spacing
        EA, EI = self.lining.modulus * self.area, self.lining.modulus * self._bending
        found = {"lining": beam(self.lines, self.dofs, EA, EI, self.lining.plastic_moment, sliding_force)}
        if len(self.hinges) and self.lining.joints:
            found["joints"] = links(self.hinges, Springs(np.full((len(self.hinges), 1), self.lining.joints.stiffness)))
        return {Member(role, self.member.part): operator for role, operator in found.items()}

    def nodal_weight(self) -> Floats:
        shares = line_points(self.lines, LINE_NODES).stretch * SIMPSON * (self.lining.unit_weight * self.area)[:, None]
        return np.bincount(self.nodes.ravel(), shares.ravel(), len(self.points))
