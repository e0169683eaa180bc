"""Plates through HTTP."""

import pytest

from tests.service.client import faults
from tests.solvers.plates.orders import METHODS, order_of

BOARD = {"id": "board", "material": "oak", "length": 2800, "width": 2070, "cost": 61}
SIDE = {"id": "side", "material": "oak", "length": 1300, "width": 1000, "rotatable": False}
# Four sides fill one board, and the fifth takes another.
ORDER = order_of([BOARD], [SIDE | {"quantity": 5}], kerf=4, trim=10, stages=2)


@pytest.mark.parametrize("method", METHODS)
def test_each_method_plans_and_its_plan_passes_the_check(erp, method):
    plan = erp.post("/v1/plates?wait=60", json=ORDER | {"options": {"method": method}}).json()["plan"]
    assert (plan["method"], plan["objective"], plan["optimal"], plan["summary"]["pieces"]) == (method, 122, True, 5)
    assert erp.post("/v1/plates/check", json={"order": ORDER, "plan": plan}).json()["valid"]


def test_the_check_names_what_is_wrong_with_a_plan_made_by_hand(idle):
    plan = {"layouts": [{"stock": "board", "placements": [{"piece": "side", "x": 0, "y": 10}]}]}
    verdict = idle.post("/v1/plates/check", json={"order": ORDER, "plan": plan}).json()
    assert [violation["rule"] for violation in verdict["violations"]] == ["outside", "demand"]


def test_each_piece_that_fits_no_sheet_is_refused_with_its_cause(idle):
    changes = {"a": {"length": 3000, "width": 9}, "b": {"length": 2790}, "c": {"width": 2500}, "d": {"material": "ash"}}
    order = ORDER | {"pieces": [SIDE | {"id": name} | change for name, change in changes.items()]}
    assert faults(idle.post("/v1/plates", json=order)) == {
        "/pieces/0": "piece a is 3000 x 9 mm, a size that no plate holds; the largest, stock board, is 2800 x 2070 mm",
        "/pieces/1": "piece b is 2790 x 1000 mm; stock board leaves only 2780 x 2050 mm after trim",
        "/pieces/2": "piece c is 1300 x 2500 mm and fits stock board only across the grain, but it is not rotatable",
        "/pieces/3/material": "piece d is ash, and no plate of that material is in stock",
    }


@pytest.mark.parametrize(
    ("change", "code"),
    [
        ({"stock": [BOARD | {"quantity": 1}]}, "infeasible"),
        ({"options": {"method": "exact", "depth": 20}}, "too_large_for_method"),
    ],
)
def test_a_job_without_a_plan_says_why(erp, change, code):
    job = erp.post("/v1/plates?wait=60", json=ORDER | change).json()
    assert (job["status"], job["error"]["code"]) == ("failed", code)


def test_every_rule_goes_from_the_order_to_the_check_and_the_documents(erp):
    roll = BOARD | {"length": 28_000, "roll": True, "defects": [{"x": 600, "y": 500, "length": 20, "width": 20}]}
    rules = {"max_strip": 1300, "trimming": False, "setup_cost": 5, "remnant_value": 0.5, "first_cut": "along_width"}
    order = ORDER | rules | {"stock": [roll | {"quantity": 1}], "min_remnant": {"length": 300, "width": 300}}
    job = erp.post("/v1/plates?wait=60", json=order | {"options": {"time_limit": 0.3}}).json()
    plan = job["plan"]
    [layout] = plan["layouts"]
    farthest = max(each["x"] for each in layout["placements"]) + SIDE["length"]
    assert (layout["length_used"], plan["summary"]["setup_cost"]) == (farthest + ORDER["trim"], 5)
    verdict = erp.post("/v1/plates/check", json={"order": order, "plan": plan}).json()
    assert (verdict["valid"], verdict["objective"]) == (True, pytest.approx(plan["objective"]))
    for ending, words in (("svg", "20 × 20 at 600, 500"), ("csv", "length_used"), ("dxf", "DEFECTS")):
        assert words in erp.get(f"/v1/jobs/{job['id']}/plan.{ending}").text


def test_a_rule_that_cannot_hold_is_refused_by_name(idle):
    order = ORDER | {"stock": [BOARD | {"defects": [{"x": 2799, "y": 0, "length": 2, "width": 2}]}], "max_strip": 900}
    assert faults(idle.post("/v1/plates", json=order)) == {
        "/stock/0/defects/0": "stock board: defect 1 reaches to x = 2801, y = 2, outside the 2800 x 2070 mm plate",
        "/pieces/0": "piece side is 1300 x 1000 mm, which is wider than max_strip, 900 mm, either way",
    }
