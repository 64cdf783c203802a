"""One module for each kind of part, named after its list in the case. Its `PART` says all that it does to the model."""

from importlib import import_module

from fem.arrays import union
from fem.case import Case
from fem.case.case import FIXTURES, PARTS
from fem.case.part import PartKeys
from fem.meshing import Mesh
from fem.model.model import Model, Part
from fem.model.roles import BeamStructure, Cavity, MeshCutter, StiffnessSource


def _part(model: Model, kind: str, name: str, keys: PartKeys) -> Part[PartKeys]:
    return import_module(f"{__name__}.{kind}").PART(model, name, keys)


def build_model(case: Case, mesh: Mesh) -> Model:
    """Return the model of a case on a mesh, with a part for each item of the case."""
    model = Model(case, mesh)
    model.fixtures = [_part(model, kind, keys.name, keys) for kind in FIXTURES for keys in getattr(case, kind)]
    model.parts = {
        name: _part(model, kind, name, keys) for kind in PARTS for keys in getattr(case, kind) for name in keys.names
    }
    model.discretise(union([part.cut for part in model.having(MeshCutter)]))
    model.framed = model.having(BeamStructure)
    model.rims = {name: rim for part in model.having(Cavity) for name, rim in part.rims.items()}
    model.interfaces = {
        member: face for part in model.having(StiffnessSource) for member, face in part.interfaces.items()
    }
    return model
