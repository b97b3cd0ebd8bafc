"""A plan as words, tables, charts and files."""
