"""Joins the plates that continue one another, so that a wall has the same mesh in one piece as in several."""

from itertools import permutations, product

import numpy as np

from fem.case import Case, Plate

_SAME_POINT = 1e-3  # m
_STRAIGHT = 0.1  # radians: two plates that turn by less where they meet are one wall


def _joined(first: Plate, second: Plate) -> Plate | None:
    """Return the two plates as one, if the second goes straight on from an end of the first."""
    for before, after in product((first.points, first.points[::-1]), (second.points, second.points[::-1])):
        start, joint, other_joint, end = np.array([*before[-2:], *after[:2]]) @ [1, 1j]
        if abs(joint - other_joint) < _SAME_POINT and abs(np.angle((end - joint) / (joint - start))) < _STRAIGHT:
            return first.model_copy(update={"points": (*before[:-1], *after[1:])})
    return None


def with_whole_plates(case: Case) -> Case:
    """Return a copy of the case in which each run of plates is one plate. It serves only to size the mesh."""
    plates = list(case.plates)
    for first, second in permutations(plates, 2):
        if whole := _joined(first, second):
            others = [plate for plate in plates if plate is not first and plate is not second]
            return with_whole_plates(case.model_copy(update={"plates": (*others, whole)}))
    return case
