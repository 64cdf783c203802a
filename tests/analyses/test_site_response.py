"""Equivalent-linear stages, several records, deconvolution, vertical shaking and Newmark's slip."""

import numpy as np
import pytest
from conftest import block

import fem
from fem import analytical

SOIL = {"Vs": 180, "nu": 0.3, "unit_weight": 18, "curves": {"plasticity_index": 15}}
NOISE = {"synthetic": "noise", "pga": "0.15 g", "frequency": "2.5 Hz", "duration": "4 s"}
ROCK = {"Vs": 760, "unit_weight": 22}
SHEAR = {"name": "quake", "type": "shear", "motion": NOISE, "rock": ROCK, "equivalent_linear": True}
DYNAMIC = SHEAR | {"type": "dynamic", "frames": 0}
TUNNEL = {
    "name": "t",
    "centre": [15, -11],
    "radius": 2,
    "lining": {"thickness": 0.3, "E": 3e7, "concrete": {"strength": "40 MPa"}},
}


def site(*stages, soil=SOIL, **tables):
    return block(soil, 30, 20, stages=stages, probes=[{"name": "top", "at": [15, 0]}], **tables)


def test_the_curves_give_the_published_checks():
    strains = [1e-5, 1e-4, 1e-3, 1e-2]
    found = analytical.darendeli(np.array(strains), 30, 2, 50)
    assert found.modulus == pytest.approx([0.9762, 0.8317, 0.3733, 0.0670], abs=1e-4)
    assert 100 * found.damping == pytest.approx([1.656, 3.511, 12.039, 20.683], abs=2e-3)
    assert (np.diff(analytical.darendeli(np.geomspace(1e-9, 1, 200)).damping) >= -1e-9).all()
    assert analytical.vucetic_dobry(1e-3, 22.5) == pytest.approx((0.47, 0.102))


def test_a_table_of_the_same_curves_gives_the_same_column():
    strain = np.geomspace(10**-5.5, 1e-2, 8)
    table = dict(zip(("strain", "modulus", "damping"), (strain, *analytical.vucetic_dobry(strain, 30)), strict=True))
    peaks = [
        fem.run(site(SHEAR, soil=SOIL | {"curves": curves}))["quake"].summary["free_field"]["surface_pga_g"]
        for curves in (table, {"model": "vucetic-dobry", "plasticity_index": 30})
    ]
    assert peaks[0] == pytest.approx(peaks[1], rel=1e-6)


def test_the_mean_stress_comes_from_the_ground():
    own = fem.run(site(SHEAR | {"sublayers": 1}, soil=SOIL | {"K0": 0.5}))["quake"].summary["free_field"]
    given = site(SHEAR | {"sublayers": 1}).replace({"materials.soil.curves.mean_stress": 120})
    assert own["shear_modulus"] == pytest.approx(
        fem.run(given)["quake"].summary["free_field"]["shear_modulus"], rel=1e-3
    )


@pytest.mark.parametrize("model", [{}, {"model": "mohr-coulomb", "cohesion": 200}])
def test_E_is_for_statics_and_Vs_for_earthquakes(model):
    stages = {"name": "load", "activate": ["q"]}, {"name": "quake", "type": "shear", "strain": 1e-4}
    results = fem.run(site(*stages, soil=SOIL | {"E": 1e4} | model, loads=[{"name": "q", "pressure": 10}]))
    assert results["load"].summary["max_settlement"] == pytest.approx(200 / analytical.constrained_modulus(1e4, 0.3))
    change = results["quake"].probes["top"]["sxy"]
    assert -change == pytest.approx(18 / 9.81 * 180**2 * 1e-4, rel=1e-3) and not results["quake"].warnings


def test_a_given_strain_takes_G_at_that_strain_and_so_does_wang():
    stage = {"name": "quake", "type": "shear", "strain": 1e-3, "equivalent_linear": True, "activate": ["t"]}
    results = fem.run(site(stage, soil=SOIL | {"curves": {"mean_stress": 100}}, tunnels=[TUNNEL]))
    G = 18 / 9.81 * 180**2 * analytical.darendeli(1e-3, mean_stress=100).modulus
    assert results["quake"].summary["free_field"]["shear_modulus"] == pytest.approx(G)
    wang = analytical.wang(analytical.Ring(2.6 * G, 0.3, 3e7, 0.2, 2, 0.3), 1e-3, False)
    assert next(c for c in fem.hand_checks(results) if c.formula.startswith("Wang")).hand == pytest.approx(wang.thrust)


def test_strains_past_each_method_are_warned_of():
    linear, strong = (
        SHEAR | {"equivalent_linear": False},
        SHEAR | {"name": "strong", "motion": NOISE | {"pga": "0.9 g"}},
    )
    results = fem.run(site(linear, strong, SHEAR | {"name": "fine"}))
    assert "equivalent_linear = true" in results["quake"].warnings[0] and "beyond" in results["strong"].warnings[0]
    assert not results["fine"].warnings


