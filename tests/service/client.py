"""An HTTP client that holds every answer against the service's own OpenAPI schema."""

import re
from contextlib import suppress

import httpx
from jsonschema import Draft202012Validator

from app.api import create_app
from tests.service.harness import COMPILE_SECONDS, SMALL, until

OPENAPI = create_app().openapi()


def validate(schema, document):
    Draft202012Validator(schema | {"components": OPENAPI["components"]}).validate(document)


def _hold_against_schema(response):
    request = response.request
    for template, operations in OPENAPI["paths"].items():
        operation = operations.get(request.method.lower())
        if operation and re.fullmatch(re.sub(r"\{\w+\}", "[^/]+", template), request.url.path):
            documented = operation["responses"][str(response.status_code)]
            if response.read():
                media_type = response.headers["content-type"].split(";")[0]
                body = response.json() if media_type.endswith("json") else response.text
                validate(documented["content"][media_type]["schema"], body)
            return  # a fixed path comes before a template that also matches it


class Client(httpx.Client):
    def __init__(self, url, key=None):
        headers = {"Authorization": f"Bearer {key}"} if key else {}
        hooks = {"response": [_hold_against_schema]}
        super().__init__(base_url=url, headers=headers, timeout=70, trust_env=False, event_hooks=hooks)

    def answers(self, path):
        with suppress(httpx.TransportError):
            return self.get(path).status_code == 200

    def await_ready(self):
        until(lambda: self.answers("/readyz"), COMPILE_SECONDS)

    def submit(self, order=SMALL, **options):
        """The new job's id."""
        response = self.post("/v1/beams", json=order, **options)
        assert response.status_code == 202, response.text
        return response.json()["id"]

    def job(self, job_id, **query):
        return self.get(f"/v1/jobs/{job_id}", params=query).raise_for_status().json()

    def job_when(self, job_id, condition):
        return until(lambda: condition(job := self.job(job_id)) and job)

    def planned(self, job_id):
        return self.job_when(job_id, lambda job: job["plan"])

    def ended(self, job_id):
        job = self.job(job_id, wait=60)
        assert job["finished_at"], job
        return job

    def stop(self, job_id):
        return self.post(f"/v1/jobs/{job_id}/stop").raise_for_status().json()

    def ids(self, **query):
        return [job["id"] for job in self.get("/v1/jobs", params=query).raise_for_status().json()["jobs"]]

    def erase_all(self):
        while ids := self.ids():
            for job_id in ids:
                self.delete(f"/v1/jobs/{job_id}")

    def metric(self, sample):
        lines = self.get("/metrics").text.splitlines()
        return next((float(line.rpartition(" ")[2]) for line in lines if line.startswith(f"{sample} ")), 0)


def problem(response, status, code):
    """The problem document, once its status and code are the expected ones."""
    assert (response.status_code, response.headers["content-type"]) == (status, "application/problem+json")
    document = response.json()
    assert (document["status"], document["code"]) == (status, code)
    return document


def faults(response):
    return {fault["pointer"]: fault["detail"] for fault in problem(response, 422, "invalid_order")["errors"]}
