"""The stresses that are there before any stage: by K0 or by gravity loading, and then in equilibrium."""

from dataclasses import replace

import numpy as np

from fem.analyses.context import Context, Outcome, StageFailure
from fem.analyses.load_stepping import LoadStepper
from fem.arrays import Floats, Ints
from fem.case import Material, Safety
from fem.elements.edges import LINE_NODES
from fem.elements.operator import Operator
from fem.errors import InputError
from fem.materials import SOILS
from fem.materials.law import Law, PointState, SoilLaw, SoilPoints, invariants
from fem.materials.zoned import ZonedLaw
from fem.meshing.mesh import on_sides
from fem.model.assembly import everywhere, part_of, solid_of, structures
from fem.model.loads import far_field
from fem.model.model import Model
from fem.model.overburden import SURFACE, overburden, unevenness
from fem.model.problem import Problem
from fem.model.roles import Installed
from fem.model.state import SOIL, State
from fem.model.water.field import coupled_elements, with_water
from fem.model.water.levels import hydrostatic
from fem.model.water.rules import water_rules, wetness
from fem.model.water.warnings import water_warnings
from fem.results.capture import capture
from fem.results.readings import readings_table
from fem.results.summary import Summary
from fem.triangle import POINTS, SIDES, VERTICES


def _law(material: Material) -> SoilLaw:
    return SOILS[material.model].of(material, SoilPoints(np.zeros((1, 2))))


def unstressed(model: Model) -> State:
    ground, count = model.case.ground, len(model.mesh.cells)
    variables = max(len(_law(material).variables) for material in model.materials)
    soil = PointState(np.zeros((POINTS * count, 4)), np.zeros((POINTS * count, variables)))
    state = State(
        np.zeros(model.size),
        {SOIL: soil},
        model.natural >= 0,
        model.natural,
        hydrostatic(model, ground.water_table),
        np.zeros(0),
        np.zeros(count, bool),
        np.zeros(model.size),
        np.zeros(count),
        np.zeros(len(model.mesh.points)),
    )
    state = with_water(model, state, drained=True)
    if ground.excess_pressure:
        vertices = model.mesh.cells[coupled_elements(model, state), :VERTICES]
        state.x[model.pressures][vertices] = _excess(model, model.mesh.points[vertices, 1])
    for fixture in model.placed(state, Installed):
        state = fixture.install(state)
    return state


def _excess(model: Model, y: Floats) -> Floats:
    profile = model.case.ground.excess_pressure
    levels, pressures = np.array(sorted(profile or [(0.0, 0.0)])).T
    return np.interp(y, levels, pressures, left=0, right=0)


def _at_rest(model: Model, state: State, points: Floats, elements: Ints, steady: Floats) -> Floats:
    """Effective stress by K0 at points that lie in `elements`."""
    total = overburden(model, state, points, wetness(water_rules(model, state), state.saturated))
    pressure = np.maximum(steady, 0) + _excess(model, points[:, 1]) * coupled_elements(model, state)[elements]
    material = state.material[elements]
    vertical, ratio = model.per_element(material, lambda soil: soil.biot) * pressure - total, np.zeros(len(points))
    for index, soil in enumerate(model.materials):
        ratio[material == index] = _law(soil).at_rest(-vertical[material == index]) if soil.K0 is None else soil.K0
    return np.column_stack([ratio * vertical, vertical, ratio * vertical, 0 * vertical])


