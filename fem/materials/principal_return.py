"""The stress update of Mohr-Coulomb soil: an exact return to the yield surface, in principal stresses.

In this module TENSION is positive, stresses are in kPa, and s1 >= s2 >= s3. The stress must satisfy

    f   = N_phi s1 - s3 - sigma_c <= 0        N_phi = (1 + sin(phi)) / (1 - sin(phi)),  sigma_c = 2 c sqrt(N_phi)
    f_t = s1 - sigma_t            <= 0        sigma_t is the tensile strength, at most c cot(phi)

The plastic potential of a shear face is N_psi s1 - s3, with the dilation angle psi in place of phi. Flow on the tension
cut-off is associated. With the elastic stiffness D, a backward Euler step from the elastic trial stress is

    s = s_trial - sum over the active faces of (lambda_i D b_i)

where b_i is the gradient of a face's potential, and lambda_i is its plastic multiplier. Every face is a plane, so the
multipliers of one face, or of an edge between two, solve a linear system. Faces and edges are tried in turn. The first
with no negative multiplier and an admissible stress is the answer. If there is none, the stress returns to a vertex.
"""

import math
from typing import NamedTuple

import numpy as np

from fem.arrays import Floats
from fem.compilation import compiled
from fem.materials.principal import Vector

# The faces of the yield surface, named by the principal stresses in their equations.
_NO_FACE = -1
_SHEAR_13, _SHEAR_23, _SHEAR_12, _TENSION_1, _TENSION_2 = range(5)
# The sets of active faces, in the order in which they are tried.
_ACTIVE_SETS = (
    (_SHEAR_13, _NO_FACE),
    (_SHEAR_13, _SHEAR_23),  # the edge of triaxial compression, s1 = s2
    (_SHEAR_13, _SHEAR_12),  # the edge of triaxial extension, s2 = s3
    (_TENSION_1, _NO_FACE),
    (_SHEAR_13, _TENSION_1),
    (_TENSION_1, _TENSION_2),
)
_ZERO = (0.0, 0.0, 0.0)
_ROUNDING = 1e-11  # of the size of the stress: a return may miss its conditions by this much
_EQUAL_STRESSES = 1e-10  # of the size of the stress: a smaller Mohr's circle has no reliable direction


class MohrCoulombSurface(NamedTuple):
    """The constants of the yield surface and the plastic potential at one point."""

    N_phi: float  # (1 + sin(phi)) / (1 - sin(phi))
    N_psi: float  # (1 + sin(psi)) / (1 - sin(psi))
    sigma_c: float  # the unconfined compressive strength, in kPa
    sigma_t: float  # the tensile strength, in kPa


@compiled(inline="always")
def _dot(a: Vector, b: Vector) -> float:
    return a[0] * b[0] + a[1] * b[1] + a[2] * b[2]


@compiled(inline="always")
def _combine(s: float, a: Vector, t: float, b: Vector) -> Vector:
    """Return the linear combination s a + t b of two vectors."""
    return s * a[0] + t * b[0], s * a[1] + t * b[1], s * a[2] + t * b[2]


@compiled(inline="always")
def _hooke(strain: Vector, lame: float, G: float) -> Vector:
    """Return D times three normal strains. `lame` is Lame's first constant, K - 2 G / 3."""
    volumetric = lame * (strain[0] + strain[1] + strain[2])
    return volumetric + 2 * G * strain[0], volumetric + 2 * G * strain[1], volumetric + 2 * G * strain[2]


@compiled(inline="always")
def _hooke_entry(i: int, j: int, lame: float, G: float) -> float:
    """Return the entry of D that links the normal stress i to the normal strain j."""
    return lame + 2 * G if i == j else lame


@compiled(nogil=True)
def _gradient(face: int, N: float) -> Vector:
    """Return the gradient of a face's yield function if `N` is N_phi, or of its plastic potential if `N` is N_psi."""
    if face == _SHEAR_13:
        return N, 0.0, -1.0
    if face == _SHEAR_23:
        return 0.0, N, -1.0
    if face == _SHEAR_12:
        return N, -1.0, 0.0
    if face == _TENSION_1:
        return 1.0, 0.0, 0.0
    return 0.0, 1.0, 0.0


@compiled(inline="always")
def _face_terms(
    face: int, trial: Vector, lame: float, G: float, surface: MohrCoulombSurface
) -> tuple[float, Vector, Vector]:
    """Return a face's yield function f at the trial stress, the gradient a of f, and its direction of return D b."""
    a = _gradient(face, surface.N_phi)
    Db = _hooke(_gradient(face, surface.N_psi), lame, G)
    strength = surface.sigma_c if face < _TENSION_1 else surface.sigma_t
    return _dot(a, trial) - strength, a, Db


