"""The keys of the stages that shake the cross-section: quasi-static shear, and a dynamic time history.

Both need the free field, which is the response of the ground without structures. It is found for a one-dimensional
column of horizontal layers under vertical shear waves. The methods here pass a stage's keys on to the formulas for that
column in `fem.analytical`. Their arrays have one entry for each layer, from the top down.
"""

from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING, Literal, Self

import numpy as np
from pydantic import model_validator

from fem.arrays import Floats
from fem.case.key_errors import InvalidKey
from fem.case.stages.base import Stage
from fem.case.stages.motion import Motion, Motions, Rock, motions_of
from fem.case.stages.newmark import Newmark
from fem.case.table import Point, key, listed
from fem.case.units import Acceleration, Distance, Frequency, Ratio, Speed

if TYPE_CHECKING:
    from fem.analytical.shaking import EquivalentLinear
    from fem.analytical.site import SiteResponse
    from fem.readers.records import Record

__all__ = ["Dynamic", "Newmark", "SeismicStage", "Shear", "motions_of"]

_SLOWEST_ROCK = 750  # m/s: ground with a lower mean shear-wave speed is soil
_SOIL_SPEED_RATIO = 0.8  # the effective shear-wave speed of soil over its small-strain one, since shaking softens it


class SeismicStage(Stage):
    """A stage that shakes the cross-section. Later stages start from the state before the earthquake."""

    activate: tuple[str, ...] = key(
        "The names of the items that are built before the earthquake, in a drained step that later stages keep.", ()
    )
    drainage: Literal["drained", "undrained"] = key(
        'The drainage during the earthquake. "drained" uses the stiffness as given, and holds the pore pressures. '
        '"undrained" lets no water flow, so the pore pressures respond.',
        "drained",
    )
    rock: Rock | None = key(
        "The rock under the model, which makes the base compliant. The motion is then that of an outcrop of the rock. "
        "If omitted, the base is rigid, and the motion is that within the ground at the base.",
        None,
    )
    damping: Ratio = key(
        "The damping ratio of the ground under a motion, wherever no `curves` give it.", 0.05, ge=0, lt=0.5
    )
    equivalent_linear: bool | Literal["elements"] = key(
        "If true, the ground is elastic, with the modulus and damping that its `curves` give at the strains of the "
        'free-field column. In a dynamic stage, "elements" then iterates further on the strain of each element.',
        False,
    )
    sublayers: int | None = key(
        "The number of sublayers into which each layer of the equivalent-linear column is divided. If omitted, it is "
        "chosen from the wavelength.",
        None,
        ge=1,
        le=200,
    )
    strain_ratio: Ratio = key(
        "The effective shear strain, at which the equivalent-linear curves are read, divided by the peak strain.",
        0.65,
        gt=0,
        le=1,
    )

    @model_validator(mode="after")
    def _check_equivalent_linear_keys(self) -> Self:
        """Refuse the keys of the equivalent-linear method in a stage that does not use it."""
        if not self.equivalent_linear:
            self.forbids("this key goes with equivalent_linear", "sublayers", "strain_ratio")
        return self

    @property
    def _motions(self) -> tuple[Motion, ...]:
        """The stage's horizontal motions. A shear stage may have none."""
        return listed(getattr(self, "motion", None))

    @property
    def one_motion(self) -> Motion | None:
        """The stage's first motion, or None if it has none. After `unfolded`, a stage that is solved has only one."""
        return self._motions[0] if self._motions else None

    @property
    def rock_impedance(self) -> float | None:
        """The shear-wave impedance of the rock under the model in kPa s/m, or None for a rigid base."""
        return self.rock.impedance if self.rock else None

    def unfolded(self) -> list[Stage]:
        """Return the stages that are run for this stage of the case file.

        Returns
        -------
        list of Stage
            This stage alone, unless it has several motions. Each motion is then a stage `NAME: record 1` and so on, and
            a last stage `NAME` gathers their results. Only the first of them builds what `activate` lists.
        """
        if len(self._motions) < 2:
            return [self]
        stages: list[Stage] = []
        for number, motion in enumerate(self._motions, 1):
            changes: dict[str, object] = {"name": f"{self.name}: record {number}", "motion": motion}
            if number > 1:
                changes["activate"] = ()
            stages.append(self.model_copy(update=changes))
        return [*stages, self.model_copy(update={"activate": ()})]

    @property
    def analysis(self) -> str:
        """The name of the module in `fem.analyses` that runs the stage. "records" gathers several motions' results."""
        return "records" if len(self._motions) > 1 else self.type

    def column(
        self,
        record: "Record",
        thickness: Floats,
        speed: Floats,
        density: Floats,
        curves: Callable[[Floats], tuple[Floats, Floats]],
    ) -> "EquivalentLinear":
        """Return the equivalent-linear response of a soil column, with this stage's base and strain ratio.

        Parameters
        ----------
        record : Record
            The input motion. It is deconvolved if the stage's motion is `recorded_at` the surface.
        thickness, speed, density : ndarray
            Each layer's thickness in m, small-strain shear-wave speed in m/s and density in t/m3, from the top down.
        curves : callable
            A function that takes each layer's effective shear strain, and returns its G / Gmax and damping ratio.

        Returns
        -------
        EquivalentLinear
            Each layer's peak strain, G / Gmax, damping ratio and peak acceleration, and the motion at the base.
        """
        from fem.analytical import equivalent_linear

        at_surface = bool(self.one_motion and self.one_motion.recorded_at == "surface")
        impedance = self.rock_impedance
        return equivalent_linear(
            record.acceleration, record.dt, thickness, speed, density, curves, impedance, self.strain_ratio, at_surface
        )

    def response(
        self, record: "Record", thickness: Floats, speed: Floats, density: Floats, damping: Floats
    ) -> "SiteResponse":
        """Return the response of a column of linear layers, on this stage's base.

        Parameters
        ----------
        record : Record
            The motion at the rigid base, or at the outcrop of the stage's `rock`.
        thickness, speed, density, damping : ndarray
            Each layer's thickness in m, shear-wave speed in m/s, density in t/m3 and damping ratio, from the top down.

        Returns
        -------
        SiteResponse
            The acceleration in m/s2 at each layer's top, and the shear strain at its middle, as (layers, samples).
        """
        from fem.analytical import site_response

        return site_response(record.acceleration, record.dt, thickness, speed, density, damping, self.rock_impedance)


