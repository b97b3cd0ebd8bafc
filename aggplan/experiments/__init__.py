"""Tune, test and compare."""