@compiled(error_model="numpy", inline="always")
def _vertex(trial: Vector, lame: float, G: float, surface: MohrCoulombSurface) -> Vector:
    """Return the vertex of the tension cut-off to which a trial stress returns.

    The three vertices coincide at the apex of the pyramid if sigma_t = c cot(phi). The signs of the plastic strain that
    would lead to each vertex tell which one is right.
    """
    sigma_t = surface.sigma_t
    corner = surface.N_phi * sigma_t - surface.sigma_c  # s3 where the shear face meets the cut-off
    # 2 G times a plastic strain is the fall of its own stress, less this share of the fall of all three.
    poisson_share = lame / (3 * lame + 2 * G)
    trace = trial[0] + trial[1] + trial[2]
    if trial[2] - sigma_t - poisson_share * (trace - 3 * sigma_t) >= 0:
        return sigma_t, sigma_t, sigma_t
    if trial[1] - corner - poisson_share * (trace - sigma_t - 2 * corner) <= 0:
        return sigma_t, corner, corner
    return sigma_t, sigma_t, corner


@compiled(error_model="numpy", nogil=True)
def return_to_surface(trial: Vector, lame: float, G: float, surface: MohrCoulombSurface, tangent: Floats) -> Vector:
    """Return the principal stresses on the yield surface, for sorted trial stresses that lie outside it.

    The 3 x 3 consistent tangent in the principal axes is written into `tangent`.
    """
    N_phi, _, sigma_c, sigma_t = surface
    tolerance = _ROUNDING * (abs(trial[0]) + abs(trial[2]) + sigma_c)
    for first, second in _ACTIVE_SETS:
        # The multipliers solve k lambda = f, with k_ij = a_i . D b_j. A lone face gets lambda2 = 0.
        f1, a1, Db1 = _face_terms(first, trial, lame, G, surface)
        f2, a2, Db2 = 0.0, _ZERO, _ZERO
        k22 = 1.0
        if second != _NO_FACE:
            f2, a2, Db2 = _face_terms(second, trial, lame, G, surface)
            k22 = _dot(a2, Db2)
        k11, k12, k21 = _dot(a1, Db1), _dot(a1, Db2), _dot(a2, Db1)
        det = k11 * k22 - k12 * k21
        lambda1 = (k22 * f1 - k12 * f2) / det
        lambda2 = (k11 * f2 - k21 * f1) / det
        correction = _combine(lambda1, Db1, lambda2, Db2)
        s = _combine(1.0, trial, -1.0, correction)

        is_loading = min(lambda1, lambda2) * G >= -tolerance
        is_sorted = s[0] >= s[1] - tolerance and s[1] >= s[2] - tolerance
        is_inside = N_phi * s[0] - s[2] <= sigma_c + N_phi * tolerance and s[0] <= sigma_t + tolerance
        if is_loading and is_sorted and is_inside:
            # The derivatives of the two multipliers by the principal strains.
            d_lambda1 = _hooke(_combine(k22 / det, a1, -k12 / det, a2), lame, G)
            d_lambda2 = _hooke(_combine(-k21 / det, a1, k11 / det, a2), lame, G)
            for i in range(3):
                for j in range(3):
                    tangent[i, j] = _hooke_entry(i, j, lame, G) - Db1[i] * d_lambda1[j] - Db2[i] * d_lambda2[j]
            return s
    tangent[:] = 0.0
    return _vertex(trial, lame, G, surface)


@compiled(error_model="numpy", inline="always")
def _root_of_N(tan_angle: float) -> float:
    """Return sqrt(N) = tan(45 degrees + angle / 2), from the tangent of a friction or dilation angle."""
    return tan_angle + math.sqrt(1 + tan_angle**2)


@compiled(inline="always")
def _sort(a: float, b: float, zz: float) -> tuple[Vector, int, int, int]:
    """Sort the in-plane principal stresses a >= b and the stress zz. Return them, and the places of a, b and zz."""
    if zz > a:
        return (zz, a, b), 1, 2, 0
    if zz > b:
        return (a, zz, b), 0, 2, 1
    return (a, b, zz), 0, 1, 2


