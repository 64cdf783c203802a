"""Two pictures of the whole cross-section: the model as it is built, and the flow net of a seepage stage.

Coordinates are in m. `Fields` holds a stage's mesh, which has only the elements that are in place in that stage.
"""

from collections.abc import Iterator, Sequence

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection
from matplotlib.patches import Patch
from matplotlib.tri import Triangulation

from fem.arrays import Bools, Floats
from fem.case import Case
from fem.model.column import column
from fem.plot.canvas import (
    SECTION_WIDTH,
    LegendEntries,
    Picture,
    Polylines,
    Window,
    add_legend,
    escaped,
    join_lines,
    legend_height,
    new_section_figure,
    stage_title,
    to_png,
)
from fem.plot.marks import (
    drift_lines,
    horizontal_axis_name,
    linear_triangles,
    material_outlines,
    mesh_lines,
    structure_lines,
    water_level_lines,
)
from fem.plot.windows import bounding_window, distinct_meshes, elements_missing_from
from fem.results import Fields, StageResult

_MOST_ELEMENTS = 60_000  # the lines of a larger mesh would be solid ink, so they are left out
_MOST_DRAINS = 60  # that are drawn in one field of drains
_LOAD_TICKS_ACROSS, _FEWEST_LOAD_TICKS, _MOST_LOAD_TICKS = 90, 3, 60  # across the whole picture; then for one load
# These are shares of the picture's height.
_LOAD_HEIGHT = 0.07  # of the greatest surface pressure
_ARROW_LENGTH = 0.09  # of a line load
_MOST_HEADROOM, _TOP_MARGIN = 0.5, 0.06  # above the ground, for buildings, loads and water
_SOIL_COLOURS = np.array([11, 5, 6, 2, 4, 0, 7, 8, 3, 9, 10, 1])  # places in Matplotlib's Set3, the earthy ones first
_NODES_ROUND_ELEMENT = [0, 3, 1, 4, 2, 5]
_HEAD_DROPS, _FLOW_CHANNELS = 12, 8  # of a flow net
_LEAST_PRESSURE, _LEAST_HEAD_RANGE = 1e-6, 1e-6  # kPa and m: below these, the soil is dry or the water is still


def _surface_level(fields: Fields, x: Floats) -> Floats:
    """Return the elevation of the ground's surface at each x; minus infinity where there is no ground."""
    return np.array([column(fields.mesh, at).top[:1].max(initial=-np.inf) for at in x])


def _drain_lines(case: Case, natural: Fields) -> Iterator[Floats]:
    """Yield a vertical line for each drain, from its bottom to the natural surface. A dense field is thinned out."""
    left, right, _, _ = bounding_window(natural.points)
    for drains in case.drains:
        spacing = max(drains.spacing, np.ptp(drains.x) / _MOST_DRAINS)
        xs = np.arange(max(drains.x[0], left), min(drains.x[1], right), spacing)
        for x, top in zip(xs, _surface_level(natural, xs), strict=True):
            yield np.array([(x, drains.bottom), (x, top)])


def _surface_load_lines(case: Case, natural: Fields, final: Fields, window: Window) -> Iterator[Floats]:
    """Yield the diagram of each pressure on the final surface: its outline, and then its vertical ticks."""
    left, right, _, _ = bounding_window(natural.points)
    window_width = window[1] - window[0]
    window_height = window[3] - window[2]
    loads = [load for load in case.loads if load.boundary == "top"]
    peak = max((abs(pressure) for load in loads for pressure in load.profile[1]), default=0) or 1
    for load in loads:
        load_xs, pressures = load.profile  # no x means that the load covers the whole surface
        start, end = np.clip((load_xs[0], load_xs[-1]) if load_xs else (left, right), left, right)
        ticks = np.clip(_LOAD_TICKS_ACROSS * abs(end - start) / window_width, _FEWEST_LOAD_TICKS, _MOST_LOAD_TICKS)
        xs = np.linspace(start, end, int(ticks))
        heights = np.interp(xs, load_xs or [0], np.abs(pressures)) / peak * _LOAD_HEIGHT * window_height
        feet = np.column_stack([xs, _surface_level(final, xs)])
        tops = feet + np.outer(heights, [0, 1])
        yield tops
        yield from np.stack([feet, tops], axis=1)


