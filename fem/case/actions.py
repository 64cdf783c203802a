"""The tables of what a stage can apply to the ground: loads, displacements, seismic body forces and drains."""

from typing import Annotated, ClassVar, Literal, Self

import numpy as np
from pydantic import Field, model_validator

from fem.arrays import Floats
from fem.case.key_errors import InvalidKey
from fem.case.part import PartKeys, Stretch
from fem.case.table import BY_SHAPE, MANY, ONE, Group, Name, Point, Range, Table, key, listed
from fem.case.units import Force, Length, LineForce, Ratio, Stress


class Place(Table):
    """A length of the model's boundary, on which something acts."""

    boundary: Group = key(
        'The boundary that is acted on: "top" (the ground surface in that stage), "base", "left", "right", or a group '
        "of a mesh file.",
        "top",
    )
    x: Range | None = key("The range [left, right] of x that is acted on. If omitted, x is not limited.", None)
    y: Range | None = key("The range [bottom, top] of elevations that is acted on. If omitted, y is not limited.", None)

    @property
    def stretch(self) -> Stretch:
        """The length of boundary, at whose ends the mesh needs vertices and small elements."""
        return Stretch(self.boundary, self.x or (), self.y or (), rigid=True)


class Train(Table):
    """The load of a train, as a uniform pressure on a strip that is as wide as the sleepers are long.

    The pressure is `vibration * 2 * wheel_load * axles / (wheelbase * sleeper_length)`.
    """

    locomotive: Literal["VL60", "VL80", "VL10", "VL8", "VL23", "VL19", "ChS4", "ChS1", "ChS3", "TE3"] | None = key(
        "A standard locomotive, which sets `wheel_load`, `axles` and `wheelbase`. Give this or those three keys.", None
    )
    wheel_load: Force = key("The load on one wheel. It is needed unless `locomotive` is given.", 0.0, gt=0)
    axles: int = key("The number of axles in the rigid wheelbase. It is needed unless `locomotive` is given.", 0, gt=0)
    wheelbase: Length = key("The length of the rigid wheelbase. It is needed unless `locomotive` is given.", 0.0, gt=0)
    sleeper_length: Length = key("The length of a sleeper, which is the width of the loaded strip.", gt=0)
    vibration: Ratio = key("The factor by which the train's load is multiplied to allow for vibration.", 1.0, gt=0)

    @model_validator(mode="after")
    def _apply_locomotive(self) -> Self:
        """Take the wheel load, axles and wheelbase from a named locomotive, or else check that all are given."""
        from fem.analytical import Locomotive, locomotive

        if self.locomotive:
            self.forbids("the locomotive has its own value", *Locomotive._fields)
            for name, value in locomotive(self.locomotive)._asdict().items():
                object.__setattr__(self, name, value)  # the table is frozen
        for name in Locomotive._fields:
            if not getattr(self, name):
                raise InvalidKey(name, "a value is missing. Give it, or name a locomotive")
        return self


class Track(Table):
    """The weight of ballast, sleepers and rails, as a uniform pressure on a strip, from a railway manual's table."""

    rail: Literal["R50", "R65", "R75"] = key("The standard section of the rails.")
    sleepers: Literal["timber", "concrete", "slab"] = key("The kind of sleepers under the rails.")


