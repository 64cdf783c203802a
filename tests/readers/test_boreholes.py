import json
import sys

import numpy as np
import openpyxl
import pytest
from conftest import FILES, SAND

import fem
from fem.readers.boreholes import read_boreholes

CLEAN = """borehole,x,elevation,material,bottom
A,0,10,торф,2.5
A,0,10,clay,6
A,0,10,sand,12
B,20,9,clay,4.5
B,20,9,sand,11
"""
TABLES = {
    "levels of the bottoms": "BH No.,Ch.,Level (mOD),Depth to base (m bgl),Stratum\nA,0+000,7.5,2.5,торф\n,,4,6,clay\n"
    ",,-2,12,sand\nB,CH 0+020,4.5,4.5*,clay\n,,-2,11,sand\n* approximate".encode(),
    "levels alone": "Hole ID,Offset,Top (mAOD),Base (mAOD),Geology\nA,0,10,7.5,торф\nA,0,7.5,4,clay\nA,0,4,-2,sand\n"
    "B,20,9,4.5,clay\nB,20,4.5,-2,sand".encode(),
    "two rows and units": "No.,Borehole,Chainage,Ground,Depth,,Soil,SPT\n,,,level,from,to,type,N\n,,m,mOD,m,m,-,blows\n"
    "1,A,0,10,0,2.5,торф,2\n2,,,,2.5,6,clay,9\n3,,,,6,12,sand,30\n4,B,20,9,0,4.5,clay\n5,,,,4.5,11,sand".encode(),
    "blocks": "Borehole: A\nChainage: 0,Ground level: 10 mOD\nFrom-To (m),Soil\n"
    "GL - 2.5,торф\n2.5 – 6,clay\n6 to 12,sand\n"
    "\nBorehole: B\nChainage,20\nGround level (m),9\nFrom-To (m),Soil\n0-4.5 m,clay\n"
    "4.5-11 m,sand\nEnd of hole".encode(),
    "on a map": CLEAN.replace("x,", "easting,northing,")
    .replace("A,0", "A,500,700")
    .replace("B,20", "B,516,712")
    .encode(),
    "semicolons": CLEAN.replace(",", ";").replace(".", ",").encode("utf-8-sig"),
    "tabs": CLEAN.replace(",", "\t").encode("utf-16"),
    "title and gaps": (
        "Site survey,,,,\n\n" + CLEAN.replace("\nB,20,9,c", "\n,,,,\nB,20,9,c").replace("B,20,9,s", ",,,s")
    ).encode(),
    "capitals": CLEAN.replace(
        "borehole,x,elevation,material,bottom", 'BOREHOLE,X (m),Elevation [m],Material,"Bottom, m"'
    ).encode(),
    "thickness in cm": "скважина;x;отметка;грунт;мощность, см\nA;0;10;торф;250\nA;;;clay;350\nA;;;sand;600\n".encode()
    + b"B;20;9;clay;450\nB;;;sand;650",
}


@pytest.mark.parametrize("form", [*TABLES, "workbook", "code page"])
def test_each_form_of_borehole_table(tmp_path, form):
    (tmp_path / "clean.csv").write_text(CLEAN, "utf-8")
    path, encoding = tmp_path / "table", None
    if form == "workbook":
        book = openpyxl.Workbook()
        book.active.append(["notes"])
        sheet = book.create_sheet()
        for line in CLEAN.splitlines():
            sheet.append([float(cell) if cell[0].isdigit() else cell for cell in line.split(",")])
        book.save(path)
    elif form == "code page":
        path.write_text(CLEAN, encoding := "cp1251")
    else:
        path.write_bytes(TABLES[form])
    assert read_boreholes(path, encoding).holes == read_boreholes(tmp_path / "clean.csv").holes


@pytest.mark.parametrize(
    "content, message",
    [
        (CLEAN.encode("cp1251"), "ambiguous"),
        (CLEAN.replace("2.5", "2,5").encode(), "more cells"),
        (CLEAN.replace("2.5", '"2,500"').encode(), "thousands"),
        (CLEAN.replace("clay,6", "clay,2").encode(), "line 3"),
        (CLEAN.replace("B,20", "B,0").encode(), 'its own "x"'),
        (CLEAN.replace("bottom", "bottom (kPa)").encode(), "not a length"),
        (b"Depth,Soil\n0,peat\n2,clay\n5,sand", "not below"),
        (b"All depths in feet\nSoil,Depth (m)\npeat,2", "different units"),
        (b"Soil,Depth\npeat,2\nclay,\nsand,5", "line 3 lacks its depth"),
        (b"Soil,Depth\npeat,2\n,4\nsand,5", "line 3 lacks its material"),
        (b"Soil,Depth\npeat,2\nclay,>5", "not a number"),
        (b"Soil,Level\npeat,2\nclay,-5", "tops or of their bottoms"),
        (b"Depth,Soil\n0-2,peat\n3-5,clay", "do not join up"),
        (b"a,b\nc,d\n", "no row of headings"),
    ],
)
def test_a_doubtful_table_is_refused(command, tmp_path, content, message):
    (tmp_path / "table.csv").write_bytes(content)
    code, printed = command("inspect", tmp_path / "table.csv")
    assert code == 2 and message in printed


