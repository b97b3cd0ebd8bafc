"""What a factory can run out of: a machine's hours, labour, room for stock, a supplier's units, or its own output."""

from dataclasses import dataclass

import numpy as np

from aggplan.config import Config
from aggplan.experiments.easing import limits_of, machine_hours_of
from aggplan.model.factory import Bound, Factory
from aggplan.model.paths import Paths
from aggplan.model.period import WHOLE
from aggplan.support.arrays import Flags, Floats

FULL = 0.98  # of a capacity
MACHINE, LABOUR, WAREHOUSE, SUPPLIER, OUTPUT = "machine", "labour", "warehouse", "supplier", "output"
KIND_OF_LIMIT = {"inventory": WAREHOUSE, "subcontract": SUPPLIER, "production": OUTPUT}
ON_LABOUR = ("overtime", "overtime_share", "hires", "workforce_max")


@dataclass(frozen=True, eq=False)
class Load:
    """How far some paths use a capacity. The arrays are by period and path."""

    used: Floats
    size: Floats  # without overtime
    is_full: Flags
    is_exhausted: Flags  # with all overtime, and all who may be hired

    @property
    def share(self) -> Floats:
        """The load as a share of the size. It is NaN where there is no size, or no limit."""
        return self.used / np.where((self.size > 0) & np.isfinite(self.size), self.size, np.nan)


@dataclass(frozen=True, eq=False)
class Capacity:
    kind: str
    owner: str  # the machine, or the one of several products whose limit it is. Empty for the whole factory's
    bounds: dict[str, Bound]  # the limits that set it, by name
    users: Flags  # the products that need it

    @property
    def machine(self) -> int | None:
        return next((bound.machine for bound in self.bounds.values()), None)

    def load_in(self, paths: Paths) -> Load:
        if self.kind == LABOUR:
            return _load_on_people(paths)
        [bound], periods = self.bounds.values(), len(paths.workforce)
        used = paths.counted_by(bound)
        size = most = np.broadcast_to(bound.values[:periods, None], used.shape)
        if bound.machine is not None:
            most = size + paths.factory.machines.overtime_hours[bound.machine, :periods, None]
        return Load(used, size, used >= FULL * size, used >= FULL * most)


def closes_a_source(bound: Bound) -> bool:
    """Say whether a limit only states that something is never made, or never bought, and so is no capacity."""
    return KIND_OF_LIMIT.get(bound.limit.name) in (OUTPUT, SUPPLIER) and not bound.values.any()


def with_their_components(factory: Factory, products: Flags) -> Flags:
    """Add to some products all that they are made of, and all that is made of them."""
    if factory.flow.needs is None:
        return products
    return np.asarray(_takes(factory)[:, products].any(axis=1) | with_what_is_made_of_them(factory, products))


def with_what_is_made_of_them(factory: Factory, products: Flags) -> Flags:
    return products if factory.flow.needs is None else np.asarray(_takes(factory)[products].any(axis=0))


def _takes(factory: Factory) -> Flags:
    """Return which products, in rows, go into each product at any depth. Each goes into itself."""
    return factory.flow.with_components(np.eye(len(factory.names))) > 1e-12


def components_left_short(path: Paths) -> Flags:
    """Return where a path leaves next to nothing of a component, by product and period."""
    factory = path.factory
    is_gone = path.stock[..., 0] <= (1 - FULL) * path.used[..., 0] + factory.noise[:, None]
    return np.asarray(factory.flow.is_component[:, None] & is_gone)


def capacities_of(config: Config) -> list[Capacity]:
    """List the machines, and whatever else the config limits from above."""
    factory, limits = config.factory, limits_of(config)
    found = [
        Capacity(MACHINE, name, {key: bound}, uses > 0)
        for name, uses, (key, bound) in zip(
            factory.machines.names,
            factory.machines.uses + factory.machines.setup_uses,
            machine_hours_of(factory).items(),
            strict=True,
        )
    ]
    on_labour = {name: limits[name] for name in ON_LABOUR if name in limits}
    if on_labour and factory.labour.any():
        found.append(Capacity(LABOUR, "", on_labour, factory.labour > 0))
    can_use = {
        WAREHOUSE: factory.space > 0,
        SUPPLIER: np.array(["subcontract" in one.costs for one in config.products]),
    }
    for key, bound in limits.items():
        if (kind := KIND_OF_LIMIT.get(bound.limit.name)) and not closes_a_source(bound):
            users = can_use.get(kind, np.ones(len(factory.names), dtype=bool))
            owner = ""
            if bound.product is not None and len(factory.names) > 1:
                is_its_own = np.arange(len(users)) == bound.product
                owner, users = factory.names[bound.product], is_its_own & (users | (kind == WAREHOUSE))
            if users.any():
                found.append(Capacity(kind, owner, {key: bound}, users))
    return found


def _load_on_people(paths: Paths) -> Load:
    """Labour is full where no more overtime is allowed, or where all are busy and nobody more may be hired."""
    staff, work, workforce = paths.factory.staff, paths.labour_used, paths.workforce
    previous = paths.previous_workforce
    most_work, most_people = np.empty((2, *work.shape))
    for t, period in enumerate(staff.periods[: len(work)]):
        _, most_work[t] = period.production_range(workforce[t])
        _, most_people[t] = period.people_range(previous[t])
    no_more_overtime = work >= FULL * most_work
    nobody_more = (workforce >= most_people - WHOLE) & (work >= FULL * paths.regular)
    # People whose number is fixed are kept busy, whether or not their work is needed.
    is_fixed = np.array([[one.limits.workforce_min == one.limits.workforce_max] for one in staff.periods[: len(work)]])
    return Load(work, paths.regular, no_more_overtime | (nobody_more & ~is_fixed), no_more_overtime & nobody_more)
