"""Tolerances, failing stages, the first stresses, and times too short for the mesh."""

from functools import partial

import numpy as np
import pytest
from conftest import CLAY, ROOT, SAND, block
from pytest import approx
from scipy import sparse

import fem
from fem.linalg import Factors, Pattern
from validation.speed.families import FAMILIES, project

SOIL = CLAY | {"cohesion": 5, "friction": 30}


def everyday(name, **changes):
    return fem.load_case(ROOT / "validation" / "cases" / "everyday" / f"{name}.toml").replace(changes)


def footing(pressure, tolerance, stage=None):
    loads = [{"name": "q", "x": [0, 1], "pressure": pressure}, {"name": "wide", "x": [10, 20], "pressure": 3000}]
    stiff = {"name": "slab", "material": "slab", "polygon": [[8, 0], [20, 0], [20, -10], [8, -10]]}
    return block(
        SOIL,
        materials={"slab": SAND | {"E": 1e5}},
        regions=[stiff],
        loads=loads,
        solver={"tolerance": tolerance},
        stages=[stage or {"name": "load", "activate": ["q", "wide"]}],
    )


def test_the_error_reached_is_reported_and_the_default_is_close_to_a_tight_run():
    default, tight = (fem.run(everyday("tunnel-in-sand-2", solver={"tolerance": t}))["dig"] for t in (1e-4, 1e-6))
    assert tight.summary["solver_error"] <= 1e-6 < default.summary["solver_error"] <= 1e-4
    assert default.summary["max_displacement"] == approx(tight.summary["max_displacement"], rel=0.01)
    assert default.linings["tunnel"]["max_moment"] == approx(tight.linings["tunnel"]["max_moment"], rel=0.01)


def test_the_loosest_tolerance_does_not_pass_a_small_collapse_beside_a_large_load():
    stage = {"name": "c", "type": "collapse", "activate": ["q"], "flow_rule": "associated"}
    most = fem.run(footing(1, 1e-4, stage))["c"].summary["load_factor"]
    with pytest.raises(fem.ConvergenceError, match='shears most in "soil". Lower "q"') as caught:
        fem.run(footing(2 * most, 0.1))
    assert "mechanism" in caught.value.results.failed.fields.values


def test_a_tunnel_that_collapses_is_told_of_its_release():
    case = everyday("tunnel-that-collapses", mesh={"refinement": 0.4})
    with pytest.raises(fem.ConvergenceError, match="lower its release from 0.98") as caught:
        fem.run(case)
    assert 0.5 < caught.value.share < 0.98 and "fill" not in str(caught.value)
    assert fem.run(case.replace({"tunnels.tunnel.release": 0.3})).complete  # its water is held back until it is lined


def test_progress_only_rises():
    shares = {}
    case = everyday("fill-on-clay-0", mesh={"refinement": 0.3})
    fem.run(case, progress=lambda stage, share: shares.setdefault(stage, []).append(share))
    assert len(shares["safety"]) > 5
    assert all(found == sorted(found) and found[0] == 0 and found[-1] <= 1 for found in shares.values())


@pytest.mark.parametrize("family", FAMILIES)
def test_a_generated_project_is_repeatable_and_finishes(family):
    assert project(family, 3) == project(family, 3) != project(family, 4)
    assert fem.run(project(family, 3).replace({"mesh.refinement": 0.35})).complete


def test_nearly_level_ground_keeps_its_k0():
    result = fem.run(everyday("k0-tilt")).geostatic
    assert result.summary["method"] == "K0, then equilibrium"
    assert result.probes["m"]["sxx"] == approx(200 * (1 - np.sin(np.radians(20))), rel=1e-3)
    loaded = fem.run(everyday("k0-tilt", **{"ground.initial_stress": "gravity"})).geostatic
    assert (loaded.summary["method"], loaded.probes["m"]["sxx"]) == ("gravity loading", approx(200 * 3 / 7, rel=1e-3))