class Load(PartKeys):
    """A pressure on a boundary. It acts on the boundary as it is when a stage activates the load."""

    scalable: ClassVar[bool] = True

    name: Name = key("The name by which a stage applies or removes the load.")
    x: Annotated[tuple[Length, ...], Field(min_length=2)] | None = key(
        "The x of the load's ends, from left to right. More points give a pressure that varies linearly between them. "
        "If omitted, the load covers the whole boundary.",
        None,
    )
    pressure: Annotated[Annotated[Stress, ONE] | Annotated[tuple[Stress, ...], MANY], BY_SHAPE] | None = key(
        "The pressure, positive when it pushes on the boundary. Give one value, or one for each point of `x`.", None
    )
    train: Train | None = key("A train whose load is applied. Give this in place of `x` and `pressure`.", None)
    track: Track | None = key(
        "A railway track whose weight is applied. Give this in place of `x` and `pressure`.", None
    )
    centre: Length = key("The x of the axis of a train or a track.", 0.0)
    boundary: Group = key("The name of the boundary, tunnel or plate on which the load acts.", "top")
    direction: Literal["vertical", "normal"] | None = key(
        'The direction of the pressure. "vertical" acts downward, per unit of plan area, and is the default on "top". '
        '"normal" acts perpendicular to the boundary, and is the default elsewhere.',
        None,
    )

    @model_validator(mode="after")
    def _check_profile(self) -> Self:
        """Check that the load is given in one way, and that its points and pressures match."""
        self.one_of("pressure", "train", "track")
        if self.pressure is None:
            self.forbids("a train or a track has its own width, and is placed by centre", "x")
        else:
            self.forbids("a pressure is placed by x, and not by centre", "centre")
        if self.x and (list(self.x) != sorted(self.x) or self.x[0] == self.x[-1]):
            raise InvalidKey("x", "the values must rise from left to right. Reorder them")
        if isinstance(self.pressure, tuple) and len(self.pressure) != len(self.x or ()):
            raise InvalidKey("pressure", "give one value, or one for each x")
        return self

    @property
    def stretch(self) -> Stretch:
        """The loaded length of boundary, at whose points the mesh needs vertices."""
        xs, _ = self.profile
        return Stretch(self.boundary, xs, (), rigid=False)

    def pressure_at(self, x: Floats) -> Floats:
        """Return the load's pressure at given horizontal positions.

        Parameters
        ----------
        x : ndarray
            The positions, in m.

        Returns
        -------
        ndarray
            The pressure at each position, in kPa. It is 0 beyond the load's ends.
        """
        xs, pressures = self.profile
        if not xs:
            return np.full_like(x, pressures[0])
        return np.interp(x, xs, pressures, left=0, right=0)

    @property
    def vertical(self) -> bool:
        """Whether the pressure acts downward, rather than perpendicular to the boundary."""
        if self.direction:
            return self.direction == "vertical"
        return self.boundary == "top"

    @property
    def profile(self) -> tuple[tuple[float, ...], tuple[float, ...]]:
        """The x of the load's points in m, and the pressure at each in kPa.

        A load that covers the whole boundary has no x, and one pressure.
        """
        if self.pressure is not None:
            pressures = listed(self.pressure)
            if self.x and len(pressures) == 1:
                pressures *= len(self.x)
            return self.x or (), pressures
        from fem.analytical import track_load, train_pressure

        if self.track:
            pressure, width = track_load(self.track.rail, self.track.sleepers)
        elif self.train:
            train = self.train
            width = train.sleeper_length
            pressure = train.vibration * train_pressure(train.wheel_load, train.axles, train.wheelbase, width)
        return (self.centre - width / 2, self.centre + width / 2), (pressure, pressure)


class LineLoad(PartKeys):
    """A force per metre that acts at one point of the cross-section, such as the load on a crane's rail."""

    scalable: ClassVar[bool] = True
    plane_only: ClassVar[bool] = True

    at: Point = key("The point [x, y] at which the force acts: in the ground, on its surface, or on `plate`.")
    plate: str | None = key("The name of the plate on which the force acts. If omitted, it acts on the ground.", None)
    fx: LineForce = key("The horizontal force, positive to the right.", 0.0)
    fy: LineForce = key("The vertical force, positive upward. A weight is therefore negative.", 0.0)

    @model_validator(mode="after")
    def _check_force(self) -> Self:
        """Refuse a force of zero."""
        if not (self.fx or self.fy):
            raise InvalidKey("fy", "a value is missing. Give fx, fy or both")
        return self

    @property
    def rests_on(self) -> tuple[str, ...]:
        """The name of the plate that must be in place to carry the load, if the load acts on one."""
        return (self.plate,) if self.plate else ()

    @property
    def marks(self) -> list[Point]:
        """The point [x, y], in m, at which the force acts, and where the mesh needs a vertex."""
        return [self.at]


class Displacement(Place, PartKeys):
    """A prescribed displacement of a boundary.

    It is imposed during the stage that activates it, and is held afterwards. The results give its reaction.
    """

    ux: Length | None = key(
        "The horizontal displacement, positive to the right. If omitted, the boundary is free to move horizontally.",
        None,
    )
    uy: Length | None = key(
        "The vertical displacement, positive upward. If omitted, the boundary is free to move vertically.", None
    )

    @model_validator(mode="after")
    def _check_components(self) -> Self:
        """Check that at least one component is prescribed."""
        if self.ux is None and self.uy is None:
            raise InvalidKey("uy", "a value is missing. Give ux, uy or both")
        return self


