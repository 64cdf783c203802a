import json
import sys

import gmsh
import meshio
import numpy as np
import pytest
from conftest import DATA, FILES, SAND, needs_data

import fem
from fem.meshing.files import read_mesh

# Two layers, the lower of two surfaces, one of them clockwise; a named inner line; and a point that no cell uses.
GEO = """
Point(1) = {0, 0, 0}; Point(2) = {4, 0, 0}; Point(3) = {4, -1, 0}; Point(4) = {0, -1, 0}; Point(5) = {4, -2, 0};
Point(6) = {0, -2, 0}; Point(7) = {4, -3, 0}; Point(8) = {0, -3, 0}; Point(9) = {9, 9, 0};
Line(1) = {1, 2}; Line(2) = {2, 3}; Line(3) = {3, 4}; Line(4) = {4, 1}; Line(5) = {3, 5}; Line(6) = {5, 6};
Line(7) = {6, 4}; Line(8) = {5, 7}; Line(9) = {7, 8}; Line(10) = {8, 6};
Curve Loop(1) = {1, 2, 3, 4}; Plane Surface(1) = {1};
Curve Loop(2) = {3, -7, -6, -5}; Plane Surface(2) = {2};
Curve Loop(3) = {-6, 8, 9, 10}; Plane Surface(3) = {3};
Physical Surface("глина", 10) = {1}; Physical Surface(20) = {2, 3}; Physical Surface("all", 30) = {1, 2, 3};
Physical Curve("Lid", 1) = {1}; Physical Curve("seam", 2) = {3}; Physical Point("stray", 3) = {9};
Mesh.MeshSizeMax = 0.6;
"""


def saved(path, script="", **options):
    (path.with_suffix(".geo")).write_text(GEO + script, encoding="utf-8")
    gmsh.initialize(interruptible=False)
    try:
        gmsh.option.setNumber("General.Terminal", 0)
        gmsh.open(str(path.with_suffix(".geo")))
        for name, value in options.items():
            gmsh.option.setNumber(f"Mesh.{name}", value)
        gmsh.model.mesh.generate(2)
        gmsh.write(str(path))
    finally:
        gmsh.finalize()
    return path


def case_on(path, **mesh):
    return fem.Case(
        materials={"глина": SAND | {"E": 5e3}, "sand": SAND},
        mesh={"file": str(path), "materials": {"20": "sand"}} | mesh,
        loads=[{"name": "lid", "boundary": "lid", "pressure": 10}, {"name": "seam", "boundary": 2, "pressure": 5}],
        probes=[{"name": "top", "at": [1.3, 0]}],
        stages=[{"name": "load", "activate": ["lid", "seam"]}],
    )


SETTLEMENT = (10 / 5e3 + 15 * 2 / 2e4) / fem.analytical.constrained_modulus(1, 0.3)
FORMS = {
    "4.1 text": {},
    "4.1 binary": {"Binary": 1},
    "2.2 text": {"MshFileVersion": 2.2},
    "2.2 binary": {"MshFileVersion": 2.2, "Binary": 1},
    "six nodes": {"ElementOrder": 2},
    "2.2 six nodes": {"ElementOrder": 2, "MshFileVersion": 2.2},
    "save all": {"SaveAll": 1},
    "quads": {"RecombineAll": 1},
    "nine nodes": {"RecombineAll": 1, "ElementOrder": 2},
    "eight nodes": {"RecombineAll": 1, "ElementOrder": 2, "SecondOrderIncomplete": 1},
    "mixed": {"script": "Recombine Surface{2};\n"},
}


@pytest.mark.parametrize("form", FORMS)
def test_every_form_gives_the_same_answer(tmp_path, form):
    results = fem.run(case_on(saved(tmp_path / "ground.msh", **FORMS[form])))
    assert -results["load"].probes["top"]["uy"] == pytest.approx(SETTLEMENT, rel=1e-7)
    assert any("split" in text for text in results.warnings) == (
        form in ("quads", "nine nodes", "eight nodes", "mixed")
    )


def test_a_script_other_formats_and_refinement(tmp_path):
    path = saved(tmp_path / "ground.msh", MshFileVersion=2.2)
    mesh = meshio.read(path)
    meshio.write(tmp_path / "ground.vtu", meshio.Mesh(mesh.points, mesh.cells, cell_data=mesh.cell_data))
    (tmp_path / "windows.geo").write_bytes(GEO.replace("\n", "\r\n").encode("utf-16"))
    by_number = case_on(tmp_path / "ground.vtu", materials={"10": "глина", "20": "sand"}).replace(
        {"loads.lid.boundary": "top"}
    )
    for case in (
        case_on(tmp_path / "ground.geo"),
        case_on(tmp_path / "windows.geo"),
        case_on(path, refinement=2),
        by_number,
    ):
        assert -fem.run(case)["load"].probes["top"]["uy"] == pytest.approx(SETTLEMENT, rel=1e-7)


