"""Families of ordinary projects, whose dimensions and soils are drawn at random from a seed.

The soils are made up, within the ranges that site reports give. Units are kN, m, kPa and degrees. Each family is a
function that returns the tables of a case. The order of the random draws fixes each seed's project, so keep that order.
"""

from collections.abc import Callable
from itertools import pairwise

import numpy as np
from numpy.random import Generator

import fem

Keys = dict[str, object]
_SAFETY = {"name": "safety", "type": "safety"}


def _between(random: Generator, low: float, high: float) -> float:
    """Return a uniform random number, rounded to three significant figures."""
    return float(f"{random.uniform(low, high):.3g}")


def _one_in(random: Generator, count: int) -> bool:
    """Return true with a probability of 1 / `count`."""
    return bool(random.integers(count) == 0)


def _or_zero(random: Generator, value: float) -> float:
    """Return the value half of the time, and otherwise 0."""
    return 0.0 if _one_in(random, 2) else value


def sand(random: Generator, **keys: object) -> Keys:
    """Return a free-draining Mohr-Coulomb sand. Half of them have no cohesion, and half have no dilation."""
    return {
        "model": "mohr-coulomb",
        "E": _between(random, 2e4, 7e4),
        "nu": 0.3,
        "unit_weight": _between(random, 18, 21),
        "cohesion": _or_zero(random, _between(random, 0.5, 5)),
        "friction": _between(random, 32, 40),
        "dilation": _or_zero(random, _between(random, 1, 6)),
        "permeability": "1e-5 m/s",
        "free_draining": True,
    } | keys


def clay(random: Generator, stiff: bool = False) -> Keys:
    """Return a Mohr-Coulomb clay of low permeability, which is soft unless `stiff`."""
    return {
        "model": "mohr-coulomb",
        "E": _between(random, 2e4, 7e4) if stiff else _between(random, 2.5e3, 8e3),
        "nu": 0.3,
        "unit_weight": _between(random, 19, 21) if stiff else _between(random, 16.5, 18.5),
        "cohesion": _between(random, 8, 25) if stiff else _between(random, 8, 14),
        "friction": _between(random, 22, 29),
        "permeability": f"{10 ** random.uniform(-10, -8):.2g} m/s",
    }


def soft_clay(random: Generator) -> Keys:
    """Return a lightly overconsolidated Cam-clay."""
    Cc = _between(random, 0.3, 0.6)
    return {
        "model": "cam-clay",
        "Cc": Cc,
        "Cs": round(Cc / random.uniform(5, 9), 3),
        "e0": _between(random, 1.2, 1.8),
        "nu": 0.2,
        "friction": _between(random, 24, 29),
        "OCR": _between(random, 1.15, 1.8),
        "unit_weight": _between(random, 15.5, 17),
        "permeability": ["4e-9 m/s", "2e-9 m/s"],
    }


def _level_ground(width: float, water_table: float | None, **bottoms: float) -> Keys:
    """Return level ground from x = -`width` to `width`. `bottoms` gives the depth of each material's bottom."""
    return {
        "surface": [[-width, 0], [width, 0]],
        "water_table": water_table,
        "drained": ["top", "base"],
        "layers": [{"material": name, "bottom": -depth} for name, depth in bottoms.items()],
    }


def _embankment(random: Generator, low: float, high: float, lifts: int) -> Keys:
    """Return an embankment whose height is between `low` and `high`."""
    shape = {"height": _between(random, low, high), "crest_width": _between(random, 8, 16), "lifts": lifts}
    return {"name": "fill", "material": "fill", "slope": _between(random, 2, 3)} | shape


def fill_on_clay(random: Generator) -> Keys:
    """Return an embankment that is built undrained on clay, consolidates to 90 %, and is checked for safety."""
    depth = _between(random, 4, 12)
    return {
        "materials": {"fill": sand(random), "clay": clay(random), "sand": sand(random)},
        "ground": _level_ground(60, -_between(random, 0.5, 2.5), clay=depth, sand=depth + 10),
        "embankments": [_embankment(random, 2, 3.5, int(random.integers(1, 3)))],
        "stages": [
            {"name": "build", "drainage": "undrained", "activate": ["fill"]},
            {"name": "wait", "type": "consolidation", "degree": 0.9},
            _SAFETY,
        ],
    }


