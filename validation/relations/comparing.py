"""How the declared results of two runs are compared."""

from collections.abc import Callable, Iterator
from typing import NamedTuple

from fem.arrays import Json
from fem.declarations import Extreme, Result
from fem.results.gather import ResultValue, declared_values
from validation.relations.running import Outcome

# Maps a result of either run to the value that is compared, or to None if the relation says nothing about it.
Expectation = Callable[[ResultValue], ResultValue | None]
SAME_MESH, NEW_MESH = 0.01, 0.05  # the relative differences that are allowed
# A difference is divided by the greatest of: the two values, this share of the greatest result of the same group and
# unit, and the floor for that unit.
_OF_ITS_KIND = 0.5
_FLOORS = {
    "m": 5e-4,
    "m2": 0.01,
    "m3": 0.01,
    "kPa": 5.0,
    "kN": 10.0,
    "kN/m": 10.0,
    "kNm/m": 10.0,
    "m3/s": 1e-9,
    "g": 0.01,
}
_SMALL_RATIOS = {"tensile_strain": 5e-4, "deflection_ratio": 5e-4, "horizontal_strain": 5e-4, "max_slope": 1e-3}
_SMALL_RATIOS |= {"volume_loss": 2e-3, "strain": 1e-6, "max_strain": 1e-6}
_TROUGH_WIDTH = 5.0  # m: a trough's area counts against at least this width times the greatest settlement
_SAFE = 4.0  # factors of safety are compared by their reciprocals, which count against at least one over this


class Difference(NamedTuple):
    """The worst that a comparison found."""

    share: float  # of what is allowed, so that more than 1 is a failure
    words: str
    result: str = ""  # its group and key, without the name of its part; empty if it is not about a result


def name_of(result: Result) -> str:
    """Return the group and the key of a declared result, such as "plates.max_moment"."""
    return f"{result.group}.{result.key}".lstrip(".")


def values_of(summary: Json) -> dict[str, ResultValue]:
    """Return the declared results of a stage, by their keys."""
    return {value.key: value for value in declared_values(summary)}


def _is_safety(value: ResultValue) -> bool:
    return value.result.extreme is Extreme.LEAST and not value.unit


def _measure(value: ResultValue | None) -> float:
    """Return the number that is compared: the value, or 1 / value for a factor of safety; 0 if it is absent."""
    return 0.0 if value is None else 1 / max(value.value, 1e-9) if _is_safety(value) else value.value


def _kind(value: ResultValue) -> tuple[str, str]:
    return value.result.group, value.unit


def _scale(value: ResultValue, stage: dict[str, ResultValue]) -> float:
    if _is_safety(value):
        return 1 / _SAFE
    if not value.unit:
        return _SMALL_RATIOS.get(value.result.key, 0.5)
    if value.result.key in ("crest_level", "trough_width"):  # these are not movements
        return 1.0
    if value.result.key == "trough_area":  # heave and settlement may cancel in it
        return max(_TROUGH_WIDTH * abs(stage["max_settlement"].value), _FLOORS["m2"])
    peers = [other for other in stage.values() if _kind(other) == _kind(value)]
    greatest = max((abs(o.value) for o in peers if o.result.key not in ("crest_level", "trough_width")), default=0.0)
    return max(_OF_ITS_KIND * greatest, _FLOORS.get(value.unit, 1e-9))


def worst_of(found: Iterator[ResultValue]) -> dict[str, ResultValue]:
    """Return results by their keys. Where several have one key, as the pieces of a wall do, the worst counts."""
    worst: dict[str, ResultValue] = {}
    for value in found:
        known = worst.get(value.key, value)
        worst[value.key] = value._replace(value=value.result.extreme.of([known.value, value.value]))
    return worst


def differences(
    first: Outcome,
    second: Outcome,
    forward: Expectation,
    backward: Expectation,
    tolerance: Callable[[ResultValue], float],
) -> Iterator[Difference]:
    """Yield the difference in each result of each stage that both runs have.

    `forward` maps the first run's results, and `backward` the second's, so that the two should be equal.
    """
    for name in (name for name in first.stages if name in second.stages):
        one, other = (
            worst_of(filter(None, map(mapped, declared_values(outcome.stages[name]))))
            for outcome, mapped in ((first, forward), (second, backward))
        )
        for key, value in (one | other).items():
            a, b = _measure(one.get(key)), _measure(other.get(key))
            share = abs(a - b) / max(abs(a), abs(b), _scale(value, one)) / tolerance(value)
            if value.result.key == "category" and tolerance(value) >= NEW_MESH:
                share = abs(a - b)  # any small change can cross the limit of one category
            shown = (f"{found[key].value:.4g}" if key in found else "none" for found in (one, other))
            yield Difference(share, f"{name}: {key} is {' and '.join(shown)}", name_of(value.result))


def rises_of_safety(first: Outcome, second: Outcome, keys: tuple[str, ...], tolerance: float) -> Iterator[Difference]:
    """Yield the relative fall of 1 / F in the second run, over `tolerance`, for each factor of safety in `keys`."""
    for name in (name for name in first.stages if name in second.stages):
        one, other = values_of(first.stages[name]), values_of(second.stages[name])
        for key in (key for key, value in one.items() if value.result.key in keys):
            a, b = _measure(one[key]), _measure(other.get(key))
            after = f"{other[key].value:.4g}" if key in other else "none"
            yield Difference(
                (a - b) / max(a, 1 / _SAFE) / tolerance,
                f"{name}: {key} rises from {one[key].value:.4g} to {after}",
                name_of(one[key].result),
            )
