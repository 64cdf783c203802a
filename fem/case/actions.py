"""The keys of what a stage can apply: loads, movements, body forces and drains."""

from typing import Annotated, ClassVar, Literal, Self

import numpy as np
from pydantic import Field, model_validator

from fem.arrays import Floats
from fem.case.part import PartKeys, Stretch
from fem.case.table import BY_SHAPE, MANY, ONE, Group, InvalidKey, Name, Point, Range, Table, key, listed
from fem.case.units import Force, Length, LineForce, Ratio, Stress


class Place(Table):
    """A stretch of boundary."""

    boundary: Group = key('"top" (the surface at the time), "base", "left", "right", or a mesh group.', "top")
    x: Range | None = key("Only between these x.", None)
    y: Range | None = key("Only between these elevations.", None)

    @property
    def stretch(self) -> Stretch:
        return Stretch(self.boundary, self.x or (), self.y or (), rigid=True)


class Train(Table):
    """A train as a strip as wide as its sleepers."""

    locomotive: Literal["VL60", "VL80", "VL10", "VL8", "VL23", "VL19", "ChS4", "ChS1", "ChS3", "TE3"] | None = key(
        "In place of the next three keys.", None
    )
    wheel_load: Force = key("On one wheel.", 0.0, gt=0)
    axles: int = key("In the rigid wheelbase.", 0, gt=0)
    wheelbase: Length = key("Rigid wheelbase.", 0.0, gt=0)
    sleeper_length: Length = key("Width of the strip.", gt=0)
    vibration: Ratio = key("Factor on the load.", 1.0, gt=0)

    @model_validator(mode="after")
    def _known(self) -> Self:
        from fem.analytical import Locomotive, locomotive

        if self.locomotive:
            self.forbids("the locomotive has its own", *Locomotive._fields)
            for name, value in locomotive(self.locomotive)._asdict().items():
                object.__setattr__(self, name, value)
        for name in (name for name in Locomotive._fields if not getattr(self, name)):
            raise InvalidKey(name, "a value is missing. Give it, or name a locomotive")
        return self


class Track(Table):
    """Ballast, sleepers and rails as a strip."""

    rail: Literal["R50", "R65", "R75"] = key("Rail section.")
    sleepers: Literal["timber", "concrete", "slab"] = key("Kind of sleeper.")


class Load(PartKeys):
    """A pressure on whatever is the boundary when a stage applies it."""

    scalable: ClassVar[bool] = True

    name: Name = key("For `activate`.")
    x: Annotated[tuple[Length, ...], Field(min_length=2)] | None = key(
        "Its ends, left to right; more points make a profile. Omit to cover the whole boundary.", None
    )
    pressure: Annotated[Annotated[Stress, ONE] | Annotated[tuple[Stress, ...], MANY], BY_SHAPE] | None = key(
        "One value, or one for each x.", None
    )
    train: Train | None = key("In place of `x` and `pressure`.", None)
    track: Track | None = key("In place of `x` and `pressure`.", None)
    centre: Length = key("x of a train's or a track's axis.", 0.0)
    boundary: Group = key("Where it acts: a boundary, a tunnel or a plate.", "top")
    direction: Literal["vertical", "normal"] | None = key(
        'Downward per metre of plan (the default on "top"), or square to the boundary (elsewhere).', None
    )

    @model_validator(mode="after")
    def _complete(self) -> Self:
        self.one_of("pressure", "train", "track")
        if self.pressure is None:
            self.forbids("a train or a track has its own width, and is placed by centre", "x")
        else:
            self.forbids("a pressure is placed by x", "centre")
        if self.x and (list(self.x) != sorted(self.x) or self.x[0] == self.x[-1]):
            raise InvalidKey("x", "must rise from left to right. Reorder it")
        if isinstance(self.pressure, tuple) and len(self.pressure) != len(self.x or ()):
            raise InvalidKey("pressure", "give one value, or one for each x")
        return self

    @property
    def stretch(self) -> Stretch:
        return Stretch(self.boundary, self.profile[0], (), rigid=False)

    def pressure_at(self, x: Floats) -> Floats:
        xs, pressures = self.profile
        return np.interp(x, xs, pressures, left=0, right=0) if xs else np.full_like(x, pressures[0])

    @property
    def vertical(self) -> bool:
        return self.direction == "vertical" if self.direction else self.boundary == "top"

    @property
    def profile(self) -> tuple[tuple[float, ...], tuple[float, ...]]:
        """Its x (none if it covers the whole boundary) and the pressure at each."""
        if self.pressure is not None:
            pressures = listed(self.pressure)
            return self.x or (), pressures * len(self.x) if self.x and len(pressures) == 1 else pressures
        from fem.analytical import track_load, train_pressure

        if self.track:
            pressure, width = track_load(self.track.rail, self.track.sleepers)
        elif train := self.train:
            width = train.sleeper_length
            pressure = train.vibration * train_pressure(train.wheel_load, train.axles, train.wheelbase, width)
        return (self.centre - width / 2, self.centre + width / 2), (pressure, pressure)


