"""The factory's rules as a linear program, for one product or many. docs/models.md has the same in symbols."""

from dataclasses import dataclass
from math import inf
from typing import NamedTuple

import numpy as np

from aggplan.model import rules
from aggplan.model.factory import Factory
from aggplan.model.keys import CEILING, FLOOR
from aggplan.optimisation.batches import Batches, cover_demand_with_setups, most_in_one_run
from aggplan.optimisation.formulation import Formulation, Numbers, Rows, Sum
from aggplan.support.arrays import Flags, Floats, Ints


class Bands(NamedTuple):
    """A convex cost of an amount: its first units cost the first price, and so on. By band, product and period."""

    widths: Floats
    prices: Floats

    @classmethod
    def at_one_price(cls, prices: Floats, most: Numbers = inf) -> "Bands":
        return cls(np.broadcast_to(most, (1, *prices.shape)).astype(np.float64), prices[None])


@dataclass(frozen=True, eq=False)
class Terms:
    """What differs between the uses of the program."""

    stock: Bands
    unmet: Bands
    meet_service: bool = False  # all demand is to be met in its own period
    past_limit_price: Numbers = 0.0
    never_ration: Flags | None = None  # products that must sell what they have. That takes whole numbers
    closing_value: Floats | float = 0.0  # of a unit that is still on its way at the end. `stock` has that of the others
    has_shares: bool = False  # set-ups and batches need not be whole
    safety_stock: Floats | float = 0.0  # as `stock` has it
    service_charge: Floats | float = 0.0  # on each unit below that
    spare_hours: float = 1.0  # that a machine may yet be given, as when an hour is valued, and a run may then use
    overtime_price: Floats | None = None  # if it is not the true one

    @classmethod
    def exact(
        cls,
        factory: Factory,
        meet_service: bool = False,
        closing_value: Floats | float = 0.0,
        never_ration: Flags | None = None,
    ) -> "Terms":
        """The true costs under certain demand. A unit left at the end earns `closing_value`."""
        holding, unmet = factory.costs["holding"].copy(), factory.costs["unmet"].copy()
        holding[:, -1] -= closing_value
        unmet[:, -1] += closing_value * ~factory.loses
        # Making stock may then just break even, and rounding error must not make it pay for ever.
        most = factory.horizon * _most_stock(factory) if np.any(closing_value) else inf
        return cls(
            Bands.at_one_price(holding, most), Bands.at_one_price(unmet), meet_service, 0.0, never_ration, closing_value
        )


