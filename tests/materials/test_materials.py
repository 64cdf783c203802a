import numpy as np
import pytest
from hypothesis import assume, given
from hypothesis import strategies as st

import fem
from fem.materials import SOILS
from fem.materials.cam_clay import PRECONSOLIDATION
from fem.materials.contact import Contact
from fem.materials.law import LimitRule, PointState, SoilPoints, invariants
from fem.materials.springs import Springs

seeds = st.integers(0, 2**32 - 1)
POINTS = 60


@st.composite
def mohr_coulomb(draw):
    friction = draw(st.sampled_from([0, 5, 20, 35, 55]))
    return fem.Material(
        model="mohr-coulomb",
        E=1e4,
        nu=draw(st.sampled_from([0, 0.3, 0.48])),
        unit_weight=0,
        friction=friction,
        cohesion=draw(st.sampled_from([1, 20] if not friction else [0, 1, 20])),
        dilation=friction * draw(st.sampled_from([0, 0.4, 1])),
        tension=draw(st.sampled_from([None, 0, 3])),
    )


@st.composite
def cam_clay(draw):
    stiffness = draw(st.sampled_from([{"nu": 0.3}, {"G": 2000}]))
    return fem.Material(
        model="cam-clay",
        Cc=0.5,
        Cs=draw(st.sampled_from([0.03, 0.15])),
        e0=1.2,
        unit_weight=0,
        M=draw(st.sampled_from([0.8, 1.4])),
        OCR=draw(st.sampled_from([1, 2, 10])),
        K0=1,
        **stiffness,
    )


@st.composite
def hardening_soil(draw):
    friction = draw(st.sampled_from([0, 25, 38]))
    return fem.Material(
        model="hardening-soil",
        E50=1e4,
        Eoed=8e3,
        m=draw(st.sampled_from([0, 0.5, 1])),
        unit_weight=0,
        friction=friction,
        cohesion=draw(st.sampled_from([1, 20] if not friction else [0, 10])),
        dilation=friction * draw(st.sampled_from([0, 0.3])),
        POP=draw(st.sampled_from([0, 100])),
        **draw(st.sampled_from([{}, {"G0": 4e4, "gamma_07": 2e-4}])),
    )


@st.composite
def soft_soil(draw):
    return fem.Material(
        model="soft-soil",
        lambda_star=0.1,
        kappa_star=draw(st.sampled_from([0.01, 0.03])),
        mu_star=draw(st.sampled_from([None, 0.004])),
        unit_weight=0,
        friction=draw(st.sampled_from([22, 33])),
        cohesion=draw(st.sampled_from([0, 5])),
        OCR=draw(st.sampled_from([1, 3])),
    )


@st.composite
def hoek_brown(draw):
    return fem.Material(
        model="hoek-brown",
        E=5e4,
        nu=draw(st.sampled_from([0.1, 0.4])),
        unit_weight=0,
        compressive_strength=draw(st.sampled_from([500, 3000])),
        GSI=draw(st.sampled_from([20, 70])),
        mi=draw(st.sampled_from([5, 25])),
        dilation=draw(st.sampled_from([0, 15])),
    )


STRATEGIES = {
    "elastic": st.builds(fem.Material, E=st.just(1e4), nu=st.sampled_from([0, 0.45]), unit_weight=st.just(0)),
    "mohr-coulomb": mohr_coulomb(),
    "cam-clay": cam_clay(),
    "hardening-soil": hardening_soil(),
    "soft-soil": soft_soil(),
    "hoek-brown": hoek_brown(),
}
soils = st.one_of(*STRATEGIES.values())


def test_every_soil_has_a_strategy():
    assert STRATEGIES.keys() == SOILS.keys()


def loaded(material, seed):
    """A law, a state inside its surface, and strains that mostly leave it."""
    random, law = np.random.default_rng(seed), SOILS[material.model].of(material, SoilPoints(np.zeros((POINTS, 2))))
    old = law.start(
        PointState(-random.uniform(5, 50, (POINTS, 1)) * [1, 1, 1, 0.0], np.zeros((POINTS, len(law.variables))))
    )
    return law, old, random.normal(size=(POINTS, 4)) * 10 ** random.uniform(-3.5, -1.5, (POINTS, 1))


def principal(stress):
    radius, centre = np.hypot((stress[:, 0] - stress[:, 1]) / 2, stress[:, 3]), stress[:, :2].mean(axis=1)
    return np.sort(np.column_stack([centre - radius, centre + radius, stress[:, 2]]), axis=1)


def turned(tensor, angle, shear=1):
    xx, yy, zz, xy = (tensor / [1, 1, 1, shear]).T
    z = ((xx - yy) / 2 + 1j * xy) * np.exp(2j * angle)
    return np.column_stack([(xx + yy) / 2 + z.real, (xx + yy) / 2 - z.real, zz, shear * z.imag])


@given(mohr_coulomb(), seeds, st.booleans())
def test_mohr_coulomb_never_ends_outside_its_surface(material, seed, on_edge):
    law, old, strain = loaded(material, seed)
    if on_edge:
        strain[:, 2], strain[:, 3] = strain[:, 0], 0
    low, _, high = principal(law.update(old, strain)[0].stress).T
    phi = np.radians(material.friction)
    assert (high - low + (high + low) * np.sin(phi) - 2 * material.cohesion * np.cos(phi)).max() < 1e-6
    assert material.tension is None or high.max() < material.tension + 1e-6


