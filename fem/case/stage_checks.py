"""Checks each stage against the rest of its case, and against the stages before it.

Every check raises an `InputError` that names the key at fault. In each function, `where` is a key path for that error,
such as "stages[2]".
"""

from fem.case.case import Case
from fem.case.earthworks import HEIGHT_TOLERANCE
from fem.case.materials.water import WaterRule, suits_a_pit
from fem.case.stages import (
    Consolidation,
    Dynamic,
    Frame,
    History,
    LimitStage,
    Newmark,
    Seepage,
    SeismicStage,
    Stage,
    Static,
)
from fem.case.stages.limit import StrengthReductionStage
from fem.case.stages.motion import motions_of
from fem.case.timeline import changes_load, timeline
from fem.errors import InputError, spelling_hint
from fem.readers.text import check_size


def check_stages(case: Case) -> None:
    """Go through the stages in the order in which they are run, and check each one."""
    has_piezometric_rule = any(not isinstance(rule, str) for rule in case.water_rules.values())
    has_water = case.ground.water_table is not None or has_piezometric_rule
    has_seepage_pressures = False  # whether the pore pressures are still those that a seepage stage found
    in_place: tuple[str, ...] = ()
    construction = timeline(case)
    for stage in case.sequence:
        where = case.key_of(stage)
        # This check comes before the timeline advances, whose own errors would only be a consequence of this one.
        _check_history_start(case, stage, in_place)
        _, _, in_place_after = next(construction)
        if not isinstance(stage, LimitStage):
            in_place = in_place_after
        if isinstance(stage, Seepage):
            has_water = True
            has_seepage_pressures = True
        elif getattr(stage, "water_table", None) is not None:
            has_water = True
            has_seepage_pressures = False
        for name, rule in getattr(stage, "water", {}).items():
            _check_water_rule(case, name, rule, has_seepage_pressures, f"{where}.water.{name}")
        if isinstance(stage, Consolidation):
            _check_consolidation(case, stage, has_water, where)
        if isinstance(stage, Static):
            _check_ground_reaction(case, stage, where)
        if isinstance(stage, LimitStage):
            _check_limit_stage(case, stage, where)
        if getattr(stage, "steps", 0) > case.limits.steps:
            raise InputError(
                f"the number of steps exceeds the limit of {case.limits.steps}. Raise limits.steps.", f"{where}.steps"
            )
        if isinstance(stage, SeismicStage):
            _check_earthquake(case, stage, where)
        if isinstance(stage, Frame):
            _check_frame(case, stage, where)
        _check_motion_lengths(case, stage, where)


def _check_history_start(case: Case, stage: Stage, in_place: tuple[str, ...]) -> None:
    """If this is the first stage that a history runs, check that the history starts at the height of fill in place."""
    history = case.written(stage)
    if not isinstance(history, History):
        return
    first_stage = next(other for other in case.sequence if case.written(other) is history)
    if stage is not first_stage:
        return
    lift_tops = case.raised_by(history).tops
    height_in_place = max((top for lift, top in lift_tops.items() if lift in in_place), default=0.0)
    _, first_height = history.heights[0]
    if abs(first_height - height_in_place) > HEIGHT_TOLERANCE:
        raise InputError(
            f"the table starts at a height of {first_height:g} m, but {height_in_place:g} m of fill is in place. Add "
            "a first row with that height.",
            f"{case.key_of(history)}.heights",
        )


def _check_water_rule(case: Case, name: str, rule: WaterRule, has_seepage_pressures: bool, where: str) -> None:
    """Check one entry of a stage's `water`, which gives the material or region `name` a new pore-pressure condition."""
    regions = {region.name: region for region in case.regions}
    if name not in case.materials and name not in regions:
        hint = spelling_hint(name, [*case.materials, *regions])
        raise InputError(f'no material or region is called "{name}". {hint}', where)
    if name in case.materials and name in regions and regions[name].material != name:
        raise InputError(f'"{name}" is both a material and a region. Rename one.', where)
    if name in regions and regions[name].opens and not suits_a_pit(rule):
        raise InputError(
            'a pit is "dry", "general", or has a level. Give this condition to a region of the ground under it.', where
        )
    if has_seepage_pressures and rule == "general" and name in case.parts and case.parts[name].opens:
        raise InputError(
            "the water cannot be let back into the pit, since the pore pressures are those of a seepage stage in "
            "which the pit was pumped. Give this stage a water_table too.",
            where,
        )


