"""The governing results of a run: the worst value, over all stages, of each number that a design is judged by.

They head the report and end the console's output. Each comes with the hand formula that checks it best, its error bar
if `converge` has found one, and a flag if it is near its limit. `fem.declarations` gives each result's limit, and says
whether its least or its greatest value is the worst. A part is an item of the case, such as a wall or a prop.
"""

import math
from pathlib import Path
from typing import NamedTuple

import numpy as np

from fem.case import Case
from fem.case.timeline import timeline
from fem.checks import HandCheck
from fem.checks.context import in_check_units
from fem.declarations import Extreme
from fem.report.headlines import headlines
from fem.results import Results
from fem.results.gather import ResultValue
from fem.results.lines import SURFACE_LINE
from fem.results.tables import from_csv

_ErrorBars = dict[str, tuple[float, float]]  # by "stage.key": the value that `converge` studied, and its error bar

_SAME_CASE = 2e-3  # two runs of one case differ by less than this share, as their solvers' threads round differently
_SAME_VALUE = 1e-9  # a later stage must be worse by this share to take the place of an earlier one
_MOST_FACTORS = 3  # of the least factors of safety that are shown
_MOST_BOLTS = 4  # of more bolts than this, only the worst is shown, and any that is near its limit
_NEAR_PLATE_END = 1.5  # element sizes
_EARTHQUAKE_TYPES = ("shear", "dynamic")

_AT_LIMIT = "at its limit"
_NEAR_LIMIT = "near its limit"
_WORSE_BY_HAND = "a hand method gives a worse value"
_AT_PLATE_END = "at the end of a plate, where it depends on the mesh"


class _Criterion(NamedTuple):
    """A declared result whose worst value is a governing result."""

    group: str  # of the summary, such as "plates"; empty for a result of the whole stage
    key: str
    each_part: bool = False  # whether every part of the group is shown, and not only the worst


# In order of importance.
_CRITERIA = (
    _Criterion("", "factor_of_safety"),
    _Criterion("", "load_factor"),
    _Criterion("", "load_factor_deep"),
    _Criterion("", "yield_coefficient"),
    _Criterion("", "slip"),
    _Criterion("pits", "uplift_safety"),
    _Criterion("pits", "piping_safety"),
    _Criterion("pits", "long_term_safety"),
    _Criterion("plates", "flotation_safety"),
    _Criterion("tunnels", "flotation_safety"),
    _Criterion("", "uplift_safety"),
    _Criterion("", "boiling_safety"),
    _Criterion("lines", "max_settlement"),
    _Criterion("buildings", "category", each_part=True),
    _Criterion("plates", "max_deflection"),
    _Criterion("plates", "max_moment", each_part=True),
    _Criterion("linings", "max_moment", each_part=True),
    _Criterion("linings", "max_thrust", each_part=True),
    _Criterion("linings", "utilisation"),
    _Criterion("props", "force", each_part=True),
    _Criterion("anchors", "force", each_part=True),
    _Criterion("bolts", "max_force", each_part=True),
    _Criterion("linings", "max_moment_increment"),
    _Criterion("linings", "max_thrust_increment"),
    _Criterion("plates", "max_moment_increment"),
    _Criterion("", "max_settlement"),
    _Criterion("", "max_heave"),
    _Criterion("", "settlement_after_handover"),
    _Criterion("", "discharge"),
    _Criterion("", "max_p_excess"),
    _Criterion("free_field", "surface_pga_g"),
    _Criterion("tube", "max_moment"),
    _Criterion("tube", "max_shear"),
    _Criterion("tube", "max_axial_force"),
    _Criterion("", "sway"),
    _Criterion("", "crown_rise"),
)


class GoverningResult(NamedTuple):
    """One row of the table of governing results."""

    stage: str  # the name of the stage in which the value is worst
    key: str  # the result's dotted path in that stage's summary
    label: str
    unit: str  # lengths are in mm here
    value: float
    check: HandCheck | None  # the hand formula that is shown beside it
    check_is_direct: bool  # True if that formula gives this very number; if not, it is shown with its own FE value
    bar: float | None  # the error bar, in `unit`; None if there is no study, and NaN if the number does not converge
    flag: str  # words that draw attention to the number; usually empty


class _StageValue(NamedTuple):
    """One headline number, and the name of the stage that reports it."""

    stage: str
    number: ResultValue


