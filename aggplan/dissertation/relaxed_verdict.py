"""The verdict of the side experiment at 75% service, and the doubt that its unexplained mean casts on it."""

from dataclasses import dataclass, replace

from aggplan.dissertation.catalogue import Edition
from aggplan.dissertation.replay import STATED_UNIT_COST
from aggplan.dissertation.replication import Replication
from aggplan.dissertation.text_results import text_results, verdict_of
from aggplan.experiments.experiment import HMMS
from aggplan.support.statistics import Comparison, compare

SCENARIO, RULE = "exponential_stationary", "DRM-3"


@dataclass(frozen=True)
class RelaxedVerdict:
    """Tests of the rule at 75% service against HMMS. A shifted test moves each of the rule's costs by one amount: the
    published mean minus the replay's."""

    published_mean: float
    replay_mean: float
    replay: Comparison
    replay_shifted: Comparison
    stated_cost: Comparison  # the replay, with hmms-unit-cost corrected alone
    stated_cost_shifted: Comparison
    corrected: Comparison
    corrected_shifted: Comparison

    @property
    def account(self) -> str:
        return (
            f"At 75% service, under exponential stationary demand, the replay finds {_outcome(self.replay)}. Fully "
            f"corrected, the verdict is {_outcome(self.corrected)}. With hmms-unit-cost corrected alone it is "
            f"{_outcome(self.stated_cost)}. But the rule's mean cost does not replay: it is published as "
            f"{self.published_mean:,.0f}, and the replay has {self.replay_mean:,.0f}. With the rule's costs shifted "
            f"by that gap, hmms-unit-cost alone gives {_outcome(self.stated_cost_shifted)}, and all the corrections "
            f"give {_outcome(self.corrected_shifted)}."
        )

    def to_dict(self) -> dict[str, object]:
        return {name: _summary(one) if isinstance(one, Comparison) else one for name, one in vars(self).items()}


def relaxed_verdict(replication: Replication) -> RelaxedVerdict:
    [mean_cost] = (one for one in text_results() if (one.measurement.measure, one.quantity) == ("relaxed", "mean cost"))
    published_mean, replay_mean = float(mean_cost.published), float(replication.replay.value(mean_cost))
    gap = published_mean - replay_mean
    at_stated_cost = Edition(replace(replication.conventions, hmms_unit_cost=STATED_UNIT_COST))
    return RelaxedVerdict(
        published_mean,
        replay_mean,
        replay=_test(replication.replay),
        replay_shifted=_test(replication.replay, gap),
        stated_cost=_test(at_stated_cost),
        stated_cost_shifted=_test(at_stated_cost, gap),
        corrected=_test(replication.corrected),
        corrected_shifted=_test(replication.corrected, gap),
    )


def _test(edition: Edition, shift: float = 0.0) -> Comparison:
    experiment = edition[SCENARIO].relaxed
    assert experiment is not None
    return compare(RULE, HMMS, experiment.outcomes[RULE].cost + shift, experiment.outcomes[HMMS].cost)


def _outcome(test: Comparison) -> str:
    return f"'{verdict_of(test.winner)}' (Z = {test.ranks.z:.2f})"


def _summary(test: Comparison) -> dict[str, object]:
    return {"difference": test.difference, "T": test.ranks.t, "Z": test.ranks.z, "verdict": verdict_of(test.winner)}
