"""The frame stage: a tunnel's lining without the ground, as a plane frame under given loads.

The frame stands on its two feet, which for a closed box are its lower corners. Each node has the unknowns ux and uy in
m, and a rotation. Forces are in kN per metre of tunnel, and are positive to the right and upward.
"""

import numpy as np

from fem.analyses.context import Context, Outcome, StageFailure
from fem.arrays import Floats, Ints
from fem.case import Frame
from fem.elements.edges import gauss, line_points
from fem.errors import InputError
from fem.model.state import State
from fem.parts.lining import LiningFrame, bare_outline
from fem.parts.lining_forces import LiningStations
from fem.results import StageResult
from fem.results.summary import blank_summary
from fem.solvers.constraints import Constraints
from fem.solvers.equilibrium import equilibrate
from fem.solvers.system import System

_GAUSS_POINTS = 3  # on each element: exact for a linear pressure on a straight three-node beam
_SAME_LEVEL = 1e-6  # m: nodes that are this close to the floor or the top lie on it, but for rounding
_SAME_FORCE_LEVEL = 1e-4  # m: looser, since the outline's nodes at a side force are placed by interpolation
_MAX_BOLT_MISS = 1.0  # degrees: the outline has a node at each bolt, so a greater miss means that the bolt hits nothing
_NET_SIDEWAYS_LOAD = 1e-3  # of the sum of all the loads' sizes: less is only the error of integration
_LOAD_STEPS = 50  # for a frame that can yield, so that the load that it carries is known to 2 %
_MAX_CROWN_MOVEMENT = 0.5  # of the frame's height: with more, its joints are sliding without end


def _angle_from_crown(frame: LiningFrame, points: Floats) -> Floats:
    """Return the angle of `points` about the tunnel's centre: degrees from the crown, positive to the right."""
    return (270 - frame.angle(points)) % 360 - 180


def _outermost(nodes: Ints, x: Floats) -> Ints:
    """Return the leftmost and the rightmost of `nodes`, given the `x` of every node."""
    return nodes[[x[nodes].argmin(), x[nodes].argmax()]]


def _pressure_loads(stage: Frame, frame: LiningFrame) -> Floats:
    """Return the nodal forces from the stage's pressures and its racking force. Inner columns take none."""
    positions, weights = gauss(_GAUSS_POINTS)
    points = line_points(frame.lines, positions)
    width, height = np.ptp(frame.points - frame.tunnel.centre, axis=0)
    is_outer = ~np.char.startswith(frame.members, "column")
    nx, ny = points.normals.transpose(2, 0, 1) * is_outer[:, None]  # the outward normal
    roof = np.maximum(ny, 0)  # the roof's area in plan, for a unit area of lining
    relative_height = (points.xy[..., 1] - frame.points[:, 1].min()) / height

    lateral = -stage.lateral * nx
    racking_on_walls = stage.racking_pressure * relative_height * np.abs(nx)
    racking_on_roof = stage.racking_force / width * roof
    contour = stage.contour.pressure(_angle_from_crown(frame, points.xy)) if stage.contour else 0.0
    traction_x = lateral + racking_on_walls + racking_on_roof - contour * nx
    traction_y = -stage.vertical * roof - contour * ny
    forces = np.einsum("eqi,eq,deq->eid", points.values, points.stretch * weights, [traction_x, traction_y])
    return np.bincount(frame.dofs[..., :2].ravel(), forces.ravel(), frame.end)


def _loads(stage: Frame, frame: LiningFrame, where: str) -> Floats:
    """Return the force on each unknown, from the pressures, the frame's weight, the side forces and the bolts."""
    load = _pressure_loads(stage, frame)
    load[frame.node_dofs[:, 1]] -= frame.nodal_weight()

    x, y = (frame.points - frame.tunnel.centre).T
    height = np.ptp(y)
    for number, force in enumerate(stage.forces, 1):
        if force.height >= height:
            raise InputError(f"is above the frame, which is {height:g} m high.", f"{where}.forces[{number}].height")
        miss = np.abs(y - y.min() - force.height)
        at_level = np.flatnonzero(miss < miss.min() + _SAME_FORCE_LEVEL)
        load[frame.node_dofs[_outermost(at_level, x), 0]] += [-force.force, force.force]

    for number, bolt in enumerate(stage.bolts, 1):
        miss = np.abs(_angle_from_crown(frame, frame.points) - bolt.angle)
        if miss.min() > _MAX_BOLT_MISS:
            raise InputError("points at no part of the frame. Change it.", f"{where}.bolts[{number}].angle")
        angle = np.radians(bolt.angle)
        load[frame.node_dofs[miss.argmin(), :2]] += bolt.force * np.array([np.sin(angle), np.cos(angle)])
    return load


