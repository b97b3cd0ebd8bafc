"""What a user should know about a config that is valid: how it is taken, and the warnings."""

from collections import defaultdict
from collections.abc import Iterator

from aggplan.config.building import only_bought
from aggplan.config.factory_entries import FactoryEntries
from aggplan.config.model import Config
from aggplan.config.quadratic import FITTED, PAINT_FACTORY, is_paint_factory
from aggplan.config.warnings import factory_warnings, negative_demand_warnings
from aggplan.documents.entries import entry_at
from aggplan.documents.fields import Block
from aggplan.model.costs import PROHIBITIVE
from aggplan.policies.bans import LIMIT_FOR
from aggplan.policies.catalogue import knows_limits
from aggplan.policies.open_loop import RELIABILITY
from aggplan.support.notes import QUADRATIC_COSTS, Note
from aggplan.support.wording import joined


def notes_on_config(config: Config, entries: FactoryEntries) -> Iterator[Note]:
    if config.needs_linear_engine and (missing := ", ".join(entries.missing(but=["inventory"]))):
        text = f"these are not given, and so have the values of the 1980 paint factory: {missing}."
        yield Note.warning(text, "defaults")
    yield from notes_on_methods(config)
    yield from notes_on_products(entries)
    yield from notes_on_labour(config, entries)
    yield from negative_demand_warnings(config)
    yield from factory_warnings(config, entries)
    if "vary" in entries.top:
        yield Note("The config's vary block is for `aggplan sweep`; this is its base case alone.", "vary")


def notes_on_methods(config: Config) -> list[Note]:
    """Say how the policies take the config's costs and limits, where that is not as written."""
    notes = [] if config.needs_linear_engine else _on_policies(config)
    keys = dict.fromkeys(f"costs.{name}" for own in config.prohibitive for name in own if name in LIMIT_FOR)
    if keys and any(map(knows_limits, config.policies)):
        text = (
            f"Prohibitive, at over {PROHIBITIVE:,} times the cheaper costs: {joined(list(keys))}. A policy that plans "
            "within limits may take such a cost as a limit of 0."
        )
        notes.append(Note(text, "prohibitive"))
    return notes


def _on_policies(config: Config) -> list[Note]:
    some_are_unaware = not all(map(knows_limits, config.policies))
    notes = _on_quadratic_costs(config) if some_are_unaware else []
    if some_are_unaware and not config.problem.is_plain:
        text = (
            "The 1980 rules and HMMS know nothing of limits, subcontracting or lost sales: they plan on average costs, "
            "and their decisions are cut back, or raised, to keep the limits."
        )
        notes.append(Note(text, "limits"))
    if any(name.endswith(RELIABILITY) for name in config.policies):
        text = "The reliability forms' penalty, a weight times -ln u_t, is aggplan's: the dissertation omits it."
        notes.append(Note(text, "reliability_weight"))
    return notes


def _on_quadratic_costs(config: Config) -> list[Note]:
    """Say where the quadratic costs come from, unless that is plain from the config."""
    choice = config.quadratic_choice
    if choice.source and not choice.missing:
        text = "quadratic_costs has no effect, since costs.quadratic gives every coefficient. Remove one of the two."
        return [Note.warning(text, QUADRATIC_COSTS)]
    if config.quadratic_source == FITTED and (fitted := choice.described(config.problem.costs)):
        text = f"Quadratic costs were fitted to your linear costs: {fitted}."
        if not choice.source:
            text += (
                " That makes HMMS and the decision rules other models than the dissertation's, however near your "
                "costs are to its own. For its coefficients, set quadratic_costs: paint-factory."
            )
        return [Note(text, QUADRATIC_COSTS)]
    if config.quadratic_source == PAINT_FACTORY and not is_paint_factory(config.problem.costs):
        text = (
            "HMMS and the decision rules keep the paint factory's quadratic costs, though your linear costs differ "
            "from its own. To fit them to yours, use --set quadratic_costs=fitted."
        )
        return [Note(text, QUADRATIC_COSTS)]
    return []


def notes_on_products(entries: FactoryEntries) -> Iterator[Note]:
    """Say how the cells of the table of products were read, and which of its texts are not used."""
    products = entries.products
    alike: dict[tuple[str, str], dict[str, Note]] = defaultdict(dict)
    for product in products:
        for note in product.block.field.entry.notes:
            is_blank = entry_at(product.block.field.entry, note.subject) is None
            alike[note.subject, "blank" if is_blank else note.kind][product.name] = note
    for notes in alike.values():
        first, *others = notes
        yield notes[first].likewise_for(others)
    texts = [one.block.entries["about"].value for one in products if "about" in one.block]
    if columns := dict.fromkeys(key for about in texts if isinstance(about, dict) for key in about):
        yield Note(f"These texts about the products are not used: {joined(list(columns))}.", "about")


def notes_on_labour(config: Config, entries: FactoryEntries) -> Iterator[Note]:
    """Name the products that are made with the default labour, where others take more."""
    bought = {product.name for product in config.products if only_bought(config, product)}
    made = [one for one in entries.products if one.name not in bought]
    without = [one.name for one in made if not _says_its_labour(one.block)]
    if without and any(one.uses["labour"] > 1 for one in made):
        yield Note(f"No labour is given for {joined(without)}, so a unit takes 1.", "labour")


def _says_its_labour(product: Block) -> bool:
    """Say whether a product gives its labour, or has a note on that cell of its table already."""
    uses = product.entries["uses"].value if "uses" in product else None
    keys = [f"uses.{key}" for key in uses] if isinstance(uses, dict) else []
    keys += [note.subject for note in product.field.entry.notes]
    return any(key.casefold() in ("uses.labour", "uses.labor") for key in keys)
