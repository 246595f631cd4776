from pathlib import Path

import pytest
from click.testing import CliRunner
from hypothesis import settings

from glr._util.files import shipped
from glr.cli import main
from glr.grammar.backbone import Backbone
from glr.io.model_file import save_model
from glr.training.building import Treebank, build_model

settings.register_profile("seeded", derandomize=True, deadline=None, database=None)
settings.load_profile("seeded")

CHECKOUT = Path(__file__).parent.parent


@pytest.fixture(scope="session")
def data():
    """The folder of public corpora, which is not part of the project."""
    folder = CHECKOUT.parent / "shared" / "data"
    if not folder.is_dir():
        pytest.skip(f"the public corpora are not at {folder}")
    return folder


@pytest.fixture
def write(tmp_path):
    """Write text or bytes to a new file, and return its path."""

    def write_file(name, content):
        path = tmp_path / name
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return path

    return write_file


@pytest.fixture(scope="session")
def english():
    """A model of the small treebank that ships with glr."""
    return build_model(Treebank([shipped("grammars/english.mrg")]), Backbone())


@pytest.fixture(scope="session")
def english_file(english, tmp_path_factory):
    path = tmp_path_factory.mktemp("models") / "english.glr"
    save_model(english, path)
    return path


@pytest.fixture
def run():
    """Run the `glr` command; anything but a clean exit or a message fails the test."""

    def run_command(*arguments, stdin=""):
        return CliRunner().invoke(main, list(map(str, arguments)), stdin, catch_exceptions=False)

    return run_command
