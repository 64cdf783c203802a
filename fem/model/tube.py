"""The model of a tunnel along its axis, for a lengthwise stage: a beam and a bar on Winkler springs.

The far end of each spring moves with the ground. With the tunnel's displacements u along its axis and w across it,
and the ground's displacements u_g and w_g, the elastic equations are

    EA u'' = k_along (u - u_g)
    EI w'''' - G w'' + k_across (w - w_g) = 0

The spring stiffnesses k are in kN/m per metre of tunnel, and G, in kN, is that of an optional shear layer. The springs
may yield. A segmental tunnel has springs at its ring joints, or is the equivalent uniform tube of Shiba.

A dof is the index of an unknown. An operator is a set of finite elements with their force-deformation law.
"""

import numpy as np

from fem.arrays import Floats, Ints
from fem.case import Lengthwise
from fem.elements.beam import GAUSS_POSITIONS, beam, links
from fem.elements.edges import LINE_NODES, SIMPSON, line_points
from fem.elements.operator import Discrete, Member
from fem.errors import InputError
from fem.materials.springs import Springs
from fem.meshing.convert import check_element_count
from fem.solvers.constraints import Constraints
from fem.solvers.system import System

_ALONG, _ACROSS, _ROTATION = range(3)  # the unknowns at a node of the tunnel
_START, _END, _MIDDLE = range(3)  # the nodes of an element
_DECIMALS = 6  # two positions coincide if they agree to this many decimals of a metre
_CLOSED_JOINT = 1e4  # a joint's stiffness in compression over a ring's, so that a closed joint is as good as rigid


