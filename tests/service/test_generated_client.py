"""A client that openapi-python-client generates from our schema, driven over every route."""

import io
import json
import os
import subprocess
import sys
from importlib import import_module
from pathlib import Path

import pytest

from app.documents.formats import formats_of
from solvers.registry import KINDS
from tests.service.client import OPENAPI
from tests.service.test_stored import ENDED

GENERATOR = Path(sys.prefix, "generator")  # scripts/test installs it
LISTS = {
    "beams": "Length,Qty\n2000,3",
    "rebars": "Diameter,Length,Qty\n12,2000,3",
    "pallets": "Length,Width,Height,Qty\n400,300,200,3",
    "plates": "Length,Width,Qty\n400,300,3",
}
REST = {
    "beams": {"stock": [{"length": 6000}]},
    "rebars": {"stock": [{"diameter": 12, "length": 6000}]},
    "pallets": {"pallet": {"length": 1200, "width": 800, "max_height": 1500}},
    "plates": {"stock": [{"length": 2800, "width": 2070}]},
}
OPERATIONS = {each["operationId"]: each["tags"][0] for path in OPENAPI["paths"].values() for each in path.values()}


@pytest.fixture(scope="module")
def models(tmp_path_factory):
    folder = tmp_path_factory.mktemp("generated")
    (folder / "openapi.json").write_text(json.dumps(OPENAPI))
    (folder / "config.json").write_text('{"post_hooks": []}')  # they would only format the code
    options = ["--path", "openapi.json", "--config", "config.json", "--meta", "none", "--fail-on-warning"]
    command = [sys.executable, "-m", "openapi_python_client", "generate", *options]
    subprocess.run(command, cwd=folder, env=os.environ | {"PYTHONPATH": str(GENERATOR)}, check=True)
    with pytest.MonkeyPatch.context() as patch:
        patch.syspath_prepend(folder)
        yield import_module("offcut_client.models")


def test_every_route_works(models, erp, served):
    package, used = import_module("offcut_client"), set()
    client = package.AuthenticatedClient(served.url, "erp-key-0123", httpx_args={"trust_env": False})

    def call(name, *arguments, **more):
        used.add(name)
        route = import_module(f"offcut_client.api.{OPERATIONS[name]}.{name}")
        answer = route.sync_detailed(*arguments, client=client, **more)
        assert answer.status_code < 300, answer.content
        return answer.parsed

    for name, kind in KINDS.items():
        order = kind.example | {"options": {"time_limit": 0.3}}
        job = call(f"submit_{name}", body=getattr(models, kind.order.__name__).from_dict(order), wait=60)
        plan, stored = call("get_plan_json", job.id), call("get_order", job.id)
        assert {type(each).__name__ for each in (plan, job.plan, call("get_job", job.id).plan)} == {kind.plan.__name__}
        assert type(stored).__name__ == f"Stored{kind.order.__name__}"
        both = {"order": stored.to_dict(), "plan": plan.to_dict()}
        assert call(f"check_{name}", body=getattr(models, f"{name.title()}CheckRequest").from_dict(both)).valid
        for each in formats_of(name) if name == "plates" else ["svg"]:
            document = call("get_plan", job.id, models.GetPlanFormat(each)).payload.read()
            assert document[:4] == erp.get(f"/v1/jobs/{job.id}/plan.{each}").content[:4] != b""
        labels = call("get_labels", job.id, sheet=models.GetLabelsSheet("letter-30"), numbers="1-2").payload.read()
        assert labels.startswith(b"%PDF")
        if name in LISTS:
            file = import_module("offcut_client.types").File(io.BytesIO(LISTS[name].encode()), "list.csv")
            form = getattr(models, f"Import{name.title()}Body")(file=file, order=json.dumps(REST[name]))
            assert '"quantity": 3' in json.dumps(call(f"import_{name}", body=form).order.to_dict())
    assert call("stop_job", job.id).status == "succeeded"
    call("delete_job", job.id)
    assert len(call("list_jobs").jobs) == len(KINDS) - 1
    assert (call("get_health").status, call("get_readiness").status) == ("alive", "ready")
    assert "offcut_workers" in call("get_metrics")
    assert used == set(OPERATIONS)


@pytest.mark.parametrize("stored", ENDED.values(), ids=ENDED)
def test_it_reads_what_earlier_versions_stored(models, stored):
    kind = KINDS[stored["job"]["kind"]]
    job = models.Job.from_dict({"priority": 5, "jobs_ahead": None, "waiting_for": None} | stored["job"])
    assert type(job.plan).__name__ == kind.plan.__name__
    assert getattr(models, f"Stored{kind.order.__name__}").from_dict(stored["order"])
