"""Changes to how a site is described or run, which must leave its results as they are.

Each function returns the pair of runs, or None if it does not apply to the site.
"""

from collections.abc import Callable
from copy import deepcopy

from fem.arrays import Json
from fem.results.gather import ResultValue
from validation.relations import geometry
from validation.relations.comparing import NEW_MESH, SAME_MESH
from validation.relations.geometry import TWIN
from validation.relations.relation import Pair
from validation.relations.running import Job
from validation.relations.sites import DEPTH, WIDTH, YIELDING, Site

_PIECE = " piece"  # ends the name of the second piece of a part
_ODD = ("ux", "sxy", "fx", "strain")  # results that change their sign in a mirror
_EAST, _UP = 512_345.0, 87.0


def _changed(site: Site) -> dict[str, Json]:
    return deepcopy(site.keys)


def _stage_of(keys: Json, name: str) -> Json:
    return next(stage for stage in keys["stages"] if name in stage.get("activate", ()))


def _builds(stage: Json) -> bool:
    return "type" not in stage


def _without(ending: str) -> Callable[[ResultValue], ResultValue]:
    return lambda value: value._replace(name=value.name.removesuffix(ending))


def mirrored(site: Site) -> Pair | None:
    """The site is mirrored."""
    if site.has("axisymmetry", "time history"):  # a motion cannot be reversed
        return None

    def in_the_mirror(value: ResultValue) -> ResultValue:
        name = {"left": "right", "right": "left"}.get(value.name, value.name)
        return value._replace(name=name, value=-value.value if value.result.key in _ODD else value.value)

    return Pair(Job(site.keys), Job(geometry.mirrored(site.keys)), forward=in_the_mirror)


def moved(site: Site) -> Pair | None:
    """The site is moved to the coordinates of a national grid."""

    def lifted(value: ResultValue) -> ResultValue:
        return value._replace(value=value.value - _UP) if value.result.key == "crest_level" else value

    keys = geometry.moved(site.keys, 0.0 if site.has("axisymmetry") else _EAST, _UP)
    return Pair(Job(site.keys), Job(keys), backward=lifted)


def _has_twins(site: Site) -> bool:
    """Return whether the whole model has two tunnels or banks, which some stages build one after the other."""
    return "tunnels" in site.keys or "plates" in site.keys


def half_and_whole(site: Site) -> Pair | None:
    """A half model is set against the whole."""
    if (
        not site.is_half
        or site.has("axisymmetry", "Newmark")
        or site.has("fill history", "volume loss")
        and _has_twins(site)
    ):
        return None

    def shared(value: ResultValue) -> ResultValue | None:
        # Twin tunnels have one trough, and the sides' reactions are not the same forces.
        of_trough = value.result.key in ("volume_loss", "trough_width", "max_surface_settlement")
        is_sideways = value.result.group == "reactions" and (value.name != "base" or value.result.key == "fx")
        return None if of_trough or is_sideways or value.name.endswith(TWIN) else value

    def twice(value: ResultValue) -> ResultValue | None:
        is_total = value.result.key in ("fy", "discharge", "trough_area")
        return shared(value._replace(value=value.value * (2 if is_total else 1)))

    return Pair(Job(site.keys), Job(geometry.doubled(site.keys)), forward=twice, backward=shared)


def split_layer(site: Site) -> Pair:
    """The clay is given as two layers."""
    keys = _changed(site)
    sand, clay, _ = layers = keys["ground"]["layers"]
    layers.insert(1, clay | {"bottom": round(0.3 * sand["bottom"] + 0.7 * clay["bottom"], 2)})
    return Pair(Job(site.keys), Job(keys))


def split_plate(site: Site) -> Pair | None:
    """Each wall is given as two plates."""
    if "plates" not in site.keys:
        return None
    keys = _changed(site)
    for wall in [plate for plate in keys["plates"] if plate["name"].startswith("wall")]:
        (x, top), (_, bottom) = wall["points"]
        joint = [x, round(0.35 * top + 0.65 * bottom, 2)]
        keys["plates"].append(wall | {"name": wall["name"] + _PIECE, "points": [joint, [x, bottom]]})
        wall["points"][1] = joint
        _stage_of(keys, wall["name"])["activate"].append(wall["name"] + _PIECE)
    return Pair(Job(site.keys), Job(keys), backward=_without(_PIECE))


