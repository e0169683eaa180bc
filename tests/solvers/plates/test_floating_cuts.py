"""The floating-cuts models on their own, without a start, and the method `exact`."""

import pytest

from benchmarks.plate_orders import joinery
from solvers.core.scip import Values, new_model
from solvers.core.steps import finish
from solvers.plates.knapsack_problem import Knapsack
from solvers.plates.materials import split
from solvers.plates.published.floating_cuts.models import FC2, FC4, FC5
from solvers.plates.published.greedy import GreedyFiller
from solvers.plates.write import PlanWriter
from tests.solvers.plates.brute_force import best_rank
from tests.solvers.plates.orders import PLATES, order_of, outcome, random_order

# Four pieces around a fifth fill the plate, and no saw can part them.
PINWHEEL = order_of(
    [(5, 5, 1)],
    [{"length": a, "width": b, "quantity": n, "rotatable": False} for a, b, n in ((3, 2, 2), (2, 3, 2), (1, 1, 1))],
    objective="value",
)


def built(model, form, instance, depth):
    cuts = form(model, Knapsack(instance, 0, instance.values, instance.demand, instance.grid, lambda _: None), depth)
    finish(cuts.build())
    cuts.branch_from_the_top()
    return cuts


def optimum(order, form, depth):
    """The value of the model's best layout, once the checker has passed it."""
    understood = PLATES.read_order(order)
    [material] = split(understood)
    with new_model(0) as model:
        cuts = built(model, form, material.instance, depth)
        model.optimize()
        layout = cuts.layout_of(cuts.tree_in(Values(model)))
    verdict = PLATES.check(understood, PlanWriter(understood, [material])([{layout: 1}]))
    assert verdict.valid
    return verdict.objective


def test_fc5_finds_the_pinwheel_and_fc4_does_not():
    assert (optimum(PINWHEEL | {"cutting": "free"}, FC5, 1), optimum(PINWHEEL, FC4, 1)) == (25, 19)
    assert best_rank(PINWHEEL) == (0, -19)


@pytest.mark.parametrize("rotatable", [False, True])
@pytest.mark.parametrize(("stages", "first_cut"), [(1, "any"), (1, "along_length"), (2, "along_width"), (2, "any")])
def test_fc2_keeps_to_the_stages(stages, first_cut, rotatable):
    pieces = [{"length": a, "width": b, "quantity": n, "rotatable": rotatable} for a, b, n in ((4, 3, 2), (3, 2, 3))]
    order = order_of([(7, 6, 1)], pieces, objective="value", stages=stages, first_cut=first_cut)
    assert optimum(order, FC2, 2) == -best_rank(order)[1]


@pytest.mark.parametrize("seed", range(4, 22))
def test_scip_accepts_the_start_at_any_depth(seed):
    PLATES.warm_up()
    order = random_order(seed, lines=6, most=5, pieces=20, largest=5) | {"objective": "cost"}
    instance = split(PLATES.read_order(order))[0].instance
    form = FC5 if instance.rules.free else FC2 if order.get("stages") else FC4
    _, layout = GreedyFiller(instance, instance.values).fill(0, instance.demand.copy())
    with new_model(0) as model:
        cuts = built(model, form, instance, 1 + seed % (4 if form is FC2 else 2))
        cuts.start_from(tree := cuts.tree_of(layout))
        assert model.checkSol(model.getSols()[0], original=True)
        assert cuts.layout_of(tree).items() <= layout.items()


def test_exact_improves_on_its_start():
    plan = outcome(PINWHEEL | {"cutting": "free"}, method="exact")
    assert (plan.objective, plan.optimal, plan.warnings) == (25, True, [])


def test_the_optimum_of_one_depth_is_no_bound():
    plan = outcome(PINWHEEL, method="exact", depth=1)
    assert (plan.objective, plan.bound, plan.optimal) == (19, 25, False)
    assert "found nothing better than its starting plan" in plan.warnings[0]


def test_a_cost_order_is_filled_plate_after_plate():
    pieces = [piece | {"quantity": 3 * piece["quantity"]} for piece in PINWHEEL["pieces"]]
    order = order_of([(5, 5)], pieces, cutting="free")
    assert [layout.count for layout in outcome(order, method="exact").layouts] == [3]
    assert outcome(order, method="greedy").summary.plates > 3


@pytest.mark.parametrize(
    ("order", "depth"), [(PINWHEEL, 7), (PINWHEEL | {"stages": 9}, 20), (joinery(2000, 1), None), (joinery(300, 9), 1)]
)
def test_too_many_variables_or_layouts_are_refused(order, depth):
    assert outcome(order, method="exact", depth=depth) == "too_large_for_method"
