"""How numbers are written for people."""

import math

KNOWN_EXACTLY = 1e-9  # a smaller error, as a share of the value, is only rounding


def fixed(value: float, decimals: int) -> str:
    return f"{round(round(value, decimals + 5), decimals) + 0.0:,.{decimals}f}"


def amount(value: float, like: float | None = None) -> str:
    """Whole units for large values, more decimals for small ones. `like` sets the size for a column."""
    size = abs(value if like is None else like)
    return fixed(value, decimals_for(size))


def decimals_for(size: float) -> int:
    return 0 if size >= 1000 or not size else 1 if size >= 100 else 2 if size >= 1 else 4


def unit_decimals(size: float) -> int:
    """Return the decimals for a product's quantities: none, unless it comes in small numbers."""
    return 0 if size >= 10 else decimals_for(10 * size)


def units(value: float, like: float) -> str:
    """Write a quantity of a product whose usual quantity is `like`."""
    return fixed(value, unit_decimals(max(like, abs(value))))


def as_it_is(value: float, like: float) -> str:
    """Write a quantity that has been rounded already, with any decimals that it has kept."""
    return fixed(value, max(unit_decimals(like), 2)).rstrip("0").removesuffix(".")


def two_digits(value: float) -> str:
    return brief(float(f"{value:.2g}"))


def brief(value: float) -> str:
    """A user's own number, or one that follows from it: to four digits, and with no zeros after the point."""
    return f"{value:,.0f}" if abs(value) >= 1000 else f"{value:.4g}"


def in_full(value: float) -> str:
    """For a number that may differ from another only in its decimals."""
    return f"{value + 0.0:,.0f}" if abs(value) >= 1e9 else f"{round(value, 6) + 0.0:,.9g}"


def counted(count: float, what: str = "units") -> str:
    """An amount by which something is missed, which must not be rounded to nothing."""
    return f"{count:,.{0 if count >= 99.95 else 1}f} {what}" if count >= 1 else f"{count:.2g} {what}"


def to_within(value: float, error: float) -> str:
    """An estimate without the digits that mean nothing. Its last is worth a thirtieth to a third of the error."""
    if error <= KNOWN_EXACTLY * abs(value) or not error:
        return amount(value)
    decimals = -math.floor(math.log10(error / 3))
    return fixed(value, decimals) if decimals > 0 else fixed(round(value, decimals), 0)


def at_least_two_digits(value: float, error: float) -> str:
    """As `to_within`, for a cost that stands beside others. However large its error, it is not rounded to nothing."""
    return to_within(value, min(error, 0.3 * abs(value)))


def about(value: float, error: float) -> str:
    """As `to_within`, for a sentence. It keeps the first digit, however large the error."""
    if error <= KNOWN_EXACTLY * abs(value) or not value:
        return amount(value)
    return f"about {to_within(value, min(error, 3 * abs(value)))}"


def percent(share: float) -> str:
    return f"{fixed(100 * share, 1)}%"


def probability(p: float) -> str:
    return "<0.0001" if p < 0.0001 else fixed(p, 4)
