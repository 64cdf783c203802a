"""The seepage stage: steady groundwater flow, and then the ground's drained response to its pore pressures.

Darcy's law gives div(k grad h) = 0 for the total head h, in m, which is linear between the vertices of the mesh. The
pore pressure is the unit weight of water times (h - y). With a free surface, soil above the water keeps only a trace of
its conductance (see elements/percolation.py). That makes the problem nonlinear, so the trace is lowered in steps, and
Newton's method solves each. In the `System`, the unknowns are heads, and the "forces" are flows in m3/s.
"""

import math
from dataclasses import replace

import numpy as np

from fem.analyses.construction import with_stage_changes
from fem.analyses.context import Context, Outcome, StageFailure
from fem.analyses.seepage_boundaries import SeepageBoundaries
from fem.analyses.static import solve_changes
from fem.arrays import Bools, Floats, Ints
from fem.case import Seepage
from fem.elements.operator import Discrete, Member, Operator
from fem.elements.percolation import SeepageLaw, percolation
from fem.errors import InputError
from fem.materials.law import PointState
from fem.materials.springs import Springs
from fem.meshing.mesh import components
from fem.model.flow import require_permeability
from fem.model.model import Model
from fem.model.state import SOIL, State
from fem.model.water.barriers import barriers, connected, dug_cells, pressure_ties
from fem.model.water.field import with_steady_pressure
from fem.results.capture import build_stage_result
from fem.results.flow_net import SeepageSolution, add_seepage_results
from fem.results.summary import Summary
from fem.solvers.constraints import Constraints
from fem.solvers.newton import newton
from fem.solvers.system import System
from fem.triangle import SIDES

_FACES = Member("faces")  # names the operator of the seepage faces
_FACE_PENALTY = 1e5  # a seepage face's conductance over that of the soil behind it, so that it holds no pressure

# The trace is the fraction of its conductance that soil keeps above the water.
_DRY_CONDUCTANCE = 1e-5  # at the end, as a fraction of the tightest soil's: too little to show in a discharge
_NEARLY_SATURATED = 1 - 1e-9  # a trace that only removes negative conductances, which is still a linear step
_MAX_DRYING = 10.0  # the most by which one step divides the trace
_DRYING_GROWTH = 1.5  # that divisor is raised to this power after a step that converges,
_DRYING_CUT = 0.4  # and to this power after one that does not
_MIN_DRYING = 1.02  # with a smaller divisor the steps would never end
_MAX_ITERATIONS = 50  # in one step; it is generous because the water table moves only a little in each
_MAX_HEAD_CHANGE = 0.5  # of an element's size in one iteration, so that the water table skips no element
_TOLERANCE = 1e-7  # of the model's height, times the trace, since the dry soil's flows shrink with the trace
_MIN_TOLERANCE_TRACE = 1e-4  # the tolerance shrinks no further, or rounding would defeat it

_NO_POND = 1e3  # m: a dry pit has its water level this far below the mesh
_MIN_POND_DEPTH = 0.01  # m: a shallower head on a pit's floor is only the error of a seepage face


def _require_fixed_heads(model: Model, state: State, cells: Ints, in_soil: Bools, fixed: Ints, where: str) -> None:
    """Raise an `InputError` if a body of soil has no `fixed` vertex. `cells` has the vertices of each element."""
    links = np.vstack([cells[:, :2], cells[:, 1:], pressure_ties(model, state)])
    body = components(len(in_soil), links)
    is_cut_off = in_soil & ~np.isin(body, body[fixed])
    if is_cut_off.any():
        x, y = model.mesh.points[: len(in_soil)][is_cut_off].mean(axis=0)
        raise InputError(f"no fixed head reaches the ground near [{x:.4g}, {y:.4g}]. Add one.", f"{where}.heads")


