import pytest
from conftest import block

import fem
import validation
from validation.misprints import misprints
from validation.page import write_page
from validation.rows import APPROXIMATION, BOUNDED, Comparison, KnownMiss, Row
from validation.settings import in_words, noting_settings


@pytest.mark.parametrize("name", [name for name in validation.NAMES if name not in validation.LONG])
def test_comparison(name):
    comparison = validation.compare(name)
    assert comparison.rows
    assert comparison.misses == []


def test_an_exact_row_must_be_close_and_converging():
    assert Row("", 1, [1.04, 1.01, 1.0025]).order == pytest.approx(2)
    assert Row("", 1, [1.04, 1.01, 1.0025]).met
    assert not Row("", 1, [1.04, 1.02, 1.01]).met
    assert not Row("", 1, [1.002, 1.003, 1.004]).met
    assert not Row("", 1, [float("nan")], APPROXIMATION).met
    assert Row("", (1.35, 1.4), [1.37], BOUNDED).errors == [0]


def test_a_known_miss_fails_beyond_its_own_bound():
    near, far = (Row("q", 1, [value], BOUNDED, 0.03, known=KnownMiss("a cause.", 0.06)) for value in (1.05, 1.07))
    assert not near.met and Comparison("", "", [near]).misses == []
    assert Comparison("", "", [far]).misses == ["q: errors +7.000%"]


def test_a_comparison_says_which_settings_it_changes():
    with noting_settings() as settings:
        for refinement in (0.2, 0.3):
            fem.run(block(mesh={"refinement": refinement}, stages=[{"name": "s", "steps": 2}]))
    assert in_words(settings) == "`mesh.refinement` 0.2 to 0.3; `stages.steps` 2"


def test_the_page_shows_a_miss(tmp_path):
    write_page({"patch": Comparison("Title", "Source", [Row("far off", 1, [2])], claims={"a trend": False})}, tmp_path)
    assert (tmp_path / "validation.md").read_text().count("MISSED") == 2
    assert (tmp_path / "validation" / "elastic-stress.md").read_text().count("MISSED") == 3
    assert (tmp_path / "validation" / "patch.png").exists()


def test_each_misprint_differs_from_its_formula():
    assert all(abs(printed / right - 1) > 4e-4 for _, printed, right, _ in misprints())
