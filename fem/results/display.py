"""A stage's field in a PyVista plotter."""

import os
import sys
import warnings
from typing import TYPE_CHECKING

import numpy as np

from fem.errors import InputError, nearest
from fem.results.fields import Fields
from fem.results.quantities import DIVERGING, QUANTITIES, exaggeration, scalars, total_movement

if TYPE_CHECKING:
    from pyvista import Plotter


def has_display() -> bool:
    return sys.platform != "linux" or bool(os.environ.get("DISPLAY") or os.environ.get("WAYLAND_DISPLAY"))


def draw(plotter: "Plotter", fields: Fields, name: str, deformed: float, mesh: bool, **options: object) -> None:
    """It takes the place of any field that was drawn before."""
    import pyvista

    found = scalars(fields.values)
    if name not in found:
        raise InputError(f'this stage has no field "{name}". {nearest(name, found)}')
    quantity, grid = QUANTITIES[name], fields.to_pyvista()
    grid.point_data[quantity.label] = found[name]
    if deformed:
        movement, height = np.pad(total_movement(fields.values), ((0, 0), (0, 1))), float(np.ptp(fields.points[:, 1]))
        grid.points = grid.points + (exaggeration(movement, height) if deformed is True else deformed) * movement
    peak = float(np.abs(found[name]).max()) or 1.0
    limits = (-peak, peak) if quantity.colours == DIVERGING else quantity.limits
    for title in list(plotter.scalar_bars.keys()):
        plotter.remove_scalar_bar(title)
    style = {"cmap": quantity.colours, "clim": limits, "lighting": False, "reset_camera": False} | options
    plotter.add_mesh(grid, scalars=quantity.label, name="field", **style)
    sides = grid.points[fields.sides(every=mesh)[:, [0, 1, 1, 2]].ravel()]
    plotter.add_mesh(pyvista.line_segments_from_points(sides), color="black", name="lines", reset_camera=False)


def face_on(plotter: "Plotter") -> None:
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
    import pyvista
    import scooby  # PyVista's own test for a notebook

    notebook = scooby.in_ipykernel()
    hidden = off_screen or screenshot is not None or pyvista.OFF_SCREEN
    plotter = pyvista.Plotter(off_screen=hidden or notebook or not has_display(), title="stratafem")
    draw(plotter, fields, name, deformed, mesh, **options)
    face_on(plotter)
    if screenshot is not None:
        plotter.screenshot(os.fspath(screenshot))
    elif show and not hidden:
        if notebook or has_display():
            plotter.show()
        else:
            warnings.warn('there is no display. Give screenshot="field.png" to save the picture.', stacklevel=3)
    return plotter
