"""This is the equivalent-linear method for level soil layers, which soften and gain damping as they shake.

The method is the iteration of the program SHAKE (Schnabel, Lysmer and Seed 1972). It solves linear layers under
vertical shear waves, reads a new modulus and damping at each layer's strain, and repeats until the strains stay the
same. The outcrop motion is the one that the rock below would have at a bare surface.
"""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from fem.arrays import Complexes, Floats, Values

_TOLERANCE = 1e-5  # on the change of the logarithm of each strain in one iteration
_MAX_ITERATIONS = 300  # plain iterations converge slowly in soft layers
_STARTING_STRAIN = 1e-8  # so small that the first iteration has the small-strain modulus
_LEAST_STRAIN = 1e-12  # keeps the logarithm finite under a motion of zero
_DIVERGED_STRAIN = 1.0  # no solution is sought beyond a strain of 100 %

_QUIET_TIME = 15  # s of zeros after the record, in which the layers come to rest
_LEAST_FREQUENCY = 1e-6  # Hz; stands for zero, by which the equations would divide
_DECONVOLUTION_LIMIT = 20.0  # Hz; above this, damping hides the base's motion from the surface

# Anderson mixing speeds up the last iterations. It starts only near the solution, so it finds the same one as SHAKE.
_MIXING_THRESHOLD = 0.03  # the greatest change of a logarithm of strain at which mixing is used
_MIXING_DEPTH = 4  # the number of earlier iterations that are mixed
_MIXING_LIMIT = 0.1  # the greatest correction to a logarithm of strain


class EquivalentLinear(NamedTuple):
    """The converged state of equivalent-linear layers. The first four arrays list the layers from the top down.

    Attributes
    ----------
    strain
        The peak engineering shear strain at the middle of each layer.
    modulus
        The ratio G / Gmax of each layer's shear modulus to its small-strain value.
    damping
        The damping ratio of each layer, as a fraction.
    acceleration
        The peak acceleration at the top of each layer, in m/s2.
    base
        The history of acceleration at the rigid base, or at the rock's outcrop, in m/s2.
    """

    strain: Floats
    modulus: Floats
    damping: Floats
    acceleration: Floats
    base: Floats


class _SoilColumn:
    """Level layers under one record, solved in the frequency domain for any wave speeds and damping.

    The arguments are those of `equivalent_linear`. The record is transformed once, and used in every iteration.
    """

    def __init__(
        self,
        acceleration: Floats,
        dt: float,
        thickness: Floats,
        density: Floats,
        rock_impedance: float | None,
        at_surface: bool,
    ) -> None:
        self.thickness = thickness
        self.density = density
        self.base_impedance = rock_impedance or np.inf
        self.at_surface = at_surface
        self.sample_count = len(acceleration)
        quiet_count = min(self.sample_count, int(_QUIET_TIME / dt))
        self.padded_count = 1 << (self.sample_count + quiet_count - 1).bit_length()  # rounded up to a power of two
        self.omega = 2 * np.pi * np.maximum(np.fft.rfftfreq(self.padded_count, dt), _LEAST_FREQUENCY)
        self.spectrum = np.fft.rfft(acceleration, self.padded_count)
        if at_surface:
            self._remove_high_frequencies()

    def _remove_high_frequencies(self) -> None:
        """Drop the frequencies above the limit of deconvolution, and fade out the top quarter of those below it."""
        omega_limit = 2 * np.pi * _DECONVOLUTION_LIMIT
        kept = self.omega < omega_limit
        self.omega = self.omega[kept]
        ramp = np.clip(4 * (1 - self.omega / omega_limit), 0, 1)
        self.spectrum = self.spectrum[kept] * np.sin(np.pi / 2 * ramp) ** 2

    def spectra(self, speed: Floats, damping: Floats) -> tuple[Complexes, Complexes, Complexes]:
        """Return three spectra, for layers with these shear-wave speeds in m/s and damping ratios.

        They are the acceleration at each layer's top and the strain at its middle, both with the shape (layers,
        frequencies), and the acceleration of the base or outcrop.

        The motion in a layer is the sum of an upward and a downward wave, which are equal at the free surface. Across a
        boundary, their sum (the displacement) and the impedance times their difference (the stress) are continuous.
        """
        complex_speed = speed * np.sqrt(1 + 2j * damping)
        half_layer_shifts = np.exp(np.outer(0.5j * self.thickness / complex_speed, self.omega))
        impedance = self.density * complex_speed
        layer_count = len(impedance)
        top_sums, middle_differences = np.empty((2, *half_layer_shifts.shape), complex)
        up = down = np.full(len(self.omega), 0.5 + 0j)
        for layer, up_shift in enumerate(half_layer_shifts):
            down_shift = 1 / up_shift
            top_sums[layer] = up + down
            up = up * up_shift
            down = down * down_shift
            middle_differences[layer] = up - down
            up = up * up_shift
            down = down * down_shift
            impedance_below = impedance[layer + 1] if layer + 1 < layer_count else self.base_impedance
            impedance_ratio = impedance[layer] / impedance_below
            half_sum = (up + down) / 2
            half_difference = (up - down) * (impedance_ratio / 2)
            up = half_sum + half_difference
            down = half_sum - half_difference
        # So far the surface has a unit motion. The base or outcrop moves by twice the upward wave in the rock.
        base_motion = 2 * up
        surface = self.spectrum if self.at_surface else self.spectrum / base_motion
        strains = middle_differences * (surface / self.omega) * (1j / complex_speed[:, None])
        return top_sums * surface, strains, base_motion * surface

    def history(self, spectrum: Complexes) -> Floats:
        """Return the values at the record's times, from a spectrum whose last axis is the frequency."""
        return np.fft.irfft(spectrum, self.padded_count)[..., : self.sample_count]


