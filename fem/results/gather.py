"""Collecting the results of the parts of a model, and warning of those that have reached their limits.

A *part* is one named item of the case, such as a wall, a prop or a tunnel. A structure reports through a *gauge*: an
object that reads its forces from the displacements and stresses, quickly enough for every step of an earthquake. One
such *reading* has single values for the stage's summary, and columns of forces along the structure for a table.

The same code runs after every type of stage. `fem.declarations` gives each result's unit, limit and worst value.
"""

from collections.abc import Iterator, Mapping
from typing import NamedTuple

import numpy as np

from fem.arrays import Floats, Json, Table, stacked
from fem.declarations import MEAN, PART_GROUPS, RESULTS, UNNAMED_GROUPS, Result, declared
from fem.elements.beam import FORCE_COLUMNS
from fem.elements.operator import Member
from fem.materials.law import PointState
from fem.model.model import Model
from fem.model.records import Gauge, Reading
from fem.model.roles import GaugeSource, SummarySource, WarningSource, WaterZone
from fem.model.state import State
from fem.model.water.warnings import water_warnings
from fem.results.result import StageResult
from fem.results.summary import Summary, as_plain_dict

_UTILISATION = "utilisation"  # the column of a concrete lining's forces over its capacity


class GaugeEnvelope:
    """The worst readings of one structure's gauge through a time history, starting from the static `state`."""

    def __init__(self, gauge: Gauge, state: State) -> None:
        self.gauge = gauge
        first = gauge.read(state.x, state.points)
        self.rules = {key: declared(gauge.group, key).extreme for key in first.values}
        self.values = first.values  # the worst of each value for the summary so far, by its declared rule
        self.least = first.forces  # the least of each force so far, at each point of the structure
        self.greatest = first.forces  # the greatest, likewise
        self.at_peak_utilisation = first.forces  # the forces at each point when its utilisation was greatest

    def add(self, x: Floats, points: Mapping[Member, PointState]) -> None:
        """Include one more instant, which is given by the model's unknowns and its integration points' stresses."""
        now = self.gauge.read(x, points)
        self.values = {key: rule.of((self.values[key], now.values[key])) for key, rule in self.rules.items()}
        if _UTILISATION in now.forces:
            is_worse = now.forces[_UTILISATION] > self.greatest[_UTILISATION]
            self.at_peak_utilisation = {
                name: np.where(is_worse, now.forces[name], old) for name, old in self.at_peak_utilisation.items()
            }
        self.least = {name: np.minimum(old, now.forces[name]) for name, old in self.least.items()}
        self.greatest = {name: np.maximum(old, now.forces[name]) for name, old in self.greatest.items()}

    def columns(self) -> Table:
        """Return the columns that the time history adds to the structure's table.

        These are the least and the greatest of each force. A concrete lining also gets its greatest utilisation, and
        the thrust and the moment that acted together to cause it.
        """
        columns = {}
        if _UTILISATION in self.greatest:
            for name in (FORCE_COLUMNS["thrust"], FORCE_COLUMNS["moment"]):
                columns[f"worst {name}"] = self.at_peak_utilisation[name]
            columns[_UTILISATION] = self.greatest[_UTILISATION]
        for bound, forces in (("least", self.least), ("greatest", self.greatest)):
            columns |= {f"{bound} {name}": column for name, column in forces.items() if name != _UTILISATION}
        return columns


def gauges_of(model: Model, state: State, before: State | None) -> list[Gauge]:
    """Return the gauges of all parts. In an earthquake, `before` is the static state; otherwise it is None."""
    return [gauge for part in model.parts_with_role(GaugeSource) for gauge in part.gauges(state, before)]


def _seismic_increments(
    static: Reading, final: Reading, history: GaugeEnvelope | None
) -> tuple[dict[str, float], Table]:
    """Return how much an earthquake changes the thrust, shear and moment in a beam from their static values.

    The first item holds the greatest change of each force, anywhere and at any time, for the summary. The second holds
    the change along the beam at the end of the stage, for the beam's table. Both are empty for other structures.
    """
    greatest_changes = {}
    columns = {}
    for force, heading in FORCE_COLUMNS.items():
        if heading not in static.forces:
            continue
        reached = np.array([history.least[heading], history.greatest[heading]]) if history else final.forces[heading]
        greatest_changes[f"max_{force}_increment"] = float(np.abs(reached - static.forces[heading]).max())
        columns[heading.replace(" [", " increment [")] = final.forces[heading] - static.forces[heading]
    return greatest_changes, columns


