"""The effect of the fixed decisions, in words and as data."""

from collections.abc import Collection, Sequence

import numpy as np

from aggplan.experiments.fixed_effect import FixedEffect
from aggplan.model.fixed import Fixed
from aggplan.report.summary import Data
from aggplan.scheduling.units import Units
from aggplan.support.digits import about, fixed, percent
from aggplan.support.wording import cut_to, when

NOTICEABLE = 0.01  # of service
ROUNDING = 1e-9  # of the cost


def in_words(effect: FixedEffect, labels: Sequence[str], units: Units) -> str:
    """Say what the fixed decisions cost, and what they do to service. `labels` name all planned periods."""
    horizon = effect.service.shape[1]
    later = sorted({one.period for one in effect.decisions if one.period >= horizon})
    count = sum(one.period < horizon for one in effect.decisions)
    size, net = abs(effect.extra_cost), ", net of closing stock" if effect.is_net else ""
    money = units.money(about(size, effect.error) if effect.error else fixed(size, 2))
    cost = f"{money} {'more' if effect.extra_cost > 0 else 'less'} than the free plan"
    if size <= max(effect.error, ROUNDING * effect.free_cost):
        cost = f"{'about ' if effect.error else ''}the same as the free plan"
    uncounted = ""
    if later:
        uncounted = f"What is fixed for {when(later, labels)} lies after the horizon, so its own cost is not counted."
    if not count:
        return f"{uncounted} Until then, the plan costs {cost}{net}. {_on_service(effect, labels)}"
    subject = "The fixed decision costs" if count == 1 else f"The {count:,} fixed decisions cost"
    return f"{subject} {cost}{net}. {_on_service(effect, labels)} {uncounted}".strip()


def _on_service(effect: FixedEffect, labels: Sequence[str]) -> str:
    fall = effect.free_service - effect.service
    if fall.max() < NOTICEABLE:
        if -fall.mean() < NOTICEABLE / 10:
            return "Service does not fall in any period."
        return f"Service rises from {percent(effect.free_service.mean())} to {percent(effect.service.mean())}."
    product, worst = divmod(int(fall.argmax()), fall.shape[1])
    periods = np.flatnonzero((fall >= NOTICEABLE).any(axis=0)).tolist()
    change = f"from {effect.free_service[product, worst]:.0%} to {effect.service[product, worst]:.0%}"
    others = int((fall >= NOTICEABLE).any(axis=1).sum()) - 1
    whose = f" for {cut_to(effect.products[product])}" if len(effect.products) > 1 else ""
    if others:
        most = f"most{whose} in {labels[worst]}, {change}"
        return f"Service falls for {others + 1:,} products in {when(periods, labels)}; {most}."
    most = f"; most in {labels[worst]}" if len(periods) > 1 else ""
    return f"Service falls{whose} in {when(periods, labels)}{most}, {change}."


def as_data(
    effect: FixedEffect, labels: Sequence[str], overruled: Collection[Fixed] = (), frozen: Collection[Fixed] = ()
) -> Data:
    from_workbook, are_frozen = {one[:3] for one in overruled}, {one[:3] for one in frozen}
    return {
        "extra_cost": effect.extra_cost,
        "error": effect.error,
        "is_net": effect.is_net,
        "free_policy": effect.policy,
        "free_cost": effect.free_cost,
        "service_by_period": effect.service.mean(axis=0).tolist(),
        "free_service_by_period": effect.free_service.mean(axis=0).tolist(),
        "decisions": [
            one._asdict()
            | {"period": labels[one.period], "from_workbook": one[:3] in from_workbook}
            | ({"frozen": True} if one[:3] in are_frozen else {})
            for one in effect.decisions
        ],
    }
