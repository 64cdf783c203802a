"""Hand checks of a deep circular tunnel as it is dug: the forces in its lining, and the ground reaction curve.

The lining is an elastic ring in elastic ground (Einstein and Schwartz 1979), which carries the stress that is left when
it goes in. The ground reaction curve is the inward movement, or closure, of the unlined opening against the pressure
that supports it. It is Salencon's (1969) in Mohr-Coulomb soil, and Carranza-Torres's (2004) in Hoek-Brown rock.
A tunnel of another shape counts as a circle of the same area.
"""

import math
from collections.abc import Iterator

import numpy as np

from fem import analytical
from fem.case.linings import Lining
from fem.case.materials import HoekBrownRock
from fem.case.outlines import tunnel_polygon
from fem.case.tunnels import Tunnel
from fem.checks.context import MM_PER_M, Assumptions, CheckContext, Curve, HandCheck, broken_assumptions, strata
from fem.results.result import rows_where

_UNDRAINED_POISSON = 0.499  # the formulas for a ring are singular at 0.5
_LEAST_FRICTION = 1e-3  # degrees: this stands for no friction, since Salencon's formula is singular at 0
_DEEP = 6  # radii: a tunnel is deep if its axis is at least this far below the surface
_UNIFORM_REACH = 3  # radii: the ground is uniform if no layer begins within this distance above or below the axis
_ISOTROPIC = 0.02  # of the vertical stress: the greatest difference from the horizontal stress that counts as none
_CURVE_POINTS = 40


class _TunnelGround:
    """The undisturbed ground at the axis of one tunnel. Stresses are in kPa, and lengths in m."""

    def __init__(self, context: CheckContext, tunnel: Tunnel) -> None:
        x, y = tunnel.centre
        at_axis = context.geostatic_fields.sample(tunnel.centre)
        if tunnel.shape == "circle" and tunnel.radius:
            self.radius = tunnel.radius
        else:
            self.radius = math.sqrt(tunnel_polygon(tunnel).area / math.pi)
        self.vertical_stress = float(at_axis["syy"][0])  # effective
        self.horizontal_stress = float(at_axis["sxx"][0])  # effective
        self.pore_pressure = float(at_axis["p"][0])
        self.soil = list(context.case.materials.values())[int(at_axis["material"][0])]
        self.is_undrained = context.drainage == "undrained" and self.pore_pressure > 0 and not self.soil.free_draining
        self.G = self.soil.unloading_shear(min(self.vertical_stress, self.horizontal_stress))
        self.nu = _UNDRAINED_POISSON if self.is_undrained else self.soil.poisson

        layers = strata(context.case, context.geostatic_fields, x)
        # With `ground.stress`, the top of the model stands for more rock, and not for the real surface.
        is_shallow = layers[0].top - y < _DEEP * self.radius and not context.case.ground.stress
        is_layered = any(abs(layer.top - y) < _UNIFORM_REACH * self.radius for layer in layers[1:])
        self.assumptions: Assumptions = {
            "the surface is within three diameters of the tunnel's axis": is_shallow,
            "the ground round the tunnel is not uniform": is_layered,
            "the ground has another tunnel": len(context.standing.tunnels) > 1,
            "earlier stages have changed the stress in the ground": any(earlier.added for earlier in context.earlier),
            "the soil's stiffness is not constant": not self.soil.shear_modulus,
        }

    def closure(self, pressure: float) -> float:
        """Return the inward movement of the tunnel's edge, in m, under a total support pressure in kPa.

        The initial stress is the mean of the vertical and the horizontal. The result is NaN if the opening cannot
        stand: if the support is below the pore pressure, or if soil without cohesion has no effective support.
        """
        soil = self.soil
        effective_stress = (self.vertical_stress + self.horizontal_stress) / 2
        total_stress = effective_stress + self.pore_pressure
        if not soil.yields:
            return (total_stress - pressure) * self.radius / (2 * self.G)
        cohesion = soil.cohesion or 0.0
        friction = math.degrees(math.asin(soil.sin_friction))
        if self.is_undrained and not isinstance(soil, HoekBrownRock):
            # In total stress, the soil has no friction, and the undrained strength su = c cos(phi) + p' sin(phi).
            su = cohesion * math.cos(math.radians(friction)) + effective_stress * soil.sin_friction
            opening = analytical.plastic_opening(
                self.radius, total_stress, self.G, 0.5, su, _LEAST_FRICTION, support=pressure
            )
            return opening.inward_movement
        support = pressure - self.pore_pressure
        if support < 0 or not (support or cohesion or soil.rock):
            return math.nan
        dilation = getattr(soil, "dilation", 0.0)
        if isinstance(soil, HoekBrownRock):
            intact_strength = soil.compressive_strength or 0
            opening = analytical.hoek_brown_opening(
                self.radius, effective_stress, self.G, self.nu, intact_strength, soil.constants, dilation, support
            )
        else:
            friction = friction or _LEAST_FRICTION
            opening = analytical.plastic_opening(
                self.radius, effective_stress, self.G, self.nu, cohesion, friction, dilation, support=support
            )
        return opening.inward_movement

    @property
    def closure_formula(self) -> str:
        """The name of the formula that `closure` uses."""
        if self.soil.rock:
            return "Carranza-Torres"
        return "Salencon" if self.soil.yields else "Elastic opening"


