"""YAML to a checked, complete description of an experiment."""

from aggplan.config.model import Config
from aggplan.config.schema import ConfigSource, load_config

__all__ = ["Config", "ConfigSource", "load_config"]
