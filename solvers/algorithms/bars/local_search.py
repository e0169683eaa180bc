"""Local search on the preferences among cuttings of equal value: less scrap, longer remnants, fewer patterns."""

import math
from collections import Counter
from collections.abc import Iterable, Iterator
from itertools import combinations, starmap

from solvers.algorithms.bars.instance import Cuts, Instance, Pattern, as_cuts, as_cutting
from solvers.algorithms.bars.repair import with_spares, without_spares
from solvers.algorithms.bars.solution import Search
from solvers.algorithms.bars.subset_sum import MOST_LOADS, reachable_loads
from solvers.core.steps import Steps, Working, limited

Bars = list[tuple[Pattern, int]]
Merit = tuple[float, int, int, int]
"""What one bar adds to a score's value, scrap, remnants and shortness."""

_MOST_STOCK_TRIED = 16
_MOST_SPLITS = 6


def regroup(search: Search, budget: float) -> Steps:
    """Moves pieces between the bars of the best cutting for as long as that helps, within a budget of work."""
    problem = search.problem
    regrouper = _Regrouper(problem, without_spares(problem, search.best))
    yield from limited(budget, regrouper.steps())
    if regrouper.moves or problem.required < len(problem.items):
        search.offer(with_spares(problem, regrouper.cutting))


