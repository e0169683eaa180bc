"""What a planner does on the page."""

import io

import pypdf
from playwright.sync_api import expect

KEY = "erp-key-0123"

_PASTE = """text => {
    const clipboardData = new DataTransfer();
    clipboardData.setData("text/plain", text);
    document.activeElement.dispatchEvent(new ClipboardEvent("paste", {clipboardData, bubbles: true, cancelable: true}));
}"""
_DROP = """([name, text]) => {
    const dataTransfer = new DataTransfer();
    dataTransfer.items.add(new File([text], name));
    document.body.dispatchEvent(new DragEvent("drop", {dataTransfer, bubbles: true}));
}"""
# Runs before each page's own scripts, when the page before it has saved its order.
FORGETTING = """{
    const key = new URLSearchParams(location.search).get("forget-all-but");
    if (key !== null) {
        [localStorage, sessionStorage].forEach((store) => store.clear());
        if (key) sessionStorage.setItem("offcut / key", JSON.stringify(key));
        history.replaceState(null, "", location.pathname + location.hash);
    }
}"""
_ORDER = """async () => {
    const [{desk}, {build}] = await Promise.all(["desk", "draft"].map((name) => import(`./page/order/${name}.js`)));
    return build(desk.draft).order;
}"""


class Planner:
    def __init__(self, page):
        self.page = page

    def start_afresh(self, key=KEY, job=None):
        """Opens the page in a browser that knows only this key."""
        self.open(f"/?forget-all-but={key}" + (f"#job={job}" if job else ""))

    def open(self, address=None):
        """Without an address it reloads."""
        self.page.goto(address) if address else self.page.reload()
        self.page.locator(".grid input").first.wait_for(state="attached")

    def field(self, name):
        return self.page.locator(f'[aria-label="{name}"]')

    def press(self, text):
        """With the keyboard, which shows that it is enough and spares the wait for the page to stand still."""
        self.page.locator(f'button:text-is("{text}"):visible:enabled').press("Enter")

    def fill(self, fields):
        for name, text in fields.items():
            self.field(name).fill(text)

    def type_rows(self, table, *rows):
        """With the keyboard alone: a tab in a row moves to the next cell, and Enter starts the next row."""
        self.page.locator(f'table[aria-label="{table}"] tr.new input').first.focus()
        for row in rows:
            for index, text in enumerate(row.split("\t")):
                if index:
                    self.page.keyboard.press("Tab")
                if text:
                    self.page.keyboard.insert_text(text)
            self.page.keyboard.press("Enter")

    def paste(self, text, into=None):
        if into:
            self.field(into).focus()
        self.page.evaluate(_PASTE, text)

    def drop(self, name, text):
        self.page.evaluate(_DROP, [name, text])

    def order(self):
        """What Solve would send."""
        return self.page.evaluate(_ORDER)

    def solve(self):
        """Returns the headline of the new plan."""
        before = self.page.url
        self.page.keyboard.press("Control+Enter")
        expect(self.page).not_to_have_url(before)
        return self.headline()

    def headline(self):
        expect(self.page.locator("#drawing svg").first).to_be_visible()
        return self.page.locator("#verdict").inner_text()

    def download(self, button):
        with self.page.expect_download() as download:
            self.press(button)
        return download.value

    def pdf(self, button="PDF"):
        return pypdf.PdfReader(io.BytesIO(self.download(button).path().read_bytes()))
