"""What the pieces of a tunnel share: its edge, the frame of its lining, and the trough above it."""

from dataclasses import replace

import numpy as np

from fem.arrays import Floats, Ints, Json, Values
from fem.case.materials import MohrCoulomb
from fem.case.tunnels import Tunnel
from fem.elements.edges import Boundary, line_points
from fem.errors import InputError
from fem.materials.law import PLASTIC_STRAIN
from fem.meshing.boundaries import group
from fem.model.model import REVERSED, Model
from fem.model.state import SOIL, State
from fem.model.surface import has_one_hump, surface_sides, trough_area, trough_width, with_troughs_ended
from fem.parts.lining import LiningFrame
from fem.triangle import POINTS

# Plastic shear strain at a tunnel's edge is localised if it passes this value, and this multiple of its mean there.
_LOCAL_STRAIN, _CONCENTRATION = 0.02, 4.0


class Bore:
    def __init__(self, model: Model, tunnel: Tunnel) -> None:
        self.model, self.keys, self.where, mesh = model, tunnel, model.case.key_of(tunnel), model.mesh
        self.cavity = model.elements(tunnel.name)
        if tunnel.drifts and not np.array_equal(
            np.sort(self.cavity), np.sort(np.concatenate([*map(model.elements, tunnel.bores)]))
        ):
            raise InputError("must share out all of the tunnel's cells, each once.", f"{self.where}.drifts")
        self.rim = self._find_rim()
        self.edge = np.unique(mesh.side_nodes(self.rim))
        self._angles = np.angle((mesh.points[self.edge] - tunnel.centre) @ [1, 1j])
        edge = Boundary(model.space, self.rim)
        self.area = float(-(edge.weights * (edge.points.xy * edge.points.normals).sum(axis=2)).sum() / 2)
        self.frame = self.frame_on(tunnel, self.rim) if tunnel.lining else None

    def frame_on(self, tunnel: Tunnel, sides: Ints) -> LiningFrame:
        model = self.model
        frame = LiningFrame(tunnel, model.mesh.points[model.mesh.side_nodes(sides)[:, REVERSED]], model.size, sides)
        model.size = frame.end
        return frame

    def _find_rim(self) -> Ints:
        mesh = self.model.mesh
        if self.keys.boundary is not None:
            sides = group(mesh, 1, self.keys.boundary, f"{self.where}.boundary")
            if (mesh.across[sides] >= 0).any():
                raise InputError(
                    "has cells on both sides. Name the cells inside it as group.", f"{self.where}.boundary"
                )
            return sides
        sides = mesh.across[mesh.rim(mesh.mask(self.cavity))]
        if (sides < 0).any():
            raise InputError("reaches the edge of the mesh. A tunnel must lie wholly in the ground.", self.where)
        return sides

    def distortion(self, x: Floats) -> dict[str, float]:
        """Of its edge, dug or not, under a movement."""
        tunnel, angle, u = self.keys, self._angles, x[2 * self.edge] + 1j * x[2 * self.edge + 1]

        def around(at: Values, values: Floats) -> Values:
            return np.interp(at, angle, values, period=2 * np.pi)

        right, top, left, bottom = around(np.arange(4) * np.pi / 2, u)
        values = {"vertical_closure": (bottom - top).imag, "horizontal_closure": (left - right).real}
        if tunnel.shape == "circle":
            radial = (u * np.exp(-1j * angle)).real
            values["diameter_change"] = np.abs(radial + around(angle + np.pi, radial)).max()
        elif tunnel.shape == "box":
            corner = np.arctan2(tunnel.height or 0, tunnel.width or 0)
            corners = around([corner, np.pi - corner, -corner, np.pi + corner], u)
            values["sway"] = corners.real @ [0.5, 0.5, -0.5, -0.5]
            # The part of the sway that strains the frame, which leaves out its turn as a rigid body.
            values["racking"] = values["sway"] + np.tan(corner) * corners.imag @ [0.5, -0.5, 0.5, -0.5]
        return {name: float(value) for name, value in values.items()}

    def begun(self, state: State) -> State:
        """Its trough starts here, and those of the tunnels that were dug before it end. It lies in today's surface."""
        now, marks = (
            state.x[1 : 2 * len(self.model.mesh.points) : 2],
            with_troughs_ended(self.model, state, self.keys.name).marks,
        )
        mark = marks.get(self.keys.name, now[None])  # a later drift takes it up where it left off
        state = replace(state, sides={self.keys.name: surface_sides(self.model, state)} | state.sides)
        return replace(state, marks=marks | {self.keys.name: mark if len(mark) == 1 else mark[:1] + now - mark[1]})

    def _profile(self, state: State) -> tuple[Floats, Floats, Floats] | None:
        """Return its trough as the settlement of every node, and as x and settlement along the surface, in m."""
        model, mark = self.model, state.marks.get(self.keys.name)
        if mark is None or not len(sides := state.sides[self.keys.name]):
            return None
        settlement = mark[0] - (mark[1] if len(mark) > 1 else state.x[1 : 2 * len(model.mesh.points) : 2])
        nodes = model.mesh.side_nodes(sides)
        points = line_points(model.mesh.points[nodes], np.linspace(0, 1, 11))
        x, sunk = points.xy[..., 0].ravel(), np.einsum("eqi,ei->eq", points.values, settlement[nodes]).ravel()
        return settlement, np.sort(x), sunk[np.argsort(x)]

    def trough(self, state: State) -> dict[str, Json]:
        """Return the volume loss, width and depth of its surface trough. Tunnels that were dug at once share one."""
        if (profile := self._profile(state)) is None:
            return {}
        model, mark, (settlement, x, sunk) = self.model, state.marks[self.keys.name], profile
        others = [name for name in state.marks if name not in ("", self.keys.name)]
        together = [name for name in others if np.array_equal(state.marks[name], mark)]
        area = self.area + sum(model.mesh.areas[model.elements(name)].sum() for name in together)
        return {
            "volume_loss": trough_area(model, state.sides[self.keys.name], settlement) / float(area),
            "trough_width": trough_width(x, sunk),
            "max_surface_settlement": float(max(sunk.max(), 0.0)),
        }

    def trough_warnings(self, state: State) -> list[str]:
        """Warn of a trough that has two humps, and so no width."""
        if (
            (profile := self._profile(state)) is None
            or profile[2].max() < max(-profile[2].min(), 1e-4)
            or has_one_hump(profile[2])
        ):
            return []
        return [
            f'The trough over "{self.keys.name}" has two humps, so it has no width. Over a single tunnel that comes '
            "from a high K0, and measured troughs seldom show it: use Peck's curve for the settlement."
        ]

    def localisation_warnings(self, before: State, after: State) -> list[str]:
        """Warn when the ground at the edge yields in a narrow band, whose width is then set by the elements' size."""
        mesh = self.model.mesh
        edge = np.flatnonzero(after.active & np.isin(mesh.cells, mesh.side_nodes(self.rim)).any(axis=1))
        averaged = [
            isinstance(soil, MohrCoulomb) and bool(soil.residual and soil.residual.length)
            for soil in self.model.materials
        ]
        edge = edge[~np.array(averaged)[after.material[edge]]]  # there the band has a width of its own
        if not len(edge):
            return []
        old, new = (
            s.points[SOIL].history[:, PLASTIC_STRAIN].reshape(-1, POINTS)[edge].mean(axis=1) for s in (before, after)
        )
        mean = np.average(new, weights=np.sqrt(mesh.areas[edge]))
        if new.max() < max(_LOCAL_STRAIN, _CONCENTRATION * mean, 1.1 * old.max()):
            return []
        x, y = mesh.centroids[edge[new.argmax()]]
        return [
            f'The ground at the edge of "{self.keys.name}" shears in a narrow band near ({x:.1f}, {y:.1f}), with a '
            f"plastic strain of {new.max():.0%}. The closure and the lining's forces may then go on changing as the "
            "mesh is refined: check them with `stratafem converge`. Closing the lining sooner limits such a band."
        ]
