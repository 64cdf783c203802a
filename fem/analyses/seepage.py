"""Steady seepage, and the ground's response to its pore pressures."""

import math
from dataclasses import replace

import numpy as np

from fem.analyses.construction import constructed
from fem.analyses.context import Context, Outcome, StageFailure
from fem.analyses.static import settle
from fem.arrays import Floats, Ints, union
from fem.case import Seepage
from fem.elements.edges import Boundary
from fem.elements.operator import Discrete, Member
from fem.elements.percolation import Percolation, percolation
from fem.errors import InputError
from fem.materials.law import PointState
from fem.materials.springs import Springs
from fem.meshing.boundaries import along
from fem.meshing.mesh import components, on_sides
from fem.model.flow import drained_openings, require_permeability
from fem.model.model import Model
from fem.model.state import SOIL, State
from fem.model.water.barriers import barriers, connected, dug_cells, open_sides, pressure_ties
from fem.model.water.field import with_water
from fem.model.water.free import pressure_beyond, rule_beyond
from fem.model.water.rules import GENERAL, water_rules
from fem.parts.surface import find_sides
from fem.results.capture import capture
from fem.results.flow_net import SeepageSolution, describe_flow
from fem.results.summary import Summary
from fem.solvers.constraints import Constraints
from fem.solvers.newton import newton
from fem.solvers.system import System
from fem.triangle import SIDES

_DRY, _BARELY = 1e-5, 1 - 1e-9
_HEAD_STEP = 1e-3  # m: two heads that differ by less are the same
_LEAK = 1e5  # a seepage face's conductance over that of the soil behind it


