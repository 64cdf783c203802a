"""Works out which parts are in place at each stage, and refuses an impossible order of construction.

A part is a named item that a stage can activate, such as an embankment, a tunnel or a load. A piece is a portion of a
part that can be activated alone, such as one lift. The lists here hold the names of pieces; a simple part is its own
single piece. In each function, `where` is the stage's key path, such as "stages[2]".
"""

from collections.abc import Iterator

from fem.case.case import Case
from fem.case.earthworks import Embankment
from fem.case.protection import Protection
from fem.case.stages import Collapse, Consolidation, LimitStage, Stage, Static
from fem.case.tunnels import Tunnel
from fem.errors import InputError, spelling_hint


def timeline(case: Case) -> Iterator[tuple[Stage, list[str], tuple[str, ...]]]:
    """Yield each stage that is run, the pieces that it adds, and all the pieces that are in place at its end.

    A search for failure (a safety, collapse or Newmark stage) does not pass its changes on to later stages.
    """
    placed: tuple[str, ...] = ()
    for stage in case.sequence:
        added, removed = added_and_removed(case, stage, placed)
        kept = [name for name in placed if name not in removed]
        placed_after = (*kept, *added)
        yield stage, added, placed_after
        if not isinstance(stage, LimitStage):
            placed = placed_after


def added_and_removed(case: Case, stage: Stage, placed: tuple[str, ...]) -> tuple[list[str], list[str]]:
    """Return the pieces that a stage adds, in the order of construction, and the pieces that it removes.

    `placed` holds the pieces that are in place before the stage. Activating an embankment adds its remaining lifts.
    Raise an `InputError` if the changes are impossible.
    """
    where = case.key_of(stage)
    added = _pieces_to_change(case, stage, "activate", placed, where)
    removed = _pieces_to_change(case, stage, "deactivate", placed, where)
    _check_removable(case, removed, where)
    _check_prerequisites(case, (set(placed) - set(removed)) | set(added), where)
    _check_tunnelling(case, stage, where)
    _check_placeable(case, stage, added, removed, where)
    parts = case.parts
    names = list(parts)

    def construction_order(name: str) -> tuple[bool, int]:
        """Put fill after everything else, and lifts last, from the bottom up."""
        lift_order = names.index(name) if isinstance(parts[name], Embankment) else -1
        return parts[name].fills, lift_order

    return sorted(added, key=construction_order), removed


def changes_load(case: Case, stage: Static | Consolidation) -> bool:
    """Return whether a stage changes the load on the ground, or the water. Drains without a vacuum do neither."""
    parts = [case.parts[name] for name in (*stage.activate, *stage.deactivate)]
    changes_water = bool(stage.water) or stage.water_table is not None
    return changes_water or stage.top_up or any(part.changes_load for part in parts)


def _pieces_to_change(case: Case, stage: Stage, action: str, placed: tuple[str, ...], where: str) -> list[str]:
    """Return the pieces that a stage's list `action` changes. `action` is "activate" or "deactivate"."""
    parts = case.parts
    is_activating = action == "activate"
    pieces: list[str] = []
    for name in getattr(stage, action, ()):
        if name not in parts:
            raise InputError(f'nothing is called "{name}". {spelling_hint(name, parts)}', f"{where}.{action}")
        candidates = [piece for piece in case.expand((name,)) if piece not in pieces]
        if is_activating:
            changed = [piece for piece in candidates if piece not in placed]
        else:
            changed = [piece for piece in candidates if piece in placed]
        is_natural_ground = any(region.name == name and region.kind == "ground" for region in case.regions)
        if is_natural_ground or not changed:
            state = "already" if is_activating or changed else "not"
            raise InputError(f'"{name}" is {state} in place. Remove it from the list.', f"{where}.{action}")
        pieces += changed
    return pieces


def _check_removable(case: Case, removed: list[str], where: str) -> None:
    """Refuse to deactivate an opening, or a lining that has columns."""
    parts = case.parts
    for name in removed:
        part = parts[name]
        if part.opens and name not in part.accessories:
            raise InputError(
                f'the opening "{name}" cannot be undone. Place a fill region in it.', f"{where}.deactivate"
            )
        if isinstance(part, Tunnel) and part.columns and name == f"{part.name}.lining":
            raise InputError(
                f'"{name}" cannot be removed, since the columns are part of it. Keep it.', f"{where}.deactivate"
            )


def _check_prerequisites(case: Case, placed_after: set[str], where: str) -> None:
    """Check that every piece in place at a stage's end has the pieces that it follows, or to which it is attached."""
    parts = case.parts
    for name in sorted(placed_after):
        part = parts[name]
        for needed in part.follows(name):
            if needed in placed_after:
                continue
            if part.fills:
                raise InputError(f'"{name}" would hang in the air. It needs "{needed}" under it.', f"{where}.activate")
            raise InputError(f'"{name}" comes after "{needed}". Activate them in that order.', f"{where}.activate")
        for needed in case.expand(part.rests_on):
            if needed not in placed_after and needed not in parts[needed].accessories:
                raise InputError(
                    f'"{name}" is tied to "{needed}". Activate that first, and keep it.', f"{where}.activate"
                )


def _check_tunnelling(case: Case, stage: Stage, where: str) -> None:
    """Check that each tunnel that a stage activates by its own name can be dug whole in that type of stage."""
    parts = case.parts
    for name in getattr(stage, "activate", ()):
        tunnel = parts[name]
        if not isinstance(tunnel, Tunnel) or name != tunnel.name:
            continue
        if tunnel.drifts:
            raise InputError(
                f'"{name}" is dug in drifts. Activate them by name, starting with "{tunnel.bores[0]}".',
                f"{where}.activate",
            )
        if tunnel.volume_loss and isinstance(stage, Consolidation):
            raise InputError(
                f'"{name}" has a volume loss, which needs a static stage. Dig it in an undrained static stage, and '
                "consolidate afterwards.",
                f"{where}.activate",
            )


def _check_placeable(case: Case, stage: Stage, added: list[str], removed: list[str], where: str) -> None:
    """Refuse to place a protection that has no material, or to change anything but loads in a collapse stage."""
    parts = case.parts
    for name in added:
        if isinstance(parts[name], Protection) and not parts[name].fills:
            raise InputError(f'"{name}" has no material, so it cannot be placed. Give it one.', f"{where}.activate")
    if isinstance(stage, Collapse) and (removed or not all(parts[name].scalable for name in added)):
        raise InputError(
            "only loads, platens and pseudo-static forces can grow to collapse. Make other changes in an earlier "
            "stage.",
            f"{where}.activate",
        )
