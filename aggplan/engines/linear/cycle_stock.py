"""Makes a plan with shares of set-ups hold the stock that running so seldom takes."""

import numpy as np

from aggplan.model.lots import demand_for_lots
from aggplan.optimisation.batches import spans
from aggplan.optimisation.factory_program import FactoryProgram, Terms
from aggplan.optimisation.formulation import Rows, Sum
from aggplan.support.arrays import Floats

LENGTHS = (1, 2, 3, 4, 6, 8, 11, 15, 20, 26)  # of the spans, in periods. Leaving some out keeps the program small
LONGEST = 1.7  # times the periods that a usual lot lasts
BUFFER = 0.5  # sds of a span's demand. Without it, every second lot would run out early and force a set-up


class CycleStock:
    """The demand of a span of periods is in stock before it, beyond the safety stock, or follows a set-up within it.

    So a plan cannot save set-ups without first building the stock, with the people and machines that this takes.
    """

    def __init__(self, rules: FactoryProgram, terms: Terms) -> None:
        window, scale = rules.factory, rules.factory.scale[:, None]
        is_spare = np.cumsum(terms.stock.widths, axis=0) > terms.safety_stock + window.noise[:, None]
        spare = Sum(rules.stock.columns, rules.stock.weights * is_spare)
        uncovered = rules.model.variable(window.mean.shape, scale, terms.service_charge)
        otherwise = uncovered + rules.unmet + rules.bought.later(window.flow.buying_time)

        more_safety_stock = np.diff(terms.safety_stock, prepend=0.0)
        demand = (window.mean + more_safety_stock - window.flow.on_the_way).clip(0)
        longest = LONGEST * (window.lots / demand_for_lots(window)).mean(axis=1, keepdims=True)
        after_the_first_arrival = np.arange(window.horizon) - window.flow.making_time[:, None]
        lengths = [length for length in LENGTHS if length <= longest.max()]
        self._sides: list[tuple[Rows, int, Floats]] = []
        for length, needed, met in spans(window, demand, rules.setups, otherwise, lengths, BUFFER * window.sd):
            applies = window.sets_up[:, None] & (length <= longest) & (length <= after_the_first_arrival) & (demand > 0)
            rows = rules.model.at_least(spare.later(length) + met, np.where(applies, needed, -np.inf), scale)
            self._sides.append((rows, length, needed))

    def sides_for(self, drift: Floats) -> dict[Rows, Floats]:
        """Return the sides on a path whose demand has drifted. A rise is left out, as one set-up may meet it all."""
        fall = drift.clip(max=0)[:, None]
        return {rows: -(needed + length * fall) for rows, length, needed in self._sides}
