"""The keys of a steady seepage stage, and of its boundary conditions: water levels, inflows and wells."""

from typing import Literal, Self

from pydantic import model_validator

from fem.case.actions import Place
from fem.case.key_errors import InvalidKey
from fem.case.stages.base import GroundStage
from fem.case.table import Range, Table, key
from fem.case.units import Discharge, Length, Permeability


class Head(Place):
    """Water that stands against a boundary at a fixed level. Above that level, the boundary is a seepage face."""

    head: Length = key("The elevation of the water level, which is the total head on the boundary.")


class Flux(Place):
    """A fixed flow of water through a boundary, such as infiltration from rain."""

    rate: Permeability = key("The inflow per unit area of boundary. A negative rate draws water out.")


class Well(Table):
    """A row of wells, modelled as a vertical slot in the cross-section.

    For a single well in axisymmetry, put a head or a flux on the left side instead.
    """

    x: Length = key("The x of the row of wells.")
    screen: Range = key("The elevations [bottom, top] of the screen, through which the wells draw water.")
    rate: Discharge | None = key("The flow that is pumped out, per metre along the row. Give this or `head`.", None)
    head: Length | None = key("The elevation at which the water level is kept in the wells. Give this or `rate`.", None)

    @model_validator(mode="after")
    def _check_control(self) -> Self:
        """Check that the wells have either a rate or a level."""
        self.one_of("rate", "head")
        return self


class Seepage(GroundStage):
    """A stage that finds steady groundwater flow, and then drained equilibrium under its pore pressures.

    Later stages keep those pore pressures.
    """

    type: Literal["seepage"] = key("This value selects a seepage stage.", "seepage")
    heads: tuple[Head, ...] = key(
        "The fixed water levels on boundaries. A boundary with no condition is impermeable, or a seepage face.", ()
    )
    fluxes: tuple[Flux, ...] = key("The fixed inflows through boundaries.", ())
    wells: tuple[Well, ...] = key("The rows of wells that draw water from the ground.", ())
    free_surface: bool = key(
        "If true, the stage finds the water table, and lets water out wherever it reaches the ground surface. If "
        "false, the flow is confined, and all the ground is saturated.",
        True,
    )
    deform: bool = key(
        "If true, the stage also finds equilibrium. If false, it solves only the flow, and leaves equilibrium to the "
        "next stage.",
        True,
    )

    @model_validator(mode="after")
    def _check_fixed_head(self) -> Self:
        """Check that the head is fixed somewhere, since flows alone do not determine it."""
        if not self.heads and all(well.head is None for well in self.wells):
            raise InvalidKey("heads", "a value is missing. Fix the water level on at least one boundary")
        return self
