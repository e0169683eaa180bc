"""Labels and Letter paper, over HTTP and from `offcut solve`."""

import io
import json
from pathlib import Path

import pypdf
import pytest

from app.order_files import OrderFiles
from app.solve import Printing, solve_file
from solvers.core.order import Limits
from tests.service.client import problem
from tests.service.harness import SMALL, run_offcut
from workers.errors import SetupError


def first_page(pdf):
    return pypdf.PdfReader(io.BytesIO(pdf)).pages[0]


def test_a_jobs_labels_and_its_plan_on_letter_paper(erp):
    job = erp.ended(erp.submit(SMALL | {"reference": "Job 12"}))
    path = f"/v1/jobs/{job['id']}"
    labels = erp.get(f"{path}/labels.pdf")
    assert 'filename="beams-Job-12-labels.pdf"' in labels.headers["content-disposition"]
    assert first_page(labels.content).extract_text().count("2000 mm") == 7
    assert first_page(erp.get(f"{path}/labels.pdf?sheet=roll-4x6").content).mediabox[2:] == [288, 432]
    assert first_page(erp.get(f"{path}/plan.pdf?paper=letter").content).mediabox[2:] == [612, 792]
    assert "size: letter" in erp.get(f"{path}/plan.html?paper=letter").text
    for query in ("sheet=a5", "numbers=9-2", "numbers=8", "skip=-1"):
        [fault] = problem(erp.get(f"{path}/labels.pdf?{query}"), 422, "invalid_parameter")["errors"]
        assert fault["parameter"] == query.partition("=")[0]


def test_a_job_without_a_plan_has_no_labels(idle):
    assert problem(idle.get(f"/v1/jobs/{idle.submit()}/labels.pdf"), 409, "no_plan")


def test_offcut_solve_writes_labels_on_the_plans_paper(tmp_path):
    plan, labels = tmp_path / "plan.pdf", tmp_path / "labels.pdf"
    flags = ["-o", plan, "--labels", labels, "--paper", "letter", "--label-numbers", "2-4"]
    assert run_offcut("solve", "beams", "-", *flags, stdin=json.dumps(SMALL)).returncode == 0
    assert [first_page(file.read_bytes()).mediabox[2:] for file in (plan, labels)] == [[612, 792]] * 2
    assert first_page(labels.read_bytes()).extract_text().count("2000 mm") == 3


@pytest.mark.parametrize(
    ("labels", "options", "message"),
    [
        ("labels.csv", {}, "must end in .pdf"),
        ("plan.pdf", {}, "it is the plan's file too"),
        ("labels.pdf", {"sheet": "a5"}, "--label-sheet: .*a4-21"),
        ("labels.pdf", {"numbers": "all"}, "--label-numbers: must be"),
        (None, {"sheet": "a4-8"}, "--label-sheet needs --labels"),
    ],
)
def test_a_mistake_in_the_label_flags_is_reported_before_the_order_is_read(tmp_path, labels, options, message):
    printing = Printing("a4", labels and tmp_path / labels, options)
    with pytest.raises(SetupError, match=message):
        solve_file("beams", OrderFiles(Path("absent.json")), {}, [tmp_path / "plan.pdf"], Limits(), printing)
