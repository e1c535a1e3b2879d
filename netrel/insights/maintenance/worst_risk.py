"""Each subject's risks in a window, and the figure of the part that is most at risk."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from netrel.engines.arrays import Flags
from netrel.insights.maintenance.birnbaum_integral import WIDE_GAP, narrowed
from netrel.insights.maintenance.exposure import Effect, Exposure, SingleFailureNames
from netrel.insights.maintenance.interruption import MOST_FAILURES, Risk, has_states, risks, worst_of
from netrel.insights.maintenance.service import WHOLE
from netrel.insights.maintenance.subjects import Subject
from netrel.model.case import Analysis
from netrel.model.problems import listing
from netrel.model.results.maintenance import WindowAnalysis

# In units of about a microsecond, at effort 1.
WORK = 4e5
SITE_WORK = 2e4  # the least for each of many sites; the worst then gets the whole again
BASELINE_SHARE = 0.25  # the figure with nothing out is only there to compare with
RETRY_FACTOR = 8  # on the work, for a figure whose bounds are too wide for two digits


@dataclass
class Assessed:
    """One subject during the window."""

    exposure: Exposure
    effect: Effect
    critical: Flags
    risks: dict[int, Risk]  # by each part that works at the start

    @classmethod
    def of(cls, exposure: Exposure, out: Sequence[str], hours: float, work: float, seed: int) -> "Assessed":
        """The subject while these elements are out."""
        effect = exposure.effect(out)
        assessed = cls(exposure, effect, exposure.critical(effect), {})
        assessed.solve(hours, work, seed)
        return assessed

    def solve(self, hours: float, work: float, seed: int) -> None:
        """Work out the risks, afresh if they are there already."""
        effect = self.effect
        if effect.service and effect.is_at_risk.any():
            found = risks(effect.service, effect.base, effect.taken_down, hours, work, seed)
            asked = zip(np.flatnonzero(effect.is_asked).tolist(), found, strict=True)
            self.risks = {part: risk for part, risk in asked if not effect.is_down[part]}

    def exposed(self, part: int | None = None) -> SingleFailureNames:
        """What the work exposes one part to, or any of them."""
        columns = slice(None) if part is None else [part]
        is_new = self.critical[:, columns] & ~self.exposure.critical_before[:, columns]
        return self.exposure.named(np.asarray(is_new.any(axis=1)))


def set_risk(fields: WindowAnalysis, risk: Risk) -> None:
    """Make this the analysis's figure."""
    own = risk.fields()
    fields["interruption_probability"] = own["interruption_probability"]
    fields["interruption_bounds"], fields["accuracy"] = own["interruption_bounds"], own["accuracy"]


def add_worst(fields: WindowAnalysis, assessed: Sequence[Assessed], analysis: Analysis, hours: float) -> None:
    """The figure of the part that is most at risk, and that part's with nothing out."""
    places = [(each, part) for each in assessed for part in each.risks]
    work = WORK * analysis.effort

    def most_at_risk() -> tuple[Assessed, int, Risk]:
        place, risk = worst_of([each.risks[part] for each, part in places])
        worst, part = places[place]
        left = worst.exposure.subject.without_ends(set(worst.effect.out))
        assert left, "a part is at risk, so some of the question is left"
        return worst, part, _narrowed(risk, left, analysis, worst.effect.out, hours)

    worst, part, risk = most_at_risk()
    if _is_rough(worst.risks[part]) and risk.chance.value == worst.risks[part].chance.value:
        worst.solve(hours, work if len(assessed) > 1 else RETRY_FACTOR * work, analysis.seed)
        worst, part, risk = most_at_risk()
    set_risk(fields, risk)
    subject, before = worst.exposure.subject, worst.exposure.service
    if before.parts != WHOLE:
        fields["worst"] = before.parts[part]
    if risk.is_known:
        always_down = worst.exposure.always_down
        baseline = risks(before, always_down, set(), hours, BASELINE_SHARE * work, analysis.seed)
        fields["baseline"] = _narrowed(baseline[part], subject, analysis, (), hours).fields()
    else:
        fields["missing_rates"] = sorted(risk.missing_rates)
        fields["reason"] = _why_unknown(fields["missing_rates"], assessed)


def _is_rough(risk: Risk) -> bool:
    """Whether the bounds are too wide for two digits, and more work could narrow them."""
    return risk.is_known and risk.chance.high - risk.chance.low > WIDE_GAP * risk.chance.high


def _narrowed(risk: Risk, subject: Subject, analysis: Analysis, out: Sequence[str], hours: float) -> Risk:
    if risk.missing_rates or not risk.is_known:
        return risk
    return Risk(narrowed(risk.chance, subject, analysis, out, hours))


def _why_unknown(missing: Sequence[str], assessed: Sequence[Assessed]) -> str:
    if not missing:
        return f"over {MOST_FAILURES:,} failures are expected in the window; check the 'mtbf' of the elements"
    links = {name: link for each in assessed for name, link in each.exposure.service.network.links.items()}
    uses_capacity = assessed[0].exposure.service.uses_capacity
    stepped = [name for name in missing if uses_capacity and name in links and has_states(links[name])]
    others = [name for name in missing if name not in stepped]
    reasons = []
    if others:
        reasons.append(
            f"an availability alone does not say how often {listing(others, 5)} "
            f"{'fails; give it' if len(others) == 1 else 'fail; give each'} an 'mttr'"
        )
    if stepped:
        reasons.append(
            f"'states' does not say how often the capacity of {listing(stepped, 5)} changes; "
            "describe a bundle by its 'members'"
        )
    return "; and ".join(reasons)
