import tracemalloc

import numpy as np
import pytest
from conftest import CLAY, block
from pytest import approx

import fem
from fem.results.spectra import response_spectrum

SOIL = {"Vs": 200, "nu": 0.3, "unit_weight": 19.62}
PULSE = {"synthetic": "ricker", "pga": "0.2 g", "frequency": "4 Hz", "duration": "1 s"}
TOP = [{"name": "top", "at": [2, 0]}]


def shaken(soil=SOIL, ground=None, size=2, **keys):
    stage = {"name": "s", "type": "dynamic", "motion": PULSE, "frames": 0} | keys
    return fem.run(block(soil, 4, 20, ground, probes=TOP, mesh={"size": size}, stages=[stage]))["s"]


@pytest.mark.parametrize(
    "keys, strain",
    [
        ({"pgv": 0.38, "wave_speed": 182}, 0.38 * 0.8 / 182),
        ({"pgv": "38 cm/s"}, 0.38 * 0.8 / 160),
        ({"pga": "0.2 g", "magnitude": 8.5, "distance": "30 km"}, 0.376 * 0.8 / 160),
        ({"strain": -0.002, "top": "traction"}, -0.002),
    ],
)
def test_each_source_of_strain(keys, strain):
    results = fem.run(
        block(
            SOIL | {"Vs": 200.0001},
            40,
            40,
            probes=TOP,
            stages=[{"name": "s", "type": "shear"} | keys, {"name": "after"}],
        )
    )
    assert results["s"].probes["top"]["ux"] == approx(40 * strain, rel=1e-5)
    assert results["after"].summary["max_displacement"] < 1e-12


def test_backfill_is_no_part_of_the_free_field():
    box = {
        "name": "box",
        "shape": "box",
        "centre": [20, -6],
        "width": 6,
        "height": 4,
        "lining": {"thickness": 0.4, "E": 3e7},
    }
    backfill = {"name": "backfill", "material": "soft", "polygon": [[15, 0], [15, -9], [25, -9], [25, 0]]}
    results = fem.run(
        block(
            SOIL,
            40,
            20,
            materials={"soft": SOIL | {"Vs": 80}},
            regions=[backfill],
            tunnels=[box],
            probes=[{"name": "top", "at": [0, 0]}],
            stages=[{"name": "s", "type": "shear", "strain": 1e-3, "activate": ["box"]}],
        )
    )
    assert results["s"].probes["top"]["ux"] == approx(0.02)
    assert "cover" in results["s"].warnings[0]


def test_rayleigh_damping_is_right_at_its_frequency():
    motion = {"synthetic": "sine", "pga": "0.01 g", "frequency": "2.5 Hz", "duration": "24 s", "dt": "0.01 s"}
    result = shaken(motion=motion, damping=0.08, sides="tied", size=4)
    assert result.summary["damping_frequencies"] == approx([2.5, 12.5])
    assert result.probes["top"]["pga_g"] == approx(0.01 * np.hypot(1, 2 / (np.pi * 0.08)), rel=0.02)


def test_a_linear_run_factors_once_in_constant_memory():
    def peak(duration):
        tracemalloc.start()
        result = shaken(motion=PULSE | {"duration": duration}, frames=3, sides="tied", size=0.6)
        size = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        assert (result.summary["factorisations"], len(result.frames["time"])) == (1, 3)
        return size

    shaken()
    assert peak("2 s") < 1.1 * peak("0.5 s")


def test_a_coarse_mesh_is_warned_of():
    assert "too coarse" in shaken(SOIL | {"Vs": 60}, size=4).warnings[0]
    assert not any("too coarse" in text for text in shaken().warnings)


@pytest.mark.parametrize("drainage", ["drained", "undrained"])
def test_yielding_soil_shakes_alike_between_free_field_and_tied_sides(drainage):
    soil = CLAY | {"E": 2e5, "cohesion": 12, "K0": 1}
    free, tied = (shaken(soil, {"water_table": 0}, sides=sides, drainage=drainage) for sides in ("free-field", "tied"))
    elastic = shaken(soil | {"cohesion": 1e4}, {"water_table": 0})
    assert free.probes["top"]["peak_ux"] == approx(tied.probes["top"]["peak_ux"], rel=0.03)
    assert tied.probes["top"]["pga_g"] < 0.7 * elastic.probes["top"]["pga_g"]
    assert np.abs(tied.fields.values["sxy"]).max() < 14


def test_a_record_is_scaled_and_cut(tmp_path):
    (tmp_path / "r.txt").write_text(
        "time (s) acc (g)\n" + "".join(f"{i / 100} {np.sin(i / 5) * i / 500:.5f}\n" for i in range(100))
    )
    result = shaken(motion={"file": str(tmp_path / "r.txt"), "pga": "0.3 g"}, substeps=2)
    assert (result.summary["steps"], result.summary["input_pga_g"]) == approx((198, 0.3))
    with pytest.raises(fem.InputError, match="limits.steps"):
        shaken(motion=PULSE | {"duration": "1 day"})


def test_response_spectrum_of_a_sine():
    t = np.arange(0, 60, 0.005)
    assert response_spectrum(np.sin(2 * np.pi * t), 0.005, np.array([0.02, 1.0]))[0] == approx([1, 10], rel=5e-3)


