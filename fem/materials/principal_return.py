"""The exact return to the Mohr-Coulomb pyramid and its tension cut-off, in principal stresses s1 >= s2 >= s3.

Every face is a plane there, so the return to one face or to an edge of two is a linear solve. The first of them
with positive plastic multipliers that ends inside all the others is the answer; failing that, it is a vertex.
"""

import math

import numpy as np

from fem.arrays import Floats
from fem.compilation import compiled

Vector = tuple[float, float, float]
_ZERO = (0.0, 0.0, 0.0)


@compiled(inline="always")
def _dot(a: Vector, b: Vector) -> float:
    return a[0] * b[0] + a[1] * b[1] + a[2] * b[2]


@compiled(inline="always")
def _mix(s: float, a: Vector, t: float, b: Vector) -> Vector:
    return s * a[0] + t * b[0], s * a[1] + t * b[1], s * a[2] + t * b[2]


@compiled(inline="always")
def _stiffen(a: Vector, lame: float, shear: float) -> Vector:
    mean = lame * (a[0] + a[1] + a[2])
    return mean + 2 * shear * a[0], mean + 2 * shear * a[1], mean + 2 * shear * a[2]


@compiled(nogil=True)
def _face(which: int, ratio: float) -> Vector:
    """0: s1-s3. 1: s2-s3. 2: s1-s2. 3 and 4: tension in s1 and in s2."""
    if which == 0:
        return ratio, 0.0, -1.0
    if which == 1:
        return 0.0, ratio, -1.0
    if which == 2:
        return ratio, -1.0, 0.0
    return (1.0, 0.0, 0.0) if which == 3 else (0.0, 1.0, 0.0)


@compiled(error_model="numpy", nogil=True)
def face_return(
    trial: Vector, lame: float, shear: float, n: float, m: float, crush: float, cut: float, out: Floats
) -> Vector:
    """The returned stress, with its 3 x 3 tangent in `out`. The main face is n s1 - s3 = crush; m is n for flow."""
    slack = 1e-11 * (abs(trial[0]) + abs(trial[2]) + crush)
    for first, second in ((0, -1), (0, 1), (0, 2), (3, -1), (0, 3), (3, 4)):
        a1, flow1 = _face(first, n), _stiffen(_face(first, m), lame, shear)
        f1 = _dot(a1, trial) - (crush if first < 3 else cut)
        a2, flow2, f2, k22 = _ZERO, _ZERO, 0.0, 1.0
        if second >= 0:
            a2, flow2 = _face(second, n), _stiffen(_face(second, m), lame, shear)
            f2, k22 = _dot(a2, trial) - (crush if second < 3 else cut), _dot(a2, flow2)
        k11, k12, k21 = _dot(a1, flow1), _dot(a1, flow2), _dot(a2, flow1)
        det = k11 * k22 - k12 * k21
        l1, l2 = (k22 * f1 - k12 * f2) / det, (k11 * f2 - k21 * f1) / det
        s = _mix(1.0, trial, -1.0, _mix(l1, flow1, l2, flow2))
        ordered = s[0] >= s[1] - slack and s[1] >= s[2] - slack
        inside = n * s[0] - s[2] <= crush + n * slack and s[0] <= cut + slack
        if min(l1, l2) * shear >= -slack and ordered and inside:
            row1 = _stiffen(_mix(k22 / det, a1, -k12 / det, a2), lame, shear)
            row2 = _stiffen(_mix(-k21 / det, a1, k11 / det, a2), lame, shear)
            for i in range(3):
                for j in range(3):
                    out[i, j] = lame + 2 * shear * (i == j) - flow1[i] * row1[j] - flow2[i] * row2[j]
            return s
    out[:] = 0.0
    low = n * cut - crush
    # Plastic strain, times 2G, that would lead to a vertex tells which vertex it is.
    share = lame / (3 * lame + 2 * shear)
    total = trial[0] + trial[1] + trial[2]
    if trial[2] - cut - share * (total - 3 * cut) >= 0:
        return cut, cut, cut
    if trial[1] - low - share * (total - cut - 2 * low) <= 0:
        return cut, low, low
    return cut, cut, low


