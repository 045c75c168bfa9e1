"""Retake the manual's screenshots of the workbench: `python -m docs.screenshots`."""

import io
import tempfile
from pathlib import Path

from PIL import Image
from playwright.sync_api import Page

from tests.app.browsing import chromium, server
from tests.app.driving import control, enter

IMAGES = Path(__file__).parent / "images"
ANSWERS = {"api_gravity": "14", "viscosity": "900 cSt", "viscosity_at": "40", "length": "25"}


def take(page: Page, name: str, height: int) -> None:
    page.set_viewport_size({"width": 1366, "height": height})
    page.wait_for_timeout(1000)
    page.wait_for_function("!document.querySelector('.busy, progress')")
    page.mouse.move(0, 0)
    page.wait_for_timeout(500)
    picture = Image.open(io.BytesIO(page.screenshot())).convert("RGB")
    picture.quantize(method=Image.Quantize.FASTOCTREE).save(IMAGES / f"{name}.png", optimize=True)


def main() -> None:
    with tempfile.TemporaryDirectory() as folder, server(folder) as address, chromium() as browser:
        page = browser.new_page()
        page.goto(address)
        for key, answer in ANSWERS.items():
            enter(page, f"new.{key}", answer)
        control(page, "new.insulation").select_option("polyurethane_foam")
        take(page, "app_new", 720)
        control(page, "example").select_option("hilly")
        control(page, "pin").click()
        enter(page, "inlet.temperature", "75")
        take(page, "app", 860)
        control(page, "example").select_option("heated_crude")
        control(page, "view:optimum").click()
        control(page, "run").click()
        take(page, "app_optimum", 1125)


if __name__ == "__main__":
    main()
