"""Choosing the contour plots that suit a stage, and preparing each one with its title, caption and overlaid lines.

A field is a result at every node of the mesh, such as the settlement. Nothing is drawn here: this module gathers plain
arrays, which `field_figures.py` draws in a separate process.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from fem.analytical import SlipCircle
from fem.case import Case
from fem.plot.canvas import DPI, Polylines, Window, section_inches, stage_title
from fem.plot.field_figures import FieldAnimation, FieldFigure
from fem.plot.glyphs import displacement_arrows, slip_circle_lines, stress_crosses
from fem.plot.marks import horizontal_axis_name, linear_triangles, material_outlines, mesh_lines, structure_lines
from fem.plot.render import FieldImage
from fem.plot.scales import colour_scale
from fem.plot.windows import window_with_mechanism
from fem.results import StageResult
from fem.results.quantities import QUANTITIES, exaggeration, scalars, total_movement
from fem.results.summary import LIMIT_STAGE_TYPES

_LEAST_EXCESS_PRESSURE = 1e-2  # kPa; less than this is not worth a picture
_LEAST_PLASTIC_STRAIN = 1e-6
_DEFORMED_MARGIN = 0.07  # of the window's height: room for the exaggerated displacement, at the sides and the top
_ANIMATION_PIXELS = 700  # along the longer side; small, since every frame goes into the report


class ContourPlot(NamedTuple):
    """The choice of one contour plot: which field is coloured, and what is drawn over it."""

    file_stem: str
    quantity: str  # a key of `QUANTITIES`
    overlay: str = ""  # a key of `_OVERLAY_CAPTIONS`, or empty


_OVERLAY_CAPTIONS = {
    "vectors": "Arrows show the direction and the relative size of the displacement.",
    "crosses": "Crosses show the principal stresses: white is compression, and red is tension.",
    "deformed": "The mesh is drawn deformed, and the dashed outline is its first position.",
    "mechanism": "Arrows show how the soil moves as it fails.",
}
# For the fields whose names do not say how to read them.
_FIELD_CAPTIONS = {
    "settlement": "Heave is negative.",
    "shear_band": "The darkest band is the slip surface.",
    "plastic_strain": "Soil has yielded where this strain is above zero.",
    "point_safety": "This is the least ratio of strength to shear stress on any plane through a point.",
    "overstress": "The rock has reached its strength where this ratio is 1 or more.",
}


def contour_plots(stage: StageResult, is_last_built: bool = True) -> Iterator[ContourPlot]:
    """Yield the contour plots that suit a stage, the most informative first.

    Only the last stage of construction (`is_last_built`) also gets the deformed mesh, the stresses and the yielding.
    """
    assert stage.fields
    values = stage.fields.values
    if "shear_band" in values:
        yield ContourPlot("mechanism", "shear_band", "mechanism")
    if stage.type in LIMIT_STAGE_TYPES:
        return  # the other fields of a search for failure are those of the stage before
    is_earthquake = stage.type in ("shear", "dynamic")
    if is_earthquake:
        yield ContourPlot("sway", "ux", "deformed")
        yield ContourPlot("shear-stress", "sxy")
        if "peak_strain" in values:
            yield ContourPlot("peak-strain", "peak_strain")
    elif stage.type == "seepage":
        yield ContourPlot("pore-pressure", "p")
    else:
        if values["displacement"].any():
            yield ContourPlot("settlement", "settlement", "vectors")
            if is_last_built:
                yield ContourPlot("deformed-mesh", "displacement", "deformed")
        if is_last_built:
            yield ContourPlot("vertical-stress", "syy", "crosses")
    if np.abs(values["p_excess"]).max() > _LEAST_EXCESS_PRESSURE:
        yield ContourPlot("excess-pressure", "p_excess")
    has_yielded = "plastic_strain" in values and values["plastic_strain"].max() > _LEAST_PLASTIC_STRAIN
    if has_yielded and (is_last_built or is_earthquake):
        yield ContourPlot("plastic-strain", "plastic_strain")
    if is_last_built and stage.type == "static":
        if "overstress" in values:
            yield ContourPlot("overstress", "overstress")
        elif "point_safety" in values:
            yield ContourPlot("point-safety", "point_safety")


def _title(stage: StageResult, plot: ContourPlot) -> str:
    """Return a contour plot's title: the stage and the field, with the factor of a safety or collapse stage."""
    subject = "failure mechanism" if plot.overlay == "mechanism" else QUANTITIES[plot.quantity].words
    title = stage_title(subject, stage.name)
    if "share" in stage.summary:  # only a stage that failed records the share of its load that it carried
        return f"{title}, which FAILED (last state in equilibrium)"
    factor = stage.factor_of_safety or stage.summary.get("load_factor")
    if stage.type in LIMIT_STAGE_TYPES and factor:
        factor_name = "factor of safety" if stage.factor_of_safety else "load factor"
        return f"{title}: {factor_name} {factor:.3f} (flow rule: {stage.summary['flow_rule']})"
    return title


