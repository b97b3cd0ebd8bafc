"""What a config and a costs file both say of a factory: its people, machines and products, but not their demand."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any

from aggplan.config import factory
from aggplan.config.factory import Item, Schedules, Timed
from aggplan.config.fixed import fixed_items, only_fixed
from aggplan.config.model import DemandSpec
from aggplan.config.quadratic import read_quadratic_choice
from aggplan.config.schema import INITIAL_KEYS, read_name
from aggplan.documents.entries import Entry, entry_at
from aggplan.documents.fields import Block, Field, suggestion
from aggplan.errors import InputError
from aggplan.model.limits import ON_PRODUCTS
from aggplan.products.config.model import MACHINE_KEYS, FactoryConfig, ProductSpec
from aggplan.support.notes import Note
from aggplan.support.wording import joined, shortened

MAX_PRODUCTS = 1000
MAX_MACHINES = 100
MAX_PRODUCT_PERIODS = 60_000
STAFF_COSTS = ("productivity", "payroll", "hiring", "layoff", "overtime", "idle")
PRODUCT_COSTS = ("unit", "holding", "shortage", "lost_sale", "subcontract", "price")
PRODUCT_KEYS = ("demand", "service_level", "initial", "costs", "limits", "uses", "fixed", "includes", "about")
PRODUCT_LIMITS = tuple(name for name in ON_PRODUCTS if name in factory.LIMIT_KEYS)
USUAL_USES = {"labour": 1.0, "space": 1.0}
Read = Callable[[Item], Timed]


@dataclass(frozen=True)
class ProductEntry:
    name: str
    block: Block
    inventory: float
    costs: dict[str, Timed]
    limits: dict[str, Timed]
    uses: dict[str, float]
    fixed: dict[str, Timed]

    def spec(self, positions: Sequence[int], demand: DemandSpec, service_level: tuple[float, ...]) -> ProductSpec:
        limits = factory.in_force(_over(self.limits, positions))
        costs = _over(self.costs, positions)
        fixed = only_fixed(_over(self.fixed, positions))
        return ProductSpec(self.name, demand, service_level, self.inventory, costs, limits, self.uses, fixed)


@dataclass(frozen=True)
class FactoryEntries:
    top: Block
    products: list[ProductEntry]
    machines: dict[str, dict[str, Timed]]
    workforce: float
    costs: dict[str, Timed]
    limits: dict[str, Timed]
    fixed: dict[str, Timed]
    missing: list[str]  # keys that have the paint factory's values, for want of their own

    def config(self, positions: Sequence[int], products: Sequence[ProductSpec], **others: Any) -> FactoryConfig:
        """For these periods of the calendar."""
        costs = _over(self.costs, positions)
        if any(product.uses["labour"] for product in products):
            factory.check_productivity(self.top, costs["productivity"])
        return FactoryConfig(
            products=tuple(products),
            machines={name: _over(values, positions) for name, values in self.machines.items()},
            workforce=self.workforce,
            costs=costs,
            quadratic_choice=read_quadratic_choice(self.top),
            limits=factory.in_force(_over(self.limits, positions)),
            whole_workers=factory.read_whole_workers(self.top),
            fixed=only_fixed(_over(self.fixed, positions)),
            **others,
        )

    def notes(self) -> Iterator[Note]:
        """What is valid, but may not be meant."""
        yield from _notes_on_the_table(self.products)
        if unused := [name for name in self.machines if not any(name in one.uses for one in self.products)]:
            yield Note.warning(f"no product has {joined(unused)} under `uses`, so that limits nothing.", "machines")
        for name, machine in _named(self.top, "machines", MAX_MACHINES):
            block = machine.block(MACHINE_KEYS)
            if ("overtime_hours" in block) != ("overtime_cost" in block):
                what = "is free: it has no overtime_cost" if "overtime_hours" in block else "has no overtime_hours"
                yield Note.warning(f"overtime on {name} {what}.", f"machines.{name}")
        unbought = [one.name for one in self.products if "subcontract" in one.limits.keys() - one.costs.keys()]
        if unbought:
            text = f"none of {joined(unbought)} is bought in: limits.subcontract is set, but costs.subcontract is not."
            yield Note.warning(text, "limits.subcontract")
        if overruled := [one.name for one in self.products if _loses_despite_its_shortage(one)]:
            text = (
                f"sales of {joined(overruled)} are lost, by costs.lost_sale at the top. For orders that wait, set "
                "the product's own lost_sale to none."
            )
            yield Note.warning(text, "costs.lost_sale")
        has_labour = {one.name: _gives_labour(one.block) or _has_note_on_labour(one.block) for one in self.products}
        if not all(has_labour.values()) and any(one.uses["labour"] > 1 for one in self.products):
            without = [name for name, is_given in has_labour.items() if not is_given]
            yield Note(f"No labour is given for {joined(without)}, so a unit takes 1.", "labour")
        texts = [one.block.entries["about"].value for one in self.products if "about" in one.block]
        if columns := dict.fromkeys(key for about in texts if isinstance(about, dict) for key in about):
            yield Note(f"These texts about the products are not used: {joined(list(columns))}.", "about")


def read_entries(top: Block, read: Read, periods: int) -> FactoryEntries:
    initial, costs = top.block("initial", INITIAL_KEYS), top.block("costs", factory.COST_KEYS)
    if "inventory" in initial:
        initial.get("inventory").fail("does not go with `products`. Give each product its own initial.inventory.")
    machines = {name: _machine(name, field, read) for name, field in _named(top, "machines", MAX_MACHINES)}
    fields = _named(top, "products", MAX_PRODUCTS)
    if not fields:
        top.get("products").fail("lists no product")
    if len(fields) * periods > MAX_PRODUCT_PERIODS:
        top.get("products").fail(
            f"has {len(fields):,} products for {periods:,} periods, and the limit is {MAX_PRODUCT_PERIODS:,} of the "
            "two multiplied. Plan families, or fewer periods."
        )
    offered = [name for name in PRODUCT_COSTS if name in factory.LINEAR_COSTS or _is_given(costs, name)]
    defaults = {name: read(factory.cost_item(costs, name)) for name in offered}
    products = [_product(name, field.block(PRODUCT_KEYS), defaults, list(machines), read) for name, field in fields]
    return FactoryEntries(
        top=top,
        products=products,
        machines=machines,
        workforce=initial.get("workforce", 80).number(low=0),
        costs={name: read(factory.cost_item(costs, name)) for name in STAFF_COSTS},
        limits={item.name: read(item) for item in factory.limit_items(top)},
        fixed={item.name: read(item) for item in fixed_items(top)},
        missing=list(_missing(initial, costs, products)),
    )


def _over(values: dict[str, Timed], positions: Sequence[int]) -> Schedules:
    return {name: timed.over(positions) for name, timed in values.items()}


def _named(top: Block, key: str, most: int) -> list[tuple[str, Field]]:
    """The products or the machines."""
    if key not in top or top.entries[key].value is None:
        return []
    field = top.get(key)
    if not isinstance(field.entry.value, dict):
        field.fail("must be a block with a line 'name:' for each, and its keys below that")
    if len(field.entry.value) > most:
        advice = " Plan families: a product's `includes` names its items." if key == "products" else ""
        field.fail(f"has {len(field.entry.value):,} entries, and the limit is {most:,}.{advice}")
    named: dict[str, Field] = {}
    for text, entry in field.entry.value.items():
        name = read_name(Field(f"a name under {key}", Entry(text, entry.where)))
        if name in named:
            raise InputError(f"{entry.where}: {shortened(name)} is given twice under {key}")
        named[name] = Field(f"{key}.{name}", entry)
    return list(named.items())


def _machine(name: str, field: Field, read: Read) -> dict[str, Timed]:
    if name in USUAL_USES:
        field.fail(f"cannot be a machine, since `uses` has its own {name}")
    block = field.block(MACHINE_KEYS)
    return {key: read(factory.amount_item(block, key, None if key == "hours" else 0)) for key in MACHINE_KEYS}


def _product(name: str, block: Block, defaults: dict[str, Timed], machines: list[str], read: Read) -> ProductEntry:
    _refuse_the_factorys_keys(block)
    own, costs = block.block("costs", PRODUCT_COSTS), dict(defaults)
    for key in own.entries:
        if key in factory.LINEAR_COSTS or _is_given(own, key):
            costs[key] = read(factory.cost_item(own, key))
        else:
            costs.pop(key, None)
    if "lost_sale" in costs:
        del costs["shortage"]
    return ProductEntry(
        name=name,
        block=block,
        inventory=block.block("initial", ["inventory"]).get("inventory", 0).number(),
        costs={key: costs[key] for key in PRODUCT_COSTS if key in costs},
        limits={item.name: read(item) for item in factory.limit_items(block, PRODUCT_LIMITS)},
        uses=_uses(block, machines),
        fixed={item.name: read(item) for item in fixed_items(block, ("production", "bought"))},
    )


def _refuse_the_factorys_keys(block: Block) -> None:
    on_people = [key for key in factory.LIMIT_KEYS if key not in ON_PRODUCTS]
    for part, keys in (
        ("costs", STAFF_COSTS),
        ("limits", on_people),
        ("initial", ["workforce"]),
        ("fixed", ["workforce"]),
    ):
        entries = block.entries[part].value if part in block else None
        for key in keys:
            if isinstance(entries, dict) and key in entries:
                Field(block.dotted(f"{part}.{key}"), entries[key]).fail("is the whole factory's. Put it at the top.")


def _is_given(block: Block, name: str) -> bool:
    value = block.entries[name].value if name in block else None
    return value is not None and not (isinstance(value, str) and value.strip().lower() == "none")


def _loses_despite_its_shortage(product: ProductEntry) -> bool:
    own = product.block.block("costs", PRODUCT_COSTS)
    return "shortage" in own and "lost_sale" not in own and "lost_sale" in product.costs


def _gives_labour(product: Block) -> bool:
    uses = product.entries["uses"].value if "uses" in product else None
    return isinstance(uses, dict) and any(key.casefold() in ("labour", "labor") for key in uses)


def _has_note_on_labour(product: Block) -> bool:
    return any(note.subject.casefold() in ("uses.labour", "uses.labor") for note in product.field.entry.notes)


def _notes_on_the_table(products: list[ProductEntry]) -> Iterator[Note]:
    """Yields the first note of each kind on a column, with the names of the other products that have such a note."""
    alike: dict[tuple[str, str], dict[str, Note]] = defaultdict(dict)
    for product in products:
        for note in product.block.field.entry.notes:
            is_blank = entry_at(product.block.field.entry, note.subject) is None
            alike[note.subject, "blank" if is_blank else note.kind][product.name] = note
    for notes in alike.values():
        first, *others = notes
        likewise = f" Likewise for {joined(others)}." if others else ""
        yield Note(notes[first] + likewise, notes[first].subject, notes[first].kind)


def _uses(product: Block, machines: list[str]) -> dict[str, float]:
    valid, given = [*USUAL_USES, *machines], product.entries["uses"].value if "uses" in product else None
    if not isinstance(given, dict):
        product.block("uses", valid)  # which refuses all but nothing
        return dict(USUAL_USES)
    uses: dict[str, float] = {}
    by_lower = {"labor": "labour"} | {name.casefold(): name for name in valid}
    for key, entry in given.items():
        field = Field(product.dotted(f"uses.{key}"), entry)
        name = key if key in valid else by_lower.get(key.casefold())
        if name is None:
            field.fail(f"is not labour, space, or one of `machines`. {suggestion(key, valid)}")
        if name in uses:
            field.fail(f"gives {name} a second time")
        uses[name] = field.number(low=0)
    uses = USUAL_USES | uses
    return {name: uses[name] for name in valid if name in USUAL_USES or uses.get(name)}


def _missing(initial: Block, costs: Block, products: list[ProductEntry]) -> Iterator[str]:
    if "workforce" not in initial:
        yield "initial.workforce"
    yield from (f"costs.{name}" for name in STAFF_COSTS if name not in costs)
    for name in ("unit", "holding", "shortage"):
        lacking = [
            one.name for one in products if name in one.costs and name not in one.block.block("costs", PRODUCT_COSTS)
        ]
        if lacking and name not in costs:
            yield f"costs.{name}" + (f" (for {joined(lacking)})" if len(lacking) < len(products) else "")
