"""Strength reduction by a factor of safety F, for any law with a Coulomb strength: Mohr-Coulomb soil, or a contact.

The cohesion c, tan(phi), tan(psi) and the tensile strength are divided by F. The law's flow rule then applies:

    "non-associated"    nothing more is changed
    "associated"        the dilation angle psi is set to the friction angle phi
    "davis"             c and tan(phi) are also multiplied by Davis's factor, and psi is set to the resulting phi
"""

from dataclasses import replace
from typing import TYPE_CHECKING, Protocol, TypeVar

import numpy as np

from fem.arrays import Floats, Values
from fem.materials.law import FlowRule

if TYPE_CHECKING:
    from _typeshed import DataclassInstance
else:

    class DataclassInstance(Protocol):
        """Any dataclass. The real protocol exists only for the type checker."""


# K / G of the notional stiffness that the ground is given in a limit analysis: a Poisson's ratio of 0.385. The factor
# of safety does not depend on it.
LIMIT_BULK_OVER_SHEAR = 4


class CoulombStrength(DataclassInstance, Protocol):
    """A dataclass with the fields that strength reduction uses. The cohesion and the tensile strength are in kPa."""

    @property
    def cohesion(self) -> Floats: ...
    @property
    def tension(self) -> Floats: ...
    @property
    def tan_friction(self) -> Values: ...
    @property
    def tan_dilation(self) -> Values: ...
    @property
    def flow_rule(self) -> FlowRule: ...


_CoulombLaw = TypeVar("_CoulombLaw", bound=CoulombStrength)


def davis_factor(tan_friction: Values, tan_dilation: Values) -> Values:
    """Return Davis's (1968) factor beta = cos(phi) cos(psi) / (1 - sin(phi) sin(psi)), which is at most 1.

    An associated soil with the strength beta c and beta tan(phi) stands for a soil that dilates at only psi.
    """
    return 1 / (np.sqrt((1 + tan_friction**2) * (1 + tan_dilation**2)) - tan_friction * tan_dilation)


def reduce_strength(law: _CoulombLaw, factor: Values) -> _CoulombLaw:
    """Return a copy of `law` with its strength divided by `factor`. Davis's factor is taken at the reduced angles."""
    tan_friction = law.tan_friction / factor
    tan_dilation = law.tan_dilation / factor
    beta = davis_factor(tan_friction, tan_dilation) if law.flow_rule == "davis" else 1.0
    if law.flow_rule != "non-associated":
        tan_dilation = beta * tan_friction
    return replace(
        law,
        cohesion=beta * law.cohesion / factor,
        tan_friction=beta * tan_friction,
        tan_dilation=tan_dilation,
        tension=law.tension / factor,
    )
