"""The shapes of the dissertation's tables, filled from any experiment."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import partial

import numpy as np

from aggplan.engines.aggregate.method import Method
from aggplan.experiments.experiment import HMMS, Experiment
from aggplan.model.demand import Normal
from aggplan.policies.catalogue import PROPORTIONAL
from aggplan.policies.own.parameters import described
from aggplan.policies.proportional import Proportional
from aggplan.report.comparison import problem_in_words, ranks_against_means
from aggplan.report.table import Key, Table, TableValues, Value
from aggplan.support.arrays import Floats
from aggplan.support.statistics import Comparison


def _by_period(columns: Mapping[str, Floats], prefix: str = "") -> dict[Key, Value]:
    periods = range(len(next(iter(columns.values()))))
    return {(f"{prefix}{t + 1}", name): float(values[t]) for t in periods for name, values in columns.items()}


def _moments(columns: Mapping[str, tuple[float, float]]) -> dict[Key, Value]:
    return {(row, name): pair[i] for i, row in enumerate(("mean", "sd")) for name, pair in columns.items()}


def quadratic_plans(experiment: Experiment, family: str) -> TableValues:
    plans = {f"{a:g}": experiment.aggregate.method.plan(family, a, linear=False) for a in experiment.config.alphas}
    workforce = {name: plan.workforce for name, plan in plans.items() if plan.workforce is not None}
    adjustment = {name: plan.adjustment for name, plan in plans.items()}
    return TableValues(_by_period(workforce, "workforce ") | _by_period(adjustment, "adjustment "))


def tuning_costs(experiment: Experiment, family: str) -> TableValues:
    tuning = experiment.aggregate.tunings[family]
    return TableValues(_moments({f"{alpha:g}": (mean, tuning.sd[alpha]) for alpha, mean in tuning.mean.items()}))


def own_tuning_costs(experiment: Experiment) -> TableValues:
    cells: dict[Key, Value] = {}
    for name, trials in experiment.aggregate.own_trials.items():
        for trial in trials:
            row = f"{name}: {described(trial.parameters)}"
            cells |= {(row, "mean"): trial.mean, (row, "sd"): trial.sd, (row, "service (%)"): 100 * trial.service}
    return TableValues(cells)


def proportional_card(experiment: Experiment) -> TableValues:
    policy = experiment.policy(PROPORTIONAL)
    assert isinstance(policy, Proportional)
    return TableValues(_by_period(policy.card), warnings=(policy.instructions,))


def linear_plans(experiment: Experiment, families: Iterable[str]) -> TableValues:
    columns, captions = {}, {}
    for family in families:
        alpha = experiment.aggregate.family_alpha(family)
        plan = experiment.aggregate.method.plan(family, alpha, linear=True)
        columns[f"{family}-3 stock"] = np.maximum(plan.inventory, 0.0)
        columns[f"{family}-3 backlog"] = np.maximum(-plan.inventory, 0.0)
        columns[f"{family}-3 adjustment"] = plan.adjustment
        captions["alpha", f"{family}-3 stock"] = f"{alpha:g}"
    return TableValues(_by_period(columns), captions)


def policy_costs(columns: Mapping[str, tuple[Experiment, str]]) -> TableValues:
    """Return mean and standard deviation on the testing sample. Each column is a policy of an experiment."""
    moments, models, alphas = {}, {}, {}
    for column, (experiment, name) in columns.items():
        moments[column] = experiment.outcomes[name].mean, experiment.outcomes[name].sd
        if name not in column.split():
            models["model", column] = name
        if (alpha := experiment.aggregate.alpha(name)) is not None:
            alphas["alpha", column] = f"{alpha:g}"
    return TableValues(_moments(moments), models or alphas)


def tests(comparisons: Iterable[Comparison]) -> TableValues:
    cells: dict[Key, Value] = {}
    warnings = []
    for test in comparisons:
        row, ranks = f"{test.first} vs {test.second}", test.ranks
        cells |= {(row, "T"): ranks.t, (row, "Z"): ranks.z, (row, "P"): ranks.p, (row, "winner"): test.winner}
        if test.winner_costs_more:
            warnings.append(ranks_against_means(test.first, test.second, test.winner, test.difference))
    return TableValues(cells, warnings=tuple(warnings))


def breakdown(experiment: Experiment, favouring_hmms: bool) -> TableValues:
    case = experiment.cases[favouring_hmms]
    least = min(outcome.mean for outcome in case.outcomes.values())
    columns: dict[str, dict[str, Value]] = {
        column: {**outcome.components, "total": outcome.mean, "percent": 100 * outcome.mean / least if least else "-"}
        for column, outcome in zip(("best", HMMS), case.outcomes.values(), strict=True)
    }
    cells = {(row, column): columns[column][row] for row in columns[HMMS] for column in columns}
    best = next(iter(case.outcomes))
    return TableValues(cells, {("model", "best"): best, ("replicate", "best"): str(case.replicate + 1)})


def expected_exposure(method: Method, family: str, alpha: float) -> Floats:
    """Return E Z_t, where Z_t is the weighted sum of demands that period t's chance constraint must cover."""
    mean = method.problem.demand.mean
    return np.convolve(method.rule(family, alpha).exposure, mean)[: len(mean)].astype(np.float64)


