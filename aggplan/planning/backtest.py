"""How each policy would have done on the last periods, forecasting and planning from the past alone."""

from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from aggplan.config import Config
from aggplan.config.factory import LINEAR_COSTS, OPTIONAL_COSTS
from aggplan.experiments.experiment import Experiment
from aggplan.experiments.method import Method
from aggplan.model.demand import Normal
from aggplan.model.paths import State
from aggplan.model.problem import Problem
from aggplan.model.simulation import Outcome, simulate
from aggplan.planning.costs_file import CostsFile
from aggplan.planning.forecast import Forecast, forecast
from aggplan.policies.catalogue import fixed_form
from aggplan.policies.optimum import optimum
from aggplan.support.arrays import Floats
from aggplan.support.progress import tracked

# A solve for every held-out period adds up, and a grid of twice the step moves the cost very little.
QUICKER = {
    "optimal": partial(optimum, coarseness=2),
    "optimal-service": partial(optimum, meet_service=True, coarseness=2),
}


@dataclass(frozen=True, eq=False)
class Backtest:
    actual: Floats
    predicted: Floats  # each made one period before
    predicted_sd: Floats
    outcomes: dict[str, Outcome]

    @property
    def error_ratio(self) -> float | None:
        """Realised forecast error over the predicted spread, each as a root mean square. The model says 1."""
        predicted = float(np.linalg.norm(self.predicted_sd))
        return float(np.linalg.norm(self.actual - self.predicted)) / predicted if predicted else None


@dataclass(frozen=True)
class _Replanning:
    """Solves each period's own problem from the actual state, and takes its first decision."""

    name: str
    alpha: float | None
    configs: list[Config]

    def decide(self, state: State) -> tuple[Floats, ...]:
        problem = replace(
            self.configs[state.period].problem, inventory=state.inventory.item(), workforce=state.workforce.item()
        )
        policy = QUICKER[self.name](problem) if self.name in QUICKER else Method(problem).policy(self.name, self.alpha)
        return policy.decide(State(0, state.inventory, state.workforce, state.past_demand[:0]))


def _what_happened(configs: list[Config]) -> Problem:
    """The held-out periods, each with its own costs and limits."""
    problems = [config.problem for config in configs]

    def firsts(values: list[float]) -> Floats:
        return np.array(values, dtype=np.float64)

    varying = {name for problem in problems for name in problem.varying_costs}
    varying |= {
        name for name in (*LINEAR_COSTS, *OPTIONAL_COSTS) if len({getattr(p.costs, name) for p in problems}) > 1
    }
    costs = {name: [getattr(problem.periods[0].costs, name) for problem in problems] for name in varying}
    limits = {name for problem in problems for name in problem.limits}
    return replace(
        problems[0],
        demand=Normal(firsts([p.demand.mean[0] for p in problems]), firsts([p.demand.sd[0] for p in problems])),
        varying_costs={name: np.nan_to_num(firsts(values), nan=np.inf) for name, values in costs.items()},
        limits={name: firsts([getattr(problem.periods[0].limits, name) for problem in problems]) for name in limits},
    )


def backtest(history: Floats, held_out: int, periods: int, cycle: int, costs_file: CostsFile) -> Backtest:
    """The forecast's form and alpha are chosen at the first origin. Its parameters are fitted at each."""
    forecasts: list[Forecast] = []
    for origin in tracked(range(len(history) - held_out, len(history)), "Backtest: forecasting", held_out):
        forecasts.append(forecast(history[:origin], periods, cycle, forecasts[-1].form if forecasts else None))
    configs = [
        costs_file.config_for("backtest", one, periods, origin)
        for origin, one in enumerate(forecasts, len(history) - held_out)
    ]
    first, actual = Experiment(configs[0]), history[-held_out:]

    real = _what_happened(configs)
    # Planned again each period, a rolling model is the same as its fixed form.
    names = [name for name in first.config.policies if fixed_form(name) == name]
    outcomes = {
        name: simulate([(_Replanning(name, first.alpha(name), configs), real)], [actual[:, None]], 1)[0]
        for name in tracked(names, "Backtest: planning", len(names))
    }
    predicted, predicted_sd = np.array([(one.mean[0], one.sd[0]) for one in forecasts]).T
    return Backtest(actual, predicted, predicted_sd, outcomes)
