"""The tables of soil, rock and water.

There is one class for each soil model, and `Material` chooses among them by its key `model`. These classes hold the
parameters, and the simple relations that follow from them. The stress-strain laws themselves are in `fem.materials`.
"""

from fem.case.materials.base import Material
from fem.case.materials.clay import CamClay, SoftSoil
from fem.case.materials.compaction import Compaction
from fem.case.materials.hardening import HardeningSoil
from fem.case.materials.linear import Elastic, HoekBrownRock, MohrCoulomb, Residual
from fem.case.materials.water import Piezometric, Water, WaterRule

__all__ = [
    "CamClay",
    "Compaction",
    "Elastic",
    "HardeningSoil",
    "HoekBrownRock",
    "Material",
    "MohrCoulomb",
    "Piezometric",
    "Residual",
    "SoftSoil",
    "Water",
    "WaterRule",
]
