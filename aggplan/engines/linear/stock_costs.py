"""What a planned stock is expected to cost when demand is uncertain, as bands that a linear program can take."""

import numpy as np

from aggplan.model.factory import Factory
from aggplan.optimisation.factory_program import Bands, Terms
from aggplan.support.arrays import Floats

EDGES = (-1.2, 0.0, 0.6, 1.15, 2.1, 3.0)  # of planned stock, in sds of demand. The safety stock is one more
WIDENING = 0.3  # of demand's variance, for each period further ahead. Chosen on half the factories of `make field`
MARGIN = 1.5  # of the charge over what a unit from the dearest source costs extra
MOST_CHARGE = 100  # times a unit's ordinary costs, so that a prohibitive cost does not set the charge
OVERTIME_AVOIDED = 0.5  # the most of later overtime's premium that is taken never to be paid
IN_FULL_DOUBT = 0.1  # the sd of a period's work, as a share of it, from which that much is
PAST_LIMIT = 100  # times all charges that a unit of stock could save


class StockCosts:
    """Between two edges, one more unit of stock costs holding, less what it is likely to save of a shortage."""

    def __init__(self, factory: Factory, edges: Floats, chances: Floats, charge: Floats) -> None:
        """Set up bands of planned stock between the `edges`, each with its chance of a shortage in `chances`.

        Each unit below the safety stock costs `charge` on top.
        """
        self._factory, self._edges, self._charge = factory, edges, charge
        self._dearest = (service_charge(factory) + factory.stock_value[:, None]).max(axis=1, keepdims=True)
        outer = np.ones((1, *factory.mean.shape))
        self._chances = np.concatenate([outer, chances, 0 * outer])

    @classmethod
    def expected(cls, factory: Factory, charge: Floats) -> "StockCosts":
        """Return the expected holding and shortage costs, plus `charge` on each unit below the safety stock."""
        edges = np.sort([*(z * factory.exposed_sd for z in EDGES), factory.safety_stock], axis=0)
        shortages = np.empty_like(edges)
        for product, demand in enumerate(factory.exposed):
            for t, mean in enumerate(demand.mean):
                shortages[:, product, t] = demand.expected_shortage(t, mean + edges[:, product, t])
        widths = np.diff(edges, axis=0)
        # The expected shortage falls, with each further unit of stock, by the chance of a shortage.
        chances = np.divide(-np.diff(shortages, axis=0), widths, out=np.zeros_like(widths), where=widths > 0)
        return cls(factory, edges, chances.clip(0, 1), charge)

    @classmethod
    def at_the_forecast(cls, factory: Factory, charge: Floats) -> "StockCosts":
        """Return the costs of stock as if demand were certain to be its mean."""
        edges = np.sort([0 * factory.sd, factory.safety_stock], axis=0)
        return cls(factory, edges, (edges[:1] < 0).astype(np.float64), charge)

    def terms(self, start: int, stop: int, widening: float = 0.0) -> Terms:
        """Return the program's terms for a plan over these periods. The bands widen as demand lies further ahead."""
        factory, periods = self._factory, slice(start, stop)
        edges, chances = self._edges[..., periods], self._chances[..., periods]
        outer = np.full((1, *edges.shape[1:]), np.inf)
        lows, highs = np.concatenate([-outer, edges]), np.concatenate([edges, outer])

        charge = self._charge[:, periods]
        is_charged = highs <= factory.safety_stock[:, periods]
        # A lost unit need not be made, which the flow of stock counts only for the mean demand.
        spared = factory.loses[:, None] * factory.stock_value[:, None] * (lows >= 0)
        unmet = np.maximum(factory.costs["unmet"][:, periods] - spared, 0.0)
        prices = factory.costs["holding"][:, periods] * (1 - chances) - unmet * chances - charge * is_charged

        after_the_first_arrival = (np.arange(stop - start) - factory.lead_times.with_components[:, None]).clip(0)
        wider = np.sqrt(1 + widening * after_the_first_arrival)
        above_zero = highs.clip(0) - lows.clip(0)
        below_zero = highs.clip(max=0) - lows.clip(max=0)
        at_stake = abs(prices).max(axis=0).sum(axis=1, keepdims=True) + self._dearest
        return Terms(
            stock=_in_use(above_zero * wider, prices),
            unmet=_in_use(below_zero * wider, -prices),
            past_limit_price=PAST_LIMIT * at_stake,
            safety_stock=factory.safety_stock[:, periods].clip(0) * wider,
            service_charge=charge,
        )


def _in_use(widths: Floats, prices: Floats) -> Bands:
    is_used = widths.any(axis=(1, 2))
    return Bands(widths[is_used], prices[is_used])


def service_charge(factory: Factory) -> Floats:
    """Return the charge on a unit below the safety stock, by product and period.

    It is enough to have the unit made wherever the limits allow, and at least the cost of a shortage.
    """
    costs, machines, staff_cost = factory.costs, factory.machines, factory.staff_cost
    productivity = factory.staff.costs.productivity or np.inf
    labour = np.maximum(staff_cost("overtime"), staff_cost("payroll") / productivity)
    making = costs["unit"] + factory.labour[:, None] * labour + machines.uses.T @ machines.overtime_cost
    dearest = np.maximum(making, costs["subcontract"]) + costs["holding"]
    later_demand = factory.mean.sum(axis=1, keepdims=True) - np.cumsum(factory.mean, axis=1)
    worth_later = factory.stock_value[:, None] * (later_demand > factory.safety_stock)
    ordinary = factory.stock_value[:, None] + costs["holding"] + costs["unmet"]
    charge = np.maximum(np.minimum(MARGIN * (dearest - worth_later), MOST_CHARGE * ordinary), costs["unmet"])
    return np.asarray(np.where(charge > 0, charge, 1.0))


def hiring_charge(factory: Factory) -> Floats:
    """Return what a unit costs extra, by product, if a person is hired for one period to make it.

    That is how a safety stock is topped up once overtime runs out, so it is 0 where overtime has no limit.
    """
    if not (factory.needs_people and factory.limits_overtime):
        return np.zeros((len(factory.names), 1))
    staff_cost = factory.staff_cost
    coming_and_going = np.mean(staff_cost("hiring") + staff_cost("layoff"))
    return np.asarray(factory.labour[:, None] * coming_and_going / staff_cost("productivity").mean())


def expected_overtime_price(window: Factory) -> Floats:
    """Return what overtime is expected to cost, by period. Later overtime is dropped if demand turns out low.

    People who were hired are paid either way, so at its full price a plan on the forecast would keep too many.
    """
    price, labour = window.staff_cost("overtime"), window.labour[:, None]
    work = (labour * window.mean).sum(axis=0).mean()
    doubt = np.linalg.norm(labour * window.sd, axis=0).mean() / work if work > 0 else 0.0
    avoided = OVERTIME_AVOIDED * min(doubt / IN_FULL_DOUBT, 1.0) * (np.arange(window.horizon) > 0)
    return np.asarray(price - avoided * (price - window.regular_labour_price).clip(0))
