"""Solving on the page, and reading, printing and finding its plans."""

import json
import re

import ezdxf
import pytest
from playwright.sync_api import expect

from tests.service.browser.planner import KEY, Planner
from tests.service.harness import SMALL, endless

UNTIL_PROVED = {"time_limit": 50, "gap": 1e-5}
PALLET = {"Pallet length": "1200", "Pallet width": "800", "Highest load": "1000"}
# For each kind the rows of its tables, its settings, and the headline of its plan.
TYPED = {
    "Beams": (
        {"Pieces": ["Post\tIPE\t2000\t7"], "Stock": ["S\tIPE\t6100\t\t1140"]}, {"Kerf": "3"},
        "3 bars, 3,420; no cheaper plan exists",
    ),
    "Rebars": (
        {"Bar schedule": ["Post\t12\t\t4000\t6"], "Stock": ["S\t12\t\t12000"]}, {},
        "2 bars, 100% used; no plan uses less material",
    ),
    "Precast": (
        {"Beams": ["Joist\t1\t0\tPost\t3000\t4"], "Molds": ["Bed\t6000"]}, {},
        "2 castings in 2 periods, 0 mm of waste; no better plan exists",
    ),
    "Pallets": ({"Boxes": ["Post\t600\t400\t500\t5\t9"]}, PALLET, "2 pallets for 9 boxes; no plan needs fewer"),
    "Plates": (
        {"Pieces": ["Post\tOak\t1000\t500\t5"], "Stock": ["S\tOak\t2000\t1000\t\t80"]}, {},
        "2 plates, 160; no cheaper plan exists",
    ),
}  # fmt: skip


def type_order(planner, kind):
    tables, settings, _ = TYPED[kind]
    planner.press(kind)
    for table, rows in tables.items():
        planner.type_rows(table, *rows)
    planner.page.get_by_text("Search", exact=True).press("Enter")
    planner.fill(settings | {"Search for up to": "50", "Stop when this near the best": "0.001"})


def open_order(planner, order):
    planner.drop("order.json", json.dumps({"options": UNTIL_PROVED} | order | {"reference": "Job 12"}))
    expect(planner.field("Reference")).to_have_value("Job 12")


@pytest.mark.parametrize("kind", TYPED)
def test_each_kind_goes_from_an_empty_page_to_a_pdf(planner, kind):
    type_order(planner, kind)
    assert planner.solve() == TYPED[kind][2]
    assert "Post" in "".join(page.extract_text() for page in planner.pdf().pages)


def test_an_order_in_inches_prints_fractions_and_labels_on_letter_paper(planner):
    pieces, roll = [{"length": 1, "width": 12, "quantity": 4}], {"length": 900, "width": 48, "roll": True}
    open_order(planner, {"unit": "in", "cutting": "free", "pieces": pieces, "stock": [roll]})
    planner.fill({"Pieces row 1 Length": "23 5/8"})
    assert planner.solve().startswith("23 5/8 in from 1 roll")
    page = planner.pdf().pages[-1]
    assert (page.mediabox[2:], "23 5/8" in page.extract_text()) == ([612, 792], True)
    planner.press("Labels")
    [page] = planner.pdf("Download the labels").pages
    assert (page.mediabox[2:], page.extract_text().count("23 5/8 × 12 in")) == ([612, 792], 4)
    space = ezdxf.readfile(planner.download("DXF").path()).modelspace()
    assert (space.doc.units, len(space.query('*[layer=="PARTS"]')), len(space.query("LINE"))) == (ezdxf.units.IN, 4, 0)


def test_pointing_at_a_piece_lights_its_row_and_its_copies(planner):
    pieces = [{"id": "none", "length": 1, "quantity": 0}, {"id": "A", "length": 900, "quantity": 2}]
    open_order(planner, SMALL | {"pieces": [*pieces, {"id": "B", "length": 1000, "quantity": 3}]})
    planner.page.set_viewport_size({"width": 1100, "height": 350})
    planner.solve()
    page = planner.page
    page.locator("#drawing [data-line='2']").first.hover()
    expect(page.locator("#drawing .lit")).to_have_count(3)
    expect(page.locator("tr.lit input").first).to_have_value("B")
    expect(page.locator("#pointed")).to_have_text("3 × B · 1000 mm")
    colour = page.locator("#drawing .lit").first.evaluate("piece => getComputedStyle(piece).fill")
    expect(page.locator("tr.lit th")).to_have_css("background-color", colour)
    planner.field("Pieces row 2 Name").hover()
    expect(page.locator("#drawing .lit")).to_have_count(2)
    page.locator("#plan").evaluate("plan => (plan.scrollTop = 0)")
    expect(page.locator("#drawing .lit").last).not_to_be_in_viewport()
    page.locator("tr.lit th").click()
    expect(page.locator("#drawing .lit").last).to_be_in_viewport()


def test_a_job_survives_a_reload_opens_from_its_link_and_is_solved_again(planner, erp):
    page = planner.page
    open_order(planner, SMALL)
    first, link = planner.solve(), page.url
    planner.fill({"Pieces row 1 Quantity": "10"})
    planner.open()
    assert (planner.headline(), planner.field("Pieces row 1 Quantity").input_value()) == (first, "10")
    expect(page.locator("#stale")).to_be_visible()
    expect(page.locator("#downloads button").first).to_be_disabled()
    planner.press("go back to this plan's order")
    expect(planner.field("Pieces row 1 Quantity")).to_have_value("7")
    expect(page.locator("#downloads button").first).to_be_enabled()
    planner.fill({"Pieces row 1 Quantity": "10"})
    assert planner.solve().startswith("4 bars, 40")
    planner.start_afresh(job=link.partition("#job=")[2])
    assert (planner.headline(), planner.field("Pieces row 1 Quantity").input_value()) == (first, "7")
    planner.press("Earlier jobs")
    page.locator("#job-list a").first.click()
    expect(page.locator("#verdict")).to_contain_text("4 bars, 40")
    planner.headline()  # the page must have all of the job before it is erased
    erp.erase_all()
    planner.open()
    expect(page.locator("#notice")).to_contain_text("no longer has")
    assert planner.order()["pieces"][0]["quantity"] == 10


