"""The LP of a whole rebar problem by an augmented Lagrangian, and its gradual rounding to a choice of options.

A simplex master slows to a crawl past a few thousand rows. Here a sweep costs only the number of nonzeros, and the
prices move smoothly, which keeps column generation stable.
"""

from collections.abc import Iterable
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from solvers.algorithms.bars.instance import Cutting, Pattern, as_cutting
from solvers.core.arrays import Floats, Integers, floats, integers
from solvers.core.grouping import grouped
from solvers.core.steps import Steps
from solvers.rebars.constraints import Column, Constraints, Entries
from solvers.rebars.descent import Columns, Rows, Shares, descend
from solvers.rebars.prices import Market, Quote, material_prices
from solvers.rebars.problem import Problem, Schedule, Search

# A row that lacks a typical demand's pieces pulls its price up by this share.
_STIFFNESS = 0.05
_SWEEPS = 40
_NEW_PATTERNS = 30
# An idle pattern is dropped once its reduced cost is over this share of its cost.
_KEPT = 0.01
_FORBIDDEN = 1e200


class Relaxation:
    """Fractional bars and fractional shares of the demands, with the prices that balance them."""

    def __init__(self, search: Search, start: Schedule) -> None:
        problem = self._problem = search.problem
        self._search, self.market, self._constraints = search, Market(problem), Constraints(problem)
        self._stiffness = _STIFFNESS * _stiffnesses(problem)
        price = np.zeros_like(self._stiffness)
        price[: self._constraints.rows] = material_prices(problem)
        self._rows = Rows(price, self._stiffness.copy(), price.copy())
        choices = problem.choices
        unmet = choices.unmet * (choices.most * problem.unmet_cost if problem.allowance else _FORBIDDEN)
        self._options = _columns(self._constraints.of_options(), unmet)
        self._patterns, self._keys = _columns([], []), list[Column]()
        self._reserve = 0.0
        self.quote: Quote | None = None
        """The best so far."""
        self.move_to(start)

    def move_to(self, schedule: Schedule) -> None:
        """Takes the schedule's bars and lots, and keeps the prices."""
        bars = {(steel, p): count for steel, cutting in enumerate(schedule.cuttings) for p, count in cutting.items()}
        self._add(bars)
        self._patterns.amount[:] = [bars.get(key, 0) for key in self._keys]
        self._options.amount[:] = schedule.lots / self._problem.choices.most

    def advance(self, firmness: float = 0.0, stiffness: float = 1.0, free: Integers | None = None) -> Steps:
        """Some sweeps, and then one round of pricing.

        `firmness` pushes the marks towards one option each. The push grows with the square of a mark's size, as does
        the harm of rounding it, so large marks settle first and small ones fill the gaps that they leave.
        """
        choices, rows = self._problem.choices, self._rows
        rows.stiffness[:] = self._stiffness * stiffness
        self._refresh()
        free = np.arange(len(self._problem.demands)) if free is None else free
        push = firmness * self._options.curvature * (choices.most == 1)
        descend(rows, self._patterns, Shares(self._options, choices.first, free, push), _SWEEPS)
        yield 200 + _SWEEPS * (len(self._patterns.row) + 2 * len(self._options.row)) / 200
        quote, found = yield from self.market.ask(self._constraints, rows.price, _NEW_PATTERNS)
        if self.quote is None or quote.bound > self.quote.bound:
            self.quote = quote
            self._search.raise_bound(quote.bound)
        self._keep((self._patterns.amount > 0) | (self._reduced_costs() < _KEPT * self._patterns.cost))
        self._add(found)
        yield 300 + len(self._keys) / 2 + 6 * len(found)

    def value(self) -> float:
        """An estimate of the LP's value: the cost so far, and what is short at its price."""
        unmet = self._options.cost @ self._options.amount if self._problem.allowance else 0
        return float(self._patterns.cost @ self._patterns.amount + unmet + self._rows.price @ self._refresh())

    def patterns(self, steel: int) -> list[Pattern]:
        """The steel's patterns that are in use."""
        in_use = (self._keys[column] for column in np.flatnonzero(self._patterns.amount).tolist())
        return [pattern for own, pattern in in_use if own == steel]

    def cuttings(self) -> list[Cutting]:
        """The bars, rounded to whole ones."""
        bars = grouped(zip(self._keys, np.rint(self._patterns.amount).tolist(), strict=True), lambda pair: pair[0][0])
        return [
            as_cutting((p, int(n)) for (_, p), n in bars.get(steel, [])) for steel in range(len(self._problem.steels))
        ]

    def fix_largest(self, free: Integers, kept: int) -> Integers:
        """Rounds the shares of all but the `kept` smallest of the free demands, and returns those."""
        choices = self._problem.choices
        sizes = np.maximum.reduceat(self._options.curvature * (choices.unmet == 0), choices.first[:-1])[free]
        by_size = free[np.argsort(sizes, kind="stable")]
        for demand in by_size[kept:].tolist():
            own = slice(choices.first[demand], choices.first[demand + 1])
            self._options.amount[own] = _rounded(self._options.amount[own], choices.most[own]) / choices.most[own]
        return np.sort(by_size[:kept])

    def hold_back(self, share: float) -> None:
        """Keeps a share of each limited stock out of the LP's reach, as room for what rounding adds."""
        self._reserve = share

    def lots(self) -> Integers:
        """The shares, rounded."""
        choices, shares = self._problem.choices, self._options.amount
        return np.concatenate([_rounded(shares[a:b], choices.most[a:b]) for a, b in pairwise(choices.first.tolist())])

    def _add(self, columns: Iterable[Column]) -> None:
        known = set(self._keys)
        fresh = [column for column in dict.fromkeys(columns) if column not in known]
        costs = (self._problem.steels[steel].cost(pattern) for steel, pattern in fresh)
        old, new = self._patterns, _columns([self._constraints.of_pattern(column) for column in fresh], costs)
        start = np.append(old.start, new.start[1:] + old.start[-1])
        self._patterns = Columns(start, *(np.concatenate(pair) for pair in zip(old[1:], new[1:], strict=True)))
        self._keys += fresh

    def _keep(self, kept: NDArray[np.bool_]) -> None:
        old, sizes = self._patterns, np.diff(self._patterns.start)
        entries, start = np.repeat(kept, sizes), np.append(0, np.cumsum(sizes[kept]))
        self._patterns = Columns(
            start, old.row[entries], old.supply[entries], old.cost[kept], old.curvature[kept], old.amount[kept]
        )
        self._keys = [self._keys[column] for column in np.flatnonzero(kept).tolist()]

    def _refresh(self) -> Floats:
        """Works out pulls and curvatures anew, and returns what each constraint is short of."""
        rows, shortfall = self._rows, self._constraints.need.copy()
        shortfall[self._constraints.rows : -1] *= 1 - self._reserve
        for columns in (self._patterns, self._options):
            owner, count = _owners(columns), len(columns.cost)
            shortfall -= np.bincount(columns.row, columns.supply * columns.amount[owner], len(shortfall))
            columns.curvature[:] = np.bincount(owner, rows.stiffness[columns.row] * columns.supply**2, count)
        rows.pull[:] = rows.price + rows.stiffness * shortfall
        return shortfall

    def _reduced_costs(self) -> Floats:
        patterns = self._patterns
        worth = patterns.supply * self._rows.price[patterns.row]
        return patterns.cost - np.bincount(_owners(patterns), worth, len(patterns.cost))


