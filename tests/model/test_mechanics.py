import numpy as np
import pytest
from conftest import SAND, block
from skfem import Basis, ElementTriP2, ElementVector, MeshTri2
from skfem.models.elasticity import lame_parameters, linear_elasticity

import fem
from fem.analyses.geostatic import unstressed_state
from fem.linalg import Factors, Pattern
from fem.linalg.ordering import dissect
from fem.meshing import mesh_case
from fem.model.problem import Problem
from fem.parts import build_model


def test_compiled_assembly_matches_the_plain_form():
    case = block(tunnels=[{"name": "curved", "centre": [10, -5], "radius": 2}], mesh={"refinement": 0.2})
    model = build_model(case, mesh_case(case))
    system = Problem(model, unstressed_state(model), held={}).system
    data = system.assemble(system.elastic)
    mesh = MeshTri2(model.mesh.points.T.copy(), model.mesh.cells.T.copy())
    plain = linear_elasticity(*lame_parameters(SAND["E"], SAND["nu"])).assemble(
        Basis(mesh, ElementVector(ElementTriP2()), intorder=2)
    )
    assert abs(system.pattern.matrix(data) - plain).max() < 1e-9 * abs(plain).max()
    x = np.random.default_rng(0).normal(size=model.size)
    assert system.respond(x).internal[: plain.shape[0]] == pytest.approx(plain @ x[: plain.shape[0]], abs=1e-5)


@pytest.mark.parametrize("symmetric, diagonal", [(True, [4, 4, 4]), (True, [4, -4, 4]), (False, [4, 4, 4])])
@pytest.mark.parametrize("solver", ["superlu", None])
def test_factors_are_kept_until_the_matrix_changes(monkeypatch, solver, symmetric, diagonal):
    if solver:
        monkeypatch.setenv("STRATAFEM_SOLVER", solver)
    matrix = np.diag(diagonal) + np.diag([1.0, 2.0], 1) + np.diag([1.0, 2.0 if symmetric else 0.5], -1)
    pattern = Pattern(3, [np.array([[0, 1, -1], [1, 2, -1]])], symmetric)
    rows, columns = np.nonzero(matrix)
    data, factors = pattern.values(rows, columns, matrix[rows, columns]), Factors(pattern)
    for scale in (1, 1, 3):
        assert factors.factor(scale * data, np.array([1, 0.5, 2]))
        assert scale * matrix @ factors.solve(np.ones(3)) == pytest.approx(np.ones(3))
    assert factors.count == 2
    assert not factors.factor(np.nan * data, np.ones(3))


def test_superlu_gives_the_same_coupled_answer(monkeypatch, small):
    case = fem.load_case(small)
    first = fem.run(case)
    monkeypatch.setenv("STRATAFEM_SOLVER", "superlu")
    second = fem.run(case)
    assert second.versions["solver"] == "superlu"
    assert second["wait"].probes["axis"] == pytest.approx(first["wait"].probes["axis"], rel=1e-5, abs=1e-7)


def test_dissection_ranks_every_node_once():
    mesh = mesh_case(block())
    assert sorted(dissect(mesh.centroids, mesh.cells, len(mesh.points))) == list(range(len(mesh.points)))
