"""Precast orders that can be checked by hand, refusals, and large plants."""

import json
from pathlib import Path

import pytest

from benchmarks.precast_orders import long_beds, mixed_yard, paper_plant
from solvers import OrderError, SolveError
from solvers.core.order import Limits
from solvers.core.run import Run
from solvers.precast import PrecastOrder
from solvers.precast.bounds import least_unmet, least_value
from solvers.precast.instance import instance_of
from solvers.precast.published.patterns import patterns_of
from solvers.precast.supply import Splice
from solvers.registry import KINDS
from tests.solvers.precast.orders import CWP000, beam_type, solved

PRECAST = KINDS["precast"]
METHODS = ("auto", "exact", "genetic", "relax_and_fix")


def order_of(*types, molds=((6, 1),), stock=(), **fields):
    """In metres, from (length, quantity) pairs for molds and new bars, and (length, quantity, True) for remnants."""
    return {
        "unit": "m",
        "molds": [{"length": length, "quantity": quantity} for length, quantity in molds],
        "beam_types": list(types),
        "stock": [dict(zip(("length", "quantity", "remnant"), line, strict=False)) for line in stock],
        **fields,
    }


def failure(order, **options):
    with pytest.raises(SolveError) as error:
        solved(order, **options)
    return error.value.code, str(error.value)


def faults(order, limits=None):
    with pytest.raises(OrderError) as error:
        PRECAST.read_order(order, limits or Limits())
    return dict(error.value.faults)


def instance(order):
    return instance_of(PrecastOrder.model_validate(order))


@pytest.mark.parametrize("method", METHODS)
def test_the_papers_example_takes_two_periods_and_six_bars(method):
    plan = solved(CWP000, method=method)
    assert (plan.objective, plan.makespan, plan.summary.bars, plan.summary.waste) == (2.3, 2, 6, 300)
    assert 2.2 <= plan.bound <= 2.3
    assert plan.optimal or method not in ("auto", "exact")


def test_the_patterns_of_the_papers_example_are_those_of_its_tables():
    packing, ways = patterns_of(instance(CWP000))
    # Of Table 2's six, two hold more than the 5 short beams ordered; one pattern with 5 of them takes their place.
    assert {(mold, beams) for _, (mold, beams) in packing} == {
        (1, ((1, 5),)), (1, ((0, 1), (1, 2))), (0, ((0, 1), (1, 5))), (0, ((0, 2), (1, 4))), (0, ((0, 3), (1, 1))),
    }  # fmt: skip
    # Table 3 lists five more, which differ only in their remnants.
    assert [isinstance(way, Splice) for way in ways] == [False] * 5 + [True] * 12


def test_equation_3_17_on_the_papers_example():
    assert least_value(instance(CWP000)) == pytest.approx(2 + 4 * 0.05)


def test_equation_3_17_allows_a_mix_of_mold_lengths():
    """As printed it gives 1 + min(3 * 1, 2 * 1.5), but one bar of each length wastes only 2.5."""
    order = order_of(beam_type((10, 1), (6, 1), bars=1), molds=[(10, 1), (6, 1)], stock=[(11.5, 1), (7, 1)])
    assert (least_value(instance(order)), solved(order).objective) == pytest.approx((3.5, 3.5))


def test_the_examples_are_sound():
    assert solved(json.loads((Path(__file__).parents[3] / "examples/precast.json").read_text())).optimal
    order = PRECAST.read_order(PRECAST.example)
    verdict = PRECAST.check(order, PRECAST.read_draft(PRECAST.example_draft))
    assert verdict.objective == solved(PRECAST.example).objective == 2.15


def test_two_remnants_are_spliced_only_with_an_overlap():
    order = order_of(beam_type((5, 1), bars=1), stock=[(12, None), (3, 1, True), (3.5, 1, True)])
    assert [splice.model_dump() for splice in solved(order | {"overlap": 0.5}).splices] == [
        {"stock": ["2", "3"], "length": 6, "count": 1, "waste": 0.5}
    ]
    assert solved(order).objective == solved(order | {"overlap": 0.500001}).objective == 1 + 6


def test_new_remnants_are_not_waste_and_can_be_sent_back_as_stock():
    order = order_of(beam_type((5, 1), bars=1), stock=[(19, None)], remnant_lengths=[5, 6])
    plan = solved(order)
    assert (plan.patterns[0].remnants, plan.summary.remnant_making_waste, plan.objective) == ([6, 6], 1, 2)
    assert solved(order | {"stock": [remnant.model_dump() for remnant in plan.remnants]}).objective == 1
    assert solved(order | {"weights": {"remnant_making_waste": 14}}).summary.new_bar_waste == 13


