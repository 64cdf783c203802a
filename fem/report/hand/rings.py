"""A deep circular tunnel as it is dug: the forces in its lining, and the ground's reaction."""

import math
from collections.abc import Iterator

import numpy as np

from fem import analytical
from fem.case.materials import HoekBrown
from fem.case.outlines import tunnel_polygon
from fem.case.tunnels import Tunnel
from fem.report.hand.scene import Curve, HandCheck, Scene, broken, strata
from fem.results.result import rows_where


class _Site:
    """The undisturbed ground at a tunnel's axis."""

    def __init__(self, scene: Scene, tunnel: Tunnel) -> None:
        at, (x, y) = {name: values[0] for name, values in scene.natural.sample(tunnel.centre).items()}, tunnel.centre
        self.radius = (
            tunnel.radius
            if tunnel.shape == "circle" and tunnel.radius
            else math.sqrt(tunnel_polygon(tunnel).area / math.pi)
        )
        self.vertical, self.horizontal, self.water = float(at["syy"]), float(at["sxx"]), float(at["p"])
        self.soil = soil = list(scene.case.materials.values())[int(at["material"])]
        self.undrained = (
            getattr(scene.stage, "drainage", "") == "undrained" and self.water > 0 and not soil.free_draining
        )
        self.G, self.nu = (
            soil.unloading_shear(min(self.vertical, self.horizontal)),
            0.499 if self.undrained else soil.poisson,
        )
        layers = strata(scene.case, scene.natural, x)
        self.faults = {
            "the surface is within three diameters of the axis": layers[0].top - y < 6 * self.radius
            and not scene.case.ground.stress,
            "the ground round the tunnel is not uniform": any(abs(s.top - y) < 3 * self.radius for s in layers[1:]),
            "another opening is near": len(scene.standing.tunnels) > 1,
            "earlier stages have changed the stress": any(earlier.added for earlier in scene.earlier),
            "the stiffness changes with strain": not soil.shear_modulus,
        }

    def closure(self, pressure: float) -> float:
        """Under a total support pressure."""
        soil, mean = self.soil, (self.vertical + self.horizontal) / 2
        cohesion, friction = soil.cohesion or 0.0, math.degrees(math.asin(soil.sin_friction))
        if not soil.yields:
            return (mean + self.water - pressure) * self.radius / (2 * self.G)
        if self.undrained and not isinstance(soil, HoekBrown):
            strength = cohesion * math.cos(math.radians(friction)) + mean * soil.sin_friction
            return analytical.plastic_opening(
                self.radius, mean + self.water, self.G, 0.5, strength, 1e-3, support=pressure
            ).inward_movement
        if (support := pressure - self.water) < 0 or not (support or cohesion or soil.rock):
            return math.nan
        dilation = getattr(soil, "dilation", 0.0)
        if isinstance(soil, HoekBrown):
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


def _dug(scene: Scene) -> list[tuple[Tunnel, _Site]]:
    tunnels = [
        t for t in scene.new.tunnels if t.name in scene.added and t.shape != "mesh" and scene.stage.type == "static"
    ]
    return [(t, _Site(scene, t)) for t in tunnels if np.isfinite(scene.natural.sample(t.centre)["material"][0])]


def rings(scene: Scene) -> Iterator[HandCheck]:
    for tunnel, site in _dug(scene):
        if not (lining := tunnel.lining) or tunnel.shape != "circle":
            continue
        relief = scene.result.summary["tunnels"][tunnel.name].get("relief")
        if relief is None:
            soil, water = 1 - tunnel.release, 1 - tunnel.release if tunnel.drained else 1.0
        else:
            soil, water = max(1 - relief, 0), min(2 - relief, 1)
        left = [
            soil * stress + water * site.water if tunnel.pressure is None else tunnel.pressure
            for stress in (site.vertical, site.horizontal)
        ]
        ring = analytical.Ring(
            2 * site.G * (1 + site.nu),
            site.nu,
            lining.modulus,
            0.0,
            site.radius,
            lining.section()[0],
            lining.bending_inertia(),
        )
        hand = analytical.excavated_ring(ring, left[0], left[1], lining.contact == "slip")
        faults = site.faults | {
            "the soil yields": scene.yields,
            "the stress is taken as that at the axis": not scene.case.ground.stress,
            "the ring has joints": lining.joints and lining.joints.angles,
            "the contact has friction, between full slip and none": not isinstance(lining.contact, str),
            "the tunnel drains": tunnel.drained and site.water,
        }
        for force, unit in (("thrust", "kN/m"), ("moment", "kNm/m")):
            fe = scene.result.linings[tunnel.name][f"max_{force}"]
            yield scene.check(
                "Elastic ring (Einstein and Schwartz)",
                f"{force} in {tunnel.name}",
                unit,
                getattr(hand, force),
                fe,
                broken(faults),
            )
        if site.water > 0 and not tunnel.drained:
            thrust = rows_where(scene.result.tables["linings"], "tunnel", tunnel.name)["thrust [kN/m]"]
            yield scene.check(
                "Water alone (u R)",
                f"mean thrust in {tunnel.name}",
                "kN/m",
                site.water * site.radius,
                thrust.mean(),
                broken(
                    {"it leaves out the soil, so it is a lower bound": True, "the ground is undrained": site.undrained}
                ),
            )


def reactions(scene: Scene) -> Iterator[HandCheck]:
    for tunnel, site in _dug(scene) if (found := scene.result.summary.get("ground_reaction")) else ():
        assert found
        ground = rows_where(scene.result.tables["reaction"], "curve", "ground")
        pressure = max(found.get("support_pressure", 0), found["least_pressure"])
        faults = site.faults | {
            "the stress is not the same all round": abs(site.vertical - site.horizontal) > 0.02 * site.vertical,
            "the opening is not a circle": tunnel.shape != "circle",
            "the ground has weight": not scene.case.ground.stress,
        }
        if np.isfinite(hand := site.closure(pressure)):
            fe = np.interp(-pressure, -ground["pressure [kPa]"], ground["closure [m]"])
            yield scene.check(
                site.author,
                f"closure of {tunnel.name}, unlined, under {pressure:.0f} kPa",
                "mm",
                1e3 * hand,
                1e3 * fe,
                broken(faults),
            )


def curves(scene: Scene) -> Iterator[Curve]:
    for _, site in _dug(scene) if (found := scene.result.summary.get("ground_reaction")) else ():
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
