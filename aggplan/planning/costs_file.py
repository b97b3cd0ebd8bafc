"""The user's costs file, and the config that it makes together with a forecast."""

import os
from collections.abc import Mapping
from pathlib import Path

from aggplan.config import Config
from aggplan.config.document import Entry, from_python, read_file
from aggplan.config.fields import Field
from aggplan.config.schema import DEFAULT_SERVICE_LEVEL, INITIAL_KEYS, KEYS, LINEAR_COSTS, overridden, resolve
from aggplan.errors import InputError
from aggplan.planning.forecast import Forecast

POLICIES = ("optimal", "optimal-service", "HMMS", "HMMS-service", "FBDRM", "FBDRM-1-rolling", "level", "chase")
REPLICATES = 20_000
USED_KEYS = ("format", "initial", "costs", "service_level")


class CostsFile:
    def __init__(self, source: str | os.PathLike[str] | Mapping[str, object], service_level: float | str | None):
        document = from_python(source, "costs") if isinstance(source, Mapping) else read_file(Path(source))
        top = Field("", document).block(KEYS)
        initial, costs = top.block("initial", INITIAL_KEYS), top.block("costs", (*LINEAR_COSTS, "quadratic"))
        required = [(initial, INITIAL_KEYS), (costs, LINEAR_COSTS)]
        if missing := [block.dotted(key) for block, keys in required for key in keys if key not in block]:
            raise InputError(f"{document.where}: missing {', '.join(missing)}. A plan takes no default costs.")

        level = top.get("service_level", DEFAULT_SERVICE_LEVEL)
        if service_level is not None:
            level = Field("the service level", from_python(service_level, "--service-level"))
        self.service_level = level.probability()
        self._document = Entry({key: top.entries[key] for key in USED_KEYS if key in top}, document.where)
        unused = [key for key in top.entries if key not in USED_KEYS]
        self.notes = [f"A plan does not use these keys of the costs file: {', '.join(unused)}."] if unused else []
        self.config("check", [1.0], [1.0], 1)  # so that a bad cost is refused before the slow work

    def config_for(self, name: str, forecast: Forecast, horizon: int) -> Config:
        """Forecast periods past the horizon are planned for, so that the plan does not wind the factory down."""
        mean, sd = ([float(f"{value:.6g}") for value in values] for values in (forecast.mean, forecast.sd))
        return self.config(name, mean, sd, horizon)

    def config(self, name: str, mean: list[float], sd: list[float], horizon: int) -> Config:
        settings = {
            "name": name,
            "horizon": horizon,
            "plan_beyond": len(mean) - horizon,
            "demand": {"pattern": "custom", "mean": mean, "sd": sd},
            "service_level": self.service_level,
            "policies": POLICIES,
            "simulation": {"replicates": REPLICATES},
        }
        return resolve(overridden(self._document, settings), always_fit=True)
