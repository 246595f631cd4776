"""Reading sentences from files, and the registry of input formats."""

from __future__ import annotations

import math
import os
import re
import sys
from bisect import bisect_right
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property, partial
from itertools import chain
from typing import NamedTuple, Protocol

from glr._util.files import (
    AROUND_A_LINE,
    STANDARD_INPUT,
    Source,
    files_under,
    name_of,
    read_lines,
    read_pieces,
)
from glr.core.dependencies import sentence_of
from glr.core.lattice import Lattice
from glr.core.sentence import Sentence, tokenised
from glr.core.tree import Tree
from glr.errors import GlrError, InputError, require, warn
from glr.grammar.profile import Profile
from glr.io.conllu import COLUMNS, sentences_with_rows, trusting
from glr.io.detection import DESCRIPTIONS, likely_format
from glr.io.documents.records import Fields, csv_records, json_records
from glr.io.limits import MOST_CHARACTERS, MOST_WORDS, InputLimit
from glr.io.plug_ins import load_plug_in, plug_in_names
from glr.io.shard_boundaries import (
    TRAINING_FINDERS,
    Cut,
    Finder,
    IsDue,
    Lines,
    after_blank_lines,
    between_kaldi,
    between_lines,
    between_slf,
    between_trees,
    nowhere,
)
from glr.io.trees.treebank import profile_of, read_treebank, treebank_files
from glr.io.word_graphs.kaldi import KaldiLattice, read_word_list, split_kaldi
from glr.io.word_graphs.links import LineError, Weights, word_graph
from glr.io.word_graphs.slf import SlfLattice, split_slf

FORMAT_GROUP = "glr.formats"

MOST_GRAPH_LINES = 50_000
MOST_GRAPH_CHARACTERS = 10_000_000

MOST_MARKUP = 50_000_000
DOCUMENTS = "documents"

_ADDED_LATER = "html", "markdown", "jsonl", "csv"
_BY_ENDING = {
    **dict.fromkeys([".html", ".htm", ".xhtml"], "html"),
    **dict.fromkeys([".md", ".markdown"], "markdown"),
    **dict.fromkeys([".jsonl", ".ndjson"], "jsonl"),
    **dict.fromkeys([".csv", ".tsv"], "csv"),
    ".conllu": "conllu",
}
_PIECE_OF_TEXT = 1 << 16
_LONGEST_SNIFFED = 4096

Lemmatiser = Callable[[str, str | None], str]

# The last separator wins, so `and/or/CC` and `a_b_NN` are read rightly.
_TAGGED = re.compile(r"(.+)[/_]([^/_]+)")
_NUMBER = r"-?(?:[0-9]+(?:\.[0-9]*)?|\.[0-9]+)(?:[eE][-+]?[0-9]+)?"
_WEIGHTED_TAG = re.compile(rf"(.+?):({_NUMBER})(?:\|(?=.)|$)")
_WEIGHTS = re.compile(rf":{_NUMBER}(?:\|\S+)?(?!\S)")
_SPACE = re.compile(r"\s")


class Language(Protocol):
    """What readers and writers need of a language. `glr.text.language` finds a model's."""

    def split(self, pieces: Iterable[str], line_by_line: bool = False) -> Iterator[Sentence]:
        """Stream the sentences of a text. With `line_by_line`, a line's end is a sentence's."""

    def sentence(self, text: str) -> Sentence:
        """The words of a text that is one sentence."""

    def tokenise(self, text: str) -> list[tuple[int, int]]:
        """The start and end of each token."""

    @property
    def lemma(self) -> Lemmatiser:
        """The function from a word and its tag to its lemma."""

    def cuts(self, lines: Lines, is_due: IsDue) -> Iterator[Cut]:
        """Where text can be cut into shards without changing its sentences."""


class Format(NamedTuple):
    """An input format: how to read a file, and where to cut one into shards."""

    read: Callable[[Reader, Source], Iterator[Sentence]]
    cuts: Finder | None = nowhere
    """None if the language decides."""


