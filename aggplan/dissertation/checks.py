"""The checks behind the errata. Each looks at one printed value, and returns its proof or None.

A re-enactment repeats a slip and must return the printed value, by the usual matching rule.
A check on a value's own terms shows that this value cannot be right, with no theory of how it came about.
"""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from types import MappingProxyType
from typing import Any, NamedTuple, TypeVar

import numpy as np

from aggplan.dissertation.catalogue import Edition
from aggplan.dissertation.early_stop import DECIMALS, second_quantile
from aggplan.dissertation.entered_program import ROUNDING, printed_program
from aggplan.dissertation.printed import Cell, Printed, matches
from aggplan.dissertation.replay import STATED_UNIT_COST, Conventions, MistypedDemand, Replay
from aggplan.dissertation.scenarios import SCENARIOS, Scenario
from aggplan.dissertation.text_results import Place, TextResult
from aggplan.engines.aggregate.method import Method
from aggplan.model.demand import Distribution, Exponential
from aggplan.model.demand.exponential_sum import ExponentialSum
from aggplan.report import experiment_tables
from aggplan.report.table import Value, shown, unit_of
from aggplan.support.arrays import Floats

Result = TypeVar("Result")
Substitutions = Sequence[Mapping[str, Any]]
Entry = Mapping[str, Any]
_NONE: Mapping[Any, Any] = MappingProxyType({})
ROOT_ERROR = 0.015  # Appendix D claims 0.01 for its roots; printing adds 0.005
ON_OWN_TERMS = ("stands_alone", "workforce_misfits", "linear_plan_fails", "quantile_misses")


class Proof(NamedTuple):
    text: str
    right: float | None = None  # what the cell should hold, where that is not the replay's value


def substituted(conventions: Conventions, substitutions: Substitutions) -> Conventions:
    """The conventions with some inputs replaced: a cell by a `value`, or rows `from` another column."""
    inputs, cells = conventions.inputs, {}
    for change in substitutions:
        table, column = change["table"], str(change["column"])
        if "value" in change:
            cells[table, str(change["row"]), column] = change["value"]
            continue
        source_table, source_column = change["from"]
        for row, _ in inputs.tables[table]:
            if row.startswith(change.get("rows", "")):
                cells[table, row, column] = inputs[source_table, row, str(source_column)]
    return replace(conventions, inputs=inputs.changed(cells))


def _owner(table: int) -> tuple[Scenario, str]:
    """The scenario and family of a table of plans, tuning costs or spreads."""
    return next(
        (scenario, family)
        for scenario in SCENARIOS.values()
        for family, numbers in scenario.families.items()
        if table in (numbers.plans, numbers.tuning, numbers.spreads)
    )


def _unit_at(place: Place) -> str:
    return place.unit if isinstance(place, TextResult) else unit_of(*place[1:])


def _with_rounded_rates(demand: Exponential) -> Exponential:
    return Exponential(demand.lowest + 1 / np.round(1 / demand.sd, 4), demand.lowest)


def probability_of(quantile: float, demand: Distribution, exposure: Floats) -> float:
    """P(Z_t <= quantile) under exponential demand, where t is the length of `exposure`."""
    weights, so_far = exposure[::-1], demand.window(0, len(exposure))
    return ExponentialSum(weights * so_far.sd).cdf(quantile - float(weights @ so_far.lowest))


