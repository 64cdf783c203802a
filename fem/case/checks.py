"""Checks the tables of a case against each other, before any meshing.

Each table has already checked its own keys. Every check here raises an `InputError` that names the key at fault. A part
is a named item that a stage can activate, such as an embankment, a tunnel or a load.
"""

from collections.abc import Iterator
from contextlib import contextmanager

from fem.case.case import PARTS, Case
from fem.case.plate_checks import check_plates
from fem.case.section import Section
from fem.case.stage_checks import check_stages
from fem.case.stages import Newmark, SeismicStage
from fem.errors import InputError, spelling_hint

_OUTER_BOUNDARIES = ("base", "left", "right", "top")


@contextmanager
def errors_in_file(case: Case) -> Iterator[None]:
    """Add the case file's path to any `InputError` that is raised inside this context and names no file."""
    try:
        yield
    except InputError as error:
        error.file = error.file or case.source
        raise


def check_case(case: Case) -> None:
    """Raise an `InputError` for the first inconsistency in a case's names, ground, materials, stages or geometry."""
    with errors_in_file(case):
        _check_unique_names(case)
        _check_references(case)
        _check_source_of_geometry(case)
        _check_ground_conditions(case)
        _check_materials(case)
        _check_axisymmetry(case)
        check_plates(case)
        check_stages(case)
        if case.has_ground and not case.mesh.file:
            Section(case)  # building the polygons checks the geometry


def _check_unique_names(case: Case) -> None:
    """Check that names are unique among the parts, and likewise among the probes, lines, buildings and stages."""
    for kinds in (PARTS, ("probes",), ("lines",), ("buildings",), ("sequence",)):
        taken: set[str] = set()
        items = [item for kind in kinds for item in getattr(case, kind)]
        for item in items:
            pieces = [piece for piece in getattr(item, "names", ()) if piece != item.name]
            for name in (item.name, *pieces):
                # A part's name also names its boundary, so it cannot be that of a built-in boundary.
                is_reserved = kinds is PARTS and (name.startswith("layer.") or name in _OUTER_BOUNDARIES)
                if name in taken or is_reserved:
                    raise InputError(f'the name "{name}" is taken. Choose another name.', f"{case.key_of(item)}.name")
                taken.add(name)


def _check_references(case: Case) -> None:
    """Check that each protection names an embankment, and that each tied bolt names a plate or a lined tunnel."""
    embankments = [embankment.name for embankment in case.embankments]
    for protection in case.protections:
        if protection.embankment not in embankments:
            raise InputError(
                f'no embankment is called "{protection.embankment}". '
                + spelling_hint(protection.embankment, embankments),
                f"{case.key_of(protection)}.embankment",
            )
    structures = [name for tunnel in case.tunnels if tunnel.lining for name in tunnel.bores]
    structures += [plate.name for plate in case.plates]
    for bolt in case.bolts:
        if bolt.tied_to is not None and bolt.tied_to not in structures:
            raise InputError(
                f'no plate or lined tunnel is called "{bolt.tied_to}". {spelling_hint(bolt.tied_to, structures)}',
                f"{case.key_of(bolt)}.tied_to",
            )


def _check_source_of_geometry(case: Case) -> None:
    """Check that the geometry comes from exactly one source: layers, boreholes or a mesh file."""
    ground = case.ground
    needs_ground = not case.stages or any(stage.needs_ground for stage in case.stages)
    if needs_ground and not case.has_ground:
        raise InputError(
            "a value is missing. Give [ground] a surface and layers, or name a mesh file.", "ground.layers"
        )
    if ground.layers and ground.boreholes:
        raise InputError("give layers or boreholes, not both.", "ground.boreholes")
    defined_by_shape = [
        *case.embankments,
        *case.trenches,
        *(region for region in case.regions if region.polygon),
        *(tunnel for tunnel in case.tunnels if tunnel.shape != "mesh"),
    ]
    defined_by_group = [
        *(region for region in case.regions if not region.polygon),
        *(tunnel for tunnel in case.tunnels if tunnel.shape == "mesh"),
    ]
    if case.mesh.file:
        if ground.surface or ground.layers or ground.boreholes:
            raise InputError("the mesh file is the geometry. Remove surface, layers and boreholes.", "ground")
        if defined_by_shape:
            raise InputError(
                "this shape cannot be drawn into a mesh file. Make it a group in that file, and name the group in "
                '[[regions]], or in [[tunnels]] with shape = "mesh".',
                case.key_of(defined_by_shape[0]),
            )
    elif defined_by_group:
        raise InputError(
            "groups belong to a mesh file, and the case has none. Give [mesh] file.", case.key_of(defined_by_group[0])
        )


def _check_ground_conditions(case: Case) -> None:
    """Check the tied boundaries, and that an initial excess pore pressure has a water table."""
    tied = {name for name, support in case.supports.items() if support == "tied"}
    if tied and tied != {"left", "right"}:
        raise InputError('"tied" joins the two sides. Give it to both left and right, and nowhere else.', "supports")
    if case.ground.excess_pressure and case.ground.water_table is None:
        raise InputError("dry ground has no pore pressure. Give ground.water_table.", "ground.excess_pressure")


def _check_materials(case: Case) -> None:
    """Check that every material that is named exists, and that it suits its use."""
    layers = enumerate(case.ground.layers, 1)
    name_by_key = {f"ground.layers[{number}].material": layer.material for number, layer in layers}
    name_by_key |= {f"mesh.materials.{group}": name for group, name in case.mesh.materials.items()}
    name_by_key |= {
        f"{case.key_of(part)}.material": part.material for part in case.earthworks.values() if part.material
    }
    for where, name in name_by_key.items():
        if name not in case.materials:
            raise InputError(f'"{name}" is not in [materials]. {spelling_hint(name, case.materials)}', where)
    for part in case.earthworks.values():
        if part.fills and part.material and case.materials[part.material].needs_stress:
            raise InputError(
                f"{case.materials[part.material].title} has no stiffness without stress, so it cannot be placed as "
                "fill. Use Mohr-Coulomb or Hardening Soil.",
                f"{case.key_of(part)}.material",
            )
    for name, material in case.materials.items():
        if case.water.bulk_modulus and material.porosity is None and not material.free_draining:
            raise InputError("a value is missing. Compressible water needs it.", f"materials.{name}.porosity")


def _check_axisymmetry(case: Case) -> None:
    """Check that an axisymmetric case has no part and no stage that needs plane strain."""
    if case.geometry != "axisymmetric":
        return
    plane_only = [
        *(part for part in case.parts.values() if part.plane_only),
        *(stage for stage in case.stages if isinstance(stage, SeismicStage | Newmark)),
    ]
    if plane_only:
        raise InputError(
            "this item needs plane strain, but the case is axisymmetric. Remove the item, or the geometry key.",
            case.key_of(plane_only[0]),
        )
