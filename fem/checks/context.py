"""What every hand check shares: the record of a comparison, and a finished stage as a hand calculation sees it.

A *hand check* sets the value of a classical formula beside the finite element (FE) result. A *part* is one named item
of the case that a stage can activate, such as a load, a wall or a tunnel. A result's *key* is its dotted path in the
stage's summary, such as "plates.wall.max_moment".
"""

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
from fem.results.gather import ResultValue, declared_values

UNCONFIRMED = "Unconfirmed: this formula has not been checked against its source."
MM_PER_M = 1e3

# Each assumption that a case may break, in words, with a condition that is true if the case does break it. The words
# are shown to the user in a list, so they are one clause, in lower case, without a full stop or a semicolon.
Assumptions = dict[str, object]

# A hand value is too near zero for a percentage if it is below these sizes, or below this share of the FE value.
_NEGLIGIBLE_BY_UNIT = {"kPa": 0.5, "mm": 0.05, "kN/m": 0.05, "kNm/m": 0.05}
_NEGLIGIBLE_IN_OTHER_UNITS = 1e-12
_NEGLIGIBLE_SHARE = 0.05
_LEAST_PLASTIC_STRAIN = 1e-6  # a smaller plastic strain is rounding, and not yield


def in_check_units(unit: str) -> tuple[str, float]:
    """Return the unit in which a result is shown beside a hand value, and the factor that converts it: m become mm."""
    return ("mm", MM_PER_M) if unit == "m" else (unit, 1.0)


@dataclass(frozen=True)
class HandCheck:
    """The value of one hand formula beside the finite element (FE) result. `hand_checks` returns a list of them.

    Attributes
    ----------
    stage : str
        The name of the stage.
    formula : str
        The name of the formula or method, such as "Bishop's slices".
    quantity : str
        What is compared, in words.
    unit : str
        The unit of `hand` and `fe`; "" for a ratio. Movements are in mm.
    hand : float
        The formula's value.
    fe : float or None
        The FE value. It is None if the run gives no such number.
    broken : tuple of str
        The formula's assumptions that this case breaks, in words. If there are none, the two values should agree.
    note : str
        More about the calculation, such as its intermediate values.
    applies : bool
        False if the formula and FE describe different things, so that their difference means nothing.
    key : str
        The dotted path in the stage's summary of the result that is checked, such as "plates.wall.max_moment". It is ""
        if `fe` is not itself a number of the summary.
    about : str
        If there is no `key`, the path of a related result, beside which the report shows this check.
    percentage : bool
        False if the values are grades, such as a damage category, so that a relative difference means nothing.

    Examples
    --------
    >>> check = fem.HandCheck("dig", "Blum", "moment in wall", "kNm/m", hand=200.0, fe=180.0)
    >>> check.difference
    -0.1
    """

    stage: str
    formula: str
    quantity: str
    unit: str
    hand: float
    fe: float | None
    broken: tuple[str, ...] = ()
    note: str = ""
    applies: bool = True
    key: str = ""
    about: str = ""
    percentage: bool = True

    @property
    def difference(self) -> float | None:
        """The relative difference ``(fe - hand) / abs(hand)``, as a fraction.

        It is None if there is no FE value, if the values are grades, or if the hand value is not finite. It is also
        None if the hand value is near zero: at most 5 % of the FE value, or 0.5 kPa, or 0.05 in mm, kN/m or kNm/m.
        """
        if self.fe is None or not self.percentage or not np.isfinite(self.hand):
            return None
        negligible = _NEGLIGIBLE_BY_UNIT.get(self.unit, _NEGLIGIBLE_IN_OTHER_UNITS)
        if abs(self.hand) <= max(negligible, _NEGLIGIBLE_SHARE * abs(self.fe)):
            return None
        return (self.fe - self.hand) / abs(self.hand)


class Curve(NamedTuple):
    """The curve of a hand formula, which the report draws over one column of a stage's table."""

    table: str  # the name of the stage's table: "lines", "plates" or "reaction"
    name: str  # the name of the line, the plate or the curve in that table
    column: str  # the heading of the column, which also gives the unit of `values`
    label: str  # the formula's name, for the legend
    along: Floats  # in m: the distance along the line or the plate, or the closure on a ground reaction curve
    values: Floats


class Stratum(NamedTuple):
    """One material's stretch of a vertical line through the ground."""

    name: str  # the material's name
    soil: Material
    top: float  # elevation, in m
    bottom: float  # elevation, in m


def strata(case: Case, fields: Fields, x: float) -> list[Stratum]:
    """Return the materials on the vertical line at `x` through the mesh of `fields`, from the top down.

    A gap, such as a tunnel, does not end a stratum if the same material lies above and below it.
    """
    crossed = column(fields.mesh, x)
    names = list(case.materials)
    material = fields.material[crossed.elements]
    # Each run of elements that have the same material is one stratum.
    starts = np.flatnonzero(np.diff(material, prepend=-1))
    stops = [*starts[1:], len(material)]
    layers = []
    for start, stop in zip(starts, stops, strict=False):
        name = names[material[start]]
        layers.append(Stratum(name, case.materials[name], float(crossed.top[start]), float(crossed.bottom[stop - 1])))
    return layers


