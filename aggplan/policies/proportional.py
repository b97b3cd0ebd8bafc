"""The proportional order-up-to rule, with a band in which the factory keeps its pace.

    wanted     = forecast + beta * (target - stock)
    production = what the workforce makes in regular time, brought to within `band` sd of wanted
    workforce  = moved a `share` of the way to what that production takes

The first line is the policy of Disney, Towill and van de Velde (2004) and of Chen and Disney (2007). The band is there
because hiring and layoffs cost the same for each person, so that small corrections do not pay.
"""

from dataclasses import dataclass

import numpy as np

from aggplan.model.period import Decision
from aggplan.model.problem import Problem
from aggplan.model.trace import State
from aggplan.support.arrays import Floats, clipped


@dataclass(frozen=True)
class Constants:
    beta: float  # the share of the gap in stock that one period makes up
    band: float  # in standard deviations of the period's demand
    share: float  # of the gap in the workforce that one period makes up
    build_ahead: bool  # whether the targets were raised before and after a peak


def proportional_decision(problem: Problem, constants: Constants, target: float, state: State) -> Decision:
    """Apply the rule to one period, and come as near to its answer as the limits allow."""
    period = problem.periods[state.period].drifted(state.drift)
    productivity = period.costs.productivity
    forecast = period.mean + state.drift
    band = constants.band * float(problem.demand.sd[state.period])

    wanted = forecast + constants.beta * (target - state.inventory)
    production = np.maximum(clipped(productivity * state.workforce, wanted - band, wanted + band), 0.0)
    supply = state.inventory + production
    if not problem.is_plain:  # nobody is hired for output that the limits bar
        supply = clipped(supply, *period.supply_range)
        production = clipped(supply - state.inventory, period.limits.production_min, period.limits.production)
    needed = production / productivity if productivity else state.workforce  # people stay through a shutdown
    workforce = state.workforce + constants.share * (needed - state.workforce)

    if problem.is_plain:
        return Decision(production, workforce)
    return period.aiming_at(state.inventory, state.workforce, workforce, supply)


@dataclass(frozen=True, eq=False)
class Proportional:
    problem: Problem
    constants: Constants
    targets: Floats  # by period

    def decide(self, state: State) -> tuple[Floats, ...]:
        return proportional_decision(self.problem, self.constants, float(self.targets[state.period]), state)

    @property
    def instructions(self) -> str:
        """The rule in words, with whatever this problem adds to it."""
        constants, problem = self.constants, self.problem
        sentences = [
            f"wanted = forecast + {constants.beta:g} x (target - stock).",
            f"Make what the workforce can in regular time, but stay within {constants.band:g} sd of wanted (the band).",
            f"Move the workforce {constants.share:.0%} of the way to what that takes.",
        ]
        if persistence := problem.demand.persistence:
            sentences.append(f"After each period, add {persistence:g} x (sales - forecast) to all later forecasts.")
        if problem.is_limited:
            sentences.append("Where a limit says otherwise, come as near as it allows.")
        if problem.costs.subcontract is not None:
            sentences.append("Buy the units that are cheaper to buy than to make, or that cannot be made.")
        return " ".join(sentences)

    @property
    def card(self) -> dict[str, Floats]:
        """The numbers that someone who follows the rule needs in each period."""
        demand = self.problem.demand
        return {"forecast": demand.mean, "target": self.targets, "band": self.constants.band * demand.sd}
