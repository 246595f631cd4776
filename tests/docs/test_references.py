"""What the manual points to exists, and what is public is in the manual."""

import re

import pytest

import glr
from glr.cli import main
from tests.docs.pages import CHECKOUT, PAGES, name_of, prose_of, text_of

MANUAL = "\n".join(map(text_of, PAGES))
COMMANDS = {name: main.get_command(None, name) for name in main.list_commands(None)}
each_page = pytest.mark.parametrize("page", PAGES, ids=name_of)


def anchors(page):
    """As GitHub makes them from headings."""
    headings = re.findall(r"^#+ (.*)", prose_of(page), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


def flags(command):
    names = (name for option in command.params for name in option.opts + option.secondary_opts)
    return {name for name in names if name.startswith("-")}


def is_mentioned(name):
    return re.search(rf"(?<![\w-]){re.escape(name)}(?![\w-])", MANUAL)


@each_page
def test_links_resolve(page):
    for link in re.findall(r"\]\((?!https?:)([^)]+)\)", prose_of(page)):
        path, _, anchor = link.partition("#")
        target = page.parent / path if path else page
        assert target.exists(), link
        assert not anchor or anchor in anchors(target), link


@each_page
def test_the_modules_and_files_that_a_page_names_exist(page):
    named = re.findall(r"`((?:glr|grammars|tests|\.ci)/[\w./-]*)`", prose_of(page))
    assert [path for path in named if not (CHECKOUT / path).exists()] == []


@each_page
def test_commands_have_the_options_that_a_page_gives_them(page):
    for name, rest in re.findall(rf"\bglr ({'|'.join(COMMANDS)})\b([^|`#\n]*)", text_of(page)):
        assert set(re.findall(r"(?<= )--?[a-z][\w-]*", rest)) <= flags(COMMANDS[name]), rest


def test_the_readme_lists_every_page():
    readme, *others = PAGES
    assert [name for name in map(name_of, others) if f"({name})" not in text_of(readme)] == []


def test_the_pages_that_the_code_cites_exist():
    patterns = "glr/**/*.py", "eval/**/*.py", "grammars/*.yaml"
    code = "".join(text_of(file) for pattern in patterns for file in CHECKOUT.glob(pattern))
    assert set(re.findall(r"docs/[\w-]+\.md", code)) <= set(map(name_of, PAGES))


@pytest.mark.parametrize("name", COMMANDS)
def test_every_option_and_choice_is_documented(name):
    command = COMMANDS[name]
    choices = {x for option in command.params for x in getattr(option.type, "choices", ())}
    assert [word for word in sorted(flags(command) | choices) if not is_mentioned(word)] == []


def test_every_public_name_is_documented():
    assert [name for name in glr.__all__ if not is_mentioned(name)] == []