@given(mohr_coulomb(), seeds)
def test_an_associated_return_is_the_nearest_point(material, seed):
    """In the energy norm, no other admissible stress is nearer the trial: so the right edge or vertex was found."""
    assume(material.dilation == material.friction)
    law, old, strain = loaded(material, seed)
    stiffness, new = law.elastic(old)[0], law.update(old, strain)[0].stress
    plastic = strain - (new - old.stress) @ np.linalg.inv(stiffness)
    assert (plastic @ new.T - (plastic * new).sum(axis=1, keepdims=True)).max() < 1e-8


@given(cam_clay(), seeds)
def test_cam_clay_never_ends_outside_its_surface(material, seed):
    law, old, strain = loaded(material, seed)
    new = law.update(old, strain)[0]
    (p, q), pc = invariants(new.stress), new.history[:, PRECONSOLIDATION]
    assert p.min() > 0
    assert (((q / material.M) ** 2 + p * (p - pc)) / pc**2).max() < 1e-8


@given(st.one_of(hardening_soil(), soft_soil()), seeds)
def test_capped_soils_never_end_beyond_mohr_coulomb(material, seed):
    law, old, strain = loaded(material, seed)
    low, _, high = principal(law.update(old, strain)[0].stress).T
    phi = np.radians(material.friction)
    assert (high - low + (high + low) * np.sin(phi) - 2 * material.cohesion * np.cos(phi)).max() < 1e-3


@given(hoek_brown(), seeds)
def test_hoek_brown_never_ends_outside_its_surface(material, seed):
    law, old, strain = loaded(material, seed)
    major, _, minor = -principal(law.update(old, strain)[0].stress).T
    (mb, s, a), intact = material.constants, material.compressive_strength
    confinement = mb * minor / intact + s
    assert confinement.min() > -1e-7
    assert (major - minor - intact * np.maximum(confinement, 0) ** a).max() < 1e-2


@given(soils, seeds)
def test_no_strain_changes_no_stress(material, seed):
    law, old, strain = loaded(material, seed)
    yielded = law.update(old, strain)[0]
    assert law.update(yielded, 0 * strain)[0].stress == pytest.approx(
        yielded.stress, abs=0.05
    )  # kPa; Hardening Soil lags by a substep


@given(soils, seeds, st.floats(0, 3.2))
def test_rotation_changes_nothing(material, seed, angle):
    law, old, strain = loaded(material, seed)
    straight = rotated = old  # it is isotropic; a history may hold tensors, so the whole path is turned
    for step in (strain[::-1] / 3, strain):
        straight, rotated = law.update(straight, step)[0], law.update(rotated, turned(step, angle, 2))[0]
    assert rotated.stress == pytest.approx(turned(straight.stress, angle), rel=1e-7, abs=1e-6)


def check_tangent(law, old, strain):
    """Each column matches the difference on at least one side, since a point may sit on a corner."""
    new, tangent = law.update(old, strain)
    for j, nudge in enumerate(1e-9 * np.eye(strain.shape[1])):
        sides = [(law.update(old, strain + sign * nudge)[0].stress - new.stress) / (sign * 1e-9) for sign in (1, -1)]
        misses = np.min([np.abs(side - tangent[:, :, j]).max(axis=1) for side in sides], axis=0)
        assert (misses < 2e-3 * (np.abs(law.elastic(new)) + np.abs(tangent)).max(axis=(1, 2))).all()


@given(soils, seeds)
def test_tangent_matches_finite_differences(material, seed):
    check_tangent(*loaded(material, seed))


@given(seeds, st.sampled_from([0.0, 0.5]))
def test_contact_obeys_coulomb_and_has_its_tangent(seed, dilation):
    law = Contact(np.full((POINTS, 2), [1e5, 3e4]), np.full(POINTS, 5.0), 0.5, np.full(POINTS, 2.0), dilation)
    old, strain = law.installed(np.array([-20.0, 3.0])), np.random.default_rng(seed).normal(size=(POINTS, 2)) * 5e-4
    normal, shear = law.update(old, strain)[0].stress.T
    assert normal.max() <= 2 + 1e-9
    assert (np.abs(shear) + 0.5 * normal).max() <= 5 + 1e-9
    check_tangent(law, old, strain)


def test_an_open_contact_carries_nothing_until_it_closes():
    law = Contact(np.full((1, 2), 1e5), np.full(1, 5.0), 0.5, np.full(1, 2.0))
    opened = law.update(law.installed(), np.array([[0.01, 0.0]]))[0]
    assert law.update(opened, np.array([[-0.009, 0.01]]))[0].stress == pytest.approx(np.zeros((1, 2)))
    assert law.update(opened, np.array([[-0.011, 0.01]]))[0].stress == pytest.approx(np.array([[-100, 50]]))


def test_a_bilinear_spring_hardens_and_unloads():
    law = Springs(np.array([[100.0]]), 10.0, 0.2)
    pulled = law.update(law.installed(), np.array([[0.3]]))[0]
    assert pulled.stress[0, 0] == pytest.approx(14)
    assert law.update(pulled, np.array([[-0.25]]))[0].stress[0, 0] == pytest.approx(-7)


def test_davis_reduction_without_dilation_is_the_cosine():
    material = fem.Material(model="mohr-coulomb", E=1e4, nu=0.3, unit_weight=0, cohesion=10, friction=45)
    law, old, _ = loaded(material, 0)
    reduced = law.at_limit(old, LimitRule("davis")).reduced(2.0)
    beta = np.cos(np.arctan(0.5))
    assert (reduced.cohesion[0], reduced.tan_friction[0], reduced.tan_dilation[0]) == pytest.approx(
        (5 * beta, beta / 2, beta / 2)
    )
