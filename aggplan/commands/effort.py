"""A rough forecast of how long a config will take, so that a long run can say so at its start."""

from collections.abc import Iterable

from aggplan.config.model import Config
from aggplan.policies.catalogue import SAFETY_STOCK, family_of
from aggplan.support.notes import Note

LONG = 600  # seconds
# For one period of one path on one core, to within a factor of about three.
DRAWING, PLAIN, LIMITED, LOOKING_UP = 12e-9, 8e-9, 40e-9, 60e-9
# For planning one path again: 100 products over 12 periods, and how that grows with their number.
REPLANNING, REPLANNED_CELLS, GROWTH, LEAST_REPLANNING = 0.02, 1200, 1.3, 5e-4


def seconds_for(config: Config) -> float:
    """Estimate roughly how long a run takes on one core."""
    if config.needs_linear_engine or SAFETY_STOCK in config.policies:
        return _seconds_in_the_linear_engine(config)
    tuned = len(set(filter(None, map(family_of, config.policies)))) * (len(config.alphas) > 1)
    own_trials = sum(len(tunable.candidates) for tunable in config.own.values() if tunable.grid)
    runs = len(config.policies) + tuned * len(config.alphas) + own_trials
    slow = sum(name.startswith("optimal") or name.endswith("1-rolling") for name in config.policies)
    each = (
        (1 + bool(tuned) + own_trials) * DRAWING
        + runs * (PLAIN if config.problem.is_plain else LIMITED)
        + slow * LOOKING_UP
    )
    return each * config.horizon * config.simulation.replicates


def _seconds_in_the_linear_engine(config: Config) -> float:
    paths = 1 if config.factory.is_certain else config.simulation.replicates
    cells = len(config.products) * min(config.periods, 24)
    each = LEAST_REPLANNING + REPLANNING * (cells / REPLANNED_CELLS) ** GROWTH
    return float(each * config.horizon * paths * len(config.policies))


def long_run_warning(configs: Iterable[Config]) -> Note | None:
    if (seconds := sum(map(seconds_for, configs))) < LONG:
        return None
    length = f"{seconds / 3600:,.0f} hours" if seconds >= 5400 else f"{seconds / 60:.0f} minutes"
    return Note.warning(
        f"this may take about {length} on one core. Fewer replicates, periods or policies would shorten it."
    )
