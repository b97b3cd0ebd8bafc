"""The fair comparison of an experiment's policies, for the terminal and for the report page."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from aggplan.config import Config
from aggplan.model.problem import PRINTED
from aggplan.policies.catalogue import family_of
from aggplan.policies.own.parameters import described
from aggplan.report.summary import Data
from aggplan.report.text_table import TextTable
from aggplan.support.arrays import Floats
from aggplan.support.digits import about, amount, at_least_two_digits, fixed, percent, probability, to_within

CLOSED_GAP = 0.005  # between the chance optimum and its bound, as a share
P95_ERROR = 2  # times that of the mean, for costs that are about normal
POLICY_NOTE = (
    "+/-: 95% confidence interval of the mean. p95: 95th percentile of cost. service: periods that end "
    "without a backlog. fill: demand met in its own period. closing: mean closing stock. "
    "excess: mean cost above that of optimal, and over chance: above that of optimal-chance."
)
LIMIT_NOTE = (
    "cut back: decisions that the limits changed. gave way: decisions for which a limit on planned stock could not be "
    "kept."
)
HINDSIGHT_NOTE = (
    "service is a mean over products. hindsight: the best plan had each path's demand been known. With plan_beyond, "
    "that comparison credits the closing stock."
)
TEST_NOTE = (
    "difference: mean of first minus second on the same demand, with its 95% paired interval. "
    "P: one-tailed Wilcoxon test (2.21), which names the winner at 0.05. Holm: P adjusted for all these tests."
)


def headline(config: Config) -> str:
    demand, simulation = config.products[0].demand, config.simulation
    horizon = f"horizon {config.horizon}" + (f" (planned for {config.plan_beyond} more)" if config.plan_beyond else "")
    products = f"{len(config.products):,} products, " if len(config.products) > 1 else ""
    if config.factory.is_certain:
        return f"{config.name}: {products}certain demand, {horizon}"
    subject = products or f"{demand.distribution} {demand.pattern.kind} demand, "
    sign = ", the printed sign of a3" if config.workforce_constant == PRINTED else ""
    return f"{config.name}: {subject}{horizon}, {simulation.replicates:,} replicates ({simulation.generator}){sign}"


def problem_in_words(config: Config) -> str:
    """Describe a lone product's demand and service level, so that a table can stand alone."""

    def span(values: Floats, unit: str = "") -> str:
        ends = (float(f"{end:.6g}") for end in (values.min(), values.max()))
        return " to ".join(dict.fromkeys(f"{end:,.15g}{unit}" for end in ends))

    demand, counted = config.problem.demand, slice(config.horizon)
    size = f"mean {span(demand.mean[counted])}"
    service = f"{span(100 * config.problem.service_level[counted], '%')} service"
    if config.problem.is_certain:
        return f"certain demand ({size}), {service}"
    size += f", {demand.parameter_key} {span(demand.parameter[counted])}"
    if demand.persistence:
        size += f", persistence {demand.persistence:g}"
    written = config.products[0].demand
    return f"{written.distribution} {written.pattern.kind} demand ({size}), {service}"


def interval(bounds: Sequence[float], like: float | None = None) -> str:
    return " to ".join(amount(bound, like or max(map(abs, bounds))) for bound in bounds)


def margin_of(bounds: Sequence[float]) -> float:
    return (bounds[1] - bounds[0]) / 2


@dataclass(frozen=True)
class Money:
    """Writes costs to the precision that their sampling error allows. A replay of old work keeps every dollar, since
    it is read against printed figures."""

    to_the_dollar: bool
    size: float  # of the largest cost

    @classmethod
    def of(cls, edition: Data, config: Config) -> "Money":
        largest = max(policy["mean"] for policy in edition["policies"].values())
        return cls(config.simulation.generator == "randu", largest)

    def __call__(self, value: float, margin: float) -> str:
        return amount(value, self.size) if self.to_the_dollar else to_within(value, margin)

    def cost(self, value: float, margin: float) -> str:
        return amount(value, self.size) if self.to_the_dollar else at_least_two_digits(value, margin)

    def in_a_sentence(self, policy: Data) -> str:
        return amount(policy["mean"]) if self.to_the_dollar else about(policy["mean"], margin_of(policy["interval"]))


