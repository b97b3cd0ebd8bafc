"""Demand that drifts."""

import numpy as np
import pytest
from helpers import config

import aggplan
from aggplan.experiments.experiment import Experiment
from aggplan.experiments.warnings import feasibility_warnings
from aggplan.model.demand.streams import Purpose

DEMAND = {"pattern": "seasonal", "mean": [900, 1200, 1500], "sd": [60, 80, 100, 100, 80, 60]}


def drifting(persistence, **keys):
    return config(demand=DEMAND | {"persistence": persistence}, initial={"workforce": 200}, alphas=[0.6], **keys)


def test_a_share_of_each_surprise_stays_in_all_later_means():
    plain, drifted = (drifting(share).sample(Purpose.TESTING).paths() for share in (0, 0.3))
    surprises = plain - np.array([900, 1200, 1500] * 2)[:, None]
    for t in range(6):
        assert drifted[t] == pytest.approx(plain[t] + 0.3 * surprises[:t].sum(axis=0))


@pytest.mark.parametrize("persistence", [0.3, 1])
def test_every_policy_keeps_its_service_level(persistence):
    exact = ["chase", "DRM-3", "SBDRM-3", "FBDRM-3-rolling"]
    names = [*exact, "level", "FBDRM-1", "FBDRM-1-rolling", "optimal-service", "HMMS-service", "optimal"]
    run = Experiment(drifting(persistence, replicates=200_000, service_level=0.9, policies=names))
    for name in names[:-2]:
        assert run.outcomes[name].service_by_period.min() > 0.895
    for name in exact:
        assert run.outcomes[name].service_by_period == pytest.approx(0.9, abs=0.005)
    assert run.outcomes["HMMS-service"].service == pytest.approx(0.9, abs=0.005)
    assert run.cheapest_of(names) == "optimal"
    for name in ("optimal", "optimal-service"):
        assert run.outcomes[name].mean == pytest.approx(run.policy(name).expected_cost, rel=2e-3)


def test_the_service_level_is_kept_under_a_cap_that_cannot_follow_the_drift():
    run = Experiment(drifting(0.8, replicates=40_000, policies=["optimal-service"], limits={"production": 1500}))
    assert feasibility_warnings(run) == []
    assert run.outcomes["optimal-service"].service_by_period.min() > 0.944


def test_persistence_is_saved_swept_and_checked():
    assert aggplan.load_config(drifting(0.3).to_dict()) == drifting(0.3)
    swept = aggplan.sweep(drifting(0, policies=["level"]), {"demand.persistence": [0, 0.5]}).summary["cells"]
    assert swept[0]["policies"]["level"]["mean"] < swept[1]["policies"]["level"]["mean"]
    with pytest.raises(aggplan.InputError, match="from 0 to 1"):
        drifting(1.5)
    with pytest.raises(aggplan.InputError, match="does not apply"):
        config(demand={"distribution": "exponential", "mean": 5, "minimum": 1, "persistence": 0.2})
