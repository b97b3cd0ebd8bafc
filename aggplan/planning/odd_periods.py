"""Periods of the history that are left out or kept: as the options name them, and as the planner is told of them."""

import shlex
from collections.abc import Sequence
from itertools import groupby

from aggplan.documents.fields import suggestion
from aggplan.errors import InputError
from aggplan.forecasting.screening import ASKED, BEFORE_LAUNCH, INCOMPLETE, ODD, SHIFT, UNFILLED, Suspect
from aggplan.sales import Sales
from aggplan.sales.values.cells import comparable
from aggplan.support.digits import amount
from aggplan.support.notes import Note
from aggplan.support.wording import shortened

RANGE = ".."
_WHY = {
    BEFORE_LAUNCH: "nothing was sold, as before a launch",
    UNFILLED: "nothing was sold, as if not filled in yet",
    INCOMPLETE: "{sold} against a usual {usual}, as if incomplete",
    ODD: "{sold} against a usual {usual}",
    SHIFT: "{sold} against a usual {usual}, which may be the new level",
}


def periods_by_product(texts: Sequence[str], sales: Sales, option: str) -> dict[int | None, frozenset[int]]:
    """Read --keep or --leave-out. `chair:2025-03` is under that product's number, and `2025-03` under None."""
    numbers = {comparable(name): product for product, name in enumerate(sales.products)}
    numbers |= {name: product for product, name in enumerate(sales.products)}
    found: dict[int | None, frozenset[int]] = {None: frozenset()}
    for text in texts:
        is_one = comparable(text.rpartition(":")[0]) in numbers  # its name may have a comma in it
        product = None
        for part in [text] if is_one else text.split(","):
            name, colon, periods = (piece.strip() for piece in part.rpartition(":"))
            if colon:
                product = numbers.get(name, numbers.get(comparable(name)))
                if product is None:
                    raise InputError(
                        f"{option}: there is no product {shortened(name)}. {suggestion(name, sales.products[:30])}"
                    )
            found[product] = found.get(product, frozenset()) | _periods_named([periods], sales, option)
    return found


def _periods_named(texts: Sequence[str], sales: Sales, option: str) -> frozenset[int]:
    """Read labels of the history, ranges of them such as 2022-04..2022-06, or `all`."""
    labels = [label.casefold() for label in sales.labels(0, len(sales.history))]
    found: set[int] = set()
    for text in (part.strip() for given in texts for part in given.split(",")):
        ends = [end.strip().casefold() for end in text.split(RANGE, 1)]
        if ends == ["all"] and option == "--keep":
            return frozenset(range(len(labels)))
        # Labels without a year come round again, so those periods go by their place in the file: #14.
        places = [int(end[1:9]) - 1 if end[:1] == "#" and end[1:9].isdecimal() else None for end in ends]
        places = [
            labels.index(end) if labels.count(end) == 1 else place for end, place in zip(ends, places, strict=True)
        ]
        known = [place for place in places if place is not None and 0 <= place < len(labels)]
        if len(known) < len(ends):
            span = " to ".join(_names(sales, [0, len(labels) - 1])) if labels else "none"
            raise InputError(f"{option} {text!r} names no single period of the history ({span}).")
        found.update(range(min(known), max(known) + 1))
    return frozenset(found)


def _names(sales: Sales, periods: Sequence[int]) -> list[str]:
    """Name periods of the history by their labels, or by their places where a label comes round again."""
    labels = sales.labels(0, len(sales.history))
    return [labels[period] if labels.count(labels[period]) == 1 else f"#{period + 1}" for period in periods]


def suspect_notes(sales: Sales, suspects: list[Suspect], product: int | None = None) -> list[Note]:
    """Tell of each run of odd periods. With a `product`, they are in its sales, and the advice is for it alone."""
    notes, history = [], sales.history if product is None else sales.histories[product]

    def run_of(numbered: tuple[int, Suspect]) -> tuple[str, bool, int, bool]:
        index, one = numbered
        return one.why, one.kept, one.period - index, one.why != ASKED and history[one.period] > one.usual

    for (why, kept, *_), group in groupby(enumerate(suspects), run_of):
        run = [suspect for _, suspect in group]
        ends = dict.fromkeys(_names(sales, [run[0].period, run[-1].period]))
        name, option = " to ".join(ends), RANGE.join(ends)
        option = shlex.quote(option if product is None else f"{sales.products[product]}:{option}")
        if why == ASKED:
            asked = f"{name} (--leave-out)."
            notes.append(
                Note.warning(f"too few periods would remain; kept {asked}") if kept else Note(f"Left out {asked}")
            )
            continue
        sold, usual = history[[one.period for one in run]].mean(), sum(one.usual for one in run) / len(run)
        reason = _WHY[why].format(sold=amount(sold, 10 * max(usual, 1)), usual=amount(usual, 10 * max(usual, 1)))
        if kept:
            notes.append(Note.warning(f"kept {name}: {reason}. To leave that out, say --leave-out {option}."))
        else:
            choice = f"--leave-out {option} confirms that, and --keep {option} undoes it"
            notes.append(Note.warning(f"left out {name}: {reason}. {choice}."))
    return notes
