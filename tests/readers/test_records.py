import json

import numpy as np
import pytest
from conftest import DATA, FILES, SAND, block, needs_data

import fem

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


def table(heading, *series, between=","):
    return heading + "\n" + "".join(between.join(f"{v:g}" for v in row) + "\n" for row in zip(*series, strict=True))


TIMES, COUNTS, SMOOTH = 0.01 * np.arange(23), np.arange(1, 24), np.sin(np.arange(23) / 5)
RECORDS = {
    "milliseconds": (table("t [ms]\tacc [gal]", 1e3 * TIMES, 980.665 * WAVE, between="\t"), {}),
    "row of units": (table("Time,Disp,Accel\nsec,cm,m/s²", TIMES, 5 * WAVE, 9.80665 * WAVE), {}),
    "acceleration first": (table("acc_g time_s", WAVE, TIMES, between=" "), {}),
    "index and time": (table("", COUNTS, TIMES, WAVE), {"units": "g"}),
    "index and rate": (table("Sampling rate: 100 Hz\nUnits: g", COUNTS, WAVE), {}),
    "a column of words": (columns("site,time (s),acc (g)\n", ",").replace("\n0", "\nOld Mill,0"), {}),
    "milli-g": (table("time (s),acc (mg)", TIMES, 1e3 * WAVE), {}),
    "per cent": (table("time (s),acc (%g)", TIMES, 100 * WAVE), {}),
    "scaled": (table("time (s),acc (x10^-3 g)", TIMES, 1e3 * WAVE), {}),
    "scaled after": (table("Acceleration in units of g/10\ndt: 10 ms", 10 * WAVE), {}),
    "scaled AT2": (at2("NPTS= 23, DT= .01 SEC").replace("OF G", "OF 1.0 G"), {}),
    "fields": (table("PGA_CM/S^2: 294\nNDATA: 23\nSAMPLING_INTERVAL_S: 0.01\nUNITS: cm/s^2", 980.665 * WAVE), {}),
    "other quantities": (table("Peak velocity 30 cm/s, depth 12 m\nMax acc (cm/s2): 294\nt,a (g)", TIMES, WAVE), {}),
    "step, then count": (table("acc (g)\n0.01\n23", WAVE), {}),
    "count, then step": (table("acc (g)\n23\n0.01", WAVE), {}),
    "padded": (table("NPTS = 23\ntime (s),acc (g)", np.arange(25) / 100, [*WAVE, 0, 0]) + "END\n", {}),
    "pairs": ("\n".join(" ".join(columns().split("\n")[i : i + 3]) for i in range(0, 23, 3)), {"units": "g"}),
    "a chosen component": (table("time (s),NS (g),EW (g)", TIMES, 2 * WAVE, WAVE), {"column": "ew"}),
    "overruled": (at2("23 0.02 NPTS, DT").replace("OF G", "OF CM/S/S"), {"units": "g", "dt": 0.01}),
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
        (columns("Units: cm/s2\ntime (s), acc (g)\n", ","), {}, r'"acc \(g\)" on line 2 and "Units: cm/s2" on line 1'),
        (columns("dt = 0.02 s\ntime acc(g)\n"), {}, r"dt = 0.02 s.* on line 1 and .*time.* disagree"),
        (columns("t (s) acc (g)\n0.00 NaN\n"), {}, "neither a heading nor a sample"),
        (columns("PGA = 294 cm/s2\ntime acc\n"), {}, "never guessed"),
        (columns("time (s), acc (g x 1000)\n", ","), {}, "in doubt"),
        (columns("time (s), acc x 100 (g)\n", ","), {}, "in doubt"),
        (columns("Scale factor: 0.5\ntime (s), acc (g)\n", ","), {}, "in doubt"),
        (columns("time (min), acc (g)\n", ","), {}, "unit of"),
        (columns("time (s), velocity (cm/s)\n", ","), {"units": "g"}, "velocity"),
        (columns("Period (s), Sa (g)\n", ","), {}, "spectrum"),
        (table("time (s),NS (g),EW (g)", TIMES, WAVE, 2 * WAVE), {}, "Choose one"),
        (table("", TIMES, WAVE, 2 * WAVE), {"units": "g"}, "Choose one"),
        (table("", SMOOTH, -3 * SMOOTH, SMOOTH[::-1]), {"units": "g", "dt": 0.01}, "Choose one"),
        (table("acc (g)", WAVE) + table("# EW acc (g)", WAVE), {"dt": 0.01}, "another component"),
        (table("acc (g)\n30", WAVE), {"dt": 0.01}, "promises 30"),
        (table("acc (g)", WAVE).replace("0.2728", "#N/A"), {"dt": 0.01}, "line 4"),
        (at2("20 0.01 NPTS, DT"), {}, "more values"),
        ((FILES / "rec-fourier.smc").read_text(), {"units": "g"}, "FOURIER"),
        ((FILES / "rec-unknown.smc").read_text(), {}, "never guessed"),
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


@pytest.mark.parametrize("path", sorted(set(FILES.glob("rec-*")) - {FILES / "rec-fourier.smc"}), ids=lambda p: p.name)
def test_awkward_records(command, path):
    given = {"rec-count-line": "--dt 0.01", "rec-five-per-line": "--dt 0.01 --units g", "rec-unknown": "--units cm/s2"}
    found = json.loads(command("inspect", path, "--json", *given.get(path.stem, "").split())[1])
    assert (found["dt"], found["pga_g"]) == pytest.approx((0.01, 0.2868), rel=2e-4)
    assert found["samples"] == (38 if "padded" in path.name else 40)


def test_an_implausible_or_overruled_record_is_a_warning_in_the_run_and_the_report(tmp_path):
    (tmp_path / "record.txt").write_text(columns("time (s), acc (g)\n", ","))
    motion = {"file": str(tmp_path / "record.txt"), "units": "cm/s2", "dt": "0.1 s"}
    results = fem.run(block(SAND, stages=[{"name": "quake", "type": "shear", "motion": motion}]), tmp_path / "out")
    page = fem.write_report(fem.load_results(tmp_path / "out"), pictures=False).read_text()
    for words in ("unit given is used in place of", "peak of 0.000306 g", "time step of 0.1 s", ": acceleration"):
        assert words in page and (words[0] == ":" or any(words in text for text in results.warnings))
