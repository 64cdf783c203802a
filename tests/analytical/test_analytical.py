"""The closed forms against the recomputed figures of their worked examples."""

import numpy as np
import pytest
from pytest import approx
from scipy.integrate import quad

from fem import analytical as a

HANOI = a.Ring(276.6e3, 0.44, 32.4e6, 0.15, 3.0, 0.35)
AREA, INERTIA = np.pi * (3.1**2 - 2.75**2), np.pi / 4 * (3.1**4 - 2.75**4)
ROUNDED = a.BearingFactors(14.8, 6.4, 2.9)

EXAMPLES = {
    "E1 phases": (lambda: a.phases(70.65, 125.93, 98.35, 2.67)[:6], (0.2804, 1.7824, 1.3921, 0.9180, 0.4786, 0.8156)),
    "E2 flow net": (lambda: a.flow_net_discharge(1.728, 5.5, 5, 14), 3.394),
    "E3 overburden": (lambda: a.overburden(7, [(10, 17, 20)], 3, 9.8), (131, 39.2, 91.8)),
    "E4 point load": (
        lambda: a.point_load_stress(300, np.array([0, 5, 0]), np.array([7, 7, 12]), 0.3).vertical,
        (2.923, 1.043, 0.9947),
    ),
    "E5 rectangles": (lambda: (a.rectangle_factor(15, 10, 5), a.rectangle_factor(15, 5, 5)), (0.23782, 0.20341)),
    "E6 Osterberg": (lambda: (a.osterberg_factor(5, 2, 10), a.osterberg_factor(5, 8, 10)), (0.24703, 0.41370)),
    "E6 profile": (lambda: np.abs(a.profile_stress([-10, -5, 5, 10], [0, 76, 76, 0], -3, 10)), (50.215, 8.877, 8.369)),
    "E7 boiling": (lambda: a.boiling_safety(a.critical_gradient(2.6, 1.2), 8, 1.3), 0.9636),
    "E8 settlement": (lambda: a.compression_settlement(6, 1.2, 0.75, 63.2, 54), 0.5486),
    "E9 time": (lambda: a.terzaghi_time_factor(0.9) * 300**2 / 140, 545.2),
    "Tv at 50 %": (
        lambda: [a.terzaghi_time_factor(0.5, s) for s in ("uniform", "zero at drain", "zero at seal")],
        (0.1967, 0.2937, 0.0909),
    ),
    "E10 direct shear": (lambda: a.fit_direct_shear([100, 200, 300, 400], [75, 135, 196, 254]), (15.5, 30.88)),
    "E11 triaxial": (lambda: a.fit_triaxial([100, 200, 300], [156, 277, 401]), (11.06, 22.32)),
    "E12 unconfined": (lambda: a.unconfined_strength(220, 40), (110, 5.5)),
    "E13 thrust": (lambda: a.earth_thrust(a.rankine(24).active, 18, 5), (94.89, 5 / 3)),
    "E14 sloping fill": (lambda: a.rankine(24, 15), (0.49226, 1.89536)),
    "Coulomb": (lambda: a.coulomb(30, 20, 100, 10), (0.43758, 7.1620)),
    "E15 infinite slope": (lambda: a.infinite_slope_safety(25, 5, 18, 8, 20), 1.0126),
    "E16 Taylor": (lambda: a.taylor_height(18, 15), 4.62),
    "bearing factors": (lambda: a.bearing_factors(30), (30.14, 18.40, 15.67)),
    "E17 footings": (
        lambda: [a.bearing_capacity(6, 10, 10.2, 36.8, ROUNDED, length) for length in (np.inf, 6, 12)],
        (472.3, 466.4, 469.3),
    ),
    "E18 pile": (lambda: a.pile_capacity(0.5, 11, 43, 17.909), 3152),
    "small ones": (
        lambda: (
            a.jaky_at_rest(30),
            a.relative_density(0.7, 1.0, 0.6),
            a.zero_air_voids_density(0.2, 2.5),
            a.hazen_permeability(2e-4),
            a.falling_head_permeability(1, 10, 2, 4, np.e, 1),
        ),
        (0.5, 0.75, 5 / 3, 4e-4, 0.05),
    ),
    "sheet pile": (lambda: [a.sheet_pile_discharge(1, 1, s, 4) for s in (1, 2, 3)], (0.7346, 0.5, 0.3403)),
    "Mandel pressure": (
        lambda: a.mandel(np.array([0.014, 0.302]), 1, 1, 1, 0.75, 1.5, 0.6, 0.2125).centre_pressure,
        (0.5056, 0.06183),
    ),
    "Mandel platen": (
        lambda: a.mandel(np.array([0.014, 0.302]), 1, 1, 1, 0.75, 1.5, 0.6, 0.2125).strain,
        (0.442887, 0.523799),
    ),
    "Cryer": (lambda: a.cryer_pressure(np.array([0.057, 0.2]), 0.1), (1.473, 0.837)),
    "sealed cell": (lambda: a.sealed_cell_pressure(10, 1e4, 0.3, 2e4, 0.4), 7.8788),
    "Salencon": (
        lambda: [v for psi in (0, 30) for v in a.plastic_opening(1, 30e3, 1e7 / 2.4, 0.2, 3450, 30, psi)],
        (1.735, 8.24e-3, 1.735, 19.09e-3),
    ),
    "Cam-clay": (lambda: a.cam_clay_end_state(5, 40, 1.02, 0.2, 0.05, False), (14.142, 14.425)),
    "train": (lambda: a.train_pressure(105, 3, 4.6, 2.7), 50.72),
    "track stress": (
        lambda: a.strip_stress(*a.track_load("R65", "concrete"), 0, np.array([7.1, 14.2])).vertical,
        (6.028, 3.149),
    ),
    "trench": (lambda: a.khasenevich_depth(0.213, 0.472, 2.9233, 2.9233 / 0.708), 9.10),
    "free-field strain": (lambda: [a.free_field_strain(0.38, 182, depth) for depth in (10, 20)], (0.001879, 0.00167)),
    "peak motion": (
        lambda: (
            a.peak_velocity(0.2, 8.5, 30, 227),
            a.peak_velocity(1, 7, 10, 800),
            a.peak_displacement(1, 7.5, 60, 150),
        ),
        (0.376, 0.815, 1.78),
    ),
    "Wang": (lambda: (*a.wang(HANOI, 0.00167, True)[:2], a.wang(HANOI, 0.00167, False).thrust), (63.56, 190.68, 546.9)),
    "Penzien": (lambda: a.penzien(HANOI, 0.00167, False)[:2], (126.23, 189.34)),
    "racking": (lambda: [a.racking_ratio(69.27, 0.44, slip) for slip in (False, True)], (2.2006, 2.2025)),
    "fibres": (lambda: a.fibre_stresses(350, -35, 0.35), (1000 - 210 / 0.1225, 1000 + 210 / 0.1225)),
    "wave amplitudes": (lambda: a.wave_amplitudes(0.34, 1.962, 232.09, 160), (0.02362, 0.01865)),
    "wave strain": (
        lambda: (
            a.wave_strain("S", 0.34, 2, 200, 3, 0),
            a.wave_strain("S", 0.34, 0, 200, 3, 45),
            a.wave_strain("P", 0.34, 2, 200, 3, 0),
        ),
        (1.5e-4, 8.5e-4, 1.7e-3),
    ),
    "wave springs": (lambda: a.wave_springs(HANOI.G, 0.44, 6.2, 160), 84483),
    "wave moments": (
        lambda: [
            a.wave_bending(32.4e6 * INERTIA, 160, 0.024, *k).moment
            for k in ((), (72026.15,), (72026.15, a.shear_layer(72026.15, 32.4e6 * INERTIA)))
        ],
        (33114.89, 32164.68, 29686.64),
    ),
    "wave axial force": (lambda: a.wave_axial_force(32.4e6 * AREA, 160, 0.019, 72026.15), 24063.14),
    "segments": (
        lambda: [
            v
            for w in (1, 1.4, 1.8)
            for v in a.segmental_lining(3.45e7 * AREA, 3.45e7 * INERTIA, 17 * 2.1e8 * np.pi * 0.015**2 / 0.4, w)[:2]
        ],
        (0.9547, 6.491e7, 0.8884, 8.564e7, 0.8352, 1.044e8),
    ),
    "fault": (
        lambda: [
            a.fault_axial_force(2.4e7 * AREA, 1400 * np.pi * 6.2, 0.05, 100, f) for f in (np.inf, 20 * np.pi * 6.2)
        ],
        (44575, 38066),
    ),
    "arch": (lambda: [a.arch_reaction(2.32, 0.9, beta) for beta in (0, 1, 2)], (-0.62008, 0.73937, 2.09882)),
    "rock": (lambda: (*a.rock_strength(10, 1), a.wedge_load(0.03, *a.rock_strength(10, 1))), (1.581, 54.90, 0.3)),
    "curved criterion": (
        lambda: a.rock_equivalent_stress(np.array([10, 14.64, 20.47]), np.array([0, 2, 5]), 10, 1),
        (10, 10, 10),
    ),
    "frame loads": (
        lambda: (
            a.frame_side_pressure(117, 30),
            a.frame_contour_load(0, 1, 1 / 3, 0.4),
            a.foot_restraint(30, 0.8, 200, 2, 1, 4, 0.1),
        ),
        (39, 1 + 0.403 * np.sin(np.radians(28)), 1.5),
    ),
}


