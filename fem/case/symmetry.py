"""Decides which sides of a model are axes of symmetry, rather than boundaries that stand for distant ground.

A convergence study moves the sides outward to measure their effect, and must leave an axis of symmetry where it is.
"The works" are what the case builds or applies: openings, fill, structures and loads.
"""

from fem.case.case import Case
from fem.case.section import Section

_ON_SIDE = 1e-6  # m: works this near to a side of the model touch it
_NEAR_AXIS = 3.0  # a side may be an axis if the works lie this many times nearer to it than to the other side


def _earthwork_limits(case: Case, section: Section) -> list[float]:
    """Return the least and the greatest x, in m, of every opening and every body of fill, in one list."""
    xs = []
    for name, part in case.parts.items():
        if (part.opens or part.fills) and name in section.shapes:
            left, _, right, _ = section.shapes[name].bounds
            xs += [left, right]
    return xs


def axes_of_symmetry(case: Case, section: Section) -> tuple[bool, bool]:
    """Return whether the left side, and whether the right side, is an axis of symmetry.

    A side is an axis if it touches an opening, fill, a plate, a cut-off wall, a prop or a line load. The left side of
    an axisymmetric model is always an axis.
    """
    lines = [*(plate.points for plate in case.plates), *(wall.points for wall in case.walls if wall.points)]
    lines += [(prop.at, prop.to) for prop in case.props if prop.to]
    lines += [(load.at,) for load in case.line_loads]
    xs = _earthwork_limits(case, section) + [x for line in lines for x, _ in line]
    touches_left = any(x <= section.left + _ON_SIDE for x in xs)
    touches_right = any(x >= section.right - _ON_SIDE for x in xs)
    return touches_left or case.geometry == "axisymmetric", touches_right


def possible_symmetry_side(case: Case) -> str:
    """Return "left" or "right" if that side touches nothing, but is so near to the works that it may be an axis.

    Return "" if neither side is in doubt. Such a side is an axis in a model of one of two twin tunnels, but it may also
    have been drawn too near by mistake.
    """
    if not case.has_ground or case.mesh.file:
        return ""
    section = Section(case)
    xs = _earthwork_limits(case, section)
    xs += [load.at[0] for load in case.line_loads]
    xs += [x for load in case.loads for x in load.profile[0]]
    xs += [x for place in (*case.displacements, *case.platens) for x in place.x or ()]
    if not xs:
        return ""
    gaps = {"left": min(xs) - section.left, "right": section.right - max(xs)}
    for (side, gap), is_axis in zip(gaps.items(), axes_of_symmetry(case, section), strict=True):
        if not is_axis and _ON_SIDE < gap < max(gaps.values()) / _NEAR_AXIS:
            return side
    return ""


def symmetry_warnings(case: Case) -> list[str]:
    """Return the warning that goes with error bars if a side was left in place because it may be an axis."""
    side = possible_symmetry_side(case)
    if not side:
        return []
    return [
        f"The {side} side lies near the works, so the error bars take it for an axis of symmetry. If it stands for "
        "distant ground, it is too near, and the bars leave that error out. Widen the model there."
    ]