def _columns(entries: list[Entries], costs: Iterable[float]) -> Columns:
    start = np.append(0, np.cumsum(integers(map(len, entries))))
    rows, supply = integers(row for own in entries for row, _ in own), floats(n for own in entries for _, n in own)
    return Columns(start, rows, supply, floats(costs), np.zeros(len(entries)), np.zeros(len(entries)))


def _owners(columns: Columns) -> Integers:
    return np.repeat(np.arange(len(columns.cost)), np.diff(columns.start))


def _stiffnesses(problem: Problem) -> Floats:
    """For each constraint, what one unit is worth over the units that a typical demand needs."""
    lengths = floats(item.length for steel in problem.steels for item in steel.items)
    rates = np.maximum(material_prices(problem) / lengths, problem.unmet_cost)
    rate = float(rates.mean()) or 1 / float(lengths.mean())
    rates = np.maximum(rates, rate / 20)
    choices, largest = problem.choices, np.ones(len(lengths))
    np.maximum.at(largest, choices.row, choices.pieces * choices.most[choices.option])
    typical = float(largest.mean())
    bars = [
        float(rates[problem.rows(index)].mean()) * bar.capacity / min(most, typical)
        for index, steel in enumerate(problem.steels)
        for bar, most in zip(steel.stock, steel.most_bars, strict=True)
    ]
    return np.concatenate([rates * lengths / (largest**0.25 * typical**0.75), bars, [rate / typical / lengths.mean()]])


def _rounded(shares: Floats, most: Integers) -> Integers:
    """A demand's largest share takes it whole if that option cannot be split. Else the largest remainders decide."""
    best = int(shares.argmax())
    if most[best] == 1:
        return integers(option == best for option in range(len(most)))
    wanted = shares * (most > 1)
    wanted = wanted * most[best] / wanted.sum()
    lots: Integers = np.floor(wanted).astype(np.int64)
    lots[np.argsort(lots - wanted)[: most[best] - lots.sum()]] += 1
    return lots
