"""The exact optimum under certain demand: a linear program, or a mixed-integer one, on scipy's HiGHS."""

from dataclasses import dataclass
from math import inf
from typing import Any

import numpy as np
from scipy import sparse

from aggplan.errors import SolverError
from aggplan.model.problem import Problem
from aggplan.support.arrays import Floats

Terms = dict[str, Any]  # a sparse matrix for each variable in some rows
SECONDS = 60  # after which the best whole numbers found so far are taken
_VARIABLES = (
    *("made", "workforce", "bought", "hires", "layoffs", "overtime", "idle", "stock", "unmet"),
    *("past_limit", "short", "sold_out"),
)


@dataclass(frozen=True, eq=False)
class ExactPlan:
    production: Floats
    workforce: Floats
    bought: Floats
    cost: float
    gap: float  # by which a cheaper plan might still exist; 0 unless the search ran out of time


def solve_exactly(problem: Problem, meet_service: bool, closing_value: float = 0.0) -> ExactPlan:
    """With `meet_service`, all demand is met in its own period. Where no plan can do that, or keep to the limits on
    stock, it finds the cheapest of those that come nearest. A unit left at the end earns `closing_value`."""
    program = _Program(problem, meet_service)
    program.prices["stock"][-1] -= closing_value * problem.scale
    program.prices["unmet"][-1] += closing_value * problem.scale * (problem.costs.lost_sale is None)
    solution, gap = program.solve()
    if problem.costs.lost_sale is not None and (np.minimum(solution["stock"], solution["unmet"]) > 1e-9).any():
        program.forbid_rationing()
        solution, gap = program.solve()
    cost = sum(float(prices @ solution[name]) for name, prices in program.prices.items())
    made, bought = (problem.scale * solution[name] for name in ("made", "bought"))
    return ExactPlan(made, solution["workforce"], bought, cost, gap * cost)


