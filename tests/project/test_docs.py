"""The manual's examples run, and its generated parts are current."""

import re
import runpy
import shlex
import tomllib

import pytest
from conftest import ROOT

import fem
from fem.readers.boreholes import read_boreholes

DOCS = ROOT / "docs"


def blocks(page, language):
    return re.findall(rf"```{language}\n(.*?)```", (DOCS / page).read_text("utf-8"), re.S)


def test_the_tutorial(command, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "fill.toml").write_text(*blocks("tutorial.md", "toml"))
    for line in "".join(blocks("tutorial.md", "sh")).splitlines():
        code, printed = command(*shlex.split(line)[1:])
        assert code == 0 and "warning" not in printed, printed
    exec(*blocks("tutorial.md", "python"), {})
    assert "+/-" in capsys.readouterr().out
    assert all((tmp_path / "out" / "fill" / name).exists() for name in ("check.png", "report.html", "sweep.csv"))


@pytest.mark.parametrize(
    ("page", "says", "writes"),
    [
        ("tunnel", r"^\d", "compare/compare.html"),
        ("excavation", "too short", "pit/plate_envelopes.csv"),
        ("earthquake", r"0\.00\d+\n-?0\.00", "quake/capacity-1.png"),
    ],
)
def test_the_other_tutorials(page, says, writes, command, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    page = f"tutorial-{page}.md"
    first, *later = (shlex.split(line)[1:] for line in blocks(page, "sh"))
    (tmp_path / first[1]).write_text(*blocks(page, "toml"))
    assert command(*first)[0] == 0
    exec(*blocks(page, "python"), {})
    assert re.search(says, capsys.readouterr().out)
    assert all(command(*words)[0] == 0 for words in later) and (tmp_path / "out" / writes).exists()


def test_the_api_example():
    names = {}
    exec(*blocks("api.md", "python"), names)
    assert names["stiffer"]["load"].summary["max_settlement"] == pytest.approx(
        names["results"]["load"].summary["max_settlement"] / 2
    )


def test_the_samples_of_files(tmp_path):
    (tmp_path / "holes.csv").write_text(*blocks("files.md", "csv"))
    assert len(read_boreholes(tmp_path / "holes.csv").holes) == 2
    case = fem.Case(**tomllib.loads(blocks("tutorial.md", "toml")[0] + blocks("commands.md", "toml")[0]))
    assert all(case.replace({vary.key: 5}) != case for vary in case.sweep.vary)


def test_generated_pages_are_current():
    for path, text in runpy.run_path(str(DOCS / "generate.py"))["pages"]().items():
        assert path.read_text("utf-8") == text, "run `make docs`"


def test_links_lead_somewhere():
    for page in (ROOT / "README.md", *DOCS.rglob("*.md")):
        for target in re.findall(r"\]\(([^)#]+)", page.read_text("utf-8")):
            assert (page.parent / target).exists(), f"{page.name}: {target}"
