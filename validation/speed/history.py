"""A race against OpenSeesPy: a linear time history of a block on a rigid base, with the same mesh and steps.

The answer is the peak horizontal movement of a top corner, in m. `validation.speed` describes the parts of a race.
"""

from pathlib import Path

import numpy as np

import fem
from fem.arrays import Ints
from validation.speed.shared import Work, element_size, load_mesh, save_mesh

TITLE = "Linear time history, 200 steps, {} unknowns"
PEER = "OpenSeesPy"
PACKAGE = "openseespy"
TARGET = 10  # times faster than the peer
AGREEMENT = 0.01  # between the answers, as a fraction
VARIANTS = (8000, 80000)  # the rough number of unknowns
DT = 0.005  # s
STEPS = 200
CORNER = (0.0, 0.0)


def case(unknowns: int) -> "fem.Case":
    """Return the case of a block with tied sides under a pulse, with about this many unknowns."""
    from validation.models import block

    motion = {
        "synthetic": "ricker",
        "pga": "1 m/s2",
        "frequency": "3 Hz",
        "duration": f"{DT * STEPS} s",
        "dt": f"{DT} s",
    }
    return fem.Case(
        materials={"soil": {"E": 2e5, "nu": 0.3, "unit_weight": 19.62}},
        ground=block(60, 30),
        mesh={"size": element_size(1800, unknowns, 4.15)},
        probes=[{"name": "corner", "at": CORNER}],
        stages=[{"name": "shake", "type": "dynamic", "motion": motion, "damping": 0, "sides": "tied", "frames": 0}],
    )


def prepare(folder: Path, unknowns: int) -> str:
    """Save the motion and the mesh for the peer, and return the mesh's size in words."""
    stage = case(unknowns).stages[0]
    assert isinstance(stage, fem.Dynamic)
    np.save(folder / "motion.npy", fem.Motion.model_validate(stage.motion).record(folder).acceleration)
    return save_mesh(folder, case(unknowns))


def ours(folder: Path, unknowns: int) -> Work:
    """Return the function that runs the whole case with stratafem, including its meshing."""
    return lambda: float(fem.run(case(unknowns))["shake"].probes["corner"]["peak_ux"])


def peer(folder: Path, unknowns: int) -> Work:
    """Return the function that builds the model in OpenSeesPy, and steps it through the motion."""
    import openseespy.opensees as ops

    mesh = load_mesh(folder)
    motion = np.load(folder / "motion.npy")
    points = mesh["points"]

    def tied_nodes(side: str) -> Ints:
        """Return the nodes on one side from the bottom up, without the fixed one at the base, numbered from 1."""
        nodes = np.unique(mesh[side])
        return nodes[np.argsort(points[nodes, 1])][1:] + 1

    left = tied_nodes("left")
    right = tied_nodes("right")
    corner = int(np.linalg.norm(points - CORNER, axis=1).argmin()) + 1

    def work() -> float:
        ops.wipe()
        ops.model("basic", "-ndm", 2, "-ndf", 2)
        for tag, (x, y) in enumerate(points.tolist(), 1):
            ops.node(tag, x, y)
        for node in np.unique(mesh["base"]).tolist():
            ops.fix(node + 1, 1, 1)
        for pair in zip(left.tolist(), right.tolist(), strict=True):
            ops.equalDOF(*pair, 1, 2)
        ops.nDMaterial("ElasticIsotropic", 1, 2e5, 0.3, 2.0)
        for tag, nodes in enumerate((mesh["cells"] + 1).tolist(), 1):
            ops.element("tri6n", tag, *nodes, 1.0, "PlaneStrain", 1)
        ops.timeSeries("Path", 1, "-dt", DT, "-values", *motion.tolist())
        ops.pattern("UniformExcitation", 1, 1, "-accel", 1)
        ops.constraints("Transformation")
        ops.numberer("RCM")
        ops.system("Mumps")  # the quickest of its five direct solvers here
        ops.algorithm("Linear", "-factorOnce")
        ops.integrator("Newmark", 0.5, 0.25)
        ops.analysis("Transient")
        peak = 0.0
        for _ in range(STEPS):
            ops.analyze(1, DT)
            peak = max(peak, abs(ops.nodeDisp(corner, 1)))
        return peak

    return work
