"""A state made ready to solve: its constraints and forces."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Literal

import numpy as np
from scipy import sparse

from fem.arrays import Floats, Ints
from fem.elements.operator import Operator
from fem.materials.law import UNIT, Law, PointState
from fem.model import supports
from fem.model.assembly import element_moduli, followers, part_of, solid_of, structures
from fem.model.far_ends import FAR_ENDS
from fem.model.flow import Flow
from fem.model.loads import external_forces
from fem.model.model import Model
from fem.model.roles import (
    FollowingLoad,
    StiffnessSource,
)
from fem.model.state import SOIL, State
from fem.model.water.barriers import pressure_ties
from fem.model.water.field import coupled_elements
from fem.solvers.constraints import Constraints
from fem.solvers.settings import SolverSettings
from fem.solvers.system import System
from fem.triangle import POINTS

# What the excess pore pressure does: it stays as it is, responds without flow, or flows.
Water = Literal["held", "undrained", "flowing"]


class Problem:
    """`held` and `tied` replace the supports of the outer boundaries. `joined` are further pairs of unknowns that move
    alike. `adapt` swaps the laws for others."""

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
        self.model, self.start = model, state
        self.solid = solid_of(model, state)
        operators = {SOIL: self.solid} | {name: op for name, op in structures(model, state).items() if len(op.dofs)}
        points = {name: part_of(state, name, op) for name, op in operators.items()}
        if adapt:
            for name, op in operators.items():
                op.law = adapt(op, points[name])
        self.modulus, self.shear_modulus = element_moduli(model, state, self.solid)
        self.followers = {} if adapt or held is not None else followers(model, state)
        operators |= self.followers
        points |= {name: op.law.installed() for name, op in self.followers.items()}
        alive = np.zeros(model.size, bool)
        for op in operators.values():
            alive[op.dofs] = True
        self.held = supports.held_dofs(model, state) if held is None else held
        fixed = list(self.held.values())
        tied = supports.side_ties(model, state) if tied is None else tied
        ties = [*supports.ties(model, state), *tied, *joined]
        self.flow: Flow | None = None
        if water != "held" and coupled_elements(model, state).any():
            self.flow = Flow(model, state, self.modulus, draining=water == "flowing")
            first = model.pressures.start
            alive[model.pressures] = self.flow.alive
            fixed.append(first + self.flow.outlets)
            ties.append(first + pressure_ties(model, state))
            structure = self.flow.structure if structure is None else self.flow.structure + abs(structure)
        # The dissection of the mesh knows nothing of what joins distant unknowns.
        far_reaching = tied or model.case.platens or any(part.far_reaching for part in model.having(StiffnessSource))
        self.constraints = Constraints(alive, fixed, ties, None if far_reaching else model.elimination_order)
        settings = SolverSettings(tolerance=model.case.solver.tolerance)
        self.system = System(operators, points, state.x, self.constraints, structure, model.pressures, settings)
        self._external = external_forces(model, state, self.solid)

    @property
    def external(self) -> Floats:
        """With the push of the excess pore pressure as it now is."""
        return self._external + self.flow.push @ (self.system.x - self.start.x) if self.flow else self._external

    def withhold(self, forces: Floats) -> None:
        """Leave forces that are in place out of `external`."""
        self._external = self._external - forces

    def state(self) -> State:
        points = dict(self.start.points)
        for name, op in self.system.operators.items():
            if name in self.followers:
                continue
            points[name] = PointState(*(values.copy() for values in points[name]))
            for whole, part in zip(points[name], self.system.points[name], strict=True):
                whole[op.rows] = part
        leftover = self.constraints.unbalanced(self.external - self.system.internal)
        state = replace(self.start, x=self.system.x, points=points, leftover=leftover, compaction=self.compaction())
        for placed in self.model.placed(state, FollowingLoad) if self.followers else ():
            state = placed.followed(state)
        return state

    def compaction(self) -> Floats:
        lost = self.start.compaction.copy()
        lost[self.solid.elements] -= (
            (self.solid.strains(self.system.x - self.start.x) @ UNIT).reshape(-1, POINTS).mean(axis=1)
        )
        return lost

    def equilibrium_error(self, extra: Floats | float = 0.0) -> float:
        """Unbalanced force over the forces that act, reactions included."""
        external, internal = self.external + extra, self.system.internal
        scale = max(np.linalg.norm(external), np.linalg.norm(internal))
        return float(np.linalg.norm(self.constraints.reduce(external - internal)) / scale) if scale else 0.0

    def reactions(self) -> dict[str, dict[str, float]]:
        """The force of each support on the ground. A corner counts once, for the later support."""
        forces, found = self.system.internal - self.external, {}
        taken = np.zeros(0, int)
        for name, dofs in reversed(self.held.items()):
            if name == FAR_ENDS or (len(dofs) and dofs.min() >= 2 * len(self.model.mesh.points)):
                continue  # a structure's, on the model's side
            own, taken = np.setdiff1d(dofs, taken), np.union1d(taken, dofs)
            found[name] = {
                axis: self.constraints.total(forces, own[own % 2 == i]) for i, axis in enumerate(("fx", "fy"))
            }
        return dict(reversed(found.items()))
