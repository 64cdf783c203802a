"""The keys that every material has, and those of water."""

import math
from collections.abc import Iterator
from typing import TYPE_CHECKING, Annotated, ClassVar, Literal, Self, cast

from pydantic import Field, ModelWrapValidatorHandler, model_validator

from fem.arrays import Floats, Json, Values
from fem.case.materials.curves import Curves
from fem.case.table import BY_SHAPE, MANY, ONE, InvalidKey, Level, Table, key
from fem.case.units import GRAVITY, Angle, Density, Permeability, Ratio, Speed, Stress, UnitWeight
from fem.errors import nearest

_Positive = Annotated[Permeability, Field(gt=0)]
MODELS: dict[str, type["Material"]] = {}


class Water(Table):
    """Pore water and ponded water."""

    unit_weight: UnitWeight = key("Weight of water.", 9.81, gt=0)
    bulk_modulus: Stress | None = key("Omit for incompressible water. Needs each material's `porosity`.", None, gt=0)


class Piezometric(Table):
    """A soil's own long-term pore pressure."""

    level: Level | None = key("Its piezometric level: an elevation or a polyline, above the ground if artesian.", None)
    ru: Ratio | None = key("Or the pore pressure over the total weight above.", None, ge=0, lt=1)

    @model_validator(mode="after")
    def _one_way(self) -> Self:
        self.one_of("level", "ru")
        return self


WaterRule = Annotated[Annotated[Literal["general", "interpolate", "dry"], ONE] | Annotated[Piezometric, MANY], BY_SHAPE]


class SoilInterface(Table):
    """A soil's contact with plates. It does not dilate, and opens at the soil's cut-off; without friction, at 0."""

    ratio: Ratio | None = key(
        "Its tan(delta) over tan(phi), and its adhesion over the cohesion; 1 if omitted.", None, ge=0, le=1
    )
    friction: Angle | None = key("Or its own friction angle.", None, ge=0, lt=90)
    cohesion: Stress | None = key("And adhesion.", None, ge=0)
    normal_stiffness: UnitWeight | None = key("Eleven times the shear stiffness if omitted.", None, gt=0)
    shear_stiffness: UnitWeight | None = key(
        "If omitted, four times the soil's shear modulus over the element's size.", None, gt=0
    )

    @model_validator(mode="after")
    def _one_strength(self) -> Self:
        if self.ratio is not None:
            self.forbids("the ratio gives it", "friction", "cohesion")
        return self


class Compaction(Table):
    """An oedometer test of fill, from which the report finds the density that keeps it elastic under a train."""

    pressures: tuple[Stress, ...] = key("Rising.", min_length=2)
    loading: tuple[Ratio, ...] = key("Void ratio at each pressure, on the way up.")
    unloading: tuple[Ratio, ...] = key("And on the way down.")
    grain_weight: UnitWeight = key("Unit weight of the solids.", gt=0)
    water_content: Ratio = key("As placed; a fraction.", ge=0)
    ke: Ratio = key("For repeated loading: from 1.1 in sandy loam to 1.6 in clay loam.", 1.1, ge=1)

    @model_validator(mode="after")
    def _curves(self) -> Self:
        if not len(self.pressures) == len(self.loading) == len(self.unloading) or list(self.pressures) != sorted(
            self.pressures
        ):
            raise InvalidKey("pressures", "must rise, with one loading and one unloading void ratio for each")
        return self


