"""Holds jobs to the service's promise: each ends exactly once, keeps the best plan it had, and its webhook arrives."""

import json

from tests.service.harness import SMALL, Receiver


class Witness(Receiver):
    """A webhook receiver that also submits the jobs. No other job may end while it watches."""

    def __init__(self, client, statuses=()):
        super().__init__(statuses)
        self._client = client
        self._ends_before = self._ends()
        self._best_seen = {}

    def submit(self, order=SMALL):
        return self.watch(self._client.submit(order | {"webhook_url": self.url}))

    def watch(self, job_id):
        self._best_seen[job_id] = None
        return job_id

    def planned(self, job_id, attempt=1):
        """Waits for a plan in that attempt, and remembers it."""
        job = self._client.job_when(job_id, lambda job: job["attempts"] == attempt and job["plan"])
        self._remember(job)

    def confirm(self):
        """The ended jobs, in the order of their submission."""
        jobs = [self._client.job_when(each, lambda job: job["webhook"]["delivered_at"]) for each in self._best_seen]
        for job in jobs:
            self._remember(job)
        events = [(call.headers["webhook-id"], json.loads(call.body)) for call in self.calls]
        heard = {(name, event["data"]["id"], event["data"]["status"], event["timestamp"]) for name, event in events}
        assert sorted(each[1:] for each in heard) == sorted((j["id"], j["status"], j["finished_at"]) for j in jobs)
        assert self._ends() == self._ends_before + len(jobs)
        return jobs

    def _remember(self, job):
        if (seen := self._best_seen[job["id"]]) is not None:
            assert job["plan"]["objective"] <= seen
        self._best_seen[job["id"]] = job["plan"] and job["plan"]["objective"]

    def _ends(self):
        lines = self._client.get("/metrics").text.splitlines()
        return sum(float(line.split()[-1]) for line in lines if line.startswith("offcut_jobs_ended_total{"))
