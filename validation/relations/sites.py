"""Sites that mix features as real ones do. All of their soils and sizes are made up.

A site is the keys of a case. It has sand over clay over gravel, with a walled pit on the axis x = 0, and other works to
the right of it. It is a half model unless it has an earthquake.
"""

from collections.abc import Iterator
from itertools import combinations
from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from fem.arrays import Json
from validation.relations.geometry import doubled

Keys = dict[str, Json]
WIDTH, DEPTH, REFINEMENT = 50.0, 28.0, 0.6
SOILS = ("Mohr-Coulomb", "Hardening Soil", "creep")  # of the clay; without one, all is elastic
OF_A_PIT = ("wall in pieces", "props", "anchors", "bolts", "slab", "pumping")
LIMITS = ("safety", "collapse", "Newmark")
YIELDING = (*SOILS, *LIMITS)
OF_WATER = ("free water", "layered water", "pumping", "seepage", "undrained", "consolidation", "creep", "fill history")
EARTHQUAKES = ("shear", "time history")
FEATURES = (
    *SOILS,
    "free water",
    "layered water",
    "seepage",
    *OF_A_PIT,
    "tunnel",
    "volume loss",
    "fill",
    "fill history",
    "load",
    "undrained",
    "consolidation",
    *LIMITS,
    *EARTHQUAKES,
    "axisymmetry",
    "mesh file",
)
NEEDS_PLANE_STRAIN = (*OF_A_PIT, "tunnel", "volume loss", *EARTHQUAKES, "Newmark")


class Site(NamedTuple):
    """A case's keys, and the features that they were drawn with."""

    seed: int
    features: frozenset[str]
    keys: Keys

    @property
    def is_half(self) -> bool:
        return self.keys["ground"]["surface"][0][0] == 0

    def has(self, *features: str) -> bool:
        """Return whether it has any of these features."""
        return not self.features.isdisjoint(features)


def between(random: Generator, low: float, high: float) -> float:
    """Return a number of three digits in a range."""
    return float(f"{random.uniform(low, high):.3g}")


def soils(random: Generator, features: frozenset[str]) -> Keys:
    """Return the materials: sand, clay, gravel and fill."""

    def soil(E: float, cohesion: float, friction: float, permeability: str) -> Keys:
        weight = between(random, 18, 19.5)
        keys = {"unit_weight": weight, "saturated_unit_weight": weight + 1.5, "permeability": permeability}
        strength = {"cohesion": cohesion, "friction": friction, "interface": {"ratio": 0.7}}
        if "Hardening Soil" in features:
            return keys | strength | {"model": "hardening-soil", "E50": E, "Eoed": 0.8 * E, "POP": 30}
        if features.isdisjoint(YIELDING):
            return keys | {"E": E, "nu": 0.3}
        return keys | strength | {"model": "mohr-coulomb", "E": E, "nu": 0.3}

    found = {
        "sand": soil(between(random, 2.5e4, 5e4), between(random, 5, 9), between(random, 31, 36), "1e-5 m/s"),
        "clay": soil(between(random, 1e4, 3e4), between(random, 14, 22), between(random, 24, 28), "2e-8 m/s"),
        "gravel": soil(between(random, 8e4, 1.2e5), 10, 38, "1e-4 m/s"),
        "fill": soil(3e4, between(random, 6, 10), 33, "1e-5 m/s"),
    }
    for name in ("sand", "gravel", "fill"):
        found[name]["free_draining"] = True
    found["fill"].pop("POP", None)
    if "creep" in features:
        clay = {key: value for key, value in found["clay"].items() if key not in ("E", "nu")}
        found["clay"] = clay | {
            "model": "soft-soil",
            "lambda_star": 0.03,
            "kappa_star": 0.006,
            "mu_star": 1e-3,
            "OCR": 1.6,
        }
    return found


