"""Free-field sides: a one-dimensional column of the ground beside each, shaken on its own (Wolf 1988)."""

import numpy as np
from scipy import sparse

from fem.arrays import Floats
from fem.elements.edges import gauss, line_points
from fem.elements.operator import Discrete
from fem.elements.space import node_dofs
from fem.materials.law import PointState
from fem.model.assembly import soil_kinds, soil_law
from fem.model.inertia import assembled, dashpots
from fem.model.loads import densities
from fem.model.problem import Problem
from fem.model.seismic_materials import SeismicMaterials
from fem.model.state import SOIL
from fem.model.supports import tie_nodes
from fem.model.water.field import coupled_elements
from fem.solvers.constraints import Constraints
from fem.solvers.newmark import Trapezoidal
from fem.solvers.system import System, times
from fem.triangle import POINTS, SIDES


class SideColumns:
    """The columns lie on the sides' own nodes, and yield as the ground there does.

    `rayleigh` holds the factors on mass and stiffness, for each unit of damping; `rock` is the base's impedance in x
    and y, or None if rigid."""

    def __init__(
        self,
        problem: Problem,
        shaken: SeismicMaterials,
        rayleigh: tuple[float, float],
        rock: Floats | None,
        first: Floats,
    ) -> None:
        model, state, mesh = problem.model, problem.start, problem.model.mesh
        sides = np.concatenate([model.boundary(name, state.active, "") for name in ("left", "right")])
        sides = sides[np.argsort(soil_kinds(model, state)[sides // SIDES], kind="stable")]
        elements, self.size = sides // SIDES, model.size
        nodes, local = np.unique(mesh.side_nodes(sides), return_inverse=True)
        self.dofs, dofs = node_dofs(nodes).ravel(), node_dofs(local.reshape(-1, 3)).reshape(-1, 6)
        lines = mesh.points[mesh.side_nodes(sides)]
        at, weights = gauss(2)
        points = line_points(lines, at)
        B = np.zeros((len(sides), 2, 4, 3, 2))
        B[:, :, 3, :, 0] = B[:, :, 1, :, 1] = points.slopes * points.tangents[..., 1:]
        nearest = np.abs(model.space.xy[elements, None, :, 1] - points.xy[:, :, 1:]).argmin(axis=2)
        rows = (POINTS * elements[:, None] + nearest).ravel()
        self.start = PointState(*(values[rows] for values in state.points[SOIL]))
        law = shaken.law(
            soil_law(model, np.repeat(soil_kinds(model, state)[elements], 2), points.xy.reshape(-1, 2)), rows
        )
        self.soil = soil = Discrete(dofs, B.reshape(-1, 2, 4, 6), points.stretch * weights, law)
        self.viscosity, drag = (
            rayleigh[1] * shaken.damping[rows, None],
            rayleigh[0] * shaken.damping[rows].reshape(-1, 2).mean(axis=1),
        )
        density, count = densities(model, state)[elements], len(self.dofs)
        fine = line_points(lines, gauss(3)[0])
        masses = np.einsum("e,eq,eqi,eqj->eij", density, fine.stretch * gauss(3)[1], fine.values, fine.values)
        mass = assembled(dofs, np.kron(masses, np.eye(2)), count)
        self.elastic = law.elastic(self.start)
        damping = assembled(
            dofs,
            np.kron(masses * drag[:, None, None], np.eye(2)) + soil.matrices(self.viscosity[..., None] * self.elastic),
            count,
        )
        feet = node_dofs(np.flatnonzero(np.isin(nodes, mesh.side_nodes(mesh.edges["base"]))))
        if rock is not None:
            damping = damping + sparse.diags_array(np.bincount(feet.ravel(), np.tile(rock, len(feet)), count))
        # Undrained soil cannot change its height, and its pore pressure makes up any loss of vertical stress.
        self.sealed = np.repeat(coupled_elements(model, state)[elements] & (problem.flow is not None), 2)
        rigid = dofs[self.sealed[::2]][:, [[1, 3], [1, 5]]]
        # A joint or a plate that reaches the side cuts the mesh there, but the column must stay in one piece.
        _, earliest, same = np.unique(mesh.points[nodes].round(6), axis=0, return_index=True, return_inverse=True)
        twins = np.column_stack([earliest[same.ravel()], np.arange(len(nodes))])
        joined = tie_nodes(twins[twins[:, 0] != twins[:, 1]])
        constraints = Constraints(np.ones(count, bool), [feet] if rock is None else [], [rigid, joined])
        system = System({SOIL: soil}, {SOIL: self.start}, np.zeros(count), constraints, abs(mass) + abs(damping))
        self.inertia = -(mass @ np.tile(np.eye(2), (len(nodes), 1)))  # under a unit acceleration in x, and in y
        self.motion = Trapezoidal(system, mass, damping, self.inertia @ first)

        impedance = np.sqrt(density * [problem.modulus[elements], problem.shear_modulus[elements]]).T
        self.dashpots = dashpots(model, sides, impedance)
        self._facing = points.values * (points.stretch * weights * points.normals[..., 0])[..., None]

    def forces(self) -> Floats:
        """On the model: the columns' stress, and their side of the dashpots."""
        velocity = self.motion.velocity
        stress = self.motion.system.points[SOIL].stress - self.start.stress
        stress = stress + self.viscosity * times(self.elastic, self.soil.strains(velocity))
        traction = np.column_stack([stress[:, 0] - self.sealed * stress[:, 1], stress[:, 3]]).reshape(-1, 2, 2)
        forces = np.zeros(self.size)
        forces[self.dofs] = np.bincount(self.soil.dofs.ravel(), (self._facing.swapaxes(1, 2) @ traction).ravel())
        forces[self.dofs] += self.dashpots[self.dofs] * velocity
        return forces
