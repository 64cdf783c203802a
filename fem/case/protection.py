"""The tables that describe the armour of a flooded embankment, and the flood, wind and waves that act on it.

The symbols, such as kw and krun, are those of the railway subgrade manual whose design `fem.case.armour` follows.
"""

from typing import Literal, Self

from pydantic import model_validator

from fem.case.key_errors import InvalidKey
from fem.case.part import PartKeys
from fem.case.table import Name, Table, key
from fem.case.units import Angle, Density, Length, Ratio, Speed

# The keys that only one family of armour takes. "slabs" covers loose, hinged and cast slabs.
_REQUIRED_KEYS = {"slabs": ("slab_length", "slab_safety"), "gabions": ("stone_size", "river_gradient"), "riprap": ()}
_OPTIONAL_KEYS = {"slabs": (), "gabions": ("porosity", "bedding", "grain_size"), "riprap": ("placing",)}


class Wind(Table):
    """The wind over the flood water, which raises the water level at the slope (wind set-up).

    Unless the protection has a `wave`, the wind also gives the design wave, by an empirical fit that could not be
    checked against a source.
    """

    speed: Speed = key("The speed of the wind.", gt=0, le=60)
    fetch: Length | None = key("The length of open water over which the wind blows. Give this or `width`.", None, gt=0)
    width: Length | None = key(
        "The least width of the open water. The fetch is taken as five times this width. Give this or `fetch`.",
        None,
        gt=0,
    )
    angle: Angle = key("The angle between the wind and the long axis of the open water.", 0.0, ge=0, le=90)
    setup_coefficient: Ratio = key("The coefficient kw of the wind set-up, from 6e-6 to 12e-6.", ge=6e-6, le=12e-6)
    height_ratio: Ratio = key(
        "The ratio ki of the design wave height to the mean height. One wave in a hundred exceeds the design height.",
        2.1,
        ge=1,
    )
    shoaling: Ratio | None = key(
        "The shoaling coefficient kt, read from a chart. It is needed where the water is less than half a wavelength "
        "deep.",
        None,
        gt=0,
    )
    bed_slope: Ratio | None = key(
        "The gradient of the bed, as rise per unit of length. It is needed where the water is less than half a "
        "wavelength deep.",
        None,
        ge=0.002,
        le=0.025,
    )

    @model_validator(mode="after")
    def _check_fetch(self) -> Self:
        """Check that the fetch is given in exactly one way."""
        self.one_of("fetch", "width")
        return self


class WaterWave(Table):
    """The design wave at the slope."""

    height: Length = key("The wave height that one wave in a hundred exceeds.", gt=0)
    length: Length = key("The mean wavelength.", gt=0)


class Bridge(Table):
    """A bridge that narrows the river, and so raises the water upstream (backwater)."""

    speed: Speed = key("The speed of the water under the bridge.", gt=0)
    river_speed: Speed = key("The speed of the water in the open river.", ge=0)
    coefficient: Ratio = key(
        "The backwater coefficient, in s2/m: 0.05 to 0.07 in mountains, and 0.13 to 0.17 on plains.", ge=0.05, le=0.17
    )

    @model_validator(mode="after")
    def _check_speeds(self) -> Self:
        """Check that the water is no slower under the bridge than in the open river."""
        if self.speed < self.river_speed:
            raise InvalidKey("speed", "the speed under the bridge is below that of the open river. Raise it")
        return self


