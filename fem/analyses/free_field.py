"""The free field: the ground as level layers with no structure in it, as the shear and dynamic stages see it.

Its profile is read from the mesh along a vertical line, and has a slice for each element that the line crosses.
site_response.py finds how it responds to a motion. Elevations are in m, shear moduli in kPa and densities in t/m3.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from fem.analyses.context import Context
from fem.analyses.load_stepping import require_standing
from fem.analyses.static import solve_changes
from fem.arrays import Floats, Ints
from fem.case import Material
from fem.case.stages import SeismicStage
from fem.errors import InputError
from fem.model.column import column
from fem.model.loads import densities
from fem.model.model import Model
from fem.model.seismic_materials import SeismicMaterials
from fem.model.state import State
from fem.model.surface import with_troughs_ended
from fem.triangle import POINTS

LEVEL_TOLERANCE = 1e-4  # m: an elevation this close to a boundary between layers lies on it

_THINNEST_SLICE = 1e-5  # m: where the line only clips an element's corner, the slice is dropped
_SAME_ELEVATION = 1e-3  # m: the two sides of the model agree if their tops and bases are this close,
_SAME_SWAY = 0.01  # and their sways under one shear stress differ by less than this fraction, as meshing alone can
_LINEAR_STRAIN = 3e-4  # by this shear strain, sand has lost half of its stiffness
_MAX_EQUIVALENT_STRAIN = 5e-3  # beyond this, soil may fail or liquefy, which no secant modulus describes
_ROCK_SPEED = 760.0  # m/s: ground with a faster shear wave is classed as rock, and hardly softens


class FreeFieldProfile(NamedTuple):
    """A column of horizontal slices, from the top down."""

    levels: Floats  # the elevation of each slice's top, and then of the base
    modulus: Floats  # each slice's shear modulus
    density: Floats
    damping: Floats  # each slice's damping ratio
    # A number that the slices of one soil layer share; the modulus is interpolated within it. None if each is uniform.
    stratum: Ints | None = None

    @property
    def thickness(self) -> Floats:
        """The thickness of each slice, in m."""
        return -np.diff(self.levels)

    @property
    def middles(self) -> Floats:
        """The elevation of each slice's middle."""
        return self.levels[1:] + self.thickness / 2

    def speed(self, where: str) -> Floats:
        """Return each slice's shear-wave speed in m/s. `where` is the stage's key, for the error if one has no mass."""
        if not self.density.all():
            message = "weightless ground has no wave speed. Give its materials a unit weight or a density."
            raise InputError(message, where)
        return np.sqrt(self.modulus / self.density)

    def slices_at(self, y: Floats) -> Ints:
        """Return the slice that holds each of the elevations `y`, or the nearest slice."""
        return np.clip(np.searchsorted(-self.levels, -y) - 1, 0, len(self.modulus) - 1)

    def slice_at(self, y: float) -> int:
        """Return the slice that holds the elevation `y`, or the nearest slice."""
        return int(self.slices_at(np.array(y)))

    def modulus_at(self, y: float) -> float:
        """Return the shear modulus at the elevation `y`. On a boundary it is the harmonic mean of the two layers'."""
        below = self._interpolated_modulus(y - LEVEL_TOLERANCE)
        above = self._interpolated_modulus(y + LEVEL_TOLERANCE)
        return float(1 / np.mean([1 / below, 1 / above]))

    def _interpolated_modulus(self, y: float) -> float:
        """Return the shear modulus at the elevation `y`, interpolated among the slices of its own stratum."""
        index = self.slice_at(y)
        slices = [index] if self.stratum is None else np.flatnonzero(self.stratum == self.stratum[index])
        return float(np.interp(-y, -self.middles[slices], self.modulus[slices]))

    def sway(self, strain: Floats, y: Floats, datum: float) -> Floats:
        """Return the horizontal displacement in m at the elevations `y`, from each slice's shear `strain`.

        It is zero at the elevation `datum`. The top and bottom slices are extended as far as is needed.
        """
        levels = self.levels.copy()
        levels[0] = max(levels[0], y.max())
        levels[-1] = min(levels[-1], y.min(), datum)
        across_slices = strain * -np.diff(levels)
        from_base = np.concatenate([[0], np.cumsum(across_slices[::-1])])
        return np.interp(y, levels[::-1], from_base) - np.interp(datum, levels[::-1], from_base)


class SiteProfiles(NamedTuple):
    """The profiles at the two sides of the model, and the one that is taken as its free field."""

    left: FreeFieldProfile
    free_field: FreeFieldProfile
    right: FreeFieldProfile
    is_level: bool  # whether the two sides agree


def slices_on_line(model: Model, state: State, x: float) -> tuple[Floats, Ints]:
    """Return the levels of the slices on the vertical line at `x`, and the element of each slice, from the top down.

    Soil that has been dug out below the present surface, as for a tunnel, still counts. An infinite `x` means a side.
    """
    mesh = model.mesh
    surface = column(mesh, x, state.active).top[0]
    counted = (state.material >= 0) & (state.active | (mesh.centroids[:, 1] < surface))
    crossed = column(mesh, x, counted)
    kept = crossed.thickness > _THINNEST_SLICE
    levels = np.array([crossed.top[0], *crossed.top[kept][1:], crossed.bottom[-1]])
    return levels, crossed.elements[kept]


