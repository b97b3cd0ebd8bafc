"""The plain big-M model of lot sizing with set-up times on one machine, as a yardstick for aggplan's own."""

from pathlib import Path
from typing import Any

import numpy as np
import yaml
from scipy import sparse
from scipy.optimize import Bounds, LinearConstraint, milp

GAP = 1e-4


def least_cost_with_big_m(path: Path) -> float:
    """Solve one of Trigeiro's instances, given as a config. The variables are what is made, held and set up."""
    config = yaml.safe_load(path.read_text("utf-8"))
    [(machine, capacity)], items = config["machines"].items(), list(config["products"].values())
    demand = np.array([item["demand"]["mean"] for item in items], dtype=float)
    periods, size = demand.shape[1], demand.size
    uses, setup_uses = (np.array([item[key][machine] for item in items]) for key in ("uses", "setup_uses"))
    holding, setup = (np.repeat([item["costs"][key] for item in items], periods) for key in ("holding", "setup"))
    demand_to_come = np.cumsum(demand[:, ::-1], axis=1)[:, ::-1]
    big_m = np.minimum(demand_to_come, ((capacity["hours"] - setup_uses) / uses)[:, None])

    each, each_period = sparse.identity(size), sparse.identity(periods)
    change_of_stock = sparse.kron(sparse.identity(len(items)), each_period - sparse.eye(periods, k=-1))
    blocks: list[list[Any]] = [
        [each, -change_of_stock, None],
        [each, None, -sparse.diags(big_m.ravel())],
        [sparse.kron(uses[None], each_period), None, sparse.kron(setup_uses[None], each_period)],
    ]
    low = np.concatenate([demand.ravel(), np.full(size + periods, -np.inf)])
    high = np.concatenate([demand.ravel(), np.zeros(size), np.full(periods, capacity["hours"])])
    is_setup = np.repeat([False, False, True], size)
    result = milp(
        np.concatenate([np.zeros(size), holding, setup]),
        constraints=LinearConstraint(sparse.bmat(blocks, format="csr"), low, high),
        bounds=Bounds(0, np.where(is_setup, 1, np.inf)),
        integrality=is_setup,
        options={"mip_rel_gap": GAP},
    )
    assert result.fun is not None
    return float(result.fun)
