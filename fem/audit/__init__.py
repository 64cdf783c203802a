"""An audit of each stage by statics, from the case's geometry and the reported results alone.

It shares no code with the assembly, so a force that the model leaves out or counts twice shows as a miss.
"""

from collections.abc import Callable, Iterator
from functools import partial

from fem.audit import ground, linings, water
from fem.audit.balance import Balance, NotAudited
from fem.audit.ground import Faces, Forces, SurfaceLoad
from fem.audit.outline import Outline
from fem.audit.plates import PlateBody
from fem.audit.ponds import Ponds, pond_pressure
from fem.audit.site import Site
from fem.case import Case, Consolidation, Load, Platen, Seepage, Stage
from fem.case.stages import Frame, Lengthwise, LimitStage, SeismicStage
from fem.case.timeline import timeline
from fem.results import Fields, Results, StageResult
from fem.results.result import rows_where
from fem.results.summary import Audit

_FAR_FIELD = ""  # its name among the loads, which no part can have


class Auditor:
    """Audits the stages of one run. It must see each of them once, in order, starting with the geostatic state."""

    def __init__(self, case: Case) -> None:
        self.case, self.course = case, timeline(case)
        self.site = Site(case) if case.has_ground else None
        self.laid: dict[str, SurfaceLoad | str] = {}  # each load on the ground, or why it cannot be followed
        self.start: Forces | None = None
        self.before: Fields | None = None  # of the last stage that the next one starts from

    def audit(self, stage: Stage | None, result: StageResult) -> Audit | None:
        """Return the audit of the next stage; None if it only repeats or gathers the results of others."""
        added, placed = next(self.course)[1:] if stage else ([], ())
        if stage and stage.analysis in ("history", "records"):
            return None
        if isinstance(stage, LimitStage):
            return {"checks": [], "left_out": ["the search for failure in a safety, collapse or Newmark stage"]}
        if self.site is None or isinstance(stage, Frame | Lengthwise):
            return {"checks": [], "left_out": ["a structure without the ground"]}
        assert result.fields
        if stage:
            self.site.advance(stage, added, placed)
        found: Audit = {"checks": [], "left_out": []}
        try:
            faces = Faces(self.site, Outline(result.fields, self.site.axisymmetric))
            self._lay_loads(faces, added, first=stage is None)
            for check in self._checks(stage, result, faces):
                try:
                    found["checks"].append(check()._asdict())
                except NotAudited as reason:
                    found["left_out"].append(str(reason))
        except NotAudited as reason:
            found["left_out"].append(str(reason))
        if not isinstance(stage, SeismicStage):
            self.before = result.fields
        elif stage.activate:
            self.before = None
        return found

    def _lay_loads(self, faces: Faces, added: list[str], first: bool) -> None:
        parts, plates = self.case.parts, [plate.name for plate in self.case.plates]
        self.laid = {name: load for name, load in self.laid.items() if name in (_FAR_FIELD, *faces.site.placed)}
        if first and self.case.ground.stress:
            self.laid[_FAR_FIELD] = ground.lay_far_field(faces)
        for name in added:
            if isinstance(load := parts[name], Load | Platen) and load.boundary not in plates:
                try:
                    self.laid[name] = ground.lay(faces, load)
                except NotAudited as reason:
                    self.laid[name] = str(reason)

    def _checks(self, stage: Stage | None, result: StageResult, faces: Faces) -> Iterator[Callable[[], Balance]]:
        site, outline = faces.site, faces.outline
        if isinstance(stage, SeismicStage):
            raise NotAudited("an earthquake, since the results do not give its inertia")
        if isinstance(stage, Seepage):
            yield partial(water.seepage, faces, stage, result)
            if not stage.deform:
                return
        if isinstance(stage, Consolidation):
            yield partial(self._consolidation, site, result)
        pond = pond_pressure(site, outline)
        ponds = Ponds(site, outline, faces.bare(), pond) if site.standing.plates else None
        plates = [
            PlateBody(site, plate, rows_where(result.tables["plates"], "plate", plate.name), result, outline, ponds)
            for plate in site.standing.plates
            if ponds
        ]
        yield from (body.balance for body in plates)
        chains = {tunnel.name: linings.chains_of(tunnel, result) for tunnel in site.standing.tunnels}
        for tunnel in (tunnel for tunnel in site.standing.tunnels if chains[tunnel.name]):
            yield partial(linings.moment_balance, tunnel, chains[tunnel.name])
            yield partial(linings.balance, faces, tunnel, chains[tunnel.name])
        weight = linings.weight_of(faces, [chain for own in chains.values() for chain in own.values()])
        yield partial(self._whole_model, lambda laid: ground.all_forces(faces, result, laid, pond, plates, weight))

    def _consolidation(self, site: Site, result: StageResult) -> Balance:
        if self.before is None:
            raise NotAudited("the water balance after an earthquake stage that also builds")
        return water.consolidation(site, self.before, result)

    def _whole_model(self, forces: Callable[[dict[str, SurfaceLoad]], Forces]) -> Balance:
        laid = {}
        for name, load in self.laid.items():
            if isinstance(load, str):
                raise NotAudited(load)
            laid[name] = load
        start, now = self.start, forces(laid)
        self.start = start or now
        return ground.balance(now, start, self.case.geometry == "axisymmetric")


def misses(audit: Audit) -> list[str]:
    """Return a warning for each check of an audit that misses by more than its limit."""
    return [
        f"The audit finds a miss of {check['miss']:.1%} in {check['subject']}, where {check['limit']:.0%} is allowed. "
        "Refine the mesh. If the miss stays, do not rely on this stage, and please report the case."
        for check in audit["checks"]
        if not check["miss"] <= check["limit"]
    ]


def audit_line(results: Results) -> str:
    """Return the audit of a whole run as one line. It is empty for results of a release that had no audit."""
    audits = {stage.name: stage.summary["audit"] for stage in results.everything if "audit" in stage.summary}
    checks = [(check, name) for name, audit in audits.items() for check in audit["checks"]]
    left_out = list(dict.fromkeys(reason for audit in audits.values() for reason in audit["left_out"]))
    sentences = []
    if checks:
        worst, stage = max(checks, key=lambda found: found[0]["miss"] / found[0]["limit"])
        missed = sum(not check["miss"] <= check["limit"] for check, _ in checks)
        sentences.append(
            f"Audit by statics: {len(checks) - missed} of {len(checks)} balances hold. The worst is "
            f"{worst['miss']:.1%}, of {worst['limit']:.0%} allowed: {worst['subject']}, in {stage}."
        )
    if left_out:
        sentences.append(f"Not audited: {'; '.join(left_out)}.")
    return " ".join(sentences)
