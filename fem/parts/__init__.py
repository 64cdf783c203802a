"""The parts of a model: what each item of a case, such as a wall, a pit or a load, does on the mesh.

Each list of items in the case has a module of the same name here: `[[plates]]` has `plates.py`. That module's `PART`
makes the part for one item. A part's class inherits from the roles in `fem.model.roles` that it has, such as `Loading`
or `Excavation`, and the rest of the program knows it only by those roles. The other modules hold what several kinds of
part share. The equations are in docs/theory/structures.md and docs/theory/water.md.
"""

from importlib import import_module

from fem.arrays import union
from fem.case import Case
from fem.case.case import PARTS, PERMANENT_PARTS
from fem.case.part import PartKeys
from fem.meshing import Mesh
from fem.model.model import Model, Part
from fem.model.roles import BeamStructure, Cavity, MeshCutter, StiffnessSource


def _make_part(model: Model, kind: str, name: str, keys: PartKeys) -> Part[PartKeys]:
    """Return a new part for the table `keys`, which is an item of the case's list `kind`, such as "plates"."""
    module = import_module(f"{__name__}.{kind}")
    return module.PART(model, name, keys)


def build_model(case: Case, mesh: Mesh) -> Model:
    """Return the model of a case on a mesh, with its parts made and its unknowns numbered."""
    model = Model(case, mesh)
    for kind in PERMANENT_PARTS:
        for keys in getattr(case, kind):
            model.permanent_parts.append(_make_part(model, kind, keys.name, keys))
    for kind in PARTS:
        for keys in getattr(case, kind):
            for name in keys.names:  # one item may have several pieces, such as the lifts of an embankment
                model.parts[name] = _make_part(model, kind, name, keys)

    model.discretise(union([part.cut for part in model.parts_with_role(MeshCutter)]))

    model.beam_structures = model.parts_with_role(BeamStructure)
    for cavity in model.parts_with_role(Cavity):
        model.rims.update(cavity.rims)
    for part in model.parts_with_role(StiffnessSource):
        model.interfaces.update(part.interfaces)
    return model
