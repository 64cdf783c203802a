"""The table of the interface between a soil and the structural walls and slabs (plates) that it touches."""

from typing import Self

from pydantic import model_validator

from fem.case.table import Table, key
from fem.case.units import Angle, Ratio, Stress, UnitWeight


class SoilInterface(Table):
    """The strength and the stiffness of the interface between a soil and any plate that it touches.

    The interface does not dilate. It opens at the soil's tension cut-off. If the soil has no cut-off, an interface
    without friction opens at zero stress.
    """

    ratio: Ratio | None = key(
        "The strength of the interface as a fraction of the soil's: tan(delta) / tan(phi), and also adhesion / "
        "cohesion. It is 1 if omitted. Give this, or `friction` and `cohesion`.",
        None,
        ge=0,
        le=1,
    )
    friction: Angle | None = key(
        "The friction angle of the interface, delta. Give this in place of `ratio`.", None, ge=0, lt=90
    )
    cohesion: Stress | None = key("The adhesion of the interface. Give this in place of `ratio`.", None, ge=0)
    normal_stiffness: UnitWeight | None = key(
        "The normal stress on the interface per metre of closure. If omitted, it is eleven times the shear stiffness.",
        None,
        gt=0,
    )
    shear_stiffness: UnitWeight | None = key(
        "The shear stress on the interface per metre of elastic slip. If omitted, it is four times the soil's shear "
        "modulus, divided by the element size.",
        None,
        gt=0,
    )

    @model_validator(mode="after")
    def _check_one_strength(self) -> Self:
        """Check that the strength is not given both as a ratio and directly."""
        if self.ratio is not None:
            self.forbids("the ratio already gives the interface's strength", "friction", "cohesion")
        return self
