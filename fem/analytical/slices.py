"""These are the methods of slices, which give a slope's factor of safety on circular slip surfaces.

The ground is described by tables on vertical lines, so any layering and any pore pressure can be given. The coordinate
x runs to the right and y runs up, both in m. Forces are for one metre of the slope's length. Many circles are
calculated at once; `fem.analytical.slip_search` chooses them, and its `critical_circle` states the equations.

A trial circle is a row of three numbers: the x at which its left end meets the surface, the x of its right end, and its
bulge. The bulge runs from 0 for the straight chord to 1 for the deepest arc that has no overhang.
"""

from typing import NamedTuple

import numpy as np

from fem.arrays import Floats, Values

_GREATEST_SEEPAGE_FORCE = 15  # kN/m3; a jump in pore pressure between two lines would give a false, larger force
_LEAST_DRIVING_RATIO = 1e-4  # of the weight; a circle with less driving force, as under level ground, is left out
_BISHOP_ITERATIONS = 12  # a fixed number lets all the circles be calculated together
_LEAST_M_ALPHA_RATIO = 0.2  # of cos(alpha); keeps Bishop's normal force finite where the base rises steeply at the toe


class SlopeSection(NamedTuple):
    """The ground of a slope, sampled on vertical lines.

    Each table has the shape (lines, levels). The levels of a line are evenly spaced from its `top` down to its
    `bottom`. Values between the samples are interpolated linearly.

    Attributes
    ----------
    x
        The position of each line, in m, from left to right.
    top
        The elevation of the ground surface on each line, in m.
    bottom
        The elevation on each line below which no circle may pass, in m.
    unit_weight
        A table of the total unit weight, in kN/m3.
    cohesion
        A table of the cohesion, in kPa.
    tan_friction
        A table of the tangent of the friction angle.
    pore_pressure
        A table of the pore pressure, in kPa.
    seismic
        The horizontal force of an earthquake over the soil's weight, positive to the right: one number, or a table.
    surcharge
        The vertical pressure on the surface, in kPa: one number, or one for each line. It adds to a slice's weight, but
        takes no seismic force.
    pond
        The pressure of free water on the surface, in kPa: one number, or one for each line.
    """

    x: Floats
    top: Floats
    bottom: Floats
    unit_weight: Floats
    cohesion: Floats
    tan_friction: Floats
    pore_pressure: Floats
    seismic: Values = 0.0
    surcharge: Values = 0.0
    pond: Values = 0.0


class _Slices(NamedTuple):
    """The slices of many circles. Each array has the shape (circles, slices), or broadcasts to it.

    The angle alpha of a slice's base is positive to the right of the circle's centre, where the base rises to the
    right. Forces are in kN/m.
    """

    sin_alpha: Floats
    cos_alpha: Floats
    width: Floats  # m
    base_length: Floats  # m
    base_depth: Floats  # m below the surface, at the middle of the base
    is_in_ground: Floats  # whether the middle of the base lies between the surface and the bottom
    cohesion: Floats  # kPa, on the base
    tan_friction: Floats  # on the base
    weight: Floats  # of the soil, the surcharge and the free water
    effective_weight: Floats  # the weight less the uplift of the pore pressure, and at least 0
    seismic_force: Floats  # positive to the right
    seepage_force: Floats  # horizontal, positive to the right
    clockwise_force: Floats  # the moment of the weight, earthquake and free water about the centre, over the radius


def circle_geometry(section: SlopeSection, trials: Floats) -> tuple[Floats, Floats, Floats]:
    """Return the x and y of the centre, and the radius, of each trial circle. Each has the shape (circles, 1), in m."""
    left_x, right_x, bulge = trials.T
    # Points are complex numbers, x + iy.
    left = left_x + 1j * np.interp(left_x, section.x, section.top)
    right = right_x + 1j * np.interp(right_x, section.x, section.top)
    chord = right - left
    # At the greatest half angle, the arc is vertical at its higher end.
    half_angle = bulge * (np.pi / 2 - np.abs(np.angle(chord)))
    centre = (left + right) / 2 + 1j * chord / (2 * np.tan(half_angle))
    return centre.real[:, None], centre.imag[:, None], np.abs(centre - left)[:, None]


