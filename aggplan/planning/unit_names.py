"""`currency` and `units` in the costs file."""

import re

from aggplan.config.factory_entries import FactoryEntries
from aggplan.documents.fields import Field
from aggplan.scheduling.units import Units

LONGEST = 24


def units_in(entries: FactoryEntries) -> Units:
    """Read the names. `units` is that of the products, or a block that may also name those of labour and space."""
    top, names = entries.top, {}
    if "currency" in top:
        names["currency"] = _name_in(top.get("currency"), "EUR")
    if "units" in top and isinstance(top.entries["units"].value, dict):
        examples = {"products": "cases", "labour": "hours", "space": "pallets"}
        block = top.block("units", examples)
        names |= {key: _name_in(block.get(key), examples[key]) for key in block.entries}
    elif "units" in top:
        names["products"] = _name_in(top.get("units"), "cases")
    own = ((number, one.block) for number, one in enumerate(entries.products) if one.name and "units" in one.block)
    return Units(**names, by_product={number: _name_in(block.get("units"), "cases") for number, block in own})


def _name_in(field: Field, example: str) -> str:
    name = field.text()
    if re.fullmatch(r"[\d\s.,+-]*", name):
        field.fail(f"is a name, such as {example}, and changes no number. What a unit costs is costs.unit.")
    if len(name) > LONGEST or not name.isprintable():
        field.fail(f"must be one line of up to {LONGEST} characters, such as {example}")
    return name
