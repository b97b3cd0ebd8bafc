"""The optimum of the dissertation's factory under uncertain demand, on a grid that sets itself from the problem."""

from aggplan.errors import SolverError
from aggplan.model.demand.sample import calibration_paths
from aggplan.model.paths import State, trace
from aggplan.model.problem import Problem
from aggplan.optimisation.thresholds import Grid, Stage, solve
from aggplan.policies.optimum.base import MOST_WIDENINGS, STRAY_SHARE, UNBOUNDED, GridOptimum
from aggplan.support.arrays import Floats

PROBE_PATHS = 1000
PROBE_COARSENESS = 4


class PlainOptimum(GridOptimum):
    def __init__(self, problem: Problem, meet_service: bool, coarseness: int) -> None:
        self.problem, self.meet_service, self._coarseness = problem, meet_service, coarseness
        self._least_supply = problem.required_supply if meet_service else None
        self.grid = self._covering_grid()
        self.step = self.grid.step(problem, coarseness)
        self.expected_cost, self._stages = self._solve(self.grid, coarseness)

    def change_at_twice_the_step(self) -> float:
        return self._solve(self.grid, 2 * self._coarseness)[0] - self.expected_cost

    def decide(self, state: State) -> tuple[Floats, ...]:
        stage, productivity = self._stages[state.period], self.problem.costs.productivity
        capacity = stage.capacity.clip(state.workforce * productivity, at=state.inventory)
        supply = stage.supply.clip(state.inventory + capacity, at=capacity)
        return supply - state.inventory, capacity / productivity

    def _solve(self, grid: Grid, coarseness: int) -> tuple[float, list[Stage]]:
        return solve(self.problem, grid, grid.step(self.problem, coarseness), self._least_supply)

    def _covering_grid(self) -> Grid:
        """Widen each side that a rough policy runs into. In a convex problem, an edge that is never
        reached changes nothing."""
        problem, grid = self.problem, Grid.around(self.problem)
        probe = calibration_paths(problem.demand, PROBE_PATHS)
        for _ in range(MOST_WIDENINGS):
            self._stages = self._solve(grid, PROBE_COARSENESS)[1]
            paths, margin = trace(self, problem, probe), (grid.highest - grid.lowest) / 2
            below, above, understaffed = (
                bool(strays.sum() > STRAY_SHARE * probe.size)
                for strays in (
                    paths.inventory[:-1] < grid.lowest,
                    paths.inventory + probe > grid.highest,
                    paths.workforce * problem.costs.productivity > 0.99 * grid.capacity,
                )
            )
            if not (below or above or understaffed):
                return grid
            grid = Grid(grid.lowest - below * margin, grid.highest + above * margin, grid.capacity * 1.5**understaffed)
        raise SolverError(UNBOUNDED)
