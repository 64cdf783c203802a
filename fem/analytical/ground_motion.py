"""These formulas estimate an earthquake's peak motion, and the shear strain that it causes in the free field.

The free field is the ground as it would move with no tunnel in it. PGA, PGV and PGD are the peak ground acceleration,
velocity and displacement at the surface. The module also makes simple artificial motions.
"""

from typing import NamedTuple

import numpy as np

from fem.arrays import Floats, Values

STANDARD_GRAVITY = 9.80665  # m/s2; turns an acceleration in g into one in m/s2

# The tables of Power and co-workers (1996). Their axes are the ground's class (rock, stiff soil, soft soil), the
# magnitude, and the distance from the source (0 to 20, 20 to 50, and 50 to 100 km).
_MAGNITUDES = (6.5, 7.5, 8.5)
_DISTANCE_LIMITS = (20, 50)  # km
_ROCK_WAVE_SPEED = 750  # m/s; the least for rock
_STIFF_SOIL_WAVE_SPEED = 200  # m/s; the least for stiff soil
_PGV_RATIOS = np.array(  # cm/s per g of PGA
    [
        [[66, 76, 86], [97, 109, 97], [127, 140, 152]],
        [[94, 102, 109], [140, 127, 155], [180, 188, 193]],
        [[140, 132, 142], [208, 165, 201], [269, 244, 251]],
    ]
)
_PGD_RATIOS = np.array(  # cm per g of PGA
    [
        [[18, 23, 30], [43, 56, 69], [81, 99, 119]],
        [[35, 41, 48], [89, 99, 112], [165, 178, 191]],
        [[71, 74, 76], [178, 178, 178], [330, 320, 305]],
    ]
)
# The motion at depth over that at the surface: down to each limit in m, and then below the last.
_DEPTH_LIMITS = (6, 15, 30)
_DEPTH_FACTORS = (1.0, 0.9, 0.8, 0.7)

_PEAKS_BY_INTENSITY = {7: (1.2, 0.10, 0.025), 8: (2.7, 0.32, 0.10), 9: (6.0, 1.0, 0.40)}  # m/s2, m/s and m


def _ratio_to_pga(table: Floats, magnitude: float, distance_km: float, wave_speed: float) -> float:
    """Read the table of PGV or of PGD, and return its value in m/s or m for each g of PGA."""
    if not (6.5 <= magnitude <= 8.5 and 0 <= distance_km <= 100):
        raise ValueError("the table of peak motions covers magnitudes 6.5 to 8.5, within 100 km of the source")
    if wave_speed >= _ROCK_WAVE_SPEED:
        ground_class = 0
    elif wave_speed >= _STIFF_SOIL_WAVE_SPEED:
        ground_class = 1
    else:
        ground_class = 2
    distance_class = np.searchsorted(_DISTANCE_LIMITS, distance_km)
    centimetres = np.interp(magnitude, _MAGNITUDES, table[ground_class, :, distance_class])
    return float(centimetres) / 100


def peak_velocity(pga_g: float, magnitude: float, distance_km: float, wave_speed: float) -> float:
    """Estimate the peak ground velocity from the peak ground acceleration.

    Parameters
    ----------
    pga_g
        The peak ground acceleration at the surface, in g.
    magnitude
        The earthquake's moment magnitude, from 6.5 to 8.5.
    distance_km
        The distance from the source, in km, up to 100.
    wave_speed
        The ground's shear-wave speed, in m/s. It sets the class: rock from 750, stiff soil from 200, or else soft soil.

    Returns
    -------
    float
        The peak velocity at the surface, in m/s.

    Notes
    -----
    The ratio PGV / PGA comes from the table of Power and co-workers (1996), as Hashash and co-workers (2001) give it.
    It is linear between the magnitudes 6.5, 7.5 and 8.5, and changes in steps at 20 and 50 km.
    """
    return pga_g * _ratio_to_pga(_PGV_RATIOS, magnitude, distance_km, wave_speed)


def peak_displacement(pga_g: float, magnitude: float, distance_km: float, wave_speed: float) -> float:
    """Estimate the peak ground displacement from the peak ground acceleration.

    Parameters
    ----------
    pga_g
        The peak ground acceleration at the surface, in g.
    magnitude
        The earthquake's moment magnitude, from 6.5 to 8.5.
    distance_km
        The distance from the source, in km, up to 100.
    wave_speed
        The ground's shear-wave speed, in m/s. It sets the class: rock from 750, stiff soil from 200, or else soft soil.

    Returns
    -------
    float
        The peak displacement at the surface, in m.

    Notes
    -----
    The ratio PGD / PGA comes from the table of Power and co-workers (1996), which is read as in `peak_velocity`.
    """
    return pga_g * _ratio_to_pga(_PGD_RATIOS, magnitude, distance_km, wave_speed)


class PeakMotion(NamedTuple):
    """The peaks of an earthquake's motion at the ground surface.

    Attributes
    ----------
    acceleration
        The peak ground acceleration, in m/s2.
    velocity
        The peak ground velocity, in m/s.
    displacement
        The peak ground displacement, in m.
    """

    acceleration: float
    velocity: float
    displacement: float


