"""Designs the armour of a flooded embankment, step by step, as a railway subgrade manual does.

The design finds the wave, the size of the stone or slabs, and the protected level: the flood level plus backwater, wind
set-up, wave run-up and a margin. The formulas are in `fem.analytical`. A slope is horizontal distance per unit of
height.
"""

from typing import NamedTuple

from fem import analytical
from fem.case.case import Case
from fem.case.protection import Protection, Wind
from fem.errors import InputError

_STEEPEST_SLOPE = 1.2  # on a steeper face, loose stone is near its angle of repose
_FETCH_PER_WIDTH = 5  # the fetch over the water's least width, if no fetch is given
_CONCRETE_DENSITY = 2.4  # t/m3
_STONE_DENSITY = 2.6  # t/m3
_CUSHIONED_STONE = 0.3  # m: larger stone needs a cushion, to protect a geotextile under it
_CUSHION_THICKNESS = 0.2  # m
_STONE_PER_MESH = 1.5  # the least size of a gabion's stone over the opening of its mesh
_SHEAR_MARGIN = 1.2  # the least ratio of the critical shear stress on gabions to the acting one
_SCOUR_ALLOWANCE = 2  # the speed under gabions may be this many times the speed that scours bare sand
_STRONG_WIND = 20.0  # m/s: assumed for the run-up if no wind is given; the table of ksp ends here
_STEEPEST_TABLED_SLOPE = 2  # in the table of the run-up factor ksp
_LEAST_DEPTH_IN_WAVES = 2  # the run-up formula needs water this many wave heights deep


class DesignStep(NamedTuple):
    """One line of a design sheet."""

    quantity: str  # the name of what is calculated
    value: float
    unit: str
    basis: str  # the formula or the rule that gives the value
    unconfirmed: bool = False  # whether the formula could not be checked against a source


def _fetch(wind: Wind) -> float:
    """Return the length of open water over which the wind blows, in m."""
    return wind.fetch or _FETCH_PER_WIDTH * (wind.width or 0)


