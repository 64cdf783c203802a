"""These functions give the linear response of level soil layers to shear waves that travel vertically.

The layers are listed from the top down. Each frequency is solved exactly, by the transfer matrices of Thomson (1950)
and Haskell (1953). Damping is hysteretic: it takes the same fraction of the energy in a cycle at every frequency.

The input motion is that of a rigid base. If the impedance of the rock is given, the base is elastic and lets waves
escape downward. The input is then the outcrop motion: the one that the rock would have at a bare surface.
"""

from typing import NamedTuple

import numpy as np

from fem.arrays import Complexes, Floats, Values

# The Fourier transform repeats the motion, so ringing that outlasts the padded record would come back at its start. An
# exponential window (Kausel and Roesset 1992) reduces that ringing by e to this power. Undamped layers need more.
_WINDOW_DECAY_DAMPED = 1.0
_WINDOW_DECAY_UNDAMPED = 7.0

# The two Rayleigh frequencies are sought as logarithms of their ratios to the layers' first natural frequency.
_USUAL_FREQUENCY_RATIOS = (1, 5)  # the first and third modes of a uniform layer
_LOG_RATIO_BOUNDS = (-2, 4)
_PULL_TO_USUAL = 0.003  # the weight that keeps the fit near the usual ratios where the peaks do not decide it
_FIT_TOLERANCE = 1e-3  # the peaks are not smooth in the frequencies, so a finer search gains nothing
_LEAST_FREQUENCY = 1e-4  # Hz; stands for zero, by which the equations would divide


class SiteResponse(NamedTuple):
    """The time histories in level layers. Each array has the shape (layers, samples).

    Attributes
    ----------
    acceleration
        The total acceleration at the top of each layer, in m/s2.
    strain
        The engineering shear strain at the middle of each layer. It is positive when the ground above has moved further
        to the right.
    """

    acceleration: Floats
    strain: Floats


def _transfer_functions(
    omega: Values, thickness: Values, speed: Values, density: Values, damping: Values, rock_impedance: complex | None
) -> tuple[Complexes, Complexes]:
    """Return the displacement at each layer's top, and the strain at its middle, for a unit input displacement.

    `omega` holds complex circular frequencies, in rad/s. Both results have the shape (layers, frequencies), and the
    strain is in 1/m.
    """
    complex_speed = np.asarray(speed) * np.sqrt(1 + 2j * np.asarray(damping)) * np.ones(len(thickness))
    # Start from a unit displacement of the free surface, and carry it down by half a layer at a time.
    displacement = np.ones_like(omega)
    stress = np.zeros_like(omega)
    top_displacements = []
    middle_strains = []
    for h, v, rho in zip(thickness, complex_speed, density, strict=True):
        half_phase = omega * h / (2 * v)
        cos = np.cos(half_phase)
        sin = np.sin(half_phase)
        stiffness = rho * v * omega  # the shear modulus times the wave number
        top_displacements.append(displacement)
        middle_displacement = cos * displacement - sin * stress / stiffness
        middle_stress = cos * stress + sin * stiffness * displacement
        middle_strains.append(middle_stress / (rho * v**2))
        displacement = cos * middle_displacement - sin * middle_stress / stiffness
        stress = cos * middle_stress + sin * stiffness * middle_displacement
    input_displacement = _input_displacement(displacement, stress, omega, rock_impedance)
    return np.array(top_displacements) / input_displacement, np.array(middle_strains) / input_displacement


def _input_displacement(
    base_displacement: Complexes, base_stress: Complexes, omega: Values, rock_impedance: complex | None
) -> Complexes:
    """Return the displacement of the rigid base or the rock's outcrop that causes a state at the base of the layers."""
    if rock_impedance is None:
        return base_displacement
    return base_displacement - base_stress / (1j * omega * rock_impedance)


