"""The state of the model: everything that one stage hands to the next.

A part is one item of the case, such as a wall or a lift of fill. A side is one edge of one element. An operator is a
set of elements with their stress-strain law, and a `Member` is the name of an operator.
"""

from dataclasses import dataclass, field

from fem.arrays import Bools, Floats, Ints
from fem.elements.operator import Member
from fem.materials.law import PointState

SOIL = Member("soil")  # the name of the operator that holds all the soil elements
BEFORE_DIGGING = ""  # the key in `State.marks` of the displacements before the first excavation


@dataclass(frozen=True)
class State:
    """The displacements, stresses, water pressures and construction history of the model at one instant.

    A state is never changed in place, so an analysis can branch from it. Use `dataclasses.replace` to make the next.

    Attributes
    ----------
    x
        The value of every unknown: first the displacements of the ground's nodes, in m; then the unknowns of the
        structures; then the excess pore pressure at each vertex, in kPa.
    points
        The stress and the history variables at the integration points of each operator that has been installed. The
        soil has a row for every integration point of the mesh, active or not.
    active
        Whether each element holds soil at present.
    material
        Each element's index in `Model.materials`, or -1 for fill that has never been placed.
    water
        The general water pressure at each node, in kPa. It is hydrostatic under the water table, or is the result of a
        seepage stage. It is negative above the water.
    steady
        The long-term pore pressure at each element's own nodes, with shape (elements, 6), in kPa. It differs from
        `water` where a soil, a region or a pit has a water rule of its own, and under a pumped pit.
    saturated
        Whether each element is saturated. An element stays saturated through a rapid drawdown.
    leftover
        The residual force on each unknown that the last solution left unbalanced. The next stage must not apply it
        as if it were a new load.
    compaction
        Each element's volumetric strain since the geostatic state, or since it was placed. A loss of volume is
        positive.
    datum
        For each node of fill, the settlement in m that the ground below it had when the fill was placed. It is zero at
        other nodes.
    placed
        The names of the parts that are in place, in the order in which stages activated them.
    sides
        By the name of a part, the sides on which it acts: those of a load, a platen, an imposed displacement or a
        guide wall. For a tunnel, they are the ground surface on which its settlement trough is measured.
    waterings
        The names of the stages that have changed the water conditions, oldest first.
    topping
        By the name of an embankment, the extra fill that makes up for its settlement. Each array has one row of x and
        one row of thickness, in m.
    topping_up
        Whether such extra fill is being added while the ground settles.
    marks
        Earlier displacements from which results are counted, in m. `BEFORE_DIGGING` has ux and uy of every node before
        the first excavation. A tunnel's name has a row with uy of every node when its settlement trough began, and a
        second such row once the trough has ended.
    time
        The time since the geostatic state, in seconds.
    undrained
        Whether the last stage that loaded the ground was undrained.
    lowered_at
        The time, in seconds, at which the water table last began to fall in soil that has not drained since.
    full_excess
        The integral over the soil of the absolute excess pore pressure at the end of the last loading. The degree of
        consolidation is measured against it. It is zero until a consolidation stage has taken that integral.
    reduction
        The factor by which the soil's strength is divided. It is 1, unless the ground cannot carry its own weight.
        Then it is below 1, so that the ground is strong enough to stand.
    """

    x: Floats
    points: dict[Member, PointState]
    active: Bools
    material: Ints
    water: Floats
    steady: Floats
    saturated: Bools
    leftover: Floats
    compaction: Floats
    datum: Floats
    placed: tuple[str, ...] = ()
    sides: dict[str, Ints] = field(default_factory=dict)
    waterings: tuple[str, ...] = ()
    topping: dict[str, Floats] = field(default_factory=dict)
    topping_up: bool = False
    marks: dict[str, Floats] = field(default_factory=dict)
    time: float = 0.0
    undrained: bool = False
    lowered_at: float = 0.0
    full_excess: float = 0.0
    reduction: float = 1.0
