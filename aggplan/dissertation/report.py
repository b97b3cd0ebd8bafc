"""The replication report: conclusions first, then the evidence, then every table and figure."""

from collections import Counter
from collections.abc import Mapping

from aggplan.dissertation.confirmation import FRESH, Confirmation, confirmation_sheet
from aggplan.dissertation.figures import title_of
from aggplan.dissertation.printed import MATCH_RULE
from aggplan.dissertation.prose import claims_sheet, hypotheses_sheet
from aggplan.dissertation.scenarios import SCENARIOS
from aggplan.dissertation.verification import Verification, cells_sheet, tables_in
from aggplan.experiments.experiment import HMMS
from aggplan.report import html_page
from aggplan.report.table import EDITIONS, Table

SOURCE = (
    "J. F. Affisco, An Investigation of Alternative Decision Rule Models for Production Planning Under "
    "Chance-Constrained Sales, Ph.D. dissertation, City University of New York, 1980. We have only a "
    "machine-read text, without the figures, so some of the smaller errors may belong to that text and not to "
    "the dissertation. Its statement of the models is complete enough that most of it can be computed again "
    "to the dollar."
)
SECTIONS = ("Conclusions", "Confirmation", "Errata", "Text results", "Tables", "Figures")


def _section(name: str) -> str:
    return html_page.anchor(name) + html_page.heading(name)


def _against_hmms(confirmations: list[Confirmation]) -> list[str]:
    return [
        f"{SCENARIOS[c.scenario].words.capitalize()}, {c.subject}: {c.cheaper} is cheaper by "
        f"{abs(c.fresh.difference):,.0f} +/- {c.fresh.interval[1] - c.fresh.difference:,.0f}."
        if c.cheaper != "none"
        else f"{SCENARIOS[c.scenario].words.capitalize()}, {c.subject}: no clear difference."
        for c in confirmations
        if c.fresh.second == HMMS
    ]


def _errata(verification: Verification) -> list[str]:
    parts = [
        html_page.paragraph(
            f"A cell matches when the replay agrees with it: {MATCH_RULE}. It is an erratum when a check shows the "
            "print to be at fault, either by re-enacting the slip or because the value fails on its own terms. "
            "Otherwise it is open, even in a column that is known to be flawed."
        ),
        verification.tables_sheet().html(),
    ]
    for cause, cells in verification.by_cause():
        status = f"Erratum, {cause.kind}" if cause.kind else "Open"
        parts += [
            html_page.heading(cause.title, 3),
            html_page.paragraph(cause.account) if cause.account else "",
        ]
        parts.append(
            html_page.folded(f"{status}. Tables: {tables_in(cells)}. Cells: {len(cells)}.", cells_sheet(cells).html())
        )
    return parts


def report(
    verification: Verification,
    confirmations: list[Confirmation],
    tables: Mapping[int, Table],
    figures: Mapping[int, bytes],
) -> str:
    verdicts = ", ".join(f"{n} {verdict}" for verdict, n in Counter(c.verdict for c in confirmations).most_common())
    parts = [
        html_page.links((name, name) for name in SECTIONS),
        _section("Conclusions"),
        html_page.paragraph(
            "The dissertation compares chance-constrained decision rule models (DRM, FBDRM and SBDRM, each of Types 1 "
            "to 3) with the rule of Holt, Modigliani, Muth and Simon (HMMS) for planning production and workforce. "
            "We computed its tables again, once as in 1980 (the replay) and once without its errors (corrected)."
        ),
        html_page.paragraph(f"{verification.headline} Four errors change the conclusions.", "lead"),
        *(
            []
            if verification.ok
            else [html_page.paragraph("These results drift from our snapshot: run aggplan verify.")]
        ),
        hypotheses_sheet(verification.claims).html(),
        html_page.paragraph(
            f"The corrected models against HMMS, by mean cost on {FRESH.replicates:,} fresh replicates:"
        ),
        html_page.bullets(_against_hmms(confirmations)),
    ]
    for number, error in enumerate(verification.major_errors, start=1):
        parts += [html_page.heading(f"{number}. {error.title}", 3), html_page.paragraph(error.account)]
    parts += [
        html_page.heading("Source and editions", 3),
        html_page.paragraph(SOURCE),
        html_page.bullets(f"{name}: {meaning}." for name, meaning in EDITIONS.items()),
        _section("Confirmation"),
        html_page.paragraph(f"Each corrected conclusion was tried again on a large sample: {verdicts}."),
        confirmation_sheet(confirmations).html(),
        _section("Errata"),
        *_errata(verification),
        _section("Text results"),
        claims_sheet(verification.claims).html(),
        _section("Tables"),
        html_page.links((f"table-{number}", str(number)) for number in tables),
        *(html_page.anchor(f"table-{n}") + table.sheet(explain_editions=False).html() for n, table in tables.items()),
        _section("Figures"),
        html_page.paragraph(
            "Drawn from our computation; the printed figures are missing from the available text."
            if figures
            else "The figures were skipped because matplotlib is not installed."
        ),
        *(html_page.image(svg, title_of(number)) for number, svg in figures.items()),
    ]
    return html_page.page("Affisco (1980), replayed and corrected", filter(None, parts))
