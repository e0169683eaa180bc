"""The master problem's constraints on bars: exactly those needed are made, from the stock that there is."""

import math
from collections import Counter, defaultdict
from collections.abc import Callable, Mapping

from pyscipopt import Model, Variable

from solvers.algorithms.bars.instance import Pattern
from solvers.algorithms.bars.queues import Queue
from solvers.core.scip import Terms, Values, linear
from solvers.precast.auto.benders_decomposition.benders_cuts import BendersCuts, Restrictions
from solvers.precast.instance import UNLIMITED, Instance
from solvers.precast.scale import Scale
from solvers.precast.supply import Splice, Supply, bars_made, stock_left, supply_cost


class BarConstraints:
    """The constraints are exact for stocks whose patterns are listed. For other stocks they pool the length."""

    def __init__(
        self, model: Model, instance: Instance, cuts: BendersCuts, restrictions: Restrictions,
        needs: Mapping[int, Terms], cost: Callable[[float], float],
    ) -> None:  # fmt: skip
        """`needs` counts the bars for each mold length, and `cost` turns a cost into the model's objective."""
        self._model, self._instance, self._cost = model, instance, cost
        self._made: dict[int, Terms] = {mold: [] for mold in needs}
        self._used: dict[int, Terms] = defaultdict(list)
        self._cut: dict[Pattern, Variable] = {}
        self._spliced: dict[int, tuple[dict[int, Variable], dict[int, Variable]]] = {}
        self._kept, self._left = restrictions.supply, stock_left(instance, restrictions.supply)
        self._stocks = list(range(len(instance.stock))) if restrictions.stocks is None else sorted(restrictions.stocks)
        model.addObjoffset(cost(supply_cost(instance, self._kept)))
        for stock in self._stocks:
            if (listed := cuts.cutting_patterns[stock]) is None:
                self._pool(stock)
            else:
                self._cut_by(listed)
        for mold in needs if instance.overlap is not None else ():
            self._splice(mold, instance.molds[mold].length + (instance.overlap or 0))
        kept = bars_made(self._kept)
        for mold, terms in needs.items():
            model.addCons(linear([*terms, *((variable, -bars) for variable, bars in self._made[mold])]) == kept[mold])
        for stock, terms in self._used.items():
            if self._left[stock] < 2 * instance.most_bars:
                model.addCons(linear(terms) <= self._left[stock])

    def _take(self, stock: int, cost: float) -> Variable:
        """Adds a variable for a number of bars that are taken from the stock."""
        most = min(self._left[stock], self._instance.most_bars)
        variable = self._model.addVar(vtype="I", ub=most, obj=self._cost(cost))
        self._used[stock].append((variable, 1))
        return variable

    def _cut_by(self, patterns: list[Pattern]) -> None:
        instance = self._instance
        for pattern in patterns:
            if all(mold in self._made for mold, _ in pattern.cuts):
                cost = instance.rest(pattern.stock, instance.load(pattern.cuts)).cost
                variable = self._cut[pattern] = self._take(pattern.stock, cost)
                for mold, quantity in pattern.cuts:
                    self._made[mold].append((variable, quantity))

    def _pool(self, stock: int) -> None:
        """The bars taken count as one long bar, and the remnants as pieces of a length that divides theirs."""
        instance, model, bar = self._instance, self._model, self._instance.stock[stock]
        lengths = {
            mold: instance.molds[mold].length for mold in self._made if instance.molds[mold].length <= bar.length
        }
        kept = 0 if bar.remnant else math.gcd(*(length for length in instance.remnant_lengths if length < bar.length))
        rate = instance.costs.remnant if bar.remnant else instance.costs.new_bar
        rate = min(rate, instance.costs.remnant_making) if kept else rate
        size = Scale(math.gcd(bar.length, kept, *lengths.values()), bar.length)
        taken = self._take(stock, bar.price + rate * bar.length)
        balance = [(taken, -size(bar.length))]
        for mold, length in lengths.items():
            cuts = model.addVar(vtype="I", obj=-self._cost(rate * length))
            model.addCons(linear([(cuts, 1), (taken, -(bar.length // length))]) <= 0)
            balance.append((cuts, size(length)))
            self._made[mold].append((cuts, 1))
        if kept:
            balance.append((model.addVar(vtype="I", obj=-self._cost(rate * kept)), size(kept)))
        model.addCons(linear(balance) <= 0)

    def _splice(self, mold: int, reach: int) -> None:
        """Counts the shorter and the longer halves, so the size grows with the remnants and not with their pairs.

        Going down in length, each longer half becomes free in time for the shorter halves that it is enough for.
        """
        instance, rate = self._instance, self._instance.costs.remnant
        lengths = {stock: instance.stock[stock].length for stock in self._stocks if instance.stock[stock].remnant}
        longest, bar = max(lengths.values(), default=0), instance.molds[mold].length
        longer = {stock: self._take(stock, rate * n) for stock, n in lengths.items() if 2 * n >= reach}
        if not longer:
            return
        shorter = {stock: self._take(stock, rate * (n - bar)) for stock, n in lengths.items() if n + longest >= reach}
        changes: dict[int, Terms] = defaultdict(list)
        for stock, variable in longer.items():
            changes[lengths[stock]].append((variable, 1))
        for stock, variable in shorter.items():
            changes[max(reach - lengths[stock], -(-reach // 2))].append((variable, -1))
        free: Terms = []
        for length in sorted(changes, reverse=True):
            after: Terms = [(self._model.addVar(), 1)] if length > min(changes) else []
            self._model.addCons(linear([*free, *changes[length], *((variable, -1) for variable, _ in after)]) == 0)
            free = after
        self._made[mold] += [(variable, 1) for variable in shorter.values()]
        self._spliced[mold] = shorter, longer

    def supply(self, values: Values) -> Supply:
        """Reads the bars of one solution, without those from pooled stock."""
        cutting, splices = Counter(self._kept.cutting), Counter(self._kept.splices)
        for mold, (shorter, longer) in self._spliced.items():
            # Rounded fractions may leave the longer halves too few.
            halves = [(stock, values(variable)) for stock, variable in reversed(longer.items())]
            partners = Queue([*halves, (halves[-1][0], UNLIMITED)])
            for stock, variable in shorter.items():
                for partner, count in partners.take(values(variable)):
                    splices[Splice(mold, *sorted((stock, partner)))] += count
        cutting.update({pattern: count for pattern, bars in self._cut.items() if (count := values(bars))})
        return Supply(cutting, splices)
