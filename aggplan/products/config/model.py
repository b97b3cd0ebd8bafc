"""A resolved config of several products, and the factory that it describes."""

import math
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np

from aggplan.config.factory import Schedules, average_costs, limits_over, varying, written
from aggplan.config.fixed import decisions_in, fixed_over, schedules_of
from aggplan.config.model import FORMAT, DemandSpec, Simulation, one_or_list
from aggplan.config.quadratic import QuadraticChoice
from aggplan.config.schema import DEFAULT_ALPHAS
from aggplan.model.demand import Normal
from aggplan.model.factory import Factory, Machines
from aggplan.model.fixed import Fixed, holding
from aggplan.model.limits import NO_LIMIT, ON_PRODUCTS
from aggplan.model.problem import DERIVED, Problem
from aggplan.policies.own.parameters import Tunable
from aggplan.support.arrays import Floats, continued
from aggplan.support.notes import Note

DEFAULT_UPPER_LEVEL = "optimal-service"
MACHINE_KEYS = ("hours", "overtime_hours", "overtime_cost")


@dataclass(frozen=True)
class ProductSpec:
    name: str
    demand: DemandSpec
    service_level: tuple[float, ...]
    inventory: float
    costs: Schedules = field(hash=False)  # with the defaults from the top filled in
    limits: Schedules = field(hash=False)
    uses: Mapping[str, float] = field(hash=False)  # labour, space, and the machines that it takes
    fixed: Schedules = field(default_factory=dict, hash=False)

    def to_dict(self) -> dict[str, Any]:
        return {
            "demand": self.demand.to_dict(),
            "service_level": one_or_list(self.service_level),
            "initial": {"inventory": self.inventory},
            "costs": written(self.costs),
            **({"limits": written(self.limits)} if self.limits else {}),
            "uses": dict(self.uses),
            **({"fixed": written(self.fixed)} if self.fixed else {}),
        }


@dataclass(frozen=True)
class TotalSpread:
    """What the upper level takes for the demand of all products in labour, in place of what follows from theirs."""

    sd: tuple[float, ...]
    persistence: float

    def to_dict(self) -> dict[str, Any]:
        return {"sd": one_or_list(self.sd), "persistence": self.persistence}


