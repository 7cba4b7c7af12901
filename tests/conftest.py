from pathlib import Path

import pytest
from hypothesis import settings

import arborview as av
from arborview.cli.main import run

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=40, database=None)
settings.load_profile("seeded")

PUBLIC_DATA = Path(__file__).resolve().parents[2] / "shared" / "data"
SLOW_FILES = ("test_installation.py", "test_cluster.py", "test_dendrites.py")


def pytest_collection_modifyitems(items):
    """Slow files start first, so that neither process is left working alone at the end."""
    items.sort(key=lambda item: item.path.name not in SLOW_FILES)


@pytest.fixture
def public_data():
    if not PUBLIC_DATA.is_dir():
        pytest.skip("the public reconstructions are not in ../shared/data")
    return PUBLIC_DATA


@pytest.fixture
def write(tmp_path):
    def write(content, name="cell.swc"):
        path = tmp_path / name
        path.parent.mkdir(exist_ok=True)
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return path

    return write


@pytest.fixture
def load(write):
    def load(content, name=None, **options):
        is_asc = isinstance(content, str) and content.lstrip().startswith(("(", ";"))
        return av.load(write(content, name or ("cell.asc" if is_asc else "cell.swc")), **options)

    return load


@pytest.fixture
def command(capsys):
    """Runs the command line in this process, and returns its status, output and error output."""

    def command(*arguments):
        status = run([str(argument) for argument in arguments])
        return status, *capsys.readouterr()

    return command
