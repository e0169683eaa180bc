"""The minimisation of open stacks: orders patterns so that few stacks of pieces are open at the saw at one time.

A stack is open from the first pattern that cuts its piece to the last. The search chooses the order in which
stacks close (Chu and Stuckey's customer search): closing one cuts all its patterns, and opens their other stacks.
"""

import heapq
from collections import defaultdict
from collections.abc import Collection, Hashable, Iterator, Sequence

# The beam's width is this over the square of the number of stacks. Up to a dozen stacks it holds every state.
_BEAM_WORK = 40_000
_ALWAYS_EXACT = 12

Patterns = Sequence[Collection[Hashable]]


def most_open(patterns: Patterns) -> int:
    """Returns the most stacks open at one time when the patterns, given as their pieces, are cut in this order."""
    last = {piece: index for index, pieces in enumerate(patterns) for piece in pieces}
    stacks: set[Hashable] = set()
    most = 0
    for index, pieces in enumerate(patterns):
        stacks.update(pieces)
        most = max(most, len(stacks))
        stacks.difference_update(piece for piece in pieces if last[piece] == index)
    return most


def cutting_sequence(patterns: Patterns) -> list[int]:
    """Returns the patterns' indices in the order to cut them. Each pattern is given as its pieces."""
    numbers: dict[Hashable, int] = {}
    stacks = [[numbers.setdefault(piece, len(numbers)) for piece in pieces] for pieces in patterns]
    cut_by: dict[int, list[int]] = defaultdict(list)
    for index, own in enumerate(stacks):
        for stack in own:
            cut_by[stack].append(index)

    def patterns_closing(closing: list[int]) -> list[int]:
        return list(dict.fromkeys(index for stack in closing for index in cut_by[stack]))

    def peak(order: list[int]) -> int:
        return most_open([stacks[index] for index in order])

    groups = list(_greedy_closings(stacks, cut_by))
    work = _BEAM_WORK * min(1.0, 3 / (sum(len(group) > _ALWAYS_EXACT for group in groups) or 1))
    sequence: list[int] = []
    for group in groups:
        width = 2 ** len(group) if len(group) <= _ALWAYS_EXACT else int(work // len(group) ** 2)
        best = patterns_closing(group)
        if width and peak(best) > max(len(stacks[index]) for index in best):
            best = min(best, patterns_closing(_beam_closing(group, stacks, cut_by, width)), key=peak)
        sequence += best
    return sequence


def _greedy_closings(stacks: list[list[int]], cut_by: dict[int, list[int]]) -> Iterator[list[int]]:
    """Yields a closing order for each connected group. The stack whose patterns open the fewest closes next."""
    unopened = {stack: sum(len(stacks[index]) - 1 for index in own) for stack, own in cut_by.items()}
    opened: set[int] = set()
    closed: set[int] = set()
    uncut = set(range(len(stacks)))
    for start in sorted(unopened, key=unopened.__getitem__):
        queue, closing = [(0, start)], []
        while queue:
            _, stack = heapq.heappop(queue)
            if stack in closed:
                continue
            closed.add(stack)
            closing.append(stack)
            new = dict.fromkeys(
                s for index in cut_by[stack] if index in uncut for s in stacks[index] if s not in opened
            )
            uncut.difference_update(cut_by[stack])
            opened.update(new)
            touched = [s for other in new for index in cut_by[other] if index in uncut for s in stacks[index]]
            for other in touched:
                unopened[other] -= 1
            for other in (opened.intersection(touched) | new.keys()) - closed:
                still = sum(len(stacks[index]) for index in cut_by[other] if index in uncut)
                heapq.heappush(queue, (min(unopened[other], still), other))
        if closing:
            yield closing


def _beam_closing(group: list[int], stacks: list[list[int]], cut_by: dict[int, list[int]], width: int) -> list[int]:
    """A beam search over sets of opened stacks, held as bits. It is exact if no level outgrows `width`."""
    bit = {stack: 1 << position for position, stack in enumerate(group)}
    opens = {stack: sum({bit[other] for index in cut_by[stack] for other in stacks[index]}) for stack in group}
    # By the number of opened stacks: those stacks -> (peak, open at the last closing, the closings chosen).
    levels: list[dict[int, tuple[int, int, tuple[int, ...]]]] = [{} for _ in range(len(group) + 1)]
    levels[0][0] = (0, 0, ())
    for level in levels[:-1]:
        for opened, (peak, _, chosen) in heapq.nsmallest(width, level.items(), key=lambda state: state[1][:2]):
            # A stack whose patterns open nothing new has closed at no cost.
            rest = [(stack, wider) for stack, more in opens.items() if (wider := opened | more) != opened]
            for stack, wider in rest:
                size = wider.bit_count()
                now = size - (len(group) - len(rest))
                known = levels[size].get(wider)
                if known is None or (max(peak, now), now) < known[:2]:
                    levels[size][wider] = (max(peak, now), now, (*chosen, stack))
    [(_, _, chosen)] = levels[-1].values()
    closing, opened = [], 0
    for stack in chosen:
        opened |= opens[stack]
        closing += [stack, *(other for other in group if opens[other] | opened == opened)]
    return list(dict.fromkeys(closing))
