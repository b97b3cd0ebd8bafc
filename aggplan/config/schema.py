"""The keys of a config, their defaults and their limits."""

import os
import re
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any, Protocol, runtime_checkable

from aggplan.config import factory
from aggplan.config.fixed import fixed_items, only_fixed
from aggplan.config.model import FORMAT, Config, DemandSpec, Simulation
from aggplan.config.quadratic import read_quadratic_choice
from aggplan.config.remarks import notes_on
from aggplan.config.slips import slips_in
from aggplan.documents.entries import Entry, from_python, read_file, with_override
from aggplan.documents.fields import LARGEST, Block, Field
from aggplan.model.demand import DISTRIBUTIONS, randu
from aggplan.model.demand.patterns import PATTERNS, Pattern
from aggplan.model.problem import DERIVED, FORECASTS, PRINTED
from aggplan.policies.catalogue import FOR_SEVERAL, NAMES, models_in
from aggplan.policies.rules import FAMILIES
from aggplan.support.notes import Note

MAX_HORIZON = 2400
MAX_PLAN_BEYOND = 240
MAX_ALPHAS = 201
MAX_REPLICATES = 20_000_000
MAX_NAME = 200

FOR_PRODUCTS = ("products", "machines", "correlation", "upper_level", "total")
KEYS = (
    *("format", "name", "horizon", "plan_beyond", "demand", "service_level", "relaxed_service_level", "alphas"),
    *("policies", "initial", "simulation", "costs", "limits", "reliability_weight", "workforce_constant", "vary"),
    *("fixed", "quadratic_costs", "tune_to_service", *FOR_PRODUCTS),
)
INITIAL_KEYS = ("inventory", "workforce")
DEFAULT_ALPHAS = (0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.9)
DEFAULT_POLICIES = ("FBDRM", "SBDRM", "HMMS")
DEFAULT_SERVICE_LEVEL = 0.95
NEEDS_PRODUCTS = "needs `products`. List them there, even if there is only one: see docs/products.md."


@runtime_checkable
class Resolved(Protocol):
    """A config of one product or of several."""

    @property
    def plan_beyond(self) -> int: ...

    def to_dict(self) -> dict[str, Any]: ...


ConfigSource = str | os.PathLike[str] | Mapping[str, object] | Resolved


def load_config(source: ConfigSource, overrides: Mapping[str, object] | None = None) -> Config:
    return resolve(overridden(document_of(source), overrides or {}))


def document_of(source: ConfigSource) -> Entry:
    if isinstance(source, Mapping):
        return from_python(source, "config")
    if isinstance(source, Resolved):
        return from_python(source.to_dict(), "config")
    document = read_file(Path(source))
    if isinstance(document.value, dict) and "name" not in document.value:
        return with_override(document, "name", Entry(Path(source).stem[:MAX_NAME], str(source)))
    return document


def has_products(document: Entry) -> bool:
    products = document.value.get("products") if isinstance(document.value, dict) else None
    return products is not None and products.value is not None


def overridden(document: Entry, overrides: Mapping[str, object], layer: int = 1) -> Entry:
    Field("", document).block(KEYS)
    for key, value in overrides.items():
        document = with_override(document, key, from_python(value, f"override {key}"), layer)
    return document


def top_block(document: Entry, keys: tuple[str, ...] = KEYS) -> Block:
    top = Field("", document).block(keys)
    if top.get("format", FORMAT).integer(1, 10**6) > FORMAT:
        top.get("format").fail(f"is newer than this aggplan reads ({FORMAT}). Upgrade aggplan.")
    return top


def read_workforce_constant(top: Block) -> str:
    return top.get("workforce_constant", DERIVED).choice((DERIVED, PRINTED))


def read_tune_to_service(top: Block) -> bool:
    return top.get("tune_to_service", False).flag()


