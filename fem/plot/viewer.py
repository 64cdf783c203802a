"""The window of `stratafem view`, in which the arrow keys step through a run's stages and fields."""

from fem.errors import InputError, SetupError, spelling_hint
from fem.plot.fields import contour_plots
from fem.results import Results
from fem.results.display import draw, has_display, set_section_view
from fem.results.quantities import scalars

# For each key, the steps that it takes through the stages and through the fields.
_KEY_STEPS = {"Right": (1, 0), "Left": (-1, 0), "Up": (0, 1), "Down": (0, -1)}


class Viewer:
    """A PyVista plotter that shows one field of one stage at a time.

    It starts at the stage named `stage`, or else at the last. Call `plotter.show()` to open its window.
    """

    def __init__(self, results: Results, stage: str | None = None) -> None:
        import pyvista

        self.stages = [result for result in results.everything if result.fields]
        names = [result.name for result in self.stages]
        if not names or stage not in (None, *names):
            hint = spelling_hint(stage or "", names)
            raise InputError(f"no such stage has fields in the ground to show. {hint}", file=results.folder)
        self.stage_index = names.index(stage) if stage else len(names) - 1
        self.field_index = 0
        self.plotter = pyvista.Plotter(title="stratafem")
        for key, steps in _KEY_STEPS.items():
            self.plotter.clear_events_for_key(key)
            self.plotter.add_key_event(key, lambda steps=steps: self.step(*steps))
        self.step(0, 0)
        set_section_view(self.plotter)

    def step(self, stages: int, fields: int) -> None:
        """Move on by this many stages and fields, or back if negative, and redraw. After the last comes the first."""
        self.stage_index = (self.stage_index + stages) % len(self.stages)
        stage = self.stages[self.stage_index]
        assert stage.fields
        preferred = [plot.quantity for plot in contour_plots(stage)]
        field_names = list(dict.fromkeys([*preferred, *scalars(stage.fields.values)]))
        self.field_index = (self.field_index + fields) % len(field_names)
        draw(self.plotter, stage.fields, field_names[self.field_index], deformed=False, mesh=False)
        name = stage.name.replace("$", "S").replace("|", "/")  # VTK would take these as a formula and as columns
        keys = "left and right arrows: change the stage    up and down arrows: change the field"
        self.plotter.add_text(f"{name}\n{keys}", font_size=10, name="title")


def view(results: Results, stage: str | None = None) -> None:
    """Open the viewer's window at the stage of this name, or else at the last, and wait until the user closes it."""
    if not has_display():
        raise SetupError(
            "there is no display to open a window on. Use a desktop or `ssh -X`, or open report.html in a browser, or "
            "results.pvd in ParaView."
        )
    Viewer(results, stage).plotter.show()
