"""How long work reports its progress. Nobody listens unless a caller asks to."""

from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import TypeVar

Item = TypeVar("Item")
Listener = Callable[[str, int, int], None]  # label, steps done, steps in all

_listener: ContextVar[Listener | None] = ContextVar("listener", default=None)


@contextmanager
def listening(listener: Listener | None) -> Iterator[None]:
    token = _listener.set(listener)
    try:
        yield
    finally:
        _listener.reset(token)


def tracked(items: Iterable[Item], label: str, total: int) -> Iterator[Item]:
    """Yield the items and tell the listener after each one."""
    listener = _listener.get()
    if listener:
        listener(label, 0, total)
    for done, item in enumerate(items, start=1):
        yield item
        if listener:
            listener(label, done, total)