def fill_on_soft_clay(random: Generator) -> Keys:
    """Return an embankment that is built in two lifts on Cam-clay under a crust, and consolidates for 20 years."""
    spans = {"first": "20 days", "rest": "180 days", "second": "20 days", "wait": "20 years"}
    lifts = {"first": ["fill.1"], "second": ["fill.2"]}
    return {
        "materials": {"fill": sand(random), "crust": clay(random), "clay": soft_clay(random)},
        "ground": _level_ground(60, -1.0, crust=_between(random, 1.2, 2.5), clay=_between(random, 6, 14)),
        "embankments": [_embankment(random, 1.5, 2.8, 2)],
        "stages": [
            {"name": name, "type": "consolidation", "duration": span, "activate": lifts.get(name, [])}
            for name, span in spans.items()
        ],
    }


def fill_on_creeping_clay(random: Generator) -> Keys:
    """Return half of an embankment on creeping clay, with drains, a temporary surcharge and large settlement."""
    lambda_star = _between(random, 0.06, 0.16)
    depth = _between(random, 5, 11)
    fill = _embankment(random, 2, 3.2, 1)
    soft = {
        "model": "soft-soil",
        "lambda_star": lambda_star,
        "kappa_star": round(lambda_star / random.uniform(4, 7), 4),
        "mu_star": round(lambda_star / random.uniform(18, 30), 4),
        "POP": _between(random, 12, 30),
        "unit_weight": _between(random, 13.5, 16.5),
        "cohesion": _between(random, 1, 4),
        "friction": _between(random, 23, 30),
        "permeability": ["3e-9 m/s", "1.5e-9 m/s"],
        "e0": 2,
        "ck": 1,
    }
    top = float(str(fill["height"]))
    days = ("0 day", "90 day", "270 day", "275 day", "30 year")
    works = {
        "name": "works",
        "type": "history",
        "handover": days[3],
        "events": [{"at": days[0], "activate": ["drains"]}],
    }
    return {
        "large_settlement": True,
        "materials": {"fill": sand(random), "crust": clay(random), "clay": soft},
        "ground": _level_ground(60, -0.8, crust=_between(random, 1, 2), clay=depth) | {"surface": [[0, 0], [60, 0]]},
        "embankments": [fill],
        "drains": [{"name": "drains", "x": [0, 16], "bottom": 1 - depth, "spacing": 1.5, "diameter": 0.06}],
        "stages": [works | {"heights": list(zip(days, (0, top, top, top - 0.7, top - 0.7), strict=True))}],
    }


def cutting(random: Generator) -> Keys:
    """Return a cutting that is dug above the water table, and is checked for safety."""
    depth = _between(random, 4, 10)
    floor = _between(random, 4, 8)  # the half-width at the bottom
    top = floor + depth * _between(random, 1.8, 3)  # the half-width at the surface
    upper = sand(random) if random.integers(2) else clay(random, stiff=True)
    return {
        "materials": {"upper": upper, "lower": clay(random, stiff=True)},
        "ground": _level_ground(70, -depth - _between(random, 0.3, 3), upper=_between(random, 3, 14), lower=30),
        "regions": [
            {"name": "cut", "kind": "excavation", "polygon": [[-top, 0], [-floor, -depth], [floor, -depth], [top, 0]]}
        ],
        "stages": [{"name": "dig", "activate": ["cut"]}, _SAFETY],
    }


def tunnel(random: Generator) -> Keys:
    """Return a lined tunnel. One in clay then consolidates for 50 years, and one in sand takes a seismic shear."""
    in_clay = bool(random.integers(2))
    axis_depth = _between(random, 12, 26)
    contact = {"friction": 25} if _one_in(random, 3) else "bonded"
    lining = {"thickness": 0.3, "E": "35 GPa", "unit_weight": 24, "contact": contact}
    release = _between(random, 0.15, 0.35) if in_clay else _between(random, 0.08, 0.22)
    later = {"type": "consolidation", "duration": "50 years"} if in_clay else {"type": "shear", "strain": 0.002}
    return {
        "materials": {"cover": sand(random), "soil": clay(random, stiff=True) if in_clay else sand(random)},
        "ground": _level_ground(60, -_between(random, 2, 8), cover=_between(random, 2, 7), soil=45),
        "tunnels": [
            {
                "name": "tunnel",
                "centre": [0, -axis_depth],
                "radius": _between(random, 2.5, 4),
                "release": release,
                "lining": lining,
            }
        ],
        "stages": [
            {"name": "dig", "drainage": "undrained" if in_clay else "drained", "activate": ["tunnel"]},
            {"name": "later"} | later,
        ],
    }


