"""The keys of what watches the ground and does not act on it: lines of results, and buildings."""

from typing import TYPE_CHECKING, ClassVar, Literal, Self

from pydantic import model_validator

from fem.arrays import Floats
from fem.case.part import PartKeys
from fem.case.table import InvalidKey, Line, Name, Range, Table, key
from fem.case.units import Length

if TYPE_CHECKING:
    from fem.analytical.troughs import Damage


class Traverse(Table):
    """A line of results: a settlement profile, an inclinometer, or stress with depth. It does not alter the mesh."""

    name: Name = key("For the results.")
    x: Length | None = key("An upright line here, from the top down.", None)
    y: Length | None = key("Or a level line here, from left to right.", None)
    points: Line | None = key("Or any polyline. With none of the three, it follows the ground's surface.", None)
    count: int = key("Of evenly spaced points.", 201, ge=2, le=10000)

    @model_validator(mode="after")
    def _placed(self) -> Self:
        self.one_of("x", "y", "points", optional=True)
        if self.points and len(set(self.points)) < 2:
            raise InvalidKey("points", "the line has no length. Move a point")
        return self


class Building(PartKeys):
    """A wall that follows the ground, with no stiffness or weight. Its movement counts from the geostatic state."""

    permanent: ClassVar[bool] = True
    name: Name = key("For the results.")
    x: Range = key("Its extent.")
    height: Length = key("From its foundations to its eaves.", gt=0)
    depth: Length = key("Of its foundations, below the natural ground.", 0.0, ge=0)
    kind: Literal["masonry", "frame"] = key("E / G is 2.6 or 12.5.", "masonry")

    def damage(self, x: Floats, settlement: Floats, horizontal: Floats) -> "Damage":
        from fem.analytical import building_damage

        return building_damage(x, settlement, horizontal, self.height, 2.6 if self.kind == "masonry" else 12.5)
