"""An impermeable sheet."""

from fem.case import Wall
from fem.model.model import Model
from fem.model.roles import MeshCutter
from fem.parts.seam import seam_sides


class CutOff(MeshCutter[Wall]):
    seals, slides = True, False

    def __init__(self, model: Model, name: str, keys: Wall) -> None:
        super().__init__(model, name, keys)
        self.cut = seam_sides(model.uncut, keys, self.where)

    def prepare(self) -> None:
        assert len(self.cut), "its cut, made in the constructor, is its whole shape"


PART = CutOff
