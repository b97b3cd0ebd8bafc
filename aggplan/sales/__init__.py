"""Reads sales files as people save them. What cannot be read for certain is refused or noted."""

from aggplan.sales.options import ReadingOptions
from aggplan.sales.reader import STANDARD_INPUT, read_sales
from aggplan.sales.roles import HOW_TO_PLAN
from aggplan.sales.sales import Sales

__all__ = ["HOW_TO_PLAN", "STANDARD_INPUT", "ReadingOptions", "Sales", "read_sales"]
