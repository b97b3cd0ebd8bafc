"""Type 1 and Type 3 models that plan again each period from the actual state and act on the first step.

A solve for every path and period would take hours on a large sample. Both classes return the same
decisions from a few solves, by using what is known of how the optimum moves with the state.
"""

from dataclasses import dataclass, field, replace

import numpy as np
from numpy.typing import NDArray

from aggplan.model.problem import Problem
from aggplan.model.trace import State
from aggplan.optimisation.programs import Bounds, QuadraticProgram, lower_bounds, solve_linear_program
from aggplan.optimisation.solver import solving
from aggplan.policies.decision_rule import WorkforceRule
from aggplan.policies.rules import FAMILIES, bounds_of
from aggplan.support.arrays import Floats

LOOK_AHEAD = 36  # periods in one re-plan at most; the paint factory's weights are down to 1e-4 by then
SLACK = 1e-8


def _replans(problem: Problem, family: str, alpha: float) -> list[tuple[Problem, Bounds]]:
    windows = [problem.window(start, start + LOOK_AHEAD) for start in range(problem.horizon)]
    return [(window, bounds_of(FAMILIES[family](alpha, window.demand.mean), window)) for window in windows]


class RollingLinear:
    """Opening stock enters the linear program only as a floor under period 1's supply. So the program
    tops stock up to one level, whatever the state, and one solve finds that level."""

    def __init__(self, problem: Problem, family: str, alpha: float) -> None:
        self._workforce_rule = WorkforceRule.of(problem)
        self._supply = []
        for period, (window, bounds) in enumerate(_replans(problem, family, alpha), start=1):
            no_floor = replace(window, inventory=float(bounds.inventory[0]) - window.scale)
            with solving(f"{family}-3-rolling in period {period}"):
                self._supply.append(float(solve_linear_program(no_floor, bounds)[0] + window.demand.mean[0]))

    def decide(self, state: State) -> tuple[Floats, ...]:
        production = np.maximum((self._supply[state.period] + state.drift) - state.inventory, 0.0)
        return production, self._workforce_rule(production, state.workforce)


@dataclass(frozen=True, eq=False)
class _Region:
    """States (I, W) that share their binding constraints. There the optimum is affine in the state.

    Each row holds an affine function as its value at `anchor` and its slopes in I and W.
    """

    anchor: Floats
    decisions: Floats  # closing inventory and capacity of the first period
    conditions: Floats  # slacks and multipliers; all are non-negative inside the region

    def evaluate(self, rows: Floats, states: Floats) -> Floats:
        inventory, workforce = states - self.anchor[:, None]
        values: Floats = rows[:, :1] + rows[:, 1:2] * inventory + rows[:, 2:] * workforce
        return values

    def contains(self, states: Floats) -> NDArray[np.bool_]:
        # Most conditions hold on the whole box around the states, and need no test path by path.
        box = np.array([states.min(axis=1), states.max(axis=1)]) - self.anchor
        worst = self.conditions[:, 0] + (self.conditions[:, None, 1:] * box).min(axis=1).sum(axis=1)
        return np.asarray((self.evaluate(self.conditions[worst < -SLACK], states) >= -SLACK).all(axis=0))


@dataclass
class _Replan:
    """One period's quadratic program, with the regions of its state found so far."""

    program: QuadraticProgram
    bounds: Bounds
    regions: list[_Region] = field(default_factory=list)

    def first_step(self, states: Floats) -> Floats:
        decisions, waiting, tried = np.empty_like(states), np.arange(states.shape[1]), 0
        while len(waiting):
            if tried == len(self.regions):
                self.regions.append(self._region_at(states[:, waiting[0]]))
            region = self.regions[tried]
            inside = region.contains(states[:, waiting])
            decisions[:, waiting[inside]] = region.evaluate(region.decisions, states[:, waiting[inside]])
            waiting, tried = waiting[~inside], tried + 1
        return decisions * self.program.problem.scale

    def _data(self, state: Floats) -> tuple[Floats, Floats]:
        problem = self.program.problem
        linear = self.program.linear_term(state[0], state[1], problem.demand.mean)
        return linear, lower_bounds(problem, self.bounds, state[0])

    def _region_at(self, state: Floats) -> _Region:
        problem, solver = self.program.problem, self.program.solver
        linear, lower = self._data(state)
        solution = solver.solve(linear, lower)
        moved = [self._data(state + problem.scale * unit) for unit in np.eye(2)]
        linear_slope = np.column_stack([data[0] - linear for data in moved]) / problem.scale
        lower_slope = np.column_stack([data[1] - lower for data in moved]) / problem.scale

        # Differentiate the optimality conditions, with the binding constraints held as equalities.
        constraints, size = solver.constraints.toarray(), len(linear)
        slack = constraints @ solution.x - lower
        binding = solution.multipliers > np.maximum(slack, SLACK)
        held = constraints[binding]
        system = np.block([[solver.hessian.toarray(), -held.T], [held, np.zeros((len(held), len(held)))]])
        slopes = np.linalg.lstsq(system, np.vstack([-linear_slope, lower_slope[binding]]), rcond=None)[0]

        slacks = np.column_stack([np.where(binding, 0, slack.clip(0)), constraints @ slopes[:size] - lower_slope])
        multipliers = np.column_stack([solution.multipliers[binding], slopes[size:]])
        first = [0, problem.horizon]
        # A binding slack must stay zero from both sides; it does unless the constraints are dependent.
        conditions = np.vstack([slacks, -slacks[binding], multipliers])
        return _Region(state, np.column_stack([solution.x[first], slopes[first]]), conditions)


class RollingQuadratic:
    in_order = True  # its regions depend on the paths that it has met

    def __init__(self, problem: Problem, family: str, alpha: float) -> None:
        self._problem, self._family = problem, family
        self._replans = [
            _Replan(QuadraticProgram(window), bounds) for window, bounds in _replans(problem, family, alpha)
        ]

    def decide(self, state: State) -> tuple[Floats, ...]:
        # Drift raises every later demand alike, and so production and capacity by as much.
        period, inventory, workforce, _, drift = state
        productivity = self._problem.costs.productivity
        states = np.array(np.broadcast_arrays(inventory, workforce - drift / productivity))
        with solving(f"{self._family}-1-rolling in period {period + 1}"):
            closing, capacity = self._replans[period].first_step(states)
        production = closing + self._problem.demand.mean[period] - inventory
        return production + drift, (capacity + drift) / productivity
