"""What a user does on the page."""

from playwright.sync_api import expect

import oleoduct
from oleoduct.units.display import display_units, show


def control(page, key):
    return page.locator(f'[data-key="{key}"]')


def enter(page, key, text):
    control(page, key).fill(text)
    control(page, key).press("Enter")


def expect_drop(page, case, units="si"):
    with display_units(units):
        drop = show(oleoduct.simulate(case).summary["pressure_drop"], "pressure_difference")
    expect(page.locator('[data-tile="pressure_drop"] b')).to_have_text(drop)


def download(page, key):
    with page.expect_download() as caught:
        control(page, key).click()
    return caught.value.path().read_text(encoding="utf-8-sig")


def send(page, key, files):
    control(page, key).set_input_files(
        [{"name": name, "mimeType": "text/plain", "buffer": data} for name, data in files.items()]
    )


def save_with_route(page, folder):
    files = []
    page.on("download", lambda file: files.append(file))
    with page.expect_download(lambda _: len(files) == 2):
        control(page, "save").click()
    for file in files:
        file.save_as(folder / file.suggested_filename)
