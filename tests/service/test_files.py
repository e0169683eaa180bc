"""Parts lists in and documents out, over HTTP and from `offcut solve`."""

import json
from pathlib import Path

import pytest

from app.documents.formats import formats_of
from app.importing.vocabulary import LAYOUTS
from app.order_files import OrderFiles
from solvers.core.errors import OrderError
from solvers.core.order import Limits
from solvers.registry import KINDS
from tests.files.importing import LISTS
from tests.service.client import Client, problem
from tests.service.harness import SMALL, run_offcut

EXAMPLES = Path(__file__).parents[2] / "examples"
PARTS, STOCK = EXAMPLES / "beams.csv", EXAMPLES / "beams-stock.csv"
GREEDY = {"options": {"method": "greedy"}}
# For each other kind a list, the rest of its order, and how many pieces or boxes it asks for.
UPLOADS = {
    "rebars": ("bars.abs", {"options": {"method": "sequential", "gap": 0.5}, "stock": [
        {"diameter": 16, "grade": "B500B", "length": 12000}, {"diameter": 10, "grade": "B500A", "length": 12000},
    ]}, 54),
    "pallets": ("boxes.csv", GREEDY | {"pallet": {"length": 1200, "width": 800, "max_height": 1500}}, 52),
    "plates": ("opcut.csv", GREEDY | {"stock": [{"length": 2800, "width": 2070}]}, 7),
}  # fmt: skip
STARTS = {
    "json": b"{",
    "html": b"<!doctype",
    "svg": b"<svg",
    "pdf": b"%PDF",
    "csv": b"\xef\xbb\xbf",
    "xlsx": b"PK",
    "dxf": b"  0",
}


def test_an_imported_order_can_be_posted_as_it_is(erp):
    files = {"file": PARTS.read_text().encode("utf-16"), "stock": STOCK.read_bytes()}
    data = {"order": '{"kerf": 3}', "columns": '{"id": "A"}', "sheet": ""}
    order = erp.post("/v1/beams/import", files=files, data=data).raise_for_status().json()["order"]
    assert (order["kerf"], order["pieces"][0]) == (3, {"id": "B1", "length": 2950, "profile": "HEB200", "quantity": 7})
    assert erp.ended(erp.submit(order))["plan"]["summary"]["pieces"] == 24


@pytest.mark.parametrize("kind", [*UPLOADS, "precast"])
def test_each_kind_goes_from_its_file_to_every_format(erp, kind):
    order = KINDS[kind].example
    pieces = sum(beam["quantity"] for each in order.get("beam_types", []) for beam in each["beams"])
    if kind in UPLOADS:
        name, rest, pieces = UPLOADS[kind]
        answer = erp.post(f"/v1/{kind}/import", files={"file": (LISTS / name).read_bytes(), "order": json.dumps(rest)})
        order = answer.raise_for_status().json()["order"]
    job = erp.post(f"/v1/{kind}?wait=60", json=order).raise_for_status().json()
    assert job["plan"]["summary"][{"pallets": "boxes", "precast": "beams"}.get(kind, "pieces")] == pieces
    for name in formats_of(kind):
        assert erp.get(f"/v1/jobs/{job['id']}/plan.{name}").content.startswith(STARTS[name])


@pytest.mark.parametrize("kind", UPLOADS)
def test_the_command_reads_each_kinds_list(tmp_path, kind):
    name, rest, pieces = UPLOADS[kind]
    (tmp_path / "rest.json").write_text(json.dumps(rest))
    order = OrderFiles(LISTS / name, tmp_path / "rest.json").read(KINDS[kind], Limits(), print)
    assert sum(line["quantity"] for line in order[LAYOUTS[kind][0].name]) == pieces


