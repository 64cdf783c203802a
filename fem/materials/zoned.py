"""Several soils acting as one law."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from fem.arrays import Floats
from fem.materials.law import Law, LimitRule, PointState, SoilLaw, mean_pressure


@dataclass(frozen=True)
class ZonedLaw(Law):
    """Each law takes the next run of points."""

    laws: list[SoilLaw]
    runs: list[slice]
    _constant: list[Floats] = field(default_factory=list)
    slips = True

    @cached_property
    def linear(self) -> bool:
        return all(law.linear for law in self.laws)

    @cached_property
    def symmetric(self) -> bool:
        return all(law.symmetric for law in self.laws)

    @cached_property
    def softening(self) -> bool:
        return any(law.softening for law in self.laws)

    @cached_property
    def unstable(self) -> bool:
        return any(law.unstable for law in self.laws)

    @cached_property
    def stiffening(self) -> bool:
        return any(law.stiffening for law in self.laws)

    @cached_property
    def creeps(self) -> bool:
        return any(law.creeps for law in self.laws)

    def zones(self, state: PointState) -> Iterator[tuple[SoilLaw, slice, PointState]]:
        for law, run in zip(self.laws, self.runs, strict=True):
            yield law, run, PointState(state.stress[run], state.history[run])

    def each(self, change: Callable[[SoilLaw], SoilLaw]) -> "ZonedLaw":
        return ZonedLaw([change(law) for law in self.laws], self.runs)

    def update(self, old: PointState, strain: Floats, seconds: float = 0.0) -> tuple[PointState, Floats]:
        states, tangents = zip(
            *(law.update(part, strain[run], seconds) for law, run, part in self.zones(old)), strict=True
        )
        if self.linear:  # neither its tangent nor its history ever changes
            if not self._constant:
                self._constant.append(_joined(tangents))
            return PointState(_joined(tuple(state.stress for state in states)), old.history), self._constant[0]
        return PointState(*map(_joined, zip(*states, strict=True))), _joined(tangents)

    def advance(self, old: PointState, strain: Floats, seconds: float = 0.0) -> PointState:
        states = (law.advance(part, strain[run], seconds) for law, run, part in self.zones(old))
        return PointState(*map(_joined, zip(*states, strict=True)))

    def committed(self, state: PointState) -> PointState:
        if not self.softening:
            return state
        return PointState(
            state.stress, _joined(tuple(law.committed(part).history for law, _, part in self.zones(state)))
        )

    def elastic(self, state: PointState) -> Floats:
        return _joined(tuple(law.elastic(part) for law, _, part in self.zones(state)))

    def modulus(self, state: PointState) -> Floats:
        return _joined(tuple(law.modulus(part) for law, _, part in self.zones(state)))

    def moduli(self, state: PointState) -> Floats:
        return np.hstack([law.moduli(part) for law, _, part in self.zones(state)])

    def start(self, state: PointState) -> PointState:
        return PointState(*map(_joined, zip(*(law.start(part) for law, _, part in self.zones(state)), strict=True)))

    def reduced(self, factor: float) -> "ZonedLaw":
        return self.each(lambda law: law.reduced(factor))

    def at_limit(self, state: PointState, rule: LimitRule) -> "ZonedLaw":
        laws = [law.at_limit(part, rule.at(run)) for law, run, part in self.zones(state)]
        return ZonedLaw(laws, self.runs)

    def proportioned(self, state: PointState) -> "ZonedLaw":
        pressure = np.maximum(mean_pressure(state.stress), 0)
        pressure += 0.05 * pressure.mean() + 1e-3
        found = {i: law.strength(pressure[run]) for i, (law, run) in enumerate(zip(self.laws, self.runs, strict=True))}
        if not (strengths := {i: strength for i, strength in found.items() if strength is not None}):
            return self
        typical, laws = np.median(np.concatenate(list(strengths.values()))), list(self.laws)
        moduli = self.moduli(state)[1]
        shear = np.median(np.concatenate([moduli[self.runs[i]] for i in strengths]))
        for i, strength in strengths.items():
            laws[i] = laws[i].stiffened(shear * np.clip(strength / typical, 1e-2, 1e3))
        return ZonedLaw(laws, self.runs)


def _joined(parts: tuple[Floats, ...]) -> Floats:
    return parts[0] if len(parts) == 1 else np.concatenate(parts)
