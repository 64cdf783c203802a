"""The equations of one state of the model, made ready to solve: its elements, constraints and external forces.

A `State` holds the displacements, stresses and construction history at one instant. An operator is a set of finite
elements with their stress-strain law, such as all the soil or the beams of one wall, and a `Member` is its name.
A dof is the index of an unknown.
"""

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Literal

import numpy as np
from scipy import sparse

from fem.arrays import NO_INDICES, Floats, Ints
from fem.elements.operator import Member, Operator
from fem.materials.law import UNIT, Law, PointState
from fem.model import supports
from fem.model.assembly import element_moduli, followers, point_state_of, soil_operator, structures
from fem.model.far_ends import FAR_ENDS
from fem.model.flow import Flow
from fem.model.loads import external_forces
from fem.model.model import Model
from fem.model.roles import FollowingLoad, StiffnessSource
from fem.model.state import SOIL, State
from fem.model.water.barriers import pressure_ties
from fem.model.water.field import coupled_elements
from fem.solvers.constraints import Constraints
from fem.solvers.settings import SolverSettings
from fem.solvers.system import System
from fem.triangle import POINTS

# What the excess pore pressure does. "held": it stays as it is. "undrained": it responds to the change of volume, and
# no water flows. "flowing": the soil consolidates.
Water = Literal["held", "undrained", "flowing"]