class Armour:
    """The design of one protection. Building it raises an `InputError` if the formulas cannot be applied.

    Attributes
    ----------
    keys : Protection
        The protection's table in the case.
    where : str
        The key path of that table, for messages.
    fill : Embankment
        The embankment that is protected.
    base : float
        The elevation of the natural ground under the embankment's axis, in m.
    depth : float
        The depth of the flood water, in m.
    slope : float
        The slope of the steepest face, which governs the design.
    height, length : float
        The height and the length of the design wave, in m. Both are 0 if there is no wave.
    stone : float
        The size of the stone, in m. It is 0 for slabs and turf.
    thickness : float
        The thickness of the armour in m: as built if that is given, and otherwise as needed.
    level : float
        The elevation up to which the slope must be protected, in m.
    allowed : list of str
        The kinds of armour that can withstand this current and wave.
    waves, sizes, rises : list of Step
        The lines of the design sheet for the wave, for the armour's sizes, and for each rise above the flood level.
    flags : list of str
        Warnings about checks that fail, and about input outside the range of a formula.
    """

    def __init__(self, case: Case, keys: Protection, base: float) -> None:
        self.keys = keys
        self.where = case.key_of(keys)
        self.base = base
        self.fill = next(fill for fill in case.embankments if fill.name == keys.embankment)
        self.flags: list[str] = []
        self.waves: list[DesignStep] = []
        self.sizes: list[DesignStep] = []
        if not base < keys.flood_level:
            raise InputError(
                f"the flood is not above the ground, which is at {base:g} m. Give an elevation.",
                f"{self.where}.flood_level",
            )
        self.depth = keys.depth or keys.flood_level - base
        self.slope = self._steepest_slope()
        self.height, self.length = self._design_wave()
        self.stone, needed_thickness = self._size_armour(case.water.unit_weight)
        self.thickness = keys.thickness or needed_thickness
        if self.thickness < needed_thickness:
            self.flags.append(f"The armour is {self.thickness:g} m thick, where {needed_thickness:.3g} m is needed.")
        self.rises = self._rises_above_flood()
        self.level = keys.flood_level + sum(step.value for step in self.rises)
        self.allowed = analytical.allowed_protections(keys.current, self.height)
        if keys.kind not in self.allowed:
            allowed = ", ".join(self.allowed) or "none"
            self.flags.append(f"This current and wave are too much for {keys.kind}. The kinds allowed are: {allowed}.")
        if self.level > base + self.fill.height:
            self.flags.append(f"The protected level, {self.level:.2f} m, is above the crest. Raise the embankment.")

    def _steepest_slope(self) -> float:
        """Return the steepest slope among the protected faces and all the berms. Refuse one too steep for armour."""
        faces = zip(("left", "right"), self.fill.slopes, strict=True)
        slopes = [slope for side, slope in faces if self.keys.side in ("both", side)]
        slopes += [berm.slope for berm in self.fill.berms if berm.slope is not None]
        steepest = min(slopes)
        if steepest < _STEEPEST_SLOPE:
            raise InputError(
                f"armour does not stand on a slope of {steepest:g}. Flatten it to {_STEEPEST_SLOPE:g} or more.",
                f"{self.where}.embankment",
            )
        return steepest

    def _design_wave(self) -> tuple[float, float]:
        """Return the height and length of the design wave in m, and add its steps to `waves`."""
        wave = self.keys.wave
        if wave:
            self.waves += [
                DesignStep("wave height", wave.height, "m", "given"),
                DesignStep("wavelength", wave.length, "m", "given"),
            ]
            return wave.height, wave.length
        if self.keys.wind:
            return self._wind_wave(self.keys.wind)
        return 0.0, 0.0

    def _wind_wave(self, wind: Wind) -> tuple[float, float]:
        """Return the height and length in m of the wave that the wind raises, and add its steps to `waves`."""
        mean_height, period, length = analytical.wind_wave(wind.speed, _fetch(wind))
        height = wind.height_ratio * mean_height
        basis = f"{wind.height_ratio:g} times the mean"
        is_shallow = self.depth < length / 2
        if is_shallow:
            if not (wind.shoaling and wind.bed_slope):
                raise InputError(
                    f"the water, {self.depth:.3g} m deep, is shallow for waves {length:.3g} m long. Give shoaling, "
                    "from a chart, and bed_slope; or give the wave itself.",
                    f"{self.where}.wind.shoaling",
                )
            try:
                loss_factor = analytical.wave_loss(self.depth, length, wind.bed_slope)
            except ValueError as error:
                raise InputError(f"{error}. Give the wave itself.", f"{self.where}.depth") from None
            height = height * wind.shoaling * loss_factor
            basis += f", {wind.shoaling:g} for shoaling, {loss_factor:.2f} for losses"
        self.waves += [
            DesignStep("mean wave height", mean_height, "m", "Krylov's fit for deep water", unconfirmed=True),
            DesignStep("period", period, "s", "Krylov's fit for deep water", unconfirmed=True),
            DesignStep("wavelength", length, "m", "g T^2 / 2 pi"),
            DesignStep("wave height", height, "m", basis, unconfirmed=True),
        ]
        return height, length

    def _size_armour(self, water_unit_weight: float) -> tuple[float, float]:
        """Return the size of the stone and the thickness that the armour needs, in m, and add the steps to `sizes`."""
        keys = self.keys
        if keys.kind == "turf":
            return 0.0, 0.0
        if "slabs" in keys.kind:
            return 0.0, self._size_slabs(keys.density or _CONCRETE_DENSITY)
        if keys.kind == "gabions":
            return self._size_gabions(keys.density or _STONE_DENSITY, water_unit_weight)
        return self._size_riprap(keys.density or _STONE_DENSITY)

    def _size_slabs(self, density: float) -> float:
        """Return the thickness in m at which waves cannot lift concrete slabs of this density in t/m3."""
        keys = self.keys
        is_precast = keys.kind != "cast slabs"
        thickness = analytical.slab_thickness(
            self.height, self.length, self.slope, keys.slab_length or 0, keys.slab_safety or 0, is_precast, density
        )
        basis = "against uplift by waves; at least 0.12 m"
        self.sizes.append(DesignStep("slab thickness", thickness, "m", basis, unconfirmed=True))
        return thickness

    def _size_riprap(self, density: float) -> tuple[float, float]:
        """Return the stone size and the layer thickness, in m, of riprap of this density in t/m3."""
        keys = self.keys
        size_for_current = analytical.riprap_in_current(keys.current, self.slope, density, keys.bend)
        mass, size_for_waves = analytical.riprap_in_waves(self.height, self.length, self.slope, density)
        stone = max(size_for_current, size_for_waves)
        if not stone:
            raise InputError("still water needs no stone. Give a current, a wind or a wave.", f"{self.where}.current")
        thickness = analytical.riprap_thickness(stone, keys.placing)
        mass_formula = "0.025 rho h^2 lambda / (Delta^3 sqrt(1 + m^3))"
        self.sizes += [
            DesignStep("stone size for the current", size_for_current, "m", "v^2 / (2 g A^2 Delta cos alpha)"),
            DesignStep("stone mass for the waves", mass, "t", mass_formula, unconfirmed=True),
            DesignStep("stone size for the waves", size_for_waves, "m", "a sphere of that mass", unconfirmed=True),
            DesignStep("stone size", stone, "m", "the larger of the two; at least half of the stone must reach it"),
            DesignStep("layer thickness", thickness, "m", f"{thickness / stone:g} stones, {keys.placing}"),
            DesignStep(
                "prism at the toe", analytical.riprap_thickness(stone, "prism"), "m", "3 stones, and at least 1 m"
            ),
        ]
        if stone > _CUSHIONED_STONE:
            basis = f"for stone over {_CUSHIONED_STONE:g} m"
            self.sizes.append(DesignStep("cushion over a geotextile", _CUSHION_THICKNESS, "m", basis))
        return stone, thickness

    def _size_gabions(self, density: float, water_unit_weight: float) -> tuple[float, float]:
        """Return the given stone size and the mattress thickness, in m, and check the gabions against the current.

        `density` is that of the stone, in t/m3. `water_unit_weight` is in kN/m3.
        """
        keys = self.keys
        stone = keys.stone_size or 0.0
        gradient = keys.river_gradient or 0.0
        thickness = max(analytical.gabion_thickness(self.height, self.slope, keys.porosity, density), stone)
        acting, critical = analytical.gabion_shear(self.depth, gradient, stone, self.slope, density, water_unit_weight)
        speed_beneath = analytical.gabion_underflow(stone, gradient, keys.bedding)
        critical_basis = f"it should be {_SHEAR_MARGIN:g} times the shear on the bank"
        self.sizes += [
            DesignStep("mattress thickness", thickness, "m", "against waves; at least one stone", unconfirmed=True),
            DesignStep("widest mesh", stone / _STONE_PER_MESH, "m", f"the stone is {_STONE_PER_MESH:g} meshes or more"),
            DesignStep("shear on the bank", acting, "kPa", "0.75 of the shear on the bed"),
            DesignStep("critical shear", critical, "kPa", critical_basis, unconfirmed=True),
            DesignStep("speed beneath", speed_beneath, "m/s", f"on {keys.bedding}"),
        ]
        if critical < _SHEAR_MARGIN * acting:
            self.flags.append(
                f"The current moves the gabions' stone: the critical shear is {critical / acting:.2f} times the "
                f"acting shear, where {_SHEAR_MARGIN:g} is needed. Use larger stone."
            )
        if keys.grain_size:
            scour_speed = analytical.sand_scour_speed(keys.grain_size)
            basis = "2 to 4 times this is allowed"
            self.sizes.append(DesignStep("speed that scours the sand", scour_speed, "m/s", basis, unconfirmed=True))
            if speed_beneath > _SCOUR_ALLOWANCE * scour_speed:
                self.flags.append(
                    f"The water beneath the gabions runs at {speed_beneath / scour_speed:.1f} times the speed that "
                    "scours the sand. Add a filter."
                )
        return stone, thickness

    def _rises_above_flood(self) -> list[DesignStep]:
        """Return the heights that add to the flood level: backwater, wind set-up, wave run-up and the margin."""
        bridge = self.keys.bridge
        wind = self.keys.wind
        steps = []
        if bridge:
            backwater = analytical.backwater(bridge.speed, bridge.river_speed, bridge.coefficient)
            steps.append(DesignStep("backwater", backwater, "m", "c (vb^2 - v0^2)"))
        if wind:
            fetch = _fetch(wind)
            set_up = analytical.wind_setup(wind.speed, fetch, self.depth, wind.setup_coefficient, wind.angle)
            basis = f"kw V^2 L cos xi / (3 g d), with L = {fetch:g} m"
            steps.append(DesignStep("wind set-up", set_up, "m", basis, unconfirmed=True))
        if self.height:
            steps.append(self._run_up())
        return [*steps, DesignStep("margin", self.keys.margin, "m", "given")]

    def _run_up(self) -> DesignStep:
        """Return the height to which the wave runs up the slope, and flag input outside the formula's range."""
        wind = self.keys.wind
        wind_speed = wind.speed if wind else _STRONG_WIND
        try:
            run_up = analytical.wave_run_up(
                self.height, self.length, self.slope, wind_speed, self.stone, self.keys.run_up_factor
            )
        except ValueError as error:
            raise InputError(
                f"a value is missing: {error}. Here the slope is {self.slope:g}, and the wave is "
                f"{self.length / self.height:.3g} heights long. Read the factor from a chart.",
                f"{self.where}.run_up_factor",
            ) from None
        if self.depth < _LEAST_DEPTH_IN_WAVES * self.height:
            self.flags.append("The water is under two wave heights deep, where the run-up formula does not hold.")
        if self.slope < _STEEPEST_TABLED_SLOPE:
            self.flags.append(
                "The table of the run-up factor ksp starts at a slope of 2, so that value is used for this steeper "
                "slope."
            )
        basis = "kr kp ksp krun h" if wind else "kr kp ksp krun h, in a strong wind"
        return DesignStep("wave run-up", run_up, "m", basis)
