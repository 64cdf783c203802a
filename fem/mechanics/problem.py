"""A state made ready to solve: its operators, constraints and forces."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any, Literal

import numpy as np
from scipy import sparse

from fem.arrays import Floats, Ints
from fem.materials import SOILS
from fem.materials.law import Law, PointState
from fem.materials.zoned import Zoned
from fem.mechanics import supports
from fem.mechanics.bar import bar
from fem.mechanics.constraints import Constraints
from fem.mechanics.flow import Flow, pressure_ties
from fem.mechanics.loads import external_forces, holding
from fem.mechanics.model import Model
from fem.mechanics.operator import Operator
from fem.mechanics.solid import Solid
from fem.mechanics.state import SOIL, State
from fem.mechanics.system import System

# What the excess pore pressure does: it stays as it is, responds without flow, or flows.
Water = Literal["held", "undrained", "flowing"]


def part_of(state: State, name: str, operator: Operator) -> PointState:
    return PointState(*(values[operator.rows] for values in state.points[name]))


def soil_law(model: Model, material: Ints, points: Floats) -> Zoned:
    """The law of points that are sorted by material."""
    kinds, starts = np.unique(material, return_index=True)
    runs = [slice(a, b) for a, b in zip(starts, [*starts[1:], len(material)], strict=True)]
    soils = [model.materials[kind] for kind in kinds]
    return Zoned([SOILS[soil.model](soil, points[run]) for soil, run in zip(soils, runs, strict=True)], runs)


def solid_of(model: Model, state: State) -> Solid:
    elements = np.flatnonzero(state.active)
    elements = elements[np.argsort(state.material[elements], kind="stable")]
    material, points = np.repeat(state.material[elements], 3), model.space.xy[elements].reshape(-1, 2)
    law = soil_law(model, material, points)
    if not law.lagging:
        return Solid(model.space, elements, law)
    weights = model.space.weights[elements].ravel()
    blocks = [_averaging(points[run], weights[run], model.materials[material[run.start]].residual) for run in law.runs]
    return Solid(model.space, elements, law, sparse.block_diag(blocks, format="csr"))


def _averaging(points: Floats, weights: Floats, residual: Any) -> Any:
    """From plastic strain to the strain that softens: a mean over a bell of the softening length.

    The mean is overweighted (Vermeer and Brinkgreve 1994), since a plain one still lets the band shrink to a line.
    """
    from scipy.spatial import KDTree

    if not (residual and residual.length):
        return sparse.eye_array(len(points))
    tree = KDTree(points)
    near = tree.sparse_distance_matrix(tree, residual.length, output_type="ndarray")
    bell = (1 - (near["v"] / residual.length) ** 2) ** 2 * weights[near["j"]]
    mean = sparse.csr_array((bell / np.bincount(near["i"], bell)[near["i"]], (near["i"], near["j"])))
    return 1.5 * mean - 0.5 * sparse.eye_array(len(points))


def element_moduli(model: Model, state: State, solid: Solid) -> tuple[Floats, Floats]:
    """Each element's constrained and shear modulus; 1 in those that are not there."""
    assert isinstance(solid.law, Zoned)
    moduli = np.ones((2, len(model.mesh.cells)))
    moduli[:, solid.elements] = solid.law.moduli(part_of(state, SOIL, solid)).reshape(2, -1, 3).mean(axis=2)
    return moduli[0] + 4 / 3 * moduli[1], moduli[1]


def structures(model: Model, state: State, names: Any) -> dict[str, Operator]:
    """The linings, bolts and interfaces among `names`."""
    found: dict[str, Operator] = {}
    for name, frame in model.frames.items():
        if f"lining:{name}" in names:
            found |= frame.operators()
    for bolt in model.case.bolts:
        if f"bolt:{bolt.name}" in names:
            found[f"bolt:{bolt.name}"] = bar(
                model.mesh, bolt, model.bolts[bolt.name], state.active, model.frames.get(bolt.tied_to or "")
            )
    # A penalty is fixed for good, since the contact's history is measured with it. Cam-clay's is that at 100 kPa.
    modulus = model.per_element(
        np.maximum(state.material, 0),
        lambda soil: (
            4 / 3 * soil.shear_modulus + (100 * (1 + soil.e0) / soil.slopes[1] if soil.e0 else soil.bulk_modulus)
        ),
    )
    found |= {name: face.operator(state.active, modulus) for name, face in model.interfaces.items() if name in names}
    return found


class Problem:
    """`held` and `tied` replace the supports of the outer boundaries. `adapt` swaps the laws for others."""

    def __init__(
        self,
        model: Model,
        state: State,
        water: Water = "held",
        *,
        held: dict[str, Ints] | None = None,
        tied: list[Ints] | None = None,
        structure: Any = None,
        adapt: Callable[[Operator, PointState], Law] | None = None,
    ) -> None:
        self.model, self.start = model, state
        self.solid = solid_of(model, state)
        self.modulus, self.shear_modulus = element_moduli(model, state, self.solid)
        operators = {SOIL: self.solid} | {
            name: op for name, op in structures(model, state, state.points).items() if len(op.dofs)
        }
        points = {name: part_of(state, name, op) for name, op in operators.items()}
        if adapt:
            for name, op in operators.items():
                op.law = adapt(op, points[name])
        alive = np.zeros(model.size, bool)
        for op in operators.values():
            alive[op.dofs] = True
        self.held = supports.held_dofs(model, state) if held is None else held
        fixed = list(self.held.values())
        tied = supports.side_ties(model, state) if tied is None else tied
        ties = supports.ties(model, state) + tied
        self.flow: Flow | None = None
        if water != "held" and holding(model, state).any():
            self.flow = Flow(model, state, self.modulus, draining=water == "flowing")
            first = model.pressures.start
            alive[model.pressures] = self.flow.alive
            fixed.append(first + self.flow.outlets)
            ties.append(first + pressure_ties(model))
            structure = self.flow.structure if structure is None else self.flow.structure + abs(structure)
        far_reaching = (
            tied or model.case.platens or model.case.bolts
        )  # which the mesh's own dissection knows nothing of
        self.constraints = Constraints(alive, fixed, ties, None if far_reaching else model.elimination_order)
        self.system = System(operators, points, state.x, self.constraints, structure, model.pressures)
        self._external = external_forces(model, state, self.solid)

    @property
    def external(self) -> Floats:
        """With the push of the excess pore pressure as it now is."""
        return self._external + self.flow.push @ (self.system.x - self.start.x) if self.flow else self._external

    def withhold(self, forces: Floats) -> None:
        """Leave forces that are in place out of `external`."""
        self._external = self._external - forces

    def move_to(self, state: State) -> None:
        """Go on from another state of the same parts, keeping the laws."""
        system = self.system
        system.points = {name: part_of(state, name, op) for name, op in system.operators.items()}
        system.restore((state.x, system.forces({name: p.stress for name, p in system.points.items()}), system.points))

    def state(self) -> State:
        points = dict(self.start.points)
        for name, op in self.system.operators.items():
            points[name] = PointState(*(values.copy() for values in points[name]))
            for whole, part in zip(points[name], self.system.points[name], strict=True):
                whole[op.rows] = part
        leftover = self.constraints.unbalanced(self.external - self.system.internal)
        return replace(self.start, x=self.system.x, points=points, leftover=leftover)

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
            own, taken = np.setdiff1d(dofs, taken), np.union1d(taken, dofs)
            found[name] = {
                axis: self.constraints.total(forces, own[own % 2 == i]) for i, axis in enumerate(("fx", "fy"))
            }
        return dict(reversed(found.items()))
