"""What is refused or told of a factory with lead times, batches, set-ups or components."""

from collections.abc import Iterator, Sequence

import numpy as np

from aggplan.config import Config
from aggplan.engines.linear.position import why_no_optimum
from aggplan.errors import InputError
from aggplan.model.factory import Factory
from aggplan.optimisation.batches import most_in_one_run, smallest_batch
from aggplan.policies.catalogue import FOR_SEVERAL, OPTIMA, OPTIMAL
from aggplan.support.arrays import Floats
from aggplan.support.digits import brief
from aggplan.support.notes import Note
from aggplan.support.wording import in_clauses, joined

MOST_NAMED = 3


def check_flow(config: Config) -> None:
    """Refuse a policy that cannot handle these keys, and a batch that can never be made."""
    if not config.flow_keys:
        return
    factory, keys = config.factory, joined(config.flow_keys)
    obstacle = None if factory.is_certain else why_no_optimum(factory)
    able = [*OPTIMA] if factory.is_certain else [*([] if obstacle else OPTIMAL), *FOR_SEVERAL]
    if unable := [name for name in config.policies if name not in able or name in config.own]:
        with_what = f" under uncertain demand with {obstacle}" if obstacle and set(unable) & set(OPTIMAL) else ""
        raise InputError(f"{joined(unable)} cannot handle {keys}{with_what}. These can: {', '.join(able)}.")
    free = config.with_fixed([]).factory
    smallest, most = smallest_batch(free), most_in_one_run(free)
    for product in np.flatnonzero((smallest > most + factory.noise[:, None]).all(axis=1) & most.any(axis=1)).tolist():
        name = f" of {factory.names[product]}" if config.lists_products else ""
        raise InputError(
            f"the smallest batch{name} is {brief(smallest[product].min())}, but no period can make over "
            f"{brief(most[product].max())}, with the machines' hours less the set-up, and limits.production."
        )


def on_lead_times(factory: Factory, labels: Sequence[str]) -> Iterator[Note]:
    """Warn of the demand, and the floors under stock, that are missed before anything started now can arrive."""
    left = factory.inventory[:, None] + np.cumsum(factory.flow.on_the_way - factory.mean, axis=1)
    if missed := _inside_lead_times(-left, factory, labels):
        text = "demand inside the lead time is more than the stock and what is arriving, so nothing can meet it"
        yield Note.warning(f"{text}: {missed}.", "lead_time")
    if missed := _inside_lead_times(factory.least_stock - left.clip(0), factory, labels):
        text = "inside the lead time, nothing can keep stock at its least, so that limit gives way"
        yield Note.warning(f"{text}: {missed}.", "inventory_min")


def _inside_lead_times(lacking: Floats, factory: Factory, labels: Sequence[str]) -> str:
    """Name the most that each product lacks before more can arrive. The text is empty if none lacks anything."""
    clauses = []
    for product, soonest in enumerate(np.minimum(factory.lead_times.soonest, factory.counted).tolist()):
        if soonest and (amount := lacking[product, :soonest].max()) > factory.noise[product]:
            name = f" of {factory.names[product]}" if factory.names[1:] else ""
            clauses.append(f"{brief(amount)} units{name} by {labels[int(lacking[product, :soonest].argmax())]}")
    return in_clauses(clauses, MOST_NAMED)
