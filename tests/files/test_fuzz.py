"""A damaged parts list gives an order or a refusal, and never another exception.

FUZZ_FILES sets how many files of each format are tried, and FUZZ_SEED which ones.
"""

import csv
import os
import random
import re
from collections import Counter

import pytest

from app.importing.vocabulary import LAYOUTS as FIELDS
from solvers.core.errors import OrderError
from solvers.core.order import Limits
from solvers.registry import KINDS
from tests.files.importing import LISTS, imported, nc1, repacked, workbook, zipped
from tests.files.test_arrangements import AWKWARD
from tests.files.test_layouts import LAYOUTS
from tests.files.test_text_formats import KISS, REPORT

FILES, SEED = int(os.environ.get("FUZZ_FILES", "60")), os.environ.get("FUZZ_SEED", "0")
CELLS = [
    "", "0", "-1", "1e99", "1e-99", "9" * 400, "0,0000001", "1.234", "1,234", "²", "٣", "½", "1/0", "0/2", "7'", '6"',
    "2 m", "0 m", "~", "#4", "#", "H", "VAR", "Total", "Page 1", "Stock", "---", "nan", "inf", "true", "mm", "(cm)",
    "Length", "Width", "Height", "Qty", "Grain", "Unit", "Member", "No.", "No. of mbrs", "Price", "Weight", "=1+1",
    ".", "Total length", "Multiplier", "Sets", "D10", "IPE200", "45x145", "4x3x2", "S355", "Summary", "Hinge", "-", "D",
    "Start angle", "Lap", "Max load", "Group", "Size",
]  # fmt: skip
BYTES = [bytes([byte]) for byte in b"\"',.;/\t\r\n\0\xff\xe9-@#<>0"] + [cell.encode() for cell in CELLS]
HINTS = [
    {"decimal_mark": "comma"}, {"file_unit": "ft"}, {"encoding": "utf-7"}, {"order": {"unit": "in"}},
    {"columns": {"length": "B"}}, {"columns": {"quantity": None, "id": "1"}}, {"columns": {"width": "C"}},
    {"skip_rows": "1, 3-4"}, {"columns": {"total": "C"}}, {"defaults": {"length": 900, "quantity": 2}},
]  # fmt: skip


def damaged(draw, raw):
    raw = bytearray(raw)
    for _ in range(draw.randint(1, 3)):
        at = draw.randrange(len(raw))
        raw[at : at + draw.randint(0, 2)] = draw.choice(BYTES)
    return bytes(raw[: draw.randrange(len(raw))] if draw.random() < 0.1 else raw)


def edited_rows(draw):
    """A known layout's kind, and its rows after some careless editing."""
    name = draw.choice(list(LAYOUTS))
    kind, separator = LAYOUTS[name][:2]
    rows = [row or [""] for row in csv.reader((LISTS / name).read_text("utf-8-sig").splitlines(), delimiter=separator)]
    for _ in range(draw.randint(0, 3)):
        row = draw.choice(rows)
        at = draw.randrange(len(row))
        if draw.random() < 0.2:
            rows.insert(draw.randrange(len(rows)), row[: at + 1])
        else:
            row[at : at + (draw.random() < 0.9)] = [draw.choice(CELLS)]
    return kind, rows


def text_file(draw):
    kind, rows = edited_rows(draw)
    raw = "\n".join(map(draw.choice(";;\t,").join, rows)).encode(draw.choice(["utf-8", "utf-16", "cp1250"]), "replace")
    return kind, damaged(draw, raw) if draw.random() < 0.4 else raw


def xlsx_file(draw):
    kind, rows = edited_rows(draw)
    raw = workbook(List=[[float(cell) if re.fullmatch(r"[0-9]{1,9}", cell) else cell for cell in row] for row in rows])
    if draw.random() < 0.4:
        raw = repacked(raw, lambda xml: damaged(draw, xml), draw.choice(["sheet1", "sheet1", "styles", "workbook"]))
    return kind, damaged(draw, raw) if draw.random() < 0.1 else raw


def bvbs_file(draw):
    """Mostly without checksums, which would catch nearly all damage before the fields are read."""
    raw = (LISTS / "bars.abs").read_bytes()
    return "rebars", damaged(draw, re.sub(rb"C\d+@", b"", raw) if draw.random() < 0.7 else raw)


def awkward_file(draw):
    case = draw.choice(AWKWARD)
    return case["kind"], damaged(draw, (LISTS / "awkward" / case["file"]).read_bytes())


def plain_text_file(draw):
    pasted = "Frame\n4 x 2400 IPE200\n900 x 2 pcs\n3 @ 7' 6\" 45x145\n"
    return "beams", damaged(draw, draw.choice([KISS, REPORT, pasted]).encode())


def dstv_file(draw):
    raw = damaged(draw, nc1(angles=(0, 0, draw.choice([0, 10]), 0)).encode())
    packed = zipped({"a.nc1": raw, "b.nc1": nc1("B2")})
    return "beams", draw.choice([raw, packed, damaged(draw, packed)])


def outcome(kind, raw, options):
    try:
        answer = imported(kind, raw, **options)
    except OrderError as error:
        return "refused" if error.faults and all(fault.message.encode() for fault in error.faults) else "mute"
    assert answer.model_dump_json()
    if "stock" in answer.order:
        KINDS[kind].read_order(answer.order, Limits())
    return "read"


@pytest.mark.parametrize("make", [text_file, xlsx_file, bvbs_file, awkward_file, plain_text_file, dstv_file])
def test_a_damaged_file_is_read_or_refused(make):
    outcomes = Counter()
    for number in range(FILES):
        draw = random.Random(f"{SEED} {number}")
        kind, raw = make(draw)
        options = draw.choice([{}, {}, {"stock": raw}, draw.choice(HINTS)])
        kind = draw.choice([kind] * 12 + ["beams", "rebars", "pallets", "plates"])
        outcomes[outcome(kind, raw, options)] += 1
    assert set(outcomes) == {"read", "refused"}
    assert min(outcomes.values()) > FILES / 10


@pytest.mark.parametrize("name", ["tekla.csv", "bs8666.csv", "boxes.csv", "opcut.csv", "awkward/kiss.kss", "bars.abs"])
def test_any_field_may_be_given_any_column_or_default(name):
    kind = LAYOUTS[name][0] if name in LAYOUTS else "rebars" if name == "bars.abs" else "beams"
    draw, outcomes = random.Random(SEED), set()
    for field in FIELDS[kind][0].fields:
        for value in (2, draw.choice(CELLS), draw.choice([True, ["length"], -1.5, {}])):
            outcomes.add(outcome(kind, LISTS / name, {"defaults": {field: value}}))
        outcomes.add(outcome(kind, LISTS / name, {"columns": {field: draw.choice([None, *"ABCD"])}}))
    assert outcomes == {"read", "refused"}