def gather(
    model: Model, state: State, before: State | None, histories: list[GaugeEnvelope] | None
) -> tuple[dict[str, dict[str, Json]], dict[str, Table]]:
    """Return the parts' values for a stage's summary, as ``values[group][part][key]``, and each group's table.

    In an earthquake, `before` is the static state. A dynamic stage also gives `histories`, and then the summary has the
    worst values over time in place of the final ones.
    """
    gauges: list[tuple[Gauge, GaugeEnvelope | None]]
    if histories:
        gauges = [(history.gauge, history) for history in histories]
    else:
        gauges = [(gauge, None) for gauge in gauges_of(model, state, before)]

    groups: dict[str, dict[str, Json]] = {}
    tables: dict[str, list[Table]] = {}
    for gauge, history in gauges:
        final = gauge.read(state.x, state.points)
        values = dict(history.values if history else final.values)
        seismic_columns: Table = {}
        if before is not None:
            static = gauge.read(before.x, before.points)
            increments, seismic_columns = _seismic_increments(static, final, history)
            values |= increments
        groups.setdefault(gauge.group, {})[gauge.name] = values
        if gauge.rows:
            rows = gauge.rows(state) | seismic_columns
            if history:
                rows |= history.columns()
            tables.setdefault(gauge.group, []).append(rows)

    # Some results, such as the safety of a pit's floor, are found only once, at the end of the stage.
    for part in model.parts_with_role(SummarySource):
        group, values = part.summary_entry(state)
        if values:
            groups.setdefault(group, {}).setdefault(part.keys.name, {}).update(values)
    return groups, {group: stacked(rows_by_part) for group, rows_by_part in tables.items()}


class ResultValue(NamedTuple):
    """One number of a stage's summary, with its declaration."""

    result: Result  # the declaration: key, label, unit, limit and worst value
    name: str  # the name of the part; "" for a number that belongs to the whole stage
    value: float  # in the declared unit

    @property
    def key(self) -> str:
        """The number's dotted path in the summary, such as "plates.wall.max_moment"."""
        steps = (self.result.group, self.name, self.result.key)
        return ".".join(step for step in steps if step)

    @property
    def label(self) -> str:
        """The number's name for a reader, such as "wall: greatest moment"."""
        return f"{self.name}: {self.result.label}" if self.name else self.result.label

    @property
    def unit(self) -> str:
        """The declared unit; "" for a ratio."""
        return self.result.unit


def declared_values(summary: Summary) -> Iterator[ResultValue]:
    """Yield every result in a stage's summary: first those of the whole stage, and then those of each group.

    A number in a group that has no declaration raises KeyError.
    """
    entries = as_plain_dict(summary)
    stage_keys = [key for group, key in RESULTS if not group]
    for plain_key in stage_keys:
        for key in (plain_key, MEAN + plain_key):
            if entries.get(key) is not None:
                yield ResultValue(declared("", key), "", entries[key])
    for group in (*UNNAMED_GROUPS, *PART_GROUPS):
        values_by_part = entries.get(group, {})
        if group in UNNAMED_GROUPS:  # such a group holds its values directly, and not under the names of parts
            values_by_part = {"": values_by_part}
        for name, values in values_by_part.items():
            for key, value in values.items():
                if isinstance(value, float | int) and not isinstance(value, bool):
                    yield ResultValue(declared(group, key), name, value)


def capacity_warnings(stage: StageResult) -> list[str]:
    """Return a warning for each of a stage's results that has reached its declared limit."""
    warnings = []
    for declaration, name, value in declared_values(stage.summary):
        capacity = declaration.capacity
        if not (capacity and capacity.warning and capacity.is_reached(value)):
            continue
        place = ""
        if capacity.column:
            place = _position_of_peak(stage.tables[declaration.group], name, capacity.column)
        warnings.append(capacity.warning.format(name=name, value=value, place=place))
    return warnings


def _position_of_peak(table: Table, name: str, column: str) -> str:
    """Return the text "(x, y)" of the point of the part `name` where a column has its greatest absolute value."""
    part_names = next(iter(table.values()))  # the first column
    part_rows = np.flatnonzero(part_names == name)
    # A dynamic stage has the least and greatest values over time. Other stages have only the final ones.
    least = table.get(f"least {column}", table[column])
    greatest = table.get(f"greatest {column}", table[column])
    sizes = np.maximum(np.abs(least), np.abs(greatest))
    row = part_rows[sizes[part_rows].round(6).argmax()]  # rounded, so that the first of several equal peaks is named
    return f"({table['x [m]'][row]:.1f}, {table['y [m]'][row]:.1f})"


def state_warnings(model: Model, before: State, after: State) -> list[str]:
    """Return the warnings about the water, and those of every part, for a stage that led from `before` to `after`."""
    sources = model.placed(after, WarningSource)
    # A pit can be pumped before it is dug, and it then has warnings although it is not in place.
    sources += [
        part for part in model.parts_with_role(WarningSource) if isinstance(part, WaterZone) and part not in sources
    ]
    part_warnings = [text for part in sources for text in part.warnings(before, after)]
    return water_warnings(model, before, after) + part_warnings
