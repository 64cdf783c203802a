"""The discrete equations of one increment, and the state from which that increment starts.

Every solver finds the increment dx of the unknowns such that

    internal(dx) + coupling @ dx = load

`internal` is the nodal force from the stresses, and is nonlinear. `coupling` is a constant matrix for whatever is
linear: pore water, inertia and dashpots. An operator is a set of elements with a material law, and a `Member` is its
name. Forces are in kN (per metre in plane strain), displacements in m and stresses in kPa, with tension positive.
Vectors have a value for each unknown, unless they are said to be "by equation" (see constraints.py).
"""

from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy import sparse

from fem.arrays import Floats, Ints
from fem.elements.operator import Member, Operator
from fem.linalg import Factors, Pattern
from fem.linalg.pattern import add
from fem.materials.law import Law, PointState
from fem.solvers.constraints import Constraints
from fem.solvers.settings import SolverSettings

TINY = 1e-300  # added to a denominator that may be zero

# Iteration crawls on a matrix that is widely too stiff. So the elastic matrix is factored again when more than
# _MAX_SOFTENED of the points have fallen below _SOFTENED of the stiffness that the matrix gives them.
_SOFTENED = 0.5
_MAX_SOFTENED = 0.1


class Trial(NamedTuple):
    """The response of the materials to a trial increment, which is not yet accepted."""

    dx: Floats  # the increment of the unknowns
    internal: Floats  # the internal forces after the increment
    points: dict[Member, PointState]  # the stress and history at each operator's integration points
    tangents: dict[Member, Floats]  # the tangent stiffness there: (points, strains, strains)


class Checkpoint(NamedTuple):
    """A converged state, to which a `System` can be restored. The fields are the system's own."""

    x: Floats
    internal: Floats
    points: dict[Member, PointState]


class Failure(NamedTuple):
    """How the ground was moving when a load step was given up."""

    mechanism: Floats  # the velocity of each unknown, to an arbitrary scale
    excess: float  # an estimate of the fraction of the step's load that the ground could not carry


def stress_from_strain(tangent: Floats, strain: Floats) -> Floats:
    """Return the stress D e at each point, from the stiffness D (points, n, n) and the strain e (points, n)."""
    return np.einsum("nij,nj->ni", tangent, strain)


