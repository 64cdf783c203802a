"""Two fields that show how near the stress at each point is to the strength of the material.

Both are worked out from the stress alone, so they can pass their limit of 1 in an elastic material that has a strength.
Stresses are effective, in kPa, and positive in compression.
"""

import numpy as np

from fem.arrays import Floats, Ints
from fem.case import Material
from fem.model.model import Model

GREATEST_POINT_SAFETY = 10.0  # a cap, since the ratio is infinite where there is no shear stress
_LEAST_SHEAR = 1e-12  # kPa: the least divisor


def strength_maps(model: Model, material: Ints, points: Floats, stress: Floats) -> dict[str, Floats]:
    """Return the fields "point_safety" and "overstress", each only if some material has the strengths that it needs.

    Each of the n `points` (n, 2) has an index of its `material`, and a row (sxx, syy, szz, sxy) of `stress`. A field is
    NaN in the materials that lack its strengths.
    """
    sxx, syy, szz, sxy = stress.T
    centre = (sxx + syy) / 2  # of Mohr's circle, in the plane of the section
    radius = np.hypot((sxx - syy) / 2, sxy)
    maps = {}
    if any(soil.cohesion is not None for soil in model.materials):
        maps["point_safety"] = _point_safety(model, material, points[:, 1], centre, radius)
    if any(soil.tensile_strength for soil in model.materials):
        s1 = np.maximum(centre + radius, szz)
        s3 = np.minimum(centre - radius, szz)
        maps["overstress"] = _overstress(model, material, s1, s3)
    return maps


def _point_safety(model: Model, material: Ints, y: Floats, centre: Floats, radius: Floats) -> Floats:
    """Return the least ratio of Mohr-Coulomb strength to shear stress, over all planes through each point.

        K0 = sqrt((c + s1 tan(phi)) (c + s3 tan(phi))) / ((s1 - s3) / 2)

    s1 and s3 are the principal stresses in the plane. The railway manual writes this as 2 sqrt(A (A - f)). It is not
    the coefficient of earth pressure at rest, which has the same symbol.
    """

    def strength_parameters(soil: Material) -> tuple[float, ...]:
        cohesion = np.nan if soil.cohesion is None else soil.cohesion
        return cohesion, soil.cohesion_gradient, soil.datum or 0, soil.friction or 0

    cohesion_at_datum, cohesion_gradient, datum, friction = model.per_element(material, strength_parameters).T
    c = cohesion_at_datum + cohesion_gradient * np.maximum(datum - y, 0)
    tan_phi = np.tan(np.radians(friction))
    strength_at_s1 = np.maximum((centre + radius) * tan_phi + c, 0)
    strength_at_s3 = np.maximum((centre - radius) * tan_phi + c, 0)
    safety = np.sqrt(strength_at_s1 * strength_at_s3) / np.maximum(radius, _LEAST_SHEAR)
    return np.minimum(safety, GREATEST_POINT_SAFETY)


def _overstress(model: Model, material: Ints, s1: Floats, s3: Floats) -> Floats:
    """Return the equivalent stress of the curved rock criterion, divided by the uniaxial compressive strength Rc.

    With the tensile strength Rt, psi = Rt / Rc, and the principal stresses s1 and s3,

        overstress = (sqrt(m^2 + 4 psi (s1 - s3)^2) - m) / (2 Rt),   m = (1 - psi) (s1 + s3).

    It is 1 at failure in uniaxial compression, and at failure in uniaxial tension.
    """
    Rc, Rt = model.per_element(
        material, lambda soil: (soil.compressive_strength or np.nan, soil.tensile_strength or np.nan)
    ).T
    psi = Rt / Rc
    m = (1 - psi) * (s1 + s3)
    return (np.sqrt(m**2 + 4 * psi * (s1 - s3) ** 2) - m) / (2 * Rt)
