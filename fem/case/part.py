"""The base class of the tables that describe parts.

A part is a named item of the model, such as an embankment, a tunnel, a plate or a load. Most parts are absent until a
stage activates them. A part may consist of several pieces that stages handle separately, such as the lifts of an
embankment. The members of `PartKeys` answer the questions that the mesher and the checks of the stages ask of any part.
"""

from typing import ClassVar, NamedTuple

from fem.case.table import Group, Groups, Name, Point, Table, key


class Stretch(NamedTuple):
    """The length of boundary on which a load or a boundary condition acts.

    The mesh has a vertex at each of the given coordinates, and smaller elements around those vertices.
    """

    boundary: Group  # such as "top"
    xs: tuple[float, ...]  # m: the x of the ends and of any points between them; empty if x is not limited
    ys: tuple[float, ...]  # m: the elevations of the ends; empty if y is not limited
    rigid: bool  # whether the solution is singular at the ends, as at the edge of a rigid plate


class MeshLine(NamedTuple):
    """A line that controls the mesh, such as the centre line of a wall."""

    points: tuple[Point, ...]  # m
    followed: bool  # whether the edges of the elements must lie along the line
    size: float | None = None  # m: the element size along the line
    tip_size: float | None = None  # m: the element size at the two ends of the line


class PartKeys(Table):
    """The keys that every part of the model has."""

    # Each list of PartKeys in `Case` is one kind of part. The module in `fem.parts` with the list's name models it.

    permanent: ClassVar[bool] = False  # whether the part is there from the start, so that no stage activates it
    scalable: ClassVar[bool] = False  # whether the part is a load that a collapse stage can increase
    plane_only: ClassVar[bool] = False  # whether the part is refused in an axisymmetric case

    name: Name = key("The name by which stages activate or deactivate this part, and by which the results list it.")

    @property
    def names(self) -> list[str]:
        """The names of the part's pieces, which stages can activate separately. Most parts have only their own name."""
        return [self.name]

    @property
    def accessories(self) -> list[str]:
        """The names of the pieces that are added to the main ones and can be removed alone, such as a lining."""
        return []

    def stands_for(self, name: str) -> list[str]:
        """Return the pieces that a stage means when it names this part or one of its pieces.

        Parameters
        ----------
        name : str
            The name in the stage's `activate` or `deactivate` list.

        Returns
        -------
        list of str
            All the pieces if `name` is the part's own name, and otherwise the named piece alone.
        """
        return self.names if name == self.name else [name]

    def follows(self, name: str) -> list[str]:
        """Return the other pieces of this part that must be in place for a given piece to be in place.

        Parameters
        ----------
        name : str
            The name of one of this part's pieces.

        Returns
        -------
        list of str
            The names of the pieces that must come first.
        """
        return []

    def group_of(self, name: str) -> Groups | None:
        """Return the groups of a mesh file that hold the cells of one piece.

        Parameters
        ----------
        name : str
            The name of one of this part's pieces.

        Returns
        -------
        str or int or tuple or None
            The names or numbers of the groups, or None if the part is not defined by groups.
        """
        return getattr(self, "group", None)

    @property
    def marks(self) -> list[Point]:
        """The points [x, y], in m, at which the part is attached, and where the mesh therefore needs a vertex."""
        return []

    @property
    def changes_load(self) -> bool:
        """Whether activating or deactivating the part changes the load on the ground."""
        return True

    @property
    def fills(self) -> bool:
        """Whether activating the part places soil."""
        return False

    @property
    def opens(self) -> bool:
        """Whether activating the part digs an opening. An opening cannot be deactivated."""
        return False

    @property
    def rests_on(self) -> tuple[str, ...]:
        """The names of the other parts that must be in place for as long as this part is."""
        return ()

    @property
    def axis(self) -> float | None:
        """The x, in m, of the vertical axis along which a side of the model may cut the part in half, or None."""
        return None

    @property
    def stretch(self) -> Stretch | None:
        """The length of boundary on which the part acts, or None if it does not act on a boundary."""
        return None

    @property
    def guides(self) -> list[MeshLine]:
        """The lines along which the part needs element edges, or smaller elements."""
        return []
