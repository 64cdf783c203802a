"""What a relation is, and how one is judged."""

from collections.abc import Callable
from typing import NamedTuple

from fem.results.gather import ResultValue
from validation.relations.comparing import NEW_MESH, Difference, Expectation, differences, rises_of_safety
from validation.relations.running import Job, Outcome

AUDIT = "audit"  # stands for a result's name, where a run misses its own audit


def same(value: ResultValue) -> ResultValue:
    return value


class Pair(NamedTuple):
    """Two runs, and what must hold between them."""

    first: Job
    second: Job
    tolerance: float = NEW_MESH
    forward: Expectation = same
    backward: Expectation = same
    never_rise: tuple[str, ...] = ()  # if given, only these safeties are compared, and the second may be lower

    def allowed(self, value: ResultValue) -> float:
        """Return the difference that is allowed in a result, as a share."""
        if self.tolerance >= NEW_MESH and value.result.key == "max_p_excess" and "plates" in self.first.keys:
            return float("inf")  # it has no limit at a wall's toe
        return self.tolerance

    def judge(self, run: Callable[[Job], Outcome]) -> list[Difference]:
        """Return every difference, the worst first. A run that fails, or that misses its own audit, is one too."""
        first, second = run(self.first), run(self.second)
        if self.never_rise:
            found = list(rises_of_safety(first, second, self.never_rise, self.tolerance))
        else:
            found = list(differences(first, second, self.forward, self.backward, self.allowed))
        for outcome in (first, second):
            may_fail = self.never_rise and outcome is second and outcome.failure.startswith("stage")
            if outcome.failure and not may_fail:
                found.append(Difference(float("inf"), outcome.failure))
            found += [
                Difference(
                    check["miss"] / check["limit"],
                    f"{name}: the audit misses by {check['miss']:.1%} in {check['subject']}",
                    AUDIT,
                )
                for name, summary in outcome.stages.items()
                for check in summary.get("audit", {}).get("checks", ())
            ]
        return sorted(found, reverse=True)