@compiled(error_model="numpy", nogil=True)
def mohr_coulomb_update(
    old: Floats,
    strain: Floats,
    bulk: Floats,
    shear: Floats,
    cohesion: Floats,
    tan_friction: Floats,
    tan_dilation: Floats,
    tension: Floats,
    with_tangent: bool,
) -> tuple[Floats, Floats, Floats]:
    """Stress, plastic shear strain of this increment, and tangent."""
    count = len(old)
    stress, slip, tangent = np.empty((count, 4)), np.zeros(count), np.zeros((count * with_tangent, 4, 4))
    sorted_tangent, axes = np.empty((3, 3)), np.zeros((3, 4))
    for k in range(count):
        g = shear[k]
        lame = bulk[k] - 2 * g / 3
        normal = _stiffen((strain[k, 0], strain[k, 1], strain[k, 2]), lame, g)
        xx, yy, zz = old[k, 0] + normal[0], old[k, 1] + normal[1], old[k, 2] + normal[2]
        xy = old[k, 3] + g * strain[k, 3]
        radius = math.sqrt(((xx - yy) / 2) ** 2 + xy**2)
        a, b = (xx + yy) / 2 + radius, (xx + yy) / 2 - radius
        # Ranks of the two principal stresses in the plane and of the one across it.
        if zz > a:
            trial, ia, ib, iz = (zz, a, b), 1, 2, 0
        elif zz > b:
            trial, ia, ib, iz = (a, zz, b), 0, 2, 1
        else:
            trial, ia, ib, iz = (a, b, zz), 0, 1, 2
        root = tan_friction[k] + math.sqrt(1 + tan_friction[k] ** 2)
        n, crush = root**2, 2 * cohesion[k] * root
        cut = min(tension[k], cohesion[k] / tan_friction[k]) if tan_friction[k] > 0 else tension[k]
        if n * trial[0] - trial[2] <= crush and trial[0] <= cut:
            stress[k, 0], stress[k, 1], stress[k, 2], stress[k, 3] = xx, yy, zz, xy
            if with_tangent:
                for i in range(3):
                    for j in range(3):
                        tangent[k, i, j] = lame + 2 * g * (i == j)
                tangent[k, 3, 3] = g
            continue
        m = (tan_dilation[k] + math.sqrt(1 + tan_dilation[k] ** 2)) ** 2
        s = face_return(trial, lame, g, n, m, crush, cut, sorted_tangent)
        slip[k] = max(trial[0] - trial[2] - s[0] + s[2], 0.0) / (2 * g)

        distinct = radius > 1e-10 * (abs(a) + abs(b) + crush)
        cos, sin = ((xx - yy) / (2 * radius), xy / radius) if distinct else (1.0, 0.0)
        axes[:] = 0.0
        axes[ia, 0], axes[ia, 1], axes[ia, 3] = (1 + cos) / 2, (1 - cos) / 2, sin / 2
        axes[ib, 0], axes[ib, 1], axes[ib, 3] = (1 - cos) / 2, (1 + cos) / 2, -sin / 2
        axes[iz, 2] = 1.0
        # The axes turn with the trial stress, which gives the stiffness in shear between them.
        spin = g * (s[ia] - s[ib]) / (2 * radius) if distinct else (sorted_tangent[ia, ia] - sorted_tangent[ia, ib]) / 2
        turn = (-sin, sin, 0.0, cos)
        for i in range(4):
            column = (axes[0, i], axes[1, i], axes[2, i])
            stress[k, i] = _dot(s, column)
            if not with_tangent:
                continue
            for j in range(4):
                tangent[k, i, j] = spin * turn[i] * turn[j]
            for q in range(3):
                weight = _dot(column, (sorted_tangent[0, q], sorted_tangent[1, q], sorted_tangent[2, q]))
                for j in range(4):
                    tangent[k, i, j] += weight * axes[q, j]
    return stress, slip, tangent
