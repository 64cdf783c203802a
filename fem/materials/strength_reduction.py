"""Strength reduction for any law that has a Coulomb strength."""

from dataclasses import replace
from typing import TYPE_CHECKING, Protocol, TypeVar

import numpy as np

from fem.arrays import Floats, Values
from fem.materials.law import FlowRule

if TYPE_CHECKING:
    from _typeshed import DataclassInstance
else:

    class DataclassInstance(Protocol):
        """A frozen dataclass."""


class CoulombStrength(DataclassInstance, Protocol):
    """The parameters that strength reduction changes. Cohesion and tension are in kPa."""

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


_Coulomb = TypeVar("_Coulomb", bound=CoulombStrength)


def davis_factor(tan_friction: Values, tan_dilation: Values) -> Values:
    """Davis (1968): the factor on c and tan(phi) that lets associated flow stand for lesser dilation."""
    return 1 / (np.sqrt((1 + tan_friction**2) * (1 + tan_dilation**2)) - tan_friction * tan_dilation)


def reduce_strength(law: _Coulomb, factor: Values) -> _Coulomb:
    """Divide the strength of a Coulomb law. Davis's factor is taken at the reduced angles."""
    tan_friction, tan_dilation = law.tan_friction / factor, law.tan_dilation / factor
    beta = davis_factor(tan_friction, tan_dilation) if law.flow_rule == "davis" else 1.0
    return replace(
        law,
        cohesion=beta * law.cohesion / factor,
        tan_friction=beta * tan_friction,
        tan_dilation=tan_dilation if law.flow_rule == "non-associated" else beta * tan_friction,
        tension=law.tension / factor,
    )