def _flow_system(model: Model, state: State, soil: Operator, conditions: SeepageBoundaries, where: str) -> System:
    """Return the equations of flow through `soil`, starting from zero pressure wherever the head is not fixed."""
    count = model.mesh.vertex_count
    y = model.mesh.points[:count, 1]
    fixed = np.flatnonzero(np.isfinite(conditions.head))
    in_soil = np.zeros(count, bool)
    in_soil[soil.dofs] = True
    _require_fixed_heads(model, state, soil.dofs, in_soil, fixed, where)
    constraints = Constraints(in_soil, [fixed], [pressure_ties(model, state)])
    head = np.where(constraints.equations < 0, constraints.spread(fixed, conditions.head[fixed]), y)

    operators = {SOIL: soil}
    points = {SOIL: PointState(np.zeros(soil.dofs.shape), head[soil.dofs])}
    diagonals = np.einsum("eii->ei", soil.law.elastic(points[SOIL]))
    conductance = np.bincount(soil.dofs.ravel(), diagonals.ravel(), count)  # of each vertex
    faces = np.flatnonzero(conditions.on_seepage_face & in_soil)
    if len(faces):
        # A one-way spring lets water out, and never in, as soon as the head would pass the elevation.
        valve = Springs(_FACE_PENALTY * conductance[faces, None], compression=0.0)
        operators[_FACES] = Discrete(faces[:, None], np.ones((len(faces), 1, 1, 1)), np.ones(len(faces)), valve)
        points[_FACES] = valve.installed()
    system = System(operators, points, head, constraints)
    system.residual_weight = 1 / constraints.reduce(conductance)  # residuals as heads, so clay counts as much as gravel
    system.regularisation = 0.0
    return system


def _max_head_change(model: Model, state: State, system: System) -> Floats:
    """Return the greatest change of each vertex's head that one iteration may make, in m."""
    cells = system.operators[SOIL].dofs
    change = np.zeros(system.size)
    change[cells] = _MAX_HEAD_CHANGE * model.mesh.sizes[state.active, None]
    vertices = np.unique(cells)
    return system.constraints.spread(vertices, change[vertices])


def _dry_out(model: Model, state: State, system: System, inflow: Floats, final_trace: Floats) -> None:
    """Solve for saturated flow, and then lower the trace in steps to `final_trace`, which is (elements, 1)."""
    soil = system.operators[SOIL]
    height = float(np.ptp(model.mesh.points[: system.size, 1]))
    max_change = _max_head_change(model, state, system)
    no_change = np.zeros(system.size)
    solved_trace = math.inf
    drying = _MAX_DRYING
    while solved_trace > final_trace.min():
        if solved_trace > 1:
            trace = 1.0
        elif solved_trace == 1:
            trace = _NEARLY_SATURATED
        else:
            trace = solved_trace / drying
        assert isinstance(soil.law, SeepageLaw)
        soil.law = soil.law.dried(system.points[SOIL], np.maximum(trace, final_trace))
        start = system.respond(no_change)  # the flows that the present heads drive under the new law
        system.restore(system.checkpoint()._replace(internal=start.internal))
        system.tangents = start.tangents
        system.reference_force = height
        solution = newton(
            system,
            inflow,
            iterations=_MAX_ITERATIONS,
            tolerance=_TOLERANCE * max(trace, _MIN_TOLERANCE_TRACE),
            max_increment=max_change if trace < _NEARLY_SATURATED else np.inf,
        )
        if solution:
            system.commit(solution.trial)
            solved_trace = trace
            drying = min(drying**_DRYING_GROWTH, _MAX_DRYING)
            continue
        drying = drying**_DRYING_CUT
        if drying < _MIN_DRYING or solved_trace >= 1:
            raise StageFailure("the free surface does not settle. Refine the mesh where it meets a change of material.")


