"""The whole cross-section of one tunnel: its edge, its lining's elements, and the settlement trough above it.

A tunnel may be dug in several drifts, each of which is a part of the model. They all share one `Bore`. A side is one
edge of one element. `State.marks` records the settlement at which a tunnel's trough began, and at which it ended.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from fem.arrays import Floats, Ints, Json, Values
from fem.case.materials import MohrCoulomb
from fem.case.tunnels import Tunnel
from fem.elements.edges import Boundary, line_points
from fem.errors import InputError
from fem.materials.law import PLASTIC_STRAIN
from fem.meshing.boundaries import group_members
from fem.model.model import REVERSED, Model
from fem.model.state import BEFORE_DIGGING, SOIL, State
from fem.model.surface import has_one_hump, surface_sides, trough_area, trough_width, with_troughs_ended
from fem.parts.lining import LiningFrame
from fem.triangle import POINTS

_SAMPLES_PER_SIDE = 11  # a trough is read at so many points on each side, so that its width is not set by the nodes
_LEAST_TROUGH = 1e-4  # m: the shape of a shallower trough is not worth a warning

# The plastic shear strain at a tunnel's edge counts as a shear band if its peak passes all three of these.
_BAND_STRAIN = 0.02
_BAND_CONCENTRATION = 4.0  # times the mean round the edge
_BAND_GROWTH = 1.1  # times the peak before the stage, so that later stages do not repeat the warning


class _Trough(NamedTuple):
    """A tunnel's settlement trough. Settlement is in m, and is positive downward."""

    at_nodes: Floats  # the settlement of every node of the mesh
    x: Floats  # rising positions along the ground surface, in m
    along_surface: Floats  # the settlement at each of those positions