@dataclass(frozen=True)
class Reader:
    """Reads sentences in one of `FORMATS`, or in a format of the entry-point group."""

    format: str
    encoding: str | None = None
    profile: Profile | None = None
    skip_bad: bool = False
    line_by_line: bool = False
    """Whether a line break in raw text ends a sentence, as it always does at a terminal."""
    language: Language | None = None
    """Needed only for raw text."""
    weights: Weights = field(default_factory=Weights)
    word_list: Mapping[int, str] | None = None
    silences: Collection[str] = ()
    """More labels of a word graph that are no words."""
    trust: Collection[str] = tuple(COLUMNS)
    """The columns of CoNLL-U that are taken as given."""
    fields: Fields = Fields()  # noqa: RUF009

    @classmethod
    def of(
        cls,
        format: str,
        language: Language,
        *,
        encoding: str | None = None,
        profile: Profile | Source | None = None,
        skip_bad: bool = False,
        lines: bool = False,
        trust: str | Iterable[str] | None = None,
        text_field: str | None = None,
        id_field: str | None = None,
        words: Source | None = None,
        silence: str | Iterable[str] | None = None,
        acoustic_weight: float | None = None,
        lm_weight: float | None = None,
        parser_weight: float | None = None,
        word_penalty: float | None = None,
        **unknown: object,
    ) -> Reader:
        """From options that are named as `glr parse` names them."""
        if unknown:
            known = ", ".join(cls.of.__kwdefaults__ or ())
            raise GlrError(f"there is no option {min(unknown)!r} for reading: choose from {known}")
        format_named(format)
        for name in text_field, id_field:
            require(name, str | None, "a field's name as a string")
        if (text_field or id_field) and format not in ("jsonl", "csv", DOCUMENTS):
            raise GlrError("--text-field and --id-field are for --input jsonl and csv")
        power = Weights.parser if parser_weight is None else parser_weight
        return cls(
            format,
            encoding,
            profile_of(profile),
            skip_bad,
            lines,
            language,
            Weights(acoustic_weight, lm_weight, power, word_penalty),
            read_word_list(words, encoding) if words else None,
            frozenset(silence.split(",") if isinstance(silence, str) else silence or [""]),
            cls.trust if trust is None else _trusted(trust, format),
            Fields(text_field or Fields().text, id_field),
        )

    def files(self, sources: Iterable[Source]) -> Iterable[Source]:
        """Replace each folder by the files below it; for trees, by those that hold trees."""
        if self.format == "trees":
            return treebank_files(sources, self.encoding)
        return files_under(sources)

    def read_all(self, sources: Iterable[Source]) -> Iterator[Sentence]:
        """Stream the sentences of files and folders."""
        return chain.from_iterable(map(self.read, self.files(sources)))

    def read(self, source: Source) -> Iterator[Sentence]:
        """Stream the sentences of a file, or of standard input for `-`."""
        reader = self.for_file(source)
        return reader._format.read(reader, source)

    def for_file(self, source: Source) -> Reader:
        """For `documents`, the reader that suits a file's name; otherwise this one."""
        if self.format != DOCUMENTS:
            return self
        ending = os.path.splitext(name_of(source).lower().removesuffix(".gz"))[1]
        return replace(self, format=_BY_ENDING.get(ending, "text"))

    def cuts(self, lines: Lines, is_due: IsDue) -> Iterator[Cut]:
        """Where a file's lines can be cut into shards."""
        if finder := TRAINING_FINDERS.get(self.format) or self._format.cuts:
            return finder(lines, is_due)
        if self.line_by_line:
            return between_lines("x\n", lines, is_due)
        return self._language.cuts(lines, is_due)

    @cached_property
    def _format(self) -> Format:
        return format_named(self.format)

    @property
    def _language(self) -> Language:
        if self.language is None:
            raise GlrError(f"the format {self.format!r} needs a language to split its text")
        return self.language


def _trusted(given: str | Iterable[str], format: str) -> tuple[str, ...]:
    parts = given.split(",") if isinstance(given, str) else given
    if not isinstance(parts, Iterable):
        raise GlrError(f"trust must name columns, as in trust=['upos', 'lemma'], not {given!r}")
    names = [str(name).strip().lower() for name in parts]
    if format not in ("conllu", DOCUMENTS):
        raise GlrError("--trust is for --input conllu")
    if unknown := set(names) - {*COLUMNS, "none"}:
        raise GlrError(f"cannot trust {min(unknown)!r}: choose from {', '.join(COLUMNS)}, or none")
    return tuple(names)


