"""The checker finds each rule that a plan breaks."""

import pytest

from tests.solvers.plates.orders import PLATES

ORDER = {
    "kerf": 2,
    "trim": 1,
    "min_remnant": {"length": 30, "width": 10},
    "stock": [
        {"id": "board", "length": 100, "width": 60, "quantity": 1, "cost": 10},
        {"id": "glass", "length": 100, "width": 60, "material": "glass"},
    ],
    "pieces": [
        {"id": "A", "length": 40, "width": 20, "quantity": 2, "rotatable": False, "value": 7},
        {"id": "b", "length": 10, "width": 5},
    ],
}
# Two A in a strip along the length, and b above them.
GOOD = [("A", 1, 1), ("A", 43, 1), ("b", 1, 23)]
CUTS = [(1, 1, 21, 99, 21), (1, 1, 28, 99, 28), (2, 41, 1, 41, 21), (2, 83, 1, 83, 21), (2, 11, 23, 11, 28)]


def plate(placements=GOOD, cuts=(), remnants=(), stock="board", count=1):
    def rows(names, tuples):
        return [dict(zip(names.split(), row, strict=False)) for row in tuples]

    return {
        "stock": stock,
        "count": count,
        "placements": rows("piece x y rotated", placements),
        "cuts": rows("stage x1 y1 x2 y2", cuts),
        "remnants": rows("x y length width", remnants),
    }


def verdict(*layouts, unmet=None, **fields):
    draft = PLATES.read_draft({"layouts": list(layouts), "unmet": unmet})
    return PLATES.check(PLATES.read_order(ORDER | fields), draft)


def rules(*layouts, **fields):
    return [violation.rule for violation in verdict(*layouts, **fields).violations]


@pytest.mark.parametrize(
    ("layout", "fields", "objective"),
    [
        (plate(), {}, 10),
        (plate(cuts=CUTS, remnants=[(1, 30, 98, 29)]), {"stages": 2, "first_cut": "along_length"}, 10),
        (plate([*GOOD[:2], ("b", 94, 49, True)]), {}, 10),
        (plate(GOOD[1:]), {"allow_unmet": True}, 10),
        (plate(GOOD[1:]), {"objective": "value", "stock": ORDER["stock"][:1]}, 7 + 50),
    ],
)
def test_valid_plans_are_scored(layout, fields, objective):
    found = verdict(layout, **fields)
    assert (found.valid, found.violations, found.objective) == (True, [], objective)


@pytest.mark.parametrize(
    ("layouts", "rule", "pointer"),
    [
        ([plate(stock="slab")], "unknown_stock", "/layouts/0/stock"),
        ([plate([*GOOD, ("c", 50, 50)])], "unknown_piece", "/layouts/0/placements/3/piece"),
        ([plate(), plate([], stock="glass")], "empty_layout", "/layouts/1/placements"),
        ([plate(GOOD[:2]), plate(GOOD[2:], stock="glass")], "material", "/layouts/1/placements/0"),
        ([plate([("A", 60, 1, True), GOOD[0], GOOD[2]])], "rotation", "/layouts/0/placements/0/rotated"),
        ([plate([*GOOD[:2], ("b", 0.999999, 23)])], "outside", "/layouts/0/placements/2"),
        ([plate([*GOOD[:2], ("b", 1, 54.000001)])], "outside", "/layouts/0/placements/2"),
        ([plate([*GOOD[:2], ("b", 5, 5)])], "overlap", "/layouts/0/placements/2"),
        ([plate([*GOOD[:2], ("b", 1, 22.999999)])], "kerf", "/layouts/0/placements/2"),
        ([plate(GOOD[:2]), plate(GOOD[2:])], "stock_quantity", "/layouts"),
        ([plate(GOOD[:2])], "demand", "/layouts"),
        ([plate([*GOOD, ("b", 20, 23)])], "surplus", "/layouts"),
        ([plate(remnants=[(1, 30, 29, 29)])], "remnant", "/layouts/0/remnants/0"),
        ([plate(remnants=[(1, 30, 99, 29)])], "remnant", "/layouts/0/remnants/0"),
        ([plate(remnants=[(1, 29, 98, 29)])], "remnant", "/layouts/0/remnants"),
        ([plate(cuts=[(1, 1, 21, 90, 21)])], "cut", "/layouts/0/cuts/0"),
        ([plate(cuts=[(1, 1, 21, 99, 22)])], "cut", "/layouts/0/cuts/0"),
        ([plate(cuts=CUTS[:-1])], "cut", "/layouts/0/cuts"),
        ([plate(cuts=[*CUTS, (3, 1, 10, 41, 10)])], "cut", "/layouts/0/cuts"),
        ([plate(cuts=[*CUTS[:2], (1, 41, 1, 41, 21)])], "cut_stage", "/layouts/0/cuts/2/stage"),
    ],
)
def test_each_broken_rule_is_named(layouts, rule, pointer):
    found = verdict(*layouts)
    assert (found.valid, [(v.rule, v.pointer) for v in found.violations]) == (False, [(rule, pointer)])