def broken_assumptions(assumptions: Mapping[str, object]) -> tuple[str, ...]:
    """Return the words of each assumption whose condition is true, in order."""
    return tuple(words for words, is_broken in assumptions.items() if is_broken)


@dataclass
class CheckContext:
    """One finished stage, with all that a hand formula needs to know about the stage and about those before it."""

    results: Results  # of the whole run
    stage: Stage  # the stage's input
    added: list[str]  # the names of the parts that this stage activates
    placed: tuple[str, ...]  # the names of all the parts that are in place at its end
    earlier: list["CheckContext"]  # the stages before this one, in order
    cache: dict[str, Json] = field(default_factory=dict)  # costly intermediate results that several formulas share

    @property
    def case(self) -> Case:
        """The whole case, with every part, whether it is in place or not."""
        return self.results.case

    @cached_property
    def standing(self) -> Case:
        """The case with only the parts that are in place at the end of this stage."""
        return self.case.only(self.placed)

    @cached_property
    def activated(self) -> Case:
        """The case with only the parts that this stage activates."""
        return self.case.only(self.added)

    @property
    def stages_so_far(self) -> list["CheckContext"]:
        """The earlier stages, and then this one."""
        return [*self.earlier, self]

    @property
    def drainage(self) -> str:
        """The stage's "drained" or "undrained"; "" for a type of stage that has no such key, as consolidation."""
        return getattr(self.stage, "drainage", "")

    @property
    def result(self) -> StageResult:
        """The FE result of this stage, even if the stage failed."""
        failed = self.results.failed
        return failed if failed and failed.name == self.stage.name else self.results[self.stage.name]

    @property
    def geostatic_fields(self) -> Fields:
        """The mesh and the stresses of the natural ground, before the first stage."""
        assert self.results.geostatic and self.results.geostatic.fields
        return self.results.geostatic.fields

    @cached_property
    def left(self) -> float:
        """The x of the model's left side, in m."""
        return self.geostatic_fields.points[:, 0].min()

    @cached_property
    def right(self) -> float:
        """The x of the model's right side, in m."""
        return self.geostatic_fields.points[:, 0].max()

    @cached_property
    def base(self) -> float:
        """The elevation of the model's lowest point, in m."""
        return self.geostatic_fields.points[:, 1].min()

    @property
    def ground_is_level(self) -> bool:
        """Whether the natural surface, the layers and the water table are level, or nearly so."""
        summary = self.results.geostatic.summary if self.results.geostatic else {}
        return bool(summary.get("level", summary.get("method") == "K0"))  # older results have only the method

    @property
    def soil_has_yielded(self) -> bool:
        """Whether any soil has plastic shear strain at the end of this stage."""
        fields = self.result.fields
        if not fields or "plastic_strain" not in fields.values:
            return False
        return bool(fields.values["plastic_strain"].max() > _LEAST_PLASTIC_STRAIN)

    @cached_property
    def fe_values(self) -> dict[str, ResultValue]:
        """The numbers in the stage's summary, with their labels and units, by their keys."""
        return {value.key: value for value in declared_values(self.result.summary)}

    def check(
        self,
        formula: str,
        quantity: str,
        unit: str,
        hand: float | Floats,
        fe: float | None,
        broken: tuple[str, ...] = (),
        note: str = "",
        *,
        key: str = "",
        about: str = "",
    ) -> HandCheck:
        """Return a hand value beside an FE value of this stage. The arguments are the attributes of `HandCheck`."""
        fe = None if fe is None else float(fe)
        return HandCheck(self.stage.name, formula, quantity, unit, float(hand), fe, broken, note, key=key, about=about)

    def check_by_key(
        self, key: str, formula: str, hand: float | Floats, broken: tuple[str, ...] = (), note: str = ""
    ) -> HandCheck:
        """Return a hand value beside the result that has this key. Give `hand` in the unit of the summary, as m."""
        fe = self.fe_values[key]
        unit, factor = in_check_units(fe.unit)
        return self.check(formula, fe.label, unit, factor * hand, factor * fe.value, broken, note, key=key)


def check_contexts(results: Results) -> list[CheckContext]:
    """Return a context for each stage that hand formulas can check, in the order of the run."""
    contexts: list[CheckContext] = []
    failed = results.failed
    for stage, added, placed in timeline(results.case):
        if stage.analysis == "records":
            continue  # this only gathers several earthquake records, each of which is a stage of its own
        # The method of slices needs no FE factor, so it still applies to a safety stage whose search failed.
        search_failed = failed and failed.name == stage.name and stage.type == "safety" and "levels" in failed.summary
        if stage.name in results or search_failed:
            contexts.append(CheckContext(results, stage, added, placed, list(contexts)))
    return contexts
