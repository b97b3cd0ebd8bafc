"""The `fixed` block: decisions that are already made."""

from collections.abc import Collection, Iterable

from aggplan.config.factory import Item, Schedules, amount_of
from aggplan.documents.fields import Block, collapsed
from aggplan.model.fixed import FREE, HELD_BY, Fixed
from aggplan.support.arrays import Floats, continued

KINDS = tuple(HELD_BY)


def fixed_items(top: Block, kinds: Collection[str] = KINDS) -> list[Item]:
    block = top.block("fixed", kinds)
    return [Item(kind, block.get(kind), amount_of, FREE, goes_on=False) for kind in KINDS if kind in block]


def only_fixed(schedules: Schedules) -> Schedules:
    return {kind: values for kind, values in schedules.items() if values != (FREE,)}


def fixed_over(schedules: Schedules, periods: int) -> dict[str, Floats]:
    return {kind: continued(values, periods) for kind, values in schedules.items()}


def decisions_in(schedules: Schedules, periods: int, product: str | None = None) -> list[Fixed]:
    return [
        Fixed(kind, product, period, value)
        for kind, values in fixed_over(schedules, periods).items()
        for period, value in enumerate(values.tolist())
        if value != FREE
    ]


def schedules_of(decisions: Iterable[Fixed], periods: int) -> Schedules:
    """Of two for the same period, the later counts."""
    values = {kind: [FREE] * periods for kind in KINDS}
    for one in decisions:
        values[one.kind][one.period] = one.value
    return only_fixed({kind: collapsed(own) for kind, own in values.items()})