class SliceAnalysis:
    """Calculates the factors of safety of trial circles in one section, by one method.

    `method` is "bishop", "fellenius" or "railway". A circle that is nowhere `least_depth` metres deep is left out.
    """

    def __init__(self, section: SlopeSection, method: str, least_depth: float) -> None:
        self.section = section
        self.method = method
        self.least_depth = least_depth
        self.tables = _base_tables(section)

    def safety_factors(self, trials: Floats, slice_count: int) -> Floats:
        """Return the factor of safety of each trial circle.

        The factor is infinite for a circle that leaves the ground, is too shallow, or has nothing to drive it.
        """
        slices = self._cut(trials, slice_count)
        clockwise_force = slices.clockwise_force.sum(axis=1)
        direction = np.sign(clockwise_force)[:, None]  # 1 if the mass slides to the left, and -1 if to the right
        driving = np.abs(clockwise_force)

        normal = np.maximum(slices.effective_weight * slices.cos_alpha + slices.seismic_force * slices.sin_alpha, 0)
        resisting = (slices.cohesion * slices.base_length + normal * slices.tan_friction).sum(axis=1)
        if self.method == "railway":
            factors = _railway_factors(slices, direction, resisting)
        else:
            factors = resisting / np.maximum(driving, 1e-12)  # Fellenius's factor, from which Bishop's iteration starts
        if self.method == "bishop":
            factors = _bishop_factors(slices, direction, driving, factors)

        is_in_ground = slices.is_in_ground.all(axis=1)
        is_deep_enough = slices.base_depth.max(axis=1) >= self.least_depth
        is_driven = driving > _LEAST_DRIVING_RATIO * slices.weight.sum(axis=1)
        return np.where(is_in_ground & is_deep_enough & is_driven, factors, np.inf)

    def _cut(self, trials: Floats, slice_count: int) -> _Slices:
        """Cut each trial circle into slices, and find the forces on them and the strength of their bases."""
        section = self.section
        centre_x, centre_y, radius = circle_geometry(section, trials)
        # The slices have equal arcs, so that the steep end of a circle is as well resolved as its foot.
        left_angle = np.arcsin(np.clip((trials[:, [0]] - centre_x) / radius, -1, 1))
        right_angle = np.arcsin(np.clip((trials[:, [1]] - centre_x) / radius, -1, 1))
        angles = left_angle + (right_angle - left_angle) * np.linspace(0, 1, 2 * slice_count + 1)
        edge_x = centre_x + radius * np.sin(angles[:, ::2])
        sin_alpha = np.sin(angles[:, 1::2])
        cos_alpha = np.cos(angles[:, 1::2])
        base_x = centre_x + radius * sin_alpha
        base_y = centre_y - radius * cos_alpha
        width = np.diff(edge_x)

        top = self._between_lines(section.top, base_x)
        bottom = self._between_lines(section.bottom, base_x)
        pond = self._between_lines(section.pond, base_x)
        surcharge = self._between_lines(section.surcharge, base_x)
        base_depth = top - base_y
        at_base = self._read_tables(base_x, base_depth / np.maximum(top - bottom, 1e-9))
        soil_weight, cohesion, tan_friction, pore_pressure, seismic, seismic_moment, seepage = at_base

        weight = (soil_weight + surcharge + pond) * width
        seismic_force = seismic * width
        # A force to the right, below the centre, turns the mass anticlockwise.
        pond_thrust = pond * np.diff(self._between_lines(section.top, edge_x))
        anticlockwise_moment = seismic_force * centre_y - seismic_moment * width + pond_thrust * (centre_y - top)
        return _Slices(
            sin_alpha=sin_alpha,
            cos_alpha=cos_alpha,
            width=width,
            base_length=radius * (right_angle - left_angle) / slice_count,
            base_depth=base_depth,
            is_in_ground=(base_y <= top + 1e-9) & (base_y >= bottom - 1e-9),
            cohesion=cohesion,
            tan_friction=tan_friction,
            weight=weight,
            effective_weight=np.maximum(weight - pore_pressure * width, 0),
            seismic_force=seismic_force,
            seepage_force=seepage * width,
            clockwise_force=weight * sin_alpha - anticlockwise_moment / radius,
        )

    def _between_lines(self, values: Values, x: Floats) -> Floats:
        """Interpolate, at `x`, a quantity that has one value for each vertical line or a single value for all."""
        return np.interp(x, self.section.x, values + np.zeros(len(self.section.x)))

    def _read_tables(self, x: Floats, relative_depth: Floats) -> Floats:
        """Interpolate all the tables bilinearly, and return an array of the shape (quantities, circles, slices).

        `relative_depth` is 0 at the surface, and 1 at the section's bottom.
        """
        line_count, level_count, _ = self.tables.shape
        # The fractional indices stop just short of the last line and level, so that each has a next one.
        line = np.minimum(self._between_lines(np.arange(line_count), x), line_count - 1.000001)
        level = np.clip(relative_depth, 0, 0.999999) * (level_count - 1)
        i = line.astype(int)
        j = level.astype(int)
        across = (line % 1)[..., None]
        down = (level % 1)[..., None]
        on_left_line = (1 - down) * self.tables[i, j] + down * self.tables[i, j + 1]
        on_right_line = (1 - down) * self.tables[i + 1, j] + down * self.tables[i + 1, j + 1]
        return ((1 - across) * on_left_line + across * on_right_line).transpose(2, 0, 1)