class Bore:
    """The geometry of a tunnel on the mesh, and the results that belong to the tunnel as a whole.

    Attributes
    ----------
    rim
        The sides of the ground round the finished tunnel.
    area
        The area of the tunnel's cross-section, in m2.
    frame
        The beam elements of the whole of its first lining; None if the tunnel is unlined.
    """

    def __init__(self, model: Model, tunnel: Tunnel) -> None:
        self.model = model
        self.keys = tunnel
        self.where = model.case.key_of(tunnel)
        mesh = model.mesh
        elements = model.elements(tunnel.name)
        if tunnel.drifts:
            in_drifts = np.concatenate([model.elements(name) for name in tunnel.bores])
            if not np.array_equal(np.sort(elements), np.sort(in_drifts)):
                raise InputError(
                    "the drifts must share out all of the tunnel's cells, each once. Check their groups or outlines.",
                    f"{self.where}.drifts",
                )
        self.rim = self._find_rim(elements)
        self._rim_nodes = np.unique(mesh.side_nodes(self.rim))
        # In radians, anticlockwise from the right springline.
        self._node_angles = np.angle((mesh.points[self._rim_nodes] - tunnel.centre) @ [1, 1j])
        # By the divergence theorem. The normals point out of the ground, and so into the tunnel.
        edge = Boundary(model.space, self.rim)
        self.area = float(-(edge.weights * (edge.points.xy * edge.points.normals).sum(axis=2)).sum() / 2)
        self.frame = self.new_frame(tunnel, self.rim) if tunnel.lining else None

    def new_frame(self, tunnel: Tunnel, sides: Ints) -> LiningFrame:
        """Return the beam elements of `tunnel.lining` along these sides of the ground, with unknowns of their own."""
        model = self.model
        lines = model.mesh.points[model.mesh.side_nodes(sides)[:, REVERSED]]
        frame = LiningFrame(tunnel, lines, model.size, sides)
        model.add_unknowns(frame.end - model.size)
        return frame

    def _find_rim(self, elements: Ints) -> Ints:
        """Return the ground's sides round the tunnel's `elements`, or round its hole in a mesh file."""
        mesh = self.model.mesh
        if self.keys.boundary is not None:
            where = f"{self.where}.boundary"
            sides = group_members(mesh, 1, self.keys.boundary, where)
            if (mesh.facing_side[sides] >= 0).any():
                raise InputError(
                    "this boundary has cells on both sides, so it is not a hole. Name the cells inside it as group.",
                    where,
                )
            return sides
        sides = mesh.facing_side[mesh.boundary_sides(mesh.mask(elements))]
        if (sides < 0).any():
            raise InputError(
                "the tunnel reaches the edge of the mesh. A tunnel must lie wholly in the ground.", self.where
            )
        return sides

    def distortion(self, x: Floats) -> dict[str, float]:
        """Return how the tunnel's edge deforms under the displacements `x`, in m. The tunnel need not be dug.

        The vertical and horizontal closures are positive where the tunnel gets smaller. A circle also has its greatest
        "diameter_change". A box has its "sway", which is the roof's movement to the right relative to the floor, and
        its "racking", which is that sway without the box's rotation as a rigid body.
        """
        tunnel = self.keys
        angles = self._node_angles
        displacement = x[2 * self._rim_nodes] + 1j * x[2 * self._rim_nodes + 1]  # as ux + i uy

        def at_angles(wanted: Values, nodal_values: Floats) -> Values:
            return np.interp(wanted, angles, nodal_values, period=2 * np.pi)

        right, crown, left, invert = at_angles(np.arange(4) * np.pi / 2, displacement)
        values = {"vertical_closure": (invert - crown).imag, "horizontal_closure": (left - right).real}
        if tunnel.shape == "circle":
            radial = (displacement * np.exp(-1j * angles)).real
            values["diameter_change"] = np.abs(radial + at_angles(angles + np.pi, radial)).max()
        elif tunnel.shape == "box":
            diagonal = np.arctan2(tunnel.height or 0, tunnel.width or 0)
            # The top right, top left, bottom right and bottom left corners.
            corners = at_angles([diagonal, np.pi - diagonal, -diagonal, np.pi + diagonal], displacement)
            top_minus_bottom = [0.5, 0.5, -0.5, -0.5]
            right_minus_left = [0.5, -0.5, 0.5, -0.5]
            values["sway"] = corners.real @ top_minus_bottom
            values["racking"] = values["sway"] + (np.tan(diagonal) * corners.imag) @ right_minus_left
        return {name: float(value) for name, value in values.items()}

    def begin_trough(self, state: State) -> State:
        """Return the state in which this tunnel's trough begins, and the troughs of earlier tunnels end.

        The trough is measured on the ground surface as it is when the first drift is dug. A later drift resumes it.
        """
        name = self.keys.name
        uy_now = self.model.vertical_displacements(state)
        marks = with_troughs_ended(self.model, state, but=name).marks
        mark = marks.get(name, uy_now[None])
        if len(mark) > 1:  # leave out the settlement since the trough was ended
            mark = mark[:1] + uy_now - mark[1]
        sides = {name: surface_sides(self.model, state)} | state.sides
        return replace(state, sides=sides, marks=marks | {name: mark})

    def _measure_trough(self, state: State) -> _Trough | None:
        """Return the tunnel's settlement trough; None if the tunnel is not dug, or has no ground surface above it."""
        mesh = self.model.mesh
        mark = state.marks.get(self.keys.name)
        if mark is None:
            return None
        surface = state.sides[self.keys.name]
        if not len(surface):
            return None
        uy_at_end = mark[1] if len(mark) > 1 else self.model.vertical_displacements(state)
        settlement = mark[0] - uy_at_end
        nodes = mesh.side_nodes(surface)
        samples = line_points(mesh.points[nodes], np.linspace(0, 1, _SAMPLES_PER_SIDE))
        x = samples.xy[..., 0].ravel()
        along_surface = np.einsum("eqi,ei->eq", samples.values, settlement[nodes]).ravel()
        left_to_right = np.argsort(x)
        return _Trough(settlement, x[left_to_right], along_surface[left_to_right])

    def trough_results(self, state: State) -> dict[str, Json]:
        """Return the trough's "volume_loss" as a fraction, and its width and greatest settlement in m.

        The result is empty if there is no trough. Tunnels that were dug at the same time share one trough, whose area
        is divided by their total area.
        """
        trough = self._measure_trough(state)
        if trough is None:
            return {}
        model, name = self.model, self.keys.name
        other_tunnels = [other for other in state.marks if other not in (BEFORE_DIGGING, name)]
        dug_together = [other for other in other_tunnels if np.array_equal(state.marks[other], state.marks[name])]
        dug_area = self.area + sum(model.mesh.areas[model.elements(other)].sum() for other in dug_together)
        return {
            "volume_loss": trough_area(model, state.sides[name], trough.at_nodes) / float(dug_area),
            "trough_width": trough_width(trough.x, trough.along_surface),
            "max_surface_settlement": float(max(trough.along_surface.max(), 0.0)),
        }

    def trough_warnings(self, state: State) -> list[str]:
        """Return a warning if the trough has two humps, and so no width. A surface that mainly heaves gets none."""
        trough = self._measure_trough(state)
        if trough is None:
            return []
        settlement = trough.along_surface
        greatest_heave = -settlement.min()
        if settlement.max() < max(greatest_heave, _LEAST_TROUGH) or has_one_hump(settlement):
            return []
        return [
            f'The trough over "{self.keys.name}" has two humps, so it has no width. Over a single tunnel that comes '
            "from a high K0, and measured troughs seldom show it: use Peck's curve for the settlement."
        ]

    def localisation_warnings(self, before: State, after: State) -> list[str]:
        """Return a warning if the ground at the edge yields in a shear band, whose width the elements' size sets."""
        mesh = self.model.mesh
        touches_rim = np.isin(mesh.cells, mesh.side_nodes(self.rim)).any(axis=1)
        elements = np.flatnonzero(after.active & touches_rim)
        # In soil with non-local softening, a band has a width of its own.
        is_non_local = np.array(
            [
                isinstance(soil, MohrCoulomb) and bool(soil.residual and soil.residual.length)
                for soil in self.model.materials
            ]
        )
        elements = elements[~is_non_local[after.material[elements]]]
        if not len(elements):
            return []
        strain = _plastic_strain(after, elements)
        peak_before = _plastic_strain(before, elements).max()
        mean = np.average(strain, weights=np.sqrt(mesh.areas[elements]))
        if strain.max() < max(_BAND_STRAIN, _BAND_CONCENTRATION * mean, _BAND_GROWTH * peak_before):
            return []
        x, y = mesh.centroids[elements[strain.argmax()]]
        return [
            f'The ground at the edge of "{self.keys.name}" shears in a narrow band near ({x:.1f}, {y:.1f}), with a '
            f"plastic strain of {strain.max():.0%}. The closure and the lining's forces may then go on changing as the "
            "mesh is refined: check them with `stratafem converge`. Closing the lining sooner limits such a band."
        ]


def _plastic_strain(state: State, elements: Ints) -> Floats:
    """Return the mean plastic shear strain in each of the `elements`."""
    return state.points[SOIL].history[:, PLASTIC_STRAIN].reshape(-1, POINTS)[elements].mean(axis=1)
