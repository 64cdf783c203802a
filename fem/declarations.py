"""The list of the numbers that a stage can report, each with its key, label, unit, limit and worst value.

A stage's *summary* is its entry in summary.json. A number stands there directly, as "factor_of_safety" does, or in a
*group*, such as "plates". Most groups have an entry for each *part*, which is one named item of the case, such as a
wall. The moment in a plate that is called "wall" is at ``summary["plates"]["wall"]["max_moment"]``.

The console, the report, the envelopes of time histories and the studies all read these declarations, so none of them
guesses a unit from a name. To add a result, add one `Result` to the lists below.
"""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from enum import Enum
from functools import cache


class Extreme(Enum):
    """The rule that picks the worst of several values of a result: over time, over records or over stages."""

    GREATEST = "greatest"  # the algebraic maximum
    LEAST = "least"  # the algebraic minimum, as for a factor of safety
    LARGEST = "largest"  # the value that is farthest from zero, with its sign
    SIZE = "size"  # the greatest absolute value

    def of(self, values: Iterable[float]) -> float:
        """Return the worst of the values, by this rule."""
        if self is Extreme.GREATEST:
            return max(values)
        if self is Extreme.LEAST:
            return min(values)
        largest = max(values, key=abs)
        return abs(largest) if self is Extreme.SIZE else largest


@dataclass(frozen=True)
class Capacity:
    """The limit of a result, such as 1 for a factor of safety or for a utilisation.

    If `near` is above `limit`, low values are unsafe, as with a factor of safety. Otherwise high values are unsafe.

    Attributes
    ----------
    limit
        The value at which the result has reached its limit, in the result's unit.
    near
        The value from which the report flags the result as near its limit.
    warning
        The stage's warning when the limit is reached, or "" for none. It may use {name} for the part's name, {value}
        for the result, and {place} for a point on the part.
    column
        The column of the part's table whose greatest absolute value gives {place}.
    """

    limit: float
    near: float
    warning: str = ""
    column: str = ""

    @property
    def _is_lower_limit(self) -> bool:
        return self.near > self.limit

    def is_reached(self, value: float) -> bool:
        """Return whether a value is on the unsafe side of the limit."""
        return value < self.limit if self._is_lower_limit else value >= self.limit

    def is_near(self, value: float) -> bool:
        """Return whether a value is near the limit, or beyond the limit."""
        return value < self.near if self._is_lower_limit else value >= self.near


@dataclass(frozen=True)
class Result:
    """The declaration of one number in a stage's summary."""

    group: str  # such as "plates"; "" for a number that stands directly in the summary
    key: str  # the number's name in summary.json
    label: str  # the number's name for a reader, in the console and the report
    unit: str = ""  # "" for a ratio
    extreme: Extreme = Extreme.GREATEST  # which of several values is the worst
    capacity: Capacity | None = None  # the number's limit, if it has one


def _safety_limit(warning: str = "") -> Capacity:
    """Return the limit of a factor of safety: failure below 1, and a flag in the report below 1.2."""
    return Capacity(limit=1.0, near=1.2, warning=warning)


def _yield_limit(warning: str, column: str = "") -> Capacity:
    """Return the limit of a force over its plastic capacity. That ratio levels off at 1, so 0.995 counts as yield."""
    return Capacity(limit=0.995, near=0.9, warning=warning, column=column)


LEAST = Extreme.LEAST
LARGEST = Extreme.LARGEST
SIZE = Extreme.SIZE

_PLASTIC_HINGE = _yield_limit('"{name}" is at its plastic moment near {place}.', "moment [kNm/m]")
_AXIAL_YIELD = _yield_limit('"{name}" has reached its capacity, and yields.')
_FLOTATION = _safety_limit(
    'Only friction or anchors keep "{name}" from floating: its factor of safety by weight alone is {value:.2f}.'
)
_PULL_OUT = Capacity(limit=0.99, near=0.9, warning='"{name}" is pulling out of the ground.')

