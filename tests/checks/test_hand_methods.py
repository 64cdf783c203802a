"""The hand methods that have no worked example, against values worked by hand and against each other."""

import numpy as np
import pytest
from conftest import ROOT
from pytest import approx

import fem
from fem import analytical as hand
from validation.methods import METHODS

SAND = [hand.TrenchSoil(1, 18, 10, 30, 0)]


@pytest.mark.parametrize(
    "value, expected",
    [
        (lambda: hand.wind_wave(20, 2000), (0.516, 2.59, 10.46)),
        (lambda: hand.wind_setup(20, 2000, 4, 9e-6), 0.0612),
        (lambda: hand.backwater(2, 1, 0.15), 0.45),
        (lambda: hand.wave_loss(1, 10, 0.01), 0.86),
        (lambda: [hand.wave_run_up(1, 12, 2, 20, stone) for stone in (0, 0.3)], (2.016, 0.784)),
        (lambda: hand.wave_run_up(1, 12, 4, 10, chart=1.0), 0.9 * 1.1),
        (lambda: hand.riprap_in_current(3, 2), 0.2424),
        (lambda: hand.riprap_in_waves(1, 12, 2), (0.0635, 0.360)),
        (lambda: [hand.riprap_thickness(0.2, way) for way in ("several", "unsorted", "prism")], (0.4, 0.6, 1)),
        (lambda: hand.slab_thickness(1, 12, 2, 2.5, 1.2), 0.1245),
        (lambda: [hand.gabion_thickness(1, m) for m in (2, 4)], (0.149, 0.0804)),
        (lambda: hand.gabion_shear(4, 0.002, 0.1, 2), (0.0589, 0.1148)),
        (lambda: (hand.gabion_underflow(0.1, 0.002), hand.sand_scour_speed(2e-4)), (0.3035, 0.228)),
        (lambda: hand.train_pressure(*hand.locomotive("ChS4"), 2.7), 50.72),
        (lambda: hand.tube_stress(33114.89, 98210.95, 3.1, 2.75), (3717, 15268)),
        (lambda: hand.oblique_wave(3e8, 2e8, 160, 0.01, 0, 7e4)[:2], hand.wave_bending(3e8, 160, 0.01, 7e4)),
        (lambda: hand.oblique_wave(3e8, 2e8, 160, 0.01, 45, along=7e4)[2], hand.wave_axial_force(2e8, 160, 0.01, 7e4)),
        (lambda: (*hand.intensity_motion(8), hand.jointed_ring_inertia(2)), (2.7, 0.32, 0.1, 1)),
        (lambda: hand.clay_pile_capacity(1, 15, 150, 60), 3534.3),
        (lambda: hand.prism_safety(9.81, 4, 2), 2),
        (lambda: hand.pycnometer_density(26.5, 150, 166.5), 2.65),
        (
            lambda: hand.compaction_peak(
                [0.08, 0.1, 0.14, 0.2], 1.8 - 20 * (np.array([0.08, 0.1, 0.14, 0.2]) - 0.125) ** 2
            ),
            (0.125, 1.8),
        ),
        (lambda: hand.guide_wall(20, 1 / 3, 18, 11, 45), (4 / 3, 40 / 9, 32 * 4 / 3)),
        (lambda: hand.frame_spacing(100.2e-6, 270e3, 0.12 * 165 * 2.5), 0.547),
        (lambda: [hand.foot_plate_load(6.2e-3, 29.4e-3, 9.5e-3, 250e3, rock) for rock in (1e4, 4e4)], (86.8, 102.2)),
        (lambda: hand.bolt_diameter(100, 318310), 0.02),
    ],
)
def test_values(value, expected):
    assert value() == approx(expected, rel=2e-3)


@pytest.mark.parametrize(
    "call",
    [
        lambda: hand.wave_run_up(1, 12, 3, 20),
        lambda: hand.wave_loss(1, 10, 0.1),
        lambda: hand.gabion_shear(4, 0.002, 0.1, 1),
        lambda: hand.clay_pile_capacity(1, 15, 150, 60, "driven"),
        lambda: hand.intensity_motion(6),
        lambda: hand.compaction_peak([0.1, 0.12, 0.14], [1.6, 1.7, 1.8]),
        lambda: hand.root_time_cv(np.arange(8), np.sqrt(np.arange(8)), 0.02),
        lambda: hand.guide_wall(20, 1, 18, 11),
    ],
)
def test_input_beyond_a_formula_is_refused(call):
    with pytest.raises(ValueError):
        call()


def test_classes():
    assert hand.allowed_protections(4, 1) == ["riprap", "gabions", "cast slabs"]
    assert [hand.tunnel_damage(*peaks) for peaks in ((0.1, 0.1), (0.1, 0.3), (0.6, None))] == [
        "none",
        "slight",
        "serious",
    ]
    shares = (0.02, 0.96, 0.02), (0.1, 0.8, 0.1), (0.6, 0.3, 0.1), (0.5, 0.25, 0.25), (0, 0.4, 0.6)
    assert [hand.soil_class(*three) for three in shares] == ["S", "S-FG", "GS-F", "GFS", "F"]
    found = hand.grading([7.5e-5, 1e-4, 2e-4, 8e-4, 2e-3], [0.06, 0.1, 0.3, 0.6, 1])
    assert found[3:5] == approx((8, 0.5)) and found.symbol == "S-F"


