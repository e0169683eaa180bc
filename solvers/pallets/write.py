"""Writes the parts of a plan that layers and free stacking share: the summary, what is unmet, and the warnings."""

from collections import Counter

from solvers.core.lengths import exact, in_units
from solvers.core.phrasing import listed
from solvers.pallets.instance import Instance
from solvers.pallets.plan import PalletLoad, PalletPlan, PalletSummary, PalletUnmet
from solvers.pallets.solution import Solution


def plan_of(
    instance: Instance, solution: Solution, pallets: list[PalletLoad], least_support: float, warnings: list[str]
) -> PalletPlan:
    """Makes the plan around the solution's pallets, which are already written."""
    order, counts = instance.order, list(zip(instance.lines, solution.loaded.tolist(), strict=True))
    loaded = Counter({box.id: count for box, count in counts})
    short = ((box.id, box.quantity - loaded[box.id]) for box in order.boxes if box.quantity)
    layers = [layer for pallet in pallets for layer in pallet.layers]
    room = len(pallets) * instance.area * int(instance.rules["height"])
    summary = PalletSummary(
        pallets=len(pallets),
        boxes=loaded.total(),
        weight=in_units(sum(count * exact(box.weight) for box, count in counts)),
        yield_=round(instance.volume_of(solution.loaded) / max(1, room), 6),
        layers=len(layers),
        residual_layers=sum(layer.kind == "residual" for layer in layers),
        sheets=sum(layer.needs_sheet for layer in layers),
        least_support=least_support,
    )
    misfits = [text for box in order.boxes if order.allow_unmet and box.quantity for _, text in order.misfits(box)]
    if misfits:
        warnings = [*warnings, f"Some boxes fit no pallet: {in_a_sentence(misfits)}."]
    unmet = [PalletUnmet(box=name, quantity=count) for name, count in short if count]
    return PalletPlan(
        unit=order.unit, method=order.options.method, summary=summary, pallets=pallets, unmet=unmet, warnings=warnings
    )


def in_a_sentence(parts: list[str]) -> str:
    """Joins the first few parts, which may hold commas, and says how many more there are."""
    return listed(parts, "; ", "; and ")
