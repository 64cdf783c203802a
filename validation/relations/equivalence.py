"""Different descriptions of one physical problem, which must give the same results.

Each function returns the pair of runs, or None if it does not apply to the site.
"""

import tempfile
from copy import deepcopy
from dataclasses import replace
from pathlib import Path

import meshio
import numpy as np

import fem
from fem.arrays import Json
from fem.meshing import mesh_case
from fem.results.gather import ResultValue
from validation.relations.comparing import SAME_MESH
from validation.relations.relation import Pair
from validation.relations.running import Job
from validation.relations.sites import EARTHQUAKES, LIMITS, OF_A_PIT, WIDTH, YIELDING, Site, between

_WATER = 9.81  # kN/m3
_OF_TIME = ("degree", "duration_days")


def _level_ground(site: Site, wet: bool) -> dict[str, Json]:
    """Return the site's soils and layers at its full width, with no works and no water of their own."""
    keys = deepcopy({name: site.keys[name] for name in ("materials", "ground", "mesh", "probes")})
    keys["ground"]["surface"] = [[-WIDTH, 0], [WIDTH, 0]]
    for soil in keys["materials"].values():
        soil.pop("water", None)
    if not wet or keys["ground"].get("water_table", 0) > 0:
        keys["ground"].pop("water_table", None)
    return keys


def slow_and_drained(site: Site) -> Pair | None:
    """Each drained stage is set against a consolidation so slow that no excess pressure arises."""
    if "water_table" not in site.keys["ground"] or site.has("undrained", "creep", "fill history", "volume loss"):
        return None
    keys = deepcopy(site.keys)
    for stage in (stage for stage in keys["stages"] if "type" not in stage):
        stage |= {"type": "consolidation", "duration": "3000 years"}

    def timeless(value: ResultValue) -> ResultValue | None:
        return None if value.result.key in (*_OF_TIME, "long_term_safety") else value

    return Pair(Job(site.keys), Job(keys), forward=timeless, backward=timeless)


def submerged_and_buoyant(site: Site) -> Pair | None:
    """Drained ground under still water is set against dry ground with its buoyant weight."""
    if site.has("pumping", "seepage", "tunnel", "layered water", "undrained", "consolidation", "creep", "time history"):
        return None
    if site.has("fill history", "Newmark") or (
        site.has("shear") and site.has(*YIELDING)
    ):  # buoyancy takes no mass away
        return None
    submerged, buoyant = deepcopy(site.keys), deepcopy(site.keys)
    submerged["ground"]["water_table"] = 5.0
    buoyant["ground"].pop("water_table", None)
    for soil in buoyant["materials"].values():
        soil["unit_weight"] = soil.pop("saturated_unit_weight") - _WATER

    def effective(value: ResultValue) -> ResultValue | None:
        return None if value.result.group == "reactions" or value.result.key in ("p", "flotation_safety") else value

    return Pair(Job(submerged), Job(buoyant), forward=effective, backward=effective)


def flood_and_loads(site: Site) -> Pair | None:
    """A flood against a wall, on ground that it does not enter, is set against the same pressures as loads."""
    if not site.has("free water") or site.has("creep"):
        return None
    flood, depth, count = _level_ground(site, wet=False), between(np.random.default_rng(site.seed), 1.5, 2.5), 20
    for soil in flood["materials"].values():
        soil["water"] = "dry"
    flood["plates"] = [{"name": "wall", "points": [[0, depth + 0.5], [0, -7]], "EA": 4e6, "EI": 1e5}]
    loaded, first = deepcopy(flood), {"name": "wall", "activate": ["wall"]}
    flood["stages"] = [first, {"name": "flood", "water_table": [[-WIDTH, 0], [0, 0], [0, depth], [WIDTH, depth]]}]
    loaded["loads"] = [{"name": "bed", "x": [0, WIDTH], "pressure": _WATER * depth}]
    loaded["line_loads"] = [
        {"name": f"strip {i}", "plate": "wall", "at": [0, y], "fx": -_WATER * (depth - y) * depth / count}
        for i, y in enumerate(((np.arange(count) + 0.5) * depth / count).tolist())
    ]
    loaded["stages"] = [first, {"name": "flood", "activate": ["bed", *(load["name"] for load in loaded["line_loads"])]}]
    return Pair(Job(flood), Job(loaded))


def plates_and_box(site: Site) -> Pair | None:
    """A closed box of plates is set against a box tunnel, both bonded to elastic ground."""
    if not site.has(*OF_A_PIT, "tunnel") or site.has(*YIELDING):
        return None
    box, section = _level_ground(site, wet=True), {"thickness": 0.7, "E": 3e7}
    for soil in box["materials"].values():
        soil["interface"] = {"normal_stiffness": 1e8, "shear_stiffness": 1e7}
    plates, corners = deepcopy(box), [[-4, -12], [4, -12], [4, -7], [-4, -7]]
    shape = {"shape": "box", "centre": [0, -9.5], "width": 8, "height": 5}
    box["tunnels"] = [shape | {"name": "box", "lining": section | {"unit_weight": 25}}]
    plates["plates"] = [section | {"name": "box", "points": [*corners, corners[0]], "weight": 25 * 0.7}]
    plates["regions"] = [{"name": "inside", "kind": "excavation", "polygon": corners, "water": "dry"}]
    box["stages"], plates["stages"] = ([{"name": "dig", "activate": parts}] for parts in (["box"], ["box", "inside"]))

    def common(value: ResultValue) -> ResultValue | None:
        group, key = value.result.group, value.result.key
        if key in ("max_thrust", "max_shear", "max_moment", "flotation_safety"):
            return value._replace(result=replace(value.result, group="plates"))
        return value if group in ("", "probes", "reactions") else None

    return Pair(Job(box), Job(plates), forward=common, backward=common)


