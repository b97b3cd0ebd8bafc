"""What a config and a costs file both say of a factory: its people, machines and products, but not their demand."""

import re
from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any

from aggplan.config.cover import Cover, with_cover
from aggplan.config.durations import MONTH, is_a_duration, periods_in
from aggplan.config.flow_entries import ONLY_IN_A_PRODUCT, FlowEntry, check_components, read_flow
from aggplan.config.key_table import PRODUCT, TOP, keys_in
from aggplan.config.model import DEFAULT_UPPER_LEVEL, Config
from aggplan.config.quadratic import read_quadratic_choice
from aggplan.config.schedules import (
    Item,
    Schedules,
    Timed,
    amount_of,
    cost_item,
    fixed_items,
    in_force,
    limit_items,
    only_fixed,
)
from aggplan.config.specs import MACHINE_KEYS, USUAL_USES, DemandSpec, Product
from aggplan.documents.entries import Entry
from aggplan.documents.fields import Block, Field, suggestion
from aggplan.errors import InputError
from aggplan.model.keys import COSTS, DEFAULT_COSTS, ON_BATCHES, ON_STOCK
from aggplan.model.problem import DERIVED, PRINTED
from aggplan.policies.catalogue import NAMES
from aggplan.support.wording import joined, shortened

MAX_NAME = 200
MAX_PRODUCTS = 1000
MAX_MACHINES = 100
MAX_PRODUCT_PERIODS = 60_000
FOR_PRODUCTS = ("products", "machines", "correlation", "upper_level", "look_ahead", "total")
NEEDS_PRODUCTS = "needs `products`. List them there, even if there is only one: see docs/products.md."
KNOWLEDGE_KEYS = ("orders", "adjust", "forecast")  # of a plan's costs file, at its top or in a product
FOR_A_PLAN = ("includes", "like", "units", *KNOWLEDGE_KEYS)
FLOW_KEYS = ("lead_time", *ONLY_IN_A_PRODUCT)
PRODUCT_KEYS = keys_in(PRODUCT)
PRODUCT_COSTS = tuple(name for name, cost in COSTS.items() if cost.is_on_products)
STAFF_COSTS = tuple(name for name in COSTS if name not in PRODUCT_COSTS)
# The keys of each block, at the top and in a product.
BLOCKS = ("initial", "costs", "limits", "fixed")
AT_THE_TOP = {block: keys_in(TOP, block) for block in BLOCKS}
IN_A_PRODUCT = {block: keys_in(PRODUCT, block) for block in BLOCKS}
Read = Callable[[Item], Timed]


@dataclass(frozen=True)
class ProductEntry:
    name: str
    block: Block  # as written; the whole file for a product that is not listed
    inventory: float
    costs: dict[str, Timed]
    limits: dict[str, Timed]
    fixed: dict[str, Timed]
    uses: dict[str, float]
    flow: FlowEntry
    cover: Cover

    def gives(self, block: str, key: str) -> bool:
        """Say whether the product itself has a key in one of its blocks."""
        return key in self.block.block(block, AT_THE_TOP[block])

    def service_level(self, default: Field) -> Field:
        return self.block.get("service_level") if self.name and "service_level" in self.block else default

    def over(self, positions: Sequence[int], demand: DemandSpec, service_level: tuple[float, ...]) -> Product:
        """Return the product in these periods of the calendar."""
        costs, limits, fixed = (_over(values, positions) for values in (self.costs, self.limits, self.fixed))
        limits, fixed = in_force(limits), only_fixed(fixed)
        flow = self.flow.over(positions)
        return Product(self.name, demand, service_level, self.inventory, costs, limits, fixed, self.uses, flow)


