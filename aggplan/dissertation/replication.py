"""The dissertation in its three editions, computed on demand."""

from string import ascii_lowercase

from aggplan.dissertation.catalogue import Edition, entry
from aggplan.dissertation.checks import Checks
from aggplan.dissertation.evidence import Examiner, Finding
from aggplan.dissertation.printed import published
from aggplan.dissertation.replay import Conventions
from aggplan.errors import InputError
from aggplan.report.table import EDITIONS, Key, Table, TableValues


class Replication:
    def __init__(self, conventions: Conventions | None = None) -> None:
        self.printed, self.conventions = published(), conventions or Conventions()
        self.replay, self.corrected = Edition(self.conventions), Edition()
        self.computed = {"replay": self.replay, "corrected": self.corrected}
        self.examiner = Examiner(Checks(self.printed, self.conventions), self.replay)
        self._findings: dict[int, dict[Key, Finding]] = {}

    def findings(self, number: int) -> dict[Key, Finding]:
        if number not in self._findings:
            self._findings[number] = {key: self.examiner.finding((number, *key)) for key in self.printed.tables[number]}
        return self._findings[number]

    def grid(self, number: int, edition: str) -> TableValues:
        if edition != "published":
            return self.computed[edition].grid(number)
        # The replay takes its models and alphas from the print. Its replicate numbers are our own finding.
        captions = {key: text for key, text in self.replay.grid(number).captions.items() if key[0] != "replicate"}
        return TableValues(dict(self.printed.tables[number]), captions)

    def table(self, number: int, edition: str | None = None) -> Table:
        title = entry(number).title
        if edition is not None and edition not in EDITIONS:
            raise InputError(f"unknown edition {edition!r}. Choose from: {', '.join(EDITIONS)}.")
        grids = {name: self.grid(number, name) for name in ([edition] if edition else EDITIONS)}
        if edition == "corrected":
            return Table(number, title, grids)

        findings = self.findings(number)
        letters: dict[str, str] = {}  # by footnote
        marks = {}
        for key, finding in findings.items():
            if finding.cause:
                status = ", ".join(filter(None, [finding.status, finding.kind]))
                opening = (
                    "The replay repeats a slip of the print" if finding.cause.in_replay else "Print and replay differ"
                )
                footnote = f"{opening} ({status}). {finding.cause.title}."
                marks[key] = letters.setdefault(footnote, ascii_lowercase[len(letters)])
        footnotes = [f"[{letter}] {footnote}" for footnote, letter in letters.items()]
        annotations = {key: finding.to_dict() for key, finding in findings.items()}
        return Table(number, title, grids, marks, tuple(footnotes), annotations)
