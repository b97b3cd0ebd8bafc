"""The effects of the corrections as sentences, tables, CSV and JSON."""

from dataclasses import dataclass

from aggplan.dissertation.confirmation import FRESH
from aggplan.dissertation.corrections.effects import AS_PRINTED, FULLY_CORRECTED, MADE, UNDONE, Effect
from aggplan.dissertation.corrections.switches import CORRECTIONS, INSEPARABLE
from aggplan.dissertation.printed import published
from aggplan.dissertation.scenarios import SCENARIOS
from aggplan.errors import InputError
from aggplan.experiments.experiment import HMMS
from aggplan.report.numbers import rounded, to_csv, to_json
from aggplan.report.text_table import TextTable, wrapped
from aggplan.support.digits import fixed, percent

METHOD = (
    "All figures are computed: the best rule's mean cost minus HMMS's. As printed, they are the replay's. made alone: "
    "as printed, but for this correction. undone alone: fully corrected, but for this one. The verdict is the rank "
    "test's at 0.05 on the 50 recovered replicates, as in the dissertation. fresh: the same two policies on "
    f"{FRESH.replicates:,} new replicates, with the 95% paired interval. * marks a verdict, or a side of zero, that "
    "the switch changes."
)


def signed(money: float) -> str:
    text = fixed(money, 0)
    return text if text.startswith("-") else f"+{text}"


def _with_test(effect: Effect) -> str:
    test = effect.recovered.test
    return f"{signed(test.difference)}, T = {test.ranks.t:g}"


def _fresh(effect: Effect) -> str:
    assert effect.fresh is not None
    test = effect.fresh.test
    return f"{signed(test.difference)} +/- {fixed(test.interval[1] - test.difference, 0)}"


def _services(effect: Effect) -> str:
    assert effect.fresh is not None
    return f"the rule serving {percent(effect.fresh.rule_service)} and HMMS {percent(effect.fresh.hmms_service)}"


def moving(effects: list[Effect]) -> list[str]:
    """The corrections that change a verdict on the recovered replicates."""
    return list(dict.fromkeys(effect.correction for effect in effects if effect.moves_verdict))


def headline(effects: list[Effect]) -> str:
    names = moving(effects)
    return f"Of {len(CORRECTIONS)} corrections, {len(names)} change a verdict alone: {', '.join(names) or 'none'}."


def change_of(effect: Effect) -> str:
    """For one that moves a verdict."""
    assert effect.start is not None
    return (
        f"{effect.correction}, {effect.state}, turns '{effect.start.recovered.verdict}' into "
        f"'{effect.recovered.verdict}' ({effect.rule.name}: {_with_test(effect)})."
    )


