"""The keys of a construction history, and the consolidation and safety stages into which it is expanded.

A history gives an embankment's height against time. Each time in it, called a moment here, is either a date or a time
from the history's start. Times are stored in seconds.
"""

import datetime
import re
from collections.abc import Iterator
from itertools import pairwise
from typing import Annotated, Literal, Self

import numpy as np
from pydantic import BeforeValidator, Discriminator, Field, Strict, Tag, model_validator

from fem.case.earthworks import HEIGHT_TOLERANCE
from fem.case.key_errors import InvalidKey
from fem.case.stages.base import Stage
from fem.case.stages.construction import Consolidation
from fem.case.stages.limit import Safety
from fem.case.table import Table, key, listed
from fem.case.units import DAY, Length, Time

_HEIGHT_DECIMALS = 3  # an interpolated height is rounded to a millimetre, so that no lift is thinner than that
_LEAST_TIME_AFTER_EVENT = 1  # s: an event needs some time after it in which to act


def _parse_date(value: object) -> object:
    """Return text such as "2024-03-01" as a date, and any other value unchanged."""
    if isinstance(value, str) and re.fullmatch(r"\d{4}-\d\d-\d\d", value.strip()):
        return datetime.date.fromisoformat(value.strip())
    return value


def _moment_tag(value: object) -> str:
    """Return the tag of the type that should read a moment: a date, or a time with its unit."""
    return "<date>" if isinstance(_parse_date(value), datetime.date) else "<time>"


def _lifts_between(lift_tops: dict[str, float], low: float, high: float) -> list[str]:
    """Return the lifts whose tops lie above the height `low`, and not above `high`. Heights are in m."""
    return [name for name, top in lift_tops.items() if low + HEIGHT_TOLERANCE < top <= high + HEIGHT_TOLERANCE]


Date = Annotated[datetime.date, BeforeValidator(_parse_date), Strict()]
Moment = Annotated[Annotated[Date, Tag("<date>")] | Annotated[Time, Tag("<time>")], Discriminator(_moment_tag)]


class Event(Table):
    """A change during a history other than of the embankment's height, such as installing drains or applying a load.

    A load is applied gradually, from the event's time until the next time that the history names.
    """

    at: Moment = key('The time of the event: a date, or a time from the start of the history, such as "10 days".')
    activate: tuple[str, ...] = key("The names of the items that the event adds, such as drains and loads.", ())
    deactivate: tuple[str, ...] = key("The names of the items that the event removes.", ())