@compiled(error_model="numpy", nogil=True)
def mohr_coulomb_update(
    old_stress: Floats,
    strain: Floats,
    bulk: Floats,
    shear: Floats,
    cohesion: Floats,
    tan_friction: Floats,
    tan_dilation: Floats,
    tension: Floats,
    with_tangent: bool,
) -> tuple[Floats, Floats, Floats]:
    """Return each point's new stress, the increment of its plastic shear strain, and its consistent tangent.

    The stresses and the strain increments have the shape (points, [xx, yy, zz, xy]), and each parameter has one value
    for each point. The plastic shear strain is the major minus the minor principal plastic strain. The tangent has the
    shape (points, 4, 4), or no rows unless `with_tangent`.
    """
    count = len(old_stress)
    stress = np.empty((count, 4))
    plastic_shear = np.zeros(count)
    tangent = np.zeros((count if with_tangent else 0, 4, 4))
    principal_tangent = np.empty((3, 3))
    projections = np.zeros((3, 4))  # row i holds the Cartesian components of a unit principal stress i
    for k in range(count):
        # The elastic trial stress, and its principal values.
        G = shear[k]
        lame = bulk[k] - 2 * G / 3
        increment = _hooke((strain[k, 0], strain[k, 1], strain[k, 2]), lame, G)
        xx = old_stress[k, 0] + increment[0]
        yy = old_stress[k, 1] + increment[1]
        zz = old_stress[k, 2] + increment[2]
        xy = old_stress[k, 3] + G * strain[k, 3]
        radius = math.sqrt(((xx - yy) / 2) ** 2 + xy**2)
        a = (xx + yy) / 2 + radius
        b = (xx + yy) / 2 - radius
        trial, rank_a, rank_b, rank_zz = _sort(a, b, zz)

        root_N_phi = _root_of_N(tan_friction[k])
        N_phi = root_N_phi**2
        sigma_c = 2 * cohesion[k] * root_N_phi
        sigma_t = tension[k]
        if tan_friction[k] > 0:
            sigma_t = min(sigma_t, cohesion[k] / tan_friction[k])
        if N_phi * trial[0] - trial[2] <= sigma_c and trial[0] <= sigma_t:  # the step is elastic
            stress[k, 0], stress[k, 1], stress[k, 2], stress[k, 3] = xx, yy, zz, xy
            if with_tangent:
                for i in range(3):
                    for j in range(3):
                        tangent[k, i, j] = _hooke_entry(i, j, lame, G)
                tangent[k, 3, 3] = G
            continue

        surface = MohrCoulombSurface(N_phi, _root_of_N(tan_dilation[k]) ** 2, sigma_c, sigma_t)
        s = return_to_surface(trial, lame, G, surface, principal_tangent)
        plastic_shear[k] = max(trial[0] - trial[2] - s[0] + s[2], 0.0) / (2 * G)

        # The stress keeps the trial's axes; cos and sin are those of twice their angle. The axes turn when the trial
        # stress does, which gives a stiffness in shear between them.
        if radius > _EQUAL_STRESSES * (abs(a) + abs(b) + sigma_c):
            cos = (xx - yy) / (2 * radius)
            sin = xy / radius
            rotation_stiffness = G * (s[rank_a] - s[rank_b]) / (2 * radius)
        else:
            cos, sin = 1.0, 0.0
            rotation_stiffness = (principal_tangent[rank_a, rank_a] - principal_tangent[rank_a, rank_b]) / 2
        projections[:] = 0.0
        projections[rank_a, 0] = projections[rank_b, 1] = (1 + cos) / 2
        projections[rank_a, 1] = projections[rank_b, 0] = (1 - cos) / 2
        projections[rank_a, 3] = sin / 2
        projections[rank_b, 3] = -sin / 2
        projections[rank_zz, 2] = 1.0
        unit_shear = (-sin, sin, 0.0, cos)  # the Cartesian components of a unit shear stress in the principal axes

        # Turn the stress and the tangent back to x and y.
        for i in range(4):
            shares = (projections[0, i], projections[1, i], projections[2, i])
            stress[k, i] = _dot(s, shares)
            if not with_tangent:
                continue
            for j in range(4):
                tangent[k, i, j] = rotation_stiffness * unit_shear[i] * unit_shear[j]
            for axis in range(3):
                column = (principal_tangent[0, axis], principal_tangent[1, axis], principal_tangent[2, axis])
                stiffness = _dot(shares, column)
                for j in range(4):
                    tangent[k, i, j] += stiffness * projections[axis, j]
    return stress, plastic_shear, tangent
