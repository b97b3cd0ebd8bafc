"""How a schedule's quantities, people and capacities are written."""

from collections.abc import Callable, Sequence

from aggplan.scheduling.capacities import LABOUR, MACHINE, OUTPUT, SUPPLIER, WAREHOUSE, Capacity
from aggplan.scheduling.schedule import Schedule
from aggplan.support.digits import as_it_is, fixed, units
from aggplan.support.wording import joined, short

OF_THE_FACTORY = {
    LABOUR: "labour",
    WAREHOUSE: "the warehouse",
    SUPPLIER: "the supplier",
    OUTPUT: "the production limit",
}
OF_ITS_OWNER = {
    MACHINE: "{}",
    WAREHOUSE: "the room for {}",
    SUPPLIER: "the supplier of {}",
    OUTPUT: "the limit on making {}",
}
# What is said of any other capacity than a machine that is used up, with a place for its name.
USED_UP = {
    LABOUR: "people are short",
    WAREHOUSE: "{} is full",
    SUPPLIER: "{} can deliver no more",
    OUTPUT: "{} is reached",
}


def quantity(schedule: Schedule, product: int, value: float) -> str:
    like = float(schedule.factory.scale[product])
    return as_it_is(value, like) if schedule.is_rounded else units(value, like)


def people(schedule: Schedule, count: float) -> str:
    """Write a number of people. Where they need not be whole, it has a decimal or two."""
    text = fixed(count, 2).removesuffix("0") if schedule.is_rounded else fixed(count, 1)
    return text.removesuffix(".0") if schedule.config.whole_workers else text


def capacity_name(capacity: Capacity, named: Callable[[str], str] = short) -> str:
    kind, owner = capacity.kind, capacity.owner
    return OF_ITS_OWNER[kind].format(named(owner)) if owner else OF_THE_FACTORY[kind]


def used_up(capacities: Sequence[Capacity]) -> str:
    """Return a clause which says that these capacities are used up."""
    machines = [capacity_name(one) for one in capacities if one.kind == MACHINE]
    clauses = [f"{joined(machines, most=2)} {'run' if machines[1:] else 'runs'} out of hours"] if machines else []
    return joined(clauses + [USED_UP[one.kind].format(capacity_name(one)) for one in capacities if one.kind != MACHINE])