class _Regrouper:
    def __init__(self, problem: Instance, cutting: Counter[Pattern]) -> None:
        self.problem, self.cutting, self.moves = problem, cutting, 0
        self._idle = [most - used for most, used in zip(problem.most_bars, problem.bars_used(cutting), strict=True)]
        self._by_capacity = sorted(range(len(problem.stock)), key=lambda stock: problem.stock[stock].capacity)
        self._merits: dict[tuple[int, int], Merit] = {}
        self._settled: set[tuple[tuple[Pattern, int], ...]] = set()

    def steps(self) -> Steps:
        moves = -1
        while moves < self.moves:
            moves = self.moves
            for group in self._groups():
                bars = [(pattern, self.cutting[pattern]) for pattern in group]
                if all(count for _, count in bars) and tuple(bars) not in self._settled:
                    self._settled.add(tuple(bars))
                    yield from self._improve(bars)
                yield 2.0

    def _groups(self) -> Iterator[tuple[Pattern, ...]]:
        """Yields each pattern, then pairs with the emptiest first, then triples that are linked by their pieces."""
        problem, moves = self.problem, self.moves
        patterns = sorted(self.cutting, key=lambda p: problem.load(p.cuts) - problem.stock[p.stock].capacity)
        yield from combinations(patterns, 1)
        yield from ((other, pattern) for index, pattern in enumerate(patterns) for other in patterns[:index])
        if self.moves > moves:
            return
        patterns.sort(key=self.cutting.__getitem__)
        items = {pattern: {item for item, _ in pattern.cuts} for pattern in patterns}
        for index, pattern in enumerate(patterns):
            linked = [other for other in patterns[:index] if items[other] & items[pattern] or index < _MOST_SPLITS]
            yield from ((*pair, pattern) for pair in combinations(linked, 2))

    def _improve(self, bars: Bars) -> Steps:
        patterns = [pattern for pattern, _ in bars]
        if len(bars) == 1:
            [(pattern, count)] = bars
            for stock in self._stocks_for(self.problem.load(pattern.cuts), [pattern.stock]):
                moved = min(count, self._idle[stock])
                if self._try([(pattern, moved)], [(Pattern(stock, pattern.cuts), moved)]):
                    return
            patterns *= 2
        if len(bars) < 3 and (yield from self._repack(*patterns)):
            return
        if len(bars) > 1 and not self._as_one(bars) and len(bars) > 2:
            yield from self._as_two(bars)

    def _repack(self, first: Pattern, second: Pattern) -> Working[bool]:
        """Fills one of two bars as far as it goes, or as far as keeps its leftover; the other takes the rest."""
        problem = self.problem
        count = min(self.cutting[first], self.cutting[second]) // (1 + (first == second))
        if not count or not (self._may_gain(first, second) or self._may_gain(second, first)):
            return False
        pool = as_cuts([*first.cuts, *second.cuts])
        total = problem.load(pool)
        loads = reachable_loads(problem, [(item, range(quantity + 1)) for item, quantity in pool])
        yield 40.0 + len(loads) * len(pool) / 3
        if (stock := self._best_stock(total, [first.stock, second.stock], count)) is not None and self._try(
            [(first, count), (second, count)], [(Pattern(stock, pool), count)]
        ):
            return True
        for filled, other in dict.fromkeys([(first, second), (second, first)]):
            bar = problem.stock[filled.stock]
            for limit in filter(None, (bar.capacity, bar.kept_up_to)):
                load = max(load for load in loads if load <= limit)
                stock = self._best_stock(total - load, [other.stock], count)
                if not load or stock is None or (load, stock) == (problem.load(filled.cuts), other.stock):
                    continue
                if not self._surely_worse([first, second], [(filled.stock, load), (stock, total - load)]):
                    rest = as_cuts([*pool, *((item, -quantity) for item, quantity in loads[load])])
                    new = [(Pattern(filled.stock, loads[load]), count), (Pattern(stock, rest), count)]
                    if self._try([(first, count), (second, count)], new):
                        return True
        return False

    def _surely_worse(self, old: list[Pattern], new: list[tuple[int, int]]) -> bool:
        """Tells from stocks and loads alone that the `new` bars score worse. That spares making their patterns."""
        problem = self.problem
        if problem.setup_cost or problem.timed or problem.joints:
            return False
        before = [self._merit(pattern.stock, problem.load(pattern.cuts)) for pattern in old]
        cost, *others = (sum(parts) for parts in zip(*before, strict=True))
        new_cost, *new_others = (sum(parts) for parts in zip(*starmap(self._merit, new), strict=True))
        return new_cost >= cost and new_others > others

    def _may_gain(self, filled: Pattern, other: Pattern) -> bool:
        """Whether the other bar would be any better with all the load taken off it that the first has room for."""
        problem, load = self.problem, self.problem.load(other.cuts)
        least = load - (problem.stock[filled.stock].capacity - problem.load(filled.cuts))
        if not problem.flat or least <= 0 or problem.remnant(filled.stock, problem.load(filled.cuts)):
            return True
        now = self._merit(other.stock, load)
        return any(self._merit(stock, least) < now for stock in self._stocks_for(least, [other.stock]))

    def _as_one(self, bars: Bars) -> bool:
        """Cuts all the pieces of these bars by one pattern."""
        pool = _pieces(bars)
        divisor, before = math.gcd(*(quantity for _, quantity in pool)), sum(count for _, count in bars)
        for count in {divisor, before, before - 1, before + 1}:
            if divisor % count == 0:
                cuts = tuple((item, quantity // count) for item, quantity in pool)
                stocks = self._stocks_for(self.problem.load(cuts), [pattern.stock for pattern, _ in bars])
                if any(self._try(bars, [(Pattern(stock, cuts), count)]) for stock in stocks):
                    return True
        return False

    def _as_two(self, bars: Bars) -> Steps:
        """Cuts all the pieces of these bars by two patterns, on as many bars (Foerster and Wäscher's KOMBI)."""
        problem, pool, total = self.problem, _pieces(bars), sum(count for _, count in bars)
        stocks = list(dict.fromkeys(pattern.stock for pattern, _ in bars))
        capacity, weight = max(problem.stock[stock].capacity for stock in stocks), problem.load(pool)
        splits = {min(count, total - count) for _, count in bars} | set(range(1, min(_MOST_SPLITS, total // 2) + 1))
        for few in sorted(splits):
            many = total - few
            choices = [
                (item, [n for n in range(min(all_ // many, capacity // problem.weights[item], MOST_LOADS) + 1)
                        if (all_ - n * many) % few == 0])
                for item, all_ in pool
            ]  # fmt: skip
            loads = reachable_loads(problem, choices) if all(options for _, options in choices) else {}
            yield 5.0 * len(pool) + len(loads) * len(pool) / 3
            fitting = sorted(load for load in loads if load <= capacity and weight - load * many <= capacity * few)
            for load in dict.fromkeys(fitting[-1:] + fitting[:1]):
                rest = as_cuts([*pool, *((item, -quantity * many) for item, quantity in loads[load])])
                cuts = tuple((item, quantity // few) for item, quantity in rest)
                for one, two in ((one, two) for one in stocks for two in stocks):
                    if self._try(bars, [(Pattern(one, loads[load]), many), (Pattern(two, cuts), few)]):
                        return

    def _stocks_for(self, load: int, freed: Iterable[int], count: int = 1) -> list[int]:
        """The freed stocks that hold the load, and the shortest idle ones that do."""
        stocks = [stock for stock in freed if self.problem.stock[stock].capacity >= load]
        for stock in self._by_capacity:
            if self._idle[stock] >= count and self.problem.stock[stock].capacity >= load:
                stocks.append(stock)
                if len(stocks) >= _MOST_STOCK_TRIED:
                    break
        return list(dict.fromkeys(stocks))

    def _best_stock(self, load: int, freed: list[int], count: int) -> int | None:
        if not load:
            return None
        return min(self._stocks_for(load, freed, count), key=lambda stock: self._merit(stock, load), default=None)

    def _merit(self, stock: int, load: int) -> Merit:
        if (stock, load) not in self._merits:
            bar, kept = self.problem.stock[stock], self.problem.remnant(stock, load)
            self._merits[stock, load] = bar.cost(load), bar.length - kept, kept > 0, -(kept**2)
        return self._merits[stock, load]

    def _try(self, old: Bars, new: Bars) -> bool:
        """Replaces the old bars by the new if those fit, are in stock and score better."""
        problem, change, bars = self.problem, as_cutting(new), Counter[int]()
        change.subtract(as_cutting(old))
        value, size, others, patterns = 0.0, 0.0, [0, 0, 0], 0
        for pattern, count in change.items():
            load = problem.load(pattern.cuts)
            if load > problem.stock[pattern.stock].capacity or not problem.has_places(pattern.cuts):
                return False
            cost, *rest = self._merit(pattern.stock, load)
            cost += problem.held(pattern.cuts)
            value, size = value + count * cost, size + abs(count * cost)
            others = [total + count * part for total, part in zip(others, rest, strict=True)]
            patterns += (self.cutting[pattern] + count > 0) - (self.cutting[pattern] > 0)
            bars[pattern.stock] += count
        value += patterns * problem.setup_cost
        better = (value * (abs(value) > 1e-12 * size), *others, patterns) < (0, 0, 0, 0, 0)
        if not better or any(count > self._idle[stock] for stock, count in bars.items()):
            return False
        for stock, count in bars.items():
            self._idle[stock] -= count
        self.cutting += change
        self.moves += 1
        return True


def _pieces(bars: Bars) -> Cuts:
    return as_cuts((item, quantity * count) for pattern, count in bars for item, quantity in pattern.cuts)
