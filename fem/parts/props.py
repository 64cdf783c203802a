"""A strut or a tie."""

import numpy as np

from fem.arrays import Ints, union
from fem.case.walls import Prop
from fem.elements.bar import spring
from fem.elements.operator import Discrete, Member, Operator
from fem.errors import InputError
from fem.materials.springs import Springs
from fem.meshing.locate import locate
from fem.model.part import FailureState
from fem.model.roles import (
    BeamStructure,
    FarEndSupport,
    WarningSource,
)
from fem.model.state import State
from fem.parts.jacked import Jacked


class Strut(Jacked[Prop], FarEndSupport[Prop], WarningSource[Prop]):
    group = "props"

    def prepare(self) -> None:
        keys, case = self.keys, self.model.case
        self.prestress, self.capacity, self.spacing = keys.prestress, keys.capacity, keys.spacing
        self.far = next(
            (plate.name for plate in case.plates if keys.to and plate.name != keys.plate and plate.holds(keys.to)), None
        )
        span = np.subtract(keys.to, keys.at) if keys.to else np.array([self._pit_side(), 0.0])
        self.direction = span / np.linalg.norm(span)
        # A fixed far end has one unknown, its sway, which only an earthquake moves.
        self.far_end = self.model.size + np.arange(0 if self.far else 1)
        self.far_level, self.model.size = (keys.to or keys.at)[1], self.model.size + len(self.far_end)
        self.stiffness = keys.EA / float(np.linalg.norm(span)) if keys.EA else (keys.stiffness or 0) * keys.spacing

    def _pit_side(self) -> float:
        """Return 1 if the prop runs to the right and -1 if to the left: toward the pit, or else toward open air."""
        model, keys, mesh = self.model, self.keys, self.model.mesh
        dug = mesh.mask(
            union(
                [model.elements(name) for name, part in model.case.parts.items() if part.opens and name in part.names]
            )
        )
        x, lower = np.array([-0.05, 0.05]) + keys.at[0], (0.01, 0.5, 1.5)
        for cells in (locate(mesh, np.column_stack([x, np.full(2, keys.at[1] - drop)]))[0] for drop in lower):
            for open_side in ((cells >= 0) & dug[cells], (cells < 0) | (model.natural[cells] < 0)):
                if open_side.sum() == 1:
                    return float(2 * open_side.argmax() - 1)
        raise InputError(
            "a value is missing. No one side of the plate is open here, so give its far end.", f"{self.where}.to"
        )

    def attach(self, state: State) -> State:
        if self.far and self.far not in state.placed:
            raise InputError(f'ends on "{self.far}", which is not in place. Activate that first.', f"{self.where}.to")
        return state

    def spring(self) -> Discrete:
        keys = self.keys
        (plate,) = self.model.having(BeamStructure, [keys.plate])
        ends = [plate.attachment(keys.at).along(self.direction)]
        if self.far and keys.to:
            ends.append(self.model.having(BeamStructure, [self.far])[0].attachment(keys.to).along(-self.direction))
        else:
            ends.append((self.far_end, -self.direction[:1]))
        dofs, shortening = map(np.concatenate, zip(*ends, strict=True))
        law = Springs(
            np.full((1, 1), self.stiffness), keys.capacity or np.inf, compression=None if keys.tension else 0.0
        )
        return spring(dofs, shortening, law, keys.spacing)

    def operators(self, state: State) -> dict[Member, Operator]:
        return {self.member: self.spring()}

    def held(self, state: State) -> Ints:
        return self.far_end

    def partner(self, state: State) -> "Strut | None":
        """Return the nearest prop that points back at this one along the same line, if neither has a far end given."""

        def nearest_facing(prop: Strut) -> Strut | None:
            level = [
                o for o in self.model.placed(state, Strut) if not o.keys.to and abs(o.far_level - prop.far_level) < 0.01
            ]
            gaps = {(other.keys.at[0] - prop.keys.at[0]) * prop.direction[0]: other for other in level}
            nearest = min((gap for gap in gaps if gap > 0), default=None)
            return gaps[nearest] if nearest and gaps[nearest].direction @ prop.direction < 0 else None

        other = None if self.keys.to else nearest_facing(self)
        return other if other and nearest_facing(other) is self else None

    def failure_reason(self, failing: FailureState) -> str:
        return f'"{self.name}" has reached its capacity.' if self.has_yielded(failing.state) else ""

    def warnings(self, before: State, after: State) -> list[str]:
        if self.force(after.points) < -1e-3 <= self.force(before.points) and not self.keys.to:
            return [f'"{self.name}" is in tension. If it would lift off, give it tension = false.']
        return []


PART = Strut
