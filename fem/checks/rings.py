"""A deep circular tunnel as it is dug: the forces in its lining, and the ground's reaction."""

import math
from collections.abc import Iterator

import numpy as np

from fem import analytical
from fem.case.linings import Lining
from fem.case.materials import HoekBrownRock
from fem.case.outlines import tunnel_polygon
from fem.case.tunnels import Tunnel
from fem.checks.context import CheckContext, Curve, HandCheck, broken, strata
from fem.results.result import rows_where


class _Site:
    """The undisturbed ground at a tunnel's axis."""

    def __init__(self, context: CheckContext, tunnel: Tunnel) -> None:
        at, (x, y) = {name: values[0] for name, values in context.natural.sample(tunnel.centre).items()}, tunnel.centre
        self.radius = (
            tunnel.radius
            if tunnel.shape == "circle" and tunnel.radius
            else math.sqrt(tunnel_polygon(tunnel).area / math.pi)
        )
        self.vertical, self.horizontal, self.water = float(at["syy"]), float(at["sxx"]), float(at["p"])
        self.soil = soil = list(context.case.materials.values())[int(at["material"])]
        self.undrained = (
            getattr(context.stage, "drainage", "") == "undrained" and self.water > 0 and not soil.free_draining
        )
        self.G, self.nu = (
            soil.unloading_shear(min(self.vertical, self.horizontal)),
            0.499 if self.undrained else soil.poisson,
        )
        layers = strata(context.case, context.natural, x)
        self.faults = {
            "the surface is within three diameters of the axis": layers[0].top - y < 6 * self.radius
            and not context.case.ground.stress,
            "the ground round the tunnel is not uniform": any(abs(s.top - y) < 3 * self.radius for s in layers[1:]),
            "another opening is near": len(context.standing.tunnels) > 1,
            "earlier stages have changed the stress": any(earlier.added for earlier in context.earlier),
            "the stiffness changes with strain": not soil.shear_modulus,
        }

    def closure(self, pressure: float) -> float:
        """Under a total support pressure."""
        soil, mean = self.soil, (self.vertical + self.horizontal) / 2
        cohesion, friction = soil.cohesion or 0.0, math.degrees(math.asin(soil.sin_friction))
        if not soil.yields:
            return (mean + self.water - pressure) * self.radius / (2 * self.G)
        if self.undrained and not isinstance(soil, HoekBrownRock):
            strength = cohesion * math.cos(math.radians(friction)) + mean * soil.sin_friction
            return analytical.plastic_opening(
                self.radius, mean + self.water, self.G, 0.5, strength, 1e-3, support=pressure
            ).inward_movement
        if (support := pressure - self.water) < 0 or not (support or cohesion or soil.rock):
            return math.nan
        dilation = getattr(soil, "dilation", 0.0)
        if isinstance(soil, HoekBrownRock):
            rock = soil.compressive_strength or 0, soil.constants
            return analytical.hoek_brown_opening(
                self.radius, mean, self.G, self.nu, *rock, dilation, support
            ).inward_movement
        return analytical.plastic_opening(
            self.radius, mean, self.G, self.nu, cohesion, friction or 1e-3, dilation, support=support
        ).inward_movement

    @property
    def author(self) -> str:
        return "Carranza-Torres" if self.soil.rock else "Salencon" if self.soil.yields else "Elastic opening"


def _dug(context: CheckContext) -> list[tuple[Tunnel, _Site]]:
    tunnels = [
        t
        for t in context.new.tunnels
        if t.name in context.added and t.shape != "mesh" and context.stage.type == "static"
    ]
    return [(t, _Site(context, t)) for t in tunnels if np.isfinite(context.natural.sample(t.centre)["material"][0])]


def _completed(context: CheckContext) -> Iterator[tuple[Tunnel, Lining, str]]:
    """Yield each lining that begins to carry its tunnel by itself in this stage, with its name in the results."""
    removed = getattr(context.stage, "deactivate", ())
    for tunnel in context.standing.tunnels if context.stage.type == "static" else ():
        if tunnel.shape in ("mesh", "box") or not tunnel.lining or tunnel.lining.feet:
            continue
        if tunnel.bores[-1] in context.added:
            yield tunnel, tunnel.lining, tunnel.name
        if tunnel.inner_lining and f"{tunnel.name}.lining" in removed:
            yield tunnel, tunnel.inner_lining, f"{tunnel.name}.inner"


