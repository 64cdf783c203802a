"""The numbers that govern a case, each with its hand value, its error bar, and a flag if it is near its limit."""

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
from fem.results.gather import Value
from fem.results.lines import SURFACE
from fem.results.tables import from_csv

Bars = dict[str, tuple[float, float]]
_SAME = 2e-3  # runs of one case differ by less than this, as their solvers' threads round differently
_FACTORS = 3  # the least factors of safety that are shown
_AT_A_TOE = "at the end of a plate, where it depends on the mesh"
_WORSE = "worse by hand"
_MANY = 4  # of a group with more parts than this, only the worst is shown, and any that is near its limit


class Question(NamedTuple):
    """A declared result whose worst value, over all stages, belongs on the first screen."""

    group: str
    key: str
    each: bool = False  # whether every part of the group is shown, and not only the worst


# In order of importance.
_QUESTIONS = (
    Question("", "factor_of_safety"),
    Question("", "load_factor"),
    Question("", "load_factor_deep"),
    Question("", "yield_coefficient"),
    Question("", "slip"),
    Question("pits", "uplift_safety"),
    Question("pits", "piping_safety"),
    Question("pits", "long_term_safety"),
    Question("plates", "flotation_safety"),
    Question("tunnels", "flotation_safety"),
    Question("", "uplift_safety"),
    Question("", "boiling_safety"),
    Question("lines", "max_settlement"),
    Question("buildings", "category", each=True),
    Question("plates", "max_deflection"),
    Question("plates", "max_moment", each=True),
    Question("linings", "max_moment", each=True),
    Question("linings", "max_thrust", each=True),
    Question("linings", "utilisation"),
    Question("props", "force", each=True),
    Question("anchors", "force", each=True),
    Question("bolts", "max_force", each=True),
    Question("linings", "max_moment_increment"),
    Question("linings", "max_thrust_increment"),
    Question("plates", "max_moment_increment"),
    Question("", "max_settlement"),
    Question("", "max_heave"),
    Question("", "settlement_after_handover"),
    Question("", "discharge"),
    Question("", "max_p_excess"),
    Question("free_field", "surface_pga_g"),
    Question("tube", "max_moment"),
    Question("tube", "max_shear"),
    Question("tube", "max_axial_force"),
    Question("", "sway"),
    Question("", "crown_rise"),
)


class GoverningResult(NamedTuple):
    stage: str
    key: str
    label: str
    unit: str
    value: float
    check: HandCheck | None
    same: bool  # whether the check is of this very number; if not, it is shown with its own FE value
    bar: float | None  # NaN if a study found that the number does not converge
    flag: str  # empty, unless the number is near its limit or a hand method gives a worse answer


class _Found(NamedTuple):
    stage: str
    line: Value


def _bars(folder: Path | None) -> Bars:
    """Return the value and the bar of each number that `converge` has studied in that folder."""
    try:
        table = from_csv((folder / "converge.csv").read_bytes()) if folder else {}
        whole = table["refined"] == "all"
        return dict(
            zip(table["quantity"][whole], zip(table["value"][whole], table["error"][whole], strict=True), strict=True)
        )
    except (OSError, ValueError, KeyError):
        return {}


def _badness(line: Value) -> float:
    """Return a number that is greater for a worse value."""
    rule = line.result.extreme
    return -line.value if rule is Extreme.LEAST else line.value if rule is Extreme.GREATEST else abs(line.value)


def _check_of(found: _Found, checks: list[HandCheck]) -> HandCheck | None:
    """Return the check that breaks fewest assumptions: of this number, of a related one, or of it in another stage."""
    stage, key = found.stage, found.line.key
    usable = [check for check in checks if check.applies and check.fe is not None]
    for kept in (
        [check for check in usable if (check.stage, check.key) == (stage, key)],
        [check for check in usable if (check.stage, check.about) == (stage, key)],
    ):
        if kept:
            return min(kept, key=lambda check: len(check.broken))
    elsewhere = [check for check in usable if key in (check.key, check.about) and key != "factor_of_safety"]
    return max(
        elsewhere,
        key=lambda check: (_badness(found.line._replace(value=check.fe or 0.0)), -len(check.broken)),
        default=None,
    )


def _flag(line: Value, check: HandCheck | None, same: bool) -> str:
    capacity = line.result.capacity
    if not capacity:
        return ""
    if capacity.is_near(line.value):
        return "at its limit" if capacity.is_reached(line.value) else "near its limit"
    by_hand = line._replace(value=check.hand) if check and same else line
    matters = capacity.is_near(by_hand.value) or (check and not check.percentage)
    return _WORSE if matters and _badness(by_hand) > _badness(line) else ""


