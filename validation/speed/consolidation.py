"""A race against OpenGeoSys: consolidation under a strip load, on the same mesh and to the same error in time.

The answer is the vertical movement of the surface under the load's centre, in m. Each program takes about the fewest
steps that bring it within 0.5 % of that with very short steps. `validation.speed` describes the parts of a race.
"""

import subprocess
import sys
from pathlib import Path

import numpy as np

import fem
from validation.speed.shared import Work, element_size, load_mesh, save_mesh

TITLE = "Strip-load consolidation, {} unknowns"
PEER = "OpenGeoSys"
PACKAGE = "ogs"
TARGET = 10  # times faster than the peer
AGREEMENT = 0.005  # between the answers, as a fraction
VARIANTS = (50000,)  # the rough number of unknowns
SECONDS = 2e7  # of consolidation
PEER_STEPS = 20


def case(unknowns: int, steps: int = 1) -> "fem.Case":
    """Return the case, with about this many unknowns. `steps` is the consolidation stage's key of that name."""
    from validation.models import UNDRAINED_LOAD, block, consolidation_stages

    return fem.Case(
        materials={"soil": {"E": 5e3, "nu": 0.2, "unit_weight": 18, "permeability": "1e-9 m/s"}},
        ground=block(30, 10, water_table=0),
        loads=[{"name": "load", "x": [0, 5], "pressure": 50}],
        mesh={"size": element_size(300, unknowns, 4.6)},
        probes=[{"name": "axis", "at": [0, 0]}],
        stages=[UNDRAINED_LOAD, *consolidation_stages(SECONDS, steps=steps)],
    )


def exact(unknowns: int) -> float:
    """Return the answer on the same mesh with very short steps, in m."""
    return float(fem.run(case(unknowns, steps=8))["0"].probes["axis"]["uy"])


def prepare(folder: Path, unknowns: int) -> str:
    """Save the mesh and its boundaries as the VTU files that OpenGeoSys reads, and return its size in words."""
    import meshio

    note = save_mesh(folder, case(unknowns))
    mesh = load_mesh(folder)
    points = np.pad(mesh["points"], ((0, 0), (0, 1)))  # with z = 0
    rim = mesh["rim"]
    top = rim[points[rim[:, 2], 1] > -1e-6]
    meshio.write(folder / "ground.vtu", meshio.Mesh(points, [("triangle6", mesh["cells"])]))
    owner = np.zeros(len(points), np.uint64)  # the element of each midside node on the boundary
    owner[mesh["cells"][:, 3:]] = np.arange(len(mesh["cells"]))[:, None]
    boundaries = {
        "base": mesh["base"],
        "sides": np.vstack([mesh["left"], mesh["right"]]),
        "top": top,
        "strip": top[points[top[:, 2], 0] < 5],
    }
    for name, lines in boundaries.items():
        nodes, local = np.unique(lines, return_inverse=True)
        meshio.write(
            folder / f"{name}.vtu",
            meshio.Mesh(
                points[nodes],
                [("line3", local.reshape(-1, 3))],
                {"bulk_node_ids": nodes.astype(np.uint64)},
                {"bulk_element_ids": [owner[lines[:, 2]]]},
            ),
        )
    return note


def ours(folder: Path, unknowns: int) -> Work:
    """Return the function that runs the whole case with stratafem, including its meshing."""
    return lambda: float(fem.run(case(unknowns))["0"].probes["axis"]["uy"])


def peer(folder: Path, unknowns: int) -> Work:
    """Write OpenGeoSys's project file, and return the function that runs it and reads its last result."""
    import meshio
    from jinja2 import Template

    # Backward Euler does best with steps that lengthen, as settlement goes with the root of time.
    ends = SECONDS * np.linspace(0, 1, PEER_STEPS + 1) ** 1.5
    project = Template(Path(__file__).with_name("consolidation.prj").read_text())
    (folder / "strip.prj").write_text(project.render(steps=np.diff(ends).tolist(), end=SECONDS))

    def work() -> float:
        subprocess.run([Path(sys.executable).with_name("ogs"), "-l", "error", "strip.prj"], cwd=folder, check=True)
        result = meshio.read(max(folder.glob("result_*.vtu"), key=lambda path: path.stat().st_mtime))
        return float(result.point_data["displacement"][np.linalg.norm(result.points, axis=1).argmin(), 1])

    return work
