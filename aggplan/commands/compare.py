"""`aggplan compare`: two folders of results side by side."""

from dataclasses import replace
from pathlib import Path

from aggplan.comparing import tables
from aggplan.comparing.inputs import Difference, differences, quadratic_sources
from aggplan.comparing.saved import Pair, Saved
from aggplan.comparing.since import Sold, arrived_at, moved, sold_since
from aggplan.config.model import FORMAT
from aggplan.config.quadratic import SOURCES
from aggplan.errors import InputError
from aggplan.policies.catalogue import knows_limits
from aggplan.report import html_page
from aggplan.report.numbers import rounded, to_json
from aggplan.report.small_charts import BLUE, GREY, SmallChart, chart_grid
from aggplan.report.summary import Data, versions
from aggplan.report.text_table import TextTable, wrapped
from aggplan.results import Result
from aggplan.support.digits import percent
from aggplan.support.folders import SUMMARY
from aggplan.support.notes import Note
from aggplan.support.wording import from_to, joined

MOST_ROWS = 6  # of a table on the terminal
MOST_RESULTS = 12
MOST_OPEN = 25  # on the page


def compare(first: Path, second: Path) -> Result:
    pair = Pair(Saved.open(first), Saved.open(second))
    try:
        return _compared(pair)
    except (KeyError, TypeError, IndexError, AttributeError, ValueError) as error:
        edited = [saved.folder for saved in (pair.first, pair.second) if saved.warnings()]
        where = " or ".join(str(folder / SUMMARY) for folder in edited or (first, second))
        raise InputError(f"{where} is not as aggplan writes it: {type(error).__name__} {error}") from error


def _compared(pair: Pair) -> Result:
    changed, figures = differences(pair), tables.figures_of(pair)
    sold, arrived = sold_since(pair), arrived_at(pair)
    sentences = [
        *_on_results(pair, figures),
        _on_inputs(changed),
        *_on_sales(pair, sold),
        *_on_adjustments(sold),
        *_on_the_move(pair),
    ]
    results = tables.results_table(pair, figures)
    every = [
        *(tables.inputs_table(changed), results, tables.policies_table(pair), tables.products_table(pair)),
        *(tables.sold_table(sold), tables.arrived_table(pair, arrived), tables.periods_table(pair)),
    ]
    every = [table for table in every if table.rows]
    notes = (*pair.first.warnings(), *pair.second.warnings(), *_on_the_calendar(pair), *_on_the_model(pair))

    data: Data = {
        "compared": [str(saved.folder) for saved in (pair.first, pair.second)],
        "elapsed": pair.elapsed,
        "inputs": [one._asdict() for one in changed],
        "results": {one.name: {"first": one.first, "second": one.second} for one in figures},
        "sold": [one._asdict() | {"within": one.is_within} for one in sold],
        "arrived": [one._asdict() for one in arrived],
        "moved": {column: moved(pair, None, column) for column in ("production", "workforce")},
        "notes": notes,
    }
    summary = {"format": FORMAT, "versions": versions(), **{key: rounded(value) for key, value in data.items()}}
    sides = [_described(letter, saved) for letter, saved in zip("AB", (pair.first, pair.second), strict=True)]
    page = [
        *map(html_page.paragraph, sides),
        *(html_page.paragraph(note, "warning") for note in notes),
        *(html_page.paragraph(sentences[0], "lead"), html_page.bullets(sentences[1:]), _charts(pair)),
        *map(_on_the_page, every),
    ]
    files = {"report.html": html_page.page("Two results compared", page), SUMMARY: to_json(summary)}
    shown = (_shortened(table, MOST_RESULTS if table is results else MOST_ROWS).text() for table in every)
    text = "\n".join([*map(wrapped, [*sides, *sentences]), "", *shown])
    return Result(text, summary, files, notes, command="compare")


def _described(letter: str, saved: Saved) -> str:
    span = from_to(saved.labels[0], saved.labels[-1])
    return f"{letter}: {saved.folder}, a {'plan' if saved.is_plan else 'run'} for {span}."


def _on_results(pair: Pair, figures: list[tables.Figure]) -> list[str]:
    def change(figure: tables.Figure, name: str) -> str:
        first, second, _ = tables.shown(figure)
        return f"{name} stays at {first}" if first == second else f"{name} goes from {first} to {second}"

    decided = [one for one in figures if one.name.startswith(tables.DECISIONS)]
    sentences = []
    if decided:
        changes = joined([change(one, one.name.partition(" ")[0]) for one in decided])
        sentences.append(f"In {pair.first.labels[pair.shared[0][0]]}, {changes}.")
    if pair.first.labels == pair.second.labels or not decided:
        by_name = {one.name: one for one in figures}
        telling = [by_name.get(f"{name}, {tables.NET}") or by_name.get(name) for name in ("cost", "profit", "service")]
        outcomes = [change(one, one.name.replace(f", {tables.NET}", f" {tables.NET}")) for one in telling if one]
        policies = pair.first.policy, pair.second.policy
        whose = " A's figures are of {}, and B's of {}.".format(*policies) if len(set(policies)) > 1 else ""
        sentences.append(f"Over the horizon, {joined(outcomes)}.{whose}")
    return sentences


