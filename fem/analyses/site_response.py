"""One-dimensional site response: how the free field (level layers with no structure) responds to a motion.

Shear waves travel vertically through the layers. If the stage is equivalent-linear, each layer's modulus and damping
are first iterated to suit its strain, as in SHAKE, and the whole mesh then takes those values. A motion that was
recorded at the surface is first deconvolved to the base. The wave solutions are in fem/analytical, and are reached
through the stage. Elevations are in m, shear moduli in kPa, densities in t/m3 and accelerations in m/s2.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from fem.analyses.context import StageFailure
from fem.analyses.free_field import FreeFieldProfile, element_means, site_profiles, slices_on_line, undug_densities
from fem.arrays import Floats, Ints, Table
from fem.case.stages import SeismicStage
from fem.model.model import Model
from fem.model.seismic_materials import SeismicMaterials
from fem.model.state import State
from fem.readers.records import STANDARD_GRAVITY, Record
from fem.results.summary import FreeField

_SUBLAYERS_PER_SECOND = 125.0  # of a wave's travel time: five sublayers to a wavelength at 25 Hz
_MAX_SUBLAYERS = 60  # in one layer, which bounds the cost in very soft soil
_MIN_DENSITY = 1e-9  # t/m3: keeps a wave speed finite until weightless ground is refused


class FreeFieldResponse(NamedTuple):
    """The free field under a motion."""

    materials: SeismicMaterials  # the stiffness and damping of the whole mesh, softened if it is equivalent-linear
    profile: FreeFieldProfile  # softened likewise
    small_strain_modulus: Floats  # each slice's shear modulus before it softened
    record: Record  # the motion at the base, or at the rock's outcrop
    strains: Floats  # (slices, samples): the shear strain at each slice's middle
    peak_accelerations: Floats  # at each slice's top
    is_level: bool  # whether the two sides of the model agree

    def table(self) -> Table:
        """Return the stage's table "site", which has a row for each slice."""
        profile = self.profile
        return {
            "top [m]": profile.levels[:-1],
            "y [m]": profile.middles,
            "peak strain": np.abs(self.strains).max(axis=1),
            "shear modulus [kPa]": profile.modulus,
            "G/Gmax": profile.modulus / self.small_strain_modulus,
            "damping": profile.damping,
            "peak acceleration at the top [g]": self.peak_accelerations / STANDARD_GRAVITY,
        }

    def strain_at(self, y: float) -> Floats:
        """Return the history of the shear strain at the elevation `y`.

        The strain may jump between layers. So the shear stress is interpolated instead, from zero at the surface.
        """
        profile = self.profile
        levels = np.append(profile.levels[0], profile.middles)
        stress = np.vstack([0 * self.strains[:1], self.strains * profile.modulus[:, None]])
        rows = np.arange(len(levels))
        fractional_row = np.interp(-y, -levels, rows)
        weights = np.maximum(1 - np.abs(rows - fractional_row), 0)
        return weights @ stress / profile.modulus_at(y)

    def summary(self, x: float, y: float) -> FreeField:
        """Return the summary's entry "free_field", with the signed peak strain at the point (x, y)."""
        history = self.strain_at(y)
        return {
            "strain": float(history[np.abs(history).argmax()]),
            "at": [float(x), float(y)],
            "shear_modulus": self.profile.modulus_at(y),
            "level": self.is_level,
            "surface_pga_g": float(self.peak_accelerations[0] / STANDARD_GRAVITY),
            "max_strain": float(np.abs(self.strains).max()),
        }


def _subdivided(levels: Floats, counts: Ints) -> Floats:
    """Return the levels after each interval between `levels` has been split into its number of equal parts."""
    return np.interp(np.arange(counts.sum() + 1), np.append(0, np.cumsum(counts)), levels)


