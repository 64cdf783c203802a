"""The ground's own profile, as the seismic stages see it."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from fem.analyses.context import Context, StageFailure
from fem.analyses.load_stepping import require_standing
from fem.analyses.static import settle
from fem.arrays import Floats, Ints, Table
from fem.case.stages import SeismicStage
from fem.errors import InputError
from fem.model.column import column
from fem.model.loads import densities
from fem.model.model import Model
from fem.model.seismic_materials import SeismicMaterials
from fem.model.state import State
from fem.model.surface import with_troughs_ended
from fem.readers.records import STANDARD_GRAVITY, Record
from fem.results.summary import FreeField
from fem.triangle import POINTS

_WAVES = 125.0  # per second: five sublayers to a wavelength at 25 Hz
_LINEAR, _BEYOND = 3e-4, 5e-3  # strains: by the first, sand has lost half of its stiffness
_ROCK = 760.0  # m/s


class FreeFieldProfile(NamedTuple):
    """Slices from the top down, between `levels`."""

    levels: Floats
    modulus: Floats
    density: Floats
    damping: Floats
    stratum: Ints | None = None  # a number for each run of slices in which the stiffness varies smoothly, if any does

    @property
    def thickness(self) -> Floats:
        return -np.diff(self.levels)

    @property
    def middles(self) -> Floats:
        return self.levels[1:] + self.thickness / 2

    def speed(self, where: str) -> Floats:
        if not self.density.all():
            raise InputError(
                "weightless ground has no wave speed. Give its materials a unit weight or a density.", where
            )
        return np.sqrt(self.modulus / self.density)

    def slice_at(self, y: float) -> int:
        return int(np.clip(np.searchsorted(-self.levels, -y) - 1, 0, len(self.modulus) - 1))

    def modulus_at(self, y: float) -> float:
        """Return the shear modulus in kPa at a level. On a boundary between layers it gives their mean strain."""
        return float(1 / np.mean([1 / self._interpolated_modulus(y + side) for side in (-1e-4, 1e-4)]))

    def _interpolated_modulus(self, y: float) -> float:
        index = self.slice_at(y)
        own = [index] if self.stratum is None else np.flatnonzero(self.stratum == self.stratum[index])
        return float(np.interp(-y, -self.middles[own], self.modulus[own]))

    def sway(self, strain: Floats, y: Floats, datum: float) -> Floats:
        """Horizontal movement from each slice's strain, zero at the elevation `datum`."""
        levels = self.levels.copy()
        levels[[0, -1]] = max(levels[0], y.max()), min(levels[-1], y.min(), datum)
        rise = np.concatenate([[0], np.cumsum((strain * -np.diff(levels))[::-1])])
        return np.interp(y, levels[::-1], rise) - np.interp(datum, levels[::-1], rise)


def _cells(model: Model, state: State, x: float) -> tuple[Floats, Ints]:
    """The levels and the elements on a vertical line, as if nothing had been dug under its top."""
    top = column(model.mesh, x, state.active).top[0]
    found = column(model.mesh, x, (state.material >= 0) & (state.active | (model.mesh.centroids[:, 1] < top)))
    kept = found.thickness > 1e-5
    return np.array([found.top[0], *found.top[kept][1:], found.bottom[-1]]), found.elements[kept]


def _mean(values: Floats) -> Floats:
    return values.reshape(-1, POINTS).mean(axis=1)


def profiles(
    shaken: SeismicMaterials, state: State, x: float
) -> tuple[FreeFieldProfile, FreeFieldProfile, FreeFieldProfile, bool]:
    """At the left side, for the free field at `x`, and at the right side; and whether the layers are level.

    Where both sides agree, they are the free field, whatever backfill lies round a tunnel.
    """
    model = shaken.model
    shear, density = _mean(shaken.moduli(state)), densities(model, replace(state, active=state.material >= 0))

    def at(x: float) -> FreeFieldProfile:
        levels, cells = _cells(model, state, x)
        soil = state.material[cells]
        stratum = np.cumsum(np.diff(soil, prepend=soil[0]) != 0)
        # An element's mean stiffness is that at its centroid, which may be well above or below the line's slice.
        middles, heights, modulus = (levels[1:] + levels[:-1]) / 2, model.mesh.centroids[cells, 1], shear[cells]
        for own in (np.flatnonzero(stratum == number) for number in np.unique(stratum)):
            upward = own[np.argsort(heights[own])]
            modulus[own] = np.interp(middles[own], heights[upward], modulus[upward])
        return FreeFieldProfile(levels, modulus, density[cells], _mean(shaken.damping)[cells], stratum)

    left, right = at(-np.inf), at(np.inf)
    a, b = (side.sway(1 / side.modulus, left.levels, left.levels[-1]) for side in (left, right))
    level = np.allclose(left.levels[[0, -1]], right.levels[[0, -1]], atol=1e-3) and np.abs(a - b).max() < 0.01 * a.max()
    return left, left if level else at(x), right, bool(level)