def site_transfer(
    frequency: Values,
    thickness: Values,
    speed: Values,
    density: Values,
    damping: Values = 0.0,
    rock_impedance: complex | None = None,
) -> Values:
    """Return the transfer function of level layers: the motion of the surface divided by the input motion.

    Parameters
    ----------
    frequency
        The frequency f, in Hz, above 0. It may be an array.
    thickness
        The thickness of each layer, from the top down, in m.
    speed
        The shear-wave speed Vs of each layer, in m/s.
    density
        The density rho of each layer, in t/m3.
    damping
        The hysteretic damping ratio D, as a fraction: one for all the layers, or one for each.
    rock_impedance
        The density of the rock below times its shear-wave speed, Z, in t/(m2 s). The input is then the motion of the
        rock's outcrop. If this is omitted, the input is the motion of a rigid base.

    Returns
    -------
    complex or array
        The complex ratio. Its absolute value is the amplification.

    Notes
    -----
    The method of Thomson (1950) and Haskell (1953) is exact for linear layers and vertical shear waves. It starts with
    the displacement u = 1 and the shear stress tau = 0 at the surface, and carries both down through each thickness h:

        w = 2 pi f,   G = rho Vs^2 (1 + 2 i D),   k = w sqrt(rho / G)
        u below = u cos(k h) - tau sin(k h) / (G k),   tau below = tau cos(k h) + u G k sin(k h)

    At the base, the input is u if the base is rigid, and otherwise u - tau / (i w Z).
    """
    omega = 2 * np.pi * np.asarray(frequency, complex)
    top_displacements, _ = _transfer_functions(omega, thickness, speed, density, damping, rock_impedance)
    return top_displacements[0]


def site_response(
    acceleration: Floats,
    dt: float,
    thickness: Values,
    speed: Values,
    density: Values,
    damping: Values = 0.0,
    rock_impedance: complex | None = None,
) -> SiteResponse:
    """Return the histories of acceleration and shear strain in linear level layers, under an earthquake record.

    Parameters
    ----------
    acceleration
        The input acceleration at equal time steps, in m/s2.
    dt
        The time step, in s.
    thickness
        The thickness of each layer, from the top down, in m.
    speed
        The shear-wave speed of each layer, in m/s.
    density
        The density of each layer, in t/m3.
    damping
        The hysteretic damping ratio, as a fraction: one for all the layers, or one for each.
    rock_impedance
        The density of the rock below times its shear-wave speed, in t/(m2 s). The input is then the motion of the
        rock's outcrop. If this is omitted, the input is the motion of a rigid base.

    Returns
    -------
    SiteResponse
        The histories, at the times of the input.

    Notes
    -----
    The record's Fourier transform is multiplied by the transfer functions of `site_transfer`, and transformed back.
    The record is first padded with zeros to over four times its length, and an exponential window (Kausel and Roesset
    1992) lets undamped layers be solved too. For soil that softens with strain, use `equivalent_linear`.
    """
    sample_count = len(acceleration)
    padded_count = 1 << (4 * sample_count).bit_length()  # the next power of two
    window_decay = _WINDOW_DECAY_DAMPED if np.any(damping) else _WINDOW_DECAY_UNDAMPED
    decay_rate = window_decay / (padded_count * dt)
    window = np.exp(-decay_rate * dt * np.arange(sample_count))
    omega = 2 * np.pi * np.fft.rfftfreq(padded_count, dt) - 1j * decay_rate
    spectrum = np.fft.rfft(acceleration * window, padded_count)

    def history(transfer: Complexes) -> Floats:
        """Return the response in time, from its ratio to the input acceleration at each frequency."""
        return np.fft.irfft(transfer * spectrum, padded_count)[:, :sample_count] / window

    amplification, strain_per_metre = _transfer_functions(omega, thickness, speed, density, damping, rock_impedance)
    return SiteResponse(acceleration=history(amplification), strain=history(-strain_per_metre / omega**2))


