"""The scalar fields that can be drawn, with the label, the unit and the colours of each.

In this module, `values` is a stage's `Fields.values`: each field by its name, with one row for each node.
"""

from typing import NamedTuple

import numpy as np

from fem.arrays import Floats

DIVERGING = "RdBu_r"  # the colour map of a field whose sign matters: blue below zero, white at zero, and red above
_VISIBLE_MOVEMENT = 0.05  # of a picture's size: how large the greatest movement is drawn
_SMALLER_UNITS = {"m": ("mm", 1e3), "m/m": ("%", 100.0)}  # the unit of pictures, and the factor that converts to it


class Quantity(NamedTuple):
    """How one scalar field is labelled and coloured."""

    words: str  # the field's name for a reader
    unit: str  # "" for a ratio
    colours: str = "viridis"  # the name of a Matplotlib colour map
    limits: tuple[float, float] | None = None  # the ends of the colour scale; None if they follow the values

    @property
    def label(self) -> str:
        """The name with its unit, such as "pore pressure [kPa]"."""
        return f"{self.words} [{self.unit}]" if self.unit else self.words

    def in_display_units(self) -> tuple["Quantity", float]:
        """Return the quantity with lengths in mm and strains in per cent, and the factor that converts its values."""
        unit, factor = _SMALLER_UNITS.get(self.unit, (self.unit, 1.0))
        return self._replace(unit=unit), factor


QUANTITIES = {
    "settlement": Quantity("settlement", "m", DIVERGING),
    "ux": Quantity("horizontal displacement", "m", DIVERGING),
    "uy": Quantity("upward displacement", "m", DIVERGING),
    "displacement": Quantity("total displacement", "m", "YlGnBu"),
    "syy": Quantity("effective vertical stress", "kPa"),
    "sxx": Quantity("effective horizontal stress", "kPa"),
    "szz": Quantity("effective stress out of the plane", "kPa"),
    "sxy": Quantity("shear stress sxy", "kPa", DIVERGING),
    "s1": Quantity("major principal effective stress", "kPa"),
    "s3": Quantity("minor principal effective stress", "kPa"),
    "p": Quantity("pore pressure", "kPa", "Blues"),
    "p_excess": Quantity("excess pore pressure", "kPa", DIVERGING),
    "head": Quantity("total head", "m of water", "Blues"),
    "plastic_strain": Quantity("plastic shear strain", "m/m", "YlOrRd"),
    "undrained_strength": Quantity("undrained strength", "kPa"),
    "peak_strain": Quantity("peak shear strain", "m/m", "YlOrRd"),
    "point_safety": Quantity("point safety K0", "", "RdYlBu", (0.5, 3.0)),
    "overstress": Quantity("equivalent stress over strength", "", "RdYlBu_r", (0.0, 2.0)),
    "lower_bound_utilisation": Quantity("shear stress over strength in the lower bound", "", "YlOrRd", (0.0, 1.0)),
    "lower_bound_s1": Quantity("major principal effective stress in the lower bound", "kPa"),
    "upper_bound_speed": Quantity("speed in the upper bound's mechanism, over its peak", "", "YlGnBu", (0.0, 1.0)),
    "shear_band": Quantity("shear strain in the mechanism, over its peak", "", "YlOrRd"),
}


def principal_stresses(values: dict[str, Floats]) -> tuple[Floats, Floats, Floats]:
    """Return the major and the minor principal effective stress in the plane, in kPa, and the direction of the major.

    Compression is positive. The direction is in radians, anticlockwise from the x axis.
    """
    centre = (values["sxx"] + values["syy"]) / 2  # of Mohr's circle
    half_difference = (values["sxx"] - values["syy"]) / 2
    radius = np.hypot(half_difference, values["sxy"])
    return centre + radius, centre - radius, np.arctan2(values["sxy"], half_difference) / 2


def scalars(values: dict[str, Floats]) -> dict[str, Floats]:
    """Return each field of `QUANTITIES` that a stage has, or that can be derived from the stage's fields.

    "displacement" is here the length of the displacement. "s1" and "s3" take account of the stress out of the plane.
    """
    ux, uy, _ = values["displacement"].T
    major, minor, _ = principal_stresses(values)
    available = values | {
        "ux": ux,
        "uy": uy,
        "settlement": 0.0 - uy,  # subtracting from 0.0 avoids a printed -0.0
        "displacement": np.hypot(ux, uy),
        "s1": np.maximum(major, values["szz"]),
        "s3": np.minimum(minor, values["szz"]),
    }
    return {name: available[name] for name in QUANTITIES if name in available}


def total_movement(values: dict[str, Floats]) -> Floats:
    """Return how far each node lies from its position in the mesh, as (nodes, 2) in m.

    A node of fill counts its displacement from when it was placed, but it was placed on ground that had already sunk.
    """
    return values["displacement"][:, :2] - np.outer(values.get("sunk_before_placing", 0.0), [0, 1])


def exaggeration(movement: Floats, size: float) -> float:
    """Return a factor, of at least 1, that makes the greatest movement about a twentieth of `size`. Both are in m."""
    greatest = max(float(np.abs(movement).max()), 1e-12)
    exact_factor = _VISIBLE_MOVEMENT * size / greatest
    round_factor = float(f"{exact_factor:.1g}")  # one significant digit
    return max(round_factor, 1.0)
