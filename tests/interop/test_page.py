import doctest
from pathlib import Path


def test_the_examples_print_what_the_page_shows(monkeypatch):
    monkeypatch.chdir(Path(__file__).parents[2])
    failed, attempted = doctest.testfile("docs/interop.md", module_relative=False, encoding="utf-8")
    assert attempted and not failed