class System:
    """Assembles and factors the equations, and holds the last converged unknowns `x` and point states `points`.

    A solver calls `respond` for each trial increment, and `commit` for the one that it accepts. `structure` is a
    matrix that has every entry that a coupling may have, so that the sparsity pattern is built only once. `pressures`
    is the range of the unknowns that are pore pressures; their equations balance volumes of water.
    """

    def __init__(
        self,
        operators: dict[Member, Operator],
        points: dict[Member, PointState],
        x: Floats,
        constraints: Constraints,
        structure: sparse.sparray | None = None,
        pressures: slice = slice(0),
        settings: SolverSettings | None = None,
    ) -> None:
        self.operators = operators
        self.constraints = constraints
        self.size = len(x)  # the number of unknowns
        self.settings = settings or SolverSettings()

        # What the laws are like. `Law` defines each of these properties.
        laws = [op.law for op in operators.values()]
        self.linear = all(law.linear for law in laws)
        self.unstable = any(law.unstable for law in laws)
        # Unstable ground is only ever solved on its elastic stiffness, which is symmetric.
        self.symmetric = self.unstable or all(law.symmetric for law in laws)
        self.has_stress_dependent_stiffness = any(law.has_stress_dependent_stiffness for law in laws)
        self.creeping = any(law.creeps for law in laws)
        self.softening = any(law.softening for law in laws)

        # How a residual is measured.
        self.is_flow = np.zeros(constraints.count, bool)  # marks the equations that balance water
        equations = constraints.equations[pressures]
        self.is_flow[equations[equations >= 0]] = True
        self._flow_weight = np.zeros(0)  # turns a volume of water into the force that it would unbalance
        self.residual_weight: Floats | float = 1.0  # by equation, for equations that differ widely in size
        self.reference_force = 0.0  # the norm of the largest unbalanced force so far, against which errors are judged
        self.reference_work = 0.0  # the same in the energy norm: the largest work of such a force on elastic ground
        self.pending_references: list[Floats] = []  # forces, by equation, that `reference_work` has yet to count

        # The next increment, and what the last one left.
        self.coupling: sparse.sparray | None = None
        self.seconds = 0.0  # the duration of the next increment, for laws that depend on time
        self.error = 0.0  # the residual that the last step left, divided by the reference
        # The last relaxed step's movement by equation, and the work that its driving force did on that movement.
        self.last_step: tuple[Floats, float] | None = None
        self.failure: Failure | None = None  # set if the last step failed

        # The matrix.
        self.diagonal = np.zeros(constraints.count)  # the size of each diagonal entry of the factored matrix
        self.regularisation = self.settings.min_regularisation  # the fraction of elastic stiffness added to a tangent
        self.factored = False  # whether `factors` can be used, and include the present coupling
        self._factored_elastic: dict[Member, Floats] | None = None  # the stiffness in the factors, if it is elastic
        self._structure = structure
        self._linear_data: Floats | None = None  # the assembled stiffness of the linear operators
        self._coupling_data: Floats | None = None
        self._reduced_laws: tuple[float | None, dict[Member, Law]] = None, {}  # the last reduction, and its laws

        # The converged state.
        self.x = x
        self.points = points
        self.elastic = {name: op.law.elastic(points[name]) for name, op in operators.items()}
        self.tangents = self.elastic
        self.internal = self.forces({name: state.stress for name, state in points.items()})

    # The response of the materials.

    def forces(self, stresses: dict[Member, Floats]) -> Floats:
        """Return the internal forces that go with the stresses of every operator."""
        forces = [op.forces(stresses[name], self.size) for name, op in self.operators.items()]
        return sum(forces[1:], forces[0])

    def linear_forces(self, tangents: dict[Member, Floats], dx: Floats) -> Floats:
        """Return K dx, where K is the stiffness matrix of `tangents`, without assembling K."""
        return self.forces(
            {name: stress_from_strain(tangents[name], op.strains(dx)) for name, op in self.operators.items()}
        )

    def _laws(self, reduction: float | None) -> dict[Member, Law]:
        """Return each operator's law, with its strength divided by `reduction` if that is given."""
        if reduction is None:
            return {name: op.law for name, op in self.operators.items()}
        if self._reduced_laws[0] != reduction:
            self._reduced_laws = reduction, {name: op.law.reduced(reduction) for name, op in self.operators.items()}
        return self._reduced_laws[1]

    def respond(self, dx: Floats, reduction: float | None = None, tangents: bool = True) -> Trial:
        """Return the stresses and internal forces after the increment `dx`. The converged state does not change.

        `reduction` divides the strength. If `tangents` is false, the trial has the elastic stiffness in their place,
        which costs less.
        """
        points = {}
        stiffness = dict(self.elastic)
        for name, law in self._laws(reduction).items():
            strain = self.operators[name].strains(dx)
            if tangents:
                points[name], stiffness[name] = law.update(self.points[name], strain, self.seconds)
            else:
                points[name] = law.advance(self.points[name], strain, self.seconds)
        internal = self.forces({name: state.stress for name, state in points.items()})
        return Trial(dx, internal, points, stiffness)

    # The converged state.

    def commit(self, trial: Trial) -> None:
        """Accept a trial as the new converged state. The increment's duration is then used up."""
        self.x = self.x + trial.dx
        self.internal = trial.internal
        self.tangents = trial.tangents
        self.points = {name: op.law.committed(trial.points[name]) for name, op in self.operators.items()}
        self.seconds = 0.0

    def checkpoint(self) -> Checkpoint:
        """Return the converged state. Nothing is copied, since its arrays are never changed in place."""
        return Checkpoint(self.x, self.internal, self.points)

    def restore(self, checkpoint: Checkpoint) -> None:
        """Go back to an earlier state, with elastic tangents. The factors are kept only if they are elastic."""
        self.x, self.internal, self.points = checkpoint
        self.update_elastic(self.points)
        self.tangents = self.elastic
        self.factored = self.factored and self._factored_elastic is not None

    def update_elastic(self, points: dict[Member, PointState]) -> None:
        """Set `elastic` to the unloading stiffness at `points`, if any law's stiffness depends on its stress."""
        if self.has_stress_dependent_stiffness:
            self.elastic = {name: op.law.elastic(points[name]) for name, op in self.operators.items()}

    # Measures of error and of failure.

    def add_reference(self, forces: Floats, work: float = 0.0) -> None:
        """Raise the references against which errors are judged to at least `forces`, and at least `work` in kNm."""
        by_equation = self.constraints.reduce(forces)
        self.pending_references.append(by_equation)
        self.reference_force = max(self.reference_force, float(np.linalg.norm(by_equation)))
        self.reference_work = max(self.reference_work, work)

    def work_of(self, forces: Floats) -> float:
        """Return |f . K^-1 f| in kNm, for forces f by equation and the factored matrix K."""
        return abs(float(forces @ self.factors.solve(forces)))

    def imbalance(self, residual: Floats) -> float:
        """Return the norm of a residual by equation, as a force.

        With pore water, it is the larger of two norms: of the forces, and of the water volumes converted to forces.
        """
        if not len(self._flow_weight):
            return float(np.linalg.norm(self.residual_weight * residual))
        of_forces = np.linalg.norm(residual[~self.is_flow])
        of_flow = np.linalg.norm(residual[self.is_flow] * self._flow_weight)
        return float(max(of_forces, of_flow))

    def overstress(self, trial: Trial, correction: Floats, reduction: float | None = None) -> float:
        """Return how far beyond yield the worst point would be in exact equilibrium, as a fraction of its stress.

        `correction` is the elastic displacement under the trial's residual. Adding its elastic stress to the trial's
        gives a stress in exact equilibrium. By the static (lower bound) theorem, ground that is stronger by the
        returned fraction could not collapse, however small a part of it were moving.
        """
        worst = 0.0
        for name, law in self._laws(reduction).items():
            if law.linear or law.follows:
                continue
            op = self.operators[name]
            state = trial.points[name]
            strain = op.strains(correction)
            in_equilibrium = state.stress + stress_from_strain(law.elastic(state), strain)
            beyond_yield = in_equilibrium - law.advance(state, strain).stress
            worst = max(worst, float((op.stress_magnitude(beyond_yield) / op.overstress_scale(state.stress)).max()))
        return worst

    def elastic_fraction(self, before: dict[Member, PointState], after: dict[Member, PointState], dx: Floats) -> float:
        """Return the change of stress in the movement `dx`, divided by the change if all were elastic.

        Both are measured in an energy norm. The result is 1 if nothing yields, and 0 if `dx` is a mechanism.
        """
        actual = elastic = 0.0
        for name, op in self.operators.items():
            diagonal = np.einsum("nii->ni", self.elastic[name])
            weight = np.divide(op.weights[:, None], diagonal, out=np.zeros(diagonal.shape), where=diagonal > 0)
            actual += (weight * (after[name].stress - before[name].stress) ** 2).sum()
            elastic += (weight * stress_from_strain(self.elastic[name], op.strains(dx)) ** 2).sum()
        return float(np.sqrt(actual / elastic)) if elastic else 1.0

    # The matrix.

    def couple(self, matrix: sparse.sparray) -> None:
        """Set the coupling matrix. The system must then be factored again."""
        self.coupling = matrix
        self._coupling_data = None
        self.factored = False

    @cached_property
    def pattern(self) -> Pattern:
        """The sparsity pattern of the matrix, by equation."""
        blocks = [self.constraints.equations[op.dofs] for op in self.operators.values()]
        if self._structure is not None:
            rows, columns, _ = self.constraints.entries(self._structure)
            blocks.append(np.column_stack([rows, columns]))
        return Pattern(self.constraints.count, blocks, self.symmetric, self.constraints.ordered)

    @cached_property
    def factors(self) -> Factors:
        """The factorisation of the matrix that was last given to `factor`."""
        is_definite = self.linear and not self.is_flow.any()
        return Factors(self.pattern, is_definite, many_solves=self.coupling is not None)

    @cached_property
    def _slots(self) -> dict[Member, Ints]:
        """For each operator, the place of each entry of its element matrices in the pattern's data."""
        equations = self.constraints.equations
        return {name: self.pattern.slots(equations[op.dofs]).ravel() for name, op in self.operators.items()}

    def assemble(self, tangents: dict[Member, Floats]) -> Floats:
        """Return the entries of the regularised stiffness matrix, in the order of `pattern`, without the coupling."""
        if self._linear_data is None:
            self._linear_data = np.zeros(len(self.pattern.indices))
            for name, op in self.operators.items():
                if op.law.linear:
                    add(self._linear_data, self._slots[name], op.matrices(self.elastic[name]).ravel())
        data = self._linear_data.copy()
        for name, op in self.operators.items():
            if not op.law.linear:
                tangent = tangents[name] + self.regularisation * self.elastic[name]
                add(data, self._slots[name], op.matrices(tangent).ravel())
        return data

    def factor(self, tangents: dict[Member, Floats]) -> bool:
        """Factor the stiffness of `tangents` plus the coupling. Return False if that matrix is singular."""
        data = self.factors.analyse_during(lambda: self.assemble(tangents))
        self._factored_elastic = None
        if self.coupling is not None:
            if self._coupling_data is None:
                self._coupling_data = self.pattern.values(*self.constraints.entries(self.coupling))
            data += self._coupling_data
        self.diagonal = np.abs(data[self.pattern.diagonal])
        if self.is_flow.any():
            self._scale_flow(data)
        self.factored = bool(self.diagonal.all()) and self.factors.factor(data, self.diagonal**-0.5)
        return self.factored

    def factor_elastic(self, points: dict[Member, PointState]) -> bool:
        """Factor the unloading stiffness at `points`, unless the present factors will do. False means singular."""
        if not (self.factored and self._factored_elastic and self._is_close(self._factored_elastic, points)):
            self.update_elastic(points)
            if self.factor(self.elastic):
                self._factored_elastic = self.elastic
        return self.factored

    def _is_close(self, elastic: dict[Member, Floats], points: dict[Member, PointState]) -> bool:
        """Return whether the stiffness `elastic` is close enough to that at `points` to iterate on.

        Iteration diverges on a matrix that is much too soft anywhere, and crawls on one too stiff at many points.
        """
        for name, op in self.operators.items():
            if op.law.has_stress_dependent_stiffness:
                ratio = op.law.modulus(points[name]) / elastic[name][:, 0, 0]
                if ratio.max() > self.settings.max_stiffening or (ratio < _SOFTENED).mean() > _MAX_SOFTENED:
                    return False
        return True

    def _scale_flow(self, data: Floats) -> None:
        """Give each flow equation a scale, and regularise its diagonal entry in `data`.

        With incompressible water and no flow, that entry is zero. So the scale includes the skeleton's compliance,
        which is estimated as the diagonal of the Schur complement: the sum over i of Q_ij^2 / K_ii. Q couples the
        displacement i to the pressure j, and K is the elastic stiffness.
        """
        pattern = self.pattern
        is_flow = self.is_flow
        if not len(self._flow_weight):
            rows, columns = pattern.rows, pattern.indices
            in_q = np.flatnonzero((is_flow[rows] != is_flow[columns]) & (rows < columns))
            ends = rows[in_q], columns[in_q]
            solid, water = np.where(is_flow[ends[0]], ends[::-1], ends)  # the two equations of each entry of Q
            squares = data[in_q] ** 2
            stiffness = np.abs(self.assemble(self.elastic)[pattern.diagonal])
            self._compliance = np.bincount(water, squares / stiffness[solid], pattern.size)[is_flow]
            self._area = np.sqrt(np.bincount(water, squares, pattern.size))[is_flow]  # on which each pressure acts
        self.diagonal[is_flow] += self._compliance
        self._flow_weight = self._area / np.maximum(self.diagonal[is_flow], TINY)
        data[pattern.diagonal[is_flow]] -= self.settings.storage_regularisation * self._compliance
