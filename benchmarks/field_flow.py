"""Tests `plan` on the factories of field_factories.py with a lead time, and with set-ups, beside MRP, and writes the
table in docs/field.md. Run it with `make field`."""

from dataclasses import dataclass, replace
from statistics import NormalDist
from typing import Any

import joblib
import numpy as np
from field import PEER, YEAR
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
    usual_sales,
)
from pages import write_table

from aggplan.config import Config
from aggplan.engines.linear.exact import exact_plan
from aggplan.engines.linear.simulation import Decisions, Situation, run_policy
from aggplan.experiments.backtest import WITH_BATCHES
from aggplan.optimisation import highs
from aggplan.policies.catalogue import TWO_LEVEL
from aggplan.report.text_table import TextTable
from aggplan.support.arrays import Floats, padded

MONTHS_IN_A_LOT = 2.5
LOWER_LEVEL = 0.9  # about the service that MRP really gives with a lead time


@dataclass(frozen=True)
class Mrp:
    """Sets a safety stock aside, and plans the rest as if the forecast were certain."""

    configs: list[Config]

    def decide(self, situation: Situation) -> Decisions:
        config = self.configs[situation.period]
        factory = config.factory.window(0, config.horizon)
        safety_stock = NormalDist().inv_cdf(0.95) * factory.sd[:, 0] * np.sqrt(1 + factory.lead_times.usual)
        known = factory.with_certain_demand(factory.mean)
        known = known.opening_with(situation.inventory[:, 0] - safety_stock, situation.workforce.item())
        flow = replace(known.flow, on_the_way=padded(situation.on_the_way[..., 0], known.horizon))
        plan = exact_plan(replace(known, flow=flow), meet_service=True, near_enough=WITH_BATCHES)
        return Decisions(*plan.solved.decisions_in(0))


def with_a_lead_time(sales: Floats) -> dict[str, Any]:
    costs = costs_of(sales, with_machines=False)
    for product, monthly in zip(costs["products"].values(), usual_sales(sales), strict=True):
        product["lead_time"] = {"production": 1}
        product["initial"]["inventory"] += monthly
    return costs


def at_a_lower_level(sales: Floats) -> dict[str, Any]:
    return with_a_lead_time(sales) | {"service_level": LOWER_LEVEL}


def with_setups(sales: Floats) -> dict[str, Any]:
    costs = costs_of(sales, with_machines=False)
    for product, monthly in zip(costs["products"].values(), usual_sales(sales), strict=True):
        product["costs"]["setup"] = product["costs"]["holding"] * monthly * MONTHS_IN_A_LOT**2 / 2
    return costs


KINDS = {
    "A lead time": with_a_lead_time,
    f"The same, plan at {LOWER_LEVEL:.0%}": at_a_lower_level,
    "Set-ups": with_setups,
}


def scores(sales: Floats) -> list[Score]:
    """Test each kind of factory that has these sales."""
    highs.DEAF_SECONDS = 60.0  # or each search would start again in a process of its own, for the sake of Ctrl-C
    theirs, found = peer_forecasts(sales), []
    for costs in (kind(sales) for kind in KINDS.values()):
        stated, (past, costs_file) = plan_before_the_year(sales, costs), held_out_year(sales, costs)
        tested, real = past.backtest([TWO_LEVEL], costs_file, YEAR), past.real_factory(costs_file)
        mrp = Mrp(replace(past, demands=theirs).configs(costs_file, YEAR))
        outcomes = tested.outcomes | {PEER: run_policy(mrp, real, real.mean[..., None]).outcome}
        found.append(Score.of(outcomes, tested.stock_value, stated))
    return found


def figures(some: tuple[Score, ...]) -> dict[str, str]:
    return {"plan": cost_and_service(some, TWO_LEVEL), "MRP": cost_and_service(some, PEER)} | against_the_peer(some)


if __name__ == "__main__":
    results = joblib.Parallel(n_jobs=-1)(joblib.delayed(scores)(sales) for sales in sales_of_factories()[HELD_OUT])
    columns = list(map(figures, zip(*results, strict=True)))
    rows = [[name, *(column[name] for column in columns)] for name in columns[0]]
    table = TextTable("", ["Above hindsight (service)", *KINDS], rows).markdown()
    print(table)
    write_table("field.md", "flow", table)
