import os
import shutil
import subprocess
import sys

from tests.conftest import CHECKOUT

SAMPLE = """
import pytest

def test_corpus(data): assert data.is_dir()

@pytest.mark.real_data
def test_marked(): assert True

def test_other(): pytest.skip("of something else")
"""


def test_a_quiet_parallel_run_names_the_real_data_tests_that_it_skipped(tmp_path):
    (tests := tmp_path / "checkout" / "tests").mkdir(parents=True)
    shutil.copy(CHECKOUT / "tests" / "conftest.py", tests)
    (tests / "test_sample.py").write_text(SAMPLE)
    command = [sys.executable, "-m", "pytest", "-q", "-n", "1"]
    environment = {**os.environ, "PYTEST_ADDOPTS": ""}
    done = subprocess.run(command, cwd=tests, env=environment, capture_output=True, text=True)
    assert "real-data tests: 1 ran, 1 skipped" in done.stdout
    reason = f"the public corpora are not at {tmp_path / 'shared' / 'data'}"
    assert f"Skipped because {reason}:\n  test_sample.py::test_corpus\n" in done.stdout
    assert "test_other" not in done.stdout