class TubeModel:
    """The finite elements of a lengthwise stage.

    Each beam element has three nodes with unknowns of its own. Neighbouring elements are tied together, or at a ring
    joint are connected by springs.

    Parameters
    ----------
    limit
        The greatest number of elements that the case allows.
    where
        The stage's key in the case file, for messages.

    Attributes
    ----------
    x
        The position of each element's start, end and middle along the tunnel, with shape (elements, 3), in m.
    dofs
        The tunnel's dofs (along, across, rotation) at those nodes, with shape (elements, 3, 3).
    ground
        The ground's dofs (along, across) at those nodes, with shape (elements, 3, 2). The stage prescribes them.
    directions
        Whether the tunnel is analysed along its axis, and whether across it.
    system
        The equations. Their operators are "tube", and any of "opening", "turning", "along", "across" and "layer".
    """

    def __init__(self, stage: Lengthwise, limit: int, where: str) -> None:
        self.stage = stage
        joint_positions = self._joint_positions(limit)
        ends = self._element_ends(joint_positions, limit)
        self.x = ends[:-1, None] + np.diff(ends)[:, None] * LINE_NODES
        count = len(self.x)
        self.dofs = np.arange(count * 3 * 3).reshape(-1, 3, 3)
        self.ground = self.dofs.size + np.arange(count * 3 * 2).reshape(-1, 3, 2)
        size = self.dofs.size + self.ground.size
        lines = np.stack([self.x, 0 * self.x], axis=2)

        # Where two elements meet, each of the three unknowns gives a pair of dofs: shape (meetings, 3, 2).
        meetings = np.stack([self.dofs[:-1, _END], self.dofs[1:, _START]], axis=2)
        is_joint = np.isin(ends[1:-1].round(_DECIMALS), joint_positions.round(_DECIMALS))
        operators = self._tunnel_operators(lines, meetings[is_joint]) | self._ground_operators(lines)
        ties = [meetings[~is_joint], meetings[is_joint, _ACROSS]]  # a ring joint opens and turns, but does not shear
        held = [self.ground.ravel()]
        if stage.ends == "endless":
            ties.append(np.column_stack([self.dofs[0, _START], self.dofs[-1, _END]]))
        if stage.ends == "cantilever":
            held.append(self.dofs[0, _START])
            self.directions = [True, True]
        else:
            self.directions = ["along" in operators, "across" in operators]
            if not any(self.directions):
                raise InputError("no springs hold the tunnel. Give a reach `across` or `along`.", f"{where}.ground")
            # A direction without springs is not analysed.
            if "along" not in operators:
                held.append(self.dofs[..., _ALONG].ravel())
            if "across" not in operators:
                held.append(self.dofs[..., [_ACROSS, _ROTATION]].ravel())
        self.system = System(
            {Member(name): operator for name, operator in operators.items()},
            {Member(name): operator.law.installed() for name, operator in operators.items()},
            np.zeros(size),
            Constraints(np.ones(size, bool), held, ties),
        )

    def _joint_positions(self, limit: int) -> Floats:
        """Return the x of each ring joint that has springs, in m. The first is half a ring from the left end."""
        segments = self.stage.tube.segments
        if not segments or segments.model != "discrete":
            return np.zeros(0)
        left, right = self.stage.x
        check_element_count((right - left) / segments.width, limit)
        return np.arange(left + segments.width / 2, right - 10.0**-_DECIMALS, segments.width)

    def _element_ends(self, joint_positions: Floats, limit: int) -> Floats:
        """Return the x at which elements meet or end, in m. They meet at each joint, change of ground, and fault."""
        stage = self.stage
        left, right = stage.x
        required = [left, right, *joint_positions]
        for reach in stage.ground:
            required += reach.x or ()
        if stage.fault:
            required.append(stage.fault.x)
        breaks = np.unique(np.clip(required, left, right).round(_DECIMALS))
        check_element_count((right - left) / stage.element_size, limit)
        counts = np.ceil(np.diff(breaks) / stage.element_size).astype(int)
        return np.interp(np.arange(counts.sum() + 1), np.concatenate([[0], np.cumsum(counts)]), breaks)

    def _tunnel_operators(self, lines: Floats, joints: Ints) -> dict[str, Discrete]:
        """Return the tunnel's beams, and the springs of any ring `joints`, given as pairs of dofs (joints, 3, 2)."""
        tube = self.stage.tube
        if tube.segments is None:
            return {"tube": beam(lines, self.dofs, tube.EA, tube.EI)}
        k_tension, k_rotation = tube.joint_springs
        ring_width = tube.segments.width
        if tube.segments.model == "equivalent":
            # Each ring acts in series with one joint. Joints close in compression, so the full EA acts then.
            EA_tension = 1 / (1 / tube.EA + 1 / (k_tension * ring_width))
            EI = 1 / (1 / tube.EI + 1 / (k_rotation * ring_width))
            equivalent = beam(lines, self.dofs, EA_tension, EI)
            assert isinstance(equivalent.law, Springs)
            stiffness = equivalent.law.stiffness
            in_compression = np.column_stack([np.full(len(stiffness), tube.EA), stiffness[:, 1:]])
            equivalent.law = Springs(stiffness, compression=in_compression)
            return {"tube": equivalent}
        operators = {"tube": beam(lines, self.dofs, tube.EA, tube.EI)}
        if len(joints):
            ones = np.ones((len(joints), 1))
            k_closed = _CLOSED_JOINT * tube.EA / ring_width
            operators["opening"] = links(joints[:, _ALONG], Springs(k_tension * ones, compression=k_closed))
            operators["turning"] = links(joints[:, _ROTATION], Springs(k_rotation * ones))
        return operators

    def _ground_properties(self) -> tuple[Floats, Floats]:
        """Return the properties of each element's springs, and the stiffness of its shear layer in kN.

        The first array has shape (along or across, elements, 3). It holds the stiffness in kN/m2, the yield force in
        kN/m, and the ratio of the stiffness after yield to that before. A later reach of ground overrides an earlier.
        """
        middles = self.x[:, _MIDDLE]
        diameter = self.stage.tube.diameter
        springs = np.zeros((2, len(middles), 3))
        shear_layer = np.zeros(len(middles))
        for reach in self.stage.ground:
            inside = (middles > reach.x[0]) & (middles < reach.x[1]) if reach.x else np.ones(len(middles), bool)
            # Friction acts on the perimeter, and transverse pressure on the diameter.
            for axis, bed, width in ((_ALONG, reach.along, np.pi * diameter), (_ACROSS, reach.across, diameter)):
                if bed:
                    stiffness = bed.stiffness or (bed.modulus or 0) * width
                    yield_force = (bed.limit or np.inf) * width
                    springs[axis, inside] = stiffness, yield_force, bed.hardening
            if reach.shear is not None:
                shear_layer[inside] = reach.shear
        return springs, shear_layer

    def _ground_operators(self, lines: Floats) -> dict[str, Discrete]:
        """Return the springs between the tunnel and the ground, which are lumped at the nodes, and the shear layer."""
        springs, shear_layer = self._ground_properties()
        node_lengths = (self.x[:, _END] - self.x[:, _START])[:, None] * SIMPSON
        operators = {}
        for axis, name in ((_ALONG, "along"), (_ACROSS, "across")):
            has_springs = springs[axis, :, 0] > 0
            if has_springs.any():
                pairs = np.stack([self.ground[has_springs, :, axis], self.dofs[has_springs, :, axis]], axis=2)
                stiffness, yield_force, hardening = np.hsplit(np.repeat(springs[axis, has_springs], 3, axis=0), 3)
                law = Springs(stiffness, yield_force, hardening)
                operators[name] = links(pairs.reshape(-1, 2), law, node_lengths[has_springs].ravel())
        if shear_layer.any():
            # The layer's strain is the tunnel's slope w', at two Gauss points of equal weight.
            points = line_points(lines, GAUSS_POSITIONS)
            law = Springs(np.repeat(shear_layer, 2)[:, None])
            operators["layer"] = Discrete(self.dofs[..., _ACROSS], points.slopes[:, :, None], points.stretch / 2, law)
        return operators
