"""The keys that all stages share, and those of the stages that can change what is built."""

from typing import ClassVar

from fem.case.table import Name, Table, key


class Stage(Table):
    """One step of the analysis. Each type of stage is a subclass."""

    needs_ground: ClassVar[bool] = True  # whether the stage is run on the mesh of the ground

    name: Name = key(
        "The name of the stage in the results. It may be any text, and must differ from the other stages'."
    )
    type: str = key("The kind of analysis that the stage runs.")

    @property
    def analysis(self) -> str:
        """The name of the module in `fem.analyses` that runs the stage."""
        return self.type

    def unfolded(self) -> list["Stage"]:
        """Return the stages that are run for this stage of the case file.

        Returns
        -------
        list of Stage
            This stage alone. Only an earthquake with several records gives more.
        """
        return [self]


class GroundStage(Stage):
    """A stage that can add and remove earthworks, structures and loads."""

    activate: tuple[str, ...] = key(
        "The names of the items that this stage adds: fill to place, openings to dig and line, structures to install, "
        "and loads or drains to apply.",
        (),
    )
    deactivate: tuple[str, ...] = key(
        "The names of the items that this stage removes, such as loads, prescribed displacements, supports, drains or "
        "fill. An opening cannot be removed.",
        (),
    )
