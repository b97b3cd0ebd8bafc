"""A rule of your own. Try it with: aggplan run configs/normal_trend.yaml --policy examples/own_policy.py:Smoothed"""

import numpy as np


class Smoothed:
    """Tops stock up to the demand quantile, and moves the workforce a share of the way to what that takes."""

    def __init__(self, setting, share=1 / 3):
        self.quantile, self.productivity = setting.quantile, setting.costs["productivity"]
        self.share = share

    def decide(self, period, inventory, workforce, past_demand):
        production = np.maximum(self.quantile[period] - inventory, 0)
        needed = production / self.productivity[period]
        return production, workforce + self.share * (needed - workforce)


class Tuned(Smoothed):
    """The same, with the share chosen on the tuning sample."""

    grid = {"share": [0.2, 0.4, 0.6, 0.8, 1.0]}