@dataclass(frozen=True)
class Corrections:
    """Stable parts: `rows` and `render()`."""

    effects: list[Effect]

    @property
    def rows(self) -> list[dict[str, object]]:
        return [_row(effect) for effect in self.effects]

    def render(self, format: str = "text") -> str:
        if format == "csv":
            rows = self.rows
            return to_csv([rows[0].keys(), *(row.values() for row in rows)])
        if format == "json":
            switches = [{"name": one.name, "printed": one.printed, "corrected": one.corrected} for one in CORRECTIONS]
            return to_json(rounded({"corrections": switches, "inseparable": INSEPARABLE, "rows": self.rows}))
        if format != "text":
            raise InputError(f"unknown format {format!r}. Choose from: text, csv, json.")
        sheets = [self.switches_sheet(), *map(self.problem_sheet, SCENARIOS)]
        lines = [METHOD, "", headline(self.effects), *self.findings()]
        return "\n".join([*(sheet.text() for sheet in sheets), *map(wrapped, lines)]) + "\n"

    def of(self, problem: str, *states: str) -> list[Effect]:
        return [effect for effect in self.effects if effect.problem == problem and effect.state in states]

    def findings(self) -> list[str]:
        """A few sentences for each problem."""
        return [self._finding(problem) for problem in SCENARIOS]

    def _finding(self, problem: str) -> str:
        scenario = SCENARIOS[problem]
        printed, corrected = self.of(problem, AS_PRINTED, FULLY_CORRECTED)
        switched = self.of(problem, MADE, UNDONE)
        sentences = [
            f"{scenario.words.capitalize()} (Hypothesis {scenario.hypothesis}): '{printed.recovered.verdict}' as "
            f"printed, '{corrected.recovered.verdict}' fully corrected ({_with_test(corrected)}; fresh, "
            f"{_fresh(corrected)}, {_services(corrected)})."
        ]
        if corrected.fresh and corrected.fresh.test.winner_costs_more:
            winner = corrected.fresh.test.winner
            sentences.append(f"On the fresh sample the rank test names {winner}, though its mean is the higher.")
        changes = [change_of(effect) for effect in switched if effect.moves_verdict]
        sentences += changes or ["No correction changes that, made or undone alone."]
        fresh_only = [effect for effect in switched if effect.moves_fresh_verdict and not effect.moves_verdict]
        if fresh_only:
            named = "; ".join(f"{one.correction}, {one.state} ({_fresh(one)})" for one in fresh_only)
            sentences.append(f"On the fresh sample the cheaper side also changes with {named}.")
        return " ".join(sentences)

    def switches_sheet(self) -> TextTable:
        rows = [[one.name, one.printed, one.corrected] for one in CORRECTIONS]
        return TextTable("The corrections", ["name", "as printed", "corrected"], rows, INSEPARABLE, (0, 1, 2))

    def problem_sheet(self, problem: str) -> TextTable:
        absent = [one.name for one in CORRECTIONS if not one.applies_to(problem)]
        shown = [one for one in self.effects if one.problem == problem and one.correction not in absent]
        rows = [
            [
                f"  {'make' if effect.state == MADE else 'undo'} {effect.correction}" if effect.start else effect.state,
                effect.rule.name,
                f"{effect.rule.alpha:g}",
                signed(effect.recovered.test.difference),
                f"{effect.recovered.test.ranks.t:g}",
                effect.recovered.verdict + (" *" if effect.moves_verdict else ""),
                ("* " if effect.moves_fresh_verdict else "") + _fresh(effect),
            ]
            for effect in shown
        ]
        notes = [_published_note(problem), f"Not in this problem: {', '.join(absent)}.", *_opposed_notes(shown)]
        header = ["", "best rule", "alpha", "minus HMMS", "T", "verdict", "fresh"]
        return TextTable(f"{SCENARIOS[problem].words.capitalize()} demand", header, rows, notes, (0, 1, 5))


def _published_note(problem: str) -> str:
    scenario = SCENARIOS[problem]
    rule, hmms = (published()[scenario.against_hmms, "mean", f"{scenario.pattern} {side}"] for side in ("best", HMMS))
    return f"The published means of Table {scenario.against_hmms} differ by {signed(float(rule) - float(hmms))}."


def _opposed_notes(effects: list[Effect]) -> list[str]:
    """A switch that leaves both policies as they were is not named again."""
    notes = []
    for effect in effects:
        if effect.start and effect.recovered is effect.start.recovered:
            continue
        for sample, score in (("the 50 replicates", effect.recovered), ("the fresh sample", effect.fresh)):
            if score and score.test.winner_costs_more:
                label = " ".join(filter(None, [effect.correction, effect.state]))
                notes.append(f"{label} on {sample}")
    if not notes:
        return []
    return [f"The rank test and the means point opposite ways: {'; '.join(notes)}. Its winner has the higher mean."]


def _row(effect: Effect) -> dict[str, object]:
    recovered, fresh = effect.recovered, effect.fresh
    assert fresh is not None
    low, high = fresh.test.interval
    return {
        "scenario": effect.problem,
        "state": effect.state,
        "correction": effect.correction,
        "best_rule": effect.rule.name,
        "alpha": effect.rule.alpha,
        "difference": recovered.test.difference,
        "T": recovered.test.ranks.t,
        "Z": recovered.test.ranks.z,
        "verdict": recovered.verdict,
        "moves_verdict": effect.moves_verdict,
        "winner_costs_more": recovered.test.winner_costs_more,
        "fresh_difference": fresh.test.difference,
        "fresh_low": low,
        "fresh_high": high,
        "fresh_verdict": fresh.verdict,
        "moves_fresh_verdict": effect.moves_fresh_verdict,
        "fresh_rank_winner": fresh.test.winner,
        "fresh_rule_service": fresh.rule_service,
        "fresh_hmms_service": fresh.hmms_service,
    }
