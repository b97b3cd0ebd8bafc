"""The user's costs file, and the config that it makes together with a forecast."""

import os
from collections.abc import Mapping
from pathlib import Path

from aggplan.config import Config
from aggplan.config.document import Entry, from_python, read_file
from aggplan.config.factory import COST_KEYS, LIMIT_KEYS, LINEAR_COSTS, ONE_VALUE
from aggplan.config.fields import Field
from aggplan.config.schema import DEFAULT_SERVICE_LEVEL, INITIAL_KEYS, KEYS, overridden, resolve
from aggplan.errors import InputError
from aggplan.forecasting import Forecast
from aggplan.planning.by_calendar import CalendarKeys
from aggplan.sales import Sales
from aggplan.support.notes import Note

POLICIES = (
    *("optimal", "optimal-service", "HMMS", "HMMS-service", "FBDRM", "FBDRM-1-rolling"),
    *("level", "level-rolling", "chase"),
)
REPLICATES = 10_000
USED_KEYS = ("format", "initial", "costs", "limits", "service_level", "workforce_constant")


class CostsFile:
    def __init__(
        self, source: str | os.PathLike[str] | Mapping[str, object], service_level: float | str | None, sales: Sales
    ) -> None:
        document = from_python(source, "costs") if isinstance(source, Mapping) else read_file(Path(source))
        top = Field("", document).block(KEYS)
        initial, costs = top.block("initial", INITIAL_KEYS), top.block("costs", COST_KEYS)
        needed = [key for key in LINEAR_COSTS if key != "shortage" or "lost_sale" not in costs]
        required = [(initial, INITIAL_KEYS), (costs, needed)]
        if missing := [block.dotted(key) for block, keys in required for key in keys if key not in block]:
            raise InputError(f"{document.where}: missing {', '.join(missing)}. A plan takes no default costs.")

        level = top.get("service_level", DEFAULT_SERVICE_LEVEL)
        if service_level is not None:
            level = Field("the service level", from_python(service_level, "--service-level"))
        self.service_level = level.probability()
        self._document = Entry({key: top.entries[key] for key in USED_KEYS if key in top}, document.where)
        unused = [key for key in top.entries if key not in USED_KEYS]
        self.notes = [Note(f"A plan does not use these keys of the costs file: {', '.join(unused)}.")] if unused else []

        blocks = (costs, top.block("limits", LIMIT_KEYS))
        self._sales, self._keys = sales, CalendarKeys(sales.calendar, sales.start + len(sales.history))
        self._by_period = [
            block.get(key)
            for block in blocks
            for key, entry in block.entries.items()
            if key not in ONE_VALUE and isinstance(entry.value, list | dict)
        ]
        for field in self._by_period:
            if isinstance(field.entry.value, list) and not len(sales.forecast):
                field.fail("is a list, which would shift as the months pass. Name them: {default: 40, Aug: 20}.")
        # So that a bad value is refused before the slow work.
        if not len(sales.forecast):
            self.config_for("check", Forecast.flat(sales.calendar.season), 1, len(sales.history))

    def config_for(self, name: str, forecast: Forecast, horizon: int, first: int) -> Config:
        """For the periods from `first` on, counted from the start of the sales. Forecast periods past the horizon are
        planned for, so that the plan does not wind the factory down."""
        mean, sd = ([float(f"{value:.6g}") for value in values] for values in (forecast.mean, forecast.surprise))
        shape = {"distribution": forecast.distribution, "persistence": round(forecast.persistence, 6)}
        settings: dict[str, object] = {
            "name": name,
            "horizon": horizon,
            "plan_beyond": len(mean) - horizon,
            "demand": {"pattern": "custom", "mean": mean, "sd": sd} | shape,
            "service_level": self.service_level,
            "policies": POLICIES,
            "simulation": {"replicates": REPLICATES},
        }
        positions = range(self._sales.start + first, self._sales.start + first + len(mean))
        for field in self._by_period:
            if isinstance(field.entry.value, list):  # one for each period of the user's own forecast
                whole = len(field.entry.value) == len(self._sales.forecast)
                settings[field.key] = Entry(field.entry.value[: len(mean)], field.entry.where) if whole else field.entry
            else:
                optional = field.key.startswith("limits") or field.key == "costs.subcontract"
                settings[field.key] = self._keys.by_period(field, positions, optional)
        return resolve(overridden(self._document, settings), always_fit=True)