# The numbers that stand directly in a stage's summary. A "skin" is a shallow slip, as on a face of sand.
_STAGE_RESULTS = [
    Result("", "factor_of_safety", "factor of safety", "", LEAST, _safety_limit()),
    Result("", "factor_of_safety_davis", "factor of safety by Davis's reduction", "", LEAST),
    Result("", "factor_of_safety_associated", "factor of safety with associated flow", "", LEAST),
    Result("", "factor_of_safety_skin", "factor of safety of a shallow skin", "", LEAST),
    Result("", "factor_of_safety_deep", "factor of safety of a deep mechanism", "", LEAST),
    Result("", "load_factor", "load factor at collapse", "", LEAST, _safety_limit()),
    Result("", "factor_of_safety_lower", "lower bound of the factor of safety, with associated flow", "", LEAST),
    Result("", "factor_of_safety_upper", "upper bound of the factor of safety, with associated flow", "", LEAST),
    Result("", "load_factor_lower", "lower bound of the load factor, with associated flow", "", LEAST),
    Result("", "load_factor_upper", "upper bound of the load factor, with associated flow", "", LEAST),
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
        _safety_limit("The ground boils where the water leaves it: the factor of safety is {value:.2f}."),
    ),
    Result(
        "",
        "uplift_safety",
        "safety against uplift",
        "",
        LEAST,
        _safety_limit("The water lifts a tight layer off the soil under it: the factor of safety is {value:.2f}."),
    ),
    Result("", "input_pga_g", "peak input acceleration", "g"),
    Result("", "yield_coefficient", "yield coefficient", "", LEAST),
    Result("", "slip", "Newmark's slip", "m"),
    Result("", "sway", "sway", "m", LARGEST),
    Result("", "crown_rise", "rise of the crown", "m", LARGEST),
]
# These two groups have no parts: their keys stand directly in the group.
_UNNAMED_GROUP_RESULTS = [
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
# An "increment" is the change of a force that an earthquake causes.
_BEAM_RESULTS = [
    result
    for group in ("linings", "plates")
    for force, unit in (("thrust", "kN/m"), ("shear", "kN/m"), ("moment", "kNm/m"))
    for result in (
        Result(group, f"max_{force}", f"greatest {force}", unit),
        Result(group, f"max_{force}_increment", f"greatest seismic {force}", unit),
    )
]
_SUPPORT_RESULTS = [
    result
    for group in ("props", "anchors")
    for result in (
        Result(group, "force", "force per metre", "kN/m", LARGEST),
        Result(group, "force_in_one", "force in a single member", "kN", LARGEST),
        Result(group, "utilisation", "force over capacity", capacity=_AXIAL_YIELD),
    )
]
# The numbers that stand under the name of each part of their group.
_PART_RESULTS = [
    Result("embankments", "crest_level", "level of the crest", "m", LEAST),
    Result("embankments", "crest_loss", "crest below its design level", "m"),
    Result("embankments", "extra_fill", "extra fill on the axis", "m"),
    Result("embankments", "extra_volume", "volume of extra fill", "m3"),
    *_BEAM_RESULTS,
    Result("linings", "max_fibre_stress", "greatest fibre stress", "kPa"),
    Result("linings", "min_fibre_stress", "least fibre stress", "kPa", LEAST),
    Result(
        "linings",
        "utilisation",
        "utilisation of the concrete",
        capacity=Capacity(1.0, 0.9, 'The lining of "{name}" is overstressed: its utilisation is {value:.3g}.'),
    ),
    Result("linings", "moment_utilisation", "moment over plastic moment", capacity=_PLASTIC_HINGE),
    Result("plates", "max_deflection", "greatest deflection", "m"),
    Result("plates", "moment_utilisation", "moment over plastic moment", capacity=_PLASTIC_HINGE),
    Result("plates", "flotation_safety", "safety against floating", "", LEAST, _FLOTATION),
    Result("tunnels", "flotation_safety", "safety against floating", "", LEAST, _FLOTATION),
    *_SUPPORT_RESULTS,
    Result("anchors", "bond_utilisation", "force over pull-out resistance", capacity=_PULL_OUT),
    Result(
        "pits",
        "uplift_safety",
        "safety against uplift",
        "",
        LEAST,
        _safety_limit('The floor of "{name}" fails by uplift: the factor of safety is {value:.2f}.'),
    ),
    Result(
        "pits",
        "piping_safety",
        "safety against piping",
        "",
        LEAST,
        _safety_limit('The floor of "{name}" fails by piping: the factor of safety is {value:.2f}.'),
    ),
    Result(
        "pits",
        "long_term_safety",
        "safety against uplift and piping, once the soil has drained",
        "",
        LEAST,
        _safety_limit(),
    ),
    Result("buildings", "category", "damage category", capacity=Capacity(limit=3, near=2)),
    Result("buildings", "tensile_strain", "tensile strain"),
    Result("buildings", "deflection_ratio", "deflection ratio", "", LARGEST),
    Result("buildings", "horizontal_strain", "horizontal strain", "", LARGEST),
    Result("buildings", "max_settlement", "greatest settlement", "m"),
    Result("buildings", "max_slope", "greatest slope"),
    Result("bolts", "max_force", "greatest force in a single bolt", "kN", LARGEST),
    Result("bolts", "utilisation", "force over capacity", capacity=_AXIAL_YIELD),
    Result("bolts", "bond_utilisation", "force over pull-out resistance", capacity=_PULL_OUT),
    Result("tunnels", "vertical_closure", "vertical closure", "m", SIZE),
    Result("tunnels", "horizontal_closure", "horizontal closure", "m", SIZE),
    Result("tunnels", "diameter_change", "change of diameter", "m", SIZE),
    Result("tunnels", "sway", "sway", "m", SIZE),
    Result("tunnels", "racking", "racking", "m", SIZE),
    Result("tunnels", "volume_loss", "volume loss of this tunnel alone"),
    Result("tunnels", "trough_width", "width of the trough of this tunnel alone", "m"),
    Result("tunnels", "max_surface_settlement", "depth of the trough of this tunnel alone", "m"),
    Result("tunnels", "relief", "relief of the support pressure"),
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
# Every declaration, by its group and its key.
RESULTS = {(result.group, result.key): result for result in (*_STAGE_RESULTS, *_UNNAMED_GROUP_RESULTS, *_PART_RESULTS)}
UNNAMED_GROUPS = tuple(dict.fromkeys(result.group for result in _UNNAMED_GROUP_RESULTS))
PART_GROUPS = tuple(dict.fromkeys(result.group for result in _PART_RESULTS))
MEAN = "mean_"  # the prefix of a key that holds the mean of a result over several earthquake records


@cache
def declared(group: str, key: str) -> Result:
    """Return the declaration of the result with this group and key. The key may start with "mean_".

    A result that is not declared is a fault of the program, and raises KeyError.
    """
    if (group, key) in RESULTS or not key.startswith(MEAN):
        return RESULTS[group, key]
    of_one_record = RESULTS[group, key.removeprefix(MEAN)]
    return replace(of_one_record, key=key, label=f"{of_one_record.label}, mean of the records", capacity=None)