def _check_consolidation(case: Case, stage: Consolidation, has_water: bool, where: str) -> None:
    """Check that something can happen with time, and that a change of load has a duration over which to act."""
    creeps = any(soil.creep for soil in case.materials.values())
    if not (has_water or creeps):
        raise InputError("dry ground does not consolidate. Give ground.water_table.", where)
    if stage.degree and changes_load(case, stage):
        raise InputError(
            "a degree of consolidation gives no time over which to apply this stage's changes. Give a duration, or "
            "make the changes in an earlier stage.",
            f"{where}.degree",
        )


def _check_ground_reaction(case: Case, stage: Static, where: str) -> None:
    """Check that a stage that asks for a ground reaction curve digs exactly one whole tunnel."""
    tunnels_dug = [tunnel for tunnel in case.tunnels if tunnel.name in stage.activate]
    if stage.ground_reaction and len(tunnels_dug) != 1:
        raise InputError(
            "a ground reaction curve needs a stage that digs one tunnel, at its full face. Activate exactly one.",
            f"{where}.ground_reaction",
        )


def _check_limit_stage(case: Case, stage: LimitStage, where: str) -> None:
    """Check that the ground can fail, and that each name in `keep_strength` means exactly one soil."""
    if not case.yields:
        raise InputError('elastic ground never fails. Give a material model = "mohr-coulomb".', where)
    if not isinstance(stage, StrengthReductionStage):
        return
    soils = [*case.materials, *(name for name, part in case.earthworks.items() if part.material)]
    for name in stage.keep_strength:
        if name not in soils:
            raise InputError(f'no soil is called "{name}". {spelling_hint(name, soils)}', f"{where}.keep_strength")
        if soils.count(name) > 1 and case.earthworks[name].material != name:
            raise InputError(f'"{name}" is both a material and a part. Rename one.', f"{where}.keep_strength")


def _check_earthquake(case: Case, stage: SeismicStage, where: str) -> None:
    """Check that an equivalent-linear stage has curves to use, and that a named Newmark stage comes earlier."""
    if stage.equivalent_linear and not any(soil.curves for soil in case.materials.values()):
        raise InputError(
            "no material has curves of modulus reduction and damping. Give each soil some, such as curves = { model = "
            '"darendeli" }.',
            f"{where}.equivalent_linear",
        )
    if isinstance(stage, Dynamic) and stage.newmark:
        earlier_stages = case.sequence[: case.sequence.index(stage)]
        names = [earlier.name for earlier in earlier_stages if isinstance(earlier, Newmark)]
        if stage.newmark not in names:
            raise InputError(
                f"this key must name an earlier newmark stage. {spelling_hint(stage.newmark, names)}",
                f"{where}.newmark",
            )


def _check_frame(case: Case, stage: Frame, where: str) -> None:
    """Check that a frame stage names a tunnel whose lining can stand without the ground."""
    names = [tunnel.name for tunnel in case.tunnels if tunnel.lining and tunnel.shape in ("box", "arch", "outline")]
    if stage.tunnel not in names:
        raise InputError(
            f"this key must name a lined box, arch or outline. {spelling_hint(stage.tunnel, names)}", f"{where}.tunnel"
        )


def _check_motion_lengths(case: Case, stage: Stage, where: str) -> None:
    """Read each of a stage's earthquake motions, and check its file size and its time steps against the limits."""
    for name, motion in motions_of(stage).items():
        if motion.file:
            check_size(case.folder / motion.file, case.limits.file_size)
            samples = len(motion.record(case.folder).acceleration)
        else:
            samples = int((motion.duration or 0) / motion.interval)
        steps = samples * getattr(stage, "substeps", 1)
        if steps > case.limits.steps:
            raise InputError(
                f"the motion takes {steps} steps, over the limit of {case.limits.steps}. Shorten the motion, or raise "
                "limits.steps.",
                f"{where}.{name}",
            )
