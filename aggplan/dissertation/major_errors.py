"""The errors that move costs most, each shown by a computation that can fail.

Whether one changes a conclusion is for `corrections` to find.
"""

from dataclasses import dataclass, replace

import numpy as np

from aggplan.dissertation.catalogue import Edition
from aggplan.dissertation.checks import probability_of, substituted
from aggplan.dissertation.corrections import switches
from aggplan.dissertation.entered_program import printed_program
from aggplan.dissertation.errata import causes
from aggplan.dissertation.printed import matches
from aggplan.dissertation.replay import STATED_UNIT_COST, Replay
from aggplan.dissertation.replication import Replication
from aggplan.dissertation.scenarios import SCENARIOS
from aggplan.experiments.experiment import HMMS
from aggplan.model.demand.streams import Purpose
from aggplan.model.trace import trace
from aggplan.policies.decision_rule import WorkforceRule
from aggplan.report.table import EDITIONS


@dataclass(frozen=True)
class MajorError:
    title: str
    account: str
    holds: bool
    corrections: tuple[str, ...]  # the switches that put it right


def major_errors(replication: Replication) -> list[MajorError]:
    return [check(replication) for check in (_unit_cost, _quantiles, _one_model, _trend_adjustments, _workforce_sign)]


def _unit_cost(replication: Replication) -> MajorError:
    charged, stated = replication.conventions.hmms_unit_cost, STATED_UNIT_COST
    fair = Edition(replace(replication.conventions, hmms_unit_cost=stated))
    tables, key = (35, 36, 37, 39), ("overtime and idle time", HMMS)
    as_charged, as_stated = (
        sum(matches(replication.printed.tables[n][key], edition.grid(n).cells[key], "money") for n in tables)
        for edition in (replication.replay, fair)
    )
    before, after = (edition["normal_trend"].compare("SBDRM-1", HMMS) for edition in (replication.replay, fair))
    return MajorError(
        "HMMS was charged $1 a unit too much",
        f"Its production cost in Tables 35, 36, 37 and 39 comes back in {as_charged} of 4 tables with c5 = "
        f"{charged}, and in {as_stated} with the stated {stated}. Under normal trend the extra dollar adds "
        f"${after.difference - before.difference:,.0f} to a plan.",
        (as_charged, as_stated) == (4, 0),
        (switches.HMMS_UNIT_COST.name,),
    )


def _quantiles(replication: Replication) -> MajorError:
    corrected = replication.corrected["exponential_trend"]
    demand, exposure = corrected.config.problem.demand, corrected.aggregate.method.rule("FBDRM", 0.4).exposure
    printed, true = (float(replication.printed[46, "6", "0.4"]), replication.corrected.grid(46).cells["6", "0.4"])
    probability = probability_of(printed, demand, exposure)
    cost, printed_cost = corrected.outcomes["FBDRM-1"].mean, float(replication.printed[25, "mean", "FBDRM-1"])
    return MajorError(
        "The late quantiles of Tables 46-49 are far too high",
        f"Table 46 gives {printed:,.2f} for period 6 at alpha 0.4. That is the {probability:.2%} point; the 95% "
        f"point is {true:,.2f}. The plans built stock to cover it. Corrected, Type 1 under exponential trend "
        f"costs {cost:,.0f}, not {printed_cost:,.0f}.",
        probability > 0.999 and cost < printed_cost,
        (switches.LATE_QUANTILES.name,),
    )