def test_boreholes_make_a_section(command, tmp_path):
    (tmp_path / "holes.csv").write_text(CLEAN, "utf-8")
    assert len(json.loads(command("inspect", tmp_path / "holes.csv", "--json")[1])["layers"]) == 5
    case = fem.Case(
        materials=dict.fromkeys(("Торф", "clay", "sand"), SAND),
        ground={"boreholes": str(tmp_path / "holes.csv")},
        mesh={"size": 2},
    )
    fields = fem.run(case).geostatic.fields
    assert np.bincount(fields.material, fields.mesh.areas) == pytest.approx([25, 80, 125])


PEAT_ON_CLAY = [("peat", 2), ("clay", 5)]
AWKWARD = {
    "bh-RL.csv": [(0, 10, [("peat", 2), ("clay", 8)]), (20, 6, [("clay", 8)])],
    "bh-ru.csv": [(0, 10.5, [("торф", 2), ("глина", 6)]), (20, 9, [("глина", 5)])],
    "bh-ft-title.csv": [(None, None, [("peat", 2.4384), ("clay", 6.096)])],
    "bh-station.csv": [(1200, 10, [("peat", 2)]), (1250, 9, [("clay", 5)])],
    "bh-two-row-heading.xlsx": [(0, 10, [("peat", 2), ("clay", 6)]), (20, 9, [("clay", 5)])],
    "bh-merged-soil.xlsx": [(None, None, [("peat", 2), ("clay", 6), ("sand", 9)])],
    "bh-stray-format.xlsx": [(None, None, [("peat", 2), ("clay", 8)])],
} | {f"bh-{name}.csv": [(None, None, PEAT_ON_CLAY)] for name in ("mbgl", "range", "note", "zero")}


@pytest.mark.parametrize("name", AWKWARD)
def test_awkward_tables(name):
    assert [(hole.x, hole.elevation, hole.layers) for hole in read_boreholes(FILES / name).holes] == AWKWARD[name]


@pytest.mark.parametrize(
    "name, settlement", [("sheet-per-hole", 0.444), ("hidden-sheet", 0.394), ("hash-merged", 0.182)]
)
def test_awkward_tables_give_the_right_settlement(name, settlement):
    results = fem.run(fem.load_case(FILES / f"bh-{name}.toml"))
    assert results["s"].summary["max_settlement"] == pytest.approx(settlement, abs=1e-3)
    assert any('"old" is hidden' in text for text in results.warnings) == (name == "hidden-sheet")


def test_a_sheet_for_each_hole_with_its_facts_above_or_apart(command, tmp_path):
    book = openpyxl.Workbook()
    book.active.append(["Cover page"])
    sheets = {
        "Locations": [["Borehole", "Chainage", "Ground level"], ["A", 0, 10], ["C", 50, 8]],
        "A": [["Soil", "Depth", "Colour"], ["торф", 2.5, "black"], ["clay", 6], ["sand", 12]],
        "Second": [
            ["Borehole", "B"],
            ["Chainage", 20],
            ["RL (m)", 9],
            [],
            ["Soil", "Depth"],
            ["clay", 4.5],
            ["sand", 11],
        ],
    }
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(tmp_path / "logs.xlsx")
    (tmp_path / "clean.csv").write_text(CLEAN, "utf-8")
    assert read_boreholes(tmp_path / "logs.xlsx").holes == read_boreholes(tmp_path / "clean.csv").holes
    printed = command("inspect", tmp_path / "logs.xlsx")[1]
    for words in (
        'column "Colour": ignored',
        'column "Depth": bottom [m]',
        '"Sheet" has no headings',
        '"C" has no layers',
    ):
        assert words in printed


def test_ags4(command, tmp_path):
    found = json.loads(command("inspect", FILES / "site.ags", "--json")[1])
    assert [tuple(hole.values()) for hole in found["boreholes"]][:2] == [("BH1", 0, 10, 1.2), ("BH2", 20, 9, None)]
    ground = {"boreholes": str(FILES / "site.ags"), "holes": ["BH1", "bh2"], "soils": {"PEAT": "organic"}}
    case = fem.Case(materials=dict.fromkeys(("organic", "clay", "sand"), SAND), ground=ground, mesh={"size": 2})
    results = fem.run(case, tmp_path)
    fields = results.geostatic.fields
    assert np.bincount(fields.material, fields.mesh.areas) == pytest.approx([25, 80, 125])
    assert "GEOL_DESC: material" in fem.write_report(results, pictures=False).read_text()


def test_a_missing_reader_is_named(command, monkeypatch):
    monkeypatch.setitem(sys.modules, "python_ags4", None)
    code, printed = command("inspect", FILES / "site.ags")
    assert code == 1 and "pip install python-ags4" in printed
