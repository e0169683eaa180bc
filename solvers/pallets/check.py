"""Recomputes a pallet plan's rules and objective from order and plan alone. It shares no code with the searches."""

from collections import Counter
from collections.abc import Iterator, Sequence
from typing import Any

from solvers.core.lengths import decimal, exact, in_units, spell
from solvers.core.order import by_id
from solvers.core.plan import Verdict, Violation, broken
from solvers.pallets.figures import misstated
from solvers.pallets.free.check import FreeChecker
from solvers.pallets.layers.check import LayerChecker
from solvers.pallets.order import PalletOrder
from solvers.pallets.plan import PalletDraft, PalletDraftLoad, PalletLoad, PalletPlan

Load = PalletDraftLoad | PalletLoad


def check(order: PalletOrder, plan: PalletDraft | PalletPlan) -> Verdict:
    """Returns every rule that the plan breaks, and its number of pallets."""
    checker = _Checker(order, plan)
    if unknown := list(checker.unknown_boxes()):
        return Verdict(valid=False, violations=unknown, objective=None)
    violations = [*checker.pallets(), *checker.demand()]
    return Verdict(valid=not violations, violations=violations, objective=len(plan.pallets))


class _Checker:
    """Checks the rules that layers and free stacking share, and hands each pallet to the checker of its own rules."""

    def __init__(self, order: PalletOrder, plan: PalletDraft | PalletPlan) -> None:
        self.order, self.unmet = order, plan.unmet
        self.loads: Sequence[Load] = plan.pallets
        self.boxes = by_id(order.boxes)
        self.weights = {name: exact(box.weight) for name, box in self.boxes.items()}
        self.field = "placements" if order.stacking == "free" else "layers"
        self.stacking = FreeChecker(order) if order.stacking == "free" else LayerChecker(order)
        self.counts = [
            Counter(each.box for boxes in self.box_lists(load).values() for each in boxes) for load in self.loads
        ]
        self.loaded = Counter[str]()
        for counts in self.counts:
            self.loaded.update(counts)

    def box_lists(self, load: Load) -> dict[str, Sequence[Any]]:
        """Returns the load's lists of boxes, each under its pointer within the load."""
        if self.order.stacking == "free":
            return {"placements": load.placements}
        layers: Sequence[Any] = load.layers
        return {f"layers/{index}/boxes": layer.boxes for index, layer in enumerate(layers)}

    def unknown_boxes(self) -> Iterator[Violation]:
        lists: dict[str, Sequence[Any]] = {"/unmet": self.unmet or []}
        if self.loaded.keys() - self.boxes.keys():
            for number, load in enumerate(self.loads):
                lists |= {f"/pallets/{number}/{at}": boxes for at, boxes in self.box_lists(load).items()}
        for at, entries in lists.items():
            for index, entry in enumerate(entries):
                if entry.box not in self.boxes:
                    yield broken("unknown_box", f"{at}/{index}/box", f"the order has no box {entry.box}")

    def pallets(self) -> Iterator[Violation]:
        most = self.order.pallet.quantity
        if most is not None and len(self.loads) > most:
            yield broken("pallet_quantity", "/pallets", f"{len(self.loads)} pallets are loaded; there are {most}")
        for number, (load, counts) in enumerate(zip(self.loads, self.counts, strict=True)):
            at = f"/pallets/{number}"
            if not (contents := getattr(load, self.field)):
                other = f", which stacking: {self.order.stacking} calls for" if load.layers or load.placements else ""
                yield broken("empty_pallet", f"{at}/{self.field}", f"the pallet holds no {self.field}{other}")
            elif (height := (yield from self.stacking(at, contents))) is not None:
                yield from self.limits(at, load, height, sum(self.weights[name] * n for name, n in counts.items()))

    def limits(self, at: str, load: Load, height: int, weight: int) -> Iterator[Violation]:
        pallet = self.order.pallet
        yield from misstated(at, load, height=height, weight=weight)
        if height > exact(pallet.max_height):
            high, most = (spell(each, self.order.unit) for each in (height, exact(pallet.max_height)))
            yield broken("max_height", at, f"the load is {high} high; it may be {most}")
        if pallet.max_weight is not None and weight > exact(pallet.max_weight):
            heavy, most = decimal(in_units(weight)), decimal(pallet.max_weight)
            yield broken("max_weight", at, f"the load weighs {heavy}; it may weigh {most}")

    def demand(self) -> Iterator[Violation]:
        listed = Counter[str]()
        for entry in self.unmet or []:
            listed[entry.box] += entry.quantity
        for name, box in self.boxes.items():
            short = box.quantity - self.loaded[name]
            if short < 0 or (short and not self.order.allow_unmet):
                message = f"box {name}: {self.loaded[name]} are loaded, {box.quantity} are ordered"
                yield broken("surplus" if short < 0 else "demand", "/pallets", message)
            elif self.unmet is not None and listed[name] != short:
                yield broken("unmet", "/unmet", f"box {name}: {short} are unmet, {listed[name]} are listed")
