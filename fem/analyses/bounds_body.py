"""Describes a state of the model as the rigid-plastic body whose bounds are sought.

The body has the strengths, weights and pore pressures of the finite-element search. Within each triangle they are taken
as linear, and the weight as uniform. Its stresses are total.
"""

from collections.abc import Callable
from typing import TypeVar

import numpy as np

from fem.arrays import NO_INDICES, Floats, Ints, union
from fem.elements.interface import Interface
from fem.elements.operator import Operator
from fem.limits.adapt import Description
from fem.limits.body import FIXED, GROWING, STILL, Bars, Beams, Body, Contacts, Links, end_corners
from fem.limits.strength import CoulombLimit, joined
from fem.materials.contact import Contact
from fem.materials.elastic import ElasticLaw
from fem.materials.law import Law, PointState
from fem.materials.mohr_coulomb import MohrCoulombLaw
from fem.materials.zoned import ZonedLaw
from fem.meshing.mesh import components
from fem.model import supports
from fem.model.assembly import point_state_of, soil_operator, structures
from fem.model.loads import far_field, unit_weights
from fem.model.model import Model
from fem.model.rigid_plastic import LINK_WIDTH, BodyBuilder, NotCovered, from_nodes
from fem.model.roles import BeamStructure, Link, Loading, Restraint, RigidPlastic, StiffnessSource
from fem.model.sinking import buoyant_forces
from fem.model.state import SOIL, State
from fem.model.water.barriers import bare_sides
from fem.model.water.field import nodal_pore_pressures
from fem.model.water.free import pressure_beyond
from fem.model.water.rules import water_rules
from fem.triangle import POINTS, SIDES, VERTICES

LimitLaw = Callable[[Operator, PointState], Law]
_Records = TypeVar("_Records", Beams, Bars, Links)
_NO_LIMIT = 1e15  # kPa: the laws use greater numbers to stand for an infinite strength
_LEAST_COHESION = 0.2  # of an element's mean: an undrained strength is not extrapolated to a corner below this
_SMOOTH = 1e-6  # of the normal stiffness: an elastic contact with less in shear is one of full slip


_NO_BEAMS = Beams(np.zeros((0, 2, 2)), np.zeros((0, 2, 3), int), np.zeros(0), np.zeros((2, 0, 2, 2)))
_NO_BARS = Bars(NO_INDICES, np.zeros((0, 2), int), np.zeros(0), np.zeros((0, 2)), np.zeros(0))
_NO_LINKS = Links(np.zeros((0, LINK_WIDTH), int), np.zeros((0, LINK_WIDTH)), np.zeros((0, 2)))


def _finite_or_infinite(values: Floats) -> Floats:
    return np.where(values < _NO_LIMIT, values, np.inf)


def _at_corners(model: Model, at_points: Floats) -> Floats:
    """Return values (elements, 3) at the integration points, carried in a straight line to the corners."""
    return at_points @ np.linalg.inv(model.space.linear_values).T