class History(Stage):
    """A stage that raises and lowers an embankment according to a table of heights against time.

    It runs as a series of consolidation and safety stages, each of which has results of its own. Every time in it is a
    date, or a time from its start such as "10 days".
    """

    type: Literal["history"] = key("This value selects a history stage.", "history")
    embankment: str | None = key(
        "The name of the embankment that is built. It may be omitted if there is only one. The table of heights sets "
        "its lifts.",
        None,
    )
    heights: Annotated[tuple[tuple[Moment, Length], ...], Field(min_length=2)] = key(
        'The height of the fill against time, as rows of [date, height] or ["10 days", height]. The height is the '
        "thickness that has been placed, in m, and is linear between rows."
    )
    safety: tuple[Moment, ...] = key("The dates or times at which the factor of safety is found.", ())
    safety_drainage: Literal["drained", "undrained"] = key(
        'The drainage when the factor of safety is found. "drained" holds the pore pressures as they are. "undrained" '
        "uses the undrained strength at the present effective stress.",
        "drained",
    )
    handover: Moment | None = key(
        "The date or time at which the works are handed over. The remaining settlement is counted from then.", None
    )
    top_up: bool = key(
        "If true, fill is added to make up for settlement until `handover`, so that the crest stays at the height in "
        "the table.",
        False,
    )
    events: tuple[Event, ...] = key(
        "The other changes during the history, such as installing drains or applying loads.", ()
    )
    steps: int = key(
        "The number of time steps that are taken before the step size doubles. More steps are more accurate.", 4, ge=1
    )

    @model_validator(mode="after")
    def _check_times(self) -> Self:
        """Check that the table's times rise, that no height is negative, and that every other time lies within it."""
        times = [self.seconds(moment, "heights") for moment, _ in self.heights]
        if times[0] < 0 or any(later <= earlier for earlier, later in pairwise(times)):
            raise InvalidKey("heights", "the times must rise from row to row. Give a quick lift a day or an hour")
        if min(height for _, height in self.heights) < 0:
            raise InvalidKey("heights", "a height is below 0. To dig below the ground, use an excavation region")
        moments_by_key = {
            "safety": self.safety,
            "handover": listed(self.handover),
            "events": [event.at for event in self.events],
        }
        for name, moments in moments_by_key.items():
            latest = times[-1] - _LEAST_TIME_AFTER_EVENT if name == "events" else times[-1]
            if any(not 0 <= self.seconds(moment, name) <= latest for moment in moments):
                raise InvalidKey(name, "a time lies outside the table of heights. Move it, or add a last row")
        if self.top_up:
            self.needs("Topping up", "handover")
        return self

    @property
    def first_day(self) -> datetime.date | None:
        """The date of the first row of `heights`, or None if that row gives a time and not a date."""
        first_moment, _ = self.heights[0]
        return first_moment if isinstance(first_moment, datetime.date) else None

    def seconds(self, moment: datetime.date | float, where: str = "") -> float:
        """Return the time from the start of the history to a given moment.

        Parameters
        ----------
        moment : datetime.date or float
            A date, or a time in seconds, which is returned unchanged.
        where : str, optional
            The key that holds the moment, for the message if it is a date and the history has no first date.

        Returns
        -------
        float
            The time, in seconds.
        """
        if not isinstance(moment, datetime.date):
            return moment
        if self.first_day is None:
            raise InvalidKey(where, "this key has a date, but the first row of heights has none. Give that row a date")
        return (moment - self.first_day).days * DAY

    @property
    def course(self) -> dict[float, float]:
        """The height of fill in m at each time that the history names, by that time in seconds, in rising order."""
        tabled = {self.seconds(moment): height for moment, height in self.heights}
        other_moments = (*self.safety, *listed(self.handover), *(event.at for event in self.events))
        heights = {}
        for time in sorted({0.0, *tabled, *map(self.seconds, other_moments)}):
            interpolated = float(np.interp(time, list(tabled), list(tabled.values())))
            heights[time] = tabled.get(time, round(interpolated, _HEIGHT_DECIMALS))
        return heights

    def label(self, seconds: float) -> str:
        """Return a time as it appears in the names of the stages that the history runs.

        Parameters
        ----------
        seconds : float
            The time from the start of the history, in seconds.

        Returns
        -------
        str
            A date such as "2024-03-01" if the history has dates and the time is a whole number of days. Otherwise, a
            text such as "day 30".
        """
        if self.first_day and not seconds % DAY:
            return str(self.first_day + datetime.timedelta(seconds=seconds))
        return f"day {seconds / DAY:.7g}"

    def parts(self, lifts: dict[str, float]) -> Iterator[Stage]:
        """Yield the stages that the history runs, in order.

        Parameters
        ----------
        lifts : dict
            The height of each lift's top above the embankment's base, in m, by the lift's name.

        Yields
        ------
        Stage
            A consolidation stage for each interval between the times of `course`, and a safety stage at each time that
            the key `safety` lists.
        """
        safety_times = {self.seconds(moment) for moment in self.safety}
        course = self.course
        # The first interval has no length. It lets a safety stage come at time 0.
        for (start, start_height), (end, end_height) in pairwise([(0.0, course[0.0]), *course.items()]):
            if end > start:
                events = [event for event in self.events if self.seconds(event.at) == start]
                activated = [name for event in events for name in event.activate]
                deactivated = [name for event in events for name in event.deactivate]
                yield Consolidation(
                    name=f"{self.name}: {self.label(end)}",
                    duration=f"{end - start!r} s",
                    activate=(*activated, *_lifts_between(lifts, start_height, end_height)),
                    deactivate=(*deactivated, *_lifts_between(lifts, end_height, start_height)),
                    top_up=self.top_up and end <= self.seconds(self.handover or 0.0),
                    steps=self.steps,
                )
            if end in safety_times:
                yield Safety(name=f"{self.name}: safety, {self.label(end)}", drainage=self.safety_drainage)