@pytest.mark.parametrize("name", EXAMPLES)
def test_worked_example(name):
    computed, expected = EXAMPLES[name]
    assert np.ravel(computed()) == approx(np.ravel(expected), rel=1e-3)


@pytest.mark.parametrize(
    "beta, keys, expected",
    [
        (1.1, {}, (0.31602, 0.69359, 0.77122, 0.04540)),
        (2, {}, (0.99178, 1.23644, 2.13644, 0.24591)),
        (1.5, {"count": 2}, (0.4074, 0.6557, 1.8895, 1.1047, 0.6653, 0.0553)),
        (1.5, {"heave_friction": 0.3}, (-0.696, 0.32464, 2.42499, 0.3050)),
        (0.5, {"heave_friction": 0.3, "at_feet": True}, (-0.696, 0, 0.75769, 0.2978)),
    ],
)
def test_bolt_optimum(beta, keys, expected):
    best = a.bolt_optimum(2.32, 0.9, beta, **keys)
    assert (best.reaction, *best.heights, *best.forces, best.peak_moment) == approx(expected, rel=2e-3)


def test_a_profile_is_the_line_load_integrated():
    for i, stress in enumerate(a.profile_stress([0, 4], [10, 70], 1.5, 2)):
        assert stress == approx(quad(lambda s, i=i: a.line_load_stress(10 + 15 * s, 1.5 - s, 2)[i], 0, 4)[0])


