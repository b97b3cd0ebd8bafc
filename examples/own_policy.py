"""A rule of your own. Try it with: aggplan run configs/normal_trend.yaml --policy examples/own_policy.py:Smoothed"""

import numpy as np


class Smoothed:
    """Tops stock up to the demand quantile, and moves the workforce a third of the way to what that takes."""

    def __init__(self, setting):
        self.quantile, self.productivity = setting.quantile, setting.costs["productivity"]

    def decide(self, period, inventory, workforce, past_demand):
        production = np.maximum(self.quantile[period] - inventory, 0)
        needed = production / self.productivity[period]
        return production, workforce + (needed - workforce) / 3