def format_named(name: str) -> Format:
    """One of ours, or one that another package registers."""
    # The first release left these names free, so a package that took one keeps it.
    if name in FORMATS and not (name in _ADDED_LATER and name in plug_in_names(FORMAT_GROUP)):
        return FORMATS[name]
    return Format(partial(_read_with, load_plug_in(FORMAT_GROUP, "format", name, FORMATS)))


def lattice_of(tree: Tree) -> Lattice:
    """A tree's words and tags."""
    pairs = tree.tagged()
    return Lattice.from_tokens([word for word, _ in pairs], [tag for _, tag in pairs])


def split_tagged(line: str) -> Lattice:
    """Read `word/TAG`, `word_TAG` or `word/TAG:0.9|TAG:0.1` tokens. One with no tag gets none.

    >>> split_tagged("and/or/CC a_b_NN saw/VBD:0.9|NN:0.1").tags
    ['CC', 'NN', 'VBD', 'NN']
    """
    arcs = [
        (position, position + 1, word, tag, weight)
        for position, (word, choices) in enumerate(map(_split_token, line.split()))
        for tag, weight in choices
    ]
    return Lattice._from_rows(arcs)


def _split_token(token: str) -> tuple[str, Sequence[tuple[str | None, float]]]:
    """A word, and its tags with their log weights."""
    if not (match := _TAGGED.fullmatch(token)):
        return token, [(None, 0.0)]
    word, text = match.groups()
    if ":" not in text or not (choices := _weighted_tags(text)):
        return word, [(text, 0.0)]
    if not any(choices.values()) or not all(0 <= p < math.inf for p in choices.values()):
        raise GlrError(f"the tags of {word!r} need finite weights of 0 or more, one above 0")
    return word, [(tag, math.log(p)) for tag, p in choices.items() if p]


def _weighted_tags(text: str) -> dict[str, float]:
    """The weights in `VBD:0.9|NN:0.1`; none if the text is just a tag."""
    choices: dict[str, float] = {}
    position = 0
    while position < len(text):
        match = _WEIGHTED_TAG.match(text, position)
        # Some tag sets have tags such as `V:3`, so a lone weight needs a point or an exponent.
        if not match or (match[0] == text and match[2].isdigit()):
            return {}
        choices[match[1]] = choices.get(match[1], 0.0) + float(match[2])
        position = match.end()
    return choices


def format_tagged(words: Sequence[str], tags: Sequence[Mapping[str, float]]) -> str:
    """Write what `split_tagged` reads, with weights to four significant digits.

    >>> format_tagged(["New York", "saw"], [{"NNP": 1.0}, {"VBD": 0.9, "NN": 0.1}])
    'New_York/NNP saw/VBD:0.9|NN:0.1'
    """
    pairs = zip(words, tags, strict=True)
    return " ".join(_SPACE.sub("_", word) + _format_tags(choices) for word, choices in pairs)


def _format_tags(choices: Mapping[str, float]) -> str:
    rounded = {tag: float(f"{weight:.4g}") for tag, weight in choices.items()}
    if list(rounded.values()) == [1.0]:
        return "/" + next(iter(rounded))
    return "/" + "|".join(f"{tag}:{weight}" for tag, weight in rounded.items()) if rounded else ""


def _checked(reader: Reader, name: str, lines: Iterator[tuple[int, str]]) -> Lines:
    """The same lines, unless the first with text looks like another format."""
    for number, line in lines:
        if text := line.strip():
            if len(text) > _LONGEST_SNIFFED:
                text = text[:_LONGEST_SNIFFED].rsplit(None, 1)[0]
            likely = likely_format(text) or likely_format(_WEIGHTS.sub("", text))
            if likely and likely != reader.format:
                name_given = "trees" if likely == "top" else likely
                mend = f": try --input {name_given}" if name_given in FORMATS else ""
                cause = f"this looks like {DESCRIPTIONS[likely]}, not {reader.format}{mend}"
                raise InputError(name, number, cause)
        yield number, line
        if text:
            break
    yield from lines


