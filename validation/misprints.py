"""Values printed in the five source documents that do not follow from their own formulas.

Each correct value is computed here, and the manual lists both.
"""

from collections.abc import Iterator

import numpy as np

from fem import analytical
from validation.models import HANOI, HANOI_STRAIN

Misprint = tuple[str, float, float, str]


def misprints() -> Iterator[Misprint]:
    """Yield the place of each misprint, the printed value, the correct value, and the likely cause, if known."""
    yield from _textbook()
    yield from _railway_manual()
    yield from _trench_example()
    yield from _hanoi_example()
    yield from _roadway_monograph()


def _textbook() -> Iterator[Misprint]:
    on_axis = analytical.point_load_stress(300, 0, 7, 0.3).vertical
    yield "Textbook E4a: stress under a point load, kPa", 3.98, on_axis, "the printed value is for a depth of 6 m"
    aside = analytical.point_load_stress(300, 5, 7, 0.3).vertical
    yield "Textbook E4b: stress 5 m to the side of a point load, kPa", 1.06, aside, ""
    osterberg = 76 * (analytical.osterberg_factor(5, 2, 10) + analytical.osterberg_factor(5, 8, 10))
    yield "Textbook E6: stress under an embankment, kPa", 50.14, osterberg, "the influence factors were rounded"
    for degree, printed in ((0.1, 0.047), (0.9, 0.940)):
        where = f"Textbook: Tv at {100 * degree:.0f} % consolidation, with no initial pressure at the drain"
        yield where, printed, analytical.terzaghi_time_factor(degree, "zero at drain"), ""
    cohesion = analytical.fit_triaxial([100, 200, 300], [156, 277, 401]).cohesion
    yield "Textbook E11: cohesion, kPa", 18.4, cohesion, "the printed value does not fit the example's own data"
    capacity = analytical.pile_capacity(0.5, 11, 43, 197 / 11)
    yield "Textbook E18: pile capacity, kN", 3019, capacity, "a sum was used in place of a product"


def _railway_manual() -> Iterator[Misprint]:
    for name, pressure, width, printed in (("track", 16.4, 4.35, (3.25, 1.63)), ("train", 50.72, 2.7, (6.25, 3.12))):
        for depth, value in zip((7.1, 14.2), printed, strict=True):
            where = f"Railway manual: stress {depth} m under the {name}, kPa"
            stress = analytical.strip_stress(pressure, width, 0, depth).vertical
            yield where, value, stress, "the printed value is about half of the correct one"


def _trench_example() -> Iterator[Misprint]:
    depth = analytical.khasenevich_depth(0.213, 0.472, 2.9233, 2.9233 / 0.708)
    yield "Trench example: limit depth, m", 13.88, depth, "recomputed from the example's own coefficients A, B and C"
    where = "Trench example: the earth pressure coefficient that its coefficient A implies"
    yield where, 0.393, analytical.rankine(19.5).active, "the implied value is not Rankine's"


def _hanoi_example() -> Iterator[Misprint]:
    yield (
        "Hanoi: Wang's thrust without slip, kN/m",
        488.439,
        analytical.wang(HANOI, HANOI_STRAIN, slip=False).thrust,
        "",
    )
    yield "Hanoi: spring constant, kN/m per m", 72026.15, analytical.wave_springs(HANOI.G, 0.44, 6.2, 160), ""
    axial_amplitude = analytical.wave_amplitudes(0.34, 1.962, 232.09, 160)[1]
    wave_force = analytical.wave_axial_force(32.4e6 * np.pi * (3.1**2 - 2.75**2), 160, axial_amplitude)
    yield "Hanoi: axial force of the free field, kN", 98210.95, wave_force, "the amplitude for bending was used"
    bending = analytical.tube_stress(33114.89, 0, 3.1, 2.75).bending
    yield "Hanoi: lengthwise bending stress, kPa", 3332, bending, "the printed value is for M = 29 686.64 kNm"
    fault_force = analytical.fault_axial_force(2.4e7 * np.pi * (3.1**2 - 2.75**2), 1400 * np.pi * 6.2, 0.05, 100)
    yield "Hanoi: axial force at a fault, linear springs, kN", 44598, fault_force, "swapped with SAP2000's value"


def _roadway_monograph() -> Iterator[Misprint]:
    y = np.linspace(0, 3.22, 500)
    without_bolts = np.abs(analytical.arch_moment(y, 0.9, 1.5, analytical.arch_reaction(2.32, 0.9, 1.5))).max()
    fraction_left = analytical.bolt_optimum(2.32, 0.9, 1.5).peak_moment / without_bolts
    yield (
        "Roadway monograph: peak moment with one bolt on each side, % of that with none",
        36,
        100 * fraction_left,
        "not reproduced; sliding feet give nearly the printed value",
    )
