"""The geostatic stage: the stresses that are in the ground before any construction.

The K0 procedure sets the vertical effective stress to the weight above a point less its pore pressure, and the
horizontal stress to K0 times that. Gravity loading starts from no stress, and applies the weight. Either way, the
stress is then brought inside the yield surface and into equilibrium, and the displacements are set to zero. Stresses
here are effective, in kPa, as [xx, yy, zz, xy] with tension positive.
"""

from dataclasses import replace

import numpy as np

from fem.analyses.context import Context, Outcome, StageFailure
from fem.analyses.load_stepping import MIN_REFERENCE_LOAD, LoadStepper
from fem.arrays import Floats, Ints
from fem.case import Material, Safety
from fem.elements.edges import LINE_NODES
from fem.elements.operator import Operator
from fem.errors import InputError
from fem.materials import SOILS
from fem.materials.law import Law, PointState, SoilLaw, SoilPoints, invariants
from fem.materials.zoned import ZonedLaw
from fem.meshing.mesh import on_sides
from fem.model.assembly import point_state_of, soil_operator, structures, with_all_elements_active
from fem.model.loads import far_field
from fem.model.model import Model
from fem.model.overburden import SURFACE, overburden, unevenness
from fem.model.problem import Problem
from fem.model.roles import Installed
from fem.model.state import SOIL, State
from fem.model.water.field import coupled_elements, with_steady_pressure
from fem.model.water.levels import hydrostatic
from fem.model.water.rules import water_rules, wetness
from fem.model.water.warnings import water_warnings
from fem.results.capture import build_stage_result
from fem.results.readings import readings_table
from fem.results.summary import Summary
from fem.triangle import POINTS, SIDES, VERTICES

# Ground that cannot stand is made stronger, so that a safety stage has a state to start from.
_STRENGTHENING = 3  # each try multiplies the strength by this; any state that stands will do, so the steps are long
_MIN_REDUCTION = 0.01  # if ground over a hundred times stronger still fails, its strength is not the cause


def _sample_law(material: Material) -> SoilLaw:
    """Return a material's law for a single point, to ask it what does not depend on the place."""
    return SOILS[material.model].of(material, SoilPoints(np.zeros((1, 2))))


def unstressed_state(model: Model) -> State:
    """Return the natural ground with its pore pressures and its permanent joints, but with no effective stress."""
    ground = model.case.ground
    element_count = len(model.mesh.cells)
    point_count = POINTS * element_count
    history_width = max(len(_sample_law(material).variables) for material in model.materials)
    state = State(
        np.zeros(model.size),  # the unknowns
        {SOIL: PointState(np.zeros((point_count, 4)), np.zeros((point_count, history_width)))},
        active=model.natural_material >= 0,
        material=model.natural_material,
        water=hydrostatic(model, ground.water_table),
        steady=np.zeros(0),
        saturated=np.zeros(element_count, bool),
        leftover=np.zeros(model.size),
        compaction=np.zeros(element_count),
        datum=np.zeros(len(model.mesh.points)),
    )
    state = with_steady_pressure(model, state, drained=True)
    if ground.excess_pressure:
        vertices = model.mesh.cells[coupled_elements(model, state), :VERTICES]
        state.x[model.pressures][vertices] = _initial_excess(model, model.mesh.points[vertices, 1])
    for part in model.placed(state, Installed):
        state = part.install(state)
    return state


def _initial_excess(model: Model, y: Floats) -> Floats:
    """Return the case's initial excess pore pressure in kPa at the elevations `y`. It is zero beyond its profile."""
    profile = model.case.ground.excess_pressure or [(0.0, 0.0)]
    levels, pressures = np.array(sorted(profile)).T
    return np.interp(y, levels, pressures, left=0, right=0)


def _k0_stress(model: Model, state: State, points: Floats, elements: Ints, steady: Floats) -> Floats:
    """Return the K0 stress (n, 4) at `points` (n, 2), which lie in `elements` under the pore pressure `steady`."""
    total_vertical = overburden(model, state, points, wetness(water_rules(model, state), state.saturated))
    excess = _initial_excess(model, points[:, 1]) * coupled_elements(model, state)[elements]
    pore_pressure = np.maximum(steady, 0) + excess
    material = state.material[elements]
    vertical = model.per_element(material, lambda soil: soil.biot) * pore_pressure - total_vertical
    k0 = np.zeros(len(points))
    for index, soil in enumerate(model.materials):
        in_soil = material == index
        k0[in_soil] = _sample_law(soil).at_rest(-vertical[in_soil]) if soil.K0 is None else soil.K0
    return np.column_stack([k0 * vertical, vertical, k0 * vertical, 0 * vertical])


