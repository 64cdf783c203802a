"""Finite elements for geotechnical cross-sections. The names listed here, and `fem.analytical`, are the public API."""

from importlib import import_module
from typing import TYPE_CHECKING

from fem.errors import InputError, SetupError, StratafemError
from fem.run import run
from fem.version import VERSION

__version__ = VERSION
__all__ = [
    "Anchor", "Bed", "Berm", "Bolt", "Bridge", "Building", "Case", "Collapse", "Column", "Compaction", "Comparison",
    "Concrete", "Consolidation", "Contour", "ConvergenceError", "Curves", "DesignSheet", "Displacement", "Drains",
    "Drawing", "Drift", "Dynamic", "Embankment", "Event", "FarField", "Fault", "Fit", "Flux", "Frame", "Friction",
    "Ground", "HandCheck", "Head", "History", "InputError", "Joints", "LabTest", "Layer", "Lengthwise", "Limits",
    "LineLoad", "Lining", "Load", "Material", "MeshSettings", "Motion", "Newmark", "Piezometric", "Plane", "Plate",
    "Platen", "Probe", "Profile", "Prop", "Protection", "PseudoStatic", "RadialForce", "Reach", "Record", "Region",
    "Residual", "Results", "Rock", "Safety", "Seepage", "Segments", "SetupError", "Shear", "SideForce",
    "SoilInterface", "Solver", "StageResult", "Static", "StratafemError", "Sweep", "Track", "Train", "Traverse",
    "Trench", "Tube", "Tunnel", "Vary", "Wall", "Water", "WaterWave", "Wave", "Well", "Wind", "YieldingJoints",
    "Zone", "analytical", "compare", "converge", "design_sheets", "fit", "hand_checks", "lab", "load_case",
    "load_results", "read_record", "run", "slices", "sweep", "write_report",
]  # fmt: skip

if TYPE_CHECKING:
    from fem import analytical
    from fem.case import (
        Anchor,
        Bed,
        Berm,
        Bolt,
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
    # The same imports, made on first use so that the command starts quickly. The rest are from `fem.case`.
    _MODULES = {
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

    def __getattr__(name: str) -> object:
        if name not in __all__:
            raise AttributeError(f"module 'fem' has no attribute '{name}'")
        if name == "analytical":
            return import_module("fem.analytical")
        return getattr(import_module(next((m for m, names in _MODULES.items() if name in names), "fem.case")), name)

    def __dir__() -> list[str]:
        return sorted(__all__)
