"""Biot's coupling of the skeleton to excess pore pressure, which is linear between the vertices."""

from functools import cached_property

import numpy as np
from scipy import sparse
from skfem import BilinearForm, DiscreteField
from skfem.assembly.form.form import FormExtraParams

from fem.arrays import Bools, Floats, Ints, Values, union
from fem.elements.percolation import darcy_form
from fem.errors import InputError
from fem.meshing.mesh import components, on_sides
from fem.model.model import Model
from fem.model.roles import Cavity, Drain
from fem.model.state import State
from fem.model.water.barriers import barriers, pressure_ties
from fem.model.water.field import coupled_elements
from fem.model.water.forces import joint_water
from fem.solvers.constraints import Constraints
from fem.triangle import SIDES, VERTICES

_THINNEST = 0.05  # of its first thickness, for a layer


@BilinearForm
def mass_form(p: DiscreteField, q: DiscreteField, w: FormExtraParams) -> Floats:
    return w.c * p * q


@BilinearForm
def _swelling(p: DiscreteField, v: DiscreteField, w: FormExtraParams) -> Floats:
    """One displacement component's part of alpha p div(v)."""
    return w.alpha * p * (v.grad[w.axis] + w.hoop * v)


def require_permeability(model: Model, state: State, elements: np.ndarray) -> None:
    for index in np.unique(state.material[elements]):
        if model.materials[index].permeability is None:
            raise InputError(
                'a value is missing. Water flows through this material: give it one, such as "1e-9 m/s" '
                "(or, for consolidation only, free_draining = true).",
                f"materials.{model.names[index]}.permeability",
            )


def drained_openings(model: Model, state: State) -> Ints:
    """Sides at which the pore pressure falls to zero."""
    return union([part.drained for part in model.placed(state, Cavity)])