def _relief(context: CheckContext, tunnel: Tunnel) -> tuple[float, float]:
    """Return the shares of the effective stress and of the water pressure that are left when the lining goes in."""
    reliefs = [step.result.summary.get("tunnels", {}).get(tunnel.name, {}) for step in (*context.earlier, context)]
    for relief in (found["relief"] for found in reliefs if "relief" in found):
        return max(1 - relief, 0), min(2 - relief, 1)
    releases = [tunnel.release if drift.release is None else drift.release for drift in tunnel.drifts]
    left = 1 - float(np.mean(releases or tunnel.release))
    return left, left if tunnel.drained else 1.0


def rings(context: CheckContext) -> Iterator[HandCheck]:
    for tunnel, lining, name in _completed(context):
        if name not in context.result.linings or not np.isfinite(context.natural.sample(tunnel.centre)["material"][0]):
            continue
        site, (soil, water) = _Site(context, tunnel), _relief(context, tunnel)
        left = [
            soil * stress + water * site.water if tunnel.pressure is None else tunnel.pressure
            for stress in (site.vertical, site.horizontal)
        ]
        thickness, E = lining.section()[0], 2 * site.G * (1 + site.nu)
        ring = analytical.Ring(E, site.nu, lining.modulus, 0.0, site.radius, thickness, lining.bending_inertia())
        hand = analytical.excavated_ring(ring, left[0], left[1], lining.contact == "slip")
        formula = "Elastic ring (Einstein and Schwartz)"
        faults = broken(
            site.faults
            | {
                "the soil yields": context.yields,
                "the stress is taken as that at the axis": not context.case.ground.stress,
                "the ring has joints": lining.joints and lining.joints.angles,
                "the contact has friction, between full slip and none": not isinstance(lining.contact, str),
                "the tunnel drains": tunnel.drained and site.water,
                "the opening is taken as a circle of the same area": tunnel.shape != "circle",
                "it is dug in drifts": tunnel.drifts,
                "the second lining is taken to carry what the first was given": name != tunnel.name,
            }
        )
        for force, unit in (("thrust", "kN/m"), ("moment", "kNm/m")):
            fe, key = context.result.linings[name][f"max_{force}"], f"linings.{name}.max_{force}"
            yield context.check(formula, f"{force} in {name}", unit, getattr(hand, force), fe, faults, key=key)
        if lining.concrete:
            used = lining.concrete.utilisation(np.array([thickness]))(np.array([hand.thrust]), np.array([hand.moment]))
            yield context.against(f"linings.{name}.utilisation", formula, used[0], faults)
        if site.water > 0 and not tunnel.drained and tunnel.shape == "circle":
            thrust = rows_where(context.result.tables["linings"], "tunnel", name)["thrust [kN/m]"]
            yield context.check(
                "Water alone (u R)",
                f"mean thrust in {name}",
                "kN/m",
                site.water * site.radius,
                thrust.mean(),
                broken(
                    {"it leaves out the soil, so it is a lower bound": True, "the ground is undrained": site.undrained}
                ),
            )


def reactions(context: CheckContext) -> Iterator[HandCheck]:
    for tunnel, site in _dug(context) if (found := context.result.summary.get("ground_reaction")) else ():
        assert found
        ground = rows_where(context.result.tables["reaction"], "curve", "ground")
        pressure = max(found.get("support_pressure", 0), found["least_pressure"])
        faults = site.faults | {
            "the stress is not the same all round": abs(site.vertical - site.horizontal) > 0.02 * site.vertical,
            "the opening is not a circle": tunnel.shape != "circle",
            "the ground has weight": not context.case.ground.stress,
        }
        if np.isfinite(hand := site.closure(pressure)):
            fe = np.interp(-pressure, -ground["pressure [kPa]"], ground["closure [m]"])
            yield context.check(
                site.author,
                f"closure of {tunnel.name}, unlined, under {pressure:.0f} kPa",
                "mm",
                1e3 * hand,
                1e3 * fe,
                broken(faults),
            )


def curves(context: CheckContext) -> Iterator[Curve]:
    for _, site in _dug(context) if (found := context.result.summary.get("ground_reaction")) else ():
        assert found
        pressures = np.linspace(found["initial_pressure"], found["least_pressure"], 40)
        with np.errstate(all="ignore"):
            yield Curve(
                "reaction",
                "ground",
                "pressure [kPa]",
                site.author,
                np.array([*map(site.closure, pressures)]),
                pressures,
            )
