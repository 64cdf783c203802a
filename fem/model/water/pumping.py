"""Steady flow toward pumped pits, and the fall of pore pressure that goes with it.

The total head h satisfies Darcy's law and continuity, div(k grad h) = 0, on linear elements. It is solved in the
saturated ground that `fem.model.water.enclosure` picks out. Beyond an edge of a pit that has no wall, only the change
of head satisfies the equation, so that the ground's own flow is kept. The boundary conditions are:

- Watertight plates and cut-offs pass no water.
- On a pit's floor and faces, the pressure is that of the pit's own water. Above the lowest floor, a face that is not
  under that water is a seepage face: water can leave through it, but cannot enter.
- In soil that has a water rule of its own, and in the ground outside, the pressure stays what it was.

The unknown is the change of pressure at the vertices (the corner nodes), in kPa. A side is one edge of one element.
The general water is the water table, or the result of a seepage stage. A water rule replaces it in a soil or a pit.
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
from fem.model.water.levels import PONDED
from fem.model.water.rules import GENERAL, WaterRules
from fem.solvers.constraints import Constraints
from fem.triangle import SIDES, VERTICES

_LEAST_DROP = 0.05  # kPa: a pit that changes the pressure by less is not pumped
_NO_RESISTANCE = 1e5  # free-draining soil with no given permeability gets this times the greatest in the flow
_TRIAL_FACTOR = 1e3  # a missing permeability is tried this many times greater, and this many times smaller
_SENSITIVE = 0.01  # of the drawdown: the permeability matters if those two trials differ in pressure by more
_STILL_WATER = 1e-6  # kPa: the water is at rest before pumping if its head varies by less
_SAME_FLOOR = 1e-3  # m: vertices within this height of the lowest one are on the lowest floor

# The search for the part of a seepage face that is wet.
_MOST_PASSES = 50
_INFLOW_TOLERANCE = 1e-6  # of the drawdown times a vertex's conductance: with more inflow, the vertex runs dry
_PRESSURE_TOLERANCE = 1e-3  # of the drawdown: with more pressure, a dry vertex seeps again


@dataclass(frozen=True)
class PitFlow:
    """The flow problem round all the pumped pits. Its masks and arrays cover the whole mesh."""

    model: Model
    state: State  # before pumping
    cells: Bools  # the elements through which the water flows
    inside: Bools  # those of `cells` that lie between the pits' walls, or between their edges where they have no wall
    fixed_change: Floats  # the change of pressure at each vertex where it is prescribed, in kPa; NaN elsewhere
    on_seepage_face: Bools  # the prescribed vertices that can only let water out, and run dry rather than let it in
    ties: Ints  # the pairs of vertices that share one pressure, on the two faces of a permeable wall or joint

    @property
    def drawdown(self) -> float:
        """The greatest prescribed change of pressure, in kPa."""
        return float(np.nanmax(np.abs(self.fixed_change)))

    def soils_without_permeability(self) -> list[int]:
        """Return the indices of the materials in the flow that have no permeability and are not free-draining."""
        materials = self.model.materials
        in_flow = np.unique(self.state.material[self.cells])
        return [int(i) for i in in_flow if materials[i].permeability is None and not materials[i].free_draining]

    def permeabilities(self, varied: int | None = None, factor: float = 1.0) -> Floats:
        """Return each material's horizontal and vertical permeability, with shape (materials, 2), in m/s.

        A missing permeability is taken as the geometric mean of the others in the flow. Free-draining soil without one
        offers next to no resistance. The permeability of material number `varied` is multiplied by `factor`.
        """
        k = np.array([soil.conductivity for soil in self.model.materials])
        in_flow = np.isin(np.arange(len(k)), self.state.material[self.cells])
        is_given = in_flow & (k[:, 0] > 0)
        k[self.soils_without_permeability()] = np.exp(np.log(k[is_given]).mean()) if is_given.any() else 1.0
        if varied is not None:
            k[varied] *= factor
        k[k[:, 0] == 0] = _NO_RESISTANCE * (k[in_flow].max() or 1.0)
        return k

    def _darcy_matrix(self, permeabilities: Floats, elements: Bools) -> sparse.sparray:
        """Return the integral of k grad(N) . grad(N) over the marked elements, as a matrix on the vertices."""
        space = self.model.space
        k = permeabilities[self.state.material] * elements[:, None]
        return darcy_form.assemble(space.linear, kx=k[:, :1] * space.circumference, ky=k[:, 1:] * space.circumference)

    def _source(self, permeabilities: Floats) -> Floats:
        """Return gamma_w times the net inflow at each vertex under the head before pumping, inside the pits' walls.

        With this source, the whole head satisfies continuity there, and not only its change.
        """
        mesh = self.model.mesh
        head = _head_as_pressure(self.model, self.state)[: mesh.vertex_count]
        head_inside = head[mesh.cells[self.inside, :VERTICES]]
        if not len(head_inside) or np.ptp(head_inside) < _STILL_WATER:
            return np.zeros(mesh.vertex_count)
        return -(self._darcy_matrix(permeabilities, self.inside) @ (head - head_inside.mean()))

    def solve(self, permeabilities: Floats) -> Floats:
        """Return the change of pressure at every vertex, in kPa, for the materials' `permeabilities` (materials, 2).

        The seepage faces are found by an active-set method. A vertex that would let water in is set free, as dry. A dry
        vertex whose pressure would turn positive is fixed again.
        """
        mesh = self.model.mesh
        matrix = self._darcy_matrix(permeabilities, self.cells)
        source = self._source(permeabilities)
        in_flow = np.zeros(mesh.vertex_count, bool)
        in_flow[mesh.cells[self.cells, :VERTICES]] = True
        tied_group = components(mesh.vertex_count, self.ties)
        conductance = np.bincount(tied_group, matrix.diagonal())[tied_group]
        is_dry = np.zeros(mesh.vertex_count, bool)
        for _ in range(_MOST_PASSES):
            fixed = np.flatnonzero(np.isfinite(self.fixed_change) & ~is_dry)
            constraints = Constraints(in_flow, [fixed], [self.ties])
            change = constraints.solve(matrix, source, constraints.spread(fixed, self.fixed_change[fixed]))
            inflow = np.bincount(tied_group, matrix @ change - source)[tied_group]
            runs_dry = self.on_seepage_face & ~is_dry & (inflow > _INFLOW_TOLERANCE * self.drawdown * conductance)
            seeps_again = is_dry & (change > self.fixed_change + _PRESSURE_TOLERANCE * self.drawdown)
            if not (runs_dry.any() or seeps_again.any()):
                return change
            is_dry = (is_dry | runs_dry) & ~seeps_again
        raise SolverFailure("the flow toward the pumped pit does not settle. Find it with a seepage stage.")

    def soils_that_matter(self, among: Bools) -> list[int]:
        """Return the indices of the materials whose missing permeability affects the pressure in the mask `among`."""
        vertices = self.model.mesh.cells[self.cells & among, :VERTICES]
        is_one_soil = len(np.unique(self.state.material[self.cells])) == 1
        if not len(vertices) or is_one_soil:
            return []

        def matters(soil: int) -> bool:
            if_tight = self.solve(self.permeabilities(soil, 1 / _TRIAL_FACTOR))
            if_permeable = self.solve(self.permeabilities(soil, _TRIAL_FACTOR))
            return bool(np.abs(if_tight - if_permeable)[vertices].max() > _SENSITIVE * self.drawdown)

        return [soil for soil in self.soils_without_permeability() if matters(soil)]

    def require_permeability(self, among: Bools, stage: str) -> None:
        """Raise `InputError` if the pressure in the elements `among` depends on a permeability that is not given."""
        names = [self.model.names[soil] for soil in self.soils_that_matter(among)]
        if not names:
            return
        first, *others = names
        also = f" It also depends on that of {quoted(others)}." if others else ""
        raise InputError(
            f'a value is missing. In the stage "{stage}" water flows through this material toward a pumped pit, '
            f"and the pressure under the floor depends on its permeability.{also} Give it one, such as "
            '"1e-9 m/s"; or set free_draining = true if it offers no resistance; or give it a `water` rule.',
            f"materials.{first}.permeability",
        )


def pit_flow(model: Model, state: State, rules: WaterRules) -> PitFlow | None:
    """Return the flow problem, or None if no pit draws water. `state.steady` must hold the pressures before pumping."""
    mesh = model.mesh
    if not rules.in_pit.any():
        return None
    wet = state.active & (state.water[mesh.cells].mean(axis=1) > 0)
    in_general_water = wet & (rules.of == GENERAL)
    faces = _pit_faces(model, state, rules, in_general_water)
    drop = np.abs(_pressure_drop(model, state, rules, faces)[:, :2]).max(axis=1, initial=0)
    draws_water = drop > _LEAST_DROP
    if not draws_water.any():
        return None

    # Each pit has its own walls.
    pit_of_face = _pit_labels(model, state, rules, faces)
    enclosures = []
    for pit in np.unique(pit_of_face[draws_water]):
        of_pit = pit_of_face == pit
        drawdown = drop[of_pit].max() / model.case.water.unit_weight
        enclosures.append(enclosure(model, state, faces[of_pit], drawdown, wet))
    ground = Enclosure(*np.any(enclosures, axis=0))

    at_faces = faces[draws_water] // SIDES
    cells = _connected_to(model, state, (in_general_water & ground.reached) | mesh.mask(at_faces), at_faces)
    # Water leaks through a layer whose pressure is interpolated, but the pumping does not reach the soil beyond it.
    has_permeability = model.per_element(state.material, lambda soil: soil.conductivity[1]) > 0
    leaky = wet & rules.elements_with("interpolate") & ground.inside & has_permeability
    cells = _connected_to(model, state, cells | leaky, at_faces)

    faces = faces[cells[faces // SIDES]]
    fixed_change, on_seepage_face = _boundary_conditions(model, state, rules, cells, ground.inside, faces)
    ties = pressure_ties(model, state)
    return PitFlow(model, state, cells, cells & ground.inside, fixed_change, on_seepage_face, ties)


def _head_as_pressure(model: Model, state: State) -> Floats:
    """Return gamma_w times the total head of the general water at every node, p + gamma_w y, in kPa."""
    return state.water + model.case.water.unit_weight * model.mesh.points[:, 1]


def _pit_faces(model: Model, state: State, rules: WaterRules, cells: Bools) -> Ints:
    """Return the sides of the elements `cells` through which water can pass into a pit that has water of its own."""
    mesh = model.mesh
    sides = np.setdiff1d(mesh.boundary_sides(cells), barriers(model, state))
    facing = mesh.facing_side[sides]
    faces_pit = np.where(facing >= 0, rules.in_pit[facing // SIDES], rules.outside_rule[sides] != GENERAL)
    return sides[faces_pit]


def _pressure_drop(model: Model, state: State, rules: WaterRules, sides: Ints) -> Floats:
    """Return the general pressure minus the pressure across each side, at its three nodes, in kPa.

    The drop is negative where the water across the side stands higher. Where there is no water across the side, the
    pressure can fall only to zero.
    """
    general = state.water[model.mesh.side_nodes(sides)]
    beyond = pressure_beyond(model, state, rules, sides)
    return np.where(beyond > 0, general - beyond, np.maximum(general, 0))


def _pit_labels(model: Model, state: State, rules: WaterRules, faces: Ints) -> Ints:
    """Return a label for each of the sides `faces`, which is shared by the faces of pits that join each other.

    A face on the bed of an emptied pool, as in a cofferdam, takes the label of the nearest face of a pit.
    """
    mesh = model.mesh
    facing = mesh.facing_side[faces]
    labels = np.where(facing >= 0, connected(model, state, rules.in_pit)[facing // SIDES], -1)
    labelled = np.flatnonzero(labels >= 0)
    if not len(labelled):
        return labels
    x = mesh.centroids[faces // SIDES, 0]
    nearest = labelled[np.abs(x[:, None] - x[labelled]).argmin(axis=1)]
    return np.where(labels >= 0, labels, labels[nearest])


def _connected_to(model: Model, state: State, cells: Bools, elements: Ints) -> Bools:
    """Return the part of the mask `cells` from which water can flow, within that mask, to any of the `elements`."""
    label = connected(model, state, cells)
    return cells & np.isin(label, label[elements])


def _boundary_conditions(
    model: Model, state: State, rules: WaterRules, cells: Bools, inside: Bools, faces: Ints
) -> tuple[Floats, Bools]:
    """Return the prescribed change of pressure at each vertex (NaN if free), and a mask of the seepage faces' vertices.

    `cells` marks the elements of the flow, and `inside` those between the pits' walls. `faces` are the pits' sides.
    Where two conditions meet at a vertex, the later one in this function holds.
    """
    mesh = model.mesh
    fixed_change = np.full(mesh.vertex_count, np.nan)
    on_seepage_face = np.zeros(mesh.vertex_count, bool)

    # Sort the sides round the flow by what lies across them.
    rim = np.setdiff1d(mesh.boundary_sides(cells), barriers(model, state))
    neighbour = mesh.facing_side[rim] // SIDES
    between_walls = inside[rim // SIDES]
    against_soil = (mesh.facing_side[rim] >= 0) & state.active[neighbour]
    against_own_rule = rule_beyond(model, rules, rim) != GENERAL
    against_water = pressure_beyond(model, state, rules, rim)[:, 2] > PONDED
    # An interpolated layer that was left out of the flow, for want of a permeability, passes no water.
    against_tight_layer = against_soil & rules.elements_with("interpolate")[neighbour] & inside[neighbour]
    on_surface = np.isin(rim, bare_sides(model, state)) & ~model.in_hole[rim] & ~np.isin(rim, mesh.edges["base"])
    on_model_side = np.isin(rim, mesh.edges["right"])
    if not model.space.axisymmetric:
        on_model_side |= np.isin(rim, mesh.edges["left"])

    # The pressure does not change where water is supplied. Between the walls, a side of the model supplies none,
    # because it is a plane of symmetry.
    supplied_between_walls = against_water & (against_soil | (on_surface & ~on_model_side))
    supplied_outside = against_soil | on_surface | on_model_side
    is_supplied = np.where(between_walls, supplied_between_walls, supplied_outside)
    fixed_change[mesh.side_nodes(rim[is_supplied & ~against_tight_layer])[:, :2]] = 0.0

    # Under a wall's toe, the head is the one behind the wall, even if the water table steps there.
    if not rules.seeping:
        under_toe = rim[is_supplied & against_soil & between_walls & ~against_own_rule & ~inside[neighbour]]
        head = _head_as_pressure(model, state)
        nodes_behind = mesh.cells[mesh.facing_side[under_toe] // SIDES]
        middle_x = mesh.centroids[cells & inside, 0].mean()
        outermost = np.abs(mesh.points[nodes_behind, 0] - middle_x).argmax(axis=1)
        head_behind = head[nodes_behind[np.arange(len(under_toe)), outermost]]
        vertices = mesh.side_nodes(under_toe)[:, :2]
        fixed_change[vertices] = head_behind[:, None] - head[vertices]

    # Against a soil with a rule of its own, and on a pit's faces, the pressure is the one across the side.
    against_ruled_soil = rim[against_soil & against_own_rule & between_walls & ~against_tight_layer]
    for sides in (against_ruled_soil, faces):
        vertices = mesh.side_nodes(sides)[:, :2]
        fixed_change[vertices] = -_pressure_drop(model, state, rules, sides)[:, :2]
        on_seepage_face[vertices] = pressure_beyond(model, state, rules, sides)[:, :2] <= 0

    # The lowest floor stays wet, even where the water would sink away below it.
    on_seepage_face[_lowest_floor_vertices(model, state, cells, faces)] = False
    return fixed_change, on_seepage_face


def _lowest_floor_vertices(model: Model, state: State, cells: Bools, faces: Ints) -> Ints:
    """Return the lowest vertices of the pits' `faces`, in each separate body of the flowing ground `cells`."""
    body = connected(model, state, cells)[faces // SIDES]
    vertices = model.mesh.side_nodes(faces)[:, :2]
    y = model.mesh.points[vertices, 1]
    lowest_of_body = np.full(len(cells), np.inf)
    np.minimum.at(lowest_of_body, body, y.min(axis=1))
    return vertices[y < lowest_of_body[body, None] + _SAME_FLOOR]
