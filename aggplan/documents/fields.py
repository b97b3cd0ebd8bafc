"""Typed values from entries, with errors that name the file, the line and the key."""

import difflib
import math
import re
from collections.abc import Callable, Collection, Iterable
from dataclasses import dataclass
from decimal import Decimal
from typing import NoReturn

from aggplan.documents.entries import Entry
from aggplan.errors import InputError
from aggplan.model.keys import COSTS, LIMITS
from aggplan.support.wording import shortened

LARGEST = 1e15  # beyond this, floats no longer hold whole units
SMALLEST = 1e-30
_NUMBER = re.compile(r"[+-]?(\d+(_\d+)*\.?\d*|\.\d+)([eE][+-]?\d{1,3})?", re.ASCII)
LIKE_A_TYPO = 0.75  # of two words' letters in common
_OTHER_WORDS = {name: key.synonyms for table in (COSTS, LIMITS) for name, key in table.items() if key.synonyms}
_OTHER_WORDS["workforce"] = "workers employees staff people"
_FLAGS = {"true": True, "yes": True, "on": True, "false": False, "no": False, "off": False}


def collapsed(values: Iterable[float]) -> tuple[float, ...]:
    """Return the values, or just one if all are equal, so that equal configs compare equal."""
    every = tuple(values)
    return every[:1] if len(set(every)) == 1 else every


def suggestion(word: str, valid: Collection[str]) -> str:
    """Return a sentence that suggests the valid name that a word was meant for, or else lists them all.

    A word that only looks like a name, as 'wage' does like 'shortage', gets no suggestion.
    """
    by_lower, typed = {name.lower(): name for name in valid}, word.lower()[:100]
    meant = [name for name in by_lower if typed in _OTHER_WORDS.get(name, "").split()]
    nearest = " or ".join(f"'{by_lower[name]}'" for name in meant or _nearest_names(typed, by_lower))
    return f"Did you mean {nearest}?" if nearest else f"Choose from: {', '.join(valid)}."


def _nearest_names(typed: str, names: Iterable[str]) -> list[str]:
    likeness = {name: difflib.SequenceMatcher(None, name, typed).ratio() for name in names}
    best = max([LIKE_A_TYPO, *likeness.values()])
    return [name for name in likeness if likeness[name] == best]


@dataclass(frozen=True)
class Field:
    key: str  # dotted
    entry: Entry

    def fail(self, message: str) -> NoReturn:
        raise InputError(f"{self.entry.where}: {self.key or 'the file'} {message}")

    def text(self) -> str:
        if not isinstance(self.entry.value, str):
            self.fail("has no value" if self.entry.value is None else "takes one value, not a list or block")
        return self.entry.value.strip()

    def choice(self, valid: Collection[str]) -> str:
        text = self.text()
        by_lower = {name.lower(): name for name in valid}
        if text.lower() not in by_lower:
            self.fail(f"cannot be {shortened(text)}. {suggestion(text, valid)}")
        return by_lower[text.lower()]

    def flag(self) -> bool:
        return _FLAGS[self.choice(_FLAGS)]

    def number(self, low: float = -LARGEST, high: float = LARGEST, percent: bool = False) -> float:
        value = float(self._decimal(percent))
        if not low <= value <= high:
            self.fail(f"must be from {low:,.16g} to {high:,.16g}, not {shortened(self.text())}")
        if 0 < abs(value) < SMALLEST:
            self.fail(f"is too close to zero; use 0 or at least {SMALLEST:g}")
        return value

    def integer(self, low: int, high: int) -> int:
        value = self._decimal(percent=False)
        if value != value.to_integral_value() or not low <= value <= high:
            self.fail(f"must be a whole number from {low:,} to {high:,}, not {shortened(self.text())}")
        return int(value)

    def probability(self) -> float:
        text = self.text()
        value = float(self._decimal(percent=True)) if text[-1:] in "0123456789%" else math.nan
        if not 1e-9 <= value <= 1 - 1e-9:
            hint = f" Did you mean {value / 100:g}?" if 1 < value < 100 else ""
            self.fail(f"must be strictly between 0 and 1, not {shortened(text)}.{hint}")
        return value

    def items(self, most: int) -> list["Field"]:
        """Return a list's items. A single value counts as a list of one."""
        if not isinstance(self.entry.value, list):
            return [self]
        if not 1 <= len(self.entry.value) <= most:
            self.fail(f"must have from 1 to {most:,} values, not {len(self.entry.value):,}")
        return [Field(self.key, item) for item in self.entry.value]

    def per_period(self, lengths: Collection[int], read: Callable[["Field"], float]) -> tuple[float, ...]:
        """Read one value for all periods, or a list with one for each."""
        if isinstance(self.entry.value, list) and len(self.entry.value) not in lengths:
            expected = " or ".join(map(str, sorted(lengths)))
            self.fail(f"has {len(self.entry.value)} values; give one number, or a list of {expected}")
        return collapsed(read(item) for item in self.items(max(lengths)))

    def block(self, valid: Collection[str]) -> "Block":
        if not isinstance(self.entry.value, dict | None):
            self.fail(f"must be a block of 'key: value' lines. Its keys are: {', '.join(valid)}.")
        block = Block(self, self.entry.value or {})
        for name, entry in block.entries.items():
            if name not in valid:
                hint = "Write numbers without commas." if name.isdigit() else suggestion(name, valid)
                raise InputError(f"{entry.where}: unknown key {shortened(block.dotted(name))}. {hint}")
        return block

    def _decimal(self, percent: bool) -> Decimal:
        text = self.text()
        scaled = percent and text.endswith("%")
        digits = text[:-1].rstrip() if scaled else text
        if not _NUMBER.fullmatch(digits):
            hint = " Write it without commas, with a point for decimals." if "," in text else ""
            if text.endswith("%") and not percent:
                share = " For a share of capacity, use limits.overtime_share." if self.key == "limits.overtime" else ""
                hint = f" It is an amount, not a percentage.{share}"
            self.fail(f"must be a number, not {shortened(text)}.{hint}")
        return Decimal(digits) / 100 if scaled else Decimal(digits)


@dataclass(frozen=True)
class Block:
    field: Field
    entries: dict[str, Entry]

    def __contains__(self, name: str) -> bool:
        return name in self.entries

    def has_value(self, name: str) -> bool:
        """Say whether a key is there, and is not left empty."""
        return name in self.entries and self.entries[name].value is not None

    def dotted(self, name: str) -> str:
        return f"{self.field.key}.{name}" if self.field.key else name

    def get(self, name: str, default: object = None) -> Field:
        """Return the field, or the default where the key is absent. Without a default the key is required."""
        if name in self.entries:
            return Field(self.dotted(name), self.entries[name])
        if default is None:
            raise InputError(f"{self.field.entry.where}: {self.dotted(name)} is missing")
        return Field(self.dotted(name), Entry(str(default), self.field.entry.where))

    def block(self, name: str, valid: Collection[str]) -> "Block":
        return Field(self.dotted(name), self.entries.get(name, Entry(None, self.field.entry.where))).block(valid)

    def refuse(self, names: Collection[str], selector: str, chosen: str) -> None:
        """Refuse keys that the selector's value makes meaningless.

        Keys left from before an override changed the selector are no mistake, and are dropped.
        """
        switched_in = self.entries[selector].layer if selector in self.entries else 0
        for name in names:
            if name in self.entries and self.entries[name].layer >= switched_in:
                self.get(name).fail(f"does not apply when {self.dotted(selector)} is {chosen}")