def policy_sheet(
    edition: Data, money: Money, beside: Mapping[str, Mapping[str, float]], service_margin: bool
) -> TextTable:
    """Return a row of figures for each policy. `beside` adds columns of other editions' mean costs."""
    policies, rows = edition["policies"], []
    stock = max(abs(policy["closing_inventory"]) for policy in policies.values())
    for name, policy in policies.items():
        margin = margin_of(policy["interval"])
        row = {"policy": name} | {other: amount(means[name]) for other, means in beside.items()}
        row |= {
            "corrected" if beside else "mean cost": money.cost(policy["mean"], margin),
            "+/-": money(margin, margin),
            "alpha": "" if policy["alpha"] is None else f"{policy['alpha']:g}",
            "p95": money.cost(policy["p95"], P95_ERROR * margin),
            "service": service_of(policy) if service_margin else percent(policy["service"]),
            "fill": percent(policy["fill_rate"]),
            "closing": amount(policy["closing_inventory"], like=10 * stock),
        }
        if "profit" in policy:
            row["profit"] = money.cost(policy["profit"], margin)
        if "excess_over_hindsight" in policy:
            row["above hindsight"] = above_hindsight(policy)
        for column, key in (("excess", "excess_over_optimal"), ("over chance", "excess_over_chance")):
            if excess := policy.get(key):
                row[column] = "-" if excess["share"] is None else percent(excess["share"])
        rows.append(row | limit_columns(policies, name))
    return TextTable.of_records(rows)


def service_of(policy: Data) -> str:
    return _with_margin(policy["service"], 2 * policy["service_error"])


def above_hindsight(policy: Data) -> str:
    """Write a policy's cost above that of hindsight, as a share with its margin."""
    excess = policy.get("excess_over_hindsight")
    if not excess or excess["share"] is None:
        return ""
    margin = margin_of(excess["interval"]) * excess["share"] / excess["mean"] if excess["mean"] else 0.0
    return _with_margin(excess["share"], margin)


def _with_margin(share: float, margin: float) -> str:
    return percent(share) + (f" +/- {100 * margin:.1f}" if margin >= 0.0005 else "")


def limit_columns(policies: Data, name: str) -> dict[str, str]:
    """Return how often the limits changed a policy's decision or gave way, if that happened to any policy."""
    keys = [key for key in ("cut_back", "gave_way") if any(policy.get(key) for policy in policies.values())]
    return {key.replace("_", " "): percent(policies[name][key]) for key in keys}


def test_sheet(edition: Data, money: Money) -> TextTable:
    rows = [
        [
            f"{test['first']} vs {test['second']}",
            money(test["difference"], margin_of(test["interval"])),
            " to ".join(money(bound, margin_of(test["interval"])) for bound in test["interval"]),
            probability(test["p"]),
            probability(test["p_holm"]),
            test["winner"],
        ]
        for test in edition["comparisons"]
    ]
    return TextTable("", ["test", "difference", "95% interval", "P", "Holm", "winner"], rows, text_columns=(0, 5))


def outcome_of(test: Data) -> str:
    verdicts = {"tie": "a tie", "none": "no significant difference"}
    verdict = verdicts.get(test["winner"], f"{test['winner']} wins")
    return f"{verdict} (T = {fixed(test['T'], 1).removesuffix('.0')}, Z = {fixed(test['Z'], 2)})"


