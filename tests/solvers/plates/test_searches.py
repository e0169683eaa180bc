"""Each search of `auto` on its own, on orders that are cut from whole plates so that the best value is known."""

import json
import random
import sys
from itertools import pairwise
from pathlib import Path

import pytest
from numba.core.dispatcher import Dispatcher

from benchmarks.plate_orders import joinery
from solvers.plates import auto
from solvers.plates.auto.column_generation import ColumnGeneration
from solvers.plates.auto.pattern_reduction import reduce_setups
from solvers.plates.auto.ruin_and_recreate.shortening import shorten
from solvers.plates.auto.sequential_filling import fill_in_turn
from solvers.plates.auto.skyline import skyline_search
from solvers.plates.auto.strip_search import fill_only_plate
from solvers.plates.auto.strip_search.value_correction import ValueCorrection
from tests.solvers.plates.orders import grain, order_of, outcome, random_order


def planted(seed, length, width, *strips):
    """Cuts a rectangle into so many strips, and each of those again by the next number."""
    rng, parts = random.Random(seed), [(length, width)]
    for stage, count in enumerate(strips):
        axis, whole, parts = stage % 2, parts, []
        for part in whole:
            cuts = [0, *sorted(rng.sample(range(1, part[axis]), min(count, part[axis]) - 1)), part[axis]]
            parts += [(part[0], b - a) if axis else (b - a, part[1]) for a, b in pairwise(cuts)]
    return [grain(*part) for part in parts]


@pytest.fixture
def alone(monkeypatch):
    """Runs one search from the greedy start. Returns the plan and the greedy one."""

    def run(search, order, pauses):
        monkeypatch.setattr(auto, "_improve", lambda state: auto.until(state.done, search(state)))
        monkeypatch.setattr(auto, "polish", lambda _: iter(()))
        return outcome(order, pauses), outcome(order, method="greedy")

    return run


@pytest.mark.parametrize("scale", [1, 100_000.000001])
def test_the_skyline_search_fills_a_roll_without_waste(alone, scale):
    pieces = [
        piece | {side: piece[side] * scale for side in ("length", "width")} for piece in planted(1, 40, 30, 4, 3, 2)
    ]
    roll = {"length": 200 * scale, "width": 30 * scale + 1 - 1 / scale, "cost": 200, "roll": True, "quantity": 1}
    plan, greedy = alone(skyline_search, order_of([roll], pieces, cutting="free"), 300)
    assert plan.objective == pytest.approx(40) != greedy.objective


@pytest.mark.parametrize(
    "rules", [{"stages": 2}, {"stages": 3}, {"stages": 3, "trimming": False, "max_strip": 200}], ids=str
)
def test_the_strip_search_fills_a_plate_from_many_sizes(alone, rules):
    rng = random.Random(2)
    pieces = [grain(rng.randint(40, 190), 10 * rng.randint(4, 19), 2, rotatable=True) for _ in range(80)]
    plan, greedy = alone(fill_only_plate, order_of([(701, 503, 1)], pieces, objective="value", **rules), 60)
    assert plan.gap < min(0.015, greedy.gap / 2)


def test_value_correction_closes_a_quarter_of_the_gap_on_many_sizes(alone):
    plan, greedy = alone(lambda state: ValueCorrection(state).steps(), joinery(300, 8), 450)
    assert plan.objective - greedy.bound <= 0.75 * (greedy.objective - greedy.bound)


def test_column_generation_lowers_the_cost_of_formats_and_raises_their_bound(alone):
    rng = random.Random(3)
    stock = [{"length": a, "width": b, "cost": cost} for a, b, cost in ((100, 100, 100), (70, 60, 30), (50, 50, 9))]
    pieces = [grain(rng.randint(20, 80), rng.randint(20, 80)) for _ in range(45)]
    plan, greedy = alone(lambda state: ColumnGeneration(state).steps(), order_of(stock, pieces), 3000)
    assert (plan.objective < greedy.objective, plan.gap < 0.03, greedy.gap < 0.2) == (True, True, False)


