"""A schedule as sentences, tables and sections of a page, for `run` and `plan` alike."""
