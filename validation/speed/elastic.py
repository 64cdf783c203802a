"""A race against NGSolve on both cores: an elastic block under its own weight, from a mesh to displacements.

The answer is the work of the weight, in kNm/m: the nodal forces times the displacements. `validation.speed` describes
the parts of a race.
"""

from pathlib import Path

import fem
from validation.speed.shared import Work, element_size, load_mesh, save_mesh

TITLE = "Elastic assembly and solve, {} unknowns"
PEER = "NGSolve"
PACKAGE = "ngsolve"
TARGET = 1.2  # times faster than the peer
AGREEMENT = 1e-6  # between the answers, as a fraction
VARIANTS = (200000,)  # the rough number of unknowns


def case(unknowns: int) -> "fem.Case":
    """Return the case of a block on a fixed base, with about this many unknowns."""
    from validation.models import block

    return fem.Case(
        materials={"soil": {"E": 1e5, "nu": 0.3, "unit_weight": 20}},
        ground=block(60, 30),
        supports={"left": "free", "right": "free"},
        mesh={"size": element_size(1800, unknowns, 4)},
    )


def prepare(folder: Path, unknowns: int) -> str:
    """Save the mesh for the peer, and return its size in words."""
    return save_mesh(folder, case(unknowns))


def ours(folder: Path, unknowns: int) -> Work:
    """Mesh the block, and return the function that assembles and solves it with stratafem."""
    from dataclasses import replace

    from fem.analyses.geostatic import unstressed_state
    from fem.meshing import Mesh, mesh_case
    from fem.model.problem import Problem
    from fem.parts import build_model
    from fem.solvers.equilibrium import equilibrate

    problem_case = case(unknowns)
    meshed = mesh_case(problem_case)

    def work() -> float:
        # Built again from the bare triangles, so that numbering the unknowns is timed, as it is for the peer.
        mesh = replace(
            Mesh.build(meshed.cells[:, :3], meshed.points[meshed.cells]), regions=meshed.regions, edges=meshed.edges
        )
        model = build_model(problem_case, mesh)
        problem = Problem(model, unstressed_state(model))
        assert equilibrate(problem.system, problem.external)
        return float(problem.external @ problem.system.x)

    return work


def peer(folder: Path, unknowns: int) -> Work:
    """Give the mesh to NGSolve, and return the function that assembles and solves it."""
    import netgen.meshing
    import ngsolve as ng
    import numpy as np

    data = load_mesh(folder)
    source = netgen.meshing.Mesh(dim=2)
    source.AddPoints(np.pad(data["points"][: data["cells"][:, :3].max() + 1], ((0, 0), (0, 1))))
    source.AddElements(
        dim=2, index=source.AddRegion("soil", dim=2), data=np.ascontiguousarray(data["cells"][:, :3]), base=0
    )
    source.AddElements(
        dim=1, index=source.AddRegion("base", dim=1), data=np.ascontiguousarray(data["base"][:, :2]), base=0
    )
    mesh = ng.Mesh(source)
    # Lame's constants, for E = 1e5 kPa and nu = 0.3.
    shear = 1e5 / 2.6
    lame = 1e5 * 0.3 / (1.3 * 0.4)

    def work() -> float:
        with ng.TaskManager():
            space = ng.VectorH1(mesh, order=2, dirichlet="base")
            u, v = space.TnT()
            energy = 2 * shear * ng.InnerProduct(ng.Sym(ng.Grad(u)), ng.Sym(ng.Grad(v))) + lame * ng.div(u) * ng.div(v)
            stiffness = ng.BilinearForm(energy.Compile() * ng.dx, symmetric=True).Assemble()
            load = ng.LinearForm(-20 * v[1] * ng.dx).Assemble()
            movement = ng.GridFunction(space)
            movement.vec.data = stiffness.mat.Inverse(space.FreeDofs(), inverse="sparsecholesky") * load.vec
        return float(ng.InnerProduct(load.vec, movement.vec))

    return work
