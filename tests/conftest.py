from collections import defaultdict
from pathlib import Path

import pytest
from click.testing import CliRunner
from hypothesis import settings

import glr
from glr import _native
from glr._util.files import shipped
from glr.cli import main
from glr.grammar.backbone import Backbone
from glr.io.model_file import save_model
from glr.training.building import Treebank, build_model, gold_forests

settings.register_profile("seeded", derandomize=True, deadline=None, database=None)
settings.load_profile("seeded")

CHECKOUT = Path(__file__).parent.parent


def pytest_configure(config):
    config.addinivalue_line(
        "markers", "real_data: reads public corpora, as the `data` fixture does"
    )


@pytest.hookimpl(tryfirst=True)  # so that `-m real_data` sees the marks
def pytest_collection_modifyitems(items):
    for item in items:
        if "data" in getattr(item, "fixturenames", ()):
            item.add_marker("real_data")


def pytest_terminal_summary(terminalreporter):
    """Say which real-data tests were skipped, and why. Under xdist only reports come this far."""

    def reports(*outcomes):
        found = (x for outcome in outcomes for x in terminalreporter.stats.get(outcome, ()))
        return [report for report in found if "real_data" in report.keywords]

    ran, skipped = reports("passed", "failed"), reports("skipped")
    if not ran and not skipped:
        return
    title = f"real-data tests: {len(ran)} ran, {len(skipped)} skipped"
    terminalreporter.section(title, yellow=bool(skipped))
    by_reason = defaultdict(list)
    for report in skipped:
        by_reason[report.longrepr[2].removeprefix("Skipped: ")].append(report.nodeid)
    for reason, tests in sorted(by_reason.items()):
        terminalreporter.line("\n  ".join([f"Skipped because {reason}:", *sorted(tests)]))


@pytest.fixture(scope="session", autouse=True)
def own_cache(tmp_path_factory):
    """Checkpoints and encoders' vectors stay out of the user's cache, in subprocesses too."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("GLR_CACHE", str(tmp_path_factory.mktemp("cache")))
        patch.delenv("GLR_ENCODER", raising=False)
        yield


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


@pytest.fixture(scope="session")
def gold(english):
    return gold_forests(english, Treebank([shipped("grammars/english.mrg")]))


@pytest.fixture(params=["baseline", "avx2", "neon", "neon-dot"])
def kernels(request):
    """Run the test once with each set of kernels that the processor has."""
    before = _native.kernels()
    if not _native.use_kernels(request.param):
        pytest.skip(f"the processor lacks {request.param}")
    yield request.param
    _native.use_kernels(before)


@pytest.fixture(scope="session")
def crf(english):
    """The same with a CRF, which so small a treebank gets only on request."""
    return glr.Parser(english).train(shipped("grammars/english.mrg"), scorer="crf").model


@pytest.fixture(scope="session")
def french():
    """A dependency model of the toy treebank that ships with glr."""
    return glr.build(shipped("grammars/french.conllu")).model


@pytest.fixture(scope="session")
def french_file(french, tmp_path_factory):
    path = tmp_path_factory.mktemp("models") / "french.glr"
    save_model(french, path)
    return path


@pytest.fixture
def run():
    """Run the `glr` command; anything but a clean exit or a message fails the test."""

    def run_command(*arguments, stdin=""):
        return CliRunner().invoke(main, list(map(str, arguments)), stdin, catch_exceptions=False)

    return run_command
