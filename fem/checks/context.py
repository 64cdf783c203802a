"""A finished stage as a hand calculation sees it."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

import numpy as np

from fem.arrays import Floats, Json
from fem.case import Case, Material, Stage
from fem.case.timeline import timeline
from fem.model.column import column
from fem.results import Fields, Results, StageResult
from fem.results.gather import Value, declared_values

UNCONFIRMED = "Unconfirmed: this formula has not been checked against its source."
# A hand value is near zero below these sizes, or below this share of the FE value.
_NEGLIGIBLE, _LEAST_SHARE = {"kPa": 0.5, "mm": 0.05, "kN/m": 0.05, "kNm/m": 0.05}, 0.05


def in_check_units(unit: str) -> tuple[str, float]:
    """Return the unit in which a result is shown beside a hand value, and the factor that gives it."""
    return ("mm", 1e3) if unit == "m" else (unit, 1.0)


@dataclass(frozen=True)
class HandCheck:
    """A hand formula's value beside the FE result, with the formula's assumptions that the case breaks."""

    stage: str
    formula: str
    quantity: str
    unit: str
    hand: float
    fe: float | None
    broken: tuple[str, ...] = ()
    note: str = ""
    applies: bool = True  # False if the two describe different things, so that their difference means nothing
    key: str = ""  # the result that it checks, as its dotted path in the stage's summary
    about: str = ""  # or the key of a related result, beside which it is shown with its own FE value
    percentage: bool = True  # False for a grade, such as a damage category

    @property
    def difference(self) -> float | None:
        """FE less hand, over hand. It is None where the hand value is too near zero for a ratio to mean anything."""
        if self.fe is None or not self.percentage or not np.isfinite(self.hand):
            return None
        near_zero = abs(self.hand) <= max(_NEGLIGIBLE.get(self.unit, 1e-12), _LEAST_SHARE * abs(self.fe))
        return None if near_zero else (self.fe - self.hand) / abs(self.hand)


class Curve(NamedTuple):
    """A formula's curve, to be drawn with a table's `column`: in the rows of one line, plate or curve, by its
    `name`."""

    table: str
    name: str
    column: str
    label: str
    along: Floats  # the distance, or what else the table runs by
    values: Floats


class Stratum(NamedTuple):
    name: str
    soil: Material
    top: float
    bottom: float


def strata(case: Case, fields: Fields, x: float) -> list[Stratum]:
    """The materials on a vertical line, from the top down."""
    found, names = column(fields.mesh, x), list(case.materials)
    material = fields.material[found.elements]
    firsts = np.flatnonzero(np.diff(material, prepend=-1))
    return [
        Stratum(names[material[i]], case.materials[names[material[i]]], float(found.top[i]), float(found.bottom[j - 1]))
        for i, j in zip(firsts, [*firsts[1:], len(material)], strict=False)
    ]


def broken(assumptions: Mapping[str, object]) -> tuple[str, ...]:
    """The descriptions whose condition is true."""
    return tuple(words for words, fails in assumptions.items() if fails)


@dataclass
class CheckContext:
    results: Results
    stage: Stage
    added: list[str]
    placed: tuple[str, ...]
    earlier: list["CheckContext"]
    kept: dict[str, Json] = field(default_factory=dict)  # what was costly to work out

    @property
    def case(self) -> Case:
        return self.results.case

    @property
    def result(self) -> StageResult:
        failed = self.results.failed
        return failed if failed and failed.name == self.stage.name else self.results[self.stage.name]

    @property
    def natural(self) -> Fields:
        assert self.results.geostatic and self.results.geostatic.fields
        return self.results.geostatic.fields

    @cached_property
    def bounds(self) -> tuple[Floats, Floats]:
        return self.natural.points.min(axis=0), self.natural.points.max(axis=0)

    @property
    def level(self) -> bool:
        summary = self.results.geostatic.summary if self.results.geostatic else {}
        return bool(summary.get("level", summary.get("method") == "K0"))  # older results have only the method

    @property
    def yields(self) -> bool:
        return bool(self.result.fields and self.result.fields.values.get("plastic_strain", np.zeros(1)).max() > 1e-6)

    @cached_property
    def standing(self) -> Case:
        """The case with only the parts that are in place."""
        return self.case.only(self.placed)

    @cached_property
    def new(self) -> Case:
        """And with only those that this stage adds."""
        return self.case.only(self.added)

    def check(
        self,
        formula: str,
        quantity: str,
        unit: str,
        hand: float | Floats,
        fe: float | None,
        faults: tuple[str, ...] = (),
        note: str = "",
        *,
        key: str = "",
        about: str = "",
    ) -> HandCheck:
        """Return a hand value beside an FE value. `key` names that result, or `about` names a related one."""
        found = None if fe is None else float(fe)
        return HandCheck(self.stage.name, formula, quantity, unit, float(hand), found, faults, note, True, key, about)

    @cached_property
    def values(self) -> dict[str, Value]:
        """The stage's declared results, by their keys."""
        return {found.key: found for found in declared_values(self.result.summary)}

    def against(
        self, key: str, formula: str, hand: float | Floats, faults: tuple[str, ...] = (), note: str = ""
    ) -> HandCheck:
        """Return a hand value beside the result with this key. `hand` is in that result's declared unit."""
        found = self.values[key]
        unit, scale = in_check_units(found.unit)
        return self.check(formula, found.label, unit, scale * hand, scale * found.value, faults, note, key=key)


def check_contexts(results: Results) -> list[CheckContext]:
    found: list[CheckContext] = []
    for stage, added, placed in timeline(results.case):
        # Slices need no FE factor, so a safety stage that failed still has them.
        failed = results.failed and results.failed.name == stage.name and "levels" in results.failed.summary
        if stage.analysis == "records":
            continue  # each record has its own
        if stage.name in results or (failed and stage.type == "safety"):
            found.append(CheckContext(results, stage, added, placed, list(found)))
    return found