def split_region(site: Site) -> Pair | None:
    """The pit's last level is given as two regions, side by side."""
    if "regions" not in site.keys:
        return None
    keys = _changed(site)
    pit = keys["regions"][-1]
    (left, top), (right, _), (_, bottom), _ = pit["polygon"]
    x = round(0.4 * left + 0.6 * right, 2)
    keys["regions"].append(
        pit | {"name": pit["name"] + _PIECE, "polygon": [[x, top], [right, top], [right, bottom], [x, bottom]]}
    )
    pit["polygon"] = [[left, top], [x, top], [x, bottom], [left, bottom]]
    _stage_of(keys, pit["name"])["activate"].append(pit["name"] + _PIECE)
    return Pair(Job(site.keys), Job(keys), backward=_without(_PIECE))


def split_stage(site: Site) -> Pair | None:
    """The lifts of the fill, or the supports and the digging, get a stage each."""
    keys = _changed(site)
    stages = keys["stages"]
    if site.has("fill") and not site.has("fill history"):
        stage = _stage_of(keys, "bank")
        first = ["bank.1"]
    elif site.has("props", "anchors", "bolts"):
        stage = _stage_of(keys, "dig 2")
        first, stage["activate"] = [name for name in stage["activate"] if name != "dig 2"], ["dig 2"]
    else:
        return None
    stages.insert(stages.index(stage), stage | {"name": "first half", "activate": first})
    return Pair(Job(site.keys), Job(keys), NEW_MESH if site.has(*YIELDING, "undrained") else SAME_MESH)


def reordered(site: Site) -> Pair:
    """Every list whose order has no meaning is reversed."""
    keys = _changed(site)
    keys["materials"] = dict(reversed(keys["materials"].items()))
    for kind in (kind for kind in (*geometry.PARTS, "probes") if kind in keys):
        keys[kind].reverse()
    for plate in keys.get("plates", ()):
        plate["points"].reverse()
    for stage in (stage for stage in keys["stages"] if "activate" in stage):
        stage["activate"].reverse()
    return Pair(Job(site.keys), Job(keys))


def empty_stage(site: Site) -> Pair:
    """A stage that changes nothing follows each that builds."""
    keys = _changed(site)
    stages, keys["stages"] = keys["stages"], []
    for stage in stages:
        keys["stages"] += [stage, stage | {"name": stage["name"] + " again", "activate": []}][: 1 + _builds(stage)]
    return Pair(Job(site.keys), Job(keys), SAME_MESH)


def far_part(site: Site) -> Pair:
    """A block of the same gravel is buried far away."""
    keys = _changed(site)
    corners = [[WIDTH - 8, 6 - DEPTH], [WIDTH - 4, 6 - DEPTH], [WIDTH - 4, 2 - DEPTH], [WIDTH - 8, 2 - DEPTH]]
    keys["materials"]["block"] = keys["materials"]["gravel"]
    keys.setdefault("regions", []).append({"name": "block", "material": "block", "polygon": corners})
    return Pair(Job(site.keys), Job(keys))


def resumed(site: Site) -> Pair:
    """The run is stopped before its last stage, and resumed."""
    return Pair(Job(site.keys), Job(site.keys, stopped_in=site.keys["stages"][-1]["name"]), SAME_MESH)


def other_solver(site: Site) -> Pair:
    """SuperLU solves the equations, in place of PARDISO where that is installed."""
    return Pair(Job(site.keys), Job(site.keys, solver="superlu"), SAME_MESH)


RELATIONS = (
    mirrored,
    moved,
    half_and_whole,
    split_layer,
    split_plate,
    split_region,
    split_stage,
    reordered,
    empty_stage,
    far_part,
    resumed,
    other_solver,
)
