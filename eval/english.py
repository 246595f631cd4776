"""Rebuild the built-in models: `python -m eval.english DATA WORK [NAME...]`.

`english-large` is trained on the treebanks. It then labels their missing layers and some raw text,
and `english` is distilled from that. Each finished step is kept in WORK, and each unfinished one
has a checkpoint, so a stopped run goes on from where it was.
"""

from __future__ import annotations

import random
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from functools import cached_property, partial
from itertools import chain, islice
from pathlib import Path

import click
import numpy as np
from numpy.typing import NDArray

import glr
from eval.common.models import with_cache
from glr._util.files import read_lines, replacing, shipped
from glr._util.memory import without_cycle_collection
from glr._util.progress import showing_progress, track
from glr._util.workers import Mapper, map_in_batches
from glr.cluster import mapper_for
from glr.core.forest import Forest
from glr.encoders.encoder import encoder_of
from glr.encoders.pretrained import Pretrained
from glr.grammar.backbone import Backbone
from glr.grammar.model import Model, Parameters
from glr.grammar.profile import Profile
from glr.grammar.table import Table
from glr.io.conllu import read_conllu
from glr.io.model_file import save_model
from glr.io.models import BUILT_IN_MODELS
from glr.text.language import language_of
from glr.training.conversion import fit_mixture, learn_conversion
from glr.training.fragments.extraction import FragmentOptions
from glr.training.fragments.gibbs import GibbsPlan
from glr.training.functions import learn_functions
from glr.training.gold import Treebank
from glr.training.learners import LEARNERS, Settings
from glr.training.network import train_network
from glr.training.neural.config import WITH_CRF, WITH_ENCODER, NetworkConfig

TREEBANKS = {"masc/train": "*", "craft/train": "*", "gum/train": "*.ptb"}
DEPENDENCIES = {"gum/train": "*.conllu", "ud/english": "train.*"}

# These sizes suit two slow cores. Each model would gain from more text and more passes.
ENCODER, ENCODER_LAYERS = "FacebookAI/roberta-base", 6
LARGE = replace(
    WITH_ENCODER, encoder=ENCODER, encoder_layers=ENCODER_LAYERS, passes=4, hide_all_tags=0.9
)
LARGE_CRAFT_SHARE, SMALL_CRAFT_SHARE = 10, 2
"""Each network reads one CRAFT article in this many."""
SMALL = replace(WITH_CRF, passes=7, batch_size=24, dropout=0.1, hide_all_tags=0.9, rate=0.006)
RAW_GENRES, RAW_WORDS = ("news", "novels", "travel", "non-fiction"), 200_000
KNOWN_WORDS, WORD_VECTOR_SIZE = 45_000, 128
# Short fragments keep the model small, and keep the corpora's sentences out of it.
GIBBS = Settings(
    fragments=FragmentOptions(max_words=3, min_count=4),
    plan=GibbsPlan(passes=1, folds=2, config=NetworkConfig(passes=3)),
)

# Whole files are held back for calibration, since a new text is harder than a known one's end.
_HELD_FILES, _LONGEST_HELD_FILE, _HELD_DEPENDENCIES = 14, 120, 400
_LABELLED_AT_ONCE = 2000
_LAYOUT_LABELS = ("CAPTION", "HEADING", "TITLE")

say = partial(click.echo, err=True)


def without_layout(tree: glr.Tree) -> glr.Tree:
    """CRAFT marks headings and captions, which nothing in a sentence's words can show."""
    for node in tree.subtrees():
        for place, child in enumerate(node.children):
            while isinstance(child, glr.Tree) and child.label in _LAYOUT_LABELS:
                only, *others = child.children
                is_phrase = not others and isinstance(only, glr.Tree) and not only.is_tag
                child = only if is_phrase else glr.Tree("FRAG", child.children)
                node.children[place] = child
    return tree


