"""Times the page with 2,000 rows in headless Chromium, on a service of its own: from an action to the next frame."""

import random
import shutil
import statistics
from collections.abc import Callable, Iterator

from playwright.sync_api import Page, sync_playwright

from benchmarks.measuring import print_table
from benchmarks.serving import serving

ROWS, REPEATS = 2000, 9
# `took` resolves to the milliseconds from the next such event to the end of the frame in which `ready` first holds.
_WATCH = """([event, ready]) => {
    window.took = new Promise((resolve, reject) => addEventListener(event, ({timeStamp}) => {
        setTimeout(() => reject(new Error(`${ready} did not appear`)), 20000);
        const look = () => document.querySelector(ready) ? setTimeout(end) : requestAnimationFrame(look);
        const end = () => resolve(performance.now() - timeStamp);
        requestAnimationFrame(look);
    }, {once: true, capture: true}));
}"""
# The page saves the order and compares it with the plan's shortly after the last key.
_SAVE = """async () => {
    const {desk} = await import("./page/order/desk.js");
    desk.draft.settings.reference = String(Math.random());
    dispatchEvent(new Event("saving"));
    desk.flush();
}"""


def parts_list() -> str:
    draw = random.Random(0)
    lines = (f"{1001 + row}\tIPE{100 + 20 * (row % 10)}\t{draw.randint(300, 5000)}\t2\n" for row in range(ROWS))
    return "Name\tProfile\tLength\tQuantity\n" + "".join(lines)


def timed(page: Page, event: str, act: Callable[[], object], ready: str = "body") -> float:
    page.wait_for_timeout(400)
    page.evaluate(_WATCH, [event, ready])
    act()
    return float(page.evaluate("took"))


def paste(page: Page) -> float:
    page.get_by_label("Clear Pieces").click()
    page.evaluate("text => navigator.clipboard.writeText(text)", parts_list())
    page.get_by_label("Pieces row 1 Name").focus()
    return timed(page, "paste", lambda: page.keyboard.press("Control+v"), '[aria-rowcount="2002"]')


def edits(page: Page) -> Iterator[tuple[str, float]]:
    """Yields the median of each action."""
    keys, cell = page.keyboard, page.locator('table[aria-label="Pieces"] [data-path=length]').nth(8)
    actions: dict[str, tuple[str, Callable[[], object]]] = {
        "Scroll by 100 rows": ("wheel", lambda: page.mouse.wheel(0, 2800)),
        "Page Down": ("keydown", lambda: keys.press("PageDown")),
        "Type a digit": ("keydown", lambda: keys.press("1")),
        "Save, after a pause": ("saving", lambda: page.evaluate(_SAVE)),
        "Delete a row": ("keydown", lambda: keys.press("Control+Delete")),
        "Undo": ("keydown", lambda: keys.press("Control+z")),
    }
    for name, (event, act) in actions.items():
        page.locator(".grid").first.evaluate("grid => (grid.scrollTop = 0)")
        page.wait_for_timeout(300)
        cell.click()
        yield name, statistics.median(timed(page, event, act) for _ in range(REPEATS))


def solve(page: Page) -> None:
    page.get_by_label("Stock row 1 Name").focus()
    stock = "".join(f"IPE{100 + 20 * each}\t12000\t9999\n" for each in range(10))
    page.evaluate("text => navigator.clipboard.writeText(text)", "Profile\tLength\tQuantity\n" + stock)
    page.keyboard.press("Control+v")
    page.get_by_label("Stock row 10 Length").wait_for()
    page.get_by_label("Search for up to").fill("3")
    page.keyboard.press("Control+Enter")
    page.locator("#drawing svg").first.wait_for(timeout=120_000)


def main() -> None:
    with serving(workers=1) as served, sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"), args=["--disable-gpu"])
        page = browser.new_page(viewport={"width": 1400, "height": 900}, permissions=["clipboard-write"])
        page.goto(f"{served.url}/#beams")
        pasting = statistics.median(paste(page) for _ in range(5))
        alone = dict(edits(page))
        paste(page)
        solve(page)
        rows = [(name, f"{alone[name]:.0f}", f"{time:.0f}") for name, time in edits(page)]
    print_table(("Action", "ms", "ms beside its plan"), [("Paste all rows", f"{pasting:.0f}", ""), *rows])


if __name__ == "__main__":
    main()