def _is_in_natural_ground(context: CheckContext, tunnel: Tunnel) -> bool:
    """Return whether a tunnel's axis lies in the ground of the geostatic state, and not in later fill."""
    return bool(np.isfinite(context.geostatic_fields.sample(tunnel.centre)["material"][0]))


def _newly_dug(context: CheckContext) -> list[tuple[Tunnel, _TunnelGround]]:
    """Return each tunnel that this static stage digs whole in natural ground, with the ground at its axis."""
    if context.stage.type != "static":
        return []
    return [
        (tunnel, _TunnelGround(context, tunnel))
        for tunnel in context.activated.tunnels
        if tunnel.name in context.added and tunnel.shape != "mesh" and _is_in_natural_ground(context, tunnel)
    ]


def _newly_loaded_rings(context: CheckContext) -> Iterator[tuple[Tunnel, Lining, str]]:
    """Yield each closed lining that begins to carry its tunnel alone in this stage, with its name in the results.

    That is a first lining once the last drift is dug, or an inner lining once the first lining is deactivated.
    """
    if context.stage.type != "static":
        return
    removed = getattr(context.stage, "deactivate", ())
    for tunnel in context.standing.tunnels:
        if tunnel.shape in ("mesh", "box") or not tunnel.lining or tunnel.lining.feet:
            continue
        if tunnel.bores[-1] in context.added:
            yield tunnel, tunnel.lining, tunnel.name
        if tunnel.inner_lining and f"{tunnel.name}.lining" in removed:
            yield tunnel, tunnel.inner_lining, f"{tunnel.name}.inner"


def _shares_on_lining(context: CheckContext, tunnel: Tunnel) -> tuple[float, float]:
    """Return the shares of the effective stress and of the pore pressure that are left when the lining goes in."""
    for step in context.stages_so_far:
        tunnel_results = step.result.summary.get("tunnels", {}).get(tunnel.name, {})
        if "relief" in tunnel_results:
            # The run found this for a volume loss. From 0 to 1 it releases the soil, and from 1 to 2 the water.
            relief = tunnel_results["relief"]
            return max(1 - relief, 0), min(2 - relief, 1)
    drift_releases = [tunnel.release if drift.release is None else drift.release for drift in tunnel.drifts]
    soil_share = 1 - float(np.mean(drift_releases or tunnel.release))
    water_share = soil_share if tunnel.drained else 1.0
    return soil_share, water_share


def lining_checks(context: CheckContext) -> Iterator[HandCheck]:
    """Yield the forces in each closed lining that takes up its load in this stage."""
    for tunnel, lining, name in _newly_loaded_rings(context):
        if name not in context.result.linings or not _is_in_natural_ground(context, tunnel):
            continue
        ground = _TunnelGround(context, tunnel)
        yield from _elastic_ring_checks(context, tunnel, ground, lining, name)
        if ground.pore_pressure > 0 and not tunnel.drained and tunnel.shape == "circle":
            yield _water_thrust_check(context, ground, name)


