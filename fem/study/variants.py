"""A case with a finer mesh, shorter steps or a wider domain, as changes to its keys."""

from fem.arrays import Json
from fem.case import Case
from fem.case.features import Features
from fem.case.section import Section
from fem.case.symmetry import axes_of_symmetry, doubtful_axis
from fem.meshing.sizing import sizing

# A case on a mesh this large is compared with one coarser and one finer, rather than with two finer.
_LARGE = 2500


def mesh_levels(case: Case) -> tuple[list[dict[str, Json]], int]:
    """Three variants from coarse to fine, and which of them is the case itself."""
    own = 0
    if case.mesh.file:
        own = int(case.mesh.file.lower().endswith(".geo"))
    elif case.has_ground:
        section = Section(case)
        own = int(sizing(section).estimate(section.whole.area) > _LARGE)
    levels: list[dict[str, Json]] = []
    for factor in (2.0 ** (level - own) for level in range(3)):
        changes: dict[str, Json] = {"mesh.refinement": case.mesh.refinement * factor} if case.has_ground else {}
        changes |= {
            f"stages.{i}.size": s.element_size / factor for i, s in enumerate(case.stages, 1) if s.type == "lengthwise"
        }
        levels.append(changes if factor != 1 else {})
    return (levels if any(levels) else []), own


def step_levels(case: Case) -> list[dict[str, Json]]:
    yielding = Features(case).may_yield
    counts = {
        f"stages.{i}.{key}": getattr(stage, key)
        for i, stage in enumerate(case.stages, 1)
        for key in ("steps", "substeps")
        if hasattr(stage, key) and (yielding or stage.type in ("consolidation", "history", "dynamic"))
    }
    return [{}, *({key: factor * count for key, count in counts.items()} for factor in (2, 4))] if counts else []


def _far_sides(case: Case, section: Section) -> list[bool]:
    """Whether the left and right sides only stand for distant ground, and are no axis, wall or water level."""
    places: list[Json] = [
        *case.loads,
        *case.displacements,
        *case.platens,
        *(p for s in case.stages for key in ("heads", "fluxes") for p in getattr(s, key, ())),
    ]
    named = (
        {str(place.boundary) for place in places}
        | {name for name, kind in case.supports.items() if kind == "free"}
        | set(case.ground.drained)
    )
    # A load that ends on a side is either half of a footing, or goes on for ever. Neither can be told from the other.
    edges = [load.profile[0] for load in case.loads] + [place.x for place in (*case.displacements, *case.platens)]
    on_left, on_right = axes_of_symmetry(case, section)
    touched = [
        on_left or any(xs[0] <= section.left + 1e-6 for xs in edges if xs),
        on_right or any(xs[-1] >= section.right - 1e-6 for xs in edges if xs),
    ]
    touched = [touch or side == doubtful_axis(case) for touch, side in zip(touched, ("left", "right"), strict=True)]
    buried = section.surface[[0, -1], 1] > section.whole.bounds[1] + 1e-6
    return [
        side not in named and not touch and bool(thick)
        for side, touch, thick in zip(("left", "right"), touched, buried, strict=True)
    ]


def moved_sides(case: Case) -> list[str]:
    """Return the names of the sides that the study of the domain moves outward."""
    if not case.has_ground or case.mesh.file:
        return []
    return [side for side, far in zip(("left", "right"), _far_sides(case, Section(case)), strict=True) if far]


def domain_levels(case: Case, deepen: bool) -> list[dict[str, Json]]:
    """The ground carried on level to twice and four times its width. Its base is rock, unless told to `deepen`."""
    if not case.has_ground or case.mesh.file:
        return []
    section = Section(case)
    sides = _far_sides(case, section)
    if not (any(sides) or deepen):
        return []
    left, bottom, right, top = section.whole.bounds
    far = sizing(section).far * case.mesh.refinement
    levels: list[dict[str, Json]] = [{}]
    for factor in (2, 4):
        gain = (factor - 1) * (right - left) / max(sum(sides), 1)

        def carried(line: Json, drop: float = 0.0, gain: float = gain) -> Json:
            if not isinstance(line, tuple):
                return line - drop
            before = [(min(left - gain, line[0][0] - 1), line[0][1])] if sides[0] and line[0][0] <= left + 1e-6 else []
            after = (
                [(max(right + gain, line[-1][0] + 1), line[-1][1])] if sides[1] and line[-1][0] >= right - 1e-6 else []
            )
            return [[x, y - drop] for x, y in (*before, *line, *after)]

        drop = (factor - 1) * (top - bottom) * deepen
        layers = [
            {"material": layer.material, "bottom": carried(layer.bottom, drop * (layer is section.layers[-1]))}
            for layer in section.layers
        ]
        # The first domain keeps its element size, so that only the boundary moves.
        zones = [
            *case.to_dict().get("mesh", {}).get("zones", []),
            {"x": [left, right], "y": [bottom, top], "size": far},
        ]
        levels.append(
            {
                "ground.surface": carried(tuple(map(tuple, section.surface.tolist()))),
                **{f"ground.{name}": None for name in ("boreholes", "holes", "soils", "soil_column", "line")},
                "ground.layers": layers,
                "mesh.size": far * (factor if deepen else 1),
                "mesh.zones": zones,
            }
        )
    return levels
