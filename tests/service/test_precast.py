"""Precast through HTTP."""

import pytest

from tests.service.client import faults
from tests.solvers.precast.orders import CWP000, beam_type


def ended(erp, order):
    return erp.ended(erp.post("/v1/precast", json=order).json()["id"])


@pytest.mark.parametrize("method", ["auto", "exact", "genetic", "relax_and_fix"])
def test_each_method_gives_a_plan_that_the_check_route_accepts(erp, method):
    plan = ended(erp, CWP000 | {"options": {"method": method, "time_limit": 50}})["plan"]
    assert (plan["kind"], plan["method"], plan["makespan"]) == ("precast", method, 2)
    verdict = erp.post("/v1/precast/check", json={"order": CWP000, "plan": plan}).json()
    assert verdict == {"valid": True, "violations": [], "objective": plan["objective"]}


def test_the_check_route_names_what_a_plan_lacks(idle):
    verdict = idle.post("/v1/precast/check", json={"order": CWP000, "plan": {"castings": []}}).json()
    assert [violation["rule"] for violation in verdict["violations"]] == ["demand", "demand"]


def test_a_beam_longer_than_every_mold_is_a_422(idle):
    found = faults(idle.post("/v1/precast", json=CWP000 | {"beam_types": [beam_type((12000, 1))]}))
    assert found == {"/beam_types/0/beams/0/length": "beam 1 of type 1 is 12000 mm long; the longest mold is 11950 mm"}


def test_a_short_horizon_fails_as_infeasible(erp):
    job = ended(erp, CWP000 | {"periods": 1})
    assert (job["status"], job["error"]["code"]) == ("failed", "infeasible")
    assert "at least 2 periods" in job["error"]["message"]
