"""Parts lists in and documents out, over HTTP and from `offcut solve`."""

import csv
import json
from pathlib import Path

import pytest

from app.documents.formats import formats_of
from app.importing.vocabulary import LAYOUTS
from app.order_files import OrderFiles, given_defaults
from solvers.core.errors import OrderError
from solvers.core.order import Limits
from solvers.registry import KINDS
from tests.files.importing import LISTS, nc1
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
        ({"files": {"file": b"Length\n9", "skip_rows": b"7-3"}}, 422, "invalid_order", "such as 7, 12-15"),
        ({"files": {"file": b"Length\n9", "defaults": b"{} // none"}}, 422, "invalid_order", "a comment begins here"),
        ({"files": {"file": b"9" * 300_000}}, 413, "body_too_large", "0.25 MB"),
    ],
)
def test_a_bad_upload_gets_its_cause(idle, request_, status, code, message):
    assert message in problem(idle.post("/v1/beams/import", **request_), status, code)["detail"]


@pytest.mark.parametrize("hints", [{}, {"file_unit": "yd"}])
def test_a_refusal_shows_the_list_so_that_its_columns_can_be_named(idle, hints):
    files = {"file": b"Mitta;Koko;Kpl\n900;x;4\n800;y;2\nLoppu;z;?"}
    refused = idle.post("/v1/rebars/import", files=files, data=hints)
    assert (refused.status_code, refused.json()["preview"]["headers"]) == (422, ["Mitta", "Koko", "Kpl"])
    assert refused.json()["preview"]["rows"][0] == ["900", "x", "4"]
    mended = {"columns": '{"length": "A"}', "skip_rows": "4", "defaults": '{"diameter": 16}'}
    marks = idle.post("/v1/rebars/import", files=files, data=mended).raise_for_status().json()["order"]["marks"]
    assert marks[1] == {"id": "2", "length": 800, "quantity": 2, "diameter": 16, "tags": {"Koko": "y"}}


def test_several_nc1_files_and_an_xls_workbook_are_read(idle):
    files = [("file", ("Träger.nc1", nc1())), ("file", ("Blech.nc1", nc1("p1", code="B")))]
    answer = idle.post("/v1/beams/import", files=files).raise_for_status().json()
    assert ([piece["id"] for piece in answer["order"]["pieces"]], answer["skipped"][0]["sheet"]) == (
        ["B1"],
        "Blech.nc1",
    )
    answer = idle.post("/v1/beams/import", files={"file": (LISTS / "beams.xls").read_bytes()}).raise_for_status().json()
    assert answer["stock_preview"]["rows"] == [["IPE200", "6000"]]


def test_a_mitred_nc1_file_is_planned_with_its_mitres(erp):
    """Two pieces of 3,100 fit a bar of 6,000 only because their ends overlap by the section's 200."""
    file = nc1(length="3100.00", angles=(45, 45, 0, 0), quantity=2)
    rest = {"stock": [{"profile": "IPE200", "length": 6000}]}
    answer = erp.post("/v1/beams/import", files={"file": file, "order": json.dumps(rest)}).raise_for_status().json()
    assert erp.ended(erp.submit(answer["order"]))["plan"]["summary"]["bars"] == 1


def test_an_empty_body_is_named(idle):
    assert "the text is empty" in problem(idle.post("/v1/beams", content=b""), 400, "malformed_json")["detail"]


@pytest.mark.parametrize(
    ("kind", "lines", "size", "rest"),
    [
        ("beams", "pieces", {}, {"min_remnant": 500}),
        ("rebars", "marks", {"diameter": 12}, {"min_remnant": 500}),
        ("plates", "pieces", {"width": 1000}, {"min_remnant": {"length": 500, "width": 500}}),
    ],
)
def test_tags_reach_the_sheet_and_the_remnants_of_lines_that_differ_only_in_them(erp, kind, lines, size, rest):
    stock = [{"id": heat, "length": 6000, "quantity": 1, "tags": {"Heat": heat}, **size} for heat in ("H1", "H2")]
    parts = [{"id": room, "length": 4000, "tags": {"Room": room}, **size} for room in ("Hall", "Attic")]
    job = erp.post(f"/v1/{kind}?wait=60", json={"stock": stock, lines: parts, **rest}).raise_for_status().json()
    remnants = job["plan"]["remnants"]
    assert sorted((each["parent"], each["tags"]["Heat"]) for each in remnants) == [("H1", "H1"), ("H2", "H2")]
    rows = list(csv.DictReader(erp.get(f"/v1/jobs/{job['id']}/plan.csv").content.decode("utf-8-sig").splitlines()))
    assert sorted(row[f"{lines[:-1]}: Room"] for row in rows) == ["Attic", "Hall"]
    assert all(row["stock: Heat"] == row["stock"] for row in rows)
    again = KINDS[kind].read_order({"stock": remnants, lines: [{"length": 900, **size}]}, Limits())
    assert again.stock[0].tags == remnants[0]["tags"]


def test_a_precast_remnant_inherits_from_its_bar(erp):
    order = {
        "periods": 1, "remnant_lengths": [2000], "molds": [{"length": 6000}],
        "beam_types": [{"curing_periods": 1, "bars": 1, "beams": [{"length": 6000, "quantity": 1}]}],
        "stock": [{"id": "new", "length": 8000, "tags": {"Heat": "H1"}}],
    }  # fmt: skip
    remnants = erp.post("/v1/precast?wait=60", json=order).raise_for_status().json()["plan"]["remnants"]
    assert {(each["parent"], each["tags"]["Heat"]) for each in remnants} == {("new", "H1")}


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


def test_the_command_takes_several_nc1_files_and_the_hints_for_rows_and_defaults(tmp_path):
    for name in ("B1", "B2"):
        (tmp_path / f"{name}.nc1").write_text(nc1(name))
    order = OrderFiles(tmp_path / "B1.nc1", more=(tmp_path / "B2.nc1",)).read(KINDS["beams"], Limits(), print)
    assert [piece["id"] for piece in order["pieces"]] == ["B1", "B2"]
    (tmp_path / "list.txt").write_text("Job 77\n4 x 2400")
    result = run_offcut("solve", "beams", tmp_path / "list.txt", "--skip-rows", "1", "--defaults", "profile=IPE200")
    assert "row 1 is skipped: it was left out on request" in result.stderr
    assert given_defaults(["grade=B500B", '{"diameter": 16}']) == {"grade": "B500B", "diameter": 16}
