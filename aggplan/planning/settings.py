"""The costs file as one plan is to use it: with its table of products read, and with what `--set` changes."""

from collections.abc import Mapping
from pathlib import Path

from aggplan.config.factory_entries import PRODUCT_KEYS
from aggplan.config.loading import with_its_table
from aggplan.config.schema import top_block
from aggplan.documents.entries import Entry, entry_at, from_python, with_override
from aggplan.documents.fields import Block, suggestion
from aggplan.errors import InputError
from aggplan.planning.by_calendar import DEFAULT
from aggplan.planning.costs_file import USED_KEYS
from aggplan.planning.sales_block import PLAN_KEYS, Source, open_costs_file


def costs_as_set(source: Source, overrides: Mapping[str, object]) -> Block:
    """Return the costs file's keys, with its table of products read in and the overrides applied."""
    folder = Path() if isinstance(source, Mapping) else Path(source).parent
    document = with_its_table(open_costs_file(source).field.entry, folder)
    for key, value in overrides.items():
        entry, head = from_python(value, f"override {key}"), key.partition(".")[0]
        if head not in USED_KEYS:
            advice = "Use --horizon." if head == "horizon" else suggestion(head, USED_KEYS)
            raise InputError(f"{entry.where}: a plan does not use {head!r}. {advice}")
        _check_product(document, key, entry)
        document = with_override(_with_room_for_a_period(document, key), key, entry, layer=1)
    return top_block(with_its_table(document), PLAN_KEYS)


def _with_room_for_a_period(document: Entry, key: str) -> Entry:
    """Make a single value the `default`, so that a key such as `costs.productivity.Aug` can set one month."""
    parent = key.rpartition(".")[0]
    earlier = entry_at(document, parent) if parent else None
    if earlier is None or not isinstance(earlier.value, str):
        return document
    return with_override(document, parent, Entry({DEFAULT: earlier}, earlier.where))


def _check_product(document: Entry, key: str, value: Entry) -> None:
    """Refuse to set a key of an unknown product, since a mistyped name would add one. A whole product may be added."""
    products, rest = entry_at(document, "products"), key.removeprefix("products.")
    if rest == key or products is None or not isinstance(products.value, dict):
        return
    is_a_whole_product = isinstance(value.value, dict) and not set(rest.split(".")[1:]) & set(PRODUCT_KEYS)
    if not is_a_whole_product and not any(f"{rest}.".startswith(f"{name}.") for name in products.value):
        name = rest.partition(".")[0]
        raise InputError(f"{value.where}: there is no product {name!r}. {suggestion(name, list(products.value)[:30])}")