def history_and_stages(site: Site) -> Pair | None:
    """A history of filling is set against the consolidation stages that it stands for."""
    if not site.has("fill") or site.has("fill history") or "water_table" not in site.keys["ground"]:
        return None
    staged, history, height = deepcopy(site.keys), deepcopy(site.keys), site.keys["embankments"][0]["height"]
    place = next(i for i, stage in enumerate(site.keys["stages"]) if stage["name"] == "fill")
    rows = [("0 days", 0), ("10 days", height / 2), ("40 days", height / 2), ("45 days", height)]
    history["stages"][place] = {"name": "fill", "type": "history", "heights": rows}
    staged["stages"][place : place + 1] = [
        {"name": f"fill: day {day}", "type": "consolidation", "duration": f"{days} days", "activate": lifts}
        for day, days, lifts in ((10, 10, ["bank.1"]), (40, 30, []), (45, 5, ["bank.2"]))
    ]
    return Pair(Job(history), Job(staged))


def slow_shaking_and_shear(site: Site) -> Pair | None:
    """The peak forces of very slow shaking are set against those of a shear stage under the same motion."""
    if not (site.has(*EARTHQUAKES) and site.has("tunnel", *OF_A_PIT)) or site.has(*YIELDING):
        return None
    motion = {"synthetic": "ricker", "pga": "0.1 g", "frequency": "0.05 Hz", "duration": "40 s"}
    building = [stage for stage in site.keys["stages"] if "type" not in stage]
    shaken, sheared = (
        site.keys | {"stages": [*building, {"name": "quake", "motion": motion, "damping": 0.01} | own]}
        for own in ({"type": "dynamic", "frames": 0}, {"type": "shear", "top": "traction"})
    )

    def seismic(value: ResultValue) -> ResultValue | None:
        return value if value.result.key.endswith("_increment") or value.result.group == "tunnels" else None

    return Pair(Job(shaken), Job(sheared), forward=seismic, backward=seismic)


def _msh(site: Site, parts: list[str]) -> tuple[bytes, list[tuple[str, str]]]:
    """Return the site's own mesh as a Gmsh file, and the material and the part of each of its groups."""
    mesh = mesh_case(fem.Case.from_dict(site.keys))
    labels = np.zeros((len(mesh.cells), 2), "U20")
    for number, layer in enumerate(site.keys["ground"]["layers"], 1):
        labels[mesh.regions[f"layer.{number}"], 0] = layer["material"]
    for name in parts:
        labels[mesh.regions[name], 1] = name
    groups, tags = np.unique(labels, axis=0, return_inverse=True)
    file = meshio.Mesh(
        np.pad(mesh.points, ((0, 0), (0, 1))),
        [("triangle6", mesh.cells)],
        cell_data={name: [tags.ravel() + 1] for name in ("gmsh:physical", "gmsh:geometrical")},
        field_data={f"group {tag}": np.array([tag, 2]) for tag in range(1, len(groups) + 1)},
    )
    with tempfile.TemporaryDirectory() as folder:
        meshio.write(path := Path(folder, "site.msh"), file, "gmsh22", binary=False)
        return path.read_bytes(), [(str(material), str(part)) for material, part in groups]


def drawn_and_from_a_file(site: Site) -> Pair | None:
    """The site is set against the same mesh, read from a Gmsh file with groups."""
    if not site.has("mesh file"):
        return None
    drawn = deepcopy(site.keys)
    for bank in drawn.get("embankments", ()):
        bank["lifts"] = 1
    keys = deepcopy(drawn)
    lifts = [bank["name"] + ".1" for bank in keys.pop("embankments", ())]
    openings = [*keys.get("regions", ()), *keys.get("tunnels", ())]
    content, groups = _msh(site._replace(keys=drawn), lifts + [part["name"] for part in openings])

    def groups_of(name: str) -> list[str]:
        return [f"group {tag}" for tag, (_, part) in enumerate(groups, 1) if part == name]

    for part in openings:
        part |= {"group": groups_of(part["name"])} | ({"shape": "mesh"} if part.pop("radius", None) else {})
        part.pop("polygon", None)
    keys["regions"] = keys.get("regions", [])
    keys["regions"] += [
        {"name": "bank", "kind": "fill", "material": "fill", "group": groups_of(lift)} for lift in lifts
    ]
    materials = {f"group {tag}": material for tag, (material, _) in enumerate(groups, 1) if material}
    keys["mesh"] = {"file": "site.msh", "materials": materials}
    del keys["ground"]["surface"], keys["ground"]["layers"]

    def common(value: ResultValue) -> ResultValue | None:
        return None if value.result.group == "embankments" or value.result.key == "diameter_change" else value

    pair = Pair(Job(drawn), Job(keys, {"site.msh": content}), forward=common, backward=common)
    return pair if site.has(*LIMITS) else pair._replace(tolerance=SAME_MESH)  # a drawn safety stage has a finer mesh


RELATIONS = (
    slow_and_drained,
    submerged_and_buoyant,
    flood_and_loads,
    plates_and_box,
    history_and_stages,
    slow_shaking_and_shear,
    drawn_and_from_a_file,
)
