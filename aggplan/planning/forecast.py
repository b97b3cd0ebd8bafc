"""A forecast of mean and spread from a sales history, by statsmodels' exponential smoothing (ETS)."""

import math
import warnings
from dataclasses import dataclass
from typing import Any

import numpy as np

from aggplan.errors import InputError, SolverError, import_extra
from aggplan.support.arrays import Floats

SHORTEST_HISTORY = 6
COMFORTABLE_HISTORY = 24
SPREAD_PATHS = 4000
DOUBT = 0.01  # p-value below which the errors are called far from the assumptions
TRENDS: dict[str, dict[str, Any]] = {
    "no trend": {},
    "a damped trend": {"trend": "add", "damped_trend": True},
    "a linear trend": {"trend": "add"},
}
SEASONS: dict[str, dict[str, Any]] = {
    "no season": {},
    "an additive season": {"seasonal": "add"},
    "a multiplicative season": {"seasonal": "mul", "error": "mul"},
}


@dataclass(frozen=True)
class Form:
    trend: str
    season: str
    cycle: int

    @property
    def seasonal(self) -> bool:
        return bool(SEASONS[self.season])

    @property
    def parameters(self) -> int:
        """Smoothing weights, opening states and the error variance."""
        return 3 + (1 + len(TRENDS[self.trend]) if TRENDS[self.trend] else 0) + self.cycle * self.seasonal

    def __str__(self) -> str:
        return f"a level, {self.trend} and {self.season}" + (f" of {self.cycle} periods" if self.seasonal else "")


@dataclass(frozen=True, eq=False)
class Forecast:
    mean: Floats
    sd: Floats  # at each lead time
    description: str
    form: Form | None = None
    errors: Floats | None = None  # one step ahead, within the history

    @classmethod
    def flat(cls, periods: int) -> "Forecast":
        return cls(np.ones(periods), np.ones(periods), "a stand-in")


def forecast(history: Floats, periods: int, cycle: int, form: Form | None = None) -> Forecast:
    """Fit the given form, or every form that the history can support and keep the best by AICc."""
    if len(history) < SHORTEST_HISTORY:
        raise InputError(
            f"{len(history)} periods of sales are too few to forecast from; it takes {SHORTEST_HISTORY}. "
            "You can give your own forecast instead, with columns period, mean and sd."
        )
    if np.ptp(history) == 0:
        return Forecast(np.full(periods, max(history[0], 0.0)), np.zeros(periods), "a constant, as sales never varied")
    unit = float(np.abs(history).mean())  # the optimiser works best near 1
    forms = [Form(trend, season, cycle) for season in SEASONS for trend in TRENDS]
    forms = [form] if form and _supports(history, form) else [one for one in forms if _supports(history, one)]
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # a form that converges badly loses on AICc
        fits = {one: fit for one in forms if (fit := _fit(history / unit, one)) is not None}
        if not fits:
            raise SolverError("no forecasting model could be fitted. Give your own forecast: period, mean, sd.")
        best = min(fits, key=lambda one: _aicc(fits[one].llf, one.parameters, len(history)))
        fit = fits[best]
        errors = np.asarray(fit.resid)
        # Maximum likelihood understates the error of a model with many parameters.
        sigma = math.sqrt(float(errors @ errors) / (len(errors) - best.parameters + 1))
        shocks = np.random.default_rng(0).standard_normal((periods, SPREAD_PATHS))
        shocks *= sigma / shocks.std(axis=1, keepdims=True)
        paths = fit.simulate(periods, anchor="end", repetitions=SPREAD_PATHS, random_errors=shocks)
        mean = np.maximum(fit.forecast(periods), 0.0)
    spread = np.reshape(paths, (periods, -1)).std(axis=1)
    return Forecast(unit * mean, unit * spread, f"exponential smoothing (ETS) with {best}", best, errors)


def _supports(history: Floats, form: Form) -> bool:
    if form.seasonal and (form.cycle < 2 or len(history) < 2 * form.cycle):
        return False
    positive_enough = "error" not in SEASONS[form.season] or bool(history.min() > 0)
    return positive_enough and len(history) > form.parameters + 2


def _aicc(log_likelihood: float, parameters: int, count: int) -> float:
    return -2 * log_likelihood + 2 * parameters * count / (count - parameters - 1)


def _fit(series: Floats, form: Form) -> Any:
    ets = import_extra("statsmodels.tsa.exponential_smoothing.ets", "plan", "Forecasting", least="0.14.6")
    settings: dict[str, Any] = {**TRENDS[form.trend], **SEASONS[form.season]}
    if form.seasonal:  # estimating the opening states of a long cycle would add a parameter for each of its periods
        settings |= {
            "seasonal_periods": form.cycle,
            "initialization_method": "estimated" if form.cycle <= 12 else "heuristic",
        }
    try:
        fit = ets.ETSModel(series, **settings).fit(disp=False)
    except (ValueError, np.linalg.LinAlgError):
        return None
    return fit if np.isfinite(fit.resid).all() and not math.isnan(fit.llf) else None


def cautions(history: Floats, fitted: Forecast, cycle: int) -> list[str]:
    """Where the history is short, or its errors are unlike the independent normal ones that policies assume."""
    found = []
    if len(history) < max(COMFORTABLE_HISTORY, 2 * cycle):
        season = " and too short to show a season" if len(history) < 2 * cycle else ""
        found.append(f"Warning: {len(history)} periods is a short history{season}; treat the forecast with care.")
    elif len(history) < 4 * cycle:
        found.append(f"Warning: {len(history)} periods is a short history for judging a season (under 4 cycles).")
    if fitted.errors is None or len(history) < 12 or fitted.errors.std() < 1e-6:
        return found
    from scipy.stats import shapiro
    from statsmodels.stats.diagnostic import acorr_ljungbox

    if (p := shapiro(fitted.errors).pvalue) < DOUBT:
        found.append(f"Warning: past forecast errors are far from normal (Shapiro-Wilk p = {p:.1g}).")
    lags = min(max(cycle, 10), len(history) // 4)
    if (p := acorr_ljungbox(fitted.errors, lags=[lags])["lb_pvalue"].iloc[0]) < DOUBT:
        found.append(f"Warning: past forecast errors are correlated (Ljung-Box p = {p:.1g}); trust the backtest more.")
    return found
