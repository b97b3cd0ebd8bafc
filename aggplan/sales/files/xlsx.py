"""Excel workbooks, by calamine.

calamine gives an error or an uncalculated formula as a blank, 10% as 0.1 and 0042 as 42.
Such cells are first rewritten as text.
"""

import io
import re
import zipfile
from xml.etree import ElementTree

from aggplan.sales.files.grid import EPOCH, MAX_CELLS
from aggplan.sales.files.sheet import ERROR, MAC_EPOCH, Sheet, Shown, calamine_sheets, shown_by, value_or_error
from aggplan.sales.values.cells import UNSAVED

_BUILT_IN_FORMATS = {"9": "0%", "10": "0.00%", "46": "[h]:mm:ss"}
_PREFIX = re.compile(rb"<(\w+:)?worksheet\b")
_VALUE = re.compile(rb"<(?:\w+:)?v\b[^<>]*>([^<]+)")
_KIND = re.compile(rb"""\st=["'](\w+)["']""")
_NOT_CALCULATED = re.compile(rb"""fullCalcOnLoad=["'](1|true)|calcOnSave=["'](0|false)""")
_FAR_BELOW_ZERO = re.compile(rb"-(\d{11}|[\d.]+[eE]\+?0?[1-9]\d)")  # calamine fails on such a date
_ADDRESS = re.compile(rb"""\sr=["']([A-Z]+)(\d+)["']""")


def xlsx_sheets(archive: zipfile.ZipFile) -> list[Sheet]:
    settings = _part(archive, "workbook.xml")
    epoch = MAC_EPOCH if re.search(rb"""date1904=["'](1|true)""", settings) else EPOCH
    is_calculated = b"calcPr" in settings and not _NOT_CALCULATED.search(settings)
    return calamine_sheets(_prepared(archive, is_calculated), "xlsx", epoch)


def _part(archive: zipfile.ZipFile, ending: str) -> bytes:
    return next((archive.read(name) for name in archive.namelist() if name.lower().endswith(f"/{ending}")), b"")


def _prepared(archive: zipfile.ZipFile, is_calculated: bool) -> io.BytesIO:
    """A copy of the workbook's data. It is not packed, so that nothing is unpacked twice."""
    styles, copy = _telling_styles(_part(archive, "styles.xml")), io.BytesIO()
    with zipfile.ZipFile(copy, "w") as target:
        for name in archive.namelist():
            if name.lower().endswith((".xml", ".rels", ".bin")):
                content = archive.read(name)
                if opening := _PREFIX.search(content[:2000]):
                    content = _Worksheet(content, opening[1] or b"").with_lost_cells_as_text(styles, is_calculated)
                target.writestr(name, content)
    return copy


def _telling_styles(styles: bytes) -> dict[int, Shown]:
    """Those that change what a number means, by their numbers."""
    root = ElementTree.fromstring(styles or b"<styleSheet/>")
    formats = _BUILT_IN_FORMATS | {
        entry.get("numFmtId", ""): entry.get("formatCode", "") for entry in root.iterfind("{*}numFmts/{*}numFmt")
    }
    all_shown = (shown_by(formats.get(style.get("numFmtId", ""), "")) for style in root.iterfind("{*}cellXfs/{*}xf"))
    return {number: shown for number, shown in enumerate(all_shown) if shown}


