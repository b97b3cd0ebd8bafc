"""One period's linear program, solved on each path for the decision of that period."""

from contextlib import ExitStack
from functools import partial
from math import inf

import numpy as np

from aggplan.engines.linear.arrivals import Arrivals
from aggplan.engines.linear.cycle_stock import CycleStock
from aggplan.engines.linear.setups import Setups
from aggplan.engines.linear.simulation import Situation
from aggplan.engines.linear.stock_costs import PAST_LIMIT
from aggplan.engines.linear.upper_level import UpperLevel
from aggplan.engines.linear.whole_batches import in_whole_batches
from aggplan.errors import SolverError
from aggplan.model.factory import Factory
from aggplan.model.paths import TOLERANCE
from aggplan.model.period import WHOLE
from aggplan.optimisation.factory_program import FactoryProgram, Terms
from aggplan.optimisation.warm import WarmSolver
from aggplan.support.arrays import Floats, padded
from aggplan.support.threads import stop_if_unwanted

REWARD = 0.1  # for a unit that tops up a safety stock, as a share of the price of breaking a limit on stock


class Step:
    """From path to path, only the sides of some rows and the bounds of some variables change."""

    def __init__(
        self,
        window: Factory,
        terms: Terms,
        situation: Situation,
        upper: UpperLevel | None,
        safety_stock: Floats,
        tops_up: bool,
    ) -> None:
        """Build the program. With `tops_up`, each product is raised to its safety stock as far as the limits allow."""
        self._window, self._situation, self._safety_stock, self._tops_up = window, situation, safety_stock, tops_up
        self._rules = rules = FactoryProgram(window, terms)
        self._workforce, scale = rules.workforce.first, window.scale[:, None]
        self.wanted = upper.workforce(situation) if upper else None
        self._may_hire = upper is None or upper.may_have_too_few
        self._for_service = rules.model.variable((1,), high=0.0)  # people beyond those that the upper level wants
        if upper:
            # Otherwise the workforce leaves the upper level's only for a limit, and never for cost.
            price = _price_of_a_person(window, terms)
            more = rules.model.variable((1,), price=price) + self._for_service
            fewer = rules.model.variable((1,), price=0.0 if upper.may_have_too_many else price)
            self._as_wanted = rules.model.equal(self._workforce - more + fewer, 0.0)
        self._arrivals = Arrivals(rules, safety_stock)
        self._setups = Setups(self._arrivals) if window.sets_up.any() else None
        self._cycle_stock = CycleStock(rules, terms) if window.sets_up.any() else None
        is_bought_in_time = (window.flow.buying_time <= window.lead_times.usual)[:, None]
        self._supplied = rules.made.first + is_bought_in_time * rules.bought.first
        self._top_up = rules.model.variable(scale.shape, scale, -REWARD * np.asarray(terms.past_limit_price), high=0.0)
        self._beyond = rules.model.variable(scale.shape, scale)
        self._topped_up = rules.model.equal(self._supplied - self._top_up - self._beyond, 0.0, scale)
        self.program = rules.model.program()

    def decide(self, solver: WarmSolver, path: int) -> tuple[Floats, Floats, Floats]:
        """Return what is made on one path, its workforce, and what is bought."""
        stop_if_unwanted()
        rules, situation = self._rules, self._situation
        demand = self._window.mean + situation.drift[:, path, None]
        demand = np.where(self._window.flow.is_component[:, None], demand.clip(0), demand)  # returns may not come
        on_the_way = padded(situation.on_the_way[..., path], self._window.horizon)
        sides = rules.sides_for(situation.inventory[:, path], situation.workforce[path], demand, on_the_way)
        if self.wanted is not None:
            sides[self._as_wanted] = self.wanted[path : path + 1]
        if self._cycle_stock:
            sides |= self._cycle_stock.sides_for(situation.drift[:, path])
        solver.set_sides(sides)
        x = self._first_step(solver, settles_the_next=self._window.horizon > 1)
        if x is None and self._setups:  # the next period's set-ups are only a guess, and may be in the way
            x = self._first_step(solver, settles_the_next=False)
        if x is None:
            raise SolverError(f"in period {situation.period + 1}, no decision keeps to the limits on some path")
        workforce = self._window.staff.periods[0].rounded(self._workforce.at(x))
        return rules.made.first.at(x)[:, 0], workforce[0], rules.bought.first.at(x)[:, 0]

    def _first_step(self, solver: WarmSolver, settles_the_next: bool) -> Floats | None:
        """Return a plan whose first period has whole set-ups, workers and batches, or None if none is found."""
        rules, x = self._rules, solver.solve()
        with ExitStack() as until_decided:
            if x is None and rules.not_made.columns.size:  # high demand may have taken the components of fixed work
                may_fall_short = np.where(self._window.flow.is_assembled[:, None], inf, 0.0)
                until_decided.enter_context(solver.bounded(rules.not_made, 0.0, may_fall_short))
                x = solver.solve()
            if x is not None and self._setups:
                until_decided.callback(solver.release, rules.setups)
                x = self._setups.in_this_period(solver, x)
                if x is not None and settles_the_next:
                    x = self._setups.in_the_next_period(solver, x)
            x = self._with_people_and_safety_stocks(solver, x)
            if x is not None and self._window.limits["batch_multiple"][:, 0].any():
                x = in_whole_batches(self._arrivals, solver, x, partial(self._with_whole_workers, solver))
        return x

    def _with_people_and_safety_stocks(self, solver: WarmSolver, x: Floats | None) -> Floats | None:
        if x is not None and self.wanted is not None and self._may_hire and self._will_lack_hires(x):
            with solver.bounded(self._for_service, 0.0, inf):
                x = self._with_whole_workers(solver, solver.solve())
        else:
            x = self._with_whole_workers(solver, x)
        return self._with_safety_stocks(solver, x) if x is not None and self._tops_up else x

    def _will_lack_hires(self, x: Floats) -> bool:
        """Say whether the plan needs all the hires that the next period allows, so that some should come now."""
        window, rules = self._window, self._rules
        if window.horizon == 1:
            return False
        if most_hires := window.staff.people(window.staff.periods[1].limits.hires):
            return bool(rules.hires.at(x)[1] >= most_hires - WHOLE)
        return bool((rules.planned.at(x) < self._safety_stock - TOLERANCE * window.scale[:, None])[:, 1:].any())

    def _with_whole_workers(self, solver: WarmSolver, x: Floats | None) -> Floats | None:
        """Round the first period's workforce up or down, whichever is cheaper. Later ones may stay fractions."""
        if x is None or not self._window.staff.whole_workers:
            return x
        workforce = self._workforce.at(x)
        if abs(workforce - workforce.round()) < WHOLE:
            return x
        plans = (self._with_workforce(solver, whole) for whole in (np.floor(workforce), np.ceil(workforce)))
        possible = (plan for plan in plans if plan is not None)
        return min(possible, key=lambda plan: float(self.program.prices @ plan), default=None)

    def _with_workforce(self, solver: WarmSolver, workforce: Floats) -> Floats | None:
        column = self._workforce.columns.ravel()
        if not self.program.low[column] - WHOLE <= workforce <= self.program.high[column] + WHOLE:
            return None
        with solver.bounded(self._workforce, workforce, workforce):
            return solver.solve()

    def _with_safety_stocks(self, solver: WarmSolver, x: Floats) -> Floats:
        """Raise each product's supply to what its service level needs, as far as the limits allow.

        No product gets less than it has in the plan `x`, and people are added only if that work needs them.
        """
        supplied, workforce = self._supplied.at(x), self._workforce.at(x)
        rounding = TOLERANCE * self._window.scale[:, None]
        lacking = self._arrivals.lacking(x).clip(0)
        if not (lacking > rounding).any():
            return x
        solver.set_sides({self._topped_up: supplied})
        with (
            solver.bounded(self._top_up, 0.0, lacking),
            solver.bounded(self._for_service, 0.0, inf if self._may_hire else 0.0),
        ):
            with solver.bounded(self._beyond, 0.0, 0.0):
                topped_up = solver.solve()
            best = None
            if topped_up is not None and (self._top_up.at(topped_up) > rounding).any():
                if self._may_hire:
                    workforce = np.maximum(workforce, self._people_for(self._rules.work.first.at(topped_up)))
                best = self._with_workforce(solver, workforce)
        solver.set_sides({self._topped_up: 0 * supplied})
        return x if best is None else best

    def _people_for(self, work: Floats) -> Floats:
        """Return the fewest people who can do this work, with all the overtime that is allowed."""
        period = self._window.staff.periods[0]
        limits = period.limits
        in_regular_time = np.maximum(work - limits.overtime, work / (1 + limits.overtime_share))
        return period.rounded(in_regular_time / (period.costs.productivity or inf), "up")


def _price_of_a_person(window: Factory, terms: Terms) -> float:
    """Return a price above what one person could save in cost and service, and below that of breaking a limit."""
    units_made = window.staff_cost("productivity").max() / np.where(window.labour > 0, window.labour, inf)
    at_stake = np.max(units_made[:, None] * terms.past_limit_price) / PAST_LIMIT
    own_costs = sum(window.staff_cost(name).sum() for name in ("payroll", "hiring", "layoff"))
    return 2 * float(at_stake + own_costs)
