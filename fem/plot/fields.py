"""Which fields suit a stage, and what is drawn over each."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from fem.analytical import SlipCircle
from fem.case import Case
from fem.plot.canvas import DPI, Stroke, Window, plain, section_inches
from fem.plot.framing import Film, Still
from fem.plot.glyphs import arrows, crosses, slip_circles
from fem.plot.marks import across, mesh_lines, outlines, split_cells, structures
from fem.plot.render import Shot
from fem.plot.scales import scale_of
from fem.plot.windows import with_mechanism
from fem.results import StageResult
from fem.results.quantities import QUANTITIES, exaggeration, scalars, total_movement
from fem.results.summary import LIMITS


class View(NamedTuple):
    file: str
    quantity: str
    overlay: str = ""  # a key of _OVERLAYS


_OVERLAYS = {
    "": "",
    "vectors": ", with the movement as arrows",
    "crosses": ", with the principal stresses as crosses (red is tension)",
    "deformed": ", on the deformed mesh",
    "mechanism": ", with its movement as arrows",
}


def views(stage: StageResult, last: bool = True) -> Iterator[View]:
    """The most telling first. Only the `last` stage of building gets them all."""
    assert stage.fields
    values, kind = stage.fields.values, stage.type
    if "shear_band" in values:
        yield View("mechanism", "shear_band", "mechanism")
    if kind in LIMITS:
        return
    if kind in ("shear", "dynamic"):
        yield View("sway", "ux", "deformed")
        yield View("shear-stress", "sxy")
        yield from [View("peak-strain", "peak_strain")] * ("peak_strain" in values)
    elif kind == "seepage":
        yield View("pore-pressure", "p")
    else:
        if values["displacement"].any():
            yield View("settlement", "settlement", "vectors")
            yield from [View("deformed-mesh", "displacement", "deformed")] * last
        yield from [View("vertical-stress", "syy", "crosses")] * last
    if np.abs(values["p_excess"]).max() > 1e-2:
        yield View("excess-pressure", "p_excess")
    if (last or kind in ("shear", "dynamic")) and values.get("plastic_strain", np.zeros(1)).max() > 1e-6:
        yield View("plastic-strain", "plastic_strain")
    if last and kind == "static":
        maps = [name for name in ("overstress", "point_safety") if name in values]
        yield from (View(name.replace("_", "-"), name) for name in maps[:1])


def _title(stage: StageResult) -> str:
    if "share" in stage.summary:
        return f"{plain(stage.name)}: FAILED; last state in equilibrium"
    if stage.type in LIMITS and (factor := stage.factor_of_safety or stage.summary.get("load_factor")):
        return f"{plain(stage.name)}: factor {factor:.3f} ({stage.summary['flow_rule']})"
    return plain(stage.name)


def _roomy(window: Window, margin: float) -> Window:
    return window[0] - margin, window[1] + margin, window[2], window[3] + margin


def still(
    case: Case, stage: StageResult, view: View, window: Window, circles: dict[str, SlipCircle]
) -> tuple[Still, str]:
    """And its caption. The case has only the parts that are in place."""
    fields = stage.fields
    assert fields
    quantity, factor = QUANTITIES[view.quantity].readable()
    values, points, title = factor * scalars(fields.values)[view.quantity], fields.points, _title(stage)
    window = with_mechanism(window, fields) if view.overlay == "mechanism" else window
    scale, strokes = scale_of(quantity, values, points, window), [outlines(fields)]
    parts = [stroke._replace(label="") for stroke in structures(case, stage)]
    if view.overlay == "deformed":
        movement, height = total_movement(fields.values), window[3] - window[2]
        times = exaggeration(movement, height)
        points, title, window = (
            points + times * movement,
            f"{title}: movement x {times:g}",
            _roomy(window, 0.07 * height),
        )
        before = Stroke(strokes[0].points, "#808080", 0.6, "--")
        strokes, parts = [before, mesh_lines(fields, points), outlines(fields, points)], []
    elif view.overlay == "vectors":
        strokes.append(arrows(fields, "displacement", window))
    elif view.overlay == "crosses":
        strokes += crosses(fields, window)
    elif view.overlay == "mechanism":
        strokes += [arrows(fields, "mechanism", window), *slip_circles(circles)]
    shot = Shot(points, split_cells(fields), values, *scale, window, round(DPI * max(section_inches(window))))
    caption = quantity.label[0].upper() + quantity.label[1:] + _OVERLAYS[view.overlay]
    return Still(shot, title, across(case), quantity.label, strokes + parts), caption


def film(stage: StageResult, window: Window) -> tuple[Film, str]:
    assert stage.fields
    movement, points, cells = stage.frames["displacement"], stage.fields.points, split_cells(stage.fields)
    times, peak = exaggeration(movement, window[3] - window[2]), 1e3 * float(np.abs(movement[..., 0]).max())
    scale = scale_of(QUANTITIES["ux"].readable()[0], np.array([-peak, peak]), np.zeros((2, 2)), (-1, 1, -1, 1))
    roomy = _roomy(window, 0.07 * (window[3] - window[2]))
    shots = [Shot(points + times * frame, cells, 1e3 * frame[:, 0], *scale, roomy, 700) for frame in movement]
    note = f"movement x {times:g}    blue to red: {scale.limits[0]:.3g} to {scale.limits[1]:.3g} mm sideways"
    return Film(shots, stage.frames["time"], note), "Movement relative to the input, during the strong motion"
