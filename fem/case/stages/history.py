"""The keys of a construction history, and the stages that it stands for."""

import datetime
import re
from collections.abc import Iterator
from itertools import pairwise
from typing import Annotated, Literal, Self

import numpy as np
from pydantic import BeforeValidator, Discriminator, Field, Strict, Tag, model_validator

from fem.case.stages.base import Stage
from fem.case.stages.construction import Consolidation
from fem.case.stages.limit import Safety
from fem.case.table import InvalidKey, Table, key, listed
from fem.case.units import DAY, Length, Time


def _moment(value: object) -> object:
    if isinstance(value, str) and re.fullmatch(r"\d{4}-\d\d-\d\d", value.strip()):
        return datetime.date.fromisoformat(value.strip())
    return value


def _kind(value: object) -> str:
    return "<date>" if isinstance(_moment(value), datetime.date) else "<time>"


Date = Annotated[datetime.date, BeforeValidator(_moment), Strict()]
Moment = Annotated[Annotated[Date, Tag("<date>")] | Annotated[Time, Tag("<time>")], Discriminator(_kind)]


class Event(Table):
    """A change in the course of a history. A load that it brings in ramps until the next time that is named."""

    at: Moment = key("A date, or a time from the history's start.")
    activate: tuple[str, ...] = key("Names of drains, loads and so on.", ())
    deactivate: tuple[str, ...] = key("Names of those to take away.", ())


class History(Stage):
    """An embankment raised and lowered by a table. It runs as consolidation and safety stages, which have results of
    their own."""

    type: Literal["history"] = key("", "history")
    embankment: str | None = key("Its name, if there are several. The table sets its lifts.", None)
    heights: Annotated[tuple[tuple[Moment, Length], ...], Field(min_length=2)] = key(
        'Rows of [date, height] or ["10 days", height]. The height is the thickness placed, and is linear between rows.'
    )
    safety: tuple[Moment, ...] = key("When to find the factor of safety.", ())
    safety_drainage: Literal["drained", "undrained"] = key("As a safety stage's `drainage`.", "drained")
    handover: Moment | None = key("From when the remaining settlement counts.", None)
    top_up: bool = key("True keeps the fill at the table's height until `handover`, by adding what it loses.", False)
    events: tuple[Event, ...] = key("Other changes.", ())
    steps: int = key("Time steps before the step doubles.", 4, ge=1)

    @model_validator(mode="after")
    def _ordered(self) -> Self:
        times = [self.seconds(moment, "heights") for moment, _ in self.heights]
        if times[0] < 0 or any(later <= earlier for earlier, later in pairwise(times)):
            raise InvalidKey("heights", "its times must rise from row to row. Give a quick lift a day or an hour")
        if min(height for _, height in self.heights) < 0:
            raise InvalidKey("heights", "a height is below 0. Dig with a region")
        named = {"safety": self.safety, "handover": listed(self.handover), "events": [e.at for e in self.events]}
        for name, moments in named.items():
            last = times[-1] - (name == "events")
            if any(not 0 <= self.seconds(moment, name) <= last for moment in moments):
                raise InvalidKey(name, "lies outside the table of heights. Move it, or add a last row")
        if self.top_up:
            self.needs("Topping up", "handover")
        return self

    @property
    def first_day(self) -> datetime.date | None:
        return first if isinstance(first := self.heights[0][0], datetime.date) else None

    def seconds(self, moment: datetime.date | float, where: str = "") -> float:
        if not isinstance(moment, datetime.date):
            return moment
        if self.first_day is None:
            raise InvalidKey(where, "has a date, but the first row of heights has none. Give that row a date")
        return (moment - self.first_day).days * DAY

    @property
    def course(self) -> dict[float, float]:
        """The height at each time at which something happens."""
        rows = {self.seconds(moment): height for moment, height in self.heights}
        named = (*self.safety, *listed(self.handover), *(event.at for event in self.events))
        times = sorted({0.0, *rows, *map(self.seconds, named)})
        return {
            time: rows.get(time, round(float(np.interp(time, list(rows), list(rows.values()))), 3)) for time in times
        }

    def label(self, seconds: float) -> str:
        if self.first_day and not seconds % DAY:
            return str(self.first_day + datetime.timedelta(seconds=seconds))
        return f"day {seconds / DAY:.7g}"

    def parts(self, lifts: dict[str, float]) -> Iterator[Stage]:
        """`lifts` gives the height of each one's top."""
        checked, course = {self.seconds(moment) for moment in self.safety}, self.course
        for (start, low), (end, high) in pairwise([(0.0, course[0.0]), *course.items()]):
            events = [event for event in self.events if self.seconds(event.at) == start]
            added, removed = (
                [name for name, top in lifts.items() if a + 1e-6 < top <= b + 1e-6]
                for a, b in ((low, high), (high, low))
            )
            if end > start:
                yield Consolidation(
                    name=f"{self.name}: {self.label(end)}",
                    duration=f"{end - start!r} s",
                    activate=(*(name for event in events for name in event.activate), *added),
                    deactivate=(*(name for event in events for name in event.deactivate), *removed),
                    top_up=self.top_up and end <= self.seconds(self.handover or 0.0),
                    steps=self.steps,
                )
            if end in checked:
                yield Safety(name=f"{self.name}: safety, {self.label(end)}", drainage=self.safety_drainage)
