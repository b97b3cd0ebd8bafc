"""Reads YAML into entries that remember where they came from.

Scalars stay text until the schema says what each should be. PyYAML's own guesses are traps: to it
`1e3` is a string, `010` is eight and `no` is false.
"""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import islice, pairwise
from pathlib import Path
from typing import NoReturn

import yaml

from aggplan.errors import InputError
from aggplan.support.files import marked_encoding, read_limited
from aggplan.support.notes import Note

MAX_BYTES = 5_000_000
MAX_DEPTH = 12
MAX_VALUES = 1_000_000  # with every alias written out
MERGE_KEY = "<<"
LOADER = getattr(yaml, "CSafeLoader", yaml.SafeLoader)


@dataclass(frozen=True)
class Entry:
    value: "str | list[Entry] | dict[str, Entry] | None"
    where: str  # "file, line 3", or the option that set it
    layer: int = 0  # 0 in the file; an override is in a later layer
    notes: tuple[Note, ...] = ()  # on how values inside it were read. The subject of each is its dotted key

    @cached_property
    def extent(self) -> tuple[int, int]:
        """How many values it holds, and how deep they lie. Shared entries count each time, but are walked once."""
        items = (
            self.value.values() if isinstance(self.value, dict) else self.value if isinstance(self.value, list) else ()
        )
        extents = [item.extent for item in items]
        return 1 + sum(size for size, _ in extents), max((depth + 1 for _, depth in extents), default=0)

    def within_limits(self) -> "Entry":
        size, depth = self.extent
        if depth > MAX_DEPTH:
            raise InputError(f"{self.where}: nested more than {MAX_DEPTH} levels deep")
        if size > MAX_VALUES:
            raise InputError(f"{self.where}: holds more than the limit of {MAX_VALUES:,} values")
        return self


def read_file(path: Path) -> Entry:
    data = read_limited(path, MAX_BYTES)
    # A byte of another code page does no harm in a comment. In a value, the reader refuses it.
    text = data.decode(marked_encoding(data) or "utf-8", "replace")
    if "\0" in text:
        raise InputError(f"{path}: not a text file, or UTF-16 without a byte-order mark. Save it as UTF-8.")
    return _Reader(text, str(path), numbered=True).document()


def read_value(text: str, where: str) -> Entry:
    """Read a YAML value that was typed on the command line."""
    return _Reader(text, where, numbered=False).document()


def from_python(value: object, where: str) -> Entry:
    """Turn Python values into entries, as if they had been read from YAML at the place `where`."""
    converted: dict[int, tuple[object, Entry]] = {}  # holds each object, so that its id is not used again

    def convert(value: object, depth: int) -> Entry:
        if isinstance(value, Entry):
            return value
        if depth > MAX_DEPTH:
            raise InputError(f"{where}: nested more than {MAX_DEPTH} levels deep")
        if id(value) not in converted:
            plain = value.tolist() if hasattr(value, "tolist") else value
            if isinstance(plain, Mapping):
                entry = Entry({str(key): convert(item, depth + 1) for key, item in plain.items()}, where)
            elif isinstance(plain, Sequence) and not isinstance(plain, str):
                entry = Entry([convert(item, depth + 1) for item in islice(plain, MAX_VALUES)], where)
            else:
                entry = Entry(None if plain is None else str(plain), where)
            converted[id(value)] = value, entry.within_limits()
        return converted[id(value)][1]

    return convert(value, 0)


def with_override(document: Entry, key: str, value: Entry, layer: int = 0) -> Entry:
    """Return a copy of the document with the dotted key set to the value."""
    head, rest = _first_name(key, document)
    if not isinstance(document.value, dict | None) or key.count(".") > MAX_DEPTH:
        raise InputError(f"{value.where}: there is no such key; what comes before '{head}' holds no keys")
    entries = dict(document.value or {})
    if rest:
        entries[head] = with_override(entries.get(head, Entry(None, value.where)), rest, value, layer)
    else:
        entries[head] = Entry(value.value, value.where, layer)
    notes = tuple(note for note in document.notes if not f"{note.subject}.".startswith(f"{key}."))
    return Entry(entries, document.where, document.layer, notes)


def entry_at(document: Entry, key: str) -> Entry | None:
    head, rest = _first_name(key, document)
    entry = document.value.get(head) if isinstance(document.value, dict) else None
    return entry_at(entry, rest) if entry and rest else entry


def _first_name(key: str, document: Entry) -> tuple[str, str]:
    """Split a dotted key into its first name and the rest. A product's own name may have dots in it."""
    names = document.value if isinstance(document.value, dict) else {}
    fitting = [name for name in names if f"{key}.".startswith(f"{name}.")]
    head = max(fitting, key=len, default=key.partition(".")[0])
    return head, key[len(head) + 1 :]


def as_text(entry: Entry) -> str:
    """Return a value as YAML on one line."""
    if isinstance(entry.value, dict):
        return "{" + ", ".join(f"{key}: {as_text(item)}" for key, item in entry.value.items()) + "}"
    if isinstance(entry.value, list):
        return "[" + ", ".join(map(as_text, entry.value)) + "]"
    return "null" if entry.value is None else entry.value