def _read_text(reader: Reader, source: Source) -> Iterator[Sentence]:
    name = name_of(source)
    is_typed = source == STANDARD_INPUT and sys.stdin is not None and sys.stdin.isatty()
    line_by_line = reader.line_by_line or is_typed
    numbered = _checked(reader, name, read_pieces(source, reader.encoding, _PIECE_OF_TEXT))
    pieces = (piece for _, piece in numbered)
    for found in reader._language.split(pieces, line_by_line):
        yield found._replace(source=name)


def _read_markup(reader: Reader, source: Source) -> Iterator[Sentence]:
    from glr.io.documents.markup import html_prose, markdown_prose

    name, lines, starts = name_of(source), [], [0]
    for number, piece in read_pieces(source, reader.encoding, _PIECE_OF_TEXT):
        starts += [starts[-1]] * (number + 1 - len(starts))
        starts[-1] += len(piece)
        lines.append(piece)
        if starts[-1] > MOST_MARKUP:
            raise InputError(name, number, f"it has over {MOST_MARKUP:,} characters: break it up")
    try:
        prose = (html_prose if reader.format == "html" else markdown_prose)("".join(lines))
    except ValueError as error:
        raise InputError(name, None, f"bad HTML: {error}") from None
    for found in reader._language.split([prose.text], reader.line_by_line):
        own = found.offsets or []
        offsets = [prose.origin(*span) for span in own]
        local = found.text_offsets or [(start - own[0][0], end - own[0][0]) for start, end in own]
        line = bisect_right(starts, offsets[0][0])
        yield found._replace(source=name, line=line, offsets=offsets, text_offsets=local)


def _read_records(reader: Reader, source: Source) -> Iterator[Sentence]:
    name, given = name_of(source), (reader.fields, reader.skip_bad)
    if reader.format == "jsonl":
        records = json_records(read_lines(source, reader.encoding, MOST_MARKUP), name, *given)
    else:
        records = csv_records(read_pieces(source, reader.encoding, MOST_MARKUP), name, *given)
    for line, id, text in records:
        for found in reader._language.split([text], reader.line_by_line):
            yield found._replace(source=name, line=line, id=id)


def _one_a_line(
    reader: Reader, source: Source, split: Callable[[str], Lattice | list[str]]
) -> Iterator[Sentence]:
    name, skipped = name_of(source), 0
    pieces = read_pieces(source, reader.encoding, MOST_CHARACTERS + len(AROUND_A_LINE))
    for number, line in _checked(reader, name, pieces):
        if number == skipped:
            continue
        if excess := _why_too_long(line):
            if not reader.skip_bad:
                mend = "put one sentence on each line, or use --input text or --skip-bad"
                raise InputError(name, number, f"{excess}: {mend}")
            skipped = number
            yield Sentence([], name, number, fault=f"skipped: {excess}")
            continue
        try:
            words = split(line)
        except GlrError as error:
            raise InputError(name, number, str(error)) from None
        yield Sentence(words, name, number)


def _why_too_long(line: str) -> str | None:
    if len(line.rstrip("\r\n")) > MOST_CHARACTERS:
        return f"the line has more than {MOST_CHARACTERS:,} characters"
    if len(line) > MOST_WORDS and len(line.split()) > MOST_WORDS:
        return f"the line has more than {MOST_WORDS:,} tokens"
    return None


def _read_tagged(reader: Reader, source: Source) -> Iterator[Sentence]:
    seen_tags = False
    for sentence in _one_a_line(reader, source, split_tagged):
        lattice, name, number = sentence.lattice, sentence.source, sentence.line
        seen_tags = seen_tags or any(lattice.tags)
        if lattice.words and not seen_tags:
            raise InputError(name, number, "no token is word/TAG or word_TAG: try --input tokens")
        if None in lattice.tags:
            warn(name, number, f"{lattice.words[lattice.tags.index(None)]!r} has no tag")
        yield sentence


