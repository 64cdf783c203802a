"""Every number that a stage reports, declared once: its key, label, unit, capacity and extreme.

The console, the summary, the report, the envelopes of time histories and the studies all read these declarations.
"""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from enum import Enum
from functools import cache


class Extreme(Enum):
    """Which of several values of a result is the worst: over time, over records or over stages."""

    GREATEST = "greatest"
    LEAST = "least"
    LARGEST = "largest"  # by its size, with its sign kept
    SIZE = "size"  # the same, without its sign

    def of(self, values: Iterable[float]) -> float:
        """Return the worst of the values."""
        if self in (Extreme.GREATEST, Extreme.LEAST):
            return max(values) if self is Extreme.GREATEST else min(values)
        largest = max(values, key=abs)
        return abs(largest) if self is Extreme.SIZE else largest


@dataclass(frozen=True)
class Capacity:
    """The value at which a result has reached its limit, and that from which it counts as near it.

    `warning` is given when the limit is reached. It may use {name}, {value}, and {place}, which is where the `column`
    of the part's table is largest.
    """

    limit: float
    near: float
    warning: str = ""
    column: str = ""

    def is_reached(self, value: float) -> bool:
        return value < self.limit if self.near > self.limit else value >= self.limit

    def is_near(self, value: float) -> bool:
        return value < self.near if self.near > self.limit else value >= self.near


@dataclass(frozen=True)
class Result:
    """One number of a stage's summary. With a `group`, it stands under the name of each part of that group."""

    group: str
    key: str
    label: str
    unit: str = ""
    extreme: Extreme = Extreme.GREATEST
    capacity: Capacity | None = None


def _safety(warning: str = "") -> Capacity:
    return Capacity(1.0, 1.2, warning)


def _yielding(warning: str, column: str = "") -> Capacity:
    return Capacity(0.995, 0.9, warning, column)


LEAST, LARGEST, SIZE = Extreme.LEAST, Extreme.LARGEST, Extreme.SIZE
_HINGE = _yielding('"{name}" is at its plastic moment near {place}.', "moment [kNm/m]")
_YIELDS = _yielding('"{name}" has reached its capacity, and yields.')
_FLOATS = _safety('Only friction or anchors keep "{name}" from floating: its safety by weight alone is {value:.2f}.')
_PULLS_OUT = Capacity(0.99, 0.9, '"{name}" is pulling out.')

