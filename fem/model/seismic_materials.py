"""The stiffness and damping of the ground in an earthquake.

A soil with a shear-wave velocity Vs has the small-strain shear modulus Gmax = rho Vs^2 in an earthquake, in place of
its static one. In an equivalent-linear stage, every soil is instead elastic, with the secant modulus and the damping
that its curves give at the effective shear strain.

An operator is a set of finite elements with their stress-strain law. A `ZonedLaw` holds one law for each soil.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from fem.arrays import Floats, Ints
from fem.elements.operator import Operator
from fem.elements.solid import Solid
from fem.materials.elastic import SecantElasticLaw
from fem.materials.law import Law, PointState, SoilLaw, mean_pressure
from fem.materials.zoned import ZonedLaw
from fem.model.assembly import point_state_of, soil_indices, soil_operator
from fem.model.model import Model
from fem.model.state import SOIL, State
from fem.triangle import POINTS

_LEAST_VERTICAL_STRESS = 1.0  # kPa: this keeps the overconsolidation ratio finite at the surface


def _solid_before_digging(model: Model, state: State) -> Solid:
    """Return the operator of all elements that have a material, including those that have been dug out."""
    return soil_operator(model, replace(state, active=state.material >= 0))


@dataclass(frozen=True)
class SeismicMaterials:
    """The dynamic properties of the soil. Each array has a value for every integration point of the mesh."""

    model: Model
    material: Ints  # the index in `model.materials`
    small_strain: Floats  # the small-strain shear modulus Gmax, in kPa
    stress: Floats  # the mean effective stress before the earthquake, in kPa, positive in compression
    OCR: Floats  # the overconsolidation ratio
    damping: Floats  # the damping ratio, as a fraction of critical
    secant: Floats | None = None  # the secant shear modulus in kPa, if the ground is equivalent-linear

    @classmethod
    def of(cls, model: Model, state: State, damping: float) -> "SeismicMaterials":
        """Return the properties of the ground in a static state, with the same damping ratio everywhere.

        Gmax comes from Vs if the material gives it, and otherwise is the elastic shear modulus of the soil's own law.
        """
        solid = _solid_before_digging(model, state)
        assert isinstance(solid.law, ZonedLaw)
        material = np.repeat(state.material, POINTS)
        stress = state.points[SOIL].stress

        static_modulus = np.ones(len(material))
        static_modulus[solid.rows] = solid.law.moduli(point_state_of(state, SOIL, solid))[1]
        soil_index = np.repeat(soil_indices(model, state), POINTS)
        wave_modulus = np.array([soil.wave_modulus for soil in model.soils])[soil_index]
        G_max = np.where(wave_modulus > 0, wave_modulus, static_modulus)

        vertical_stress = np.maximum(-stress[:, 1], _LEAST_VERTICAL_STRESS)
        OCR = np.ones(len(material))
        for index, soil in enumerate(model.materials):
            in_soil = material == index
            OCR[in_soil] = (soil.past_stress(vertical_stress) / vertical_stress)[in_soil]
        return cls(model, material, G_max, mean_pressure(stress), OCR, np.full(len(material), damping))

    def curves(
        self, material: Ints, stress: Floats, OCR: Floats, damping: Floats
    ) -> Callable[[Floats], tuple[Floats, Floats]]:
        """Return a function that gives G / Gmax and the damping ratio from the effective shear strain.

        The arguments have one value for each point or layer, and the same meanings as the fields of this class.
        A soil without curves keeps G = Gmax and the given `damping`.
        """
        curves_and_masks = [
            (soil.curves, material == index) for index, soil in enumerate(self.model.materials) if soil.curves
        ]

        def at_strain(strain: Floats) -> tuple[Floats, Floats]:
            ratio_and_damping = np.array([np.ones(len(strain)), damping])
            for curves, in_soil in curves_and_masks:
                ratio_and_damping[:, in_soil] = curves.at(strain[in_soil], stress[in_soil], OCR[in_soil])
            return ratio_and_damping[0], ratio_and_damping[1]

        return at_strain

    def strained(self, strain: Floats) -> "SeismicMaterials":
        """Return the equivalent-linear properties at each point's effective shear `strain`, given as a fraction."""
        at_strain = self.curves(self.material, self.stress, self.OCR, self.damping)
        modulus_ratio, damping = at_strain(strain)
        return replace(self, secant=modulus_ratio * self.small_strain, damping=damping)

    def law(self, static: ZonedLaw, rows: Ints) -> ZonedLaw:
        """Return the law that replaces a `static` one in the earthquake.

        `rows` holds, for each point of the static law, the index of the mesh's integration point whose properties
        it takes.
        """
        laws: list[SoilLaw] = []
        for static_law, zone in zip(static.laws, static.runs, strict=True):
            zone_rows = rows[zone]
            soil = self.model.materials[self.material[zone_rows[0]]]
            if self.secant is not None:
                laws.append(SecantElasticLaw(soil, self.secant[zone_rows]))
            elif soil.Vs:
                laws.append(static_law.with_shear_modulus(float(self.small_strain[zone_rows[0]])))
            else:
                laws.append(static_law)
        return ZonedLaw(laws, static.runs)

    def adapt(self, operator: Operator, points: PointState) -> Law:
        """Return an operator's law in the earthquake, as `Problem(adapt=...)` needs. A structure keeps its own."""
        if not isinstance(operator.law, ZonedLaw):
            return operator.law
        rows = np.arange(len(self.material))[operator.rows]
        return self.law(operator.law, rows)

    def moduli(self, state: State) -> Floats:
        """Return the shear modulus with which each point starts the earthquake, in kPa; 1 if it has no material."""
        solid = _solid_before_digging(self.model, state)
        points = point_state_of(state, SOIL, solid)
        law = self.adapt(solid, points)
        assert isinstance(law, ZonedLaw)
        shear_modulus = np.ones(len(self.material))
        shear_modulus[solid.rows] = law.moduli(points)[1]
        return shear_modulus
