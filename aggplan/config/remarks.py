"""What a user should know about a config that is valid."""

import numpy as np

from aggplan.config.model import Config
from aggplan.model.problem import Problem
from aggplan.policies.catalogue import knows_limits
from aggplan.policies.open_loop import RELIABILITY
from aggplan.support.notes import FITTED_COSTS, NEGATIVE_DEMAND, Note

MOST_NEGATIVE_DRAWS = 0.002  # a little above the share that the three-sigma bound of (1.29) allows


def notes_on(config: Config, fitted: list[str]) -> list[Note]:
    """`fitted` names the quadratic costs that were not given, with their values."""
    return [*_on_policies(config, fitted), *_on_the_factory(config), *_on_demand(config)]


def _on_policies(config: Config, fitted: list[str]) -> list[Note]:
    notes, some_are_unaware = [], not all(map(knows_limits, config.policies))
    if fitted and some_are_unaware:
        notes.append(Note(f"Quadratic costs were fitted to your linear costs: {', '.join(fitted)}.", FITTED_COSTS))
    if some_are_unaware and not config.problem.is_plain:
        text = (
            "The 1980 rules and HMMS know nothing of limits, subcontracting or lost sales: they plan on average costs, "
            "and their decisions are cut back, or raised, to keep the limits."
        )
        notes.append(Note(text, "limits"))
    if any(name.endswith(RELIABILITY) for name in config.policies):
        text = "The reliability forms' penalty, a weight times -ln u_t, is aggplan's: the dissertation omits it."
        notes.append(Note(text, "reliability_weight"))
    return notes


def _on_the_factory(config: Config) -> list[Note]:
    notes = []
    if "subcontract" in config.limits and config.costs.subcontract is None:
        text = "nothing is bought in, since limits.subcontract is set but costs.subcontract is not."
        notes.append(Note.warning(text, "limits.subcontract"))
    if config.varying_costs and _works_in_a_shutdown(config.problem):
        text = "overtime can be worked in a shutdown. To bar that, set limits.overtime_share."
        notes.append(Note.warning(text, "limits.overtime_share"))
    return notes


def _works_in_a_shutdown(problem: Problem) -> bool:
    shutdowns = [period for period in problem.periods if not period.costs.productivity]
    return any(period.production_range(np.ones(1))[1] > 0 for period in shutdowns)


def _on_demand(config: Config) -> list[Note]:
    share = config.demand.over(config.horizon).negative_share()
    if share <= MOST_NEGATIVE_DRAWS:
        return []
    text = f"{share:.1%} of demand draws are negative. They are kept and count as returns."
    return [Note.warning(text, NEGATIVE_DEMAND)]