class _Sublayers:
    """The column at `x` as the equivalent-linear iteration takes it: each layer of soil is split into equal sublayers.

    `count` is the number of sublayers in each layer, or None to choose it by the wavelength.
    """

    def __init__(self, materials: SeismicMaterials, state: State, x: float, count: int | None) -> None:
        model = materials.model
        slice_levels, elements = slices_on_line(model, state, x)
        density = undug_densities(model, state)[elements]
        modulus = element_means(materials.small_strain)[elements]
        first_slices = np.flatnonzero(np.diff(state.material[elements], prepend=-1))  # of each layer
        layer_levels = np.append(slice_levels[first_slices], slice_levels[-1])
        if count:
            counts = np.full(len(first_slices), count)
        else:
            slowest = np.minimum.reduceat(np.sqrt(modulus / np.maximum(density, _MIN_DENSITY)), first_slices)
            needed = np.ceil(-np.diff(layer_levels) * _SUBLAYERS_PER_SECOND / slowest)
            counts = needed.clip(1, _MAX_SUBLAYERS).astype(int)
        levels = _subdivided(layer_levels, counts)

        def sublayer_means(by_slice: Floats) -> Floats:
            integral = np.append(0, np.cumsum(by_slice * -np.diff(slice_levels)))  # from the top down
            return np.diff(np.interp(-levels, -slice_levels, integral)) / -np.diff(levels)

        damping = sublayer_means(element_means(materials.damping)[elements])
        self.profile = FreeFieldProfile(levels, sublayer_means(modulus), sublayer_means(density), damping)
        self.material = np.repeat(state.material[elements[first_slices]], counts)
        self.OCR = sublayer_means(element_means(materials.OCR)[elements])

        # The mean effective stress is linear in an element, so it is read at the sublayers' middles, and not averaged.
        centroids = model.mesh.centroids[elements, 1]
        upward = np.argsort(centroids)
        known_levels = np.append(centroids[upward], slice_levels[0])
        known_stress = np.append(element_means(materials.stress)[elements][upward], 0)  # it is zero at the surface
        self.stress = np.interp((levels[1:] + levels[:-1]) / 2, known_levels, known_stress)

    def onto_mesh(self, materials: SeismicMaterials, softened: FreeFieldProfile, strain: Floats) -> SeismicMaterials:
        """Return the mesh's materials at the `softened` column's values. `strain` is each sublayer's effective strain.

        A point in the column's own soil takes the modulus and damping at its depth. Any other soil reads its own curves
        at the column's strain.
        """
        sublayer = softened.slices_at(materials.model.space.xy[..., 1].ravel())
        by_curves = materials.strained(strain[sublayer])
        assert by_curves.secant is not None
        is_column_soil = materials.material == self.material[sublayer]
        secant = np.where(is_column_soil, softened.modulus[sublayer], by_curves.secant)
        damping = np.where(is_column_soil, softened.damping[sublayer], by_curves.damping)
        return replace(by_curves, secant=secant, damping=damping)


def _thin_slices(profile: FreeFieldProfile, thickness: float) -> tuple[FreeFieldProfile, Ints]:
    """Return the profile in slices of at most `thickness`, and the number of slices that each sublayer became.

    Thin slices let the strain vary within a sublayer. The number is odd, so that one slice has the sublayer's middle.
    """
    counts = np.ceil(profile.thickness / thickness).astype(int)
    counts += counts % 2 == 0
    values = (np.repeat(column, counts) for column in (profile.modulus, profile.density, profile.damping))
    return FreeFieldProfile(_subdivided(profile.levels, counts), *values), counts


def _diverged(is_surface_motion: bool) -> StageFailure:
    """Return the error for a column whose iteration does not converge."""
    if is_surface_motion:
        cure = "No motion at the base may give it: lower its pga, or give it a lowpass."
    else:
        cure = "Lower the motion, or use fewer sublayers."
    return StageFailure(f"the column's strains do not settle. {cure}")


def free_field_response(model: Model, stage: SeismicStage, state: State, x: float) -> FreeFieldResponse:
    """Return the free field's response to the stage's motion. If the model's sides differ, the column is at `x`."""
    where = model.case.key_of(stage)
    motion = stage.one_motion
    assert motion
    is_surface_motion = motion.recorded_at == "surface"
    materials = SeismicMaterials.of(model, state, stage.damping)
    record = motion.record(model.case.folder)
    _, profile, _, is_level = site_profiles(materials, state, x)
    small_strain_modulus = profile.modulus

    def constant_curves(strain: Floats) -> tuple[Floats, Floats]:
        return np.ones(len(profile.damping)), profile.damping

    if stage.equivalent_linear or is_surface_motion:
        if stage.equivalent_linear:
            sublayers = _Sublayers(materials, state, -np.inf if is_level else x, stage.sublayers)
            initial = sublayers.profile
            curves = materials.curves(sublayers.material, sublayers.stress, sublayers.OCR, initial.damping)
        else:  # the column is needed only to deconvolve the motion
            initial = profile
            curves = constant_curves
        try:
            column = stage.column(record, initial.thickness, initial.speed(where), initial.density, curves)
        except ValueError:
            raise _diverged(is_surface_motion) from None
        if is_surface_motion:
            record = replace(record, acceleration=column.base)
        if stage.equivalent_linear:
            softened = initial._replace(modulus=column.modulus * initial.modulus, damping=column.damping)
            materials = sublayers.onto_mesh(materials, softened, stage.strain_ratio * column.strain)
            profile, counts = _thin_slices(softened, float(np.median(profile.thickness)))
            small_strain_modulus = np.repeat(initial.modulus, counts)

    response = stage.response(record, profile.thickness, profile.speed(where), profile.density, profile.damping)
    peak_accelerations = np.abs(response.acceleration).max(axis=1)
    return FreeFieldResponse(
        materials, profile, small_strain_modulus, record, response.strain, peak_accelerations, is_level
    )
