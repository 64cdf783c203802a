"""The audit: a check of each stage by statics, from the case's geometry and the reported results alone.

Each check is a *balance*, such as the loads against the reactions. Its *miss* is the imbalance, as a share of what
acts. A miss above the check's limit becomes a warning of the stage. The audit shares no code with the assembly of the
equations, so a force that the model leaves out, or counts twice, shows as a miss.

`ground` checks the whole model, `plates` each wall and slab, `linings` each tunnel, and `water` the flow.
docs/theory/checks.md gives their equations and their limits.
"""

from collections.abc import Callable, Iterator
from functools import partial

from fem.arrays import Floats, Json
from fem.audit import ground, linings, water
from fem.audit.balance import Balance, NotAudited
from fem.audit.ground import Faces, Forces, SurfaceLoad
from fem.audit.outline import Outline
from fem.audit.plates import PlateBody
from fem.audit.ponds import PondLevels, pond_pressure
from fem.audit.site import Site
from fem.case import Case, Consolidation, Load, Platen, Seepage, Stage
from fem.case.stages import Frame, Lengthwise, LimitStage, SeismicStage
from fem.case.timeline import timeline
from fem.results import Fields, Results, StageResult
from fem.results.result import rows_where
from fem.results.summary import Audit

_FAR_FIELD = ""  # the name of the far-field stress among the loads; no part of a case can have an empty name


class Auditor:
    """The audit of one run. It must see each stage once, in order, starting with the geostatic state."""

    def __init__(self, case: Case) -> None:
        self.case = case
        self.timeline = timeline(case)  # this yields each stage, the parts that it adds, and all the parts in place
        self.site = Site(case) if case.has_ground else None
        # Each load on the ground by its name. A text stands for a load that cannot be audited, and gives the reason.
        self.surface_loads: dict[str, SurfaceLoad | str] = {}
        self.initial_forces: Forces | None = None  # of the first state that was audited, usually the geostatic one
        self.previous_fields: Fields | None = None  # those from which the next stage starts, if they were reported

    def audit(self, stage: Stage | None, result: StageResult) -> Audit | None:
        """Return the audit of the next stage. A `stage` of None is the geostatic state.

        The result is None for a stage that only gathers the results of others, as a history does.
        """
        added: list[str] = []
        placed: tuple[str, ...] = ()
        if stage:
            _, added, placed = next(self.timeline)
        if stage and stage.analysis in ("history", "records"):
            return None
        if isinstance(stage, LimitStage):
            return {"checks": [], "left_out": ["the search for failure in a safety, collapse or Newmark stage"]}
        if self.site is None or isinstance(stage, Frame | Lengthwise):
            return {"checks": [], "left_out": ["a structure without the ground"]}
        assert result.fields
        if stage:
            self.site.advance(stage, added, placed)
        audit: Audit = {"checks": [], "left_out": []}
        try:
            faces = Faces(self.site, Outline(result.fields, self.site.axisymmetric))
            self._update_surface_loads(faces, added, is_geostatic=stage is None)
            for check in self._checks(stage, result, faces):
                try:
                    audit["checks"].append(check()._asdict())
                except NotAudited as reason:  # only this check is impossible
                    audit["left_out"].append(str(reason))
        except NotAudited as reason:  # all the remaining checks are impossible
            audit["left_out"].append(str(reason))
        # The next stage starts from the state before an earthquake. If the earthquake stage also builds something
        # first, that state is in no result.
        if not isinstance(stage, SeismicStage):
            self.previous_fields = result.fields
        elif stage.activate:
            self.previous_fields = None
        return audit

    def _update_surface_loads(self, faces: Faces, added: list[str], is_geostatic: bool) -> None:
        """Forget the loads that the stage has removed, and apply those that it has `added` to the present outline."""
        in_place = (_FAR_FIELD, *faces.site.placed)
        self.surface_loads = {name: load for name, load in self.surface_loads.items() if name in in_place}
        if is_geostatic and self.case.ground.stress:
            self.surface_loads[_FAR_FIELD] = ground.far_field_load(faces)
        plate_names = [plate.name for plate in self.case.plates]
        parts = self.case.parts
        for name in added:
            load = parts[name]
            if isinstance(load, Load | Platen) and load.boundary not in plate_names:
                try:
                    self.surface_loads[name] = ground.surface_load(faces, load)
                except NotAudited as reason:
                    self.surface_loads[name] = str(reason)

    def _checks(self, stage: Stage | None, result: StageResult, faces: Faces) -> Iterator[Callable[[], Balance]]:
        """Yield a function for each balance of a stage. The caller runs each, so that one may fail by itself."""
        site = faces.site
        outline = faces.outline
        if isinstance(stage, SeismicStage):
            raise NotAudited("an earthquake, since the results do not give its inertia")
        if isinstance(stage, Seepage):
            yield partial(water.seepage_balance, faces, stage, result)
            if not stage.deform:
                return
        if isinstance(stage, Consolidation):
            yield partial(self._consolidation_balance, site, result)

        pond = pond_pressure(site, outline)
        plates = []
        if site.standing.plates:
            pond_levels = PondLevels(site, outline, faces.open_to_water(), pond)
            for plate in site.standing.plates:
                rows = rows_where(result.tables["plates"], "plate", plate.name)
                plates.append(PlateBody(site, plate, rows, result, outline, pond_levels))
        for body in plates:
            yield body.balance

        all_linings: list[linings.LiningBody] = []
        for tunnel in site.standing.tunnels:
            bodies = linings.linings_of(tunnel, result)
            if bodies:
                yield partial(linings.moment_balance, tunnel, bodies)
                yield partial(linings.ground_stress_balance, faces, tunnel, bodies)
            all_linings += bodies
        lining_weight = linings.weight_of(faces, all_linings)
        yield partial(self._whole_model_balance, faces, result, pond, plates, lining_weight)

    def _consolidation_balance(self, site: Site, result: StageResult) -> Balance:
        """Return the balance of the water that drains in a consolidation stage, against the soil's loss of volume."""
        if self.previous_fields is None:
            raise NotAudited("the water balance after an earthquake stage that also builds")
        return water.consolidation_balance(site, self.previous_fields, result)

    def _whole_model_balance(
        self, faces: Faces, result: StageResult, pond: Floats, plates: list[PlateBody], lining_weight: complex
    ) -> Balance:
        """Return the balance of all the forces on the model. `ground.all_forces` describes the arguments."""
        loads = {}
        for name, load in self.surface_loads.items():
            if isinstance(load, str):
                raise NotAudited(load)
            loads[name] = load
        forces = ground.all_forces(faces, result, loads, pond, plates, lining_weight)
        balance = ground.force_balance(forces, self.initial_forces, faces.site.axisymmetric)
        if self.initial_forces is None:
            self.initial_forces = forces
        return balance