@pytest.mark.parametrize(
    ("request_", "status", "code", "message"),
    [
        ({"content": b"Length\n900"}, 400, "malformed_upload", "multipart/form-data"),
        ({"files": {"fiel": b"x"}}, 400, "malformed_upload", "did you mean file?"),
        ({"files": {"stock": b"x"}}, 400, "malformed_upload", "`file` is missing"),
        ({"files": [("file", b"x"), ("file", b"y")]}, 400, "malformed_upload", "sent twice"),
        ({"files": {"file": b"Length;Qty\nx;1"}}, 422, "unreadable_file", "row 2, column A (Length): x is not"),
        ({"files": {"file": b"Length\n9", "order": b"{"}}, 422, "invalid_order", "order: not valid JSON"),
        ({"files": {"file": b"Length\n9", "order": b"[]"}}, 422, "invalid_order", "must be a JSON object"),
        ({"files": {"file": b"Length\n9", "file_unit": b"yd"}}, 422, "invalid_order", "file_unit"),
        ({"files": {"file": b"Length\n\xe9", "encoding": b"hex"}}, 422, "unreadable_file", "no encoding hex"),
        ({"files": {"file": b"Length\n" + b"9\n" * 101}}, 422, "invalid_order", "more than 100 lines"),
        ({"files": {"file": b"9" * 300_000}}, 413, "body_too_large", "0.25 MB"),
    ],
)
def test_a_bad_upload_gets_its_cause(idle, request_, status, code, message):
    assert message in problem(idle.post("/v1/beams/import", **request_), status, code)["detail"]


def test_an_upload_that_breaks_off_is_not_read_in_part(idle):
    body = b'--b\r\nContent-Disposition: form-data; name="file"\r\n\r\nLength\n900\n12'
    response = idle.post("/v1/beams/import", content=body, headers={"Content-Type": "multipart/form-data; boundary=b"})
    assert "broke off" in problem(response, 400, "malformed_upload")["detail"]


def test_each_format_is_served_to_its_client_alone_under_a_safe_name(erp, served):
    job = erp.ended(erp.submit(SMALL | {"reference": 'Łódź "7"\r\nX: ../y'}))
    for name, each in formats_of("beams").items():
        response = erp.get(f"/v1/jobs/{job['id']}/plan.{name}").raise_for_status()
        assert response.headers["content-type"].startswith(each.media_type)
    names = "filename=\"beams-__d_-7-X-y.xlsx\"; filename*=UTF-8''beams-%C5%81%C3%B3d%C5%BA-7-X-y.xlsx"
    assert response.headers["content-disposition"] == f"attachment; {names}"
    problem(erp.get(f"/v1/jobs/{job['id']}/plan.dxf"), 404, "format_not_found")
    with Client(served.url, "shop-key-4567") as other, Client(served.url) as stranger:
        problem(other.get(f"/v1/jobs/{job['id']}/plan.pdf"), 404, "job_not_found")
        problem(stranger.post("/v1/beams/import", files={"file": b"Length\n9"}), 401, "unauthorized")


def test_the_command_goes_from_a_parts_list_to_documents(tmp_path):
    (tmp_path / "rest.json").write_text(json.dumps({"kerf": 3}))
    flags = ["--stock", STOCK, "--order", tmp_path / "rest.json", "--column", "id=Mark", "--method", "greedy"]
    result = run_offcut("solve", "beams", PARTS, *flags, "-o", tmp_path / "plan.pdf", "-o", tmp_path / "plan.csv")
    assert (result.returncode, "column D (Length (m)): length in m" in result.stderr) == (0, True)
    assert (tmp_path / "plan.pdf").read_bytes().startswith(b"%PDF")
    assert ",B1,2950," in (tmp_path / "plan.csv").read_text()


def test_the_commands_messages_name_its_flags(tmp_path):
    (tmp_path / "list.txt").write_text("Length\n1.234")
    with pytest.raises(OrderError, match="set --decimal-mark"):
        OrderFiles(tmp_path / "list.txt").read(KINDS["beams"], Limits(), print)
