import os
from pathlib import Path

import pytest
from threadpoolctl import threadpool_limits

ROOT = Path(__file__).parent.parent


@pytest.fixture(scope="session")
def root():
    """The top of the checkout."""
    return ROOT


@pytest.fixture(scope="session")
def shared_data():
    """The folder of third-party reference data, which may not be copied into the project."""
    folder = ROOT.parent / "shared" / "data"
    if not folder.is_dir():
        message = "the third-party reference data is not in ../shared/data"
        if os.environ.get("CI", "").lower() == "true":
            pytest.fail(message)
        pytest.skip(message)
    return folder


@pytest.fixture(scope="session", autouse=True)
def _one_blas_thread():
    # Tests run in several processes, and threaded BLAS in each would fight for the cores.
    with threadpool_limits(1):
        yield


@pytest.fixture(scope="session")
def toy_site(tmp_path_factory):
    """A folder in which the toy plugin is installed, for commands in a process of their own."""
    from tests.support.stocks import install_toy

    return install_toy(tmp_path_factory.mktemp("site"))


@pytest.fixture
def toy(toy_site, monkeypatch):
    """Install the toy plugin in this process, for one test."""
    from stockward.plugins import installed

    monkeypatch.syspath_prepend(toy_site)
    installed.cache_clear()
    yield
    installed.cache_clear()