class _Worksheet:
    """A sheet's XML. Searching it for the few cells that matter is many times quicker than parsing it."""

    def __init__(self, xml: bytes, prefix: bytes) -> None:
        self._xml, self._prefix = xml, prefix

    def with_lost_cells_as_text(self, styles: dict[int, Shown], is_calculated: bool) -> bytes:
        if far_cell := self._cell_past_the_limit():  # alone it takes no room, and is refused only if its sheet is read
            return b'<worksheet><sheetData><row><c r="%s"><v>0</v></c></row></sheetData></worksheet>' % far_cell
        texts: dict[tuple[int, int], str] = {}
        for span in self._cells_with(b"<%sv>-" % self._prefix):
            if _FAR_BELOW_ZERO.match(value := self._value(span)):
                texts[span] = value.decode()
        for style, shown in styles.items():
            for span in self._cells_with(rb's="%d"' % style):
                if self._kind(span) == b"n" and (value := self._value(span)):
                    texts[span] = str(value_or_error(shown, value))
        texts |= dict.fromkeys(self._unsaved_formulas(is_calculated), UNSAVED)
        for span in self._cells_with(b't="e"'):
            texts[span] = self._value(span).decode() or ERROR
        return self._rewritten(texts)

    def _cell_past_the_limit(self) -> bytes:
        """calamine makes room for every cell up to the last row and column, so a stray one could exhaust the memory."""
        last_cell = self._xml.rfind(b"<%sc " % self._prefix, 0, self._xml.rfind(b"</%sc>" % self._prefix))
        last = _ADDRESS.search(self._xml, last_cell, last_cell + 200) if last_cell >= 0 else None
        if not last or re.search(rb'dimension ref="\w+:[A-Z]%s"' % last[2], self._xml[:5000]):  # at most 26 columns
            return b""
        wide = set(re.findall(rb'r="([A-Z]{2,3})\d+"[^<>]*(?<!/)>(?!</)', self._xml))
        column: bytes = max(wide, key=_column_number, default=b"A")
        return column + last[2] if int(last[2]) * _column_number(column) > MAX_CELLS else b""

    def _cells_with(self, sign: bytes) -> list[tuple[int, int]]:
        """Where the cells start and end that hold these bytes."""
        opening, closing = b"<%sc" % self._prefix, b"</%sc>" % self._prefix
        first, last = self._xml.find(b"sheetData"), self._xml.rfind(b"sheetData")
        spans, found = [], self._xml.find(sign, first, last)
        while found >= 0:
            start = self._xml.rfind(opening, max(found - 300, first), found)
            tag_end = self._xml.find(b">", start)
            is_empty = self._xml[tag_end - 1 : tag_end] == b"/"
            if start >= 0 and not is_empty and (end := self._xml.find(closing, start)) > found:
                is_markup = found < tag_end or sign.startswith(b"<")
                if is_markup:
                    spans.append((start, end + len(closing)))
            found = self._xml.find(sign, found + 1, last)
        return spans

    def _unsaved_formulas(self, is_calculated: bool) -> list[tuple[int, int]]:
        """Programs that cannot calculate save nothing for each formula, or 0. Text, even empty, was calculated."""
        formulas = self._cells_with(b"<%sf" % self._prefix)
        if not is_calculated and all(self._value(span) in (b"0", b"0.0") for span in formulas):
            return formulas
        return [span for span in formulas if not self._value(span) and self._kind(span) == b"n"]

    def _value(self, span: tuple[int, int]) -> bytes:
        found = _VALUE.search(self._xml, *span)
        return found[1] if found else b""

    def _kind(self, span: tuple[int, int]) -> bytes:
        found = _KIND.search(self._xml, span[0], self._xml.find(b">", span[0]))
        return found[1] if found else b"n"

    def _rewritten(self, texts: dict[tuple[int, int], str]) -> bytes:
        pieces, done, prefix = [], 0, self._prefix
        for (start, end), text in sorted(texts.items()):
            address = _ADDRESS.search(self._xml, start, self._xml.find(b">", start))
            opening = b'<%sc%s t="str">' % (prefix, address[0] if address else b"")
            pieces += [self._xml[done:start], opening, b"<%sv>%s</%sv></%sc>" % (prefix, text.encode(), prefix, prefix)]
            done = end
        return b"".join([*pieces, self._xml[done:]]) if pieces else self._xml


def _column_number(letters: bytes) -> int:
    return sum((letter - ord("A") + 1) * 26**power for power, letter in enumerate(reversed(letters)))