@pytest.mark.parametrize("method", ["auto", "exact"])
def test_a_second_casting_is_made_where_its_bar_would_be_waste(method):
    plan = solved(order_of(beam_type((1, 2), bars=1), molds=[(6, 2)], stock=[(12, None)]), method=method)
    assert (plan.objective, [casting.beams[0].quantity for casting in plan.castings]) == (1, [1, 1])


def test_weights_trade_periods_for_waste():
    order = order_of(beam_type((5, 2), bars=1), molds=[(6, 1), (5, 1)], stock=[(6, None)])
    assert solved(order | {"weights": {"makespan": 2}}).makespan == 1
    assert solved(order | {"weights": {"makespan": 0.5}}).makespan == 2


@pytest.mark.parametrize(
    ("molds", "castings", "makespan"),
    [
        (2, {3: 2, 2: 3}, 6),  # longest first gives 7
        (20, {3: 10, 2: 1995}, 202),  # the sum allows 201, but then each mold needs a 3
        (2, {11: 1, 7: 2, 5: 1}, 16),  # the sum allows 15
    ],
)
def test_curing_times_are_fitted_exactly(molds, castings, makespan):
    types = (beam_type((6, number), curing=curing) for curing, number in castings.items())
    plan = solved(order_of(*types, molds=[(6, molds)]))
    assert (plan.makespan, plan.optimal) == (makespan, True)


def test_equal_lines_keep_their_ids_and_empty_lines_are_ignored():
    kind = beam_type((3, 3), (99, 0), (3, 1), bars=2)
    stock = [(0, 0), (3.5, 3, True), (3.5, 5, True)]
    plan = solved(order_of(beam_type((1, 0)), kind, molds=[(6, 1), (50, 0), (6, 1)], stock=stock, overlap=1))
    assert sorted((casting.mold, casting.mold_number, casting.beam_type) for casting in plan.castings) == [
        ("1", 1, "2"), ("3", 1, "2"),
    ]  # fmt: skip
    assert [(use.stock, use.count) for use in plan.summary.stock_used] == [("2", 3), ("3", 5)]


@pytest.mark.parametrize("method", METHODS)
def test_an_order_of_nothing_gets_an_empty_plan(method):
    plan = solved(order_of(beam_type((3, 0))), method=method)
    assert (plan.castings, plan.objective, plan.optimal) == ([], 0, True)


@pytest.mark.parametrize(("length", "periods"), [(333.333333, 1), (333.333334, 2)])
def test_lengths_count_to_the_sixth_decimal(length, periods):
    plan = solved(order_of(beam_type((length, 3), bars=1), molds=[(1000, 1)], stock=[(1000.000001, None)], unit="mm"))
    assert (plan.makespan, plan.optimal) == (periods, True)


@pytest.mark.parametrize("method", METHODS)
def test_with_allow_unmet_the_greatest_length_is_cast(method):
    plan = solved(order_of(beam_type((7, 1), (4, 1), (3, 2)), periods=1, allow_unmet=True), method=method)
    assert [(beams.length, beams.quantity) for beams in plan.unmet] == [(7, 1), (4, 1)]
    assert "beam 1 of type 1 is 7 m long; the longest mold is 6 m" in plan.warnings
    assert plan.optimal


def test_likely_slips_get_warnings():
    plan = solved(order_of(beam_type((3, 1), bars=1), stock=[(6, None, True)]), strategy="RF1")
    assert plan.warnings == [
        "remnant 1 has no quantity, so it is taken to be in stock without limit",
        "strategy has no effect with the method auto",
    ]


def test_every_fault_of_an_order_is_listed():
    twins = beam_type((3, 1), (0, 1)) | {"id": "T"}
    order = order_of(beam_type((7, 1)) | {"id": "T"}, twins, {"bar": 1}, stock=[(12, 1)], remnant_lengths=[0, 1e-5])
    assert faults(order) == {
        "/beam_types/0/beams/0/length": "beam 1 of type T is 7 m long; the longest mold is 6 m",
        "/beam_types/1/id": "an earlier beam type line has the id T too; give each its own",
        "/beam_types/1/beams/1/length": "beam 2: length must be more than 0",
        "/beam_types/2/bar": "beam type on line 3: bar is not a known field; did you mean bars?",
        "/beam_types/2/bars": "beam type on line 3: bars is missing",
        "/beam_types/2/beams": "beam type on line 3: beams is missing",
        "/beam_types/2/curing_periods": "beam type on line 3: curing_periods is missing",
        "/remnant_lengths/0": "a remnant length must be more than 0",
        "/remnant_lengths/1": "one new bar would yield over 100,000 remnants of 0.00001 m",
    }


