"""The parts of the pallet methods."""

import subprocess
import sys

import numpy as np
import pytest
from numba.core.dispatcher import Dispatcher

from solvers.pallets.auto.five_block import best_pattern
from solvers.pallets.published.epmh.construction import FUNCTIONS
from solvers.pallets.published.grep import ReactiveSelection
from solvers.pallets.shares import size_shares
from tests.solvers.pallets.free import orders as free_orders
from tests.solvers.pallets.orders import METHODS, PALLETS, box, mixed, order_of, plan_for

ONE_PASS = {"method": "matheuristic", "grasp": False}
# Greedy stacks take 5 + 4, 3 + 3 + 3 and 2; the best are 5 + 3 + 2 and 4 + 3 + 3.
SLABS = order_of(1, 1, 10, *(box(f"h{high}", 1, 1, high, n) for high, n in ((5, 1), (4, 1), (3, 3), (2, 1))))
PINWHEEL = order_of(220, 210, 230, box("a", 80, 120, 140, 4))
FIVE = order_of(7, 5, 1, box("a", 3, 2, 1, 5))


def places(order, fitness):
    """The gaps between the boxes of the one layer, which centring and mirroring leave alone."""
    boxes = plan_for(order, "greedy", fitness=fitness).pallets[0].layers[0].boxes
    return tuple(max(values) - min(values) for values in zip(*((each.x, each.y) for each in boxes), strict=True))


@pytest.mark.parametrize(
    ("fitness", "spread"),
    [
        ("lowest_x", (0, 3)),
        ("lowest_y", (3, 0)),
        ("bounding_box", (0, 3)),
        ("bounding_square", (1, 1)),
        ("simple_contacts", (1, 1)),
        ("distance_sum", (1, 1)),
        ("center_of_gravity", (1, 1)),
    ],
)
def test_each_fitness_function_lays_four_cubes_its_own_way(fitness, spread):
    assert places(order_of(4, 4, 1, box("a", 1, 1, 1, 4)), fitness) == spread


def test_complex_contacts_join_the_long_sides():
    assert places(order_of(9, 9, 1, box("a", 1, 3, 1, 2, rotatable=False)), "complex_contacts") == (1, 0)


@pytest.mark.parametrize("fitness", FUNCTIONS)
def test_each_fitness_function_passes_the_check(fitness):
    for seed in range(40, 46):
        assert plan_for(mixed(seed), "greedy", fitness=fitness.upper()).method == "greedy"


def test_the_stacking_model_beats_the_greedy_stacks():
    assert plan_for(SLABS, **ONE_PASS, layer_model=False, stacking_model=False).objective == 3
    assert plan_for(SLABS, **ONE_PASS, layer_model=False).objective == 2


def test_the_layer_model_finds_the_pinwheel_that_extreme_points_miss():
    assert plan_for(PINWHEEL, **ONE_PASS, layer_model=False).objective == 2
    assert plan_for(PINWHEEL, **ONE_PASS).objective == 1


def test_the_layer_model_keeps_to_strong_contiguity_and_max_gap():
    assert plan_for(PINWHEEL | {"strong_contiguity": True, "max_gap": 0}, **ONE_PASS).objective == 1
    corners = order_of(7, 7, 1, box("a", 3, 3, 1, 2), box("b", 4, 3, 1), box("c", 3, 4, 1), strong_contiguity=True)
    assert plan_for(corners, **ONE_PASS).objective == 1


def test_epsilon_makes_the_first_pass_random_as_in_mepmh():
    def plans(**options):
        return {
            repr(plan_for(mixed(4), **ONE_PASS, layer_model=False, seed=seed, **options).pallets) for seed in range(3)
        }

    assert (len(plans()), len(plans(epsilon=0.25))) == (1, 3)
    assert plan_for(SLABS, **ONE_PASS, layer_model=False, epsilon=0.25).objective == 2


@pytest.mark.parametrize("method", ["grasp", "matheuristic"])
def test_a_method_says_so_when_it_returns_the_plan_of_greedy(method):
    warning = f"The method {method} found nothing better than its starting plan, the plan of greedy."
    assert plan_for(order_of(1, 1, 1, box("a", 1, 1, 1)), method).warnings == [warning]
    assert plan_for(FIVE, method, fitness="lowest_x").warnings == []


def test_a_layer_too_full_for_the_layer_model_is_named_in_a_warning():
    assert "layer model holds 30" in plan_for(order_of(6, 6, 1, box("a", 1, 1, 1, 36)), **ONE_PASS).warnings[-1]


@pytest.mark.parametrize("options", [{"method": "grasp"}, {"method": "matheuristic", "layer_model": False}])
def test_grasp_improves_on_its_first_plan(options):
    assert plan_for(FIVE, "greedy", fitness="lowest_x").objective == 2
    assert plan_for(FIVE, fitness="lowest_x", **options).objective == 1


def test_the_roulette_favours_the_functions_that_did_well():
    selection = ReactiveSelection(update_every=8)
    for function, value in enumerate([1, 0.75, 0.5, 0.5, 0.5, 0.5, 0.5, 0.5]):
        selection.note(function, value)
    assert selection.chances == pytest.approx([1024 / 1025, 1 / 1025, 0, 0, 0, 0, 0, 0])


@pytest.mark.parametrize(("sizes", "count"), [((5, 5, 3, 2), 4), ((22, 16, 5, 3), 23), ((86, 82, 15, 11), 42)])
def test_patterns_reach_the_area_bound_where_only_pinwheels_do(sizes, count):
    assert len(best_pattern(*sizes)[0]) == count


def test_shares_that_fit_together_still_do_after_each_function():
    rng = np.random.default_rng(0)
    for _ in range(300):
        sizes = rng.integers(1, 6, rng.integers(1, 7))
        assert size_shares(sizes, int(sizes.sum()), rng.random(len(sizes))).sum(axis=1).max() <= 1 + 1e-12


def test_solving_compiles_nothing():
    PALLETS.warm_up()
    modules = [module for name, module in sys.modules.items() if name.startswith("solvers.pallets.")]
    found = {value for module in modules for value in vars(module).values() if isinstance(value, Dispatcher)}
    before = {each: len(each.signatures) for each in found}
    for method in METHODS:
        for order in (SLABS, PINWHEEL, mixed(5)):
            plan_for(order, method, looks=60, time_limit=0.3)
    plan_for(free_orders.mixed(5), looks=60)
    assert {each: len(each.signatures) for each in found} == before
    assert all(before[each] for each in found if "no_cpython_wrapper" not in each.targetoptions)


def test_importing_the_kind_loads_no_solver():
    code = "import sys, solvers.pallets.kind; print({'numba', 'pyscipopt', 'highspy'} & sys.modules.keys())"
    assert subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True).stdout == "set()\n"
