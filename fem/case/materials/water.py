"""The tables of water: its properties, and the pore pressure that a material or a region may have of its own."""

from typing import Annotated, Literal, Self

from pydantic import model_validator

from fem.case.table import BY_SHAPE, MANY, ONE, Level, Table, key
from fem.case.units import Ratio, Stress, UnitWeight


class Water(Table):
    """The properties of the pore water, and of free water that stands on the ground."""

    unit_weight: UnitWeight = key("The unit weight of water.", 9.81, gt=0)
    bulk_modulus: Stress | None = key(
        "The bulk modulus of the pore water. If omitted, the water is incompressible. If given, each material that is "
        "not `free_draining` needs a `porosity`.",
        None,
        gt=0,
    )


class Piezometric(Table):
    """The long-term pore pressure of one soil, where it does not follow the general water table."""

    level: Level | None = key(
        "The soil's own piezometric level, as an elevation or a polyline. It lies above the ground if the soil is "
        "artesian. Give this or `ru`.",
        None,
    )
    ru: Ratio | None = key(
        "The pore-pressure ratio: the pore pressure divided by the total overburden stress. Give this or `level`.",
        None,
        ge=0,
        lt=1,
    )

    @model_validator(mode="after")
    def _check_one_rule(self) -> Self:
        """Check that the pressure is given in exactly one way."""
        self.one_of("level", "ru")
        return self


# The value of a `water` key. "general" follows the water table, "interpolate" is linear in depth between the soils
# above and below, and "dry" has no pore pressure.
WaterRule = Annotated[Annotated[Literal["general", "interpolate", "dry"], ONE] | Annotated[Piezometric, MANY], BY_SHAPE]


def suits_a_pit(rule: WaterRule | None) -> bool:
    """Return whether a rule can describe the free water in an excavation. "interpolate" and `ru` apply only to soil."""
    has_ru = isinstance(rule, Piezometric) and rule.ru is not None
    return rule != "interpolate" and not has_ru
