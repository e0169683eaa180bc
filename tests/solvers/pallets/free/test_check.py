"""The checker for free stacking: each rule, on loads small enough to see."""

import pytest

from tests.solvers.pallets.free.orders import free, violations
from tests.solvers.pallets.orders import PALLETS, box

BOXES = {
    "brick": box("brick", 100, 50, 20, 9, weight=2),
    "post": box("post", 10, 50, 60, 9, weight=1, max_load=3),
    "fixed": box("fixed", 100, 50, 20, rotatable=False, up=["height", "width"]),
    "egg": box("egg", 100, 50, 20, 2, max_load=0),
    "cake": box("cake", 100, 50, 20, max_above=1),
    "anvil": box("anvil", 10, 50, 20, weight=90, stackability=1),
    "tile": box("tile", 50, 50, 15, 2),
    "sheet": box("sheet", 40, 50, 2, 2),
}


def at(name, x, z=0, y=0, **extents):
    return (
        {"box": name, "x": x, "y": y, "z": z}
        | {side: BOXES[name][side] for side in ("length", "width", "height")}
        | extents
    )


def broken(*load, height=200, boxes=None, **rules):
    found = violations(free(300, 100, height, *(BOXES | (boxes or {})).values(), **rules), load)
    return [(each.rule, each.pointer.removeprefix("/pallets/0").removeprefix("/placements/")) for each in found]


@pytest.mark.parametrize(
    ("load", "rules", "rule", "pointer"),
    [
        ([], {}, "empty_pallet", "/placements"),
        ([at("brick", 0) | {"box": "z"}], {}, "unknown_box", "0/box"),
        ([at("brick", 0, width=20, height=50)], {}, "stance", "0"),
        ([at("brick", 0, length=99)], {}, "stance", "0"),
        ([at("fixed", 0, length=50, width=100)], {}, "stance", "0"),
        ([at("fixed", 0, length=20, width=100, height=50)], {}, "stance", "0"),
        ([at("brick", 200.000001)], {}, "overhang", "0"),
        ([at("brick", 0, y=-5.000001)], {"overhang": 5}, "overhang", "0"),
        ([at("brick", 0, 1)], {}, "floating", "0"),
        ([at("brick", 0), at("brick", 0, 21)], {}, "floating", "1"),
        ([at("brick", 0, 20), at("brick", 0)], {}, "floating", "0"),
        ([at("brick", 0), at("brick", 99.999999)], {}, "overlap", "1"),
        ([at("brick", 0, -1)], {}, "overlap", "0"),
        ([at("brick", 0), at("brick", 30, 20), at("tile", 100)], {}, "loading_order", "2"),
        ([at("brick", 0), at("brick", 30.001, 20)], {}, "support", "1"),
        ([at("brick", -31)], {"overhang": 40}, "support", "0"),
        ([at("brick", 0), at("anvil", 0, 20)], {}, "stackability", "1"),
        ([at("brick", 0), at("brick", 51, 20)], {"min_support": 0}, "balance", "1"),
        ([at("egg", 0), at("brick", 0, 20)], {}, "max_load", "0"),
        ([at("cake", 0), at("brick", 0, 20), at("brick", 0, 40)], {}, "max_above", "0"),
        ([at("post", 0)], {"height": 59.999999}, "max_height", ""),
        ([at("brick", 0), at("brick", 100)], {"max_weight": 3.9}, "max_weight", ""),
    ],
)
def test_each_rule_is_named(load, rules, rule, pointer):
    assert broken(*load, **rules) == [(rule, pointer)]


def test_the_rules_are_met_exactly_at_their_limits():
    assert broken(at("brick", -30), at("brick", 230), overhang=30, height=20, max_weight=4) == []
    assert broken(at("brick", 0), at("brick", 30, 20), at("fixed", 200, width=20, height=50)) == []
    assert broken(at("cake", 0), at("brick", 0, 20), at("egg", 100), at("egg", 100, 20)) == []


def test_a_staircase_has_enough_support_at_each_step_and_still_falls():
    stairs = [at("brick", 30 * step, 20 * step) for step in range(4)]
    assert broken(*stairs[:3]) == []
    assert broken(*stairs) == [("balance", "1")]


def test_volume_stands_in_for_weight_if_no_box_has_any():
    weightless = {name: each | {"weight": 0} for name, each in BOXES.items()}
    load = at("brick", 0), at("brick", 45, 20), at("post", 135, 40)
    assert broken(*load, min_support=0.5, boxes=weightless) == [("balance", "1")]
    assert broken(*load, min_support=0.5, boxes={"post": BOXES["post"] | {"weight": 0.01}}) == []


def test_a_bridge_stands_between_its_supports_and_loads_them_by_their_areas():
    def bridge(weight):
        load = at("post", 0), at("post", 95), at("brick", 0, 60)
        return broken(*load, min_support=0.1, boxes={"brick": BOXES["brick"] | {"weight": weight}})

    assert [bridge(weight) for weight in (4.5, 4.6, 9.1)] == [
        [],
        [("max_load", "0")],
        [("max_load", "1"), ("max_load", "0")],
    ]


def test_a_resultant_must_be_within_the_hull_and_not_only_within_its_bounding_box():
    boxes = {"tile": box("tile", 10, 10, 15, 2)}
    one, other = (at("tile", x, y=y, length=10, width=10) for x, y in ((0, 0), (90, 40)))
    assert broken(one, other, at("brick", 0, 15), min_support=0, boxes=boxes) == []
    assert broken(one | {"x": 45}, other, at("brick", 0, 15), min_support=0, boxes=boxes) == [("balance", "2")]


def test_a_top_supports_within_the_tolerance_which_is_5_mm_in_any_unit():
    load = at("brick", 0), at("tile", 100), at("brick", 50, 20)
    assert broken(*load) == []
    assert broken(*load, height_tolerance=4.999999) == broken(*load, unit="cm") == [("support", "2")]


def test_the_base_over_two_thin_boxes_counts_once():
    load = at("brick", 0), at("sheet", 0, 20), at("sheet", 0, 22), at("brick", 0, 24)
    assert broken(*load) == []
    assert broken(*load, height_tolerance=2) == [("support", "3"), ("balance", "3")]


def test_a_plan_in_the_other_shape_is_told_which_one_the_order_calls_for():
    order, layers = PALLETS.read_order(free(300, 100, 200, BOXES["cake"])), [{"boxes": [at("cake", 0)]}]
    verdict = PALLETS.check(order, PALLETS.read_draft({"pallets": [{"layers": layers}]}))
    assert verdict.violations[0].message == "the pallet holds no placements, which stacking: free calls for"


def test_faults_are_found_among_thousands_of_boxes():
    order = free(600, 600, 20, box("a", 10, 10, 10, 10_000))
    cubes = [
        {"box": "a", "x": x, "y": y, "z": z, "length": 10, "width": 10, "height": 10}
        for z in (0, 10)
        for x in range(0, 600, 10)
        for y in range(0, 600, 10)
    ]
    assert [each.pointer for each in violations(order, [*cubes[:1234], *cubes[1235:]])] == [
        "/pallets/0/placements/4833"
    ]
    assert [each.rule for each in violations(order, cubes[:1] * 10_000)] == ["overlap"]
