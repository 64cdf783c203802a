"""The element sizes of the first mesh of a limit analysis. It is very coarse, since it will adapt."""

import math

from fem.case.section import Section
from fem.meshing.size_zones import UNIT_TRIANGLE_AREA
from fem.meshing.sizing import Sizing, sizing, tunnel_zones

_FAR_FIELD_ELEMENTS = 90
_COARSENING = 4.0  # times the sizes of the mesh for a static stage
_OUTLINE_COARSENING = 1.5  # less on a tunnel, since its arcs are taken as straight between the vertices
_GROWTH = 0.7  # m of element size for each metre from a zone


def bounds_sizing(section: Section) -> Sizing:
    """Return those sizes. The edges also follow bolts and anchors, since a stress field can carry them only there."""
    usual = sizing(section)
    refinement = section.case.mesh.refinement
    far = math.sqrt(section.meshed_area.area / (UNIT_TRIANGLE_AREA * _FAR_FIELD_ELEMENTS))
    zones = [zone._replace(size=zone.size * refinement * _COARSENING) for zone in usual.zones]
    zones += [zone._replace(size=zone.size * _OUTLINE_COARSENING) for zone in tunnel_zones(section)]
    zones = [zone._replace(growth=_GROWTH) for zone in zones if zone.size < far]
    return Sizing(far, zones, usual.required_vertices, follows_bars=True)
