"""Reads sales files as people save them. What cannot be read for certain is refused or noted."""

from aggplan.planning.reading.options import ReadingOptions
from aggplan.planning.reading.sales import Sales, read_sales

__all__ = ["ReadingOptions", "Sales", "read_sales"]
