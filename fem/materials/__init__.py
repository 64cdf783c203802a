"""Constitutive laws: the stress that follows a strain increment, in soil, rock, structures and contacts.

`fem.materials.law` defines the interface that every law implements. The equations are set out in
docs/theory/soils.md and docs/theory/elements.md.
"""

from fem.materials.cam_clay import CamClayLaw
from fem.materials.elastic import ElasticLaw
from fem.materials.hardening_soil import HardeningSoilLaw
from fem.materials.hoek_brown import HoekBrownLaw
from fem.materials.law import SoilLaw
from fem.materials.mohr_coulomb import MohrCoulombLaw
from fem.materials.soft_soil import SoftSoilLaw

# The law for each value that a material's `model` key can take in a case file.
SOILS: dict[str, type[SoilLaw]] = {
    "elastic": ElasticLaw,
    "mohr-coulomb": MohrCoulombLaw,
    "cam-clay": CamClayLaw,
    "soft-soil": SoftSoilLaw,
    "hardening-soil": HardeningSoilLaw,
    "hoek-brown": HoekBrownLaw,
}
