"""A race against xslope: strength reduction of two of Griffiths and Lane's slopes, on the same mesh.

The answer is the factor of safety. `validation.speed` describes the parts of a race.
"""

from pathlib import Path

import numpy as np

import fem
from validation.speed.shared import Work, load_mesh, save_mesh

TITLE = "Strength reduction, Griffiths and Lane {}"
PEER = "xslope"
PACKAGE = "xslope"
TARGET = 50  # times faster than the peer
AGREEMENT = 0.02  # between the answers, as a fraction
VARIANTS = (1, 2)  # their numbers for the slopes; the second stands on a foundation layer
SURFACES = {1: [[0, 10], [12, 10], [32, 0]], 2: [[0, 10], [12, 10], [32, 0], [52, 0]]}


def case(variant: int) -> "fem.Case":
    """Return the case of one slope, with a safety stage."""
    from validation.models import SLOPE_SOIL

    return fem.Case(
        materials={"soil": SLOPE_SOIL},
        stages=[{"name": "safety", "type": "safety"}],
        ground={"surface": SURFACES[variant], "layers": [{"material": "soil", "bottom": 0 if variant == 1 else -5}]},
        mesh={"refinement": 0.93 if variant == 1 else 0.75},
    )


def prepare(folder: Path, variant: int) -> str:
    """Save the mesh for the peer, and return its size in words."""
    return save_mesh(folder, case(variant))


def ours(folder: Path, variant: int) -> Work:
    """Return the function that runs the whole case with stratafem, including its meshing."""
    return lambda: float(fem.run(case(variant))["safety"].factor_of_safety or 0)


def peer(folder: Path, variant: int) -> Work:
    """Return the function that finds the factor of safety with xslope, on the saved mesh."""
    import shapely
    from xslope.fem import build_fem_data, solve_ssrm

    mesh = load_mesh(folder)
    count = len(mesh["cells"])
    elements = {
        "nodes": mesh["points"],
        "elements": np.pad(mesh["cells"], ((0, 0), (0, 3))),
        "element_types": np.full(count, 6),
        "element_materials": np.ones(count, int),
    }
    soil = {"name": "soil", "option": "mc", "c": 10, "phi": 20, "gamma": 20, "E": 1e5, "nu": 0.3, "u": "none"}
    model = {
        "materials": [soil],
        "gamma_water": 9.81,
        "k_seismic": 0.0,
        "max_depth": float(mesh["points"][:, 1].min()),
        "ground_surface": shapely.LineString(SURFACES[variant]),
    }
    # Its default driver is quicker than its Newton one here. The extra solve for a picture of the failure is left out.
    return lambda: float(solve_ssrm(build_fem_data(model, elements), capture_failure_state=False)["FS"])
