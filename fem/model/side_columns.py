"""Free-field boundaries for a dynamic stage (Wolf 1988).

Beside the left and the right of the model stands a one-dimensional column of the same ground, which is shaken on its
own. Each column acts on the model with the traction

    t = sigma_ff . n + rho V (v_ff - v)

Here sigma_ff is the column's dynamic stress, n the outward normal of the model, and v_ff and v the velocities of the
column and the model. rho V is the impedance of the soil: that of P waves in x, and that of S waves in y. So a wave
that travels upward passes undisturbed, and a wave that travels outward is absorbed.

A side is one edge of one element, and a dof is the index of an unknown.
"""

import numpy as np
from scipy import sparse

from fem.arrays import Floats, Ints
from fem.elements.edges import gauss, line_points
from fem.elements.operator import Discrete
from fem.elements.space import node_dofs
from fem.materials.law import PointState
from fem.model.assembly import soil_indices, soil_law
from fem.model.inertia import assembled, dashpots
from fem.model.loads import densities
from fem.model.problem import Problem
from fem.model.seismic_materials import SeismicMaterials
from fem.model.state import SOIL
from fem.model.supports import tie_nodes
from fem.model.water.field import coupled_elements
from fem.solvers.constraints import Constraints
from fem.solvers.newmark import Trapezoidal
from fem.solvers.system import System, stress_from_strain
from fem.triangle import POINTS, SIDES

_STRESS_POINTS = 2  # the Gauss points in each element of a column
_MASS_POINTS = 3  # the Gauss points that integrate an element's mass exactly
_XX, _YY, _XY = 0, 1, 3  # the places of these components in a stress or a strain
_SAME_POINT_DECIMALS = 6  # two nodes coincide if their coordinates in m agree to this many decimals


