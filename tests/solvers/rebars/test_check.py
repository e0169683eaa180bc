"""The checker finds each rule that a rebar plan breaks."""

import pytest

from solvers.registry import KINDS

REBARS = KINDS["rebars"]
ORDER = {
    "unit": "m",
    "max_diameter_change": 2,
    "holding_rate": 0.1,
    "stock": [{"id": f"d{size}", "diameter": size, "length": 12, "cost": 12, "quantity": 2} for size in (10, 12, 14)],
    "marks": [{"id": "M", "diameter": 14, "length": 2, "quantity": 2, "period": 3}],
    "products": [{"id": "P", "period": 2, "modes": [{"id": "A", "bars": [{"diameter": 12, "length": 5}]}]}],
}
MADE = [{"id": "P", "mode": "A", "quantity": 1}]
TO_MARK = {"diameter": 12, "length": 2, "quantity": 3, "cut_period": 2, "mark": "M"}
TO_PRODUCT = {"diameter": 12, "length": 5, "quantity": 1, "cut_period": 2, "product": "P", "mode": "A"}


def bar(*lengths, stock="d12", period=2):
    return {"stock": stock, "period": period, "cuts": [{"length": length} for length in lengths]}


def verdict(order=None, **parts):
    plan = {"marks": [{"id": "M", "diameter": 12}], "products": MADE, "patterns": [bar(5, 2, 2, 2)]} | parts
    return REBARS.check(REBARS.read_order(ORDER | (order or {})), REBARS.read_draft(plan))


@pytest.mark.parametrize(
    ("parts", "objective"),
    [
        ({}, 12.6),
        ({"allocations": [TO_MARK, TO_PRODUCT], "unmet": []}, 12.6),
        ({"patterns": [bar(5, 2, 2, 2, period=1)]}, 13.7),
        ({"marks": [], "patterns": [bar(5), bar(2, 2, stock="d14", period=3)]}, 24),
    ],
)
def test_valid_plans_are_scored_with_their_holding(parts, objective):
    found = verdict(**parts)
    assert (found.violations, found.objective) == ([], pytest.approx(objective))


@pytest.mark.parametrize(
    ("parts", "rules"),
    [
        ({"patterns": [bar(5, stock="d16")]}, ["unknown_stock"]),
        ({"marks": [{"id": "N"}]}, ["unknown_mark"]),
        ({"products": [MADE[0] | {"mode": "B"}]}, ["unknown_mode"]),
        ({"marks": [{"id": "M"}, {"id": "M", "diameter": 12}]}, ["one_diameter"]),
        ({"marks": [{"id": "M", "diameter": 10}], "patterns": [bar(5), bar(2, 2, 2, 2, stock="d10")]}, ["diameter"]),
        ({"marks": [{"id": "M", "diameter": 12, "quantity": 2}], "patterns": [bar(5, 2, 2)]}, ["steel_area"]),
        ({"products": [], "patterns": [bar(2, 2, 2)]}, ["product_quantity"]),
        ({"patterns": [bar(5, 2, 2, 2, period=3)]}, ["demand"]),
        ({"patterns": [bar(5), bar(2, 2, 2, stock="d14")]}, ["surplus", "demand"]),
        ({"patterns": [bar(5, 2, 2, 2, 1)]}, ["surplus"]),
        ({"patterns": [bar(5), bar(2), bar(2, 2)]}, ["stock_quantity"]),
        ({"order": {"grip": 1.5}}, ["grip"]),
        ({"order": {"max_pieces_per_bar": 3}}, ["max_pieces_per_bar"]),
        ({"order": {"kerf": 0.333334}}, ["bar_length"]),
        ({"patterns": [bar(5, 2, 2, 2) | {"leftover": 2}]}, ["leftover"]),
        ({"allocations": [TO_MARK]}, ["allocation"]),
        ({"allocations": [TO_MARK, TO_PRODUCT | {"cut_period": 3}]}, ["allocation", "allocation"]),
        ({"unmet": [{"mark": "M", "quantity": 1}]}, ["unmet"]),
    ],
)
def test_each_broken_rule_is_named(parts, rules):
    found = verdict(**parts)
    assert (found.valid, [violation.rule for violation in found.violations]) == (False, rules)


def test_only_an_unconverted_mark_may_be_cut_in_part():
    partial = {"allow_unmet": True}
    assert verdict(partial, marks=[{"id": "M", "quantity": 1}], patterns=[bar(5), bar(2, stock="d14")]).valid
    assert not verdict(partial, marks=[{"id": "M", "diameter": 12, "quantity": 2}], patterns=[bar(5, 2, 2)]).valid


LAPPED = {"marks": [{"id": "M", "diameter": 12, "length": 15, "lap": 2}], "products": []}


@pytest.mark.parametrize(
    ("order", "segments", "parts", "rules"),
    [
        ({}, [12, 5], {}, []),
        ({}, [8.4, 8.6], {}, []),
        ({}, [12, 4], {}, ["splice"]),
        ({}, [7, 7, 5], {"patterns": [bar(7, 5, period=1), bar(7, period=1)]}, ["splice"]),
        ({}, [], {"splices": []}, ["splice"]),
        ({}, [12, 5], {"patterns": [bar(12, period=1), bar(5, period=2)]}, ["demand"]),
        ({}, [12, 5], {"marks": [{"id": "M", "diameter": 14}]}, ["diameter"]),
        ({}, [12, 5], {"splices": [{"mark": "N", "segments": [12, 5]}]}, ["unknown_mark"]),
        ({"marks": [LAPPED["marks"][0] | {"length": 13}]}, [12, 3], {}, ["splice"]),
        ({"marks": [LAPPED["marks"][0] | {"length": 12}]}, [7, 7], {}, ["splice"]),
        ({"marks": [LAPPED["marks"][0] | {"quantity": 2}]}, [12, 5], {}, ["splice"]),
    ],
)
def test_a_splice_has_the_fewest_segments_of_two_laps_or_more_that_make_the_mark(order, segments, parts, rules):
    plan = {"splices": [{"mark": "M", "segments": segments}], "patterns": [bar(x, period=1) for x in segments]}
    found = verdict(LAPPED | order, **{"marks": [], "products": [], **plan, **parts})
    assert [violation.rule for violation in found.violations] == rules
