"""Free loads whose best plans can be seen by hand, and the orders that are refused."""

import json
from pathlib import Path

import pytest

from solvers import OrderError, SolveError
from tests.solvers.pallets.free.orders import free, mixed
from tests.solvers.pallets.orders import PALLETS, Counted, box, order_of, plan_for

CARTON = box("carton", 400, 300, 250, 16, weight=2)
CRATE = box("crate", 600, 400, 250, 3, weight=30)


def heights(plan):
    return [pallet.height for pallet in plan.pallets]


def refusal(order):
    with pytest.raises(OrderError) as caught:
        PALLETS.read_order(order)
    return dict(caught.value.faults)


@pytest.mark.parametrize(
    ("order", "pallets"),
    [
        pytest.param(
            free(294, 46, 94, box("a", 98, 45, 28, 2), box("b", 98, 45, 93, 2), unit="in"), 1, id="tall beside a stack"
        ),
        pytest.param(free(1200, 800, 1600, box("a", 400, 240, 600, 24, up=["height", "length"])), 1, id="tipping"),
        pytest.param(free(1200, 800, 1600, box("a", 400, 240, 600, 24)), 2, id="no tipping"),
        pytest.param(free(1200, 1000, 1000, box("a", 450, 310, 50, 160), overhang=20), 1, id="overhang"),
        pytest.param(free(100, 100, 50, box("a", 130, 100, 10, 5), overhang=15), 1, id="longer than the deck"),
        pytest.param(free(2, 2, 5, box("a", 1, 1, 1, 5, weight=5, max_load=1), unit="ft"), 2, id="load limit"),
        pytest.param(free(10, 10, 90, box("a", 10, 10, 10, 6, weight=9.2, max_load=18.4)), 2, id="load limit just met"),
        pytest.param(free(10, 10, 90, box("a", 10, 10, 10, 7, max_above=2), min_support=1), 3, id="chains"),
        pytest.param(free(10, 10, 90, box("a", 10, 10, 10, 4, weight=3), max_weight=6), 2, id="weight"),
        pytest.param(free(220, 160, 30, box("a", 50, 30, 10, 69)), 1, id="five blocks"),
        pytest.param(free(30, 20, 10, box("a", 20, 10, 10, 3, rotatable=False)), 2, id="not rotatable"),
        pytest.param(free(1, 1, 0.3, box("a", 0.333333, 0.1, 0.1, 90), unit="m"), 1, id="decimals"),
        pytest.param(free(1e8, 1e8, 20, box("a", 49999999.999999, 5e7, 10, 8), min_support=1), 1, id="huge"),
        pytest.param(free(400, 300, 20, box("a", 10, 10, 10, 2400)), 1, id="more than the statics hold"),
        pytest.param(free(500, 500, 60, box("a", 500, 500, 0.5, 120, weight=1, max_load=200)), 1, id="thin sheets"),
    ],
)
def test_auto_finds_and_proves_the_fewest_pallets(order, pallets):
    plan = plan_for(order, looks=60)
    assert (plan.objective, plan.optimal, plan.unmet) == (pallets, True, [])


def test_the_load_is_as_low_as_can_be_with_the_heavy_boxes_on_the_floor():
    [pallet] = plan_for(free(1200, 800, 1500, CARTON, CRATE)).pallets
    assert (pallet.height, [each.z for each in pallet.placements if each.box == "crate"]) == (750, [0, 0, 0])


def test_a_box_bridges_a_gap_where_min_support_allows_it():
    order = free(100, 10, 30, box("pier", 40, 10, 10, 2, stackability=1), box("beam", 100, 10, 10))
    bridged = plan_for(order)
    assert (heights(bridged), bridged.summary.least_support) == ([20], 0.8)
    assert plan_for(order | {"min_support": 0.81}, looks=30).objective == 2


def test_a_load_is_centred_and_uses_no_overhang_that_it_does_not_need():
    [pallet] = plan_for(free(100, 100, 50, box("a", 40, 60, 10, weight=1), overhang=10)).pallets
    assert (dict(pallet.center_of_gravity), pallet.weight, pallet.layers) == ({"x": 50, "y": 50, "z": 5}, 1, [])


def test_weights_are_even_where_the_heights_allow_it():
    plan = plan_for(free(20, 10, 10, box("heavy", 5, 10, 10, 4, weight=9), box("light", 5, 10, 10, 4, weight=1)))
    assert [pallet.weight for pallet in plan.pallets] == [20, 20]


def test_equal_layers_are_turned_to_bind_each_other():
    [pallet] = plan_for(free(30, 20, 20, box("a", 20, 10, 10, 6))).pallets
    lower, upper = ({(each.x, each.y, each.length) for each in pallet.placements if each.z == z} for z in (0, 10))
    assert len(lower & upper) <= 1


def test_boxes_are_loaded_from_the_floor_up():
    [pallet] = plan_for(free(1200, 800, 1500, CARTON, CRATE), looks=10).pallets
    places = [(each.z, each.y, each.x) for each in pallet.placements]
    assert places == sorted(places)


