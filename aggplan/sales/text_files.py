"""Text files: their encoding, what separates their fields, and their quotes."""

import codecs
import csv
import re
from collections.abc import Iterator
from itertools import pairwise

from aggplan.errors import InputError
from aggplan.sales.cells import Grid, rows_of
from aggplan.sales.labels import any_stamp
from aggplan.sales.numbers import looks_numeric
from aggplan.sales.options import ReadingOptions
from aggplan.support.notes import Note

SAMPLED_LINES = 2000
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def read_text(data: bytes, options: ReadingOptions) -> Grid:
    text, notes = _decode(data, options.encoding)
    if "\0" in text:
        raise InputError("not a CSV file or a workbook")
    if re.search(r"<(table|html|\?xml)\b", text[:2000], re.IGNORECASE) and text.lstrip().startswith("<"):
        raise InputError("HTML or XML, whatever its name says. Open it in a spreadsheet, and save it as xlsx or CSV.")
    lines = re.split(r"\r\n|\r|\n", text)
    if all(re.fullmatch(r'"[^",;]+[,;][^"]*"|', line) for line in lines):  # pasted into one column, and saved
        lines = [line[1:-1] for line in lines]
    if declared := re.fullmatch(r'\ufeff?"?sep=(.)"?', lines[0]):  # Excel's own hint
        delimiter, lines[0] = declared[1], ""
    else:
        delimiter = _delimiter([line for line in lines[:SAMPLED_LINES] if line.strip()], options)
    aligned = 2 * sum("  " in line.strip() for line in lines) > len(lines)
    records = (_split_at_spaces(line, aligned) for line in lines) if delimiter == " " else _records(lines, delimiter)
    return Grid(rows_of(records), delimiter=delimiter, notes=notes)


def _decode(data: bytes, encoding: str | None) -> tuple[str, tuple[Note, ...]]:
    encoding = encoding or next((name for mark, name in _MARKS if data.startswith(mark)), None)
    if encoding is None and data[:200].count(0) > len(data[:200]) // 4:  # UTF-16 without its mark
        encoding = "utf-16-le" if data[1:200:2].count(0) > data[:200:2].count(0) else "utf-16-be"
    try:
        return data.decode(encoding or "utf-8"), ()
    except LookupError as error:
        raise InputError(f"unknown --encoding {encoding!r}") from error
    except UnicodeError as error:
        if encoding:
            raise InputError(f"not valid {encoding} text. Name its encoding with --encoding.") from error
    # Digits and separators are the same in every Windows code page, so at worst a heading looks odd.
    return data.decode("cp1252", "replace"), (Note("The file is not UTF-8; read it as Windows-1252 (see --encoding)."),)


def _delimiter(lines: list[str], options: ReadingOptions) -> str:
    data = [re.sub(r'"[^"]*"', "0", line) for line in lines if re.search(r"\d", line)]
    # A comma comes last because it may be a decimal mark in a file split by any of the others.
    for mark in "\t;|":
        if 2 * sum(mark in line for line in data) >= len(data) > 0:
            return mark
    if _has_columns_between_spaces(data):
        return " "
    return ";" if options.decimal == "comma" and lines and "," not in lines[0] else ","  # a single column


def _has_columns_between_spaces(lines: list[str]) -> bool:
    """`1 605` is one number, unless the first fields of such lines count up."""
    if 2 * sum("," in line and any_stamp(line.partition(",")[0].strip()) is not None for line in lines) > len(lines):
        return False
    firsts = [row[0] for row in map(_split_at_spaces, lines) if len(row) > 1 and looks_numeric(row[-1])]
    spelled = sum(not looks_numeric(first) and any_stamp(first) is not None for first in firsts)
    counts = [int(first) for first in firsts if first.isdecimal() and len(first) < 9]
    return 2 * max(spelled, sum(after - before == 1 for before, after in pairwise(counts))) >= len(lines) > 0


def _split_at_spaces(line: str, aligned: bool = False) -> list[str]:
    if aligned or "  " in line.strip():
        return re.split(" {2,}", line.strip())
    fields = line.split()
    if len(fields) > 2 and not looks_numeric(fields[0]) and (first := any_stamp(fields[0])) and first.year is None:
        joined = any_stamp(" ".join(fields[:2]))
        if joined and joined.year and len(fields[1]) == 4:  # as in "Jan 2024 605"
            return [" ".join(fields[:2]), *fields[2:]]
    return fields


def _records(lines: list[str], delimiter: str) -> Iterator[list[str]]:
    """A quoted cell may run over several lines, but not over one that is a whole row of data."""
    reader = csv.reader((f"{line}\n" for line in lines), delimiter=delimiter, skipinitialspace=True)
    done = 0
    try:
        for record in reader:
            inside = lines[done + 1 : reader.line_num]
            if any(_is_whole_row(line.split(delimiter), lines[done].split(delimiter)) for line in inside):
                raise InputError(f'row {done + 1}: a quote (") is not closed, and swallows the rows below. Remove it.')
            done = reader.line_num
            yield record
    except csv.Error as error:
        raise InputError(f'row {done + 1}: {error}. Is a quote (") not closed?') from error


def _is_whole_row(fields: list[str], opening: list[str]) -> bool:
    """Whether a line inside quotes has its numbers and dates where the line that opened them has."""

    def data_at(line: list[str]) -> set[int]:
        bare = (field.strip(' "') for field in line)
        return {index for index, field in enumerate(bare) if looks_numeric(field) or any_stamp(field)}

    expected = data_at(opening)
    return expected <= data_at(fields) if expected else len(data_at(fields)) > 1 and '"' not in "".join(fields)
