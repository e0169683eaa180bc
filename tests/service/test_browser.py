"""The page and Swagger UI in headless Chromium."""

import json
import os
import re
import shutil
from pathlib import Path

import ezdxf
import pytest
from playwright.sync_api import expect, sync_playwright

from solvers.registry import KINDS
from tests.service.harness import endless

CHROMIUM = shutil.which("chromium") or shutil.which("chromium-browser")
FLAGS = [
    "--disable-gpu",
    "--disable-quic",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
]
PARTS = Path(__file__).parents[2] / "examples" / "beams.csv"

pytestmark = pytest.mark.skipif(
    not (CHROMIUM or os.environ.get("CI")), reason="the browser tests need chromium on the PATH"
)
expect.set_options(timeout=30_000)


@pytest.fixture(scope="module")
def window(served):
    """One for all tests, since a new one costs about a second."""
    assert CHROMIUM, "CI must run the browser tests, and chromium is not on the PATH"
    with sync_playwright() as playwright, playwright.chromium.launch(executable_path=CHROMIUM, args=FLAGS) as browser:
        yield browser.new_page(base_url=served.url, viewport={"width": 1100, "height": 600})


@pytest.fixture
def tab(window, served, erp):
    """Fails a test in which a script throws, or anything is asked of another host."""
    faults, own = [], (served.url, "blob:", "data:")
    listeners = {
        "request": lambda request: request.url.startswith(own) or faults.append(request.url),
        "pageerror": faults.append,
    }
    for event, listener in listeners.items():
        window.on(event, listener)
    yield window
    for event, listener in listeners.items():
        window.remove_listener(event, listener)
    assert faults == []


@pytest.fixture
def page(tab):
    tab.goto("/")
    expect(tab.locator("#accepted")).not_to_be_empty()
    tab.get_by_label("API key").fill("erp-key-0123")
    return tab


def choose(page, name, content):
    page.locator("#file").set_input_files({"name": name, "mimeType": "text/plain", "buffer": content.encode()})


def expect_drawing(page):
    expect(page.locator("#drawing")).to_be_visible()
    assert page.locator("#drawing").evaluate("image => image.decode().then(() => image.naturalWidth)") > 500


def test_each_kinds_example_is_solved_and_drawn(page):
    for kind in KINDS:
        page.get_by_label("Kind").select_option(kind)
        page.get_by_role("button", name="Load the example").click()
        page.get_by_label("Seconds to search").fill("4")
        page.get_by_role("button", name="Solve").click()
        expect_drawing(page)


def test_a_dropped_list_gets_stock_and_kerf_and_is_downloaded(page):
    drop = """text => {
        const dataTransfer = new DataTransfer();
        dataTransfer.items.add(new File([text], "parts.csv"));
        document.body.dispatchEvent(new DragEvent("drop", {dataTransfer, bubbles: true}));
    }"""
    page.evaluate(drop, "<b>Hall 2</b>\n" + PARTS.read_text())
    expect(page.locator("#account")).to_contain_text("<b>Hall 2</b>it is above the header")
    for label, text in {"stock 1 length": "12000", "stock 2 length": "6000", "Kerf": "2,5"}.items():
        page.get_by_label(label).fill(text)
    page.get_by_role("button", name="Solve").click()
    expect(page.get_by_role("alert")).to_contain_text("kerf must be a number with a decimal point")
    page.get_by_label("Kerf").fill("2.5")
    page.get_by_role("button", name="Solve").click()
    expect_drawing(page)
    with page.expect_download() as download:
        page.get_by_role("button", name="CSV", exact=True).click()
    assert re.fullmatch(r"beams-\w+\.csv", download.value.suggested_filename)
    assert ",IPE160,6000," in download.value.path().read_text()
    page.get_by_label("Kerf").fill("4")
    expect(page.locator("#drawing")).to_be_hidden()


def test_a_list_of_panels_in_inches_is_planned_in_inches_and_saved_as_dxf(page):
    page.get_by_label("Kind").select_option("plates")
    page.get_by_text("Stock file, columns and units").click()
    page.get_by_label("Unit of the plan").select_option("in")
    choose(page, "parts.csv", "Length,Width,Qty,Material\n23 5/8,12,4,Birch")
    for label, text in {"stock 1 length": "96", "stock 1 width": "48", "Seconds to search": "4"}.items():
        page.get_by_label(label).fill(text)
    page.get_by_label("Cutting").select_option("free")
    page.get_by_role("button", name="Keep the grain").click()
    assert json.loads(page.locator("#json").input_value())["pieces"][0]["rotatable"] is False
    page.get_by_role("button", name="Solve").click()
    expect_drawing(page)
    with page.expect_download() as download:
        page.get_by_role("button", name="DXF").click()
    space = ezdxf.readfile(download.value.path()).modelspace()
    assert (space.doc.units, len(space.query('*[layer=="PARTS"]')), len(space.query("LINE"))) == (ezdxf.units.IN, 4, 0)


def test_a_refused_file_is_read_once_its_column_is_named(page):
    choose(page, "parts.csv", "Cut;Qty\n900;4")
    expect(page.get_by_role("alert")).to_contain_text("no column is known as length")
    page.locator("#columns [name=length]").fill("Cut")
    page.keyboard.press("Tab")
    expect(page.locator("#tables")).to_contain_text("Pieces: 1 line")


def test_a_long_search_shows_its_gap_and_stops_with_a_plan(page):
    choose(page, "order.json", json.dumps(endless()))
    page.get_by_role("button", name="Solve").click()
    expect(page.get_by_role("status")).to_contain_text(re.compile(r"Solving .* gap \d"))
    expect(page.locator("#chart")).to_be_visible()
    page.get_by_role("button", name="Stop").click()
    expect_drawing(page)
    expect(page.get_by_role("status")).to_contain_text("Done: objective")


def test_a_wrong_key_is_named(page):
    page.get_by_label("API key").fill("wrong")
    page.get_by_role("button", name="Load the example").click()
    page.get_by_role("button", name="Solve").click()
    expect(page.get_by_role("alert")).to_have_text("This API key is not known.")


def test_swagger_ui_solves_its_example_and_imports_a_file(tab):
    tab.goto("/docs")
    tab.locator(".auth-wrapper button.authorize").click()
    tab.locator(".modal-ux input").fill("erp-key-0123")
    tab.locator(".modal-ux button.authorize").click()
    tab.locator(".modal-ux .close-modal").click()
    submit, upload = (tab.locator(f"#operations-beams-{name}_beams") for name in ("submit", "import"))
    submit.locator(".opblock-summary-control").click()
    submit.get_by_placeholder("wait").fill("30")
    submit.locator("button.execute").click()
    expect(submit.locator(".live-responses-table")).to_contain_text('"succeeded"')
    submit.locator(".opblock-summary-control").click()
    upload.locator(".opblock-summary-control").click()
    upload.locator("input[type=file]").first.set_input_files(PARTS)
    upload.locator("button.execute").click()
    expect(upload.locator(".live-responses-table")).to_contain_text('"HEB200"')
