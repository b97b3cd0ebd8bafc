"""What a user should know about a config that is valid."""

import numpy as np

from aggplan.config.model import Config
from aggplan.config.quadratic import FITTED, PAINT_FACTORY, is_paint_factory
from aggplan.model.problem import PROHIBITIVE, Problem
from aggplan.policies.bans import LIMIT_FOR
from aggplan.policies.catalogue import knows_limits
from aggplan.policies.open_loop import RELIABILITY
from aggplan.support.notes import NEGATIVE_DEMAND, QUADRATIC_COSTS, Note
from aggplan.support.wording import joined

MOST_NEGATIVE_DRAWS = 0.002  # a little above the share that the three-sigma bound of (1.29) allows


def notes_on(config: Config) -> list[Note]:
    return [*_on_policies(config), *_on_prohibitive_costs(config), *_on_the_factory(config), *_on_demand(config)]


def on_quadratic_costs(config: Config) -> list[Note]:
    """Say where the quadratic costs come from, unless that is plain from the config."""
    choice = config.quadratic_choice
    if choice.source and not choice.missing:
        text = "quadratic_costs has no effect, since costs.quadratic gives every coefficient. Remove one of the two."
        return [Note.warning(text, QUADRATIC_COSTS)]
    if config.quadratic_source == FITTED and (fitted := choice.described(config.costs)):
        text = f"Quadratic costs were fitted to your linear costs: {fitted}."
        if not choice.source:
            text += (
                " That makes HMMS and the decision rules other models than the dissertation's, however near your "
                "costs are to its own. For its coefficients, set quadratic_costs: paint-factory."
            )
        return [Note(text, QUADRATIC_COSTS)]
    if config.quadratic_source == PAINT_FACTORY and not is_paint_factory(config.costs):
        text = (
            "HMMS and the decision rules keep the paint factory's quadratic costs, though your linear costs differ "
            "from its own. To fit them to yours, use --set quadratic_costs=fitted."
        )
        return [Note(text, QUADRATIC_COSTS)]
    return []


def _on_prohibitive_costs(config: Config) -> list[Note]:
    keys = [f"costs.{name}" for name in config.problem.prohibitive if name in LIMIT_FOR]
    if not keys or not any(map(knows_limits, config.policies)):
        return []
    text = (
        f"Prohibitive, at over {PROHIBITIVE:,} times the cheaper costs: {joined(keys)}. A policy that plans within "
        "limits may take such a cost as a limit of 0."
    )
    return [Note(text, "prohibitive")]


def _on_policies(config: Config) -> list[Note]:
    some_are_unaware = not all(map(knows_limits, config.policies))
    notes = on_quadratic_costs(config) if some_are_unaware else []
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
