import re
import subprocess
import sys
import textwrap
import time
from itertools import pairwise

import pytest
from hypothesis import given
from hypothesis import strategies as st

from glr.text.boundaries import MOST_TOKENS
from glr.text.language import English
from glr.text.lines import LONGEST_PART

FRAGMENTS = [
    *" \t\n\r\u00a0.,!?'\"’-/()[]:@。\u200d\u0301👍",
    *["\r\n", "owls", "The", "Dr", "No", "J", "1", "n't", "'s", "re", "cannot", "http://", "km"],
]
TEXTS = st.text() | st.lists(st.sampled_from(FRAGMENTS), max_size=40).map("".join)
LONG_TEXTS = st.builds(
    lambda unit, tail: unit * (LONGEST_PART // len(unit)) + tail, TEXTS.filter(bool), TEXTS
)


def sentences_of(text, **options):
    found = English().split(text.splitlines(keepends=True), **options)
    return [text[sentence.offsets[0][0] : sentence.offsets[-1][1]] for sentence in found]


@given(TEXTS | LONG_TEXTS, st.booleans(), st.data())
def test_each_character_is_in_one_token_whatever_the_pieces(text, line_by_line, data):
    cuts = sorted(data.draw(st.lists(st.integers(0, len(text)))))
    pieces = [text[start:end] for start, end in pairwise([0, *cuts, len(text)])]
    found = list(English().split(pieces, line_by_line=line_by_line))
    assert found == list(English().split([text], line_by_line=line_by_line))
    covered = [at for s in found for start, end in s.offsets for at in range(start, end)]
    assert covered == [at for at, character in enumerate(text) if not character.isspace()]
    for sentence in found:
        tokens, offsets, line = sentence.tokens, sentence.offsets, sentence.line
        assert sentence.text == text[offsets[0][0] : offsets[-1][1]]
        assert 0 < len(tokens) <= MOST_TOKENS
        assert all(tokens)
        assert tokens == [text[start:end] for start, end in offsets]
        assert line == 1 + len(re.findall(r"\r\n?|\n", text[: offsets[0][0]]))


@pytest.mark.parametrize(
    "wanted",
    [
        ["Owls hunt.", "Do they?", "Yes!"],
        ["Mr. Smith met J. R. Jones at Acme Inc. in May.", "It rained."],
        ["She left the U.S.", "He joined the U.S. Army."],
        ["I said no.", "No. 5 is better."],
        ["So do I.", "Ann takes vitamin C.", "It helps."],
        ['"Why?" she asked.', '"Because."', "(He left.)", "Good."],
        ["Wait... what?", "Well...", "Perhaps."],
        ["Really ? ! ? !", 'He said " go . "', "She went ."],
        ["They hunt.[1][2]", "They sleep. [3]", "Fun! :)", "Yes. 👍", "Done."],
        ["owls hunt.", "mice hide."],
        ["Yahoo! is a name.", "mRNA is not."],
        ["1. Open the door.", "2. Leave."],
    ],
)
def test_boundaries_within_a_line(wanted):
    assert sentences_of(" ".join(wanted)) == wanted


@pytest.mark.parametrize("wanted", [["「你好。」", "再见！"], ["It ended.", "Then it began."]])
def test_boundaries_with_no_space(wanted):
    assert sentences_of("".join(wanted)) == wanted


@pytest.mark.parametrize(
    "wanted",
    [
        ["Owls hunt mice", "Mice fear owls", "Cats sleep"],
        [
            "Owls hunt small mice in the fields at night",
            "Dogs bark at the moon all through the year",
        ],
        ["owls hunt mice", "the cat sat"],
        ["Night Birds", "Owls hunt\nmice at night."],
        ["# Night birds", "owls hunt"],
        ["Night birds", "=====", "Owls hunt."],
        ["Bring these:", "- a torch", "- a map of\n  the wood", "1. Go", "b) stop"],
        ["We met Dr.\nSmith and\nAnn,\nBob's friend."],
        ["the quick brown fox\njumps over the dog."],
        ["A Long Study of the Hunting Habits of the Barn Owl", "Owls hunt by night, we found."],
    ],
)
def test_boundaries_between_lines(wanted):
    assert sentences_of("\n".join(wanted)) == wanted


@pytest.mark.parametrize("width", range(40, 100, 7))
def test_wrapping_changes_nothing(width):
    text = (
        "Last spring Ann Lee and Prof. Bob Stone drove from New York to Lake Erie - a long way - "
        "to count 300 Snowy Owls. They saw 12. “Is that all?” asked Ann, whom I know well."
    )
    wrapped = textwrap.fill(text, width)
    assert [s.replace("\n", " ") for s in sentences_of(wrapped)] == sentences_of(text)


def test_a_blank_line_ends_a_sentence_and_lines_are_counted():
    found = English().split(["\r\n", "Owls and\r\n", " \t\r\n", "mice. Go\r\n", "on. Stop"])
    assert [(s.tokens[0], s.line) for s in found] == [
        ("Owls", 2),
        ("mice", 4),
        ("Go", 4),
        ("Stop", 5),
    ]


@pytest.mark.parametrize(("line", "line_by_line"), [("Go on.\n", False), ("Go and\n", True)])
def test_a_complete_sentence_does_not_wait_for_the_next_line(line, line_by_line):
    lines = iter([line, "unread\n"])
    assert next(English().split(lines, line_by_line=line_by_line)).tokens[0] == "Go"
    assert list(lines) == ["unread\n"]


@pytest.mark.parametrize(
    ("count", "lengths"), [(399, [399]), (400, [400]), (401, [400, 1]), (900, [400, 400, 100])]
)
def test_lengths_around_the_limit(count, lengths):
    assert [len(s.tokens) for s in English().split(["owls " * count])] == lengths


def test_an_overlong_sentence_is_cut_at_its_best_boundary():
    first, second = English().split(["owls " * 200 + "hunt; " + "mice, rats " * 100])
    assert (first.tokens[-1], len(second.tokens)) == (";", 300)


def test_a_name_survives_where_a_long_line_is_divided():
    for padding in range(LONGEST_PART - 20, LONGEST_PART + 2):
        (sentence,) = English().split([" " * padding + "<w>New York</w> sleeps"])
        assert sentence.tokens == ["New York", "sleeps"]


@pytest.mark.parametrize(
    "unit", ["a", "a.", "a-", "re-", "'", "'s", "(", "1,", "a@", ". ", "<w>", "[1]", ":)", "www."]
)
def test_repetitive_text_takes_little_time(unit):
    text = unit * (30_000 // len(unit))
    started = time.process_time()
    found = "".join(token for s in English().split([text]) for token in s.tokens)
    assert time.process_time() - started < 3
    assert found == text.replace(" ", "")


PEAKS = """
import itertools, sys, tracemalloc
from glr.text.language import English

for count in 1000, 1000, 8000:
    tracemalloc.start()
    assert sum(1 for _ in English().split(itertools.repeat(sys.argv[1], count)))
    print(tracemalloc.get_traced_memory()[1])
    tracemalloc.stop()
"""


@pytest.mark.parametrize("piece", ["owls and mice ", "Owls hunt.\n", "owls and\n"])
def test_memory_does_not_grow_with_the_input(piece):
    # In a new process, since tracemalloc also counts the threads that other tests leave running.
    peaks = subprocess.check_output([sys.executable, "-c", PEAKS, piece])
    _warming_up, short, long = map(int, peaks.split())
    assert short + 100_000 > long


def test_terminal_colour_codes_count_as_space():
    text = "\x1b[1;32mOwls\x1b[0m hunt.\x1b[m\x1b[K\nMice hide."
    first, second = English().split([text])
    assert (first.tokens, second.tokens) == (["Owls", "hunt", "."], ["Mice", "hide", "."])
    assert [text[start:end] for start, end in first.offsets] == first.tokens
