"""Every command, snippet, case fragment and link in the manual works."""

import inspect
import re
import shlex
import tomllib
from pathlib import Path

import pytest

import oleoduct
from oleoduct import examples
from oleoduct.case.materials import MATERIALS
from oleoduct.case.new.questions import QUESTIONS
from oleoduct.model.symbolic.catalogue import FAMILIES
from tests.support import run_command

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", ROOT / "CHANGELOG.md", *sorted((ROOT / "docs").glob("*.md"))]
each_page = pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)


def blocks(page, *languages):
    found = re.findall(r"^```(\w+)\n(.*?)^```", page.read_text(encoding="utf-8"), re.S | re.M)
    return [(language, text) for language, text in found if language in languages]


@each_page
def test_commands_and_snippets_run(page, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    names = {"__name__": "snippet"}
    for language, text in blocks(page, "sh", "python"):
        if language == "python":
            exec(compile(text, page.name, "exec"), names)
            continue
        for line in text.replace("\\\n", " ").splitlines():
            program, *arguments = shlex.split(line, comments=True) or [""]
            # The lines that install, test and benchmark are what runs these tests, or outlast them.
            if program == "oleoduct" and arguments[0] != "app":
                status, _, error = run_command(capsys, *arguments)
                assert status == 0, f"{line}\n{error}"


def overlaid(base, fragment, depth):
    """The fragment's keys in place of the base's, merging tables down to a depth."""
    if not (depth and isinstance(base, dict) and isinstance(fragment, dict)):
        return fragment
    return base | {key: overlaid(base.get(key), item, depth - 1) for key, item in fragment.items()}


@each_page
def test_each_toml_block_fits_some_example(page):
    bases = [oleoduct.example(name).to_dict() for name in examples.names()]
    for _, text in blocks(page, "toml"):
        errors = []
        for base, depth in ((base, depth) for depth in (0, 1, 2, 3) for base in bases):
            try:
                oleoduct.Case.from_dict(overlaid(base, tomllib.loads(text), depth), examples.FOLDER)
                break
            except oleoduct.InputError as error:
                errors.append(str(error))
        else:
            pytest.fail(f"{text}\n{errors[-1]}")


@each_page
def test_links_lead_somewhere(page):
    for target, anchor in re.findall(
        r"\]\((?!http)([^)#]+)(?:#([^)]+))?\)", page.read_text(encoding="utf-8")
    ):
        assert (page.parent / target).exists(), target
        if anchor:
            titles = re.findall(
                r"^#+ (.*)", (page.parent / target).read_text(encoding="utf-8"), re.M
            )
            assert anchor in [
                re.sub(r"[^\w -]", "", title.lower()).replace(" ", "-") for title in titles
            ]


def test_the_reference_of_keys_is_current(capsys):
    assert run_command(capsys, "keys", "--markdown")[1] == (ROOT / "docs/keys.md").read_text(
        encoding="utf-8"
    )


def test_every_public_name_exists_and_is_in_the_manual():
    manual = (ROOT / "docs/commands.md").read_text(encoding="utf-8")
    for name in oleoduct.__all__:
        assert getattr(oleoduct, name)
        assert re.search(rf"\b{name}\b", manual), name


def test_each_family_offers_what_the_manual_says():
    manual = (ROOT / "docs/extending.md").read_text(encoding="utf-8")
    rows = dict(re.findall(r"^\| `(\w+)` \| [^|]+ \| (`.*`) \|$", manual, re.M))
    assert rows.keys() == {name for name, family in FAMILIES.items() if family.chosen_by}
    for family, offers in rows.items():

        def formula(**offered):
            return sum(offered.values())

        names = re.findall(r"\w+", offers)
        keywords = [inspect.Parameter(name, inspect.Parameter.KEYWORD_ONLY) for name in names]
        formula.__signature__ = inspect.Signature(keywords)
        assert oleoduct.law(family, "Mine", name=f"my_{family}")(formula).arguments == tuple(names)
        for name in names:
            hiding = {name: oleoduct.Param("number", "")}
            with pytest.raises(oleoduct.InputError, match=r"has a meaning|only the name"):
                oleoduct.law(family, "Mine", name="hiding", params=hiding)(formula)


def test_the_tables_of_materials_are_current():
    manual = (ROOT / "docs/materials.md").read_text(encoding="utf-8").replace(",", "")
    rows = re.findall(r"^\| `(\w+)` \| ([\d.]+) \| ([\d.]+) \| ([\d.]+) \|$", manual, re.M)
    listed = {name: tuple(map(float, numbers)) for name, *numbers in rows}
    assert listed == {name: material[:3] for name, material in MATERIALS.items()}


def test_every_question_of_a_new_case_is_in_the_manual():
    manual = (ROOT / "docs/new-case.md").read_text(encoding="utf-8")
    assert not [each.flag for each in QUESTIONS.values() if f"`{each.flag}`" not in manual]


def test_the_readme_opens_with_a_true_result():
    ((_, excerpt),) = blocks(ROOT / "README.md", "text")
    printed = " ".join(str(oleoduct.optimize(oleoduct.example("waxy_shutdown"), starts=1)).split())
    for line in excerpt.splitlines():
        assert " ".join(line.split()) in printed
