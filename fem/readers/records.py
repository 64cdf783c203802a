"""Earthquake acceleration records: reading them from a file, and scaling, filtering and correcting them.

The formats are PEER AT2, USGS SMC, and columns of text. A record is held in m/s2, at equal steps of time.
"""

from dataclasses import dataclass, replace
from os import PathLike
from pathlib import Path

import numpy as np

from fem.analytical import STANDARD_GRAVITY
from fem.arrays import Floats
from fem.errors import InputError
from fem.readers.samples import read_samples
from fem.readers.smc import is_smc, read_smc
from fem.readers.statements import Statement, acceleration_unit, first_if_agreed
from fem.readers.text import read_text

__all__ = ["STANDARD_GRAVITY", "Record", "read_record"]

# Outside these ranges, a record's unit or time step is probably wrong.
_USUAL_PEAK_G = (0.002, 2.5)
_USUAL_STEP_SECONDS = (5e-4, 0.05)
_USUAL_DURATION_SECONDS = (1, 600)
_MAX_MEAN_RATIO = 0.6  # of |mean| to the mean of |a|, which is near 0 for an earthquake and 1 if the sign never changes

_MAX_STEP_SECONDS = 10  # a step of this length or more is refused
_AGREEMENT = 2e-3  # two statements of a unit or a step agree within this fraction, as 9.81 m/s2 and g do
_FFT_PADDING = 4  # zeros extend a record to this many times its length, so that its end does not wrap to its start


@dataclass(frozen=True)
class Record:
    """One component of ground acceleration, sampled at equal steps of time.

    `read_record` makes one from a file. The methods return a new record, and leave this one as it is.

    Attributes
    ----------
    acceleration : numpy.ndarray
        The samples, in m/s2. The first is at time 0.
    dt : float
        The time between samples, in s.
    source : str
        The file's format ("PEER AT2", "USGS SMC" or "text"), or "synthetic".
    notes : tuple of str
        How the file was read: where its unit and time step were found, and which columns were used.
    overruled : tuple of str
        A message for each unit or time step that the file states, but that the user replaced by another.
    """

    acceleration: Floats
    dt: float
    source: str
    notes: tuple[str, ...] = ()
    overruled: tuple[str, ...] = ()

    @property
    def warnings(self) -> list[str]:
        """The messages in `overruled`, and one for each way in which the record is unlike an earthquake.

        A record is unlike an earthquake if its peak is outside 0.002 to 2.5 g, its step is outside 0.5 to 50 ms, its
        duration is outside 1 to 600 s, or it hardly changes sign.
        """
        duration = self.dt * (len(self.acceleration) - 1)
        warnings = list(self.overruled)
        if not _USUAL_PEAK_G[0] <= self.pga_g <= _USUAL_PEAK_G[1]:
            warnings.append(f"the record's peak of {self.pga_g:.3g} g is unlike a strong motion. Check the units.")
        if not _USUAL_STEP_SECONDS[0] <= self.dt <= _USUAL_STEP_SECONDS[1]:
            warnings.append(f"the record's time step of {self.dt:g} s is unlike a recording's. Check dt.")
        if not _USUAL_DURATION_SECONDS[0] <= duration <= _USUAL_DURATION_SECONDS[1]:
            warnings.append(f"the record lasts {duration:.3g} s, which is unlike an earthquake. Check dt.")
        if abs(self.acceleration.mean()) > _MAX_MEAN_RATIO * np.abs(self.acceleration).mean():
            warnings.append("the record hardly changes sign. Check that it is an acceleration, without an offset.")
        return warnings

    @property
    def pga_g(self) -> float:
        """The peak ground acceleration: the greatest absolute sample, in units of g = 9.80665 m/s2."""
        return float(np.abs(self.acceleration).max() / STANDARD_GRAVITY)

    def scaled(self, peak: float | None) -> "Record":
        """Scale the record to a given peak acceleration.

        Parameters
        ----------
        peak : float or None
            The new peak ground acceleration, in m/s2 (not in g). None or 0 leaves the record unchanged.

        Returns
        -------
        Record
            The record with every sample multiplied by the same factor.
        """
        if not peak:
            return self
        return replace(self, acceleration=self.acceleration * peak / np.abs(self.acceleration).max())

    def filtered(self, highpass: float | None, lowpass: float | None) -> "Record":
        """Remove low frequencies, high frequencies or both, with no shift in time.

        Parameters
        ----------
        highpass : float or None
            The corner frequency f_h, in Hz, below which the motion is removed. None keeps all low frequencies.
        lowpass : float or None
            The corner frequency f_l, in Hz, above which the motion is removed. None keeps all high frequencies.

        Returns
        -------
        Record
            The filtered record, with the same number of samples.

        Notes
        -----
        The Fourier transform is multiplied by the gain of a fourth-order Butterworth filter that is run forward and
        then backward::

            G(f) = 1 / ((1 + (f_h / f)^8) (1 + (f / f_l)^8))

        Each filter therefore halves the amplitude at its corner frequency.
        """
        if not (highpass or lowpass):
            return self
        count = len(self.acceleration)
        padded_count = _FFT_PADDING * count
        f = np.maximum(np.fft.rfftfreq(padded_count, self.dt), 1e-9)
        f_h = highpass or 0
        f_l = lowpass or np.inf
        gain = 1 / ((1 + (f_h / f) ** 8) * (1 + (f / f_l) ** 8))
        spectrum = np.fft.rfft(self.acceleration, padded_count)
        return replace(self, acceleration=np.fft.irfft(gain * spectrum)[:count])

    def levelled(self) -> "Record":
        """Correct the baseline, so that ground that starts at rest ends with no velocity and no displacement.

        Returns
        -------
        Record
            The record minus a straight line in time.

        Notes
        -----
        The line c0 + c1 t is chosen so that the corrected acceleration a(t), over its duration T, has::

            final velocity      integral of a dt = 0
            final displacement  integral of (T - t) a dt = 0

        The integrals use the trapezoidal rule.
        """
        t = np.linspace(0, 1, len(self.acceleration))  # as a fraction of the duration
        trapezoid_weights = np.where((t == 0) | (t == 1), 0.5, 1)
        integrals = np.array([np.ones_like(t), 1 - t]) * trapezoid_weights  # rows: final velocity and displacement
        line_terms = np.array([np.ones_like(t), t])
        coefficients = np.linalg.solve(integrals @ line_terms.T, integrals @ self.acceleration)
        return replace(self, acceleration=self.acceleration - coefficients @ line_terms)

    def cut(self, seconds: float | None) -> "Record":
        """Keep only the start of the record.

        Parameters
        ----------
        seconds : float or None
            The duration to keep, in s. It is rounded to a whole number of steps, and at least one. None or 0 keeps all.

        Returns
        -------
        Record
            The shortened record. A record that is already shorter is unchanged.
        """
        if not seconds:
            return self
        steps = max(round(seconds / self.dt), 1)
        return replace(self, acceleration=self.acceleration[: steps + 1])