class SideColumns:
    """The two free-field columns, as one system of three-node line elements.

    The columns have copies of the nodes on the model's left and right sides. They start from the stress of the ground
    there, and yield as it does.

    Parameters
    ----------
    problem
        The equations of the model in the earthquake.
    shaken
        The stiffness and damping of the soil in the earthquake.
    rayleigh
        The Rayleigh coefficients on mass (1/s) and on stiffness (s), for a damping ratio of 1.
    rock
        The impedance rho V of the bedrock in x and in y, in kPa s/m; None for a rigid base.
    first
        The acceleration (ax, ay) of the ground at the first instant, in m/s2.

    Attributes
    ----------
    dofs
        The model's dof for each unknown of the columns.
    motion
        The time integrator of the columns, which the caller advances with the model's own.
    inertia
        The forces on the columns under a unit acceleration of the ground in x and in y, with shape (unknowns, 2).
    dashpots
        The dashpot coefficient on every unknown of the model. The caller must add these to the model's damping.
    """

    def __init__(
        self,
        problem: Problem,
        shaken: SeismicMaterials,
        rayleigh: tuple[float, float],
        rock: Floats | None,
        first: Floats,
    ) -> None:
        model, state, mesh = problem.model, problem.start, problem.model.mesh
        soil_index = soil_indices(model, state)
        sides = np.concatenate([model.boundary(name, state.active, "") for name in ("left", "right")])
        sides = sides[np.argsort(soil_index[sides // SIDES], kind="stable")]
        elements = sides // SIDES
        lines = mesh.points[mesh.side_nodes(sides)]
        nodes, column_nodes = np.unique(mesh.side_nodes(sides), return_inverse=True)
        element_dofs = node_dofs(column_nodes.reshape(-1, 3)).reshape(-1, 6)
        self.dofs = node_dofs(nodes).ravel()
        self._model_size = model.size
        size = len(self.dofs)

        # Stiffness. Nothing varies with x in a column, so its only strains are gamma_xy = dux/dy and eps_yy = duy/dy.
        positions, weights = gauss(_STRESS_POINTS)
        points = line_points(lines, positions)
        lengths = points.stretch * weights
        d_by_dy = points.slopes * points.tangents[..., 1:]
        B = np.zeros((len(sides), _STRESS_POINTS, 4, 3, 2))  # (element, point, strain, node, axis)
        B[:, :, _XY, :, 0] = d_by_dy
        B[:, :, _YY, :, 1] = d_by_dy
        # Each point copies the integration point of the adjoining element that is nearest in elevation.
        nearest = np.abs(model.space.xy[elements, None, :, 1] - points.xy[:, :, 1:]).argmin(axis=2)
        rows = (POINTS * elements[:, None] + nearest).ravel()
        self._start = PointState(*(values[rows] for values in state.points[SOIL]))
        static_law = soil_law(model, np.repeat(soil_index[elements], _STRESS_POINTS), points.xy.reshape(-1, 2))
        law = shaken.law(static_law, rows)
        self._soil = Discrete(element_dofs, B.reshape(-1, _STRESS_POINTS, 4, 6), lengths, law)
        self._elastic = law.elastic(self._start)

        # Mass, Rayleigh damping, and the dashpots of a compliant base.
        density = densities(model, state)[elements]
        element_mass = _consistent_mass(lines, density)
        mass = assembled(element_dofs, np.kron(element_mass, np.eye(2)), size)
        alpha = rayleigh[0] * shaken.damping[rows].reshape(-1, _STRESS_POINTS).mean(axis=1)
        self._beta = rayleigh[1] * shaken.damping[rows, None]
        mass_damping = np.kron(element_mass * alpha[:, None, None], np.eye(2))
        stiffness_damping = self._soil.matrices(self._beta[..., None] * self._elastic)
        damping = assembled(element_dofs, mass_damping + stiffness_damping, size)
        base_dofs = node_dofs(np.flatnonzero(np.isin(nodes, mesh.side_nodes(mesh.edges["base"]))))
        if rock is not None:
            base_dashpots = np.bincount(base_dofs.ravel(), np.tile(rock, len(base_dofs)), size)
            damping = damping + sparse.diags_array(base_dashpots)

        # Constraints. An undrained element cannot change its height, so its three nodes share one uy.
        is_undrained = coupled_elements(model, state)[elements] & (problem.flow is not None)
        self._is_undrained = np.repeat(is_undrained, _STRESS_POINTS)
        constant_height = element_dofs[is_undrained][:, [[1, 3], [1, 5]]]
        held = [base_dofs] if rock is None else []
        constraints = Constraints(np.ones(size, bool), held, [constant_height, _ties_across_cuts(mesh.points[nodes])])

        system = System({SOIL: self._soil}, {SOIL: self._start}, np.zeros(size), constraints, abs(mass) + abs(damping))
        self.inertia = -(mass @ np.tile(np.eye(2), (len(nodes), 1)))
        self.motion = Trapezoidal(system, mass, damping, self.inertia @ first)

        impedance = np.sqrt(density * [problem.modulus[elements], problem.shear_modulus[elements]]).T
        self.dashpots = dashpots(model, sides, impedance)
        # The integral of N n_x, which turns the stresses (xx, xy) at the points into forces on the nodes.
        self._stress_to_force = points.values * (lengths * points.normals[..., 0])[..., None]

    def forces(self) -> Floats:
        """Return the force of the columns on every unknown of the model, from sigma_ff . n + rho V v_ff, in kN/m."""
        velocity = self.motion.velocity
        stress = self.motion.system.points[SOIL].stress - self._start.stress
        stress = stress + self._beta * stress_from_strain(self._elastic, self._soil.strains(velocity))
        # In undrained soil, the pore pressure makes up any loss of vertical effective stress, and also acts sideways.
        total_sxx = stress[:, _XX] - self._is_undrained * stress[:, _YY]
        traction = np.column_stack([total_sxx, stress[:, _XY]]).reshape(-1, _STRESS_POINTS, 2)
        nodal_forces = self._stress_to_force.swapaxes(1, 2) @ traction
        forces = np.zeros(self._model_size)
        forces[self.dofs] = np.bincount(self._soil.dofs.ravel(), nodal_forces.ravel())
        forces[self.dofs] += self.dashpots[self.dofs] * velocity
        return forces


def _consistent_mass(lines: Floats, density: Floats) -> Floats:
    """Return the mass matrices (n, 3, 3) of three-node `lines` (n, 3, 2) of unit area, for motion in one direction."""
    positions, weights = gauss(_MASS_POINTS)
    points = line_points(lines, positions)
    return np.einsum("e,eq,eqi,eqj->eij", density, points.stretch * weights, points.values, points.values)


def _ties_across_cuts(points: Floats) -> Ints:
    """Return the pairs of dofs that join the nodes of a column which lie at the same point.

    A joint or a plate that reaches the side of the model splits the mesh there, but the column must stay in one piece.
    """
    _, first_node, place = np.unique(points.round(_SAME_POINT_DECIMALS), axis=0, return_index=True, return_inverse=True)
    twins = np.column_stack([first_node[place.ravel()], np.arange(len(points))])
    return tie_nodes(twins[twins[:, 0] != twins[:, 1]])
