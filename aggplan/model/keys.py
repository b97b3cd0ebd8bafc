"""The table of a factory's costs and limits. Each is about one quantity, which is an attribute of `Paths`.

Reading a config, the costing and checks of a plan, the value of limits, the read-back, the workbook's labels and
the manual's reference all follow from these rows.
"""

from dataclasses import dataclass, field
from math import inf

IN_PEOPLE = ("workforce", "hires", "layoffs")
IN_LABOUR = ("regular", "overtime", "idle")
# All other quantities are in a product's units: production, bought, planned, stock, backlog, lost and sold.
# So is batch, which is production in the periods that have any. setups is 1 in those periods.

PAYROLL, CHANGES, MAKING, STOCK = "payroll", "hiring and layoff", "overtime and idle time", "inventory"
COMPONENTS = (PAYROLL, CHANGES, MAKING, STOCK)  # the kinds of cost that every factory has, as in (1.35)
BOUGHT, LOST, MACHINE_OVERTIME, SETUPS = "subcontracting", "lost sales", "machine overtime", "set-ups"
CEILING, FLOOR, MULTIPLE = "ceiling", "floor", "multiple"


@dataclass(frozen=True)
class Key:
    name: str
    quantity: str
    label: str  # of its row in the workbook
    meaning: str = field(kw_only=True)  # for the manual
    synonyms: str = field(default="", kw_only=True)  # that planners type for it

    @property
    def is_on_products(self) -> bool:
        """Whether each product can have its own, unlike the keys on people and their work."""
        return self.quantity not in (*IN_PEOPLE, *IN_LABOUR)


@dataclass(frozen=True)
class Cost(Key):
    default: float | None  # the paint factory's; None for an optional cost
    component: str | None  # the kind of cost that it counts under; None if it is no cost of its quantity


@dataclass(frozen=True)
class Limit(Key):
    side: str
    words: str  # for the read-back, with a place for its value
    share_of: str | None = None  # the quantity of which it is a share
    at_the_end: bool = False  # it holds in the horizon's last period alone

    @property
    def is_floor(self) -> bool:
        return self.side == FLOOR

    @property
    def absent(self) -> float:
        """The value that limits nothing. Only planned stock can be negative."""
        if self.side == CEILING:
            return inf
        return -inf if self.quantity == "planned" else 0.0


