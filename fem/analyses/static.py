"""Equilibrium after a change, drained or undrained."""

from dataclasses import replace

from fem.analyses.context import Context, Outcome
from fem.analyses.load_stepping import LoadStepper, ramps
from fem.analyses.near_failure import sliding_warnings
from fem.analyses.relief import ground_reaction, to_volume_loss
from fem.arrays import Floats
from fem.case import Stage, Static
from fem.case.timeline import changes, changes_load
from fem.model.problem import Water
from fem.model.roles import Cavity, Installed
from fem.model.state import State
from fem.model.water.field import coupled_elements
from fem.results.capture import capture


def settle(context: Context, stage: Stage, state: State, water: Water, steady: Floats | None = None) -> LoadStepper:
    """Make a stage's changes, with no time passing. Returns the last ramp."""
    model, steps = context.model, getattr(stage, "steps", 8)
    added = changes(context.case, stage, state.placed)[0]
    # A tunnel that is dug to a volume loss comes last, and alone, so that its trough is its own.
    groups = [context.case.expand((part.name,)) for part in model.having(Cavity, added) if part.volume_loss]
    if groups:
        groups[-1] += [part.name for part in model.having(Installed, added) if part.installed_at is None]
    for ramp in ramps(context, stage, state, water, steady, [name for group in groups for name in group]):
        ramp.run(steps, (lambda share: None) if groups else context.progress)
    for number, group in enumerate(groups):

        def progress(share: float, number: int = number) -> None:
            context.progress((number + share) / len(groups))

        found, ramp = ramp.reliefs, to_volume_loss(model, ramp.state(), group, water, steps, progress)
        ramp.reliefs |= found
    return ramp


def analyse(context: Context, stage: Static, state: State) -> Outcome:
    model, undrained = context.model, stage.drainage == "undrained"
    ramp = settle(context, stage, state, "undrained" if undrained else "held")
    end = ramp.state()
    if changes_load(context.case, stage) or not undrained:
        end = replace(end, full_excess=0.0)
    result = capture(stage.name, stage.type, model, end, ramp.report())
    for name, share in ramp.reliefs.items():
        result.summary["tunnels"][name]["relief"] = share
    for name in (
        tunnel.name for tunnel in context.case.tunnels if stage.ground_reaction and tunnel.name in stage.activate
    ):
        found = ground_reaction(model, state, end, name, "undrained" if undrained else "held")
        result.summary["ground_reaction"], result.tables["reaction"] = found
    if ramp.near_limit:
        result.warnings.extend(sliding_warnings(model, end))
    if undrained and not coupled_elements(model, end).any():
        result.warnings.append("No soil lies below a water table, so the undrained stage is the same as a drained one.")
    return Outcome(result, end)
