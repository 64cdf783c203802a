"""Steps of the search for a root of f(x), for use inside the compiled stress updates.

The caller evaluates f in its own loop, and asks `next_guess` where to evaluate it next. The function must be positive
at x = 0, and its root must lie at x > 0, as for a yield function of a plastic multiplier. Secant steps go forward until
f changes sign. The bracket is then narrowed by regula falsi, in the form of Anderson and Bjorck (1973).
"""

from typing import NamedTuple

from fem.compilation import compiled


class RootSearch(NamedTuple):
    """The two values of x that a search has kept, with the values of f there. `b` is the later of the two."""

    a: float
    f_a: float  # regula falsi scales this down while `a` stays in place
    b: float
    f_b: float
    is_bracketed: bool  # whether the root lies between a and b


@compiled(inline="always")
def start_search(f_at_zero: float) -> RootSearch:
    """Return a search that knows only f(0)."""
    return RootSearch(0.0, f_at_zero, 0.0, f_at_zero, False)


@compiled(error_model="numpy", inline="always")
def false_position(search: RootSearch) -> float:
    """Return the x at which the straight line through the two ends of a bracket crosses zero."""
    return search.b - search.f_b * (search.b - search.a) / (search.f_b - search.f_a)


@compiled(error_model="numpy", inline="always")
def narrow_bracket(search: RootSearch, x: float, f: float) -> RootSearch:
    """Return the bracket that remains after finding the value `f` at a point `x` inside it."""
    if f * search.f_b < 0:
        return RootSearch(search.b, search.f_b, x, f, True)
    # The end `a` stays. Scaling its value down stops the search from creeping up to the root from one side.
    scale = 1 - f / search.f_b
    if not scale > 0:
        scale = 0.5
    return RootSearch(search.a, search.f_a * scale, x, f, True)


@compiled(error_model="numpy", inline="always")
def next_guess(search: RootSearch, x: float, f: float, overshoot: float, max_growth: float) -> tuple[RootSearch, float]:
    """Return the search after finding the value `f` at `x`, and the next x to try.

    Until the root is bracketed, a step is `overshoot` times the secant step, so that it is likely to pass the root, and
    at most `max_growth` times x. If f has not fallen, x is doubled.
    """
    if search.is_bracketed:
        bracket = narrow_bracket(search, x, f)
    elif f < 0:
        bracket = RootSearch(search.a, search.f_a, x, f, True)
    else:
        step = x
        if f < search.f_a:
            step = min(overshoot * f * (x - search.a) / (search.f_a - f), max_growth * x)
        return RootSearch(x, f, x, f, False), x + step
    return bracket, false_position(bracket)
