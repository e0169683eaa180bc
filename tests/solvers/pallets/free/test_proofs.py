"""Free plans and their bounds against brute force, against planted plans and against each other."""

import math
from functools import cache
from itertools import product

import pytest

from solvers.pallets.free.check import FreeChecker
from solvers.pallets.plan import PalletFreePlacement
from tests.solvers.pallets.free.orders import free, mixed, planted, tiny, violations
from tests.solvers.pallets.orders import PALLETS, box, plan_for


def lowest_loads(order):
    """Returns the least height of one pallet for each choice of boxes. Only the checker knows the rules."""
    checker, lowest, pending, seen = FreeChecker(order), {}, [()], set()
    while pending:
        load = pending.pop()
        for longer in _extended(order, load):
            counts = tuple(sum(each.box == line.id for each in longer) for line in order.boxes)
            weight = sum(count * line.weight for count, line in zip(counts, order.boxes, strict=True))
            if frozenset(longer) not in seen and weight <= (order.pallet.max_weight or weight):
                seen.add(frozenset(longer))
                if not list(checker("", longer)):
                    lowest[counts] = min(lowest.get(counts, math.inf), max(each.z + each.height for each in longer))
                    pending.append(longer)
    return lowest


def _extended(order, load):
    for line in order.boxes:
        for dx, dy, dz in line.stances() if sum(each.box == line.id for each in load) < line.quantity else ():
            for x, y in product(range(int(order.pallet.length - dx) + 1), range(int(order.pallet.width - dy) + 1)):
                under = [each for each in load if -dx < x - each.x < each.length and -dy < y - each.y < each.width]
                z = max((each.z + each.height for each in under), default=0)
                if z + dz <= order.pallet.max_height:
                    yield *load, PalletFreePlacement(box=line.id, x=x, y=y, z=z, length=dx, width=dy, height=dz)


@pytest.mark.parametrize("seed", range(20))
def test_auto_is_as_good_as_every_plan_on_whole_places_and_the_bound_holds(seed):
    order = PALLETS.read_order(tiny(seed))
    lowest = lowest_loads(order)

    @cache
    def best(counts):
        rests = {load: tuple(n - m for n, m in zip(counts, load, strict=True)) for load in lowest}
        plans = ((best(rest)[0] + 1, best(rest)[1] + lowest[load]) for load, rest in rests.items() if min(rest) >= 0)
        return min(plans, default=(0, 0))

    plan, known = plan_for(tiny(seed), looks=60), best(tuple(line.quantity for line in order.boxes))
    assert (plan.objective, sum(pallet.height for pallet in plan.pallets)) <= known
    assert plan.bound <= known[0]


@pytest.mark.parametrize("seed", range(6))
def test_auto_puts_full_pallets_together_again_when_there_is_none_to_spare(seed):
    order, pallets = planted(seed)
    plan = plan_for(order, looks=1500, gap=0.01)
    assert (plan.objective, plan.optimal) == (pallets, True)


@pytest.mark.parametrize("seed", range(24))
def test_a_plan_passes_the_check_as_it_is_sent_and_at_each_step_of_loading(seed):
    order = mixed(seed)
    plan = plan_for(order, looks=30, seed=seed).model_dump(mode="json")
    assert PALLETS.check(PALLETS.read_order(order), PALLETS.read_draft(plan)).violations == []
    placements = plan["pallets"][0]["placements"]
    assert [violations(order, placements[:count]) for count in range(1, len(placements), 3)] == [[]] * (
        (len(placements) + 1) // 3
    )


@pytest.mark.parametrize("seed", range(100, 110))
def test_no_bound_passes_a_plan_of_another_seed_or_of_stricter_rules(seed):
    order = mixed(seed) | {"allow_unmet": False}
    order["pallet"]["quantity"] = None
    stricter = order | {"min_support": 1, "pallet": order["pallet"] | {"overhang": 0}}
    plans = [plan_for(order, looks=20, seed=1), plan_for(order, looks=20, seed=2), plan_for(stricter, looks=20)]
    assert plans[0].bound <= min(plan.objective for plan in plans)


def test_the_bound_allows_for_a_box_that_bridges_one_with_nothing_on_top():
    boxes = box("egg", 20, 10, 10, 2, max_above=0), box("pier", 40, 10, 20, 2), box("beam", 100, 10, 10, max_above=0)
    assert plan_for(free(100, 10, 40, *boxes), looks=1).bound == 1
