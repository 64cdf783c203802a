"""The strength of a rectangular concrete section by Eurocode 2, with its rectangular stress block."""

import numpy as np

_CRUSHING_STRAIN = 0.0035
_STEEL_MODULUS = 2e8  # kPa
_BLOCK_DEPTH_RATIO = 0.8  # the depth of the stress block, over that of the neutral axis


def resistance(
    depth: float,
    strength: float,
    neutral_axis: float,
    steel: float = 0.0,
    cover: float = 0.05,
    yield_strength: float = 4.35e5,
) -> tuple[float, float]:
    """Return the thrust (kN/m, positive in compression) and the moment (kNm/m) at which one face crushes.

    `depth` is the section's thickness, and `neutral_axis` is measured from the crushing face. `steel` is the area at
    each face in m2/m, with its centre `cover` inside that face. Lengths are in m, and both strengths are design values
    in kPa. The moment is about the middle of the section.
    """
    block = _BLOCK_DEPTH_RATIO * neutral_axis
    bar_depths = np.array([cover, depth - cover])
    elastic_stresses = _STEEL_MODULUS * _CRUSHING_STRAIN * (1 - bar_depths / neutral_axis)
    bar_forces = steel * np.clip(elastic_stresses, -yield_strength, yield_strength)
    thrust = strength * block + bar_forces.sum()
    moment = strength * block * (depth - block) / 2 + bar_forces @ (depth / 2 - bar_depths)
    return float(thrust), float(moment)
