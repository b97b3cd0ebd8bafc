"""An experiment over a grid of settings."""
