"""Users' text and lists of it, as messages quote them."""

import re
import shlex
from collections.abc import Sequence
from itertools import groupby

MOST_NAMED = 12  # in one list
MOST_RUNS = 3  # of periods


def cut_to(text: str, width: int = 40) -> str:
    return text if len(text) <= width else text[: width - 3] + "..."


def shortened(text: str) -> str:
    return repr(cut_to(text))


def short(name: str) -> str:
    """Cut the name of a product or a machine to fit a sentence or the terminal."""
    return cut_to(name, 24)


def joined(items: Sequence[str], count: int = 0, most: int = MOST_NAMED) -> str:
    """Write `a, b and c`, or the first `most` and how many more. With a `count`, the items are the first of so many."""
    count = count or len(items)
    shown = [*items[:most], f"{count - most:,} more"] if count > most + 1 else list(items)
    return " and ".join(filter(None, [", ".join(shown[:-1]), *shown[-1:]]))


def a_few(names: Sequence[str]) -> str:
    """Name the first three products or machines, and count the rest."""
    return joined(list(map(short, names)), most=3)


def in_clauses(texts: Sequence[str], most: int = MOST_NAMED) -> str:
    """Join the first few texts with semicolons, and count the rest."""
    more = [f"and {len(texts) - most:,} more"] if len(texts) > most else []
    return "; ".join([*texts[:most], *more])


def listing(texts: Sequence[str], most: int = MOST_NAMED) -> str:
    """Quotes the first few of a user's texts, and counts the rest."""
    return joined([shortened(text) for text in texts[: most + 1]], len(texts), most)


def from_to(first: str, last: str) -> str:
    """Write a span by its ends, or as one text if they are the same."""
    return first if first == last else f"{first} to {last}"


def when(periods: Sequence[int], labels: Sequence[str]) -> str:
    """Runs of periods by their ends."""
    runs = [[period for _, period in run] for _, run in groupby(enumerate(periods), lambda pair: pair[1] - pair[0])]
    if len(runs) > MOST_RUNS:
        return f"{len(periods)} periods from {labels[periods[0]]} to {labels[periods[-1]]}"
    text = joined([from_to(labels[run[0]], labels[run[-1]]) for run in runs])
    is_numbered = len(periods) > 1 and text.startswith("period ")
    return f"periods {text.replace('period ', '')}" if is_numbered else text


def as_argument(text: str) -> str:
    """Quoted for a shell. Double quotes work on Windows too, but leave some characters their meaning."""
    return shlex.quote(text) if re.search(r'["$`\\]|!(?!=)', text) else f'"{text}"'


def whole_percent(share: float) -> str:
    return "under 1%" if 0 < share < 0.005 else f"{share:.0%}"