_COSTS = (
    Cost("productivity", "regular", "productivity", 5.67, None,
         meaning="Units that one person makes in a period without overtime. With products, the labour that one gives"),
    Cost("payroll", "workforce", "pay of a person", 59.0, PAYROLL, synonyms="wage wages salary pay labour labor",
         meaning="For each person and period"),
    Cost("unit", "production", "cost of a unit", 51.2, MAKING, synonyms="material materials",
         meaning="For each unit made: materials and energy, but not labour or the components under `needs`"),
    Cost("hiring", "hires", "cost of a hire", 180.0, CHANGES, meaning="For each person hired"),
    Cost("layoff", "layoffs", "cost of a layoff", 360.0, CHANGES, synonyms="firing fire severance",
         meaning="For each person laid off"),
    Cost("overtime", "overtime", "cost of overtime", 90.0, MAKING,
         meaning="The whole pay for each unit made, or of labour worked, beyond regular capacity"),
    Cost("idle", "idle", "cost of idle time", 60.0, MAKING,
         meaning="For each unit of regular capacity left unused, on top of `payroll`"),
    Cost("holding", "stock", "cost of holding a unit", 20.0, STOCK, synonyms="storage carrying",
         meaning="For each unit in stock at the end of a period"),
    Cost("shortage", "backlog", "cost of owing a unit", 100.0, STOCK, synonyms="backlog backorder stockout",
         meaning="For each unit of backlog at the end of a period. The order is filled later"),
    Cost("subcontract", "bought", "cost of a unit bought in", None, BOUGHT,
         meaning="The whole price of a unit bought in. Without it, nothing can be bought"),
    Cost("lost_sale", "lost", "cost of a lost sale", None, LOST,
         meaning="For each unit of unmet demand, if customers do not wait. `shortage` then does not apply"),
    Cost("price", "sold", "price", None, None,
         meaning="For each unit sold. It needs `products`, and the results then have revenue and profit"),
    Cost("setup", "setups", "cost of a set-up", None, SETUPS, synonyms="changeover set-up set_up",
         meaning="For each period in which the product is made"),
)  # fmt: skip
_LIMITS = (
    Limit("overtime", "overtime", "most overtime", CEILING, "overtime up to {} units",
          meaning="The most overtime in a period, in units made or of labour"),
    Limit("overtime_share", "overtime", "most overtime, of capacity", CEILING,
          "overtime up to {}% of regular capacity", share_of="regular",
          meaning="The same as a share of regular capacity, such as `25%`"),
    Limit("idle", "idle", "most idle time", CEILING, "up to {} units of capacity idle",
          meaning="The most regular capacity that may be left unused"),
    Limit("production", "production", "most production", CEILING, "up to {} units made",
          meaning="The most units made in a period, overtime included"),
    Limit("production_min", "production", "least production", FLOOR, "at least {} units made",
          meaning="The fewest units made in a period"),
    Limit("batch_min", "batch", "least batch", FLOOR, "batches of at least {}", synonyms="moq",
          meaning="A period's production is 0, or at least this"),
    Limit("batch_multiple", "batch", "batch multiple", MULTIPLE, "batches in multiples of {}",
          meaning="A period's production is a whole multiple of this"),
    Limit("subcontract", "bought", "most bought in", CEILING, "up to {} bought in",
          meaning="The most units bought in a period"),
    Limit("subcontract_min", "bought", "least bought in", FLOOR, "at least {} bought in",
          meaning="The fewest units bought in a period"),
    Limit("inventory", "planned", "most stock", CEILING, "up to {} in stock", synonyms="stock",
          meaning="The most closing stock if demand is as forecast: units, or cover such as `3 months`"),
    Limit("inventory_min", "planned", "least stock", FLOOR, "at least {} in stock",
          meaning="The least such stock: units, or cover such as `15 days`"),
    Limit("closing_inventory", "planned", "least stock at the end", FLOOR, "at least {} in stock at the end",
          at_the_end=True, meaning="The least such stock in the horizon's last period. One value"),
    Limit("workforce_min", "workforce", "fewest people", FLOOR, "at least {} people", meaning="The fewest people"),
    Limit("workforce_max", "workforce", "most people", CEILING, "at most {} people", meaning="The most people"),
    Limit("hires", "hires", "most hires", CEILING, "up to {} hires", meaning="The most people hired in a period"),
    Limit("layoffs", "layoffs", "most layoffs", CEILING, "up to {} layoffs", synonyms="firing fires",
          meaning="The most people laid off in a period"),
)  # fmt: skip

MACHINE_HOURS = Limit("hours", "load", "hours", CEILING, "up to {} hours", meaning="Overtime comes on top of these")

COSTS = {cost.name: cost for cost in _COSTS}
LIMITS = {limit.name: limit for limit in _LIMITS}
DEFAULT_COSTS = {cost.name: cost.default for cost in _COSTS if cost.default is not None}
NO_LIMIT = {limit.name: limit.absent for limit in _LIMITS}
SETTABLE_LIMITS = tuple(name for name in LIMITS if name != "subcontract_min")  # only a fixed purchase sets that one
ON_PRODUCTS = tuple(limit.name for limit in _LIMITS if limit.is_on_products)
ON_BATCHES = tuple(limit.name for limit in _LIMITS if limit.quantity == "batch")
BEYOND_AGGREGATE = ("price", "setup")  # the costs that only the linear engine knows
ON_STOCK = tuple(limit.name for limit in _LIMITS if limit.quantity == "planned")


def limits_on(quantity: str, side: str) -> list[Limit]:
    """Return the ceilings or the floors that are amounts of this quantity, and no shares."""
    return [limit for limit in _LIMITS if (limit.quantity, limit.side, limit.share_of) == (quantity, side, None)]
