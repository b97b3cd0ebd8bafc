"""All that is known beside the history and the costs: orders, adjustments, the opening state and earlier decisions."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace

import numpy as np

from aggplan.config import Config
from aggplan.errors import InputError
from aggplan.model.fixed import Fixed
from aggplan.optimisation.fixed_check import FixedError
from aggplan.planning.costs_file import CostsFile
from aggplan.planning.demand_parts import KnownDemand
from aggplan.planning.earlier import EarlierPlan
from aggplan.planning.items import Items
from aggplan.planning.knowledge import DEMAND, FORECAST, Adjustment, CostsFileKnowledge
from aggplan.planning.open_orders import open_orders
from aggplan.planning.opening import Opening, OpeningSources
from aggplan.planning.options import PlanOptions
from aggplan.planning.outlook import Outlook
from aggplan.planning.overruling import Overruling
from aggplan.sales import ReadingOptions, Sales
from aggplan.support.digits import brief
from aggplan.support.notes import Note
from aggplan.support.wording import cut_to, from_to

LONGEST_NOTE = 200  # of the planner's, on the terminal


@dataclass(frozen=True, eq=False)
class Known:
    outlook: Outlook  # with the orders and the adjustments
    adjustments: list[Adjustment]
    opening: Opening
    overruling: Overruling
    earlier: EarlierPlan | None
    planners_notes: dict[int, str]  # by period
    notes: list[Note]

    @classmethod
    def of(
        cls,
        sources: OpeningSources,
        costs_file: CostsFile,
        outlook: Outlook,
        items: Items,
        options: PlanOptions,
        reading: ReadingOptions,
    ) -> "Known":
        sales, earlier, periods = sources.sales, sources.earlier, len(outlook.demands.products[0].forecast.mean)
        positions, labels = sales.positions(outlook.first, periods), sales.labels(outlook.first, periods)
        names = [product.name for product in costs_file.entries.products]
        overruling = Overruling.read(options.fix, labels, names)
        knowledge = CostsFileKnowledge(costs_file.entries, sales.calendar, positions)
        orders = open_orders(sales, positions, options.orders, knowledge, items, reading)
        adjustments, typed_over = (
            [*_forecast_in(sales, periods), *knowledge.adjustments()],
            overruling.adjustments(names),
        )
        if earlier:
            cells = [*overruling.cleared, *(one[:3] for one in overruling.demands)]
            released = {(names.index(product or ""), period) for kind, product, period in cells if kind == DEMAND}
            adjustments = earlier.adjustments_beside(adjustments, released, periods)
        every = [*adjustments, *typed_over]
        demand = KnownDemand(sales.products, labels)
        demands = demand.of(outlook.demands, every, orders.booked, costs_file.labour)
        opening = sources.opening(options.stock, items, reading, orders.owed, positions)
        planners_notes = (earlier.planners_notes if earlier else {}) | overruling.planners_notes
        notes = [
            *(*orders.notes, *knowledge.notes, *demand.notes(), *opening.notes, *(earlier.warnings if earlier else ())),
            *(
                Note(f"Your note on {labels[at]}: {cut_to(text, LONGEST_NOTE)}")
                for at, text in sorted(planners_notes.items())
            ),
        ]
        if earlier and earlier.had_orders and not (options.orders or sales.orders or orders.booked.any()):
            notes.append(
                Note.warning(f"{earlier.name} had booked orders, and this plan has none. Is --orders missing?")
            )
        return cls(replace(outlook, demands=demands), every, opening, overruling, earlier, planners_notes, notes)

    def typed_over_demand(self, config: Config) -> list[Fixed]:
        """Return the demand that the planner has typed over, now or in an earlier month's workbook."""
        typed = (one for one in self.adjustments if one.kind == DEMAND)
        return [Fixed(DEMAND, config.products[one.product].name or None, one.period, one.value) for one in typed]


def _forecast_in(sales: Sales, periods: int) -> list[Adjustment]:
    """List the forecast that follows a history in the sales file. It is applied already, but --from carries it on."""
    means = sales.forecasts[:, : periods if len(sales.history) else 0]
    is_given = np.ones(means.shape, dtype=bool) if sales.is_forecast_given is None else sales.is_forecast_given
    cells = np.argwhere(is_given[:, : means.shape[1]]).tolist()
    return [Adjustment(FORECAST, row, at, float(means[row, at]), "the sales file", True) for row, at in cells]


@dataclass(frozen=True, eq=False)
class Commitments:
    """The decisions that are fixed beside those of the costs file."""

    carried: list[Fixed]  # from the earlier plan
    frozen: list[Fixed]
    opening_stock: float
    notes: list[Note]

    @classmethod
    def of(cls, known: Known, config: Config, labels: list[str], freeze: int) -> "Commitments":
        earlier, overruling, stock = known.earlier, known.overruling, float(known.opening.on_hand.sum())
        if earlier is None:
            return cls([], [], stock, [])
        in_the_workbook = [*overruling.cleared, *(one[:3] for one in overruling.decisions)]
        carried, notes = earlier.fixed_beside(config, in_the_workbook, labels)
        taken = {one[:3] for one in (*config.fixed_decisions, *carried, *overruling.decisions)}
        frozen = [one for one in earlier.frozen(freeze, config) if one[:3] not in taken]
        if freeze:
            span = from_to(labels[0], labels[freeze - 1])
            notes.append(Note(f"Frozen as {earlier.name} has them: the decisions for {span}.", "fixed"))
        return cls(carried, frozen, stock, notes)

    @contextmanager
    def naming_the_option(self) -> Iterator[None]:
        """Say where a decision comes from, if one of these is refused in this block."""
        try:
            yield
        except FixedError as error:
            if error.decision and error.decision in self.frozen:
                advice = "Freeze fewer periods." if error.decision.period else "Plan without --freeze."
                opening = f"The plan opens with {brief(self.opening_stock)} in stock."
                raise InputError(f"--freeze cannot keep the earlier plan: {error} {opening} {advice}") from error
            if error.decision in self.carried:
                raise InputError(f"--from carries on a fixed decision: {error} Give another with --set.") from error
            raise