def _line_load_arrows(case: Case, window: Window) -> Iterator[Floats]:
    """Yield an arrow for each line load, with its tip at the loaded point."""
    # Points are complex numbers x + iy here. These are measured back from the tip: tail, tip, barb, tip, barb.
    unit_arrow = np.array([1, 0, 0.3 + 0.12j, 0, 0.3 - 0.12j])
    for load in case.line_loads:
        direction = complex(load.fx, load.fy) / np.hypot(load.fx, load.fy)
        shaft = direction * _ARROW_LENGTH * (window[3] - window[2])
        path = complex(*load.at) - shaft * unit_arrow
        yield np.column_stack([path.real, path.imag])


def _building_outlines(case: Case, natural: Fields) -> Iterator[Floats]:
    """Yield a rectangle for each building, from its foundation to its roof."""
    left, right, _, _ = bounding_window(natural.points)
    for building in case.buildings:
        foundation = _surface_level(natural, np.clip(building.x, left, right)).min() - building.depth
        roof = foundation + building.height
        start, end = building.x
        yield np.array([(start, foundation), (end, foundation), (end, roof), (start, roof), (start, foundation)])


def _drains_loads_and_buildings(case: Case, natural: Fields, final: Fields, window: Window) -> list[Polylines]:
    """Return the lines of the drains, the loads and the buildings, each kind with its legend label."""
    loads = [*_surface_load_lines(case, natural, final, window), *_line_load_arrows(case, window)]
    kinds = (
        (list(_drain_lines(case, natural)), "#17becf", 0.6, "drains"),
        (loads, "#d62728", 0.9, "loads"),
        (list(_building_outlines(case, natural)), "#8c3b2b", 1.4, "buildings"),
    )
    return [Polylines(join_lines(lines), colour, width, "-", label) for lines, colour, width, label in kinds if lines]


def _with_headroom(window: Window, final: Fields, lines: list[Polylines]) -> Window:
    """Return the window, raised to hold the lines above the ground. A window deep in the ground is not changed."""
    left, right, bottom, top = window
    if top < final.points[:, 1].max():
        return window
    height = top - bottom
    highest = np.nanmax([top, *(np.nanmax(group.points[:, 1]) for group in lines)])
    return left, right, bottom, min(highest, top + _MOST_HEADROOM * height) + _TOP_MARGIN * height


def _fill_elements(ax: Axes, fields: Fields, material_colours: Floats, elements: Bools | slice) -> None:
    """Fill the chosen elements, each with its material's colour. `material_colours` is (materials, 4), as RGBA."""
    polygons = fields.points[fields.cells[elements][:, _NODES_ROUND_ELEMENT]]
    colours = material_colours[fields.material[elements]]
    patches = PolyCollection(list(polygons), facecolors=colours, linewidths=0, antialiased=False)
    ax.add_collection(patches, autolim=False)


