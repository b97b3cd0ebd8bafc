"""From a config to the arrays that the engines work on."""

from __future__ import annotations

import math
from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from aggplan.config.as_one import costs_of_a_unit, limits_of_the_lone_product
from aggplan.config.schedules import Schedules, average_costs, by_period, in_force, limits_by_period, varying
from aggplan.config.specs import MACHINE_KEYS, Product
from aggplan.model.demand import Normal
from aggplan.model.factory import Factory, Machines
from aggplan.model.fixed import holding
from aggplan.model.flow import Flow
from aggplan.model.keys import NO_LIMIT, ON_PRODUCTS
from aggplan.model.problem import FORECASTS, Problem
from aggplan.support.arrays import Floats, continued

if TYPE_CHECKING:
    from aggplan.config.model import Config


def factory_of(config: Config) -> Factory:
    products, periods = config.products, config.periods

    def each_cost(name: str, absent: float = 0.0) -> Floats:
        return np.array([continued(product.costs.get(name, (absent,)), periods) for product in products])

    demands = tuple(product.demand.over(periods) for product in products)
    inventory = np.array([product.inventory for product in products], dtype=np.float64)
    flow = _flow_of(config)
    usual_demand = flow.with_components(np.array([np.mean(demand.mean + demand.sd) for demand in demands]))
    loses = np.array(["lost_sale" in product.costs for product in products])
    price, subcontract = each_cost("price"), each_cost("subcontract", absent=math.inf)
    is_on_offer = subcontract < math.inf
    limits, totals = _limits_on_products(config)
    is_only_bought = np.array([only_bought(config, product) for product in products])
    labour = _each_use(config, "labour") * ~is_only_bought
    return Factory(
        names=tuple(product.name for product in products),
        demands=demands,
        service_level=np.array([continued(product.service_level, periods) for product in products]),
        inventory=inventory,
        costs={
            "unit": np.where(is_only_bought[:, None] & is_on_offer, subcontract, each_cost("unit")),  # sets its worth
            "holding": each_cost("holding"),
            "unmet": np.where(loses[:, None], each_cost("lost_sale") + price, each_cost("shortage")),
            "subcontract": np.where(is_on_offer, subcontract, 0.0),
            "price": price,
            "setup": each_cost("setup"),
        },
        limits=limits | {"subcontract": np.where(is_on_offer, limits["subcontract"], 0.0)},
        loses=loses,
        is_priced=np.array(["price" in product.costs for product in products]),
        labour=labour,
        space=_each_use(config, "space"),
        scale=np.where(usual_demand > 0, usual_demand, np.maximum(abs(inventory), 1.0)),
        staff=_staff_of(config, work=labour @ flow.with_components(np.array([demand.mean for demand in demands]))),
        machines=_machines_of(config),
        flow=flow,
        setup_labour=_each_setup_use(config, "labour"),
        totals=totals,
        correlation=config.correlation,
    )


def only_bought(config: Config, product: Product) -> bool:
    """Say whether a product is bought and never made, so that it takes no labour and is worth its price.

    A factory that an upper level can plan counts such a product's labour, and buys that in.
    """
    is_never_made = not any(product.limits.get("production", (math.inf,)))
    return bool(config.flow_keys) and is_never_made and "subcontract" in product.costs


def problem_of(config: Config) -> Problem:
    """Return the problem of a config without `products`."""
    [product], periods = config.products, config.periods
    costs = costs_of_a_unit(config, product)
    return Problem(
        demand=product.demand.over(periods),
        outlook=product.demand.pattern.means(periods + FORECASTS - 1),
        service_level=continued(product.service_level, periods),
        costs=config.quadratic_choice.added_to(average_costs(costs, periods), product.demand.over(config.horizon)),
        inventory=product.inventory,
        workforce=config.workforce,
        uncounted=config.plan_beyond,
        varying_costs=by_period(varying(costs), periods),
        limits=limits_by_period(in_force(config.limits | product.limits), config.horizon, periods),
        whole_workers=config.whole_workers,
        reliability_weight=config.reliability_weight,
        workforce_constant=config.workforce_constant,
        fixed=by_period(config.fixed | product.fixed, periods),
    )


def _each_use(config: Config, name: str) -> Floats:
    return np.array([product.uses.get(name, 0.0) for product in config.products])


def _each_setup_use(config: Config, name: str) -> Floats:
    return np.array([product.flow.setup_uses.get(name, 0.0) for product in config.products])


def needs_of(config: Config) -> Floats | None:
    """Return the units of each component in one of each product, or None if no product has any."""
    if not any(product.flow.needs for product in config.products):
        return None
    rows = {product.name: row for row, product in enumerate(config.products)}
    needs = np.zeros((len(rows), len(rows)))
    for column, product in enumerate(config.products):
        needs[[rows[part] for part in product.flow.needs], column] = list(product.flow.needs.values())
    return needs


def _flow_of(config: Config) -> Flow:
    flows = [product.flow for product in config.products]
    making, buying = (np.array([one.lead_time.get(source, 0) for one in flows]) for source in ("production", "bought"))
    on_the_way = np.array([continued(one.arriving or (0.0,), config.periods) for one in flows])
    return Flow(making, buying, on_the_way, needs_of(config))


def _limits_on_products(config: Config) -> tuple[dict[str, Floats], dict[str, Floats]]:
    """Return each product's limits and those on their sum, with the floors and ceilings that hold fixed decisions."""

    def held(limits: Schedules, fixed: Schedules) -> dict[str, Floats]:
        every = holding(limits_by_period(limits, config.horizon, config.periods), by_period(fixed, config.periods))
        return {name: values for name, values in every.items() if name in ON_PRODUCTS}

    if len(config.products) == 1:
        each, totals = [held(*limits_of_the_lone_product(config))], {}
    else:
        each, totals = [held(one.limits, one.fixed) for one in config.products], held(config.limits, config.fixed)
    limits = {name: np.full((len(each), config.periods), NO_LIMIT[name]) for name in ON_PRODUCTS}
    for product, own in enumerate(each):
        for name, values in own.items():
            limits[name][product] = values
    return limits, totals


def _staff_of(config: Config, work: Floats) -> Problem:
    """Return the people's costs and limits, as a problem whose demand is the labour that the products need."""
    periods = config.periods
    limits = {name: values for name, values in config.limits.items() if name not in ON_PRODUCTS}
    return Problem(
        demand=Normal(work, np.zeros(periods)),
        outlook=work,
        service_level=np.zeros(periods),
        costs=replace(average_costs(config.costs, periods), unit=0.0, holding=0.0, shortage=0.0),
        inventory=0.0,
        workforce=config.workforce,
        uncounted=config.plan_beyond,
        varying_costs=by_period(varying(config.costs), periods),
        limits=by_period(limits, periods),
        whole_workers=config.whole_workers,
        fixed=by_period({kind: values for kind, values in config.fixed.items() if kind == "workforce"}, periods),
    )


def _machines_of(config: Config) -> Machines:
    if not config.machines:
        return Machines.none(len(config.products), config.periods)
    uses = np.array([_each_use(config, name) for name in config.machines])
    machines = [by_period(machine, config.periods) for machine in config.machines.values()]
    hours, overtime_hours, overtime_cost = (np.array([one[key] for one in machines]) for key in MACHINE_KEYS)
    setup_uses = np.array([_each_setup_use(config, name) for name in config.machines])
    return Machines(tuple(config.machines), uses, hours, overtime_hours, overtime_cost, setup_uses)