def _holds(check: dict[str, Json]) -> bool:
    """Return whether a check's miss is within its limit. A miss of NaN is not."""
    return check["miss"] <= check["limit"]


def audit_warnings(audit: Audit) -> list[str]:
    """Return a warning for each check of a stage's audit that misses by more than its limit."""
    return [
        f"The audit finds a miss of {check['miss']:.1%} in {check['subject']}, where {check['limit']:.0%} is allowed. "
        "Refine the mesh. If the miss stays, do not rely on this stage, and please report the case."
        for check in audit["checks"]
        if not _holds(check)
    ]


def audit_line(results: Results) -> str:
    """Return the audit of a whole run as one line. It is empty for results of a release that had no audit."""
    audits = {stage.name: stage.summary["audit"] for stage in results.everything if "audit" in stage.summary}
    checks: list[dict[str, Json]] = []
    for name, audit in audits.items():
        checks += [check | {"stage": name} for check in audit["checks"]]
    left_out = list(dict.fromkeys(reason for audit in audits.values() for reason in audit["left_out"]))
    sentences = []
    if checks:
        worst = max(checks, key=lambda check: check["miss"] / check["limit"])
        holding_count = sum(_holds(check) for check in checks)
        sentences.append(
            f"Audit by statics: {holding_count} of {len(checks)} balances hold. The worst is "
            f"{worst['miss']:.1%}, of {worst['limit']:.0%} allowed: {worst['subject']}, in {worst['stage']}."
        )
    if left_out:
        sentences.append(f"Not audited: {'; '.join(left_out)}.")
    return " ".join(sentences)