def element_means(values: Floats) -> Floats:
    """Return each element's mean of `values`, which has one value for each integration point."""
    return values.reshape(-1, POINTS).mean(axis=1)


def undug_densities(model: Model, state: State) -> Floats:
    """Return each element's density in t/m3, as if nothing had been dug."""
    return densities(model, replace(state, active=state.material >= 0))


def _sides_agree(left: FreeFieldProfile, right: FreeFieldProfile) -> bool:
    """Return whether two profiles have the same top and base, and sway alike under a uniform shear stress."""
    left_sway = left.sway(1 / left.modulus, left.levels, left.levels[-1])
    right_sway = right.sway(1 / right.modulus, left.levels, left.levels[-1])
    same_extent = np.allclose(left.levels[[0, -1]], right.levels[[0, -1]], atol=_SAME_ELEVATION)
    return bool(same_extent and np.abs(left_sway - right_sway).max() < _SAME_SWAY * left_sway.max())


def site_profiles(materials: SeismicMaterials, state: State, x: float) -> SiteProfiles:
    """Return the profiles of the model's sides, and that of its free field.

    If the two sides agree, they are the free field, whatever backfill lies round a tunnel. If not, it is taken at `x`.
    """
    model = materials.model
    element_modulus = element_means(materials.moduli(state))
    element_density = undug_densities(model, state)
    element_damping = element_means(materials.damping)

    def profile_at(line_x: float) -> FreeFieldProfile:
        levels, elements = slices_on_line(model, state, line_x)
        soil = state.material[elements]
        stratum = np.cumsum(np.diff(soil, prepend=soil[0]) != 0)
        # An element's mean stiffness is that at its centroid, which may be well above or below the line's slice.
        middles = (levels[1:] + levels[:-1]) / 2
        centroids = model.mesh.centroids[elements, 1]
        modulus = element_modulus[elements]
        for number in np.unique(stratum):
            slices = np.flatnonzero(stratum == number)
            upward = slices[np.argsort(centroids[slices])]
            modulus[slices] = np.interp(middles[slices], centroids[upward], modulus[upward])
        return FreeFieldProfile(levels, modulus, element_density[elements], element_damping[elements], stratum)

    left = profile_at(-np.inf)
    right = profile_at(np.inf)
    is_level = _sides_agree(left, right)
    return SiteProfiles(left, left if is_level else profile_at(x), right, is_level)


def ground_extent(model: Model, state: State) -> tuple[Floats, Floats]:
    """Return the least [x, y] and the greatest [x, y] of the ground that is in place."""
    points = model.mesh.points[model.mesh.cells[state.active]].reshape(-1, 2)
    return points.min(axis=0), points.max(axis=0)


def reference_point(model: Model, state: State) -> tuple[float, float]:
    """Return the point at which the free field's strain is reported, unless the stage gives another.

    It is the centre of the first tunnel that has been dug, or else of the first tunnel, or else of the ground.
    """
    tunnels = model.case.tunnels
    if tunnels:
        return next((tunnel for tunnel in tunnels if tunnel.bores[0] in state.placed), tunnels[0]).centre
    low, high = ground_extent(model, state)
    return tuple((low + high) / 2)


def _can_soften(soil: Material) -> bool:
    """Return whether a material has mass and is softer than rock, so that an earthquake may lower its stiffness."""
    modulus = max(soil.wave_modulus, soil.shear_modulus)
    return soil.mass_density > 0 and not soil.rock and modulus < soil.mass_density * _ROCK_SPEED**2


def strain_warnings(model: Model, stage: SeismicStage, state: State, strain: float) -> list[str]:
    """Warn if the soils' stiffness does not suit `strain`, which is the greatest shear strain in the free field."""
    in_place = {model.names[i]: model.materials[i] for i in np.unique(state.material[state.active])}
    soils = {name: soil for name, soil in in_place.items() if _can_soften(soil)}
    if not stage.equivalent_linear:
        laws_soften = all(getattr(soil, "G0", None) for soil in soils.values())  # as small-strain stiffness does
        if strain < _LINEAR_STRAIN or laws_soften:
            return []
        return [
            f"The free field strains by {strain:.2%}, where soil has lost much of its small-strain stiffness. "
            "Unless the stiffness that you gave allows for that, give the soils curves, and set equivalent_linear "
            "= true."
        ]

    warnings = [
        f'"{name}" has no curves, so it keeps its stiffness.' for name, soil in soils.items() if not soil.curves
    ]
    for name, soil in soils.items():
        has_dynamic_stiffness = soil.Vs or getattr(soil, "G0", None) or getattr(soil, "G", None)
        if soil.curves and not has_dynamic_stiffness:
            warnings.append(
                f'"{name}" has no Vs or G0, so its curves start from its static stiffness, which may be several times '
                "too low."
            )
    if strain > _MAX_EQUIVALENT_STRAIN:
        warnings.append(
            f"The free field strains by {strain:.2%}, which is beyond the equivalent-linear method: soil may fail or "
            "liquefy."
        )
    return warnings


def state_before_earthquake(context: Context, stage: SeismicStage, state: State) -> State:
    """Return the state in which the earthquake finds the ground: with the stage's parts built, in a drained step."""
    require_standing(state)
    if stage.activate:
        state = solve_changes(context, stage, state, "held").state()
    return with_troughs_ended(context.model, state)
