import os
from urllib.parse import urlsplit

import pytest
from playwright.sync_api import expect

from tests.app.browsing import BROWSERS, LAPTOP, chromium, find_browser, server

PATIENCE_MS = 60_000


@pytest.fixture(scope="session")
def address(tmp_path_factory):
    """One server for all the tests. It must log no fault, and leave its folder empty."""
    folder, log = tmp_path_factory.mktemp("working"), tmp_path_factory.mktemp("log") / "errors"
    # NiceGUI changes its ways if it sees that pytest is running.
    env = {k: v for k, v in os.environ.items() if not k.startswith("PYTEST")}
    with (
        log.open("w") as errors,
        server(folder, stderr=errors, env=env | {"OLEODUCT_DEBUG": "1"}) as found,
    ):
        yield found
        said = log.read_text()
    assert "Traceback" not in said, said
    assert not list(folder.iterdir())


@pytest.fixture(scope="module")
def window():
    """One browser window, whose cache every tab shares."""
    if not find_browser():
        reason = f"No browser is on PATH, so the page is not tested. Install {BROWSERS[0]}."
        (pytest.fail if os.environ.get("OLEODUCT_REQUIRE_BROWSER") else pytest.skip)(reason)
    expect.set_options(timeout=PATIENCE_MS)
    with chromium() as browser:
        context = browser.new_context(viewport=LAPTOP)
        context.set_default_timeout(PATIENCE_MS)
        yield context


@pytest.fixture
def blank(window, address):
    """A new, empty tab, which must raise no error and ask nothing of another host."""
    tab, faults, asked = window.new_page(), [], []
    tab.on("pageerror", lambda error: faults.append(str(error)))
    # A request that the page's own policy blocks is logged as an error.
    tab.on("console", lambda said: said.type == "error" and faults.append(said.text))
    for event in ("request", "websocket"):
        tab.on(event, lambda request: asked.append(request.url))
    tab.goto(address)
    tab.wait_for_selector('[data-key="create"]')
    tab.evaluate(
        "document.addEventListener('drawn', ({detail}) => (window.drawn ??= {})[detail.title] ="
        " detail)"
    )
    yield tab
    found = list(faults)
    for each in window.pages:
        each.close()
    assert not found
    hosts = {urlsplit(url).netloc for url in asked if not url.startswith(("data:", "blob:"))}
    assert hosts == {urlsplit(address).netloc}


@pytest.fixture
def page(blank):
    """The workbench with the example `heated_crude`."""
    blank.select_option('[data-key="example"]', "heated_crude")
    blank.wait_for_selector(".plot canvas")
    return blank