def _read_error_bars(folder: Path | None) -> _ErrorBars:
    """Return the value and the error bar of each number in the folder's converge.csv, if it has that file."""
    if not folder:
        return {}
    try:
        table = from_csv((folder / "converge.csv").read_bytes())
        is_total = table["refined"] == "all"
        rows = zip(table["quantity"][is_total], table["value"][is_total], table["error"][is_total], strict=True)
        return {quantity: (value, error) for quantity, value, error in rows}
    except (OSError, ValueError, KeyError):
        return {}


def _severity(number: ResultValue) -> float:
    """Return a measure that is greater for a worse value of a result, such as a lower safety or a larger moment."""
    if number.result.extreme is Extreme.LEAST:
        return -number.value
    if number.result.extreme is Extreme.GREATEST:
        return number.value
    return abs(number.value)


def _is_worse(number: ResultValue, earlier: ResultValue) -> bool:
    """Return whether a value is worse than an earlier one of the same result, by more than a rounding error."""
    return _severity(number) > _severity(earlier) + _SAME_VALUE * abs(earlier.value)


def _best_check(candidate: _StageValue, checks: list[HandCheck]) -> HandCheck | None:
    """Return the hand check to show beside a number, or None.

    The first choice is a check of this very number, and the second a check of a related number in the same stage.
    Among those, the one that breaks fewest assumptions wins. Failing both, it is the check of the worst other stage.
    """
    stage, number = candidate
    usable = [check for check in checks if check.applies and check.fe is not None]
    direct = [check for check in usable if check.stage == stage and check.key == number.key]
    related = [check for check in usable if check.stage == stage and check.about == number.key]
    if direct or related:
        return min(direct or related, key=lambda check: len(check.broken))
    if number.key == "factor_of_safety":
        return None  # another stage's factor is that of other loads and water, and says nothing about this one

    def rank(check: HandCheck) -> tuple[float, int]:
        return _severity(number._replace(value=check.fe or 0.0)), -len(check.broken)

    in_other_stages = [check for check in usable if number.key in (check.key, check.about)]
    return max(in_other_stages, key=rank, default=None)


def _flag(number: ResultValue, direct_check: HandCheck | None) -> str:
    """Return the words that flag a number as at or near its limit, or as less severe than its hand value; or ""."""
    capacity = number.result.capacity
    if not capacity:
        return ""
    if capacity.is_near(number.value):
        return _AT_LIMIT if capacity.is_reached(number.value) else _NEAR_LIMIT
    if not direct_check:
        return ""
    by_hand = number._replace(value=direct_check.hand)
    is_grade = not direct_check.percentage  # such as a damage category, for which any worse grade matters
    if (capacity.is_near(by_hand.value) or is_grade) and _severity(by_hand) > _severity(number):
        return _WORSE_BY_HAND
    return ""


def _describe(candidate: _StageValue, checks: list[HandCheck], bars: _ErrorBars) -> GoverningResult:
    """Return a number in the unit in which it is shown, with its hand check, its error bar and its flag."""
    stage, number = candidate
    unit, scale = in_check_units(number.unit)
    check = _best_check(candidate, checks)
    is_direct = check is not None and check.stage == stage and check.key == number.key
    studied_value, studied_bar = bars.get(f"{stage}.{number.key}", (math.nan, math.nan))
    bar = None
    if math.isclose(studied_value, number.value, rel_tol=_SAME_CASE):  # or else the case has changed since the study
        bar = scale * (studied_bar + abs(studied_value - number.value))
    flag = _flag(number, check if is_direct else None)
    return GoverningResult(stage, number.key, number.label, unit, scale * number.value, check, is_direct, bar, flag)


def _peaks_at_plate_end(results: Results, governing: GoverningResult) -> bool:
    """Return whether this is a greatest excess pore pressure at the end of a plate, where the stress is singular."""
    fields = results[governing.stage].fields
    plate_ends = [end for plate in results.case.plates for end in (plate.points[0], plate.points[-1])]
    if governing.key != "max_p_excess" or not fields or not plate_ends:
        return False
    peak_node = fields.values["p_excess"].argmax()
    element_size = fields.mesh.sizes[(fields.cells == peak_node).any(axis=1)].max()
    distance = np.linalg.norm(fields.points[peak_node] - plate_ends, axis=1).min()
    return bool(distance < _NEAR_PLATE_END * element_size)


