"""The optimum for one product with a lead time, a set-up or batches, by dynamic programming.

The state is the workforce W and the position x: stock less backlog, plus all that will arrive within the lead time L.

    V_t(x, W)  = min over W' of  hiring or layoff (W' - W) + payroll W' + H_t(x, W')
    H_t(x, W') = min over q  of  the cost of making q with W', set-up included + G_t(x + q, W')
    G_t(y, W') = E [holding or backlog in period t + L, of y - S_t - ... - S_{t+L}] + E V_{t+1}(y - S_t, W')

With free labour and a set-up cost, that is Scarf's recursion.
"""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property, reduce

import numpy as np

from aggplan.engines.linear.demand import demand_paths
from aggplan.engines.linear.simulation import Decisions, Situation, run_policy
from aggplan.model.factory import Factory
from aggplan.model.keys import CEILING, FLOOR
from aggplan.model.outcome import Outcome
from aggplan.support.arrays import Floats, Ints, padded
from aggplan.support.progress import tracked

POSITIONS, MOST_POSITIONS, WORKFORCES = 400, 1500, 40  # points on the grid
MOST_MINIMA = 8
SEED, PATHS = 1, 4000  # of the sample on which the grid is judged
DRAWS = 300_000  # of demand, in the sample that gives the expected cost
REACH = 5  # sds of demand that the grid covers
BELOW_THE_LEVEL = 1000  # times a unit's dearest cost, for each unit by which the service level is missed


def why_no_optimum(factory: Factory) -> str | None:
    """Say what keeps this dynamic program from applying to a factory, or return None if it applies."""
    obstacles = {
        "several products": len(factory.names) > 1,
        "machines": bool(factory.machines.names),
        "a price": factory.is_priced.any(),
        "buying in": factory.has("bought"),
        "limits on stock": any(bound.limit.quantity == "planned" for bound in factory.bounds),
        "demand that persists": factory.persistence.any(),
        "lost sales together with a lead time": factory.loses.any() and factory.flow.making_time.any(),
    }
    return next(filter(obstacles.get, obstacles), None)


