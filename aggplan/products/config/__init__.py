"""A config or a costs file with `products`."""

from aggplan.config.table import with_table_read
from aggplan.products.config.model import FactoryConfig
from aggplan.products.config.schema import resolve_factory

__all__ = ["FactoryConfig", "resolve_factory", "with_table_read"]
