"""The secant method for one unknown: find x such that y(x) equals a target.

Here each value of y is a costly nonlinear solve, which may be noisy, may fail, and must often be undone. SciPy's root
finders call the function themselves, and need both ends of a bracket first. So the caller keeps the loop, and decides
when to stop. This module tells it where to try next, on the straight line through two samples:

    x = x2 + (target - y2) / slope,    slope = (y2 - y1) / (x2 - x1)

Use a `Bracket` when samples lie on both sides of the target, and `secant_step` when they may not.
"""

import math
from dataclasses import dataclass
from typing import NamedTuple


class Sample(NamedTuple):
    """One evaluation of the function: the value `y` at the argument `x`."""

    x: float
    y: float


def secant_slope(previous: Sample, latest: Sample) -> float:
    """Return dy/dx on the line through two samples, which must differ in x."""
    return (latest.y - previous.y) / (latest.x - previous.x)


def secant_step(
    previous: Sample, latest: Sample, target: float, slope_limits: tuple[float, float] = (-math.inf, math.inf)
) -> float:
    """Return the change from `latest.x` at which the line through two samples reaches `target`.

    The slope is first clipped to `slope_limits`, so that noise cannot cause a wild step. If the two samples may have
    the same y, give limits that exclude a slope of zero.
    """
    least, greatest = slope_limits
    slope = min(max(secant_slope(previous, latest), least), greatest)
    return (target - latest.y) / slope


@dataclass
class Bracket:
    """An interval that holds a root, and is narrowed by the method of false position (regula falsi).

    The function may rise or fall. `short` is the sample that has not reached `target`, and `past` is the sample that
    has reached or passed it. The y of `past` may be infinite or NaN, to stand for a solve that broke down.

    `margin` is the safeguard: each trial stays at least this fraction of the interval away from both ends. So every
    trial removes at least that fraction, however curved or noisy the function is. A margin of 0.5 gives bisection.
    """

    short: Sample
    past: Sample
    target: float
    margin: float

    @property
    def width(self) -> float:
        """The length of the interval in x."""
        return abs(self.past.x - self.short.x)

    def next_trial(self) -> float:
        """Return the x to evaluate next. After a solve that broke down, it is as near to `short` as is allowed."""
        short, past = self.short, self.past
        fraction = (self.target - short.y) / (past.y - short.y) if math.isfinite(past.y) else 0.0
        fraction = min(max(fraction, self.margin), 1 - self.margin)
        return short.x + (past.x - short.x) * fraction

    def narrow(self, sample: Sample) -> None:
        """Replace the end that lies on the same side of the target as `sample`."""
        is_rising = self.short.y < self.target
        is_short = sample.y < self.target if is_rising else sample.y > self.target
        if is_short and math.isfinite(sample.y):
            self.short = sample
        else:
            self.past = sample
