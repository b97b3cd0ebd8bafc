"""An earlier plan's folder, read for `plan --from`."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np

from aggplan.comparing.saved import Saved
from aggplan.errors import InputError
from aggplan.model.fixed import Fixed
from aggplan.planning.earlier import EarlierPlan
from aggplan.planning.knowledge import Adjustment
from aggplan.planning.opening import ESTIMATE, WORKFORCE, stock_key
from aggplan.sales import Sales
from aggplan.support.arrays import Floats
from aggplan.support.folders import SUMMARY, WORKBOOK
from aggplan.support.notes import Note
from aggplan.support.written import is_edited
from aggplan.workbook.edits import edits_in


def earlier_plan(
    folder: Path, sales: Sales, first: int, labels: Sequence[str], names: Sequence[str], fix: Path | None
) -> EarlierPlan:
    """Read the plan in a folder, for a new plan with these `labels` and the products with these `names`.

    `first` is the new plan's first period, counted from the start of the sales. `fix` is the workbook of --fix.
    """
    saved = Saved.open(folder)
    try:
        if not saved.is_plan:
            raise InputError(f"--from {folder} holds a run, and no plan")
        if not (saved.plan and all(saved.product_plans.values())):
            raise InputError(f"the CSV files of the plan in {folder} are gone or unreadable")
        return _carried(saved, _elapsed(saved, sales, first), labels, names, fix)
    except (KeyError, TypeError, IndexError, AttributeError, ValueError) as error:
        if isinstance(error, InputError):
            raise
        raise InputError(f"{folder / SUMMARY} is not as aggplan writes it: {type(error).__name__} {error}") from error


def _elapsed(saved: Saved, sales: Sales, first: int) -> int:
    for elapsed in range(min(len(saved.labels), first) + 1):
        if sales.labels(first - elapsed, 1) == saved.labels[:1]:
            return elapsed
    raise InputError(
        f"{saved.folder} plans {saved.labels[0]} to {saved.labels[-1]}, and this plan starts with "
        f"{sales.labels(first, 1)[0]}. --from needs a plan that leads up to that, and the sales since its start."
    )


def _carried(saved: Saved, elapsed: int, labels: Sequence[str], names: Sequence[str], fix: Path | None) -> EarlierPlan:
    theirs, name = saved.product_names or [""], saved.folder.resolve().name
    numbers = {product: names.index(product) for product in theirs if product in names}
    if len(theirs) == len(names) == 1:
        numbers = {theirs[0]: 0}
    if not numbers:
        raise InputError(f"{saved.folder} plans none of the products of the costs file. Is it another factory's?")
    periods = {label: period for period, label in reversed(list(enumerate(labels)))}
    opening, workforce = saved.summary.get("opening", {}), float(saved.config["initial"]["workforce"])
    owed = {product: float(opening["owed"][product]) if opening else 0.0 for product in theirs}
    on_hand = {product: saved.opening_stock(product or None) + owed[product] for product in theirs}
    as_opened = {WORKFORCE: workforce} | {stock_key(product): stock for product, stock in on_hand.items()}

    fixed = []
    for one in saved.summary.get("fixed", {}).get("decisions", []):
        is_of_the_factory = one["product"] is None
        if one["period"] in periods and not one.get("frozen") and (is_of_the_factory or one["product"] in numbers):
            product = None if is_of_the_factory else names[numbers[one["product"]]] or None
            fixed.append(Fixed(one["kind"], product, periods[one["period"]], float(one["value"])))
    adjustments = [
        Adjustment(one["kind"], numbers[one["product"]], periods[one["period"]], float(one["value"]), name, True, True)
        for one in saved.summary.get("adjustments", [])
        if one["period"] in periods and one["product"] in numbers
    ]
    still_booked = saved.summary["forecast"].get("booked", [])[elapsed:]
    notes, warnings = _from_the_workbook(saved, fix)
    return EarlierPlan(
        name=name,
        elapsed=elapsed,
        columns=saved.plan,
        products={number: saved.plan_of(product or None) for product, number in numbers.items()},
        opening_stock={number: on_hand[product] for product, number in numbers.items()},
        owed={number: owed[product] for product, number in numbers.items()},
        opened_with_an_estimate=ESTIMATE in opening.get("stock_from", {}).values(),
        had_orders=any(still_booked),
        opening_workforce=workforce,
        in_its_costs_file=dict(opening["in_the_costs_file"]) if opening else as_opened,
        on_the_way={number: _on_the_way(saved, product, elapsed, len(labels)) for product, number in numbers.items()},
        awaited_in_its_costs_file={
            number: _from(opening.get("arriving_in_the_costs_file", {}).get(product, []), elapsed, len(labels), np.nan)
            for product, number in numbers.items()
        },
        fixed=fixed,
        adjustments=adjustments,
        planners_notes={periods[label]: str(text) for label, text in notes.items() if label in periods},
        warnings=warnings,
    )


def _on_the_way(saved: Saved, product: str, elapsed: int, periods: int) -> Floats:
    """Return what the plan has started by now, or was awaiting already, by the period in which it arrives."""
    keys, plan = saved.config["products"][product] if product else saved.config, saved.plan_of(product or None)
    arriving = _from(keys["initial"].get("arriving", []), elapsed, periods)
    for source, lead_time in keys.get("lead_time", {}).items():
        arriving += _from([*[0.0] * lead_time, *plan.get(source, np.zeros(0))[:elapsed]], elapsed, periods)
    return arriving


def _from(values: Sequence[float], first: int, periods: int, absent: float = 0.0) -> Floats:
    """Return so many values from the `first` on, with `absent` where there are no more."""
    return np.append(np.array(values[first:], dtype=np.float64), np.full(periods, absent))[:periods]


def _from_the_workbook(saved: Saved, fix: Path | None) -> tuple[dict[str, str], list[Note]]:
    """Return the planner's notes by period, and a warning if the workbook has edits that were never planned with."""
    path, notes = saved.folder / WORKBOOK, dict(saved.summary.get("planners_notes", {}))
    if not is_edited(path):
        return notes, []
    edits = edits_in(path)
    notes = {edits.labels[period]: text for period, text in edits.notes.items()}
    is_used_now = fix is not None and fix.resolve() == path.resolve()
    if is_used_now or all(edit.was is None and edit.value is not None for edit in edits.decisions):
        return notes, []
    text = f"{path} has changed cells that its plan was never made with, and they are not carried on."
    return notes, [Note.warning(f"{text} To keep them, add --fix {path}.", "fixed")]
