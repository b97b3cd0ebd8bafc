"""YAML and options as entries that know where they came from, and as checked values."""