class Protection(PartKeys):
    """The armour on the faces of a flooded embankment, designed by a railway subgrade manual.

    The report gives the design as a sheet. If the armour has a `material`, a stage can also place it in the model.
    """

    name: Name = key("The name of the design sheet, and the name by which a stage places the armour.")
    embankment: str = key("The name of the embankment that is protected.")
    side: Literal["both", "left", "right"] = key("The faces of the embankment that are protected.", "both")
    flood_level: Length = key("The elevation of the design flood.")
    depth: Length | None = key(
        "The depth of the flood water. If omitted, it is measured down to the embankment's base.", None, gt=0
    )
    current: Speed = key("The speed of the current along the slope.", ge=0)
    bend: bool = key(
        "If true, the slope lies on a river bend of less than 300 m radius, which needs larger riprap.", False
    )
    bridge: Bridge | None = key("A bridge whose backwater raises the protected level.", None)
    wind: Wind | None = key("The wind, which gives the wind set-up and, unless `wave` is given, the design wave.", None)
    wave: WaterWave | None = key("The design wave. It replaces the wave that is calculated from the wind.", None)
    run_up_factor: Ratio | None = key(
        "The wave run-up factor krun, read from a chart. It may be omitted only for a slope of 2, under waves that "
        "are 7 to 50 times as long as they are high.",
        None,
        gt=0,
    )
    margin: Length = key(
        "The freeboard that is added to the protected level: 0.5 m at large and medium bridges, and 0.25 m at small "
        "bridges and culverts.",
        0.5,
        ge=0,
    )
    kind: Literal["riprap", "gabions", "loose slabs", "hinged slabs", "cast slabs", "turf"] = key(
        "The kind of armour.", "riprap"
    )
    density: Density | None = key(
        "The density of the armour's stone or concrete. If omitted, it is 2.6 t/m3 for stone and 2.4 t/m3 for "
        "concrete.",
        None,
        gt=1,
    )
    placing: Literal["sorted", "unsorted", "several"] = key(
        "The way in which riprap is placed: as one layer of sorted or of unsorted stone, or as one of several layers.",
        "sorted",
    )
    slab_length: Length | None = key("The length of one slab, measured up the slope. Slabs need it.", None, gt=0)
    slab_safety: Ratio | None = key(
        "The factor of safety on the thickness of slabs, as required for the railway line. Slabs need it.", None, ge=1
    )
    stone_size: Length | None = key(
        "The median size of the stone in gabions, from the maker's chart. Gabions need it.", None, gt=0
    )
    porosity: Ratio = key("The porosity of the stone filling in gabions.", 0.3, ge=0.3, le=0.4)
    river_gradient: Ratio | None = key(
        "The river's fall per unit of length, which gives the shear stress of the current on gabions. Gabions need it.",
        None,
        gt=0,
        lt=0.1,
    )
    bedding: Literal["geotextile", "gravel", "clay"] = key("The material on which gabions lie.", "geotextile")
    grain_size: Length | None = key(
        "The grain size of the sand under gabions. If it is given, the sand is checked against scour.",
        None,
        gt=0,
        lt=0.01,
    )
    material: str | None = key(
        "The name of the armour's material in `[materials]`. Give it to let a stage place the armour as a layer.", None
    )
    thickness: Length | None = key(
        "The thickness of the armour as built. If omitted, it is the thickness that the design needs.", None, gt=0
    )
    required_safety: Ratio = key(
        "The required factor of safety K of the slope. It sets the level of the berm, and the slopes of equal "
        "stability.",
        1.2,
        gt=0,
    )
    slope_parts: int = key(
        "The number of parts of equal height for which the report finds slopes of equal stability: the steepest "
        "slopes that have `required_safety`. With 0, none are found.",
        0,
        ge=0,
        le=8,
    )
    water_gradient: Ratio | None = key(
        "The gradient at which the water line in the fill falls from the axis after a flood: from 0.003 in sand to "
        "0.2 in clay. Slopes of equal stability need it.",
        None,
        ge=0,
        le=0.5,
    )

    @model_validator(mode="after")
    def _check_keys_of_kind(self) -> Self:
        """Check that the armour has the keys that its kind needs, and none that belong to another kind."""
        for family, required in _REQUIRED_KEYS.items():
            if family in self.kind:
                self.needs(f'kind = "{self.kind}"', *required)
            else:
                self.forbids(f"this key belongs to {family}", *required, *_OPTIONAL_KEYS[family])
        if self.slope_parts:
            self.needs("A search for slopes of equal stability", "water_gradient")
        if self.kind == "turf":
            self.forbids("turf is not placed as a layer", "material", "thickness")
        return self

    @property
    def fills(self) -> bool:
        """Whether the armour has a material, so that a stage can place it."""
        return self.material is not None

    @property
    def rests_on(self) -> tuple[str, ...]:
        """The name of the embankment, which must be in place under the armour."""
        return (self.embankment,)
