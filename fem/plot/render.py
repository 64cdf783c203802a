"""Colouring a mesh by the values of a field, with PyVista.

Call `render` only in a child process: VTK, on which PyVista is built, crashes the whole process if OpenGL is missing.
"""

from functools import cache
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from fem.arrays import Floats, Ints

if TYPE_CHECKING:
    from pyvista import Plotter

NO_OPENGL = (
    "PyVista could not draw the contour plots, most likely because OpenGL is missing. The numbers are saved. On Debian "
    "or Ubuntu, run: apt-get install libosmesa6 libegl1 libgl1; then make the pictures with `stratafem report` on the "
    "results folder."
)
_CAMERA_DISTANCE = 1000  # any distance gives the same image, because the projection is parallel


class FieldImage(NamedTuple):
    """The input of one image: a field on a mesh, its colours, and the rectangle to show."""

    points: Floats  # (nodes, 2): x and y in m
    triangles: Ints  # (triangles, 3): node numbers
    values: Floats  # of the field at each node; NaN is drawn grey
    limits: tuple[float, float]  # the values at the two ends of the colour scale
    colours: list[str]  # of the equal bands between those limits
    window: tuple[float, float, float, float]  # left, right, bottom and top, in m
    pixels: int  # along the longer side of the image


@cache
def _plotter() -> "Plotter":
    """Return the one off-screen plotter of this process. It is reused, because opening one is slow."""
    import pyvista

    plotter = pyvista.Plotter(off_screen=True, lighting="none")
    plotter.disable_anti_aliasing()
    plotter.enable_parallel_projection()
    plotter.set_background("white")
    plotter.window_size = [8, 8]
    plotter.show(auto_close=False)
    return plotter


def render(shot: FieldImage) -> Floats:
    """Return the coloured field as an RGB image, (rows, columns, 3), whose edges are exactly those of the window."""
    import pyvista
    from matplotlib.colors import ListedColormap

    plotter = _plotter()
    left, right, bottom, top = shot.window
    width = right - left
    height = top - bottom
    pixels_per_metre = shot.pixels / max(width, height)
    image_size = [max(round(pixels_per_metre * width), 2), max(round(pixels_per_metre * height), 2)]
    # The mesh is put in pixels from the window's centre, at z = 0. Each axis is stretched to a whole number of pixels.
    centred = np.pad(shot.points - [(left + right) / 2, (bottom + top) / 2], ((0, 0), (0, 1)))
    centred[:, :2] *= np.array(image_size) / [width, height]
    plotter.add_mesh(
        pyvista.PolyData.from_regular_faces(centred, shot.triangles),
        scalars=shot.values,
        name="field",  # so that it replaces the mesh of the previous image
        clim=shot.limits,
        cmap=ListedColormap(shot.colours),
        n_colors=len(shot.colours),
        nan_color="lightgrey",
        lighting=False,
        show_scalar_bar=False,
        render=False,
        reset_camera=False,
    )
    plotter.window_size = image_size
    plotter.camera_position = [(0, 0, _CAMERA_DISTANCE), (0, 0, 0), (0, 1, 0)]
    plotter.camera.parallel_scale = image_size[1] / 2
    plotter.camera.clipping_range = (1, 2 * _CAMERA_DISTANCE)
    plotter.render()
    return plotter.screenshot(return_img=True)
