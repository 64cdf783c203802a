"""Biot's (1941) coupling of the soil skeleton to its excess pore pressure, for undrained and consolidation stages.

The excess pore pressure p, in kPa, is linear between the vertices (the corner nodes) of the elements. With the
displacements u, the discrete equations of equilibrium and of continuity are

    internal(u) - Q p = external
    Q^T du/dt + S dp/dt + H p + s = 0

Q is the coupling matrix, the integral of alpha div(N_u) N_p, where alpha is Biot's coefficient and N_u and N_p are the
shape functions. S is the storage matrix, the integral of N_p N_p / M, where M is Biot's modulus. H is Darcy's matrix,
the integral of (k / gamma_w) grad(N_p) . grad(N_p), plus the leakage into vertical drains. s is the flow that a vacuum
in those drains draws. In an undrained stage H and s are zero.

A side is one edge of one element. A `State` holds the stresses and the construction history at one instant.
"""

from functools import cached_property

import numpy as np
from scipy import sparse
from skfem import BilinearForm, DiscreteField
from skfem.assembly.form.form import FormExtraParams

from fem.arrays import NO_INDICES, Bools, Floats, Ints, Values, union
from fem.elements.percolation import darcy_form
from fem.errors import InputError
from fem.meshing.mesh import components, on_sides
from fem.model.model import Model
from fem.model.roles import Cavity, Drain
from fem.model.state import State
from fem.model.water.barriers import barriers, pressure_ties
from fem.model.water.field import coupled_elements
from fem.model.water.forces import interface_water_forces
from fem.solvers.constraints import Constraints
from fem.triangle import SIDES, VERTICES

_THINNEST = 0.05  # the least fraction of its first thickness that a layer keeps, so that its drainage stays finite
_DECADES = (-6, 2)  # the limits on the change of log10(k) with the void ratio, which keep the equations solvable
_DRIFT_PERCENTILE = 99  # the permeability counts as changed only if it has changed in more than 1 % of the elements
# A consistent storage matrix overshoots in a time step shorter than h^2 / (6 cv), where h is the element's size.
_OVERSHOOT_DIVISOR = 6
_LEAST_PRESSURE_DROP = 1e-3  # kPa: with a smaller drop across them, the elements at a drained face need no refining


@BilinearForm
def mass_form(p: DiscreteField, q: DiscreteField, w: FormExtraParams) -> Floats:
    """Return the integrand c p q of a mass or storage matrix."""
    return w.c * p * q


@BilinearForm
def _coupling_form(p: DiscreteField, v: DiscreteField, w: FormExtraParams) -> Floats:
    """Return the share of alpha p div(v) that comes from the displacement along `axis`. `hoop` is 1 / r, or 0."""
    return w.alpha * p * (v.grad[w.axis] + w.hoop * v)


def require_permeability(model: Model, state: State, elements: np.ndarray) -> None:
    """Raise `InputError` if the material of any of these elements (indices or a mask) has no permeability."""
    for index in np.unique(state.material[elements]):
        if model.materials[index].permeability is None:
            raise InputError(
                'a value is missing. Water flows through this material: give it one, such as "1e-9 m/s" '
                "(or, for consolidation only, free_draining = true).",
                f"materials.{model.names[index]}.permeability",
            )


def drained_openings(model: Model, state: State) -> Ints:
    """Return the sides round the drained tunnels that have been dug. The pore pressure falls to zero there."""
    return union([part.drained for part in model.placed(state, Cavity)])


def _row_sums(matrix: sparse.sparray) -> Floats:
    """Return the sum of each row of a matrix, which is the diagonal of its lumped form."""
    return np.asarray(matrix.sum(axis=1)).ravel()