def _one_model(replication: Replication) -> MajorError:
    gap = 0.0
    for name in (name for name, scenario in SCENARIOS.items() if len(scenario.families) == 2):
        method = replication.corrected[name].aggregate.method
        demand = SCENARIOS[name].config.sample(Purpose.TESTING).paths()
        for alpha in (0.3, 0.4, 0.5, 0.6, 0.7):
            pair = method.policy("SBDRM-1", alpha), method.policy("FBDRM-1", round(1 - alpha, 1))
            sales_based, forecast_based = (trace(policy, method.problem, demand).production for policy in pair)
            gap = max(gap, float(abs(sales_based - forecast_based).max()))
    seasonal = Replay(SCENARIOS["normal_seasonal"], replication.conventions)
    shortfall = max(
        float(printed_program(seasonal, "SBDRM", alpha).shortfalls(replication.printed.column(10, f"{alpha:g}")).max())
        for alpha in seasonal.scenario.config.alphas
    )
    same = gap < 0.001
    return MajorError(
        "The sales-based and forecast-based models are one model",
        "SBDRM at alpha and FBDRM at 1 - alpha differ by a constant in each period, which the adjustment absorbs. "
        f"Solved as stated, their production differs by {'under 0.001' if same else f'{gap:.3f}'} units on "
        "every testing path. The printed wins of the sales-based models under normal demand come from Tables "
        "3, 10 and 13, which are not the optima of their programs; Table 10 breaks its own chance constraints "
        f"by up to {shortfall:.0f} units.",
        same and shortfall > 1,
        (switches.PREVIOUS_MEAN.name, switches.FIRST_COLUMN.name),
    )


def _trend_adjustments(replication: Replication) -> MajorError:
    inputs = next(cause for cause in causes() if cause.id == "trend-adjustments").cells[0]["with"]["inputs"]
    keys = [("mean", name) for name in ("FBDRM-1", "FBDRM-2", "SBDRM-1", "SBDRM-2")]
    slipped = Edition(substituted(replication.conventions, inputs))
    printed, plain, repeated = (
        np.array([cells[key] for key in keys])
        for cells in (replication.printed.tables[14], replication.replay.grid(14).cells, slipped.grid(14).cells)
    )
    before, after = abs(printed - plain), abs(printed - repeated)
    as_printed, replayed, corrected = (
        float(cells["mean", "FBDRM-3"]) - float(cells["mean", "FBDRM-1"])
        for cells in (replication.grid(14, edition).cells for edition in EDITIONS)
    )
    return MajorError(
        "Table 14's Types 1 and 2 were run with the trend adjustments",
        f"With the seasonal plans, their four means miss the print by {before.min():,.0f} to {before.max():,.0f}. "
        f"With the adjustments of Tables 2 and 3 they miss it by {after.min():,.0f} to {after.max():,.0f}. The "
        f"slip overstates Type 3's lead. FBDRM-3 minus FBDRM-1 is {as_printed:+,.0f} in the print and "
        f"{replayed:+,.0f} without the slip. It is {corrected:+,.0f} fully corrected, where a3 has the other sign.",
        bool((after < before / 10).all()),
        (switches.TREND_ADJUSTMENTS.name,),
    )


def _workforce_sign(replication: Replication) -> MajorError:
    printed_rule = replication.conventions.workforce_rule
    derived = WorkforceRule.minimising(SCENARIOS["normal_trend"].config.problem.costs)
    turned = replace(printed_rule, constant=-printed_rule.constant)
    other_sign = Edition(replace(replication.conventions, workforce_rule=turned))
    cells = [(table, "mean", f"FBDRM-{kind}") for table in (7, 25) for kind in "23"]
    with_plus, with_minus = (
        sum(matches(replication.printed[cell], edition.grid(cell[0]).cells[cell[1:]], "money") for cell in cells)
        for edition in (replication.replay, other_sign)
    )
    return MajorError(
        "The workforce rule (1.32) has the wrong sign for the cost that it is said to minimise",
        f"Payroll is a cost, so the minimum of (1.31) has a3 = {derived.constant:+.3f}. The printed sign is a plus. "
        "The dissertation reports (1.32) from Gupta and Sengupta (1977), in its review of their models; we have not "
        "checked it against their paper. "
        "The tables used the printed sign: of FBDRM's four Type 2 and 3 means in Tables 7 and 25, "
        f"{with_plus} come back with the plus and {with_minus} with the minus. But plans are scored by (1.35), not "
        "(1.31). There the plus keeps more workers and saves overtime, so it can be the better rule. This is an error "
        "of derivation, and a reader may fairly leave it uncorrected.",
        derived.constant < 0 and with_plus > with_minus,
        (switches.WORKFORCE_SIGN.name,),
    )
