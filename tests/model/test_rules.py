"""The aggregate engine's quick forms against the rules, and the table of keys against its users."""

from dataclasses import fields

import numpy as np
import pytest
from helpers import random_factory

from aggplan.experiments.experiment import Experiment
from aggplan.model.keys import LIMITS
from aggplan.model.paths import TOLERANCE
from aggplan.model.period import Limits


@pytest.mark.parametrize("policy", ["chase", "HMMS", "level"])
@pytest.mark.parametrize("seed", range(12))
def test_the_quick_simulator_keeps_the_rules_and_pays_what_they_say(seed, policy):
    experiment = Experiment(random_factory(seed, replicates=40))
    [quick], paths = experiment.aggregate.outcomes([policy]), experiment.paths(policy)
    assert paths.outcome.cost == pytest.approx(quick.cost)
    assert paths.outcome.components == pytest.approx(quick.components, abs=1e-3)
    opening = np.vstack([np.full(paths.count, experiment.config.problem.inventory), paths.inventory[0, :-1]])
    supplied = opening + paths.production[0] + paths.bought[0]
    assert paths.stock[0] - paths.unmet[0] == pytest.approx(supplied - paths.demand[0], abs=1e-4)
    for bound in paths.factory.bounds:
        if bound.limit.quantity != "planned":  # those on stock may have to give way
            assert paths.room_under(bound).min() > -TOLERANCE


def test_the_quick_forms_know_every_limit():
    assert [field.name for field in fields(Limits)] == list(LIMITS)
