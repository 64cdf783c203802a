"""What is in place at each stage."""

from collections.abc import Iterator

from fem.case.case import Case
from fem.case.ground import Embankment
from fem.case.protection import Protection
from fem.case.stages import Collapse, Consolidation, LimitStage, Stage, Static
from fem.case.tunnels import Tunnel
from fem.errors import InputError, nearest


def changes(case: Case, stage: Stage, placed: tuple[str, ...]) -> tuple[list[str], list[str]]:
    """The parts that a stage adds, and those that it takes away. An embankment means its remaining lifts."""
    where, parts = case.key_of(stage), case.parts
    found: dict[str, list[str]] = {"activate": [], "deactivate": []}
    for action, names in found.items():
        for name in getattr(stage, action, ()):
            if name not in parts:
                raise InputError(f'nothing is called "{name}". {nearest(name, parts)}', f"{where}.{action}")
            fresh = [p for p in case.expand((name,)) if (p in placed) != (action == "activate") and p not in names]
            if not fresh or any(r.name == name and r.kind == "ground" for r in case.regions):
                state = "already" if action == "activate" or fresh else "not"
                raise InputError(f'"{name}" is {state} in place. Remove it from the list.', f"{where}.{action}")
            names += fresh
    added, removed = found.values()
    for name in removed:
        if parts[name].opens and name not in parts[name].accessories:
            raise InputError(
                f'the opening "{name}" cannot be undone. Place a fill region in it.', f"{where}.deactivate"
            )
        if isinstance(tunnel := parts[name], Tunnel) and tunnel.columns and name == f"{tunnel.name}.lining":
            raise InputError(
                f'"{name}" cannot be given up, since the columns are part of it. Keep it.', f"{where}.deactivate"
            )
    after = (set(placed) - set(removed)) | set(added)
    for name in sorted(after):
        for needed in (needed for needed in parts[name].follows(name) if needed not in after):
            trouble = (
                f'would hang in the air. It needs "{needed}" under it'
                if parts[name].fills
                else f'comes after "{needed}"'
            )
            raise InputError(f'"{name}" {trouble}.', f"{where}.activate")
        for needed in case.expand(parts[name].rests_on):
            if needed not in after and needed not in parts[needed].accessories:
                raise InputError(
                    f'"{name}" is tied to "{needed}". Activate that first, and keep it.', f"{where}.activate"
                )
    for name in getattr(stage, "activate", ()):
        if isinstance(tunnel := parts[name], Tunnel) and tunnel.drifts and name == tunnel.name:
            raise InputError(f'"{name}" is dug in drifts. Name them, from "{tunnel.bores[0]}" on.', f"{where}.activate")
        if (
            isinstance(tunnel, Tunnel)
            and tunnel.volume_loss
            and name == tunnel.name
            and isinstance(stage, Consolidation)
        ):
            raise InputError(
                f'"{name}" has a volume loss, which needs a static stage. Dig it undrained, and then wait.',
                f"{where}.activate",
            )
    for name in (name for name in added if isinstance(parts[name], Protection) and not parts[name].fills):
        raise InputError(f'"{name}" has no material, so it cannot be placed. Give it one.', f"{where}.activate")
    if isinstance(stage, Collapse):
        loads = {name for name, part in parts.items() if part.scalable}
        if removed or not loads.issuperset(added):
            raise InputError(
                "only loads, platens and pseudo-static forces can grow to collapse. Make other changes "
                "in an earlier stage.",
                f"{where}.activate",
            )
    # Dig before filling, and fill from the bottom up, whatever order the user listed.
    order = list(parts)
    added.sort(key=lambda p: (parts[p].fills, order.index(p) if isinstance(parts[p], Embankment) else -1))
    return added, removed


def changes_load(case: Case, stage: Static | Consolidation) -> bool:
    """Whether a stage changes anything but the drains."""
    parts = [case.parts[name] for name in (*stage.activate, *stage.deactivate)]
    return (
        bool(stage.water or stage.top_up) or stage.water_table is not None or any(part.changes_load for part in parts)
    )


def timeline(case: Case) -> Iterator[tuple[Stage, list[str], tuple[str, ...]]]:
    """Each stage, the parts that it adds, and all that is in place at its end."""
    placed: tuple[str, ...] = ()
    for stage in case.sequence:
        added, removed = changes(case, stage, placed)
        after = (*(name for name in placed if name not in removed), *added)
        yield stage, added, after
        if not isinstance(stage, LimitStage):
            placed = after
