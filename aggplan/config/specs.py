"""The parts of a config: a product, its demand, and the sample."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from aggplan.config.key_table import TOP, keys_in
from aggplan.config.schedules import Schedules, written
from aggplan.model.demand import DISTRIBUTIONS, Distribution
from aggplan.model.demand.patterns import Pattern
from aggplan.model.demand.randu import Randu
from aggplan.model.demand.streams import Generator, Pcg64, Purpose
from aggplan.model.keys import ON_BATCHES
from aggplan.support.arrays import continued

USUAL_USES = {"labour": 1.0, "space": 1.0}
MACHINE_KEYS = keys_in(TOP, "machines.NAME")


@dataclass(frozen=True)
class DemandSpec:
    distribution: str
    pattern: Pattern
    parameter: tuple[float, ...]  # sd or minimum: one value, or one a period
    persistence: float = 0.0

    def over(self, periods: int) -> Distribution:
        return DISTRIBUTIONS[self.distribution](
            self.pattern.means(periods), continued(self.parameter, periods), self.persistence
        )

    def to_dict(self) -> dict[str, Any]:
        pattern = self.pattern
        return {
            "distribution": self.distribution,
            "pattern": pattern.kind,
            "mean": one_or_list(pattern.values),
            **({"growth": pattern.growth} if pattern.kind == "trend" else {}),
            "round_means": pattern.rounded,
            DISTRIBUTIONS[self.distribution].parameter_key: one_or_list(self.parameter),
            **({"persistence": self.persistence} if self.persistence else {}),
        }


@dataclass(frozen=True)
class Simulation:
    replicates: int
    generator: str
    seeds: tuple[int, ...]  # pcg64: the seed. randu: the tuning and testing seeds

    def source(self, purpose: Purpose) -> Generator:
        return Randu(self.seeds[purpose]) if self.generator == "randu" else Pcg64(self.seeds[0], purpose)

    def to_dict(self) -> dict[str, Any]:
        seed_keys = ("tuning_seed", "testing_seed") if self.generator == "randu" else ("seed",)
        seeds = dict(zip(seed_keys, self.seeds, strict=True))
        return {"replicates": self.replicates, "generator": self.generator, **seeds}


@dataclass(frozen=True)
class FlowSpec:
    """A product's lead times, what is on its way, and what it takes beside what each unit uses."""

    lead_time: Mapping[str, int] = field(default_factory=dict)  # of production and of bought, where it is not 0
    arriving: tuple[float, ...] = ()  # in each planned period, or empty if nothing is on its way
    setup_uses: Mapping[str, float] = field(default_factory=dict)  # of labour and machines
    needs: Mapping[str, float] = field(default_factory=dict)  # of other products, for a unit

    def to_dict(self) -> dict[str, Any]:
        return {key: dict(values) for key in ("lead_time", "setup_uses", "needs") if (values := getattr(self, key))}


@dataclass(frozen=True)
class Product:
    name: str  # empty for the one product of a file without `products`
    demand: DemandSpec
    service_level: tuple[float, ...]
    inventory: float
    costs: Schedules  # with the defaults from the top filled in
    limits: Schedules
    fixed: Schedules = field(default_factory=dict)
    uses: Mapping[str, float] = field(default_factory=USUAL_USES.copy)  # labour, space and machines, for a unit
    flow: FlowSpec = field(default_factory=FlowSpec)

    @property
    def initial(self) -> dict[str, Any]:
        arriving = {"arriving": list(self.flow.arriving)} if any(self.flow.arriving) else {}
        return {"inventory": self.inventory, **arriving}

    @property
    def flow_keys(self) -> list[str]:
        """Its keys on lead times, batches, set-ups and components, of which only the exact program knows."""
        on_batches = [f"limits.{name}" for name in ON_BATCHES if name in self.limits]
        is_given = {"initial.arriving": any(self.flow.arriving), "costs.setup": any(self.costs.get("setup", ()))}
        return [*self.flow.to_dict(), *on_batches, *filter(is_given.get, is_given)]

    def to_dict(self) -> dict[str, Any]:
        keys = {
            "demand": self.demand.to_dict(),
            "service_level": one_or_list(self.service_level),
            "initial": self.initial,
            "costs": written(self.costs),
            "limits": written(self.limits) or None,
            "uses": dict(self.uses),
            "fixed": written(self.fixed) or None,
        }
        return without_unset(keys) | self.flow.to_dict()


@dataclass(frozen=True)
class TotalSpread:
    """The spread that the upper level takes for all demand, in labour, in place of what follows from the products'."""

    sd: tuple[float, ...]
    persistence: float

    def to_dict(self) -> dict[str, Any]:
        return {"sd": one_or_list(self.sd), "persistence": self.persistence}


def one_or_list(values: tuple[float, ...]) -> float | list[float]:
    return values[0] if len(values) == 1 else list(values)


def without_unset(keys: Mapping[str, Any]) -> dict[str, Any]:
    return {key: value for key, value in keys.items() if value is not None}
