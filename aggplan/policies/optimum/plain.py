"""The optimum of the dissertation's factory under uncertain demand, on a grid that sets itself from the problem."""

from dataclasses import dataclass, replace

from aggplan.model.demand.sample import calibration_paths
from aggplan.model.problem import Problem
from aggplan.model.trace import State, trace
from aggplan.optimisation.thresholds import StateGrid, ThresholdStage, solve
from aggplan.policies.optimum.base import GridOptimum
from aggplan.policies.optimum.widening import too_often, wide_enough
from aggplan.support.arrays import Floats

PROBE_PATHS = 1000
PROBE_COARSENESS = 4
MORE_CAPACITY = 1.5


@dataclass(frozen=True, eq=False)
class _Thresholds:
    """The policy that one solve gives."""

    expected_cost: float
    stages: list[ThresholdStage]
    productivity: float

    def decide(self, state: State) -> tuple[Floats, ...]:
        stage = self.stages[state.period]
        capacity = stage.capacity.clip(state.workforce * self.productivity, at=state.inventory)
        supply = stage.supply.clip(state.inventory + capacity, at=capacity)
        return supply - state.inventory, capacity / self.productivity


class PlainOptimum(GridOptimum):
    def __init__(
        self, problem: Problem, meet_service: bool, grid: StateGrid, coarseness: int, policy: _Thresholds
    ) -> None:
        self.problem, self.meet_service = problem, meet_service
        self.grid, self._coarseness = grid, coarseness
        self._policy = policy
        self.step = grid.step(problem, coarseness)
        self.expected_cost = self._policy.expected_cost

    def decide(self, state: State) -> tuple[Floats, ...]:
        return self._policy.decide(state)

    def change_at_twice_the_step(self) -> float:
        coarser = _solved(self.problem, self.meet_service, self.grid, 2 * self._coarseness)
        return coarser.expected_cost - self.expected_cost


def plain_optimum(problem: Problem, meet_service: bool, coarseness: int) -> PlainOptimum:
    """The grid is found with a rough policy. In a convex problem, an edge that is never reached changes nothing."""
    probe = calibration_paths(problem.demand, PROBE_PATHS)

    def wider(grid: StateGrid) -> StateGrid | None:
        paths = trace(_solved(problem, meet_service, grid, PROBE_COARSENESS), problem, probe)
        widened, margin = grid, (grid.highest - grid.lowest) / 2
        if too_often(paths.inventory[:-1] < grid.lowest, probe.size):
            widened = replace(widened, lowest=grid.lowest - margin)
        if too_often(paths.inventory + probe > grid.highest, probe.size):
            widened = replace(widened, highest=grid.highest + margin)
        if too_often(paths.workforce * problem.costs.productivity > 0.99 * grid.capacity, probe.size):
            widened = replace(widened, capacity=grid.capacity * MORE_CAPACITY)
        return None if widened is grid else widened

    grid = wide_enough(StateGrid.around(problem), wider)
    return PlainOptimum(problem, meet_service, grid, coarseness, _solved(problem, meet_service, grid, coarseness))


def _solved(problem: Problem, meet_service: bool, grid: StateGrid, coarseness: int) -> _Thresholds:
    least_supply = problem.required_supply if meet_service else None
    cost, stages = solve(problem, grid, grid.step(problem, coarseness), least_supply)
    return _Thresholds(cost, stages, problem.costs.productivity)
