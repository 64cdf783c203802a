"""The surface and the layers of the natural ground, as they are typed or as borehole logs give them."""

import numpy as np

from fem.case.case import Case
from fem.case.ground import Layer
from fem.case.sources import read_case_boreholes
from fem.case.table import Polyline
from fem.errors import InputError, spelling_hint


def surface_and_layers(case: Case) -> tuple[Polyline | None, tuple[Layer, ...]]:
    """Return the ground surface, and the layers from the top down. A case with a mesh file has neither."""
    if case.ground.boreholes:
        return _from_boreholes(case)
    return case.ground.surface, case.ground.layers


def ground_layers(case: Case) -> tuple[Layer, ...]:
    """Return the layers of the natural ground from the top down, whether typed or read from boreholes."""
    _, layers = surface_and_layers(case)
    return layers


def _from_boreholes(case: Case) -> tuple[Polyline, tuple[Layer, ...]]:
    """Return the surface, and the layers that are found by joining the strata of neighbouring boreholes."""
    from fem.readers.strata import correlate

    holes = read_case_boreholes(case).holes
    surface = case.ground.surface
    if surface is None:
        if len(holes) < 2:
            raise InputError("one borehole does not set the model's width. Give the surface.", "ground.surface")
        if any(hole.elevation is None for hole in holes):
            raise InputError("the borehole table has no ground elevations. Give the surface.", "ground.surface")
        surface = tuple((hole.x or 0.0, hole.elevation or 0.0) for hole in holes)
    material_names = {name.casefold(): name for name in case.materials}
    layers = []
    for soil, bottom in correlate(holes, np.array(surface)):
        if soil.casefold() not in material_names:
            cure = f"{spelling_hint(soil, case.materials)} ground.soils can give each soil description a material."
            path = case.folder / (case.ground.boreholes or "")
            raise InputError(f'"{soil}" is not in [materials]. {cure}', "material", path)
        layers.append(Layer(material=material_names[soil.casefold()], bottom=bottom))
    return surface, tuple(layers)