def test_any_ground_can_start_from_k0():
    ground = {"surface": [[0, 0], [90, 0], [100, -4], [110, -4]], "water_table": -5}
    soil, probes = SAND | {"K0": 1.2, "saturated_unit_weight": 22}, [{"name": "p", "at": [5, -7]}]
    auto = fem.run(block(soil, ground=ground, probes=probes)).geostatic
    assert 'initial_stress = "K0"' in auto.warnings[0]
    found = fem.run(block(soil, ground=ground | {"initial_stress": "K0"}, probes=probes)).geostatic
    vertical = 5 * 20 + 2 * (22 - 9.81)
    assert (found.probes["p"]["syy"], found.probes["p"]["sxx"]) == approx((vertical, 1.2 * vertical), rel=2e-3)
    assert found.summary["equilibrium_error"] < 1e-8 and not found.warnings


def test_a_short_stage_is_resolved_or_warned_of():
    results = fem.run(everyday("short-step", **{"ground.surface": [[0, 0], [6, 0]]}))
    assert "cannot resolve so short a time" in results["c"].warnings[0]
    modulus = 5000 * 0.7 / (1.3 * 0.4)
    terzaghi = 100 / modulus * np.sqrt(4 * 1e-9 * modulus / 9.81 * 3600 / np.pi)
    assert -results["c2"].probes["t"]["uy"] == approx(terzaghi, rel=0.05)
    assert results["c2"].probes["a"]["p_excess"] == approx(100, rel=0.02) and not results["c2"].warnings


@pytest.mark.parametrize("symmetric", [True, False])
@pytest.mark.parametrize("solver", ["superlu", None])
def test_a_matrix_that_is_singular_but_for_rounding_is_refused(monkeypatch, solver, symmetric):
    if solver:
        monkeypatch.setenv("STRATAFEM_SOLVER", solver)
    springs = np.column_stack([np.arange(199), np.arange(1, 200)])
    pattern = Pattern(200, [springs], symmetric)
    for seed in range(5):
        stiffness = np.random.default_rng(seed).uniform(1, 9, 199)
        entries = (stiffness[:, None] * [1, -1, -1, 1]).ravel()
        data = pattern.values(springs[:, [0, 0, 1, 1]].ravel(), springs[:, [0, 1, 0, 1]].ravel(), entries)
        assert not Factors(pattern).factor(data, data[pattern.diagonal] ** -0.5)
        data[0] += 1e-6  # the weakest of supports
        assert Factors(pattern).factor(data, data[pattern.diagonal] ** -0.5)


@pytest.mark.parametrize("many_solves", [False, True])
@pytest.mark.parametrize("kind", ["definite", "indefinite", "in two pieces", "singular"])
def test_large_matrices_are_solved_alike_on_two_cores(kind, many_solves):
    count = 110 if kind == "in two pieces" else 150
    line = sparse.diags_array([-1.0, 2.0, -1.0], offsets=[-1, 0, 1], shape=(count, count)).tolil()
    line[0, 0] = line[-1, -1] = 1
    matrix = sparse.kronsum(line, line) + {"indefinite": -0.0123, "singular": 0}.get(kind, 0.01) * sparse.eye_array(
        count**2
    )
    matrix = sparse.coo_array(sparse.block_diag([matrix] * 2) if kind == "in two pieces" else matrix)
    pattern = Pattern(matrix.shape[0], [np.column_stack([matrix.row, matrix.col])], symmetric=True)
    factors, load = Factors(pattern, True, many_solves), np.random.default_rng(0).normal(size=pattern.size)
    for times in (1.0, 3.0):
        data = factors.analyse_during(partial(pattern.values, matrix.row, matrix.col, times * matrix.data))
        assert factors.factor(data, np.full(pattern.size, 0.5)) == (kind != "singular")
        assert kind == "singular" or np.abs(times * (matrix @ factors.solve(load)) - load).max() < 1e-6
