"""Reads sales files as people save them. What cannot be read for certain is refused or noted."""

from aggplan.planning.reading.options import ReadingOptions
from aggplan.planning.reading.reader import STANDARD_INPUT, read_sales
from aggplan.planning.reading.roles import HOW_TO_PLAN
from aggplan.planning.reading.sales import Sales

__all__ = ["HOW_TO_PLAN", "STANDARD_INPUT", "ReadingOptions", "Sales", "read_sales"]