class Flow:
    """The matrices and boundary conditions of the excess pore pressure in one state.

    Matrices and vectors are on the vertices, unless their description says otherwise. Volumes are per metre of
    section, or for the whole circle in axisymmetry.

    Parameters
    ----------
    modulus
        Each element's constrained modulus E_oed, in kPa.
    draining
        True if the water flows (consolidation), and False if the soil is undrained.

    Attributes
    ----------
    wet, wet_vertices
        Masks of the elements that can hold excess pore pressure, and of their vertices.
    compressibility
        Each element's alpha^2 / E_oed + 1 / M, in 1/kPa.
    mobility
        Each element's horizontal and vertical permeability over the unit weight of water, in m2/(kPa s).
    push
        Q, on all the unknowns of the model. It turns a change of excess pressure into nodal forces.
    storage, darcy, suction
        S, H and s of the equation of continuity.
    leakage
        The diagonal that vertical drains add to H. It exists only if the water flows.
    capacity
        The matrix of `compressibility`. It gives the water that the soil would expel in an oedometer, per kPa.
    volume
        The volume of wet soil that each vertex stands for.
    structure
        The sparsity pattern that `coupling` needs, on all the unknowns of the model.
    changes
        Whether the permeability changes as the soil is compressed, so that `follow` must be called.
    outlets, outlet_pressure
        The drained vertices, and the excess pore pressure that is fixed at each, in kPa.
    """

    permeability_tolerance = 0.03  # the relative change of permeability at which `follow` assembles H afresh

    def __init__(self, model: Model, state: State, modulus: Floats, draining: bool) -> None:
        self.model = model
        self.state = state
        self.draining = draining
        mesh = model.mesh
        self.wet = coupled_elements(model, state)
        self.wet_vertices = np.zeros(mesh.vertex_count, bool)
        self.wet_vertices[mesh.cells[self.wet, :VERTICES]] = True

        alpha = model.per_element(state.material, lambda soil: soil.biot)
        self._inverse_biot_modulus = model.per_element(state.material, lambda soil: soil.storage(model.case.water))
        self.compressibility = alpha**2 / modulus + self._inverse_biot_modulus
        self.storage = self._mass_matrix(self._inverse_biot_modulus)
        self.capacity = self._mass_matrix(self.compressibility)
        unit_mass = self._mass_matrix(1.0)
        self.volume = unit_mass @ np.ones(mesh.vertex_count)

        self._to_unknowns = sparse.eye_array(model.size, mesh.vertex_count, k=-model.pressures.start, format="csr")
        self.push = (self._coupling_matrix(alpha) @ self._to_unknowns.T).tocsr()
        self.structure = abs(self.push) + self.embed(unit_mass)

        self.mobility = np.zeros((len(mesh.cells), 2))
        self.darcy = 0 * self.storage
        self.suction = np.zeros(mesh.vertex_count)
        self.changes = draining and (model.case.large_settlement or any(soil.ck for soil in model.materials))
        self.outlets = NO_INDICES
        self.outlet_pressure = np.zeros(0)
        if draining:
            require_permeability(model, state, self.wet)
            self.follow(state.compaction)
            self._find_outlets()

    def _coefficient(self, values: Values) -> Floats:
        """Return the elements' `values` at their integration points: 0 if not wet, and times 2 pi r in axisymmetry."""
        return (values * self.wet)[:, None] * self.model.space.circumference

    def _mass_matrix(self, values: Values) -> sparse.sparray:
        """Return the integral of c N_p N_p over the wet elements, where c takes each element's value."""
        return mass_form.assemble(self.model.space.linear, c=self._coefficient(values))

    def _coupling_matrix(self, alpha: Floats) -> sparse.sparray:
        """Return Q with shape (unknowns, vertices). It includes the pressure that parts the faces of interfaces."""
        model, space = self.model, self.model.space
        shape = (model.size, model.mesh.vertex_count)
        radial_hoop = 1 / space.xy[..., 0] if space.axisymmetric else 0.0
        blocks = []
        for axis, hoop in enumerate((radial_hoop, 0.0)):
            block = _coupling_form.assemble(
                space.linear, space.quadratic, alpha=self._coefficient(alpha), axis=axis, hoop=hoop
            ).tocoo()
            blocks.append(sparse.csr_array((block.data, (2 * block.row + axis, block.col)), shape=shape))
        _, in_interfaces = interface_water_forces(model, self.state)
        return blocks[0] + blocks[1] + in_interfaces

    def stored(self, rise: Floats) -> Floats:
        """Return the volume of water at each vertex that a rise of pore pressure stores, by compressing the water.

        `rise` is given at each element's own nodes, with shape (elements, 6), in kPa.
        """
        space = self.model.space
        at_points = space.at_points(rise) * space.weights * (self._inverse_biot_modulus * self.wet)[:, None]
        at_vertices = at_points @ space.linear_values
        return np.bincount(space.mesh.cells[:, :VERTICES].ravel(), at_vertices.ravel(), len(self.wet_vertices))

    def embed(self, matrix: sparse.sparray) -> sparse.sparray:
        """Return a matrix on the vertices as the block of pressures in a matrix on all the unknowns of the model."""
        return self._to_unknowns @ sparse.csr_array(matrix) @ self._to_unknowns.T

    def _mobility_at(self, compaction: Floats) -> Floats:
        """Return each element's (k_h, k_v) / gamma_w at the volumetric strain `compaction`, positive in compression.

        With the key `ck`, the permeability follows the void ratio e: log10(k / k0) = (e - e0) / ck.
        """
        model, material = self.model, self.state.material
        decades_per_strain = model.per_element(
            material, lambda soil: (1 + (soil.e0 or 0)) / soil.ck if soil.ck else 0.0
        )
        mobility = model.per_element(material, lambda soil: soil.conductivity) / model.case.water.unit_weight
        mobility *= 10 ** np.clip(-decades_per_strain * compaction, *_DECADES)[:, None]
        if model.case.large_settlement:
            # A thinner layer is a narrower path for horizontal flow, and a shorter path for vertical flow.
            thickness_ratio = np.maximum(1 - compaction, _THINNEST)
            mobility *= thickness_ratio[:, None] ** [1, -1]
        return mobility

    def follow(self, compaction: Floats) -> bool:
        """Update H and s for the permeability at each element's volumetric strain `compaction`.

        Return whether they were updated. They are left alone if the permeability has hardly changed.
        """
        model, space = self.model, self.model.space
        mobility = self._mobility_at(compaction)
        change = np.abs(mobility - self.mobility)[self.wet] / mobility[self.wet]
        if len(change) and np.percentile(change, _DRIFT_PERCENTILE) < self.permeability_tolerance:
            return False
        self.mobility = mobility
        horizontal = self._coefficient(mobility[:, 0])
        vertical = self._coefficient(mobility[:, 1])
        self.leakage = np.zeros(len(self.wet_vertices))
        self.suction = np.zeros(len(self.wet_vertices))
        for drains in model.placed(self.state, Drain):
            leakage_coefficient = drains.leakage()
            if np.any(leakage_coefficient):
                flow_per_kpa = _row_sums(mass_form.assemble(space.linear, c=leakage_coefficient * horizontal))
                self.leakage += flow_per_kpa
                self.suction += drains.vacuum * flow_per_kpa
        self.darcy = darcy_form.assemble(space.linear, kx=horizontal, ky=vertical) + sparse.diags_array(self.leakage)
        return True

    def _drained_sides(self) -> Ints:
        """Return the sides against free-draining soil or on a boundary in `ground.drained`, unless they are sealed."""
        model, state, mesh = self.model, self.state, self.model.mesh
        rim = mesh.boundary_sides(self.wet)
        neighbour = np.where(mesh.facing_side[rim] >= 0, mesh.facing_side[rim] // SIDES, -1)
        against_soil = (neighbour >= 0) & state.active[neighbour]
        # Saturated soil that can hold no excess pressure is free-draining.
        sides = [rim[against_soil & state.saturated[neighbour]]]
        for name in model.case.ground.drained:
            sides.append(model.boundary(name, state.active, "ground.drained"))
            if str(name).casefold() == "top":  # this includes the water table, where there is dry soil above it
                sides.append(rim[against_soil])
        return np.setdiff1d(np.concatenate(sides), barriers(model, state))

    def _find_outlets(self) -> None:
        """Set `outlets` and `outlet_pressure`.

        The excess pressure is zero on a drained face, and minus the vacuum on one that lies under a membrane. Round a
        drained tunnel it cancels the long-term pressure.
        """
        model, state, mesh = self.model, self.state, self.model.mesh
        pressure = np.full(mesh.vertex_count, np.nan)  # NaN where the pressure is not fixed
        pressure[mesh.side_nodes(self._drained_sides())[:, :2]] = 0.0
        for drains in model.placed(state, Drain):
            under_membrane = drains.membrane(state)
            pressure[under_membrane] = np.minimum(pressure[under_membrane], -drains.vacuum)
        tunnel_sides = drained_openings(model, state)
        pressure[mesh.side_nodes(tunnel_sides)[:, :2]] = -np.maximum(on_sides(state.steady, tunnel_sides)[:, :2], 0)
        self.outlets = np.flatnonzero(self.wet_vertices & np.isfinite(pressure))
        self.outlet_pressure = pressure[self.outlets]

    def coupling(self, seconds: float) -> sparse.sparray:
        """Return -(Q + Q^T + S + dt H) on all the unknowns: the matrix that a time step adds to the stiffness.

        dt is `seconds`: the share of the step's duration over which the flow is taken at the pressure of its end.
        """
        continuity = self.storage + seconds * self.darcy
        if self.draining:
            # In a step too short for water to cross an element, the pressure overshoots beside a drained face. Lumping
            # the storage cures that and conserves water. The lumping fades out as the step grows.
            least_mobility = np.maximum(self.mobility.min(axis=1), 1e-300)
            crossing_time = self.compressibility * self.model.mesh.sizes**2 / least_mobility  # h^2 / cv
            lumped_share = np.maximum(1 - _OVERSHOOT_DIVISOR * seconds / np.where(self.wet, crossing_time, 1.0), 0)
            consistent = self._mass_matrix(lumped_share * self.compressibility)
            continuity = continuity + sparse.diags_array(_row_sums(consistent)) - consistent
        return -(self.push + self.push.T + self.embed(continuity)).tocsr()

    @cached_property
    def trapped(self) -> Bools:
        """A mask of the vertices from which water can reach no drained face and no drain."""
        corners = self.model.mesh.cells[self.wet, :VERTICES]
        edges = np.vstack([corners[:, :2], corners[:, 1:], pressure_ties(self.model, self.state)])
        body = components(len(self.wet_vertices), edges)
        exits = np.union1d(self.outlets, np.flatnonzero(self.leakage))
        return self.wet_vertices & ~np.isin(body, body[exits])

    def _solve(self, matrix: sparse.sparray, source: Floats, outlet_pressure: Floats | float) -> Floats:
        """Return p from `matrix @ p = source`, with p fixed at the outlets, and zero where water is trapped."""
        can_drain = self.wet_vertices & ~self.trapped
        constraints = Constraints(can_drain, [self.outlets], [pressure_ties(self.model, self.state)])
        return constraints.solve(matrix, source, constraints.spread(self.outlets, outlet_pressure))

    def long_term(self) -> Floats:
        """Return the excess pressure at each vertex after infinite time, in kPa, from H p + s = 0.

        It is zero, unless there is a vacuum or a drawdown round a drained tunnel.
        """
        if not (self.outlet_pressure.any() or self.suction.any()):
            return np.zeros(len(self.wet_vertices))
        return self._solve(self.darcy, -self.suction, self.outlet_pressure)

    def drainage_time(self, horizon: float) -> float:
        """Return the mean time that a uniform excess pressure takes to dissipate, in seconds.

        The time t at each vertex solves (H + C / horizon) t = C 1, where C is `capacity`. So the mean tends to
        `horizon` in soil that drains more slowly than that. It equals `horizon` if any water is trapped.
        """
        if self.trapped.any():
            return horizon
        water_per_kpa = self.capacity @ np.ones(len(self.wet_vertices))
        times = self._solve(self.darcy + self.capacity / horizon, water_per_kpa, 0.0)
        return float(water_per_kpa @ times / water_per_kpa.sum())

    def coarseness(self, seconds: float, *states: Floats) -> float:
        """Return the thickness of the elements at the drained faces, divided by sqrt(cv t) for t = `seconds`.

        A large ratio means that the mesh is too coarse for so short a time. Each of `states` is a vector of all the
        unknowns. Elements are weighted by the greatest drop of excess pressure across them in any of these. The result
        is 0 if there is no such drop.
        """
        mesh = self.model.mesh
        is_outlet = np.zeros(mesh.vertex_count, bool)
        is_outlet[self.outlets] = True
        has_drained_side = is_outlet[mesh.cells[:, :VERTICES]].sum(axis=1) == 2
        elements = np.flatnonzero(self.wet & has_drained_side)
        corners = mesh.cells[elements, :VERTICES]
        side_ends = mesh.points[corners[is_outlet[corners]].reshape(-1, 2)]
        squared_components = (side_ends[:, 1] - side_ends[:, 0]) ** 2
        squared_length = squared_components.sum(axis=1)
        thickness = 2 * mesh.areas[elements] / np.sqrt(squared_length)
        normal_mobility = (self.mobility[elements] * squared_components[:, ::-1]).sum(axis=1) / squared_length
        drained_depth = np.sqrt(normal_mobility / self.compressibility[elements] * seconds)  # sqrt(cv t)
        pressure_drop = np.max([np.ptp(x[self.model.pressures][corners], axis=1) for x in states], axis=0)
        weights = pressure_drop * self.compressibility[elements] * mesh.areas[elements]
        if weights.any() and pressure_drop.max() > _LEAST_PRESSURE_DROP:
            return float(weights @ thickness / (weights @ drained_depth))
        return 0.0
