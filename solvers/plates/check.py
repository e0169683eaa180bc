"""Recomputes a plate plan's rules and objective from order and plan alone. Shares no code with the search."""

import math
from collections import Counter
from collections.abc import Iterator, Sequence

from solvers.core.lengths import exact
from solvers.core.order import by_id
from solvers.core.plan import Verdict, Violation, broken
from solvers.plates.check_geometry import Box, CutReplay, clash, stages_needed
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
    """Every rule that the plan breaks, and its objective."""
    checker = _Checker(order, plan)
    if unknown := list(checker.unknown_lines()):
        return Verdict(valid=False, violations=unknown, objective=None)
    violations = [each for at, layout in checker.layouts.items() for each in _Plate(checker, at, layout).violations()]
    violations += [*checker.stock_limits(), *checker.demand()]
    return Verdict(valid=not violations, violations=violations, objective=checker.objective())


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

    def objective(self) -> float:
        if self.order.objective == "value":
            return math.fsum(count * self.pieces[name].worth for name, count in self.made.items())
        return math.fsum(count * self.stock[name].price for name, count in self.used.items())


class _Plate:
    """One layout."""

    def __init__(self, checker: _Checker, at: str, layout: Layout) -> None:
        self.order, self.pieces, self.at = checker.order, checker.pieces, at
        self.placements: Placements = layout.placements
        self.cuts: Sequence[PlateDraftCut | PlateCut] = layout.cuts
        self.remnants: Sequence[PlateDraftLeftover | PlateLeftover] = layout.remnants
        self.plate = checker.stock[layout.stock]
        self.kerf = exact(self.order.kerf)
        trim = 0 if self.plate.remnant else exact(self.order.trim)
        self.usable = (trim, trim, exact(self.plate.length) - trim, exact(self.plate.width) - trim)
        self.boxes = [_box(p.x, p.y, *checker.sides[p.piece][:: -1 if p.rotated else 1]) for p in self.placements]
        self.kept = [_box(r.x, r.y, exact(r.length), exact(r.width)) for r in self.remnants]

    def violations(self) -> Iterator[Violation]:
        if not self.boxes:
            yield broken("empty_layout", f"{self.at}/placements", f"nothing is cut from stock {self.plate.id}")
            return
        yield from self.each_piece()
        if misplaced := [*self.edges(), *self.spacing()]:
            yield from misplaced
            return
        yield from self.leftovers()
        if self.order.cutting == "guillotine":
            yield from list(self.sawing()) or self.listed_cuts()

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
                yield broken("remnant", at, f"{name} reaches past the trimmed edge")
        if self.kept and clash(self.boxes + self.kept, self.kerf):
            yield broken("remnant", f"{self.at}/remnants", "a remnant is less than a kerf from a piece or a remnant")

    def sawing(self) -> Iterator[Violation]:
        allowed, needs = self.order.stages, []
        for axis in _FIRST_AXES[self.order.first_cut]:
            needed = stages_needed(self.boxes, axis, self.kerf)
            if needed is None:
                yield broken("guillotine", self.at, "cuts from edge to edge cannot part all the pieces")
                return
            if allowed is None or needed <= allowed:
                return
            needs.append(needed)
        yield broken("stages", self.at, f"the layout takes {min(needs)} stages of cuts; {allowed} are allowed")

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
        yield from self.sawn_parts(replay)

    def sawn_parts(self, replay: CutReplay) -> Iterator[Violation]:
        for index, box in enumerate(self.boxes + self.kept):
            if box not in replay.parts:
                name = f"piece {self.placements[index].piece}" if index < len(self.boxes) else "a remnant"
                yield broken("cut", f"{self.at}/cuts", f"the cuts do not leave {name} whole and free")
                return
        if len({replay.parts[box].source for box in self.boxes}) < len(self.boxes):
            yield broken("cut_stage", f"{self.at}/cuts", f"a cut after stage {self.order.stages} parts two pieces")


def _box(x: float, y: float, length: int, width: int) -> Box:
    x1, y1 = exact(x), exact(y)
    return x1, y1, x1 + length, y1 + width
