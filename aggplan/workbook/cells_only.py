"""A copy of a workbook with only its cells and their number formats.

openpyxl refuses much that spreadsheets accept, such as an empty fill or print titles of #N/A.
None of it bears on an edit.
"""

import io
import re
import zipfile
from xml.etree import ElementTree

_ROOT = re.compile(rb"<(?P<prefix>(?:\w+:)?)(?P<name>\w+)[^<>]*>")


def with_cells_only(archive: zipfile.ZipFile) -> bytes:
    """Return a copy of a workbook with its cells alone, so that nothing else in it can stop the reader."""
    copy = io.BytesIO()
    with zipfile.ZipFile(copy, "w") as target:
        for name in archive.namelist():
            if name.lower().endswith((".xml", ".rels")) and not name.startswith("docProps/"):
                target.writestr(name, _reduced(archive.read(name)))
    return copy.getvalue()


def _reduced(part: bytes) -> bytes:
    """Return one XML part of a workbook, cut down to what reading its cells needs."""
    root = _ROOT.search(part)
    if root is None or root[0].endswith(b"/>"):
        return part
    if root["name"] == b"worksheet":  # it may be large, so it is cut and not parsed
        cells = re.search(rb"<%ssheetData\b.*</%ssheetData>" % (root["prefix"], root["prefix"]), part, re.DOTALL)
        return part[: root.end()] + (cells[0] if cells else b"") + b"</%sworksheet>" % root["prefix"]
    if root["name"] == b"workbook":
        return bytes(ElementTree.tostring(_with_children(part, "workbookPr", "sheets")))
    if root["name"] == b"styleSheet":
        return _number_formats(part)
    return part


def _number_formats(part: bytes) -> bytes:
    """Return the styles without their looks. The formats stay, since they tell a date from a number."""
    styles = _with_children(part, "numFmts", "cellXfs")
    for style in styles.iterfind("{*}cellXfs/{*}xf"):
        number_format = style.get("numFmtId", "0")
        style.clear()
        style.set("numFmtId", number_format)
    return bytes(ElementTree.tostring(styles))


def _with_children(part: bytes, *names: str) -> ElementTree.Element:
    root = ElementTree.fromstring(part)
    reduced = ElementTree.Element(root.tag)
    reduced.extend([child for name in names for child in root.iterfind(f"{{*}}{name}")])
    return reduced
