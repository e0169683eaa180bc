"""Kernels for simulated annealing on the number of patterns.

A move takes equally many bars of two patterns and exchanges up to two pieces of one for up to two of the other. It
adds a pattern if the counts differ, and saves one if a result is a pattern that is cut already. A pattern's energy is

    1 - share * count ** 2 + penalty * overload * count

The middle term rewards a pattern for cutting most of its pieces' demand, which leads the search across the wide
plateaus of equal pattern counts. The last term lets bars be too full for a while. Where a cutting has almost no waste,
hardly any exchange fits exactly, and the search would be stuck without it.
"""

import math
from typing import NamedTuple

import numpy as np

from solvers.core.arrays import Integers
from solvers.core.compiling import inlined, inner, lean_kernel
from solvers.core.random_numbers import random_below, random_fraction
from solvers.core.records import Row, Table, record

PIECES = record("size weight key shape", "share")
"""One piece, or the sums over several. Each item has a random `key`, so equal sums of keys mean equal pieces.
`shape` is such a key for the angles of the ends, and only pieces with equal sums of it are exchanged."""
SLOT = record("count stock period low high size weight key", "share")
"""One pattern with its number of bars. Its pieces' `weight` must be from `low` to `high`. It may have no pieces."""
STATE = record(
    "slots patterns overload tolerance repairing shift best_patterns best_slots", "temperature penalty", seed=np.uint64
)
"""`overload` sums all bars' weight above `high`, of which one bar may have up to `tolerance`. While `repairing` is
set, the tolerance drops to 0 as soon as no bar is too full."""

# The search for the pieces to take from the second pattern looks at this many of them.
_LOOK_AT = 10
# This share of the moves takes a random number of bars, and the others take as many as they can.
_PARTIAL = 0.1


class Patterns(NamedTuple):
    """A cutting. Row i of `pieces` lists the item of each piece in slot i."""

    slots: Table
    pieces: Integers


class Annealing(NamedTuple):
    """All that the search works on."""

    items: Table
    """A `PIECES` record for each item."""
    current: Patterns
    best: Patterns
    by_key: Integers
    """A cache of slots by the low bits of their key."""
    by_weight: Integers
    """A cache of slots by the weight, shifted right by `shift`, of one or two pieces that they last offered."""
    offers: Table
    """Two `PIECES` records, for what each side of the current move gives."""


@lean_kernel
def anneal(annealing: Annealing, state: Row, moves: int) -> None:
    """Tries so many moves at the state's temperature, and copies each cutting with fewer patterns to `best`."""
    items, (slots, pieces), best, by_key, by_weight, offers = annealing
    next_copy = 0
    for move in range(moves):
        first = random_below(state, state.slots)
        giver = slots[first]
        by_key[giver.key & (len(by_key) - 1)] = first
        if not giver.size or state.slots + 2 > len(slots):
            continue
        one, two = random_below(state, giver.size), random_below(state, giver.size)
        _sum_up(offers[0], items, pieces[first], one, two)
        second = _partner(state, giver, first, offers[0].weight, by_weight)
        if slots[second].period != giver.period or (first == second and giver.count < 2):
            continue
        found, three, four = _counter_offer(annealing, state, first, second)
        if found:
            _sum_up(offers[1], items, pieces[second], three, four)
            _try_exchange(annealing, state, first, second, (one, two), (three, four))
        if state.repairing and not state.overload:
            state.tolerance = 0
        # Copies are spaced out, so that they do not take most of the time where there are thousands of patterns.
        if not state.overload and state.patterns < state.best_patterns and move >= next_copy:
            for slot in range(state.slots):
                _copy(annealing.current, slot, best, slot)
            state.best_patterns, state.best_slots, next_copy = state.patterns, state.slots, move + state.slots


@inner
def _sum_up(offer: Row, items: Table, pieces: Integers, one: int, two: int) -> None:
    """Sums the pieces at two positions. Equal positions mean one piece, and -1 means none."""
    offer.size, offer.weight, offer.key, offer.shape, offer.share = 0, 0, 0, 0, 0.0
    for position in (one, two if two != one else -1):
        if position >= 0:
            item = items[pieces[position]]
            offer.size, offer.weight, offer.key = offer.size + 1, offer.weight + item.weight, offer.key + item.key
            offer.shape, offer.share = offer.shape + item.shape, offer.share + item.share


@inner
def _partner(state: Row, giver: Row, first: int, weight: int, by_weight: Integers) -> int:
    """Returns a slot that lately offered a weight which the giver has room for, or else a random one."""
    room = giver.high - giver.weight
    fill_up = room != 0 and weight + room > 0 and random_below(state, 2) == 0
    wanted = weight + (room if fill_up else random_below(state, room + state.tolerance + 1))
    second = by_weight[min(max(wanted, 0) >> state.shift, len(by_weight) - 1)]
    by_weight[min(weight >> state.shift, len(by_weight) - 1)] = first
    return int(second) if second < state.slots and second != first else random_below(state, state.slots)


