"""A site's keys, mirrored, moved or doubled about its axis."""

from collections.abc import Callable, Iterable
from copy import deepcopy

from fem.arrays import Json

TWIN = " twin"  # ends the name of a part's mirror image
_POINTS, _LINES = ("at", "to", "centre", "tip"), ("surface", "points", "polygon", "water_table", "bottom")
_LEVELS, _OTHER_SIDE = ("bottom", "water_table", "level", "head"), {"left": "right", "right": "left"}
PARTS = ("plates", "regions", "props", "anchors", "bolts", "tunnels", "embankments", "loads")
_Map = Callable[[float], float]


def _mapped(node: Json, to_x: _Map, to_y: _Map, key: str = "") -> Json:
    """Return a value of a case with every x and every y changed."""
    if isinstance(node, dict):
        is_reversed = node.get("type") == "shear" and to_x(1) < to_x(0)
        mapped = {name: _mapped(value, to_x, to_y, name) for name, value in node.items()}
        return mapped | {"reverse": not node.get("reverse", False)} if is_reversed else mapped
    if key in _LINES and isinstance(node, list):
        return [[to_x(x), to_y(y)] for x, y in node]
    if key in _POINTS or (key == "head" and isinstance(node, list)):
        return [to_x(node[0]), to_y(node[1])] if isinstance(node, list) else to_x(node)
    if key in ("x", "y"):
        return sorted(map(to_x if key == "x" else to_y, node))
    if key == "heights":
        return node
    if isinstance(node, list):
        return [_mapped(item, to_x, to_y) for item in node]
    if to_x(1) < to_x(0) and key in ("side", "boundary", "direction"):
        return _OTHER_SIDE.get(node, node)
    if to_x(1) < to_x(0) and key == "fx":
        return -node
    return to_y(node) if key in _LEVELS else node


def mirrored(node: Json) -> Json:
    """Return keys with x changed to -x."""
    return _mapped(node, lambda x: 0.0 - x, lambda y: y)


def moved(node: Json, east: float, up: float) -> Json:
    """Return keys that lie farther east and higher, in m."""
    return _mapped(node, lambda x: x + east, lambda y: y + up)


def _across_the_axis(part: Json) -> Json | None:
    """Return a part that ends on the axis, carried on to its mirror image; None if it does not reach the axis."""
    if "centre" in part:
        return part if part["centre"] == 0 else None
    if "x" in part:
        return part | {"x": [-part["x"][1], part["x"][1]]} if part["x"][0] == 0 else None
    for key in ("points", "polygon"):
        if any(x == 0 for x, _ in part.get(key, ())):
            far = max(x for x, _ in part[key])
            return part | {key: [[x or -far, y] for x, y in part[key]]}
    if "to" in part:  # a prop that is twice as long is half as stiff
        return part | {"to": mirrored(part)["at"], "stiffness": part["stiffness"] / 2}
    return None


def doubled(keys: Json, kinds: Iterable[str] = PARTS) -> Json:
    """Return a half model as a whole one, in which the parts of these kinds have their mirror images."""
    keys, twins = deepcopy(keys), set()
    keys["ground"]["surface"][0][0] = -keys["ground"]["surface"][1][0]
    for kind in (kind for kind in kinds if kind in keys):
        halves, keys[kind] = keys[kind], []
        for part in halves:
            if whole := _across_the_axis(part):
                keys[kind].append(whole)
                continue
            names = {key: part[key] + TWIN for key in ("name", "plate", "tied_to") if key in part}
            keys[kind] += [part, mirrored(part) | names]
            twins.add(part["name"])
    for stage in keys["stages"]:
        if "activate" in stage:
            stage["activate"] += [name + TWIN for name in stage["activate"] if name in twins]
        if "heads" in stage:
            stage["heads"] += [mirrored(head) for head in stage["heads"] if head["boundary"] == "right"]
    return keys
