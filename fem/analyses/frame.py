"""A lining on its own, under given loads."""

import numpy as np

from fem.analyses.context import Context, Outcome, StageFailure
from fem.arrays import Floats
from fem.case import Frame
from fem.elements.edges import gauss, line_points
from fem.errors import InputError
from fem.model.state import State
from fem.parts.lining import LiningFrame, bare_outline
from fem.parts.lining_forces import Stations
from fem.results import StageResult
from fem.results.summary import blank_summary
from fem.solvers.constraints import Constraints
from fem.solvers.equilibrium import equilibrate
from fem.solvers.system import System


def _from_crown(frame: LiningFrame, points: Floats) -> Floats:
    return (270 - frame.angle(points)) % 360 - 180


def _loads(stage: Frame, frame: LiningFrame, where: str) -> Floats:
    at, weights = gauss(3)
    points, (x, y) = line_points(frame.lines, at), (frame.points - frame.tunnel.centre).T
    nx, ny = points.normals.transpose(2, 0, 1) * ~np.char.startswith(frame.members, "column")[:, None]
    height, roof = np.ptp(y), np.maximum(ny, 0)
    rise = (points.xy[..., 1] - frame.points[:, 1].min()) / height
    sideways = -stage.lateral * nx + stage.racking_pressure * rise * np.abs(nx) + stage.racking_force / np.ptp(x) * roof
    normal = stage.contour.pressure(_from_crown(frame, points.xy)) if stage.contour else 0.0
    traction = [sideways - normal * nx, -stage.vertical * roof - normal * ny]
    shares = np.einsum("eqi,eq,deq->eid", points.values, points.stretch * weights, traction)
    load = np.bincount(frame.dofs[..., :2].ravel(), shares.ravel(), frame.end)
    load[frame.node_dofs[:, 1]] -= frame.nodal_weight()
    for number, force in enumerate(stage.forces, 1):
        if force.height >= height:
            raise InputError(f"is above the frame, which is {height:g} m high.", f"{where}.forces[{number}].height")
        miss = np.abs(y - y.min() - force.height)
        level = np.flatnonzero(miss < miss.min() + 1e-4)
        load[frame.node_dofs[level[[x[level].argmin(), x[level].argmax()]], 0]] += [-force.force, force.force]
    for number, bolt in enumerate(stage.bolts, 1):
        miss = np.abs(_from_crown(frame, frame.points) - bolt.angle)
        if miss.min() > 1:
            raise InputError("points at no part of the frame. Change it.", f"{where}.bolts[{number}].angle")
        load[frame.node_dofs[miss.argmin(), :2]] += bolt.force * np.array(
            [np.sin(np.radians(bolt.angle)), np.cos(np.radians(bolt.angle))]
        )
    return load


def analyse(context: Context, stage: Frame, state: State) -> Outcome:
    tunnel = next(tunnel for tunnel in context.case.tunnels if tunnel.name == stage.tunnel)
    where = context.case.key_of(stage)
    floor = bare_outline(tunnel)[..., 1].min()
    heights = tuple(floor + force.height for force in stage.forces)
    frame = LiningFrame(tunnel, bare_outline(tunnel, heights, tuple(bolt.angle for bolt in stage.bolts)), 0)
    x, y = frame.points.T
    lowest, highest = np.flatnonzero(y < floor + 1e-6), np.flatnonzero(y > y.max() - 1e-6)
    feet = frame.node_dofs[lowest[[x[lowest].argmin(), x[lowest].argmax()]]]
    crown = frame.node_dofs[highest[np.abs(x[highest] - tunnel.centre[0]).argmin()]]
    load = _loads(stage, frame, where)
    if stage.foot_friction is not None:
        if frame.lining.feet != "pinned":
            raise InputError('needs a lining with feet = "pinned".', f"{where}.foot_friction")
        right = lowest[x[lowest].argmax()]
        fx, fy = load[frame.node_dofs[:, :2]].T
        load[feet[0, 0]] += stage.foot_friction * ((x - x[right]) @ fy - (y - y[right]) @ fx) / np.ptp(x[lowest])
    if frame.lining.feet == "sliding" and (
        stage.racking_force
        or stage.racking_pressure
        or abs(load[frame.node_dofs[:, 0]].sum()) > 1e-3 * np.abs(load).sum()
    ):
        raise InputError("a frame on sliding feet cannot carry a sideways load. Pin its feet.", where)
    sideways = {"pinned": feet[stage.foot_friction is not None :, 0], "sliding": crown[:1], None: feet[:1, 0]}[
        frame.lining.feet
    ]
    operators = frame.operators()
    system = System(
        dict(operators),
        {name: op.law.installed() for name, op in operators.items()},
        np.zeros(frame.end),
        Constraints(np.ones(frame.end, bool), [feet[:, 1], sideways]),
    )
    steps = 1 if system.linear else 50
    for step in range(1, steps + 1):
        carried = equilibrate(system, load * step / steps)
        if not carried or (
            steps > 1 and np.abs(system.x[crown[:2]]).max() > np.ptp(y) / 2
        ):  # joints sliding without end
            raise StageFailure(f"the frame carries only {(step - 1) / steps:.0%} of the load.", (step - 1) / steps)
    stations = Stations(frame)
    forces = stations.forces(system.points[frame.member].stress)
    reactions = (system.internal - load)[feet[:, :2]]
    summary = blank_summary(stage.type) | {
        "linings": {tunnel.name: stations.reading(forces).values},
        "sway": float(system.x[frame.node_dofs[highest, 0]].mean()),
        "crown_rise": float(system.x[crown[1]]),
        "reactions": {
            side: {"fx": float(fx), "fy": float(fy)}
            for side, (fx, fy) in zip(("left", "right"), reactions, strict=True)
        },
    }
    return Outcome(StageResult(stage.name, summary, {"linings": stations.table(forces)}), state)
