import compileall
import gc

import pytest
from hypothesis import HealthCheck, settings

from labtools.base.resources import PACKAGE
from tests.hand import Hand, workbenches_of

settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    max_examples=60,
    suppress_health_check=list(HealthCheck),
)
settings.register_profile(
    "long", settings.get_profile("seeded"), max_examples=3000, derandomize=False
)
settings.load_profile("seeded")


def pytest_addoption(parser):
    parser.addoption("--quick", action="store_true", help="only what needs no browser or kernel")


def pytest_configure():
    """Hundreds of processes import the package. Each would compile it, where none may save that."""
    compileall.compile_dir(PACKAGE, quiet=1)


def _is_quick(item):
    servers = ("test_dashboards.py", "test_install.py", "test_machines.py")
    needs_a_kernel = item.path.suffix == ".ipynb" or item.path.name in servers
    return not (
        needs_a_kernel or item.path.parent.name == "browser" or item.get_closest_marker("slow")
    )


def pytest_collection_modifyitems(config, items):
    """The longest files first, so that no worker is left with one at the end."""
    if config.getoption("--quick"):
        config.hook.pytest_deselected(items=[item for item in items if not _is_quick(item)])
        items[:] = filter(_is_quick, items)
    items.sort(
        key=lambda item: (item.path.name != "test_site.py", "browser" not in item.path.parts[-2:])
    )


def pytest_collection_finish():
    """The modules and the tests stay to the end, so the garbage collector can skip them."""
    gc.freeze()


@pytest.fixture
def hands():
    return lambda notebook: [Hand(bench) for bench in workbenches_of(notebook)]


@pytest.fixture
def hand(hands):
    return lambda notebook: hands(notebook)[0]
