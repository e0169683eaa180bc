"""Sorts things into groups, in the order in which they come."""

from collections.abc import Callable, Hashable, Iterable
from typing import TypeVar

ThingT = TypeVar("ThingT")
KeyT = TypeVar("KeyT", bound=Hashable)


def grouped(things: Iterable[ThingT], key: Callable[[ThingT], KeyT]) -> dict[KeyT, list[ThingT]]:
    """The things by their key."""
    groups: dict[KeyT, list[ThingT]] = {}
    for thing in things:
        groups.setdefault(key(thing), []).append(thing)
    return groups
