"""The pallet checker: each rule, on plans small enough to see."""

import pytest

from tests.solvers.pallets.orders import PALLETS, box, order_of

ORDER = order_of(
    4, 2, 3,
    box("a", 2, 2, 1, 4, weight=1, family="f", stackability=1),
    box("b", 2, 2, 1, 2, weight=1, family="f", stackability=1),
    box("low", 2, 2, 0.5, 2, family="f", stackability=1),
    box("strong", 1, 2, 1, 2, stackability=2, rotatable=False),
    box("cube", 1, 1, 1, 4),
    allow_unmet=True,
)  # fmt: skip


def layer(*places, **stated):
    return {"boxes": [dict(zip(("box", "x", "y", "rotated"), place, strict=False)) for place in places]} | stated


ITEM, FAMILY = layer(("a", 0, 0), ("a", 2, 0)), layer(("a", 0, 0), ("b", 2, 0))
CUBE = layer(("cube", 0, 0))


def verdict_on(*pallets, unmet=None, order=ORDER, **changes):
    order = order | {"pallet": order["pallet"] | changes.pop("pallet", {})} | changes
    loads = [each if isinstance(each, dict) else {"layers": each} for each in pallets]
    return PALLETS.check(PALLETS.read_order(order), PALLETS.read_draft({"pallets": loads, "unmet": unmet}))


def broken(*pallets, **changes):
    return [(violation.rule, violation.pointer) for violation in verdict_on(*pallets, **changes).violations]


def test_a_valid_plan_is_scored_by_its_pallets():
    verdict = verdict_on([ITEM, FAMILY, CUBE], [CUBE])
    assert (verdict.valid, verdict.objective) == (True, 2)


@pytest.mark.parametrize(
    ("layers", "changes", "rule", "pointer"),
    [
        ([], {}, "empty_pallet", "/layers"),
        ([layer()], {}, "empty_layer", "/layers/0"),
        ([layer(("z", 0, 0))], {}, "unknown_box", "/layers/0/boxes/0/box"),
        ([layer(("strong", 0, 0, True))], {}, "rotation", "/layers/0/boxes/0/rotated"),
        ([layer(("a", 2.000001, 0))], {}, "overhang", "/layers/0/boxes/0"),
        ([layer(("a", 0, -1))], {}, "overhang", "/layers/0/boxes/0"),
        ([layer(("a", 0, 0), ("b", 1.999999, 0))], {}, "overlap", "/layers/0/boxes/1"),
        ([layer(("cube", 0, 0), ("cube", 2, 0))], {}, "contiguity", "/layers/0"),
        ([layer(("cube", 1, 1))], {"pallet": {"width": 3}}, "visibility", "/layers/0"),
        ([layer(("cube", 0, 0), ("cube", 1.200001, 0))], {"max_gap": 0.2}, "contiguity", "/layers/0"),
        ([layer(("cube", 0.1, 0.1))], {"max_gap": 0}, "visibility", "/layers/0"),
        ([layer(("cube", 0, 0), ("cube", 1, 0.500001))], {"strong_contiguity": True}, "contiguity", "/layers/0"),
        ([ITEM, FAMILY], {"strict_stackability": True}, "stackability", "/layers/1"),
        ([layer(("a", 0, 0)), CUBE], {}, "residual_layer", "/layers/1"),
        ([layer(("a", 0, 0), ("strong", 2, 0)), CUBE], {}, "residual_layer", "/layers/1"),
        ([FAMILY, ITEM], {}, "layer_order", "/layers/1"),
        ([ITEM, layer(("cube", 0, 0), ("strong", 1, 0))], {}, "stackability", "/layers/1"),
        ([layer(("low", 0, 0), ("a", 2, 0)), CUBE], {"min_support": 0.1}, "support", "/layers/1/boxes/0"),
        ([ITEM, CUBE], {"pallet": {"max_height": 1.999999}}, "max_height", ""),
        ([ITEM], {"pallet": {"max_weight": 1.5}}, "max_weight", ""),
        ([ITEM | {"kind": "residual"}], {}, "figure", "/layers/0/kind"),
        ([ITEM, CUBE | {"z": 2}], {}, "figure", "/layers/1/z"),
        ([ITEM | {"height": 2}], {}, "figure", "/layers/0/height"),
        ([ITEM, CUBE | {"least_support": 0.9}], {}, "figure", "/layers/1/least_support"),
        ([ITEM, CUBE | {"needs_sheet": True}], {}, "figure", "/layers/1/needs_sheet"),
        ({"layers": [ITEM], "weight": 3}, {}, "figure", "/weight"),
    ],
)
def test_each_rule_of_a_pallet_is_named(layers, changes, rule, pointer):
    assert broken(layers, **changes) == [(rule, f"/pallets/0{pointer}")]