def _prestressed(model: Model, state: State, by_k0: bool) -> State:
    def stress_at(points: Floats, elements: Ints, steady: Floats) -> Floats:
        weight = _at_rest(model, state, points, elements, steady.ravel()) if by_k0 else np.zeros((len(points), 4))
        return far_field(model) + weight

    elements = np.repeat(np.arange(len(state.active)), POINTS)
    stress = stress_at(model.space.xy.reshape(-1, 2), elements, model.space.at_points(state.steady))
    points = {SOIL: PointState(stress * state.active[elements, None], state.points[SOIL].history)}
    for name, operator in structures(model, everywhere(state)).items():
        face = model.interfaces[name]
        beside = np.repeat(face.sides // SIDES, len(LINE_NODES))
        stress = stress_at(model.mesh.points[face.nodes.ravel()], beside, on_sides(state.steady, face.sides))
        xx, yy, _, xy = stress.T
        axes = face.frames()[0]
        traction = np.einsum("nad,nd->na", axes, np.einsum("ijn,nj->ni", np.array([[xx, xy], [xy, yy]]), axes[:, 0]))
        touching = np.isin(np.arange(len(xx)), face.touching(state.active))
        points[name] = operator.law.installed(traction * touching[:, None])
    return replace(state, points=points)


def _settle(model: Model, state: State, reduction: float, may_fail: bool) -> LoadStepper:
    """Bring the stress inside the yield surface, and into equilibrium. If it `may_fail`, the limit is not sought."""

    def adapt(operator: Operator, points: PointState) -> Law:
        law = (
            operator.law.each(lambda soil: soil.under_gravity()) if isinstance(operator.law, ZonedLaw) else operator.law
        )
        return law if reduction == 1 else law.reduced(reduction)

    problem = Problem(model, state, adapt=adapt)
    problem.system.commit(problem.system.respond(np.zeros(model.size)))
    ramp = LoadStepper(problem)
    ramp.system.expect(0.01 * problem.external)
    ramp.advance(1.0, final=True, cuts=not may_fail)
    return ramp


def analyse(context: Context) -> Outcome:
    model, case, warnings = context.model, context.case, []
    state = unstressed(model)
    sloping, steep = unevenness(model, state)
    by_k0 = case.ground.initial_stress == "K0" or (case.ground.initial_stress == "auto" and not steep)
    start = _prestressed(model, state, by_k0)
    used = [model.materials[i] for i in np.unique(state.material[state.active])]
    expected = any(soil.K0 is not None for soil in used) or (
        any(soil.yields and soil.unit_weight for soil in used) and SURFACE not in steep
    )
    if expected and not by_k0 and case.ground.initial_stress == "auto":
        warnings.append(
            f"K0 is not used, because of the slope of {' and '.join(steep)}: the stresses come from gravity loading. "
            'To start from K0 all the same, set ground.initial_stress = "K0".'
        )
    if by_k0 and any(soil.needs_stress for soil in used):
        _check_confined(model, start)
    reduction = 1.0
    first = next((stage for stage in case.sequence if stage.needs_ground), None)
    while True:
        try:
            ramp = _settle(model, start, reduction, isinstance(first, Safety))
            break
        except StageFailure as stall:
            if not isinstance(first, Safety) or reduction < 0.01:
                raise stall.reworded(
                    f"the ground carries only {stall.share:.0%} of its own weight. Make the first stage a "
                    "safety stage to find its factor of safety."
                ) from None
            reduction /= 3
    state = ramp.state()
    solid = solid_of(model, state)
    assert isinstance(solid.law, ZonedLaw)
    for whole, part in zip(state.points[SOIL], solid.law.start(part_of(state, SOIL, solid)), strict=True):
        whole[solid.rows] = part
    x = state.x.copy()
    x[: model.pressures.start] = 0
    state = replace(state, x=x, reduction=reduction, compaction=0 * state.compaction)
    if reduction < 1:
        warnings.append(
            f"The ground cannot carry its own weight. These stresses are with {1 / reduction:.0f} times "
            "its strength, and serve only to start the safety stage."
        )
    method = "gravity loading" if not by_k0 else "K0, then equilibrium" if sloping else "K0"
    found: Summary = {"method": method, "level": not sloping, "stands": reduction == 1}
    result = capture("geostatic", "geostatic", model, state, found | ramp.report())
    result.warnings.extend(warnings + water_warnings(model, None, state))
    result.tables |= readings_table(case)
    return Outcome(result, state)


def _check_confined(model: Model, state: State) -> None:
    pressure = invariants(state.points[SOIL].stress)[0].reshape(-1, POINTS).min(axis=1)
    for index, soil in enumerate(model.materials):
        if soil.needs_stress and (pressure[state.material == index] <= 0).any():
            raise InputError(
                f"{soil.title} needs effective stress from the start. Give its total unit weight, or a "
                "far-field ground.stress.",
                f"materials.{model.names[index]}.unit_weight",
            )
