"""The input of an analysis, which is called a case.

Each table of a TOML case file is a class here, and each key of the table is a field of that class. `Case` holds them
all. The classes check their values and convert them to kN, m, kPa and degrees. This package also checks the tables
against each other, and builds the cross-section's polygons. It does no meshing and no solving.
"""

from fem.case.actions import Displacement, Drains, LineLoad, Load, Place, Platen, PseudoStatic, Track, Train
from fem.case.bolts import Bolt
from fem.case.case import Case
from fem.case.drawing import Drawing
from fem.case.earthworks import Berm, Embankment, Region, Trench
from fem.case.ground import FarField, Friction, Ground, Layer, Plane, Wall
from fem.case.linings import Concrete, Joints, Lining, Profile, YieldingJoints
from fem.case.load import load_case
from fem.case.materials import Compaction, Material, Piezometric, Residual, Water
from fem.case.materials.curves import Curves
from fem.case.materials.interface import SoilInterface
from fem.case.observers import Building, Traverse
from fem.case.protection import Bridge, Protection, WaterWave, Wind
from fem.case.settings import Fit, Limits, MeshSettings, Probe, Solver, Sweep, Vary, Zone
from fem.case.stages import Collapse, Consolidation, Dynamic, Frame, Lengthwise, Safety, Seepage, Shear, Stage, Static
from fem.case.stages.frame import Contour, RadialForce, SideForce
from fem.case.stages.history import Event, History
from fem.case.stages.lengthwise import Bed, Fault, Reach, Segments, Tube, Wave
from fem.case.stages.limit import Bounds
from fem.case.stages.motion import Motion, Rock
from fem.case.stages.newmark import Newmark
from fem.case.stages.seepage import Flux, Head, Well
from fem.case.tunnels import Column, Drift, Tunnel
from fem.case.walls import Anchor, Plate, Prop

__all__ = [
    "Anchor", "Bed", "Berm", "Bolt", "Bounds", "Bridge", "Building", "Case", "Collapse", "Column", "Compaction",
    "Concrete", "Consolidation", "Contour", "Curves", "Displacement", "Drains", "Drawing", "Drift", "Dynamic",
    "Embankment", "Event", "FarField", "Fault", "Fit", "Flux", "Frame", "Friction", "Ground", "Head", "History",
    "Joints", "Layer", "Lengthwise", "Limits", "LineLoad", "Lining", "Load", "Material", "MeshSettings", "Motion",
    "Newmark", "Piezometric", "Place", "Plane", "Plate", "Platen", "Probe", "Profile", "Prop", "Protection",
    "PseudoStatic", "RadialForce", "Reach", "Region", "Residual", "Rock", "Safety", "Seepage", "Segments", "Shear",
    "SideForce", "SoilInterface", "Solver", "Stage", "Static", "Sweep", "Track", "Train", "Traverse", "Trench", "Tube",
    "Tunnel", "Vary", "Wall", "Water", "WaterWave", "Wave", "Well", "Wind", "YieldingJoints", "Zone", "load_case",
]  # fmt: skip
