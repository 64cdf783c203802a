import sys

import gmsh
import numpy as np
import pytest
from conftest import SAND, block

import fem
from fem.meshing import mesh_case, refine


def areas(case):
    mesh = mesh_case(case)
    assert mesh.areas.min() > 0
    return {name: mesh.areas[cells].sum() for name, cells in mesh.regions.items()}


def test_layers_that_slope_pinch_out_or_are_cut_off():
    layers = [{"material": "soil", "bottom": bottom} for bottom in (-1, [[0, -4], [10, -1]], -10)]
    found = areas(block(ground={"surface": [[0, 0], [14, 0], [20, -3]], "layers": layers}))
    assert found == pytest.approx({"layer.1": 15, "layer.2": 15, "layer.3": 161})


def test_an_embankment_with_a_berm_in_lifts():
    fill = {
        "name": "fill",
        "material": "soil",
        "centre": 20,
        "height": 4,
        "crest_width": 4,
        "slope": [1, 2],
        "lifts": [1, 3],
        "berms": [{"height": 1, "width": 3, "side": "left"}],
    }
    found = areas(block(width=40, embankments=[fill]))
    assert (found["fill.1"], found["fill.2"]) == pytest.approx((14.5 + 3, 25.5))


def test_tunnels_of_each_shape_across_layers():
    tunnels = [
        {"name": "circle", "centre": [4, -5], "radius": 2},
        {"name": "box", "shape": "box", "centre": [10, -5], "width": 3, "height": 2},
        {"name": "arch", "shape": "arch", "centre": [16, -5], "radius": 2, "legs": 1},
    ]
    found = areas(
        block(
            tunnels=tunnels, ground={"layers": [{"material": "soil", "bottom": b} for b in ([[0, -4], [20, -6]], -10)]}
        )
    )
    assert [found[name] for name in ("circle", "box", "arch")] == pytest.approx([4 * np.pi, 6, 2 * np.pi + 4], rel=1e-5)


@pytest.mark.parametrize("gap", [0, 1e-5, 1e-3, -1e-3, 0.02])
def test_a_layer_that_grazes_a_tunnel_changes_no_force(gap):
    def thrust(bottoms):
        case = block(
            tunnels=[{"name": "t", "centre": [10, -5], "radius": 2, "lining": {"thickness": 0.2, "E": 3e7}}],
            ground={"layers": [{"material": "soil", "bottom": b} for b in bottoms]},
            stages=[{"name": "dig", "activate": ["t"]}],
        )
        return fem.run(case)["dig"].linings["t"]["max_thrust"]

    assert thrust([-3 + gap, -10]) == pytest.approx(thrust([-10]), rel=0.02)


def test_refinement_halves_every_size():
    coarse, fine = (
        len(
            mesh_case(
                block(
                    loads=[{"name": "q", "x": [8, 9], "pressure": 1}],
                    mesh={"refinement": r},
                    stages=[{"name": "s", "activate": ["q"]}],
                )
            ).cells
        )
        for r in (0.5, 1)
    )
    assert 3.3 < fine / coarse < 4.4


def test_local_refinement_keeps_curves_groups_and_conformity():
    mesh = mesh_case(block(tunnels=[{"name": "t", "centre": [10, -5], "radius": 2}]))
    finer = refine(mesh, mesh.centroids[:, 0] < 10)

    def lengths(m, sides):
        return np.linalg.norm(np.diff(m.points[m.side_nodes(sides)[:, :2]], axis=1), axis=2).sum()

    assert len(finer.cells) > 2 * len(mesh.cells)
    assert finer.areas[finer.regions["t"]].sum() == pytest.approx(mesh.areas[mesh.regions["t"]].sum(), rel=1e-12)
    assert (
        lengths(finer, finer.edges["base"]),
        lengths(finer, np.flatnonzero(finer.facing_side < 0)),
    ) == pytest.approx((20, 60))


def test_a_users_gmsh_session_is_left_as_it_was():
    alone = mesh_case(block())
    gmsh.initialize(interruptible=False)
    try:
        gmsh.model.add("mine")
        gmsh.model.occ.addPoint(1, 2, 3)
        gmsh.model.occ.synchronize()
        gmsh.option.setNumber("Mesh.RecombineAll", 1)
        models = gmsh.model.list()
        assert np.array_equal(mesh_case(block()).cells, alone.cells)
        assert (gmsh.model.list(), gmsh.model.getCurrent(), gmsh.model.getEntities()) == (models, "mine", [(0, 1)])
        assert gmsh.option.getNumber("Mesh.RecombineAll") == 1
    finally:
        gmsh.finalize()


def test_a_missing_system_library_is_named(monkeypatch):
    monkeypatch.setitem(sys.modules, "gmsh", None)
    with pytest.raises(fem.SetupError, match="apt-get install libglu1-mesa"):
        fem.run(block(SAND))