def _pit(random: Generator, features: frozenset[str], keys: Keys) -> Iterator[Keys]:
    """Add a walled pit to the keys, and yield its stages."""
    half, depth, toe = between(random, 4, 6.5), between(random, 3.5, 4.5), -between(random, 9.5, 11.5)
    head = 2.0 if "free water" in features else 0.0  # a cofferdam
    levels = [head, -between(random, 5.5, 8), toe] if "wall in pieces" in features else [head, toe]
    walls = [
        {"name": f"wall {i}", "points": [[half, a], [half, b]], "EA": 6e6, "EI": 2e5, "weight": 4}
        for i, (a, b) in enumerate(zip(levels, levels[1:], strict=False), 1)
    ]
    keys["plates"] = [wall | ({} if features.isdisjoint(YIELDING) else {"plastic_moment": 2000}) for wall in walls]
    water = {"water": "dry"} if "pumping" in features else {}
    keys["regions"] = [
        {"name": f"dig {i}", "kind": "excavation", "polygon": [[0, a], [half, a], [half, b], [0, b]]} | water
        for i, (a, b) in enumerate([(0, -1.5), (-1.5, -depth)], 1)
    ]
    yield {"name": "walls", "activate": [wall["name"] for wall in walls]}
    supports, on_wall = [], {"plate": "wall 1", "at": [half, -1.0]}
    if "props" in features:
        prop = {"name": "prop", "stiffness": between(random, 2e4, 8e4), "capacity": 900, "to": [0, -0.5]}
        keys["props"] = [on_wall | prop | {"at": [half, -0.5], "prestress": 30 * int(random.integers(2))}]
        supports.append("prop")
    if "anchors" in features:
        tendon = {"angle": 25, "side": "right", "free_length": 6, "grouted_length": 5, "EA": 1.5e5, "bond": 120}
        tendon |= {"capacity": 600}
        keys["anchors"] = [on_wall | tendon | {"name": "anchor", "spacing": 2, "prestress": between(random, 40, 90)}]
        supports.append("anchor")
    if "bolts" in features:
        nail = {"head": [half, -1.3], "tip": [half + 6, -3.0], "tied_to": "wall 1", "EA": 1e5, "spacing": 1.5}
        keys["bolts"] = [nail | {"name": "nail", "kind": "grouted", "bond": 60, "capacity": 400}]
        supports.append("nail")
    yield {"name": "first dig", "activate": ["dig 1"]}
    yield {"name": "second dig", "activate": [*supports, "dig 2"]}
    if "slab" in features:
        slab = {"name": "slab", "points": [[0, -depth], [half, -depth]], "EA": 2e7, "EI": 1e6, "weight": 60}
        keys["plates"].append(slab)
        yield {"name": "slab", "activate": ["slab"]}


def _other_works(random: Generator, features: frozenset[str], keys: Keys) -> Iterator[Keys]:
    """Add a tunnel, the fill over it and a load to the keys, and yield their stages."""
    has_pit = "plates" in keys
    x = between(random, 24, 27) if has_pit or "tunnel" in features else 0.0
    if "tunnel" in features:
        concrete = {"strength": 4e4, "reinforcement": 1e-3}
        lining = {"thickness": 0.3, "E": 3e7, "unit_weight": 25, "concrete": concrete}
        lining |= {} if features.isdisjoint(YIELDING) else {"plastic_moment": 1000}
        shape = {"centre": [x - 3, -between(random, 10, 11.5)], "radius": between(random, 2, 2.8)}
        relief = {"volume_loss": 0.002} if "volume loss" in features else {"release": between(random, 0.1, 0.3)}
        if "box" in features:
            shape = {"shape": "box", "centre": shape["centre"], "width": 5.0, "height": 4.0}
        keys["tunnels"] = [shape | relief | {"name": "tunnel", "lining": lining}]
        yield {"name": "tunnel", "activate": ["tunnel"]}
    if "fill" in features:
        shape = {"height": between(random, 2, 3), "crest_width": between(random, 5, 8), "slope": 2, "lifts": 2}
        keys["embankments"] = [shape | {"name": "bank", "material": "fill", "centre": x}]
        if "fill history" in features:
            heights = [["0 days", 0], ["10 days", shape["height"]], ["60 days", shape["height"]]]
            times = {"heights": heights, "handover": "15 days", "top_up": True}
            yield {"name": "fill", "type": "history"} | times
        else:
            yield {"name": "fill", "activate": ["bank"]}
    if not features.isdisjoint(("load", "collapse")) or not (has_pit or "fill" in features):
        start = 8.0 if has_pit else 14.0 if "fill" in features and not x else 0.0
        keys["loads"] = [
            {"name": "load", "x": [start, start + between(random, 3, 5)], "pressure": between(random, 20, 40)}
        ]
        yield {"name": "load", "activate": ["load"]}
        if "collapse" in features:
            keys["loads"].append(keys["loads"][0] | {"name": "growing"})


