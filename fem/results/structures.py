"""Forces in linings and bolts, and the distortion of openings."""

from typing import Any

import numpy as np
from scipy import sparse

from fem.arrays import Floats
from fem.mechanics.beam import AT
from fem.mechanics.edges import line_points
from fem.mechanics.lining import LiningFrame
from fem.mechanics.model import Model
from fem.mechanics.state import State
from fem.results.result import Table, stacked

FORCES = {"thrust": "thrust [kN/m]", "shear": "shear [kN/m]", "moment": "moment [kNm/m]"}
# Weights of an element's two points for a value at its start; reversed, at its end.
TO_START = np.array([AT[1], -AT[0]]) / (AT[1] - AT[0])


class Stations:
    """Where a lining's forces are reported: its integration points, where they are most accurate, and member ends."""

    def __init__(self, frame: LiningFrame) -> None:
        self.frame = frame
        points = line_points(frame.lines, np.array([0.0, *AT, 1.0]))
        follows = (frame.nodes[:, 0] == np.roll(frame.nodes[:, 1], 1)) & (frame.members == np.roll(frame.members, 1))
        for x in (frame.tunnel.centre[0] + column.x for column in frame.tunnel.columns):
            follows &= (np.abs(frame.lines[:, 0, 0] - x) > 1e-5) | (np.abs(points.tangents[:, 0, 0]) < 0.5)
        follows[frame.jointed] = False
        always = np.ones(len(follows), bool)
        kept = np.column_stack([~follows, always, always, ~np.roll(follows, -1)])
        self.element = np.nonzero(kept)[0]
        self.xy, self.normals = points.xy[kept], points.normals[kept]
        each = np.array([TO_START, [1, 0], [0, 1], TO_START[::-1]])
        self._from_points = sparse.kron(sparse.eye_array(len(follows)), each, format="csr")[np.flatnonzero(kept)]

    def forces(self, stress: Floats) -> Floats:
        """Thrust (compression positive), shear, and moment (positive with the inner face in tension)."""
        return self._from_points @ stress * [-1, 1, -1]

    def fibres(self, forces: Floats) -> Floats:
        """Stress in the inner and outer face, compression positive."""
        frame, at = self.frame, self.element
        bending = forces[:, 2] * frame.depth[at] / (2 * frame.inertia[at])
        return (forces[:, 0] / frame.area[at])[:, None] + bending[:, None] * [-1, 1]

    def table(self, forces: Floats) -> Table:
        frame, (inner, outer) = self.frame, self.fibres(forces).T
        return {
            "tunnel": np.full(len(forces), frame.tunnel.name),
            "member": frame.members[self.element],
            "x [m]": self.xy[:, 0],
            "y [m]": self.xy[:, 1],
            "angle [deg]": frame.angle(self.xy),
            "normal x": self.normals[:, 0],
            "normal y": self.normals[:, 1],
            **dict(zip(FORCES.values(), forces.T, strict=True)),
            "inner stress [kPa]": inner,
            "outer stress [kPa]": outer,
        }

    def maxima(self, forces: Floats) -> dict[str, float]:
        fibres = self.fibres(forces)
        return peaks(forces) | {
            "max_fibre_stress": float(np.abs(fibres).max()),
            "min_fibre_stress": float(fibres.min()),
        }


def peaks(forces: Floats, suffix: str = "") -> dict[str, float]:
    return {f"max_{name}{suffix}": float(peak) for name, peak in zip(FORCES, np.abs(forces).max(axis=0), strict=True)}


def lining_results(model: Model, state: State, before: State | None) -> tuple[dict[str, dict[str, float]], Table]:
    """With a state `before`, the increments since then stand beside the totals."""
    summary, tables = {}, []
    for name, frame in model.frames.items():
        if f"lining:{name}" in state.points:
            stations = Stations(frame)
            forces = stations.forces(state.points[f"lining:{name}"].stress)
            summary[name], table = stations.maxima(forces), stations.table(forces)
            if before:
                change = forces - stations.forces(before.points[f"lining:{name}"].stress)
                summary[name] |= peaks(change, "_increment")
                table |= {
                    label.replace(" [", " increment ["): v for label, v in zip(FORCES.values(), change.T, strict=True)
                }
            tables.append(table)
    return summary, stacked(tables)


def bolt_results(model: Model, state: State) -> tuple[dict[str, dict[str, float]], Table]:
    summary, tables = {}, []
    for name, ends in model.bolts.items():
        if f"bolt:{name}" in state.points:
            force, (x, y) = state.points[f"bolt:{name}"].stress[:, 0], (ends[1:] + ends[:-1]).T / 2
            summary[name] = {"max_force": float(force[np.abs(force).argmax()])}
            tables.append({"bolt": np.full(len(x), name), "x [m]": x, "y [m]": y, "tension [kN]": force})
    return summary, stacked(tables)


def _around(at: Any, angles: Floats, values: Floats) -> Any:
    return np.interp(at, angles, values, period=2 * np.pi)


class Distortion:
    """Of each tunnel's edge, dug or not, under a movement."""

    def __init__(self, model: Model) -> None:
        self.rims = []
        for tunnel in model.case.tunnels:
            nodes = np.unique(model.mesh.side_nodes(model.rims[tunnel.name]))
            self.rims.append((tunnel, nodes, np.angle((model.mesh.points[nodes] - tunnel.centre) @ [1, 1j])))

    def __call__(self, x: Floats) -> dict[str, dict[str, float]]:
        found = {}
        for tunnel, nodes, angle in self.rims:
            u = x[2 * nodes] + 1j * x[2 * nodes + 1]
            right, top, left, bottom = _around(np.arange(4) * np.pi / 2, angle, u)
            values = {"vertical_closure": (bottom - top).imag, "horizontal_closure": (left - right).real}
            if tunnel.shape == "circle":
                radial = (u * np.exp(-1j * angle)).real
                values["diameter_change"] = np.abs(radial + _around(angle + np.pi, angle, radial)).max()
            elif tunnel.shape == "box":
                corner = np.arctan2(tunnel.height or 0, tunnel.width or 0)
                corners = _around([corner, np.pi - corner, -corner, np.pi + corner], angle, u)
                values["sway"] = corners.real @ [0.5, 0.5, -0.5, -0.5]
                # The part of the sway that strains the frame, which leaves out its turn as a rigid body.
                values["racking"] = values["sway"] + np.tan(corner) * corners.imag @ [0.5, -0.5, 0.5, -0.5]
            found[tunnel.name] = {name: float(value) for name, value in values.items()}
        return found
