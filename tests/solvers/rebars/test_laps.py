"""Lapped marks: their rules, the search over segment lengths, and a bound that holds for all of them."""

import random
from itertools import combinations_with_replacement

import pytest

from solvers import OrderError
from solvers.core.steps import finish, limited, until
from solvers.rebars import RebarOrder, components, demands
from solvers.rebars.auto import portfolio, splicing
from solvers.rebars.auto.splicing import discretisation as discovery
from solvers.rebars.solve import warm_up
from solvers.rebars.splits import Lapping, discretisation, refined
from tests.solvers.rebars.brute_force import best_rank, unmet_length
from tests.solvers.rebars.orders import METHODS, bars, mark, order_of, outcome, search_on, solved
from tests.solvers.rebars.planted import planted_laps

# Only segments of 7.247 m and 5.953 m fill the bars. Beside a rest of two laps, the other two pieces do not both fit.
FILLING = order_of([bars(12, cost=1)], [mark(12, 12.2, 20, lap=1, id="L"), mark(12, 4.753, 20), mark(12, 6.047, 20)])


def tiny_order(seed):
    rng = random.Random(seed)
    stock = [bars(12, cost=10, quantity=rng.choice([None, None, 3])), bars(14, cost=11)]
    stock += [bars(12, id="short", length=rng.choice([7, 9]), cost=rng.choice([5, 8]))] * rng.randint(0, 1)
    segments = rng.choice([2, 2, 3])
    length = rng.randint(13, 19) if segments == 2 else rng.randint(24, 28)
    marks = [mark(12, length, rng.randint(1, 4 - segments), lap=rng.choice([1, 2]), id="L", period=rng.randint(1, 2))]
    marks += [mark(rng.choice([12, 14]), rng.randint(2, 7), id=name, period=rng.randint(1, 2)) for name in "ab"]
    fields = {"kerf": rng.choice([0, 1]), "trim": 0, "grip": rng.choice([0, 0, 1]), "products": []}
    fields |= {"holding_rate": rng.choice([0, 0.1]), "allow_unmet": rng.random() < 0.4, "max_diameter_change": 2}
    return order_of(stock, marks, **fields, **({"max_pieces_per_bar": 2} if seed % 4 == 3 else {}))


def test_segments_are_chosen_to_fill_the_bars():
    plan = solved(FILLING)
    assert [(splice.mark, splice.quantity, splice.segments) for splice in plan.splices] == [("L", 20, [7.247, 5.953])]
    assert (plan.objective, plan.optimal, plan.marks[0].quantity, plan.summary.pieces) == (40, True, 20, 80)
    assert plan.summary.sequential_objective > 40
    assert plan.warnings == ["1 of the marks is lapped; the plan lists the splices for the engineer's approval"]


@pytest.mark.parametrize("method", [*METHODS[1:], "sequential"])
def test_a_method_that_tries_only_some_splits_claims_no_bound_from_them(method):
    plan = solved(FILLING, method)
    assert (plan.bound, plan.optimal, sum(splice.quantity for splice in plan.splices)) == (40, False, 20)


@pytest.mark.parametrize("method", ["auto", "exact"])
def test_segments_are_whole_bars_of_the_cheapest_lengths(method):
    stock = [bars(12, cost=12), bars(12, id="nine", length=9, cost=8), bars(12, id="seven", length=7.003, cost=6)]
    plan = solved(order_of(stock, [mark(12, 15.501, 3, lap=0.5)]), method)
    assert (plan.objective, plan.optimal, sum(plan.splices[0].segments)) == (42, True, pytest.approx(16.001))


def test_a_lapped_order_that_is_short_of_stock_has_a_bound_from_its_first_steps():
    warm_up()
    order = RebarOrder.model_validate(FILLING | {"stock": [bars(12, cost=1, quantity=35)], "allow_unmet": True})
    [component] = components.components_of(order)
    search = search_on(component.instance)
    finish(limited(5000, portfolio(search, iter(()), component)))
    assert 20 < search.bound <= search.value <= 35


def test_the_bound_rises_past_the_material_where_no_lengths_avoid_waste():
    order = order_of([bars(12, cost=1)], [mark(12, 5.75, 50), mark(12, 15.5, 20, lap=0.5)], kerf=0.003)
    plan = solved(order | {"max_pieces_per_bar": 3})
    assert (plan.objective, plan.optimal) == (55, True)


@pytest.mark.parametrize(
    ("length", "lap", "fields", "segments"),
    [
        (23.5, 0.5, {}, [12, 12]),
        (23.6, 0.5, {}, [12, 11.6, 1]),
        (12.1, 1, {}, [11.1, 2]),
        (12, 1, {"grip": 1}, [11, 2]),
    ],
)
def test_sequential_takes_the_fewest_segments_as_whole_bars_and_a_rest_of_two_laps(length, lap, fields, segments):
    plan = solved(order_of([bars(12)], [mark(12, length, lap=lap)], **fields), "sequential")
    assert [splice.segments for splice in plan.splices] == [segments]


