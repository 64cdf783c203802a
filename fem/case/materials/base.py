"""The `Material` class: the keys that every soil model has, and the soil properties that follow from them.

Each soil model is a subclass, which adds its own keys and overrides the properties that differ. Stresses are effective,
in kPa, and positive in compression.
"""

import math
from collections.abc import Iterator
from typing import TYPE_CHECKING, Annotated, ClassVar, Self, cast

from pydantic import Field, ModelWrapValidatorHandler, model_validator

from fem.arrays import Floats, Json, Values
from fem.case.key_errors import InvalidKey
from fem.case.materials.compaction import Compaction
from fem.case.materials.curves import Curves
from fem.case.materials.interface import SoilInterface
from fem.case.materials.water import Water, WaterRule
from fem.case.synonyms import UNDRAINED_STRENGTH, find_synonyms
from fem.case.table import BY_SHAPE, MANY, ONE, Table, key, key_names
from fem.case.units import GRAVITY, Density, Permeability, Ratio, Speed, Stress, UnitWeight
from fem.errors import spelling_hint

MODELS: dict[str, type["Material"]] = {}  # the class of each soil model, by the value of its key `model`

_NOMINAL_POISSON = 0.3  # for a material that has no `nu`
_UNDRAINED_MODELS = ("mohr-coulomb", "hardening-soil")  # the models that can fail at a given undrained strength
# The limits by which a soil is told from rock or concrete, when its modulus is in doubt.
_LIGHTEST_ROCK = 22  # kN/m3
_GREATEST_SOIL_COHESION = 200  # kPa: the undrained strength of very stiff clay
_LEAST_ROCK_COHESION = 50  # kPa

_Permeability = Annotated[Permeability, Field(gt=0)]
_Permeabilities = Annotated[
    Annotated[_Permeability, ONE] | Annotated[tuple[_Permeability, _Permeability], MANY], BY_SHAPE
]