class _AndersonMixer:
    """Speeds up a fixed-point iteration, by extrapolating from its last few steps once it is near the solution."""

    def __init__(self) -> None:
        self.steps: list[tuple[Floats, Floats]] = []  # the plain result of each recent iteration, and its change

    def next_estimate(self, estimate: Floats, change: Floats) -> Floats:
        """Return the estimate to try next, given the `change` that one plain iteration makes to `estimate`."""
        plain = estimate + change
        is_near = np.abs(change).max() < _MIXING_THRESHOLD
        is_improving = not self.steps or np.linalg.norm(change) < np.linalg.norm(self.steps[-1][1])
        if is_near and is_improving:
            self.steps = [*self.steps[-_MIXING_DEPTH:], (plain, change)]
        else:
            self.steps = []
        if len(self.steps) < 2:
            return plain
        # Find the combination of the recent steps that best cancels the remaining change.
        result_differences, change_differences = np.diff(self.steps, axis=0).transpose(1, 2, 0)
        weights = np.linalg.lstsq(change_differences, change, rcond=1e-8)[0]
        return plain - np.clip(result_differences @ weights, -_MIXING_LIMIT, _MIXING_LIMIT)


def equivalent_linear(
    acceleration: Floats,
    dt: float,
    thickness: Values,
    speed: Values,
    density: Values,
    curves: Callable[[Floats], tuple[Values, Values]],
    rock_impedance: float | None = None,
    strain_ratio: float = 0.65,
    at_surface: bool = False,
) -> EquivalentLinear:
    """Find the modulus and damping of level layers that agree with the strains that an earthquake causes in them.

    Parameters
    ----------
    acceleration
        The input acceleration at equal time steps, in m/s2.
    dt
        The time step, in s.
    thickness
        The thickness of each layer, from the top down, in m. The layers are not subdivided.
    speed
        The small-strain shear-wave speed Vs of each layer, in m/s.
    density
        The density rho, in t/m3: one for all the layers, or an array with one for each.
    curves
        A function from an array of the layers' effective strains to their G / Gmax and their damping ratios D, all as
        fractions. `darendeli` and `vucetic_dobry` are such functions.
    rock_impedance
        The density of the rock below times its shear-wave speed, in t/(m2 s). The input is then the motion of the
        rock's outcrop. If this is omitted, the input is the motion of a rigid base.
    strain_ratio
        The effective strain divided by the peak strain.
    at_surface
        Whether the input is the motion of the ground surface instead. The base's motion is then found from it
        (deconvolution), and frequencies fade out from 15 to 20 Hz.

    Returns
    -------
    EquivalentLinear
        The converged properties and peaks, and the motion of the base.

    Raises
    ------
    ValueError
        The strains pass 100 %, or do not converge in 300 iterations.

    Notes
    -----
    This is the iteration of SHAKE (Schnabel, Lysmer and Seed 1972). Each pass solves linear layers with:

        G / Gmax, D = curves(strain_ratio peak strain)
        complex modulus = rho Vs^2 (G / Gmax) (1 + 2 i D)

    It ends when no strain changes by more than 0.001 % of itself. The method leaves no permanent strain or pore
    pressure, and is doubtful beyond strains of about 0.5 to 1 %.
    """
    thickness = np.asarray(thickness, float)
    speed = np.asarray(speed, float)
    each_layer = np.ones(len(speed))  # turns a single value into one for each layer
    column = _SoilColumn(
        np.asarray(acceleration, float), dt, thickness, density * each_layer, rock_impedance, at_surface
    )
    mixer = _AndersonMixer()
    log_strains = np.full(len(speed), math.log(_STARTING_STRAIN))
    for _ in range(_MAX_ITERATIONS):
        modulus, damping = curves(strain_ratio * np.exp(log_strains))
        modulus = modulus * each_layer
        damping = damping * each_layer
        with np.errstate(all="ignore"):  # a diverging iteration overflows, which the next test catches
            acceleration_spectra, strain_spectra, base_spectrum = column.spectra(speed * np.sqrt(modulus), damping)
            peak_strains = np.abs(column.history(strain_spectra)).max(axis=1)
        if not peak_strains.max() < _DIVERGED_STRAIN:  # NaN counts as diverged too
            break
        change = np.log(np.maximum(peak_strains, _LEAST_STRAIN)) - log_strains
        if np.abs(change).max() < _TOLERANCE:
            peak_accelerations = np.abs(column.history(acceleration_spectra)).max(axis=1)
            return EquivalentLinear(peak_strains, modulus, damping, peak_accelerations, column.history(base_spectrum))
        log_strains = mixer.next_estimate(log_strains, change)
    raise ValueError("the equivalent-linear strains do not settle; the motion may be too strong for these layers")