@dataclass(frozen=True)
class FactoryEntries:
    top: Block
    products: list[ProductEntry]
    machines: dict[str, dict[str, Timed]]
    costs: dict[str, Timed]
    limits: dict[str, Timed]
    fixed: dict[str, Timed]
    workforce: float
    cover: Cover

    def block(self, name: str) -> Block:
        return self.top.block(name, AT_THE_TOP[name])

    def config(self, positions: Sequence[int], products: Sequence[Product], **others: Any) -> Config:
        """Return the config for these periods of the calendar. `others` are its fields that are about no factory."""
        costs = _over(self.costs, positions)
        if not any(costs["productivity"]) and any(product.uses["labour"] for product in products):
            productivity = self.block("costs").get("productivity")
            productivity.fail(
                "must be more than 0" + ("" if isinstance(productivity.entry.value, str) else " in some period")
            )
        upper_level = self.top.get("upper_level", DEFAULT_UPPER_LEVEL)
        config = Config(
            products=tuple(products),
            machines={name: _over(values, positions) for name, values in self.machines.items()},
            workforce=self.workforce,
            costs=costs,
            limits=in_force(_over(self.limits, positions)),
            fixed=only_fixed(_over(self.fixed, positions)),
            whole_workers=self.block("limits").get("whole_workers", False).flag(),
            quadratic_choice=read_quadratic_choice(self.top),
            workforce_constant=self.top.get("workforce_constant", DERIVED).choice((DERIVED, PRINTED)),
            upper_level=upper_level.choice(NAMES) if products[0].name else DEFAULT_UPPER_LEVEL,
            **others,
        )
        return with_cover(config, self.cover, [product.cover for product in self.products])

    def missing(self, but: Collection[str]) -> Iterator[str]:
        """Yield the keys that have a default for want of a value, `but` those named, such as "inventory"."""
        for block, key in (
            ("initial", "inventory"),
            ("initial", "workforce"),
            *(("costs", key) for key in DEFAULT_COSTS),
        ):
            if key in self.block(block) or key in but:
                continue
            products = [one for one in self.products if key != "shortage" or "lost_sale" not in one.costs]
            lacking = [one.name for one in products if not one.gives(block, key)]
            if lacking:
                yield f"{block}.{key}" + (f" (for {joined(lacking)})" if len(lacking) < len(self.products) else "")


def read_entries(top: Block, read: Read, periods: int, period_days: float | None = MONTH) -> FactoryEntries:
    """Read a factory. A file without `products` has one, which has no name and whose keys stand at the top."""
    initial, costs, limits, fixed = (top.block(name, keys) for name, keys in AT_THE_TOP.items())
    offered = [name for name in PRODUCT_COSTS if name in DEFAULT_COSTS or _is_given(costs, name)]
    defaults = _read_all((cost_item(costs, name) for name in offered), read)
    (top_limits, top_cover), top_fixed = _limits(limits, read, period_days), _read_all(fixed_items(fixed), read)
    staff_costs = _read_all((cost_item(costs, name) for name in STAFF_COSTS), read)
    workforce = initial.get("workforce", 80).number(low=0)
    if not lists_products(top.field.entry):
        for block, key in (*((top, key) for key in (*FOR_PRODUCTS, *ONLY_IN_A_PRODUCT)), (costs, "price")):
            if block.has_value(key):
                block.get(key).fail(NEEDS_PRODUCTS)
        own_limits = {name: top_limits.pop(name) for name in IN_A_PRODUCT["limits"] if name in top_limits}
        own_fixed = {kind: top_fixed.pop(kind) for kind in IN_A_PRODUCT["fixed"] if kind in top_fixed}
        inventory, flow = initial.get("inventory", 200).number(), read_flow(top, initial, [], read, period_days)
        product = ProductEntry("", top, inventory, defaults, own_limits, own_fixed, USUAL_USES, flow, top_cover)
        return FactoryEntries(top, [product], {}, staff_costs, top_limits, top_fixed, workforce, {})

    for block, keys in ((initial, IN_A_PRODUCT["initial"]), (limits, ON_BATCHES), (top, FLOW_KEYS)):
        for key in (key for key in keys if key in block):
            block.get(key).fail(f"does not go with `products`. Give each product its own {block.dotted(key)}.")
    machines = {name: _machine(name, field, read) for name, field in named_blocks(top, "machines")}
    fields = named_blocks(top, "products")
    if not fields:
        top.get("products").fail("lists no product")
    if len(fields) * periods > MAX_PRODUCT_PERIODS:
        top.get("products").fail(
            f"has {len(fields):,} products for {periods:,} periods, and the limit is {MAX_PRODUCT_PERIODS:,} of the "
            "two multiplied. Plan families, or fewer periods."
        )
    blocks = {name: field.block(PRODUCT_KEYS) for name, field in fields}
    products = [_product(name, block, defaults, list(machines), read, period_days) for name, block in blocks.items()]
    check_components({product.name: product.flow.needs for product in products}, blocks)
    return FactoryEntries(top, products, machines, staff_costs, top_limits, top_fixed, workforce, top_cover)


