"""A config's products as a single one, which is what the aggregate engine and the upper level plan for."""

from __future__ import annotations

from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from aggplan.config.schedules import Schedules, in_force
from aggplan.config.specs import USUAL_USES, DemandSpec, Product
from aggplan.documents.fields import collapsed
from aggplan.model.demand.patterns import Pattern
from aggplan.model.factory import Factory
from aggplan.model.fixed import FREE
from aggplan.model.keys import BEYOND_AGGREGATE, FLOOR, IN_LABOUR, LIMITS, ON_PRODUCTS, SETTABLE_LIMITS, limits_on
from aggplan.model.problem import FORECASTS
from aggplan.support.arrays import Floats, continued

if TYPE_CHECKING:
    from aggplan.config.model import Config

USEFUL_FOR = 6  # periods of its own demand. More stock of one product is no reason to make less of the others


def products_as_one(config: Config) -> Config:
    """Return a config without `products`. It counts in labour, unless a lone product needs no linear engine."""
    on_people = {name: values for name, values in config.limits.items() if name not in ON_PRODUCTS}
    costs = config.costs
    if config.needs_linear_engine:
        product = _total_product(config)
    else:
        [listed] = config.products
        limits, fixed = limits_of_the_lone_product(config)
        product = replace(listed, name="", limits=limits, fixed=fixed, uses=USUAL_USES)
        costs = {name: values for name, values in costs_of_a_unit(config, listed).items() if name in costs}
        for name, values in on_people.items():
            if LIMITS[name].quantity in IN_LABOUR and not LIMITS[name].share_of:
                on_people[name] = tuple(value / listed.uses["labour"] for value in values)
    workforce = {kind: values for kind, values in config.fixed.items() if kind == "workforce"}
    return replace(config, products=(product,), machines={}, costs=costs, limits=on_people, fixed=workforce)


def costs_of_a_unit(config: Config, product: Product) -> Schedules:
    """Return a product's costs and the people's, with labour counted in units of that product."""
    labour, people = product.uses["labour"], config.costs
    if not labour:
        people = dict.fromkeys(people, (0.0,)) | {"productivity": (1.0,)}
    elif labour != 1:
        people = people | {name: tuple(labour * cost for cost in people[name]) for name in ("overtime", "idle")}
        people["productivity"] = tuple(hours / labour for hours in people["productivity"])
    return people | {name: values for name, values in product.costs.items() if name not in BEYOND_AGGREGATE}


def limits_of_the_lone_product(config: Config) -> tuple[Schedules, Schedules]:
    """Return its limits and its fixed decisions, together with those that the top sets on the sum over products."""
    [product], periods = config.products, config.periods
    limits, fixed = dict(product.limits), dict(product.fixed)
    for name in config.limits.keys() & ON_PRODUCTS:
        size = product.uses["space"] if name == "inventory" else 1.0
        if size:
            own = continued(limits.get(name, (LIMITS[name].absent,)), periods)
            tighter = np.maximum if LIMITS[name].is_floor else np.minimum
            limits[name] = collapsed(tighter(own, continued(config.limits[name], periods) / size).tolist())
    for kind in config.fixed.keys() - {"workforce"}:
        own = continued(fixed.get(kind, (FREE,)), periods)
        fixed[kind] = collapsed(np.where(own == FREE, continued(config.fixed[kind], periods), own).tolist())
    return in_force(limits), fixed


def stock_in_labour(factory: Factory, period: int, inventory: Floats) -> Floats:
    """Return the labour in the products' stock on each path, as far as that stock will soon be of use."""
    if np.count_nonzero(factory.labour) > 1:
        ahead = slice(period, period + USEFUL_FOR)
        useful = factory.mean[:, ahead].sum(axis=1) + factory.safety_stock[:, period]
        inventory = np.minimum(inventory, np.maximum(useful, factory.least_stock[:, period:].max(axis=1))[:, None])
    return factory.labour @ inventory


def _total_product(config: Config) -> Product:
    """Return a product whose unit is one of labour, spread over the real products as their demand is."""
    factory = config.factory
    work = factory.labour[:, None] * factory.mean
    shares = work.sum(axis=1) / work.sum()
    return Product(
        name="",
        demand=_total_demand(config),
        service_level=collapsed(np.round(shares @ factory.service_level, 12).tolist()),
        inventory=float(stock_in_labour(factory, 0, factory.inventory[:, None])[0]),
        costs=_total_costs(factory, shares),
        limits=in_force(_total_limits(factory, shares)),
    )


