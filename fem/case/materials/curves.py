"""The keys of a soil's softening and damping in an earthquake."""

from itertools import pairwise
from typing import Annotated, Literal, Self

import numpy as np
from pydantic import Field, model_validator

from fem.arrays import Floats, Values
from fem.case.table import InvalidKey, Table, key
from fem.case.units import Ratio, Stress


class Curves(Table):
    """G / Gmax and damping against shear strain, for equivalent-linear stages."""

    model: Literal["darendeli", "vucetic-dobry", "table"] = key('"table" if `strain` is given.', "darendeli")
    plasticity_index: Ratio = key("In per cent.", 0.0, ge=0, le=300)
    OCR: Ratio | None = key("For Darendeli's; the material's if omitted.", None, ge=1)
    mean_stress: Stress | None = key("Effective, for Darendeli's; that in the ground if omitted.", None, gt=0)
    strain: Annotated[tuple[Ratio, ...], Field(min_length=2)] | None = key(
        'Rising fractions, or such as "0.01 %".', None
    )
    modulus: tuple[Ratio, ...] | None = key("G / Gmax at each.", None)
    damping: tuple[Ratio, ...] | None = key("The damping ratio at each.", None)

    @model_validator(mode="after")
    def _complete(self) -> Self:
        if self.strain and "model" not in self.model_fields_set:
            object.__setattr__(self, "model", "table")
        if self.model != "darendeli":
            self.forbids("this belongs to Darendeli's curves", "OCR", "mean_stress")
        if self.model != "table":
            self.forbids('this needs model = "table"', "strain", "modulus", "damping")
            if 0 < self.plasticity_index < 1:
                raise InvalidKey("plasticity_index", "is in per cent. Write 30 for 30 %, with no sign")
            return self
        self.forbids("a table has no use for it", "plasticity_index")
        self.needs("A table", "strain", "modulus", "damping")
        strain, modulus, damping = self.strain or (), self.modulus or (), self.damping or ()
        if not len(strain) == len(modulus) == len(damping) or any(b <= a for a, b in pairwise((0, *strain))):
            raise InvalidKey("strain", "must rise from above 0, with one modulus and one damping for each")
        if strain[-1] > 0.2:
            raise InvalidKey("strain", f'reaches {strain[-1]:g}. If it is in per cent, write each like "0.1 %"')
        if not 0 < min(modulus) <= max(modulus) <= 1:
            raise InvalidKey("modulus", "is G / Gmax. Keep it above 0, and at most 1")
        if not 0 <= min(damping) <= max(damping) < 0.5:
            raise InvalidKey("damping", 'must lie from 0 to 0.5. If it is in per cent, write each like "5 %"')
        return self

    def at(self, strain: Floats, mean_stress: Floats, OCR: Values) -> tuple[Floats, Floats]:
        """With the ground's own stress and OCR, where the keys give none."""
        import fem.analytical as analytical

        if self.model == "table":
            return analytical.tabled_curves(strain, self.strain, self.modulus, self.damping)
        if self.model == "vucetic-dobry":
            return analytical.vucetic_dobry(strain, self.plasticity_index)
        stress = self.mean_stress or np.maximum(mean_stress, 1.0)
        return analytical.darendeli(strain, self.plasticity_index, self.OCR or OCR, stress)
