"""Typing, pasting and keeping an order on the page."""

import json
import re
from importlib.resources import files
from pathlib import Path

from playwright.sync_api import expect

from solvers.registry import KINDS

PARTS = Path(__file__).parents[3] / "examples" / "beams.csv"
PRODUCT = {"id": "cage", "quantity": 3, "tags": {"Site/Plot": "7"}, "modes": [
    {"id": "a", "bars": [{"diameter": 12, "length": 900, "quantity": 4}, {"diameter": 14, "length": 700}]},
    {"id": "b", "bars": [{"diameter": 14, "length": 900, "quantity": 2}]},
]}  # fmt: skip


def column(planner, field, table="pieces"):
    return [line.get(field) for line in planner.order()[table]]


def test_no_order_changes_by_passing_through_the_page(planner):
    for name, kind in KINDS.items():
        shop = json.loads((files("app") / "page" / "examples" / f"{name}.json").read_text(encoding="utf-8"))
        for given in (kind.example | ({"products": [PRODUCT]} if name == "rebars" else {}), shop):
            order = kind.read_order(given | {"reference": str(len(str(given)))})
            planner.drop("order.json", order.model_dump_json())
            expect(planner.field("Reference")).to_have_value(order.reference)
            assert kind.read_order(planner.order()) == order


def test_the_keyboard_is_enough_and_undo_takes_back_each_step(planner):
    keys = planner.page.keyboard
    planner.type_rows("Pieces", "A\tIPE\t2.4 m\t3", "B\t\t2,5", "C\t\t7' 6 1/2\"")
    assert column(planner, "length") == [2400, 2.5, 2298.7]
    for key in ("ArrowUp", "ArrowUp", "ArrowRight", "Control+d", "ArrowUp", "Control+Delete", "Control+i", "Z"):
        keys.press(key)
    assert (column(planner, "id"), column(planner, "profile")) == (["1", "B", "C"], ["Z", "IPE", None])
    for _ in range(4):
        keys.press("Control+z")
    assert (column(planner, "id"), column(planner, "profile")) == (["A", "B", "C"], ["IPE", None, None])
    keys.press("Control+y")
    assert column(planner, "profile") == ["IPE", "IPE", None]
    keys.press("Escape")
    expect(planner.page.locator(".columns summary").first).to_be_focused()


def test_each_fault_is_shown_at_its_cell_and_nothing_is_lost(planner):
    planner.type_rows("Pieces", "A\t\t1000")
    planner.fill({"Pieces row 2 Name": "blank"})
    planner.type_rows("Pieces", "B\t\t1000\t-2", "C\t\t1,250")
    planner.type_rows("Stock", "S\t\t6000")
    planner.fill({"Pieces row 2 Name": ""})
    planner.page.get_by_text("Limits of the saw").click()
    planner.fill({"Most pieces on a bar": "0"})
    planner.press("Solve")
    expect(planner.page.get_by_role("alert")).to_contain_text("Pieces, row 3, Quantity must be at least 0, not -2")
    expect(planner.page.get_by_role("alert")).to_contain_text("row 4, Length: Write a number without a thousands")
    marked = planner.page.locator("[aria-invalid=true]").evaluate_all("all => all.map((each) => each.ariaLabel)")
    assert marked == ["Pieces row 3 Quantity", "Pieces row 4 Length", "Most pieces on a bar"]
    planner.press("Pieces, row 3, Quantity")
    planner.page.keyboard.insert_text("2")
    expect(planner.field("Pieces row 3 Quantity")).not_to_have_attribute("aria-invalid", "true")
    planner.open()
    assert (column(planner, "length"), column(planner, "quantity")) == ([1000, 1000, "1,250"], [None, 2, None])


def test_a_list_with_unknown_headers_is_mapped_and_planned(planner):
    planner.paste("Nimi\tMitta\tMontako\n<b>Post</b>\t2400\t4\nBroken\t24x0\t1\nRail\t1100\t6\n", "Pieces row 1 Name")
    expect(planner.page.locator("#account")).to_contain_text("no column is known as length")
    for letter, word in zip("ABC", ("Name", "Length", "Quantity"), strict=True):
        planner.field(f"Column {letter} holds").select_option(label=word)
        expect(planner.page.locator("#mapping")).to_have_attribute("aria-busy", "false")
    expect(planner.page.locator("#preview tr.faulty")).to_contain_text("Broken")
    expect(planner.page.locator("#preview")).to_contain_text("<b>Post</b>")
    planner.field("Take row 3").click()
    planner.press("Take 2 rows")
    planner.paste("Length\tPrice\n6000\t50", "Stock row 1 Name")
    expect(planner.page.locator("#account")).to_contain_text("stock has no limit")
    planner.press("Take 1 row")
    expect(planner.field("Stock row 1 Price")).to_have_value("50")
    assert planner.solve() == "3 bars, 150; no cheaper plan exists"
    assert "<b>Post</b>" in planner.page.locator("#drawing").text_content()
    assert planner.page.locator("b").count() == 0
    assert "<b>Post</b>" in planner.pdf().pages[0].extract_text()


