"""Submitting orders and checking plans."""

import json
from concurrent.futures import ThreadPoolExecutor

import pytest

from solvers.registry import KINDS
from tests.service.client import OPENAPI, faults, problem, validate
from tests.service.harness import SMALL, endless


def documented_example(path):
    body = OPENAPI["paths"][path]["post"]["requestBody"]["content"]["application/json"]
    validate(body["schema"], body["example"])
    return body["example"]


@pytest.mark.parametrize("kind", KINDS)
def test_the_documented_order_is_solved_and_its_plan_passes_the_check(erp, kind):
    order = documented_example(f"/v1/{kind}")
    response = erp.post(f"/v1/{kind}?wait=60", json=order)
    job = response.json()
    assert (response.status_code, job["status"], job["kind"]) == (200, "succeeded", kind)
    verdict = erp.post(f"/v1/{kind}/check", json={"order": order, "plan": job["plan"]}).json()
    assert verdict == {"valid": True, "violations": [], "objective": pytest.approx(job["plan"]["objective"])}


@pytest.mark.parametrize("kind", KINDS)
def test_the_documented_hand_made_plan_is_valid(idle, kind):
    assert idle.post(f"/v1/{kind}/check", json=documented_example(f"/v1/{kind}/check")).json()["valid"]


def test_an_order_is_accepted_at_once_and_found_at_its_location(erp):
    response = erp.post("/v1/beams", json=SMALL | {"reference": "SO-1"})
    assert (response.status_code, response.json()["plan"]) == (202, None)
    job = erp.get(response.headers["location"], params={"wait": 60}).json()
    assert (job["status"], job["reference"], job["attempts"], job["interrupted_by"]) == ("succeeded", "SO-1", 1, None)
    assert (job["plan"]["objective"], job["plan"]["optimal"], job["progress"]["gap"]) == (30, True, 0)
    assert job["created_at"] <= job["started_at"] <= job["finished_at"]


@pytest.mark.parametrize("method", ["auto", "exact", "greedy", "genetic"])
def test_the_method_is_the_one_asked_for(erp, method):
    plan = erp.ended(erp.submit(SMALL | {"options": {"method": method, "time_limit": 3}}))["plan"]
    assert (plan["method"], plan["objective"]) == (method, 30)


def test_a_wait_that_runs_out_answers_202(idle):
    response = idle.post("/v1/beams?wait=0.05", json=SMALL)
    assert (response.status_code, response.json()["status"]) == (202, "queued")
    assert response.headers["location"] == f"https://offcut.test/shop/v1/jobs/{response.json()['id']}"


def test_the_time_limit_ends_a_search_with_its_best_plan(erp):
    job = erp.ended(erp.submit(endless(time_limit=2)))
    assert (job["status"], job["plan"]["optimal"], job["interrupted_by"]) == ("succeeded", False, None)


def test_too_little_stock_fails_as_infeasible(erp):
    job = erp.ended(erp.submit(SMALL | {"stock": [{"length": 6000, "quantity": 2}]}))
    assert (job["status"], job["error"]["code"], job["plan"]) == ("failed", "infeasible", None)
    assert "short" in job["error"]["message"]


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-32"])
def test_json_is_read_as_erp_systems_send_it(idle, encoding):
    order = {"unit": "MM", "reference": "Şş", "kerf": None, "stock": [{"id": 7, "length": "6000"}]}
    body = json.dumps(SMALL | order, ensure_ascii=False).encode(encoding)
    job = idle.post("/v1/beams", content=body, headers={"content-type": "text/plain"}).json()
    read = idle.get(f"/v1/jobs/{job['id']}/order").json()
    assert (read["unit"], read["reference"], read["kerf"]) == ("mm", "Şş", 0)
    assert (read["stock"][0]["id"], read["stock"][0]["length"]) == ("7", 6000)


@pytest.mark.parametrize("padding", [0, 100_000], ids=["read inline", "read in another process"])
def test_a_refusal_lists_every_fault(idle, padding):
    pieces = [{"id": "B7", "length": 7000}, {"length": -1}]
    order = SMALL | {"kerff": 3, "pieces": pieces, "webhook_url": "http://127.0.0.2/hook"}
    found = faults(idle.post("/v1/beams", content=json.dumps(order) + " " * padding))
    assert found.keys() == {"/kerff", "/pieces/0/length", "/pieces/1/length", "/webhook_url"}
    assert "kerf?" in found["/kerff"]
    assert "B7" in found["/pieces/0/length"]
    assert "OFFCUT_WEBHOOK_ALLOWED_HOSTS" in found["/webhook_url"]
    assert idle.ids() == []


