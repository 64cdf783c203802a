"""Drawing one field of a stage with PyVista, for `StageResult.plot` and for the window of `stratafem view`.

PyVista is slow to import, so each function imports it only when called.
"""

import os
import sys
import warnings
from typing import TYPE_CHECKING

import numpy as np

from fem.errors import InputError, spelling_hint
from fem.results.fields import Fields
from fem.results.quantities import DIVERGING, QUANTITIES, exaggeration, scalars, total_movement

if TYPE_CHECKING:
    from pyvista import Plotter

_TWO_SEGMENTS = [0, 1, 1, 2]  # an element's side is drawn from its start to its middle node, and on to its end


def has_display() -> bool:
    """Return whether a window can be opened. On Linux, that needs an X11 or a Wayland display."""
    return sys.platform != "linux" or bool(os.environ.get("DISPLAY") or os.environ.get("WAYLAND_DISPLAY"))


def draw(plotter: "Plotter", fields: Fields, name: str, deformed: float, mesh: bool, **options: object) -> None:
    """Draw the scalar field `name` in a plotter, in place of any field that was drawn there before.

    `deformed` is the factor on the displacements, or True for a factor that makes them visible, or False for the
    undeformed ground. `mesh` draws every element's sides, and not only the outlines of the materials. The `options` go
    to PyVista's `add_mesh`.
    """
    import pyvista

    available = scalars(fields.values)
    if name not in available:
        raise InputError(f'this stage has no field "{name}". {spelling_hint(name, available)}')
    quantity = QUANTITIES[name]
    values = available[name]
    grid = fields.to_pyvista()
    grid.point_data[quantity.label] = values
    if deformed:
        movement = np.pad(total_movement(fields.values), ((0, 0), (0, 1)))  # PyVista's points have a z
        model_height = float(np.ptp(fields.points[:, 1]))
        factor = exaggeration(movement, model_height) if deformed is True else deformed
        grid.points = grid.points + factor * movement
    colour_limits = quantity.limits
    if quantity.colours == DIVERGING:  # equal limits put white at zero
        peak = float(np.abs(values).max()) or 1.0
        colour_limits = (-peak, peak)
    for title in list(plotter.scalar_bars.keys()):
        plotter.remove_scalar_bar(title)
    style = {"cmap": quantity.colours, "clim": colour_limits, "lighting": False, "reset_camera": False} | options
    plotter.add_mesh(grid, scalars=quantity.label, name="field", **style)
    segment_ends = grid.points[fields.sides(every=mesh)[:, _TWO_SEGMENTS].ravel()]
    plotter.add_mesh(pyvista.line_segments_from_points(segment_ends), color="black", name="lines", reset_camera=False)


def set_section_view(plotter: "Plotter") -> None:
    """Point the camera straight at the section, without perspective, and make the mouse pan instead of rotate."""
    plotter.enable_parallel_projection()
    plotter.view_xy()
    if plotter.iren is not None:
        plotter.enable_2d_style()


def plot(
    fields: Fields,
    name: str,
    deformed: float,
    mesh: bool,
    screenshot: str | os.PathLike[str] | None,
    off_screen: bool,
    show: bool,
    options: dict[str, object],
) -> "Plotter":
    """Draw the field `name` in a new plotter, and show or save the picture. `StageResult.plot` gives the arguments."""
    import pyvista
    import scooby  # the package with which PyVista itself detects a notebook

    in_notebook = scooby.in_ipykernel()
    hidden = off_screen or screenshot is not None or pyvista.OFF_SCREEN
    plotter = pyvista.Plotter(off_screen=hidden or in_notebook or not has_display(), title="stratafem")
    draw(plotter, fields, name, deformed, mesh, **options)
    set_section_view(plotter)
    if screenshot is not None:
        plotter.screenshot(os.fspath(screenshot))
    elif show and not hidden:
        if in_notebook or has_display():
            plotter.show()
        else:
            warnings.warn('there is no display. Give screenshot="field.png" to save the picture.', stacklevel=3)
    return plotter
