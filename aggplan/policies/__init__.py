"""Policies: each turns the past into this period's production and workforce. See `catalogue`."""