def test_each_rule_of_the_whole_plan_is_named():
    assert broken([ITEM], [ITEM], pallet={"quantity": 1}) == [("pallet_quantity", "/pallets")]
    assert broken([ITEM], [ITEM], [ITEM]) == [("surplus", "/pallets")]
    only = [box("a", 2, 2, 1, 3)]
    assert broken([ITEM], boxes=only, allow_unmet=False) == [("demand", "/pallets")]
    assert broken([ITEM], boxes=only, unmet=[]) == [("unmet", "/unmet")]
    assert broken([ITEM], boxes=only, unmet=[{"box": "a"}]) == []
    assert verdict_on([ITEM], unmet=[{"box": "z"}]).objective is None


def test_a_gap_just_under_the_shortest_edge_still_joins_and_shows():
    assert broken([layer(("cube", 0, 0), ("cube", 1.999999, 1))]) == []
    assert broken([layer(("cube", 0.999999, 1))], pallet={"width": 3}) == []


def test_the_stricter_rules_are_met_exactly_at_their_limits():
    stricter = {"max_gap": 0.2, "strong_contiguity": True, "strict_stackability": True}
    assert broken([ITEM, ITEM, layer(("cube", 0.2, 0.2), ("cube", 1.4, 0.7))], [layer(("b", 0, 0))], **stricter) == []
    assert broken([FAMILY, FAMILY], **stricter) == []


def test_contiguity_and_visibility_can_be_switched_off():
    apart = [layer(("cube", 1, 1), ("cube", 3, 1))]
    assert broken(apart, pallet={"length": 5, "width": 3}, contiguity=False, visibility=False) == []


def test_fill_and_support_are_met_exactly_at_their_limits():
    stack = [layer(("a", 0, 0)), layer(("cube", 1.3, 0), needs_sheet=False)]
    assert broken(stack, min_fill=0.5, min_support=0.7) == []
    assert [rule for rule, _ in broken(stack, min_fill=0.500001, min_support=0.700001)] == ["support", "residual_layer"]


def test_a_full_grid_carries_as_a_single_item_layer_where_min_fill_is_left_out():
    wide, grid = {"pallet": {"length": 5.9, "width": 3.9}}, ITEM | {"kind": "single_item"}
    assert broken([grid, ITEM | {"kind": "residual"}], **wide) == []
    assert broken([ITEM, CUBE], min_fill=0.75, **wide) == [("residual_layer", "/pallets/0/layers/1")]
    assert broken([layer(("a", 0, 0)), CUBE], **wide) == [("residual_layer", "/pallets/0/layers/1")]
    order = order_of(10, 10, 9, box("a", 5, 10, 1, family="f"), box("b", 5, 10, 1, family="f"), box("c", 6, 6, 1, 2))
    family, one = layer(("a", 0, 0), ("b", 5, 0)), layer(("c", 0, 0))
    assert broken([family, one], [one], order=order) == []
    assert broken([family, one, one], order=order) == [("layer_order", "/pallets/0/layers/1")]


def test_the_tolerance_lets_a_lower_box_support():
    assert broken([layer(("low", 0, 0), ("a", 2, 0)), CUBE], min_support=1, height_tolerance=0.5) == []


def test_boxes_without_a_family_carry_only_if_all_their_heights_are_within_the_tolerance():
    order = order_of(3, 1, 30, box("a", 1, 1, 10, 2), box("b", 1, 1, 11), box("c", 1, 1, 12))
    stack = [layer(("a", 0, 0), ("b", 1, 0), ("c", 2, 0)), layer(("a", 2, 0))]
    assert broken(stack, order=order, height_tolerance=2) == []
    assert broken(stack, order=order, height_tolerance=1) == [("residual_layer", "/pallets/0/layers/1")]


def test_faults_are_found_among_thousands_of_boxes():
    order = order_of(60, 60, 2, box("a", 1, 1, 1, 10_000), allow_unmet=True, min_support=1)
    grid = [("a", x, y) for x in range(60) for y in range(60)]
    split = layer(*(place for place in grid if place[1] != 30))
    assert broken([layer(*grid, ("a", 41.5, 17))], order=order) == [("overlap", "/pallets/0/layers/0/boxes/3600")]
    assert broken([layer(*[("a", 0, 0)] * 10_000)], order=order) == [("overlap", "/pallets/0/layers/0/boxes/1")]
    assert [rule for rule, _ in broken([split, layer(*grid)], order=order)] == ["contiguity", "support"]
