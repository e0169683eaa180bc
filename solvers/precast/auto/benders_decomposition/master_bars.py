"""The master problem's constraints on bars: exactly those needed are made, from the stock that there is."""

import math
from bisect import bisect_left
from collections import Counter, defaultdict
from collections.abc import Mapping
from itertools import pairwise

from pyscipopt import Variable

from solvers.algorithms.bars.instance import Pattern
from solvers.algorithms.bars.queues import Queue
from solvers.core.objective import Scale
from solvers.core.scip import Terms, Values, linear
from solvers.precast.auto.benders_decomposition.benders_cuts import BendersCuts, Restrictions
from solvers.precast.bounds import spare_stock
from solvers.precast.instance import UNLIMITED
from solvers.precast.models import TimedModel
from solvers.precast.solution import Search
from solvers.precast.supply import Splice, Supply, bars_made, cost_of, stock_left, supply_cost

# The most, in the model's units of cost, that one lot of pooled waste costs.
_LOT_COST = 1e6


class BarConstraints:
    """The constraints are exact for stocks whose patterns are listed. For other stocks they pool the length."""

    def __init__(
        self, model: TimedModel, search: Search, cuts: BendersCuts, restrictions: Restrictions,
        needs: Mapping[int, Terms],
    ) -> None:  # fmt: skip
        """`needs` counts the bars for each mold length."""
        instance = self._instance = search.problem
        self._model, scip = model, model.scip
        self._made: dict[int, Terms] = {mold: [] for mold in needs}
        self._used: dict[int, Terms] = defaultdict(list)
        self._cut: dict[Pattern, Variable] = {}
        self._spliced: dict[int, tuple[dict[int, Variable], dict[int, Variable]]] = {}
        self._kept, self._left = restrictions.supply, stock_left(instance, restrictions.supply)
        self._stocks = list(range(len(instance.stock))) if restrictions.stocks is None else sorted(restrictions.stocks)
        if restrictions.bars_later:
            self._limit_length(needs)
            return
        scip.addObjoffset(0 if model.for_unmet else model.scale(supply_cost(instance, self._kept)))
        spare = spare_stock(instance, search.allowance)
        for stock in self._stocks:
            if (listed := cuts.cutting_patterns[stock]) is None:
                self._pool(stock)
            else:
                self._cut_by(listed, spare)
        for mold in needs if instance.overlap is not None else ():
            self._splice(mold, instance.molds[mold].length + (instance.overlap or 0))
        kept = bars_made(self._kept)
        for mold, terms in needs.items():
            scip.addCons(linear([*terms, *((variable, -bars) for variable, bars in self._made[mold])]) == kept[mold])
        for stock, terms in self._used.items():
            if self._left[stock] < 2 * instance.most_bars:
                scip.addCons(linear(terms) <= self._left[stock])

    def _limit_length(self, needs: Mapping[int, Terms]) -> None:
        molds, stock = self._instance.molds, sum(bar.length * bar.available for bar in self._instance.stock)
        lengths = ((each, bars * molds[mold].length / molds[0].length) for mold in needs for each, bars in needs[mold])
        self._model.scip.addCons(linear(lengths) <= min(stock / molds[0].length, self._instance.most_bars))

    def _take(self, stock: int, cost: float) -> Variable:
        """Adds a variable for a number of bars that are taken from the stock."""
        variable = self._model.variable(cost, min(self._left[stock], self._instance.most_bars))
        self._used[stock].append((variable, 1))
        return variable

    def _cut_by(self, patterns: list[Pattern], spare: int) -> None:
        """Where stock is just enough, leaves out the patterns that leave more of a bar than is `spare` in all."""
        for pattern in patterns:
            left = self._instance.stock[pattern.stock].length - self._instance.load(pattern.cuts)
            if left <= spare and all(mold in self._made for mold, _ in pattern.cuts):
                variable = self._cut[pattern] = self._take(pattern.stock, cost_of(self._instance, pattern))
                for mold, quantity in pattern.cuts:
                    self._made[mold].append((variable, quantity))

    def _pool(self, stock: int) -> None:
        """The bars taken count as one long bar, and the remnants as pieces of a length that divides theirs."""
        instance, model, bar = self._instance, self._model, self._instance.stock[stock]
        lengths = {mold: length for mold in self._made if (length := instance.molds[mold].length) <= bar.length}
        kept = 0 if bar.remnant else math.gcd(*(length for length in instance.remnant_lengths if length < bar.length))
        rate = instance.costs.remnant if bar.remnant else instance.costs.new_bar
        rate = min(rate, instance.costs.remnant_making) if kept else rate
        step = math.gcd(bar.length, kept, *lengths.values())
        size, taken = Scale(step, bar.length), self._take(stock, bar.price)
        balance = [(taken, -size(bar.length))]
        for mold, length in lengths.items():
            cuts = model.variable()
            model.scip.addCons(linear([(cuts, 1), (taken, -(bar.length // length))]) <= 0)
            balance.append((cuts, size(length)))
            self._made[mold].append((cuts, 1))
        if kept:
            balance.append((model.variable(), size(kept)))
        # Where costs are not whole, the waste counts in a length whose cost is neither lost in tolerances nor capped.
        whole = model.scale.whole and size.whole
        lot = step if whole or not rate else max(step, min(bar.length, _LOT_COST * model.scale.unit / rate))
        model.scip.addCons(linear([*balance, (model.variable(rate * lot, whole=whole), lot / size.unit)]) == 0)

    def _splice(self, mold: int, reach: int) -> None:
        """Counts the shorter and the longer halves, so the size grows with the remnants and not with their pairs.

        A shorter half pays for its splice with the shortest longer half that is enough for it. A longer half that is
        not needed at its own length flows down to the next, and pays for the difference.
        """
        instance, rate = self._instance, self._instance.costs.remnant
        lengths = {stock: instance.stock[stock].length for stock in self._stocks if instance.stock[stock].remnant}
        longer = {stock: self._take(stock, 0) for stock, length in lengths.items() if 2 * length >= reach}
        partners, shorter = list(longer), {}
        balance: dict[int, Terms] = {stock: [(variable, 1)] for stock, variable in longer.items()}
        for stock, length in lengths.items():
            if (place := bisect_left(partners, reach - length, key=lengths.__getitem__)) < len(partners):
                shorter[stock] = self._take(stock, cost_of(instance, Splice(mold, stock, partners[place])))
                balance[partners[place]].append((shorter[stock], -1))
        for below, above in pairwise(partners):
            flow = self._model.variable(rate * (lengths[above] - lengths[below]))
            balance[above].append((flow, -1))
            balance[below].append((flow, 1))
        for terms in balance.values():
            self._model.scip.addCons(linear(terms) == 0)
        self._made[mold] += [(variable, 1) for variable in shorter.values()]
        if longer:
            self._spliced[mold] = shorter, longer

    def supply(self, values: Values) -> Supply:
        """Reads the bars of one solution, without those from pooled stock."""
        supply = Counter(self._kept)
        supply.update({pattern: count for pattern, bars in self._cut.items() if (count := values(bars))})
        for mold, (shorter, longer) in self._spliced.items():
            # Rounded fractions may leave the longer halves too few.
            halves = [(stock, values(variable)) for stock, variable in reversed(longer.items())]
            partners = Queue([*halves, (halves[-1][0], UNLIMITED)])
            for stock, variable in shorter.items():
                for partner, count in partners.take(values(variable)):
                    supply[Splice(mold, *sorted((stock, partner)))] += count
        return supply
