"""A product's lead times, goods on their way, set-up times and components, as a file gives them."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from graphlib import CycleError, TopologicalSorter
from typing import TypeVar

from aggplan.config.durations import whole_periods_in
from aggplan.config.key_table import TOP, keys_in
from aggplan.config.schedules import Item, Listed, Timed, amount_of
from aggplan.config.specs import FlowSpec
from aggplan.documents.entries import Entry
from aggplan.documents.fields import Block, Field, suggestion
from aggplan.support.arrays import continued
from aggplan.support.wording import shortened

SOURCES = keys_in(TOP, "lead_time")
ONLY_IN_A_PRODUCT = ("setup_uses", "needs")
Number = TypeVar("Number", int, float)


@dataclass(frozen=True)
class FlowEntry:
    lead_time: dict[str, int]
    arriving: Timed
    setup_uses: dict[str, float]
    needs: dict[str, float]

    def over(self, positions: Sequence[int]) -> FlowSpec:
        arriving = tuple(continued(self.arriving.over(positions), len(positions)).tolist())
        return FlowSpec(self.lead_time, arriving if any(arriving) else (), self.setup_uses, self.needs)


def read_flow(
    product: Block, initial: Block, resources: Sequence[str], read: Callable[[Item], Timed], period_days: float | None
) -> FlowEntry:
    """Read these keys of a product, or of a file without `products`. `resources` are labour and the machines."""
    times, setup_uses = product.block("lead_time", SOURCES), product.block("setup_uses", resources)
    lead_time = {name: whole_periods_in(times.get(name), period_days) for name in SOURCES if name in times}
    hours = {name: amount_of(setup_uses.get(name)) for name in resources if name in setup_uses}
    needs = components_in(product.get("needs")) if "needs" in product else {}
    return FlowEntry(_without_zeros(lead_time), _arriving(initial, read), _without_zeros(hours), needs)


def _without_zeros(values: dict[str, Number]) -> dict[str, Number]:
    return {name: value for name, value in values.items() if value}


def _arriving(initial: Block, read: Callable[[Item], Timed]) -> Timed:
    if "arriving" not in initial:
        return Listed((0.0,))
    field = initial.get("arriving")
    if isinstance(field.entry.value, str) and amount_of(field):
        field.fail("must say when the goods arrive: as a list by period, or in a costs file as {2026-03: 100}")
    return read(Item("arriving", field, amount_of, absent=0.0, goes_on=False))


def components_in(field: Field) -> dict[str, float]:
    """Read `needs`: `{leg: 4, top: 1}`, or a table's cell `4*leg + top`."""
    given = field.entry.value or {}
    if isinstance(given, str):
        terms = (term.rpartition("*") for term in given.split("+"))
        given = {name.strip(): Entry(count or "1", field.entry.where) for count, _, name in terms}
    if not isinstance(given, dict):
        field.fail("must give the units of each component, as in {leg: 4, top: 1}")
    return _without_zeros({name.strip(): amount_of(Field(f"{field.key}.{name}", one)) for name, one in given.items()})


def check_components(needs: Mapping[str, Mapping[str, float]], blocks: Mapping[str, Block]) -> None:
    """Refuse an unknown component, or a product that needs itself. Both arguments are by product."""
    for product, parts in needs.items():
        for part in (part for part in parts if part not in needs):
            advice = suggestion(part, list(needs)[:30])
            blocks[product].get("needs").fail(f"names {shortened(part)}, which is none of `products`. {advice}")
    try:
        TopologicalSorter(needs).prepare()
    except CycleError as error:
        circle = error.args[1][::-1]
        blocks[circle[0]].get("needs").fail(f"goes round in a circle: {' needs '.join(circle)}")
