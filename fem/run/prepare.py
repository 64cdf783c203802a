"""Meshing a case, and rehearsing its stages without solving, so that bad input stops a run before any long work."""

import numpy as np

from fem.analyses.construction import constructed
from fem.analyses.geostatic import unstressed
from fem.analyses.seepage import Conditions
from fem.case import Case, Consolidation, Dynamic, Seepage, Shear, Stage
from fem.case.checks import check_case, errors_in_file
from fem.case.input_warnings import input_warnings
from fem.case.sources import accounts
from fem.case.stages import LimitStage
from fem.case.timeline import changes
from fem.errors import InputError
from fem.meshing import meshes
from fem.meshing.locate import locate
from fem.model.assembly import everywhere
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

Models = tuple[Model, Model]  # the second is for safety and collapse stages


def prepare(case: Case) -> tuple[Models | None, list[str]]:
    """The models, if the case has ground, and warnings about the input."""
    check_case(case)
    warnings = input_warnings(case) + accounts(case)[1]
    if not case.has_ground:
        return None, warnings
    with errors_in_file(case):
        mesh, finer = meshes(case)
        model = build_model(case, mesh)
        models = model, model if finer is mesh else build_model(case, finer)
        outside = locate(model.mesh, np.reshape([probe.at for probe in case.probes], (-1, 2)))[0] < 0
        for probe in (probe for probe, lost in zip(case.probes, outside, strict=True) if lost):
            raise InputError(f'"{probe.name}" is outside the ground. Move it; y points up.', f"{case.key_of(probe)}.at")
        for line in case.lines:
            if (locate(model.mesh, points_along(line, model, everywhere(unstressed(model))))[0] < 0).all():
                raise InputError(f'"{line.name}" misses the ground. Move it; y points up.', case.key_of(line))
        warnings += _rehearse(model)
    return models, warnings + [f"mesh.file: {note}" for note in model.mesh.notes]


def _rehearse(model: Model) -> list[str]:
    case, state, doubtful = model.case, unstressed(model), model.having(InputWarningSource)
    warnings = [text for part in doubtful for text in part.input_warnings(state)]
    check_restraint(model, state, "supports")
    for name in case.ground.drained:
        model.boundary(name, state.active, "ground.drained")
    for stage in (stage for stage in case.sequence if stage.needs_ground):
        where = case.key_of(stage)
        added, removed = changes(case, stage, state.placed)
        after = constructed(model, stage, state)
        if not np.array_equal(after.active, state.active) or removed:
            check_restraint(model, after, where)
        _needs(model, stage, after, where)
        warnings += [text for part in model.having(InputWarningSource, added) for text in part.input_warnings(after)]
        state = state if isinstance(stage, LimitStage) else after
    return list(dict.fromkeys(warnings))


def _needs(model: Model, stage: Stage, state: State, where: str) -> None:
    if isinstance(stage, Seepage):
        require_permeability(model, state, state.active)
        Conditions(model, stage, state)
    elif isinstance(stage, Consolidation) or len(drained_openings(model, state)):
        require_permeability(model, state, coupled_elements(model, state))
    if not isinstance(stage, Seepage) and (flow := flow_to_pits(model, state, water_rules(model, state))):
        # In undrained soil the total pore pressure does not depend on the long-term one.
        among = aquifers(model, state) if state.undrained else state.active
        flow.require_permeability(among, stage.name)
    if isinstance(stage, Dynamic) and stage.sides == "tied":
        side_pairs(model, state.active, f"{where}.sides")
    waves = isinstance(stage, Dynamic) or (isinstance(stage, Shear) and stage.strain is None)
    if waves and not densities(model, state)[state.active].all():
        raise InputError("weightless ground carries no waves. Give every material a unit weight or a density.", where)
