"""What `glr parse` and `glr relations` share: sentences in, and text out in the same order."""

from __future__ import annotations

import sys
from collections import deque
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import click

from glr._util.escaping import json_line
from glr._util.files import STANDARD_INPUT
from glr._util.workers import map_in_batches
from glr.analysis.relations.scheme import Scheme
from glr.cli.drawings import document
from glr.cli.options import search_settings
from glr.core.constraints import Constraint
from glr.core.decoders import ONE_TREE_DECODERS
from glr.core.dependencies import Arc
from glr.core.forest import Forest, Parse
from glr.core.head_words import with_arcs
from glr.core.sentence import Sentence, arc_count
from glr.core.status import Status
from glr.core.tree import ROOT
from glr.errors import GlrError, warn
from glr.grammar.model import Model
from glr.grammar.profile import Profile
from glr.io.models import open_model
from glr.io.sentences import GRAPH_FORMATS, Reader
from glr.parser import Parser
from glr.scorers.assembly import generative_scorer

Answer = tuple[str, str | None]
"""The text for a sentence, and a warning if it deserves one."""

Answerer = Callable[[list[Sentence]], Iterable[Answer]]
Constrain = Callable[[Forest], Forest]

_BYTES_THAT_HOLD_A_SENTENCE = 4096
_LIMIT_OPTIONS = {"time": "--max-seconds", "memory": "--max-memory", "length": "--max-tokens"}


@dataclass(frozen=True)
class Command:
    """What a command prints. It pickles, so that a cluster's workers can be sent it."""

    answerer: Callable[[Run], Answerer]
    output: str
    header: str | None = None
    blanks: bool = True
    """Whether a blank answer gets a line."""

    def lines(self, texts: Iterable[str], is_first: bool = True) -> Iterator[str]:
        """The output for some sentences' texts. Only the first such run has the header."""
        if self.header and is_first:
            yield self.header + "\n"
        for text in document(self.output, texts):
            if text or self.blanks:
                yield text + "\n"


@dataclass(frozen=True)
class Run:
    """The inputs, the parser and the decoder that a command's options ask for."""

    sources: Sequence[str]
    reader: Reader
    parser: Parser
    decode: str
    k: int
    ignore_tags: bool
    seed: int
    scheme_name: str | None
    jobs: int
    is_gold: bool
    """Whether the input's own trees stand in for parses."""
    require: Sequence[Constraint]
    forbid: Sequence[Constraint]
    arcs: tuple[list[Arc], list[Arc]]
    """Those to require, and those to forbid."""

    @classmethod
    def of(
        cls,
        model: Model | None = None,
        *,
        files: Sequence[str],
        model_file: str | None,
        input_format: str | None,
        lines: bool,
        trust: str | None,
        text_field: str | None,
        id_field: str | None,
        scorer: str | None,
        decode: str | None,
        k: int,
        ignore_tags: bool,
        seed: int,
        scheme_name: str | None,
        tagger: str | None,
        tags: str | None,
        jobs: int,
        gold: bool,
        require: Sequence[Constraint],
        forbid: Sequence[Constraint],
        profile: Profile | None,
        skip_bad: bool,
        encoding: str | None,
        word_list: str | None,
        silence: str | None,
        acoustic_weight: float | None,
        lm_weight: float | None,
        parser_weight: float | None,
        word_penalty: float | None,
        usual_format: str = "text",
        **search: Any,
    ) -> Run:
        """From `options.parsing`, `options.scheme` and `--decode`. `model` is already open."""
        if k > 1 and decode in (*ONE_TREE_DECODERS, "best-avg"):
            raise click.UsageError(f"--decode {decode} gives one tree, so it takes no -k")
        if ignore_tags and decode != "best":
            raise click.UsageError("--ignore-tags is for --decode best")
        if gold and input_format not in (None, "trees"):
            raise click.UsageError("--gold reads trees")
        if (require or forbid) and (gold or input_format in GRAPH_FORMATS):
            raise click.UsageError("--require and --forbid do not go with --gold or word graphs")
        input_format = "trees" if gold else input_format
        for_graphs = silence, acoustic_weight, lm_weight, parser_weight, word_penalty
        if input_format not in GRAPH_FORMATS and any(x is not None for x in for_graphs):
            raise click.UsageError("weights, penalties and silences need --input slf or kaldi")
        if word_list and input_format != "kaldi":
            raise click.UsageError("--words needs --input kaldi")
        model = model or open_model(model_file)
        if input_format in GRAPH_FORMATS:
            scorer = scorer or generative_scorer(model)
        parser = Parser(model, scorer, tagger=tagger, tags=tags, **search_settings(**search))
        input_format = input_format or (usual_format if model.backbone else "tokens")
        reader = Reader.of(
            input_format,
            parser.language,
            encoding=encoding,
            profile=profile or model.profile,
            skip_bad=skip_bad,
            lines=lines,
            trust=trust,
            text_field=text_field,
            id_field=id_field,
            words=word_list,
            silence=silence,
            acoustic_weight=acoustic_weight,
            lm_weight=lm_weight,
            parser_weight=parser_weight,
            word_penalty=word_penalty,
        )
        sources = files or (STANDARD_INPUT,)
        decoding = decode or "best", k, ignore_tags, seed
        wanted, unwanted = ([x for x in own if isinstance(x, Arc)] for own in (require, forbid))
        require, forbid = ([x for x in own if not isinstance(x, Arc)] for own in (require, forbid))
        _warn_of_unknown_labels(model, forbid)
        constraints = require, forbid, (wanted, unwanted)
        return cls(sources, reader, parser, *decoding, scheme_name, jobs, gold, *constraints)

    def constrained(self, forest: Forest) -> tuple[Forest, str | None]:
        """The trees that meet the constraints, or all if none does; and any warning."""
        problem = trouble(forest.status)
        has_arcs = any(self.arcs) and self.parser.model.has_dependencies
        if not (self.require or self.forbid or has_arcs):
            return forest, problem
        try:
            found = forest.constrained(self.require, self.forbid)
            return with_arcs(found, *self.arcs) if has_arcs else found, problem
        except GlrError as error:
            flagged = replace(forest, status=forest.status._replace(constraints_ignored=True))
            return flagged, "; ".join(filter(None, [problem, f"{error} (constraints ignored)"]))

    def refuse_arcs(self) -> None:
        """Unless the trees have them, arcs are only for `glr relations` to constrain."""
        if any(self.arcs) and not self.parser.model.has_dependencies:
            raise click.UsageError("this model's trees are of phrases: give arcs to glr relations")

    @cached_property
    def scheme(self) -> Scheme:
        """The scheme of relations, which is loaded only if it is wanted."""
        return self.parser._scheme(self.scheme_name)

    def parses(self, sentence: Sentence, forest: Forest) -> list[Parse]:
        """What the decoder chooses."""
        if self.ignore_tags:
            return forest.kbest(self.k, ignore_tags=True)
        seed = self.seed * 1_000_003 + sentence.line
        return self.parser.decode(forest, self.decode, self.k, seed=seed, scheme=self.scheme_name)

    def answers(
        self,
        answer: Answerer,
        sentences: Iterable[Sentence],
        may_wait: Callable[[], bool] = lambda: False,
    ) -> Iterator[str]:
        """The text for each sentence, after any warning about it."""

        def work(batch: list[Sentence]) -> Iterator[tuple[Sentence, Answer]]:
            return zip(batch, answer(batch), strict=True)

        return _warned(map_in_batches(work, sentences, self.jobs, may_wait, arc_count))

    def print_all(self, command: Command, answer: Answerer) -> None:
        """Read the sources, and print the answer for each sentence."""
        sentences = self.reader.read_all(self.sources)
        # Whoever feeds a pipe may be waiting for each answer.
        live = STANDARD_INPUT in self.sources and sys.stdin is not None and not sys.stdin.seekable()
        texts = self.answers(answer, sentences, lambda: live and _input_runs_low())
        for line in command.lines(texts):
            sys.stdout.write(line)
            if live:
                sys.stdout.flush()