def _soil_strength(model: Model, state: State, limit_law: LimitLaw) -> CoulombLimit:
    """Return the strength (elements, 3) at the corners of every element of the mesh."""
    solid = soil_operator(model, state)
    law = limit_law(solid, point_state_of(state, SOIL, solid))
    assert isinstance(law, ZonedLaw)
    unbreakable = [_NO_LIMIT, 0.0, np.inf, 0.0, np.inf]
    at_points = np.tile(unbreakable, (POINTS * len(state.active), 1))
    rows = np.arange(len(at_points))[solid.rows]
    for soil, zone in zip(law.laws, law.runs, strict=True):
        if isinstance(soil, MohrCoulombLaw):
            at_points[rows[zone], :3] = np.column_stack([soil.cohesion, soil.tan_friction, soil.tension])
            at_points[rows[zone], 3:] = unbreakable[3:] if soil.factor_range is None else soil.factor_range
        elif not isinstance(soil, ElasticLaw):
            material = state.material[rows[zone][0] // POINTS]
            raise NotCovered(f'the {model.materials[material].title} material "{model.names[material]}"')
    cohesion, *uniform = at_points.T.reshape(len(unbreakable), -1, POINTS)
    mean = cohesion.mean(axis=1, keepdims=True)
    at_corners = np.maximum(_at_corners(model, cohesion), _LEAST_COHESION * cohesion.min(axis=1, keepdims=True))
    tan_friction, tension, least, greatest = (
        np.median(values, axis=1, keepdims=True) + 0 * at_corners for values in uniform
    )
    biot = model.per_element(state.material, lambda soil: soil.biot)[:, None]
    pore_pressure = biot * nodal_pore_pressures(model, state)[:, :VERTICES]
    cohesion = np.where(mean < _NO_LIMIT, at_corners, np.inf)
    return CoulombLimit(cohesion, tan_friction, _finite_or_infinite(tension), pore_pressure, least, greatest)


def _add_interface(body: BodyBuilder, interface: Interface, operator: Operator, law: Law) -> None:
    """Add the contact between the soil and a structure, or between the two faces of a joint."""
    model, state = body.model, body.state
    kept = interface.active_points(state.active)[::3] // 3
    sides, dofs = interface.sides[kept], interface.facing[kept, :2]
    is_joint = dofs.max() < model.ground_dof_count
    facing = model.mesh.facing_side[sides] if is_joint else -1
    if not isinstance(law, Contact):
        stiffness = law.elastic(law.installed())
        grips = (True, bool(stiffness[0, 1, 1] > _SMOOTH * stiffness[0, 0, 0]))
        body.bear(sides, dofs, grips)
        return
    cohesion, tan_friction, tension = (
        _finite_or_infinite(np.broadcast_to(values, 3 * len(sides)).reshape(-1, 3)[:, :2])
        for values in (law.cohesion, law.tan_friction, law.tension)
    )
    pore_pressure = nodal_pore_pressures(model, state)[:, :VERTICES].ravel()[end_corners(sides)]
    is_rough = (cohesion + tan_friction).any(axis=1)
    strength = CoulombLimit.of(cohesion.shape, cohesion, tan_friction, tension, pore_pressure)
    body.bear(sides, STILL if is_joint else dofs, np.column_stack([np.ones_like(is_rough), is_rough]), strength, facing)


def _add_boundaries(body: BodyBuilder) -> None:
    """Add the model's supports, the free water on the ground, and the traction of a far-field stress."""
    model, state, mesh = body.model, body.state, body.model.mesh
    for name in model.supported_boundaries:
        if model.support(name) == "tied":
            raise NotCovered("tied sides")
        sides = model.boundary(name, state.active, f"supports.{name}")
        body.bear(sides, grips=(True, model.support(name) == "fixed"))
    sides = bare_sides(model, state)
    body.press(sides, np.maximum(from_nodes(pressure_beyond(model, state, water_rules(model, state), sides)), 0))
    if model.case.ground.stress:
        sides = mesh.boundary_sides(model.natural_material >= 0)
        sides = sides[state.active[sides // SIDES] & ~model.in_hole[sides]]
        body.pull(sides, mesh.normals(sides)[:, None] * far_field(model)[:2] + 0 * body.side_points(sides))


def _add_parts(body: BodyBuilder, growing: tuple[str, ...], limit_law: LimitLaw) -> None:
    """Add every part that is in place. Structures come first, since loads and supports act on them."""
    model, state = body.model, body.state
    acting = (Loading, Restraint, Link, StiffnessSource)
    parts = [part for part in model.placed(state, object) if isinstance(part, acting)]
    for part in sorted(parts, key=lambda part: not isinstance(part, BeamStructure)):
        if not isinstance(part, RigidPlastic):
            raise NotCovered(f'"{part.name}"')
        body.load = GROWING if part.name in growing else FIXED
        part.add_to_body(state, body)
    for member, operator in structures(model, state).items():
        if member in model.interfaces and len(operator.dofs):
            law = limit_law(operator, point_state_of(state, member, operator))
            _add_interface(body, model.interfaces[member], operator, law)


def _structure_unknowns(body: BodyBuilder) -> Ints:
    """Return a new number for each unknown, which tied ones share; STILL for those that are held, and for STILL."""
    model, state = body.model, body.state
    pairs = np.vstack([NO_INDICES.reshape(0, 2), *supports.ties(model, state), *body.ties])
    groups = components(body.dof_count, pairs[(pairs >= model.ground_dof_count).all(axis=1)])
    is_still = np.isin(groups, groups[union(list(supports.held_dofs(model, state).values()))])
    is_still[: model.ground_dof_count] = True
    numbers = np.full(body.dof_count + 1, STILL)
    numbers[np.flatnonzero(~is_still)] = np.unique(groups[~is_still], return_inverse=True)[1]
    return numbers


def _stacked(empty: _Records, parts: list[_Records]) -> _Records:
    """Return records as one. A load's first axis is that of its kind, so loads are joined along their second."""
    columns = zip(empty._fields, zip(empty, *parts, strict=True), strict=True)
    return type(empty)(*(np.concatenate(arrays, axis=int(name == "loads")) for name, arrays in columns))


def _contacts(body: BodyBuilder, beams: Beams) -> Contacts:
    """Return the contacts of the soil that is there, each with its beam. Where a side has two, the first counts."""
    sides, facing, dofs, _, grips = (np.concatenate(arrays) for arrays in list(zip(*body.contacts, strict=True))[:-1])
    strength = joined([contacts.strength for contacts in body.contacts])
    kept = np.unique(sides, return_index=True)[1]
    kept = kept[body.state.active[sides[kept] // SIDES]]
    beam_with_ends = {frozenset(ends): number for number, ends in enumerate(beams.dofs[..., 0].tolist())}
    beam = np.array([beam_with_ends.get(frozenset(ends), -1) for ends in dofs[kept, :, 0].tolist()], int)
    return Contacts(sides[kept], facing[kept], dofs[kept], beam, grips[kept], strength[kept])


def _weights(body: BodyBuilder, beams: Beams) -> tuple[Floats, Beams]:
    """Return the body force (2, elements, 2) of the soil, and the beams with the forces on their own weight."""
    model, state = body.model, body.state
    unit_weight = unit_weights(model, state).mean(axis=1, keepdims=True)
    beam_weight = np.concatenate([np.zeros(0), *body.beam_weights.values()])[:, None, None]
    body_force, beam_loads = np.zeros((2, len(unit_weight), 2)), beams.loads.copy()
    for load, force_per_weight in [(FIXED, lambda y: 0 * y + [0.0, -1.0]), *body.accelerations]:
        body_force[load] += unit_weight * force_per_weight(model.mesh.centroids[:, 1:])
        beam_loads[load] += beam_weight * force_per_weight(beams.ends[..., 1:])
    if model.case.large_settlement:
        elements, force = buoyant_forces(model, state)
        body_force[FIXED, elements, 1] += force(np.zeros(1)) / model.mesh.areas[elements]
    return body_force, beams._replace(loads=beam_loads)


def describe(model: Model, state: State, limit_law: LimitLaw, growing: tuple[str, ...]) -> Description:
    """Return the body, or raise `NotCovered`. The parts named in `growing` give the loads that a factor multiplies."""
    if model.space.axisymmetric:
        raise NotCovered("axisymmetry")
    mesh, builder = model.mesh, BodyBuilder(model, state)
    strength = _soil_strength(model, state, limit_law)
    _add_boundaries(builder)
    _add_parts(builder, growing, limit_law)
    beams = _stacked(_NO_BEAMS, list(builder.beams.values()))
    body_force, beams = _weights(builder, beams)
    contacts, bars, links = (
        _contacts(builder, beams),
        _stacked(_NO_BARS, builder.bars),
        _stacked(_NO_LINKS, builder.links),
    )

    # The body has only the elements that are there, and numbers the structures' unknowns by itself.
    elements = np.flatnonzero(state.active)
    sides = (SIDES * elements[:, None] + np.arange(SIDES)).ravel()
    side_number = np.full(len(mesh.facing_side) + 1, -1)
    side_number[sides] = np.arange(len(sides))
    unknown = _structure_unknowns(builder)
    forces = np.zeros((2, unknown.max() + 2))
    for load, dofs, values in builder.forces:
        np.add.at(forces[load], unknown[dofs], values)
    facing = side_number[mesh.facing_side[sides]]
    contacts = contacts._replace(sides=side_number[contacts.sides], facing=side_number[contacts.facing])
    body = Body(
        corners=mesh.corners[elements],
        across=facing,
        soil=2 * state.material[elements] + (strength.tan_friction[elements, 0] > 0),
        strength=strength[elements],
        body_force=body_force[:, elements],
        traction=builder.traction[:, sides],
        contacts=contacts._replace(dofs=unknown[contacts.dofs]),
        beams=beams._replace(dofs=unknown[beams.dofs]),
        bars=bars._replace(sides=side_number[bars.sides], dofs=unknown[bars.dofs]),
        links=links._replace(dofs=unknown[links.dofs]),
        forces=forces[:, :-1],
    )
    effective = -state.points[SOIL].stress[:, :2].mean(axis=1).reshape(-1, POINTS)
    pressure = np.maximum(_at_corners(model, effective), 0) + strength.pore_pressure
    return Description(body, elements, pressure[elements])
