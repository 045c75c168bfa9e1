import gc
import os

import pytest

from oleoduct.model.symbolic.catalogue import user_declarations

# Idle BLAS threads spin, and take the cores of the other test workers.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
# SymPy's caches make each full collection slow.
gc.set_threshold(20_000)


@pytest.fixture(autouse=True)
def _faults_are_not_hidden(monkeypatch):
    monkeypatch.setenv("OLEODUCT_DEBUG", "1")


@pytest.fixture(autouse=True)
def _declarations_end_with_their_test():
    yield
    for own in user_declarations():
        del own.registry[own.name]


def pytest_collection_modifyitems(items):
    """The manual's commands are the longest tests. Run last, they would leave a worker idle."""
    items.sort(key=lambda item: item.path.name != "test_docs.py")
