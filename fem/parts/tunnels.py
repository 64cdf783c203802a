"""The parts for `[[tunnels]]`. One tunnel has a part for each name that a stage can activate or deactivate:

NAME, or NAME.DRIFT     the excavation, with its share of the first lining; see `fem.parts.tunnel_openings`
NAME.DRIFT.temporary    a temporary lining between a drift and the drifts that are dug after it
NAME.inner              a second lining inside the first
NAME.lining             the first lining, so that a stage can give it up once the second is in place

A side is one edge of one element. An operator is a set of elements with their law, and a `Member` is its name.
"""

import numpy as np

from fem.arrays import Floats, Ints, union
from fem.case.tunnels import Tunnel
from fem.elements.operator import Member, Operator
from fem.errors import InputError
from fem.model.model import Model, Part
from fem.model.records import Gauge
from fem.model.rigid_plastic import BodyBuilder, NotCovered
from fem.model.roles import Link, Loading
from fem.model.state import State
from fem.parts.linings import LiningPart
from fem.parts.tunnel_openings import LinedTunnelPart, TunnelPart, first_opening
from fem.triangle import SIDES


class TemporaryLiningPart(LiningPart, Link[Tunnel], Loading[Tunnel]):
    """A drift's temporary lining, which is bonded to the soil of the later drifts until they are dug."""

    def prepare(self) -> None:
        """Build a frame on the sides between the drift and the later ones. Raise `InputError` if there are none."""
        model, tunnel = self.model, self.keys
        drift = model.parts[self.name.removesuffix(".temporary")]
        assert isinstance(drift, TunnelPart)
        later_drifts = tunnel.bores[drift.drift_number + 1 :]
        is_dug_later = model.mesh.mask(union([model.elements(name) for name in later_drifts]))
        sides = drift.rim[is_dug_later[drift.rim // SIDES]]
        if not len(sides):
            raise InputError(
                "this temporary lining meets no later drift. Remove it.",
                f"{self.where}.drifts[{drift.drift_number + 1}].temporary",
            )
        # A frame reads its name and section from a tunnel's table, so give it a copy with the temporary lining in it.
        lining = tunnel.drifts[drift.drift_number].temporary
        keys = tunnel.model_copy(update={"name": self.name, "lining": lining, "shape": "outline"})
        self.release = drift.release
        self.set_frame(drift.bore.new_frame(keys, sides))

    @property
    def installed_at(self) -> float:
        """The drift's release: the temporary lining goes in together with the drift's share of the first lining."""
        return self.release

    def operators(self, state: State) -> dict[Member, Operator]:
        """Return the temporary lining's beams."""
        return self.frame.operators()

    def add_to_body(self, state: State, body: BodyBuilder) -> None:
        """Refuse: it is joined to the main lining only through single points of the ground."""
        raise NotCovered(f'the temporary lining "{self.name}"')

    def ties(self, state: State) -> list[Ints]:
        """Return the pairs of unknowns by which the temporary lining moves with the ground."""
        return self.ground_ties(state)

    def forces(self, state: State) -> Floats:
        """Return the forces that hold back the pore water of the later drifts until this lining goes in, in kN/m."""
        return self.held_back_water(state)

    def gauges(self, state: State, before: State | None) -> list[Gauge]:
        """Return the reader of the temporary lining's forces, if it is installed."""
        return self.separate_gauges(state)


class InnerLiningPart(LiningPart):
    """A second lining, on the nodes of the first. The two deform alike, but do not act as one thicker section."""

    def prepare(self) -> None:
        """Build a frame on the first lining's elements, without its columns and its joints."""
        first_lining = first_opening(self).bore.frame
        assert first_lining
        against_ground = np.arange(len(first_lining.lines)) < len(first_lining.sides)
        frame = first_lining.subframe(self.name, against_ground, self.keys.inner_lining)
        if len(first_lining.joint_elements):  # a cast lining runs through the joints of the segments behind it
            new_rotations = frame.make_continuous(self.model.size)
            self.model.add_unknowns(new_rotations)
        self.set_frame(frame)

    @property
    def installed_at(self) -> None:
        """None: the inner lining goes in with the first lining if its stage digs the tunnel, and otherwise at once."""
        return None

    def operators(self, state: State) -> dict[Member, Operator]:
        """Return the inner lining's beams."""
        return self.frame.operators()

    def gauges(self, state: State, before: State | None) -> list[Gauge]:
        """Return the reader of the inner lining's forces, if it is installed."""
        return self.separate_gauges(state)


class FirstLiningPart(Part[Tunnel]):
    """The name by which a stage gives up the first lining.

    This part has no role. The tunnel's openings own the lining's elements, and drop them once this is deactivated.
    """

    def prepare(self) -> None:
        """Check that there is an inner lining to take over the load."""
        assert self.keys.inner_lining, "only a tunnel with a second lining can give up its first"


_PART_OF_SUFFIX: dict[str, type[Part[Tunnel]]] = {
    "temporary": TemporaryLiningPart,
    "inner": InnerLiningPart,
    "lining": FirstLiningPart,
}


def _tunnel_part(model: Model, name: str, keys: Tunnel) -> Part[Tunnel]:
    """Return a new part of the class that goes with one of a tunnel's names."""
    if name in keys.bores:
        return LinedTunnelPart(model, name, keys) if keys.lining else TunnelPart(model, name, keys)
    suffix = name.rpartition(".")[2]
    return _PART_OF_SUFFIX[suffix](model, name, keys)


PART = _tunnel_part
