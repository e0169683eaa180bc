"""Writes a solution as a plan in the order's own lines."""

from collections import Counter
from collections.abc import Iterator
from itertools import islice

from solvers.algorithms.bars.instance import Cutting, Pattern
from solvers.algorithms.bars.queues import Queue
from solvers.core.errors import SolveError
from solvers.core.grouping import grouped
from solvers.core.lengths import exact, in_units
from solvers.core.remnants import endless_remnants, inherited, remnant_ids
from solvers.precast import plan as out
from solvers.precast.instance import UNLIMITED, BeamType, Instance
from solvers.precast.order import PrecastBeamType, PrecastMold, PrecastOptions, PrecastOrder
from solvers.precast.solution import Solution, placements
from solvers.precast.supply import Splice, Supply, splice_waste

_MOST_CASTINGS = 500_000
_MOST_WARNINGS = 20


class PlanWriter:
    """Writes plans for one order."""

    def __init__(self, order: PrecastOrder, instance: Instance) -> None:
        self._order, self._instance = order, instance
        self._types = {beam_type.id: beam_type for beam_type in order.beam_types if beam_type.pieces}
        self._stock = {bar.id: bar for bar in order.stock if bar.quantity != 0}
        self._warnings = _warnings(order)

    def __call__(self, solution: Solution) -> out.PrecastPlan:
        """The plan for one solution."""
        order = self._order
        if sum(sum(own.values()) for own in solution.castings) > _MOST_CASTINGS:
            message = f"the plan would list more than {_MOST_CASTINGS:,} castings; split the order"
            raise SolveError("too_large_for_method", message)
        castings = sorted(self._castings(solution), key=lambda casting: casting.start)
        queues = self._stock_queues()
        patterns, splices = list(self._patterns(solution.supply, queues)), list(self._splices(solution.supply, queues))
        remnants, cast = self._remnants(patterns), Counter[tuple[str, str]]()
        for casting in castings:
            for beams in casting.beams:
                cast[casting.beam_type, beams.beam] += beams.quantity
        summary = self._summary(castings, cast, patterns, splices, remnants)
        return out.PrecastPlan(
            unit=order.unit,
            method=order.options.method,
            summary=summary,
            makespan=summary.makespan,
            castings=castings,
            patterns=patterns,
            splices=splices,
            remnants=remnants,
            unmet=list(self._unmet(cast)),
            warnings=self._warnings,
        )

    def _castings(self, solution: Solution) -> Iterator[out.PrecastCasting]:
        instance, lines = self._instance, grouped(self._order.molds, lambda line: exact(line.length))
        pairs = zip(instance.types, solution.castings, strict=True)
        named = [_named_beams(self._types[beam_type.name], beam_type, castings) for beam_type, castings in pairs]
        names = [_mold_names(lines[molds.length]) for molds in instance.molds]
        mold, number = "", 0
        for index, pattern, _, start in placements(instance, solution):
            beam_type, beams = instance.types[index], named[index][pattern].pop()
            mold, number = (mold, number) if start else next(names[pattern.stock])
            yield out.PrecastCasting(
                mold=mold,
                mold_number=number,
                start=start + 1,
                end=start + beam_type.curing,
                beam_type=beam_type.name,
                beams=beams,
            )

    def _stock_queues(self) -> list[Queue[str]]:
        lines = grouped(self._stock.values(), lambda bar: (exact(bar.length), bar.remnant))
        queues = (lines[stock.length, stock.remnant] for stock in self._instance.stock)
        return [Queue((bar.id, bar.quantity or UNLIMITED) for bar in own) for own in queues]

    def _patterns(self, supply: Supply, queues: list[Queue[str]]) -> Iterator[out.PrecastPattern]:
        instance = self._instance
        cutting = sorted((way, count) for way, count in supply.items() if isinstance(way, Pattern))
        for (stock, cuts), count in sorted(cutting, key=lambda bars: -bars[1]):
            rest = instance.rest(stock, instance.load(cuts))
            bars = [out.PrecastCut(length=in_units(instance.molds[mold].length), quantity=n) for mold, n in cuts]
            remnants, waste = [in_units(rest.length)] * rest.remnants, in_units(rest.waste)
            for name, taken in queues[stock].take(count):
                yield out.PrecastPattern(stock=name, count=taken, cuts=bars, remnants=remnants, waste=waste)

    def _splices(self, supply: Supply, queues: list[Queue[str]]) -> Iterator[out.PrecastSplice]:
        for splice, count in sorted((way, count) for way, count in supply.items() if isinstance(way, Splice)):
            length = in_units(self._instance.molds[splice.mold].length)
            waste = in_units(splice_waste(self._instance, splice))
            for first, taken in list(queues[splice.first].take(count)):
                for second, paired in queues[splice.second].take(taken):
                    yield out.PrecastSplice(stock=[first, second], length=length, count=paired, waste=waste)

    def _remnants(self, patterns: list[out.PrecastPattern]) -> list[out.PrecastRemnant]:
        kept = Counter[tuple[float, str]]()
        for pattern in filter(lambda pattern: pattern.remnants, patterns):
            kept[pattern.remnants[0], pattern.stock] += pattern.count * len(pattern.remnants)
        lots = sorted(kept.items(), reverse=True)
        names = remnant_ids(self._order, lots) if lots else iter(())
        return [
            out.PrecastRemnant(id=next(names), length=length, quantity=quantity, **inherited(self._stock[parent]))
            for (length, parent), quantity in lots
        ]

    def _unmet(self, cast: Counter[tuple[str, str]]) -> Iterator[out.PrecastUnmet]:
        for name, beam_type in self._types.items():
            for beam in beam_type.beams:
                if (short := beam.quantity - cast[name, beam.id]) > 0:
                    yield out.PrecastUnmet(beam_type=name, beam=beam.id, length=beam.length, quantity=short)

    def _summary(
        self, castings: list[out.PrecastCasting], cast: Counter[tuple[str, str]], patterns: list[out.PrecastPattern],
        splices: list[out.PrecastSplice], remnants: list[out.PrecastRemnant],
    ) -> out.PrecastSummary:  # fmt: skip
        molds = {mold.id: exact(mold.length) for mold in self._order.molds if mold.quantity}
        lines = ((name, beam) for name, beam_type in self._types.items() for beam in beam_type.beams if beam.quantity)
        beam_length = sum(exact(beam.length) * cast[name, beam.id] for name, beam in lines)
        lots = Counter((casting.mold, casting.beam_type) for casting in castings)
        sizes = [(molds[mold], self._types[beam_type].bars, count) for (mold, beam_type), count in lots.items()]
        used, waste = self._stock_and_waste(patterns, splices)
        stock_length = sum(exact(bar.length) * used[name] for name, bar in self._stock.items())
        bar_length = sum(length * bars * count for length, bars, count in sizes)
        return out.PrecastSummary(
            makespan=max((casting.end for casting in castings), default=0),
            castings=len(castings),
            beams=cast.total(),
            beam_length=in_units(beam_length),
            mold_fill=round(beam_length / sum(length * count for length, _, count in sizes), 6) if castings else 1,
            bars=sum(bars * count for _, bars, count in sizes),
            spliced_bars=sum(splice.count for splice in splices),
            bar_length=in_units(bar_length),
            stock_length=in_units(stock_length),
            yield_=round(bar_length / stock_length, 6) if stock_length else 1,
            waste=in_units(waste.total()),
            new_bar_waste=in_units(waste["new"]),
            remnant_making_waste=in_units(waste["making"]),
            remnant_waste=in_units(waste["remnant"]),
            remnants=sum(remnant.quantity for remnant in remnants),
            remnant_length=in_units(stock_length - bar_length - waste.total()),
            stock_used=[
                out.PrecastStockUse(stock=name, length=bar.length, count=used[name])
                for name, bar in self._stock.items()
                if used[name]
            ],
        )

    def _stock_and_waste(
        self, patterns: list[out.PrecastPattern], splices: list[out.PrecastSplice]
    ) -> tuple[Counter[str], Counter[str]]:
        used, waste = Counter[str](), Counter[str]()
        for pattern in patterns:
            used[pattern.stock] += pattern.count
            term = "remnant" if self._stock[pattern.stock].remnant else "making" if pattern.remnants else "new"
            waste[term] += pattern.count * exact(pattern.waste)
        for splice in splices:
            waste["remnant"] += splice.count * exact(splice.waste)
            for name in splice.stock:
                used[name] += splice.count
        return used, waste


