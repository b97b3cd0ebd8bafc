"""The factory's rules, each stated once.

They only add, subtract and multiply, so the same function gives rows of the linear program, arrays over demand paths
and formulas of the workbook. The aggregate engine's inner loops have quick forms, which are tested against these.
"""

from typing import Any

Amount = Any  # an array, a sum of the linear program's variables, or a formula of the workbook


def net_stock(opening: Amount, arriving: Amount, used: Amount, demand: Amount) -> Amount:
    """Return what is left after a period's demand, and after what is `used` in making other products.

    Below zero, that much demand is unmet.
    """
    return opening + arriving - used - demand


def net_hires(workforce: Amount, previous_workforce: Amount) -> Amount:
    """Return the people hired in a period. Below zero, that many are laid off."""
    return workforce - previous_workforce


def regular_capacity(productivity: Amount, workforce: Amount) -> Amount:
    return productivity * workforce


def net_overtime(labour_used: Amount, regular: Amount) -> Amount:
    """Return the labour beyond regular capacity. Below zero, that much capacity is idle."""
    return labour_used - regular
