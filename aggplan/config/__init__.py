"""Any config, costs file or table of products as one checked `Config`, and the factory that it describes."""

from aggplan.config.loading import ConfigSource, load_config
from aggplan.config.model import Config

__all__ = ["Config", "ConfigSource", "load_config"]