@pytest.mark.parametrize("stage", [SHEAR, DYNAMIC])
def test_several_records_give_the_mean_and_the_envelope(stage, tmp_path):
    case = site(
        stage | {"motion": [NOISE, NOISE | {"seed": 1}], "activate": ["t"]}, tunnels=[TUNNEL], mesh={"refinement": 0.25}
    )
    fem.run(case, tmp_path)
    results = fem.load_results(tmp_path)
    each = [results[f"quake: record {i}"].linings["t"]["max_moment_increment"] for i in (1, 2)]
    gathered, table = results["quake"].linings["t"], results["quake"].tables["linings"]
    assert each[0] != each[1] and results.complete
    assert (gathered["max_moment_increment"], gathered["mean_max_moment_increment"]) == pytest.approx(
        (max(each), np.mean(each))
    )
    assert (table["greatest moment [kNm/m]"] >= table["mean greatest moment [kNm/m]"]).all()
    assert fem.write_report(results).exists()


@pytest.mark.parametrize("keys", [{}, {"rock": None}, {"equivalent_linear": False}])
def test_a_surface_record_comes_back_at_the_surface(keys):
    motion = {"synthetic": "ricker", "pga": "0.15 g", "frequency": "2 Hz", "duration": "3 s", "recorded_at": "surface"}
    stage = fem.run(site(DYNAMIC | {"motion": motion} | keys))["quake"]
    assert stage.summary["free_field"]["surface_pga_g"] == pytest.approx(0.15, rel=0.005)
    assert (
        stage.probes["top"]["pga_g"] == pytest.approx(0.15, rel=0.04)
        and abs(stage.summary["input_pga_g"] - 0.15) > 0.01
    )


def test_a_vertical_component_is_a_compression_wave():
    pulse = {"synthetic": "ricker", "pga": "0.1 g", "frequency": "4 Hz", "duration": "1.5 s"}
    stage = DYNAMIC | {"equivalent_linear": False, "damping": 0, "motion": pulse | {"vertical": pulse}}
    record, density = fem.Motion(**pulse).record(None), 18 / 9.81
    exact = analytical.site_response(
        record.acceleration, record.dt, [20], [180 * 3.5**0.5], [density], 0, 22 / 9.81 * 760 * 3**0.5
    )
    found = fem.run(site(stage))["quake"].probes["top"]["vertical_pga_g"]
    assert found == pytest.approx(np.abs(exact.acceleration).max() / 9.80665, rel=0.01)


def test_filters_and_the_baseline():
    time = np.arange(4000) * 0.01
    slow, wanted, quick = (np.sin(2 * np.pi * f * time) * np.sin(np.pi * time / 40) ** 2 for f in (0.1, 2, 30))
    assert fem.Record(slow + wanted + quick, 0.01, "").filtered(0.5, 10).acceleration == pytest.approx(
        wanted, abs=0.002
    )
    velocity = np.cumsum(fem.Record(wanted + 0.05, 0.01, "").levelled().acceleration) * 0.01
    assert abs(velocity[-1]) < 1e-3 and abs(velocity.sum() * 0.01) < 1e-2


def test_an_embankment_softens_by_elements_and_slides(tmp_path):
    soil = SOIL | {"model": "mohr-coulomb", "E": 3e4, "cohesion": 12, "friction": 22}
    motion = NOISE | {"pga": "0.5 g", "duration": "3 s"}
    stages = [
        {"name": "build", "activate": ["fill"]},
        {"name": "ky", "type": "newmark", "motion": motion, "flow_rule": "associated"},
        DYNAMIC | {"motion": motion, "equivalent_linear": "elements", "newmark": "ky"},
    ]
    fill = {"name": "fill", "material": "soil", "height": 6, "crest_width": 5, "slope": 1.5, "centre": 25}
    results = fem.run(block(soil, 50, 4, embankments=[fill], stages=stages, mesh={"refinement": 0.25}), tmp_path)
    rigid, shaken, record = results["ky"].summary, results["quake"].summary, fem.Motion(**motion).record(None)
    assert rigid["factor_of_safety"] > 1.3 and 0.2 < rigid["yield_coefficient"] < 0.45
    slips = [
        analytical.sliding_block(sign * record.acceleration, record.dt, rigid["yield_coefficient"]) for sign in (1, -1)
    ]
    assert rigid["slip"] == max(slips) > 0 and shaken["slip"] > rigid["slip"] and shaken["passes"] > 1
    assert fem.write_report(results).exists()


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"materials.soil.curves": None}, "no material has curves"),
        ({"stages.quake.equivalent_linear": "elements"}, "needs a dynamic stage"),
        ({"stages.quake.motion.vertical": NOISE}, "needs a dynamic stage"),
        ({"materials.soil.curves.plasticity_index": "30 %"}, "in per cent"),
        ({"materials.soil.curves": {"strain": [0.001, 1], "modulus": [1, 0.1], "damping": [0.01, 0.2]}}, "per cent"),
        ({"materials.soil.curves": {"strain": [1e-5, 0.01], "modulus": [1, 0.1], "damping": [1, 20]}}, "per cent"),
        ({"stages": [DYNAMIC | {"newmark": "ky"}]}, "earlier newmark stage"),
        ({"stages": [DYNAMIC | {"drainage": "undrained", "motion": NOISE | {"vertical": NOISE}}]}, "tied"),
    ],
)
def test_refusals(changes, words):
    with pytest.raises(fem.InputError, match=words):
        fem.run(site(SHEAR).replace(changes))
