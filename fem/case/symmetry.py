"""Which sides of a model are axes of symmetry."""

from fem.case.case import Case
from fem.case.section import Section

_ON_SIDE = 1e-6  # m
_NEAR_AXIS = 3.0  # a side may be an axis if the works lie this many times nearer to it than to the other side


def axes_of_symmetry(case: Case, section: Section) -> tuple[bool, bool]:
    """Return whether the left and the right side cut through the works: a pit, fill, a tunnel, a plate or a line load.

    Such a side stands for the mirror image of the model, and not for distant ground.
    """
    works = [name for name, part in case.parts.items() if (part.opens or part.fills) and name in section.shapes]
    spans = [section.shapes[name].bounds[::2] for name in works]
    lines = [*(plate.points for plate in case.plates), *(wall.points for wall in case.walls if wall.points)]
    lines += [(prop.at, prop.to) for prop in case.props if prop.to]
    lines += [(load.at,) for load in case.line_loads]
    spans += [(min(x for x, _ in line), max(x for x, _ in line)) for line in lines]
    left = case.geometry == "axisymmetric" or any(start <= section.left + _ON_SIDE for start, _ in spans)
    return left, any(end >= section.right - _ON_SIDE for _, end in spans)


def doubtful_axis(case: Case) -> str:
    """Return "left" or "right" if that side cuts nothing, but lies so near to the works that it may be an axis.

    That is so in a model of one of twin tunnels. It may also be a side that was simply drawn too near.
    """
    if not case.has_ground or case.mesh.file:
        return ""
    section = Section(case)
    works = [name for name, part in case.parts.items() if (part.opens or part.fills) and name in section.shapes]
    xs = [x for name in works for x in section.shapes[name].bounds[::2]] + [load.at[0] for load in case.line_loads]
    xs += [x for load in case.loads for x in load.profile[0]]
    xs += [x for place in (*case.displacements, *case.platens) for x in place.x or ()]
    gaps = {"left": min(xs) - section.left, "right": section.right - max(xs)} if xs else {}
    for (side, gap), is_axis in zip(gaps.items(), axes_of_symmetry(case, section), strict=False):
        if not is_axis and _ON_SIDE < gap < max(gaps.values()) / _NEAR_AXIS:
            return side
    return ""


def axis_caveat(case: Case) -> list[str]:
    """Return the warning that goes with error bars, if a side was left in place because it may be an axis."""
    side = doubtful_axis(case)
    caveat = (
        f"The {side} side lies near the works, so the error bars take it for an axis of symmetry. If it stands for "
        "distant ground, it is too near, and the bars leave that error out. Widen the model there."
    )
    return [caveat] if side else []
