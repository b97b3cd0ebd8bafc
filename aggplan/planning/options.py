"""What `plan` is asked for, and the periods that follow from it."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from aggplan.config.factory_entries import MAX_NAME
from aggplan.config.options import whole_option
from aggplan.config.schema import MAX_PLAN_BEYOND
from aggplan.errors import InputError
from aggplan.forecasting import SHORTEST_HISTORY, Screened
from aggplan.planning.sales_block import MAX_SEASON, SalesBlock
from aggplan.sales import STANDARD_INPUT, Sales

DEFAULT_HORIZON = 12
MAX_HORIZON = 240
PLAN_BEYOND = 6
DEFAULT_BACKTEST = 12
MAX_BACKTEST = 120


@dataclass(frozen=True)
class PlanOptions:
    horizon: int | None = None
    service_level: float | str | None = None
    backtest: int | None = None
    season: int | None = None
    keep: str | Sequence[str] | None = None
    leave_out: str | Sequence[str] | None = None
    overrides: Mapping[str, object] | None = None
    fix: Path | None = None
    orders: Path | None = None
    stock: Path | None = None
    earlier: Path | None = None  # --from
    freeze: int | None = None

    def checked(self) -> "PlanOptions":
        if self.freeze and not self.earlier:
            raise InputError("--freeze keeps the periods of an earlier plan. Name its folder with --from.")
        return replace(
            self,
            freeze=whole_option("--freeze", self.freeze, 0, MAX_HORIZON),
            horizon=whole_option("--horizon", self.horizon, 1, MAX_HORIZON),
            backtest=whole_option("--backtest", self.backtest, 0, MAX_BACKTEST),
            season=whole_option("--season", self.season, 1, MAX_SEASON),
        )

    def over(self, block: SalesBlock) -> "PlanOptions":
        """Return these options, with those of the costs file's `sales:` block where they are not given."""
        return replace(
            self,
            season=self.season or block.season,
            keep=self.keep or block.keep,
            leave_out=self.leave_out or block.leave_out,
        )


@dataclass(frozen=True)
class PlannedPeriods:
    shown: int  # the horizon: costed, and written as the plan
    planned: int  # by the policies
    in_backtest: int  # planned at each of its steps
    look_ahead: int  # of each decision, at the least


def name_of(path: Path) -> str:
    stem = "" if path == STANDARD_INPUT else "".join(filter(str.isprintable, path.stem))
    return stem.strip()[:MAX_NAME] or "sales"


def periods_for(path: Path, sales: Sales, horizon: int | None, cycle: int) -> PlannedPeriods:
    """Work out how many periods are shown, planned for and looked ahead."""
    own_forecast = len(sales.forecast)
    shown = horizon or min(own_forecast, MAX_HORIZON) or DEFAULT_HORIZON
    if shown > own_forecast > 0 and len(sales.history) < SHORTEST_HISTORY:
        raise InputError(f"{path}: the forecast has {own_forecast} periods, fewer than --horizon {shown}")
    # However short the horizon, the decision looks a year ahead, and a little further.
    look_ahead = max(DEFAULT_HORIZON, cycle) + PLAN_BEYOND
    planned = min(max(shown + PLAN_BEYOND, look_ahead), shown + MAX_PLAN_BEYOND)
    return PlannedPeriods(shown, planned, max(shown, planned - PLAN_BEYOND), look_ahead)


def held_out_for(path: Path, sales: Sales, screened: Screened | None, asked: int | None) -> int:
    """Return how many of the last periods the backtest takes."""
    if screened is None:
        if asked:
            alone = " alone: say --as history" if len(sales.history) else ""
            raise InputError(f"{path} holds a forecast; --backtest needs a sales history{alone}")
        return 0
    count = len(screened.values)
    most = max(count - SHORTEST_HISTORY, 0)
    if asked is None:
        return min(DEFAULT_BACKTEST, count // 3, most)
    if asked > most:
        raise InputError(f"--backtest can be at most {most} with {count} periods of sales")
    return asked