def test_a_fault_with_nothing_to_act_through_is_refused():
    stage = {
        "name": "s",
        "type": "lengthwise",
        "tube": {"diameter": 6, "thickness": 0.3, "E": 3e7},
        "x": [-50, 50],
        "fault": {"along": 0.1},
        "ground": [{"across": {"modulus": 1e4}}],
    }
    with pytest.raises(fem.InputError, match="no reach has `along` springs"):
        fem.run(fem.Case(stages=[stage]))


SLOW = {"synthetic": "ricker", "pga": "0.1 g", "frequency": "0.5 Hz", "duration": "4 s"}
WALL = {"name": "wall", "points": [[0, 0], [0, -8]], "EA": 2e7, "EI": 1e6}


def site(*stages, **tables):
    ground = {"surface": [[-20, 0], [20, 0]], "layers": [{"material": "soil", "bottom": -12}]} | tables.pop(
        "ground", {}
    )
    keys = {"materials": {"soil": SOIL}, "ground": ground, "mesh": {"refinement": 0.3}, "probes": TOP}
    return fem.run(fem.Case(**keys, **tables, stages=stages))


def test_a_joint_that_reaches_the_sides_and_cannot_slip_changes_nothing():
    stage = {"name": "s", "type": "dynamic", "motion": SLOW, "frames": 0}
    joint = {"name": "joint", "points": [[-20, -5], [20, -5]], "cohesion": 1000, "friction": 30, "tension": 1000}
    whole, cut = (site(stage, planes=planes)["s"].probes["top"]["peak_ux"] for planes in ([], [joint]))
    assert cut == approx(whole, rel=0.03)


def test_a_propped_wall_is_shaken_alike_in_a_mirror_and_a_shear_stage_names_the_worse_direction():
    found = []
    for side in (20, -20):
        pit = {"name": "pit", "kind": "excavation", "polygon": [[0, 0], [side, 0], [side, -4], [0, -4]]}
        prop = {"name": "prop", "plate": "wall", "at": [0, -1], "stiffness": 5e4}
        shear = {"type": "shear", "strain": 2e-4, "top": "traction", "at": [-side / 2, -3]}
        results = site(
            {"name": "dig", "activate": ["wall", "prop", "pit"]},
            {"name": "s", "type": "dynamic", "motion": SLOW, "frames": 0},
            shear | {"name": "one way"},
            shear | {"name": "other way", "reverse": True},
            plates=[WALL],
            regions=[pit],
            props=[prop],
        )
        found.append(results["s"].summary["props"]["prop"])
        lesser, greater = sorted(
            (results["one way"], results["other way"]), key=lambda stage: stage.summary["plates"]["wall"]["max_moment"]
        )
        (warning,) = [text for text in lesser.warnings if "both ways" in text]
        assert f"{greater.summary['plates']['wall']['max_moment']:.4g}"[:4] in warning
        assert not any("both ways" in text for text in greater.warnings)
    assert found[0]["force"] == approx(found[1]["force"], rel=0.1)


def test_free_water_on_a_wall_is_warned_of_in_an_earthquake():
    results = site(
        {"name": "wall", "activate": ["wall"]},
        {"name": "shear", "type": "shear", "strain": 1e-4, "top": "traction"},
        {"name": "static", "activate": ["quake"]},
        ground={"water_table": 3},
        plates=[WALL | {"points": [[0, 4], [0, -8]]}],
        pseudo_static=[{"name": "quake", "kh": 0.1}],
    )
    for name in ("shear", "static"):
        assert any(f"adds {2 * 7 / 12 * 9.81 * 9:.3g} kN/m" in text for text in results[name].warnings)
    assert any("leaves out its inertia" in text for text in results["shear"].warnings)


def test_a_level_joint_slips_alike_all_along_tied_sides_and_a_free_field_side_is_warned_of():
    stage = {"name": "tied", "type": "dynamic", "motion": SLOW | {"pga": "0.2 g"}, "frames": 0, "sides": "tied"}
    joint = {"name": "joint", "points": [[-20, -5], [20, -5]], "friction": 5}
    results = site(stage, stage | {"name": "free", "sides": "free-field"}, planes=[joint])
    slip = results["tied"].sample([(-19.9, -1), (0, -1), (19.9, -1)])["displacement"][:, 0]
    assert abs(slip[1]) > 0.02 and slip == approx(slip[1], rel=0.02)
    assert any("cannot slip" in text for text in results["free"].warnings)
    assert not any("cannot slip" in text for text in results["tied"].warnings)


def test_a_half_model_is_warned_of_in_an_earthquake():
    pit = {"name": "pit", "kind": "excavation", "polygon": [[0, 0], [-20, 0], [-20, -2], [0, -2]]}
    stages = {"name": "dig", "activate": ["pit"]}, {"name": "s", "type": "shear", "strain": 1e-4}
    results = site(*stages, {"name": "k", "activate": ["k"]}, regions=[pit], pseudo_static=[{"name": "k", "kh": 0.1}])
    assert all(any("half model" in text for text in results[name].warnings) for name in ("s", "k"))


def test_a_weightless_plate_between_tied_sides_goes_in_with_no_force():
    slab = WALL | {"points": [[-20, -5], [20, -5]]}
    results = site({"name": "in", "activate": ["wall"]}, plates=[slab], supports={"left": "tied", "right": "tied"})
    assert results["in"].summary["plates"]["wall"]["max_thrust"] < 0.5