def test_a_pinwheel_passes_only_for_free_cutting():
    pieces = [{"id": "A", "length": 30, "width": 20, "quantity": 4}]
    wheel = plate([("A", 1, 1), ("A", 33, 1, True), ("A", 23, 33), ("A", 1, 23, True)])
    assert (rules(wheel, pieces=pieces), rules(wheel, pieces=pieces, cutting="free")) == (["guillotine"], [])


@pytest.mark.parametrize(
    ("stages", "first_cut", "valid"),
    [(1, "any", False), (2, "along_length", True), (2, "along_width", False), (3, "along_width", True)],
)
def test_stages_are_counted_from_the_first_cut(stages, first_cut, valid):
    bridged = plate([*GOOD[:2], ("b", 38, 23)])
    assert rules(bridged, stages=stages, first_cut=first_cut) == ([] if valid else ["stages"])


def test_listed_cuts_must_keep_to_the_stages_even_if_others_could():
    late = [(stage + 2, *ends) for stage, *ends in CUTS]
    assert (rules(plate(cuts=late), stages=2), rules(plate(cuts=late), stages=4)) == (["cut_stage"], [])


def test_unmet_must_list_what_is_missing():
    assert rules(plate(GOOD[:2]), unmet=[{"piece": "b"}], allow_unmet=True) == []
    assert rules(plate(GOOD[:2]), unmet=[], allow_unmet=True) == ["unmet"]


def on_board(**fields):
    return {"stock": [ORDER["stock"][0] | fields]}


def test_a_piece_or_remnant_may_touch_a_defect_but_not_overlap_it():
    def flawed(x, y):
        return on_board(defects=[{"x": x, "y": y, "length": 2, "width": 2}])

    assert [rules(plate(cuts=CUTS), **flawed(x, 5)) for x in (41, 40.999999)] == [[], ["defect"]]
    assert rules(plate(remnants=[(1, 30, 98, 29)]), **flawed(50, 50)) == ["defect"]


def test_a_roll_is_scored_by_the_length_used():
    roll = on_board(roll=True)
    assert (verdict(plate() | {"length_used": 84}, **roll).objective, rules(plate(), **roll)) == (8.4, [])
    assert rules(plate() | {"length_used": 83}, **roll) == ["length_used"]
    assert rules(plate(remnants=[(1, 30, 98, 29)]), **roll) == ["remnant"]


def test_max_strip_holds_for_the_layout_and_for_its_listed_cuts():
    assert [rules(plate(), max_strip=widest, first_cut="along_length") for widest in (20, 40)] == [[], []]
    bridged = plate([*GOOD[:2], ("b", 38, 23)])
    assert rules(bridged, max_strip=81, first_cut="along_width") == ["max_strip"]
    late = [(stage + 2, *ends) for stage, *ends in CUTS]
    assert rules(plate(cuts=late), max_strip=40) == ["max_strip"]


def test_without_trimming_no_waste_may_stay_on_a_piece():
    rule, beside = {"stages": 2, "first_cut": "along_length", "trimming": False}, plate([*GOOD[:2], ("b", 85, 1)])
    assert (rules(plate(cuts=CUTS), **rule), rules(beside, **rule)) == ([], ["trimming"])
    assert rules(beside, **rule | {"stages": 3}) == []
    trimmed_late = [CUTS[0], *CUTS[2:4], (2, 11, 23, 11, 59), (3, 1, 28, 11, 28)]
    assert rules(plate(cuts=trimmed_late), **rule) == ["trimming"]


def test_set_ups_are_charged_and_remnants_credited_if_the_stages_free_them():
    kept = plate(remnants=[(1, 30, 60, 20)])
    assert verdict(kept, setup_cost=3, remnant_value=0.5).objective == 10 + 3 - 0.5 * 10 * 1200 / 6000
    above_b = plate([GOOD[0], ("A", 1, 23), ("b", 43, 1)], remnants=[(43, 8, 30, 10)])
    rule = {"stages": 2, "first_cut": "along_length"}
    assert (rules(above_b, **rule), rules(above_b, **rule, remnant_value=1)) == ([], ["stages"])