def small_strain(random: Generator, soil: Keys) -> Keys:
    """Return a Mohr-Coulomb soil converted to Hardening Soil with small-strain stiffness, with the same strength."""
    modulus = float(str(soil["E"]))
    sandy = "free_draining" in soil
    keys = {name: value for name, value in soil.items() if name not in ("E", "nu")}
    stiffness = {
        "E50": modulus,
        "Eoed": modulus * (0.9 if sandy else 0.6),
        "G0": round(modulus * random.uniform(2.5, 4.5)),
    }
    return (
        keys
        | stiffness
        | {"model": "hardening-soil", "m": 0.5 if sandy else 0.8, "gamma_07": 2e-4, "POP": 20 if sandy else 150}
    )


def bored_tunnel(random: Generator) -> Keys:
    """Return a tunnel that is bored to a given volume loss near a building. A third of them are twin tunnels."""
    in_clay = bool(random.integers(2))
    axis_depth = _between(random, 13, 26)
    radius = _between(random, 2.5, 4)
    lining = {"thickness": 0.3, "E": "35 GPa", "unit_weight": 24, "concrete": {"strength": "45 MPa"}}
    centres_x = [-2.5 * radius, 2.5 * radius] if _one_in(random, 3) else [0.0]
    keys = {"radius": radius, "volume_loss": _between(random, 0.004, 0.015), "lining": lining}
    soils = {"cover": sand(random), "soil": clay(random, stiff=True) if in_clay else sand(random)}
    drainage = "undrained" if in_clay else "drained"
    return {
        "materials": {name: small_strain(random, soil) for name, soil in soils.items()},
        "ground": _level_ground(70, -_between(random, 2, 8), cover=_between(random, 2, 7), soil=axis_depth + 18),
        "tunnels": [keys | {"name": f"tunnel {i}", "centre": [x, -axis_depth]} for i, x in enumerate(centres_x)],
        "buildings": [{"name": "house", "x": [2, 24], "height": 9}],
        "stages": [
            {"name": f"drive {i}", "drainage": drainage, "activate": [f"tunnel {i}"]} for i in range(len(centres_x))
        ],
    }


def sequential_tunnel(random: Generator) -> Keys:
    """Return an arched tunnel in Hoek-Brown rock, which is dug as a top heading and then a bench."""
    axis_depth = _between(random, 25, 90)
    radius = _between(random, 4, 6)
    GSI = _between(random, 30, 55)
    rock = {
        "model": "hoek-brown",
        "compressive_strength": _between(random, 1e4, 5e4),
        "GSI": GSI,
        "mi": _between(random, 7, 15),
    }
    rock |= {
        "E": fem.analytical.rock_mass_modulus(GSI),
        "nu": 0.28,
        "unit_weight": 25,
        "K0": _between(random, 0.6, 1.3),
    }
    drifts = [{"name": "heading", "above": -axis_depth}, {"name": "bench"}]
    keys = {
        "name": "tunnel",
        "shape": "arch",
        "centre": [0, -axis_depth],
        "radius": radius,
        "legs": round(0.6 * radius, 1),
    }
    return {
        "materials": {"rock": rock},
        "ground": _level_ground(60, None, rock=axis_depth + 40),
        "tunnels": [
            keys
            | {"release": _between(random, 0.5, 0.8), "lining": {"thickness": 0.2, "E": "10 GPa"}, "drifts": drifts}
        ],
        "stages": [{"name": name, "activate": [f"tunnel.{name}"]} for name in ("heading", "bench")],
    }


