"""Stress updates."""

from collections.abc import Callable

from fem.arrays import Floats
from fem.case import Material
from fem.materials.cam_clay import CamClay
from fem.materials.elastic import Elastic
from fem.materials.law import Soil
from fem.materials.mohr_coulomb import MohrCoulomb

# Each builds a material's law for the points (n, 2) that it fills.
SOILS: dict[str, Callable[[Material, Floats], Soil]] = {
    "elastic": Elastic,
    "mohr-coulomb": MohrCoulomb.of,
    "cam-clay": CamClay,
}