class Material(Table):
    """A soil or a rock. The key `model` chooses its stress-strain law, and each model has further keys of its own.

    Stiffness and strength are effective (drained) values.
    """

    title: ClassVar[str]  # the model's name in messages
    yields: ClassVar[bool] = True  # whether the model can yield plastically
    # Whether the model has no stiffness at zero stress. Such soil also builds up pore pressure as it is sheared.
    needs_stress: ClassVar[bool] = False
    rock: ClassVar[bool] = False  # whether `compressive_strength` is a parameter of the model's law

    model: str = key(
        'The stress-strain law: "elastic", "mohr-coulomb", "hoek-brown", "cam-clay", "soft-soil" or "hardening-soil".',
        "elastic",
    )
    unit_weight: UnitWeight = key("The total unit weight. It may be 0, for weightless ground.", ge=0)
    saturated_unit_weight: UnitWeight | None = key(
        "The total unit weight below the water table. If omitted, it is `unit_weight`.", None, ge=0
    )
    density: Density | None = key(
        "The mass density, for inertia and for the stiffness that `Vs` gives. If omitted, it is the unit weight "
        "divided by 9.81 m/s2, using the saturated weight under water.",
        None,
        gt=0,
    )
    Vs: Speed | None = key(
        "The shear-wave speed, which gives the shear modulus `density * Vs^2`. If the material has another stiffness "
        "too, `Vs` is used only in earthquakes.",
        None,
        gt=0,
    )
    curves: Curves | None = key(
        "The curves of modulus reduction and damping, for equivalent-linear earthquake stages.", None
    )
    K0: Ratio | None = key(
        "The coefficient of earth pressure at rest, for the K0 method of `ground.initial_stress`. If omitted, it is 1 "
        "- sin(phi) for Mohr-Coulomb, and nu / (1 - nu) for elastic and Hoek-Brown ground. The other models take the "
        "value that their own loading and unloading leave.",
        None,
        ge=0,
    )
    compaction: Compaction | None = key(
        "An oedometer test of fill, from which the report finds the density that a railway manual requires.", None
    )
    compressive_strength: Stress | None = key(
        "The uniaxial compressive strength of rock. It is a parameter of the Hoek-Brown model. With "
        "`tensile_strength`, it gives the map of overstress in any model.",
        None,
        gt=0,
    )
    tensile_strength: Stress | None = key(
        "The uniaxial tensile strength of rock. It is used only for the map of overstress, with "
        "`compressive_strength`.",
        None,
        gt=0,
    )
    permeability: _Permeabilities | None = key(
        "The permeability (hydraulic conductivity). Give one value, or [horizontal, vertical].", None
    )
    e0: Ratio | None = key("The initial void ratio.", None, gt=0)
    ck: Ratio | None = key(
        "The permeability change index: the fall in void ratio that reduces the permeability to a tenth. It needs "
        "`e0`. If omitted, the permeability is constant.",
        None,
        ge=0.05,
    )
    water: WaterRule | None = key(
        'The pore pressure in this material. "general" follows the water table, as it does if the key is omitted. '
        '"dry" is no pressure. "interpolate" is linear in depth between the soils above and below. A table gives the '
        "material its own `level` or `ru`.",
        None,
    )
    interface: SoilInterface = key(
        "The interface between this material and plates. By default it is as strong as the soil, and an elastic soil "
        "that has no strength never slips or opens.",
        SoilInterface(),
    )
    free_draining: bool = key(
        "If true, the material never holds excess pore pressure, even in an undrained stage.", False
    )
    porosity: Ratio | None = key(
        "The porosity of the material. It is needed if the water or the grains are compressible.", None, gt=0, lt=1
    )
    biot: Ratio = key("Biot's coefficient of effective stress. It is 1 for incompressible grains.", 1.0, gt=0, le=1)

    if TYPE_CHECKING:
        # The hand formulas read these keys of any material. At run time, `__getattr__` supplies those a model lacks.
        nu: float | None
        cohesion: float | None
        cohesion_gradient: float
        datum: float | None
        friction: float | None

        def __init__(self, **keys: object) -> None: ...

    else:

        def __getattr__(self, name: str) -> object:
            """Return, for a key that belongs to another soil model, the value that it has there when it is omitted."""
            for model in MODELS.values():
                if name in model.model_fields:
                    field = model.model_fields[name]
                    return None if field.is_required() else field.default
            return super().__getattr__(name)

    @classmethod
    def __pydantic_init_subclass__(cls, **keys: object) -> None:
        """Register a subclass as a soil model if it has a `title`. The others only hold keys that models share."""
        if "title" in vars(cls):
            MODELS[cls.model_fields["model"].default] = cls

    @classmethod
    def variants(cls) -> list[type[Table]]:
        """Return the classes of the soil models.

        Returns
        -------
        list of type
            One class for each value of `model`. The list is empty if this class is itself a soil model.
        """
        return list(MODELS.values()) if cls is Material else []

    @classmethod
    def variant(cls, data: Json) -> type[Table]:
        """Return the class of the soil model that a material's keys name.

        Parameters
        ----------
        data : dict
            The material's keys and values, as the user wrote them.

        Returns
        -------
        type
            The class for the key `model`, which is the elastic one if that key is omitted.
        """
        if cls is not Material or not isinstance(data, dict):
            return cls
        written = next((value for name, value in data.items() if str(name).strip().casefold() == "model"), "elastic")
        model = MODELS.get(str(written).strip().casefold())
        if model is None:
            raise InvalidKey("model", f'"{written}" is not a model. {spelling_hint(str(written), MODELS)}')
        return model

    @model_validator(mode="wrap")
    @classmethod
    def _validate_as_model(cls, data: Json, handler: ModelWrapValidatorHandler[Self]) -> Self:
        """Pass the keys on to the class of the soil model that they name."""
        model = cls.variant(data)
        if model is cls:
            return handler(data)
        return cast(Self, model.model_validate(data))

    @classmethod
    def unknown_key_message(cls, written: str, value: object) -> str | None:
        """Return the error message for a key that this soil model does not have.

        Parameters
        ----------
        written : str
            The unknown key, as the user wrote it.
        value : object
            The value that was given for the key.

        Returns
        -------
        str or None
            A message that suggests a key, or names the models that have it. A key of another model whose value is None
            is ignored, and gives None.
        """
        if any(model.spelled(written) for model in MODELS.values()):
            return None if value is None else cls._other_model_message(written)
        all_keys = [name for model in MODELS.values() for name in key_names(model)]
        synonyms = find_synonyms(written, key_names(cls)) or find_synonyms(written, all_keys)
        if synonyms is None:
            return super().unknown_key_message(written, value)
        if synonyms is UNDRAINED_STRENGTH and cls.model_fields["model"].default not in _UNDRAINED_MODELS:
            return f'unknown key. {synonyms.hint} Use model = "mohr-coulomb" for it, since this is {cls.title}'
        if not cls.spelled(synonyms.key):
            return f"unknown key. {synonyms.hint} That key {cls._other_model_message(synonyms.key)}"
        return f"unknown key. {synonyms.hint}"

    @classmethod
    def _other_model_message(cls, name: str) -> str:
        """Return the message that the key `name` belongs to other soil models, starting with its verb."""
        owners = " or ".join(f'"{word}"' for word, model in MODELS.items() if model.spelled(name))
        return f"belongs to model = {owners}, and this is {cls.title}. Remove the key, or change the model"

    @model_validator(mode="after")
    def _check_common_keys(self) -> Self:
        """Check that each key of this base class comes with the other keys that it needs."""
        if self.tensile_strength or (self.compressive_strength and not self.rock):
            self.needs("The overstress map", "compressive_strength", "tensile_strength")
        if self.Vs and not self.mass_density:
            raise InvalidKey("Vs", "a wave speed gives no stiffness to a weightless material. Add density, or give E")
        if self.ck:
            self.needs("A permeability that changes", "e0", "permeability")
        if self.biot < 1:
            self.needs("A Biot coefficient below 1", "porosity")
            if self.biot < (self.porosity or 0):
                raise InvalidKey("biot", "Biot's coefficient cannot be below the porosity. Raise it")
        return self

    def input_warnings(self) -> Iterator[str]:
        """Yield warnings about values of this soil model's own keys that are allowed, but are probably mistakes.

        Yields
        ------
        str
            A warning that starts with the name of its key.
        """
        yield from ()

    def doubts(self) -> Iterator[str]:
        """Yield the `input_warnings`. This earlier name is kept for the programs that use it.

        Yields
        ------
        str
            A warning that starts with the name of its key.
        """
        yield from self.input_warnings()

    def _looks_like_soil(self) -> bool:
        """Return whether the weight and the strength are those of a soil, and not of rock, concrete or a test block."""
        if self.compressive_strength or not self.unit_weight:
            return False
        cohesion = self.cohesion or 0.0
        if self.unit_weight < _LIGHTEST_ROCK:
            return cohesion < _GREATEST_SOIL_COHESION
        return self.yields and cohesion < _LEAST_ROCK_COHESION

    @property
    def wet_weight(self) -> float:
        """The total unit weight below the water table, in kN/m3."""
        return self.unit_weight if self.saturated_unit_weight is None else self.saturated_unit_weight

    @property
    def mass_density(self) -> float:
        """The mass density in t/m3: `density` if it is given, and otherwise that which `unit_weight` implies."""
        return self.density or self.unit_weight / GRAVITY

    def under_water(self) -> Self:
        """Return the material as it is below the water table, where it is denser, so that `Vs` gives more stiffness.

        Returns
        -------
        Material
            A copy with the saturated density, or this material itself if that would not change its stiffness.
        """
        if not self.Vs or self.density or self.wet_weight in (self.unit_weight, 0):
            return self
        return self.model_copy(update={"density": self.wet_weight / GRAVITY})

    @property
    def poisson(self) -> float:
        """Poisson's ratio. It is a nominal 0.3 for Cam-clay that has a constant shear modulus in place of `nu`."""
        return _NOMINAL_POISSON if self.nu is None else self.nu

    @property
    def wave_modulus(self) -> float:
        """The shear modulus that the shear-wave speed gives, density times Vs^2, in kPa. It is 0 without `Vs`."""
        return self.mass_density * (self.Vs or 0) ** 2

    @property
    def shear_modulus(self) -> float:
        """The constant shear modulus G, in kPa. It is 0 for a model whose shear modulus depends on the stress."""
        return 0.0

    @property
    def bulk_modulus(self) -> float:
        """The drained bulk modulus K = 2 G (1 + nu) / (3 (1 - 2 nu)), in kPa. It is 0 if G depends on the stress."""
        return 2 * self.shear_modulus * (1 + self.poisson) / (3 * (1 - 2 * self.poisson))

    def constrained_modulus(self, pressure: float) -> float:
        """Return the elastic constrained (oedometer) modulus, K + 4 G / 3, which applies in unloading and reloading.

        Parameters
        ----------
        pressure : float
            The mean effective stress, in kPa. It matters only to a model whose stiffness depends on the stress.

        Returns
        -------
        float
            The modulus, in kPa.
        """
        return self.bulk_modulus + 4 / 3 * self.shear_modulus

    def unloading_shear(self, pressure: float) -> float:
        """Return the elastic shear modulus, which applies in unloading and reloading.

        Parameters
        ----------
        pressure : float
            The mean effective stress, in kPa. It matters only to a model whose stiffness depends on the stress.

        Returns
        -------
        float
            The modulus, in kPa.
        """
        return self.shear_modulus or self.constrained_modulus(pressure) * (0.5 - self.poisson) / (1 - self.poisson)

    @property
    def sin_friction(self) -> float:
        """The sine of the friction angle. It is 0 for a material without friction."""
        return math.sin(math.radians(self.friction or 0))

    def envelope(self, minor: Floats) -> tuple[Values, Values]:
        """Return the Mohr-Coulomb line that is tangent to the material's failure envelope.

        Parameters
        ----------
        minor : ndarray
            The minor principal effective stress, in kPa. It matters only if the envelope is curved (Hoek-Brown).

        Returns
        -------
        cohesion : float or ndarray
            The line's cohesion, in kPa.
        tan_friction : float or ndarray
            The tangent of the line's friction angle.
        """
        return self.cohesion or 0.0, math.tan(math.asin(self.sin_friction))

    @property
    def softens(self) -> bool:
        """Whether the strength falls from a peak to a residual value as the material is sheared."""
        return False

    @property
    def is_preloaded(self) -> bool:
        """Whether the material is overconsolidated: it has carried a greater stress in the past."""
        return False

    def past_stress(self, vertical: Floats) -> Floats:
        """Return the greatest vertical effective stress that the material has carried, according to `OCR` or `POP`.

        Parameters
        ----------
        vertical : ndarray
            The present vertical effective stress, in kPa.

        Returns
        -------
        ndarray
            The past stress, in kPa. It is the present stress for a model without a stress history.
        """
        return vertical

    def compression(self, stress: Floats, end: Floats) -> Floats:
        """Return the vertical strain in one-dimensional (oedometer) compression, for hand estimates of settlement.

        Parameters
        ----------
        stress : ndarray
            The initial vertical effective stress in the ground, in kPa.
        end : ndarray
            The final vertical effective stress, in kPa.

        Returns
        -------
        ndarray
            The strain without creep, positive in compression.
        """
        return (end - stress) / self.constrained_modulus(0.0)

    def secondary(self, stress: Floats, end: Floats, days: float) -> Floats:
        """Return the strain of secondary compression (creep), which adds to that of `compression`.

        Parameters
        ----------
        stress : ndarray
            The initial vertical effective stress in the ground, in kPa.
        end : ndarray
            The final vertical effective stress, in kPa.
        days : float
            The time for which the final stress is held, in days.

        Returns
        -------
        ndarray
            The strain, positive in compression. It is 0 for a model without creep.
        """
        return 0 * end

    @property
    def creep(self) -> float:
        """The modified creep index mu*: the creep strain per unit of ln(time). It is 0 for a model without creep."""
        return 0.0

    @property
    def conductivity(self) -> tuple[float, float]:
        """The horizontal and the vertical permeability, in m/s. Both are 0 if no permeability is given."""
        permeability = self.permeability or 0.0
        return permeability if isinstance(permeability, tuple) else (permeability, permeability)

    def storage(self, water: Water) -> float:
        """Return the storage coefficient 1 / M: the volume of water that is stored per unit of pore pressure.

        Parameters
        ----------
        water : Water
            The pore water, whose bulk modulus is Kw.

        Returns
        -------
        float
            The inverse of Biot's modulus M, in 1/kPa. It is 0 if both the water and the grains are incompressible.

        Notes
        -----
        1 / M = (alpha - n) (1 - alpha) / K + n / Kw, where alpha is Biot's coefficient, n is the porosity, and K is the
        drained bulk modulus. The first term is left out if K depends on the stress.
        """
        n = self.porosity or 0.0
        alpha = self.biot
        grain_storage = (alpha - n) * (1 - alpha) / self.bulk_modulus if alpha < 1 and self.bulk_modulus else 0.0
        water_storage = n / water.bulk_modulus if water.bulk_modulus else 0.0
        return grain_storage + water_storage
