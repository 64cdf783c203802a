"""The keys of the earthquake stages, and the free field that they ask for."""

import math
from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Literal, Self

import numpy as np
from pydantic import Field, model_validator

from fem.arrays import Floats
from fem.case.stages.base import Stage
from fem.case.stages.limit import StrengthReductionStage
from fem.case.table import BY_LIST, MANY, ONE, InvalidKey, Point, Table, key, listed
from fem.case.units import GRAVITY, Acceleration, Distance, Frequency, Ratio, Speed, Time, UnitWeight

if TYPE_CHECKING:
    from fem.analytical.shaking import EquivalentLinear
    from fem.analytical.site import SiteResponse
    from fem.readers.records import Record


class Motion(Table):
    """A ground acceleration, recorded or synthetic."""

    file: str | None = key("PEER AT2, USGS SMC, or columns of text.", None)
    units: str | None = key('Such as "g", "cm/s2" or "0.001 g". It overrules the file.', None)
    column: int | str | None = key('Which of several, by heading or number; "all" is several values to a line.', None)
    dt: Time | None = key("Sampling interval. It overrules the file.", None, gt=0)
    pga: Acceleration | None = key('Scales the motion to this peak, such as "0.2 g".', None, gt=0)
    synthetic: Literal["noise", "sine", "ricker"] | None = key(
        "In place of a file: filtered noise under an envelope, a tapered sine, or one Ricker pulse.", None
    )
    frequency: Frequency | None = key("Dominant frequency of a synthetic motion.", None, gt=0)
    duration: Time | None = key("Of a synthetic motion; or how much of a record to use.", None, gt=0)
    seed: int = key("Of the noise.", 0, ge=0)
    highpass: Frequency | None = key("Filters out what is slower than this.", None, gt=0)
    lowpass: Frequency | None = key("And what is quicker.", None, gt=0)
    baseline: bool = key("True takes out the drift, so that the ground ends at rest where it began.", False)
    recorded_at: Literal["base", "surface"] = key("One at the surface is deconvolved to the base.", "base")
    vertical: "Motion | None" = key("Its upward component, at the base, in a dynamic stage.", None)

    @model_validator(mode="after")
    def _complete(self) -> Self:
        self.one_of("file", "synthetic")
        if self.synthetic:
            self.needs("A synthetic motion", "pga", "frequency", "duration")
            if self.interval * (self.frequency or 0) > 0.1 or (self.duration or 0) * (self.frequency or 0) < 1:
                raise InvalidKey("frequency", "needs ten samples to a cycle, and a whole cycle. Change dt or duration")
        else:
            self.forbids("this belongs to a synthetic motion", "frequency", "seed")
        if self.highpass and self.highpass >= (self.lowpass or math.inf):
            raise InvalidKey("highpass", "is above the lowpass, so nothing is left. Swap them")
        if self.vertical:
            self.vertical.forbids(
                "a vertical component is at the base, and has none of its own", "vertical", "recorded_at"
            )
        return self

    @property
    def interval(self) -> float:
        """Sampling interval of a synthetic motion."""
        return self.dt or 1 / (40 * (self.frequency or 1))

    def record(self, folder: Path) -> "Record":
        from fem.analytical import synthetic_motion
        from fem.readers.records import Record, read_record

        if self.file:
            record = read_record(folder / self.file, self.units, self.dt, self.column)
        else:
            shape = synthetic_motion(
                self.synthetic or "", self.frequency or 0, self.duration or 0, self.interval, self.seed
            )
            record = Record(shape, self.interval, "synthetic")
        record = record.filtered(self.highpass, self.lowpass).scaled(self.pga).cut(self.duration)
        return record.levelled() if self.baseline else record


Motions = Annotated[Annotated[Motion, ONE] | Annotated[tuple[Motion, ...], Field(min_length=1), MANY], BY_LIST]


def motions_of(stage: Stage) -> dict[str, Motion]:
    """By their keys in the stage."""
    given = getattr(stage, "motion", None)
    found = {"motion" + f"[{i}]" * isinstance(given, tuple): motion for i, motion in enumerate(listed(given), 1)}
    return found | {f"{name}.vertical": motion.vertical for name, motion in found.items() if motion.vertical}


class Rock(Table):
    """The elastic half-space under the model."""

    Vs: Speed = key("Shear-wave speed.", gt=0)
    unit_weight: UnitWeight = key("For its density.", gt=0)
    nu: Ratio = key("For its compression-wave speed.", 0.25, ge=0, lt=0.5)

    @property
    def impedance(self) -> float:
        return self.unit_weight / GRAVITY * self.Vs


