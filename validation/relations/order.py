"""Changes that must never make a site safer, and the change of the mesh, which must hardly matter.

Each function returns the pair of runs, or None if it does not apply to the site.
"""

from copy import deepcopy

from fem.arrays import Json
from fem.results.gather import ResultValue
from validation.relations.relation import Pair
from validation.relations.running import Job
from validation.relations.sites import LIMITS, Site

_FACTORS = ("factor_of_safety", "factor_of_safety_davis", "factor_of_safety_associated", "yield_coefficient")
_RESOLUTION = 0.015  # twice that of the search for a factor of safety


def _no_safer(site: Site, keys: dict[str, Json]) -> Pair:
    return Pair(Job(site.keys), Job(keys), _RESOLUTION, never_rise=_FACTORS)


def weaker_soil(site: Site) -> Pair | None:
    """The sand has less cohesion."""
    if not site.has(*LIMITS):
        return None
    keys = deepcopy(site.keys)
    keys["materials"]["sand"]["cohesion"] *= 0.7
    return _no_safer(site, keys)._replace(never_rise=(*_FACTORS, "load_factor"))


def shorter_wall(site: Site) -> Pair | None:
    """The walls are a metre shorter."""
    if "plates" not in site.keys or not site.has("safety", "pumping"):
        return None
    keys = deepcopy(site.keys)
    toe = min(y for plate in keys["plates"] for _, y in plate["points"])
    for plate in keys["plates"]:
        plate["points"] = [[x, y + (y == toe)] for x, y in plate["points"]]
    return _no_safer(site, keys)._replace(never_rise=(*_FACTORS, "piping_safety", "uplift_safety"))


def lower_capacity(site: Site) -> Pair | None:
    """The walls can form hinges, and the props and anchors yield sooner."""
    if "plates" not in site.keys or not site.has("safety"):
        return None
    keys = deepcopy(site.keys)
    for plate in (plate for plate in keys["plates"] if plate["name"].startswith("wall")):
        plate["plastic_moment"] = 250
    for support in (*keys.get("props", ()), *keys.get("anchors", ())):
        support["capacity"] = 150
    return _no_safer(site, keys)


def more_load(site: Site) -> Pair | None:
    """The load is half as great again."""
    if "loads" not in site.keys or not site.has("safety"):
        return None
    keys = deepcopy(site.keys)
    keys["loads"][0]["pressure"] *= 1.5
    return _no_safer(site, keys)


def finer_mesh(site: Site) -> Pair:
    """The default mesh is set against one that is half as fine again."""

    def headline(value: ResultValue) -> ResultValue | None:
        return None if value.result.group in ("probes", "reactions") else value

    usual, finer = (site.keys | {"mesh": {"refinement": refinement}} for refinement in (1, 1.5))
    return Pair(Job(usual), Job(finer), forward=headline, backward=headline)


RELATIONS = (weaker_soil, shorter_wall, lower_capacity, more_load, finer_mesh)
