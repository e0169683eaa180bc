"""Swagger UI in the browser."""

from pathlib import Path

from playwright.sync_api import expect

PARTS = Path(__file__).parents[3] / "examples" / "beams.csv"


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
