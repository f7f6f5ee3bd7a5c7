import gc
import os
import sys

import pytest

# The workers have a core each. This is read when numpy loads.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")


def pytest_collection_finish():
    """Or the garbage collector would keep walking through thousands of collected tests."""
    gc.freeze()


@pytest.fixture(autouse=True)
def _doctests_run_as_if_pasted(request):
    """In an empty folder, and without the names of the module that holds them."""
    if isinstance(request.node, pytest.DoctestItem):
        request.getfixturevalue("monkeypatch").chdir(request.getfixturevalue("tmp_path"))
        request.node.dtest.globs = {"__name__": "__main__"}


@pytest.fixture(autouse=True)
def _no_test_inherits_figures_or_rs_seed():
    yield
    if pyplot := sys.modules.get("matplotlib.pyplot"):
        pyplot.close("all")
    if style := sys.modules.get("pycopgeo.r.style"):
        style.set_seed(None)


@pytest.fixture(scope="session")
def as_python():
    """as_python(call): the value of a line of R, in R's spellings here."""
    from pycopgeo.r import style

    def vector(*items):
        return list(items)

    names = {**vars(style), "c": vector, "list": vector, "TRUE": True, "FALSE": False}
    return lambda call: eval(call, names)
