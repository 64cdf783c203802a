"""Choosing and drawing all the pictures of a run.

A separate process, the renderer, draws the contour plots of the fields. Meanwhile this process draws the section, the
curves and the force diagrams. A part is an item of the case that a stage can activate, such as a wall or a load.
"""

from collections.abc import Callable
from typing import NamedTuple

from fem.analytical import SlipCircle
from fem.case import Case
from fem.case.timeline import timeline
from fem.isolation import Child
from fem.plot.canvas import Picture, Window
from fem.plot.curves import curve_pictures
from fem.plot.field_figures import FieldAnimation, FieldFigure, draw_all
from fem.plot.fields import contour_plots, prepare_animation, prepare_figure
from fem.plot.lines import HandCurves, line_pictures, plate_pictures
from fem.plot.linings import capacity_diagrams, ground_reaction_picture, lining_diagrams
from fem.plot.render import NO_OPENGL
from fem.plot.section import flow_net_picture, section_picture
from fem.plot.windows import window_round_works
from fem.results import Results, StageResult
from fem.results.summary import LIMIT_STAGE_TYPES


class HandOverlays(NamedTuple):
    """The results of hand calculations that are drawn over the finite-element results."""

    circles: dict[str, dict[str, SlipCircle]]  # the critical slip circles, by stage and then by method of slices
    curves: HandCurves  # the formulas' curves along lines, walls and the ground reaction, by stage
    forecasts: dict[str, float]  # Asaoka's final settlement in m, by probe


class _PendingPicture(NamedTuple):
    """A picture that the renderer has yet to draw."""

    stage: StageResult
    name: str  # its file name
    figure: FieldFigure | FieldAnimation
    caption: str


def featured_stages(results: Results) -> list[StageResult]:
    """Return the stages that get pictures, in order.

    They are the stages written in the case file, and any stage that failed. A history stage expands into many more
    stages; of those, only the one with the least factor of safety is featured.
    """
    written = {stage.name for stage in results.case.stages}
    generated = [stage for stage in results.values() if stage.name not in written and stage.factor_of_safety]
    least_safe = min(generated, key=lambda stage: stage.factor_of_safety or 0, default=None)
    featured = []
    for stage in results.everything:
        is_written = stage.name in written and stage is not results.geostatic
        if is_written or stage is least_safe or stage is results.failed:
            featured.append(stage)
    return featured


def cases_by_stage(results: Results) -> dict[str, Case]:
    """Return, by the name of each stage, a copy of the case that has only the parts in place at the stage's end."""
    case = results.case
    cases = {"geostatic": case.only(())}
    for stage, _, placed in timeline(case):
        cases[stage.name] = case.only(placed)
    return cases


def _lasting_stages(results: Results) -> list[StageResult]:
    """Return the geostatic state and the stages whose changes to the ground carry on into later stages.

    Searches for failure and earthquakes are left out: they leave the ground as it was, and a search has its own mesh.
    """
    passing_types = (*LIMIT_STAGE_TYPES, "shear", "dynamic")
    return [stage for stage in results.everything if stage.fields and stage.type not in passing_types]


def window(results: Results) -> Window:
    """Return the rectangle that a run's pictures show: the works, and the ground that they disturb."""
    return window_round_works(results.case, [stage.fields for stage in _lasting_stages(results) if stage.fields])


def _field_pictures(
    results: Results, cases: dict[str, Case], shown: Window, circles: dict[str, dict[str, SlipCircle]]
) -> list[_PendingPicture]:
    """Return the contour plots and animations of a run, ready for the renderer. `shown` is the rectangle to show."""
    stages = featured_stages(results)
    lasting = _lasting_stages(results)
    construction = [stage for stage in stages if stage.type != "seepage" and any(stage is other for other in lasting)]
    if construction:
        last_built = construction[-1]
    else:  # nothing is built, so the geostatic state shows the stresses
        last_built = lasting[0]
        stages = [last_built, *stages]
    pending = []
    for stage in stages:
        if not stage.fields:
            continue
        for plot in contour_plots(stage, is_last_built=stage is last_built):
            figure, caption = prepare_figure(cases[stage.name], stage, plot, shown, circles.get(stage.name, {}))
            pending.append(_PendingPicture(stage, f"{plot.file_stem}.png", figure, caption))
    for stage in results.values():
        if stage.frames:
            animation, caption = prepare_animation(stage, shown)
            pending.append(_PendingPicture(stage, "animation.gif", animation, caption))
    return pending


def _diagrams(results: Results, cases: dict[str, Case], hand: HandOverlays) -> list[Picture]:
    """Return the flow nets, force diagrams and curves of a run. Matplotlib draws them, so they need no OpenGL."""
    stages = featured_stages(results)
    pictures = []
    for stage in stages:
        if stage.fields and "stream" in stage.fields.values:
            pictures.append(flow_net_picture(cases[stage.name], stage))
        pictures += lining_diagrams(stage)
        if "reaction" in stage.tables:
            pictures.append(ground_reaction_picture(stage, hand.curves.get(stage.name, [])))
    finished = [stage for stage in stages if stage is not results.failed]
    pictures += curve_pictures(results, stages, hand.forecasts)
    pictures += line_pictures(results, finished, hand.curves)
    pictures += plate_pictures(results, finished, hand.curves)
    pictures += capacity_diagrams(results)
    return pictures


def start_pictures(
    results: Results, hand: HandOverlays, renderer: Child
) -> Callable[[], tuple[list[Picture], list[str]]]:
    """Send the contour plots to the renderer, draw the other pictures, and return a function that collects them all.

    That function waits for the renderer, and returns the pictures and a list of warnings. If the renderer has crashed,
    the contour plots are missing, and the one warning says what to install.
    """
    cases = cases_by_stage(results)
    lasting = _lasting_stages(results)
    pending: list[_PendingPicture] = []
    drawn: list[Picture] = []
    wait_for_renderer = None
    if lasting:
        shown = window(results)
        pending = _field_pictures(results, cases, shown, hand.circles)
        if pending:
            wait_for_renderer = renderer.submit(draw_all, [picture.figure for picture in pending])
        meshes = [stage.fields for stage in lasting if stage.fields]
        drawn.append(section_picture(results.case, meshes, lasting[-1], shown))
    drawn += _diagrams(results, cases, hand)

    def collect() -> tuple[list[Picture], list[str]]:
        try:
            files = wait_for_renderer() if wait_for_renderer else []
        except ChildProcessError as error:
            return drawn, [f"{NO_OPENGL} ({error})"]
        rendered = [
            Picture(picture.stage, picture.name, picture.caption, data)
            for picture, data in zip(pending, files, strict=True)
        ]
        return rendered + drawn, []

    return collect