def test_a_spliced_mark_and_its_group_keep_their_diameter_but_a_mark_that_fits_may_convert():
    marks = [mark(12, 20, lap=1, group="g"), mark(12, 12, group="g"), mark(12, 12, lap=1)]
    plan = solved(order_of([bars(12), bars(14, cost=1, length=24)], marks, max_diameter_change=2))
    assert ([choice.diameter for choice in plan.marks], [s.mark for s in plan.splices]) == ([12, 12, 14], ["1"])


@pytest.mark.parametrize(
    ("fields", "field", "sentence"),
    [
        ({}, "length", "is 12 m; give the mark a lap of more than 0"),
        ({"lap": 0}, "length", "give the mark a lap of more than 0"),
        ({"lap": 6.5}, "lap", "a lap of 6.5 m is too long"),
        ({"lap": 12}, "lap", "each segment must be two laps long"),
        ({"lap": 5.1}, "lap", "each segment must be two laps long"),
        ({"lap": 0.5, "length": 15000}, "length", "more than 100 segments"),
        ({"lap": 0.5, "diameter": 10, "allowed_diameters": [12]}, "length", "needs stock of the mark's own diameter"),
    ],
)
def test_a_mark_that_cannot_be_spliced_is_refused_or_left_unmet(fields, field, sentence):
    order = order_of([bars(12)], [mark(12, 15, id="L7") | fields])
    with pytest.raises(OrderError) as refusal:
        solved(order)
    [fault] = refusal.value.faults
    assert (fault.pointer, "mark L7" in fault.message, sentence in fault.message) == (f"/marks/0/{field}", True, True)
    plan = solved(order | {"allow_unmet": True})
    assert ([unmet.mark for unmet in plan.unmet], plan.warnings) == (["L7"], [fault.message])


@pytest.mark.parametrize(("length", "lap", "most"), [(40, 2, 3), (33, 5, 2), (70, 1, 9), (62, 7, 4), (95, 3, 30)])
def test_entries_cover_every_split_however_they_are_refined(length, lap, most):
    lapping = Lapping.of(length, lap, 30)
    lengths = combinations_with_replacement(range(30, 2 * lap - 1, -1), lapping.segments)
    splits = {split for split in lengths if sum(split) == lapping.total}
    entries = discretisation(lapping, 1, most)
    assert len(entries) <= most < len(splits)
    while set(entries) != splits:
        assert all(any(all(map(int.__le__, entry, split)) for entry in entries) for split in splits)
        entries = refined(lapping, 1, entries, [entry for entry in entries if entry not in splits][:20], 3)
    assert set(discretisation(lapping, 1, len(splits))) == splits


@pytest.mark.parametrize("listed", [True, False])
@pytest.mark.parametrize("seed", range(12))
def test_lapped_orders_agree_with_brute_force(seed, listed, monkeypatch):
    if not listed:
        monkeypatch.setattr(demands, "_MOST_WHOLE_BAR_SPLITS", 0)
        monkeypatch.setattr(components, "_FEW_SPLITS", 2)
        monkeypatch.setattr(discovery, "_FIRST_ENTRIES", 2)
    order = tiny_order(seed)
    best, plan = best_rank(order), outcome(order)
    found = None if plan == "infeasible" else (unmet_length(order, plan), plan.objective, plan.optimal)
    assert found == (best and pytest.approx((*best, True), abs=1e-6))


def test_split_generation_alone_reaches_a_planted_plan(monkeypatch):
    monkeypatch.setattr(splicing, "bound_all_splits", lambda *_: iter(()))
    order, planted = planted_laps(0, most=40)
    plan = solved(order)
    assert plan.objective == plan.bound == planted < plan.summary.sequential_objective


def test_many_cheap_remnants_are_paired_into_spliced_bars():
    warm_up()
    lengths = [8 + sign * step / 20 for step in range(1, 61) for sign in (1, -1)]
    rack = [bars(12, id=str(length), length=length, quantity=1, cost=1) for length in lengths]
    order = order_of([bars(12), *rack], [mark(12, 15.5, 30, lap=0.5), mark(12, 15, 30, lap=1)])
    [component] = components.components_of(RebarOrder.model_validate(order | {"max_pieces_per_bar": 9}))
    search = search_on(component.instance)
    finish(limited(200_000, until(lambda: search.value <= 120, portfolio(search, iter(()), component))))
    assert search.value == 120