def test_groups_as_fill_and_as_a_lined_hole(tmp_path):
    (
        tmp_path / "hole.geo"
    ).write_text("""SetFactory("OpenCASCADE"); Rectangle(1) = {-60, -60, 0, 120, 120}; Disk(2) = {0, 0, 0, 3};
        BooleanDifference(3) = {Surface{1}; Delete;}{Surface{2}; Delete;}; Physical Surface("soil") = {3};
        Physical Curve("wall") = Curve In BoundingBox{-4, -4, -1, 4, 4, 1};
        Mesh.MeshSizeFromCurvature = 48; Mesh.MeshSizeMax = 15;\n""")
    ring = fem.analytical.Ring(276.6e3, 0.44, 32.4e6, 0.15, 3.0, 0.35)
    tunnel = {
        "name": "t",
        "shape": "mesh",
        "boundary": "wall",
        "centre": [0, 0],
        "lining": {"thickness": 0.35, "E": 32.4e6, "nu": 0.15},
    }
    case = fem.Case(
        materials={"soil": {"E": ring.E, "nu": ring.nu, "unit_weight": 0}},
        mesh={"file": str(tmp_path / "hole.geo")},
        tunnels=[tunnel],
        stages=[{"name": "s", "type": "shear", "strain": 1e-3, "activate": ["t"]}],
    )
    assert fem.run(case)["s"].linings["t"]["max_thrust"] == pytest.approx(
        fem.analytical.wang(ring, 1e-3, False).thrust, rel=0.02
    )
    filled = case_on(saved(tmp_path / "ground.msh")).replace(
        {
            "regions": [{"name": "fill", "kind": "fill", "group": 10, "material": "sand"}],
            "stages.1.activate": ["fill"],
            "probes.1.at": [2, -2],
        }
    )
    assert fem.run(filled)["load"].probes["top"]["syy"] == pytest.approx(40)


def test_inspect(command, tmp_path):
    code, printed = command("inspect", saved(tmp_path / "ground.msh", SaveAll=1), "--json")
    found = json.loads(printed)
    assert (code, sorted(found["regions"]), found["boundaries"]) == (0, ["20", "all", "глина"], ["Lid", "seam"])
    assert found["area"] == pytest.approx(12)


def test_cells_without_a_material_are_refused(tmp_path):
    with pytest.raises(fem.InputError, match=r"cells have no material \(groups: all, 20\)"):
        fem.run(case_on(saved(tmp_path / "ground.msh"), materials={}))


SQUARE = np.array([[0, 0, 0], [1, 0, 0], [1, 1, 0], [0, 1, 0], [0.5, 0.5, 0], [0.5, 0.5, 1.0]])


@pytest.mark.parametrize(
    "cells, message",
    [
        ([("triangle", [[0, 1, 2], [0, 4, 3], [4, 2, 3]])], "without sharing their nodes"),
        ([("triangle", [[0, 1, 2], [0, 1, 3]])], "overlap"),
        ([("triangle", [[0, 1, 2], [0, 4, 2]])], "no area"),
        ([("triangle", [[0, 1, 5]])], "x-y plane"),
        ([("tetra", [[0, 1, 2, 5]])], "3D cells"),
        ([("line", [[0, 1]])], "no 2D cells"),
    ],
)
def test_a_faulty_mesh_is_refused(command, tmp_path, cells, message):
    meshio.write(tmp_path / "bad.vtu", meshio.Mesh(SQUARE, cells))
    code, printed = command("inspect", tmp_path / "bad.vtu")
    assert code == 2 and message in printed