class SeismicStage(Stage):
    activate: tuple[str, ...] = key("Built first, in a drained step that later stages keep.", ())
    drainage: Literal["drained", "undrained"] = key(
        "Drained uses the stiffness as given and holds the pore pressures; undrained lets no water move.", "drained"
    )
    rock: Rock | None = key(
        "A compliant base, with the motion at its outcrop. If omitted the base is rigid, and the "
        "motion is that within the ground at the base.",
        None,
    )
    damping: Ratio = key("Damping ratio of the ground under a motion, where no curves give it.", 0.05, ge=0, lt=0.5)
    equivalent_linear: bool | Literal["elements"] = key(
        "True makes the ground elastic, at the modulus and damping that its curves give at the column's strains. "
        'In a dynamic stage, "elements" goes on to take each element\'s own strain.',
        False,
    )
    sublayers: int | None = key("To each layer of the column; chosen by wavelength if omitted.", None, ge=1, le=200)
    strain_ratio: Ratio = key("The effective strain over the peak.", 0.65, gt=0, le=1)

    @model_validator(mode="after")
    def _softens(self) -> Self:
        if not self.equivalent_linear:
            self.forbids("this goes with equivalent_linear", "sublayers", "strain_ratio")
        return self

    @property
    def one_motion(self) -> Motion | None:
        """That of a stage that is run."""
        return next(iter(listed(getattr(self, "motion", None))), None)

    @property
    def rock_impedance(self) -> float | None:
        return self.rock.impedance if self.rock else None

    def unfolded(self) -> list[Stage]:
        """Several records are a stage each, and then one that gathers them."""
        if len(motions := listed(getattr(self, "motion", None))) < 2:
            return [self]
        changes = [{"name": f"{self.name}: record {i}", "motion": motion} for i, motion in enumerate(motions, 1)]
        return [self.model_copy(update=keys | ({"activate": ()} if i else {})) for i, keys in enumerate([*changes, {}])]

    @property
    def analysis(self) -> str:
        return "records" if len(listed(getattr(self, "motion", None))) > 1 else self.type

    def column(
        self,
        record: "Record",
        thickness: Floats,
        speed: Floats,
        density: Floats,
        curves: Callable[[Floats], tuple[Floats, Floats]],
    ) -> "EquivalentLinear":
        from fem.analytical import equivalent_linear

        rock, at_surface = (
            self.rock_impedance,
            bool(self.one_motion and self.one_motion.recorded_at == "surface"),
        )
        return equivalent_linear(
            record.acceleration, record.dt, thickness, speed, density, curves, rock, self.strain_ratio, at_surface
        )

    def response(
        self, record: "Record", thickness: Floats, speed: Floats, density: Floats, damping: Floats
    ) -> "SiteResponse":
        """Of linear layers, to a motion at the base."""
        from fem.analytical import site_response

        return site_response(record.acceleration, record.dt, thickness, speed, density, damping, self.rock_impedance)


