"""Recomputes a precast plan's rules and objective from order and plan alone. Shares no code with the search."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from functools import cached_property

from solvers.core.lengths import MILLIMETRES, MILLION, as_written, exact, spell
from solvers.core.order import by_id
from solvers.core.plan import Verdict, Violation, broken
from solvers.precast import plan as out
from solvers.precast.order import PrecastOrder

Casting = out.PrecastDraftCasting | out.PrecastCasting
Pattern = out.PrecastDraftPattern | out.PrecastPattern
Splice = out.PrecastDraftSplice | out.PrecastSplice


def check(order: PrecastOrder, plan: out.PrecastDraft | out.PrecastPlan) -> Verdict:
    """Every rule that the plan breaks, and its objective."""
    molds, bars = _CastingRules(order, plan), _BarRules(order, plan)
    if unknown := [*molds.unknown_lines(), *bars.unknown_lines()]:
        return Verdict(valid=False, violations=unknown, objective=None)
    violations = [
        *molds.fillings(), *molds.sequences(), *molds.ends(), *molds.demand(),
        *bars.cuts(), *bars.remnants(), *bars.joints(), *bars.stock_limits(), *bars.bar_counts(molds.bars_needed()),
    ]  # fmt: skip
    weights = {name: as_written(weight) for name, weight in order.weights}
    metres = as_written(MILLIMETRES[order.unit]) / 1000 / MILLION
    waste = sum(weights[term] * length * metres for term, length in bars.waste().items())
    objective = round(float(weights["makespan"] * molds.makespan() + waste), 9)
    return Verdict(valid=not violations, violations=violations, objective=objective)


def _beams(casting: Casting) -> Sequence[out.PrecastDraftBeams | out.PrecastBeams]:
    return casting.beams


class _CastingRules:
    """The rules on molds and beams."""

    def __init__(self, order: PrecastOrder, plan: out.PrecastDraft | out.PrecastPlan) -> None:
        self.order, self.plan = order, plan
        self.castings: Sequence[Casting] = plan.castings
        self.unmet: Sequence[out.PrecastDraftUnmet | out.PrecastUnmet] = plan.unmet or []
        self.molds = by_id(order.molds)
        self.types = {line.id: line for line in sorted(order.beam_types, key=lambda line: line.pieces != 0)}
        self.beams = {(name, beam.id): beam for name, line in self.types.items() for beam in by_id(line.beams).values()}
        self.lengths = {key: exact(beam.length) for key, beam in self.beams.items()}

    @cached_property
    def last_periods(self) -> list[int]:
        return [casting.start + self.types[casting.beam_type].curing_periods - 1 for casting in self.castings]

    def makespan(self) -> int:
        return max(self.last_periods, default=0)

    def bars_needed(self) -> Counter[int]:
        needed = Counter[int]()
        for (mold, name), count in Counter((casting.mold, casting.beam_type) for casting in self.castings).items():
            needed[exact(self.molds[mold].length)] += count * self.types[name].bars
        return needed

    def unknown_lines(self) -> Iterator[Violation]:
        for index, casting in enumerate(self.castings):
            at, name = f"/castings/{index}", casting.beam_type
            if casting.mold not in self.molds:
                yield broken("unknown_mold", f"{at}/mold", f"the order has no mold {casting.mold}")
            if name not in self.types:
                yield broken("unknown_beam_type", f"{at}/beam_type", f"the order has no beam type {name}")
                continue
            for line, beams in enumerate(_beams(casting)):
                if (name, beams.beam) not in self.beams:
                    yield broken("unknown_beam", f"{at}/beams/{line}/beam", f"type {name} has no beam {beams.beam}")
        for index, unmet in enumerate(self.unmet):
            if (unmet.beam_type, unmet.beam) not in self.beams:
                yield broken("unknown_beam", f"/unmet/{index}", f"type {unmet.beam_type} has no beam {unmet.beam}")

    def fillings(self) -> Iterator[Violation]:
        unit = self.order.unit
        for index, casting in enumerate(self.castings):
            at, mold, taken = f"/castings/{index}", self.molds[casting.mold], 0
            for line, beams in enumerate(_beams(casting)):
                key = casting.beam_type, beams.beam
                taken += self.lengths[key] * beams.quantity
                if beams.length is not None and beams.length != self.beams[key].length:
                    message = f"beam {beams.beam} is {spell(self.lengths[key], unit)} long"
                    yield broken("beam_length", f"{at}/beams/{line}/length", message)
            if not 1 <= casting.mold_number <= mold.quantity:
                message = f"mold {mold.id} has no number {casting.mold_number}; its quantity is {mold.quantity}"
                yield broken("mold_number", f"{at}/mold_number", message)
            if not taken:
                yield broken("empty_casting", f"{at}/beams", f"nothing is cast in mold {mold.id}")
            elif taken > exact(mold.length):
                sizes = f"take {spell(taken, unit)}; mold {mold.id} is {spell(exact(mold.length), unit)} long"
                yield broken("mold_length", at, f"the beams {sizes}")

    def sequences(self) -> Iterator[Violation]:
        """Each casting starts in the period after the one before it ends."""
        held_until: dict[tuple[str, int], int] = defaultdict(int)
        for index, casting in sorted(enumerate(self.castings), key=lambda pair: pair[1].start):
            mold = casting.mold, casting.mold_number
            free = held_until[mold] + 1
            if casting.start != free:
                at, name = f"/castings/{index}/start", f"mold {casting.mold} number {casting.mold_number}"
                if casting.start < free:
                    yield broken("mold_occupied", at, f"{name} is still held in period {casting.start}")
                else:
                    yield broken("mold_pause", at, f"{name} stands idle in period {free}")
            held_until[mold] = max(free - 1, self.last_periods[index])

    def ends(self) -> Iterator[Violation]:
        periods = self.order.periods
        for index, casting in enumerate(self.castings):
            end = self.last_periods[index]
            if periods is not None and end > periods:
                yield broken("horizon", f"/castings/{index}", f"curing ends in period {end}; the last is {periods}")
            if casting.end is not None and casting.end != end:
                yield broken("curing", f"/castings/{index}/end", f"curing ends in period {end}")
        if self.plan.makespan is not None and self.plan.makespan != self.makespan():
            yield broken("makespan", "/makespan", f"the makespan is {self.makespan()}")

    def demand(self) -> Iterator[Violation]:
        cast, listed = Counter[tuple[str, str]](), Counter[tuple[str, str]]()
        for casting in self.castings:
            for beams in _beams(casting):
                cast[casting.beam_type, beams.beam] += beams.quantity
        for unmet in self.unmet:
            listed[unmet.beam_type, unmet.beam] += unmet.quantity
        for key, beam in self.beams.items():
            name, short = f"beam {beam.id} of type {key[0]}", beam.quantity - cast[key]
            if short < 0 or (short and not self.order.allow_unmet):
                message = f"{name}: {cast[key]} are cast, {beam.quantity} are ordered"
                yield broken("surplus" if short < 0 else "demand", "/castings", message)
            elif self.plan.unmet is not None and listed[key] != short:
                yield broken("unmet", "/unmet", f"{name}: {short} are unmet, {listed[key]} are listed")


class _BarRules:
    """The rules on bars."""

    def __init__(self, order: PrecastOrder, plan: out.PrecastDraft | out.PrecastPlan) -> None:
        self.order = order
        patterns: Sequence[Pattern] = plan.patterns
        splices: Sequence[Splice] = plan.splices
        self.patterns = {f"/patterns/{index}": pattern for index, pattern in enumerate(patterns)}
        self.splices = {f"/splices/{index}": splice for index, splice in enumerate(splices)}
        self.stock = by_id(order.stock)

    def spell(self, length: int) -> str:
        return spell(length, self.order.unit)

    def rest(self, pattern: Pattern) -> int:
        cut = sum(exact(cut.length) * cut.quantity for cut in pattern.cuts)
        return exact(self.stock[pattern.stock].length) - cut - sum(map(exact, pattern.remnants))

    def excess(self, splice: Splice) -> int:
        return sum(exact(self.stock[name].length) for name in splice.stock) - exact(splice.length)

    def waste(self) -> Counter[str]:
        """The lengths wasted, each under the name of its weight."""
        waste = Counter(remnant_waste=sum(s.count * max(0, self.excess(s)) for s in self.splices.values()))
        for pattern in self.patterns.values():
            term = "remnant_making_waste" if pattern.remnants else "new_bar_waste"
            term = "remnant_waste" if self.stock[pattern.stock].remnant else term
            waste[term] += pattern.count * max(0, self.rest(pattern))
        return waste

    def unknown_lines(self) -> Iterator[Violation]:
        names = [(f"{at}/stock", pattern.stock) for at, pattern in self.patterns.items()]
        names += [
            (f"{at}/stock/{i}", name) for at, splice in self.splices.items() for i, name in enumerate(splice.stock)
        ]
        for at, name in names:
            if name not in self.stock:
                yield broken("unknown_stock", at, f"the order has no stock {name}")

    def cuts(self) -> Iterator[Violation]:
        for at, pattern in self.patterns.items():
            rest = self.rest(pattern)
            if not pattern.cuts:
                yield broken("empty_pattern", f"{at}/cuts", f"no bar for a mold is cut from stock {pattern.stock}")
            elif rest < 0:
                yield broken("bar_length", at, f"stock {pattern.stock} is {self.spell(-rest)} too short for these cuts")
            elif pattern.waste is not None and exact(pattern.waste) != rest:
                yield broken("waste", f"{at}/waste", f"the waste is {self.spell(rest)}")

    def remnants(self) -> Iterator[Violation]:
        allowed = set(self.order.remnant_lengths)
        for at, pattern in self.patterns.items():
            lengths, pointer = set(pattern.remnants), f"{at}/remnants"
            if lengths and self.stock[pattern.stock].remnant:
                yield broken("remnant_source", pointer, f"stock {pattern.stock} is a remnant, so it yields none")
            if len(lengths) > 1:
                yield broken("mixed_remnants", pointer, "one bar yields remnants of one length only")
            if other := lengths - allowed:
                yield broken("remnant_length", pointer, f"{self.spell(exact(min(other)))} is not in remnant_lengths")

    def joints(self) -> Iterator[Violation]:
        overlap = self.order.overlap
        for at, splice in self.splices.items():
            excess = self.excess(splice)
            if len(splice.stock) != 2 or not all(self.stock[name].remnant for name in splice.stock):
                yield broken("splice_stock", f"{at}/stock", "a splice takes exactly two remnants")
            elif overlap is None:
                yield broken("overlap", at, "the order has no overlap, so nothing may be spliced")
            elif excess < exact(overlap):
                lacking = self.spell(exact(overlap) - excess)
                yield broken("overlap", at, f"the remnants are {lacking} too short for the bar and its overlap")
            elif splice.waste is not None and exact(splice.waste) != excess:
                yield broken("waste", f"{at}/waste", f"the waste is {self.spell(excess)}")

    def stock_limits(self) -> Iterator[Violation]:
        used = Counter[str]()
        for pattern in self.patterns.values():
            used[pattern.stock] += pattern.count
        for splice in self.splices.values():
            for name in splice.stock:
                used[name] += splice.count
        for name, count in used.items():
            if (held := self.stock[name].quantity) is not None and count > held:
                yield broken("stock_quantity", "/patterns", f"stock {name}: {count} are used, {held} are in stock")

    def bar_counts(self, needed: Counter[int]) -> Iterator[Violation]:
        made = Counter[int]()
        for pattern in self.patterns.values():
            for cut in pattern.cuts:
                made[exact(cut.length)] += pattern.count * cut.quantity
        for splice in self.splices.values():
            made[exact(splice.length)] += splice.count
        for length in sorted(made.keys() | needed.keys()):
            if made[length] != needed[length]:
                counts = f"{made[length]} are made, the castings need {needed[length]}"
                yield broken("bar_count", "/patterns", f"bars of {self.spell(length)}: {counts}")