def spreads(method: Method, family: str, alphas: Sequence[float]) -> TableValues:
    """Return what the chance constraints rest on: Dev_t under normal demand, otherwise the quantile of Z_t."""
    demand = method.problem.demand

    def column(alpha: float) -> Floats:
        if isinstance(demand, Normal):
            return demand.deviation(method.rule(family, alpha).exposure)
        return method.bounds(family, alpha).inventory + expected_exposure(method, family, alpha)

    return TableValues(_by_period({f"{alpha:g}": column(alpha) for alpha in alphas}))


def shapes_of(experiment: Experiment) -> dict[str, tuple[str, Callable[[], TableValues]]]:
    """Return the title and the function of each table that applies to an experiment, by its file name."""
    if experiment.config.needs_linear_engine:
        return {}
    config, method = experiment.config, experiment.aggregate.method
    shapes: dict[str, tuple[str, Callable[[], TableValues]]] = {}
    spread = "inventory standard deviations" if isinstance(method.problem.demand, Normal) else "demand quantiles"
    for family in experiment.aggregate.families:
        title = f"{family} {spread}, by period and alpha"
        shapes[f"spreads_{family}"] = title, partial(spreads, method, family, config.alphas)
        shapes[f"plans_{family}"] = f"{family}-1 optimal plans, by alpha", partial(quadratic_plans, experiment, family)
        if len(config.alphas) > 1:
            shapes[f"tuning_{family}"] = f"{family}-1 tuning costs, by alpha", partial(tuning_costs, experiment, family)
    if any(len(tunable.candidates) > 1 for tunable in config.own.values()):
        shapes["tuning_own"] = "Tuning costs of your own policies", partial(own_tuning_costs, experiment)
    if PROPORTIONAL in config.policies and PROPORTIONAL not in config.own:
        shapes["proportional_card"] = "The card of the proportional rule", partial(proportional_card, experiment)
    if linear := [family for family in experiment.aggregate.families if f"{family}-3" in config.policies]:
        shapes["linear_plans"] = "Type 3 optimal plans, by period", partial(linear_plans, experiment, linear)
    shapes["costs"] = "Testing costs", partial(policy_costs, {name: (experiment, name) for name in config.policies})
    if len(config.policies) > 1:
        shapes["tests"] = "Wilcoxon tests", lambda: tests(experiment.comparisons)
    has_rule = any(map(experiment.models, experiment.aggregate.families))
    for side in (True, False) if has_rule and HMMS in config.policies else ():
        name, title = ("case_hmms", "HMMS") if side else ("case_rule", "the best decision rule")
        title = f"Costs on the replicate that most favours {title}, with the unit cost under overtime and idle time"
        shapes[name] = title, partial(breakdown, experiment, side)
    if has_rule and config.relaxed_service_level:
        title = "Type 3 optimal plan at the relaxed service level"
        shapes["relaxed_plan"] = (
            title,
            lambda: linear_plans(r, r.aggregate.families) if (r := experiment.relaxed) else TableValues({}),
        )
    return shapes


def unnumbered_tables(experiment: Experiment) -> dict[str, Table]:
    """Return the dissertation's kinds of table for a problem of the user's own, by file name."""
    tables = {}
    for name, (title, fill) in shapes_of(experiment).items():
        source = experiment.relaxed if name == "relaxed_plan" else experiment
        grid = fill()
        if source and grid.cells:
            tables[name] = Table(None, f"{title}: {problem_in_words(source.config)}", {"corrected": grid})
    return tables
