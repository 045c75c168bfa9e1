"""What a user stored with a release must open in every later one. These files never change."""

import json
from pathlib import Path

import pytest

import oleoduct

HERE = Path(__file__).parent
CASE = HERE / "case_format_1.toml"


def keys_of(value, prefix=""):
    if isinstance(value, list):
        return {key for item in value for key in keys_of(item, f"{prefix}[]")}
    if isinstance(value, dict):
        return {key for name, item in value.items() for key in keys_of(item, f"{prefix}.{name}")}
    return {prefix}


def test_a_case_of_format_1_opens_whole():
    assert oleoduct.load(CASE).to_toml() == CASE.read_text(encoding="utf-8")


def test_a_result_keeps_every_key_and_meaning_of_format_1():
    """The stored profile is cut down to its two ends."""
    stored = json.loads((HERE / "result_format_1.json").read_text(encoding="utf-8"))
    found = oleoduct.simulate(oleoduct.load(CASE)).to_dict()
    assert keys_of(stored) <= keys_of(found)
    for table in ("summary", "solved"):
        assert {name: found[table][name] for name in stored[table]} == pytest.approx(
            stored[table], rel=1e-4
        )
