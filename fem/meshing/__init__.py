"""Meshing: turn a case's geometry, or a user's mesh file, into a `Mesh` of six-node triangles.

A section that the case file describes is meshed by `builtin`, with element sizes from `sizing`. A mesh file is read
by `files`. Every mesh made here is uncut: the model later splits it along interfaces and walls, with `cut`.
"""

from dataclasses import replace

import numpy as np

from fem.case import Case
from fem.case.section import Section
from fem.case.stages import LimitStage
from fem.meshing.boundaries import outer_boundaries
from fem.meshing.bounds_sizing import bounds_sizing
from fem.meshing.builtin import mesh_section
from fem.meshing.convert import check_element_count
from fem.meshing.files import read_mesh
from fem.meshing.mesh import Mesh
from fem.meshing.refine import refine
from fem.meshing.sizing import Sizing, sizing

__all__ = ["Mesh", "mesh_case", "mesh_for_bounds", "meshes", "read_mesh", "refine"]


def meshes(case: Case) -> tuple[Mesh, Mesh]:
    """Return the mesh for ordinary stages, and the finer mesh for safety and collapse stages.

    One mesh serves for both if it comes from a file, if the case has only one of the two kinds of stage, or if both
    kinds ask for the same element sizes.
    """
    is_limit_stage = [isinstance(stage, LimitStage) for stage in case.sequence if stage.needs_ground]
    if case.mesh.file or not any(is_limit_stage):
        mesh = mesh_case(case)
        return mesh, mesh
    section = Section(case)
    ordinary_sizes = sizing(section)
    failure_sizes = sizing(section, for_failure=True)
    if all(is_limit_stage) or ordinary_sizes == failure_sizes:
        mesh = _mesh_with_boundaries(section, failure_sizes)
        return mesh, mesh
    return _mesh_with_boundaries(section, ordinary_sizes), _mesh_with_boundaries(section, failure_sizes)


def _mesh_with_boundaries(section: Section, sizes: Sizing) -> Mesh:
    """Mesh a section, and name its boundaries "left", "right" and "base". The base is the last layer's bottom."""
    mesh = mesh_section(section, sizes)
    boundaries = outer_boundaries(mesh) | {"base": mesh.edges[f"layer.{len(section.layers)}"]}
    return replace(mesh, edges=mesh.edges | boundaries)


def mesh_case(case: Case) -> Mesh:
    """Return the mesh for a case's ordinary stages, with the boundaries "left", "right" and "base".

    If a mesh file has groups with those names, they take the place of the boundaries that its shape would give.
    """
    if not case.mesh.file:
        section = Section(case)
        return _mesh_with_boundaries(section, sizing(section))
    path = case.folder / case.mesh.file
    mesh = read_mesh(path, case.limits, case.mesh.refinement)
    if path.suffix.lower() != ".geo":  # Gmsh has already applied the refinement to a script
        check_element_count(len(mesh.cells) * case.mesh.refinement**2, case.limits.elements)
        for _ in range(int(np.log2(case.mesh.refinement))):
            mesh = refine(mesh, np.ones(len(mesh.cells), bool))
    file_groups = {name.casefold(): sides for name, sides in mesh.edges.items()}
    boundaries = {name: file_groups.get(name, sides) for name, sides in outer_boundaries(mesh).items()}
    return replace(mesh, edges=mesh.edges | boundaries)


def mesh_for_bounds(case: Case) -> Mesh:
    """Return the uncut mesh from which the lower and upper bounds start. With a mesh file, it is the file's own."""
    if case.mesh.file:
        return mesh_case(case)
    section = Section(case)
    return _mesh_with_boundaries(section, bounds_sizing(section))