class Recipe:
    """The steps, each made when it is first needed."""

    def __init__(self, data: Path, work: Path, jobs: int = 1, mapper: Mapper = map) -> None:
        self._data, self._work = data, work
        self._labelled = partial(labelled, jobs=jobs, mapper=mapper)

    def large(self) -> Model:
        """`english-large`."""
        return self._finished("large", self._teacher)

    def small(self) -> Model:
        """`english`."""
        model = self._with(network=self._kept("small-network", self._distil), gibbs=self.gibbs())
        return self._finished("small", model)

    def gibbs(self) -> Parameters:
        """It needs no other step."""
        gold = [*self._gold("masc/train"), *self._gold("gum/train"), *self._gold("craft/train", 4)]
        # Its folds train networks of their own, wherever the model has one.
        first_pass = self._with(network={})
        return self._kept("gibbs", lambda: LEARNERS["gibbs"].fit(first_pass, gold, GIBBS))

    def encode(self) -> None:
        """Fill the cache with the vectors of all that the large model will read."""
        cache = Pretrained.named(ENCODER, ENCODER_LAYERS).use_cache()
        sentences = [gold.lattice.words for gold in self._gold("craft/train", LARGE_CRAFT_SHARE)]
        for batch in track(cache.missing([*sentences, *self._raw]), "Encoding"):
            cache.vectors(batch)

    def _finished(self, name: str, model: Model) -> Model:
        model = replace(model, parameters={**model.parameters, "ud": self._conversion})
        ud = self._kept(f"{name}-ud", lambda: fit_mixture(with_cache(model), self._dependencies[1]))
        masc = Treebank(self._files("masc/train", "*"))
        functions = self._kept("functions", lambda: learn_functions(masc))
        return replace(model, parameters={**model.parameters, "ud": ud, "functions": functions})

    def _kept(self, name: str, make: Callable[[], Parameters]) -> Parameters:
        path = self._work / f"{name}.npz"
        if not path.exists():
            say(f"Making {name}.")
            arrays = make()
            with replacing(path) as file:
                np.savez(file, allow_pickle=False, **arrays)
        with np.load(path, allow_pickle=False) as arrays:
            return dict(arrays)

    def _with(self, **parts: Parameters) -> Model:
        return replace(self._counted, parameters={**self._counted.parameters, **parts})

    def _files(self, part: str, pattern: str) -> list[Path]:
        if not (files := sorted((self._data / part).glob(pattern))):
            raise glr.GlrError(f"{self._data / part} is missing or empty")
        return files

    @cached_property
    def _trees(self) -> dict[str, list[list[glr.Tree]]]:
        """Each treebank's trees, file by file."""
        return {
            part: [list(map(without_layout, glr.read_trees(x))) for x in self._files(part, pattern)]
            for part, pattern in TREEBANKS.items()
        }

    @cached_property
    def _model_and_gold(self) -> tuple[Model, dict[str, list[list[Forest]]]]:
        backbone = Backbone()
        trees = (tree for files in self._trees.values() for file in files for tree in file)
        table = Table.build(backbone.grammar(tree for tree in trees if tree.children))
        model = Model(table, backbone, Profile.default())
        gold = {
            part: [[model.forest_of(tree) for tree in file if tree.children] for file in files]
            for part, files in self._trees.items()
        }
        return model, gold

    @cached_property
    def _counted(self) -> Model:
        """The table, the action counts and the HMM, which the two models share."""
        model, gold = self._model_and_gold
        every = [forest for files in gold.values() for file in files for forest in file]
        for key in "actions", "hmm":
            model.parameters[key] = self._kept(
                key, partial(LEARNERS[key].fit, model, every, Settings())
            )
        return model

    @cached_property
    def _held_files(self) -> list[list[Forest]]:
        short = [x for x in self._model_and_gold[1]["masc/train"] if len(x) <= _LONGEST_HELD_FILE]
        short = [file for file in short if len(file) >= _LONGEST_HELD_FILE // 4]
        return short[:: len(short) // _HELD_FILES]

    def _gold(self, part: str, share: int = 1) -> list[Forest]:
        """The trees to train on, from one file in `share`."""
        held = set(map(id, self._held_files))
        held_words = {tuple(sentence.tokens) for sentence in self._dependencies[1]}
        files = [file for file in self._model_and_gold[1][part][::share] if id(file) not in held]
        return [x for x in chain.from_iterable(files) if tuple(x.lattice.words) not in held_words]

    @cached_property
    def _conllu(self) -> tuple[list, list]:
        """The CoNLL-U sentences to train on, and those held back: the last of each corpus."""
        kept, held = [], []
        for part, pattern in DEPENDENCIES.items():
            found = [x.rows for file in self._files(part, pattern) for x in read_conllu(file)]
            # Two runs, since each corpus is sorted by genre.
            middle, size = len(found) // 3, _HELD_DEPENDENCIES // 2
            held += found[middle : middle + size] + found[-size:]
            kept += found[:middle] + found[middle + size : -size]
        return kept, held

    @cached_property
    def _dependencies(self) -> list[list[glr.Sentence]]:
        def sentence(rows: Sequence) -> glr.Sentence:
            relations = [glr.Relation(row.deprel, row.head, row.id, 1.0) for row in rows]
            words, tags = [row.form for row in rows], [row.xpos for row in rows]
            return glr.Sentence(words, tags=tags, relations=relations)

        return [list(map(sentence, part)) for part in self._conllu]

    @cached_property
    def _teacher(self) -> Model:
        def train() -> Parameters:
            gold = [*self._gold("masc/train"), *self._gold("gum/train")]
            gold += self._gold("craft/train", LARGE_CRAFT_SHARE)
            held, dependencies = [*chain.from_iterable(self._held_files)], self._dependencies[0]
            return train_network(
                self._counted, gold, LARGE, held=held, dependencies=dependencies, report=say
            )

        return self._with(network=self._kept("large-network", train))

    @cached_property
    def _conversion(self) -> Parameters:
        """From trees to dependencies. It learns from the large model's parses of them."""

        def learn() -> Parameters:
            parser, sentences = glr.Parser(with_cache(self._teacher)), self._conllu[0]
            forests = parser.parse_all([row.form for row in rows] for rows in sentences)
            trees = (forest.best().tree for forest in forests)
            return learn_conversion(list(zip(trees, track(sentences, "Parsing"), strict=True)))

        return self._kept("conversion", learn)

    @cached_property
    def _raw(self) -> list[list[str]]:
        """Sentences from all over the raw text, the same share from each genre."""
        found, split = [], language_of(None).split
        for genre in RAW_GENRES:
            lines = [line for _, line in read_lines(self._data / "raw" / f"{genre}.txt.gz")]
            starts = list(range(0, len(lines), 40))
            random.Random(0).shuffle(starts)
            # A run of lines may begin and end in the middle of a sentence.
            runs = (list(split(f"{x}\n" for x in lines[i : i + 40]))[1:-1] for i in starts)
            words = 0
            for sentence in chain.from_iterable(runs):
                if 3 <= len(sentence.tokens) <= 45:
                    found.append(sentence.tokens)
                    if (words := words + len(sentence.tokens)) >= RAW_WORDS / len(RAW_GENRES):
                        break
        return found

    def _distil(self) -> Parameters:
        teacher = glr.Parser(with_cache(self.large()), beam=5)
        targets = [*self._gold("masc/train"), *self._gold("gum/train")]
        targets += self._gold("craft/train", SMALL_CRAFT_SHARE)
        dependencies = list(self._dependencies[0])
        with_trees = {tuple(gold.lattice.words) for gold in targets}
        with_relations = {tuple(sentence.tokens) for sentence in dependencies}
        encoded = [*self._gold("masc/train"), *self._gold("craft/train", LARGE_CRAFT_SHARE)]
        # Gold trees get the teacher's dependencies, gold dependencies its forests, raw text both.
        for gold, found in zip(encoded, _relations(teacher, encoded), strict=True):
            if tuple(gold.lattice.words) not in with_relations:
                dependencies.append(found)
        bare = [x.tokens for x in self._dependencies[0] if tuple(x.tokens) not in with_trees]
        targets += [forest for forest, _ in self._labelled(teacher, bare)]
        for forest, found in self._labelled(teacher, self._raw):
            targets.append(forest)
            dependencies.append(found)
        held, vectors = [*chain.from_iterable(self._held_files)], self._word_vectors(targets)
        return train_network(
            self._counted,
            targets,
            SMALL,
            held=held,
            dependencies=dependencies,
            word_vectors=vectors,
            report=say,
        )

    def _word_vectors(self, targets: Sequence[Forest]) -> dict[str, NDArray[np.float32]]:
        """The principal components of the encoder's embeddings, for the commonest words."""
        counts = Counter(word for target in targets for word in target.lattice.tokens)
        for file in self._files("raw", "*.txt.gz"):
            chunks = Counter(chunk for _, line in read_lines(file) for chunk in line.split())
            for chunk, count in chunks.items():
                counts[chunk.strip("\"'“”‘’.,;:!?()")] += count
        spellings: dict[str, str] = {}
        for word, _ in counts.most_common():
            if word.isalpha():
                spellings.setdefault(word.lower(), word)
        words = list(islice(spellings.values(), KNOWN_WORDS))
        transformer = Pretrained.named(ENCODER, ENCODER_LAYERS).transformer
        table = transformer.module.get_input_embeddings().weight.detach().cpu().numpy()
        vectors = np.array([table[ids].mean(axis=0) for ids in transformer.pieces(words).values()])
        vectors -= vectors.mean(axis=0)
        vectors = vectors @ np.linalg.eigh(vectors.T @ vectors)[1][:, -WORD_VECTOR_SIZE:]
        vectors /= np.sqrt(vectors.std(axis=0))
        return dict(zip(words, vectors / vectors.std(), strict=True))


def labelled(
    teacher: glr.Parser, sentences: list[list[str]], jobs: int = 1, mapper: Mapper = map
) -> Iterator[tuple[Forest, glr.Sentence]]:
    """The teacher's forest and weighted dependencies, for each sentence that it parses fully."""
    size = _LABELLED_AT_ONCE
    batches = [sentences[start : start + size] for start in range(0, len(sentences), size)]
    for batch in mapper(partial(_label, teacher, jobs), track(batches, "Labelling")):
        # A forest comes back from a worker with only its own part of the grammar.
        yield from ((replace(x, grammar=teacher.model.grammar), found) for x, found in batch)


def _label(
    teacher: glr.Parser, jobs: int, sentences: list[list[str]]
) -> list[tuple[Forest, glr.Sentence]]:
    pairs = map_in_batches(teacher.parse_with_relations, sentences, jobs, size=len)
    return [(replace(x, encoding=None, sentence=None), found) for x, found in pairs if found.full]


def _relations(teacher: glr.Parser, trees: Sequence[Forest]) -> Iterator[glr.Sentence]:
    """The teacher's dependencies for each gold tree, given that tree."""
    from glr.analysis.relations.registry import make_scheme

    scheme, encoder = make_scheme(teacher.model, "ud"), encoder_of(teacher.model)
    for start in track(range(0, len(trees), 200), "Labelling"):
        batch = trees[start : start + 200]
        encoding = encoder.encode([gold.lattice for gold in batch])
        forests = [replace(gold, encoding=encoding.of(i)) for i, gold in enumerate(batch)]
        yield from (found for _, found in scheme.weigh_all(forests))


_MODELS = {"english-large": Recipe.large, "english": Recipe.small}
# These need no trained model, so a second process can make them meanwhile.
_STEPS = {"encode": Recipe.encode, "gibbs": Recipe.gibbs}


@click.command()
@click.argument("data", type=click.Path(exists=True, file_okay=False, path_type=Path))
@click.argument("work", type=click.Path(file_okay=False, path_type=Path))
@click.argument("names", metavar="[NAME]...", nargs=-1, type=click.Choice([*_MODELS, *_STEPS]))
@click.option("--jobs", type=click.IntRange(1), default=1, help="Threads for labelling.")
@click.option("--scheduler", metavar="ADDRESS", help="A Dask cluster for labelling.")
def main(data: Path, work: Path, names: tuple[str, ...], jobs: int, scheduler: str | None) -> None:
    """Train on the train parts of the corpora in DATA, and write the models to tables/."""
    work.mkdir(parents=True, exist_ok=True)
    with showing_progress(), without_cycle_collection(), mapper_for(scheduler) as mapper:
        recipe = Recipe(data, work, jobs, mapper)
        for name in names or _MODELS:
            if name in _STEPS:
                _STEPS[name](recipe)
            else:
                path = shipped("tables") / Path(BUILT_IN_MODELS[name]).name
                save_model(_MODELS[name](recipe), path)
                say(f"Wrote {path}.")


if __name__ == "__main__":
    main()
