"""Checks across the tables of a case, made before any meshing."""

from collections.abc import Iterator
from contextlib import contextmanager

from fem.case.case import PARTS, Case
from fem.case.materials.base import WaterRule
from fem.case.plate_checks import check_supports
from fem.case.section import Section
from fem.case.stages import Consolidation, Frame, LimitStage, Seepage, SeismicStage, Stage
from fem.case.stages.construction import Static
from fem.case.stages.history import History
from fem.case.stages.limit import StrengthReductionStage
from fem.case.stages.seismic import Dynamic, Newmark, motions_of
from fem.case.timeline import changes_load, timeline
from fem.errors import InputError, nearest
from fem.readers.text import check_size


@contextmanager
def errors_in_file(case: Case) -> Iterator[None]:
    """Names the case file in input errors that name no other."""
    try:
        yield
    except InputError as error:
        error.file = error.file or case.source
        raise


def check_case(case: Case) -> None:
    with errors_in_file(case):
        _names(case)
        _ground(case)
        _materials(case)
        _axisymmetry(case)
        check_supports(case)
        _stages(case)
        if case.has_ground and not case.mesh.file:
            Section(case)


def _names(case: Case) -> None:
    for kinds in (PARTS, ("probes",), ("lines",), ("buildings",), ("sequence",)):
        seen: set[str] = set()
        for item in (item for kind in kinds for item in getattr(case, kind)):
            for name in (item.name, *(piece for piece in getattr(item, "names", ()) if piece != item.name)):
                reserved = kinds is PARTS and (name.startswith("layer.") or name in ("base", "left", "right", "top"))
                if name in seen or reserved:
                    raise InputError(f'"{name}" is taken. Choose another name.', f"{case.key_of(item)}.name")
                seen.add(name)
    fills = [fill.name for fill in case.embankments]
    for armour in (armour for armour in case.protections if armour.embankment not in fills):
        raise InputError(
            f'no embankment is called "{armour.embankment}". {nearest(armour.embankment, fills)}',
            f"{case.key_of(armour)}.embankment",
        )
    lined = [name for tunnel in case.tunnels if tunnel.lining for name in tunnel.bores] + [
        plate.name for plate in case.plates
    ]
    for bolt in case.bolts:
        if bolt.tied_to is not None and bolt.tied_to not in lined:
            raise InputError(
                f'no plate or lined tunnel is called "{bolt.tied_to}". {nearest(bolt.tied_to, lined)}',
                f"{case.key_of(bolt)}.tied_to",
            )


def _ground(case: Case) -> None:
    ground = case.ground
    if not case.has_ground and (not case.stages or any(stage.needs_ground for stage in case.stages)):
        raise InputError(
            "a value is missing. Give [ground] a surface and layers, or name a mesh file.", "ground.layers"
        )
    if ground.layers and ground.boreholes:
        raise InputError("give layers or boreholes, not both.", "ground.boreholes")
    drawn = [
        *case.embankments,
        *case.trenches,
        *(r for r in case.regions if r.polygon),
        *(t for t in case.tunnels if t.shape != "mesh"),
    ]
    grouped = [*(r for r in case.regions if not r.polygon), *(t for t in case.tunnels if t.shape == "mesh")]
    if case.mesh.file:
        if ground.surface or ground.layers or ground.boreholes:
            raise InputError("the mesh file is the geometry. Remove surface, layers and boreholes.", "ground")
        if drawn:
            raise InputError(
                "cannot be drawn into a mesh file. Make it a group there, and name that in [[regions]], "
                'or in [[tunnels]] with shape = "mesh".',
                case.key_of(drawn[0]),
            )
    elif grouped:
        raise InputError("groups belong to a mesh file. Give [mesh] file.", case.key_of(grouped[0]))
    tied = {name for name, kind in case.supports.items() if kind == "tied"}
    if tied and tied != {"left", "right"}:
        raise InputError('"tied" goes on both left and right, and nowhere else.', "supports")
    if ground.excess_pressure and ground.water_table is None:
        raise InputError("dry ground has no pore pressure. Give ground.water_table.", "ground.excess_pressure")


def _materials(case: Case) -> None:
    uses = {f"ground.layers[{i}].material": layer.material for i, layer in enumerate(case.ground.layers, 1)}
    uses |= {f"mesh.materials.{group}": name for group, name in case.mesh.materials.items()}
    uses |= {f"{case.key_of(p)}.material": p.material for p in case.earthworks.values() if p.material}
    for where, name in uses.items():
        if name not in case.materials:
            raise InputError(f'"{name}" is not in [materials]. {nearest(name, case.materials)}', where)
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


def _axisymmetry(case: Case) -> None:
    if case.geometry != "axisymmetric":
        return
    for item in (
        *(part for part in case.parts.values() if part.plane_only),
        *(stage for stage in case.stages if isinstance(stage, SeismicStage | Newmark)),
    ):
        raise InputError("this needs plane strain. Remove it, or the geometry key.", case.key_of(item))


def _first(case: Case, history: History) -> Stage:
    return next(stage for stage in case.sequence if case.written(stage) is history)


