"""The keys of a config beside those of its factory, with their defaults and their limits."""

from dataclasses import replace

from aggplan.config.factory_entries import (
    FOR_A_PLAN,
    NEEDS_PRODUCTS,
    ProductEntry,
    read_entries,
    read_name,
)
from aggplan.config.flow_entries import ONLY_IN_A_PRODUCT
from aggplan.config.key_table import RUN, keys_in
from aggplan.config.model import DEFAULT_ALPHAS, DEFAULT_LOOK_AHEAD, FORMAT, Config
from aggplan.config.notes import notes_on_config
from aggplan.config.schedules import Listed
from aggplan.config.specs import DemandSpec, Product, Simulation, TotalSpread
from aggplan.documents.entries import Entry, from_python
from aggplan.documents.fields import LARGEST, Block, Field, suggestion
from aggplan.model.demand import DISTRIBUTIONS, randu
from aggplan.model.demand.patterns import PATTERNS, Pattern
from aggplan.model.problem import FORECASTS
from aggplan.policies.catalogue import FOR_SEVERAL, NAMES, SAFETY_STOCK, models_in
from aggplan.policies.rules import FAMILIES

MAX_HORIZON = 2400
MAX_PLAN_BEYOND = 240
MAX_ALPHAS = 201
MAX_REPLICATES = 20_000_000
MAX_DRAWS = 10_000_000  # products x periods x replicates, all of which the linear engine holds in memory

KEYS = (*keys_in(RUN), *ONLY_IN_A_PRODUCT)  # those are refused later, with advice
SIMULATION_KEYS = keys_in(RUN, "simulation")
NO_RANDU = "cannot be randu with `products`: its draws are not independent enough."
DEFAULT_POLICIES = ("FBDRM", "SBDRM", "HMMS")
DEFAULT_SERVICE_LEVEL = 0.95
NO_DEMAND = DemandSpec("normal", Pattern("stationary", (0.0,)), (0.0,))


def top_block(document: Entry, keys: tuple[str, ...] = KEYS) -> Block:
    """Return a document's top level, or refuse an unknown key or a later format."""
    top = Field("", document).block(keys)
    if top.get("format", FORMAT).integer(1, 10**6) > FORMAT:
        top.get("format").fail(f"is newer than this aggplan reads ({FORMAT}). Upgrade aggplan.")
    return top


def resolve(document: Entry) -> Config:
    """Check a document and fill in its defaults."""
    top = top_block(document)
    horizon = top.get("horizon").integer(1, MAX_HORIZON)
    periods = horizon + top.get("plan_beyond", 0).integer(0, MAX_PLAN_BEYOND)
    entries = read_entries(top, lambda item: Listed(item.schedule({horizon, periods})), periods)
    if entries.products[0].name and top.has_value("demand"):
        top.get("demand").fail("does not go with `products`. Give each product its own.")
    parts = {part for entry in entries.products for part in entry.flow.needs}
    products = [_product(entry, top, horizon, periods, is_component=entry.name in parts) for entry in entries.products]
    has_a_flow = any(product.flow_keys for product in products)
    is_certain = not any(product.demand.over(periods).sd.any() for product in products)
    uniforms_per_demand = randu.UNIFORMS_PER_NORMAL if products[0].demand.distribution == "normal" else 1
    relaxed = top.get("relaxed_service_level").probability() if top.has_value("relaxed_service_level") else None
    config = entries.config(
        range(periods),
        products,
        name=read_name(top.get("name", "experiment")),
        horizon=horizon,
        plan_beyond=periods - horizon,
        policies=_policies(top, lists_products=bool(products[0].name), is_certain=is_certain, has_a_flow=has_a_flow),
        simulation=_simulation(top, horizon * uniforms_per_demand, len(products)),
        look_ahead=top.get("look_ahead", DEFAULT_LOOK_AHEAD).integer(1, MAX_HORIZON),
        correlation=_correlation(top, len(products)),
        total=_total_spread(top, {horizon, periods}),
        alphas=tuple(sorted({item.number(0, 1) for item in _list(top, "alphas", DEFAULT_ALPHAS, MAX_ALPHAS)})),
        relaxed_service_level=relaxed,
        reliability_weight=top.get("reliability_weight").number(low=0) if "reliability_weight" in top else None,
        tune_to_service=top.get("tune_to_service", False).flag(),
    )
    if config.needs_linear_engine or SAFETY_STOCK in config.policies:
        _refuse_what_the_linear_engine_lacks(top, config, is_certain)
    return replace(config, notes=tuple(notes_on_config(config, entries)))


def _product(entry: ProductEntry, top: Block, horizon: int, periods: int, is_component: bool) -> Product:
    for key in FOR_A_PLAN:
        if key in entry.block:
            entry.block.get(key).fail("is about a sales file, and so is only for `aggplan plan`")
    is_from_an_override = entry.block.field.entry.where.startswith(("--set", "--vary", "override"))
    has_no_sales = is_component and "demand" not in entry.block
    if entry.name and "demand" not in entry.block and is_from_an_override and not is_component:
        others = [name for name in top.entries["products"].value or () if isinstance(name, str) and name != entry.name]
        entry.block.field.fail(f"is a new product, without a demand. {suggestion(entry.name, others[:30])}")
    demand = NO_DEMAND if has_no_sales else read_demand(entry.block, horizon, periods)
    level = entry.service_level(top.get("service_level", DEFAULT_SERVICE_LEVEL))
    return entry.over(range(periods), demand, level.per_period({horizon, periods}, Field.probability))