def intensity_motion(intensity: int) -> PeakMotion:
    """Return the median peak motion of an earthquake of a given seismic intensity.

    Parameters
    ----------
    intensity
        The seismic intensity: 7, 8 or 9.

    Returns
    -------
    PeakMotion
        The median peaks.

    Notes
    -----
    The values are Aptikaev and Mikhailova's, as a dissertation on the Hanoi metro tabulates them.

    Unconfirmed: the table's three rows have lost their labels, and are taken to be the intensities 7, 8 and 9.
    """
    if intensity not in _PEAKS_BY_INTENSITY:
        raise ValueError("the table of peak motions covers only the intensities 7, 8 and 9")
    return PeakMotion(*_PEAKS_BY_INTENSITY[intensity])


def tunnel_damage(pga_g: float | None = None, pgv: float | None = None) -> str:
    """Return the damage to expect in a rock tunnel, from the peak motion at the ground surface.

    Parameters
    ----------
    pga_g
        The peak ground acceleration, in g.
    pgv
        The peak ground velocity, in m/s. Give this, `pga_g` or both.

    Returns
    -------
    str
        "none", "slight" or "serious". With both peaks given, the worse result is returned.

    Notes
    -----
    The limits are Dowding and Rozen's (1978), from case histories of tunnels in rock. Damage is slight from 0.19 g or
    0.2 m/s, and serious above 0.5 g or 0.8 m/s.
    """
    if pga_g is None and pgv is None:
        raise ValueError("give a peak acceleration or a peak velocity")
    acceleration = pga_g or 0.0
    velocity = pgv or 0.0
    if acceleration > 0.5 or velocity > 0.8:
        return "serious"
    if acceleration >= 0.19 or velocity >= 0.2:
        return "slight"
    return "none"


def mean_wave_speed(thickness: Values, speed: Values) -> float:
    """Return the speed at which a vertical wave crosses a stack of layers, on average.

    Parameters
    ----------
    thickness
        The thickness H of each layer, in m.
    speed
        The wave speed V in each layer, in m/s.

    Returns
    -------
    float
        The mean speed, in m/s.

    Notes
    -----
    The total thickness is divided by the total travel time:

        mean = sum(H) / sum(H / V)
    """
    return float(np.sum(thickness) / np.sum(np.divide(thickness, speed)))


def free_field_strain(pgv: float, wave_speed: float, depth: float) -> float:
    """Estimate the peak shear strain in the ground at a tunnel's depth, from the peak velocity at the surface.

    Parameters
    ----------
    pgv
        The peak ground velocity at the surface, in m/s.
    wave_speed
        The effective shear-wave speed Cs, in m/s. It is the small-strain speed in rock, and 0.6 to 0.9 of that in stiff
        soil.
    depth
        The depth below the surface, in m.

    Returns
    -------
    float
        The engineering shear strain, as a fraction.

    Notes
    -----
    The estimate is that of a single shear wave in uniform ground:

        strain = f PGV / Cs

    The depth factor f of Power and co-workers (1996) is 1.0 down to 6 m, 0.9 to 15 m, 0.8 to 30 m, and 0.7 below.
    """
    # Rounding keeps a computed depth that lies on a limit from passing it.
    depth_factor = _DEPTH_FACTORS[np.searchsorted(_DEPTH_LIMITS, round(depth, 4))]
    return pgv * depth_factor / wave_speed


def synthetic_motion(kind: str, frequency: float, duration: float, dt: float, seed: int = 0) -> Floats:
    """Return an artificial history of acceleration, scaled to a peak of 1.

    Parameters
    ----------
    kind
        "sine" for a tapered sine wave, "ricker" for a single Ricker pulse, or "noise" for random shaking.
    frequency
        The central frequency f, in Hz.
    duration
        The length T of the history, in s.
    dt
        The time step, in s.
    seed
        The seed of the random phases in "noise". The same seed gives the same motion.

    Returns
    -------
    array
        The dimensionless acceleration at the times 0, dt, 2 dt and so on, up to `duration`.

    Notes
    -----
    The sine wave grows over the first third of T, and fades over the last third. The Ricker pulse peaks at 1.2 / f:

        a = (1 - 2 s) exp(-s),   s = (pi (f t - 1.2))^2

    The noise is a sum of 161 sine waves from f / 4 to 4 f, strongest at f, times (t / T)^2 (1 - t / T)^4. These motions
    are for trials and tests. They match no design spectrum.
    """
    t = np.arange(round(duration / dt) + 1) * dt
    end = t[-1]
    if kind == "ricker":
        s = (np.pi * (frequency * t - 1.2)) ** 2
        motion = (1 - 2 * s) * np.exp(-s)
    elif kind == "sine":
        time_from_nearer_end = np.minimum(t, end - t)
        ramp = np.minimum(3 * time_from_nearer_end / end, 1)
        motion = np.sin(2 * np.pi * frequency * t) * np.sin(np.pi / 2 * ramp) ** 2
    elif kind == "noise":
        # A sum of sine waves is used in place of random samples, so that the motion does not change with dt.
        octaves = np.linspace(-2, 2, 161)
        phases = np.random.default_rng(seed).uniform(0, 2 * np.pi, len(octaves))
        amplitudes = np.exp(-(octaves**2) / 1.5)
        motion = np.sin(2 * np.pi * frequency * np.outer(t, 2**octaves) + phases) @ amplitudes
        motion *= (t / end) ** 2 * (1 - t / end) ** 4
    else:
        raise ValueError('kind must be "noise", "sine" or "ricker"')
    return motion / np.abs(motion).max()
