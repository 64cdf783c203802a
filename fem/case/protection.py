"""The keys of a flooded slope's protection."""

from typing import Literal, Self

from pydantic import model_validator

from fem.case.part import PartKeys
from fem.case.table import InvalidKey, Name, Table, key
from fem.case.units import Angle, Density, Length, Ratio, Speed


class Wind(Table):
    """The wind over the flood. Unless `wave` is given it raises the wave too, by a fit that is unconfirmed."""

    speed: Speed = key("Of the wind.", gt=0, le=60)
    fetch: Length | None = key("The length of open water.", None, gt=0)
    width: Length | None = key("Or the water's least width, of which the fetch is five times.", None, gt=0)
    angle: Angle = key("Between the wind and the water's axis.", 0.0, ge=0, le=90)
    setup_coefficient: Ratio = key("kw, from 6e-6 to 12e-6.", ge=6e-6, le=12e-6)
    height_ratio: Ratio = key("ki: the height that one wave in a hundred passes, over the mean.", 2.1, ge=1)
    shoaling: Ratio | None = key(
        "kt, from a chart. Needed where the water is under half a wavelength deep.", None, gt=0
    )
    bed_slope: Ratio | None = key("The bed's gradient, needed with it.", None, ge=0.002, le=0.025)

    @model_validator(mode="after")
    def _complete(self) -> Self:
        self.one_of("fetch", "width")
        return self


class WaterWave(Table):
    """The design wave, at the slope."""

    height: Length = key("That one wave in a hundred passes.", gt=0)
    length: Length = key("The mean wavelength.", gt=0)


class Bridge(Table):
    """A bridge that backs the river up."""

    speed: Speed = key("Of the water under it.", gt=0)
    river_speed: Speed = key("And in the open river.", ge=0)
    coefficient: Ratio = key("0.05 to 0.07 in mountains, and 0.13 to 0.17 on plains.", ge=0.05, le=0.17)

    @model_validator(mode="after")
    def _narrows(self) -> Self:
        if self.speed < self.river_speed:
            raise InvalidKey("speed", "is below the open river's. Raise it")
        return self


class Protection(PartKeys):
    """The armour of a flooded embankment, designed by a railway manual. With a `material`, a stage can place it."""

    name: Name = key("For `activate` and the design sheet.")
    embankment: str = key("The one that it protects.")
    side: Literal["both", "left", "right"] = key("Which faces.", "both")
    flood_level: Length = key("Elevation of the design flood.")
    depth: Length | None = key("Of the water; down to the embankment's base if omitted.", None, gt=0)
    current: Speed = key("Along the slope.", ge=0)
    bend: bool = key("True on a bend of under 300 m radius.", False)
    bridge: Bridge | None = key("For the backwater.", None)
    wind: Wind | None = key("For the set-up and the wave.", None)
    wave: WaterWave | None = key("In place of the wind's own.", None)
    run_up_factor: Ratio | None = key("krun, from a chart. Needed but for a slope of 2 under usual waves.", None, gt=0)
    margin: Length = key("0.5 m at large and medium bridges, and 0.25 m at small ones and culverts.", 0.5, ge=0)
    kind: Literal["riprap", "gabions", "loose slabs", "hinged slabs", "cast slabs", "turf"] = key(
        "Of armour.", "riprap"
    )
    density: Density | None = key("Of the stone or concrete: 2.6 or 2.4 t/m3 if omitted.", None, gt=1)
    placing: Literal["sorted", "unsorted", "several"] = key("Riprap: one layer, or one of several.", "sorted")
    slab_length: Length | None = key("Slabs: up the slope.", None, gt=0)
    slab_safety: Ratio | None = key("Slabs: the line's factor of safety.", None, ge=1)
    stone_size: Length | None = key("Gabions: the median stone, from the maker's chart.", None, gt=0)
    porosity: Ratio = key("Gabions.", 0.3, ge=0.3, le=0.4)
    river_gradient: Ratio | None = key("Gabions: for the current's shear.", None, gt=0, lt=0.1)
    bedding: Literal["geotextile", "gravel", "clay"] = key("Gabions: what they lie on.", "geotextile")
    grain_size: Length | None = key("Gabions: of the sand beneath, for the check against scour.", None, gt=0, lt=0.01)
    material: str | None = key("A name from `[materials]`, to place it as a layer.", None)
    thickness: Length | None = key("As built; that which is needed, if omitted.", None, gt=0)
    required_safety: Ratio = key("K, for the berm's level and the slopes of equal stability.", 1.2, gt=0)
    slope_parts: int = key("Parts of equal height for which to find slopes of equal stability.", 0, ge=0, le=8)
    water_gradient: Ratio | None = key(
        "For those: the fall of the water line from the axis after a flood, from 0.003 in sand to 0.2 in clay.",
        None,
        ge=0,
        le=0.5,
    )

    @model_validator(mode="after")
    def _complete(self) -> Self:
        own = {"slabs": ("slab_length", "slab_safety"), "gabions": ("stone_size", "river_gradient")}
        others = {"riprap": ("placing",), "gabions": ("porosity", "bedding", "grain_size")}
        for kind in ("slabs", "gabions", "riprap"):
            if kind in self.kind:
                self.needs(f'kind = "{self.kind}"', *own.get(kind, ()))
            else:
                self.forbids(f"this belongs to {kind}", *own.get(kind, ()), *others.get(kind, ()))
        if self.slope_parts:
            self.needs("A search for slopes of equal stability", "water_gradient")
        if self.kind == "turf":
            self.forbids("turf is not placed as a layer", "material", "thickness")
        return self

    @property
    def fills(self) -> bool:
        return self.material is not None

    @property
    def rests_on(self) -> tuple[str, ...]:
        return (self.embankment,)
