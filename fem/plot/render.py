"""PyVista's part. It runs in a child process, since VTK crashes outright where there is no OpenGL."""

from functools import cache
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from fem.arrays import Floats, Ints

if TYPE_CHECKING:
    from pyvista import Plotter

NO_OPENGL = (
    "PyVista could not draw, most likely for want of OpenGL. The numbers are saved. On Debian or Ubuntu, run: "
    "apt-get install libosmesa6 libegl1 libgl1; then make the pictures with `stratafem report` on the results folder."
)


class Shot(NamedTuple):
    points: Floats
    triangles: Ints
    values: Floats
    limits: tuple[float, float]
    colours: list[str]  # of equal bands
    window: tuple[float, float, float, float]
    pixels: int  # along the longer side


@cache
def _plotter() -> "Plotter":
    import pyvista

    plotter = pyvista.Plotter(off_screen=True, lighting="none")
    plotter.disable_anti_aliasing()
    plotter.enable_parallel_projection()
    plotter.set_background("white")
    plotter.window_size = [8, 8]
    plotter.show(auto_close=False)
    return plotter


def render(shot: Shot) -> Floats:
    """An RGB image that fills the shot's window exactly."""
    import pyvista
    from matplotlib.colors import ListedColormap

    plotter, (left, right, bottom, top) = _plotter(), shot.window
    scale = shot.pixels / max(right - left, top - bottom)
    size = [max(round(scale * (right - left)), 2), max(round(scale * (top - bottom)), 2)]
    centred = np.pad(shot.points - [(left + right) / 2, (bottom + top) / 2], ((0, 0), (0, 1)))
    # Stretched to whole pixels, so that the image's edges are the window's.
    centred[:, :2] *= np.array(size) / [right - left, top - bottom]
    plotter.add_mesh(
        pyvista.PolyData.from_regular_faces(centred, shot.triangles),
        scalars=shot.values,
        name="field",
        clim=shot.limits,
        cmap=ListedColormap(shot.colours),
        n_colors=len(shot.colours),
        nan_color="lightgrey",
        lighting=False,
        show_scalar_bar=False,
        render=False,
        reset_camera=False,
    )
    plotter.window_size = size
    plotter.camera_position = [(0, 0, 1000), (0, 0, 0), (0, 1, 0)]
    plotter.camera.parallel_scale = size[1] / 2
    plotter.camera.clipping_range = (1, 2000)
    plotter.render()
    return plotter.screenshot(return_img=True)
