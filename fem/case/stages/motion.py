"""The tables of an earthquake's input: the ground acceleration, and the rock under the model that delivers it."""

import math
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Literal, Self

from pydantic import Field, model_validator

from fem.case.key_errors import InvalidKey
from fem.case.stages.base import Stage
from fem.case.table import BY_LIST, MANY, ONE, Table, key
from fem.case.units import GRAVITY, Acceleration, Frequency, Ratio, Speed, Time, UnitWeight

if TYPE_CHECKING:
    from fem.readers.records import Record

_SAMPLES_PER_CYCLE = 40  # of a synthetic motion's dominant frequency, if no `dt` is given
_LONGEST_INTERVAL = 0.1  # of a cycle: fewer than ten samples cannot follow it


class Motion(Table):
    """A history of ground acceleration, which is either recorded in a file or synthetic.

    The motion is filtered, scaled to `pga`, cut to `duration` and corrected for drift, in that order, if those keys
    ask.
    """

    file: str | None = key(
        "The name of a file that holds the record: PEER AT2, USGS SMC, or columns of text. Give this or `synthetic`.",
        None,
    )
    units: str | None = key(
        'The unit of the accelerations in the file, such as "g", "cm/s2" or "0.001 g". It overrides the unit that the '
        "file states.",
        None,
    )
    column: int | str | None = key(
        'The column of the file that holds the accelerations, by its heading or its number. "all" reads a file that '
        "has several successive values on each line.",
        None,
    )
    dt: Time | None = key(
        "The time between samples. It overrides the interval that a file states. For a synthetic motion it is 1/40 of "
        "the dominant period if omitted.",
        None,
        gt=0,
    )
    pga: Acceleration | None = key(
        'The peak ground acceleration to which the motion is scaled, such as "0.2 g". A synthetic motion needs it.',
        None,
        gt=0,
    )
    synthetic: Literal["noise", "sine", "ricker"] | None = key(
        "The kind of synthetic motion: filtered noise under an envelope, a tapered sine wave, or one Ricker pulse. "
        "Give this or `file`.",
        None,
    )
    frequency: Frequency | None = key("The dominant frequency of a synthetic motion.", None, gt=0)
    duration: Time | None = key(
        "The duration of a synthetic motion, or the time from the start of a record that is used.", None, gt=0
    )
    seed: int = key("The seed of the random numbers in synthetic noise. The same seed gives the same motion.", 0, ge=0)
    highpass: Frequency | None = key(
        "The corner frequency of a high-pass filter, which removes the frequencies below it.", None, gt=0
    )
    lowpass: Frequency | None = key(
        "The corner frequency of a low-pass filter, which removes the frequencies above it.", None, gt=0
    )
    baseline: bool = key(
        "If true, a baseline correction removes the drift, so that the ground ends at rest where it began.", False
    )
    recorded_at: Literal["base", "surface"] = key(
        "The level at which the motion is given. A motion at the ground surface is deconvolved to the model's base.",
        "base",
    )
    vertical: "Motion | None" = key(
        "The vertical component of the motion at the base, positive upward. Only a dynamic stage takes it.", None
    )

    @model_validator(mode="after")
    def _check_keys_of_source(self) -> Self:
        """Check that the keys suit a recorded or a synthetic motion, and that the filters leave something."""
        self.one_of("file", "synthetic")
        if self.synthetic:
            self.needs("A synthetic motion", "pga", "frequency", "duration")
            frequency = self.frequency or 0
            cycles = (self.duration or 0) * frequency
            if self.interval * frequency > _LONGEST_INTERVAL or cycles < 1:
                raise InvalidKey(
                    "frequency", "the motion needs ten samples to a cycle, and a whole cycle. Change dt or duration"
                )
        else:
            self.forbids("this key belongs to a synthetic motion", "frequency", "seed")
        if self.highpass and self.highpass >= (self.lowpass or math.inf):
            raise InvalidKey("highpass", "the highpass is above the lowpass, so nothing is left. Swap them")
        if self.vertical:
            reason = "a vertical component is always at the base, and has no vertical component of its own"
            self.vertical.forbids(reason, "vertical", "recorded_at")
        return self

    @property
    def interval(self) -> float:
        """The time between the samples of a synthetic motion, in seconds."""
        return self.dt or 1 / (_SAMPLES_PER_CYCLE * (self.frequency or 1))

    def record(self, folder: Path) -> "Record":
        """Read or generate the motion, and filter, scale, cut and correct it as the keys ask.

        Parameters
        ----------
        folder : pathlib.Path
            The folder to which `file` is relative. This is normally the case's `folder`.

        Returns
        -------
        Record
            The accelerations in m/s2, and the time between them in seconds.
        """
        from fem.analytical import synthetic_motion
        from fem.readers.records import Record, read_record

        if self.file:
            record = read_record(folder / self.file, self.units, self.dt, self.column)
        else:
            unscaled = synthetic_motion(
                self.synthetic or "", self.frequency or 0, self.duration or 0, self.interval, self.seed
            )
            record = Record(unscaled, self.interval, "synthetic")
        record = record.filtered(self.highpass, self.lowpass).scaled(self.pga).cut(self.duration)
        return record.levelled() if self.baseline else record


# The value of a stage's key `motion`: one motion, or a list of them.
Motions = Annotated[Annotated[Motion, ONE] | Annotated[tuple[Motion, ...], Field(min_length=1), MANY], BY_LIST]


def motions_of(stage: Stage) -> dict[str, Motion]:
    """Return all of a stage's motions by their key paths in the stage, such as "motion[2]" or "motion.vertical"."""
    given = getattr(stage, "motion", None)
    if given is None:
        return {}
    if isinstance(given, tuple):
        horizontal = {f"motion[{number}]": motion for number, motion in enumerate(given, 1)}
    else:
        horizontal = {"motion": given}
    vertical = {f"{name}.vertical": motion.vertical for name, motion in horizontal.items() if motion.vertical}
    return horizontal | vertical


class Rock(Table):
    """The elastic half-space of rock under the model, into which waves can radiate (a compliant base)."""

    Vs: Speed = key("The shear-wave speed of the rock.", gt=0)
    unit_weight: UnitWeight = key("The unit weight of the rock, which gives its density.", gt=0)
    nu: Ratio = key("Poisson's ratio of the rock, which gives its compression-wave speed.", 0.25, ge=0, lt=0.5)

    @property
    def impedance(self) -> float:
        """The rock's shear-wave impedance, density times Vs, in kPa s/m."""
        return self.unit_weight / GRAVITY * self.Vs
