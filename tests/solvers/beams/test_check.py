"""The checker finds each rule that a plan breaks."""

import pytest

from solvers.registry import KINDS

BEAMS = KINDS["beams"]
ORDER = {
    "kerf": 2,
    "trim": 1,
    "min_remnant": 30,
    "stock": [
        {"id": "bar", "length": 100, "quantity": 2, "cost": 10},
        {"id": "tube", "length": 100, "profile": "tube"},
    ],
    "pieces": [{"id": "A", "length": 40, "quantity": 2}, {"id": "b", "length": 10, "max_extra": 1}],
}


def bar(stock="bar", **cuts):
    return {"stock": stock, "cuts": [{"piece": piece, "quantity": quantity} for piece, quantity in cuts.items()]}


def spare(count=1, **cuts):
    return {"spares": [{"count": count, "cuts": bar(**cuts)["cuts"]}]}


def verdict(patterns, unmet=None, **fields):
    return BEAMS.check(BEAMS.read_order(ORDER | fields), BEAMS.read_draft({"patterns": patterns, "unmet": unmet}))


@pytest.mark.parametrize(
    ("patterns", "fields", "objective"),
    [
        ([bar(A=2, b=1)], {}, 10),
        ([bar(A=1), bar(A=1, b=1)], {"setup_cost": 3}, 26),
        ([bar(A=1), bar(A=1, b=1)], {"remnant_value": 0.5}, 20 - 2.8 - 2.2),
        ([bar(A=2), bar(b=1)], {"objective": "scrap", "scrap_penalty": 2}, 2 * 14 + 86),
        ([bar(A=1), bar(A=1)], {"allow_unmet": True, "setup_cost": 3}, 23),
        ([bar(A=2, b=1) | spare(b=1), bar(b=1)], {}, 20),
        ([bar(A=2, b=1), bar(b=1)], {}, 20),
    ],
)
def test_valid_plans_are_scored(patterns, fields, objective):
    found = verdict(patterns, **fields)
    assert (found.valid, found.violations, found.objective) == (True, [], pytest.approx(objective))


@pytest.mark.parametrize(
    ("patterns", "rule", "pointer"),
    [
        ([bar("rod", A=2, b=1)], "unknown_stock", "/patterns/0/stock"),
        ([bar(A=2, c=1)], "unknown_piece", "/patterns/0/cuts/1/piece"),
        ([bar(A=2), bar("tube", b=1)], "profile", "/patterns/1/cuts/0"),
        ([bar(A=2, b=1), bar()], "empty_pattern", "/patterns/1/cuts"),
        ([bar(A=2, b=1) | {"leftover": 4}], "leftover", "/patterns/0/leftover"),
        ([bar(A=2, b=1) | {"remnant": True}], "leftover", "/patterns/0/remnant"),
        ([bar(A=2), bar() | {"cuts": [{"piece": "b", "length": 9}]}], "piece_length", "/patterns/1/cuts/0/length"),
        ([bar(A=1) | {"count": 2}, bar(b=1)], "stock_quantity", "/patterns"),
        ([bar(A=2)], "demand", "/patterns"),
        ([bar(A=2, b=1), bar(A=1)], "surplus", "/patterns"),
        ([bar(A=1, b=1) | {"count": 2}], "spares", "/patterns"),
        ([bar(A=1, b=1) | {"count": 2} | spare(b=1)], "spares", "/patterns/0/spares/0"),
        ([bar(A=2, b=1), bar(b=1) | spare(b=1)], "spares", "/patterns/1/spares/0"),
        ([bar(A=2, b=1) | spare(b=1)], "spares", "/patterns"),
    ],
)
def test_each_broken_rule_is_named(patterns, rule, pointer):
    found = verdict(patterns)
    assert (found.valid, [(v.rule, v.pointer) for v in found.violations]) == (False, [(rule, pointer)])


@pytest.mark.parametrize(("kerf", "valid"), [(4, True), (4.000001, False)])
def test_a_bar_overfilled_by_a_millionth_is_found(kerf, valid):
    assert [v.rule for v in verdict([bar(A=2, b=1)], kerf=kerf).violations] == ([] if valid else ["bar_length"])


@pytest.mark.parametrize(
    ("fields", "rules"),
    [
        ({"grip": 5, "max_pieces_per_bar": 3}, []),
        ({"grip": 5.000001}, ["grip"]),
        ({"max_pieces_per_bar": 2}, ["max_pieces_per_bar"]),
    ],
)
def test_the_clamp_and_the_limit_on_pieces_are_checked(fields, rules):
    assert [v.rule for v in verdict([bar(A=2, b=1)], **fields).violations] == rules


def test_unmet_must_list_what_is_missing():
    assert verdict([bar(A=2)], [{"piece": "b"}], allow_unmet=True).valid
    assert [v.rule for v in verdict([bar(A=2)], [], allow_unmet=True).violations] == ["unmet"]
