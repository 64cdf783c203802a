"""A program written against a release keeps working. Each file of tests/released is one release's surface."""

import json
import shutil

import pytest
import surface
from conftest import ROOT

import fem


@pytest.fixture(params=sorted((ROOT / "tests" / "released").glob("*.json")), ids=lambda path: path.stem)
def released(request):
    return json.loads(request.param.read_text())


def test_names(released):
    assert set(released["names"]) <= set(surface.exports())


def test_arguments_keep_their_names_places_and_defaults(released):
    now = surface.calls()
    for name, then in released["calls"].items():
        placed = [argument for argument in then if argument[1] not in ("KEYWORD_ONLY", "VAR_KEYWORD")]
        assert now[name][: len(placed)] == placed and all(argument in now[name] for argument in then), name
        assert all(default is not None for *_, default in (a for a in now[name] if a not in then)), name


def test_tuples_unpack_as_they_did(released):
    assert released["tuples"].items() <= surface.tuples().items()


def test_keys_stay_and_none_becomes_required(released):
    now = surface.keys()
    for name, then in released["keys"].items():
        assert set(then) <= set(now[name]), name
        assert all(then.get(key) for key, required in now[name].items() if required and name != "fem.Material"), name


def test_flags(released):
    now = surface.flags()
    assert all(set(then) <= set(now[command]) for command, then in released["flags"].items())


def test_summary_keys_columns_and_fields(released):
    assert not set(released["results"]) - set(surface.results())


def test_a_run_of_an_earlier_release_is_not_resumed_and_is_left_whole(tmp_path):
    shutil.copytree(ROOT / "tests" / "format-1", tmp_path, dirs_exist_ok=True)
    before = {path: path.read_bytes() for path in tmp_path.rglob("*") if path.is_file() and path.name[0] != "."}
    case = fem.load_case(tmp_path / "case.toml")
    with pytest.raises(fem.InputError, match="Run without --resume"):
        fem.run(case, tmp_path / "results", resume=True)
    assert all(path.read_bytes() == content for path, content in before.items())
    assert fem.run(case, tmp_path / "results").complete


def test_a_case_and_results_of_release_2bec4df_open_whole():
    folder = ROOT / "tests" / "release-2bec4df"
    stored, written = fem.load_results(folder / "results"), json.loads((folder / "results/summary.json").read_text())
    assert stored.case == fem.load_case(folder / "case.toml") and stored.summary["stages"] == written["stages"]
    again = fem.run(stored.case)
    for stage in stored.everything:
        assert set(surface.paths(stage.summary)) - {"fingerprint", "folder", "files"} <= set(
            surface.paths(again.summary["geostatic"] if stage is stored.geostatic else again[stage.name].summary)
        )
    assert stored["dig"].tables["plates"].keys() <= again["dig"].tables["plates"].keys()
    # The wall's forces have since been corrected, so the comparison is of the bank, which lies far from it.
    crest = [results["fill"].summary["embankments"]["bank"]["extra_fill"] for results in (again, stored)]
    assert crest[0] == pytest.approx(crest[1], rel=0.02)
    assert fem.hand_checks(stored)