def _answer(found: _Found, checks: list[HandCheck], bars: Bars) -> GoverningResult:
    stage, line = found
    check, (unit, scale) = _check_of(found, checks), in_check_units(line.unit)
    same = check is not None and (check.stage, check.key) == (stage, line.key)
    value, bar = bars.get(f"{stage}.{line.key}", (math.nan, math.nan))
    # A bar that was found for another version of the case is of no use.
    error = scale * (bar + abs(value - line.value)) if math.isclose(value, line.value, rel_tol=_SAME) else None
    return GoverningResult(
        stage, line.key, line.label, unit, scale * line.value, check, same, error, _flag(line, check, same)
    )


def _peaks_at_a_toe(results: Results, answer: GoverningResult) -> bool:
    """Return whether the greatest excess pressure lies at the end of a plate, where stress has no finite value."""
    fields = results[answer.stage].fields
    ends = [end for plate in results.case.plates for end in (plate.points[0], plate.points[-1])]
    if answer.key != "max_p_excess" or not (fields and ends):
        return False
    peak = fields.values["p_excess"].argmax()
    reach = 1.5 * fields.mesh.sizes[(fields.cells == peak).any(axis=1)].max()
    return bool(np.linalg.norm(fields.points[peak] - ends, axis=1).min() < reach)


def _before_digging(case: Case) -> list[str]:
    """Return the names of the stages before the first opening, if there is one."""
    is_dug = {stage.name: any(case.parts[name].opens for name in placed) for stage, _, placed in timeline(case)}
    return [name for name, dug in is_dug.items() if not dug] if any(is_dug.values()) else []


def _is_idle(results: Results, found: _Found) -> bool:
    """Return whether a number would only hide a better one, or says nothing about the case."""
    case, line = results.case, found.line
    if line.result.group == "lines":
        # The top of a model under far-field stress is not the ground's surface. An earthquake only tilts the surface.
        if line.value <= 0 or found.stage in _before_digging(case):
            return True
        return line.name != SURFACE or bool(case.ground.stress) or results[found.stage].type in ("shear", "dynamic")
    slabs = [plate.name for plate in case.plates if np.ptp(plate.points, axis=0).argmax() == 0]
    if line.result.key == "max_deflection" and line.result.group == "plates":
        is_sag = line.name in slabs and len(slabs) < len(case.plates)
        return is_sag or results[found.stage].type in ("shear", "dynamic")  # there it sways with the ground
    return False


def _worst(candidates: list[_Found]) -> list[_Found]:
    """Return the worst value of each part, the worst part first. A repeated value is credited to its first stage."""
    worst: dict[str, _Found] = {}
    for found in candidates:
        known = worst.get(found.line.key)
        if known is None or _badness(found.line) > _badness(known.line) + 1e-9 * abs(known.line.value):
            worst[found.line.key] = found
    return sorted(worst.values(), key=lambda found: -_badness(found.line))


def answers(results: Results, checks: list[HandCheck]) -> list[GoverningResult]:
    """Return the governing value of each question, and every other result that is near its limit."""
    everything = [_Found(name, line) for name, stage in results.items() for line in headlines(stage)]
    everything = [found for found in everything if not _is_idle(results, found)]
    shown: list[_Found] = []
    for group, key, each in _QUESTIONS:
        own = [found for found in everything if (found.line.result.group, found.line.result.key) == (group, key)]
        if key == "factor_of_safety":
            first_of_each = {found.line.value: found for found in reversed(own)}
            shown += [first_of_each[value] for value in sorted(first_of_each)[:_FACTORS]]
        else:
            ranked = _worst(own)
            shown += ranked if each and (group != "bolts" or len(ranked) <= _MANY) else ranked[:1]
    keys = {found.line.key for found in shown}
    near = [f for f in everything if f.line.result.capacity and f.line.result.capacity.is_near(f.line.value)]
    shown += [found for found in _worst(near) if found.line.key not in keys]
    bars = _bars(results.folder)

    def answer(found: _Found) -> GoverningResult:
        """Of the stages that share the governing value, show one in which a hand method gives a worse answer."""
        alike = [_answer(other, checks, bars) for other in everything if other.line == found.line]
        return next((other for other in alike if other.flag == _WORSE), _answer(found, checks, bars))

    found = [own._replace(flag=_AT_A_TOE) if _peaks_at_a_toe(results, own) else own for own in map(answer, shown)]
    return sorted(found, key=lambda answer: "limit" not in answer.flag)
