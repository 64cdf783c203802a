"""Warnings about a model that suits a static stage, and does not suit an earthquake."""

import numpy as np

from fem.case.section import Section
from fem.case.symmetry import axes_of_symmetry
from fem.model.model import Model
from fem.model.roles import MeshCutter
from fem.model.state import State
from fem.model.water.warnings import hydrodynamic_warnings


def _half_model_warnings(model: Model) -> list[str]:
    """Warn if the works are cut off by one side of the model, which static stages take as an axis of symmetry."""
    if model.case.mesh.file:
        return []
    left, right = axes_of_symmetry(model.case, Section(model.case))
    if left == right:
        return []
    return [
        f"The works reach the {'left' if left else 'right'} side of the model. An earthquake is not symmetric, so that "
        "side cannot be an axis. If this is a half model, the seismic forces can be wrong by several times. Model the "
        "whole section."
    ]


def earthquake_warnings(model: Model, state: State) -> list[str]:
    """Return the warnings that shear stages, dynamic stages and pseudo-static forces share."""
    return _half_model_warnings(model) + hydrodynamic_warnings(model, state)


def cut_side_warnings(model: Model, state: State) -> list[str]:
    """Warn of each joint or plate that reaches a side which follows the free field, since that cannot slip on it."""
    mesh = model.mesh
    on_sides = mesh.side_nodes(np.concatenate([mesh.edges["left"], mesh.edges["right"]]))
    return [
        f'"{part.name}" reaches a side of the model, where the free field cannot slip on it. That restrains any slip '
        'inside the model too. If it may slip, use a dynamic stage with sides = "tied".'
        for part in model.placed(state, MeshCutter)
        if part.slides and np.isin(mesh.side_nodes(part.cut), on_sides).any()
    ]
