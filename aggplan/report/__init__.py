"""Turns results into text, CSV, JSON, charts and HTML. Knows nothing of 1980."""