def test_a_lost_answer_loses_nothing_and_makes_one_job(planner, erp):
    open_order(planner, SMALL)
    planner.page.route("**/v1/beams", lambda route: (route.fetch(), route.abort()), times=1)
    planner.press("Solve")
    expect(planner.page.get_by_role("alert")).to_contain_text("The service does not answer")
    planner.page.route("**/v1/jobs/*?wait=*", lambda route: route.abort(), times=1)
    assert planner.solve().startswith("3 bars")
    assert len(erp.get("/v1/jobs").json()["jobs"]) == 1


def test_booking_a_plan_moves_its_stock_and_remnants_into_the_next_order(planner):
    stock = [{"id": "S", "length": 6000, "quantity": 5}, {"length": 2000, "quantity": 1, "remnant": True}]
    open_order(planner, {"stock": stock, "pieces": [{"length": 2000}, {"length": 4500}], "min_remnant": 1000})
    planner.press("Keep as my stock and settings")
    planner.solve()
    planner.press("Book into my stock")
    planner.open()
    planner.headline()
    expect(planner.page.locator("#book")).to_be_disabled()
    planner.press("Keep as my stock and settings")
    planner.press("Put back what was kept before")
    planner.press("New order")
    order = planner.order()
    assert [(line["length"], line["quantity"]) for line in order["stock"]] == [(6000, 4), (1500, 1)]
    assert (order["stock"][1]["parent"], order["min_remnant"], order["pieces"]) == ("S", 1000, [])


def test_a_pallet_is_turned_and_loaded_box_by_box_freely_and_in_layers(planner):
    boxes = [{"id": "Post", "length": 600, "width": 400, "height": 500, "weight": 5, "quantity": 8, "max_load": 9}]
    pallet = {"length": 1200, "width": 800, "max_height": 1000}
    open_order(planner, {"stacking": "free", "pallet": pallet, "boxes": boxes})
    page, faces = planner.page, planner.page.locator("#load [data-line]")
    for place in ("on the deck", "in layer 1"):
        if "layer" in place:
            planner.field("Stacking").select_option("layers")
            planner.press("Clear these values")
        planner.solve()
        expect(faces).to_have_count(3 * 8)
        planner.press("Next box")
        expect(faces).to_have_count(3)
        expect(page.locator("#step-words")).to_contain_text(re.compile(f"Box 1 of 8: Post.*{place}"))
        before = faces.first.get_attribute("points")
        page.locator("#turn").press("PageDown")
        assert faces.first.get_attribute("points") != before
    planner.press("Next layer")
    expect(faces).to_have_count(3 * 4)


def test_from_every_side_a_box_is_painted_after_those_that_it_hides(tab):
    """A long box hides a small one behind its near end, though its middle is farther away."""
    script = """async () => {
        const {farFirst, viewFrom} = await import(location.href);
        const boxes = [
            ["long", [0, 0, 0], [20, 1, 2]], ["small", [17, 1, 0], [18, 2, 2]], ["lid", [0, 0, 2], [20, 2, 3]],
        ].map(([name, low, high]) => ({name, low, high}));
        return [60, -60, 120, -120].map((turn) => farFirst(boxes, viewFrom(turn)).map((box) => box.name).join(" "));
    }"""
    tab.goto("/page/plan/projection.js")
    assert tab.evaluate(script) == ["small long lid"] * 2 + ["long small lid"] * 2


def test_a_long_search_says_how_far_off_it_may_be_and_stops_with_a_plan(planner):
    open_order(planner, endless())
    planner.press("Solve")
    expect(planner.page.locator("#verdict")).to_contain_text(re.compile(r"So far \d+ bars.*at most [\d.]+% cheaper"))
    planner.press("Stop")
    assert re.match(r"\d+ bars.* with set-ups\); another plan", planner.headline())


def test_a_shortage_is_named_and_then_heads_the_plan(planner):
    open_order(planner, SMALL | {"stock": [{"length": 6000, "quantity": 2, "cost": 10}]})
    planner.press("Solve")
    expect(planner.page.locator("#progress-words")).to_contain_text("set “If not all can be made, make the most”")
    planner.page.get_by_label("If not all can be made").check()
    assert planner.solve().startswith("2 bars, 20, but 1 NOT made")


def test_a_tablet_opens_a_link_once_it_has_the_key(tab, erp):
    planner, page, job = Planner(tab), tab, erp.submit()
    page.set_viewport_size({"width": 768, "height": 600})
    held = []
    page.route("**/order", lambda route, _: held.append(route), times=1)
    planner.start_afresh("", job)
    page.locator("#key").fill("wrong")
    planner.press("Use this key")
    expect(page.locator("#key-problem")).to_have_text("This API key is not known.")
    page.locator("#key").fill(KEY)
    planner.press("Use this key")
    held[0].continue_()  # it has no key, and its refusal must not cast doubt on the right one
    assert planner.headline().startswith("3 bars")
    planner.press("Order")
    expect(planner.field("Pieces row 1 Quantity")).to_be_in_viewport()
    assert page.evaluate("document.documentElement.scrollWidth") == 768
