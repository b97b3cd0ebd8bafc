"""Tests `plan` for several products on the factories of field_factories.py, beside a peer, and writes their tables in
docs/field.md. Run it with `make field`."""

from dataclasses import dataclass, replace

import joblib
from field import PEER, YEAR, mean
from field_factories import (
    HELD_OUT,
    Score,
    against_the_peer,
    cost_and_service,
    costs_of,
    held_out_year,
    peer_forecasts,
    plan_before_the_year,
    sales_of_factories,
)
from pages import write_table

from aggplan.policies.catalogue import HINDSIGHT, SAFETY_STOCK, TWO_LEVEL
from aggplan.report.text_table import TextTable
from aggplan.support.arrays import Floats
from aggplan.support.digits import percent

BASELINES = ("level", "chase")
POLICIES = {TWO_LEVEL: TWO_LEVEL, "optimal": f"{TWO_LEVEL} over optimal", SAFETY_STOCK: SAFETY_STOCK, PEER: PEER}


@dataclass(frozen=True)
class Trial:
    score: Score
    error_ratio: float  # one month ahead
    stated_saving: dict[str, float]  # by baseline, as a share of the cost in hindsight
    real_saving: dict[str, float]


def trials(sales: Floats) -> list[Trial]:
    """Test a factory without machines, and then with them."""
    theirs, found = peer_forecasts(sales), []
    for with_machines in (False, True):
        costs = costs_of(sales, with_machines)
        stated, (past, costs_file) = plan_before_the_year(sales, costs), held_out_year(sales, costs)
        tested = past.backtest([TWO_LEVEL, "optimal", SAFETY_STOCK, *BASELINES], costs_file, YEAR)
        peer = replace(past, demands=theirs).backtest([SAFETY_STOCK], costs_file, YEAR).outcomes[SAFETY_STOCK]
        best = tested.net_cost(HINDSIGHT)
        trial = Trial(
            score=Score.of(tested.outcomes | {PEER: peer}, tested.stock_value, stated),
            error_ratio=past.error_ratio or 0.0,
            stated_saving={name: stated["savings"][name]["mean"] / best for name in BASELINES},
            real_saving={name: tested.saving(TWO_LEVEL, name) / best for name in BASELINES},
        )
        found.append(trial)
    return found


def policies_table(by_kind: list[list[Trial]]) -> TextTable:
    def figures(some: list[Trial]) -> dict[str, str]:
        scores = [one.score for one in some]
        policies = {words: cost_and_service(scores, name) for name, words in POLICIES.items()}
        errors = {"Real forecast error over the predicted one": f"{mean(one.error_ratio for one in some):.2f}x"}
        return policies | against_the_peer(scores) | errors

    columns = [figures(some) for kind in by_kind for some in (kind[HELD_OUT], kind)]
    header = ["Above hindsight (service)", "No machines, held out", "all 40", "Two machines, held out", "all 40"]
    return TextTable("", header, [[name, *(column[name] for column in columns)] for name in columns[0]])


def savings_table(by_kind: list[list[Trial]]) -> TextTable:
    rows = []
    for machines, kind in zip(("none", "two"), by_kind, strict=True):
        for name in BASELINES:
            stated, real = mean(one.stated_saving[name] for one in kind), mean(one.real_saving[name] for one in kind)
            rows.append([name, machines, percent(stated), percent(real), f"{stated / real:.2f}x"])
    return TextTable("", ["Saving over", "Machines", "Stated", "Real", "Ratio"], rows, text_columns=(0, 1))


if __name__ == "__main__":
    results = joblib.Parallel(n_jobs=-1)(joblib.delayed(trials)(sales) for sales in sales_of_factories())
    by_kind = [list(kind) for kind in zip(*results, strict=True)]
    for name, table_of in {"product policies": policies_table, "product savings": savings_table}.items():
        table = table_of(by_kind).markdown()
        print(table)
        write_table("field.md", name, table)
