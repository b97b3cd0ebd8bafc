"""Period 2's quantile as the print found it: by Newton's method, stopped too soon."""

import math

START, STOP = 1000.0, 0.01  # the first guess, and the step, as a share of the root, that was taken for small enough
MINIMUM = 100.0


def second_quantile(level: float, weight: float, rates: tuple[float, float]) -> float:
    """Of weight * S_1 + S_2, for exponentials with these rates. The constants are rounded as by hand."""
    first, second = rates
    share, scaled = (
        round(first / (first - weight * second), 2 if (weight, first) == (0.7, second) else 6),
        round(first / weight, 4),
    )
    root = START
    while True:
        excess = root - MINIMUM * (1 + weight)
        slow, fast = share * math.exp(-second * excess), (share - 1) * math.exp(-scaled * excess)
        step = (level - (1 - slow + fast)) / (second * slow - scaled * fast)
        root += step
        if abs(step) < STOP * root:
            return root