class _Layers:
    """The column as its equivalent-linear iteration takes it: runs of one soil, in equal sublayers."""

    def __init__(self, shaken: SeismicMaterials, state: State, x: float, sublayers: int | None) -> None:
        model = shaken.model
        levels, cells = _cells(model, state, x)
        firsts = np.flatnonzero(np.diff(state.material[cells], prepend=-1))
        tops, density = (
            np.append(levels[firsts], levels[-1]),
            densities(model, replace(state, active=state.material >= 0))[cells],
        )
        slowest = np.minimum.reduceat(np.sqrt(_mean(shaken.small_strain)[cells] / np.maximum(density, 1e-9)), firsts)
        counts = (
            np.full(len(firsts), sublayers)
            if sublayers
            else np.ceil(-np.diff(tops) * _WAVES / slowest).clip(1, 60).astype(int)
        )
        self.levels = np.interp(np.arange(counts.sum() + 1), np.append(0, np.cumsum(counts)), tops)
        self.material = np.repeat(state.material[cells[firsts]], counts)

        def means(values: Floats) -> Floats:
            sums = np.interp(-self.levels, -levels, np.append(0, np.cumsum(values * -np.diff(levels))))
            return np.diff(sums) / -np.diff(self.levels)

        # Stress is linear in an element, so it is read at the sublayers' middles rather than averaged.
        middles = (self.levels[1:] + self.levels[:-1]) / 2
        heights, stress = model.mesh.centroids[cells, 1], _mean(shaken.stress)[cells]
        order = np.argsort(heights)
        self.stress = np.interp(middles, np.append(heights[order], levels[0]), np.append(stress[order], 0))
        self.OCR = means(_mean(shaken.OCR)[cells])
        self.profile = FreeFieldProfile(
            self.levels, means(_mean(shaken.small_strain)[cells]), means(density), means(_mean(shaken.damping)[cells])
        )

    def spread(self, shaken: SeismicMaterials, profile: FreeFieldProfile, strain: Floats) -> SeismicMaterials:
        """The column's soils take its own values at their depth. Any other takes its curves' at the column's strain."""
        layer = np.clip(np.searchsorted(-self.levels, -shaken.model.space.xy[..., 1].ravel()) - 1, 0, len(strain) - 1)
        found, same = shaken.strained(strain[layer]), shaken.material == self.material[layer]
        assert found.secant is not None
        secant, damping = (
            np.where(same, profile.modulus[layer], found.secant),
            np.where(same, profile.damping[layer], found.damping),
        )
        return replace(found, secant=secant, damping=damping)


class FreeFieldResponse(NamedTuple):
    """The free field under a motion."""

    shaken: SeismicMaterials
    profile: FreeFieldProfile
    small_strain: Floats  # each slice's shear modulus before it softened
    record: Record  # at the base
    strains: Floats  # (slices, samples)
    accelerations: Floats  # the peak at each slice's top
    level: bool

    def table(self) -> Table:
        profile = self.profile
        return {
            "top [m]": profile.levels[:-1],
            "y [m]": profile.middles,
            "peak strain": np.abs(self.strains).max(axis=1),
            "shear modulus [kPa]": profile.modulus,
            "G/Gmax": profile.modulus / self.small_strain,
            "damping": profile.damping,
            "peak acceleration at the top [g]": self.accelerations / STANDARD_GRAVITY,
        }

    def strain_at(self, y: float) -> Floats:
        """Its history. The shear stress is continuous, though the strain may jump."""
        profile = self.profile
        place = np.interp(-y, -np.append(profile.levels[0], profile.middles), np.arange(len(profile.modulus) + 1))
        stress = np.vstack([0 * self.strains[:1], self.strains * profile.modulus[:, None]])
        return np.maximum(1 - np.abs(np.arange(len(stress)) - place), 0) @ stress / profile.modulus_at(y)

    def free_field(self, x: float, y: float) -> FreeField:
        history = self.strain_at(y)
        return {
            "strain": float(history[np.abs(history).argmax()]),
            "at": [float(x), float(y)],
            "shear_modulus": self.profile.modulus_at(y),
            "level": self.level,
            "surface_pga_g": float(self.accelerations[0] / STANDARD_GRAVITY),
            "max_strain": float(np.abs(self.strains).max()),
        }


