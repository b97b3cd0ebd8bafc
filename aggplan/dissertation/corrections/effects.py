"""What each correction does to each contest: made alone in the print, and undone alone in the corrected edition."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cache

from aggplan.dissertation.confirmation import FRESH
from aggplan.dissertation.corrections.contest import Contest, Entrant
from aggplan.dissertation.corrections.switches import ALL_ERRORS, CORRECTIONS, Errors
from aggplan.dissertation.replication import Replication
from aggplan.dissertation.scenarios import SCENARIOS
from aggplan.dissertation.text_results import verdict_of
from aggplan.experiments.experiment import HMMS
from aggplan.model.demand.streams import Purpose
from aggplan.model.outcome import Outcome
from aggplan.support.progress import tracked
from aggplan.support.statistics import Comparison, compare

AS_PRINTED, FULLY_CORRECTED, MADE, UNDONE = "as printed", "fully corrected", "made alone", "undone alone"
STARTS_FROM = {MADE: AS_PRINTED, UNDONE: FULLY_CORRECTED}


@dataclass(frozen=True)
class Score:
    """The best rule against HMMS on one sample."""

    test: Comparison
    verdict: str
    rule_service: float
    hmms_service: float


@dataclass(frozen=True)
class Effect:
    problem: str
    state: str  # one of the four above
    correction: str  # empty as printed and fully corrected
    rule: Entrant
    recovered: Score  # its verdict is the rank test's, as in the print
    fresh: Score | None  # its verdict is that of the mean's interval
    start: "Effect | None" = None  # the same contest without this switch

    @property
    def moves_verdict(self) -> bool:
        return self.start is not None and self.recovered.verdict != self.start.recovered.verdict

    @property
    def moves_fresh_verdict(self) -> bool:
        before = self.start and self.start.fresh
        return bool(self.fresh and before and self.fresh.verdict != before.verdict)


def effects(replication: Replication, confirmed: bool) -> list[Effect]:
    """`confirmed` runs the two finalists of each contest on a large fresh sample, too."""
    contests = [Contest(problem, replication) for problem in SCENARIOS]
    each = tracked(contests, "Switching corrections", len(contests))
    return [effect for contest in each for effect in _effects(contest, confirmed)]


def _effects(contest: Contest, confirmed: bool) -> Iterator[Effect]:
    fresh_config = replace(contest.scenario.config, simulation=FRESH)
    fresh_demand = cache(lambda: fresh_config.sample(Purpose.TESTING).paths())
    on_fresh = cache(lambda entrant: contest.outcome(entrant, fresh_demand()))

    @cache
    def scores(rule: Entrant, hmms: Entrant) -> tuple[Score, Score | None]:
        recovered = _score(rule.name, contest.tested(rule), contest.tested(hmms), by_ranks=True)
        if not confirmed:
            return recovered, None
        return recovered, _score(rule.name, on_fresh(rule), on_fresh(hmms), by_ranks=False)

    def effect(state: str, correction: str, errors: Errors, start: Effect | None = None) -> Effect:
        rule, hmms = contest.finalists(errors)
        return Effect(contest.scenario.name, state, correction, rule, *scores(rule, hmms), start)

    yield (printed := effect(AS_PRINTED, "", ALL_ERRORS))
    for correction in CORRECTIONS:
        yield effect(MADE, correction.name, ALL_ERRORS - {correction}, printed)
    yield (corrected := effect(FULLY_CORRECTED, "", frozenset()))
    for correction in CORRECTIONS:
        yield effect(UNDONE, correction.name, frozenset({correction}), corrected)


def _score(name: str, rule: Outcome, hmms: Outcome, by_ranks: bool) -> Score:
    test = compare(name, HMMS, rule.cost, hmms.cost)
    return Score(test, verdict_of(test.winner if by_ranks else test.cheaper), rule.service, hmms.service)
