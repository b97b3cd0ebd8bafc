"""The exact optimum under certain demand: a linear program, or a mixed-integer one.

Each variable has a value for every period, and each rule of the factory is a block of rows, one for every period.
Quantities are in units of the problem's scale.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from math import inf
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from aggplan.errors import SolverError
from aggplan.model.problem import Problem
from aggplan.optimisation.highs import TOLERANCE, Program
from aggplan.optimisation.scaling import Solution, minimise
from aggplan.support.arrays import Floats

Values = dict[str, Floats]  # by variable
VARIABLES = (
    *("made", "workforce", "bought", "hires", "layoffs", "overtime", "idle", "stock", "unmet"),
    "past_limit",  # planned stock outside its limits
    "short",  # unmet demand, where all of it should be met
    "sold_out",  # 1 in a period that may lose sales
)
GIVE_WAY = ("past_limit", "short")  # 0 if any plan allows it. Otherwise each in turn is as small as it can be
SLACKS = (0.0, 1e-9, 1e-7)  # on that least amount. A plan uses up any slack, but rounding may leave none without it


@dataclass(frozen=True, eq=False)
class ExactPlan:
    production: Floats
    workforce: Floats
    bought: Floats
    cost: float
    gap: float  # by which a cheaper plan may exist; 0 if this one is proved optimal
    out_of_time: bool  # if not, any gap comes from costs that are too far apart in size


class Rows(NamedTuple):
    """The sum of the terms is at most the sides, or equal to them. An infinite side is no row."""

    terms: dict[str, Any]  # a sparse matrix for each variable
    sides: Floats
    is_equation: bool = False


def solve_exactly(problem: Problem, meet_service: bool, closing_value: float = 0.0) -> ExactPlan:
    """With `meet_service`, all demand is met in its own period. Where no plan can do that, or keep to the limits on
    stock, it finds the cheapest of those that come nearest. A unit left at the end earns `closing_value`."""
    model = _Model(problem, meet_service, closing_value)
    solution = _nearest_optimum(model.program(may_ration=True))
    values = model.unstacked(solution.x)
    holds_stock_back = (np.minimum(values["stock"], values["unmet"]) > TOLERANCE).any()
    if problem.costs.lost_sale is not None and holds_stock_back:
        solution = _nearest_optimum(model.program(may_ration=False))
        values = model.unstacked(solution.x)
    return ExactPlan(
        production=problem.scale * values["made"],
        workforce=values["workforce"],
        bought=problem.scale * values["bought"],
        cost=sum(float(prices @ values[name]) for name, prices in model.prices().items()),
        gap=solution.gap,
        out_of_time=solution.out_of_time,
    )


def _nearest_optimum(program: Program) -> Solution:
    names = np.repeat(VARIABLES, len(program.prices) // len(VARIABLES))
    strict = replace(program, high=np.where(np.isin(names, GIVE_WAY), 0.0, program.high))
    if solution := minimise(strict):
        return solution
    for slack in SLACKS:
        if solution := minimise(_giving_way_least(program, names, slack)):
            return solution
    raise SolverError("HiGHS found no plan")


def _giving_way_least(program: Program, names: NDArray[np.str_], slack: float) -> Program:
    for name in GIVE_WAY:
        total = (names == name).astype(np.float64)
        if nearest := minimise(replace(program, prices=total)):
            program = program.with_row(total, at_most=float(total @ nearest.x) + slack)
    return program


class _Model:
    def __init__(self, problem: Problem, meet_service: bool, closing_value: float) -> None:
        self._problem, self._meet_service, self._closing_value = problem, meet_service, closing_value
        self._scale, self._count = problem.scale, problem.horizon
        self._now = sparse.identity(self._count, format="csr")  # picks each period's own value
        self._before = sparse.eye(self._count, k=-1)  # and the one before it
        self._first = np.eye(1, self._count)[0]  # 1 in the first period, for the opening state

    def program(self, may_ration: bool) -> Program:
        rules: list[Callable[[], list[Rows]]] = [self._staffing, self._capacity, self._stock_flow, self._stock_limits]
        high, whole = self._ceilings(), ["workforce"] if self._problem.whole_workers else []
        if not may_ration:
            rules.append(self._no_rationing)
            high["sold_out"] = np.ones(self._count)
            whole.append("sold_out")
        blocks = [rows for rule in rules for rows in rule()]
        nothing = sparse.csr_matrix((self._count, self._count))
        terms = [[rows.terms.get(name, nothing) for name in VARIABLES] for rows in blocks]
        matrix = sparse.csr_matrix(sparse.bmat(terms))
        sides = np.concatenate([rows.sides for rows in blocks])
        is_equation = np.repeat([rows.is_equation for rows in blocks], self._count)
        is_row = np.isfinite(sides)
        return Program(
            prices=self._stacked(self.prices(), 0.0),
            rows=matrix[is_row],
            sides=sides[is_row],
            is_equation=is_equation[is_row],
            low=self._stacked({"workforce": np.array([period.fewest for period in self._problem.periods])}, 0.0),
            high=self._stacked(high, inf),
            whole=np.repeat([name in whole for name in VARIABLES], self._count),
        )

    def prices(self) -> Values:
        for_units = {"made": "unit", "bought": "subcontract", "stock": "holding", "unmet": "unmet"}
        for_units |= {"overtime": "overtime", "idle": "idle"}
        for_people = {"workforce": "payroll", "hires": "hiring", "layoffs": "layoff"}
        prices = {name: self._scale * self._cost(cost) for name, cost in for_units.items()}
        prices |= {name: self._cost(cost) for name, cost in for_people.items()}
        prices["stock"][-1] -= self._closing_value * self._scale
        if self._has_backlogs:
            prices["unmet"][-1] += self._closing_value * self._scale
        return prices

    def unstacked(self, x: Floats) -> Values:
        return dict(zip(VARIABLES, x.reshape(-1, self._count), strict=True))

    # The factory's rules

    def _staffing(self) -> list[Rows]:
        """workforce = last period's + hires - layoffs"""
        terms = {"workforce": self._now - self._before, "hires": -self._now, "layoffs": self._now}
        return [Rows(terms, self._problem.workforce * self._first, is_equation=True)]

    def _capacity(self) -> list[Rows]:
        """made = productivity x workforce + overtime - idle, and overtime keeps within its share of that capacity"""
        regular = sparse.diags(self._cost("productivity") / self._scale)
        balance = {"made": self._now, "workforce": -regular, "overtime": -self._now, "idle": self._now}
        share = self._limit("overtime_share")
        is_capped = share < inf
        allowed = sparse.diags(np.where(is_capped, share, 0.0)) @ regular
        return [
            Rows(balance, np.zeros(self._count), is_equation=True),
            Rows({"overtime": self._now, "workforce": -allowed}, np.where(is_capped, 0.0, inf)),
        ]

    def _stock_flow(self) -> list[Rows]:
        """last period's stock + made + bought + unmet = demand + last period's backlog + stock"""
        unmet = self._now - self._before if self._has_backlogs else self._now
        terms = {"made": self._now, "bought": self._now, "stock": self._before - self._now, "unmet": unmet}
        needed = self._problem.demand.mean - self._problem.inventory * self._first
        return [Rows(terms, needed / self._scale, is_equation=True)]

    def _stock_limits(self) -> list[Rows]:
        """Planned stock keeps under its ceiling and above its floor, and all demand is met if that is asked for."""
        one = self._now
        return [
            Rows({"stock": one, "unmet": -one, "past_limit": -one}, self._limit("inventory") / self._scale),
            Rows({"stock": -one, "unmet": one, "past_limit": -one}, -self._limit("closing_inventory") / self._scale),
            Rows({"unmet": one, "short": -one}, np.full(self._count, 0.0 if self._meet_service else inf)),
        ]

    def _no_rationing(self) -> list[Rows]:
        """A period has stock left or loses sales, never both, though holding stock back for a dearer period may pay."""
        most_stock = self._most_stock()
        most_unmet = sparse.diags((self._problem.demand.mean + abs(self._problem.inventory)) / self._scale)
        return [
            Rows({"unmet": self._now, "sold_out": -most_unmet}, np.zeros(self._count)),
            Rows({"stock": self._now, "sold_out": most_stock * self._now}, np.full(self._count, most_stock)),
        ]

    def _most_stock(self) -> float:
        """More than any plan needs: twice all demand, the closing stock, and what the present workers can make."""
        problem = self._problem
        closing = max(float(self._limit("closing_inventory").max()), 0.0)
        forced = sum(one.costs.productivity * max(problem.workforce, one.fewest, 1) for one in problem.periods)
        return float(2 * (abs(problem.inventory) + problem.demand.mean.sum() + closing + forced) / self._scale)

    def _ceilings(self) -> Values:
        problem, first = self._problem, self._problem.periods[0]
        high = {
            "made": self._limit("production") / self._scale,
            "bought": np.array([period.most_bought for period in problem.periods]) / self._scale,
            "overtime": self._limit("overtime") / self._scale,
            "idle": self._limit("idle") / self._scale,
            "workforce": np.array([period.most for period in problem.periods]),
            "hires": self._limit("hires"),
            "layoffs": self._limit("layoffs"),
            "sold_out": np.zeros(self._count),
        }
        if self._closing_value:  # making stock may just break even, and rounding error must not make it pay for ever
            high["stock"] = np.full(self._count, self._count * self._most_stock())
        # Only an opening workforce that is out of reach of the limits can make these two give way.
        fewest, most = first.people_range(np.array([problem.workforce]))
        high["hires"][0] = max(high["hires"][0], fewest.item() - problem.workforce)
        high["layoffs"][0] = max(high["layoffs"][0], problem.workforce - most.item())
        return high

    # The problem's numbers, by period

    @property
    def _has_backlogs(self) -> bool:
        return self._problem.costs.lost_sale is None

    def _cost(self, name: str) -> Floats:
        return np.array([getattr(period.costs, name) or 0.0 for period in self._problem.periods])

    def _limit(self, name: str) -> Floats:
        return np.array([getattr(period.limits, name) for period in self._problem.periods])

    def _stacked(self, values: Values, default: float) -> Floats:
        return np.concatenate([values.get(name, np.full(self._count, default)) for name in VARIABLES])
