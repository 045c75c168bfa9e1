"""The manual as a site. These build a few small pages with its settings, and CI builds them all."""

import os
import pkgutil
import re
from pathlib import Path

import pytest

import oleoduct
from oleoduct.report.pages import PAGES
from tests.app.browsing import chromium, find_browser

ROOT = Path(__file__).parents[1]
FILES = {
    "README.md": "# Home\n\n[Pumps](docs/pumps.md#head--flow), [licence](LICENSE)\n",
    "CHANGELOG.md": "# Changes\n\n[Pumps](docs/pumps.md)\n",
    "LICENSE": "Free to use\n",
    "code/pump.py": "impeller = 1\n",
    "docs/pumps.md": (
        "# Pumps\n\n## Head & flow\n\n[Changes](../CHANGELOG.md), [source](../code/pump.py)\n\n"
        "Cavitation costs $5 or $6, at $`H_0`$. `a[0](../b)` is code.\n\n"
        "```math\nH < \\frac{p}{\\rho g}\n```\n\n$$\nQ^2\n$$\n"
    ),
}


def build(folder, changes):
    pytest.importorskip("mkdocs", reason="The docs extra is not installed.")
    from mkdocs.commands.build import build
    from mkdocs.config import load_config

    style = {"docs/theme/manual.css": (ROOT / "docs/theme/manual.css").read_text(encoding="utf-8")}
    for name, text in (FILES | style | changes).items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_text(text, encoding="utf-8")
    places = {"docs_dir": str(folder / "docs"), "site_dir": str(folder / "site")}
    build(
        load_config(
            str(ROOT / "mkdocs.yml"), nav=["index.md", "pumps.md", "changelog.md"], **places
        )
    )
    return folder / "site"


def test_the_site_works_from_files_with_no_network(tmp_path):
    if not find_browser() and not os.environ.get("OLEODUCT_REQUIRE_BROWSER"):
        pytest.skip("No Chromium or Chrome is on the path.")
    site, fetched = build(tmp_path, {}), []
    with chromium() as browser:
        page = browser.new_page(viewport={"width": 1366, "height": 768})
        page.route(
            re.compile("^http"), lambda route: (fetched.append(route.request), route.abort())
        )
        article = page.locator("article.md-content__inner")
        for link, text in [("licence", "Free to use"), ("Pumps", "costs $5 or $6")]:
            page.goto((site / "index.html").as_uri())
            article.get_by_role("link", name=link).click()
            article.get_by_text(text).wait_for()
        assert article.locator("math").count() == 3 and article.locator("mfrac").count() == 1
        assert "a[0](../b)" in article.inner_text()
        article.get_by_role("link", name="source").click()
        article.get_by_text("impeller").wait_for()
        page.get_by_placeholder("Search").press_sequentially("cavitation")
        page.locator(".md-search-result__link", has_text="Head & flow").wait_for()
    assert fetched == []


@pytest.mark.parametrize(
    ("changes", "said"),
    [
        ({"docs/valves.md": "# Valves"}, "valves.md"),
        ({"CHANGELOG.md": "[Valves](docs/valves.md)"}, "valves.md"),
        ({"CHANGELOG.md": "[Code](code/valve.py)"}, "valve.py"),
        ({"CHANGELOG.md": "[Speed](docs/pumps.md#speed)"}, "#speed"),
        ({"CHANGELOG.md": "```math\n\\farc{a}{b}\n```"}, "farc"),
    ],
    ids=["not in the navigation", "page", "source file", "anchor", "LaTeX"],
)
def test_a_fault_in_a_page_fails_the_build(tmp_path, caplog, changes, said):
    with pytest.raises(SystemExit):
        build(tmp_path, changes)
    assert said in caplog.text


def test_the_api_reference_has_every_public_name_and_result():
    text = "\n".join(page.read_text(encoding="utf-8") for page in ROOT.glob("docs/api*.md"))
    entries = dict(re.findall(r"^::: (\S+)((?:\n +.*)*)", text, re.M))
    assert {f"oleoduct.{name}" for name in oleoduct.__all__} <= entries.keys()
    assert PAGES.keys() - {"Demo"} <= {path.rpartition(".")[2] for path in entries}
    # A member that is listed but does not exist would be left out with no warning.
    for path, options in entries.items():
        owner = pkgutil.resolve_name(path)
        for member in re.findall(r"\w+", " ".join(re.findall(r"members: \[(.*)\]", options))):
            assert getattr(owner, member).__doc__, f"{path}.{member}"
