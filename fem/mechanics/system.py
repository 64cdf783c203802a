"""The equations that Newton's method solves: internal(dx) + coupling dx = load, for an increment dx.

The coupling is whatever is linear: pore water, inertia, dashpots.
"""

from typing import Any, NamedTuple

import numpy as np

from fem.arrays import Floats
from fem.linalg import Factors, Pattern
from fem.linalg.pattern import add
from fem.materials.law import PointState
from fem.mechanics.constraints import Constraints
from fem.mechanics.operator import Operator

LEAST_TRACE = 1e-8
# Water's compressibility in the matrix alone, as a share of the skeleton's, so that no pivoting is needed.
_STORAGE_TRACE = 1e-9


class Trial(NamedTuple):
    dx: Floats
    internal: Floats
    points: dict[str, PointState]
    tangents: dict[str, Floats]


def times(tangent: Floats, strain: Floats) -> Floats:
    return np.einsum("nij,nj->ni", tangent, strain)


class System:
    """Holds the last converged `x` and `points`. `structure` is a matrix with every entry that a coupling may have."""

    def __init__(
        self,
        operators: dict[str, Operator],
        points: dict[str, PointState],
        x: Floats,
        constraints: Constraints,
        structure: Any = None,
        pressures: slice = slice(0),
    ) -> None:
        self.operators, self.constraints, self.size = operators, constraints, len(x)
        self.linear = all(op.law.linear for op in operators.values())
        self.symmetric = all(op.law.symmetric for op in operators.values())
        self.lagging = any(op.law.lagging for op in operators.values())
        self.flow = np.zeros(constraints.count, bool)  # which equations balance water
        equations = constraints.equations[pressures]
        self.flow[equations[equations >= 0]] = True
        self.flow_weight = np.zeros(0)  # turns a volume of water into the force that it would unbalance
        self.weight: Any = 1.0  # on each residual, where the equations differ widely in size
        self.diagonal = np.zeros(constraints.count)
        self.reference = 0.0  # the largest unbalanced force met so far
        # Added to a yielding tangent, as a share of the elastic one, so that a mechanism does not make it singular.
        self.trace = LEAST_TRACE
        self.coupling: Any = None
        self.factors: Any = None
        self.factored = False  # whether the factors are of the present coupling
        self._structure = structure
        self._linear_data: Any = None
        self._coupled: Any = None
        self.x, self.points = x, points
        self.tangents = self.elastic = {name: op.law.elastic(points[name]) for name, op in operators.items()}
        self.internal = self.forces({name: state.stress for name, state in points.items()})

    def forces(self, stresses: dict[str, Floats]) -> Floats:
        forces = [op.forces(stresses[name], self.size) for name, op in self.operators.items()]
        return sum(forces[1:], forces[0])

    def respond(self, dx: Floats, reduction: float | None = None) -> Trial:
        points, tangents = {}, {}
        for name, op in self.operators.items():
            law = op.law if reduction is None else op.law.reduced(reduction)
            points[name], tangents[name] = law.update(self.points[name], op.strains(dx))
        return Trial(dx, self.forces({name: state.stress for name, state in points.items()}), points, tangents)

    def push(self, tangents: dict[str, Floats], dx: Floats) -> Floats:
        """The forces of a movement, on the given stiffness."""
        return self.forces({name: times(tangents[name], op.strains(dx)) for name, op in self.operators.items()})

    def commit(self, trial: Trial) -> None:
        self.x, self.internal, self.tangents = self.x + trial.dx, trial.internal, trial.tangents
        self.points = {name: op.committed(trial.points[name]) for name, op in self.operators.items()}

    def checkpoint(self) -> tuple[Any, ...]:
        return self.x, self.internal, self.points

    def restore(self, checkpoint: tuple[Any, ...]) -> None:
        self.x, self.internal, self.points = checkpoint
        self.refresh()
        self.tangents, self.factored = self.elastic, False

    def refresh(self) -> None:
        """Follow a stiffness that depends on the stress."""
        self.elastic = {name: op.law.elastic(self.points[name]) for name, op in self.operators.items()}

    def couple(self, matrix: Any) -> None:
        self.coupling, self.factored, self._coupled = matrix, False, None

    def _analyse(self) -> None:
        blocks = {name: self.constraints.equations[op.dofs] for name, op in self.operators.items()}
        pairs = [] if self._structure is None else [np.column_stack(self.constraints.entries(self._structure)[:2])]
        self.pattern = Pattern(
            self.constraints.count, [*blocks.values(), *pairs], self.symmetric, self.constraints.ordered
        )
        self._slots = {name: self.pattern.slots(block).ravel() for name, block in blocks.items()}
        self.factors = Factors(self.pattern)

    def assemble(self, tangents: dict[str, Floats], viscosity: float = 0.0) -> Floats:
        """The stiffness, as data in the pattern."""
        if self.factors is None:
            self._analyse()
        if self._linear_data is None:
            self._linear_data = np.zeros(len(self.pattern.indices))
            for name, op in self.operators.items():
                if op.law.linear:
                    add(self._linear_data, self._slots[name], op.matrices(self.elastic[name]).ravel())
        data = self._linear_data * (1 + viscosity)
        for name, op in self.operators.items():
            if not op.law.linear:
                tangent = tangents[name] + (viscosity + self.trace) * self.elastic[name]
                add(data, self._slots[name], op.matrices(tangent).ravel())
        return data

    def factor(self, tangents: dict[str, Floats], viscosity: float = 0.0) -> bool:
        data = self.assemble(tangents, viscosity)
        if self.coupling is not None:
            if self._coupled is None:
                self._coupled = self.pattern.values(*self.constraints.entries(self.coupling))
            data += self._coupled
        self.diagonal = np.abs(data[self.pattern.diagonal])
        if self.flow.any():
            self._scale_flow(data)
        self.factored = bool(self.diagonal.all()) and self.factors.factor(data, self.diagonal**-0.5)
        return self.factored

    def _scale_flow(self, data: Floats) -> None:
        """Judge each pressure by the diagonal of its Schur complement, since its own may be zero."""
        pattern = self.pattern
        if not len(self.flow_weight):
            rows = pattern.rows
            mixed = np.flatnonzero((self.flow[rows] != self.flow[pattern.indices]) & (rows < pattern.indices))
            ends, squares = (rows[mixed], pattern.indices[mixed]), data[mixed] ** 2
            solid, water = np.where(self.flow[ends[0]], ends[::-1], ends)
            stiffness = np.abs(self.assemble(self.elastic)[pattern.diagonal])
            self._compliance = np.bincount(water, squares / stiffness[solid], pattern.size)[self.flow]
            self._area = np.sqrt(np.bincount(water, squares, pattern.size))[self.flow]
        self.diagonal[self.flow] += self._compliance
        self.flow_weight = self._area / np.maximum(self.diagonal[self.flow], 1e-300)
        data[pattern.diagonal[self.flow]] -= _STORAGE_TRACE * self._compliance

    def imbalance(self, residual: Floats) -> float:
        """The larger of the force and flow residuals, both as forces."""
        if not len(self.flow_weight):
            return float(np.linalg.norm(self.weight * residual))
        return float(max(np.linalg.norm(residual[~self.flow]), np.linalg.norm(residual[self.flow] * self.flow_weight)))