def read_record(
    path: str | PathLike[str], units: str | None = None, dt: float | None = None, column: int | str | None = None
) -> Record:
    """Read an earthquake's acceleration record from a file.

    The format is recognised from the contents: PEER AT2, USGS SMC, or text with one column, several columns, or several
    values to a line. The unit and the time step are never guessed: the file or the caller must state them.

    Parameters
    ----------
    path : str or path-like
        The file.
    units : str, optional
        The unit of the file's samples, such as "g", "m/s2", "cm/s2" or "0.001 g". It overrules the file's own unit.
    dt : float, optional
        The time between samples, in s. It overrules the file's own time step.
    column : int or str, optional
        The column to read if the file has several accelerations: its heading, or its number counted from 1. "all"
        reads every value on each line as one series.

    Returns
    -------
    Record
        The acceleration in m/s2. Its `warnings` list anything that was overruled, or that looks wrong.

    Raises
    ------
    InputError
        If the file is damaged or holds no acceleration, or if its unit, time step or column is missing or in doubt.
    """
    lines = read_text(Path(path)).split("\n")
    try:
        given_unit = acceleration_unit(units or "")
        if units and not given_unit:
            raise InputError(f'"{units}" is not a unit of acceleration. Use "g", "m/s2", "cm/s2" or "0.001 g", say.')
        if dt is not None and not 0 < dt < _MAX_STEP_SECONDS:
            raise InputError(f'a time step of {dt:g} s is out of range. Give dt = "0.01 s", say.')
        first_filled = next((i for i, line in enumerate(lines) if line.strip()), 0)
        samples = read_smc(lines[first_filled:]) if is_smc(lines[first_filled:]) else read_samples(lines, column)
        unit, overruled_units = _given_or_stated(given_unit, samples.units, "unit", "units")
        step, overruled_steps = _given_or_stated(dt, samples.steps, "time step", "dt")
        if not unit:
            raise InputError(
                'the file does not state its units, and they are never guessed. Give units = "g", '
                '"m/s2" or "cm/s2" in the motion, or --units to inspect it.'
            )
        if step is None or not 0 < step < _MAX_STEP_SECONDS:
            raise InputError(
                'the time step is missing or out of range. Give dt = "0.01 s" (say), or --dt to inspect it.'
            )
        if len(samples.values) < 2 or not samples.values.any():
            raise InputError("there is no motion in the record. Check that this is the file you meant.")
    except InputError as error:
        error.file = path
        raise
    notes = []
    if not units:
        notes.append(f"unit from {samples.units[0]}")
    if not dt:
        notes.append(f"time step from {samples.steps[0]}")
    return Record(
        acceleration=samples.values * unit,
        dt=float(step),
        source=samples.source,
        notes=(*notes, *samples.notes),
        overruled=(*overruled_units, *overruled_steps),
    )


def _given_or_stated(
    given: float | None, statements: list[Statement], quantity: str, option: str
) -> tuple[float | None, list[str]]:
    """Return the user's value, or else the file's, or else None; and a message for each statement that is overruled.

    For the messages, `quantity` is "unit" or "time step", and `option` is the key by which the user can give it.
    """
    if given:
        overruled = [statement for statement in statements if abs(statement.value / given - 1) > _AGREEMENT]
        return given, [f"the {quantity} given is used in place of {statement}." for statement in overruled]
    cure = f"Give `{option}` in the motion, or --{option} to inspect it."
    for statement in statements:
        if not statement.value:
            example = ' A unit may be "0.001 g".' if option == "units" else ""
            raise InputError(f"{statement} leaves the {quantity} in doubt. {cure}{example}")
    agreed = first_if_agreed(statements, quantity, cure, _AGREEMENT)
    return (agreed.value if agreed else None), []