def _total_demand(config: Config) -> DemandSpec:
    """Return the distribution of the labour that all products' demand takes."""
    factory = config.factory
    means = factory.labour @ [one.demand.pattern.means(config.periods + FORECASTS) for one in config.products]
    pattern = Pattern("custom", tuple(means.tolist()))
    [working] = np.nonzero(factory.labour)
    if len(working) == 1:
        own, labour = config.products[working[0]].demand, float(factory.labour[working[0]])
        return DemandSpec(own.distribution, pattern, tuple(labour * value for value in own.parameter), own.persistence)
    if config.total:
        return DemandSpec("normal", pattern, config.total.sd, config.total.persistence)
    spreads, correlation = factory.labour[:, None] * factory.sd, factory.correlation
    with_the_total = (1 - correlation) * spreads**2 + correlation * spreads * spreads.sum(axis=0)  # covariances
    variance = with_the_total.sum(axis=0).clip(0)
    weights = with_the_total.sum(axis=1).clip(0)
    persistence = float(np.average(factory.persistence, weights=weights)) if weights.any() else 0.0
    is_skewed = not persistence and any(config.products[one].demand.distribution != "normal" for one in working)
    return DemandSpec("gamma" if is_skewed else "normal", pattern, collapsed(np.sqrt(variance).tolist()), persistence)


def _per_labour(factory: Factory) -> Floats:
    """Return the units of each product in one of labour, and 0 for a product that takes none."""
    return 1 / np.where(factory.labour > 0, factory.labour, np.inf)


def _total_costs(factory: Factory, shares: Floats) -> Schedules:
    """Return the products' costs for a unit of labour, in which each product has its share."""
    costs, weights = factory.costs, shares * _per_labour(factory)
    totals = {"unit": weights @ costs["unit"], "holding": weights @ costs["holding"]}
    if factory.loses[shares > 0].all():
        totals |= {"lost_sale": weights @ costs["unmet"]}
    else:  # a lost sale is then a shortage, less the unit that need not be made
        totals["shortage"] = weights @ (costs["unmet"] - factory.loses[:, None] * costs["unit"]).clip(0)
    on_offer = shares[:, None] * (factory.limits["subcontract"] > 0)
    if on_offer.any():
        beyond_materials = on_offer * (costs["subcontract"] - costs["unit"]) * _per_labour(factory)[:, None]
        share = on_offer.sum(axis=0)
        premium = np.divide(beyond_materials.sum(axis=0), share, out=np.full(len(share), np.inf), where=share > 0)
        totals["subcontract"] = (totals["unit"] + premium).clip(0)
    return {name: collapsed(values.tolist()) for name, values in totals.items()}


def _total_limits(factory: Factory, shares: Floats) -> Schedules:
    """Return the tighter of two, in labour: the sum of the products' limits, and the factory's at the usual mix."""
    working = factory.labour > 0
    limits, units = {name: values[working] for name, values in factory.limits.items()}, shares * _per_labour(factory)
    if not (limits["subcontract"] > 0).all():  # buying one product does not stand in for making another
        limits["subcontract"] = np.minimum(limits["subcontract"], factory.mean[working])
    for name in (limit.name for limit in limits_on("planned", FLOOR)):
        is_set = np.isfinite(limits[name]).any(axis=0)
        limits[name] = np.where(is_set, limits[name].clip(0), -np.inf)
    totals = {name: factory.labour[working] @ values for name, values in limits.items()}

    for name, values in factory.totals.items():
        in_one = float(units @ factory.space if name == "inventory" else units.sum())
        if in_one and working.all():
            tighter = np.maximum if LIMITS[name].is_floor else np.minimum
            totals[name] = tighter(totals[name], values / in_one)
    if not totals["subcontract"].any():
        del totals["subcontract"]
    totals["closing_inventory"] = totals["closing_inventory"].max(keepdims=True)
    return {name: collapsed(values.tolist()) for name, values in totals.items() if name in SETTABLE_LIMITS}
