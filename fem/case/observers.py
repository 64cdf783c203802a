"""The tables of things that follow the ground's movement without affecting it: lines of results, and buildings."""

from typing import TYPE_CHECKING, ClassVar, Literal, Self

from pydantic import model_validator

from fem.arrays import Floats
from fem.case.key_errors import InvalidKey
from fem.case.part import PartKeys
from fem.case.table import Line, Name, Range, Table, key
from fem.case.units import Length

if TYPE_CHECKING:
    from fem.analytical.troughs import Damage

_E_OVER_G = {"masonry": 2.6, "frame": 12.5}  # Young's modulus over the shear modulus of a building as a deep beam


class Traverse(Table):
    """A line along which results are reported, such as a settlement profile or an inclinometer.

    Give one of `x`, `y` and `points`. With none of them, the line follows the ground surface. It does not alter the
    mesh.
    """

    name: Name = key("The name of the line in the results.")
    x: Length | None = key("The x of a vertical line, which is reported from the top down.", None)
    y: Length | None = key("The elevation of a horizontal line, which is reported from left to right.", None)
    points: Line | None = key("The [x, y] points of a line of any shape.", None)
    count: int = key("The number of evenly spaced points at which results are reported.", 201, ge=2, le=10000)

    @model_validator(mode="after")
    def _check_position(self) -> Self:
        """Check that the line is given in at most one way, and that it has a length."""
        self.one_of("x", "y", "points", optional=True)
        if self.points and len(set(self.points)) < 2:
            raise InvalidKey("points", "the line has no length. Move a point")
        return self


class Building(PartKeys):
    """A building whose damage from ground movement is assessed.

    It is a wall that follows the ground, with no stiffness or weight. Its movement counts from the geostatic state.
    """

    permanent: ClassVar[bool] = True

    name: Name = key("The name of the building in the results.")
    x: Range = key("The range [left, right] of x that the building covers.")
    height: Length = key("The height of the building from its foundations to its eaves.", gt=0)
    depth: Length = key("The depth of the foundations below the natural ground surface.", 0.0, ge=0)
    kind: Literal["masonry", "frame"] = key(
        "The kind of structure. It sets the ratio E / G of the equivalent beam: 2.6 for masonry, and 12.5 for a frame.",
        "masonry",
    )

    def damage(self, x: Floats, settlement: Floats, horizontal: Floats) -> "Damage":
        """Return the damage that a given movement of the foundations does to the building.

        Parameters
        ----------
        x : ndarray
            Twelve or more positions along the building, from left to right, in m.
        settlement : ndarray
            The settlement at each position, in m, positive downward.
        horizontal : ndarray
            The horizontal displacement at each position, in m, positive to the right.

        Returns
        -------
        Damage
            The damage category, from 0 (negligible) to 4 (severe or worse), and the strains of the worst length of
            wall.

        Notes
        -----
        The wall is Burland and Wroth's (1974) deep beam, with Boscardin and Cording's (1989) limits on tensile strain.
        See `fem.analytical.building_damage`.
        """
        from fem.analytical import building_damage

        return building_damage(x, settlement, horizontal, self.height, _E_OVER_G[self.kind])