def propped_pit(random: Generator) -> Keys:
    """Return half of a walled pit that is pumped dry, and is held by one or two levels of props or anchors."""
    depth = _between(random, 5, 11)
    half_width = _between(random, 5, 12)
    in_clay = bool(random.integers(2))
    rough = {"interface": {"ratio": 0.67}}
    soils = {"upper": sand(random) | rough, "lower": (clay(random, stiff=True) if in_clay else sand(random)) | rough}
    if random.integers(2):
        soils = {name: small_strain(random, soil) for name, soil in soils.items()}
    levels = [0.0, 2.0, round(0.6 * depth, 1), depth] if depth > 7.5 else [0.0, 2.0, depth]  # depths of each dig
    support: Keys = {"stiffness": _between(random, 2e4, 1e5), "prestress": _or_zero(random, 60)}
    anchor: Keys = {
        "angle": 25,
        "side": "right",
        "free_length": 1.2 * depth,
        "grouted_length": 8,
        "EA": 2e5,
        "bond": 130,
    }
    anchored = _one_in(random, 3)
    if anchored:
        support = anchor | {"spacing": 2, "prestress": round(30 * depth)}
    digs = list(enumerate(pairwise(levels)))
    drainage = "undrained" if in_clay else "drained"
    stages = []
    for i, _ in digs:
        installed = ["wall", "traffic"] if i == 0 else [f"prop {i}"]
        stages.append({"name": f"support {i}", "drainage": drainage, "activate": installed})
        stages.append({"name": f"dig {i}", "drainage": drainage, "activate": [f"dig {i}"]})
    return {
        "materials": soils,
        "ground": _level_ground(70, -_between(random, 2, 5), upper=_between(random, 3, 7), lower=40)
        | {"surface": [[0, 0], [70, 0]]},
        "plates": [
            {
                "name": "wall",
                "points": [[half_width, 0], [half_width, -round(2.1 * depth, 1)]],
                "E": "30 GPa",
                "thickness": 0.7,
            }
        ],
        "loads": [{"name": "traffic", "x": [half_width + 1, half_width + 11], "pressure": 10}],
        "anchors" if anchored else "props": [
            support | {"name": f"prop {i}", "plate": "wall", "at": [half_width, 0.5 - top]} for i, (top, _) in digs[1:]
        ],
        "regions": [
            {
                "name": f"dig {i}",
                "kind": "excavation",
                "water": "dry",
                "polygon": [[0, -a], [half_width, -a], [half_width, -b], [0, -b]],
            }
            for i, (a, b) in digs
        ],
        "stages": stages,
    }


def footing(random: Generator) -> Keys:
    """Return a rigid or flexible strip footing, loaded to at most a third of Meyerhof's bearing capacity."""
    half_width = _between(random, 0.75, 2)
    soil = sand(random) if random.integers(3) else clay(random, stiff=True)
    strength = fem.Material.model_validate(soil)
    factors = fem.analytical.bearing_factors(strength.friction or 0)
    capacity = fem.analytical.bearing_capacity(2 * half_width, strength.cohesion or 0, 9, 0, factors)
    keys = {
        "name": "footing",
        "x": [-half_width, half_width],
        "pressure": min(round(capacity * random.uniform(0.2, 0.33)), 400),
    }
    return {
        "materials": {"upper": soil, "lower": clay(random, stiff=True)},
        "ground": _level_ground(25, -_between(random, 1, 6), upper=_between(random, 5, 9), lower=16),
        "platens" if random.integers(2) else "loads": [keys],
        "stages": [{"name": "load", "activate": ["footing"]}],
    }


FAMILIES: dict[str, Callable[[Generator], Keys]] = {
    "fill on clay": fill_on_clay,
    "fill on soft clay": fill_on_soft_clay,
    "fill on creeping clay": fill_on_creeping_clay,
    "cutting": cutting,
    "tunnel": tunnel,
    "bored tunnel": bored_tunnel,
    "sequential tunnel": sequential_tunnel,
    "propped pit": propped_pit,
    "footing": footing,
}


def project(family: str, seed: int) -> fem.Case:
    """Return the project of one family that a seed gives. The same seed always gives the same project."""
    random = np.random.default_rng([seed, *family.encode()])
    return fem.Case.from_dict({"title": f"{family} {seed}"} | FAMILIES[family](random))