class Checks:
    def __init__(self, printed: Printed, conventions: Conventions) -> None:
        self.printed, self.conventions = printed, conventions
        self._memory: dict[str, Any] = {}

    def agrees(self, place: Place, value: Value) -> bool:
        """Says whether the value matches what is printed in that place."""
        published = place.published if isinstance(place, TextResult) else self.printed[place]
        return matches(published, value, _unit_at(place))

    # Re-enactments

    def charge_hmms(self, place: Place, unit_cost: float = STATED_UNIT_COST) -> Proof | None:
        changed = replace(self.conventions, hmms_unit_cost=unit_cost)
        edition = self._once(("unit cost", unit_cost), lambda: Edition(changed))
        return self._returns(place, edition.value(place))

    def mistype_demand(self, place: Place, demand: Entry | None = None) -> Proof | None:
        if demand is None:
            return None
        changed = replace(self.conventions, mistyped_demand=MistypedDemand(**demand))
        edition = self._once(demand, lambda: Edition(changed))
        return self._returns(place, edition.value(place))

    def solve_with_slips(self, cell: Cell, **slips: Any) -> Proof | None:
        return self._returns(cell, self._column(cell, **slips)[cell[1]])

    def replay_hmms(self, cell: Cell, weights: Mapping[int, float] = _NONE, from_rounded: bool = False) -> Proof | None:
        """With other weights in (1.11), by periods ahead, or with trend forecasts that grow from a rounded mean."""
        production, workforce = self.conventions.hmms_rules
        mistyped = tuple(weights.get(ahead, weight) for ahead, weight in enumerate(workforce.on_forecasts))
        rules = production, replace(workforce, on_forecasts=mistyped)
        changed = replace(self.conventions, hmms_rules=rules, trend_from_rounded=from_rounded)
        edition = self._once((mistyped, from_rounded), lambda: Edition(changed))
        return self._returns(cell, edition.value(cell))

    def stop_newton_early(self, cell: Cell, start: float | None = None, decimals: int = DECIMALS) -> Proof | None:
        if start is None:
            return None
        table, _, column = cell
        (replay, family), (level, _) = self._replay(table), self._quantile_of(cell)
        first, second = np.round(1 / replay.problem.demand.sd[:2], 4).tolist()
        weight = round(float(replay.rule(family, float(column)).exposure[1]), 1)
        return self._returns(cell, second_quantile(level, weight, (first, second), start, decimals))

    def replay_with_inputs(self, cell: Cell, inputs: Substitutions = ()) -> Proof | None:
        edition = self._once(inputs, lambda: Edition(substituted(self.conventions, inputs)))
        return self._returns(cell, edition.value(cell))

    def swap_bounds(self, cell: Cell, family: str, periods: Sequence[int]) -> Proof | None:
        """Exchange two periods' bounds on I_0 plus the adjustments, which the linear program then meets."""
        table, row, column = cell
        replay = Replay(next(s for s in SCENARIOS.values() if s.linear_plans == table), self.conventions)
        stock = replay.plan(family, replay.scenario.families[family].alpha, linear=True).inventory.copy()
        swapped = np.array(periods) - 1
        stock[swapped] = stock[swapped[::-1]]
        values = stock if column.endswith("stock") else np.diff(stock, prepend=replay.problem.inventory)
        return self._returns(cell, float(values[int(row) - 1]))

    def round_rates(self, cell: Cell) -> Proof | None:
        table, row, column = cell
        replay, family = self._replay(table)
        assert isinstance(replay.problem.demand, Exponential)
        method = Method(replace(replay.problem, demand=_with_rounded_rates(replay.problem.demand)))
        grid = self._once((table, column), lambda: experiment_tables.spreads(method, family, [float(column)]))
        return self._returns(cell, grid.cells[row, column])

    def drop_digit(self, cell: Cell, replicate: int | None = None) -> Proof | None:
        """Other replicates may do as well, so the proof counts those that return both the mean and the sd."""
        if replicate is None:
            return None
        table, row, column = cell
        scenario, family = _owner(table)
        experiment = Edition(self.conventions)[scenario.name]
        cost = experiment.aggregate.tuning_outcomes(family, [float(column)])[float(column)].cost
        entered = np.where(np.eye(len(cost), dtype=bool), cost // 10, cost)  # a row for each replicate that might slip
        moments = {"mean": entered.mean(axis=1), "sd": entered.std(axis=1, ddof=1)}
        fitting = sum(
            all(self._returns((table, name, column), float(values[slipped])) for name, values in moments.items())
            for slipped in range(len(cost))
        )
        proof = self._returns(cell, float(moments[row][replicate - 1]))
        return proof and Proof(f"{proof.text}; {fitting} of the {len(cost)} replicates fit both mean and sd")

    # On the value's own terms

    def stands_alone(self, cell: Cell, **slips: Any) -> Proof | None:
        """The program returns every other cell of the column, but not this one."""
        table, row, column = cell
        printed, solved = self.conventions.inputs, self._column(cell, **slips)
        others = all(
            matches(printed[table, other, column], solved[other], "quantity") for other in solved if other != row
        )
        if not others or matches(self.printed[cell], solved[row], "quantity"):
            return None
        text = f"the program that returns the column's other {len(solved) - 1} cells has {solved[row]:.2f} here"
        return Proof(text, solved[row])

    def workforce_misfits(self, cell: Cell) -> Proof | None:
        """No constraint holds a workforce, so the cells around it fix it. Put right, it must fit theirs too."""
        table, row, column = cell
        stated, plan = printed_program(*self._replay(table), float(column)), self.printed.column(table, column)
        index, periods, curvature = stated.index(row), len(plan) // 2, stated.hessian.diagonal()
        plan[index] -= (stated.hessian[index] @ plan + stated.gradient[index]) / curvature[index]
        misfits = ((stated.hessian @ plan + stated.gradient) / curvature)[max(index - 1, 0) : min(index + 2, periods)]
        if abs(float(self.printed[cell]) - plan[index]) <= 6 * ROUNDING or abs(misfits).max() > 6 * ROUNDING:
            return None
        return Proof(f"the printed cells around it are optimal only with {plan[index]:.2f} here", float(plan[index]))

    def linear_plan_fails(self, cell: Cell) -> Proof | None:
        """The printed adjustment contradicts the printed stocks, or the stock breaks its constraint."""
        table, row, column = cell
        scenario = next(s for s in SCENARIOS.values() if table in (s.linear_plans, s.relaxed_plan))
        experiment = Edition(self.conventions)[scenario.name]
        if table == scenario.relaxed_plan and experiment.relaxed:
            experiment = experiment.relaxed
        assert isinstance(experiment.aggregate.method, Replay)
        model, method, period = column.split()[0], experiment.aggregate.method, int(row) - 1
        family = model.removesuffix("-3")
        alpha = experiment.aggregate.family_alpha(family)
        stock = self.printed.column(table, f"{model} stock") - self.printed.column(table, f"{model} backlog")
        least = method.bounds(family, alpha).inventory + method.inventory_offset(method.rule(family, alpha))
        breaks, change = least - stock > 3 * ROUNDING, np.diff(stock, prepend=method.problem.inventory)[period]
        if not column.endswith("adjustment"):
            shown_here = column.endswith("stock" if stock[period] >= 0 else "backlog")
            broken = [period] if breaks[period] and shown_here else []
        else:  # the step between two stocks: it may contradict sound ones, or follow from a broken one
            broken = [t for t in (period, max(period - 1, 0)) if breaks[t]]
            if abs(change - float(self.printed[cell])) > 4 * ROUNDING:
                text = f"the printed stocks change by {change:.2f} in this period, against (1.34)"
                return None if broken else Proof(text, float(change))
        for t in broken:
            return Proof(f"it leaves period {t + 1}'s chance constraint broken by {least[t] - stock[t]:.2f} units")
        return None

    def quantile_misses(self, cell: Cell, too_high_by: float = 0.0) -> Proof | None:
        """The printed quantile's true probability is not the stated one, with exact or with rounded rates. With
        `too_high_by`, it must also lie that far above the true point."""
        table, _, column = cell
        (replay, family), (level, count) = self._replay(table), self._quantile_of(cell)
        exact = replay.problem.demand
        assert isinstance(exact, Exponential)
        exposure, value = replay.rule(family, float(column)).exposure[:count], float(self.printed[cell])
        for demand in (exact, _with_rounded_rates(exact)):
            low, high = (
                probability_of(value + error, demand, exposure) for error in (-ROOT_ERROR - too_high_by, ROOT_ERROR)
            )
            if low <= level and (level <= high or too_high_by):
                return None
        return Proof(f"its true probability is {probability_of(value, exact, exposure):.5f}, not {level:g}")

    def _quantile_of(self, cell: Cell) -> tuple[float, int]:
        """The stated probability, and the period."""
        *stated, periods = cell[1].split()
        level = float(stated[0]) if stated else float(self._replay(cell[0])[0].problem.service_level[0])
        return level, int(periods.split("-")[0])

    def _column(
        self,
        cell: Cell,
        slips: Sequence[str] = (),
        entry: Entry = _NONE,
        coefficient: float | None = None,
        fifth_short_by: float = 0.0,
    ) -> dict[str, float]:
        """The cell's column by row, solved and read out with these slips. `coefficient` is of adjustment 2 squared."""
        table, _, column = cell

        def solve() -> dict[str, float]:
            entered = printed_program(*self._replay(table), float(column), slips).miskeyed(entry)
            if coefficient is not None:
                entered = entered.miskeyed({"hessian": ["adjustment 2"] * 2, "to": 2 * coefficient})
            plan = entered.solve()
            return {row: float(plan[entered.index(row)]) for row, name in self.printed.tables[table] if name == column}

        plan = self._once((table, column, slips, entry, coefficient), solve)
        return plan | {"adjustment 5": plan["adjustment 5"] - fifth_short_by * plan["adjustment 4"]}

    def _replay(self, table: int) -> tuple[Replay, str]:
        scenario, family = _owner(table)
        return Replay(scenario, self.conventions), family

    def _returns(self, place: Place, value: Value) -> Proof | None:
        if not self.agrees(place, value):
            return None
        return Proof(f"repeating the slip gives {shown(value, _unit_at(place))}")

    def _once(self, key: object, compute: Callable[[], Result]) -> Result:
        text = repr(key)
        if text not in self._memory:
            self._memory[text] = compute()
        result: Result = self._memory[text]
        return result