class Shear(SeismicStage):
    """A quasi-static earthquake stage, which distorts the model's boundaries as the free field would.

    The free field is the ground without structures. Give its shear strain by one of `strain`, `pgv`, `pga` and
    `motion`. Later stages start from the state before the earthquake.
    """

    type: Literal["shear"] = key("This value selects a shear stage.", "shear")
    strain: Ratio | None = key(
        "The free-field shear strain at the point `at`. A positive strain moves the top to the right.",
        None,
        gt=-0.1,
        lt=0.1,
    )
    pgv: Speed | None = key(
        "The peak ground velocity at the surface, from which the free-field strain is estimated.", None, gt=0
    )
    pga: Acceleration | None = key(
        "The peak ground acceleration at the surface, from which the free-field strain is estimated. It needs "
        "`magnitude` and `distance`.",
        None,
        gt=0,
    )
    magnitude: Ratio | None = key(
        "The moment magnitude of the earthquake, which is used with `pga`.", None, ge=6.5, le=8.5
    )
    distance: Distance | None = key(
        "The distance from the earthquake's source to the site, which is used with `pga`.", None, ge=0, le=100
    )
    wave_speed: Speed | None = key(
        "The effective shear-wave speed, which is used with `pgv` or `pga`. If omitted, it is the mean speed of the "
        "ground in rock (750 m/s or more), and 0.8 of that mean in soil.",
        None,
        gt=0,
    )
    motion: Motions | None = key(
        "A motion, or a list of motions. The free field is then the one-dimensional site response, at the instant of "
        "greatest strain at the point `at`.",
        None,
    )
    at: Point | None = key(
        "The point [x, y] at which the soil profile and the free-field strain are taken. If omitted, it is the centre "
        "of the first tunnel, or else the middle of the ground.",
        None,
    )
    top: Literal["displacement", "traction"] = key(
        'The condition on the ground surface. "displacement" imposes the displacement of the free field, and '
        '"traction" only its shear stress. Use "traction" over a shallow tunnel.',
        "displacement",
    )
    reverse: bool = key(
        "If true, the ground is sheared in the opposite direction. A real earthquake shears it both ways.", False
    )
    steps: int = key("The least number of load steps, if anything can yield.", 8, ge=1)

    @model_validator(mode="after")
    def _check_source_of_strain(self) -> Self:
        """Check that the strain comes from exactly one source, and that the other keys suit that source."""
        self.one_of("strain", "pgv", "pga", "motion")
        if self.pga:
            self.needs("A strain from pga", "magnitude", "distance")
        else:
            self.forbids("this key goes with pga", "magnitude", "distance")
        if not (self.pga or self.pgv):
            self.forbids("this key goes with pgv or pga", "wave_speed")
        if not self.motion:
            self.forbids("this key goes with a motion", "rock", "damping", "strain_ratio")
        if self.equivalent_linear == "elements":
            raise InvalidKey("equivalent_linear", '"elements" needs a dynamic stage. Set it to true')
        if any(motion.vertical for motion in self._motions):
            raise InvalidKey("motion", "a vertical component needs a dynamic stage. Remove it")
        return self

    def peak_strain(self, depth: float, thickness: Floats, speed: Floats) -> float:
        """Return the free-field shear strain of a stage that gives `strain`, `pgv` or `pga`.

        Parameters
        ----------
        depth : float
            The depth below the ground surface, in m.
        thickness, speed : ndarray
            Each layer's thickness in m and shear-wave speed in m/s, from the top down.

        Returns
        -------
        float
            The key `strain` if it is given. Otherwise, the peak velocity at that depth over the effective wave speed.
        """
        import fem.analytical as analytical

        if self.strain is not None:
            return self.strain
        mean_speed = analytical.mean_wave_speed(thickness, speed)
        pga_in_g = (self.pga or 0) / analytical.STANDARD_GRAVITY
        pgv = self.pgv or analytical.peak_velocity(pga_in_g, self.magnitude or 0, self.distance or 0, mean_speed)
        default_speed = mean_speed if mean_speed >= _SLOWEST_ROCK else _SOIL_SPEED_RATIO * mean_speed
        return analytical.free_field_strain(pgv, self.wave_speed or default_speed, depth)

    def site_strains(self, folder: Path, layer: int, thickness: Floats, speed: Floats, density: Floats) -> Floats:
        """Return the strains in a linear column under the stage's motion, at the instant when one layer's peaks.

        Parameters
        ----------
        folder : pathlib.Path
            The folder to which the motion's file is relative.
        layer : int
            The index, from 0 at the top, of the layer whose peak strain sets the instant.
        thickness, speed, density : ndarray
            Each layer's thickness in m, shear-wave speed in m/s and density in t/m3, from the top down.

        Returns
        -------
        ndarray
            The shear strain at the middle of each layer. It is positive if the ground above moves further right.
        """
        assert self.one_motion
        record = self.one_motion.record(folder)
        strains = self.response(record, thickness, speed, density, np.array(self.damping)).strain
        peak_instant = np.abs(strains[layer]).argmax()
        return strains[:, peak_instant]


