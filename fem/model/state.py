"""Everything that one stage hands to the next."""

from dataclasses import dataclass, field

from fem.arrays import Bools, Floats, Ints
from fem.elements.operator import Member
from fem.materials.law import PointState

SOIL = Member("soil")


@dataclass(frozen=True)
class State:
    """Never changed in place, so an analysis can branch from it."""

    x: Floats  # displacements, the linings' unknowns, then excess pore pressure at the vertices
    points: dict[Member, PointState]  # the soil's has a row for every point of the mesh
    active: Bools
    material: Ints
    water: Floats  # at the nodes, the pressure under the water table or from seepage; negative above the water
    steady: Floats  # the long-term pore pressure at each element's own nodes, which may differ from that
    saturated: Bools  # elements; they stay so through a rapid drawdown
    leftover: Floats  # force that the last solve left unbalanced, which the next one must not release
    compaction: Floats  # each element's loss of volume, since the start or since it was placed
    datum: Floats  # of each node of fill: how far the ground under it had sunk when it was placed
    placed: tuple[str, ...] = ()
    sides: dict[str, Ints] = field(default_factory=dict)  # where each load, platen, movement and trough lies
    waterings: tuple[str, ...] = ()  # the stages that have changed the water
    topping: dict[str, Floats] = field(default_factory=dict)  # each embankment's extra fill, as rows of x and thickness
    topping_up: bool = False  # whether that is being added as it settles
    # The nodes' movement before the first opening, under "", and when each tunnel's trough began and ended.
    marks: dict[str, Floats] = field(default_factory=dict)
    time: float = 0.0
    undrained: bool = False  # whether the last stage that loaded the ground let no water move
    lowered_at: float = 0.0  # the time at which the water table last began to fall in soil that has not drained since
    full_excess: float = 0.0  # stored water at the end of the last loading: the measure of consolidation
    reduction: float = 1.0  # below 1 if the ground stands only with its strength divided by this
