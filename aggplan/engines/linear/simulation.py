"""Runs a policy for several products along demand paths, and refuses a decision that breaks the factory's rules."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple, Protocol

import numpy as np

from aggplan.errors import SolverError
from aggplan.model.factory import Factory
from aggplan.support.arrays import NOTHING, Floats
from aggplan.support.progress import tracked

TOLERANCE = 1e-5  # of a typical quantity, or of a person. The solver's own is a hundredth of that


class Situation(NamedTuple):
    """All that is known when a period is decided. The last axis runs over paths."""

    period: int
    inventory: Floats  # by product
    workforce: Floats
    past_demand: Floats  # by product and period
    drift: Floats  # by product: what past surprises add to every later mean


class Decisions(NamedTuple):
    made: Floats
    workforce: Floats
    bought: Floats
    kept: Floats = NOTHING  # stock that is not for sale in this period


class FactoryPolicy(Protocol):
    def decide(self, situation: Situation) -> Decisions: ...


@dataclass(frozen=True, eq=False)
class Paths:
    """What happened, by product, period and path."""

    demand: Floats
    made: Floats
    bought: Floats
    stock: Floats  # on hand at the end
    unmet: Floats  # owed at the end, or lost
    drift: Floats
    workforce: Floats  # by period and path

    @property
    def supply(self) -> Floats:
        """Opening stock plus what was made and bought, less the drift: so it compares with the demand before drift."""
        return self.stock - self.unmet + self.demand - self.drift


def run_policy(policy: FactoryPolicy, factory: Factory, demand: Floats, label: str = "") -> Paths:
    """With a `label`, progress is reported."""
    products, periods, count = demand.shape
    paths = Paths(demand, *np.zeros((5, *demand.shape)), np.zeros((periods, count)))  # type: ignore[call-arg]
    inventory = np.repeat(factory.inventory[:, None], count, axis=1)
    workforce, drift = np.full(count, float(factory.staff.workforce)), np.zeros((products, count))
    for t in tracked(range(periods), label, periods) if label else range(periods):
        decided = policy.decide(Situation(t, inventory, workforce, demand[:, :t], drift))
        for rule in _rules_broken(factory, t, workforce, decided):
            raise SolverError(f"in period {t + 1}, the plan failed its check: it breaks the limit on {rule}")
        net_stock = inventory + decided.made + decided.bought - demand[:, t]
        stock = np.maximum(net_stock, decided.kept)
        unmet = stock - net_stock
        paths.made[:, t], paths.bought[:, t], paths.workforce[t] = decided.made, decided.bought, decided.workforce
        paths.stock[:, t], paths.unmet[:, t], paths.drift[:, t] = stock, unmet, drift
        inventory = np.where(factory.loses[:, None], stock, net_stock)
        workforce = paths.workforce[t]
        drift = drift + factory.persistence[:, None] * (demand[:, t] - factory.mean[:, t, None] - drift)
    return paths


def _rules_broken(factory: Factory, t: int, previous: Floats, decided: Decisions) -> Iterator[str]:
    """Those on stock are not among them, since past demand may put them out of reach."""
    period, machines, totals = factory.staff.periods[t], factory.machines, factory.totals
    made, workforce, bought, _ = decided
    scale, limits = factory.scale[:, None], {name: values[:, t, None] for name, values in factory.limits.items()}
    most_hours = (machines.hours + machines.overtime_hours)[:, t, None]

    def total(name: str, absent: float) -> float:
        return float(totals[name][t]) if name in totals else absent

    rules: dict[str, tuple[Floats, Floats | float, Floats | float, Floats | float]] = {
        "people": (workforce, *period.people_range(previous), max(float(workforce.max()), 1.0)),
        "whole workers": (workforce, period.rounded(workforce), period.rounded(workforce), 1.0),
        "overtime or idle time": (factory.labour @ made, *period.production_range(workforce), factory.staff.scale),
        "a product's production": (made, limits["production_min"], limits["production"], scale),
        "a product's purchases": (bought, limits["subcontract_min"], limits["subcontract"], scale),
        "a machine's hours": (machines.uses @ made, 0.0, most_hours, machines.uses @ scale),
        "all production": (made.sum(axis=0), total("production_min", 0.0), total("production", np.inf), scale.sum()),
        "all purchases": (bought.sum(axis=0), total("subcontract_min", 0.0), total("subcontract", np.inf), scale.sum()),
    }
    for name, (values, least, most, size) in rules.items():
        leeway = TOLERANCE * (size + abs(values))
        if (values < least - leeway).any() or (values > most + leeway).any():
            yield name
