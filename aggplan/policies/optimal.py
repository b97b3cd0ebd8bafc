"""The policy of least expected cost, on a grid that sets itself from the problem."""

from functools import cached_property

from aggplan.errors import SolverError
from aggplan.model.demand.sample import Sample
from aggplan.model.demand.streams import Pcg64, Purpose
from aggplan.model.problem import Problem
from aggplan.model.simulation import trace
from aggplan.optimisation.dynamic_program import Grid, Stage, solve
from aggplan.support.arrays import Floats

PROBE_PATHS = 1000
PROBE_COARSENESS = 4
STRAY_SHARE = 0.001  # of probed periods may reach an edge of the grid before it is widened
MOST_WIDENINGS = 40


class Optimal:
    """With `meet_service`, each period's stock plus production must reach its demand quantile."""

    def __init__(self, problem: Problem, meet_service: bool = False, coarseness: int = 1) -> None:
        self._problem, self._coarseness = problem, coarseness
        self._least_supply = problem.required_supply if meet_service else None
        self.grid = self._covering_grid()
        self.expected_cost, self._stages = self._solve(self.grid, coarseness)

    @cached_property
    def grid_error(self) -> float:
        """How far the expected cost moves when the step is doubled: an estimate of its error."""
        return abs(self._solve(self.grid, 2 * self._coarseness)[0] - self.expected_cost)

    def decide(self, period: int, inventory: Floats, workforce: Floats, past_demand: Floats) -> tuple[Floats, Floats]:
        stage, productivity = self._stages[period], self._problem.costs.productivity
        capacity = stage.capacity.clip(workforce * productivity, at=inventory)
        supply = stage.supply.clip(inventory + capacity, at=capacity)
        return supply - inventory, capacity / productivity

    def _solve(self, grid: Grid, coarseness: int) -> tuple[float, list[Stage]]:
        return solve(self._problem, grid, grid.step(self._problem, coarseness), self._least_supply)

    def _covering_grid(self) -> Grid:
        """Widen each side that a rough policy runs into. In a convex problem, an edge that is never
        reached changes nothing."""
        problem, grid = self._problem, Grid.around(self._problem)
        probe = Sample(problem.demand, Pcg64(0, Purpose.CALIBRATION), PROBE_PATHS).paths()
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
        raise SolverError("optimal: stock or workforce grows without bound. Check for costs of zero.")