def rayleigh_frequencies(
    acceleration: Floats,
    dt: float,
    thickness: Floats,
    speed: Floats,
    density: Floats,
    damping: Floats,
    rock_impedance: float | None = None,
) -> tuple[float, float]:
    """Return the two frequencies at which Rayleigh damping should be matched, so that it best imitates hysteretic soil.

    Parameters
    ----------
    acceleration
        The input acceleration at equal time steps, in m/s2.
    dt
        The time step, in s.
    thickness
        An array of the layers' thicknesses, from the top down, in m.
    speed
        An array of the layers' shear-wave speeds, in m/s.
    density
        An array of the layers' densities, in t/m3.
    damping
        An array of the layers' damping ratios D, as fractions.
    rock_impedance
        The density of the rock below times its shear-wave speed, in t/(m2 s). Omit it for a rigid base.

    Returns
    -------
    tuple of float
        The lower and the higher frequency, in Hz.

    Notes
    -----
    An analysis in time steps uses the damping matrix alpha M + beta K. That equals D only at two circular frequencies,
    w1 and w2. The mass term acts on the movement relative to the input:

        alpha = 2 D w1 w2 / (w1 + w2),   beta = 2 D / (w1 + w2)

    Least squares choose w1 and w2 to match the peaks of `site_response`: the strain in each layer, weighted by its
    thickness, and the acceleration of the surface. The search starts at 1 and 5 times the layers' first natural
    frequency, and stays between 0.14 and 55 times it.
    """
    from scipy.optimize import least_squares

    hysteretic = site_response(acceleration, dt, thickness, speed, density, damping, rock_impedance)
    target_peaks = np.abs(np.vstack([hysteretic.strain, hysteretic.acceleration[:1]])).max(axis=1)
    weights = np.append(np.sqrt(thickness / thickness.sum()), 1.0)
    natural_frequency = 1 / (4 * (thickness / speed).sum())
    usual_log_ratios = np.log(_USUAL_FREQUENCY_RATIOS)

    sample_count = len(acceleration)
    padded_count = 1 << (2 * sample_count).bit_length()  # the next power of two
    omega = 2 * np.pi * np.maximum(np.fft.rfftfreq(padded_count, dt), _LEAST_FREQUENCY)
    spectrum = np.fft.rfft(acceleration, padded_count)

    def residuals(log_ratios: Floats) -> Floats:
        """Return the weighted logarithmic errors of the peaks, and then the pull toward the usual frequencies."""
        w1, w2 = 2 * np.pi * natural_frequency * np.exp(log_ratios)
        transfer = _rayleigh_transfer(omega, w1, w2, thickness, speed, density, damping, rock_impedance)
        peaks = np.abs(np.fft.irfft(transfer * spectrum, padded_count)[:, :sample_count]).max(axis=1)
        return np.append(weights * np.log(peaks / target_peaks), _PULL_TO_USUAL * (log_ratios - usual_log_ratios))

    fit = least_squares(
        residuals,
        usual_log_ratios,
        bounds=_LOG_RATIO_BOUNDS,
        diff_step=_FIT_TOLERANCE,
        xtol=_FIT_TOLERANCE,
        ftol=_FIT_TOLERANCE,
    )
    low, high = sorted(natural_frequency * np.exp(fit.x))
    return float(low), float(high)


def _rayleigh_transfer(
    omega: Floats,
    w1: float,
    w2: float,
    thickness: Floats,
    speed: Floats,
    density: Floats,
    damping: Floats,
    rock_impedance: float | None,
) -> Complexes:
    """Return the transfer functions of layers whose Rayleigh damping is matched at w1 and w2, in rad/s.

    The result has the shape (layers + 1, frequencies), and is for a unit input acceleration. Its rows are the strain at
    each layer's middle, with the opposite sign to that of `SiteResponse`, and then the acceleration of the surface.
    """
    # The mass damping pulls each layer toward the input motion, so the equation of motion has a forcing term. Row 0 is
    # the free solution, from a unit displacement of the surface. Row 1 is the forced one, from a unit input with the
    # surface held still.
    displacement = np.array([[1.0], [0.0]]) + 0j * omega
    stress = np.zeros((2, len(omega)), complex)
    middle_strains = []
    for h, v, rho, D in zip(thickness, speed, density, damping, strict=True):
        mass_damping = 2j * omega * D * w1 * w2 / (w1 + w2)  # i omega alpha
        G = rho * v**2 * (1 + 2j * omega * D / (w1 + w2))  # the modulus times (1 + i omega beta)
        k = np.sqrt(rho * (omega**2 - mass_damping) / G)
        particular = np.outer([0, 1], mass_damping / (mass_damping - omega**2))  # the part that is uniform in depth
        cos = np.cos(k * h / 2)
        sin = np.sin(k * h / 2)
        for half in ("upper", "lower"):
            wave_part = displacement - particular
            displacement = particular + cos * wave_part - sin * stress / (G * k)
            stress = cos * stress + sin * G * k * wave_part
            if half == "upper":
                middle_strains.append(stress / G)
    # Take as much of the free solution as makes the input equal to 1.
    free_input, forced_input = _input_displacement(displacement, stress, omega, rock_impedance)
    surface = (1 - forced_input) / free_input
    strains = [(free * surface + forced) / omega**2 for free, forced in middle_strains]
    return np.vstack([*strains, surface])