def test_too_few_pallets_are_infeasible_unless_boxes_may_stay_out():
    order = free(20, 10, 90, box("a", 10, 10, 10, 5, weight=1, max_load=0), quantity=2)
    with pytest.raises(SolveError, match="at least 3 pallets because of what they can carry") as caught:
        plan_for(order)
    plan = plan_for(order | {"allow_unmet": True})
    assert (caught.value.code, plan.objective, [dict(x) for x in plan.unmet]) == (
        "infeasible",
        2,
        [{"box": "a", "quantity": 1}],
    )


def test_with_allow_unmet_the_most_volume_is_loaded_within_the_weight_limit():
    boxes = box("lead", 30, 10, 10, weight=10), box("foam", 20, 10, 10, 2, weight=5), box("pole", 10, 10, 99)
    plan = plan_for(free(100, 10, 10, *boxes, max_weight=10, quantity=1, allow_unmet=True))
    assert ({each.box for each in plan.unmet}, plan.optimal) == ({"lead", "pole"}, True)
    assert "box pole is 99 mm high" in plan.warnings[0]


def test_a_box_that_can_never_stand_stays_out_with_allow_unmet():
    plank = box("plank", 200, 10, 10)
    for boxes in ([plank], [plank, box("a", 10, 10, 10)]):
        plan = plan_for(free(100, 10, 10, *boxes, overhang=50, allow_unmet=True), looks=50)
        assert (plan.objective, [each.box for each in plan.unmet]) == (len(boxes) - 1, ["plank"])


def test_a_box_that_the_deck_cannot_support_may_lie_on_one_that_sticks_out():
    lid = box("lid", 120, 120, 10)
    plan = plan_for(free(100, 100, 20, lid, box("base", 110, 100, 10), overhang=10))
    assert [each.box for each in plan.pallets[0].placements] == ["base", "lid"]
    with pytest.raises(SolveError, match=r"box lid has at most 69\.4.*Lower min_support"):
        plan_for(free(100, 100, 20, lid, box("base", 100, 100, 10), overhang=10), looks=20)
    assert list(refusal(free(100, 100, 20, lid, overhang=10))) == ["/boxes/0"]


def test_max_load_without_weights_gets_a_warning():
    assert "max_load has no effect" in plan_for(free(9, 9, 9, box("a", 9, 9, 9, max_load=0))).warnings[0]


def test_a_box_that_fits_in_no_allowed_stance_is_named():
    boxes = [
        box("pole", 30, 30, 130, up=["height", "width"]),
        box("lying", 30, 30, 110, up=["length"]),
        box("wide", 121, 121, 10),
        box("lid", 120, 120, 10),
        box("none", 1, 1, 1, up=[]),
        box("odd", 1, 1, 1, up=["top"]),
    ]
    deck = "the pallet is 100 x 100 mm with 10 mm of overhang"
    assert refusal(free(100, 100, 100, *boxes, overhang=10, min_support=1)) == {
        "/boxes/0": "box pole is 30 x 30 x 130 mm and does not fit with its height or width up; "
        f"{deck}, and a load may be 100 mm high",
        "/boxes/1": "box lying has at most 90.909091% of its base on the deck, under min_support",
        "/boxes/2": f"box wide is 121 x 121 mm; {deck}",
        "/boxes/3": "box lid has at most 69.444444% of its base on the deck, under min_support",
        "/boxes/4/up": "box none: up must list at least one side",
        "/boxes/5/up/0": "box odd, up on line 1 must be 'length', 'width' or 'height', not \"top\"",
    }


def test_the_fields_of_free_stacking_are_refused_with_layers_and_the_thesis_methods_with_free():
    order = free(9, 9, 9, box("a", 1, 1, 1, up=["length"], max_load=0, max_above=0), overhang=1)
    faults = refusal(order | {"stacking": None})
    assert list(faults) == ["/pallet/overhang", "/boxes/0/up", "/boxes/0/max_load", "/boxes/0/max_above"]
    assert all("set stacking to free" in message for message in faults.values())
    assert list(refusal(order | {"options": {"method": "grasp"}})) == ["/options/method"]


def test_the_defaults_follow_the_stacking_and_survive_being_stored():
    for stacking, stated, expected in (
        ("layers", {}, (0, 0)),
        ("free", {}, (0.7, 0.19685)),
        ("free", {"min_support": 0}, (0, 0.19685)),
    ):
        order = PALLETS.read_order(order_of(9, 9, 9, box("a", 1, 1, 1), stacking=stacking, unit="in", **stated))
        stored = PALLETS.read_order(json.loads(order.model_dump_json()))
        assert (stored.min_support, stored.height_tolerance, stored.min_fill) == (*expected, None)


def test_a_plan_with_layers_keeps_its_shape():
    [pallet] = plan_for(order_of(1, 1, 1, box("a", 1, 1, 1))).model_dump()["pallets"]
    assert list(pallet) == ["height", "weight", "center_of_gravity", "layers"]


def test_a_seed_gives_the_same_plan_again():
    first, second = (plan_for(mixed(5), looks=40, seed=3) for _ in range(2))
    assert first.pallets == second.pallets


def test_the_search_ends_by_itself_once_the_load_cannot_be_lower_or_the_gap_is_met():
    example = json.loads((Path(__file__).parents[4] / "examples/pallets.json").read_text())
    for order in (free(1200, 800, 1500, CARTON), example | {"options": {"gap": 0.01}}):
        run = Counted(400)
        assert PALLETS.solve(PALLETS.read_order(order), run).optimal
        assert run.looks > 0
