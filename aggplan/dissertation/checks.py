"""The checks behind the errata. Each looks at one printed cell, and returns its evidence or None.

A re-enactment repeats a slip and must return the printed value, by the usual matching rule.
A check on a value's own terms shows, without any theory of its origin, that it cannot be right.
"""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from typing import Any, TypeVar

import numpy as np

from aggplan.dissertation.catalogue import Edition
from aggplan.dissertation.entered_program import ROUNDING, program
from aggplan.dissertation.printed import Cell, Printed, matches
from aggplan.dissertation.replay import Conventions, Replay
from aggplan.dissertation.scenarios import SCENARIOS, Scenario
from aggplan.experiments.method import Method
from aggplan.model.demand import Distribution, Exponential
from aggplan.model.demand.exponential_sum import ExponentialSum
from aggplan.report import experiment_tables
from aggplan.report.table import Value, shown, unit_of
from aggplan.support.arrays import Floats

Result = TypeVar("Result")
Substitutions = Sequence[Mapping[str, Any]]
ROOT_ERROR = 0.015  # Appendix D claims 0.01 for its roots; printing adds 0.005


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

    # Re-enactments

    def solve_with_slips(self, cell: Cell, slips: Sequence[str]) -> str | None:
        table, row, column = cell
        replay, family = self._replay(table)
        plan = self._once((table, column, slips), lambda: program(replay, family, float(column), slips).solve())
        variable, period = row.split()
        return self._returns(cell, float(plan.reshape(2, -1)[int(variable == "adjustment"), int(period) - 1]))

    def replay_with_inputs(self, cell: Cell, inputs: Substitutions) -> str | None:
        edition = self._once(inputs, lambda: Edition(substituted(self.conventions, inputs)))
        return self._returns(cell, edition.grid(cell[0]).cells[cell[1:]])

    def swap_bounds(self, cell: Cell, family: str, periods: Sequence[int]) -> str | None:
        """Exchange two periods' bounds on I_0 plus the adjustments, which the linear program then meets."""
        table, row, column = cell
        replay = Replay(next(s for s in SCENARIOS.values() if s.linear_plans == table), self.conventions)
        stock = replay.plan(family, replay.scenario.families[family].alpha, linear=True).inventory.copy()
        swapped = np.array(periods) - 1
        stock[swapped] = stock[swapped[::-1]]
        values = stock if column.endswith("stock") else np.diff(stock, prepend=replay.problem.inventory)
        return self._returns(cell, float(values[int(row) - 1]))

    def round_rates(self, cell: Cell) -> str | None:
        table, row, column = cell
        replay, family = self._replay(table)
        assert isinstance(replay.problem.demand, Exponential)
        method = Method(replace(replay.problem, demand=_with_rounded_rates(replay.problem.demand)))
        grid = self._once((table, column), lambda: experiment_tables.spreads(method, family, [float(column)]))
        return self._returns(cell, grid.cells[row, column])

    def drop_digit(self, cell: Cell, replicate: int) -> str | None:
        table, row, column = cell
        scenario, family = _owner(table)
        experiment = Edition(self.conventions)[scenario.name]
        cost = experiment.tuning_outcomes(family, [float(column)])[float(column)].cost
        cost[replicate - 1] //= 10
        return self._returns(cell, float(cost.mean() if row == "mean" else cost.std(ddof=1)))

    # On the value's own terms

    def plan_breaks_constraint(self, cell: Cell) -> str | None:
        table, _, column = cell
        return program(*self._replay(table), float(column)).broken_constraint(self.printed.column(table, column))

    def plan_is_not_optimal(self, cell: Cell, restore: int = 0) -> str | None:
        """`restore` first raises that period's adjustment until the last constraint holds, so that a fault
        which another erratum explains is not counted twice."""
        table, _, column = cell

        def fault() -> str | None:
            stated, plan = program(*self._replay(table), float(column)), self.printed.column(table, column)
            if restore:
                periods = len(plan) // 2
                plan[periods + restore - 1] += stated.shortfalls(plan)[periods - 1]
            return stated.fault(plan)

        return self._once((table, column, restore), fault)

    def linear_plan_fails(self, cell: Cell) -> str | None:
        """The printed adjustment contradicts the printed stocks, or the stock breaks its constraint."""
        table, row, column = cell
        scenario = next(s for s in SCENARIOS.values() if table in (s.linear_plans, s.relaxed_plan))
        experiment = Edition(self.conventions)[scenario.name]
        if table == scenario.relaxed_plan and experiment.relaxed:
            experiment = experiment.relaxed
        assert isinstance(experiment.method, Replay)
        model, method, period = column.split()[0], experiment.method, int(row) - 1
        family = model.removesuffix("-3")
        alpha = experiment.family_alpha(family)
        stock = self.printed.column(table, f"{model} stock") - self.printed.column(table, f"{model} backlog")
        change = np.diff(stock, prepend=method.problem.inventory)[period]
        if column.endswith("adjustment") and abs(change - float(self.printed[cell])) > 4 * ROUNDING:
            return f"the printed stocks change by {change:.2f} in this period, against (1.34)"
        least = method.bounds(family, alpha).inventory + method.inventory_offset(method.rule(family, alpha))
        # An adjustment is the step between two stocks, so the stock before it counts too.
        for t in (period, max(period - column.endswith("adjustment"), 0)):
            if least[t] - stock[t] > 3 * ROUNDING:
                return f"the plan breaks its period {t + 1} chance constraint by {least[t] - stock[t]:.2f} units"
        return None

    def quantile_misses(self, cell: Cell) -> str | None:
        """The printed quantile's true probability is not the stated one, with exact or with rounded rates."""
        table, row, column = cell
        replay, family = self._replay(table)
        *stated, periods = row.split()
        level = float(stated[0]) if stated else float(replay.problem.service_level[0])
        count, exact = int(periods.split("-")[0]), replay.problem.demand
        assert isinstance(exact, Exponential)
        exposure, value = replay.rule(family, float(column)).exposure[:count], float(self.printed[cell])
        for demand in (exact, _with_rounded_rates(exact)):
            low, high = (probability_of(value + error, demand, exposure) for error in (-ROOT_ERROR, ROOT_ERROR))
            if low <= level <= high:
                return None
        return f"its true probability is {probability_of(value, exact, exposure):.5f}, not {level:g}"

    def _replay(self, table: int) -> tuple[Replay, str]:
        scenario, family = _owner(table)
        return Replay(scenario, self.conventions), family

    def _returns(self, cell: Cell, value: Value) -> str | None:
        unit = unit_of(*cell[1:])
        return f"repeating the slip gives {shown(value, unit)}" if matches(self.printed[cell], value, unit) else None

    def _once(self, key: object, compute: Callable[[], Result]) -> Result:
        if repr(key) not in self._memory:
            self._memory[repr(key)] = compute()
        result: Result = self._memory[repr(key)]
        return result


RE_ENACTED, OWN_TERMS = "re-enacted", "fails on its own terms"
KINDS = {
    **dict.fromkeys(("solve_with_slips", "replay_with_inputs", "swap_bounds", "round_rates", "drop_digit"), RE_ENACTED),
    **dict.fromkeys(
        ("plan_breaks_constraint", "plan_is_not_optimal", "linear_plan_fails", "quantile_misses"), OWN_TERMS
    ),
}
