"""A resolved config: every default filled in, and the factory and samples that it describes."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass, field, replace
from functools import cached_property
from typing import Any

from aggplan.config.as_one import costs_of_a_unit, products_as_one
from aggplan.config.building import factory_of, problem_of
from aggplan.config.quadratic import QuadraticChoice
from aggplan.config.schedules import (
    Schedules,
    average_costs,
    by_period,
    decisions_in,
    in_force,
    schedules_of,
    varying,
    written,
)
from aggplan.config.specs import Product, Simulation, TotalSpread, one_or_list, without_unset
from aggplan.model.costs import prohibitive_costs
from aggplan.model.demand.sample import Sample
from aggplan.model.demand.streams import Purpose
from aggplan.model.factory import Factory
from aggplan.model.fixed import Fixed
from aggplan.model.problem import DERIVED, Problem
from aggplan.policies.own.parameters import Tunable
from aggplan.support.arrays import Flags
from aggplan.support.notes import Note

FORMAT = 1  # of configs and of summary.json
DEFAULT_ALPHAS = (0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.9)
DEFAULT_UPPER_LEVEL = "optimal-service"
DEFAULT_LOOK_AHEAD = 60


@dataclass(frozen=True, eq=False)
class Config:
    """Make one with `load_config`. `to_dict()` is its stable form."""

    name: str
    horizon: int
    plan_beyond: int
    products: tuple[Product, ...]
    machines: Mapping[str, Schedules]
    workforce: float
    costs: Schedules  # of people and their work
    limits: Schedules  # on people, and on the sum over listed products
    fixed: Schedules
    whole_workers: bool
    quadratic_choice: QuadraticChoice
    policies: tuple[str, ...]
    simulation: Simulation
    workforce_constant: str = DERIVED
    upper_level: str = DEFAULT_UPPER_LEVEL
    look_ahead: int = DEFAULT_LOOK_AHEAD
    correlation: float = 0.0
    total: TotalSpread | None = None
    alphas: tuple[float, ...] = DEFAULT_ALPHAS
    relaxed_service_level: float | None = None
    reliability_weight: float | None = None
    tune_to_service: bool = False
    own: Mapping[str, Tunable] = field(default_factory=dict)  # the caller's policies; never from a file
    notes: tuple[Note, ...] = ()  # what the user should be told
    source: str | None = None  # its file, where that marks a default folder as its own

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Config) and (self.to_dict(), self.own) == (other.to_dict(), other.own)

    def __hash__(self) -> int:
        return hash((self.name, self.horizon, self.simulation))

    @property
    def periods(self) -> int:
        """The number of periods that are planned for: the horizon, and those beyond it."""
        return self.horizon + self.plan_beyond

    @property
    def lists_products(self) -> bool:
        """Whether the file has `products`. That decides which names and files the results have, and no number."""
        return bool(self.products[0].name)

    @property
    def needs_linear_engine(self) -> bool:
        """The aggregate engine plans one product, which people make, at once and with no machine and no price."""
        product, *others = self.products
        is_special = "price" in product.costs or product.flow_keys or not product.uses["labour"]
        return bool(others or self.machines or is_special)

    @cached_property
    def flow_keys(self) -> list[str]:
        """The keys on lead times, batches, set-ups and components that any product has."""
        return list(dict.fromkeys(key for product in self.products for key in product.flow_keys))

    @property
    def has_an_upper_level(self) -> bool:
        """Whether a policy for all products as one can set the workforce. None knows of lead times or batches."""
        return self.factory.needs_people and not self.flow_keys

    @property
    def is_limited(self) -> bool:
        """Whether it has any limit, fixed decision, machine or lead time."""
        of_products = any(product.limits or product.fixed for product in self.products)
        return bool(self.limits or self.fixed or self.whole_workers or self.machines or of_products or self.flow_keys)

    @cached_property
    def factory(self) -> Factory:
        return factory_of(self)

    @cached_property
    def as_one(self) -> "Config":
        """The same factory as a config without `products`. Several products are added up by the labour in them."""
        return products_as_one(self) if self.lists_products else self

    @cached_property
    def problem(self) -> Problem:
        """The factory as the aggregate engine and its policies see it."""
        return self.as_one.problem if self.lists_products else problem_of(self)

    @cached_property
    def prohibitive(self) -> list[dict[str, Flags]]:
        """The costs of each product that dwarf its others, with the periods in which they do."""
        found = []
        for product in self.products:
            costs = costs_of_a_unit(self, product)
            average, changing = average_costs(costs, self.periods), by_period(varying(costs), self.periods)
            found.append(prohibitive_costs(average, changing, self.periods))
        return found

    @property
    def quadratic_source(self) -> str | None:
        """The source of the quadratic costs. A factory whose products need no people has none."""
        if self.needs_linear_engine and not self.factory.needs_people:
            return None
        return self.quadratic_choice.source_for(self.problem.costs)

    @property
    def fixed_decisions(self) -> list[Fixed]:
        decisions = decisions_in(self.fixed, self.periods)
        for product in self.products:
            decisions += decisions_in(product.fixed, self.periods, product.name or None)
        return decisions

    def with_fixed(self, decisions: Sequence[Fixed]) -> "Config":
        """Return the config with these fixed decisions in the place of its own."""
        if list(decisions) == self.fixed_decisions:
            return self  # with all that it has worked out
        by_owner: dict[str | None, list[Fixed]] = defaultdict(list)
        for one in decisions:
            is_of_the_lone_product = not self.lists_products and one.kind != "workforce"
            by_owner["" if is_of_the_lone_product else one.product].append(one)
        products = tuple(replace(one, fixed=schedules_of(by_owner[one.name], self.periods)) for one in self.products)
        return replace(self, products=products, fixed=schedules_of(by_owner[None], self.periods))

    def at_service_level(self, level: float) -> "Config":
        return replace(self, products=tuple(replace(product, service_level=(level,)) for product in self.products))

    def sample(self, purpose: Purpose) -> Sample:
        """Return a sample of the demand that the aggregate engine sees."""
        demand = self.as_one.products[0].demand.over(self.horizon)
        return Sample(demand, self.simulation.source(purpose), self.simulation.replicates)

    def to_dict(self) -> dict[str, Any]:
        """Return the config with nothing left to defaults. Loading that gives an equal config."""
        limits, fixed = self.limits, self.fixed
        keys: dict[str, Any] = {"format": FORMAT, "name": self.name, "horizon": self.horizon}
        keys["plan_beyond"] = self.plan_beyond
        initial = {"workforce": self.workforce}
        if self.lists_products:
            given = dict(self.quadratic_choice.given)
            costs = written(self.costs) | ({"quadratic": given} if given else {})
        else:
            [product] = self.products
            keys |= {"demand": product.demand.to_dict(), "service_level": one_or_list(product.service_level)}
            keys |= product.flow.to_dict()
            initial = product.initial | initial
            costs = without_unset(asdict(self.problem.costs)) | written(varying(self.costs | product.costs))
            costs |= written({"setup": product.costs["setup"]} if "setup" in product.costs else {})
            limits, fixed = in_force(limits | product.limits), fixed | product.fixed
        keys |= {
            "relaxed_service_level": self.relaxed_service_level,
            "reliability_weight": self.reliability_weight,
            "workforce_constant": None if self.workforce_constant == DERIVED else self.workforce_constant,
            "tune_to_service": self.tune_to_service or None,
            "alphas": list(self.alphas),
            "policies": [name for name in self.policies if name not in self.own],
            "initial": initial,
            "simulation": self.simulation.to_dict(),
            "costs": costs,
            "limits": written(limits) | ({"whole_workers": True} if self.whole_workers else {}) or None,
            "fixed": written(fixed) or None,
        }
        return without_unset(keys | self._keys_for_products() if self.lists_products else keys)

    def _keys_for_products(self) -> dict[str, Any]:
        return {
            "quadratic_costs": self.quadratic_choice.source,
            "upper_level": self.upper_level,
            "look_ahead": None if self.look_ahead == DEFAULT_LOOK_AHEAD else self.look_ahead,
            "total": self.total and self.total.to_dict(),
            "correlation": self.correlation,
            "machines": {name: written(values) for name, values in self.machines.items()} or None,
            "products": {product.name: product.to_dict() for product in self.products},
        }
