"""How a policy did on a sample of demand paths, whichever engine ran it."""

from dataclasses import dataclass

import numpy as np

from aggplan.support.arrays import Floats


@dataclass(frozen=True, eq=False)
class Outcome:
    cost: Floats  # of each path
    mean: float
    sd: float
    components: dict[str, float]  # mean cost by kind
    product_service: Floats  # by product and period: the chance that all demand is met
    service_errors: Floats  # the standard error of each product's mean service
    service_error: float  # and that of the mean over products
    orders: Floats  # units asked for, by product
    late: Floats  # those of them that were not there in their own period
    closing: Floats  # the last period's stock, by product and path. One column stands for the mean of all paths
    workforce: Floats  # mean of each period
    bought: float  # mean units over the horizon
    lost: float
    gave_way: float  # share of decisions for which a limit on planned stock could not be kept
    cut_back: float = 0.0  # share of decisions that the limits changed
    revenue: float = 0.0  # of what is sold, where products have a price
    profit: float = 0.0

    @property
    def service_by_period(self) -> Floats:
        return np.asarray(self.product_service.mean(axis=0))

    @property
    def service(self) -> float:
        return float(self.product_service.mean())

    @property
    def closing_inventory(self) -> float:
        return float(self.closing.mean(axis=1).sum())

    def fill_rate(self, products: int | slice = slice(None)) -> float:
        """Return the share of the units asked for that were there in their own period."""
        orders = float(self.orders[products].sum())
        return 1 - float(self.late[products].sum()) / orders if orders else 1.0

    def net_costs(self, stock_value: Floats) -> Floats:
        """Return each path's cost, less the worth of its closing stock. A closing backlog adds to the cost."""
        return self.cost - stock_value @ self.closing

    def net_cost(self, stock_value: Floats) -> float:
        """Return the mean of `net_costs`."""
        return self.mean - float(stock_value @ self.closing.mean(axis=1))