def _left_foot_reaction(frame: LiningFrame, load: Floats, left: int, right: int) -> float:
    """Return the upward reaction at the node `left`, from the moments of `load` about the node `right`."""
    x, y = frame.points.T
    fx, fy = load[frame.node_dofs[:, :2]].T
    return ((x - x[right]) @ fy - (y - y[right]) @ fx) / (x[right] - x[left])


def _held_sideways(stage: Frame, frame: LiningFrame, load: Floats, feet: Ints, crown: Ints, where: str) -> Ints:
    """Return the horizontal unknowns that are held. `feet` (2, 3) and `crown` (3) are those nodes' unknowns."""
    if frame.lining.feet == "pinned":
        return feet[:, 0] if stage.foot_friction is None else feet[1:, 0]
    if frame.lining.feet == "sliding":
        is_lopsided = abs(load[frame.node_dofs[:, 0]].sum()) > _NET_SIDEWAYS_LOAD * np.abs(load).sum()
        if stage.racking_force or stage.racking_pressure or is_lopsided:
            raise InputError("a frame on sliding feet cannot carry a sideways load. Pin its feet.", where)
        return crown[:1]  # this support takes no force, and only stops the frame from drifting
    return feet[:1, 0]  # a closed frame is simply supported


def _solve(frame: LiningFrame, load: Floats, held: list[Ints], crown: Ints) -> System:
    """Return the frame in equilibrium under `load`, with the unknowns `held`, or raise a `StageFailure`."""
    operators = frame.operators()
    points = {name: op.law.installed() for name, op in operators.items()}
    system = System(dict(operators), points, np.zeros(frame.end), Constraints(np.ones(frame.end, bool), held))
    max_movement = np.inf if system.linear else _MAX_CROWN_MOVEMENT * np.ptp(frame.points[:, 1])
    steps = 1 if system.linear else _LOAD_STEPS
    for step in range(1, steps + 1):
        converged = equilibrate(system, load * step / steps)
        if not converged or np.abs(system.x[crown[:2]]).max() > max_movement:
            carried = (step - 1) / steps
            raise StageFailure(f"the frame carries only {carried:.0%} of the load.", carried)
    return system


def analyse(context: Context, stage: Frame, state: State) -> Outcome:
    """Run a frame stage. The ground's `state`, if there is one, passes through unchanged."""
    where = context.case.key_of(stage)
    tunnel = next(tunnel for tunnel in context.case.tunnels if tunnel.name == stage.tunnel)
    floor = bare_outline(tunnel)[..., 1].min()
    force_levels = tuple(floor + force.height for force in stage.forces)
    bolt_angles = tuple(bolt.angle for bolt in stage.bolts)
    frame = LiningFrame(tunnel, bare_outline(tunnel, force_levels, bolt_angles), 0)

    x, y = frame.points.T
    left, right = _outermost(np.flatnonzero(y < floor + _SAME_LEVEL), x)
    top_nodes = np.flatnonzero(y > y.max() - _SAME_LEVEL)
    feet = frame.node_dofs[[left, right]]
    crown = frame.node_dofs[top_nodes[np.abs(x[top_nodes] - tunnel.centre[0]).argmin()]]

    load = _loads(stage, frame, where)
    if stage.foot_friction is not None:
        if frame.lining.feet != "pinned":
            raise InputError('needs a lining with feet = "pinned".', f"{where}.foot_friction")
        load[feet[0, 0]] += stage.foot_friction * _left_foot_reaction(frame, load, left, right)
    held = [feet[:, 1], _held_sideways(stage, frame, load, feet, crown, where)]
    system = _solve(frame, load, held, crown)

    stations = LiningStations(frame)
    forces = stations.forces(system.points[frame.member].stress)
    reactions = {
        side: {"fx": float(fx), "fy": float(fy)}
        for side, (fx, fy) in zip(("left", "right"), (system.internal - load)[feet[:, :2]], strict=True)
    }
    summary = blank_summary(stage.type) | {
        "linings": {tunnel.name: stations.reading(forces).values},
        "sway": float(system.x[frame.node_dofs[top_nodes, 0]].mean()),
        "crown_rise": float(system.x[crown[1]]),
        "reactions": reactions,
    }
    return Outcome(StageResult(stage.name, summary, {"linings": stations.table(forces)}), state)