class Dynamic(SeismicStage):
    """An earthquake stage that integrates the motion of the whole model in time, by an implicit method.

    Later stages start from the state before the earthquake.
    """

    type: Literal["dynamic"] = key("This value selects a dynamic stage.", "dynamic")
    motion: Motions = key(
        "The motion at the rigid base, or at the outcrop of `rock`. A list of motions gives the mean and the envelope "
        "of their results."
    )
    frequencies: tuple[Frequency, Frequency] | None = key(
        "The two frequencies at which Rayleigh damping equals `damping`. If omitted, they are the first natural "
        "frequency of the ground and five times that. In an equivalent-linear stage, they are those that best match "
        "the free-field column.",
        None,
    )
    sides: Literal["free-field", "tied"] = key(
        'The condition on the two sides. "free-field" joins each side by dashpots to a column of the same ground. '
        '"tied" gives both sides equal displacements.',
        "free-field",
    )
    substeps: int = key("The number of time steps for each sample of the motion.", 1, ge=1)
    newmark: str | None = key(
        "The name of an earlier Newmark stage. The mean acceleration of that stage's sliding mass is then used to "
        "find a slip.",
        None,
    )
    frames: int = key("The number of pictures in the animation.", 40, ge=0, le=500)

    @model_validator(mode="after")
    def _check_frequencies_and_sides(self) -> Self:
        """Check that the frequencies are positive, and that the sides can follow the motion."""
        if self.frequencies and min(self.frequencies) <= 0:
            raise InvalidKey("frequencies", "both frequencies must be above 0")
        has_vertical = any(motion.vertical for motion in self._motions)
        if has_vertical and self.drainage == "undrained" and self.sides != "tied":
            raise InvalidKey(
                "sides",
                'free-field sides cannot follow undrained vertical waves. Set "tied", or make the stage drained',
            )
        return self

    def matching_frequencies(
        self, record: "Record", thickness: Floats, speed: Floats, density: Floats, damping: Floats
    ) -> tuple[float, float]:
        """Return the two frequencies at which Rayleigh damping best reproduces a column's hysteretic damping.

        Parameters
        ----------
        record : Record
            The motion at the rigid base, or at the outcrop of the stage's `rock`.
        thickness, speed, density, damping : ndarray
            Each layer's thickness in m, shear-wave speed in m/s, density in t/m3 and damping ratio, from the top down.

        Returns
        -------
        tuple of float
            The frequencies, in Hz, that best match the column's peak strains and its peak surface acceleration.
        """
        from fem.analytical import rayleigh_frequencies

        return rayleigh_frequencies(
            record.acceleration, record.dt, thickness, speed, density, damping, self.rock_impedance
        )