def _read_conllu(reader: Reader, source: Source) -> Iterator[Sentence]:
    name, lines = name_of(source), read_lines(source, reader.encoding, MOST_CHARACTERS)
    for sentence, _ in sentences_with_rows(lines, name, skip_bad=reader.skip_bad):
        yield _short_enough(trusting(sentence, reader.trust))


def _read_trees(reader: Reader, source: Source) -> Iterator[Sentence]:
    trees = read_treebank(
        [source], reader.profile, skip_bad=reader.skip_bad, encoding=reader.encoding
    )
    for tree, name, line in trees:
        yield _short_enough(sentence_of(tree)._replace(source=name, line=line))


def _read_with(
    read: Callable[[Iterator[str]], Iterable[Sentence]], reader: Reader, source: Source
) -> Iterator[Sentence]:
    """Run a function from a file's lines to sentences, and say where each, or a fault, is."""
    name, number = name_of(source), 0

    def lines() -> Iterator[str]:
        nonlocal number
        for numbered in read_lines(source, reader.encoding):
            number, line = numbered
            yield line

    try:
        for found in read(lines()):
            if not isinstance(found, Sentence):
                raise GlrError(f"it must yield glr.Sentence, not {type(found).__name__}")
            found = found._replace(source=name, line=found.line or number)
            yield _short_enough(tokenised(found, reader._language.sentence))
    except InputError:
        raise
    except (GlrError, LookupError, ValueError) as error:
        detail = repr(error) if isinstance(error, LookupError) else error
        cause = f"the format {reader.format!r} cannot read this: {detail}"
        raise InputError(name, number or None, cause) from error


def _short_enough(sentence: Sentence) -> Sentence:
    if len(sentence.tokens) > MOST_WORDS:
        cause = f"the sentence has more than {MOST_WORDS:,} tokens: break it up"
        raise InputError(sentence.source, sentence.line, cause)
    return sentence


def _read_kaldi(reader: Reader, source: Source) -> Iterator[Sentence]:
    return _word_graphs(reader, source, lambda lines: split_kaldi(lines, reader.word_list))


def _word_graphs(
    reader: Reader, source: Source, split: Callable[[Lines], Iterable[SlfLattice | KaldiLattice]]
) -> Iterator[Sentence]:
    name = name_of(source)
    stem = os.path.splitext(os.path.basename(name).removesuffix(".gz"))[0].strip("<>")
    limit = InputLimit("word graph", MOST_GRAPH_CHARACTERS, MOST_GRAPH_LINES)
    lines = limit.watch(read_lines(source, reader.encoding, MOST_CHARACTERS), name)
    for index, found in enumerate(split(_checked(reader, name, lines)), 1):
        limit.renew()
        utterance = found.name or (stem if index == 1 else f"{stem}-{index}")
        try:
            graph = word_graph(found.links(), reader.weights, reader.silences)
            if graph.longest_path() > MOST_WORDS:
                raise GlrError(f"a path has more than {MOST_WORDS:,} words: break the graph up")
        except GlrError as error:
            line = error.line if isinstance(error, LineError) else found.line
            nothing = Lattice.from_tokens([]).as_word_graph()
            yield Sentence(nothing, name, line, id=utterance, fault=str(error))
        else:
            yield Sentence(graph, name, found.line, id=utterance)


GRAPH_FORMATS = ("slf", "kaldi")

FORMATS: dict[str, Format] = {
    "text": Format(_read_text, None),
    "tokens": Format(partial(_one_a_line, split=str.split), partial(between_lines, "x\n")),
    "tagged": Format(_read_tagged, partial(between_lines, "x/X\n")),
    "conllu": Format(_read_conllu, after_blank_lines),
    "trees": Format(_read_trees, between_trees),
    "html": Format(_read_markup),
    "markdown": Format(_read_markup),
    "jsonl": Format(_read_records, partial(between_lines, "\n")),
    "csv": Format(_read_records),
    DOCUMENTS: Format(_read_text, None),
    "slf": Format(partial(_word_graphs, split=split_slf), between_slf),
    "kaldi": Format(_read_kaldi, between_kaldi),
}
"""Our input formats. Another package registers a function from lines to sentences instead."""
