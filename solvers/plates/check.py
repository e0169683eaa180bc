"""Recomputes a plate plan's rules and objective from order and plan alone. Shares no code with the search."""

import math
from collections import Counter
from collections.abc import Iterator, Sequence

from solvers.core.lengths import exact, spell
from solvers.core.order import by_id
from solvers.core.plan import Verdict, Violation, broken
from solvers.plates.check_geometry import Box, CutReplay, clash, span, stages_needed, strips_of
from solvers.plates.order import PlateOrder
from solvers.plates.plan import (
    PlateCut,
    PlateDraft,
    PlateDraftCut,
    PlateDraftLayout,
    PlateDraftLeftover,
    PlateDraftPlacement,
    PlateDraftUnmet,
    PlateLayout,
    PlateLeftover,
    PlatePlacement,
    PlatePlan,
    PlateUnmet,
)

Layout = PlateDraftLayout | PlateLayout
Placements = Sequence[PlateDraftPlacement | PlatePlacement]

# The axes that the first stage may divide: a cut along the length divides y.
_FIRST_AXES = {"any": (0, 1), "along_length": (1,), "along_width": (0,)}


def check(order: PlateOrder, plan: PlateDraft | PlatePlan) -> Verdict:
    """Returns every rule that the plan breaks, and its objective."""
    checker = _Checker(order, plan)
    if unknown := list(checker.unknown_lines()):
        return Verdict(valid=False, violations=unknown, objective=None)
    plates = [_Plate(checker, at, layout) for at, layout in checker.layouts.items()]
    violations = [each for plate in plates for each in plate.violations()]
    violations += [*checker.stock_limits(), *checker.demand()]
    return Verdict(valid=not violations, violations=violations, objective=checker.objective(plates))


class _Checker:
    def __init__(self, order: PlateOrder, plan: PlateDraft | PlatePlan) -> None:
        self.order = order
        self.unmet: Sequence[PlateDraftUnmet | PlateUnmet] | None = plan.unmet
        layouts: Sequence[Layout] = plan.layouts
        self.layouts = {f"/layouts/{index}": layout for index, layout in enumerate(layouts)}
        self.stock, self.pieces = by_id(order.stock), by_id(order.pieces)
        self.sides = {name: (exact(piece.length), exact(piece.width)) for name, piece in self.pieces.items()}
        self.used, self.made = Counter[str](), Counter[str]()
        for layout in layouts:
            self.used[layout.stock] += layout.count
            for placement in layout.placements:
                self.made[placement.piece] += layout.count

    def unknown_lines(self) -> Iterator[Violation]:
        lists: list[tuple[str, Placements | Sequence[PlateDraftUnmet | PlateUnmet]]] = [("/unmet", self.unmet or [])]
        for at, layout in self.layouts.items():
            if layout.stock not in self.stock:
                yield broken("unknown_stock", f"{at}/stock", f"the order has no stock {layout.stock}")
            lists.append((f"{at}/placements", layout.placements))
        for at, rows in lists:
            for index, name in enumerate(row.piece for row in rows):
                if name not in self.pieces:
                    yield broken("unknown_piece", f"{at}/{index}/piece", f"the order has no piece {name}")

    def stock_limits(self) -> Iterator[Violation]:
        for name, count in self.used.items():
            held = self.stock[name].quantity
            if held is not None and count > held:
                yield broken("stock_quantity", "/layouts", f"stock {name}: {count} plates are cut, {held} are in stock")

    def demand(self) -> Iterator[Violation]:
        listed = Counter[str]()
        for row in self.unmet or []:
            listed[row.piece] += row.quantity
        for name, piece in self.pieces.items():
            missing = piece.quantity - self.made[name]
            counts = f"piece {name}: {self.made[name]} are cut, {piece.quantity} are ordered"
            if missing < 0:
                yield broken("surplus", "/layouts", counts)
            elif missing and self.order.objective == "cost" and not self.order.allow_unmet:
                yield broken("demand", "/layouts", counts)
            elif self.unmet is not None and listed[name] != missing:
                yield broken("unmet", "/unmet", f"{counts}, and {listed[name]} are listed as unmet")

    def objective(self, plates: Sequence["_Plate"]) -> float:
        if self.order.objective == "value":
            return math.fsum(count * self.pieces[name].worth for name, count in self.made.items())
        return math.fsum(plate.count * plate.cost() + self.order.setup_cost for plate in plates)


