"""Finite elements for geotechnical cross-sections, with hand formulas to check the results.

A *case* describes the ground, the structures, the loads and the stages of construction. Read one from a TOML file with
`load_case`, or build one with `Case`. `run` solves it and returns `Results`. `hand_checks` sets hand formulas beside
those results, and `write_report` writes them as a page. `converge`, `sweep` and `fit` run a case many times.

Units are kN, m, kPa and degrees, and y points up. Stresses and pore pressures are positive in compression.

The public API is the names in `__all__`, with the hand formulas of `fem.analytical`. Other submodules may change.

Examples
--------
>>> import fem
>>> case = fem.Case(
...     materials={"clay": fem.Material(E="20 MPa", nu=0.3, unit_weight=18)},
...     ground=fem.Ground(surface=[(-30, 0), (30, 0)], layers=[fem.Layer(material="clay", bottom=-10)]),
...     loads=[fem.Load(name="fill", pressure=100)],
...     stages=[fem.Static(name="load", activate=["fill"])],
... )
>>> results = fem.run(case)
>>> round(results["load"].summary["max_settlement"], 4)  # in m
0.0371
"""

from importlib import import_module
from typing import TYPE_CHECKING

from fem.errors import InputError, SetupError, StratafemError
from fem.run import run
from fem.version import VERSION

__version__ = VERSION
__all__ = [
    "Anchor", "Bed", "Berm", "Bolt", "Bounds", "Bridge", "Building", "Case", "Collapse", "Column", "Compaction",
    "Comparison", "Concrete", "Consolidation", "Contour", "ConvergenceError", "Curves", "DesignSheet", "Displacement",
    "Drains", "Drawing", "Drift", "Dynamic", "Embankment", "Event", "FarField", "Fault", "Fit", "Flux", "Frame",
    "Friction", "Ground", "HandCheck", "Head", "History", "InputError", "Joints", "LabTest", "Layer", "Lengthwise",
    "Limits", "LineLoad", "Lining", "Load", "Material", "MeshSettings", "Motion", "Newmark", "Piezometric", "Plane",
    "Plate", "Platen", "Probe", "Profile", "Prop", "Protection", "PseudoStatic", "RadialForce", "Reach", "Record",
    "Region", "Residual", "Results", "Rock", "Safety", "Seepage", "Segments", "SetupError", "Shear", "SideForce",
    "SoilInterface", "Solver", "StageResult", "Static", "StratafemError", "Sweep", "Track", "Train", "Traverse",
    "Trench", "Tube", "Tunnel", "Vary", "Wall", "Water", "WaterWave", "Wave", "Well", "Wind", "YieldingJoints", "Zone",
    "analytical", "compare", "converge", "design_sheets", "fit", "hand_checks", "lab", "load_case", "load_results",
    "read_record", "run", "slices", "sweep", "write_report",
]  # fmt: skip

if TYPE_CHECKING:
    from fem import analytical
    from fem.case import (
        Anchor,
        Bed,
        Berm,
        Bolt,
        Bounds,
        Bridge,
        Building,
        Case,
        Collapse,
        Column,
        Compaction,
        Concrete,
        Consolidation,
        Contour,
        Curves,
        Displacement,
        Drains,
        Drawing,
        Drift,
        Dynamic,
        Embankment,
        Event,
        FarField,
        Fault,
        Fit,
        Flux,
        Frame,
        Friction,
        Ground,
        Head,
        History,
        Joints,
        Layer,
        Lengthwise,
        Limits,
        LineLoad,
        Lining,
        Load,
        Material,
        MeshSettings,
        Motion,
        Newmark,
        Piezometric,
        Plane,
        Plate,
        Platen,
        Probe,
        Profile,
        Prop,
        Protection,
        PseudoStatic,
        RadialForce,
        Reach,
        Region,
        Residual,
        Rock,
        Safety,
        Seepage,
        Segments,
        Shear,
        SideForce,
        SoilInterface,
        Solver,
        Static,
        Sweep,
        Track,
        Train,
        Traverse,
        Trench,
        Tube,
        Tunnel,
        Vary,
        Wall,
        Water,
        WaterWave,
        Wave,
        Well,
        Wind,
        YieldingJoints,
        Zone,
        load_case,
    )
    from fem.laboratory import LabTest, lab
    from fem.readers.records import Record, read_record
    from fem.report import Comparison, DesignSheet, HandCheck, compare, design_sheets, hand_checks, slices, write_report
    from fem.results import Results, StageResult, load_results
    from fem.results.failure import ConvergenceError
    from fem.study import converge, fit, sweep
else:
    # At run time, each name is imported on its first use, so that the `stratafem` command starts quickly.
    # A public name that this table does not list comes from `fem.case`.
    _NAMES_BY_MODULE = {
        "fem.laboratory": ("LabTest", "lab"),
        "fem.readers.records": ("Record", "read_record"),
        "fem.report": (
            "Comparison",
            "DesignSheet",
            "HandCheck",
            "compare",
            "design_sheets",
            "hand_checks",
            "slices",
            "write_report",
        ),
        "fem.results": ("Results", "StageResult", "load_results"),
        "fem.results.failure": ("ConvergenceError",),
        "fem.study": ("converge", "fit", "sweep"),
    }
    _MODULE_OF_NAME = {name: module for module, names in _NAMES_BY_MODULE.items() for name in names}

    def __getattr__(name: str) -> object:
        """Import and return a public name of the package."""
        if name not in __all__:
            raise AttributeError(f"module 'fem' has no attribute '{name}'")
        if name == "analytical":
            return import_module("fem.analytical")
        module = import_module(_MODULE_OF_NAME.get(name, "fem.case"))
        return getattr(module, name)

    def __dir__() -> list[str]:
        """Return the public names, including those that have not been imported yet."""
        return sorted(__all__)
