"""Properties that every constitutive law must have, checked on random materials and random strain increments.

Stresses are in kPa and positive in tension, with the components [xx, yy, zz, xy].
"""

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
POINTS = 60  # integration points in each example, each with its own stress and strain


@st.composite
def mohr_coulomb(draw):
    """Draw a Mohr-Coulomb soil, with or without friction, dilation and a tension cut-off."""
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
    """Draw a Cam-clay, with either a constant Poisson's ratio or a constant shear modulus."""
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
    """Draw a Hardening Soil, with or without friction and small-strain stiffness."""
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
    """Draw a Soft Soil, with or without creep."""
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
    """Draw a Hoek-Brown rock that is weak enough to yield under the strains of these tests."""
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


# How to draw a material of each model. A new soil needs an entry here.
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
    """Return a material's law, an isotropic initial state, and strain increments of which most cause yield."""
    random = np.random.default_rng(seed)
    law = SOILS[material.model].of(material, SoilPoints(np.zeros((POINTS, 2))))
    stress = -random.uniform(5, 50, (POINTS, 1)) * [1, 1, 1, 0.0]
    old = law.start(PointState(stress, np.zeros((POINTS, len(law.variables)))))
    strain = random.normal(size=(POINTS, 4)) * 10 ** random.uniform(-3.5, -1.5, (POINTS, 1))
    return law, old, strain


def stress_after(law, old, strain):
    """Return the stress at the end of a strain increment from the state `old`."""
    new, _ = law.update(old, strain)
    return new.stress


def principal_stresses(stress):
    """Return the principal stresses (points, 3), from the most compressive to the most tensile."""
    centre = stress[:, :2].mean(axis=1)
    radius = np.hypot((stress[:, 0] - stress[:, 1]) / 2, stress[:, 3])
    return np.sort(np.column_stack([centre - radius, centre + radius, stress[:, 2]]), axis=1)


def mohr_coulomb_function(material, stress):
    """Return the Mohr-Coulomb yield function at each point, in kPa. It is positive outside the yield surface."""
    least, _, greatest = principal_stresses(stress).T
    phi = np.radians(material.friction)
    return greatest - least + (greatest + least) * np.sin(phi) - 2 * material.cohesion * np.cos(phi)


def turned(tensor, angle, shear_factor=1):
    """Return tensors turned about z by `angle` radians. `shear_factor` is 2 for an engineering shear strain."""
    xx, yy, zz, xy = (tensor / [1, 1, 1, shear_factor]).T
    centre = (xx + yy) / 2
    deviator = ((xx - yy) / 2 + 1j * xy) * np.exp(2j * angle)
    return np.column_stack([centre + deviator.real, centre - deviator.real, zz, shear_factor * deviator.imag])


@given(mohr_coulomb(), seeds, st.booleans())
def test_mohr_coulomb_never_ends_outside_its_surface(material, seed, on_edge):
    law, old, strain = loaded(material, seed)
    if on_edge:  # two principal stresses stay equal
        strain[:, 2] = strain[:, 0]
        strain[:, 3] = 0
    stress = stress_after(law, old, strain)
    assert mohr_coulomb_function(material, stress).max() < 1e-6
    assert material.tension is None or principal_stresses(stress).max() < material.tension + 1e-6


@given(mohr_coulomb(), seeds)
def test_an_associated_return_is_the_nearest_point(material, seed):
    """No admissible stress is nearer to the trial stress in the energy norm, so the right edge or vertex was found.

    This is the principle of maximum plastic work. The other points' results serve as the admissible stresses.
    """
    assume(material.dilation == material.friction)
    law, old, strain = loaded(material, seed)
    stress = stress_after(law, old, strain)
    compliance = np.linalg.inv(law.elastic(old)[0])
    plastic_strain = strain - (stress - old.stress) @ compliance
    work_of_own_stress = (plastic_strain * stress).sum(axis=1, keepdims=True)
    work_of_every_stress = plastic_strain @ stress.T
    assert (work_of_every_stress - work_of_own_stress).max() < 1e-8


@given(cam_clay(), seeds)
def test_cam_clay_never_ends_outside_its_surface(material, seed):
    law, old, strain = loaded(material, seed)
    new, _ = law.update(old, strain)
    p, q = invariants(new.stress)
    p_c = new.history[:, PRECONSOLIDATION]
    assert p.min() > 0
    assert (((q / material.M) ** 2 + p * (p - p_c)) / p_c**2).max() < 1e-8


@given(st.one_of(hardening_soil(), soft_soil()), seeds)
def test_capped_soils_never_end_beyond_mohr_coulomb(material, seed):
    stress = stress_after(*loaded(material, seed))
    assert mohr_coulomb_function(material, stress).max() < 1e-3


@given(hoek_brown(), seeds)
def test_hoek_brown_never_ends_outside_its_surface(material, seed):
    stress = stress_after(*loaded(material, seed))
    s1, _, s3 = -principal_stresses(stress).T  # positive in compression
    mb, s, a = material.constants
    sigma_ci = material.compressive_strength
    w = mb * s3 / sigma_ci + s
    assert w.min() > -1e-7
    assert (s1 - s3 - sigma_ci * np.maximum(w, 0) ** a).max() < 1e-2