class LineLoad(PartKeys):
    """A force on a line along the section, such as a crane's rail."""

    scalable: ClassVar[bool] = True
    plane_only: ClassVar[bool] = True
    at: Point = key("In the ground or on its surface, or on the plate.")
    plate: str | None = key("The plate on which it acts, if it is not the ground.", None)
    fx: LineForce = key("Positive to the right.", 0.0)
    fy: LineForce = key("Positive up, so a weight is negative.", 0.0)

    @model_validator(mode="after")
    def _acts(self) -> Self:
        if not (self.fx or self.fy):
            raise InvalidKey("fy", "a value is missing. Give fx, fy or both")
        return self

    @property
    def rests_on(self) -> tuple[str, ...]:
        return (self.plate,) if self.plate else ()

    @property
    def marks(self) -> list[Point]:
        return [self.at]


class Displacement(Place, PartKeys):
    """A movement imposed during the stage that activates it, and held afterwards. Its reaction is reported."""

    ux: Length | None = key("Horizontal movement; free if omitted.", None)
    uy: Length | None = key("Vertical movement, positive up; free if omitted.", None)

    @model_validator(mode="after")
    def _moves(self) -> Self:
        if self.ux is None and self.uy is None:
            raise InvalidKey("uy", "a value is missing. Give ux, uy or both")
        return self


class Platen(Place, PartKeys):
    """A rigid plate that settles without tilting."""

    scalable: ClassVar[bool] = True

    pressure: Stress = key("Its downward force over its plan area.")
    rough: bool = key("True if the ground cannot slide under it.", False)

    @property
    def profile(self) -> tuple[tuple[float, ...], tuple[float, ...]]:
        """As a load's."""
        return self.x or (), (self.pressure,) * (2 if self.x else 1)


class PseudoStatic(PartKeys):
    """An earthquake as a body force on the total weight."""

    scalable: ClassVar[bool] = True
    plane_only: ClassVar[bool] = True

    name: Name = key("For `activate`.")
    kh: Ratio = key("Horizontal force over weight, positive to the right.")
    kv: Ratio = key("Vertical force over weight, positive down.", 0.0)
    amplification: Ratio = key("Factor at the top of `y`, growing linearly from 1 at its foot.", 1.0, gt=0)
    y: Range | None = key("Elevations of the toe and the crest; those of the surface if omitted.", None)


class Drains(PartKeys):
    """Vertical drains from the surface down, as their plane-strain equivalent."""

    name: Name = key("For `activate`.")
    x: Range = key("The treated width.")
    bottom: Length = key("Elevation of their tips.")
    spacing: Length = key("Between drains.", gt=0)
    pattern: Literal["triangular", "square"] = key("In plan.", "triangular")
    diameter: Length = key("Equivalent diameter of a drain.", gt=0)
    smear_diameter: Length | None = key("Of the disturbed zone.", None, gt=0)
    smear_ratio: Ratio = key("Horizontal permeability outside that zone over that inside it.", 1.0, ge=1)
    vacuum: Stress = key("Suction in the drains. To turn it on or off, swap them for another set.", 0.0, ge=0, le=100)
    membrane: bool = key("True if a sheet carries the vacuum to the surface; false if only the drains have it.", True)

    @model_validator(mode="after")
    def _nested(self) -> Self:
        if self.smear_ratio > 1:
            self.needs("A smear ratio", "smear_diameter")
        if not self.diameter <= (self.smear_diameter or self.diameter) < self.spacing:
            raise InvalidKey("spacing", "keep diameter <= smear_diameter < spacing")
        return self

    @property
    def changes_load(self) -> bool:
        return bool(self.vacuum)

    @property
    def leakage(self) -> float:
        """Water drawn from unit volume, per unit of horizontal permeability and of excess head (1/m2)."""
        from fem.analytical import drain_cell_diameter, hansbo_factor

        cell = drain_cell_diameter(self.spacing, self.pattern)
        return 8 / (cell**2 * hansbo_factor(cell, self.diameter, self.smear_diameter, self.smear_ratio))
