"""The keys of a config that has `products`."""

from dataclasses import replace

from aggplan.config import schema
from aggplan.config.factory import Listed
from aggplan.config.model import Simulation
from aggplan.config.remarks import MOST_NEGATIVE_DRAWS
from aggplan.documents.entries import Entry
from aggplan.documents.fields import Block, Field, suggestion
from aggplan.policies.catalogue import FOR_SEVERAL, NAMES
from aggplan.products.config.entries import ProductEntry, read_entries
from aggplan.products.config.model import DEFAULT_UPPER_LEVEL, FactoryConfig, ProductSpec, TotalSpread
from aggplan.products.config.slips import slips_in_factory
from aggplan.support.notes import NEGATIVE_DEMAND, Note
from aggplan.support.wording import joined

MAX_DRAWS = 10_000_000  # products x periods x replicates, all of which are held in memory
NOT_WITH_PRODUCTS = {
    "demand": "Give each product its own.",
    "relaxed_service_level": "Vary service_level with `aggplan sweep`.",
}


def resolve_factory(document: Entry) -> FactoryConfig:
    """Check a document and fill in its defaults."""
    top = schema.top_block(document)
    for key, advice in NOT_WITH_PRODUCTS.items():
        if key in top and top.entries[key].value is not None:
            top.get(key).fail(f"does not go with `products`. {advice}")
    horizon, periods = schema.read_periods(top)
    entries = read_entries(top, lambda item: Listed(item.schedule({horizon, periods})), periods)
    products = [_product(entry, top, horizon, periods) for entry in entries.products]
    is_certain = not any(product.demand.over(periods).sd.any() for product in products)
    config = entries.config(
        range(periods),
        products,
        name=schema.read_name(top.get("name", "experiment")),
        horizon=horizon,
        plan_beyond=periods - horizon,
        correlation=_correlation(top, len(products)),
        policies=schema.read_policies(top, ("optimal",) if is_certain else FOR_SEVERAL, FOR_SEVERAL),
        simulation=_simulation(top, 0 if is_certain else len(products) * horizon),
        upper_level=read_upper_level(top),
        total=_total(top, {horizon, periods}),
        alphas=schema.read_alphas(top),
        reliability_weight=schema.read_reliability_weight(top),
        workforce_constant=schema.read_workforce_constant(top),
        tune_to_service=schema.read_tune_to_service(top),
    )
    notes = [*entries.notes(), *_on_demand(config), *slips_in_factory(entries, config.factory), *schema.on_vary(top)]
    if entries.missing:
        text = f"these are not given, and so have the values of the 1980 paint factory: {', '.join(entries.missing)}."
        notes.insert(0, Note.warning(text, "defaults"))
    return replace(config, notes=tuple(notes))


def read_upper_level(top: Block) -> str:
    return top.get("upper_level", DEFAULT_UPPER_LEVEL).choice(NAMES)


def service_level_of(product: ProductEntry, default: Field) -> Field:
    return product.block.get("service_level") if "service_level" in product.block else default


def _product(entry: ProductEntry, top: Block, horizon: int, periods: int) -> ProductSpec:
    if "includes" in entry.block:
        entry.block.get("includes").fail("names items in a sales file, and so is only for `aggplan plan`")
    if "demand" not in entry.block and entry.block.field.entry.where.startswith(("--set", "--vary", "override")):
        others = [name for name in top.entries["products"].value or () if isinstance(name, str) and name != entry.name]
        entry.block.field.fail(f"is a new product, without a demand. {suggestion(entry.name, others[:30])}")
    level = service_level_of(entry, top.get("service_level", schema.DEFAULT_SERVICE_LEVEL))
    demand = schema.read_demand(entry.block, horizon, periods)
    return entry.spec(range(periods), demand, level.per_period({horizon, periods}, Field.probability))


def _correlation(top: Block, products: int) -> float:
    field = top.get("correlation", 0)
    correlation, least = field.number(-1, 1, percent=True), -1 / max(products - 1, 1)
    if correlation < least:
        field.fail(f"cannot be below {least:.3g} between every two of {products} products")
    return correlation


def _total(top: Block, lengths: set[int]) -> TotalSpread | None:
    block = top.block("total", ("sd", "persistence"))
    if not block.entries:
        return None
    sd = block.get("sd").per_period(lengths, lambda field: field.number(low=0))
    return TotalSpread(sd, block.get("persistence", 0).number(0, 1, percent=True))


def _simulation(top: Block, draws_per_path: int) -> Simulation:
    block = top.block("simulation", ("replicates", "generator", "seed", "tuning_seed", "testing_seed"))
    if block.get("generator", "pcg64").choice(("pcg64", "randu")) == "randu":
        block.get("generator").fail("cannot be randu with `products`: its draws are not independent enough.")
    simulation = schema.read_simulation(top, draws_per_path)
    if simulation.replicates * draws_per_path > MAX_DRAWS:
        most = MAX_DRAWS // draws_per_path
        block.get("replicates", 50).fail(f"can be at most {most:,} with these products and periods")
    return simulation


def _on_demand(config: FactoryConfig) -> list[Note]:
    names = [
        product.name
        for product in config.products
        if product.demand.over(config.horizon).negative_share() > MOST_NEGATIVE_DRAWS
    ]
    text = f"some draws of the demand for {joined(names)} are negative. They are kept and count as returns."
    return [Note.warning(text, NEGATIVE_DEMAND)] if names else []