class Flow:
    """Matrices are on the vertices, but for `coupling`. `modulus` is each element's constrained modulus."""

    drift = 0.03  # the change of permeability for which they are made afresh

    def __init__(self, model: Model, state: State, modulus: Floats, draining: bool) -> None:
        self.model, self.state, self.draining = model, state, draining
        space, mesh = model.space, model.mesh
        self.wet = coupled_elements(model, state)
        self.alive = np.zeros(mesh.vertex_count, bool)
        self.alive[mesh.cells[self.wet, :VERTICES]] = True
        biot = model.per_element(state.material, lambda soil: soil.biot)
        storage = model.per_element(state.material, lambda soil: soil.storage(model.case.water))
        self.skeleton = biot**2 / modulus
        self.compressibility = self.skeleton + storage
        self._storage = storage
        self.storage = mass_form.assemble(space.linear, c=self._field(storage))
        self.capacity = mass_form.assemble(space.linear, c=self._field(self.compressibility))
        self.volume = mass_form.assemble(space.linear, c=self._field(1.0)) @ np.ones(mesh.vertex_count)
        hoop = 1 / space.xy[..., 0] if space.axisymmetric else 0.0
        parts = [
            _swelling.assemble(
                space.linear, space.quadratic, alpha=self._field(biot), axis=axis, hoop=hoop * (axis == 0)
            ).tocoo()
            for axis in (0, 1)
        ]
        swelling = (
            sum(
                sparse.csr_array((part.data, (2 * part.row + axis, part.col)), shape=(model.size, mesh.vertex_count))
                for axis, part in enumerate(parts)
            )
            + joint_water(model, state)[1]
        )
        first = model.pressures.start
        self._place = sparse.eye_array(model.size, mesh.vertex_count, k=-first, format="csr")
        self.push = (swelling @ self._place.T).tocsr()  # forces from a change of excess pressure
        self.structure = abs(self.push) + self.embed(mass_form.assemble(space.linear, c=self._field(1.0)))
        self.mobility = np.zeros((len(mesh.cells), 2))
        self.darcy, self.suction = 0 * self.storage, np.zeros(mesh.vertex_count)
        self.changes = draining and (model.case.large_settlement or any(soil.ck for soil in model.materials))
        self.outlets, self.outlet_pressure = np.zeros(0, int), np.zeros(0)
        if draining:
            require_permeability(model, state, self.wet)
            self.follow(state.compaction)
            self._find_outlets()

    def _field(self, values: Values) -> Floats:
        return (values * self.wet)[:, None] * self.model.space.circumference

    def stored(self, rise: Floats) -> Floats:
        """The water that a rise of pressure, at each element's own nodes, packs into the pores."""
        space = self.model.space
        shares = (space.at_points(rise) * space.weights * (self._storage * self.wet)[:, None]) @ space.linear_values
        return np.bincount(space.mesh.cells[:, :VERTICES].ravel(), shares.ravel(), len(self.alive))

    def embed(self, matrix: sparse.sparray) -> sparse.sparray:
        return self._place @ sparse.csr_array(matrix) @ self._place.T

    def follow(self, compaction: Floats) -> bool:
        """Take the permeability that goes with this loss of volume. False if that has hardly changed."""
        model, space, material = self.model, self.model.space, self.state.material
        rate = model.per_element(material, lambda soil: (1 + (soil.e0 or 0)) / soil.ck if soil.ck else 0.0)
        mobility = model.per_element(material, lambda soil: soil.conductivity) / model.case.water.unit_weight
        mobility *= 10 ** np.clip(-rate * compaction, -6, 2)[:, None]
        if model.case.large_settlement:  # a thinner layer is a shorter way up, and a narrower one sideways
            mobility *= np.maximum(1 - compaction, _THINNEST)[:, None] ** [1, -1]
        change = np.abs(mobility - self.mobility)[self.wet] / mobility[self.wet]
        if len(change) and np.percentile(change, 99) < self.drift:
            return False
        self.mobility, self.leakage, self.suction = mobility, 0 * self.suction, 0 * self.suction
        for part in model.placed(self.state, Drain):
            if np.any(leak := part.leakage()):
                drawn = np.asarray(
                    mass_form.assemble(space.linear, c=leak * self._field(mobility[:, 0])).sum(axis=1)
                ).ravel()
                self.leakage, self.suction = self.leakage + drawn, self.suction + part.vacuum * drawn
        self.darcy = darcy_form.assemble(
            space.linear, kx=self._field(mobility[:, 0]), ky=self._field(mobility[:, 1])
        ) + sparse.diags_array(self.leakage)
        return True

    def _find_outlets(self) -> None:
        """The vertices where the excess pressure is fixed, and its value there."""
        model, state, mesh = self.model, self.state, self.model.mesh
        rim = mesh.rim(self.wet)
        beyond = np.where(mesh.across[rim] >= 0, mesh.across[rim] // SIDES, -1)
        soil = (beyond >= 0) & state.active[beyond]
        sides = [rim[soil & state.saturated[beyond]]]  # against free-draining soil
        for name in model.case.ground.drained:
            sides.append(model.boundary(name, state.active, "ground.drained"))
            if str(name).casefold() == "top":
                sides.append(rim[soil])
        pressure = np.full(mesh.vertex_count, np.nan)
        pressure[mesh.side_nodes(np.setdiff1d(np.concatenate(sides), barriers(model, state)))[:, :2]] = 0.0
        for part in model.placed(state, Drain):
            under = part.membrane(state)
            pressure[under] = np.minimum(pressure[under], -part.vacuum)
        drained = drained_openings(model, state)
        pressure[mesh.side_nodes(drained)[:, :2]] = -np.maximum(on_sides(state.steady, drained)[:, :2], 0)
        self.outlets = np.flatnonzero(self.alive & np.isfinite(pressure))
        self.outlet_pressure = pressure[self.outlets]

    def coupling(self, seconds: float) -> sparse.sparray:
        """The linear part of the system, where `seconds` of a step's flow is taken at the step's end."""
        water = self.storage + seconds * self.darcy
        if self.draining:
            # A step too short for water to cross an element makes a consistent mass matrix overshoot beside a drained
            # edge. Lumping it cures that, conserves water, and is faded out as the step grows.
            crossing = self.compressibility * self.model.mesh.sizes**2 / np.maximum(self.mobility.min(axis=1), 1e-300)
            share = np.maximum(1 - 6 * seconds / np.where(self.wet, crossing, 1.0), 0)
            mass = mass_form.assemble(self.model.space.linear, c=self._field(share * self.compressibility))
            water = water + sparse.diags_array(np.asarray(mass.sum(axis=1)).ravel()) - mass
        return -(self.push + self.push.T + self.embed(water)).tocsr()

    @cached_property
    def trapped(self) -> Bools:
        """The vertices from which water has no way out."""
        cells = self.model.mesh.cells[self.wet, :VERTICES]
        body = components(
            len(self.alive), np.vstack([cells[:, :2], cells[:, 1:], pressure_ties(self.model, self.state)])
        )
        return self.alive & ~np.isin(body, body[np.union1d(self.outlets, np.flatnonzero(self.leakage))])

    def _solve(self, matrix: sparse.sparray, source: Floats, outlet_pressure: Floats | float) -> Floats:
        constraints = Constraints(self.alive & ~self.trapped, [self.outlets], [pressure_ties(self.model, self.state)])
        return constraints.solve(matrix, source, constraints.spread(self.outlets, outlet_pressure))

    def long_term(self) -> Floats:
        """The excess pressure that never leaves: the drawdown round a drained tunnel, or a vacuum."""
        if not (self.outlet_pressure.any() or self.suction.any()):
            return np.zeros(len(self.alive))
        return self._solve(self.darcy, -self.suction, self.outlet_pressure)

    def drainage_time(self, horizon: float) -> float:
        """The mean time that water takes to leave, or `horizon` if that is shorter."""
        if self.trapped.any():
            return horizon
        stored = self.capacity @ np.ones(len(self.alive))
        return float(stored @ self._solve(self.darcy + self.capacity / horizon, stored, 0.0) / stored.sum())

    def coarseness(self, seconds: float, *states: Floats) -> float:
        """The thickness of the elements at the drained faces over sqrt(cv t), where those elements hold pressure."""
        mesh = self.model.mesh
        outlet = np.zeros(mesh.vertex_count, bool)
        outlet[self.outlets] = True
        cells = np.flatnonzero(self.wet & (outlet[mesh.cells[:, :VERTICES]].sum(axis=1) == 2))
        corners = mesh.cells[cells, :VERTICES]
        ends = mesh.points[corners[outlet[corners]].reshape(-1, 2)]
        along = (ends[:, 1] - ends[:, 0]) ** 2
        thickness = 2 * mesh.areas[cells] / np.sqrt(along.sum(axis=1))
        across = (self.mobility[cells] * along[:, ::-1]).sum(axis=1) / along.sum(axis=1)
        reach = np.sqrt(across / self.compressibility[cells] * seconds)
        step = np.max([np.ptp(x[self.model.pressures][corners], axis=1) for x in states], axis=0)
        water = step * self.compressibility[cells] * mesh.areas[cells]
        return float(water @ thickness / (water @ reach)) if water.any() and step.max() > 1e-3 else 0.0
