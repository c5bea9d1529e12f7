"""Says what long work is at, to whoever has asked to be told."""

from collections.abc import Callable, Collection, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import TypeVar

Item = TypeVar("Item")

_listener: ContextVar[Callable[[str], None] | None] = ContextVar("listener", default=None)


@contextmanager
def told_to(listener: Callable[[str], None] | None) -> Iterator[None]:
    token = _listener.set(listener)
    try:
        yield
    finally:
        _listener.reset(token)


def step(doing: str) -> None:
    if listener := _listener.get():
        listener(doing)


def through(doing: str, items: Collection[Item]) -> Iterator[Item]:
    for number, item in enumerate(items, 1):
        step(f"{doing} {number:,} of {len(items):,}")
        yield item