class PositionOptimum:
    search_gap, out_of_time, lower_bound = 0.0, False, None

    def __init__(self, factory: Factory, meet_service: bool, coarseness: int = 1) -> None:
        self._factory, self._meet_service, self._coarseness = factory, meet_service, coarseness
        self._grid = _Grid.of(factory, coarseness)
        self._futures: list[Floats] = []  # G, by period, position and workforce
        self._chosen: list[Floats] = []  # the best workforce, by period, position and last workforce
        value = np.zeros((len(self._grid.positions), len(self._grid.people)))
        for t in tracked(reversed(range(factory.horizon)), "Solving for the optimum", factory.horizon):
            self._futures.insert(0, self._expected_future(t, value))
            value = self._with_best_workforce(t)

    @cached_property
    def expected_cost(self) -> float:
        """The cost of the policy as it is run, on a large sample."""
        return self._on_a_large_sample.mean

    @property
    def sampling_error(self) -> float:
        """Two standard errors of `expected_cost`."""
        return float(2 * self._on_a_large_sample.sd / math.sqrt(self._many_paths))

    @property
    def _many_paths(self) -> int:
        return max(DRAWS // self._factory.horizon, PATHS)

    @cached_property
    def _on_a_large_sample(self) -> Outcome:
        return self._outcome_on(self._many_paths)

    @cached_property
    def grid_error(self) -> float:
        """How much more the policy of a grid with twice the step costs, on the same demand."""
        coarser = PositionOptimum(self._factory, self._meet_service, 2 * self._coarseness)
        return abs(coarser._outcome_on(PATHS).mean - self._outcome_on(PATHS).mean)

    def _outcome_on(self, paths: int) -> Outcome:
        return run_policy(self, self._factory, demand_paths(self._factory, SEED, paths)).outcome

    def decide(self, situation: Situation) -> Decisions:
        t, grid, period = situation.period, self._grid, self._factory.staff.periods[situation.period]
        due = padded(situation.on_the_way, self._lead_time + 1)[0].sum(axis=0)
        position = situation.inventory[0] + due
        row, column = _nearest(grid.positions, position), _nearest(grid.people, situation.workforce)
        chosen = self._chosen[t][row, column]
        stays = chosen == grid.people[column]
        workforce = np.clip(np.where(stays, situation.workforce, chosen), *period.people_range(situation.workforce))
        made = np.empty(len(position))
        for people in np.unique(workforce).tolist():
            paths = workforce == people
            made[paths] = self._best_production(t, position[paths], people)[1]
        return Decisions(made[None], workforce, np.zeros((1, len(made))))

    @property
    def _lead_time(self) -> int:
        return int(self._factory.flow.making_time[0])

    def _expected_future(self, t: int, value: Floats) -> Floats:
        factory, positions, arrival = self._factory, self._grid.positions, t + self._lead_time
        due_next = padded(factory.flow.on_the_way, arrival + 2)[0, -1]
        sales, chances = self._grid.demand_in([t])
        after = positions[:, None] - sales
        after = (after.clip(0) if factory.loses[0] else after) + due_next
        future = np.column_stack([_between(positions, column, after) @ chances for column in value.T])
        if arrival >= factory.horizon:
            return future
        sales, chances = self._grid.demand_in(range(t, arrival + 1))
        left = positions[:, None] - sales
        holding, unmet = factory.costs["holding"][0, arrival], factory.costs["unmet"][0, arrival]
        return np.asarray(future + (np.maximum(holding * left, -unmet * left) @ chances)[:, None])

    def _with_best_workforce(self, t: int) -> Floats:
        """Choose each state's workforce, and return V."""
        grid, period = self._grid, self._factory.staff.periods[t]
        costs, people = period.costs, grid.people
        staffed = np.column_stack([self._best_production(t, grid.positions, one)[0] for one in people.tolist()])
        change = people[None, :] - people[:, None]
        fewest, most = period.people_range(people)
        distance = np.maximum(fewest[:, None] - people, people - most[:, None]).clip(0)
        is_in_reach = distance <= distance.min(axis=1, keepdims=True) + 1e-9
        moving = np.where(is_in_reach, np.maximum(costs.hiring * change, -costs.layoff * change), np.inf)
        totals = (staffed + costs.payroll * people)[:, None, :] + moving
        self._chosen.insert(0, people[totals.argmin(axis=2)])
        return np.asarray(totals.min(axis=2))

    def _best_production(self, t: int, position: Floats, people: float) -> tuple[Floats, Floats]:
        """Return H and the production that gives it, for these positions and one workforce."""
        factory, grid, costs = self._factory, self._grid, self._factory.staff.periods[t].costs
        futures = self._futures[t - factory.horizon]
        future = futures[:, 0] if len(grid.people) == 1 else _across(grid.people, futures, people)
        made = self._quantities(t, position, people, future)
        is_made = made > 0
        extra = factory.labour[0] * made + factory.setup_labour[0] * is_made - costs.productivity * people
        total = factory.costs["unit"][0, t] * made + factory.costs["setup"][0, t] * is_made
        total = total + np.maximum(costs.overtime * extra, -costs.idle * extra)
        total = total + _between(grid.positions, future, position[:, None] + made)
        if self._meet_service:
            total += self._price_of_missing * (self._level_at(t) - position[:, None] - made).clip(0)
        best = total.argmin(axis=1)[:, None]
        chosen = np.take_along_axis(np.broadcast_to(made, total.shape), best, 1)
        return np.take_along_axis(total, best, 1)[:, 0], chosen[:, 0]

    def _quantities(self, t: int, position: Floats, people: float, future: Floats) -> Floats:
        """Return the amounts among which the best production lies, by position. All keep to the limits."""
        factory, period, grid = self._factory, self._factory.staff.periods[t], self._grid
        least_work, most_work = (float(end[0]) for end in period.production_range(np.array([people])))
        regular, (labour,), (setup,) = period.costs.productivity * people, factory.labour, factory.setup_labour

        def made_in(work: float) -> float:
            return max(work - setup, 0.0) / labour if labour else math.inf

        must = max(factory.tightest("production", FLOOR)[0, t], made_in(least_work) if labour else 0.0)
        most = min(factory.tightest("production", CEILING)[0, t], made_in(most_work), np.ptp(grid.positions))
        least, multiple = max(must, factory.limits["batch_min"][0, t]), factory.limits["batch_multiple"][0, t]
        if multiple:
            least, most = math.ceil(least / multiple - 1e-9) * multiple, math.floor(most / multiple + 1e-9) * multiple
        if least > most:
            return np.full((1, 1), most if must else 0.0)
        # Between the kinks of its cost, the best production reaches a position at which that cost plus G is lowest.
        unit, targets = factory.costs["unit"][0, t], [self._level_at(t)]
        for price in {unit + labour * period.costs.overtime, unit - labour * period.costs.idle}:
            targets += grid.positions[_local_minima(future + price * grid.positions)].tolist()
        made = np.hstack(
            [np.array(targets) - position[:, None], np.tile([least, most, made_in(regular)], (len(position), 1))]
        )
        made = made.clip(least, most)
        if multiple:
            made = np.hstack([np.floor(made / multiple + 1e-9), np.ceil(made / multiple - 1e-9)]) * multiple
        return made if must else np.hstack([np.zeros((len(position), 1)), made])

    def _level_at(self, t: int) -> float:
        """Return the position that meets the service level in the period in which this one's production arrives."""
        factory, arrival = self._factory, t + self._lead_time
        if arrival >= factory.horizon:
            return float(self._grid.positions[0])
        return float(factory.mean[0, t : arrival + 1].sum() + factory.safety_stock[0, arrival])

    @cached_property
    def _price_of_missing(self) -> float:
        factory, costs = self._factory, self._factory.costs
        of_people = sum(factory.staff_cost(name).max() for name in ("payroll", "hiring", "layoff"))
        lumps = (costs["setup"].max() + of_people) / self._grid.step
        of_a_unit = (
            costs["unit"].max() + costs["holding"].sum() + factory.labour[0] * factory.staff_cost("overtime").max()
        )
        return float(BELOW_THE_LEVEL * (lumps + of_a_unit) or 1.0)


@dataclass(frozen=True, eq=False)
class _Grid:
    factory: Factory
    positions: Floats
    people: Floats

    @classmethod
    def of(cls, factory: Factory, coarseness: int) -> "_Grid":
        mean, sd, wait = factory.mean[0], factory.exposed_sd[0], int(factory.flow.making_time[0])
        in_a_lead_time = (wait + 1) * mean.max() + REACH * sd.max()
        opening, scale = factory.inventory[0], factory.scale[0]
        low = min(opening, 0.0) - in_a_lead_time - (mean.sum() / 2 if factory.bounds else 0.0)
        ahead = max(2 * factory.lots.max(), float(abs(np.cumsum(mean - mean.mean())).max()))
        high = max(opening + factory.flow.on_the_way.sum(), 0.0) + in_a_lead_time + 2 * ahead + scale
        typical_sd = float(np.median(sd[sd > 0]))
        count = int(np.clip(10 * (high - low) / typical_sd, POSITIONS, MOST_POSITIONS)) // coarseness
        step = (high - low) / count
        return cls(
            factory, step * np.arange(math.floor(low / step), math.ceil(high / step) + 1), _people(factory, coarseness)
        )

    @property
    def step(self) -> float:
        return float(self.positions[1] - self.positions[0])

    def demand_in(self, periods: Iterable[int]) -> tuple[Floats, Floats]:
        """Return the values on the grid that these periods' demand can take in all, and their chances."""
        first, each = 0, []
        for t in periods:
            demand, (mean, sd) = self.factory.demands[0], (self.factory.mean[0, t], self.factory.sd[0, t])
            ends = math.floor((mean - REACH * sd) / self.step) - 1, math.ceil((mean + 3 * REACH * sd) / self.step) + 1
            # Second differences of the expected shortage share each value between its two neighbours on the grid.
            shortages = demand.expected_shortage(t, self.step * np.arange(ends[0] - 1.0, ends[1] + 2))
            each.append(np.diff(shortages, 2).clip(0) / self.step)
            first += ends[0]
        chances = reduce(np.convolve, each)
        kept = np.flatnonzero(chances > 1e-10)
        return self.step * (first + kept.astype(np.float64)), chances[kept] / chances[kept].sum()


def _people(factory: Factory, coarseness: int) -> Floats:
    """Return the workforces to choose between. Where people cost nothing and limit nothing, those there will do."""
    staff = factory.staff
    has_costs = any(factory.staff_cost(name).any() for name in ("payroll", "hiring", "layoff", "overtime", "idle"))
    if not (has_costs or staff.all_limits):
        return np.array([float(round(staff.workforce)) if staff.whole_workers else staff.workforce])
    peak = factory.labour[0] * (factory.lots[0] + REACH * factory.sd[0]).max() + factory.setup_labour[0]
    ends = [end for period in staff.periods for end in (period.fewest, period.most) if end < math.inf]
    most = max(peak / (staff.costs.productivity or math.inf), staff.workforce, *(one.fewest for one in staff.periods))
    usual = factory.labour[0] * factory.mean[0].mean() / (staff.costs.productivity or math.inf)
    count = WORKFORCES // coarseness
    people = np.concatenate(
        [np.linspace(0, most, count), np.linspace(0.7 * usual, 1.4 * usual, count), ends, [staff.workforce]]
    )
    people = people.clip(max=max(most, 1.4 * usual))
    return np.unique(people.round() if staff.whole_workers else people)


def _nearest(points: Floats, values: Floats) -> Ints:
    return np.searchsorted((points[1:] + points[:-1]) / 2, values)


def _between(points: Floats, values: Floats, at: Floats) -> Floats:
    """Interpolate on an even grid, and go on in a straight line beyond its ends."""
    place = (at - points[0]) / (points[1] - points[0])
    below = np.floor(place).clip(0, len(points) - 2).astype(np.int64)
    return np.asarray(values[below] + (place - below) * (values[below + 1] - values[below]))


def _across(people: Floats, table: Floats, at: float) -> Floats:
    """Interpolate between a table's columns."""
    left = min(max(int(np.searchsorted(people, at, "right")) - 1, 0), len(people) - 2)
    share = (at - people[left]) / (people[left + 1] - people[left])
    return np.asarray(table[:, left] + share * (table[:, left + 1] - table[:, left]))


def _local_minima(values: Floats) -> Ints:
    """Return the few lowest points that lie below their neighbours."""
    with_ends = np.concatenate([[np.inf], values, [np.inf]])
    minima = np.flatnonzero((values < with_ends[:-2]) & (values <= with_ends[2:]))
    return minima[np.argsort(values[minima])[:MOST_MINIMA]]