class Shear(SeismicStage):
    """Quasi-static seismic distortion: the boundaries follow the profile's free field. Later stages start from the
    state before the earthquake."""

    type: Literal["shear"] = key("", "shear")
    strain: Ratio | None = key("Free-field shear strain at `at`; positive moves the top right.", None, gt=-0.1, lt=0.1)
    pgv: Speed | None = key("Or peak velocity at the surface.", None, gt=0)
    pga: Acceleration | None = key("Or peak acceleration at the surface, with `magnitude` and `distance`.", None, gt=0)
    magnitude: Ratio | None = key("Moment magnitude.", None, ge=6.5, le=8.5)
    distance: Distance | None = key("From the source.", None, ge=0, le=100)
    wave_speed: Speed | None = key(
        "Effective shear-wave speed, with `pgv` or `pga`. Default: the profile's mean in rock, and 0.8 of it in soil.",
        None,
        gt=0,
    )
    motion: Motions | None = key(
        "Or a motion, or several: the layered 1D solution at the instant of greatest strain at `at`.", None
    )
    at: Point | None = key(
        "Where the profile and the strain are taken: by default the first tunnel's centre, or "
        "the middle of the ground.",
        None,
    )
    top: Literal["displacement", "traction"] = key(
        "The surface takes the free field's displacement, or only its shear stress. Use traction over shallow tunnels.",
        "displacement",
    )
    reverse: bool = key("True shears the ground the other way, as the earthquake also does.", False)
    steps: int = key("Least number of load steps in yielding ground.", 8, ge=1)

    @model_validator(mode="after")
    def _one_source(self) -> Self:
        self.one_of("strain", "pgv", "pga", "motion")
        if self.pga:
            self.needs("A strain from pga", "magnitude", "distance")
        else:
            self.forbids("this goes with pga", "magnitude", "distance")
        if not (self.pga or self.pgv):
            self.forbids("this goes with pgv or pga", "wave_speed")
        if not self.motion:
            self.forbids("this goes with a motion", "rock", "damping", "strain_ratio")
        if self.equivalent_linear == "elements":
            raise InvalidKey("equivalent_linear", '"elements" needs a dynamic stage. Set it to true')
        if any(motion.vertical for motion in listed(self.motion)):
            raise InvalidKey("motion", "a vertical component needs a dynamic stage. Remove it")
        return self

    def peak_strain(self, depth: float, thickness: Floats, speed: Floats) -> float:
        """The stated strain, or that from peak ground motion, `depth` down a profile of layers."""
        import fem.analytical as analytical

        if self.strain is not None:
            return self.strain
        mean = analytical.mean_wave_speed(thickness, speed)
        pgv = self.pgv or analytical.peak_velocity(
            (self.pga or 0) / analytical.STANDARD_GRAVITY, self.magnitude or 0, self.distance or 0, mean
        )
        return analytical.free_field_strain(pgv, self.wave_speed or mean * (1.0 if mean >= 750 else 0.8), depth)

    def site_strains(self, folder: Path, layer: int, thickness: Floats, speed: Floats, density: Floats) -> Floats:
        """Each linear layer's strain under the motion, at the instant when that of `layer` peaks."""
        assert self.one_motion
        strains = self.response(
            self.one_motion.record(folder), thickness, speed, density, np.array(self.damping)
        ).strain
        return strains[:, np.abs(strains[layer]).argmax()]


class Dynamic(SeismicStage):
    """An implicit time history. Later stages start from the state before the earthquake."""

    type: Literal["dynamic"] = key("", "dynamic")
    motion: Motions = key("At the base, or at the rock's outcrop. Several give a mean and an envelope.")
    frequencies: tuple[Frequency, Frequency] | None = key(
        "At which Rayleigh damping equals `damping`. Default: the profile's first frequency, and five times it; "
        "if equivalent-linear, those that best match the column.",
        None,
    )
    sides: Literal["free-field", "tied"] = key(
        "Dashpots to a column of the ground at each side; or both sides move alike.", "free-field"
    )
    substeps: int = key("Time steps to each sample of the motion.", 1, ge=1)
    newmark: str | None = key("An earlier newmark stage, whose sliding mass's mean acceleration gives a slip.", None)
    frames: int = key("Pictures in the animation.", 40, ge=0, le=500)

    @model_validator(mode="after")
    def _positive(self) -> Self:
        if self.frequencies and min(self.frequencies) <= 0:
            raise InvalidKey("frequencies", "must be above 0")
        if self.drainage == "undrained" and self.sides != "tied" and any(m.vertical for m in listed(self.motion)):
            raise InvalidKey(
                "sides", 'free-field sides cannot follow undrained vertical waves. Set "tied", or drain it'
            )
        return self

    def matching_frequencies(
        self, record: "Record", thickness: Floats, speed: Floats, density: Floats, damping: Floats
    ) -> tuple[float, float]:
        from fem.analytical import rayleigh_frequencies

        return rayleigh_frequencies(
            record.acceleration, record.dt, thickness, speed, density, damping, self.rock_impedance
        )


class Newmark(StrengthReductionStage):
    """The horizontal coefficient at which the factor of safety is 1, and the slip of a rigid block beyond it."""

    type: Literal["newmark"] = key("", "newmark")
    direction: Literal["left", "right"] | None = key("Of the slide; that of the static mechanism if omitted.", None)
    motion: Motions | None = key("Of the sliding mass, taken as it is. Several give a mean and an envelope.", None)

    @model_validator(mode="after")
    def _level(self) -> Self:
        if any(motion.vertical for motion in listed(self.motion)):
            raise InvalidKey("motion", "the block takes no vertical component. Remove it")
        return self

    @staticmethod
    def slips(acceleration: Floats, dt: float, ky: float) -> tuple[float, float]:
        """Under a motion, and under its reverse."""
        from fem.analytical import sliding_block

        return sliding_block(acceleration, dt, ky), sliding_block(-acceleration, dt, ky)
