"""The corrected conclusions tried again on a large fresh sample, so that none rests on 50 RANDU draws."""

from dataclasses import dataclass, replace

from aggplan.config.specs import Simulation
from aggplan.dissertation.replication import Replication
from aggplan.dissertation.scenarios import SCENARIOS
from aggplan.engines.aggregate.engine import compare_alphas
from aggplan.engines.aggregate.method import cheapest
from aggplan.experiments.experiment import Experiment
from aggplan.report.comparison import interval, ranks_against_means
from aggplan.report.numbers import to_csv
from aggplan.report.text_table import TextTable
from aggplan.support.digits import amount
from aggplan.support.statistics import Comparison

FRESH = Simulation(replicates=100_000, generator="pcg64", seeds=(1980,))


@dataclass(frozen=True)
class Confirmation:
    scenario: str
    subject: str
    on_fifty: str  # the corrected edition's winner
    fresh: Comparison

    @property
    def cheaper(self) -> str:
        return self.fresh.cheaper

    @property
    def verdict(self) -> str:
        if self.cheaper == self.on_fifty:
            return "confirmed"
        return "settled" if self.on_fifty == "none" else "not confirmed" if self.cheaper == "none" else "reversed"


def confirm(replication: Replication) -> list[Confirmation]:
    found = []
    for name in SCENARIOS:
        small = replication.corrected[name]
        # With the same alphas, the fresh sample tests the very same policies.
        alphas = {family: small.aggregate.family_alpha(family) for family in small.aggregate.families}
        large = Experiment(replace(small.config, simulation=FRESH), alphas)
        for family in small.aggregate.families:
            chosen, means = small.aggregate.family_alpha(family), large.aggregate.tunings[family].mean
            rival = cheapest({alpha: mean for alpha, mean in means.items() if alpha != chosen})
            test = compare_alphas(large.aggregate.tuning_outcomes(family, [chosen, rival]))
            found.append(Confirmation(name, f"{family}-1, alpha {chosen:g} vs {rival:g}", test.first, test))
        runs = [(small, large, "")]
        if small.relaxed and large.relaxed:
            runs.append((small.relaxed, large.relaxed, " at 75%"))
        for fifty, fresh, suffix in runs:
            found += [
                Confirmation(name, f"{t.first}{suffix} vs {t.second}", t.winner, fresh.compare(t.first, t.second))
                for t in fifty.comparisons
            ]
    return found


def confirmation_sheet(found: list[Confirmation]) -> TextTable:
    rows = [
        [
            *(SCENARIOS[c.scenario].words, c.subject, c.on_fifty),
            *(amount(c.fresh.difference, 1000), interval(c.fresh.interval, 1000), c.cheaper, c.verdict),
        ]
        for c in found
    ]
    note = (
        f"The corrected policies on {FRESH.replicates:,} fresh PCG64 replicates. difference: mean cost of the first "
        "minus the second, with its 95% paired interval. Each alpha chosen on 50 replicates meets the strongest "
        "other alpha. settled: 50 replicates showed no significant difference, and the large sample does."
    )
    opposed = [
        f"{SCENARIOS[c.scenario].words.capitalize()}, "
        + ranks_against_means(c.fresh.first, c.fresh.second, c.fresh.winner, c.fresh.difference)
        for c in found
        if c.fresh.winner_costs_more
    ]
    header = ["demand", "comparison", "on 50", "difference", "95% interval", "cheaper", "verdict"]
    return TextTable("", header, rows, [note, *opposed], text_columns=(0, 1, 2, 5, 6))


def confirmation_csv(found: list[Confirmation]) -> str:
    header = (
        *("scenario", "comparison", "winner_on_50", "difference", "low", "high", "cheaper", "verdict"),
        "rank_winner",
    )
    rows = [
        (c.scenario, c.subject, c.on_fifty, c.fresh.difference, *c.fresh.interval, c.cheaper, c.verdict, c.fresh.winner)
        for c in found
    ]
    return to_csv([header, *rows])