def _starts_right(case: Case, history: History, placed: tuple[str, ...]) -> None:
    height = max((top for lift, top in case.raised_by(history).tops.items() if lift in placed), default=0.0)
    if abs(history.heights[0][1] - height) > 1e-6:
        raise InputError(
            f"starts at a height of {history.heights[0][1]:g} m, but {height:g} m is in place. Add a first row for "
            "that.",
            f"{case.key_of(history)}.heights",
        )


def _water(case: Case, name: str, rule: WaterRule, where: str) -> None:
    regions = {region.name: region for region in case.regions}
    if name not in case.materials and name not in regions:
        raise InputError(
            f'no material or region is called "{name}". {nearest(name, [*case.materials, *regions])}', where
        )
    if name in case.materials and name in regions and regions[name].material != name:
        raise InputError(f'"{name}" is both a material and a region. Rename one.', where)
    if name in regions and regions[name].opens and (rule == "interpolate" or getattr(rule, "ru", None) is not None):
        raise InputError(
            'a pit is "dry", "general", or has a level. Give this to a region of the ground under it.', where
        )


def _stages(case: Case) -> None:
    wet = case.ground.water_table is not None or any(not isinstance(r, str) for r in case.water_rules.values())
    creeps, before = any(soil.creep for soil in case.materials.values()), tuple[str, ...]()
    course, seeping = timeline(case), False
    for stage in case.sequence:
        where = case.key_of(stage)
        if isinstance(history := case.written(stage), History) and stage is _first(case, history):
            _starts_right(case, history, before)
        placed = next(course)[2]
        before = before if isinstance(stage, LimitStage) else placed
        seeping = isinstance(stage, Seepage) or (seeping and getattr(stage, "water_table", None) is None)
        for name, rule in getattr(stage, "water", {}).items():
            _water(case, name, rule, f"{where}.water.{name}")
            if seeping and rule == "general" and name in case.parts and case.parts[name].opens:
                raise InputError(
                    "cannot let the water back, since the pressures are those of a seepage stage in which the pit was "
                    "pumped. Give this stage a water_table too.",
                    f"{where}.water.{name}",
                )
        wet = wet or isinstance(stage, Seepage) or getattr(stage, "water_table", None) is not None
        if isinstance(stage, Consolidation) and not (wet or creeps):
            raise InputError("dry ground does not consolidate. Give ground.water_table.", where)
        if isinstance(stage, Consolidation) and stage.degree and changes_load(case, stage):
            raise InputError(
                "gives no time over which to ramp a change. Give a duration, or make the change earlier.",
                f"{where}.degree",
            )
        if (
            isinstance(stage, Static)
            and stage.ground_reaction
            and sum(t.name in stage.activate for t in case.tunnels) != 1
        ):
            raise InputError("needs a stage that digs one tunnel, at its full face.", f"{where}.ground_reaction")
        if isinstance(stage, LimitStage) and not case.yields:
            raise InputError('elastic ground never fails. Give a material model = "mohr-coulomb".', where)
        for name in stage.keep_strength if isinstance(stage, StrengthReductionStage) else ():
            known = [*case.materials, *(name for name, part in case.earthworks.items() if part.material)]
            if name not in known:
                raise InputError(f'no soil is called "{name}". {nearest(name, known)}', f"{where}.keep_strength")
            if known.count(name) > 1 and case.earthworks[name].material != name:
                raise InputError(f'"{name}" is both a material and a part. Rename one.', f"{where}.keep_strength")
        if getattr(stage, "steps", 0) > case.limits.steps:
            raise InputError(f"exceeds the limit of {case.limits.steps}. Raise limits.steps.", f"{where}.steps")
        if (
            isinstance(stage, SeismicStage)
            and stage.equivalent_linear
            and not any(soil.curves for soil in case.materials.values())
        ):
            raise InputError(
                'no material has curves. Give each soil some, such as curves = { model = "darendeli" }.',
                f"{where}.equivalent_linear",
            )
        if isinstance(stage, Dynamic) and stage.newmark:
            earlier = [s.name for s in case.sequence[: case.sequence.index(stage)] if isinstance(s, Newmark)]
            if stage.newmark not in earlier:
                raise InputError(
                    f"must name an earlier newmark stage. {nearest(stage.newmark, earlier)}", f"{where}.newmark"
                )
        if isinstance(stage, Frame):
            frames = [t.name for t in case.tunnels if t.lining and t.shape in ("box", "arch", "outline")]
            if stage.tunnel not in frames:
                raise InputError(
                    f"must name a lined box, arch or outline. {nearest(stage.tunnel, frames)}", f"{where}.tunnel"
                )
        for name, motion in motions_of(stage).items():
            if motion.file:
                check_size(case.folder / motion.file, case.limits.file_size)
                steps = len(motion.record(case.folder).acceleration)
            else:
                steps = int((motion.duration or 0) / motion.interval)
            if (steps := steps * getattr(stage, "substeps", 1)) > case.limits.steps:
                raise InputError(
                    f"takes {steps} steps, over the limit of {case.limits.steps}. Shorten the motion, "
                    "or raise limits.steps.",
                    f"{where}.{name}",
                )
