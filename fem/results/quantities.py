"""The scalar fields that can be drawn: their names, their units and their colours."""

from typing import NamedTuple

import numpy as np

from fem.arrays import Floats

DIVERGING = "RdBu_r"


class Quantity(NamedTuple):
    words: str
    unit: str
    colours: str = "viridis"  # DIVERGING for a field whose sign matters
    limits: tuple[float, float] | None = None

    @property
    def label(self) -> str:
        return self.words + f" [{self.unit}]" * bool(self.unit)

    def readable(self) -> tuple["Quantity", float]:
        """In millimetres or per cent, and the factor that gives them."""
        unit, factor = {"m": ("mm", 1e3), "m/m": ("%", 100.0)}.get(self.unit, (self.unit, 1.0))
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
    "shear_band": Quantity("shear strain in the mechanism, over its peak", "", "YlOrRd"),
}


def principal_stresses(values: dict[str, Floats]) -> tuple[Floats, Floats, Floats]:
    """The greater and the lesser in the plane, and the angle of the greater from x."""
    mean, half = (values["sxx"] + values["syy"]) / 2, (values["sxx"] - values["syy"]) / 2
    radius = np.hypot(half, values["sxy"])
    return mean + radius, mean - radius, np.arctan2(values["sxy"], half) / 2


def scalars(values: dict[str, Floats]) -> dict[str, Floats]:
    """Every one of `QUANTITIES` that a stage's fields give."""
    ux, uy, _ = values["displacement"].T
    major, minor, _ = principal_stresses(values)
    found = values | {"ux": ux, "uy": uy, "settlement": 0.0 - uy, "displacement": np.hypot(ux, uy)}
    found |= {"s1": np.maximum(major, values["szz"]), "s3": np.minimum(minor, values["szz"])}
    return {name: found[name] for name in QUANTITIES if name in found}


def total_movement(values: dict[str, Floats]) -> Floats:
    """Return how far each node lies from its place in the mesh, as (nodes, 2).

    A node of fill counts its displacement from when it was placed, but it was placed on ground that had already sunk.
    """
    return values["displacement"][:, :2] - np.outer(values.get("sunk_before_placing", 0.0), [0, 1])


def exaggeration(movement: Floats, size: float) -> float:
    """A round factor that makes the greatest movement about a twentieth of `size`."""
    return max(float(f"{0.05 * size / max(float(np.abs(movement).max()), 1e-12):.1g}"), 1.0)