def test_required_density_at_the_top_and_below():
    def curve(*ratios):
        return lambda stress: np.interp(stress, [16.4, 67.12, 128.6, 140.6], ratios)

    loading, unloading = curve(0.778, 0.745, 0.719, 0.714), curve(0.674, 0.668, 0.661, 0.659)
    assert a.required_density(loading, unloading, 0, 16.4, 50.72, 24.6, 0.2) == approx((0.741, 14.13, 16.96), rel=1e-3)
    assert a.required_density(loading, unloading, 7.1, 6.028, 11.992, 24.6, 0.2) == approx(
        (0.710, 14.39, 17.27), rel=1e-3
    )


def test_oedometer_fit_finds_its_own_curve():
    p = 9.8 * 2.0 ** np.arange(8)
    e = 1.5 - 0.05 * np.log10(p / 100) - 0.55 * np.log10(np.maximum(p / 100, 1))
    assert a.fit_oedometer(p, e)[1:] == approx((0.6, 0.05, 100))
    assert a.oedometer_cv(0.02, 600) == approx(0.848 * 1e-4 / 600, rel=1e-3)
    assert [a.plasticity_class(*limits) for limits in ((0.6, 0.25), (0.4, 0.3))] == ["CH", "ML"]


def test_point_safety_is_one_at_failure():
    assert a.point_safety(a.failure_stress(50, 10, 25), 50, 10, 25) == approx(1)


def test_khasenevich_variants():
    soil = a.TrenchSoil(1, 19, 10, 19.5, 8)
    plain = a.khasenevich([soil], 0.6, 11.8, 1, water=10)
    K = a.rankine(19.5).active
    assert plain.neutral_depth == approx(1 + (19 * K - 11.8 - 16 * K**0.5) / (11.8 - 10 - 10 * K))
    assert a.khasenevich([soil], 0.6, 16, 1).limit_depth == np.inf
    loaded = a.khasenevich([soil], 0.6, 11.8, 1, 10, water=10)
    assert loaded.guide_wall_depth == approx(10 * K / (11.8 - 19 * K))
    assert a.khasenevich([soil], 0.6, 11.8, 1, (0, 10), water=10).limit_depth == approx((plain[0] + loaded[0]) / 2)
    assert a.khasenevich([soil], 0.6, 11.8, 1, footing_stress=10, water=10) == loaded
    assert a.khasenevich([soil], 0.6, 11.8, 1, inclination=10, water=10).limit_depth < plain.limit_depth
    assert a.khasenevich([soil._replace(cohesion=4), soil._replace(cohesion=12)], 0.6, 11.8, 1, water=10) == approx(
        plain
    )
