"""The inputs in which two results differ. Values by period are compared in the periods that both plan."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from aggplan.comparing.saved import Pair, Saved
from aggplan.support.arrays import Floats
from aggplan.support.digits import amount, in_full
from aggplan.support.wording import cut_to, when

Key = tuple[str, ...]
NONE = "none"
BY_PERIOD = ("costs", "limits", "machines", "fixed", "service_level", "sd", "minimum", "arriving")
# A plan works these out from its sales and costs, so they are effects. The forecast is shown by itself.
DERIVED = (
    "demand",
    "quadratic",
    "total",
    "correlation",
    "plan_beyond",
    "simulation",
    "policies",
    "alphas",
    "look_ahead",
)
NO_INPUTS = ("name", "format", "quadratic_costs")  # the last is compared as it was resolved


class Difference(NamedTuple):
    key: str
    periods: str  # empty for all
    first: str
    second: str


def differences(pair: Pair) -> list[Difference]:
    """List the inputs that differ between two results."""
    skipped = (*NO_INPUTS, *DERIVED) if pair.first.is_plan or pair.second.is_plan else NO_INPUTS
    pair = _spelt_alike(pair)
    first, second = (dict(_values(saved.config, (), skipped)) for saved in (pair.first, pair.second))
    found = [
        *quadratic_sources(pair),
        *_restated_sales(pair),
        *_forecast(pair),
        *_named(pair, "products"),
        *_named(pair, "machines"),
    ]
    for key in dict.fromkeys([*first, *second]):
        is_in_both = key[0] not in ("products", "machines") or all(
            key[1] in saved.config.get(key[0], ()) for saved in (pair.first, pair.second)
        )
        if is_in_both:
            found += _in_a_value(pair, key, first.get(key), second.get(key))
    return found


def quadratic_sources(pair: Pair) -> list[Difference]:
    """Return the difference in where the quadratic costs came from, unless the coefficients are the same anyway."""
    first, second = pair.first.quadratic_source, pair.second.quadratic_source
    ours, theirs = (saved.config["costs"].get("quadratic") for saved in (pair.first, pair.second))
    if not first or not second or first == second or (ours == theirs and not pair.products):
        return []
    return [Difference("quadratic_costs", "", first, second)]


def _spelt_alike(pair: Pair) -> Pair:
    """Where one result lists its lone product and the other does not, give both the config without `products`."""

    def flat(saved: Saved) -> Saved:
        if not saved.product_names or saved.loaded.needs_linear_engine:
            return saved
        config = saved.loaded.as_one.to_dict() | {"policies": saved.config["policies"]}
        return replace(saved, summary=saved.summary | {"config": config})

    if bool(pair.first.product_names) == bool(pair.second.product_names):
        return pair
    return Pair(flat(pair.first), flat(pair.second))


def _values(block: dict[str, Any], above: Key, skipped: Key) -> Iterator[tuple[Key, Any]]:
    """Yield each value in a config with its key, leaving out the `skipped` keys."""
    for name, value in block.items():
        is_users_name = above in (("products",), ("machines",)) or above[2:] in (("uses",), ("setup_uses",), ("needs",))
        if name in skipped and not is_users_name:
            continue
        if isinstance(value, dict):
            yield from _values(value, (*above, name), skipped)
        else:
            yield (*above, name), value


def _named(pair: Pair, key: str) -> Iterator[Difference]:
    """Yield a difference for each product or machine that only one of the two has."""
    first, second = (saved.config.get(key, {}) for saved in (pair.first, pair.second))
    yield from (Difference(f"{key}.{name}", "", "planned", NONE) for name in first if name not in second)
    yield from (Difference(f"{key}.{name}", "", NONE, "planned") for name in second if name not in first)


def _in_a_value(pair: Pair, key: Key, first: Any, second: Any) -> Iterator[Difference]:
    """Yield how a key's values differ. Lists by period are compared in the shared periods alone."""
    name, own = ".".join(key), key[2:] if key[0] == "products" else key
    if own == ("initial", "arriving"):
        first, second = first or 0, second or 0
    has_list = isinstance(first, list) or isinstance(second, list)
    is_by_period = own[0] in BY_PERIOD or own[-1] in BY_PERIOD
    if own == ("demand", "mean"):
        blocks = [
            saved.config["products"][key[1]] if key[0] == "products" else saved.config
            for saved in (pair.first, pair.second)
        ]
        is_by_period = all(block.get("demand", {}).get("pattern") == "custom" for block in blocks)
    if not (has_list and is_by_period and pair.shared):
        if first != second:
            yield Difference(name, "", _text(first), _text(second))
        return
    changes: dict[tuple[Any, Any], list[int]] = {}
    for ours, theirs in pair.shared:
        values = _in_period(first, ours), _in_period(second, theirs)
        if values[0] != values[1]:
            changes.setdefault(values, []).append(ours)
    for (ours_value, theirs_value), periods in changes.items():
        some = when(periods, pair.first.labels) if len(periods) < len(pair.shared) else ""
        yield Difference(name, some, _text(ours_value), _text(theirs_value))


def _in_period(value: Any, period: int) -> Any:
    return value[min(period, len(value) - 1)] if isinstance(value, list) else value


def _text(value: Any) -> str:
    if isinstance(value, list):
        return cut_to(", ".join(map(_text, value)), 30)
    if isinstance(value, bool) or value is None:
        return NONE if value is None else str(value).lower()
    return in_full(value) if isinstance(value, int | float) else str(value)


def _forecast(pair: Pair) -> Iterator[Difference]:
    """Yield the differences between two plans' forecasts, added up over the periods that both plan."""
    if not (pair.first.is_plan and pair.second.is_plan and pair.shared):
        return
    periods = [list(own) for own in zip(*pair.shared, strict=True)]
    span = when(periods[0], pair.first.labels)
    sides = list(zip((pair.first, pair.second), periods, strict=True))
    first, second = (np.array(saved.summary["forecast"]["mean"])[own] for saved, own in sides)
    if not np.allclose(first, second, rtol=1e-6):
        yield Difference("forecast", span, amount(first.sum()), amount(second.sum()))
    for name in pair.products:
        first, second = (np.array(saved.summary["forecast"]["products"][name]["mean"])[own] for saved, own in sides)
        if not pair.elapsed and not np.allclose(first, second, rtol=1e-6):  # a month later, they all differ
            yield Difference(f"forecast of {name}", span, amount(first.sum()), amount(second.sum()))
    first, second = (_spreads(saved)[own] for saved, own in sides)
    if not pair.elapsed and not np.allclose(first, second, rtol=1e-4):  # a later one is narrower anyway
        yield Difference("forecast's mean spread", span, amount(first.mean()), amount(second.mean()))


def _spreads(saved: Saved) -> Floats:
    forecast = saved.summary["forecast"]
    return np.asarray(np.sum([one["sd"] for one in forecast.get("products", {"": forecast}).values()], axis=0))


def _restated_sales(pair: Pair) -> Iterator[Difference]:
    """Yield the past periods for which the two files gave other sales."""
    first, second = pair.first, pair.second
    if len(set(first.history)) < len(first.history) or first.product_names != second.product_names:
        return
    theirs = dict(zip(second.history, second.sales(None).tolist(), strict=True))
    ours = first.sales(None).tolist()
    changed = [
        t for t, label in enumerate(first.history) if not np.isclose(ours[t], theirs.get(label, ours[t]), rtol=1e-7)
    ]
    if changed:
        sums = sum(ours[t] for t in changed), sum(theirs[first.history[t]] for t in changed)
        yield Difference("past sales", when(changed, first.history), *map(in_full, sums))
