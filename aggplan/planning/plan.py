"""A plan, with all that is known about it. `report/plan/` puts it into words."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from aggplan.config import Config
from aggplan.experiments.backtest import Backtest
from aggplan.experiments.experiment import Experiment
from aggplan.experiments.fixed_effect import FixedEffect
from aggplan.experiments.limit_values import LimitValue
from aggplan.model.fixed import Fixed
from aggplan.model.outcome import Outcome
from aggplan.planning import warnings
from aggplan.planning.known import Known
from aggplan.planning.outlook import Outlook
from aggplan.planning.past import PastForecasts
from aggplan.planning.recommendation import Recommendation, policy_to_value_limits
from aggplan.planning.savings import Saving, saving_over
from aggplan.sales import Sales
from aggplan.scheduling.reasons import Reasons
from aggplan.scheduling.schedule import Schedule
from aggplan.scheduling.units import Units
from aggplan.support.arrays import Floats
from aggplan.support.notes import Note

DEAREST_UNIT = 2  # times its usual cost. At dearer overtime, people would be hired instead


@dataclass(frozen=True, eq=False)
class Plan:
    sales: Sales  # with a row for each product
    reading: dict[str, object]  # what was read from the sales file
    known: Known
    experiment: Experiment
    choice: Recommendation
    schedule: Schedule
    baselines: list[str]
    effect: FixedEffect | None
    frozen: list[Fixed]  # by --freeze, for this plan alone
    wait_for_the_past: Callable[[], tuple[PastForecasts, Backtest] | None]
    wait_for_limit_values: Callable[[], list[LimitValue] | None]
    notes: list[Note]  # what stands above the decision. The first describes the sales file

    @property
    def config(self) -> Config:
        return self.experiment.config

    @property
    def outlook(self) -> Outlook:
        return self.known.outlook

    @property
    def overruled(self) -> list[Fixed]:
        """The decisions and the demand that came from an edited workbook."""
        return [*self.known.overruling.decisions, *self.known.typed_over_demand(self.config)]

    @cached_property
    def unsimulated_sd(self) -> float:
        """The sd of the horizon's cost that comes from orders which will arrive ahead of their periods.

        The simulated paths lack those, since the plan will know of them in time. Each unit still has to be made,
        and perhaps on overtime.
        """
        last, forecasts = self.config.horizon - 1, (one.forecast for one in self.outlook.demands.products)
        variances = np.array([one.sd_of_totals[last] ** 2 - one.simulated_sd_of_totals[last] ** 2 for one in forecasts])
        factory, correlation = self.config.factory, self.config.correlation
        on_overtime = factory.costs["unit"].min(axis=1) + factory.labour * factory.staff_cost("overtime").min()
        unit_cost = on_overtime.clip(factory.stock_value, DEAREST_UNIT * factory.stock_value)
        worth = unit_cost * np.sqrt(variances.clip(0))
        return float(_added_up(worth, correlation))

    @property
    def range_of_demand(self) -> Floats:
        """The ends between which each period's demand for all products lies nine times in ten."""
        forecasts, horizon = [one.forecast for one in self.outlook.demands.products], self.config.horizon
        mean, correlation = np.sum([one.mean for one in forecasts], axis=0), self.config.correlation
        ends = []
        for level, side in ((0.05, -1), (0.95, 1)):
            gaps = np.array([abs(one.quantiles(level) - one.mean) for one in forecasts])
            ends.append(mean + side * _added_up(gaps, correlation))
        return np.array(ends)[:, :horizon]

    @property
    def labels(self) -> list[str]:
        """The labels of the horizon's periods."""
        return self.experiment.labels[: self.config.horizon]

    @property
    def outcome(self) -> Outcome:
        return self.experiment.outcome_of(self.choice.policy)

    @cached_property
    def next_period(self) -> dict[str, float]:
        return {name: float(values[0]) for name, values in self.schedule.means.whole.items()}

    @cached_property
    def reasons(self) -> Reasons:
        return Reasons(self.schedule)

    @property
    def units(self) -> Units:
        return self.schedule.units

    @cached_property
    def savings(self) -> dict[str, Saving]:
        policy, paths = self.choice.policy, self.schedule.sample
        return {baseline: saving_over(baseline, self.experiment, policy, paths) for baseline in self.baselines}

    @property
    def valued_by(self) -> str:
        return policy_to_value_limits(self.experiment, self.choice.policy)

    @property
    def limit_values(self) -> list[LimitValue]:
        return self.wait_for_limit_values() or []

    def work_ahead(self) -> None:
        """Work out the savings and the reasons now, while other processes may still be on the backtest and limits."""
        _ = self.savings, self.reasons.explanations

    @property
    def search_gap(self) -> float:
        return max(map(self.experiment.search_gap, self.experiment.names))

    @property
    def past(self) -> PastForecasts | None:
        return tested[0] if (tested := self.wait_for_the_past()) else None

    @property
    def backtest(self) -> Backtest | None:
        return tested[1] if (tested := self.wait_for_the_past()) else None

    @property
    def backtest_warnings(self) -> list[Note]:
        if self.past is None or self.backtest is None:
            return []
        return [*warnings.on_past_forecasts(self.past, self.outlook), *self.backtest.warnings]


def _added_up(spreads: Floats, correlation: float) -> Floats:
    """Return the spread of a sum over products, any two of which have this correlation."""
    return np.asarray(np.sqrt((1 - correlation) * (spreads**2).sum(axis=0) + correlation * spreads.sum(axis=0) ** 2))
