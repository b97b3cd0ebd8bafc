"""On a grid, a period's service moves in small jumps. This policy closes the last gap to the level."""

import numpy as np

from aggplan.model.period import Decision
from aggplan.model.trace import State
from aggplan.policies.optimum.gridded import Gridded
from aggplan.support.arrays import Floats
from aggplan.support.search import narrowed

SLIGHT_MISS = 0.001  # of a level, on the policy's own sample
FURTHEST = 5  # times the reach, where that is not enough
BISECTIONS = 8


class Trimmed:
    """Decides as the grid would with a few units less or more stock. Each period's number of units is set on the
    first sample that the policy meets, so let that be its own."""

    def __init__(self, grid: Gridded, allowed: Floats) -> None:
        """`allowed` is each period's chance of a backlog."""
        self._grid, self._problem, self._allowed = grid, grid.problem, allowed
        self._units: dict[int, float] = {}

    def decide(self, state: State) -> tuple[Floats, ...]:
        if state.period not in self._units:
            self._units[state.period] = self._units_needed(state)
        return self._with_more(state, self._units[state.period])

    def _with_more(self, state: State, units: float) -> Decision:
        """Past the reach of pretending, which a kink in the costs can stop, the units are simply added."""
        reach = self._reach(state.period)
        period = self._problem.periods[state.period].drifted(state.drift)
        decision = self._grid.decide(state._replace(inventory=state.inventory - min(units, reach)))
        if units > reach:
            supply = state.inventory + decision.production + decision.bought + units - reach
            decision = period.aiming_at(state.inventory, state.workforce, decision.workforce, supply)
        return period.enforced(state.inventory, state.workforce, decision)

    def _reach(self, period: int) -> float:
        return 2 * self._grid.step + float(self._problem.demand.sd[period]) / 4

    def _units_needed(self, state: State) -> float:
        def excess_chance(units: float) -> float:
            made, _, bought = self._with_more(state, units)
            supply = state.inventory + made + bought - state.drift + self._problem.noise
            chance = self._problem.demand.chance_above(state.period, supply).mean()
            return float(chance - self._allowed[state.period])

        reach = self._reach(state.period)
        is_priced = np.asarray(self._grid.prices.backlog)[state.period] > 0  # if not, less service would save nothing
        too_few, enough = (-reach if is_priced else 0.0), reach
        if excess_chance(too_few) <= 0:
            return 0.0
        if excess_chance(enough) > SLIGHT_MISS:
            too_few, enough = reach, FURTHEST * reach
        return narrowed(lambda units: excess_chance(units) <= 0, too_few, enough, BISECTIONS).enough
