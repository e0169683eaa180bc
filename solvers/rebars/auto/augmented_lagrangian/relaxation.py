"""Column generation on the LP relaxation: rounds of coordinate descent alternate with pricing new patterns.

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
from solvers.rebars.auto.augmented_lagrangian.coordinate_descent import Columns, Rows, Shares, descend
from solvers.rebars.bounds import DualBound, material_prices
from solvers.rebars.instance import Instance
from solvers.rebars.lp_constraints import Entries
from solvers.rebars.pricing import Pricing
from solvers.rebars.solution import Column, Search, Solution

# The price of a row that lacks a typical demand's pieces rises by this share.
_STIFFNESS = 0.05
_SWEEPS = 40
_NEW_PATTERNS = 30
# An idle pattern is dropped once its reduced cost is over this share of its cost.
_KEPT = 0.01
_FORBIDDEN = 1e200


class Relaxation:
    """The state of the LP: fractional bars, each option's share of its demand, and the constraints' prices."""

    latest: DualBound
    """The prices of the latest round. Unset until `advance` has run."""

    def __init__(self, search: Search) -> None:
        instance = self._instance = search.problem
        self._search, self.pricing = search, Pricing(instance)
        self._constraints = self.pricing.constraints
        of_rows, least = material_prices(instance, marginal=True)
        self._stiffness = _STIFFNESS * _stiffnesses(instance, of_rows)
        price = np.concatenate([of_rows, np.maximum(-np.concatenate(least), 0), [0.0]])
        self._rows = Rows(price, self._stiffness.copy(), price.copy())
        table = instance.table
        unmet = table.unmet * (table.most * instance.unmet_cost if instance.allowance else _FORBIDDEN)
        self._options = _columns(self._constraints.of_options(), unmet)
        self._patterns, self._keys = _columns([], []), list[Column]()
        self.reserve = 0.0
        """The share of each limited stock that the LP may not use."""
        self.dual: DualBound | None = None
        """The best bound so far."""
        self.move_to(search.best)

    def move_to(self, solution: Solution) -> None:
        """Sets the bars and the shares to those of the solution. The prices stay."""
        bars = solution.bars()
        self._add(bars)
        self._patterns.amount[:] = [bars.get(key, 0) for key in self._keys]
        self._options.amount[:] = solution.lots / self._instance.table.most

    def advance(self, split_penalty: float = 0.0, stiffness: float = 1.0, free: Integers | None = None) -> Steps:
        """Runs some sweeps of coordinate descent and one round of pricing. Only the `free` demands' shares move.

        `split_penalty` drives each mark towards one option. The penalty grows with the square of a mark's size, as does
        the harm of rounding it, so large marks settle first and small ones fill the gaps that they leave.
        """
        table, rows = self._instance.table, self._rows
        rows.stiffness[:] = self._stiffness * stiffness
        self._refresh()
        free = np.arange(len(self._instance.demands)) if free is None else free
        penalties = split_penalty * self._options.curvature * (table.most == 1)
        descend(rows, self._patterns, Shares(self._options, table.first, free, penalties), _SWEEPS)
        yield 200 + _SWEEPS * (len(self._patterns.row) + 2 * len(self._options.row)) / 200
        dual, found = yield from self.pricing.price(rows.price, _NEW_PATTERNS)
        self.latest = dual
        if self.dual is None or dual.bound > self.dual.bound:
            self.dual = dual
            self._search.raise_bound(dual.bound)
        self._keep((self._patterns.amount > 0) | (self._reduced_costs() < _KEPT * self._patterns.cost))
        self._add(found)
        yield 300 + len(self._keys) / 2 + 6 * len(found)

    def value(self) -> float:
        """Estimates the LP's value, as the present cost plus what is short at its price."""
        unmet = self._options.cost @ self._options.amount if self._instance.allowance else 0
        return float(self._patterns.cost @ self._patterns.amount + unmet + self._rows.price @ self._refresh())

    @property
    def shares(self) -> Floats:
        """Each option's share of its demand."""
        return self._options.amount

    def patterns(self, steel: int) -> list[Pattern]:
        """The steel's patterns that are in use."""
        in_use = (self._keys[column] for column in np.flatnonzero(self._patterns.amount).tolist())
        return [pattern for own, pattern in in_use if own == steel]

    def cuttings(self) -> list[Cutting]:
        """The LP's bars of each steel, rounded to whole ones."""
        bars = grouped(zip(self._keys, np.rint(self._patterns.amount).tolist(), strict=True), lambda pair: pair[0][0])
        return [
            as_cutting((p, int(n)) for (_, p), n in bars.get(steel, [])) for steel in range(len(self._instance.steels))
        ]

    def fix_largest(self, free: Integers, kept: int) -> Integers:
        """Rounds the shares of all but the `kept` smallest of the free demands, and returns those that stay free."""
        table = self._instance.table
        sizes = np.maximum.reduceat(self._options.curvature * (table.unmet == 0), table.first[:-1])[free]
        by_size = free[np.argsort(sizes, kind="stable")]
        for demand in by_size[kept:].tolist():
            own = slice(table.first[demand], table.first[demand + 1])
            self._options.amount[own] = _rounded(self._options.amount[own], table.most[own]) / table.most[own]
        return np.sort(by_size[:kept])

    def lots(self) -> Integers:
        """The options' shares, rounded to whole lots."""
        table, shares = self._instance.table, self._options.amount
        return np.concatenate([_rounded(shares[a:b], table.most[a:b]) for a, b in pairwise(table.first.tolist())])

    def _add(self, columns: Iterable[Column]) -> None:
        known = set(self._keys)
        fresh = [column for column in dict.fromkeys(columns) if column not in known]
        costs = map(self._instance.cost, fresh)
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
        """Computes the multipliers and curvatures anew, and returns what each constraint is short of."""
        rows, shortfall = self._rows, self._constraints.need.copy()
        shortfall[self._constraints.rows : -1] *= 1 - self.reserve
        for columns in (self._patterns, self._options):
            owner, count = _owners(columns), len(columns.cost)
            shortfall -= np.bincount(columns.row, columns.supply * columns.amount[owner], len(shortfall))
            columns.curvature[:] = np.bincount(owner, rows.stiffness[columns.row] * columns.supply**2, count)
        rows.multiplier[:] = rows.price + rows.stiffness * shortfall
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
    """The column that each entry belongs to."""
    return np.repeat(np.arange(len(columns.cost)), np.diff(columns.start))