class Problem:
    """The finite-element equations that start from one state. A solver advances `system`, and `state()` reads it.

    Parameters
    ----------
    state
        The state to start from, with the stage's parts already placed.
    water
        What the excess pore pressure does: "held", "undrained" or "flowing".
    held
        The fixed dofs, by the name of their support. If given, they replace all the supports of the case.
    tied
        Pairs of dofs that move alike. If given, they replace the ties between the left and right sides of the model.
    joined
        Further pairs of dofs that move alike.
    structure
        The sparsity pattern of any matrix that the caller will add to the stiffness, such as a mass matrix.
    adapt
        A function that returns the law to use in place of an operator's own, given the operator and its stresses.
        Safety and earthquake stages use it.

    Attributes
    ----------
    start
        The state from which the problem starts.
    solid
        The operator of the soil.
    modulus, shear_modulus
        Each element's elastic constrained modulus and shear modulus at the start, in kPa.
    followers
        The operators of the loads that change as the ground settles. There are none if `held` or `adapt` is given.
    flow
        The matrices that couple the soil to its pore water; None if no excess pore pressure can change.
    """

    def __init__(
        self,
        model: Model,
        state: State,
        water: Water = "held",
        *,
        held: dict[str, Ints] | None = None,
        tied: list[Ints] | None = None,
        joined: Sequence[Ints] = (),
        structure: sparse.sparray | None = None,
        adapt: Callable[[Operator, PointState], Law] | None = None,
    ) -> None:
        self.model = model
        self.start = state

        # The elements, and their stresses.
        self.solid = soil_operator(model, state)
        operators: dict[Member, Operator] = {SOIL: self.solid}
        operators |= {member: operator for member, operator in structures(model, state).items() if len(operator.dofs)}
        points = {member: point_state_of(state, member, operator) for member, operator in operators.items()}
        if adapt:
            for member, operator in operators.items():
                operator.law = adapt(operator, points[member])
        self.modulus, self.shear_modulus = element_moduli(model, state, self.solid)
        self.followers = {} if adapt or held is not None else followers(model, state)
        operators |= self.followers
        points |= {member: operator.law.installed() for member, operator in self.followers.items()}

        # The constraints on displacements. An unknown that belongs to no element gets no equation.
        in_use = np.zeros(model.size, bool)
        for operator in operators.values():
            in_use[operator.dofs] = True
        self.held = supports.held_dofs(model, state) if held is None else held
        fixed = list(self.held.values())
        side_ties = supports.side_ties(model, state) if tied is None else tied
        ties = [*supports.ties(model, state), *side_ties, *joined]

        # The excess pore pressure, and its constraints.
        self.flow: Flow | None = None
        if water != "held" and coupled_elements(model, state).any():
            self.flow = Flow(model, state, self.modulus, draining=water == "flowing")
            first_pressure = model.pressures.start
            in_use[model.pressures] = self.flow.wet_vertices
            fixed.append(first_pressure + self.flow.outlets)
            ties.append(first_pressure + pressure_ties(model, state))
            structure = self.flow.structure if structure is None else self.flow.structure + abs(structure)

        # Nested dissection sees only the mesh, so its order is poor when anything joins unknowns that lie far apart.
        has_long_members = any(part.joins_distant_unknowns for part in model.parts_with_role(StiffnessSource))
        order = None if side_ties or model.case.platens or has_long_members else model.elimination_order
        self.constraints = Constraints(in_use, fixed, ties, order)
        settings = SolverSettings(tolerance=model.case.solver.tolerance)
        self.system = System(operators, points, state.x, self.constraints, structure, model.pressures, settings)
        self._external_at_start = external_forces(model, state, self.solid)

    @property
    def external(self) -> Floats:
        """The external force on every unknown, including the force of the excess pore pressure as it now is."""
        if self.flow is None:
            return self._external_at_start
        return self._external_at_start + self.flow.push @ (self.system.x - self.start.x)

    def withhold(self, forces: Floats) -> None:
        """Take these forces out of `external`, so that the caller can apply them in its own way."""
        self._external_at_start = self._external_at_start - forces

    def state(self) -> State:
        """Return the state that the solver has reached."""
        points = dict(self.start.points)
        for member, operator in self.system.operators.items():
            if member in self.followers:
                continue
            # The state also has rows for absent elements, which keep their old values.
            points[member] = PointState(*(values.copy() for values in points[member]))
            for all_rows, solved_rows in zip(points[member], self.system.points[member], strict=True):
                all_rows[operator.rows] = solved_rows
        leftover = self.constraints.unbalanced(self.external - self.system.internal)
        state = replace(self.start, x=self.system.x, points=points, leftover=leftover, compaction=self.compaction())
        if self.followers:
            for load in self.model.placed(state, FollowingLoad):
                state = load.with_forces_updated(state)
        return state

    def compaction(self) -> Floats:
        """Return each element's total volumetric strain so far. A loss of volume is positive."""
        swelling = self.solid.strains(self.system.x - self.start.x) @ UNIT
        compaction = self.start.compaction.copy()
        compaction[self.solid.elements] -= swelling.reshape(-1, POINTS).mean(axis=1)
        return compaction

    def equilibrium_error(self, extra: Floats | float = 0.0) -> float:
        """Return the norm of the unbalanced force divided by the norm of all forces, reactions included.

        `extra` is any force that the caller has applied on top of `external`.
        """
        external = self.external + extra
        internal = self.system.internal
        scale = max(np.linalg.norm(external), np.linalg.norm(internal))
        if not scale:
            return 0.0
        return float(np.linalg.norm(self.constraints.reduce(external - internal)) / scale)

    def reactions(self) -> dict[str, dict[str, float]]:
        """Return the force "fx" and "fy" of each support on the ground, by name, in kN/m (kN in axisymmetry).

        A dof that two supports share, as at a corner, counts only for the later support.
        """
        forces = self.system.internal - self.external
        reactions = {}
        counted = NO_INDICES
        for name, dofs in reversed(self.held.items()):
            holds_only_a_structure = len(dofs) and dofs.min() >= self.model.ground_dof_count
            if name == FAR_ENDS or holds_only_a_structure:
                continue
            new_dofs = np.setdiff1d(dofs, counted)
            counted = np.union1d(counted, dofs)
            reactions[name] = {
                "fx": self.constraints.total(forces, new_dofs[new_dofs % 2 == 0]),
                "fy": self.constraints.total(forces, new_dofs[new_dofs % 2 == 1]),
            }
        return dict(reversed(reactions.items()))