def _elastic_ring_checks(
    context: CheckContext, tunnel: Tunnel, ground: _TunnelGround, lining: Lining, name: str
) -> Iterator[HandCheck]:
    """Yield the greatest thrust and moment in the lining `name`, and the utilisation of its concrete."""
    if tunnel.pressure is None:
        soil_share, water_share = _shares_on_lining(context, tunnel)
        vertical_load = soil_share * ground.vertical_stress + water_share * ground.pore_pressure
        horizontal_load = soil_share * ground.horizontal_stress + water_share * ground.pore_pressure
    else:  # the lining takes over from the support pressure of the shield or the grout
        vertical_load = horizontal_load = tunnel.pressure
    thickness = lining.section()[0]
    E = 2 * ground.G * (1 + ground.nu)
    ring = analytical.Ring(E, ground.nu, lining.modulus, 0.0, ground.radius, thickness, lining.bending_inertia())
    hand = analytical.excavated_ring(ring, vertical_load, horizontal_load, slip=lining.contact == "slip")

    formula = "Elastic ring (Einstein and Schwartz)"
    has_friction = not isinstance(lining.contact, str)
    of_ring = {
        "the soil yields": context.soil_has_yielded,
        "the formula uses the stress at the axis, and leaves out its rise with depth": not context.case.ground.stress,
        "the lining has joints": lining.joints and lining.joints.angles,
        "the lining's contact has friction, which lies between full slip and no slip": has_friction,
        "water drains into the tunnel": tunnel.drained and ground.pore_pressure,
        "the formula takes the tunnel as a circle of the same area": tunnel.shape != "circle",
        "the tunnel is dug in drifts": tunnel.drifts,
        "the formula gives the second lining the load that was left for the first": name != tunnel.name,
    }
    broken = broken_assumptions(ground.assumptions | of_ring)
    for force, unit, hand_force in (("thrust", "kN/m", hand.thrust), ("moment", "kNm/m", hand.moment)):
        fe_force = context.result.linings[name][f"max_{force}"]
        key = f"linings.{name}.max_{force}"
        yield context.check(formula, f"{force} in {name}", unit, hand_force, fe_force, broken, key=key)
    if lining.concrete:
        utilisation_under = lining.concrete.utilisation(np.array([thickness]))
        utilisation = utilisation_under(np.array([hand.thrust]), np.array([hand.moment]))[0]
        yield context.check_by_key(f"linings.{name}.utilisation", formula, utilisation, broken)


def _water_thrust_check(context: CheckContext, ground: _TunnelGround, name: str) -> HandCheck:
    """Return the hoop thrust N = u R that the water alone causes in a sealed lining, beside the mean FE thrust."""
    fe_thrust = rows_where(context.result.tables["linings"], "tunnel", name)["thrust [kN/m]"].mean()
    broken = broken_assumptions(
        {
            "the formula leaves out the soil's pressure, so it is a lower bound": True,
            "the ground is undrained": ground.is_undrained,
        }
    )
    hand_thrust = ground.pore_pressure * ground.radius
    return context.check("Water alone (u R)", f"mean thrust in {name}", "kN/m", hand_thrust, fe_thrust, broken)


def ground_reaction_checks(context: CheckContext) -> Iterator[HandCheck]:
    """Yield the closure of the unlined tunnel, if the stage found a ground reaction curve.

    The closure is compared at the pressure that the lining carries, or else at the least pressure that FE reached.
    """
    reaction = context.result.summary.get("ground_reaction")
    if not reaction:
        return
    for tunnel, ground in _newly_dug(context):
        pressure = max(reaction.get("support_pressure", 0), reaction["least_pressure"])
        hand_closure = ground.closure(pressure)
        if not np.isfinite(hand_closure):
            continue
        fe_curve = rows_where(context.result.tables["reaction"], "curve", "ground")
        # The pressures fall along the curve, and np.interp needs them to rise.
        fe_closure = np.interp(-pressure, -fe_curve["pressure [kPa]"], fe_curve["closure [m]"])
        stress_difference = abs(ground.vertical_stress - ground.horizontal_stress)
        of_opening = {
            "the vertical and horizontal stresses differ": stress_difference > _ISOTROPIC * ground.vertical_stress,
            "the tunnel is not a circle": tunnel.shape != "circle",
            "the formula leaves out the weight of the ground round the tunnel": not context.case.ground.stress,
        }
        yield context.check(
            ground.closure_formula,
            f"closure of {tunnel.name}, unlined, under {pressure:.0f} kPa",
            "mm",
            MM_PER_M * hand_closure,
            MM_PER_M * fe_closure,
            broken_assumptions(ground.assumptions | of_opening),
        )


def ground_reaction_curves(context: CheckContext) -> Iterator[Curve]:
    """Yield the ground reaction curve by hand, over the range of pressure that the FE curve covers."""
    reaction = context.result.summary.get("ground_reaction")
    if not reaction:
        return
    for _, ground in _newly_dug(context):
        pressures = np.linspace(reaction["initial_pressure"], reaction["least_pressure"], _CURVE_POINTS)
        with np.errstate(all="ignore"):  # the closure may overflow as the opening nears collapse
            closures = np.array([ground.closure(pressure) for pressure in pressures])
        yield Curve("reaction", "ground", "pressure [kPa]", ground.closure_formula, closures, pressures)
