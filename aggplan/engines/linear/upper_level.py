"""The upper level of `two-level`: the products as one, counted in labour, for which any policy sets the workforce."""

from dataclasses import dataclass

import numpy as np

from aggplan.config.as_one import stock_in_labour
from aggplan.engines.linear.simulation import Situation
from aggplan.model.factory import Factory
from aggplan.model.trace import Policy, State
from aggplan.policies.catalogue import OPTIMA
from aggplan.support.arrays import Floats, clipped


@dataclass(frozen=True, eq=False)
class UpperLevel:
    factory: Factory
    name: str
    policy: Policy  # of the total

    @property
    def may_have_too_few(self) -> bool:
        """Whether people may be added for one product's service, since an optimum for the total knows only the sum's.

        Any other policy's workforce stands as it is, since that is what its user wants to see tested.
        """
        return self.name in OPTIMA and self.name != "optimal"  # which is to cost least, whatever the service

    @property
    def may_have_too_many(self) -> bool:
        """Whether fewer people will do, since an optimum for the total does not know that machines may idle them."""
        return self.name in OPTIMA and bool(self.factory.machines.names)

    def workforce(self, situation: Situation) -> Floats:
        """Return the workforce that the policy wants on each path, within the limits on people."""
        t, labour = situation.period, self.factory.labour
        inventory = stock_in_labour(self.factory, t, situation.inventory)
        past_demand = np.tensordot(labour, situation.past_demand, 1)
        decided = self.policy.decide(State(t, inventory, situation.workforce, past_demand, labour @ situation.drift))
        period = self.factory.staff.periods[t]
        return clipped(period.rounded(decided[1]), *period.people_range(situation.workforce))
