"""`aggplan run` under certain demand, where there is one path, and so a plan and no statistics."""

from collections.abc import Callable
from functools import partial

from aggplan.commands.sections import Charts, Sections
from aggplan.experiments.experiment import Experiment
from aggplan.experiments.optimality import Searched
from aggplan.experiments.schedule import schedule
from aggplan.model.trace import trace
from aggplan.report import run_charts
from aggplan.report.comparison import parameters_used
from aggplan.report.plans import plan_csv, plan_table
from aggplan.report.summary import Data
from aggplan.report.text_table import TextTable
from aggplan.support.digits import about, amount, fixed, percent, to_within
from aggplan.support.folders import PLAN_CSV, WORKBOOK
from aggplan.workbook.plans import RUN_ADVICE, single_workbook
from aggplan.workbook.writing import notes_if_no_workbook

SHORT = {"hiring and layoff": "hire, lay off", "overtime and idle time": "production", "subcontracting": "bought"}


def certain_results(experiment: Experiment, edition: Data) -> Sections:
    """They show the optimal policies' plans, or else the cheapest policy's."""
    config, outcomes = experiment.config, experiment.outcomes
    problem, labels = config.problem, [str(period + 1) for period in range(config.horizon)]
    shown = experiment.optimal_names or [experiment.cheapest_of(config.policies)]
    demand = problem.demand.mean[: config.horizon, None]
    plans = {name: schedule(problem, trace(experiment.policies[name], problem, demand)) for name in shown}
    decimals = 0 if problem.whole_workers else 2
    tables = [plan_table(f"Plan of {name}", labels, plan, people_decimals=decimals) for name, plan in plans.items()]

    parts = list(outcomes[shown[0]].components)
    header = ["policy", "cost", *(SHORT.get(part, part) for part in parts), "service"]
    gaps = {name: experiment.optimum(name).search_gap for name in experiment.optimal_names}
    rows = []
    for name, outcome in outcomes.items():
        costs = [exact_cost(cost, gaps.get(name, 0.0)) for cost in (outcome.mean, *outcome.components.values())]
        rows.append([name, *costs, percent(outcome.service)])
    conclusions = [_conclusion(experiment, name) for name in shown]
    if not experiment.optimal_names:
        conclusions.append("For the exact optimum, set policies to [optimal], or to [optimal-service] for no backlog.")
    conclusions += [
        f"{name} ends with {amount(-stock)} units still owed. Set limits.closing_inventory to 0 to have them made."
        for name in shown
        if (stock := outcomes[name].closing_inventory) < -problem.noise
    ]
    conclusions += parameters_used(edition)
    tables.append(TextTable("Costs", header, rows))
    first = shown[0]
    charts: Charts = {run_charts.PLAN: partial(run_charts.plan_chart, first, plans[first])}
    if len(outcomes) > 1:
        asked = problem.service_level[: config.horizon]
        charts |= run_charts.comparison_charts(edition["policies"], asked)
    files: dict[str, str | Callable[[], bytes]] = {PLAN_CSV: plan_csv(labels, plans[first])}
    if not notes_if_no_workbook():
        files[WORKBOOK] = single_workbook(config, labels, plans[first], [], RUN_ADVICE)
    return Sections(
        tables,
        conclusions,
        page=[table.html() for table in tables],
        charts=charts,
        files=files,
    )


def exact_cost(cost: float, gap: float) -> str:
    return to_within(cost, gap) if gap else fixed(cost, 2)


def _conclusion(experiment: Experiment, name: str) -> str:
    cost = experiment.outcomes[name].mean
    if name not in experiment.optimal_names:
        return f"{name} costs {fixed(cost, 2)}, the least of these policies."
    config = experiment.config
    return exact_conclusion(name, cost, experiment.optimum(name), config.whole_workers, config.plan_beyond)


def exact_conclusion(name: str, cost: float, optimum: Searched, whole_workers: bool, plan_beyond: int) -> str:
    if gap := optimum.search_gap:
        cause = "the search ran out of time" if optimum.out_of_time else "it is not proved optimal"
        return f"{name} costs {about(cost, gap)}; {cause}, and a plan up to {about(gap, gap)} cheaper may exist."
    kind = "mixed-integer" if whole_workers else "linear"
    span = " over all planned periods" if plan_beyond else ""
    return f"{name} costs {fixed(cost, 2)}, the exact optimum of the {kind} program{span}."