@pytest.mark.parametrize(
    ("order", "message"),
    [
        (order_of(), "the order lists no beams"),
        (order_of(beam_type((3, 1)), molds=[(6, 0)]), "the order has no mold"),
        (order_of(beam_type((3, 1), curing=0)), "curing_periods must be at least 1"),
        (order_of(beam_type((3, 1), curing=10**6)), "curing_periods must be at most 100,000"),
        (order_of(beam_type((3, 1), bars=10**5)), "bars must be at most 10,000"),
        (order_of(beam_type((3, 1)), weights={"makespan": -1}), "weights.makespan must be at least 0"),
        (order_of(beam_type((0.01, 1001))), "the order has 1,001 beams; the limit is 1,000"),
        (order_of(beam_type((3.1, 101))), "the order needs at least 101 castings; the limit is 100"),
    ],
)
def test_an_order_is_refused(order, message):
    [fault] = faults(order, Limits(pieces=1000, placed_pieces=100)).values()
    assert message in fault


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize(
    ("fields", "needs"),
    [
        ({"periods": 5, "stock": [(12, 9)]}, ["at least 10 periods, not 5"]),
        ({"stock": [(12, 1)]}, ["at least 2 more bars of stock 1 (12 m)"]),
        ({"periods": 10, "stock": [(5, 9)]}, ["at least 5 more bars of 6 m"]),
        ({"periods": 5, "stock": [(12, 2)]}, ["at least 1 more bar of stock 1", "at least 10 periods, not 5"]),
    ],
)
def test_an_infeasible_order_says_what_it_needs(fields, needs, method):
    code, message = failure(order_of(beam_type((3.5, 5), curing=2, bars=1), **fields), method=method)
    assert (code, message.count("at least")) == ("infeasible", len(needs))
    assert all(need in message for need in needs)


def test_far_too_little_stock_is_infeasible_without_a_search():
    order = mixed_yard(200, 40, 30, 3000, 2)
    assert least_unmet(instance(order | {"stock": order["stock"][2:]})) > 0
    assert least_unmet(instance(order)) == 0


def test_a_search_that_is_stopped_early_does_not_call_the_order_infeasible():
    run = Run(60)
    run.stop()
    with pytest.raises(SolveError) as error:
        PRECAST.solve(PRECAST.read_order(CWP000), run)
    assert error.value.code == "no_plan_found"


@pytest.mark.parametrize(
    ("method", "order", "reason"),
    [
        *((method, long_beds(2, 0), "ways to fill a mold") for method in METHODS[1:]),
        ("genetic", mixed_yard(1, 2, 3, 600, 0), "ways to cut or splice a bar"),
        ("genetic", paper_plant(1, 1000, 0, batch=300), "too many lengths, molds or castings"),
        ("exact", paper_plant(7, 30, 0, batch=10), "variables"),
        ("relax_and_fix", paper_plant(7, 30, 0, batch=10), "variables"),
    ],
)
def test_the_papers_methods_refuse_what_they_cannot_hold(method, order, reason):
    code, message = failure(order, method=method)
    assert (code, reason in message) == ("too_large_for_method", True)


def test_a_plan_too_long_to_list_is_refused():
    code, message = failure(order_of(beam_type((1, 600_000)), molds=[(100, 1), (1, 600_000)]))
    assert (code, "500,000 castings" in message) == ("too_large_for_method", True)


@pytest.mark.parametrize(
    "order",
    [paper_plant(7, 30, 0), long_beds(5, 0), long_beds(3, 1, (140_000, 120_000, 100_000), strand=3_000_000)],
    ids=["seven types", "long beds", "coils"],
)
def test_auto_proves_large_plants(order):
    assert solved(order).optimal


def test_thousands_of_mold_lengths_get_a_plan():
    molds = [{"length": 3400 + 7 * step} for step in range(3000)]
    plan = solved(order_of(beam_type((3300, 50), bars=1), stock=[(12000, None)]) | {"molds": molds}, gap=1)
    assert (plan.summary.beams, plan.makespan) == (50, 1)


def test_many_remnants_are_searched_in_neighbourhoods_until_the_gap_is_met():
    plan = solved(mixed_yard(4, 5, 5, 400, 0), gap=0.05)
    assert 0 < plan.gap <= 0.05


@pytest.mark.parametrize(("method", "order"), [("auto", paper_plant(4, 15, 1)), ("genetic", CWP000)])
def test_a_seed_gives_the_same_plan_again(method, order):
    first, again = (solved(order, method=method, seed=7).model_dump(exclude={"seconds"}) for _ in range(2))
    assert first == again