def _on_inputs(changed: list[Difference]) -> str:
    keys = list(dict.fromkeys(one.key for one in changed))
    if not keys:
        return "No input differs."
    return f"What differs: {joined(keys if len(keys) <= 5 else [*keys[:4], f'{len(keys) - 4:,} more'])}."


def _on_sales(pair: Pair, sold: list[Sold]) -> list[str]:
    if not sold:
        is_later = (pair.elapsed or 0) > 0
        return ["B does not have the sales of the periods since A, so they cannot be compared."] if is_later else []
    periods = from_to(sold[0].period, sold[-1].period)
    forecast, actual = sum(one.forecast for one in sold), sum(one.actual for one in sold)
    stated, real, _ = tables.shown(tables.Figure("sales", forecast, actual))
    outside = sum(not one.is_within for one in sold)
    verdict = f"{outside:,} of the {len(sold):,} figures fell outside A's stated range; one in ten should"
    if len(sold) == 1 or not outside:
        verdict = f"{'That is' if len(sold) == 1 else 'Each was'} {'outside' if outside else 'within'} A's stated range"
    return [f"Sales in {periods} were {real}, against a forecast of {stated}. {verdict}."]


def _on_adjustments(sold: list[Sold]) -> list[str]:
    """Say whether the planner's adjustments brought the forecast nearer to the sales."""
    adjusted = [one for one in sold if one.is_adjusted]
    if not adjusted:
        return []
    misses = [(abs(one.actual - one.forecast), abs(one.actual - one.unadjusted)) for one in adjusted]
    with_them, without = (sum(own) for own in zip(*misses, strict=True))
    now, otherwise, _ = tables.shown(tables.Figure("miss", with_them, without))
    verdict = "no different" if now == otherwise else "better" if with_them < without else "worse"
    if len(adjusted) == 1:
        return [f"Your adjustment made the forecast {verdict}: it missed by {now}, against {otherwise} without it."]
    helped = f"{sum(ours < theirs for ours, theirs in misses):,} of the {len(misses):,} helped."
    return [f"Your adjustments made the forecast {verdict}: it missed by {now} in all, against {otherwise}. {helped}"]


def _on_the_move(pair: Pair) -> list[str]:
    """Say how far production and workforce have changed in the periods that both plan."""
    shares = {column: moved(pair, None, column) for column in ("production", "workforce")}
    parts = [f"{column} by {percent(share)}" for column, share in shares.items() if share is not None]
    periods = f"{len(pair.shared)} shared {'periods' if len(pair.shared) > 1 else 'period'}"
    return [f"In the {periods}, the plan moved, up or down: {joined(parts)}."] if parts else []


def _on_the_model(pair: Pair) -> list[Note]:
    """Warn if the two runs have other quadratic costs, which makes their rules other models."""
    if all(map(knows_limits, [*pair.first.policies, *pair.second.policies])):
        return []
    return [
        Note.warning(
            f"the quadratic costs are {SOURCES[one.first]} in A and {SOURCES[one.second]} in B, so HMMS and the "
            "decision rules are not the same models in both. To compare like with like, give both the same "
            "quadratic_costs."
        )
        for one in quadratic_sources(pair)
    ]


def _on_the_calendar(pair: Pair) -> list[Note]:
    if pair.elapsed is None:
        return [Note.warning("the two have no period in common, so only their totals are compared.")]
    if pair.elapsed < 0:
        return [Note.warning("B starts before A. To see the actual sales and stock, name the earlier folder first.")]
    if pair.elapsed and 0 != pair.first.opening_stock(None) == pair.second.opening_stock(None):
        return [
            Note.warning("B starts later, but with the same stock as A did. Was initial.inventory brought up to date?")
        ]
    return []


def _shortened(table: TextTable, most: int) -> TextTable:
    if len(table.rows) <= most + 1:
        return table
    return replace(
        table, rows=table.rows[:most], notes=[f"... and {len(table.rows) - most:,} more on the page.", *table.notes]
    )


def _on_the_page(table: TextTable) -> str:
    if len(table.rows) <= MOST_OPEN:
        return table.html()
    rest = replace(table, title="", rows=table.rows[MOST_OPEN:], notes=())
    return replace(table, rows=table.rows[:MOST_OPEN]).html() + html_page.folded(
        f"{len(rest.rows):,} more", rest.html()
    )


def _charts(pair: Pair) -> str:
    first, second = pair.first, pair.second
    if not (pair.shared and first.plan and second.plan):
        return ""
    ours, theirs = (list(own) for own in zip(*pair.shared, strict=True))
    labels = [first.labels[t].removeprefix("period ") for t in ours]
    titles = {"demand": "Demand", "production": "Production", "workforce": "Workforce", "inventory": "Closing stock"}
    charts = [
        SmallChart(title, labels).line(first.plan[column][ours], GREY).line(second.plan[column][theirs], BLUE)
        for column, title in titles.items()
    ]
    keys = [(GREY, "A"), (BLUE, "B")]
    return chart_grid(charts[:2], keys) + chart_grid(charts[2:], keys)
