"""How soil grips a structure: the Coulomb contact on a plate's face, and the bond on a grouted anchor or bolt.

The contact's shear strength is a + sigma_n' tan(delta), with the adhesion a and the effective normal stress sigma_n',
in kPa. Unless the soil's `interface` table gives them, its stiffnesses in kPa/m are

    k_s = 4 G / L    along the face
    k_n = 11 k_s     across it

where G is the soil's shear modulus, and L the length of the soil element's edge on the face.
"""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from fem.arrays import Floats, Ints
from fem.case import Material
from fem.elements.edges import LINE_NODES
from fem.elements.interface import Interface
from fem.elements.operator import Discrete
from fem.materials.contact import Contact
from fem.materials.law import Law
from fem.materials.springs import Springs
from fem.model.model import Model
from fem.model.state import State
from fem.triangle import SIDES

PULLED_OUT = 0.99  # the fraction of its bond's resistance from which a bar counts as pulling out
_UNBREAKABLE = 1e20  # kPa: a strength that is never reached
_SHEAR_STIFFNESS = 4.0  # k_s over G / L: the contact adds the compliance of a quarter of an element
_NORMAL_STIFFNESS = 11.0  # k_n over k_s, which is the constrained over the shear modulus at a Poisson's ratio of 0.45
_BOND_STIFFNESS = 2  # the stiffness of a bond over G
_ENVELOPE_STRESS = 100.0  # kPa: the stress at which a curved strength envelope is replaced by its tangent

# A soil whose stiffness depends on the stress is read at a nominal stress for its depth.
_STRESS_PER_METRE = 6  # kPa/m, which is of the order of the effective stress under water
_DEPTHS = np.geomspace(2, 500, 12)  # m: the modulus is linear between these depths, and constant beyond them


class _ContactStrength(NamedTuple):
    """The strength of one soil's contact with a plate."""

    adhesion: float  # kPa
    adhesion_gradient: float  # its rise with depth below the soil's datum, in kPa/m
    tan_delta: float  # the coefficient of friction
    tensile_strength: float  # kPa: the tension at which the contact opens


def _shear_moduli(model: Model, state: State, elements: Ints) -> Floats:
    """Return the unloading shear modulus G of the soil in each of the `elements`, in kPa.

    It depends on the depth below the highest natural ground, and not on the present stress. A contact's stiffness must
    never change, because its history is measured with it.
    """
    mesh = model.mesh
    material = np.maximum(state.material[elements], 0)
    depth = mesh.points[mesh.cells[model.natural_material >= 0], 1].max() - mesh.centroids[elements, 1]
    moduli = np.zeros(len(elements))
    for index in np.unique(material):
        at_depths = [model.materials[index].unloading_shear(_STRESS_PER_METRE * z) for z in _DEPTHS]
        in_soil = material == index
        moduli[in_soil] = np.interp(depth[in_soil], _DEPTHS, at_depths)
    return moduli


def _contact_strength(soil: Material) -> _ContactStrength:
    """Return the strength of a soil's contact: as its `interface` gives it, or else a ratio of the soil's own.

    An elastic soil without a strength is bonded to the plate. With a ratio of 0, it slides freely but does not part.
    """
    interface = soil.interface
    ratio = 1.0 if interface.ratio is None else interface.ratio
    if interface.friction is not None or interface.cohesion is not None:
        adhesion = interface.cohesion or 0.0
        gradient = 0.0
        tan_delta = math.tan(math.radians(interface.friction or 0))
    elif not soil.yields and soil.cohesion is None and soil.friction is None:
        return _ContactStrength(_UNBREAKABLE if ratio else 0.0, 0.0, 0.0, _UNBREAKABLE)
    else:
        cohesion, tan_phi = soil.envelope(np.array(_ENVELOPE_STRESS))
        adhesion = ratio * float(cohesion)
        gradient = ratio * soil.cohesion_gradient
        tan_delta = ratio * float(tan_phi)
    tensile_strength = getattr(soil, "tension", None)
    if tensile_strength is None:
        # With friction, the contact's own law limits the tension to a / tan(delta).
        tensile_strength = _UNBREAKABLE if tan_delta else 0.0
    return _ContactStrength(adhesion, gradient, tan_delta, tensile_strength)


def _given_stiffness(soil: Material) -> tuple[float, float]:
    """Return k_n and k_s from a soil's `interface` table, in kPa/m. Each is 0 if it is not given."""
    return soil.interface.normal_stiffness or 0, soil.interface.shear_stiffness or 0


def face_contact(model: Model, state: State, face: Interface) -> Discrete:
    """Return the contact elements on one face of a plate, at those of the face's points that lie against soil."""
    points = face.active_points(state.active)
    elements = np.repeat(face.sides // SIDES, len(LINE_NODES))[points]
    material = np.maximum(state.material[elements], 0)

    _, _, edge_lengths = face.frames()
    given_k_n, given_k_s = model.per_element(material, _given_stiffness).T
    default_k_s = _SHEAR_STIFFNESS * _shear_moduli(model, state, elements) / edge_lengths[points]
    k_s = np.where(given_k_s > 0, given_k_s, default_k_s)
    k_n = np.where(given_k_n > 0, given_k_n, _NORMAL_STIFFNESS * k_s)
    stiffness = np.column_stack([k_n, k_s])

    adhesion, gradient, tan_delta, tensile_strength = model.per_element(material, _contact_strength).T
    datum = model.per_element(material, lambda soil: soil.datum or 0)
    depth_below_datum = np.maximum(datum - model.mesh.points[face.nodes.ravel()[points], 1], 0)
    adhesion = adhesion + gradient * depth_below_datum
    is_bonded = len(points) and (np.minimum(adhesion, tensile_strength) >= _UNBREAKABLE).all()
    if is_bonded:  # linear springs keep an elastic model linear
        return face.under(Springs(stiffness), points)
    law = Contact(stiffness, adhesion, tan_delta, tensile_strength, breaks=False, limit_shear=1 / _SHEAR_STIFFNESS)
    return face.under(law, points)


def grout_bond(model: Model, state: State, skin_friction: float) -> Callable[[Ints], Law]:
    """Return a function that gives the law of a bar's bond springs, from the soil element that holds each spring.

    A spring slips at the `skin_friction`, in kN per metre of one bar. Its stiffness, in kN/m per metre of bar, is that
    of the soil round a pile (Randolph and Wroth 1978): 2 pi G / ln(r_m / r_0), where r_0 is the bar's radius and r_m
    its radius of influence. The logarithm is about 3, which gives 2 G.
    """

    def law(elements: Ints) -> Law:
        return Springs(_BOND_STIFFNESS * _shear_moduli(model, state, elements)[:, None], skin_friction)

    return law