def section_picture(case: Case, meshes: Sequence[Fields], last_stage: StageResult | None, window: Window) -> Picture:
    """Return the picture of the model at the end of construction, with its soils, mesh, structures, water and loads.

    `meshes` are those of the stages, in order. Ground that some of them have, but the last has not, is drawn pale.
    `last_stage` gives the linings; without it, the tunnels' outlines are drawn.
    """
    natural, final = meshes[0], meshes[-1]
    left, right, bottom, _ = bounding_window(natural.points)
    above_ground = [*water_level_lines(case, left, right), *_drains_loads_and_buildings(case, natural, final, window)]
    lines = [material_outlines(final), *drift_lines(case), *structure_lines(case, last_stage), *above_ground]
    if len(final.cells) < _MOST_ELEMENTS:
        lines.insert(0, mesh_lines(final)._replace(colour="#8a8a8a"))

    colours = colormaps["Set3"](_SOIL_COLOURS[np.arange(len(case.materials)) % len(_SOIL_COLOURS)])
    used_materials = np.unique(np.concatenate([fields.material for fields in meshes]))
    soil_entries: LegendEntries = {}
    for index, name in enumerate(case.materials):
        if index in used_materials:
            # The space keeps a soil called "drains", say, apart from the lines that have that label.
            soil_entries[f"{name} "] = Patch(facecolor=colours[index], edgecolor="0.3")

    x_name = horizontal_axis_name(case)
    title = (
        f"Cross-section and mesh: {len(final.cells)} elements, from {x_name} = {left:.4g} to {right:.4g} m, "
        f"down to y = {bottom:.4g} m"
    )
    footer = legend_height([*soil_entries, *(group.label for group in lines if group.label)], SECTION_WIDTH)
    window = _with_headroom(window, final, above_ground)
    figure, ax, line_entries = new_section_figure(title, x_name, window, lines, footer)
    pale_colours = 0.78 + 0.22 * colours
    has_excavation = False
    for fields in distinct_meshes(meshes):
        removed = elements_missing_from(final, fields)
        _fill_elements(ax, fields, pale_colours, removed)
        has_excavation |= bool(removed.any())
    _fill_elements(ax, final, colours, slice(None))
    for probe in case.probes:
        ax.plot(*probe.at, "o", color="black", markersize=3.5, zorder=5)
        ax.annotate(escaped(probe.name), probe.at, xytext=(4, 4), textcoords="offset points", fontsize=8, zorder=5)
    add_legend(figure, soil_entries | line_entries)

    caption = "The cross-section at the end of construction."
    if has_excavation:
        caption += " Excavated ground is pale."
    if case.probes:
        caption += " The dots are the probes, at which results are reported."
    return Picture(None, "section.png", caption, to_png(figure))


def _draw_flow_net(ax: Axes, fields: Fields, is_wet: Bools) -> None:
    """Shade the saturated soil, and draw its equipotentials in red and its flow lines in blue."""
    triangles = linear_triangles(fields)
    whole_mesh = Triangulation(*fields.points.T, triangles)
    ax.tricontourf(whole_mesh, fields.values["p"], [_LEAST_PRESSURE, np.inf], colors=["#e3f0fa"])
    head = fields.values["head"]
    stream_function = fields.values["stream"]
    if np.ptp(head[is_wet]) > _LEAST_HEAD_RANGE:
        saturated = Triangulation(*fields.points.T, triangles, mask=~is_wet[triangles].any(axis=1))
        head_levels = np.linspace(head[is_wet].min(), head[is_wet].max(), _HEAD_DROPS + 1)[1:-1]
        equipotentials = ax.tricontour(saturated, head, head_levels, colors="tab:red", linewidths=0.7)
        ax.clabel(equipotentials, fmt="%.3g", fontsize=7)
        flows = stream_function[is_wet]
        flow_levels = np.linspace(flows.min(), flows.max(), _FLOW_CHANNELS + 1)[1:-1]
        ax.tricontour(saturated, stream_function, flow_levels, colors="tab:blue", linewidths=0.9)


def flow_net_picture(case: Case, stage: StageResult) -> Picture:
    """Return the flow net of a seepage stage. `case` holds only the structures that are in place in that stage."""
    fields = stage.fields
    assert fields
    unit = "m3/s per m" if case.geometry == "plane-strain" else "m3/s"
    title = f"{stage_title('Flow net', stage.name)}: discharge {stage.summary['discharge']:.3g} {unit}"
    lines = [material_outlines(fields), *structure_lines(case, stage)]
    figure, ax, _ = new_section_figure(title, horizontal_axis_name(case), bounding_window(fields.points), lines)
    is_wet = fields.values["p"] > 0
    if is_wet.any():
        _draw_flow_net(ax, fields, is_wet)
    caption = (
        f'The flow net in the stage "{stage.name}". Red lines are equipotentials, labelled with the total head in m. '
        "Blue lines are flow lines, with equal flow between each pair. Saturated soil is shaded."
    )
    return Picture(stage, "flow-net.png", caption, to_png(figure))
