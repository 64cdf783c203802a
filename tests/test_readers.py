import json

import numpy as np
import openpyxl
import pytest
from conftest import DATA, SAND, needs_data

import fem
from fem.readers.boreholes import read_boreholes

WAVE = np.round(0.3 * np.sin(np.arange(23)), 4)  # synthetic, in g


def at2(header):
    rows = ["".join(f"{value:15.6E}" for value in WAVE[i : i + 5]) for i in range(0, len(WAVE), 5)]
    return "\n".join(["PEER RECORD", "synthetic", "ACCELERATION TIME SERIES IN UNITS OF G", header, *rows]) + "\n"


def smc():
    integers, reals = [-32768] * 48, [1.7e38] * 50
    integers[15:17], reals[1] = (1, len(WAVE)), 100.0
    values = [f"{980.665 * value:10.4E}".replace("E+0", "E+").replace("E-0", "E-").rjust(10) for value in WAVE]
    return (
        "\n".join(
            [
                "2 CORRECTED ACCELEROGRAM",
                *"*" * 10,
                *("".join(f"{n:10d}" for n in integers[i : i + 8]) for i in range(0, 48, 8)),
                *("".join(f"{x:15.7E}" for x in reals[i : i + 5]) for i in range(0, 50, 5)),
                "| synthetic",
                *("".join(values[i : i + 8]) for i in range(0, len(values), 8)),
            ]
        )
        + "\n"
    )


def columns(heading="", between=" ", scale=1.0):
    return heading + "".join(f"{0.01 * (i + 1):.2f}{between}{scale * value:.6f}\n" for i, value in enumerate(WAVE))


RECORDS = {
    "old AT2": (at2("23 0.0100 NPTS, DT"), {}),
    "new AT2": (at2("NPTS=  23, DT=  .0100 SEC   "), {}),
    "SMC": (smc(), {}),
    "two columns": (columns(), {"units": "g"}),
    "count first": (columns("23 0.01\n"), {"units": "g"}),
    "heading": (columns("A title\n\ntime (s), acceleration (cm/s2)\n", ",", 980.665), {}),
    "decimal commas": (columns("t;Ускорение, м/с2\n", ";", 9.80665).replace(".", ","), {}),
    "one column": ("\n".join(map(str, WAVE)), {"units": "g", "dt": 0.01}),
}


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16"])
@pytest.mark.parametrize("form", RECORDS)
def test_each_form_of_record(tmp_path, form, encoding):
    text, given = RECORDS[form]
    (tmp_path / "record").write_text(text, encoding, newline="\r\n")
    record = fem.read_record(tmp_path / "record", **given)
    assert record.dt == pytest.approx(0.01)
    assert record.acceleration == pytest.approx(9.80665 * WAVE, abs=1e-3)
    assert record.scaled(9.80665).pga_g == pytest.approx(1)


@pytest.mark.parametrize(
    "text, given, message",
    [
        (at2("23 0.0100 NPTS, DT")[:-40], {}, "truncated"),
        (at2("23 0.0100 NPTS, DT")[:-4], {}, "truncated"),
        (smc()[:-25], {}, "truncated"),
        (smc()[:400], {}, "truncated"),
        (columns("30 0.01\n"), {"units": "g"}, "truncated"),
        (columns()[:-10], {"units": "g"}, "truncated"),
        (columns(), {}, "never guessed"),
        (columns("t (s) acc (g)\nn/a 0.25\n"), {}, "neither a heading nor a sample"),
        (at2("23 0.01 NPTS, DT"), {"units": "m/s2"}, "other units"),
        (at2("23 0.01 NPTS, DT").replace("ACCELERATION", "VELOCITY"), {}, "velocity"),
        ("\n".join(map(str, WAVE)), {"units": "g"}, "time step"),
        (columns().replace("0.05 ", "0.055 "), {"units": "g"}, "even steps"),
        (columns().replace("0.05 ", "0.05 x"), {"units": "g"}, "line 5"),
    ],
)
def test_a_doubtful_record_is_refused(tmp_path, text, given, message):
    (tmp_path / "record").write_text(text)
    with pytest.raises(fem.InputError, match=message):
        fem.read_record(tmp_path / "record", **given)


@needs_data
@pytest.mark.parametrize(
    "name, extra, samples, dt, pga",
    [
        ("NIS090.AT2", [], 4096, 0.01, 0.502749),
        ("RSN8883_14383980_13849090.AT2", [], 16396, 0.005, 0.095679),
        ("ChiChi.txt", ["--units", "g"], 11800, 0.005, 0.182871),
        ("0111a.smc", [], 6001, 0.005, 104.41 / 980.665),
    ],
)
def test_public_records(command, name, extra, samples, dt, pga):
    found = json.loads(command("inspect", DATA / "records" / name, "--json", *extra)[1])
    assert (found["samples"], found["dt"], found["pga_g"]) == pytest.approx((samples, dt, pga), rel=1e-5)


CLEAN = """borehole,x,elevation,material,bottom
A,0,10,торф,2.5
A,0,10,clay,6
A,0,10,sand,12
B,20,9,clay,4.5
B,20,9,sand,11
"""
TABLES = {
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
    assert read_boreholes(path, encoding) == read_boreholes(tmp_path / "clean.csv")


@pytest.mark.parametrize(
    "content, message",
    [
        (CLEAN.encode("cp1251"), "ambiguous"),
        (CLEAN.replace("2.5", "2,5").encode(), "more cells"),
        (CLEAN.replace("2.5", '"2,500"').encode(), "thousands"),
        (CLEAN.replace("clay,6", "clay,2").encode(), "line 3"),
        (CLEAN.replace("B,20", "B,0").encode(), 'its own "x"'),
        (CLEAN.replace("bottom", "bottom (kPa)").encode(), "not a length"),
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
