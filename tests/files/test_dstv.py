"""DSTV NC1 files, alone, several at a time and in a ZIP file."""

import pytest

from app.importing.table import Upload
from solvers.core.order import Limits
from tests.files.importing import imported, nc1, parts, refusal, warned, zipped

PLATE = nc1("p1", "PL10*180", "B", "250.00", (180, 10, 10, 10), quantity=6)
SLANTED = "AK\n  v 0.00o 0.00 0.00\n    4200.00 0.00 0.00\n    4000.00 200.00 0.00\n    0.00 200.00 0.00\n"


@pytest.mark.parametrize(
    "saved",
    [
        nc1().encode(),
        nc1().replace("\n", "\r\n").encode("utf-16"),
        nc1().replace("\n", "\r").replace("  ", "").encode("utf-8-sig"),
        ("** first\n" + nc1(length="4200.00,4200.00")).encode(),
        nc1().replace(".", ",").encode(),
    ],
    ids=range(5),
)
def test_a_bar_however_it_is_saved(saved):
    assert parts("beams", saved, order={"unit": "m"}) == [
        {"id": "B1", "length": 4.2, "quantity": 3, "profile": "IPE200", "tags": {"order": "77", "drawing": "D-1"}}
    ]


def test_the_longer_of_length_and_saw_length_is_planned():
    assert parts("beams", nc1(length="4200.00,4210.00"), "length") == [(4210,)]
    assert "the length and the saw length differ" in warned("beams", nc1(length="4200.00,4190.00"))


@pytest.mark.parametrize("sizes", [(180, 10, 10, 10), (10, 180, 0, 10)])
def test_a_plate_is_as_thick_as_its_web(sizes):
    files = zipped(
        {"a.nc1": nc1("a", "PL", "B", "250.00", sizes), "b.nc1": nc1("b", "PL", "B", "90.00", (80, 9, 9, 12))}
    )
    assert parts("plates", files, "length", "width", "material") == [(250, 180, "S235JR 10"), (90, 80, "S235JR 12")]


def test_of_several_files_each_is_a_line_or_is_skipped_by_name():
    files = {"nc/B1.nc1": nc1(), "nc/B2.nc1": nc1("B2", grade="S355J2"), "nc/p1.nc1": PLATE, "notes.txt": "Hello"}
    for upload in (
        zipped(files | {"__MACOSX/._B1.nc1": "x"}),
        [Upload(name, text.encode()) for name, text in files.items()],
    ):
        answer = imported("beams", upload)
        assert [piece["profile"] for piece in answer.order["pieces"]] == ["IPE200 S235JR", "IPE200 S355J2"]
        assert [(row.sheet, row.reason) for row in answer.skipped] == [
            ("nc/p1.nc1", "it is a plate; import it as plates"),
            ("notes.txt", "it is no DSTV NC1 file"),
        ]
        assert answer.warnings[0].startswith("file nc/p1.nc1: NOT in the order")


def test_files_that_were_joined_into_one_give_all_their_parts():
    assert parts("beams", nc1() + nc1("ST") + "\n" + nc1("B3"), "id") == [("B1",), ("ST",), ("B3",)]


def test_a_rule_of_the_kind_names_the_file():
    order = {"stock": [{"profile": "IPE200", "length": 4000}]}
    assert "file b.nc1, row 1: piece B1 is 4200" in refusal("beams", zipped({"b.nc1": nc1()}), order=order)


@pytest.mark.parametrize(
    ("file", "message"),
    [
        (nc1().replace("  77\n", ""), "row 10: the code 4200.00 is none of I, M"),
        (nc1(quantity="2.5"), "row 8: the quantity 2.5 is not a whole number"),
        (nc1(length="42OO"), "row 11: the length 42OO is not a number"),
        (nc1(length="4200.00,50"), "is not a length in mm, or one with its saw length"),
        (nc1()[:75], "cut short"),
        (nc1().removesuffix("EN\n") + nc1(), "another part begins before this one has ended"),
        (PLATE, "no file has a bar to read: it is a plate; import it as plates"),
        (zipped({"a.csv": "Length\n9", "b.csv": "Length\n8"}), "only DSTV NC1 files are read several at a time"),
        (zipped({"a.nc1": nc1()})[:-30], "damaged"),
    ],
    ids=range(9),
)
def test_a_faulty_file_is_refused(file, message):
    assert message in refusal("beams", file)


def test_the_limits_bind_a_zip_file():
    assert "the limit is 64 MB" in refusal("beams", zipped({"a.nc1": nc1() + " " * 2**26}))
    assert "a.csv unpacks to more than the limit of 16 MB" in refusal("beams", zipped({"a.csv": " " * 2**24 + "9"}))
    many = zipped({f"{number}.nc1": nc1(str(number)) for number in range(11)})
    assert "more parts than an order may have lines" in refusal("beams", many, limits=Limits(lines=10))
    assert "only DSTV NC1 files" in refusal("beams", zipped({"inner.zip": zipped({"inner.zip": many})}))


def test_an_end_that_is_not_a_plain_mitre_is_planned_square():
    for file, warning in (
        (nc1(angles=(30, 0, 10, 0)), "an end has a flange angle"),
        (nc1(angles=(0, 80, 0, 0)), "more than 75° from square"),
        (nc1(blocks=SLANTED), "the header says square, but the outline is slanted"),
    ):
        assert parts("beams", file, "length", "start_angle", "end_angle") == [(4200, None, None)]
        assert warning in warned("beams", file)