FORMATS = [(100, 100), (90, 70), (60, 80), (55, 50)]


def cut_from(formats, *strips):
    """Returns an order for the pieces of some whole formats, and the cost of those."""
    pieces = [piece for seed, sides in enumerate(formats) for piece in planted(seed, *sides, *strips)]
    return order_of(FORMATS, pieces), sum(length * width for length, width in formats)


def test_rounding_the_lp_comes_near_the_formats_that_the_pieces_were_cut_from(alone, monkeypatch):
    for name in ("_dive", "_prove", "_dive_on_parts"):
        monkeypatch.setattr(ColumnGeneration, name, lambda *_: iter(()))
    order, cost = cut_from(2 * FORMATS, 2, 2, 2)
    plan, greedy = alone(lambda state: ColumnGeneration(state).steps(), order, 2200)
    assert plan.objective - cost < (greedy.objective - cost) / 2


@pytest.mark.parametrize("rules", [{"cutting": "free"}, {"stages": 3}], ids=str)
def test_sequential_filling_trades_plates_of_many_pieces_for_cheaper_ones(alone, rules):
    order, cost = cut_from(FORMATS[:3], 4, 4)
    plan, greedy = alone(fill_in_turn, order | rules, 120)
    assert plan.objective - cost < 0.6 * (greedy.objective - cost)


def test_every_kernel_has_the_one_signature_of_the_warm_up():
    for rules in (
        {},
        {"objective": "value", "stock": [{"material": "m0", "length": 2800, "width": 2070, "quantity": 1}]},
    ):
        for cutting in ({}, {"cutting": "free", "stages": None}):
            outcome(joinery(45, 2, formats=2) | rules | cutting, 80)
    modules = [module for name, module in sys.modules.items() if name.startswith("solvers.plates.")]
    found = {value for module in modules for value in vars(module).values() if isinstance(value, Dispatcher)}
    called = [each for each in found if "no_cpython_wrapper" not in each.targetoptions]
    assert {each.__name__: len(each.signatures) for each in called} == {each.__name__: 1 for each in called}


@pytest.mark.parametrize("first_cut", ["along_width", "along_length"])
def test_a_long_sawn_roll_is_shortened_in_sections(alone, first_cut):
    order = joinery(40, 12, span=(80, 600)) | {"first_cut": first_cut}
    roll = {"material": "m0", "length": 200_000, "width": 1250, "roll": True, "quantity": 1}
    plan, greedy = alone(shorten, order | {"stock": [roll]}, 150)
    assert (plan.summary.pieces > 400, plan.gap < greedy.gap < 0.1) == (True, True)


def test_pattern_reduction_saves_set_ups(alone):
    plan, greedy = alone(reduce_setups, joinery(12, 60) | {"setup_cost": 200}, 800)
    assert (len(plan.layouts) < 0.7 * len(greedy.layouts), plan.objective < greedy.objective) == (True, True)


def test_stock_that_is_exactly_enough_is_found_to_be():
    order = json.loads(Path(__file__).with_name("just-enough.json").read_text())
    assert outcome(order, 1500).objective == 100.86


@pytest.mark.parametrize("seed", range(400, 408))
def test_no_bound_passes_a_plan_whatever_the_range_of_prices(seed):
    rng, order = random.Random(seed), random_order(seed, lines=6, most=3, pieces=12) | {"allow_unmet": False}
    for line in order["stock"] + order["pieces"]:
        price = rng.choice([0.001, 0.013, 7.01, 7.02, 9_999_999.99, 1e7])
        line["cost" if line in order["stock"] else "value"] = price
    plans = [outcome(order, 100, seed=number) for number in (0, 1)] + [outcome(order, method="greedy")]
    sign, plans = -1 if order["objective"] == "value" else 1, [plan for plan in plans if not isinstance(plan, str)]
    assert all(sign * one.bound <= sign * other.objective + 1e-4 for one in plans for other in plans)
