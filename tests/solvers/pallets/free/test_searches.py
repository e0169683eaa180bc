"""Each search for free stacking does better than the greedy first plan."""

import random

from tests.solvers.pallets.free.orders import SIDES, free
from tests.solvers.pallets.orders import PALLETS, Counted, box, plan_for


def first_plan(order):
    plans, run = [], Counted(10**6)
    run.on_plan = lambda plan: (plans.append(plan), setattr(run, "looks", 0))
    PALLETS.warm_up()
    PALLETS.solve(PALLETS.read_order(order), run)
    return plans[0]


def cartons(seed, lines, quantity, **more):
    draw = random.Random(seed)
    return [box(f"b{n}", *(draw.randrange(150, 500, 10) for _ in SIDES), quantity, **more) for n in range(lines)]


def test_beam_search_fills_a_container_with_every_box_wholly_supported():
    order = free(2400, 1200, 1200, *cartons(0, 8, 25, up=SIDES), min_support=1, quantity=1, allow_unmet=True)
    plan = plan_for(order, looks=100)
    assert first_plan(order).summary.yield_ < 0.955 < plan.summary.yield_
    assert plan.summary.least_support == 1


def test_ruin_and_recreate_makes_a_dense_low_load_of_boxes_that_all_differ():
    order = free(1200, 800, 2000, *cartons(1, 20, 1))
    plan = plan_for(order, looks=200)
    assert plan.summary.yield_ * 2000 / plan.pallets[0].height > 0.7
    assert plan.summary.least_support < 1


def test_a_large_order_of_few_sizes_needs_fewer_pallets_than_at_first():
    order = free(1200, 800, 1500, *cartons(2, 12, 30))
    assert plan_for(order, looks=300).objective < first_plan(order).objective
