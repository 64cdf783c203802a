"""Meshing a case and checking its input, so that a mistake stops the run before any long work.

The checks include a dry run: each stage's fill, digging and structures are applied in turn, without solving for
equilibrium. That finds a stage that leaves the ground unsupported, or that needs a permeability which is not given.

A *model* is the case on its mesh. A *state* says what is in place at one moment, and holds the stresses.
"""

import numpy as np

from fem.analyses.construction import with_stage_changes
from fem.analyses.geostatic import unstressed_state
from fem.analyses.seepage import SeepageBoundaries
from fem.case import Case, Consolidation, Dynamic, Seepage, Shear, Stage
from fem.case.checks import check_case, errors_in_file
from fem.case.input_warnings import input_warnings
from fem.case.sources import file_notes_and_warnings
from fem.case.stages import LimitStage
from fem.case.timeline import added_and_removed
from fem.errors import InputError
from fem.meshing import meshes
from fem.meshing.locate import locate
from fem.model.assembly import with_all_elements_active
from fem.model.flow import drained_openings, require_permeability
from fem.model.loads import densities
from fem.model.model import Model
from fem.model.roles import InputWarningSource
from fem.model.state import State
from fem.model.supports import check_restraint, side_pairs
from fem.model.water.field import coupled_elements, flow_to_pits
from fem.model.water.rules import water_rules
from fem.model.water.uplift import aquifers
from fem.parts import build_model
from fem.results.lines import points_along

# The model for ordinary stages, and the model for safety and collapse stages, which may have a finer mesh.
Models = tuple[Model, Model]


def prepare(case: Case) -> tuple[Models | None, list[str]]:
    """Mesh and check a case. Return its two models, or None if it has no ground, and the warnings about its input.

    Input that cannot be used raises `InputError`.
    """
    check_case(case)
    warnings = input_warnings(case)
    _, file_warnings = file_notes_and_warnings(case)
    warnings = warnings + file_warnings
    if not case.has_ground:
        return None, warnings
    with errors_in_file(case):
        mesh, finer_mesh = meshes(case)
        model = build_model(case, mesh)
        limit_model = model if finer_mesh is mesh else build_model(case, finer_mesh)
        _check_probes_and_lines(model)
        warnings += _dry_run(model)
    warnings += [f"mesh.file: {note}" for note in model.mesh.notes]
    return (model, limit_model), warnings


def _check_probes_and_lines(model: Model) -> None:
    """Raise `InputError` for a probe that lies outside the mesh, or for a line of results that lies wholly outside."""
    case = model.case
    probe_points = np.reshape([probe.at for probe in case.probes], (-1, 2))
    probe_elements, _ = locate(model.mesh, probe_points)  # -1 for a point outside the mesh
    for probe, element in zip(case.probes, probe_elements, strict=True):
        if element < 0:
            raise InputError(f'"{probe.name}" is outside the ground. Move it; y points up.', f"{case.key_of(probe)}.at")
    for line in case.lines:
        whole_mesh = with_all_elements_active(unstressed_state(model))
        line_elements, _ = locate(model.mesh, points_along(line, model, whole_mesh))
        if (line_elements < 0).all():
            raise InputError(f'"{line.name}" misses the ground. Move it; y points up.', case.key_of(line))


def _dry_run(model: Model) -> list[str]:
    """Apply the changes of every stage without solving, and return the parts' warnings about their input.

    A stage that could not be solved raises `InputError`.
    """
    case = model.case
    state = unstressed_state(model)
    warnings = []
    for part in model.parts_with_role(InputWarningSource):
        warnings += part.input_warnings(state)
    check_restraint(model, state, "supports")
    for name in case.ground.drained:
        model.boundary(name, state.active, "ground.drained")  # raises InputError if there is no such boundary
    for stage in case.sequence:
        if not stage.needs_ground:
            continue
        stage_key = case.key_of(stage)
        added, removed = added_and_removed(case, stage, state.placed)
        after = with_stage_changes(model, stage, state)
        if removed or not np.array_equal(after.active, state.active):
            check_restraint(model, after, stage_key)
        _check_flow_input(model, stage, after)
        _check_earthquake_input(model, stage, after, stage_key)
        for part in model.parts_with_role(InputWarningSource, added):
            warnings += part.input_warnings(after)
        if not isinstance(stage, LimitStage):  # a search for failure leaves the ground as it was
            state = after
    return list(dict.fromkeys(warnings))


def _check_flow_input(model: Model, stage: Stage, state: State) -> None:
    """Raise `InputError` if water must flow in a stage, but a permeability or a boundary condition is missing."""
    if isinstance(stage, Seepage):
        require_permeability(model, state, state.active)
        SeepageBoundaries(model, stage, state)  # building the boundary conditions checks them
        return
    if isinstance(stage, Consolidation) or len(drained_openings(model, state)):
        require_permeability(model, state, coupled_elements(model, state))
    pit_flow = flow_to_pits(model, state, water_rules(model, state))
    if pit_flow:
        # In undrained soil, the total pore pressure does not depend on the long-term one. So only aquifers matter.
        affected_elements = aquifers(model, state) if state.undrained else state.active
        pit_flow.require_permeability(affected_elements, stage.name)


def _check_earthquake_input(model: Model, stage: Stage, state: State, stage_key: str) -> None:
    """Raise `InputError` if an earthquake stage ties sides that do not match, or shakes ground that has no mass."""
    if isinstance(stage, Dynamic) and stage.sides == "tied":
        side_pairs(model, state.active, f"{stage_key}.sides")
    has_waves = isinstance(stage, Dynamic) or (isinstance(stage, Shear) and stage.strain is None)
    if has_waves and not densities(model, state)[state.active].all():
        raise InputError(
            "weightless ground carries no waves. Give every material a unit weight or a density.", stage_key
        )