class _Program:
    """Each variable has a value for every period. Quantities are in units of the problem's scale."""

    def __init__(self, problem: Problem, meet_service: bool) -> None:
        self.problem, scale, periods = problem, problem.scale, problem.periods
        count = problem.horizon

        def cost(name: str) -> Floats:
            return np.array([getattr(period.costs, name) or 0.0 for period in periods])

        def limit(name: str) -> Floats:
            return np.array([getattr(period.limits, name) for period in periods])

        by_unit = {"made": "unit", "bought": "subcontract", "stock": "holding", "unmet": "unmet"}
        self.prices = {name: scale * cost(by_unit.get(name, name)) for name in (*by_unit, "overtime", "idle")}
        self.prices |= {"workforce": cost("payroll"), "hires": cost("hiring"), "layoffs": cost("layoff")}
        self.upper = {name: limit(name) / scale for name in ("overtime", "idle")} | {
            "made": limit("production") / scale,
            "bought": np.array([period.most_bought for period in periods]) / scale,
            "workforce": np.array([period.most for period in periods]),
            "sold_out": np.zeros(count),
        }
        self.lower = {"workforce": np.array([period.fewest for period in periods])}
        # Only an opening workforce that is out of reach of the limits can make these two give way.
        reach = periods[0].rounded(np.clip([problem.workforce], periods[0].fewest, periods[0].most)).item()
        least_moves = {"hires": reach - problem.workforce, "layoffs": problem.workforce - reach}
        for name, least in least_moves.items():
            self.upper[name] = limit(name)
            self.upper[name][0] = max(self.upper[name][0], least)
        self.whole = {"workforce"} if problem.whole_workers else set()
        self._rows: list[tuple[Terms, Floats, Floats]] = []

        self._one = one = sparse.identity(count, format="csr")
        before, first = sparse.eye(count, k=-1), np.eye(1, count)[0]
        capacity = sparse.diags(cost("productivity") / scale)
        owed = before if problem.costs.lost_sale is None else 0 * before
        self._equal({"workforce": one - before, "hires": -one, "layoffs": one}, problem.workforce * first)
        self._equal({"made": one, "workforce": -capacity, "overtime": -one, "idle": one}, 0 * first)
        flow = {"made": one, "bought": one, "stock": before - one, "unmet": one - owed}
        self._equal(flow, (problem.demand.mean - problem.inventory * first) / scale)
        capped = limit("overtime_share") < inf
        share = sparse.diags(np.where(capped, limit("overtime_share"), 0.0)) @ capacity
        self._at_most({"overtime": one, "workforce": -share}, np.where(capped, 0.0, inf))
        self._at_most({"stock": one, "unmet": -one, "past_limit": -one}, limit("inventory") / scale)
        self._at_most({"stock": -one, "unmet": one, "past_limit": -one}, -limit("closing_inventory") / scale)
        self._at_most({"unmet": one, "short": -one}, np.full(count, 0.0 if meet_service else inf))

    def _equal(self, terms: Terms, sides: Floats) -> None:
        self._rows.append((terms, sides, sides))

    def _at_most(self, terms: Terms, sides: Floats) -> None:
        self._rows.append((terms, np.full(len(sides), -inf), sides))

    def forbid_rationing(self) -> None:
        """Stock cannot be held back from today's customers, though that may pay when sales are lost."""
        problem, one = self.problem, self._one
        mean, closing = problem.demand.mean, max(period.limits.closing_inventory for period in problem.periods)
        forced = sum(p.costs.productivity * max(problem.workforce, p.fewest, 1) for p in problem.periods)
        most = 2 * (abs(problem.inventory) + mean.sum() + max(closing, 0) + forced) / problem.scale
        self._at_most(
            {"unmet": one, "sold_out": -sparse.diags((mean + abs(problem.inventory)) / problem.scale)}, 0 * mean
        )
        self._at_most({"stock": one, "sold_out": most * one}, np.full(len(mean), most))
        self.upper["sold_out"] = np.ones(len(mean))
        self.whole.add("sold_out")

    def solve(self) -> tuple[dict[str, Floats], float]:
        none = np.zeros(self.problem.horizon)
        strict = self.upper | {"past_limit": none, "short": none}
        if found := self._minimise(self.prices, strict, self._rows):
            return found
        rows = list(self._rows)
        for name in ("past_limit", "short"):  # each in turn is made as small as it can be, and then kept so
            if found := self._minimise({name: none + 1}, self.upper, rows):
                least = np.array([found[0][name].sum() + 1e-9])
                rows.append(({name: sparse.csr_matrix(none + 1)}, least - inf, least))
        if found := self._minimise(self.prices, self.upper, rows):
            return found
        raise SolverError("HiGHS found no plan")

    def _minimise(
        self,
        prices: dict[str, Floats],
        upper: dict[str, Floats],
        rows: list[tuple[Terms, Floats, Floats]],
    ) -> tuple[dict[str, Floats], float] | None:
        """The solution and its relative gap, or None if there is none."""
        from scipy.optimize import Bounds, LinearConstraint, milp  # slow to import

        count = self.problem.horizon

        def stacked(values: dict[str, Floats], default: float) -> Floats:
            return np.concatenate([values.get(name, np.full(count, default)) for name in _VARIABLES])

        blocks = [
            [terms.get(name, sparse.csr_matrix((len(low), count))) for name in _VARIABLES] for terms, low, _ in rows
        ]
        sides = (np.concatenate([row[side] for row in rows]) for side in (1, 2))
        constraints = LinearConstraint(sparse.bmat(blocks, format="csr"), *sides)
        objective, low, high = stacked(prices, 0.0), stacked(self.lower, 0.0), stacked(upper, inf)
        objective *= 1e4 / (objective.max() or 1.0)  # HiGHS stops within 1e-6 of the optimum, in these units
        whole = np.repeat([name in self.whole for name in _VARIABLES], count)
        options: Any = {"mip_rel_gap": 1e-10, "time_limit": SECONDS}
        result: Any = milp(
            objective, constraints=constraints, bounds=Bounds(low, high), integrality=whole, options=options
        )
        if result.status == 2:
            return None
        if result.x is None:
            raise SolverError(f"HiGHS stopped without a plan: {result.message}")
        solution, gap = result.x, result.mip_gap if result.status == 1 and result.mip_gap else 0.0
        if whole.any():  # whole only to a tolerance, so the rest is solved again around the exact numbers
            low[whole] = high[whole] = np.round(solution[whole])
            exact = milp(objective, constraints=constraints, bounds=Bounds(low, high)).x
            solution = np.where(whole, low, solution) if exact is None else exact
        return dict(zip(_VARIABLES, np.maximum(solution, 0.0).reshape(-1, count), strict=True)), float(gap)