class _Plate:
    """Checks one layout."""

    def __init__(self, checker: _Checker, at: str, layout: Layout) -> None:
        self.order, self.pieces, self.at = checker.order, checker.pieces, at
        self.placements: Placements = layout.placements
        self.cuts: Sequence[PlateDraftCut | PlateCut] = layout.cuts
        self.remnants: Sequence[PlateDraftLeftover | PlateLeftover] = layout.remnants
        self.plate = checker.stock[layout.stock]
        self.kerf = exact(self.order.kerf)
        trim = 0 if self.plate.remnant else exact(self.order.trim)
        self.boxes = [_box(p.x, p.y, *checker.sides[p.piece][:: -1 if p.rotated else 1]) for p in self.placements]
        self.kept = [_box(r.x, r.y, exact(r.length), exact(r.width)) for r in self.remnants]
        self.count, self.stated_length, self.length = layout.count, layout.length_used, exact(self.plate.length)
        if self.plate.roll:
            self.length = min(self.length, max((box[2] + trim for box in self.boxes), default=0))
        self.usable = (trim, trim, self.length - trim, exact(self.plate.width) - trim)
        self.widest = exact(self.order.max_strip) if self.order.max_strip else math.inf
        self.untrimmed = not self.order.trimming and self.order.stages is not None

    def cost(self) -> float:
        length, width = exact(self.plate.length), exact(self.plate.width)
        kept = sum((x2 - x1) * (y2 - y1) for x1, y1, x2, y2 in self.kept)
        return self.plate.price * (self.length / length - self.order.remnant_value * kept / (length * width))

    def violations(self) -> Iterator[Violation]:
        if not self.boxes:
            yield broken("empty_layout", f"{self.at}/placements", f"nothing is cut from stock {self.plate.id}")
            return
        yield from self.each_piece()
        if misplaced := [*self.edges(), *self.spacing()]:
            yield from misplaced
            return
        if self.stated_length is not None and exact(self.stated_length) != self.length:
            message = f"the layout uses {spell(self.length, self.order.unit)} of stock {self.plate.id}"
            yield broken("length_used", f"{self.at}/length_used", message)
        yield from self.defects()
        yield from (faulty := list(self.leftovers()))
        if self.order.cutting == "guillotine":
            yield from list(self.sawing(bool(self.order.remnant_value) and not faulty)) or self.listed_cuts()

    def each_piece(self) -> Iterator[Violation]:
        for index, placement in enumerate(self.placements):
            piece = self.pieces[placement.piece]
            if piece.material != self.plate.material:
                message = f"piece {piece.id} and stock {self.plate.id} are of different materials"
                yield broken("material", f"{self.at}/placements/{index}", message)
            if placement.rotated and not piece.rotatable:
                yield broken("rotation", f"{self.at}/placements/{index}/rotated", f"piece {piece.id} is not rotatable")

    def inside(self, box: Box) -> bool:
        x1, y1, x2, y2 = self.usable
        return x1 <= box[0] and y1 <= box[1] and box[2] <= x2 and box[3] <= y2

    def edges(self) -> Iterator[Violation]:
        for index, box in enumerate(self.boxes):
            if not self.inside(box):
                message = f"piece {self.placements[index].piece} reaches past the trimmed edge of stock {self.plate.id}"
                yield broken("outside", f"{self.at}/placements/{index}", message)

    def spacing(self) -> Iterator[Violation]:
        if near := clash(self.boxes, self.kerf):
            overlap = clash(self.boxes, 0)
            first, second = overlap or near
            names = f"pieces {self.placements[first].piece} and {self.placements[second].piece}"
            rule, fault = ("overlap", "overlap") if overlap else ("kerf", "are less than a kerf apart")
            yield broken(rule, f"{self.at}/placements/{second}", f"{names} {fault}")

    def defects(self) -> Iterator[Violation]:
        for number, defect in enumerate(self.plate.defects, 1):
            left, low, right, high = _box(defect.x, defect.y, exact(defect.length), exact(defect.width))
            for index, (x1, y1, x2, y2) in enumerate(self.boxes + self.kept):
                if x1 < right and left < x2 and y1 < high and low < y2:
                    kept = index - len(self.boxes)
                    at = f"{self.at}/placements/{index}" if kept < 0 else f"{self.at}/remnants/{kept}"
                    yield broken("defect", at, f"{self.name(index)} lies on defect {number} of stock {self.plate.id}")
                    break

    def name(self, index: int) -> str:
        return f"piece {self.placements[index].piece}" if index < len(self.boxes) else "a remnant"

    def leftovers(self) -> Iterator[Violation]:
        least = self.order.min_remnant
        for index, (remnant, box) in enumerate(zip(self.remnants, self.kept, strict=True)):
            short, long = sorted((remnant.length, remnant.width))
            at, name = f"{self.at}/remnants/{index}", f"a leftover of {self.order.spell(remnant.length, remnant.width)}"
            if not (
                least and short and short >= min(least.length, least.width) and long >= max(least.length, least.width)
            ):
                yield broken("remnant", at, f"{name} is scrap")
            elif not self.inside(box):
                yield broken(
                    "remnant", at, f"{name} reaches past the trimmed edge{' or the length used' * self.plate.roll}"
                )
        if self.kept and clash(self.boxes + self.kept, self.kerf):
            yield broken("remnant", f"{self.at}/remnants", "a remnant is less than a kerf from a piece or a remnant")

    def sawing(self, with_remnants: bool) -> Iterator[Violation]:
        """Yields what is wrong with the best direction for the first cut, unless one direction works."""
        boxes, faults = self.boxes + self.kept * with_remnants, []
        for axis in _FIRST_AXES[self.order.first_cut]:
            if not (fault := self.saw_fault(boxes, axis)):
                return
            faults.append(fault)
        _, rule, message = min(faults)
        yield broken(rule, self.at, message + " (credited remnants count as pieces)" * (len(boxes) > len(self.boxes)))

    def saw_fault(self, boxes: list[Box], axis: int) -> tuple[float, str, str] | None:
        """Returns how many stages too many a direction takes, the rule that it breaks, and a message."""
        allowed, needed = self.order.stages or math.inf, stages_needed(boxes, axis, self.kerf)
        if needed is None:
            return math.inf, "guillotine", "cuts from edge to edge cannot part all the pieces"
        if needed > allowed:
            return needed - allowed, "stages", f"the layout takes {needed} stages of cuts; {allowed} are allowed"
        if self.untrimmed and (stages_needed(boxes, axis, self.kerf, self.usable) or 0) > allowed:
            return 0, "trimming", f"a piece still has waste on it after stage {allowed}, and trimming is false"
        pieces = set(self.boxes)
        for strip in strips_of(boxes, axis, self.kerf) if self.order.max_strip else ():
            low, high = span(strip, axis)
            if high - low > self.widest and not pieces.isdisjoint(strip):
                return 0, "max_strip", self.too_wide(high - low)
        return None

    def too_wide(self, width: int) -> str:
        return f"the first stage leaves a strip of {spell(width, self.order.unit)}, which is more than max_strip"

    def listed_cuts(self) -> Iterator[Violation]:
        if not self.cuts:
            return
        replay, first_axes = CutReplay(self.usable, self.kerf, self.order.stages), _FIRST_AXES[self.order.first_cut]
        for index, cut in enumerate(self.cuts):
            ends = sorted((exact(cut.x1), exact(cut.x2))), sorted((exact(cut.y1), exact(cut.y2)))
            axis = int(ends[1][0] == ends[1][1])
            (position, same), (low, high) = ends[axis], ends[1 - axis]
            part = replay.crossed_by(axis, position, low, high) if position == same else None
            if part is None:
                yield broken("cut", f"{self.at}/cuts/{index}", "the cut does not run from edge to edge of one part")
                return
            first_axis = (axis + cut.stage - 1) % 2
            if first_axis not in first_axes or cut.stage < replay.parts[part].stage:
                yield broken("cut_stage", f"{self.at}/cuts/{index}/stage", f"this is no cut of stage {cut.stage}")
                return
            first_axes = (first_axis,)
            replay.cut(part, axis, position, cut.stage)
        yield from self.sawn_parts(replay, first_axes[0])

    def sawn_parts(self, replay: CutReplay, first_axis: int) -> Iterator[Violation]:
        at = f"{self.at}/cuts"
        for index, box in enumerate(self.boxes + self.kept):
            if box not in replay.parts:
                yield broken("cut", at, f"the cuts do not leave {self.name(index)} whole and free")
                return
        counted = self.boxes + self.kept * bool(self.order.remnant_value)
        if len({replay.parts[box].source for box in counted}) < len(counted):
            yield broken("cut_stage", at, f"a cut after stage {self.order.stages} parts two pieces")
        elif self.untrimmed and any(replay.parts[box].source != box for box in counted):
            yield broken("trimming", at, f"a cut after stage {self.order.stages} trims a piece, and trimming is false")
        strips = (replay.parts[box].strip for box in self.boxes)
        if self.order.max_strip and (widest := max(it[first_axis + 2] - it[first_axis] for it in strips)) > self.widest:
            yield broken("max_strip", at, self.too_wide(widest))


def _box(x: float, y: float, length: int, width: int) -> Box:
    x1, y1 = exact(x), exact(y)
    return x1, y1, x1 + length, y1 + width