class FactoryProgram:
    """Each variable has a value for every period, and some for every product or machine too."""

    def __init__(self, factory: Factory, terms: Terms) -> None:
        self.factory, self.model, self._terms = factory, Formulation(), terms
        self._scale = factory.scale[:, None]
        self._first = np.eye(1, factory.horizon)[0]  # 1 in the first period, for the opening state
        self._add_decisions()
        self._add_stock()
        most_made = np.minimum(_most_stock(factory), most_in_one_run(factory, terms.spare_hours))
        self.batches = Batches(self.model, factory, self.made, most_made, terms.has_shares)
        self.setups = self.batches.setups
        self._arriving = self.made.later(factory.flow.making_time) + self.bought.later(factory.flow.buying_time)
        self._used = self.made.mixed(factory.flow.needs) if factory.flow.needs is not None else 0.0 * self.made
        self._staffing = self._staffing_rule()
        self._capacity_rule()
        self._flow = self._stock_flow_rule()
        self._stock_limits_rule()
        self._service_rule()
        self._no_rationing_rule()
        self._lost = self._lost_sales_rule()
        self.machine_hours = self._machines_rule()
        self._least_production_rule()
        self._totals_rule()
        self._warehouse_rule()
        self._components = self._components_rule()

    def sides_for(self, inventory: Floats, workforce: float, demand: Floats, on_the_way: Floats) -> dict[Rows, Floats]:
        """Return the right-hand sides of the rows that depend on the opening state and the demand."""
        most_unmet = self._most_unmet(inventory, demand)
        return {
            self._staffing: workforce * self._first,
            self._flow: self._to_be_supplied(inventory, demand, on_the_way),
            self._lost: most_unmet,
            self._components: most_unmet,
        }

    def tightened(self) -> "FactoryProgram":
        """Add the rows that make a search for set-ups short. They hold only at the factory's own demand and stock."""
        if self.factory.sets_up.any():
            bought = self.bought.later(self.factory.flow.buying_time)
            cover_demand_with_setups(self.model, self.factory, self.setups, self.stock, self.unmet + bought)
        return self

    # The variables

    def _add_decisions(self) -> None:
        factory, staff, variable = self.factory, self.factory.staff, self.model.variable
        costs, each_product, each_period = factory.costs, factory.mean.shape, (factory.horizon,)
        fewest, most = np.array([(period.fewest, period.most) for period in staff.periods]).T
        most_hires, most_layoffs = self._most_changes()
        most_bought = factory.tightest("bought", CEILING)
        least_bought = np.minimum(factory.tightest("bought", FLOOR), most_bought)

        def labour(name: str, price: Floats | None = None) -> Sum:
            price = factory.staff_cost(name) if price is None else price
            return variable(each_period, staff.scale, price, high=factory.staff_limit(name))

        def started(price: Floats, lead_time: Ints, low: Numbers, high: Floats) -> Sum:
            credit = (np.arange(factory.horizon) + lead_time[:, None] >= factory.horizon) * closing_value
            high = np.where(credit > 0, np.minimum(high, _most_stock(factory)), high) if credit.any() else high
            return variable(each_product, self._scale, price - credit, low, high)

        closing_value, flow = np.reshape(self._terms.closing_value, (-1, 1)), factory.flow
        self.made = started(costs["unit"], flow.making_time, 0.0, factory.tightest("production", CEILING))
        self.workforce = variable(each_period, 1.0, factory.staff_cost("payroll"), fewest, most, staff.whole_workers)
        self.bought = started(costs["subcontract"], flow.buying_time, least_bought, most_bought)
        self.hires = variable(each_period, price=factory.staff_cost("hiring"), high=most_hires)
        self.layoffs = variable(each_period, price=factory.staff_cost("layoff"), high=most_layoffs)
        self.overtime = labour("overtime", self._terms.overtime_price)
        self.idle = labour("idle")

    def _most_changes(self) -> tuple[Floats, Floats]:
        """Only an opening workforce that is out of reach of the limits can make these two give way."""
        staff = self.factory.staff
        hires, layoffs = self.factory.staff_limit("hires"), self.factory.staff_limit("layoffs")
        fewest, most = staff.periods[0].people_range(np.array([staff.workforce]))
        hires[0] = max(hires[0], fewest.item() - staff.workforce)
        layoffs[0] = max(layoffs[0], staff.workforce - most.item())
        return hires, layoffs

    def _add_stock(self) -> None:
        factory, terms, shape = self.factory, self._terms, self.factory.mean.shape

        def in_bands(bands: Bands) -> Sum:
            return self.model.variable(shape, self._scale, bands.prices, high=bands.widths, parts=len(bands.prices))

        self.stock = in_bands(terms.stock)
        self.unmet = in_bands(terms.unmet)
        # What the limits on stock count. A product that may keep stock back counts what it keeps.
        self.planned = self.stock - ~factory.may_ration[:, None] * self.unmet
        has_limit = np.isfinite(factory.tightest("planned", CEILING)) | np.isfinite(factory.least_stock)
        self.past_limit = self.model.variable(
            shape, self._scale, terms.past_limit_price, high=np.where(has_limit, inf, 0.0)
        )

    # The rules

    def _staffing_rule(self) -> Rows:
        """workforce = last period's + hires - layoffs"""
        change = rules.net_hires(self.workforce, self.workforce.before)
        return self.model.equal(change - self.hires + self.layoffs, self.factory.staff.workforce * self._first)

    def _capacity_rule(self) -> None:
        """labour used = productivity x workforce + overtime - idle, and overtime keeps within its share"""
        factory, unit = self.factory, self.factory.staff.scale
        regular = rules.regular_capacity(factory.staff_cost("productivity"), self.workforce)
        self.work = self.made.total(factory.labour) + self.setups.total(factory.setup_labour)
        net_overtime = rules.net_overtime(self.work, regular)
        self.model.equal(net_overtime - self.overtime + self.idle, 0.0, unit)
        share = factory.staff_limit("overtime_share")
        is_capped = share < inf
        allowed = np.where(is_capped, share, 0.0) * regular
        self.model.at_most(self.overtime - allowed, np.where(is_capped, 0.0, inf), unit)

    def _stock_flow_rule(self) -> Rows:
        """stock - unmet = the net stock that the period leaves. Its known terms stand on the right."""
        factory = self.factory
        backlog = ~factory.loses[:, None] * self.unmet
        supplied = rules.net_stock((self.stock - backlog).before, self._arriving, self._used, demand=0.0 * self.made)
        needed = self._to_be_supplied(factory.inventory, factory.mean, factory.flow.on_the_way)
        return self.model.equal(supplied - (self.stock - self.unmet), needed, self._scale)

    def _to_be_supplied(self, inventory: Floats, demand: Floats, on_the_way: Floats) -> Floats:
        return np.asarray(-rules.net_stock(inventory[:, None] * self._first, on_the_way, 0.0, demand))

    def _stock_limits_rule(self) -> None:
        """Each product's planned stock keeps under its ceiling and above its floor."""
        self.model.at_most(self.planned - self.past_limit, self.factory.tightest("planned", CEILING), self._scale)
        self.model.at_least(self.planned + self.past_limit, self.factory.least_stock, self._scale)

    def _service_rule(self) -> None:
        """All demand is met, if that is asked for. `short` is by how much it is not."""
        self.short = self.unmet
        if self._terms.meet_service:
            self.short = self.model.variable(self.unmet.shape, self._scale)
            self.model.at_most(self.unmet - self.short, 0.0, self._scale)

    def _no_rationing_rule(self) -> None:
        """A period has stock left or loses sales, never both, though holding stock back for a dearer period may pay."""
        factory = self.factory
        if self._terms.never_ration is None:
            return
        applies = self._terms.never_ration[:, None]
        sold_out = self.model.variable(self.unmet.shape, high=applies, whole=applies)
        most_stock, most_unmet = _most_stock(factory), factory.mean + abs(factory.inventory[:, None])
        self.model.at_most(self.unmet - most_unmet * sold_out, np.where(applies, 0.0, inf), self._scale)
        self.model.at_most(self.stock + most_stock * sold_out, np.where(applies, most_stock, inf), self._scale)

    def _lost_sales_rule(self) -> Rows:
        """No more is lost than was asked for."""
        return self._at_most_the_demand(self.unmet, self.factory.loses)

    def _components_rule(self) -> Rows:
        """Nothing is made from a part that is not there: a component's backlog grows by its own sales at most."""
        return self._at_most_the_demand(
            self.unmet - self.unmet.before, self.factory.flow.is_component & ~self.factory.loses
        )

    def _at_most_the_demand(self, amounts: Sum, products: Flags) -> Rows:
        most = self._most_unmet(self.factory.inventory, self.factory.mean)
        return self.model.at_most(amounts, np.where(products[:, None], most, inf), self._scale)

    def _most_unmet(self, inventory: Floats, demand: Floats) -> Floats:
        owed_at_the_start = np.maximum(-inventory[:, None], 0.0) * self._first
        return np.asarray(np.maximum(demand, 0.0) + owed_at_the_start)

    def _machines_rule(self) -> Rows:
        """load <= hours + overtime hours. `lacking_hours` are 0, but for finding out why there is no plan."""
        machines, shape = self.factory.machines, self.factory.machines.hours.shape
        usual_load = (machines.uses @ self.factory.scale)[:, None]
        unit = np.where(usual_load > 0, usual_load, 1.0)
        self.load = self.made.total(machines.uses) + self.setups.total(machines.setup_uses)
        overtime = self.model.variable(shape, unit, machines.overtime_cost, high=machines.overtime_hours)
        self.lacking_hours = self.model.variable(shape, unit, high=0.0)
        return self.model.at_most(self.load - overtime - self.lacking_hours, machines.hours, unit)

    def _least_production_rule(self) -> None:
        """made >= its minimum. `not_made` is 0, but where components run out, or to find out why there is no plan."""
        least, price = self.factory.tightest("production", FLOOR), self._terms.past_limit_price
        self.not_made = self.model.variable(least.shape, self._scale, price, high=0.0, parts=int(least.any()))
        self.model.at_least(self.made + self.not_made, np.where(least > 0, least, -inf), self._scale)

    def _totals_rule(self) -> None:
        """The factory's limits on the units of all products together."""
        factory, each, unit = self.factory, np.ones(len(self._scale)), float(self._scale.sum())
        made, bought = self.made.total(each), self.bought.total(each)
        least_made, least_bought, least_stock = (
            factory.tightest(quantity, FLOOR, in_all=True) for quantity in ("production", "bought", "planned")
        )
        self.total_not_made = self.model.variable((factory.horizon,), unit, high=0.0, parts=int(least_made.any()))
        self.below_total = self._giving_way(unit, is_needed=bool(np.isfinite(least_stock).any()))
        self.model.at_most(made, factory.tightest("production", CEILING, in_all=True), unit)
        self.model.at_least(made + self.total_not_made, np.where(least_made > 0, least_made, -inf), unit)
        self.model.at_most(bought, factory.tightest("bought", CEILING, in_all=True), unit)
        self.model.at_least(bought, np.where(least_bought > 0, least_bought, -inf), unit)
        self.model.at_least(self.planned.total(each) + self.below_total, least_stock, unit)

    def _warehouse_rule(self) -> None:
        """The stock on hand fits the space. One product's backlog makes no room for another."""
        factory = self.factory
        unit = float(factory.space @ factory.scale) or 1.0
        smallest = factory.space[factory.space > 0].min(initial=1.0)
        self.overflow = self._giving_way(unit, "inventory" in factory.totals, units_in_one=1 / smallest)
        if "inventory" in factory.totals:
            self.model.at_most(self.stock.total(factory.space) - self.overflow, factory.totals["inventory"], unit)

    @property
    def past_stock_limits(self) -> list[Sum]:
        """The variables that say by how much the limits on stock give way."""
        return [self.past_limit, self.below_total, self.overflow]

    def _giving_way(self, unit: float, is_needed: bool, units_in_one: float = 1.0) -> Sum:
        """By how much a limit on the factory's stock is passed."""
        price = float(np.max(self._terms.past_limit_price)) * units_in_one
        return self.model.variable((self.factory.horizon,), unit, price, parts=int(is_needed))


def _most_stock(factory: Factory) -> Floats:
    """More than any plan needs: twice all demand, the limits' floors, and what the present workers can make."""
    staff = factory.staff
    floors = factory.least_stock.max(axis=1).clip(0) + factory.tightest("planned", FLOOR, in_all=True).clip(0).sum()
    for quantity in ("production", "bought"):
        floors += factory.tightest(quantity, FLOOR).sum(axis=1) + factory.tightest(quantity, FLOOR, in_all=True).sum()
    capacity = sum(one.costs.productivity * max(staff.workforce, one.fewest, 1) for one in staff.periods)
    forced = capacity / np.where(factory.labour > 0, factory.labour, inf)
    batches = (factory.limits["batch_min"] + factory.limits["batch_multiple"]).max(axis=1)
    own = abs(factory.inventory) + abs(factory.mean).sum(axis=1) + factory.flow.on_the_way.sum(axis=1) + batches
    return 2 * factory.flow.with_components(own + floors + forced)[:, None]
