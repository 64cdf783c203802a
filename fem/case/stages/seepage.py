"""The keys of steady seepage."""

from typing import Literal, Self

from pydantic import model_validator

from fem.case.actions import Place
from fem.case.stages.base import GroundStage
from fem.case.table import InvalidKey, Range, Table, key
from fem.case.units import Discharge, Length, Permeability


class Head(Place):
    """Water standing against a boundary. Above its level the stretch is a seepage face."""

    head: Length = key("Elevation of the water level.")


class Flux(Place):
    """Water fed through a boundary."""

    rate: Permeability = key("Inflow per unit area; negative draws water out.")


class Well(Table):
    """A row of wells, as a slot. In axisymmetry, put a head or a flux on the left side instead."""

    x: Length = key("Its position.")
    screen: Range = key("Elevations between which it draws.")
    rate: Discharge | None = key("Pumped out per metre of section.", None)
    head: Length | None = key("Or the water level kept in it.", None)

    @model_validator(mode="after")
    def _one_control(self) -> Self:
        self.one_of("rate", "head")
        return self


class Seepage(GroundStage):
    """Steady flow, then drained equilibrium under its pore pressures, which later stages keep."""

    type: Literal["seepage"] = key("", "seepage")
    heads: tuple[Head, ...] = key("Fixed water levels. Other boundaries are impermeable, or seepage faces.", ())
    fluxes: tuple[Flux, ...] = key("Fixed inflows.", ())
    wells: tuple[Well, ...] = key("Wells.", ())
    free_surface: bool = key(
        "True finds the water table, and lets water out wherever it reaches the surface. "
        "False is confined flow: everything is saturated.",
        True,
    )
    deform: bool = key("False solves the flow alone, and leaves equilibrium to the next stage.", True)

    @model_validator(mode="after")
    def _has_head(self) -> Self:
        if not self.heads and all(well.head is None for well in self.wells):
            raise InvalidKey("heads", "a value is missing. Fix the water level on at least one boundary")
        return self