@dataclass(frozen=True)
class FactoryConfig:
    """Make one with `load_config`. `to_dict()` is its stable form."""

    name: str
    horizon: int
    plan_beyond: int
    products: tuple[ProductSpec, ...]
    machines: Mapping[str, Schedules] = field(hash=False)
    workforce: float
    costs: Schedules = field(hash=False)  # of people and their work
    quadratic_choice: QuadraticChoice  # for the upper level
    limits: Schedules = field(hash=False)
    whole_workers: bool
    correlation: float
    policies: tuple[str, ...]
    simulation: Simulation
    upper_level: str = DEFAULT_UPPER_LEVEL
    total: TotalSpread | None = None
    fixed: Schedules = field(default_factory=dict, hash=False)
    alphas: tuple[float, ...] = DEFAULT_ALPHAS
    reliability_weight: float | None = None
    workforce_constant: str = DERIVED
    tune_to_service: bool = False
    own: Mapping[str, Tunable] = field(default_factory=dict, hash=False)
    notes: tuple[Note, ...] = field(default=(), compare=False)
    source: str | None = field(default=None, compare=False)

    @property
    def periods(self) -> int:
        return self.horizon + self.plan_beyond

    @property
    def quadratic_source(self) -> str | None:
        """Where the upper level's quadratic costs come from; None in a factory that needs no people."""
        from aggplan.engines.linear.upper_level import needs_people, total_config  # which builds on this module

        return total_config(self).quadratic_source if needs_people(self.factory) else None

    @cached_property
    def factory(self) -> Factory:
        products, periods = self.products, self.periods
        demands = tuple(product.demand.over(periods) for product in products)
        inventory = np.array([product.inventory for product in products], dtype=np.float64)
        usual_demand = np.array([np.mean(demand.mean + demand.sd) for demand in demands])
        loses = np.array(["lost_sale" in product.costs for product in products])
        price, subcontract = self._costs("price"), self._costs("subcontract", absent=math.inf)
        is_on_offer = subcontract < math.inf
        limits = self._product_limits()
        factory_limits = limits_over(self.limits, self.horizon, periods)
        held = holding(factory_limits, fixed_over(self.fixed, periods))
        labour = self._uses("labour")
        return Factory(
            names=tuple(product.name for product in products),
            demands=demands,
            service_level=np.array([continued(product.service_level, periods) for product in products]),
            inventory=inventory,
            costs={
                "unit": self._costs("unit"),
                "holding": self._costs("holding"),
                "unmet": np.where(loses[:, None], self._costs("lost_sale") + price, self._costs("shortage")),
                "subcontract": np.where(is_on_offer, subcontract, 0.0),
                "price": price,
            },
            limits=limits | {"subcontract": np.where(is_on_offer, limits["subcontract"], 0.0)},
            loses=loses,
            is_priced=np.array(["price" in product.costs for product in products]),
            labour=labour,
            space=self._uses("space"),
            scale=np.where(usual_demand > 0, usual_demand, np.maximum(abs(inventory), 1.0)),
            staff=self._staff(labour @ [demand.mean for demand in demands], factory_limits),
            machines=self._machines(),
            totals={name: values for name, values in held.items() if name in ON_PRODUCTS},
            correlation=self.correlation,
        )

    @property
    def fixed_workforce(self) -> Schedules:
        return {kind: values for kind, values in self.fixed.items() if kind == "workforce"}

    @property
    def fixed_decisions(self) -> list[Fixed]:
        each = (decisions_in(product.fixed, self.periods, product.name) for product in self.products if product.fixed)
        return [*decisions_in(self.fixed, self.periods), *(one for own in each for one in own)]

    def with_fixed(self, decisions: Sequence[Fixed]) -> "FactoryConfig":
        """These in the place of its own. If they are the same, so is the config, with all that it has worked out."""
        if list(decisions) == self.fixed_decisions:
            return self
        by_product: dict[str | None, list[Fixed]] = defaultdict(list)
        for one in decisions:
            by_product[one.product].append(one)
        products = tuple(replace(one, fixed=schedules_of(by_product[one.name], self.periods)) for one in self.products)
        return replace(self, products=products, fixed=schedules_of(by_product[None], self.periods))

    def opening_with(self, inventory: Floats, workforce: float) -> "FactoryConfig":
        pairs = zip(self.products, inventory.tolist(), strict=True)
        return replace(self, products=tuple(replace(one, inventory=stock) for one, stock in pairs), workforce=workforce)

    def to_dict(self) -> dict[str, Any]:
        """The config with nothing left to defaults. Loading it gives an equal config."""
        limits = written(self.limits) | ({"whole_workers": True} if self.whole_workers else {})
        quadratic = self.quadratic_choice
        machines = {name: written(values) for name, values in self.machines.items()}
        return {
            "format": FORMAT,
            "name": self.name,
            "horizon": self.horizon,
            "plan_beyond": self.plan_beyond,
            **({} if self.reliability_weight is None else {"reliability_weight": self.reliability_weight}),
            **({} if self.workforce_constant == DERIVED else {"workforce_constant": self.workforce_constant}),
            **({"quadratic_costs": quadratic.source} if quadratic.source else {}),
            **({"tune_to_service": True} if self.tune_to_service else {}),
            "alphas": list(self.alphas),
            "policies": [name for name in self.policies if name not in self.own],
            "upper_level": self.upper_level,
            **({"total": self.total.to_dict()} if self.total else {}),
            "correlation": self.correlation,
            "initial": {"workforce": self.workforce},
            "simulation": self.simulation.to_dict(),
            "costs": written(self.costs) | ({"quadratic": dict(quadratic.given)} if quadratic.given else {}),
            **({"limits": limits} if limits else {}),
            **({"fixed": written(self.fixed)} if self.fixed else {}),
            **({"machines": machines} if machines else {}),
            "products": {product.name: product.to_dict() for product in self.products},
        }

    def _costs(self, name: str, absent: float = 0.0) -> Floats:
        return np.array([continued(product.costs.get(name, (absent,)), self.periods) for product in self.products])

    def _uses(self, name: str) -> Floats:
        return np.array([product.uses.get(name, 0.0) for product in self.products])

    def _product_limits(self) -> dict[str, Floats]:
        limits = {name: np.full((len(self.products), self.periods), NO_LIMIT[name]) for name in ON_PRODUCTS}
        for row, product in enumerate(self.products):
            own = limits_over(product.limits, self.horizon, self.periods)
            for name, values in holding(own, fixed_over(product.fixed, self.periods)).items():
                limits[name][row] = values
        return limits

    def _staff(self, work: Floats, limits: dict[str, Floats]) -> Problem:
        costs = replace(average_costs(self.costs, self.periods), unit=0.0, holding=0.0, shortage=0.0)
        return Problem(
            demand=Normal(work, np.zeros(self.periods)),
            outlook=work,
            service_level=np.zeros(self.periods),
            costs=costs,
            inventory=0.0,
            workforce=self.workforce,
            uncounted=self.plan_beyond,
            varying_costs={name: continued(values, self.periods) for name, values in varying(self.costs).items()},
            limits={name: values for name, values in limits.items() if name not in ON_PRODUCTS},
            whole_workers=self.whole_workers,
            fixed=fixed_over(self.fixed_workforce, self.periods),
        )

    def _machines(self) -> Machines:
        if not self.machines:
            return Machines.none(len(self.products), self.periods)
        by_period = (
            np.array([continued(machine[key], self.periods) for machine in self.machines.values()])
            for key in MACHINE_KEYS
        )
        return Machines(tuple(self.machines), np.array([self._uses(name) for name in self.machines]), *by_period)