def resolve(document: Entry) -> Config:
    """Check a document and fill in its defaults."""
    top = top_block(document)
    refuse_keys_for_products(top)
    name = read_name(top.get("name", "experiment"))
    horizon, periods = read_periods(top)
    demand = read_demand(top, horizon, periods)
    schedules = {item.name: item.schedule({horizon, periods}) for item in factory.cost_items(top)}
    factory.check_productivity(top, schedules["productivity"])
    linear = factory.average_costs(schedules, periods)
    quadratic_choice = read_quadratic_choice(top)
    limits = {item.name: item.schedule({horizon, periods}) for item in factory.limit_items(top)}
    alphas = read_alphas(top)
    policies = read_policies(top, DEFAULT_POLICIES)
    service_level = top.get("service_level", DEFAULT_SERVICE_LEVEL)
    initial = top.block("initial", INITIAL_KEYS)
    uniforms_per_demand = randu.UNIFORMS_PER_NORMAL if demand.distribution == "normal" else 1
    config = Config(
        name=name,
        horizon=horizon,
        plan_beyond=periods - horizon,
        demand=demand,
        service_level=service_level.per_period({horizon, periods}, Field.probability),
        relaxed_service_level=_relaxed_service_level(top),
        alphas=alphas,
        policies=policies,
        inventory=initial.get("inventory", 200).number(),
        workforce=initial.get("workforce", 80).number(low=0),
        simulation=read_simulation(top, horizon * uniforms_per_demand),
        costs=quadratic_choice.added_to(linear, demand.over(horizon)),
        quadratic_choice=quadratic_choice,
        varying_costs=factory.varying(schedules),
        limits=factory.in_force(limits),
        whole_workers=factory.read_whole_workers(top),
        reliability_weight=read_reliability_weight(top),
        workforce_constant=read_workforce_constant(top),
        tune_to_service=read_tune_to_service(top),
        fixed=only_fixed({item.name: item.schedule({horizon, periods}) for item in fixed_items(top)}),
    )
    notes = [*notes_on(config), *slips_in(top, config.problem)]
    return replace(config, notes=(*notes, *on_vary(top)))


def on_vary(top: Block) -> list[Note]:
    text = "The config's vary block is for `aggplan sweep`; this is its base case alone."
    return [Note(text, "vary")] if "vary" in top else []


def refuse_keys_for_products(top: Block) -> None:
    for block, keys in ((top, FOR_PRODUCTS), (top.block("costs", factory.COST_KEYS), ["price"])):
        for key in keys:
            if key in block and block.entries[key].value is not None:
                block.get(key).fail(NEEDS_PRODUCTS)


def read_name(field: Field) -> str:
    name = field.text()
    if not 1 <= len(name) <= MAX_NAME or re.search(r"[\x00-\x1f\x7f-\x9f\ud800-\udfff]", name):
        field.fail(f"must be one line of 1 to {MAX_NAME} characters")
    return name


def read_periods(top: Block) -> tuple[int, int]:
    """The horizon, and all periods that are planned for."""
    horizon = top.get("horizon").integer(1, MAX_HORIZON)
    return horizon, horizon + top.get("plan_beyond", 0).integer(0, MAX_PLAN_BEYOND)


def read_alphas(top: Block) -> tuple[float, ...]:
    return tuple(sorted({item.number(0, 1) for item in _list(top, "alphas", DEFAULT_ALPHAS, MAX_ALPHAS)}))


def read_policies(top: Block, default: tuple[str, ...], others: tuple[str, ...] = ()) -> tuple[str, ...]:
    items = _list(top, "policies", default, 100)
    for item in items:
        if not others and item.text().lower() in FOR_SEVERAL:
            item.fail(f"has {item.text()}, which {NEEDS_PRODUCTS}")
    return models_in(item.choice((*FAMILIES, *NAMES, *others)) for item in items)


def read_reliability_weight(top: Block) -> float | None:
    return top.get("reliability_weight").number(low=0) if "reliability_weight" in top else None


def _list(top: Block, name: str, default: tuple[object, ...], most: int) -> list[Field]:
    return (top.get(name) if name in top else Field(name, from_python(default, "default"))).items(most)


def _relaxed_service_level(top: Block) -> float | None:
    if "relaxed_service_level" not in top or top.entries["relaxed_service_level"].value is None:
        return None
    return top.get("relaxed_service_level").probability()


def read_demand(top: Block, horizon: int, periods: int) -> DemandSpec:
    parameter_keys = {name: kind.parameter_key for name, kind in DISTRIBUTIONS.items()}
    keys = ("distribution", "pattern", "mean", "growth", "round_means", "persistence", *parameter_keys.values())
    block = top.get("demand").block(keys)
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


def read_simulation(top: Block, randu_draws_per_path: int) -> Simulation:
    randu_keys = ("tuning_seed", "testing_seed")
    block = top.block("simulation", ("replicates", "generator", "seed", *randu_keys))
    replicates = block.get("replicates", 50).integer(2, MAX_REPLICATES)
    generator = block.get("generator", "pcg64").choice(("pcg64", "randu"))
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