class Platen(Place, PartKeys):
    """A rigid loading plate, such as a rigid footing, which settles without tilting."""

    scalable: ClassVar[bool] = True

    pressure: Stress = key("The mean pressure under the platen: its downward force divided by its plan area.")
    rough: bool = key("If true, the ground cannot slide under the platen. If false, the platen is smooth.", False)

    @property
    def profile(self) -> tuple[tuple[float, ...], tuple[float, ...]]:
        """The x of the platen's ends in m, and the mean pressure at each in kPa.

        A platen that covers the whole boundary has no x, and one pressure.
        """
        if self.x:
            return self.x, (self.pressure, self.pressure)
        return (), (self.pressure,)


class PseudoStatic(PartKeys):
    """A pseudo-static earthquake load: a body force in proportion to the total weight."""

    scalable: ClassVar[bool] = True
    plane_only: ClassVar[bool] = True

    name: Name = key("The name by which a stage applies or removes the body force.")
    kh: Ratio = key("The horizontal seismic coefficient: the force divided by the weight, positive to the right.")
    kv: Ratio = key("The vertical seismic coefficient: the force divided by the weight, positive downward.", 0.0)
    amplification: Ratio = key(
        "The factor on both seismic coefficients at the top of the range `y`. The factor grows linearly from 1 at the "
        "bottom of that range.",
        1.0,
        gt=0,
    )
    y: Range | None = key(
        "The elevations [toe, crest] between which the amplification grows. If omitted, they are the lowest and "
        "highest elevations of the surface.",
        None,
    )


class Drains(PartKeys):
    """A zone of vertical drains that reach down from the surface.

    The drains are not meshed one by one. They draw water from the whole zone, at the rate of Hansbo's (1981) unit cell.
    """

    name: Name = key("The name by which a stage installs or removes the drains.")
    x: Range = key("The range [left, right] of x that is treated with drains.")
    bottom: Length = key("The elevation (not the depth) of the drains' lower ends.")
    spacing: Length = key("The distance between neighbouring drains, from centre to centre.", gt=0)
    pattern: Literal["triangular", "square"] = key("The pattern of the drains in plan.", "triangular")
    diameter: Length = key("The equivalent diameter of one drain.", gt=0)
    smear_diameter: Length | None = key(
        "The diameter of the smear zone: the soil that is disturbed by installing a drain.", None, gt=0
    )
    smear_ratio: Ratio = key(
        "The horizontal permeability of the undisturbed soil divided by that of the smear zone.", 1.0, ge=1
    )
    vacuum: Stress = key(
        "The suction that is applied to the drains, as a positive number. To turn it on or off, replace the drains "
        "with another set in a later stage.",
        0.0,
        ge=0,
        le=100,
    )
    membrane: bool = key(
        "If true, an airtight sheet applies the vacuum to the ground surface too. If false, only the drains have it.",
        True,
    )

    @model_validator(mode="after")
    def _check_diameters(self) -> Self:
        """Check that the drain fits inside its smear zone, and the smear zone inside the spacing."""
        if self.smear_ratio > 1:
            self.needs("A smear ratio", "smear_diameter")
        if not self.diameter <= (self.smear_diameter or self.diameter) < self.spacing:
            raise InvalidKey("spacing", "the sizes do not fit together. Keep diameter <= smear_diameter < spacing")
        return self

    @property
    def changes_load(self) -> bool:
        """Whether the drains load the ground, which they do only with a vacuum."""
        return bool(self.vacuum)

    @property
    def leakage(self) -> float:
        """The flow into the drains per unit of soil volume, horizontal permeability and excess head, in 1/m2.

        Notes
        -----
        The leakage is 8 / (D^2 mu), by Hansbo (1981), without well resistance. D is the diameter of the cylinder of
        soil that one drain serves, and mu is Hansbo's factor for the spacing and the smear.
        """
        from fem.analytical import drain_cell_diameter, hansbo_factor

        cell_diameter = drain_cell_diameter(self.spacing, self.pattern)
        mu = hansbo_factor(cell_diameter, self.diameter, self.smear_diameter, self.smear_ratio)
        return 8 / (cell_diameter**2 * mu)
