"""Which sides of a model are axes of symmetry."""

from fem.case.case import Case
from fem.case.section import Section

_ON_SIDE = 1e-6  # m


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