def _base_tables(section: SlopeSection) -> Floats:
    """Tabulate what a slice needs to know if its base is at each sample. The shape is (lines, levels, 7).

    The quantities are: the weight of the soil above (kPa), the cohesion (kPa), tan(phi), the pore pressure (kPa), the
    seismic force on the soil above (kPa), that force times its elevation (kN/m), and the horizontal seepage force on
    the soil above (kPa). The forces are for one metre of the slice's width.
    """
    level_count = section.unit_weight.shape[1]
    y = np.linspace(section.top, section.bottom, level_count, axis=1)
    level_spacing = (section.top - section.bottom)[:, None] / (level_count - 1)

    def integral_from_surface(values: Floats) -> Floats:
        """Integrate a table down each line, by the trapezoidal rule."""
        return level_spacing * (np.cumsum(values, axis=1) - (values + values[:, :1]) / 2)

    seismic_body_force = section.unit_weight * section.seismic
    # The seepage force is -du/dx at a constant elevation. The levels slope, so the change along one is corrected.
    u = section.pore_pressure
    du_ddepth = np.gradient(u, axis=1) / np.maximum(level_spacing, 1e-9)
    du_dx = np.gradient(u, section.x, axis=0) + du_ddepth * np.gradient(y, section.x, axis=0)
    seepage_body_force = np.clip(np.where(u > 0, -du_dx, 0.0), -_GREATEST_SEEPAGE_FORCE, _GREATEST_SEEPAGE_FORCE)
    quantities = [
        integral_from_surface(section.unit_weight),
        section.cohesion,
        section.tan_friction,
        u,
        integral_from_surface(seismic_body_force),
        integral_from_surface(seismic_body_force * y),
        integral_from_surface(seepage_body_force),
    ]
    return np.stack(quantities, axis=2)


def _bishop_factors(slices: _Slices, direction: Floats, driving: Floats, first_guess: Floats) -> Floats:
    """Return Bishop's simplified factor of each circle, by iteration from a first guess.

    `direction` is 1 for a circle that slides to the left and -1 otherwise. `driving` is its driving force, in kN/m.
    """
    strength = slices.cohesion * slices.width + slices.effective_weight * slices.tan_friction
    friction_term = direction * slices.sin_alpha * slices.tan_friction
    least_m_alpha = _LEAST_M_ALPHA_RATIO * slices.cos_alpha
    factors = first_guess
    for _ in range(_BISHOP_ITERATIONS):
        m_alpha = np.maximum(slices.cos_alpha + friction_term / np.maximum(factors, 1e-6)[:, None], least_m_alpha)
        factors = (strength / m_alpha).sum(axis=1) / np.maximum(driving, 1e-12)
    return factors


def _railway_factors(slices: _Slices, direction: Floats, base_strength: Floats) -> Floats:
    """Return the railway manual's factor K of each circle.

    `direction` is 1 for a circle that slides to the left and -1 otherwise. `base_strength` is the sum of cohesion and
    friction along the circle, in kN/m.
    """
    tangential = direction * (slices.effective_weight * slices.sin_alpha - slices.seismic_force * slices.cos_alpha)
    holding = np.maximum(-tangential, 0).sum(axis=1)
    driving_seepage = np.maximum(-(direction * slices.seepage_force).sum(axis=1), 0)
    driving = np.maximum(tangential, 0).sum(axis=1) + driving_seepage
    return (base_strength + holding) / np.maximum(driving, 1e-12)