def _later_stages(features: frozenset[str], table: float | None) -> Iterator[Keys]:
    pulse = {"synthetic": "ricker", "pga": "0.05 g", "frequency": "2 Hz", "duration": "1 s", "dt": "0.025 s"}
    if "consolidation" in features or "creep" in features:
        yield {"name": "wait", "type": "consolidation", "duration": "20 days"}
    if "seepage" in features and table is not None:
        heads: list[Keys] = [{"boundary": "base", "head": table + 0.5}]
        heads += (
            [{"boundary": "top", "head": table}] if table > 0 else [{"boundary": "right", "y": [-12, 0], "head": table}]
        )
        yield {"name": "flow", "type": "seepage", "heads": heads}
    if "safety" in features:
        yield {"name": "safety", "type": "safety", "flow_rule": "davis"}
    if "collapse" in features:
        yield {"name": "collapse", "type": "collapse", "activate": ["growing"]}
    if "Newmark" in features:
        motion = pulse | {"pga": "1.5 g"}
        yield {"name": "slide", "type": "newmark", "flow_rule": "associated", "direction": "left", "motion": motion}
    if "shear" in features:
        # Yielding soil at the surface cannot carry the uniform shear stress that a given strain implies.
        loading: Keys = {"strain": 3e-4} if features.isdisjoint(YIELDING) else {"motion": pulse | {"dt": "0.004 s"}}
        yield {"name": "shear", "type": "shear", "top": "traction"} | loading
    if "time history" in features:
        yield {
            "name": "shaking",
            "type": "dynamic",
            "motion": pulse | {"vertical": pulse | {"pga": "0.02 g"}},
            "frames": 0,
        }


def site(features: frozenset[str], seed: int) -> Site:
    """Return a site that has these features."""
    random = np.random.default_rng(seed)
    if {"free water", "pumping"} <= features:  # a cofferdam does not stand without a prop
        features |= {"props"}
    features |= {whole for part, whole in (("volume loss", "tunnel"), ("fill history", "fill")) if part in features}
    table = between(random, 0.8, 1.5) if "free water" in features else -between(random, 1.8, 2.8)
    sand, clay = -between(random, 4.8, 5.3), -between(random, 15.5, 18)
    sand = -13.5 if "deep sand" in features else sand
    layers = [{"material": name, "bottom": y} for name, y in (("sand", sand), ("clay", clay), ("gravel", -DEPTH))]
    ground: Keys = {"surface": [[0, 0], [WIDTH, 0]], "layers": layers}
    keys: Keys = {"materials": soils(random, features), "ground": ground, "mesh": {"refinement": REFINEMENT}}
    if not features.isdisjoint(OF_WATER) or random.integers(3):
        ground["water_table"] = table
    if "layered water" in features:
        keys["materials"]["gravel"]["water"] = {"level": table + between(random, -3, 1.5)}
        keys["materials"]["clay"]["water"] = "interpolate"
    if "axisymmetry" in features:
        keys["geometry"] = "axisymmetric"
    stages = list(_pit(random, features, keys)) if not features.isdisjoint(OF_A_PIT) else []
    stages += _other_works(random, features, keys)
    if "fill" not in features:
        del keys["materials"]["fill"]
    if "undrained" in features:
        stages = [stage if "type" in stage else stage | {"drainage": "undrained"} for stage in stages]
    keys["stages"] = stages + list(_later_stages(features, ground.get("water_table")))
    keys["probes"] = [{"name": "surface", "at": [12.0, -0.2]}, {"name": "clay", "at": [3.0, -13.0]}]
    keys["buildings"] = [] if "axisymmetry" in features else [{"name": "house", "x": [12.5, 17], "height": 6}]
    is_whole = not features.isdisjoint(EARTHQUAKES) and "axisymmetry" not in features
    return Site(seed, features, doubled(keys, ("plates", "regions", "props", "anchors", "bolts")) if is_whole else keys)


def can_mix(first: str, second: str) -> bool:
    """Return whether one site is drawn with both features."""
    pair = {first, second}
    return not (
        pair <= set(SOILS)
        or pair == {"fill history", "mesh file"}
        or ("axisymmetry" in pair and not pair.isdisjoint(NEEDS_PLANE_STRAIN))
    )


def covering_sites(count: int, size: int = 6, seed: int = 0) -> list[Site]:
    """Return sites of `size` features. Each takes, one by one, the feature that makes most pairs not yet seen."""
    random, seen, sites = np.random.default_rng(seed), set[frozenset[str]](), []
    for number in range(count):
        pairs = [pair for pair in combinations(FEATURES, 2) if can_mix(*pair)]
        unseen = [pair for pair in pairs if frozenset(pair) not in seen] or pairs
        chosen = list(unseen[random.integers(len(unseen))])
        while len(chosen) < size:
            free = [
                str(f) for f in random.permutation(FEATURES) if f not in chosen and all(can_mix(f, c) for c in chosen)
            ]
            chosen.append(max(free, key=lambda f: sum(frozenset((f, c)) not in seen for c in chosen)))
        seen |= set(map(frozenset, combinations(chosen, 2)))
        sites.append(site(frozenset(chosen), 1000 * seed + number))
    return sites


def special_sites() -> list[Site]:
    """Return sites for the results that no other has: the racking of a box, and piping in deep sand."""
    kinds = ({"tunnel", "box", "shear", "load"}, {"pumping", "props", "deep sand"})
    return [site(frozenset(features), 900 + number) for number, features in enumerate(kinds)]
