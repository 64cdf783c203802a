"""Steady flow toward pumped pits, and the fall of pore pressure that goes with it.

The head h satisfies Darcy's law and continuity, div(k grad h) = 0, on the linear elements of the saturated ground
that `enclosure` names. Beside an edge without a wall, only the change of head does, so that the ground's own flow is
kept. Watertight plates and cut-offs pass no water. At a pit's faces the pressure is
that of the pit. In soil that has a water rule of its own, and in the ground outside, it is what it was.
"""

from dataclasses import dataclass

import numpy as np
from scipy import sparse

from fem.arrays import Bools, Floats, Ints
from fem.elements.percolation import darcy_form
from fem.errors import InputError, SolverFailure, quoted
from fem.meshing.mesh import components
from fem.model.model import Model
from fem.model.state import State
from fem.model.water.barriers import bare_sides, barriers, connected, pressure_ties
from fem.model.water.enclosure import Enclosure, enclosure
from fem.model.water.free import pressure_beyond, rule_beyond
from fem.model.water.rules import GENERAL, Rules
from fem.solvers.constraints import Constraints
from fem.triangle import SIDES, VERTICES

_LEAST_DROP = 0.05  # kPa: a pit that lowers the pressure by less is not pumped
_NO_RESISTANCE = 1e5  # the permeability of free-draining soil that is given none, over the greatest of the others
# A missing permeability matters if the pressure moves by this share of the drawdown, when it is taken so many times
# greater or smaller.
_MATTERS, _TRIED_FACTOR = 0.01, 1e3
_MOST_PASSES = 50  # in the search for the faces that seep


@dataclass(frozen=True)
class PitFlow:
    """The flow problem round the pumped pits. Arrays of vertices cover the whole mesh."""

    model: Model
    state: State
    cells: Bools  # the elements through which the water flows
    inside: Bools  # those of them that lie between the pits' walls or edges
    known: Floats  # the change of pressure at the vertices where it is fixed, in kPa; NaN elsewhere
    seeps: Bools  # the fixed vertices that can only let water out, and that run dry rather than feed the ground
    ties: Ints  # pairs of vertices on the two faces of a cut that water crosses

    @property
    def drawdown(self) -> float:
        """The greatest change of pressure on the boundary, in kPa."""
        return float(np.nanmax(np.abs(self.known)))

    def unknown_soils(self) -> list[int]:
        """Return the materials in the flow that have no permeability, and are not free-draining."""
        materials = self.model.materials
        used = np.unique(self.state.material[self.cells])
        return [int(i) for i in used if materials[i].permeability is None and not materials[i].free_draining]

    def permeabilities(self, varied: int | None = None, factor: float = 1.0) -> Floats:
        """Return each material's horizontal and vertical permeability, with that of `varied` times `factor`.

        A missing permeability is taken as the geometric mean of the others in the flow.
        """
        k = np.array([soil.conductivity for soil in self.model.materials])
        used = np.isin(np.arange(len(k)), self.state.material[self.cells])
        given, unknown = used & (k[:, 0] > 0), self.unknown_soils()
        k[unknown] = np.exp(np.log(k[given]).mean()) if given.any() else 1.0
        if varied is not None:
            k[varied] *= factor
        k[k[:, 0] == 0] = _NO_RESISTANCE * (k[used].max() or 1.0)
        return k

    def solve(self, permeabilities: Floats) -> Floats:
        """Return the change of pressure at the vertices, in kPa."""
        space, count = self.model.space, len(self.known)

        def conductances(cells: Bools) -> sparse.sparray:
            k = permeabilities[self.state.material] * cells[:, None]
            return darcy_form.assemble(
                space.linear, kx=k[:, :1] * space.circumference, ky=k[:, 1:] * space.circumference
            )

        head = (self.state.water + self.model.case.water.unit_weight * space.mesh.points[:, 1])[:count]  # in kPa
        corners = head[space.mesh.cells[self.inside, :VERTICES]]
        is_still = not len(corners) or np.ptp(corners) < 1e-6
        matrix = conductances(self.cells)
        source = np.zeros(count) if is_still else -(conductances(self.inside) @ (head - corners.mean()))
        alive = np.zeros(count, bool)
        alive[space.mesh.cells[self.cells, :VERTICES]] = True
        group = components(count, self.ties)
        conductance = np.bincount(group, matrix.diagonal())[group]
        dried = np.zeros(count, bool)
        for _ in range(_MOST_PASSES):
            fixed = np.flatnonzero(np.isfinite(self.known) & ~dried)
            constraints = Constraints(alive, [fixed], [self.ties])
            change = constraints.solve(matrix, source, constraints.spread(fixed, self.known[fixed]))
            inflow = np.bincount(group, matrix @ change - source)[group]
            feeds = self.seeps & ~dried & (inflow > 1e-6 * self.drawdown * conductance)
            wets = dried & (change > self.known + 1e-3 * self.drawdown)
            if not (feeds.any() or wets.any()):
                return change
            dried = (dried | feeds) & ~wets
        raise SolverFailure("the flow toward the pumped pit does not settle. Find it with a seepage stage.")

    def soils_that_matter(self, among: Bools) -> list[int]:
        """Return the materials whose missing permeability would change the pressure in the elements `among`."""
        vertices = self.model.mesh.cells[self.cells & among, :VERTICES]
        if not len(vertices) or len(np.unique(self.state.material[self.cells])) == 1:
            return []

        def matters(soil: int) -> bool:
            tight, loose = (self.solve(self.permeabilities(soil, _TRIED_FACTOR**power)) for power in (-1, 1))
            return bool(np.abs(tight - loose)[vertices].max() > _MATTERS * self.drawdown)

        return [soil for soil in self.unknown_soils() if matters(soil)]

    def require_permeability(self, among: Bools, stage: str) -> None:
        """Refuse a missing permeability on which the pressure in the elements `among` depends."""
        if names := [self.model.names[soil] for soil in self.soils_that_matter(among)]:
            others = f" It also depends on that of {quoted(names[1:])}." if names[1:] else ""
            raise InputError(
                f'a value is missing. In the stage "{stage}" water flows through this material toward a pumped pit, '
                f"and the pressure under the floor depends on its permeability.{others} Give it one, such as "
                '"1e-9 m/s"; or set free_draining = true if it offers no resistance; or give it a `water` rule.',
                f"materials.{names[0]}.permeability",
            )