@inlined
def _counter_offer(annealing: Annealing, state: Row, first: int, second: int) -> tuple[bool, int, int]:
    """Draws none, one or two of the second slot's pieces such that both bars hold the exchange."""
    items, (slots, pieces), offer = annealing.items, annealing.current, annealing.offers[0]
    giver, taker = slots[first], slots[second]
    giver_keeps, taker_gets = giver.weight - offer.weight, taker.weight + offer.weight
    least = max(giver.low - giver_keeps, taker_gets - taker.high - state.tolerance)
    most = min(giver.high + state.tolerance - giver_keeps, taker_gets - taker.low)
    choices, three, four = int(least <= 0 <= most and offer.shape == 0), -1, -1
    start = random_below(state, taker.size - _LOOK_AT + 1) if taker.size > _LOOK_AT else 0
    end = min(taker.size, start + _LOOK_AT)
    for one in range(start, end):
        item = items[pieces[second, one]]
        for two in range(one, end):
            other, pair = items[pieces[second, two]], two != one
            if least <= item.weight + (other.weight if pair else 0) <= most:
                key, shape = item.key + (other.key if pair else 0), item.shape + (other.shape if pair else 0)
                if key != offer.key and shape == offer.shape:
                    choices += 1
                    if choices == 1 or random_below(state, choices) == 0:
                        three, four = one, two
    return choices > 0, three, four


@inlined
def _try_exchange(
    annealing: Annealing, state: Row, first: int, second: int, given: tuple[int, int], taken: tuple[int, int]
) -> None:
    """Makes the exchange of the two offers by the Metropolis rule. New patterns go into the slots after the last."""
    current, offers, end = annealing.current, annealing.offers, state.slots
    slots = current.slots
    _describe(slots[end], slots[first], offers[0], offers[1])
    _describe(slots[end + 1], slots[second], offers[1], offers[0])
    if slots[end].key == slots[second].key or max(slots[end].size, slots[end + 1].size) > current.pieces.shape[1]:
        return
    third = _known(annealing, end, end)
    fourth = third if slots[end].key == slots[end + 1].key else _known(annealing, end + 1, end)
    bars = slots[first].count // 2 if first == second else min(slots[first].count, slots[second].count)
    if bars > 1 and random_fraction(state) < _PARTIAL:
        bars = 1 + random_below(state, bars)
    changes, rise = ((first, -bars), (second, -bars), (third, bars), (fourth, bars)), 0.0
    for slot, change in changes:
        rise += _add_bars(state, slots[slot], change)
    if rise > 0 and (rise > 20 * state.temperature or random_fraction(state) > math.exp(-rise / state.temperature)):
        for slot, change in changes:
            _add_bars(state, slots[slot], -change)
        return
    _list_pieces(current, end, first, given, second, taken)
    _list_pieces(current, end + 1, second, taken, first, given)
    state.slots += 2
    for slot in (end + 1, end, max(first, second), min(first, second)):
        _tidy(annealing, state, slot)


@inner
def _describe(new: Row, old: Row, given: Row, taken: Row) -> None:
    """Fills in a slot with no bars for the old pattern after the exchange."""
    new.count, new.stock, new.period, new.low, new.high = 0, old.stock, old.period, old.low, old.high
    new.size, new.weight = old.size - given.size + taken.size, old.weight - given.weight + taken.weight
    new.key, new.share = old.key - given.key + taken.key, old.share - given.share + taken.share


@inner
def _known(annealing: Annealing, new: int, end: int) -> int:
    """Returns the slot before `end` that has the same pattern as the slot `new`, or else `new`."""
    slots = annealing.current.slots
    slot = annealing.by_key[slots[new].key & (len(annealing.by_key) - 1)]
    return int(slot) if slot < end and slots[slot].key == slots[new].key else new


@inner
def _add_bars(state: Row, slot: Row, bars: int) -> float:
    """Changes the slot's count and the state's totals, and returns the rise in energy."""
    before, overload = slot.count, max(0, slot.weight - slot.high) * bars
    slot.count += bars
    patterns = int(slot.count != 0) - int(before != 0) if slot.size else 0
    state.patterns, state.overload = state.patterns + patterns, state.overload + overload
    return float(patterns - slot.share * bars * (before + slot.count) + state.penalty * overload)


@inner
def _list_pieces(
    current: Patterns, new: int, old: int, given: tuple[int, int], other: int, taken: tuple[int, int]
) -> None:
    """Lists the old slot's pieces in the new one, without those that are given, and with those that are taken."""
    pieces, size = current.pieces, 0
    for position in range(current.slots[old].size):
        if position != given[0] and position != given[1]:
            pieces[new, size], size = pieces[old, position], size + 1
    for position in (taken[0], taken[1] if taken[1] != taken[0] else -1):
        if position >= 0:
            pieces[new, size], size = pieces[other, position], size + 1


@inner
def _tidy(annealing: Annealing, state: Row, slot: int) -> None:
    """Replaces a slot that has no bars by the last one, and notes where its pattern now is."""
    slots = annealing.current.slots
    if slot < state.slots and not slots[slot].count:
        state.slots -= 1
        _copy(annealing.current, state.slots, annealing.current, slot)
    if slot < state.slots:
        annealing.by_key[slots[slot].key & (len(annealing.by_key) - 1)] = slot


@inner
def _copy(source: Patterns, old: int, target: Patterns, new: int) -> None:
    target.slots[new] = source.slots[old]
    for position in range(source.slots[old].size):
        target.pieces[new, position] = source.pieces[old, position]
