"""A schedule and its means as CSV."""

from collections.abc import Mapping, Sequence

import numpy as np

from aggplan.report.numbers import to_csv
from aggplan.scheduling.schedule import Schedule
from aggplan.support.arrays import Floats
from aggplan.support.folders import MACHINES_CSV, PLAN_CSV, PRODUCTS_CSV, SCHEDULE_CSV


def schedule_files(schedule: Schedule) -> dict[str, str]:
    """Return schedule.csv and plan.csv, and for listed products products.csv and any machines.csv."""
    factory, means, labels = schedule.factory, schedule.means, schedule.labels
    workforce = np.broadcast_to(schedule.whole["workforce"], schedule.booked.shape)
    columns = schedule.products | {"booked": schedule.booked, "workforce": workforce}
    rows = zip(labels, *(values.tolist() for values in means.whole.values()), strict=True)
    files = {
        SCHEDULE_CSV: _long_csv("product", factory.names, labels, columns),
        PLAN_CSV: to_csv([("period", *means.whole), *rows]),
    }
    if factory.names[0]:
        files[PRODUCTS_CSV] = _long_csv("product", factory.names, labels, means.products)
    if factory.machines.names:
        files[MACHINES_CSV] = _long_csv("machine", factory.machines.names, labels, means.machines)
    return files


def _long_csv(kind: str, names: Sequence[str], labels: Sequence[str], columns: Mapping[str, Floats]) -> str:
    by_period = np.transpose(list(columns.values())).tolist()
    rows = (
        (label, name, *values)
        for label, period in zip(labels, by_period, strict=True)
        for name, values in zip(names, period, strict=True)
    )
    return to_csv([("period", kind, *columns), *rows])
