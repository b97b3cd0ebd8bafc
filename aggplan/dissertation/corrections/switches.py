"""Every way in which the corrected edition departs from the print, as a named switch."""

import re
from dataclasses import dataclass

from aggplan.dissertation.scenarios import SCENARIOS


@dataclass(frozen=True)
class Correction:
    name: str
    printed: str
    corrected: str
    models: str  # a pattern for the policies that it can change
    problems: str = ".*"  # and one for the problems

    def touches(self, problem: str, policy: str) -> bool:
        return bool(re.fullmatch(self.problems, problem) and re.fullmatch(self.models, policy))

    def applies_to(self, problem: str) -> bool:
        return any(self.touches(problem, policy) for policy in SCENARIOS[problem].config.policies)


Errors = frozenset[Correction]  # the corrections that are not made
_RULES, _QUADRATIC, _LATE_PROBLEMS = ".*DRM-.", ".*DRM-[12]", "exponential_(trend|seasonal)"

HMMS_UNIT_COST = Correction("hmms-unit-cost", "HMMS pays 52.2 a unit", "51.2, like the rules", "HMMS")
HMMS_WEIGHTS = Correction("hmms-weights", "HMMS's weights of (1.10) and (1.11)", "derived from the costs", "HMMS")
WORKFORCE_SIGN = Correction(
    "workforce-sign", "a3 in (1.32) is positive", "negative, which minimises (1.31)", ".*DRM-[23]"
)
WORKFORCE_ROUNDING = Correction("workforce-rounding", "(1.32) has three decimals", "unrounded", ".*DRM-[23]")
NORMAL_POINT = Correction("normal-point", "the normal 95% point is 1.64", "exact", _RULES, "normal_.*")
LATE_QUANTILES = Correction(
    "late-quantiles", "Tables 46-49's last quantiles are far too high", "exact", _RULES, _LATE_PROBLEMS
)
OTHER_SPREADS = Correction("other-spreads", "the rest of Tables 43-49", "exact", _RULES)
PREVIOUS_MEAN = Correction(
    "previous-mean", "SBDRM's objective has last period's mean", "period 1's, as in (2.4)", "SBDRM-[12]"
)
FIRST_COLUMN = Correction(
    "first-column", "Tables 10 and 13 keep alpha 0.3's bounds", "each alpha's own", "SBDRM-.", "normal_seasonal"
)
TYPE_3_INVENTORY = Correction(
    "type-3-inventory", "Type 3 counts stock as in (1.34)", "true expected stock", "S?B?DRM-3"
)
FIFTH_ADJUSTMENT = Correction(
    "fifth-adjustment", "adjustment 5 is short by 0.66 of adjustment 4", "as solved", _QUADRATIC, _LATE_PROBLEMS
)
OTHER_PLAN_SLIPS = Correction("other-plan-slips", "the printed plans' other slips and rounding", "as solved", _RULES)
TREND_ADJUSTMENTS = Correction(
    "trend-adjustments",
    "Table 14's Types 1 and 2 use the trend plans",
    "the seasonal plans",
    _QUADRATIC,
    "normal_seasonal",
)
ALPHA = Correction("alpha", "the printed alpha", "tuned again", _RULES)
BEST_MODEL = Correction("best-model", "the printed best model", "chosen again", _RULES)

CORRECTIONS = (
    *(HMMS_UNIT_COST, HMMS_WEIGHTS, WORKFORCE_SIGN, WORKFORCE_ROUNDING, NORMAL_POINT, LATE_QUANTILES, OTHER_SPREADS),
    *(PREVIOUS_MEAN, FIRST_COLUMN, TYPE_3_INVENTORY, FIFTH_ADJUSTMENT, OTHER_PLAN_SLIPS, TREND_ADJUSTMENTS),
    *(ALPHA, BEST_MODEL),
)
ALL_ERRORS: Errors = frozenset(CORRECTIONS)

INSEPARABLE = (
    "other-plan-slips holds slips that cannot be separated, since some have no known form. It is what is left between "
    "a printed plan and its program solved with the named errors, and is carried over as a fixed difference.",
    "It cannot be wholly separated from alpha: Type 3 plans are printed for one alpha, so at another there is nothing "
    "to carry over.",
    "An error in a model that does not meet HMMS shows only together with best-model. Corrected, SBDRM and FBDRM are "
    "one model, so an error that makes only SBDRM dearer does not show when it is undone alone.",
)
