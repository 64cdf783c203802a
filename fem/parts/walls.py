"""The part for `[[walls]]`: a watertight cut-off of zero thickness, with no stiffness or strength of its own.

The mesh is split along the wall, so the pore pressure can differ between its two faces. The displacements of the two
faces stay tied together. A wall that carries load is a plate: see `fem.parts.plates`.
"""

from fem.case import Wall
from fem.model.model import Model
from fem.model.roles import MeshCutter
from fem.parts.seam import seam_sides


class WallPart(MeshCutter[Wall]):
    """One cut-off wall."""

    seals = True
    slides = False

    def __init__(self, model: Model, name: str, keys: Wall) -> None:
        super().__init__(model, name, keys)
        self.cut = seam_sides(model.uncut, keys, self.where)

    def prepare(self) -> None:
        """Check the cut, which is all that a cut-off adds to the model."""
        assert len(self.cut), "the constructor has found the wall's edges"


PART = WallPart