def site(model: Model, stage: SeismicStage, state: State, x: float) -> FreeFieldResponse:
    where, motion, shaken = model.case.key_of(stage), stage.one_motion, SeismicMaterials.of(model, state, stage.damping)
    assert motion
    record, (_, profile, _, level) = motion.record(model.case.folder), profiles(shaken, state, x)
    small_strain = profile.modulus
    if stage.equivalent_linear or motion.recorded_at == "surface":
        layers = _Layers(shaken, state, -np.inf if level else x, stage.sublayers)
        first = layers.profile if stage.equivalent_linear else profile
        curves = shaken.curves(layers.material, layers.stress, layers.OCR, layers.profile.damping)
        try:
            found = stage.column(
                record,
                first.thickness,
                first.speed(where),
                first.density,
                curves if stage.equivalent_linear else lambda _: (1 + 0 * first.damping, first.damping),
            )
        except ValueError:
            cure = (
                "No motion at the base may give it: lower its pga, or give it a lowpass."
                if motion.recorded_at == "surface"
                else "Lower the motion, or use fewer sublayers."
            )
            raise StageFailure(f"the column's strains do not settle. {cure}") from None
        record = replace(record, acceleration=found.base) if motion.recorded_at == "surface" else record
        if stage.equivalent_linear:
            softened = first._replace(modulus=found.modulus * first.modulus, damping=found.damping)
            shaken = layers.spread(shaken, softened, stage.strain_ratio * found.strain)
            # Thin slices of those sublayers, so that the strain can vary within one.
            parts = np.ceil(first.thickness / np.median(profile.thickness)).astype(int) | 1
            levels = np.interp(np.arange(parts.sum() + 1), np.append(0, np.cumsum(parts)), first.levels)
            profile, small_strain = (
                FreeFieldProfile(levels, *(np.repeat(values, parts) for values in softened[1:4])),
                np.repeat(first.modulus, parts),
            )
    response = stage.response(record, profile.thickness, profile.speed(where), profile.density, profile.damping)
    return FreeFieldResponse(
        shaken, profile, small_strain, record, response.strain, np.abs(response.acceleration).max(axis=1), level
    )


def reference_point(model: Model, state: State) -> tuple[float, float]:
    """The first tunnel's centre, or the middle of the ground."""
    points = model.mesh.points[model.mesh.cells[state.active]].reshape(-1, 2)
    tunnels = sorted(model.case.tunnels, key=lambda tunnel: tunnel.bores[0] not in state.placed)
    return tunnels[0].centre if tunnels else tuple((points.min(axis=0) + points.max(axis=0)) / 2)


def strain_warnings(model: Model, stage: SeismicStage, state: State, strain: float) -> list[str]:
    """`strain` is the greatest in the free field."""
    soils = {model.names[i]: model.materials[i] for i in np.unique(state.material[state.active])}
    soft = {
        name: soil
        for name, soil in soils.items()
        if soil.mass_density > 0
        and not soil.rock
        and max(soil.wave_modulus, soil.shear_modulus) < soil.mass_density * _ROCK**2
    }
    if not stage.equivalent_linear:
        if strain < _LINEAR or all(getattr(soil, "G0", None) for soil in soft.values()):
            return []
        return [
            f"The free field strains by {strain:.2%}, where soil has lost much of its small-strain stiffness. "
            "Unless the stiffness that you gave allows for that, give the soils curves, and set equivalent_linear "
            "= true."
        ]
    found = [f'"{name}" has no curves, so it keeps its stiffness.' for name, soil in soft.items() if not soil.curves]
    found += [
        f'"{name}" has no Vs or G0, so its curves start from its static stiffness, which may be several times too low.'
        for name, soil in soft.items()
        if soil.curves and not (soil.Vs or getattr(soil, "G0", None) or getattr(soil, "G", None))
    ]
    return found + [
        f"The free field strains by {strain:.2%}, which is beyond the equivalent-linear method: soil may fail or "
        "liquefy."
    ] * (strain > _BEYOND)


def state_before_earthquake(context: Context, stage: SeismicStage, state: State) -> State:
    """The state in which the earthquake finds the ground."""
    require_standing(state)
    state = settle(context, stage, state, "held").state() if stage.activate else state
    return with_troughs_ended(context.model, state)
