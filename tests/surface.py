"""The public surface, as plain data. Run on a release, this prints its file for tests/released."""

import inspect
import json

from pydantic import BaseModel

import fem
from fem.cli import parser

SOIL = {"model": "mohr-coulomb", "E": 2e4, "nu": 0.3, "unit_weight": 19, "cohesion": 60, "friction": 25, "dilation": 25}
MOTION = {"synthetic": "ricker", "pga": "0.05 g", "frequency": 2, "duration": "0.5 s"}
HEADS = [{"boundary": "left", "head": -1}, {"boundary": "right", "head": -2}]
EVERY_STAGE = {
    "materials": {"soil": SOIL | {"permeability": "1e-7 m/s"}},
    "ground": {"surface": [[-15, 0], [15, 0]], "water_table": -1, "layers": [{"material": "soil", "bottom": -12}]},
    "tunnels": [
        {"name": "ring", "centre": [-6, -6], "radius": 1.5, "lining": {"E": 3e7, "thickness": 0.3}},
        {
            "name": "box",
            "shape": "box",
            "centre": [6, -6],
            "width": 3,
            "height": 2,
            "lining": {"E": 3e7, "thickness": 0.3},
        },
    ],
    "bolts": [{"name": "bolt", "head": [-4.5, -6], "tip": [-1, -6], "EA": 1e5}],
    "loads": [{"name": "strip", "x": [-1, 1], "pressure": 100}, {"name": "more", "x": [-1, 1], "pressure": 100}],
    "probes": [{"name": "probe", "at": [0, -2]}],
    "mesh": {"refinement": 0.2},
    "stages": [
        {"name": "static", "activate": ["ring", "box", "bolt", "strip"], "drainage": "undrained"},
        {"name": "consolidation", "type": "consolidation", "duration": "1 day"},
        {"name": "safety", "type": "safety"},
        {"name": "collapse", "type": "collapse", "activate": ["more"]},
        {"name": "shear", "type": "shear", "strain": 1e-4},
        {"name": "dynamic", "type": "dynamic", "motion": MOTION},
        {"name": "seepage", "type": "seepage", "heads": HEADS},
        {"name": "frame", "type": "frame", "tunnel": "box", "vertical": 10},
        {
            "name": "lengthwise",
            "type": "lengthwise",
            "tube": {"diameter": 6, "thickness": 0.3, "E": 3e7},
            "x": [-50, 50],
            "ground": [{"across": {"modulus": 1e4}}],
            "fault": {"across": 0.1},
        },
    ],
}


def _arguments(function):
    """Name, kind and default of each."""
    parameters = inspect.signature(function).parameters.values()
    return [[p.name, p.kind.name, None if p.default is p.empty else repr(p.default)] for p in parameters]


def exports():
    found = {f"fem.{name}": getattr(fem, name) for name in fem.__all__}
    return found | {f"fem.analytical.{name}": getattr(fem.analytical, name) for name in fem.analytical.__all__}


def calls():
    found = {}
    for name, item in exports().items():
        table = inspect.isclass(item) and issubclass(item, BaseModel)
        if callable(item) and not table and inspect.isfunction(item if inspect.isfunction(item) else item.__init__):
            found[name] = _arguments(item)
        for member, method in inspect.getmembers(item) if inspect.isclass(item) else ():
            if member[0] != "_" and getattr(method, "__module__", "").startswith("fem.") and callable(method):
                found[f"{name}.{member}"] = _arguments(method)
    return found


def tuples():
    """The fields of the named tuples that are exported or returned. A program may unpack them."""
    kinds = {
        name: inspect.signature(f).return_annotation if inspect.isfunction(f) else f for name, f in exports().items()
    }
    return {
        name: list(kind._fields) for name, kind in kinds.items() if isinstance(getattr(kind, "_fields", None), tuple)
    }


def keys():
    """Those of each table, and whether each is required."""
    found = {}
    for name, table in exports().items():
        if inspect.isclass(table) and issubclass(table, BaseModel):
            found[name] = {}
            for kind in (*getattr(table, "variants", list)(), table):
                found[name] |= {field.alias or key: field.is_required() for key, field in kind.model_fields.items()}
    return found


def flags():
    commands = parser()._subparsers._group_actions[0].choices
    return {
        name: [word for a in found._actions for word in a.option_strings or [a.dest]]
        for name, found in commands.items()
    }


def paths(node, path=""):
    for key, value in node.items():
        yield path + key
        yield from paths(value, f"{path}{key}.") if isinstance(value, dict) and key != "case" else ()


def results():
    """The summary's keys, each table's columns and the fields, for every type of stage."""
    found = fem.run(fem.Case(**EVERY_STAGE))
    stages = {s.name: s.tables | {"fields": s.fields.values if s.fields else {}} for s in found.everything}
    return sorted([*paths(found.summary), *paths(stages)])


if __name__ == "__main__":
    surface = {"names": sorted(exports())} | {part.__name__: part() for part in (calls, tuples, keys, flags, results)}
    print(json.dumps(surface))
