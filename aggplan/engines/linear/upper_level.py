"""The upper level of `two-level`: the products as one, counted in labour, for which any policy sets the workforce."""

from dataclasses import dataclass

import numpy as np

from aggplan.config import Config
from aggplan.config.factory import Schedules, average_costs, in_force, varying
from aggplan.config.model import DemandSpec
from aggplan.documents.fields import collapsed
from aggplan.engines.linear.simulation import Situation
from aggplan.model.demand.patterns import Pattern
from aggplan.model.factory import Factory
from aggplan.model.limits import ON_PRODUCTS
from aggplan.model.problem import FORECASTS
from aggplan.model.trace import Policy, State
from aggplan.policies.catalogue import OPTIMA
from aggplan.products.config import FactoryConfig
from aggplan.support.arrays import Floats, clipped

USEFUL_FOR = 6  # periods of its own demand. More stock of one product is no reason to make less of the others


@dataclass(frozen=True, eq=False)
class UpperLevel:
    factory: Factory
    name: str
    policy: Policy  # of the total

    @property
    def is_only_a_ceiling(self) -> bool:
        """An optimum for the total does not know that the machines may leave its people nothing to do. Any other
        policy's workforce stands as it is, since that is what its user wants to see tested."""
        return self.name in OPTIMA and bool(self.factory.machines.names)

    def workforce(self, situation: Situation) -> Floats:
        """On each path."""
        t, labour = situation.period, self.factory.labour
        inventory = stock_in_labour(self.factory, t, situation.inventory)
        past_demand = np.tensordot(labour, situation.past_demand, 1)
        decided = self.policy.decide(State(t, inventory, situation.workforce, past_demand, labour @ situation.drift))
        period = self.factory.staff.periods[t]
        return clipped(period.rounded(decided[1]), *period.people_range(situation.workforce))


def stock_in_labour(factory: Factory, period: int, inventory: Floats) -> Floats:
    if np.count_nonzero(factory.labour) > 1:
        ahead = slice(period, period + USEFUL_FOR)
        useful = factory.mean[:, ahead].sum(axis=1) + factory.safety_stock[:, period]
        inventory = np.minimum(inventory, np.maximum(useful, factory.least_stock[:, period:].max(axis=1))[:, None])
    return factory.labour @ inventory


def needs_people(factory: Factory) -> bool:
    return bool((factory.labour @ factory.mean).any())


def total_config(config: FactoryConfig) -> Config:
    """A unit of the total is one of labour, spread over the products as their demand is."""
    factory, periods = config.factory, config.periods
    work = factory.labour[:, None] * factory.mean
    shares = work.sum(axis=1) / work.sum()
    demand = _total_demand(config)
    schedules = config.costs | _total_costs(factory, shares)
    linear = average_costs(schedules, periods)
    on_people = {name: values for name, values in config.limits.items() if name not in ON_PRODUCTS}
    return Config(
        name=config.name,
        horizon=config.horizon,
        plan_beyond=config.plan_beyond,
        demand=demand,
        service_level=collapsed(np.round(shares @ factory.service_level, 12).tolist()),
        relaxed_service_level=None,
        alphas=config.alphas,
        policies=(),
        inventory=float(stock_in_labour(factory, 0, factory.inventory[:, None])[0]),
        workforce=config.workforce,
        simulation=config.simulation,
        costs=config.quadratic_choice.added_to(linear, demand.over(config.horizon)),
        quadratic_choice=config.quadratic_choice,
        tune_to_service=config.tune_to_service,
        varying_costs=varying(schedules),
        limits=in_force(on_people | _total_limits(factory, shares)),
        whole_workers=config.whole_workers,
        reliability_weight=config.reliability_weight,
        workforce_constant=config.workforce_constant,
        fixed=config.fixed_workforce,
        own=config.own,
    )


def _total_demand(config: FactoryConfig) -> DemandSpec:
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
    """The units of each product in one of labour, and 0 for a product that takes none."""
    return 1 / np.where(factory.labour > 0, factory.labour, np.inf)


def _total_costs(factory: Factory, shares: Floats) -> Schedules:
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
    """The sums of the products' limits, and the factory's own at the usual mix."""
    working = factory.labour > 0
    limits, units = {name: values[working] for name, values in factory.limits.items()}, shares * _per_labour(factory)
    if not (limits["subcontract"] > 0).all():  # buying one product does not stand in for making another
        limits["subcontract"] = np.minimum(limits["subcontract"], factory.mean[working])
    for name in ("inventory_min", "closing_inventory"):
        is_set = np.isfinite(limits[name]).any(axis=0)
        limits[name] = np.where(is_set, limits[name].clip(0), -np.inf)
    totals = {name: factory.labour[working] @ values for name, values in limits.items()}

    for name, values in factory.totals.items():
        in_one = float(units @ factory.space if name == "inventory" else units.sum())
        if in_one and working.all():
            tighter = np.minimum if name in ("production", "subcontract", "inventory") else np.maximum
            totals[name] = tighter(totals[name], values / in_one)
    if not totals["subcontract"].any():
        del totals["subcontract"]
    del totals["subcontract_min"]
    totals["closing_inventory"] = totals["closing_inventory"].max(keepdims=True)
    return {name: collapsed(values.tolist()) for name, values in totals.items()}