def lists_products(document: Entry) -> bool:
    products = document.value.get("products") if isinstance(document.value, dict) else None
    return products is not None and products.value is not None


def read_name(field: Field) -> str:
    name = field.text()
    if not 1 <= len(name) <= MAX_NAME or re.search(r"[\x00-\x1f\x7f-\x9f\ud800-\udfff]", name):
        field.fail(f"must be one line of 1 to {MAX_NAME} characters")
    return name


def _read_all(items: Iterable[Item], read: Read) -> dict[str, Timed]:
    return {item.name: read(item) for item in items}


def _limits(block: Block, read: Read, period_days: float | None) -> tuple[dict[str, Timed], Cover]:
    """Read the limits that are amounts, and apart from them those on stock that are given as cover."""
    items = limit_items(block)
    covers = [item for item in items if item.name in ON_STOCK and is_a_duration(item.field)]
    amounts = _read_all((item for item in items if item not in covers), read)
    return amounts, {item.name: periods_in(item.field, period_days) for item in covers}


def _over(values: dict[str, Timed], positions: Sequence[int]) -> Schedules:
    return {name: timed.over(positions) for name, timed in values.items()}


def named_blocks(top: Block, key: str) -> list[tuple[str, Field]]:
    """Return the name and the keys of each product, or of each machine."""
    if not top.has_value(key):
        return []
    field, most = top.get(key), MAX_PRODUCTS if key == "products" else MAX_MACHINES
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
    fields = {key: block.get(key, None if key == "hours" else 0) for key in MACHINE_KEYS}
    return _read_all((Item(key, given, amount_of, absent=None) for key, given in fields.items()), read)


def _product(
    name: str, block: Block, defaults: dict[str, Timed], machines: list[str], read: Read, period_days: float | None
) -> ProductEntry:
    _refuse_the_factorys_keys(block)
    initial, own_costs, limits, fixed = (block.block(part, keys) for part, keys in IN_A_PRODUCT.items())
    costs = {key: cost for key, cost in defaults.items() if key not in own_costs}
    given = [key for key in own_costs.entries if key in DEFAULT_COSTS or _is_given(own_costs, key)]
    costs |= _read_all((cost_item(own_costs, key) for key in given), read)
    if "lost_sale" in costs:
        del costs["shortage"]
    amounts, cover = _limits(limits, read, period_days)
    return ProductEntry(
        name=name,
        block=block,
        inventory=initial.get("inventory", 0).number(),
        costs={key: costs[key] for key in PRODUCT_COSTS if key in costs},
        limits=amounts,
        fixed=_read_all(fixed_items(fixed), read),
        uses=_uses(block, machines),
        flow=read_flow(block, initial, ["labour", *machines], read, period_days),
        cover=cover,
    )


def _refuse_the_factorys_keys(product: Block) -> None:
    for part, own_keys in IN_A_PRODUCT.items():
        entries = product.entries[part].value if part in product else None
        for key, entry in entries.items() if isinstance(entries, dict) else ():
            if key in AT_THE_TOP[part] and key not in own_keys:
                Field(product.dotted(f"{part}.{key}"), entry).fail("is the whole factory's. Put it at the top.")


def _is_given(block: Block, name: str) -> bool:
    """Say whether an optional cost has a value, and not `none`."""
    value = block.entries[name].value if name in block else None
    return value is not None and not (isinstance(value, str) and value.strip().lower() == "none")


def _uses(product: Block, machines: list[str]) -> dict[str, float]:
    """Read what a unit takes of labour, space and each machine. Names may be in any case."""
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
