"""The table of a soil's modulus reduction and damping curves, for equivalent-linear earthquake analysis."""

from itertools import pairwise
from typing import Annotated, Literal, Self

import numpy as np
from pydantic import Field, model_validator

from fem.arrays import Floats, Values
from fem.case.key_errors import InvalidKey
from fem.case.table import Table, key
from fem.case.units import Ratio, Stress

# Values beyond these fractions were probably meant as percentages.
_GREATEST_STRAIN = 0.2
_GREATEST_DAMPING = 0.5
_LEAST_MEAN_STRESS = 1.0  # kPa: Darendeli's reference strain would be zero at the ground surface


class Curves(Table):
    """The curves of modulus reduction (G / Gmax) and of damping against shear strain, for equivalent-linear stages."""

    model: Literal["darendeli", "vucetic-dobry", "table"] = key(
        'The source of the curves: Darendeli, Vucetic and Dobry, or your own table. Giving `strain` makes "table" the '
        "default.",
        "darendeli",
    )
    plasticity_index: Ratio = key(
        "The plasticity index in per cent, as a plain number such as 30. A table of curves does not use it.",
        0.0,
        ge=0,
        le=300,
    )
    OCR: Ratio | None = key(
        "The overconsolidation ratio for Darendeli's curves. If omitted, it is the material's.", None, ge=1
    )
    mean_stress: Stress | None = key(
        "The mean effective stress for Darendeli's curves. If omitted, it is the stress in the ground.", None, gt=0
    )
    strain: Annotated[tuple[Ratio, ...], Field(min_length=2)] | None = key(
        'The shear strains of your own table, in rising order. Write them as fractions, or like "0.01 %".', None
    )
    modulus: tuple[Ratio, ...] | None = key("The ratio G / Gmax at each `strain` of your own table.", None)
    damping: tuple[Ratio, ...] | None = key(
        'The damping ratio at each `strain` of your own table. Write it as a fraction, or like "5 %".', None
    )

    @model_validator(mode="after")
    def _check_keys_of_model(self) -> Self:
        """Choose the model "table" if only strains say so, and check that the keys suit the model."""
        if self.strain and "model" not in self.model_fields_set:
            object.__setattr__(self, "model", "table")  # the table is frozen
        if self.model != "darendeli":
            self.forbids("this key belongs to Darendeli's curves", "OCR", "mean_stress")
        if self.model == "table":
            self._check_table()
            return self
        self.forbids('this key needs model = "table"', "strain", "modulus", "damping")
        if 0 < self.plasticity_index < 1:
            raise InvalidKey("plasticity_index", "the index is in per cent. Write 30 for 30 %, with no sign")
        return self

    def _check_table(self) -> None:
        """Check that the user's own curves are complete, in order, and written as fractions."""
        self.forbids("a table of curves does not use this key", "plasticity_index")
        self.needs("A table", "strain", "modulus", "damping")
        strain = self.strain or ()
        modulus = self.modulus or ()
        damping = self.damping or ()
        rises = all(earlier < later for earlier, later in pairwise((0, *strain)))
        if not (rises and len(strain) == len(modulus) == len(damping)):
            raise InvalidKey("strain", "the strains must rise from above 0, with one modulus and one damping for each")
        if strain[-1] > _GREATEST_STRAIN:
            raise InvalidKey(
                "strain", f'the strains reach {strain[-1]:g}. If they are in per cent, write each like "0.1 %"'
            )
        if not 0 < min(modulus) <= max(modulus) <= 1:
            raise InvalidKey("modulus", "these values are G / Gmax. Keep them above 0, and at most 1")
        if not 0 <= min(damping) <= max(damping) < _GREATEST_DAMPING:
            raise InvalidKey(
                "damping", 'the ratios must lie from 0 to 0.5. If they are in per cent, write each like "5 %"'
            )

    def at(self, strain: Floats, mean_stress: Floats, OCR: Values) -> tuple[Floats, Floats]:
        """Return the modulus reduction and the damping at given shear strains.

        Parameters
        ----------
        strain : ndarray
            The effective shear strains, as fractions.
        mean_stress : ndarray
            The mean effective stress in the ground, in kPa. Darendeli's curves use it unless the table has its own.
        OCR : float or ndarray
            The ground's overconsolidation ratio. Darendeli's curves use it unless the table has its own.

        Returns
        -------
        modulus : ndarray
            The ratio G / Gmax at each strain.
        damping : ndarray
            The damping ratio at each strain, as a fraction.
        """
        import fem.analytical as analytical

        if self.model == "table":
            return analytical.tabled_curves(strain, self.strain, self.modulus, self.damping)
        if self.model == "vucetic-dobry":
            return analytical.vucetic_dobry(strain, self.plasticity_index)
        stress = self.mean_stress or np.maximum(mean_stress, _LEAST_MEAN_STRESS)
        return analytical.darendeli(strain, self.plasticity_index, self.OCR or OCR, stress)