def _stages_before_digging(case: Case) -> list[str]:
    """Return the names of the stages in which no pit or tunnel is open yet. It is empty if the case digs nothing."""
    is_dug = {stage.name: any(case.parts[name].opens for name in placed) for stage, _, placed in timeline(case)}
    if not any(is_dug.values()):
        return []
    return [name for name, dug in is_dug.items() if not dug]


def _is_relevant(results: Results, candidate: _StageValue) -> bool:
    """Return False for a number that says nothing about the design, and could hide one that does."""
    case = results.case
    stage, number = candidate
    # In an earthquake the surface only tilts, and a wall sways with the ground.
    is_earthquake = results[stage].type in _EARTHQUAKE_TYPES
    if number.result.group == "lines":
        # The top of a model under far-field stress is not the ground's surface.
        is_ground_surface = number.name == SURFACE_LINE and not case.ground.stress
        if number.value <= 0 or stage in _stages_before_digging(case):
            return False
        return is_ground_surface and not is_earthquake
    if number.result.group == "plates" and number.result.key == "max_deflection":
        # Where there are walls, their deflection governs, and not the sag of a slab (a plate wider than it is high).
        slabs = [plate.name for plate in case.plates if np.ptp(plate.points, axis=0).argmax() == 0]
        has_walls = len(slabs) < len(case.plates)
        return not (has_walls and number.name in slabs) and not is_earthquake
    return True


def _worst_of_each_part(candidates: list[_StageValue]) -> list[_StageValue]:
    """Return the worst value of each result of each part, the worst first. A repeated value keeps its first stage."""
    worst: dict[str, _StageValue] = {}
    for candidate in candidates:
        key = candidate.number.key
        if key not in worst or _is_worse(candidate.number, worst[key].number):
            worst[key] = candidate
    return sorted(worst.values(), key=lambda candidate: -_severity(candidate.number))


def _least_factors(candidates: list[_StageValue]) -> list[_StageValue]:
    """Return the few least factors of safety, the least first. A repeated value keeps its first stage."""
    by_value: dict[float, _StageValue] = {}
    for candidate in candidates:
        by_value.setdefault(candidate.number.value, candidate)
    return [by_value[value] for value in sorted(by_value)[:_MOST_FACTORS]]


def _select(candidates: list[_StageValue]) -> list[_StageValue]:
    """Return the worst values for each criterion, followed by every other result that is near its limit."""
    selected = []
    for group, key, each_part in _CRITERIA:
        matching = [one for one in candidates if one.number.result.group == group and one.number.result.key == key]
        if key == "factor_of_safety":
            selected += _least_factors(matching)
            continue
        ranked = _worst_of_each_part(matching)
        too_many = group == "bolts" and len(ranked) > _MOST_BOLTS
        selected += ranked if each_part and not too_many else ranked[:1]
    selected_keys = {candidate.number.key for candidate in selected}
    near_limit = []
    for candidate in candidates:
        capacity = candidate.number.result.capacity
        if capacity and capacity.is_near(candidate.number.value) and candidate.number.key not in selected_keys:
            near_limit.append(candidate)
    return selected + _worst_of_each_part(near_limit)


def governing_results(results: Results, checks: list[HandCheck]) -> list[GoverningResult]:
    """Return the governing results of a run: first those at or near their limit, and then the rest by importance."""
    candidates = [_StageValue(name, number) for name, stage in results.items() for number in headlines(stage)]
    candidates = [candidate for candidate in candidates if _is_relevant(results, candidate)]
    bars = _read_error_bars(results.folder)
    rows = []
    for chosen in _select(candidates):
        # Several stages may share the governing value. Prefer one for which a hand method gives a worse value.
        equals = [_describe(candidate, checks, bars) for candidate in candidates if candidate.number == chosen.number]
        worse_by_hand = [row for row in equals if row.flag == _WORSE_BY_HAND]
        row = worse_by_hand[0] if worse_by_hand else _describe(chosen, checks, bars)
        if _peaks_at_plate_end(results, row):
            row = row._replace(flag=_AT_PLATE_END)
        rows.append(row)
    return sorted(rows, key=lambda row: row.flag not in (_AT_LIMIT, _NEAR_LIMIT))
