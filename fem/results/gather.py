"""Gathering the results of every part. It is done in the same way after every type of stage."""

from collections.abc import Iterator, Mapping
from typing import NamedTuple

import numpy as np

from fem.arrays import Floats, Json, Table, stacked
from fem.declarations import PART_GROUPS, RESULTS, UNNAMED_GROUPS, Result, declared
from fem.elements.beam import FORCE_COLUMNS
from fem.elements.operator import Member
from fem.materials.law import PointState
from fem.model.model import Model
from fem.model.part import Gauge, Reading
from fem.model.roles import GaugeSource, SummarySource, WarningSource
from fem.model.state import State
from fem.model.water.warnings import water_warnings
from fem.results.result import StageResult
from fem.results.summary import Summary, by_key

_UTILISATION = "utilisation"


class Extremes:
    """The worst of a gauge's readings through a time history, each by its declared rule."""

    def __init__(self, gauge: Gauge, state: State) -> None:
        self.gauge, first = gauge, gauge.read(state.x, state.points)
        self.rules = {key: declared(gauge.group, key).extreme for key in first.values}
        self.values, self.least, self.greatest = first.values, first.forces, first.forces
        self.at_worst = first.forces  # the forces at each station when its utilisation was greatest

    def add(self, x: Floats, points: Mapping[Member, PointState]) -> None:
        """Take the reading of one more instant."""
        now = self.gauge.read(x, points)
        self.values = {key: rule.of((self.values[key], now.values[key])) for key, rule in self.rules.items()}
        if _UTILISATION in now.forces:
            worse = now.forces[_UTILISATION] > self.greatest[_UTILISATION]
            self.at_worst = {name: np.where(worse, now.forces[name], old) for name, old in self.at_worst.items()}
        self.least = {name: np.minimum(old, now.forces[name]) for name, old in self.least.items()}
        self.greatest = {name: np.maximum(old, now.forces[name]) for name, old in self.greatest.items()}

    def columns(self) -> Table:
        """Return the columns that the history adds to the gauge's table."""
        columns = {}
        if _UTILISATION in self.greatest:
            columns = {
                f"worst {FORCE_COLUMNS[force]}": self.at_worst[FORCE_COLUMNS[force]] for force in ("thrust", "moment")
            }
            columns[_UTILISATION] = self.greatest[_UTILISATION]
        for bound, forces in (("least", self.least), ("greatest", self.greatest)):
            columns |= {f"{bound} {name}": column for name, column in forces.items() if name != _UTILISATION}
        return columns


def gauges_of(model: Model, state: State, before: State | None) -> list[Gauge]:
    """Return the gauges of all parts. In an earthquake, `before` is the static state."""
    return [gauge for part in model.having(GaugeSource) for gauge in part.gauges(state, before)]


def _seismic_share(static: Reading, last: Reading, history: Extremes | None) -> tuple[dict[str, float], Table]:
    """Return the greatest change of each beam force in an earthquake, and the columns of its last change."""
    values, columns = {}, {}
    for force, name in FORCE_COLUMNS.items():
        if name in static.forces:
            reached = np.array([history.least[name], history.greatest[name]] if history else last.forces[name])
            values[f"max_{force}_increment"] = float(np.abs(reached - static.forces[name]).max())
            columns[name.replace(" [", " increment [")] = last.forces[name] - static.forces[name]
    return values, columns


def gather(
    model: Model, state: State, before: State | None, histories: list[Extremes] | None
) -> tuple[dict[str, dict[str, Json]], dict[str, Table]]:
    """Return the parts' groups of a stage's summary, and their tables.

    In an earthquake, `before` is the static state, and a time history gives the `histories` of its gauges.
    """
    groups: dict[str, dict[str, Json]] = {}
    tables: dict[str, list[Table]] = {}
    read = (
        [(kept.gauge, kept) for kept in histories]
        if histories
        else [(g, None) for g in gauges_of(model, state, before)]
    )
    for gauge, history in read:
        last = gauge.read(state.x, state.points)
        values = dict(history.values if history else last.values)
        columns: Table = {}
        if before is not None:
            increments, columns = _seismic_share(gauge.read(before.x, before.points), last, history)
            values |= increments
        groups.setdefault(gauge.group, {})[gauge.name] = values
        if gauge.rows:
            tables.setdefault(gauge.group, []).append(
                gauge.rows(state) | columns | (history.columns() if history else {})
            )
    for part in model.having(SummarySource):
        group, values = part.findings(state)
        if values:
            groups.setdefault(group, {}).setdefault(part.keys.name, {}).update(values)
    return groups, {title: stacked(rows) for title, rows in tables.items()}


class Value(NamedTuple):
    """One declared number of a stage's summary."""

    result: Result
    name: str  # of its part; empty if it is of the whole stage
    value: float

    @property
    def key(self) -> str:
        """Its dotted path in the summary."""
        return ".".join(filter(None, (self.result.group, self.name, self.result.key)))

    @property
    def label(self) -> str:
        return f"{self.name}: {self.result.label}" if self.name else self.result.label

    @property
    def unit(self) -> str:
        return self.result.unit


def declared_values(summary: Summary) -> Iterator[Value]:
    """Yield every number of a summary that is a result, in the order of the declarations' groups."""
    entries = by_key(summary)
    for (group, key), result in RESULTS.items():
        for own in (key, f"mean_{key}") if not group else ():
            if entries.get(own) is not None:
                yield Value(result if own == key else declared(group, own), "", entries[own])
    for group in (*UNNAMED_GROUPS, *PART_GROUPS):
        parts = {"": entries.get(group, {})} if group in UNNAMED_GROUPS else entries.get(group, {})
        for name, values in parts.items():
            for key, value in values.items():
                if isinstance(value, float | int) and not isinstance(value, bool):
                    yield Value(declared(group, key), name, value)


def capacity_warnings(stage: StageResult) -> list[str]:
    """Return a warning for each result that has reached its declared capacity."""
    warnings = []
    for found in declared_values(stage.summary):
        capacity = found.result.capacity
        if capacity and capacity.warning and capacity.is_reached(found.value):
            place = _place(stage.tables[found.result.group], found.name, capacity.column) if capacity.column else ""
            warnings.append(capacity.warning.format(name=found.name, value=found.value, place=place))
    return warnings


def _place(table: Table, name: str, column: str) -> str:
    """Return the point of a part at which a column of its table is largest, at any time."""
    own = next(iter(table.values())) == name
    sizes = np.max([np.abs(table.get(f"{bound} {column}", table[column])) for bound in ("least", "greatest")], axis=0)
    row = np.flatnonzero(own)[sizes[own].round(6).argmax()]
    return f"({table['x [m]'][row]:.1f}, {table['y [m]'][row]:.1f})"


def state_warnings(model: Model, before: State, after: State) -> list[str]:
    """Return the warnings of the water and of every part, about a stage that led from one state to the other."""
    of_parts = [text for part in model.placed(after, WarningSource) for text in part.warnings(before, after)]
    return water_warnings(model, before, after) + of_parts
