"""These are the loads on a railway embankment and two checks of its soil, from a railway subgrade design manual.

The track and the train are each a uniform strip of pressure on top of the fill.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from fem.arrays import Values

# The pressure in kPa and the width in m of the track's strip, by the rail and then by the sleepers.
_TRACKS = {
    "R75": {"timber": (16.1, 4.50), "concrete": (17.1, 4.50), "slab": (21.0, 4.20)},
    "R65": {"timber": (15.4, 4.35), "concrete": (16.4, 4.35), "slab": (21.0, 4.20)},
    "R50": {"timber": (14.8, 4.20), "concrete": (15.8, 4.20), "slab": (20.8, 4.20)},
}

# The wheel load in kN, the number of axles in the rigid wheelbase, and that wheelbase in m.
_LOCOMOTIVES = {
    "VL60": (115.0, 3, 4.6),
    "VL80": (115.0, 2, 3.0),
    "VL10": (115.0, 2, 3.0),
    "VL8": (115.0, 2, 3.2),
    "VL23": (115.0, 3, 4.4),
    "VL19": (97.5, 3, 4.0),
    "ChS4": (105.0, 3, 4.6),
    "ChS1": (106.25, 2, 3.33),
    "ChS3": (106.25, 2, 3.33),
    "TE3": (105.0, 3, 4.2),
}

_FIRST_WEIGHT_RATIO = 0.7  # a typical fill's unit weight over that of its grains, to start the iteration
_WEIGHT_TOLERANCE = 0.05  # kN/m3, as in the manual
_MAX_ITERATIONS = 100  # a few are enough for any real curves


class Locomotive(NamedTuple):
    """The loading of a locomotive's rigid wheelbase: the group of axles that share one frame.

    Attributes
    ----------
    wheel_load
        The load on one wheel, in kN.
    axles
        The number of axles in the rigid wheelbase.
    wheelbase
        The length of the rigid wheelbase, in m.
    """

    wheel_load: float
    axles: int
    wheelbase: float


class RequiredDensity(NamedTuple):
    """The state to which a fill must be compacted.

    Attributes
    ----------
    void_ratio
        The greatest void ratio that is allowed.
    dry_unit_weight
        The dry unit weight at that void ratio, in kN/m3.
    unit_weight
        The unit weight with the fill's water, in kN/m3.
    """

    void_ratio: float
    dry_unit_weight: float
    unit_weight: float


def track_load(rail: str, sleepers: str) -> tuple[float, float]:
    """Return the strip load that stands for the ballast, sleepers and rails of one track.

    Parameters
    ----------
    rail
        The rail section: "R50", "R65" or "R75".
    sleepers
        The kind of sleeper: "timber", "concrete" or "slab".

    Returns
    -------
    tuple of float
        The strip's pressure in kPa, and its width in m.

    Notes
    -----
    The values are from the railway manual's table.
    """
    return _TRACKS[rail][sleepers]


def locomotive(name: str) -> Locomotive:
    """Return the wheel load and the rigid wheelbase of a type of locomotive.

    Parameters
    ----------
    name
        The type: "VL60", "VL80", "VL10", "VL8", "VL23", "VL19", "ChS4", "ChS1", "ChS3" or "TE3".

    Returns
    -------
    Locomotive
        The first three arguments of `train_pressure`.

    Notes
    -----
    The values are from the railway manual's table.
    """
    if name not in _LOCOMOTIVES:
        raise ValueError(f'"{name}" is not a known locomotive; the locomotives are {", ".join(_LOCOMOTIVES)}')
    return Locomotive(*_LOCOMOTIVES[name])


def train_pressure(wheel_load: float, axles: int, wheelbase: float, sleeper_length: float) -> float:
    """Return the pressure of the strip load that stands for a train.

    Parameters
    ----------
    wheel_load
        The load P on one wheel, in kN.
    axles
        The number n of axles in the rigid wheelbase.
    wheelbase
        The length l of the rigid wheelbase, in m.
    sleeper_length
        The length b of a sleeper, which is the strip's width, in m.

    Returns
    -------
    float
        The pressure, in kPa. It is static, with no allowance for vibration.

    Notes
    -----
    The railway manual spreads the axle loads evenly over the rigid wheelbase:

        pressure = 2 P n / (l b)
    """
    return 2 * wheel_load * axles / (wheelbase * sleeper_length)


def required_density(
    loading: Callable[[float], float],
    unloading: Callable[[float], float],
    depth: float,
    track: float,
    train: float,
    grain_weight: float,
    water_content: float,
    ke: float = 1.1,
) -> RequiredDensity:
    """Return the density to which a fill must be compacted, so that traffic deforms it only elastically.

    Parameters
    ----------
    loading, unloading
        Functions el and eu that give the void ratio at a stress in kPa, on each branch of the fill's oedometer curve.
    depth
        The depth z below the top of the fill, in m.
    track, train
        The vertical stresses that the track and the train cause at that depth, in kPa.
    grain_weight
        The unit weight gamma_s of the grains, in kN/m3.
    water_content
        The fill's water content w, as a fraction.
    ke
        The factor for repeated loading: from 1.1 for sandy loam to 1.6 for clay loam.

    Returns
    -------
    RequiredDensity
        The void ratio e, and the unit weights that go with it.

    Notes
    -----
    The railway manual reads both branches at the permanent stress pa and at the total stress po:

        pa = track + gamma z,   po = pa + train
        e = el(pa) - ke (el(pa) - eu(pa)) + el(po) - eu(po)
        gamma = gamma_s (1 + w) / (1 + e)

    The unit weight gamma enters the stress, so the equations are repeated until it changes by at most 0.05 kN/m3.
    """
    assumed_weight = _FIRST_WEIGHT_RATIO * grain_weight
    for _ in range(_MAX_ITERATIONS):
        permanent_stress = track + assumed_weight * depth
        total_stress = permanent_stress + train
        permanent_gap = loading(permanent_stress) - unloading(permanent_stress)
        e = loading(permanent_stress) - ke * permanent_gap + loading(total_stress) - unloading(total_stress)
        dry_weight = grain_weight / (1 + e)
        unit_weight = dry_weight * (1 + water_content)
        if abs(unit_weight - assumed_weight) <= _WEIGHT_TOLERANCE:
            return RequiredDensity(float(e), float(dry_weight), float(unit_weight))
        assumed_weight = unit_weight
    raise ValueError("the iteration for the fill's unit weight does not converge; check the oedometer curves")


def point_safety(major: Values, minor: Values, cohesion: float, friction: float) -> Values:
    """Return the local factor of safety: the least ratio of strength to shear stress on any plane through a point.

    Parameters
    ----------
    major, minor
        The principal stresses s1 and s3, in kPa, positive in compression. They may be arrays, and s1 must exceed s3.
    cohesion
        The cohesion c, in kPa.
    friction
        The friction angle phi, in degrees.

    Returns
    -------
    float or array
        The factor. A value below 1 marks a point that may yield.

    Notes
    -----
    The railway manual calls this factor K0, which is not the coefficient of earth pressure at rest. It is exact for the
    given stress and a Mohr-Coulomb strength:

        A = (s1 tan(phi) + c) / (s1 - s3),   factor = 2 sqrt(A (A - tan(phi)))
    """
    tan_phi = np.tan(np.radians(friction))
    A = (major * tan_phi + cohesion) / (major - minor)
    return 2 * np.sqrt(np.maximum(A * (A - tan_phi), 0))
