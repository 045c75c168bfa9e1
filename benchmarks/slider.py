"""The time from a moved slider to redrawn charts, in real Chromium against the real server."""

from __future__ import annotations

import statistics
import tempfile

from benchmarks.timing import seconds, table
from tests.app.browsing import BROWSERS, LAPTOP, chromium, find_browser, server

# The clock stops after the frame that holds the new charts has been painted.
_MOVE = """async (share) => {
    const slider = document.querySelector("input[type=range]");
    const drawn = new Promise((done) => document.addEventListener("drawn", done, { once: true }));
    slider.value = +slider.min + share * (slider.max - slider.min);
    const start = performance.now();
    slider.dispatchEvent(new Event("input"));
    await drawn;
    await new Promise((done) => requestAnimationFrame(() => setTimeout(done)));
    return (performance.now() - start) / 1000;
}"""
_WARM_UP = 3


def measure(example: str = "heated_crude", moves: int = 40) -> tuple[float, float]:
    """The median and the worst seconds, over moves of the example's first slider."""
    if not find_browser():
        raise SystemExit(f"No browser is on PATH. Install one of: {', '.join(BROWSERS)}.")
    with (
        tempfile.TemporaryDirectory() as folder,
        server(folder, example) as address,
        chromium() as browser,
    ):
        page = browser.new_page(viewport=LAPTOP)
        page.goto(address)
        page.wait_for_selector(".plot canvas")
        # Sixteen positions round the flow of the example, in a mixed order.
        shares = [0.2 + 0.02 * (7 * move % 16) for move in range(_WARM_UP + moves)]
        times = [page.evaluate(_MOVE, share) for share in shares][_WARM_UP:]
    return statistics.median(times), max(times)


def slider() -> None:
    rows = [(f"`{name}`", *map(seconds, measure(name))) for name in ("heated_crude", "hilly")]
    table("From a moved slider to a painted frame", ("", "Median", "Worst of 40"), rows)
