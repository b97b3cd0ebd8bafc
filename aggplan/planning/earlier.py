"""What `--from` carries on from an earlier plan: its decisions, adjustments and notes."""

from collections import defaultdict
from collections.abc import Collection, Sequence
from dataclasses import dataclass

import numpy as np

from aggplan.config import Config
from aggplan.errors import InputError
from aggplan.model.fixed import Fixed
from aggplan.planning.knowledge import DEMAND, Adjustment
from aggplan.support.arrays import Floats
from aggplan.support.digits import in_full
from aggplan.support.notes import Note
from aggplan.support.wording import in_clauses

Place = tuple[str, str | None, int]  # the kind of a decision, its product and its period


@dataclass(frozen=True, eq=False)
class EarlierPlan:
    """Its products are numbered as in the new plan, and its periods count from the new plan's first."""

    name: str
    elapsed: int  # periods since it started
    columns: dict[str, Floats]  # of its schedule, or from an earlier release those of plan.csv
    products: dict[int, dict[str, Floats]]  # the same for each product that both plan
    opening_stock: dict[int, float]  # on hand
    owed: dict[int, float]
    opened_with_an_estimate: bool
    had_orders: bool  # for periods that are still to come
    opening_workforce: float
    in_its_costs_file: dict[str, float]  # the keys of `initial` as that had them, whatever it then opened with
    on_the_way: dict[int, Floats]  # what it had started or was awaiting, by the new plan's periods
    awaited_in_its_costs_file: dict[int, Floats]  # likewise
    fixed: list[Fixed]
    adjustments: list[Adjustment]
    planners_notes: dict[int, str]
    warnings: list[Note]

    def fixed_beside(
        self, config: Config, released: Collection[Place], labels: Sequence[str]
    ) -> tuple[list[Fixed], list[Note]]:
        """Return its fixed decisions that the new config does not have anew, and that were not `released`."""
        taken = {one[:3] for one in config.fixed_decisions} | set(released)
        kept = [one for one in self.fixed if one[:3] not in taken and one.period < len(labels)]
        listed = in_clauses([f"{one.key} at {in_full(one.value)} in {labels[one.period]}" for one in kept])
        return kept, [Note(f"Still fixed, as in {self.name}: {listed}.", "fixed")] if kept else []

    def arriving_beside(self, product: int, in_the_costs_file: Floats) -> Floats:
        """Return what is on its way of a product. Where the costs file says something new of a period, that counts.

        It has NaN for the periods of which it says nothing.
        """
        if product not in self.on_the_way:
            return np.nan_to_num(in_the_costs_file)
        is_new = ~np.isnan(in_the_costs_file) & (in_the_costs_file != self.awaited_in_its_costs_file[product])
        return np.where(is_new, in_the_costs_file, self.on_the_way[product])

    def frozen(self, periods: int, config: Config) -> list[Fixed]:
        """Return its workforce, production and purchases in the new plan's first periods, as fixed decisions."""
        left = min(len(self.columns["workforce"]) - self.elapsed, config.periods)
        if periods > left:
            raise InputError(f"--freeze can be at most {left}, since {self.name} plans no further")
        decisions = []
        for period in range(periods):
            then = self.elapsed + period
            people = float(self.columns["workforce"][then])
            if config.whole_workers:  # it may be a mean over paths. With fewer, overtime could pass its limit
                people = float(np.ceil(people - 0.05) if self.columns["overtime"][then] else round(people))
            decisions.append(Fixed("workforce", None, period, people))
            for product, own in self.products.items():
                name = config.products[product].name or None
                decisions.append(Fixed("production", name, period, float(own["production"][then])))
                if "bought" in own and config.factory.limits["subcontract"][product, period]:
                    decisions.append(Fixed("bought", name, period, float(own["bought"][then])))
        return decisions

    def adjustments_beside(
        self, new: Sequence[Adjustment], released: Collection[tuple[int, int]], periods: int
    ) -> list[Adjustment]:
        """Return the new adjustments, and its own for each product and period of which nothing new is said."""
        by_cell: dict[tuple[int, int], list[Adjustment]] = defaultdict(list)
        for one in new:
            by_cell[one.product, one.period].append(one)
        carried: dict[tuple[int, int], list[Adjustment]] = defaultdict(list)
        for one in self.adjustments:
            if one.period < periods and not (one.kind == DEMAND and (one.product, one.period) in released):
                carried[one.product, one.period].append(one)
        for cell, earlier in carried.items():
            typed_over = [one for one in earlier if one.kind == DEMAND]
            if not by_cell[cell]:
                by_cell[cell] = earlier
            elif _amounts(by_cell[cell]) == _amounts([one for one in earlier if one.kind != DEMAND]):
                by_cell[cell] += typed_over  # the costs file says what it said then, so the workbook still overrules it
        return [one for own in by_cell.values() for one in own]


def _amounts(adjustments: Sequence[Adjustment]) -> list[tuple[str, str]]:
    return sorted((one.kind, f"{one.value:.7g}") for one in adjustments)
