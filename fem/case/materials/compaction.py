"""The table of an oedometer test on railway fill, from which the report finds the compaction that is required."""

from typing import Self

from pydantic import model_validator

from fem.case.key_errors import InvalidKey
from fem.case.table import Table, key
from fem.case.units import Ratio, Stress, UnitWeight


class Compaction(Table):
    """An oedometer test of fill. From it, the report finds the density at which the fill stays elastic under trains."""

    pressures: tuple[Stress, ...] = key("The vertical pressures of the oedometer test, in rising order.", min_length=2)
    loading: tuple[Ratio, ...] = key("The void ratio at each of the `pressures` during loading.")
    unloading: tuple[Ratio, ...] = key("The void ratio at each of the `pressures` during unloading.")
    grain_weight: UnitWeight = key("The unit weight of the soil's solid particles.", gt=0)
    water_content: Ratio = key("The water content of the fill as it is placed, as a fraction.", ge=0)
    ke: Ratio = key(
        "The factor that allows for repeated loading: from 1.1 in sandy loam to 1.6 in clay loam.", 1.1, ge=1
    )

    @model_validator(mode="after")
    def _check_curves(self) -> Self:
        """Check that the pressures rise, and that each has its two void ratios."""
        lengths_match = len(self.pressures) == len(self.loading) == len(self.unloading)
        if not lengths_match or list(self.pressures) != sorted(self.pressures):
            raise InvalidKey(
                "pressures", "the pressures must rise, with one loading and one unloading void ratio for each"
            )
        return self
