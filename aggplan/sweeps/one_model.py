"""Keeps a sweep to one model, and says where a cell's policies were chosen anew."""

from collections.abc import Sequence

from aggplan.config import Config
from aggplan.config.quadratic import FITTED, PAINT_FACTORY, SOURCES
from aggplan.policies.catalogue import family_of, knows_limits
from aggplan.support.wording import joined
from aggplan.sweeps.cells import Cell


def default_source(config: Config) -> str | None:
    """Return the source of the quadratic costs that a config gets by default, or None if it needs no default."""
    choice = config.quadratic_choice
    return config.quadratic_source if choice.source is None and choice.missing else None


def has_mixed_defaults(configs: Sequence[Config]) -> bool:
    return {PAINT_FACTORY, FITTED} <= set(map(default_source, configs))


def on_tuned_alphas(cells: Sequence[Cell]) -> list[str]:
    """Name the families whose alpha differs between cells, since Types 2 and 3 take a step in cost with it."""
    alphas: dict[str, set[float]] = {}
    for cell in cells:
        for name, policy in cell["policies"].items():
            if (family := family_of(name)) in cell.get("tuning", {}):
                alphas.setdefault(str(family), set()).add(policy["alpha"])
    ranges = [f"{family} {min(found):g} to {max(found):g}" for family, found in alphas.items() if len(found) > 1]
    if not ranges:
        return []
    return [f"Alpha is tuned in each cell, and a cost may step with it: {joined(ranges)}. To hold it, set alphas."]


def on_quadratic_costs(cells: Sequence[Cell]) -> list[str]:
    """Say which quadratic costs the cells have, if any of their policies is optimised on them."""
    if all(knows_limits(name) for cell in cells for name in cell["policies"]):
        return []
    sources = [SOURCES[source] for source in dict.fromkeys(cell["quadratic_costs"] for cell in cells) if source]
    if len(sources) == 1:
        return [f"The quadratic costs of HMMS and the decision rules are {sources[0]} in every cell."]
    return [f"The quadratic costs differ between cells, as the settings ask: {joined(sources)}."] if sources else []


def on_steps(configs: Sequence[Config]) -> list[str]:
    """Name what may make a cost step between two cells, however near their settings are."""
    methods = list(map(_methods_of, configs))
    notes = [
        f"The cells differ in {subject} ({joined(found)}), and a cost may step with that."
        for subject in methods[0]
        if len(found := list(dict.fromkeys(one[subject] for one in methods if subject in one))) > 1
    ]
    if any(config.whole_workers for config in configs):
        notes.append("Workers are whole, so a cost may step where a workforce or a limit is rounded the other way.")
    return notes


def _methods_of(config: Config) -> dict[str, str]:
    """Return the choices of method that follow from a config's numbers, by their subject."""
    prohibitive = dict.fromkeys(name for own in config.prohibitive for name in own)
    methods = {
        "whether demand is certain": "certain" if config.factory.is_certain else "uncertain",
        "which costs are prohibitive": ", ".join(prohibitive) or "none",
    }
    if config.needs_linear_engine:
        is_skewed = any(product.demand.distribution != "normal" for product in config.products)
        total = config.as_one.products[0].demand.distribution if config.factory.needs_people else "none"
        methods["the distribution that the upper level takes for all demand"] = total
        methods["their random numbers"] = "correlated" if is_skewed and config.correlation else "the usual ones"
    return methods