def _policies(top: Block, lists_products: bool, is_certain: bool, has_a_flow: bool) -> tuple[str, ...]:
    """Read the line-up, with each family of rules replaced by its models."""
    for_products = ("optimal",) if is_certain else FOR_SEVERAL
    items = _list(top, "policies", for_products if lists_products or has_a_flow else DEFAULT_POLICIES, 100)
    for item in items:
        if not (lists_products or has_a_flow) and item.text().lower() in FOR_SEVERAL:
            item.fail(f"has {item.text()}, which {NEEDS_PRODUCTS}")
    return models_in(item.choice((*FAMILIES, *NAMES, *FOR_SEVERAL)) for item in items)


def _list(top: Block, name: str, default: tuple[object, ...], most: int) -> list[Field]:
    return (top.get(name) if name in top else Field(name, from_python(default, "default"))).items(most)


def _correlation(top: Block, products: int) -> float:
    if not top.has_value("correlation"):
        return 0.0
    field = top.get("correlation")
    correlation, least = field.number(-1, 1, percent=True), -1 / max(products - 1, 1)
    if correlation < least:
        field.fail(f"cannot be below {least:.3g} between every two of {products} products")
    return correlation


def _total_spread(top: Block, lengths: set[int]) -> TotalSpread | None:
    block = top.block("total", keys_in(RUN, "total"))
    if not block.entries:
        return None
    sd = block.get("sd").per_period(lengths, lambda field: field.number(low=0))
    return TotalSpread(sd, block.get("persistence", 0).number(0, 1, percent=True))


def _refuse_what_the_linear_engine_lacks(top: Block, config: Config, is_certain: bool) -> None:
    if config.relaxed_service_level:
        top.get("relaxed_service_level").fail("does not go with `products`. Vary service_level with `aggplan sweep`.")
    simulation = top.block("simulation", SIMULATION_KEYS)
    if config.simulation.generator == "randu" and config.lists_products:
        simulation.get("generator").fail(NO_RANDU)
    most = MAX_DRAWS // (len(config.products) * config.horizon)
    if config.simulation.replicates > most and not is_certain:
        simulation.get("replicates", 50).fail(f"can be at most {most:,} with these products and periods")


def read_demand(top: Block, horizon: int, periods: int) -> DemandSpec:
    """Read the `demand` block of a product, or of a config without `products`."""
    parameter_keys = {name: kind.parameter_key for name, kind in DISTRIBUTIONS.items()}
    block = top.get("demand").block(keys_in(RUN, "demand"))
    distribution = block.get("distribution", "normal").choice(DISTRIBUTIONS)
    parameter_key = parameter_keys[distribution]
    block.refuse(set(parameter_keys.values()) - {parameter_key}, "distribution", distribution)

    kind = block.get("pattern", "stationary").choice(PATTERNS)
    block.refuse([] if kind == "trend" else ["growth"], "pattern", kind)
    mean = block.get("mean")
    means = tuple(item.number(low=0) for item in mean.items(2 * MAX_HORIZON))
    if kind in ("stationary", "trend") and len(means) > 1:
        mean.fail(f"takes one number when the pattern is {kind}; for a list use pattern: seasonal or custom")
    growth = block.get("growth").number(-1, 10, percent=True) if kind == "trend" else 0.0
    pattern = Pattern(kind, means, growth, block.get("round_means", False).flag())
    if not pattern.means(periods + FORECASTS).max() <= LARGEST:
        block.get("growth").fail(f"takes demand past {LARGEST:g}. Lower it or shorten the horizon.")

    parameter = block.get(parameter_key)
    persistence = block.get("persistence", 0).number(0, 1, percent=True)
    if persistence and distribution != "normal":
        block.refuse(["persistence"], "distribution", distribution)
    values = parameter.per_period({horizon, periods}, lambda f: f.number(low=0))
    spec = DemandSpec(distribution, pattern, values, persistence if distribution == "normal" else 0.0)
    if (sd := spec.over(periods).sd).min() < 0:
        parameter.fail(f"is above the mean in period {(sd < 0).argmax() + 1}")
    return spec


def _simulation(top: Block, randu_draws_per_path: int, products: int) -> Simulation:
    randu_keys = ("tuning_seed", "testing_seed")
    block = top.block("simulation", SIMULATION_KEYS)
    replicates = block.get("replicates", 50).integer(2, MAX_REPLICATES)
    generator = block.get("generator", "pcg64").choice(("pcg64", "randu"))
    if generator == "randu" and products > 1:
        block.get("generator").fail(NO_RANDU)
    block.refuse(["seed"] if generator == "randu" else randu_keys, "generator", generator)
    if generator == "pcg64":
        return Simulation(replicates, generator, (block.get("seed", 0).integer(0, 2**64 - 1),))

    seeds = tuple(block.get(key).integer(0, randu.MODULUS - 1) for key in randu_keys)
    for key, seed in zip(randu_keys, seeds, strict=True):
        if seed % 2 == 0:
            block.get(key).fail("must be odd: from an even seed RANDU has a short cycle")
    if seeds[0] == seeds[1]:
        block.get("testing_seed").fail("must differ from tuning_seed")
    if replicates * randu_draws_per_path > randu.PERIOD:
        block.get("replicates").fail("is more than RANDU can draw without repeating. Use generator: pcg64.")
    return Simulation(replicates, generator, seeds)