class _Reader:
    def __init__(self, text: str, name: str, numbered: bool) -> None:
        text = text.replace("\u00a0", " ")  # no-break spaces come with text pasted from a page
        self._events: Iterator[yaml.Event] = yaml.parse(text.encode("utf-8", "replace"), Loader=LOADER)
        self._tab_hint = " (indent with spaces, not tabs)" if re.search(r"^ *\t", text, re.MULTILINE) else ""
        self._name, self._numbered = name, numbered
        self._anchors: dict[str, Entry] = {}
        self._merged_keys = 0

    def document(self) -> Entry:
        documents = []
        try:
            for event in self._events:
                if isinstance(event, yaml.DocumentStartEvent):
                    documents.append(self._entry(next(self._events), 0))
        except yaml.MarkedYAMLError as error:
            self._fail(error.problem_mark, f"not valid YAML: {error.problem}{self._tab_hint}")
        except yaml.YAMLError as error:
            self._fail(None, f"not valid YAML: {str(error).splitlines()[0]}")
        documents = [entry for entry in documents if entry.value is not None]
        if len(documents) > 1:
            raise InputError(f"{documents[1].where}: a second YAML document; keep one to a file")
        return documents[0] if documents else Entry(None, self._name)

    def _where(self, mark: object) -> str:
        line = getattr(mark, "line", None)
        return f"{self._name}, line {line + 1}" if self._numbered and line is not None else self._name

    def _fail(self, mark: object, message: str) -> NoReturn:
        raise InputError(f"{self._where(mark)}: {message}")

    def _entry(self, event: yaml.Event, depth: int) -> Entry:
        if depth > MAX_DEPTH:
            self._fail(event.start_mark, f"nested more than {MAX_DEPTH} levels deep")
        where = self._where(event.start_mark)
        if isinstance(event, yaml.AliasEvent):  # shared, never copied
            if event.anchor not in self._anchors:
                self._fail(event.start_mark, f"the alias *{event.anchor} has no anchor before it")
            return self._anchors[event.anchor]
        if isinstance(event, yaml.ScalarEvent):
            if "\ufffd" in event.value:
                self._fail(event.start_mark, "not UTF-8 text. Save the file as UTF-8.")
            empty = not event.style and event.value in ("", "~", "null", "Null", "NULL")
            entry = Entry(None if empty else event.value, where)
        elif isinstance(event, yaml.SequenceStartEvent):
            entry = Entry(self._list(depth + 1, inline=bool(event.flow_style)), where)
        else:
            entry = Entry(self._mapping(depth + 1), where)
        if anchor := getattr(event, "anchor", None):
            self._anchors[anchor] = entry
        return entry.within_limits()

    def _list(self, depth: int, inline: bool) -> list[Entry]:
        events, items = [], []
        while not isinstance(event := next(self._events), yaml.SequenceEndEvent):
            events.append(event)
            items.append(self._entry(event, depth))
        if inline:
            self._refuse_commas_in_numbers(events)
        return items

    def _refuse_commas_in_numbers(self, events: list[yaml.Event]) -> None:
        """Refuse a list such as [1,000, 2,500] or [0,3, 0,4], which YAML would read as four numbers."""
        touching = [
            (left, right)
            for left, right in pairwise(events)
            if left.end_mark and right.start_mark and right.start_mark.index == left.end_mark.index + 1
        ]
        spaced_elsewhere = len(touching) < len(events) - 1
        for left, right in touching:
            text = f"{getattr(left, 'value', '')},{getattr(right, 'value', '')}"
            if re.fullmatch(r"-?\d+,\d+(\.\d+)?" if spaced_elsewhere else r"-?\d+,0\d+(\.\d+)?", text):
                self._fail(
                    left.start_mark,
                    f"is {text} one number or two? Write one number without a comma (1500, 0.5), "
                    "or put a space after the comma between two",
                )

    def _mapping(self, depth: int) -> dict[str, Entry]:
        entries: dict[str, Entry] = {}
        own: dict[str, Entry] = {}
        has_merged = False
        while not isinstance(key := next(self._events), yaml.MappingEndEvent):
            if not isinstance(key, yaml.ScalarEvent):
                self._fail(key.start_mark, "a key must be a plain name")
            if key.value == MERGE_KEY and not key.style:  # in quotes it is a name like any other
                if has_merged:
                    self._fail(key.start_mark, "'<<' is given twice. Merge several blocks with <<: [*first, *second]")
                has_merged = True
                for name, entry in self._merged(self._entry(next(self._events), depth), key.start_mark):
                    entries.setdefault(name, entry)
                continue
            if key.value in own:
                self._fail(key.start_mark, f"'{key.value}' is given twice (first at {own[key.value].where})")
            own[key.value] = Entry(self._entry(next(self._events), depth).value, self._where(key.start_mark))
            entries[key.value] = own[key.value]
        return entries

    def _merged(self, value: Entry, mark: object) -> Iterator[tuple[str, Entry]]:
        """Yield the keys and entries of the block, or list of blocks, that follows a merge key."""
        for block in value.value if isinstance(value.value, list) else [value]:
            if not isinstance(block.value, dict):
                self._fail(mark, "'<<' takes a block of keys or a list of them, as in <<: *other")
            self._merged_keys += len(block.value)  # unlike an alias, a merge copies, so it is counted at once
            if self._merged_keys > MAX_VALUES:
                self._fail(mark, f"merges more than the limit of {MAX_VALUES:,} values")
            yield from block.value.items()