def test_constructions_recover_what_made_the_readings():
    p = 10 * 2.0 ** np.arange(-1, 8)
    voids = (
        1.5 - 0.04 * np.log10(p) - 0.56 / 4 * np.log10(1 + (p / 100) ** 4)
    )  # the constructions were worked on this formula
    assert [hand.preconsolidation(p, voids, way) for way in ("casagrande", "mikasa")] == approx([113, 117.5], rel=0.015)
    times = np.array([0, 6, 12, 18, 30, 60, 120, 180, 300, 420, 600, 900, 1200, 1800, 3600, 86400])
    found = hand.root_time_cv(times, (times > 0) * (0.1 + hand.terzaghi_degree(1e-7 * times / 0.01**2)), 0.02)
    assert (found.cv * 1e7, found.start, found.end) == approx((1, 0.1, 1.1), rel=0.025)
    assert found.corrected_cv == approx(found.cv / 1.1, rel=0.01)


def test_the_net_pressure_diagram():
    def limit(strips):
        return hand.trench_limit(lambda z: hand.trench_net_pressure(z, SAND, 12, 3, 10, strips), 0.6, 12)

    assert limit([]) == approx(hand.khasenevich(SAND, 0.6, 12, 3, 10), abs=0.011)
    assert limit([(50, 2, 4)])[::2] == approx((27.00, 14.74), abs=0.011)
    layers = [hand.TrenchSoil(2, 18, 10, 30, 0), hand.TrenchSoil(1, 20, 11, 0, 15)]
    assert hand.trench_net_pressure([1, 4], layers, 11, 3, water=10) == approx([6 - 11, 67 - 30 + 10 - 44])


def test_slopes_of_equal_stability_and_the_berm_level_agree():
    slopes = hand.equal_stability([4, 4, 4], 19, 12, 22, method="bishop")
    assert slopes == sorted(slopes)
    corners = 8 + np.cumsum([0, *(4 * np.array(slopes))])
    x = np.unique([*np.linspace(0, corners[-1], 90), *corners])
    top, ones = -np.interp(x, corners, [0, 4, 8, 12]), np.ones((len(x), 40))
    section = hand.SlopeSection(x, top, 0 * x - 12.012, 19 * ones, 12 * ones, np.tan(np.radians(22)) * ones, 0 * ones)
    assert hand.berm_level(section, 1.0, "bishop", count=3).factors == approx([1.2] * 3, rel=5e-3)
    straight = section._replace(top=-np.interp(x, corners[[0, -1]], [0, 12]))
    berm = hand.berm_level(straight, 1.5, "bishop")
    leaving = np.interp(-berm.level, [0, 12], corners[[0, -1]])
    assert hand.critical_circle(straight, leaving=leaving).factor == approx(1.5, rel=0.01)


@pytest.fixture
def flooded():
    return fem.load_case(ROOT / "cases" / "slope-protection.toml").replace({"mesh.refinement": 0.4})


def test_armour_is_designed_placed_and_reported(flooded, tmp_path):
    results = fem.run(flooded, tmp_path)
    (sheet,) = fem.design_sheets(fem.load_results(tmp_path))
    height = 2.1 * 0.5156
    assert sheet.value("protected level") == approx(6 + 0.45 + 0.0408 + 0.784 * height + 0.5, rel=1e-3)
    thickness = 2.5 * hand.riprap_in_waves(height, 10.46, 2).size
    fields = results["flood"].fields
    assert fields.mesh.areas[fields.material == 2].sum() == approx(thickness * 5**0.5 * sheet.design.level, rel=1e-3)
    bare = fem.run(flooded.replace({"stages.flood.activate": ["fill", "track", "train"]}))
    assert results["safety after drawdown"].factor_of_safety > 1.02 * bare["safety after drawdown"].factor_of_safety
    assert sheet.value("top of the berm") == sheet.design.level and len(sheet.slopes) == 3
    page = fem.write_report(results, pictures=False).read_text()
    assert "Design sheet: riprap" in page and "Unconfirmed" in page and (tmp_path / "protection.csv").exists()


@pytest.mark.parametrize(
    "changes, message",
    [
        ({"embankments.fill.slope": 3}, "run_up_factor"),
        ({"protections.1.flood_level": 3}, "shoaling"),
        ({"protections.1.kind": "cast slabs"}, "slab_length"),
        ({"stages.flood.activate": ["riprap"]}, "Activate that first"),
        ({"loads.train.train.axles": 3}, "the locomotive has its own"),
    ],
)
def test_a_lost_chart_is_asked_for(flooded, changes, message):
    with pytest.raises(fem.InputError, match=message):
        fem.run(flooded.replace(changes))


def test_a_check_that_fails_is_a_warning(flooded):
    gabions = {"kind": "gabions", "stone_size": 0.05, "river_gradient": 0.004, "current": 6, "flood_level": 9.5}
    case = flooded.replace({f"protections.1.{key}": value for key, value in gabions.items()} | {"stages": []})
    warnings = " ".join(fem.run(case).warnings)
    assert all(words in warnings for words in ("moves the gabions", "too much for gabions", "above the crest"))


def test_the_table_of_methods_names_real_functions_and_marks_the_unconfirmed():
    for name in (name for methods in METHODS.values() for _, names, _ in methods for name in names.split()):
        assert ("Unconfirmed" in (getattr(hand, name.rstrip("*")).__doc__ or "")) == name.endswith("*"), name
