"""The precast checker finds each rule that a plan breaks."""

import pytest

from solvers.registry import KINDS

PRECAST = KINDS["precast"]
ORDER = {
    "unit": "m",
    "periods": 4,
    "overlap": 1,
    "remnant_lengths": [2, 3],
    "molds": [{"id": "M", "length": 6, "quantity": 2}],
    "beam_types": [{"id": "T", "curing_periods": 2, "bars": 1, "beams": [{"id": "b", "length": 2.5, "quantity": 3}]}],
    "stock": [
        {"id": "new", "length": 13, "quantity": 2},
        {"id": "r4", "length": 4, "quantity": 2, "remnant": True},
        {"id": "r8", "length": 8, "quantity": 1, "remnant": True},
    ],
}
WEIGHTS = {"makespan": 1000, "new_bar_waste": 100, "remnant_making_waste": 10, "remnant_waste": 0.5}


def casting(quantity=1, beam="b", **fields):
    return {"mold": "M", "start": 1, "beam_type": "T", "beams": [{"beam": beam, "quantity": quantity}]} | fields


def cut(stock="new", quantity=1, **fields):
    return {"stock": stock, "cuts": [{"length": 6, "quantity": quantity}]} | fields


def splice(*stock, **fields):
    return {"stock": list(stock), "length": 6} | fields


def verdict(plan, **fields):
    sound = {"castings": [casting(2), casting(mold_number=2)], "patterns": [cut(quantity=2)]}
    return PRECAST.check(PRECAST.read_order(ORDER | fields), PRECAST.read_draft(sound | plan))


def second(**fields):
    return {"castings": [casting(2), casting(**{"mold_number": 2} | fields)]}


def spliced(*stock, **fields):
    return {"patterns": [cut()], "splices": [splice(*stock, **fields)]}


@pytest.mark.parametrize(
    ("plan", "fields", "objective"),
    [
        ({}, {}, 2 + 1),
        ({}, {"unit": "ft"}, 2 + 0.3048),
        (second(mold_number=1, start=3), {}, 4 + 1),
        ({"patterns": [cut(), cut(remnants=[3, 3])]}, {"weights": WEIGHTS}, 2000 + 700 + 10),
        ({"patterns": [cut("r8")], "splices": [splice("r4", "r4")]}, {"weights": WEIGHTS}, 2000 + 1 + 1),
        ({"castings": [casting(2)], "patterns": [cut("r8")]}, {"allow_unmet": True}, 2 + 2),
    ],
)
def test_a_sound_plan_is_scored(plan, fields, objective):
    assert verdict(plan, **fields).model_dump() == {"valid": True, "violations": [], "objective": objective}


@pytest.mark.parametrize(
    ("rule", "pointer", "plan", "fields"),
    [
        ("unknown_mold", "/castings/1/mold", second(mold="N"), {}),
        ("unknown_beam_type", "/castings/1/beam_type", second(beam_type="U"), {}),
        ("unknown_beam", "/castings/1/beams/0/beam", second(beam="c"), {}),
        ("unknown_beam", "/unmet/0", {"unmet": [{"beam_type": "U", "beam": "b"}]}, {}),
        ("unknown_stock", "/patterns/0/stock", {"patterns": [cut("old", 2)]}, {}),
        ("unknown_stock", "/splices/0/stock/1", spliced("r4", "r5"), {}),
        ("beam_length", "/castings/1/beams/0/length", second(beams=[{"beam": "b", "length": 2}]), {}),
        ("mold_number", "/castings/1/mold_number", second(mold_number=3), {}),
        ("empty_casting", "/castings/1/beams", second(beams=[]), {"allow_unmet": True}),
        ("mold_length", "/castings/0", {"castings": [casting(3)], "patterns": [cut()]}, {}),
        ("mold_occupied", "/castings/1/start", second(mold_number=1, start=2), {}),
        ("mold_pause", "/castings/1/start", second(start=2), {}),
        ("mold_pause", "/castings/1/start", second(mold_number=1, start=4), {"periods": None}),
        ("horizon", "/castings/1", second(mold_number=1, start=3), {"periods": 3}),
        ("curing", "/castings/1/end", second(end=1), {}),
        ("makespan", "/makespan", {"makespan": 1}, {}),
        ("demand", "/castings", {"castings": [casting(2)], "patterns": [cut()]}, {}),
        ("surplus", "/castings", second(quantity=2), {"allow_unmet": True}),
        ("unmet", "/unmet", {"castings": [casting(2)], "patterns": [cut()], "unmet": []}, {"allow_unmet": True}),
        ("empty_pattern", "/patterns/1/cuts", {"patterns": [cut(quantity=2), cut(cuts=[], remnants=[3])]}, {}),
        ("bar_length", "/patterns/0", {"patterns": [cut(quantity=2, remnants=[2])]}, {}),
        ("waste", "/patterns/0/waste", {"patterns": [cut(quantity=2, waste=0)]}, {}),
        ("waste", "/splices/0/waste", spliced("r4", "r4", waste=1), {}),
        ("remnant_source", "/patterns/1/remnants", {"patterns": [cut(), cut("r8", remnants=[2])]}, {}),
        ("mixed_remnants", "/patterns/0/remnants", {"patterns": [cut(count=2, remnants=[2, 3])]}, {}),
        ("remnant_length", "/patterns/0/remnants", {"patterns": [cut(count=2, remnants=[7])]}, {}),
        ("splice_stock", "/splices/0/stock", spliced("r4", "new"), {}),
        ("splice_stock", "/splices/0/stock", spliced("r4", "r4", "r8"), {}),
        ("overlap", "/splices/0", spliced("r4", "r4"), {"overlap": None}),
        ("overlap", "/splices/0", spliced("r4", "r4"), {"overlap": 2.000001}),
        ("stock_quantity", "/patterns", spliced("r8", "r8"), {}),
        ("stock_quantity", "/patterns", {"patterns": [cut("r8", count=2)]}, {}),
        ("bar_count", "/patterns", {"patterns": [cut()]}, {}),
        ("bar_count", "/patterns", {"patterns": [cut(quantity=2), cut()]}, {}),
        ("bar_count", "/patterns", {"patterns": [cut(quantity=2), cut(cuts=[{"length": 5}])]}, {}),
    ],
)
def test_a_broken_rule_is_named_alone(rule, pointer, plan, fields):
    found = verdict(plan, **fields)
    assert [(violation.rule, violation.pointer) for violation in found.violations] == [(rule, pointer)]
    assert not found.valid
    assert (found.objective is None) == rule.startswith("unknown")
