"""Reads the table of products that a config or a costs file names. A file without `products` loads no code for it."""

import os
from pathlib import Path

from aggplan.config.schema import has_products
from aggplan.documents.entries import Entry


def with_its_table(document: Entry, source: object = None) -> Entry:
    """The table's path is relative to the `source` if that is a file, and otherwise to the working folder."""
    if not has_products(document):
        return document
    from aggplan.products.config import with_table_read

    return with_table_read(document, Path(source).parent if isinstance(source, str | os.PathLike) else Path())
