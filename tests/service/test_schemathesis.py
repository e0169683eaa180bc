"""Requests drawn from our own OpenAPI schema, valid and not: none gets a 500, or an answer that is off the schema."""

import pytest
import schemathesis
from hypothesis import HealthCheck, Phase, settings
from schemathesis.checks import not_a_server_error
from schemathesis.specs.openapi import checks

from solvers.registry import KINDS
from tests.service.client import OPENAPI, Client

CHECKS = [
    not_a_server_error,
    checks.status_code_conformance,
    checks.content_type_conformance,
    checks.response_headers_conformance,
    checks.response_schema_conformance,
]
KEY = "shop-key-4567"

schema = schemathesis.openapi.from_dict(OPENAPI)
# The coverage phase would add thousands of requests; `--hypothesis-profile thorough` draws more examples instead.
schema.config.phases.coverage.enabled = False


@pytest.fixture(scope="module")
def shop(served):
    with Client(served.url, KEY) as client:
        client.await_ready()
        yield client
        jobs = client.get("/v1/jobs", params={"limit": 200}).json()["jobs"]
        client.erase_all()
    assert [job for job in jobs if job["interrupted_by"] in ("error", "crash")] == []


@pytest.fixture(scope="module")
def solved(shop):
    """The id of an ended job of each kind."""
    orders = {name: kind.example | {"options": {"time_limit": 0.3}} for name, kind in KINDS.items()}
    return [shop.post(f"/v1/{name}?wait=60", json=order).json()["id"] for name, order in orders.items()]


def tame(case, solved):
    """Keeps a drawn request short and on this machine, and lets every other one name a real job."""
    if isinstance(case.query, dict) and "wait" in case.query and str(case.query["wait"])[:1].isdigit():
        case.query["wait"] = 0.01
    if isinstance(case.body, dict) and "//" in str(case.body.get("webhook_url")):
        del case.body["webhook_url"]
    drawn = len(str((case.path_parameters or {}).get("id", "")))
    if drawn % 2 and case.method != "DELETE":
        case.path_parameters["id"] = solved[drawn // 2 % len(solved)]


@schema.parametrize()
@settings(
    derandomize=True,
    database=None,
    deadline=None,
    phases=[Phase.explicit, Phase.generate],
    suppress_health_check=list(HealthCheck),
)
def test_no_500_and_no_answer_off_the_schema(case, served, shop, solved):
    tame(case, solved)
    response = case.call(base_url=served.url, headers={"Authorization": f"Bearer {KEY}"}, proxies={"all": ""})
    case.validate_response(response, checks=CHECKS)
    if response.status_code == 202:
        shop.stop(response.json()["id"])
