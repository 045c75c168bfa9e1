import pytest


@pytest.fixture(autouse=True)
def _faults_are_not_hidden(monkeypatch):
    monkeypatch.setenv("OLEODUCT_DEBUG", "1")