def _warned(results: Iterable[tuple[Sentence, Answer]]) -> Iterator[str]:
    for sentence, (text, problem) in results:
        if problem := sentence.fault or problem:
            which = f"utterance {sentence.utterance!r}: " if sentence.utterance else ""
            warn(sentence.source, sentence.line, which + problem)
        yield text


def from_forests(
    run: Run,
    batch: list[Sentence],
    write: Callable[[list[Sentence], Constrain], Iterator[str]],
    stand_in: Callable[[Sentence], str],
) -> Iterator[Answer]:
    """The answers for a batch. An input that could not be read gets a stand-in.

    `write` parses the sentences that have words, and must `constrain` each forest in turn.
    """
    problems: deque[str | None] = deque()

    def constrain(whole: Forest) -> Forest:
        forest, problem = run.constrained(whole)
        problems.append(problem)
        return forest

    texts = write([sentence for sentence in batch if sentence.tokens], constrain)
    for sentence in batch:
        if sentence.tokens:
            yield next(texts), problems.popleft()
        else:
            yield stand_in(sentence) if sentence.fault else "", None


def fault_record(sentence: Sentence, results: str) -> str:
    """The JSON for a word graph that could not be read."""
    where = {"line": sentence.line, "source": sentence.source, "utterance": sentence.utterance}
    return json_line(
        where | {"tokens": [], "status": "error", "error": sentence.fault, results: []}
    )


def trouble(status: Status) -> str | None:
    """Why there is no full parse, if there is none."""
    if status.full:
        return None
    if status.failure and (status.limit or not status.unknown):
        return f"no full parse: {status.failure}"
    if status.limit:
        return f"no full parse: over the {status.limit} limit ({_LIMIT_OPTIONS[status.limit]})"
    if status.unknown:
        return f"no full parse: the grammar lacks {', '.join(map(repr, status.unknown[:5]))}"
    return "no full parse within the beam" if status.pruned else "no full parse"


def _input_runs_low() -> bool:
    try:
        from fcntl import ioctl
        from termios import FIONREAD

        waiting = int.from_bytes(ioctl(sys.stdin.fileno(), FIONREAD, bytes(4)), sys.byteorder)
    except (ImportError, OSError):
        return True
    return waiting < _BYTES_THAT_HOLD_A_SENTENCE


def _warn_of_unknown_labels(model: Model, forbidden: Sequence[Constraint]) -> None:
    if not forbidden or model.grammar.features:
        return
    known = {None, ROOT, *model.grammar.terminal_ids, *model.grammar.labels}
    for label in dict.fromkeys(x[0] for x in forbidden if x[0] not in known):
        warn("--forbid", None, f"the model has no label {label}, so this forbids nothing")