def _solve(model: Model, state: State, conditions: SeepageBoundaries, where: str) -> SeepageSolution:
    """Return the steady heads and flows under the boundary `conditions`. `where` is the stage's key, for errors."""
    permeability = model.per_element(state.material, lambda soil: soil.conductivity)  # (elements, [kx, ky])
    soil = percolation(model.space, state.active, permeability)
    system = _flow_system(model, state, soil, conditions, where)
    k = permeability[state.active].max(axis=1, keepdims=True)
    final_trace = _DRY_CONDUCTANCE * k.min() / k if conditions.free_surface else np.ones_like(k)
    _dry_out(model, state, system, conditions.inflow, final_trace)

    head = system.x
    base_level = model.mesh.points[: len(head), 1].min()
    if conditions.free_surface and (head[conditions.inflow < 0] < base_level).any():
        raise StageFailure(
            "the ground cannot supply the water that is drawn: the water table falls below a well's screen. "
            "Lower the rate, shorten the screen, or give the well a head."
        )
    soil_inflow = soil.forces(system.points[SOIL].stress, len(head))
    total_fed = float(conditions.inflow[conditions.inflow > 0].sum())
    return SeepageSolution(head, soil_inflow, permeability, conditions.free_surface, total_fed)


def _with_ponds(model: Model, state: State, pressure: Floats) -> Floats:
    """Return the nodal `pressure`, in kPa, with hydrostatic water in each open pit, where it presses on the walls.

    A pit's water level is the highest head on the soil that it exposes. The nodes of the soil keep their pressure.
    """
    mesh = model.mesh
    unit_weight = model.case.water.unit_weight
    pit = connected(model, state, dug_cells(model, state))  # a label for each open pit's elements; -1 for the rest
    sides = np.setdiff1d(mesh.boundary_sides(state.active), barriers(model, state))
    sides = sides[(mesh.facing_side[sides] >= 0) & (pit[mesh.facing_side[sides] // SIDES] >= 0)]
    middles = mesh.side_nodes(sides)[:, 2]
    is_wet = pressure[middles] > _MIN_POND_DEPTH * unit_weight
    head = pressure[middles] / unit_weight + mesh.points[middles, 1]
    level = np.full(len(pit), mesh.points[:, 1].min() - _NO_POND)  # by label
    np.maximum.at(level, pit[mesh.facing_side[sides[is_wet]] // SIDES], head[is_wet])

    pit_nodes = mesh.cells[pit >= 0]
    soil_nodes = mesh.cells[state.active]
    with_ponds = pressure.copy()
    with_ponds[pit_nodes] = unit_weight * (level[pit[pit >= 0], None] - mesh.points[pit_nodes, 1])
    with_ponds[soil_nodes] = pressure[soil_nodes]
    return with_ponds


def analyse(context: Context, stage: Seepage, state: State) -> Outcome:
    """Run a seepage stage from `state`. Later stages keep its pore pressures."""
    model = context.model
    built = with_stage_changes(model, stage, state)
    require_permeability(model, built, built.active)
    conditions = SeepageBoundaries(model, stage, built)
    solution = _solve(model, built, conditions, context.case.key_of(stage))
    pressure_head = solution.head - model.mesh.points[: len(solution.head), 1]
    steady = _with_ponds(model, built, model.case.water.unit_weight * (model.space.to_nodes @ pressure_head))

    values: Summary = {}
    if stage.deform:
        try:
            stepper = solve_changes(context, stage, state, "held", steady)
        except StageFailure as failure:
            failure.message += " With deform = false this stage gives the flow, and a safety stage can follow it."
            raise
        end = stepper.state()
        values = stepper.report()
    else:
        x = built.x.copy()
        x[model.pressures] = 0
        end = with_steady_pressure(model, replace(built, x=x, water=steady), drained=True)
    end = replace(end, full_excess=0.0)

    result = build_stage_result(stage.name, stage.type, model, end, values)
    add_seepage_results(result, model, end, solution, conditions.head_vertices, np.concatenate(conditions.exit_sides))
    result.summary["face_outflow"] = conditions.face_outflow(solution.inflow)
    result.warnings.extend(conditions.warnings)
    if not stage.deform:
        result.warnings.append("Only the flow was solved: stresses and movements are those from before this stage.")
    return Outcome(result, end)