def _caption(stage: StageResult, plot: ContourPlot, field_label: str, has_circles: bool) -> str:
    """Return the sentences that say what a contour plot shows."""
    sentences = [f'{field_label[0].upper()}{field_label[1:]}, in the stage "{stage.name}".']
    if plot.quantity in _FIELD_CAPTIONS:
        sentences.append(_FIELD_CAPTIONS[plot.quantity])
    if plot.overlay:
        sentences.append(_OVERLAY_CAPTIONS[plot.overlay])
    if plot.overlay == "mechanism" and has_circles:
        sentences.append("The blue arcs are the critical slip circles of the methods of slices.")
    return " ".join(sentences)


def _with_room_to_deform(window: Window) -> Window:
    """Return the window, enlarged at its sides and top to hold an exaggerated displacement."""
    left, right, bottom, top = window
    margin = _DEFORMED_MARGIN * (top - bottom)
    return left - margin, right + margin, bottom, top + margin


def prepare_figure(
    case: Case, stage: StageResult, plot: ContourPlot, window: Window, circles: dict[str, SlipCircle]
) -> tuple[FieldFigure, str]:
    """Return one contour plot, ready to be drawn, and its caption.

    `case` holds only the parts (walls, tunnels and so on) that are in place in the stage. `circles` are the critical
    slip circles, by the name of their method of slices; they are drawn over a failure mechanism.
    """
    fields = stage.fields
    assert fields
    quantity, unit_factor = QUANTITIES[plot.quantity].in_display_units()
    values = unit_factor * scalars(fields.values)[plot.quantity]
    points = fields.points
    title = _title(stage, plot)
    if plot.overlay == "mechanism":
        window = window_with_mechanism(window, fields)
    scale = colour_scale(quantity, values, points, window)
    outlines = material_outlines(fields)
    if plot.overlay == "deformed":
        movement = total_movement(fields.values)
        magnification = exaggeration(movement, window[3] - window[2])
        points = points + magnification * movement
        title += f" (deformation drawn {magnification:g} times as large)" if magnification > 1 else " (true scale)"
        window = _with_room_to_deform(window)
        undeformed = Polylines(outlines.points, "#808080", 0.6, "--")
        lines = [undeformed, mesh_lines(fields, points), material_outlines(fields, points)]
    else:
        lines = [outlines]
        if plot.overlay == "vectors":
            lines.append(displacement_arrows(fields, "displacement", window))
        elif plot.overlay == "crosses":
            lines += stress_crosses(fields, window)
        elif plot.overlay == "mechanism":
            lines += [displacement_arrows(fields, "mechanism", window), *slip_circle_lines(circles)]
        # The picture of the section has the structures' legend.
        lines += [structure._replace(label="") for structure in structure_lines(case, stage)]
    pixels = round(DPI * max(section_inches(window)))
    shot = FieldImage(points, linear_triangles(fields), values, scale.limits, scale.colours, window, pixels)
    figure = FieldFigure(shot, title, horizontal_axis_name(case), quantity.label, lines)
    return figure, _caption(stage, plot, quantity.label, bool(circles))


def prepare_animation(stage: StageResult, window: Window) -> tuple[FieldAnimation, str]:
    """Return the animation of a dynamic stage, ready to be drawn, and its caption.

    Each frame shows the deformed ground, coloured by its horizontal displacement in mm.
    """
    assert stage.fields
    movement = stage.frames["displacement"]  # (frames, nodes, 2), in m
    magnification = exaggeration(movement, window[3] - window[2])
    quantity, unit_factor = QUANTITIES["ux"].in_display_units()
    peak = unit_factor * float(np.abs(movement[..., 0]).max())
    # All frames share one colour scale, from -peak to peak. Its two values stand at the centre of a dummy window.
    scale = colour_scale(quantity, np.array([-peak, peak]), np.zeros((2, 2)), (-1, 1, -1, 1))
    window = _with_room_to_deform(window)
    triangles = linear_triangles(stage.fields)
    shots = []
    for frame in movement:
        points = stage.fields.points + magnification * frame
        sideways = unit_factor * frame[:, 0]
        shots.append(FieldImage(points, triangles, sideways, scale.limits, scale.colours, window, _ANIMATION_PIXELS))
    low, high = scale.limits
    note = f"deformation x {magnification:g}    horizontal displacement: {low:.3g} mm (blue) to {high:.3g} mm (red)"
    caption = f'Displacement relative to the input motion, during the strong shaking of the stage "{stage.name}".'
    return FieldAnimation(shots, stage.frames["time"], note), caption