def _mold_names(lines: list[PrecastMold]) -> Iterator[tuple[str, int]]:
    return ((line.id, number) for line in lines for number in range(1, line.quantity + 1))


def _named_beams(
    line: PrecastBeamType, beam_type: BeamType, castings: Cutting
) -> dict[Pattern, list[list[out.PrecastBeams]]]:
    """For each pattern the beams of each of its castings, with the beams of one length dealt out to their lines."""
    lines = grouped(line.beams, lambda beam: exact(beam.length))
    named: dict[Pattern, list[list[out.PrecastBeams]]] = {}
    queues = [Queue((beam.id, beam.quantity) for beam in lines[size.length]) for size in beam_type.beams]
    for pattern, total in sorted(castings.items()):
        cuts, own = pattern.cuts, named.setdefault(pattern, [])
        while left := total - len(own):
            count = min(left, *(queues[beam].alike(quantity) for beam, quantity in cuts))
            beams = [
                out.PrecastBeams(beam=name, length=in_units(beam_type.beams[beam].length), quantity=taken // count)
                for beam, quantity in cuts
                for name, taken in queues[beam].take(quantity * count)
            ]
            own += [beams] * count
    return named


def _warnings(order: PrecastOrder) -> list[str]:
    """Warnings about what in the order is probably not what its author meant."""
    warnings = list(endless_remnants(order.stock))
    if order.options.method != "relax_and_fix" and order.options.strategy != PrecastOptions().strategy:
        warnings.append(f"strategy has no effect with the method {order.options.method}")
    return warnings + [fault.message for fault in islice(order.unfit_beams(), _MOST_WARNINGS)]