class Conditions:
    """The stage's boundary conditions, on the vertices."""

    def __init__(self, model: Model, stage: Seepage, state: State) -> None:
        self.model, self.free_surface = model, stage.free_surface
        mesh, where = model.mesh, model.case.key_of(stage)
        self.head, self.inflow = np.full(mesh.vertex_count, np.nan), np.zeros(mesh.vertex_count)
        self.faces = np.zeros(mesh.vertex_count, bool)
        self.warnings: list[str] = []
        self.fixed: list[Ints] = []  # the vertices of each head, then of each well that keeps a level
        self.open = [np.zeros(0, int)]  # sides through which water may leave
        rules, pits = water_rules(model, state), open_sides(model, state)
        pits = np.setdiff1d(pits[rule_beyond(model, rules, pits) != GENERAL], barriers(model, state))
        for number, head in enumerate(stage.heads, 1):
            sides = find_sides(model, state, head.stretch, f"{where}.heads[{number}]")
            self._stand(np.setdiff1d(sides, np.union1d(pits, barriers(model, state))), head.head)
        self._pump(pits, pressure_beyond(model, state, rules, pits))
        self.open.append(pits)
        undug = np.flatnonzero(np.repeat(rules.in_pit & state.active, SIDES))
        self._pump(undug, on_sides(state.steady, undug))
        for number, flux in enumerate(stage.fluxes, 1):
            self._feed(find_sides(model, state, flux.stretch, f"{where}.fluxes[{number}]"), flux.rate)
        for number, well in enumerate(stage.wells, 1):
            sides = along(mesh, np.column_stack([(well.x, well.x), well.screen]))
            sides = sides[state.active[sides // SIDES]]
            if not len(sides):
                raise InputError("follows no edges in the ground. Move it.", f"{where}.wells[{number}]")
            if well.head is not None:
                self._stand(sides, well.head)
            else:  # each layer yields in proportion to its transmissivity
                k = model.per_element(state.material[sides // SIDES], lambda soil: soil.conductivity[0])[:, None]
                self._feed(sides, -(well.rate or 0) * k / (k * Boundary(model.space, sides).weights).sum())
        self.faces[mesh.side_nodes(drained_openings(model, state))[:, :2]] = True
        if stage.free_surface:
            self.open.append(np.setdiff1d(model.boundary("top", state.active, where), barriers(model, state)))
            self.faces[mesh.side_nodes(self.open[-1])[:, :2]] = True
        self.faces &= np.isnan(self.head)
        if np.isnan(self.head).all():
            raise InputError(
                "every water level lies below its boundary, so no water enters. Raise one.", f"{where}.heads"
            )

    def face_outflow(self, inflow: Floats) -> float:
        """Return the net flow out through seepage faces and into pits, from the soil's `inflow` at each vertex.

        Water that is fed to a vertex whose head is fixed runs straight off, so it is counted too.
        """
        of_heads = np.zeros(len(inflow), bool)
        of_heads[union(self.fixed)] = True
        is_open = self.faces | np.isfinite(self.head)
        return float(self.inflow[is_open].sum() - inflow[is_open & ~of_heads].sum())

    def _stand(self, sides: Ints, head: float) -> None:
        mesh = self.model.mesh
        vertices = np.unique(mesh.side_nodes(sides)[:, :2])
        under = (mesh.points[vertices, 1] <= head + mesh.tolerance) | (not self.free_surface)
        for vertex in vertices[under & (np.abs(self.head[vertices] - head) > _HEAD_STEP)][:1]:
            x, y = mesh.points[vertex]
            self.warnings.append(
                f"The heads {self.head[vertex]:g} m and {head:g} m meet at ({x:.1f}, {y:.1f}). The flow between them "
                "has no finite value there, so the discharge grows as the mesh is refined. Leave a gap between "
                "the two boundaries, or do not use the discharge."
            )
        self.head[vertices[under]], self.faces[vertices[~under]] = head, True
        self.fixed = [*(np.setdiff1d(earlier, vertices[under]) for earlier in self.fixed), vertices[under]]
        self.open.append(sides)

    def _pump(self, sides: Ints, pressure: Floats) -> None:
        """Hold the sides of a pit at the `pressure` of its own water. Above that water they are seepage faces."""
        mesh, pond = self.model.mesh, np.maximum(pressure[:, :2], 0)
        vertices = mesh.side_nodes(sides)[:, :2]
        under = (pond > 0) | (not self.free_surface)
        self.head[vertices[under]] = (mesh.points[vertices, 1] + pond / self.model.case.water.unit_weight)[under]
        self.faces[vertices[~under]] = True

    def _feed(self, sides: Ints, rate: Floats | float) -> None:
        edge, space = Boundary(self.model.space, sides), self.model.space
        shares = np.einsum("eqi,eq->ei", edge.points.values, edge.weights * rate)
        self.inflow += space.to_nodes.T @ np.bincount(edge.nodes.ravel(), shares.ravel(), len(space.mesh.points))


def _solve(model: Model, state: State, conditions: Conditions, where: str) -> SeepageSolution:
    mesh = model.mesh
    permeability = model.per_element(state.material, lambda soil: soil.conductivity)
    soil = percolation(model.space, state.active, permeability)
    law = soil.law
    assert isinstance(law, Percolation)
    y, fixed = mesh.points[: mesh.vertex_count, 1], np.flatnonzero(np.isfinite(conditions.head))
    alive = np.zeros(len(y), bool)
    alive[soil.dofs] = True
    body = components(len(y), np.vstack([soil.dofs[:, :2], soil.dofs[:, 1:], pressure_ties(model, state)]))
    if (cut_off := alive & ~np.isin(body, body[fixed])).any():
        x, level = mesh.points[: len(y)][cut_off].mean(axis=0)
        raise InputError(f"no fixed head reaches the ground near [{x:.4g}, {level:.4g}]. Add one.", f"{where}.heads")
    constraints = Constraints(alive, [fixed], [pressure_ties(model, state)])
    head = np.where(constraints.equations < 0, constraints.spread(fixed, conditions.head[fixed]), y)
    operators, points = {SOIL: soil}, {SOIL: PointState(np.zeros(soil.dofs.shape), head[soil.dofs])}
    conductance = np.bincount(soil.dofs.ravel(), np.einsum("eii->ei", law.elastic(points[SOIL])).ravel(), len(y))
    if len(faces := np.flatnonzero(conditions.faces & alive)):
        # A seepage face lets water out, and never in, as soon as the head there would pass the elevation.
        leak = Springs(_LEAK * conductance[faces, None], compression=0.0)
        operators[Member("faces")] = Discrete(faces[:, None], np.ones((len(faces), 1, 1, 1)), np.ones(len(faces)), leak)
        points[Member("faces")] = leak.installed()
    system = System(dict(operators), points, head, constraints)
    system.weight = 1 / constraints.reduce(conductance)  # residuals as heads, so that clay counts as much as gravel
    system.regularisation = 0.0

    # The ground above the water is dried out by degrees, until it passes a small share of what the tightest soil does.
    k = permeability[state.active].max(axis=1, keepdims=True)
    driest = _DRY * k.min() / k if conditions.free_surface else np.ones_like(k)
    reached, drop = math.inf, 10.0
    max_increment = np.zeros(len(y))
    max_increment[soil.dofs] = 0.5 * mesh.sizes[state.active, None]
    max_increment = constraints.spread(np.flatnonzero(alive), max_increment[alive])
    while reached > driest.min():
        # Saturated first; then with only the negative conductances gone, which is still a linear step.
        share = 1.0 if reached > 1 else _BARELY if reached == 1 else reached / drop
        soil.law = law = law.dried(system.points[SOIL], np.maximum(share, driest))
        system.restore(system.checkpoint()._replace(internal=system.respond(0 * y).internal))
        system.reference, system.tangents = float(np.ptp(y)), system.respond(0 * y).tangents
        if solution := newton(
            system,
            conditions.inflow,
            iterations=50,
            tolerance=1e-7 * max(share, 1e-4),
            max_increment=max_increment if share < _BARELY else np.inf,
        ):
            system.commit(solution.trial)
            reached, drop = share, min(drop**1.5, 10.0)
        elif (drop := drop**0.4) < 1.02 or reached >= 1:
            raise StageFailure("the free surface does not settle. Refine the mesh where it meets a change of material.")
    drawn = conditions.inflow < 0
    if conditions.free_surface and (system.x[drawn] < y.min()).any():
        raise StageFailure(
            "the ground cannot supply the water that is drawn: the water table falls below a well's screen. "
            "Lower the rate, shorten the screen, or give the well a head."
        )
    return SeepageSolution(
        system.x,
        soil.forces(system.points[SOIL].stress, len(y)),
        permeability,
        conditions.free_surface,
        float(conditions.inflow[conditions.inflow > 0].sum()),
    )


def _flooded(model: Model, state: State, pressure: Floats) -> Floats:
    """With the water that stands on each pit's floor carried up through the pit, where it presses on the walls."""
    mesh, body, weight = model.mesh, connected(model, state, dug_cells(model, state)), model.case.water.unit_weight
    sides = np.setdiff1d(mesh.rim(state.active), barriers(model, state))
    sides = sides[(mesh.across[sides] >= 0) & (body[mesh.across[sides] // SIDES] >= 0)]
    middles, level = mesh.side_nodes(sides)[:, 2], np.full(len(body), -1e3)
    wet = pressure[middles] > 0.01 * weight
    np.maximum.at(
        level, body[mesh.across[sides[wet]] // SIDES], (pressure[middles] / weight + mesh.points[middles, 1])[wet]
    )
    nodes, found = mesh.cells[body >= 0], pressure.copy()
    found[nodes] = weight * (level[body[body >= 0], None] - mesh.points[nodes, 1])
    found[mesh.cells[state.active]] = pressure[mesh.cells[state.active]]
    return found


def analyse(context: Context, stage: Seepage, state: State) -> Outcome:
    model, where = context.model, context.case.key_of(stage)
    built = constructed(model, stage, state)
    require_permeability(model, built, built.active)
    conditions = Conditions(model, stage, built)
    seeping = _solve(model, built, conditions, where)
    steady = model.case.water.unit_weight * (
        model.space.to_nodes @ (seeping.head - model.mesh.points[: len(seeping.head), 1])
    )
    steady = _flooded(model, built, steady)
    values: Summary = {}
    if stage.deform:
        try:
            ramp = settle(context, stage, state, "held", steady)
        except StageFailure as stall:
            stall.message += " With deform = false this stage gives the flow, and a safety stage can follow it."
            raise
        end, values = ramp.state(), ramp.report()
    else:
        x = built.x.copy()
        x[model.pressures] = 0
        end = with_water(model, replace(built, x=x, water=steady), drained=True)
    end = replace(end, full_excess=0.0)
    result = capture(stage.name, stage.type, model, end, values)
    describe_flow(result, model, end, seeping, conditions.fixed, np.concatenate(conditions.open))
    result.summary["face_outflow"] = conditions.face_outflow(seeping.inflow)
    result.warnings.extend(conditions.warnings)
    if not stage.deform:
        result.warnings.append("Only the flow was solved: stresses and movements are those from before this stage.")
    return Outcome(result, end)