def pit_flow(model: Model, state: State, rules: Rules) -> PitFlow | None:
    """Return the flow problem, or None if no pit draws water. `state.steady` holds the pressures before pumping."""
    mesh = model.mesh
    if not rules.in_pit.any():
        return None
    wet = state.active & (state.water[mesh.cells].mean(axis=1) > 0)
    general = wet & (rules.of == GENERAL)
    faces = _pit_faces(model, state, rules, general)
    drop = np.abs(_drop(model, state, rules, faces)[:, :2]).max(axis=1, initial=0)
    if not (drop > _LEAST_DROP).any():
        return None
    # The pits' faces are sorted by the body of water that they belong to, since each has its own walls.
    facing = mesh.across[faces]
    body = connected(model, state, rules.in_pit)
    pit = np.where(facing >= 0, body[facing // SIDES], -1)
    pit = _with_nearest_pit(mesh.centroids[faces // SIDES, 0], pit)
    enclosures = [
        enclosure(model, state, faces[pit == label], drop[pit == label].max() / model.case.water.unit_weight, wet)
        for label in np.unique(pit[drop > _LEAST_DROP])
    ]
    ground = Enclosure(*np.any(enclosures, axis=0))
    seeds = faces[drop > _LEAST_DROP] // SIDES
    cells = _joined_to(model, state, (general & ground.reached) | mesh.mask(seeds), seeds)
    # Water leaks through a layer whose pressure is interpolated, but the pumping does not reach the soil beyond it.
    permeable = model.per_element(state.material, lambda soil: soil.conductivity[1]) > 0
    cells = _joined_to(model, state, cells | (wet & rules.where("interpolate") & ground.inside & permeable), seeds)
    known, seeps = _boundary_values(model, state, rules, cells, ground.inside, faces[cells[faces // SIDES]])
    return PitFlow(model, state, cells, cells & ground.inside, known, seeps, pressure_ties(model, state))


def _pit_faces(model: Model, state: State, rules: Rules, cells: Bools) -> Ints:
    """Return the sides of these elements through which water can pass into a pit that has a level of its own."""
    mesh = model.mesh
    sides = np.setdiff1d(mesh.rim(cells), barriers(model, state))
    facing = mesh.across[sides]
    return sides[np.where(facing >= 0, rules.in_pit[facing // SIDES], rules.outside[sides] != GENERAL)]


def _drop(model: Model, state: State, rules: Rules, sides: Ints) -> Floats:
    """Return by how much the water beyond each side lies below the general pressure, at its nodes, in kPa.

    It is negative where that water stands higher.
    """
    general, beyond = state.water[model.mesh.side_nodes(sides)], pressure_beyond(model, state, rules, sides)
    return np.where(beyond > 0, general - beyond, np.maximum(general, 0))


def _with_nearest_pit(x: Floats, pit: Ints) -> Ints:
    """Give the faces on the bed of a drained pool, whose label is -1, to the nearest pit."""
    labelled = np.flatnonzero(pit >= 0)
    if not len(labelled):
        return pit
    return np.where(pit >= 0, pit, pit[labelled[np.abs(x[:, None] - x[labelled]).argmin(axis=1)]])


def _joined_to(model: Model, state: State, cells: Bools, seeds: Ints) -> Bools:
    label = connected(model, state, cells)
    return cells & np.isin(label, label[seeds])


def _boundary_values(
    model: Model, state: State, rules: Rules, cells: Bools, inside: Bools, faces: Ints
) -> tuple[Floats, Bools]:
    """Return the change of pressure at each fixed vertex, and the vertices that are on a seepage face."""
    mesh = model.mesh
    known, seeps = np.full(mesh.vertex_count, np.nan), np.zeros(mesh.vertex_count, bool)
    rim = np.setdiff1d(mesh.rim(cells), barriers(model, state))
    neighbour, within = mesh.across[rim] // SIDES, inside[rim // SIDES]
    soil = (mesh.across[rim] >= 0) & state.active[neighbour]
    ruled, beyond = rule_beyond(model, rules, rim) != GENERAL, pressure_beyond(model, state, rules, rim)
    under_water = beyond[:, 2] > 1e-2
    # An interpolated layer that was left out of the flow, for want of a permeability, passes no water.
    tight = soil & rules.where("interpolate")[neighbour] & inside[neighbour]
    bare = np.isin(rim, bare_sides(model, state)) & ~model.in_hole[rim] & ~np.isin(rim, mesh.edges["base"])
    far_side = np.isin(rim, mesh.edges["right"])
    far_side |= np.isin(rim, mesh.edges["left"]) & (not model.space.axisymmetric)
    held = np.where(within, under_water & (soil | (bare & ~far_side)), soil | bare | far_side)
    known[mesh.side_nodes(rim[held & ~tight])[:, :2]] = 0.0
    if not rules.seeping:  # under the toe, the water is that behind the wall, even if the water table steps there
        under_toe = rim[held & soil & within & ~ruled & ~inside[neighbour]]
        head = state.water + model.case.water.unit_weight * mesh.points[:, 1]
        heads, vertices = head[mesh.cells[mesh.across[under_toe] // SIDES]], mesh.side_nodes(under_toe)[:, :2]
        middle = mesh.centroids[cells & inside, 0].mean()
        outermost = np.abs(mesh.points[mesh.cells[mesh.across[under_toe] // SIDES], 0] - middle).argmax(axis=1)
        known[vertices] = heads[np.arange(len(heads)), outermost, None] - head[vertices]
    for sides in (rim[soil & ruled & within & ~tight], faces):
        vertices = mesh.side_nodes(sides)[:, :2]
        empty = pressure_beyond(model, state, rules, sides)[:, :2] <= 0
        known[vertices] = -_drop(model, state, rules, sides)[:, :2]
        seeps[vertices] = empty
    # The lowest floor stays wet, even where the water would sink away below it.
    label = connected(model, state, cells)[faces // SIDES]
    vertices = mesh.side_nodes(faces)[:, :2]
    lowest = np.full(len(cells), np.inf)
    np.minimum.at(lowest, label, mesh.points[vertices, 1].min(axis=1))
    seeps[vertices[mesh.points[vertices, 1] < lowest[label, None] + 1e-3]] = False
    return known, seeps
