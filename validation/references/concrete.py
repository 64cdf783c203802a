"""The strength of a concrete section by Eurocode 2, with its rectangular block of stress."""

import numpy as np

_CRUSHING, _STEEL_MODULUS = 0.0035, 2e8  # the strain at which concrete fails; kPa


def resistance(
    depth: float,
    strength: float,
    neutral_axis: float,
    steel: float = 0.0,
    cover: float = 0.05,
    yielding: float = 4.35e5,
) -> tuple[float, float]:
    """Return the thrust and the moment on a metre of section, when one face crushes.

    `neutral_axis` is its depth below that face, and `steel` the area at each face in m2/m. Strengths are design values.
    """
    block = 0.8 * neutral_axis
    bars = np.array([cover, depth - cover])
    in_bars = steel * np.clip(_STEEL_MODULUS * _CRUSHING * (1 - bars / neutral_axis), -yielding, yielding)
    return float(strength * block + in_bars.sum()), float(
        strength * block * (depth - block) / 2 + in_bars @ (depth / 2 - bars)
    )
