"""The report and the comparison, as a checker sees them in a browser."""

import os
import re
import shutil

import numpy as np
import pytest
from conftest import SMALL
from playwright.sync_api import expect, sync_playwright
from pytest import approx

import fem
from fem.results.tables import from_csv

MARKUP = "</script><script>document.title='run'</script><img src=x onerror=alert(1)><!-- $\\\\x{ & _"
SHOWN = MARKUP.replace("\\\\", "\\")


@pytest.fixture(scope="module")
def browser():
    path = next(filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))), None)
    if not path and not os.environ.get("CI"):
        pytest.skip("Chromium is not installed")
    with sync_playwright() as driver:
        yield driver.chromium.launch(executable_path=path)


@pytest.fixture(scope="module")
def results(tmp_path_factory):
    text, folder = SMALL + '\n[[lines]]\nname = "axis"\nx = 0\n', tmp_path_factory.mktemp("pages")
    for name in ("Small", "wait", "axis", "metro", "fill"):
        text = text.replace(f'"{name}"', f'"{name} {MARKUP}"')
    text = text.replace("[materials.sand]\n", '[materials.sand]\nmodel = "mohr-coulomb"\ncohesion = 3\nfriction = 35\n')
    text = text.replace("materials.clay", f'materials."{MARKUP}"').replace('"clay"', f'"{MARKUP}"')
    (folder / "case.toml").write_text(text)
    found = fem.run(fem.load_case(folder / "case.toml"), folder / "out")
    fem.write_report(found)
    return found


@pytest.fixture
def page(browser, results):
    """It fails the test if anything is fetched, refused or thrown."""
    page, trouble = browser.new_page(viewport={"width": 1366, "height": 768}, offline=True), []
    page.on("pageerror", trouble.append)
    page.on("dialog", trouble.append)
    page.on("console", lambda message: message.type == "error" and trouble.append(message.text))
    page.on("request", lambda request: request.url.startswith(("file:", "data:")) or trouble.append(request.url))
    page.goto((results.folder / "report.html").as_uri())
    page.wait_for_selector("#explore-plot[data-ready]")
    yield page
    page.close()
    assert not trouble


def plotted(page, what):
    return page.locator("#explore-plot").evaluate(f"plot => {what}")


def point_at(page, x, y):
    """The readout, with the pointer over a point of the section."""
    plot = page.locator("#explore-plot")
    plot.scroll_into_view_if_needed()
    box = plot.locator(".nsewdrag").bounding_box()
    (left, right), (bottom, top) = plotted(page, "[plot.layout.xaxis.range, plot.layout.yaxis.range]")
    page.mouse.move(0, 0)
    across, down = (x - left) / (right - left), (top - y) / (top - bottom)
    page.mouse.move(box["x"] + box["width"] * across, box["y"] + box["height"] * down, steps=2)
    expect(page.locator("#explore-readout")).to_contain_text(" at (")
    page.wait_for_timeout(200)
    return page.inner_text("#explore-readout")


def test_the_first_screen_has_the_section_the_answers_and_the_warnings(page, results):
    for part in ("#glance img", "#answers", "#warnings"):
        assert page.locator(part).bounding_box()["y"] < 768
    worst = max(stage.linings[name]["max_moment"] for stage in results.values() for name in stage.linings)
    assert f"{worst:.4g}" in page.inner_text("#answers") and "Wang" in page.inner_text("#answers")
    assert not page.is_visible("#hand-broken")
    page.click("#broken summary")
    assert "Terzaghi" in page.inner_text("#hand-broken")
    assert (results.folder / "report.html").stat().st_size < 15e6
    assert page.locator("img").count() == len(list(results.folder.rglob("*.png"))) >= 10


def test_names_stay_text(page):
    assert page.title() == f"Small {SHOWN}" and page.locator("img[src=x]").count() == 0
    assert f"wait {SHOWN}" in page.locator("#explore-stage option").all_text_contents()
    assert point_at(page, 8, -3).endswith(f"in {SHOWN}")


def test_the_pointer_reads_the_fields_that_python_samples(page, results):
    for stage, field, factor in ((f"wait {SHOWN}", "syy", 1), ("build", "p_excess", 1), ("build", "uy", 1e3)):
        page.select_option("#explore-stage", label=stage)
        page.select_option("#explore-field", field)
        value, x, y = map(float, re.match(r"(\S+) \w+ at \((\S+), (\S+)\)", point_at(page, 1, -3)).groups())
        values = results[stage].sample([x, y])
        assert (x, y) == approx((1, -3), abs=0.2)
        assert value == approx(factor * (values["displacement"][0, 1] if field == "uy" else values[field][0]), rel=2e-3)


def test_it_zooms_and_shows_the_mesh_the_shape_and_the_yielded_zone(page):
    page.select_option("#explore-stage", label="build")
    for switch in ("mesh", "yielded"):
        assert switch not in plotted(page, "plot.data.map(trace => trace.name)")
        page.check(f"#explore-{switch}")
        assert switch in plotted(page, "plot.data.map(trace => trace.name)")
    assert plotted(page, "plot.data[1].z.flat().some(Boolean)")
    top = "Math.max(...plot.data.find(trace => trace.name == 'outlines').y)"
    before, pixel = plotted(page, top), plotted(page, "plot.data[0].dx")
    page.check("#explore-deformed")
    assert plotted(page, top) < before - 0.1
    page.click("[data-title='Zoom in']")
    page.wait_for_timeout(300)
    assert plotted(page, "plot.data[0].dx") == approx(pixel / 2, rel=0.01)


def test_it_prints_within_a4(page):
    page.emulate_media(media="print")
    page.set_viewport_size({"width": round(182 / 25.4 * 96), "height": 1000})
    assert not page.is_visible("#explore")
    assert page.evaluate("document.documentElement.scrollWidth <= window.innerWidth")


def test_lines_carry_their_formulas(results):
    curves = from_csv((results.folder / "hand_curves.csv").read_bytes())
    assert {"Osterberg", "Terzaghi"} <= set(curves["formula"]) and (results.folder / "line-1.png").exists()


def test_runs_are_compared(results, command, tmp_path, page):
    stiffer = results.case.replace({"materials.sand.E": "80 MPa"})
    other = fem.run(stiffer.replace({f"stages.{len(stiffer.stages)}": None}), tmp_path / "=stiff")
    found = fem.compare([results, other])
    row = found.quantities.index("build.max_settlement")
    values = [run["build"].summary["max_settlement"] for run in (results, other)]
    assert found.values[row] == approx(values) and found.differences[row, 1] == approx(values[1] / values[0] - 1)
    assert found.inputs["materials.sand.E"] == [4e4, 8e4] and "has no stage" in found.warnings[0]
    assert np.isnan(found.values[-1, 1])
    code, printed = command("compare", results.folder, other.folder, "--out", tmp_path / "both")
    assert code == 0 and f"{found.differences[row, 1]:+.1%}" in printed
    assert {"history", "lines", "linings"} <= {path.stem.split("-")[-1] for path in tmp_path.glob("both/*.png")}
    page.goto((tmp_path / "both" / "compare.html").as_uri())
    assert f"wait {SHOWN}" in page.inner_text("body") and page.locator("script").count() == 0
    assert command("compare", results.folder)[0] == command("compare", results.folder, tmp_path / "none")[0] == 2
