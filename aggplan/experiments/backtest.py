"""How the policies would have done on past periods, each of which is planned from its own forecast."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from aggplan.config import Config
from aggplan.config.as_one import stock_in_labour
from aggplan.engines.aggregate.engine import AggregateEngine
from aggplan.engines.aggregate.method import Method
from aggplan.engines.linear.exact import exact_plan, in_hindsight
from aggplan.engines.linear.replanning import Replanning, safety_stock, two_level
from aggplan.engines.linear.simulation import Decisions, Situation, run_policy
from aggplan.engines.linear.upper_level import UpperLevel
from aggplan.errors import InputError, SolverError
from aggplan.experiments.warnings import gap_warning
from aggplan.model.factory import Factory
from aggplan.model.outcome import Outcome
from aggplan.model.problem import Problem
from aggplan.model.trace import Policy, steps
from aggplan.optimisation.feasibility import check_factory
from aggplan.optimisation.highs import EXACT
from aggplan.policies.catalogue import HINDSIGHT, SAFETY_STOCK, TWO_LEVEL, fixed_form
from aggplan.policies.optimum import Optimum
from aggplan.policies.optimum.certain import AGREEMENT
from aggplan.support.arrays import Floats
from aggplan.support.notes import Note
from aggplan.support.progress import tracked

MOST_FOR_A_SEARCH = 20  # products. With more, hindsight may have fractions of workers, and is then a little cheaper
WITH_BATCHES = 1e-3  # of its cost, is how near the optimum hindsight must be proved. The rest of the proof is slow
TUNING_PATHS = 1000


@dataclass(frozen=True, eq=False)
class Backtest:
    outcomes: dict[str, Outcome]  # the policies', and then that of the best plan in hindsight
    stock_value: Floats
    warnings: list[Note]

    def net_cost(self, name: str) -> float:
        return self.outcomes[name].net_cost(self.stock_value)

    def saving(self, policy: str, baseline: str) -> float:
        return self.net_cost(baseline) - self.net_cost(policy)

    def above_hindsight(self, name: str) -> float | None:
        """Return a policy's net cost above that of hindsight, as a share of it."""
        best = self.net_cost(HINDSIGHT)
        return self.net_cost(name) / best - 1 if best > 0 else None


def backtest(names: Sequence[str], configs: Sequence[Config], real: Factory, labels: Sequence[str]) -> Backtest:
    """Run the policies through the held-out periods. Each of the `configs` was made just before one of them, and the
    `real` factory has what was then sold as its demand."""
    outcomes, warnings = {}, []
    two_levels: dict[int, Replanning] = {}
    for name in tracked(names, "Backtest", len(names)):
        policy = PlanningAfresh(name, configs, two_levels)
        outcomes[name] = run_policy(policy, real, real.mean[..., None]).outcome
        if unproved := policy.least_proved:
            warnings.append(gap_warning(f"the backtest's {name}", unproved.search_gap, unproved.out_of_time))

    known = in_hindsight(real, real.mean)
    if len(known.names) > MOST_FOR_A_SEARCH:
        known = replace(known, staff=replace(known.staff, whole_workers=False))
    near_enough = WITH_BATCHES if known.has_batches else EXACT
    hindsight = exact_plan(known, meet_service=False, closing_value=real.stock_value, near_enough=near_enough)
    best = outcomes[HINDSIGHT] = run_policy(hindsight, known, known.mean[..., None]).outcome
    if hindsight.search_gap > near_enough * best.mean:
        warnings.append(gap_warning(f"the backtest's {HINDSIGHT}", hindsight.search_gap, hindsight.out_of_time))
    least = best.net_cost(real.stock_value) - hindsight.search_gap - AGREEMENT * best.mean
    try:
        check_factory(known, labels)
    except InputError as error:
        warnings.append(Note.warning(f"in the backtest, which starts from today's stock and workforce, {error}"))
    else:
        if cheaper := [name for name, outcome in outcomes.items() if outcome.net_cost(real.stock_value) < least - 1e-9]:
            raise SolverError(f"the best plan in hindsight failed its check: {cheaper[0]} costs less")
    return Backtest(outcomes, real.stock_value, warnings)


class PlanningAfresh:
    """Solves each period's own problem from the actual state, and takes its first decision."""

    def __init__(self, name: str, configs: Sequence[Config], two_levels: dict[int, Replanning]) -> None:
        """Set up a policy that plans again from each period's config.

        `two_levels` keeps each period's first two-level policy, which gives later ones a quick start.
        """
        first = configs[0]
        self._configs, self._name, self._two_levels = configs, name, two_levels
        self._aggregate_name = fixed_form(first.upper_level if name == TWO_LEVEL else name)
        sample = replace(first.simulation, replicates=TUNING_PATHS)
        for_tuning = replace(first, policies=(self._aggregate_name,), simulation=sample)
        self._alpha = AggregateEngine(for_tuning).alpha(self._aggregate_name)
        self._last: Policy | None = None
        self.least_proved: Optimum | None = None  # the plan whose search left the widest gap, if any did

    def decide(self, situation: Situation) -> Decisions:
        config, stock, people = self._configs[situation.period], situation.inventory, situation.workforce.item()
        if self._name != SAFETY_STOCK and not config.needs_linear_engine:
            problem = config.problem.opening_with(stock.item(), people)
            made, workforce, bought = next(steps(self._planned_for(problem), problem, np.zeros((1, 1)))).done
            return Decisions(made[None], workforce, bought[None])
        factory = config.factory.opening_with(stock[:, 0], people)
        if self._name == SAFETY_STOCK:
            policy = safety_stock(factory, config.look_ahead)
        elif config.has_an_upper_level:
            total = config.problem.opening_with(stock_in_labour(config.factory, 0, stock).item(), people)
            upper = UpperLevel(factory, self._aggregate_name, self._planned_for(total))
            policy = two_level(factory, config.look_ahead, upper, self._two_levels.get(situation.period))
            self._two_levels.setdefault(situation.period, policy)
        else:
            policy = two_level(factory, config.look_ahead, None)
        no_drift = 0 * situation.drift  # the new forecast has taken it in
        return policy.decide(situation._replace(period=0, past_demand=situation.past_demand[:, :0], drift=no_drift))

    def _planned_for(self, problem: Problem) -> Policy:
        """Solve the policy for this period's problem, starting from the last one's, and note any gap in its search."""
        self._last = Method(problem).quick_policy(self._aggregate_name, self._alpha, self._last)
        widest_gap = self.least_proved.search_gap if self.least_proved else 0.0
        if isinstance(self._last, Optimum) and self._last.search_gap > widest_gap:
            self.least_proved = self._last
        return self._last
