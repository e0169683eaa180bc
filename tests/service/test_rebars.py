"""Rebar orders through HTTP."""

from typing import get_args

import pytest

from solvers.rebars.kind import EXAMPLE, EXAMPLE_DRAFT
from solvers.rebars.order import RebarOptions
from tests.service.client import faults


@pytest.mark.parametrize("method", get_args(RebarOptions.model_fields["method"].annotation))
def test_each_method_gives_a_plan_that_passes_the_check(erp, method):
    plan = erp.post("/v1/rebars?wait=60", json=EXAMPLE | {"options": {"method": method}}).json()["plan"]
    verdict = erp.post("/v1/rebars/check", json={"order": EXAMPLE, "plan": plan}).json()
    assert (plan["method"], verdict["valid"], verdict["objective"]) == (method, True, plan["objective"])
    assert plan["summary"]["sequential_objective"] == 70.7


def test_a_mark_without_stock_or_too_long_is_named(idle):
    marks = [{"id": "C7", "diameter": 25, "length": 900}, {"id": "C8", "diameter": 12, "length": 12001}]
    found = faults(idle.post("/v1/rebars", json=EXAMPLE | {"marks": marks}))
    assert found["/marks/0/diameter"].startswith("mark C7 is Ø25")
    assert found["/marks/1/length"].startswith("mark C8 is 12001 mm long")


def test_a_conversion_that_the_order_does_not_allow_is_a_violation(idle):
    body = {"order": EXAMPLE | {"max_diameter_change": 0}, "plan": EXAMPLE_DRAFT}
    assert [violation["rule"] for violation in idle.post("/v1/rebars/check", json=body).json()["violations"]] == [
        "diameter"
    ]