@given(soils, seeds)
def test_no_strain_changes_no_stress(material, seed):
    law, old, strain = loaded(material, seed)
    yielded, _ = law.update(old, strain)
    tolerance = 0.05  # kPa: the moduli of Hardening Soil lag by a substep
    assert stress_after(law, yielded, 0 * strain) == pytest.approx(yielded.stress, abs=tolerance)


@given(soils, seeds, st.floats(0, 3.2))
def test_rotation_changes_nothing(material, seed, angle):
    law, old, strain = loaded(material, seed)
    straight = rotated = old  # it is isotropic; a history may hold tensors, so the whole path is turned
    for step in (strain[::-1] / 3, strain):
        straight, rotated = law.update(straight, step)[0], law.update(rotated, turned(step, angle, 2))[0]
    # Rounding can give Hardening Soil one substep more, which moves its stress by the error of its integration.
    exact = {"rel": 1e-3, "abs": 0.05} if material.model == "hardening-soil" else {"rel": 1e-7, "abs": 1e-6}
    assert rotated.stress == pytest.approx(turned(straight.stress, angle), **exact)


def check_tangent(law, old, strain, spared=0):
    """Assert that each column of the tangent matches the forward or the backward finite difference.

    One of the two is enough, since a point may lie on a corner of the yield surface. Up to `spared` points may miss.
    """
    step = 1e-9
    new, tangent = law.update(old, strain)
    tolerance = 2e-3 * (np.abs(law.elastic(new)) + np.abs(tangent)).max(axis=(1, 2))
    for j, perturbation in enumerate(step * np.eye(strain.shape[1])):
        forward = (stress_after(law, old, strain + perturbation) - new.stress) / step
        backward = (new.stress - stress_after(law, old, strain - perturbation)) / step
        forward_error = np.abs(forward - tangent[:, :, j]).max(axis=1)
        backward_error = np.abs(backward - tangent[:, :, j]).max(axis=1)
        assert (~(np.minimum(forward_error, backward_error) < tolerance)).sum() <= spared


@given(soils, seeds)
def test_tangent_matches_finite_differences(material, seed):
    # Hardening Soil's tangent is itself a difference, which is wrong where it spans the apex or a change of substeps.
    check_tangent(*loaded(material, seed), spared=2 if material.model == "hardening-soil" else 0)


@given(seeds, st.sampled_from([0.0, 0.5]))
def test_contact_obeys_coulomb_and_has_its_tangent(seed, tan_dilation):
    law = Contact(
        stiffness=np.full((POINTS, 2), [1e5, 3e4]),
        cohesion=np.full(POINTS, 5.0),
        tan_friction=0.5,
        tension=np.full(POINTS, 2.0),
        tan_dilation=tan_dilation,
    )
    old = law.installed(np.array([-20.0, 3.0]))
    strain = np.random.default_rng(seed).normal(size=(POINTS, 2)) * 5e-4
    normal, shear = stress_after(law, old, strain).T
    assert normal.max() <= 2 + 1e-9
    assert (np.abs(shear) + 0.5 * normal).max() <= 5 + 1e-9
    check_tangent(law, old, strain)


def test_an_open_contact_carries_nothing_until_it_closes():
    law = Contact(stiffness=np.full((1, 2), 1e5), cohesion=np.full(1, 5.0), tan_friction=0.5, tension=np.full(1, 2.0))
    opened, _ = law.update(law.installed(), np.array([[0.01, 0.0]]))
    assert stress_after(law, opened, np.array([[-0.009, 0.01]])) == pytest.approx(np.zeros((1, 2)))
    assert stress_after(law, opened, np.array([[-0.011, 0.01]])) == pytest.approx(np.array([[-100, 50]]))


def test_a_bilinear_spring_hardens_and_unloads():
    law = Springs(stiffness=np.array([[100.0]]), limit=10.0, hardening=0.2)
    pulled, _ = law.update(law.installed(), np.array([[0.3]]))
    assert pulled.stress[0, 0] == pytest.approx(14)
    assert stress_after(law, pulled, np.array([[-0.25]]))[0, 0] == pytest.approx(-7)


def test_davis_reduction_without_dilation_is_the_cosine():
    material = fem.Material(model="mohr-coulomb", E=1e4, nu=0.3, unit_weight=0, cohesion=10, friction=45)
    law, old, _ = loaded(material, 0)
    reduced = law.for_limit_analysis(old, LimitRule("davis")).reduced(2.0)
    beta = np.cos(np.arctan(0.5))  # the cosine of the reduced friction angle
    assert reduced.cohesion[0] == pytest.approx(5 * beta)
    assert reduced.tan_friction[0] == pytest.approx(beta / 2)
    assert reduced.tan_dilation[0] == pytest.approx(beta / 2)
