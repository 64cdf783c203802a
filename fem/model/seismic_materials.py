"""The ground's stiffness and damping in an earthquake."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from fem.arrays import Floats, Ints
from fem.elements.operator import Operator
from fem.materials.elastic import SecantElasticLaw
from fem.materials.law import Law, PointState, SoilLaw, mean_pressure
from fem.materials.zoned import ZonedLaw
from fem.model.assembly import part_of, soil_kinds, solid_of
from fem.model.model import Model
from fem.model.state import SOIL, State
from fem.triangle import POINTS


@dataclass(frozen=True)
class SeismicMaterials:
    """Its arrays have a value for every point of the mesh."""

    model: Model
    material: Ints
    small_strain: Floats  # the shear modulus
    stress: Floats  # mean and effective
    OCR: Floats
    damping: Floats
    secant: Floats | None = None  # if the ground is equivalent-linear

    @classmethod
    def of(cls, model: Model, state: State, damping: float) -> "SeismicMaterials":
        solid = solid_of(model, replace(state, active=state.material >= 0))
        assert isinstance(solid.law, ZonedLaw)
        material, stress = np.repeat(state.material, POINTS), state.points[SOIL].stress
        shear, vertical = np.ones(len(material)), np.maximum(-stress[:, 1], 1.0)
        shear[solid.rows] = solid.law.moduli(part_of(state, SOIL, solid))[1]
        given = np.array([soil.wave_modulus for soil in model.soils])[np.repeat(soil_kinds(model, state), POINTS)]
        OCR = np.ones(len(material))
        for index, soil in enumerate(model.materials):
            OCR[material == index] = (soil.past_stress(vertical) / vertical)[material == index]
        return cls(
            model,
            material,
            np.where(given > 0, given, shear),
            mean_pressure(stress),
            OCR,
            np.full(len(material), damping),
        )

    def curves(
        self, material: Ints, stress: Floats, OCR: Floats, damping: Floats
    ) -> Callable[[Floats], tuple[Floats, Floats]]:
        """From the effective strain of these points or layers, to G / Gmax and damping."""
        runs = [(soil.curves, material == i) for i, soil in enumerate(self.model.materials) if soil.curves]

        def at(strain: Floats) -> tuple[Floats, Floats]:
            found = np.array([np.ones(len(strain)), damping])
            for curves, own in runs:
                found[:, own] = curves.at(strain[own], stress[own], OCR[own])
            return found[0], found[1]

        return at

    def strained(self, strain: Floats) -> "SeismicMaterials":
        modulus, damping = self.curves(self.material, self.stress, self.OCR, self.damping)(strain)
        return replace(self, secant=modulus * self.small_strain, damping=damping)

    def law(self, static: ZonedLaw, rows: Ints) -> ZonedLaw:
        """For the points of a static law, which are these `rows` of the mesh's."""
        laws: list[SoilLaw] = []
        for law, run in zip(static.laws, static.runs, strict=True):
            soil = self.model.materials[self.material[rows[run][0]]]
            if self.secant is not None:
                laws.append(SecantElasticLaw(soil, self.secant[rows[run]]))
            else:
                laws.append(law.at_wave_speed(float(self.small_strain[rows[run][0]])) if soil.Vs else law)
        return ZonedLaw(laws, static.runs)

    def adapt(self, operator: Operator, points: PointState) -> Law:
        return (
            self.law(operator.law, np.arange(len(self.material))[operator.rows])
            if isinstance(operator.law, ZonedLaw)
            else operator.law
        )

    def moduli(self, state: State) -> Floats:
        """The shear modulus that each point starts the earthquake with."""
        solid, shear = solid_of(self.model, replace(state, active=state.material >= 0)), np.ones(len(self.material))
        law = self.adapt(solid, points := part_of(state, SOIL, solid))
        assert isinstance(law, ZonedLaw)
        shear[solid.rows] = law.moduli(points)[1]
        return shear
