import gc
import os
import re

import pytest

# Idle BLAS threads spin, and take the cores of the other test workers.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
# The tests build hundreds of lines from the same laws.
os.environ.setdefault("SYMPY_CACHE_SIZE", "50000")
# SymPy's caches make each full collection slow.
gc.set_threshold(20_000, 10, 1000)


@pytest.fixture(autouse=True)
def _faults_are_not_hidden(monkeypatch):
    monkeypatch.setenv("OLEODUCT_DEBUG", "1")


@pytest.fixture(autouse=True)
def _no_refusal_offers_a_unit_of_its_own(monkeypatch):
    """An option that is pasted from a refusal must not relabel a column, in any test."""
    from oleoduct.errors import InputError

    made = InputError.__init__

    def checked(self, message, place=None):
        offered = re.findall(r'(?:--column |columns = \[)"[^"]*=[\w.]+ \[([^\]"]*)\]"', message)
        assert set(offered) <= {"UNIT"}, message
        made(self, message, place)

    monkeypatch.setattr(InputError, "__init__", checked)


@pytest.fixture(autouse=True)
def _declarations_end_with_their_test():
    from oleoduct.model.symbolic.catalogue import user_declarations

    yield
    for own in user_declarations():
        del own.registry[own.name]


def pytest_collection_modifyitems(items):
    """The manual's commands are the longest tests. Run last, they would leave a worker idle."""
    items.sort(key=lambda item: item.path.name != "test_docs.py")
