"""The keys of soil, rock and water: one class for each soil model, which `Material` chooses among."""

from fem.case.materials.base import Compaction, Material, Piezometric, Water, WaterRule
from fem.case.materials.clay import CamClay, SoftSoil
from fem.case.materials.hardening import HardeningSoil
from fem.case.materials.linear import Elastic, HoekBrownRock, MohrCoulomb, Residual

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
