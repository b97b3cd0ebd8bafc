"""A table of finished strings, written as text, Markdown, LaTeX or HTML."""

import html
import re
import textwrap
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from tabulate import tabulate

WIDTH = 100
_LATEX = {
    **{character: f"\\{character}" for character in "&%$#_{}"},
    **{"\\": r"\textbackslash{}", "~": r"\textasciitilde{}", "^": r"\textasciicircum{}"},
    **{"<": r"\textless{}", ">": r"\textgreater{}", "|": r"\textbar{}", "[": "{[}", "]": "{]}"},
}


def wrapped(text: str) -> str:
    return textwrap.fill(text, WIDTH, subsequent_indent="  ", break_long_words=False, break_on_hyphens=False)


def _latex(text: str) -> str:
    return text.translate(str.maketrans(_LATEX))


def _markdown(text: str) -> str:
    return re.sub(r"([\\`*_|<>\[\]])", r"\\\1", text)


@dataclass(frozen=True)
class TextTable:
    title: str
    header: Sequence[str]
    rows: Sequence[Sequence[str]]
    notes: Sequence[str] = ()
    text_columns: Sequence[int] = (0,)  # aligned left; the others hold numbers
    above_header: Sequence[Sequence[str]] = ()  # more rows of headings, in text only

    @classmethod
    def of_records(
        cls, records: Sequence[Mapping[str, str]], title: str = "", notes: Sequence[str] = ()
    ) -> "TextTable":
        """Return a table with a row for each record. It has the first one's columns, but none that is all blank."""
        header = [column for column in records[0] if any(record.get(column) for record in records)]
        return cls(title, header, [[record.get(column, "") for column in header] for record in records], notes)

    def text(self) -> str:
        # The header goes in as a row, because tabulate would pad it and widen the table.
        rule = ["-" * max(map(len, column)) for column in zip(*self.above_header, self.header, *self.rows, strict=True)]
        body = self._tabulated((), [*self.above_header, self.header, rule, *self.rows], "plain")
        parts = [wrapped(self.title), body, "\n".join(map(wrapped, self.notes))]
        return "\n\n".join(filter(None, parts)) + "\n"

    def markdown(self) -> str:
        rows = [list(map(_markdown, row)) for row in self.rows]
        body = self._tabulated(list(map(_markdown, self.header)), rows, "pipe")
        title = self.title and f"**{_markdown(self.title)}**"
        notes = "\n".join(f"- {_markdown(note)}" for note in self.notes)
        return "\n\n".join(filter(None, [title, body, notes])) + "\n"

    def latex(self) -> str:
        """Return the table as LaTeX that needs no package. Where graphicx is loaded, a wide one shrinks to the line."""
        columns = "".join(side[0] for side in self._alignment)
        header, *rows = (" & ".join(map(_latex, row)) + r" \\" for row in [self.header, *self.rows])
        lines = [
            rf"\par\noindent\textbf{{{_latex(self.title)}}}\par\nopagebreak\medskip",
            r"{\footnotesize\providecommand{\resizebox}[3]{#3}",
            r"\noindent\resizebox{\ifdim\width>\linewidth\linewidth\else\width\fi}{!}{%",
            *(rf"\begin{{tabular}}{{{columns}}}", r"\hline", header, r"\hline", *rows, r"\hline"),
            r"\end{tabular}}\par\medskip",
            *(rf"\noindent {_latex(note)}\par" for note in self.notes),
        ]
        return "\n".join(lines) + "\n}\n"

    def html(self) -> str:
        def line(cells: Sequence[str], tag: str) -> str:
            sides = [' class="text"' if side == "left" else "" for side in self._alignment]
            pairs = zip(cells, sides, strict=True)
            return "".join(f"<{tag}{side}>{html.escape(cell)}</{tag}>" for cell, side in pairs)

        rows = "\n".join(f"<tr>{line(row, 'td')}</tr>" for row in self.rows)
        title = self.title and f"<h3>{html.escape(self.title)}</h3>\n"
        notes = "".join(f'\n<p class="note">{html.escape(note)}</p>' for note in self.notes)
        head = f"<thead><tr>{line(self.header, 'th')}</tr></thead>"
        return f'{title}<div class="scroll"><table>{head}<tbody>\n{rows}\n</tbody></table></div>{notes}'

    @property
    def _alignment(self) -> list[str]:
        return ["left" if index in self.text_columns else "right" for index in range(len(self.header))]

    def _tabulated(self, header: Sequence[str], rows: Sequence[Sequence[str]], style: str) -> str:
        alignment = self._alignment if rows else None
        return tabulate(rows, header, tablefmt=style, disable_numparse=True, colalign=alignment)