_OF_THE_STAGE = [
    Result("", "factor_of_safety", "factor of safety", "", LEAST, _safety()),
    Result("", "factor_of_safety_davis", "factor of safety by Davis's reduction", "", LEAST),
    Result("", "factor_of_safety_associated", "factor of safety with associated flow", "", LEAST),
    Result("", "factor_of_safety_skin", "factor of safety of a shallow skin", "", LEAST),
    Result("", "factor_of_safety_deep", "factor of safety of a deep mechanism", "", LEAST),
    Result("", "load_factor", "load factor at collapse", "", LEAST, _safety()),
    Result("", "load_factor_skin", "load factor of a shallow skin", "", LEAST),
    Result("", "load_factor_deep", "load factor of a deep mechanism", "", LEAST),
    Result("", "max_settlement", "greatest settlement", "m"),
    Result("", "max_heave", "greatest heave", "m"),
    Result("", "settlement_after_handover", "settlement after handover", "m"),
    Result("", "max_p_excess", "greatest excess pore pressure", "kPa"),
    Result("", "degree", "degree of consolidation"),
    Result("", "duration_days", "duration", "days"),
    Result("", "discharge", "discharge", "m3/s"),
    Result("", "exit_gradient", "exit gradient"),
    Result(
        "",
        "boiling_safety",
        "safety against boiling",
        "",
        LEAST,
        _safety("The ground boils where the water leaves it: its safety is {value:.2f}."),
    ),
    Result(
        "",
        "uplift_safety",
        "safety against uplift",
        "",
        LEAST,
        _safety("The water lifts a tight layer off the soil under it: its safety is {value:.2f}."),
    ),
    Result("", "input_pga_g", "peak input acceleration", "g"),
    Result("", "yield_coefficient", "yield coefficient", "", LEAST),
    Result("", "slip", "Newmark's slip", "m"),
    Result("", "sway", "sway", "m", LARGEST),
    Result("", "crown_rise", "rise of the crown", "m", LARGEST),
]
# These two groups have no parts: their keys stand directly in the group.
_UNNAMED = [
    Result("free_field", "strain", "free-field strain", "", LARGEST),
    Result("free_field", "surface_pga_g", "peak acceleration at the surface", "g"),
    Result("free_field", "max_strain", "greatest free-field strain"),
    Result("free_field", "shear_modulus", "shear modulus of the free field", "kPa"),
    Result("tube", "max_axial_force", "greatest axial force in the tunnel", "kN"),
    Result("tube", "max_shear", "greatest shear force in the tunnel", "kN"),
    Result("tube", "max_moment", "greatest bending moment in the tunnel", "kNm"),
    Result("tube", "max_deflection", "greatest deflection of the tunnel", "m"),
    Result("tube", "yielded_length", "length over which the springs yield", "m"),
]
_OF_BEAMS = [
    result
    for group in ("linings", "plates")
    for force, unit in (("thrust", "kN/m"), ("shear", "kN/m"), ("moment", "kNm/m"))
    for result in (
        Result(group, f"max_{force}", f"greatest {force}", unit),
        Result(group, f"max_{force}_increment", f"greatest seismic {force}", unit),
    )
]
_OF_SUPPORTS = [
    result
    for group in ("props", "anchors")
    for result in (
        Result(group, "force", "force per metre", "kN/m", LARGEST),
        Result(group, "force_in_one", "force in one", "kN", LARGEST),
        Result(group, "utilisation", "force over capacity", capacity=_YIELDS),
    )
]
_OF_PARTS = [
    Result("embankments", "crest_level", "level of the crest", "m", LEAST),
    Result("embankments", "crest_loss", "crest below its design level", "m"),
    Result("embankments", "extra_fill", "extra fill on the axis", "m"),
    Result("embankments", "extra_volume", "volume of extra fill", "m3"),
    *_OF_BEAMS,
    Result("linings", "max_fibre_stress", "greatest fibre stress", "kPa"),
    Result("linings", "min_fibre_stress", "least fibre stress", "kPa", LEAST),
    Result(
        "linings",
        "utilisation",
        "utilisation of the concrete",
        capacity=Capacity(1.0, 0.9, 'The lining of "{name}" is overstressed: its utilisation is {value:.3g}.'),
    ),
    Result("linings", "moment_utilisation", "moment over plastic moment", capacity=_HINGE),
    Result("plates", "max_deflection", "greatest deflection", "m"),
    Result("plates", "moment_utilisation", "moment over plastic moment", capacity=_HINGE),
    Result("plates", "flotation_safety", "safety against floating", "", LEAST, _FLOATS),
    Result("tunnels", "flotation_safety", "safety against floating", "", LEAST, _FLOATS),
    *_OF_SUPPORTS,
    Result("anchors", "bond_utilisation", "force over pull-out resistance", capacity=_PULLS_OUT),
    Result(
        "pits",
        "uplift_safety",
        "safety against uplift",
        "",
        LEAST,
        _safety('The floor of "{name}" fails by uplift: its safety is {value:.2f}.'),
    ),
    Result(
        "pits",
        "piping_safety",
        "safety against piping",
        "",
        LEAST,
        _safety('The floor of "{name}" fails by piping: its safety is {value:.2f}.'),
    ),
    Result("pits", "long_term_safety", "safety against water, if it stays open until drained", "", LEAST, _safety()),
    Result("buildings", "category", "damage category", capacity=Capacity(3, 2)),
    Result("buildings", "tensile_strain", "tensile strain"),
    Result("buildings", "deflection_ratio", "deflection ratio", "", LARGEST),
    Result("buildings", "horizontal_strain", "horizontal strain", "", LARGEST),
    Result("buildings", "max_settlement", "greatest settlement", "m"),
    Result("buildings", "max_slope", "greatest slope"),
    Result("bolts", "max_force", "greatest force in one", "kN", LARGEST),
    Result("bolts", "utilisation", "force over capacity", capacity=_YIELDS),
    Result("bolts", "bond_utilisation", "force over pull-out resistance", capacity=_PULLS_OUT),
    Result("tunnels", "vertical_closure", "vertical closure", "m", SIZE),
    Result("tunnels", "horizontal_closure", "horizontal closure", "m", SIZE),
    Result("tunnels", "diameter_change", "change of diameter", "m", SIZE),
    Result("tunnels", "sway", "sway", "m", SIZE),
    Result("tunnels", "racking", "racking", "m", SIZE),
    Result("tunnels", "volume_loss", "its own volume loss"),
    Result("tunnels", "trough_width", "width of its own trough", "m"),
    Result("tunnels", "max_surface_settlement", "depth of its own trough", "m"),
    Result("tunnels", "relief", "relief of its support"),
    Result("lines", "max_settlement", "greatest settlement (from the start of digging, if any)", "m"),
    Result("lines", "max_ux", "greatest horizontal movement", "m"),
    Result("lines", "trough_area", "area of the trough", "m2"),
    Result("lines", "trough_width", "width of the trough", "m"),
    Result("protections", "level", "protected level", "m"),
    Result("protections", "wave_height", "wave height", "m"),
    Result("protections", "stone_size", "stone size", "m"),
    Result("protections", "thickness", "thickness", "m"),
    Result("reactions", "fx", "horizontal reaction", "kN", LARGEST),
    Result("reactions", "fy", "vertical reaction", "kN", LARGEST),
    Result("probes", "ux", "horizontal displacement", "m", LARGEST),
    Result("probes", "uy", "upward displacement", "m", LARGEST),
    Result("probes", "sxx", "effective horizontal stress", "kPa", LARGEST),
    Result("probes", "syy", "effective vertical stress", "kPa", LARGEST),
    Result("probes", "szz", "effective stress out of the plane", "kPa", LARGEST),
    Result("probes", "sxy", "shear stress", "kPa", LARGEST),
    Result("probes", "p", "pore pressure", "kPa", LARGEST),
    Result("probes", "p_excess", "excess pore pressure", "kPa", LARGEST),
    Result("probes", "peak_ux", "peak horizontal displacement", "m"),
    Result("probes", "pga_g", "peak acceleration", "g"),
    Result("probes", "vertical_pga_g", "peak vertical acceleration", "g"),
    Result("probes", "settlement_after_handover", "settlement after handover", "m"),
]
RESULTS = {(result.group, result.key): result for result in (*_OF_THE_STAGE, *_UNNAMED, *_OF_PARTS)}
UNNAMED_GROUPS = tuple(dict.fromkeys(result.group for result in _UNNAMED))
PART_GROUPS = tuple(dict.fromkeys(result.group for result in _OF_PARTS))
MEAN = "mean_"  # before a key: the mean of that result over several earthquake records


@cache
def declared(group: str, key: str) -> Result:
    """Return the declaration of a result. A number that has none is a fault of the program, and raises KeyError."""
    if (group, key) in RESULTS or not key.startswith(MEAN):
        return RESULTS[group, key]
    single = RESULTS[group, key.removeprefix(MEAN)]
    return replace(single, key=key, label=f"{single.label}, mean of the records", capacity=None)
