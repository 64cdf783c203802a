"""The static stage: equilibrium after a change of parts or of water, either drained or undrained."""

from dataclasses import replace

from fem.analyses.context import Context, Outcome, no_progress
from fem.analyses.ground_reaction import ground_reaction
from fem.analyses.load_stepping import LoadStepper
from fem.analyses.near_failure import sliding_warnings
from fem.analyses.relief import to_volume_loss
from fem.analyses.stage_loading import load_steppers
from fem.arrays import Floats
from fem.case import Stage, Static
from fem.case.timeline import added_and_removed, changes_load
from fem.model.problem import Water
from fem.model.roles import Cavity, Installed
from fem.model.state import State
from fem.model.water.field import coupled_elements
from fem.results.capture import build_stage_result

_DEFAULT_STEPS = 8  # load steps for a type of stage that has no key `steps`; a static stage's default is the same


def _volume_loss_groups(context: Context, added: list[str]) -> list[list[str]]:
    """Return, for each tunnel among `added` that has a volume loss, its name and those of the parts built with it."""
    model = context.model
    groups = [context.case.expand((part.name,)) for part in model.parts_with_role(Cavity, added) if part.volume_loss]
    if groups:  # supports that go in with a lining join the last tunnel
        groups[-1] += [part.name for part in model.parts_with_role(Installed, added) if part.installed_at is None]
    return groups


def solve_changes(
    context: Context, stage: Stage, state: State, water: Water, steady: Floats | None = None
) -> LoadStepper:
    """Make a stage's changes and find equilibrium, with no time passing. Return the stepper that holds the end state.

    `water` is "held" for a drained stage, or "undrained". `steady` is a new steady pore pressure at the nodes in kPa,
    from a seepage analysis.
    """
    steps = getattr(stage, "steps", _DEFAULT_STEPS)
    added, _ = added_and_removed(context.case, stage, state.placed)
    # A tunnel that is dug to a volume loss comes last, and alone, so that its settlement trough has no other cause.
    groups = _volume_loss_groups(context, added)
    later = [name for group in groups for name in group]
    for stepper in load_steppers(context, stage, state, water, steady, later):
        stepper.run(steps, no_progress if groups else context.progress)

    for number, group in enumerate(groups):

        def progress(fraction: float, number: int = number) -> None:
            context.progress((number + fraction) / len(groups))

        earlier_reliefs = stepper.reliefs
        stepper = to_volume_loss(context.model, stepper.state(), group, water, steps, progress)
        stepper.reliefs |= earlier_reliefs
    return stepper


def analyse(context: Context, stage: Static, state: State) -> Outcome:
    """Run a static stage from `state`."""
    model = context.model
    is_undrained = stage.drainage == "undrained"
    water: Water = "undrained" if is_undrained else "held"
    stepper = solve_changes(context, stage, state, water)
    end = stepper.state()
    if changes_load(context.case, stage) or not is_undrained:
        end = replace(end, full_excess=0.0)  # the degree of consolidation counts afresh from here

    result = build_stage_result(stage.name, stage.type, model, end, stepper.report())
    for name, relief in stepper.reliefs.items():
        result.summary["tunnels"][name]["relief"] = relief
    for tunnel in context.case.tunnels:
        if stage.ground_reaction and tunnel.name in stage.activate:
            values, table = ground_reaction(model, state, end, tunnel.name, water)
            result.summary["ground_reaction"] = values
            result.tables["reaction"] = table
    if stepper.near_limit:
        result.warnings.extend(sliding_warnings(model, end))
    if is_undrained and not coupled_elements(model, end).any():
        result.warnings.append("No soil lies below a water table, so the undrained stage is the same as a drained one.")
    return Outcome(result, end)
