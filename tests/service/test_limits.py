"""The limits on bodies, orders and the queue."""

import json
import socket

import pytest

from tests.service.client import faults, problem
from tests.service.harness import SMALL

LIMIT = 2**18  # the lone API's 0.25 MB


def test_a_body_may_reach_the_limit_but_not_pass_it(idle):
    assert idle.post("/v1/beams", content=json.dumps(SMALL).ljust(LIMIT)).status_code == 202
    problem(idle.post("/v1/beams", content=json.dumps(SMALL).ljust(LIMIT + 1)), 413, "body_too_large")
    problem(idle.post("/v1/beams/check", content=" " * (LIMIT + 1)), 413, "body_too_large")


def first_line_of_answer(client, headers, start_of_body):
    with socket.create_connection((client.base_url.host, client.base_url.port), timeout=10) as connection:
        connection.sendall(b"POST /v1/beams HTTP/1.1\r\nHost: offcut.test\r\n" + headers + b"\r\n\r\n" + start_of_body)
        return connection.makefile("rb").readline()


def test_an_announced_excess_is_refused_before_the_body_is_sent(idle):
    assert b" 413 " in first_line_of_answer(idle, b"Content-Length: 999999999", b"")


def test_an_endless_body_is_refused_while_it_streams(idle):
    chunk = b"%x\r\n%s\r\n" % (LIMIT + 1, b" " * (LIMIT + 1))
    assert b" 413 " in first_line_of_answer(idle, b"Transfer-Encoding: chunked", chunk)


def test_the_line_and_piece_limits_are_settings(idle):
    assert idle.submit(SMALL | {"pieces": [{"length": 100}] * 99})
    assert "100 lines" in faults(idle.post("/v1/beams", json=SMALL | {"pieces": [{"length": 100}] * 100}))[""]
    many = SMALL | {"pieces": [{"length": 100, "quantity": 1001}]}
    assert "limit is 1,000" in faults(idle.post("/v1/beams", json=many))["/pieces"]


def test_the_default_limits(erp):
    assert "20 MB" in problem(erp.post("/v1/beams", content=b" " * (20 * 2**20 + 1)), 413, "body_too_large")["detail"]
    assert "20,000" in faults(erp.post("/v1/beams", json=SMALL | {"pieces": [{"length": 100}] * 20_001}))[""]
    assert "/pieces" in faults(erp.post("/v1/beams", json=SMALL | {"pieces": [{"length": 9, "quantity": 10**7 + 1}]}))
    most = erp.ended(erp.submit(SMALL | {"pieces": [{"length": 600, "quantity": 10**7}]}))
    assert most["plan"]["objective"] == 10**7


def test_a_full_queue_answers_429_but_still_knows_its_keys(idle):
    key = {"Idempotency-Key": "first"}
    first = idle.submit(headers=key)
    for _ in range(7):
        idle.submit()
    response = idle.post("/v1/beams", json=SMALL)
    problem(response, 429, "queue_full")
    assert int(response.headers["retry-after"]) > 0
    assert idle.submit(headers=key) == first
    idle.stop(first)
    assert idle.submit() != first


@pytest.mark.parametrize("entry", [{}, 0])
def test_a_plan_of_a_million_lines_is_not_checked(erp, entry):
    response = erp.post("/v1/beams/check", json={"order": SMALL, "plan": {"patterns": [entry] * 10**6}})
    assert list(faults(response).values()) == ["the plan has more than 820,000 lines, which is the limit"]


def test_a_verdict_lists_20000_violations_at_most(erp):
    erp.event_hooks = {}  # the schema's validator would take seconds
    plan = {"patterns": [{"stock": "S", "cuts": [{"piece": "unknown"}] * 20_001}]}
    assert len(erp.post("/v1/beams/check", json={"order": SMALL, "plan": plan}).json()["violations"]) == 20_000
