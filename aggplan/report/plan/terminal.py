"""A plan as the terminal shows it."""

from aggplan.planning.plan import Plan
from aggplan.planning.savings import BASELINES
from aggplan.policies.catalogue import SAFETY_STOCK
from aggplan.report.plan import sentences, tables, why
from aggplan.report.plan.changes import best_changes
from aggplan.report.schedule.tables import overview, parts_tables
from aggplan.report.schedule.words import quantity
from aggplan.report.summary import Data
from aggplan.report.text_table import WIDTH, wrapped
from aggplan.support.folders import SCHEDULE_CSV
from aggplan.support.wording import short

SCREEN = 30  # lines
FEWEST_REASONS = 2  # of products, even if they pass the screen


def first_lines(plan: Plan) -> str:
    decision, *others = sentences.opening_lines(plan)
    return "\n".join([decision if len(plan.config.products) == 1 else wrapped(decision), *map(wrapped, others)])


def text_of(plan: Plan, policies: Data) -> str:
    """Return the whole text. Several products need its room, so their other tables are on the page alone."""
    top, on_the_policy = [first_lines(plan), ""], sentences.on_the_policy(plan, policies[plan.choice.policy])
    on_people = list(map(wrapped, why.for_the_people(plan.reasons)))
    if len(plan.config.products) > 1:
        changes = [f"Best change: {change}." for change in best_changes(plan)[:1]]
        lines = [*on_the_policy, *changes, sentences.verdict(plan, in_full=False)]
        bottom = [*on_people, "", overview(plan.schedule, with_products=False).text(), *map(wrapped, lines)]
        return "\n".join([*top, *_on_products(plan, room=SCREEN - _height([*top, *bottom])), *bottom, ""])
    few = [name for name in dict.fromkeys([plan.choice.policy, "optimal", *BASELINES.values()]) if name in policies]
    on_savings = [sentences.NET_NOTE] if plan.savings.keys() - {SAFETY_STOCK} else []
    parts = [
        *(*top, wrapped(f"Why {why.for_a_product(plan.reasons, 0)}"), *on_people, ""),
        *(table.text() for table in (tables.periods_table(plan, WIDTH), *parts_tables(plan.schedule))),
        *map(wrapped, [*on_the_policy, *on_savings, sentences.forecast(plan)]),
        "",
        *(table.text() for table in (*tables.limit_tables(plan), tables.policy_table(plan, policies, few, False))),
        wrapped(sentences.verdict(plan, in_full=True)),
    ]
    return "\n".join([*parts, ""])


def _height(parts: list[str]) -> int:
    return sum(part.count("\n") + 1 for part in parts)


def _on_products(plan: Plan, room: int) -> list[str]:
    """Give the reasons of the most surprising products in so many lines, and the bare amounts of a few more."""
    products, lines = why.by_surprise(plan.reasons), list[str]()
    while products:
        sentence = wrapped(why.of_one_of_several(plan.reasons, products[0]))
        for_the_rest = 1 if products[1:] else 0
        if len(lines) >= FEWEST_REASONS and _height([*lines, sentence]) + for_the_rest > room:
            return [*lines, _the_rest(plan, products)]
        lines.append(sentence)
        products = products[1:]
    return lines


def _the_rest(plan: Plan, products: list[int]) -> str:
    """List as many of these products' amounts as fit a line."""
    schedule = plan.schedule
    supplies = schedule.products["production"][:, 0] + schedule.products["bought"][:, 0]
    each = [f"{short(schedule.factory.names[one])}, {quantity(schedule, one, supplies[one])}" for one in products]
    for count in range(min(len(each), WIDTH // 8), -1, -1):
        more = [f"{len(each) - count:,} more in {SCHEDULE_CSV}"] if count < len(each) else []
        if len(line := "; ".join([*each[:count], *more]) + ".") <= WIDTH:
            break
    return line