def conclusions(edition: Data, money: Money) -> list[str]:
    """Name the winner, and say what a reader must know about the tests, the parameters and the optima."""
    winner, policies = edition["winner"], edition["policies"]
    names = " = ".join([winner, *edition["tied_with_winner"]])
    tie = ", a tie" if edition["tied_with_winner"] else ""
    lines = [
        f"Winner by mean cost: {names}{tie}, at {money.in_a_sentence(policies[winner])} "
        f"with {percent(policies[winner]['service'])} service."
    ]
    if relaxed := edition.get("relaxed"):
        test = relaxed["comparisons"][0]
        lines.append(
            f"At {relaxed['service_level']:.0%} service, {test['first']} costs "
            f"{money.in_a_sentence(relaxed['policies'][test['first']])}; against HMMS, {outcome_of(test)}."
        )
    lines += opposed_tests(edition)
    lines += parameters_used(edition)
    for name, policy in policies.items():
        if "expected_cost" in policy and "lower_bound" not in policy:
            cost, error = policy["expected_cost"], policy["grid_error"]
            figure = to_within(cost, error)
            if sampling := policy.get("sampling_error"):
                figure = f"{to_within(cost, max(error, sampling))} +/- {to_within(sampling, sampling)}"
            lines.append(
                f"{name}: expected cost {figure} over all planned periods by dynamic programming, "
                f"grid error about {to_within(error, error)}."
            )
    return lines + [_certificate(name, policy) for name, policy in policies.items() if "lower_bound" in policy]


def alphas_at_an_edge(edition: Data) -> list[str]:
    """Name each family whose chosen alpha is the lowest or highest of those tried."""
    chosen = {family_of(name): policy["alpha"] for name, policy in edition["policies"].items()}
    return [
        f"{family}'s alpha of {alpha:g} is at the edge of those tried, so one beyond it may be cheaper: see alphas."
        for family, alpha in chosen.items()
        if (tried := edition.get("tuning", {}).get(family)) and 0 < alpha < 1
        if len(tried["alphas"]) > 2 and alpha in (tried["alphas"][0], tried["alphas"][-1])
    ]


def parameters_used(edition: Data) -> list[str]:
    return [_parameters_of(name, edition) for name, policy in edition["policies"].items() if policy.get("parameters")]


def _parameters_of(name: str, edition: Data) -> str:
    policy, tried = edition["policies"][name], edition.get("tuning", {}).get(name)
    if "card" in policy:
        return f"{name}: {policy['instructions']} The table proportional_card has each period's numbers."
    ran = f"{name} ran with {described(policy['parameters'])}"
    if not tried:
        return f"{ran}."
    if tried["to_service"]:
        missed = ", but it misses that level" if tried["misses_service"] else ""
        return f"{ran}, tuned to the service level among {len(tried['mean'])}{missed}."
    cheapest = f"{ran}, the cheapest of {len(tried['mean'])} on the tuning sample."
    if tried["misses_service"]:
        return f"{cheapest} It misses the service level; to have tuning respect that, use --set tune_to_service=true."
    return cheapest


def opposed_tests(edition: Data) -> list[str]:
    """Return a sentence for each test whose winner has the higher mean cost."""
    tests = [*edition["comparisons"], *edition.get("relaxed", {}).get("comparisons", [])]
    return [
        ranks_against_means(test["first"], test["second"], test["winner"], test["difference"])
        for test in tests
        if test.get("winner_costs_more")
    ]


def ranks_against_means(first: str, second: str, winner: str, difference: float) -> str:
    return (
        f"{first} vs {second}: the rank test and the means point opposite ways. {winner} wins on ranks, but its mean "
        f"cost is higher by {amount(abs(difference))}, because its losses are larger than its gains."
    )


def _certificate(name: str, policy: Data) -> str:
    """Say how near a policy comes to the least cost that is proved possible at the service levels."""
    cost, bound, error = policy["expected_cost"], policy["lower_bound"], policy["grid_error"]
    doubt = (
        " The gap did not close: this is the cheapest policy found, and the optimum may lie anywhere in between."
        if abs(cost - bound) > CLOSED_GAP * cost
        else ""
    )
    return (
        f"{name}: over all planned periods, no policy that meets the service levels can cost under "
        f"{to_within(bound, error)} (the dual bound; grid error about {to_within(error, error)}). This one costs "
        f"{to_within(cost, error)} on its own large sample. The testing sample differs from that by chance: there its "
        f"worst period has {percent(min(policy['service_by_period']))} service.{doubt}"
    )
