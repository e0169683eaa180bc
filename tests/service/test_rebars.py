"""Rebar orders through HTTP."""

from typing import get_args

import pytest

from solvers.rebars import kind
from solvers.rebars.order import RebarOptions
from tests.service.client import faults

# The searches end by themselves within this limit, even on a busy machine.
EXAMPLE = kind.EXAMPLE | {"options": {"time_limit": 50}}


@pytest.mark.parametrize("method", get_args(RebarOptions.model_fields["method"].annotation))
def test_each_method_gives_a_plan_that_passes_the_check(erp, method):
    order = EXAMPLE | {"options": EXAMPLE["options"] | {"method": method}}
    plan = erp.post("/v1/rebars?wait=60", json=order).json()["plan"]
    verdict = erp.post("/v1/rebars/check", json={"order": EXAMPLE, "plan": plan}).json()
    assert (plan["method"], verdict["valid"], verdict["objective"]) == (method, True, plan["objective"])
    assert plan["summary"]["sequential_objective"] == 70.7


def test_the_marks_of_a_group_take_one_diameter_and_the_check_holds_them_to_it(erp):
    marks = [*EXAMPLE["marks"], {"id": "C2-03", "diameter": 14, "length": 12000, "quantity": 3, "period": 3}]
    grouped = EXAMPLE | {"marks": [mark | {"group": "C"} if mark["diameter"] == 14 else mark for mark in marks]}
    free, tied = (erp.post("/v1/rebars?wait=60", json=o).json()["plan"] for o in (EXAMPLE | {"marks": marks}, grouped))
    assert [len({mark["diameter"] for mark in plan["marks"][2:]}) for plan in (free, tied)] == [2, 1]
    verdict = erp.post("/v1/rebars/check", json={"order": grouped, "plan": free}).json()
    assert [violation["rule"] for violation in verdict["violations"]] == ["group"]


def test_the_grip_and_the_limit_on_pieces_bind_the_plan_and_the_check(erp):
    clamped = EXAMPLE | {"grip": 100, "max_pieces_per_bar": 2}
    free, bound = (erp.post("/v1/rebars?wait=60", json=order).json()["plan"] for order in (EXAMPLE, clamped))
    verdicts = [erp.post("/v1/rebars/check", json={"order": clamped, "plan": plan}).json() for plan in (free, bound)]
    assert [verdict["valid"] for verdict in verdicts] == [False, True]
    assert "/max_pieces_per_bar" in faults(erp.post("/v1/rebars", json=clamped | {"options": {"method": "exact"}}))


def test_a_lapped_mark_is_spliced_checked_and_listed(erp):
    long = {"id": "L1", "diameter": 12, "length": 15500, "quantity": 4}
    assert "lap" in faults(erp.post("/v1/rebars", json=EXAMPLE | {"marks": [long]}))["/marks/0/length"]
    order = EXAMPLE | {"marks": [long | {"lap": 500}, {"id": "S", "diameter": 12, "length": 4000, "quantity": 2}]}
    job = erp.post("/v1/rebars?wait=60", json=order).json()
    assert {sum(splice["segments"]) for splice in job["plan"]["splices"]} == {16000}
    assert erp.post("/v1/rebars/check", json={"order": order, "plan": job["plan"]}).json()["valid"]
    assert "segment_of" in erp.get(f"/v1/jobs/{job['id']}/plan.csv").text


def test_a_mark_without_stock_or_too_long_is_named(idle):
    marks = [{"id": "C7", "diameter": 25, "length": 900}, {"id": "C8", "diameter": 12, "length": 12001}]
    found = faults(idle.post("/v1/rebars", json=EXAMPLE | {"marks": marks}))
    assert found["/marks/0/diameter"].startswith("mark C7 is Ø25")
    assert found["/marks/1/length"].startswith("mark C8 is 12001 mm long")


def test_a_conversion_that_the_order_does_not_allow_is_a_violation(idle):
    body = {"order": EXAMPLE | {"max_diameter_change": 0}, "plan": kind.EXAMPLE_DRAFT}
    assert [violation["rule"] for violation in idle.post("/v1/rebars/check", json=body).json()["violations"]] == [
        "diameter"
    ]
