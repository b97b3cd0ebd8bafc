"""How each policy would have done on the last periods, forecasting and planning from the past alone."""

from dataclasses import dataclass, replace

import numpy as np

from aggplan.config import Config
from aggplan.config.factory import LINEAR_COSTS, OPTIONAL_COSTS
from aggplan.engines.aggregate.method import Method
from aggplan.errors import InputError
from aggplan.experiments.experiment import quickly_tuned
from aggplan.experiments.optimality import gap_warning
from aggplan.forecasting import Forecast
from aggplan.model.demand import Normal
from aggplan.model.limits import ON_STOCK
from aggplan.model.problem import Problem
from aggplan.model.reach import check_limits
from aggplan.model.simulation import Outcome, simulate
from aggplan.model.trace import Policy, State
from aggplan.planning.costs_file import CostsFile
from aggplan.planning.outlook import Forecaster
from aggplan.policies.catalogue import HINDSIGHT, fixed_form
from aggplan.policies.optimum import Optimum
from aggplan.policies.optimum.certain import CertainOptimum, certain_optimum
from aggplan.support.arrays import Floats
from aggplan.support.notes import Note
from aggplan.support.progress import tracked


@dataclass(frozen=True, eq=False)
class PastForecasts:
    origins: range  # the held-out periods, counted from the start of the sales
    actual: Floats
    forecasts: list[Forecast]  # each made just before its period

    @classmethod
    def of(cls, history: Floats, held_out: int, periods: int, forecaster: Forecaster) -> "PastForecasts":
        origins = range(len(history) - held_out, len(history))
        return cls(origins, history[-held_out:], [forecaster.after(history[:origin], periods) for origin in origins])

    @property
    def predicted(self) -> Floats:
        return np.array([one.mean[0] for one in self.forecasts])

    @property
    def error_ratio(self) -> float | None:
        """Realised forecast error over the predicted spread, each as a root mean square. The model says 1."""
        predicted = float(np.linalg.norm([one.surprise[0] for one in self.forecasts]))
        return float(np.linalg.norm(self.actual - self.predicted)) / predicted if predicted else None


@dataclass(frozen=True, eq=False)
class Backtest(PastForecasts):
    outcomes: dict[str, Outcome]  # the policies', and then the best plan in hindsight
    problem: Problem  # the held-out periods, each with its own costs and limits
    unproved: dict[str, Optimum]  # by policy: its plan with the widest gap, if any was not proved optimal

    @property
    def stock_value(self) -> float:
        return self.problem.stock_value

    def net_cost(self, name: str) -> float:
        return self.outcomes[name].net_cost(self.stock_value)

    def saving(self, policy: str, baseline: str) -> float:
        return self.net_cost(baseline) - self.net_cost(policy)

    def above_hindsight(self, name: str) -> float | None:
        best = self.net_cost(HINDSIGHT)
        return self.net_cost(name) / best - 1 if best > 0 else None

    def warnings(self, labels: list[str]) -> list[Note]:
        found = [gap_warning(f"the backtest's {name}", optimum) for name, optimum in self.unproved.items()]
        try:
            check_limits(self.problem, labels)
        except InputError as error:
            found.append(Note.warning(f"in the backtest, which starts from today's stock and workforce, {error}"))
        return found


@dataclass
class Replanning:
    """Solves each period's own problem from the actual state, and takes its first decision."""

    name: str
    alpha: float | None
    problems: list[Problem]
    widest_gap: Optimum | None = None
    _last: Policy | None = None

    def decide(self, state: State) -> tuple[Floats, ...]:
        problem = self.problems[state.period].opening_with(state.inventory.item(), state.workforce.item())
        self._last = Method(problem).quick_policy(self.name, self.alpha, self._last)
        gap_so_far = self.widest_gap.search_gap if self.widest_gap else 0.0
        if isinstance(self._last, Optimum) and self._last.search_gap > gap_so_far:
            self.widest_gap = self._last
        return self._last.decide(State(0, state.inventory, state.workforce, state.past_demand[:0]))


def backtest(
    history: Floats, held_out: int, horizon: int, periods: int, forecaster: Forecaster, costs_file: CostsFile
) -> Backtest:
    return backtest_on(PastForecasts.of(history, held_out, periods, forecaster), horizon, costs_file)


def backtest_on(past: PastForecasts, horizon: int, costs_file: CostsFile) -> Backtest:
    """What is fixed for the coming periods says nothing of the past ones, and is left out."""
    origins, actual, forecasts = past.origins, past.actual, past.forecasts
    configs = [
        costs_file.config_for("backtest", one, horizon, origin).with_fixed([])
        for one, origin in zip(forecasts, origins, strict=True)
    ]
    problems, real = [config.problem for config in configs], _held_out_problem(configs)
    tuned = quickly_tuned(configs[0])

    # Planned again each period, a rolling model is the same as its fixed form.
    names = [name for name in tuned.config.policies if fixed_form(name) == name]
    policies = {name: Replanning(name, tuned.alpha(name), problems) for name in names}
    outcomes = {
        name: simulate([(policy, real)], actual[:, None])[0]
        for name, policy in tracked(policies.items(), "Backtest", len(names))
    }
    hindsight = _hindsight(real, actual)
    hindsight.check(outcomes)
    [outcomes[HINDSIGHT]] = simulate([(hindsight, hindsight.problem)], actual[:, None])
    unproved = {name: policy.widest_gap for name, policy in policies.items() if policy.widest_gap}
    unproved |= {HINDSIGHT: hindsight} if hindsight.search_gap else {}
    return Backtest(origins, actual, forecasts, outcomes, real, unproved)


def _hindsight(real: Problem, actual: Floats) -> CertainOptimum:
    # Limits on planned stock are about a forecast, which hindsight does not have.
    limits = {name: values for name, values in real.limits.items() if name not in ON_STOCK}
    known = replace(real, demand=Normal(actual, 0 * actual), limits=limits)
    return certain_optimum(known, meet_service=False, closing_value=real.stock_value)


def _held_out_problem(configs: list[Config]) -> Problem:
    firsts = [config.problem.periods[0] for config in configs]

    def each(part: str, name: str) -> Floats:
        values = [getattr(getattr(period, part), name) for period in firsts]
        return np.array([np.inf if value is None else value for value in values])

    problem, mean = configs[0].problem, np.array([period.mean for period in firsts])
    costs = {name: each("costs", name) for name in (*LINEAR_COSTS, *OPTIONAL_COSTS)}
    return replace(
        problem,
        demand=Normal(mean, 0 * mean),
        service_level=np.resize(problem.service_level, len(mean)),
        uncounted=0,
        varying_costs={
            name: values
            for name, values in costs.items()
            if (values != (getattr(problem.costs, name) or 0)).any() and np.isfinite(values).any()
        },
        limits={name: each("limits", name) for config in configs for name in config.limits},
    )
