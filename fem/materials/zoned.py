"""The law of a whole ground with several soils.

The integration points are sorted by soil, so each soil has one zone: a contiguous slice of the rows of the stress,
strain and history arrays. `ZonedLaw` passes each zone to the law of its soil, and joins the results.
"""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from fem.arrays import Floats
from fem.materials.law import Law, LimitRule, PointState, SoilLaw, mean_pressure

# When stiffness is made proportional to strength, this share of the mean pressure and this pressure in kPa are added
# at every point, so that cohesionless soil at the surface keeps some stiffness.
_ADDED_PRESSURE_SHARE = 0.05
_ADDED_PRESSURE = 1e-3
# That stiffness stays within these multiples of the median, which keeps the matrix well conditioned.
_STIFFNESS_RATIO_RANGE = (1e-2, 1e3)


@dataclass(frozen=True)
class ZonedLaw(Law):
    """Several soil laws that act as one, each on its own slice of the points."""

    laws: list[SoilLaw]
    runs: list[slice]  # the rows of each law's points; the slices follow one another
    _linear_tangent: list[Floats] = field(default_factory=list)  # empty, or the joined tangent if all soils are linear
    slips = True

    @cached_property
    def linear(self) -> bool:
        """Whether every soil is linear elastic."""
        return all(law.linear for law in self.laws)

    @cached_property
    def symmetric(self) -> bool:
        """Whether every soil has a symmetric tangent."""
        return all(law.symmetric for law in self.laws)

    @cached_property
    def softening(self) -> bool:
        """Whether any soil loses strength between steps."""
        return any(law.softening for law in self.laws)

    @cached_property
    def unstable(self) -> bool:
        """Whether any soil can release energy as it yields, so that an equilibrium may not be unique."""
        return any(law.unstable for law in self.laws)

    @cached_property
    def has_stress_dependent_stiffness(self) -> bool:
        """Whether the elastic stiffness of any soil depends on its state."""
        return any(law.has_stress_dependent_stiffness for law in self.laws)

    @cached_property
    def creeps(self) -> bool:
        """Whether any soil creeps."""
        return any(law.creeps for law in self.laws)

    def zones(self, state: PointState) -> Iterator[tuple[SoilLaw, slice, PointState]]:
        """Yield each soil's law, the rows of its points, and a view of `state` at those points."""
        for law, rows in zip(self.laws, self.runs, strict=True):
            yield law, rows, PointState(state.stress[rows], state.history[rows])

    def each(self, change: Callable[[SoilLaw], SoilLaw]) -> "ZonedLaw":
        """Return the same zones, with each soil's law replaced by `change(law)`."""
        return ZonedLaw([change(law) for law in self.laws], self.runs)

    def update(self, old: PointState, strain: Floats, seconds: float = 0.0) -> tuple[PointState, Floats]:
        """Return the state of all the points after a strain increment, and their consistent tangent."""
        updates = [law.update(zone, strain[rows], seconds) for law, rows, zone in self.zones(old)]
        states, tangents = zip(*updates, strict=True)
        if not self.linear:
            return _join_states(states), _join(tangents)
        # Neither the tangent nor the history of linear soil ever changes, so they are not joined again.
        if not self._linear_tangent:
            self._linear_tangent.append(_join(tangents))
        stress = _join([state.stress for state in states])
        return PointState(stress, old.history), self._linear_tangent[0]

    def advance(self, old: PointState, strain: Floats, seconds: float = 0.0) -> PointState:
        """Return the state of all the points after a strain increment, without the tangent."""
        return _join_states([law.advance(zone, strain[rows], seconds) for law, rows, zone in self.zones(old)])

    def committed(self, state: PointState) -> PointState:
        """Return the converged state, with the history of any softening soil brought up to date."""
        if not self.softening:
            return state
        history = _join([law.committed(zone).history for law, _, zone in self.zones(state)])
        return PointState(state.stress, history)

    def elastic(self, state: PointState) -> Floats:
        """Return the elastic stiffness, in kPa, with shape (points, 4, 4)."""
        return _join([law.elastic(zone) for law, _, zone in self.zones(state)])

    def modulus(self, state: PointState) -> Floats:
        """Return the elastic constrained modulus at each point, in kPa."""
        return _join([law.modulus(zone) for law, _, zone in self.zones(state)])

    def moduli(self, state: PointState) -> Floats:
        """Return the elastic bulk and shear moduli, in kPa, as the two rows of an array (2, points)."""
        return np.hstack([law.moduli(zone) for law, _, zone in self.zones(state)])

    def start(self, state: PointState) -> PointState:
        """Return the initial state, with the history that suits each soil under the stress in `state`."""
        return _join_states([law.start(zone) for law, _, zone in self.zones(state)])

    def reduced(self, factor: float) -> "ZonedLaw":
        """Return the ground with the strength of each soil divided by a factor of safety."""
        return self.each(lambda law: law.reduced(factor))

    def for_limit_analysis(self, state: PointState, rule: LimitRule) -> "ZonedLaw":
        """Return the ground with each soil replaced by its perfectly plastic law, for a safety or collapse stage."""
        laws = [law.for_limit_analysis(zone, rule.at(rows)) for law, rows, zone in self.zones(state)]
        return ZonedLaw(laws, self.runs)

    def with_proportional_stiffness(self, state: PointState) -> "ZonedLaw":
        """Return the ground with the shear modulus of each point in proportion to its shear strength in `state`.

        A point of median strength gets the median modulus. Soil that is not perfectly plastic keeps its stiffness.
        """
        pressure = np.maximum(mean_pressure(state.stress), 0)
        pressure += _ADDED_PRESSURE_SHARE * pressure.mean() + _ADDED_PRESSURE
        strengths: dict[int, Floats] = {}  # by the number of the zone
        for number, (law, rows, _) in enumerate(self.zones(state)):
            strength = law.strength(pressure[rows])
            if strength is not None:
                strengths[number] = strength
        if not strengths:
            return self

        _, shear = self.moduli(state)
        median_shear = np.median(np.concatenate([shear[self.runs[number]] for number in strengths]))
        median_strength = np.median(np.concatenate(list(strengths.values())))
        laws = list(self.laws)
        for number, strength in strengths.items():
            ratio = np.clip(strength / median_strength, *_STIFFNESS_RATIO_RANGE)
            laws[number] = laws[number].with_limit_stiffness(median_shear * ratio)
        return ZonedLaw(laws, self.runs)


def _join(arrays: Sequence[Floats]) -> Floats:
    """Return the rows of the zones' arrays as one array. The array of a single zone is not copied."""
    return arrays[0] if len(arrays) == 1 else np.concatenate(arrays)


def _join_states(states: Sequence[PointState]) -> PointState:
    """Return the states of the zones as one state."""
    return PointState(_join([state.stress for state in states]), _join([state.history for state in states]))