def _stiffnesses(instance: Instance, prices: Floats) -> Floats:
    """The penalty weight of each constraint: the worth of one unit, over the units that a typical demand needs."""
    lengths = floats(item.length for steel in instance.steels for item in steel.items)
    rates = np.maximum(prices / lengths, instance.unmet_cost)
    rate = float(rates.mean()) or 1 / float(lengths.mean())
    rates = np.maximum(rates, rate / 20)
    table, largest = instance.table, np.ones(len(lengths))
    np.maximum.at(largest, table.row, table.pieces * table.most[table.option])
    typical = float(largest.mean())
    bars = [
        float(rates[instance.rows(index)].mean()) * bar.capacity / min(most, typical)
        for index, steel in enumerate(instance.steels)
        for bar, most in zip(steel.stock, steel.most_bars, strict=True)
    ]
    return np.concatenate([rates * lengths / (largest**0.25 * typical**0.75), bars, [rate / typical / lengths.mean()]])


def _rounded(shares: Floats, most: Integers) -> Integers:
    """Rounds one demand's shares by largest remainders, or gives it whole to an option that cannot be split."""
    best = int(shares.argmax())
    if most[best] == 1:
        return integers(option == best for option in range(len(most)))
    wanted = shares * (most > 1)
    wanted = wanted * most[best] / wanted.sum()
    lots: Integers = np.floor(wanted).astype(np.int64)
    lots[np.argsort(lots - wanted)[: most[best] - lots.sum()]] += 1
    return lots
