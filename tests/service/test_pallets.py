"""Pallets through HTTP."""

import pytest

from tests.service.client import faults
from tests.solvers.pallets.free.orders import free
from tests.solvers.pallets.orders import METHODS, box, order_of

# Two layers of four fill one pallet, and the ninth box takes another.
ORDER = order_of(1200, 800, 700, box("tiles", 600, 400, 300, 9, weight=24), max_weight=900)


@pytest.mark.parametrize("method", METHODS)
def test_each_method_plans_and_its_plan_passes_the_check(erp, method):
    plan = erp.post("/v1/pallets?wait=60", json=ORDER | {"options": {"method": method}}).json()["plan"]
    assert (plan["method"], plan["objective"], plan["optimal"], plan["summary"]["boxes"]) == (method, 2, True, 9)
    assert erp.post("/v1/pallets/check", json={"order": ORDER, "plan": plan}).json()["valid"]


def test_the_check_names_what_is_wrong_with_a_plan_made_by_hand(idle):
    plan = {"pallets": [{"layers": [{"boxes": [{"box": "tiles", "x": 700, "y": 0}]}]}]}
    verdict = idle.post("/v1/pallets/check", json={"order": ORDER, "plan": plan}).json()
    assert [violation["rule"] for violation in verdict["violations"]] == ["overhang", "demand"]


def test_a_box_that_fits_no_pallet_is_refused_by_name(idle):
    order = ORDER | {"boxes": [box("door", 2000, 900, 40), box("safe", 500, 500, 600, weight=950)]}
    assert faults(idle.post("/v1/pallets", json=order)) == {
        "/boxes/0": "box door is 2000 x 900 mm; the pallet is 1200 x 800 mm",
        "/boxes/1/weight": "box safe weighs 950; a load may weigh 900",
    }


def test_too_few_pallets_fail_as_infeasible(erp):
    job = erp.post("/v1/pallets?wait=60", json=ORDER | {"pallet": ORDER["pallet"] | {"quantity": 1}}).json()
    assert (job["status"], job["error"]["code"]) == ("failed", "infeasible")


def test_the_stricter_rules_of_the_thesis_bind_the_search_and_the_check(erp):
    boxes = box("whole", 2, 1, 1, family="w"), box("a", 1, 1, 1, family="f"), box("b", 1, 1, 1, family="f")
    loose = order_of(2, 1, 2, *boxes)
    strict = loose | {"max_gap": 0, "strong_contiguity": True, "strict_stackability": True}
    plans = [erp.post("/v1/pallets?wait=60", json=order).json()["plan"] for order in (loose, strict)]
    assert [plan["objective"] for plan in plans] == [1, 2]
    verdict = erp.post("/v1/pallets/check", json={"order": strict, "plan": plans[0]}).json()
    assert [violation["rule"] for violation in verdict["violations"]] == ["stackability"]


def test_a_free_load_is_planned_checked_and_drawn(erp):
    boxes = (
        box("door", 1240, 400, 800, 2, weight=20, up=["width"], max_load=25),
        box("eggs", 600, 400, 200, max_above=0),
    )
    order = free(1200, 800, 1000, *boxes, overhang=20)
    job = erp.post("/v1/pallets?wait=60", json=order).json()
    [pallet] = job["plan"]["pallets"]
    places = [(each["box"], each["z"], each["height"]) for each in pallet["placements"]]
    assert (places, pallet["placements"][0]["x"]) == ([("door", 0, 400), ("door", 400, 400), ("eggs", 800, 200)], -20)
    assert erp.post("/v1/pallets/check", json={"order": order, "plan": job["plan"]}).json()["valid"]
    order["boxes"][0]["max_load"] = 19
    verdict = erp.post("/v1/pallets/check", json={"order": order, "plan": job["plan"]}).json()
    assert [violation["rule"] for violation in verdict["violations"]] == ["max_load"]
    assert "step 3: box 3" in erp.get(f"/v1/jobs/{job['id']}/plan.svg").text


def test_a_field_that_needs_free_stacking_says_so(idle):
    order = ORDER | {"boxes": [box("eggs", 600, 400, 200, max_load=0)]}
    assert faults(idle.post("/v1/pallets", json=order)) == {
        "/boxes/0/max_load": "box eggs: max_load needs free stacking; set stacking to free"
    }
