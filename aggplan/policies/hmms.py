"""The linear decision rules of Holt, Modigliani, Muth and Simon, on a rolling horizon."""

from dataclasses import dataclass, replace

import numpy as np

from aggplan.model.demand import Normal
from aggplan.model.demand.sample import calibration_paths
from aggplan.model.problem import FORECASTS, Problem
from aggplan.model.trace import State, trace
from aggplan.optimisation.programs import QuadraticProgram
from aggplan.support.arrays import Floats, affine, continued

LONG_HORIZON = 96  # the paint factory's weights fall below 1e-10 by then
CALIBRATION_DRAWS = 200_000
CALIBRATION_ROUNDS = 6


@dataclass(frozen=True)
class LinearRule:
    """A decision that is linear in the forecasts S_t, S_{t+1}, ..., in W_{t-1} and in I_{t-1}."""

    on_forecasts: tuple[float, ...]
    on_workforce: float
    on_inventory: float
    constant: float


def derive_rules(problem: Problem) -> tuple[LinearRule, LinearRule]:
    """The production and workforce rules that minimise (1.7), in the form of (1.10) and (1.11).

    They are the first decisions of the unconstrained quadratic program over a long horizon, as linear
    functions of its data. Demand after the twelfth forecast is taken to stay at that forecast.
    """
    scale, flat = problem.scale, np.full(LONG_HORIZON, problem.scale)
    program = QuadraticProgram(replace(problem, demand=Normal(flat, 0 * flat)))
    first_decisions = np.eye(2 * LONG_HORIZON)[:, [0, LONG_HORIZON]]
    sensitivity = -scale * np.linalg.solve(program.solver.hessian.toarray(), first_decisions).T

    def decide(data: Floats) -> Floats:
        forecasts, workforce, inventory = data[:FORECASTS], data[-2], data[-1]
        linear = program.linear_term(inventory, workforce, continued(forecasts, LONG_HORIZON))
        closing, capacity = sensitivity @ linear
        return np.array([closing - inventory + forecasts[0], capacity / problem.costs.productivity])

    constants = decide(np.zeros(FORECASTS + 2))
    slopes = np.array([decide(probe) - constants for probe in scale * np.eye(FORECASTS + 2)]).T / scale
    production, workforce = (
        LinearRule(tuple(row[:FORECASTS]), row[-2], row[-1], constant)
        for row, constant in zip(slopes.tolist(), constants.tolist(), strict=True)
    )
    return production, workforce


class Hmms:
    def __init__(self, problem: Problem, rules: tuple[LinearRule, LinearRule] | None = None) -> None:
        self.rules = rules or derive_rules(problem)
        self._drifts = problem.demand.persistence > 0
        self._constants = [np.correlate(problem.outlook, rule.on_forecasts) + rule.constant for rule in self.rules]

    def decide(self, state: State) -> tuple[Floats, ...]:
        period, inventory, workforce, _, drift = state
        decisions = []
        for rule, constants in zip(self.rules, self._constants, strict=True):
            constant = constants[period] + sum(rule.on_forecasts) * drift if self._drifts else constants[period]
            decisions.append(affine(rule.on_inventory, inventory, rule.on_workforce, workforce, constant))
        return decisions[0], decisions[1]


def hmms_at_service_level(problem: Problem, draws: int = CALIBRATION_DRAWS) -> Hmms:
    """HMMS with its target inventory c8 moved until it meets the service level, on average over periods."""
    counted = problem.window(0, problem.counted)
    paths = max(draws // counted.horizon, 500)
    demand = calibration_paths(counted.demand, paths)

    def with_target(target: float) -> Hmms:
        quadratic = replace(problem.costs.quadratic, target_inventory=target)
        return Hmms(replace(problem, costs=replace(problem.costs, quadratic=quadratic)))

    def closing_stock(target: float) -> Floats:
        return trace(with_target(target), problem, demand).inventory

    # Inventory is linear in the target, so each period of each path has a target at which it just
    # avoids a backlog, and we want a quantile of those. It takes a few rounds because the floor of
    # zero on production and workforce bends the line.
    target, step = problem.costs.quadratic.target_inventory, 0.1 * problem.scale
    stock = closing_stock(target)
    gain = np.maximum((closing_stock(target + step) - stock).mean(axis=1, keepdims=True) / step, 0.01)
    for _ in range(CALIBRATION_ROUNDS):
        shift = float(np.quantile(-stock / gain, counted.service_level.mean()))
        target += shift
        if abs(shift) < 1e-3 * problem.scale:
            break
        stock = closing_stock(target)
    return with_target(target)