def test_cells_without_a_header_go_where_they_are_pasted(planner):
    planner.paste("900\t2\n800\t3", "Pieces row 1 Length")
    planner.press("Take 2 rows")
    planner.paste("4 x 2400\n2 x 1200", "Pieces row 3 Name")
    expect(planner.page.locator("#account")).to_contain_text("read as quantity 4, length 2400")
    planner.press("Take 2 rows")
    expect(planner.field("Pieces row 4 Length")).to_have_value("1200")
    planner.paste("7\r\n8\r\n", "Pieces row 2 Quantity")
    assert column(planner, "id") == ["1", "2", "3", "4"]
    assert (column(planner, "length"), column(planner, "quantity")) == ([900, 800, 2400, 1200], [2, 7, 8, 2])
    planner.paste("1.250\n950", "Pieces row 1 Length")
    planner.press("The point marks thousands")
    assert column(planner, "length") == [1250, 950, 2400, 1200]


def test_stock_is_pasted_before_there_are_parts(planner):
    planner.press("Plates")
    planner.paste("Material\tLength\tWidth\tQty\nOak\t2800\t2070\t3", "Stock row 1 Name")
    expect(planner.field("Stock row 1 Material")).to_have_value("Oak")
    assert planner.order()["pieces"] == []


def test_a_dropped_list_shows_what_was_left_out(planner):
    planner.drop("parts.csv", "<b>Hall 2</b>\n" + PARTS.read_text())
    expect(planner.page.locator("#account")).to_contain_text("<b>Hall 2</b>it is above the header")
    planner.page.locator("#take").click()
    expect(planner.field("Pieces row 1 Profile")).to_have_value("HEB200")


def test_precast_beams_are_pasted_flat_and_share_their_types_cells(planner):
    planner.press("Precast")
    text = "Type\tCuring\tBars per casting\tLength (mm)\tQty\nJoist\t1\t2\t3000\t4\n\t\t\t2000\t5\nLintel\t2\t1\t900\t1"
    planner.paste(text, "Beams row 1 Type")
    planner.fill({"Beams row 2 Curing": "3"})
    expect(planner.field("Beams row 1 Curing")).to_have_value("3")
    joist, lintel = planner.order()["beam_types"]
    assert (joist["curing_periods"], [beam["quantity"] for beam in joist["beams"]]) == (3, [4, 5])
    assert (lintel["curing_periods"], lintel["beams"][0]["length"]) == (2, 900)
    planner.fill({"Beams row 3 Type": "Joist"})
    planner.press("Solve")
    expect(planner.field("Beams row 3 Curing")).to_have_attribute("aria-invalid", "true")


def test_of_2000_rows_few_are_drawn_and_a_fault_in_the_last_is_brought_into_view(planner):
    planner.paste("Name\tLength\n" + "".join(f"P{number}\t{number + 500}\n" for number in range(2000)))
    planner.press("Take 2,000 rows")
    planner.type_rows("Stock", "S\t\t2498")
    planner.press("Solve")
    expect(planner.field("Pieces row 2000 Length")).to_be_focused()
    expect(planner.field("Pieces row 2000 Length")).to_be_in_viewport(ratio=0.9)
    assert planner.page.locator("[data-row]").count() < 30
    planner.page.locator(".grid").first.evaluate("grid => (grid.scrollTop = 0)")
    expect(planner.field("Pieces row 1 Name")).to_be_attached()
    planner.page.keyboard.press("7")
    assert column(planner, "length")[-2:] == [2498, 7]
    expect(planner.field("Pieces row 1999 Length")).to_be_attached()


def test_a_change_of_unit_keeps_the_numbers_until_they_are_converted(planner):
    planner.type_rows("Pieces", "A\t\t600.075")
    planner.fill({"Kerf": "3.175"})
    planner.field("Lengths in").select_option("in")
    assert column(planner, "length") == [600.075]
    planner.press("Convert them from mm")
    assert [planner.field(name).input_value() for name in ("Pieces row 1 Length", "Kerf")] == ["23 5/8", "1/8"]


def test_an_order_that_was_typed_and_not_solved_is_set_aside(planner):
    planner.fill({"Reference": "<i>Mine</i>"})
    planner.type_rows("Pieces", "A\t\t1000")
    planner.press("Example")
    expect(planner.field("Pieces row 1 Name")).to_have_value("Column")
    planner.open()
    planner.press("Earlier jobs")
    planner.press("<i>Mine</i>")
    assert column(planner, "id") == ["A"]


def test_a_reload_keeps_json_that_is_half_typed(planner):
    planner.page.get_by_text("The whole order as JSON").press("Enter")
    expect(planner.page.locator("#json")).to_have_value(re.compile("pieces"))
    planner.page.locator("#json").fill('{"pieces": [{"length": 9')
    planner.open()
    planner.press("Solve")
    expect(planner.page.get_by_role("alert")).to_contain_text("is not JSON")
    expect(planner.page.locator("#json")).to_have_value('{"pieces": [{"length": 9')


def test_a_tab_never_overwrites_what_was_typed_in_another(planner):
    other = {"kind": "beams", "id": "1", "settings": {"reference": "Other tab"}, "shown": {}, "job": None}
    other["lists"] = {"pieces": [{"length": 900}], "stock": []}
    planner.page.evaluate("text => localStorage.setItem('offcut / draft beams', text)", json.dumps(other))
    planner.open()
    assert "Other tab" in planner.page.evaluate("localStorage.getItem('offcut / draft beams')")
    planner.fill({"Reference": "This tab"})
    planner.open()
    planner.press("Earlier jobs")
    planner.press("Other tab")
    assert column(planner, "length") == [900]