def _with_initial_stress(model: Model, state: State, by_k0: bool) -> State:
    """Return the state with the far-field stress, and the K0 stress if `by_k0`, in the soil and across its joints."""

    def stress_at(points: Floats, elements: Ints, steady: Floats) -> Floats:
        if by_k0:
            return far_field(model) + _k0_stress(model, state, points, elements, steady.ravel())
        return far_field(model) + np.zeros((len(points), 4))

    elements = np.repeat(np.arange(len(state.active)), POINTS)
    stress = stress_at(model.space.xy.reshape(-1, 2), elements, model.space.at_points(state.steady))
    points = {SOIL: PointState(stress * state.active[elements, None], state.points[SOIL].history)}

    for name, operator in structures(model, with_all_elements_active(state)).items():
        interface = model.interfaces[name]
        beside = np.repeat(interface.sides // SIDES, len(LINE_NODES))  # the element beside each node
        steady = on_sides(state.steady, interface.sides)
        xx, yy, _, xy = stress_at(model.mesh.points[interface.nodes.ravel()], beside, steady).T
        axes = interface.frames()[0]  # (nodes, [normal, tangent], [x, y])
        traction = np.einsum("ijn,nj->ni", np.array([[xx, xy], [xy, yy]]), axes[:, 0])
        local_traction = np.einsum("nad,nd->na", axes, traction)
        is_touching = np.isin(np.arange(len(xx)), interface.active_points(state.active))
        points[name] = operator.law.installed(local_traction * is_touching[:, None])
    return replace(state, points=points)


def _require_effective_stress(model: Model, state: State) -> None:
    """Raise an `InputError` if a soil whose stiffness comes from its stress has no compression at some point."""
    least_pressure = invariants(state.points[SOIL].stress)[0].reshape(-1, POINTS).min(axis=1)
    for index, soil in enumerate(model.materials):
        if soil.needs_stress and (least_pressure[state.material == index] <= 0).any():
            raise InputError(
                f"{soil.title} needs effective stress from the start. Give its total unit weight, or a "
                "far-field ground.stress.",
                f"materials.{model.names[index]}.unit_weight",
            )


def _equilibrate(model: Model, state: State, reduction: float, cuts: bool) -> LoadStepper:
    """Bring the stress inside the yield surface and into equilibrium, with the strength divided by `reduction`.

    With `cuts`, a failure is located by shorter steps, so that it can say how much weight was carried.
    """

    def gravity_law(operator: Operator, points: PointState) -> Law:
        law = operator.law
        if isinstance(law, ZonedLaw):
            law = law.each(lambda soil: soil.for_gravity_loading())
        return law if reduction == 1 else law.reduced(reduction)

    problem = Problem(model, state, adapt=gravity_law)
    system = problem.system
    system.commit(system.respond(np.zeros(model.size)))  # this returns the stress to the yield surface
    stepper = LoadStepper(problem)
    system.add_reference(MIN_REFERENCE_LOAD * problem.external)
    stepper.advance(1.0, final=True, cuts=cuts)
    return stepper


def _find_equilibrium(model: Model, start: State, may_strengthen: bool) -> tuple[LoadStepper, float]:
    """Return the stepper that holds the equilibrium, and the number by which the strength had to be divided.

    That number is 1, unless the ground fails and `may_strengthen` is true.
    """
    reduction = 1.0
    while True:
        try:
            return _equilibrate(model, start, reduction, cuts=not may_strengthen), reduction
        except StageFailure as failure:
            if not may_strengthen or reduction < _MIN_REDUCTION:
                raise failure.reworded(
                    f"the ground carries only {failure.share:.0%} of its own weight. Make the first stage a "
                    "safety stage to find its factor of safety."
                ) from None
        reduction /= _STRENGTHENING


def _as_initial_state(model: Model, state: State, reduction: float) -> State:
    """Return the state with zero displacements, and each soil's history (such as its preconsolidation) started."""
    solid = soil_operator(model, state)
    assert isinstance(solid.law, ZonedLaw)
    started = solid.law.start(point_state_of(state, SOIL, solid))
    for of_mesh, of_active in zip(state.points[SOIL], started, strict=True):
        of_mesh[solid.rows] = of_active
    x = state.x.copy()
    x[: model.pressures.start] = 0
    return replace(state, x=x, reduction=reduction, compaction=0 * state.compaction)


def _unused_k0_warnings(soils: list[Material], steep: list[str]) -> list[str]:
    """Warn that gravity loading was chosen, if the user is likely to expect K0. `steep` names what slopes."""
    k0_is_given = any(soil.K0 is not None for soil in soils)
    looks_level = SURFACE not in steep and any(soil.yields and soil.unit_weight for soil in soils)
    if k0_is_given or looks_level:
        return [
            f"K0 is not used, because of the slope of {' and '.join(steep)}: the stresses come from gravity loading. "
            'To start from K0 all the same, set ground.initial_stress = "K0".'
        ]
    return []


def analyse(context: Context) -> Outcome:
    """Run the geostatic stage, which gives the first state."""
    model, case = context.model, context.case
    state = unstressed_state(model)
    soils = [model.materials[i] for i in np.unique(state.material[state.active])]
    is_sloping, steep = unevenness(model, state)
    is_automatic = case.ground.initial_stress == "auto"
    by_k0 = case.ground.initial_stress == "K0" or (is_automatic and not steep)
    warnings = _unused_k0_warnings(soils, steep) if is_automatic and not by_k0 else []

    start = _with_initial_stress(model, state, by_k0)
    if by_k0 and any(soil.needs_stress for soil in soils):
        _require_effective_stress(model, start)
    first_stage = next((stage for stage in case.sequence if stage.needs_ground), None)
    stepper, reduction = _find_equilibrium(model, start, may_strengthen=isinstance(first_stage, Safety))
    state = _as_initial_state(model, stepper.state(), reduction)
    if reduction < 1:
        warnings.append(
            f"The ground cannot carry its own weight. These stresses are with {1 / reduction:.0f} times "
            "its strength, and serve only to start the safety stage."
        )

    if not by_k0:
        method = "gravity loading"
    elif is_sloping:
        method = "K0, then equilibrium"
    else:
        method = "K0"
    values: Summary = {"method": method, "level": not is_sloping, "stands": reduction == 1}
    result = build_stage_result("geostatic", "geostatic", model, state, values | stepper.report())
    result.warnings.extend(warnings + water_warnings(model, None, state))
    result.tables |= readings_table(case)
    return Outcome(result, state)