@pytest.mark.parametrize("route", ["/v1/beams", "/v1/beams/check"])
@pytest.mark.parametrize("body", [b"", b"{", b"\xff\xfe\xfd", b"[" * 9000, b"9" * 9000, b'{"a":1,"a":2}'], ids=len)
def test_what_is_not_json_is_a_400(idle, route, body):
    assert problem(idle.post(route, content=body), 400, "malformed_json")["errors"]


@pytest.mark.parametrize("route", ["/v1/beams", "/v1/beams/check"])
@pytest.mark.parametrize("body", ["null", "[]", "3", '{"\\ud800": 1}', '{"order": 1, "plan": [], "kerf": NaN}'])
def test_json_that_is_no_order_is_a_422(idle, route, body):
    assert faults(idle.post(route, content=body))


@pytest.mark.parametrize(
    "fields",
    [
        {"reference": "\ud800"},
        {"webhook_url": "http://127.0.0.1/\ud800"},
        {"webhook_url": "http://a..b/"},
        {"webhook_url": "http://xn--/"},
        {"webhook_url": "http://127.0.0.1:99999/"},
        {"webhook_url": "file:///hook"},
        {"options": {"time_limit": 3601}},
    ],
    ids=ascii,
)
def test_one_bad_field_is_one_fault(idle, fields):
    (pointer,) = faults(idle.post("/v1/beams", content=json.dumps(SMALL | fields)))
    assert pointer.startswith(f"/{next(iter(fields))}")


def test_a_hand_made_plan_gets_its_violations_named(idle):
    plan = {"patterns": [{"stock": "S", "count": 2, "cuts": [{"piece": "B", "quantity": 4}]}]}
    verdict = idle.post("/v1/beams/check", json={"order": SMALL, "plan": plan}).json()
    assert not verdict["valid"]
    assert any(violation["pointer"].startswith("/patterns/0") for violation in verdict["violations"])


def test_the_faults_of_a_check_point_into_its_body(idle):
    body = {"order": SMALL | {"kerf": -1}, "plan": {"patterns": 3}, "plans": 1}
    assert faults(idle.post("/v1/beams/check", json=body)).keys() == {"/order/kerf", "/plan/patterns", "/plans"}
    assert faults(idle.post("/v1/beams/check", json={})).keys() == {"/order", "/plan"}


def test_the_same_key_and_body_give_the_same_job(erp):
    key = {"Idempotency-Key": "order 17"}
    job = erp.ended(erp.submit(headers=key))
    again = erp.post("/v1/beams", content=json.dumps(dict(reversed(SMALL.items())), indent=2), headers=key)
    assert (again.status_code, again.json()) == (200, job)


def test_the_same_key_with_another_body_is_refused_until_the_job_is_erased(idle):
    key, other = {"Idempotency-Key": "k"}, SMALL | {"kerf": 1}
    first = idle.submit(headers=key)
    assert first in problem(idle.post("/v1/beams", json=other, headers=key), 422, "idempotency_key_reused")["detail"]
    idle.delete(f"/v1/jobs/{first}")
    assert idle.submit(other, headers=key) != first


def test_submissions_racing_on_one_key_make_one_job(idle):
    with ThreadPoolExecutor(8) as pool:
        ids = set(pool.map(lambda _: idle.submit(headers={"Idempotency-Key": "race"}), range(16)))
    assert list(ids) == idle.ids()


@pytest.mark.parametrize("wait", ["61", "-1", "nan", "soon"])
def test_a_bad_wait_is_refused_before_a_job_is_made(idle, wait):
    document = problem(idle.post(f"/v1/beams?wait={wait}", json=SMALL), 422, "invalid_parameter")
    assert (document["errors"][0]["parameter"], idle.ids()) == ("wait", [])


def test_unknown_routes_and_methods_are_problems_too(idle):
    problem(idle.post("/v1/girders", json=SMALL), 404, "not_found")
    response = idle.get("/v1/beams")
    problem(response, 405, "method_not_allowed")
    assert response.headers["allow"] == "POST"