class Material(Table):
    """A soil or rock. Stiffness and strength are effective (drained) values. `model` says which other keys it takes."""

    title: ClassVar[str]  # the model's name in messages
    yields: ClassVar[bool] = True
    needs_stress: ClassVar[bool] = False  # for any stiffness; and so it builds up pore pressure as it shears

    rock: ClassVar[bool] = False  # whether `compressive_strength` is a parameter of its law
    model: str = key("The stress-strain law.", "elastic")
    unit_weight: UnitWeight = key("Total unit weight; 0 is allowed.", ge=0)
    saturated_unit_weight: UnitWeight | None = key("Used below the water table.", None, ge=0)
    density: Density | None = key(
        "For `Vs` and inertia. If omitted, the unit weight over 9.81: the saturated one under water.", None, gt=0
    )
    Vs: Speed | None = key("Shear-wave speed. Beside another stiffness, it is for earthquakes alone.", None, gt=0)
    curves: Curves | None = key("How it softens in an equivalent-linear stage.", None)
    K0: Ratio | None = key(
        "At-rest ratio; see `ground.initial_stress`. Default: 1 - sin(phi) for Mohr-Coulomb, nu/(1 - nu) if elastic or "
        "Hoek-Brown, and otherwise what the model's loading and unloading leave.",
        None,
        ge=0,
    )
    compaction: Compaction | None = key("For the railway manual's required density.", None)
    compressive_strength: Stress | None = key("Uniaxial strength of rock, for the overstress map.", None, gt=0)
    tensile_strength: Stress | None = key("Its tensile counterpart, for the overstress map.", None, gt=0)
    permeability: (
        Annotated[Annotated[_Positive, ONE] | Annotated[tuple[_Positive, _Positive], MANY], BY_SHAPE] | None
    ) = key("One value, or [horizontal, vertical].", None)
    e0: Ratio | None = key("Initial void ratio.", None, gt=0)
    ck: Ratio | None = key(
        "The fall of the void ratio that cuts the permeability to a tenth. Needs `e0`.", None, ge=0.05
    )
    water: WaterRule | None = key(
        "In place of the water table: its own pressure, none, or one linear in depth between the soils above and "
        "below.",
        None,
    )
    interface: SoilInterface = key(
        "Against plates. An elastic soil without strength never slips or opens.", SoilInterface()
    )
    free_draining: bool = key("True if it never holds excess pore pressure, even in an undrained stage.", False)
    porosity: Ratio | None = key("Needed with compressible water or grains.", None, gt=0, lt=1)
    biot: Ratio = key("Biot's coefficient.", 1.0, gt=0, le=1)

    if TYPE_CHECKING:
        # What the hand formulas read of any model.
        nu: float | None
        cohesion: float | None
        cohesion_gradient: float
        datum: float | None
        friction: float | None

        def __init__(self, **keys: object) -> None: ...

    else:

        def __getattr__(self, name: str) -> object:
            """A key of another model reads as omitted."""
            for model in MODELS.values():
                if name in model.model_fields:
                    return None if (field := model.model_fields[name]).is_required() else field.default
            return super().__getattr__(name)

    @classmethod
    def __pydantic_init_subclass__(cls, **keys: object) -> None:
        if "title" in vars(cls):
            MODELS[cls.model_fields["model"].default] = cls

    @classmethod
    def variants(cls) -> list[type[Table]]:
        return list(MODELS.values()) if cls is Material else []

    @classmethod
    def variant(cls, data: Json) -> type[Table]:
        if cls is not Material or not isinstance(data, dict):
            return cls
        written = next((value for name, value in data.items() if str(name).strip().casefold() == "model"), "elastic")
        if (model := MODELS.get(str(written).strip().casefold())) is None:
            raise InvalidKey("model", f'"{written}" is not a model. {nearest(str(written), MODELS)}')
        return model

    @model_validator(mode="wrap")
    @classmethod
    def _by_model(cls, data: Json, handler: ModelWrapValidatorHandler[Self]) -> Self:
        return handler(data) if (model := cls.variant(data)) is cls else cast(Self, model.model_validate(data))

    @classmethod
    def unknown_key_message(cls, written: str, value: object) -> str | None:
        owners = [f'"{name}"' for name, model in MODELS.items() if model.spelled(written)]
        if not owners:
            return super().unknown_key_message(written, value)
        reason = (
            f"belongs to model = {' or '.join(owners)}, and this is {cls.title}. Remove the key, or change the model"
        )
        return None if value is None else reason

    @model_validator(mode="after")
    def _sound(self) -> Self:
        if self.tensile_strength or (self.compressive_strength and not self.rock):
            self.needs("The overstress map", "compressive_strength", "tensile_strength")
        if self.Vs and not self.mass_density:
            raise InvalidKey("Vs", "gives no stiffness to a weightless material. Add density, or give E")
        if self.ck:
            self.needs("A permeability that changes", "e0", "permeability")
        if self.biot < 1:
            self.needs("A Biot coefficient below 1", "porosity")
            if self.biot < (self.porosity or 0):
                raise InvalidKey("biot", "cannot be below the porosity. Raise it")
        return self

    def envelope(self, minor: Floats) -> tuple[Values, Values]:
        """Cohesion and tan(phi): those of its tangent, under this least stress."""
        return self.cohesion or 0.0, math.tan(math.asin(self.sin_friction))

    def input_warnings(self) -> Iterator[str]:
        """About its own model's keys, each starting with the key."""
        yield from ()

    @property
    def mass_density(self) -> float:
        return self.density or self.unit_weight / GRAVITY

    def under_water(self) -> Self:
        """Return the material with its saturated density, if that changes the stiffness which `Vs` gives."""
        if not self.Vs or self.density or self.wet_weight in (self.unit_weight, 0):
            return self
        return self.model_copy(update={"density": self.wet_weight / GRAVITY})

    @property
    def wave_modulus(self) -> float:
        """The shear modulus that `Vs` gives; 0 without it."""
        return self.mass_density * (self.Vs or 0) ** 2

    @property
    def is_preloaded(self) -> bool:
        """Whether it has carried a greater stress in the past."""
        return False

    def past_stress(self, vertical: Floats) -> Floats:
        """The greatest that it has carried."""
        return vertical

    @property
    def wet_weight(self) -> float:
        return self.unit_weight if self.saturated_unit_weight is None else self.saturated_unit_weight

    @property
    def poisson(self) -> float:
        """Poisson's ratio; a nominal one for Cam-clay with a constant shear modulus."""
        return 0.3 if self.nu is None else self.nu

    @property
    def shear_modulus(self) -> float:
        """Zero if it follows the stress."""
        return 0.0

    @property
    def bulk_modulus(self) -> float:
        return 2 * self.shear_modulus * (1 + self.poisson) / (3 * (1 - 2 * self.poisson))

    def constrained_modulus(self, pressure: float) -> float:
        """For unloading, under a mean effective stress."""
        return self.bulk_modulus + 4 / 3 * self.shear_modulus

    def unloading_shear(self, pressure: float) -> float:
        """The shear modulus that goes with that."""
        return self.shear_modulus or self.constrained_modulus(pressure) * (0.5 - self.poisson) / (1 - self.poisson)

    def compression(self, stress: Floats, end: Floats) -> Floats:
        """The strain of a confined sample, as the vertical stress goes from its value in the ground to `end`."""
        return (end - stress) / self.constrained_modulus(0.0)

    def secondary(self, stress: Floats, end: Floats, days: float) -> Floats:
        """The creep that adds to that `compression`."""
        return 0 * end

    @property
    def creep(self) -> float:
        """Strain for each e-fold of time."""
        return 0.0

    @property
    def softens(self) -> bool:
        return False

    @property
    def sin_friction(self) -> float:
        return math.sin(math.radians(self.friction or 0))

    @property
    def conductivity(self) -> tuple[float, float]:
        """Horizontal and vertical permeability; zeros if none is given."""
        k = self.permeability or 0.0
        return k if isinstance(k, tuple) else (k, k)

    def storage(self, water: Water) -> float:
        """The inverse of Biot's modulus."""
        n = self.porosity or 0.0
        grains = (self.biot - n) * (1 - self.biot) / self.bulk_modulus if self.biot < 1 and self.bulk_modulus else 0.0
        return grains + (n / water.bulk_modulus if water.bulk_modulus else 0.0)
