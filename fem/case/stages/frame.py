"""The keys of a lining loaded on its own."""

from typing import ClassVar, Literal

from fem.case.stages.base import Stage
from fem.case.table import Table, key
from fem.case.units import Length, LineForce, Stress


class SideForce(Table):
    """An outward horizontal force on both sides of a frame, as from a pair of bolts."""

    height: Length = key("Above the feet.", ge=0)
    force: LineForce = key("Per metre of tunnel.")


class Frame(Stage):
    """A tunnel's lining without the ground, under given loads, held at its feet or its lower corners."""

    needs_ground: ClassVar[bool] = False

    type: Literal["frame"] = key("", "frame")
    tunnel: str = key("A lined box or arch.")
    vertical: Stress = key("Pressure on the plan of the roof.", 0.0)
    lateral: Stress = key("Inward pressure on the height of both sides.", 0.0)
    forces: tuple[SideForce, ...] = key("Point forces.", ())
    racking_force: LineForce = key("Horizontal force along the roof.", 0.0)
    racking_pressure: Stress = key("Horizontal pressure on both walls at the roof, falling to 0 at the floor.", 0.0)
