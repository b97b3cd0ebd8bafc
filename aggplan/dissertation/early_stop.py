"""Period 2's quantile as the print found it: by Newton's method, stopped too soon."""

import math

STOP = 0.01  # the step, as a share of the root, that was taken for small enough
MINIMUM = 100.0
DECIMALS = 6


def second_quantile(level: float, weight: float, rates: tuple[float, float], start: float, decimals: int) -> float:
    """Of weight * S_1 + S_2, for exponentials with these rates. The constants are rounded as by hand: ten thirds to
    so many `decimals`."""
    first, second = rates
    is_ten_thirds = weight == 0.7 and first == second
    share = round(first / (first - weight * second), decimals if is_ten_thirds else DECIMALS)
    scaled = round(first / weight, 4)
    root = start
    while True:
        excess = root - MINIMUM * (1 + weight)
        slow, fast = share * math.exp(-second * excess), (share - 1) * math.exp(-scaled * excess)
        step = (level - (1 - slow + fast)) / (second * slow - scaled * fast)
        root += step
        if abs(step) < STOP * root:
            return root