def test_damaged_files_scripts_in_disguise_and_limits(command, tmp_path):
    whole = saved(tmp_path / "ground.msh").read_bytes()
    marker = tmp_path / "ran"
    files = {
        "short.msh": whole[: len(whole) // 2],
        "empty.msh": b"",
        "script.msh": f'Printf("x") > "{marker}";\n'.encode(),
        "broken.geo": b"Point(1) = {0, 0;\n",
        "huge.geo": (GEO + "Mesh.MeshSizeMax = 1e-4;\n").encode(),
    }
    for name, content in files.items():
        (tmp_path / name).write_bytes(content)
        code, printed = command("inspect", tmp_path / name)
        assert code == 2 and name in printed
    assert "[limits] elements" in printed and not marker.exists()
    with pytest.raises(fem.InputError, match=r"\[limits\] file_size"):
        fem.run(case_on(tmp_path / "ground.msh").replace({"limits.file_size": "1 kB"}))


@needs_data
@pytest.mark.parametrize(
    "name, cells, area, regions",
    [
        ("skfem_oriented_squares", 266, 1, 2),
        ("skfem_cylinder_stokes", 293, 48.4505, 0),
        ("skfem_quadratic_tri", 119, np.pi / 4, 0),
        ("skfem_mixedtriquad", 52, 0.386444, None),
        ("petsc_square_bin_physnames", 242, 1, 1),
        ("petsc_gmsh-qua-8node", 4, 1, None),
        ("solidspy_template", 520, 2, 2),
    ],
)
def test_public_meshes(command, name, cells, area, regions):
    path = DATA / "meshes" / f"{name}.msh"
    found = json.loads(command("inspect", path, "--json")[1])
    assert (found["cells"], found["area"]) == (cells, pytest.approx(area, rel=1e-4))
    assert regions is None or len(found["regions"]) == regions
    start = fem.run(fem.Case(materials={"soil": SAND}, mesh={"file": str(path), "materials": {"*": "soil"}})).geostatic
    assert sum(support["fy"] for support in start.summary["reactions"].values()) == pytest.approx(20 * found["area"])


def test_a_stray_letter_in_a_script_is_named_by_its_line(tmp_path):
    script = tmp_path / "stray.geo"
    script.write_text("sizé = 1;" + GEO, encoding="utf-8")
    with pytest.raises(fem.InputError, match=r"line 1: syntax error.*Correct that line"):
        fem.run(case_on(script))


@pytest.mark.parametrize(
    "name, regions, boundaries",
    [
        ("m-CPE4.inp", {"sand": 1, "clay": 1}, []),
        ("m-gmsh-o2.inp", {"sand": 8, "clay": 8, "Surface1": 8, "Surface2": 8}, ["Line4", "road"]),
        ("m-gmsh.med", {"sand": 8, "clay": 8}, ["road"]),
        ("m-gmsh.vtk", {"1": 8, "2": 8}, ["3"]),
        ("m-samename2.2.msh", {"sand": 8, "clay": 8}, ["clay", "road"]),
        ("m-param2.2.msh", {"sand": 8, "clay": 8}, ["road"]),
    ],
)
def test_groups_survive_in_every_format(name, regions, boundaries):
    mesh = read_mesh(FILES / name, fem.Limits())
    assert {group: mesh.areas[cells].sum() for group, cells in mesh.regions.items()} == pytest.approx(regions)
    assert sorted(mesh.edges) == boundaries


def test_an_abaqus_set_lies_on_its_own_cells():
    assert fem.run(fem.load_case(FILES / "m-elset-order.toml"))["s"].summary["max_settlement"] == pytest.approx(0.0101)


def test_abaqus_parts_includes_sections_and_surfaces(command, tmp_path):
    (tmp_path / "nodes.inc").write_text("*NODE\n10,0,0\n20,1,0\n30,1,1\n40,0,1\n*Node\n50,1,3\n60,0,3\n")
    text = """*Part, name=P\n*Include, input=nodes.inc\n*Element, type=CPE4P\n7,10,20,30,40\n9,40,30,\n50,60
*Elset, elset=Upper, generate\n8,9,1\n*Elset, elset=both\nUPPER, 7\n*Solid Section, elset=upper, material=peat\n,
*End Part\n*Assembly\n*Instance, name=I, part=P\n*End Instance\n*Node\n10,5,5\n*Surface, name=lid\nI.upper, S3\n"""
    (tmp_path / "m.inp").write_text(text)
    mesh = read_mesh(tmp_path / "m.inp", fem.Limits())
    assert {name: mesh.areas[cells].sum() for name, cells in mesh.regions.items()} == {"Upper": 2, "both": 3, "peat": 2}
    assert (mesh.points[mesh.side_nodes(mesh.edges["lid"]), 1] == 3).all()
    for old, new, cause in (("CPE4P", "COH2D4", '"COH2D4"'), ("part=P", "part=P\n1.,0.,0.", "moved")):
        (tmp_path / "m.inp").write_text(text.replace(old, new))
        assert cause in command("inspect", tmp_path / "m.inp")[1]


def test_a_missing_package_is_named(command, monkeypatch):
    monkeypatch.setitem(sys.modules, "h5py", None)
    code, printed = command("inspect", FILES / "m-h5.xdmf")
    assert code == 1 and "pip install h5py" in printed
