"""Each reader of text, on a changed sample."""

from contextlib import suppress
from functools import cache, partial

import glr
from glr._util.files import shipped
from glr.analysis.relations.specs.reader import read_spec
from glr.analysis.relations.specs.spec_scheme import SpecScheme
from glr.cli.suite import read_suite
from glr.core.single_tree import forest_of_tree
from glr.evaluation.brackets import score_sentence
from glr.evaluation.parameters import Parameters
from glr.evaluation.relation_files import compare_files
from glr.evaluation.report import evalb_report
from glr.evaluation.tags import score_tag_files
from glr.grammar.backbone import Backbone
from glr.grammar.profile import Profile
from glr.io.model_file import load_model, save_model
from glr.io.models import open_model
from glr.io.sentences import Reader
from glr.io.trees.bracketed import read_brackets
from glr.io.trees.susanne import read_susanne
from glr.io.trees.treebank import read_treebank
from glr.io.word_graphs.kaldi import read_word_list
from glr.text.language import language_of
from glr.training.building import Treebank, build_model
from tests.fuzz.mutation import mutated_text
from tests.fuzz.uses import LIMITS, SAMPLES, SENTENCES, fixture, pairs_in, use_model, use_parsed

_TREES = SAMPLES / "trees.mrg"
_MARKUP = {"html": "html", "markdown": "md"}
_BANKS = {
    **dict.fromkeys(["trees.export", "trees.discbracket", "tiger.xml", "alpino.xml"], "Anna hat"),
    "sentences.conllu": "Owls hunt",
    "requests.top": "take me to Rome",
    "questions.csv": "rivers in ohio",
    "schemas.mrg": "to Utrecht",
    "bank.lfg": "John walked",
}


@cache
def _parser():
    return glr.Parser(fixture("english"), limits=LIMITS)


def _sentences(kind, chance, path):
    words = read_word_list(SAMPLES / "words.txt") if chance.random() < 0.8 else None
    reader = Reader(
        kind, skip_bad=chance.random() < 0.5, language=language_of(None), word_list=words
    )
    sentences = list(reader.read(path))
    if short := [found.lattice for found in sentences if len(found.lattice.words) < 100]:
        use_parsed(chance, _parser().parse(chance.choice(short)))


def _treebank(chance, path):
    backbone = Backbone(binarise=chance.random() < 0.5, parents=chance.random() < 0.5)
    treebank = Treebank([path], skip_bad=chance.random() < 0.5)
    use_model(chance, build_model(treebank, backbone, config=None), SENTENCES["english"])


def _grammar(text, chance, path):
    save_model(open_model(path), saved := path.with_suffix(".glr"))
    try:
        model = load_model(saved)
    except glr.GlrError as error:
        raise AssertionError("a model that was just saved does not open") from error
    use_model(chance, model, text)


def _profile(chance, path):
    list(read_treebank([_TREES], Profile.read(path)))


def _spec(chance, path):
    scheme = SpecScheme(read_spec(path))
    scheme.weigh(_parser().parse(pairs_in(SENTENCES["english"])))
    for located in read_treebank([_TREES]):
        scheme.weigh(forest_of_tree(located.tree))


def _parameters(chance, path):
    parameters = Parameters.read(path)
    trees = [located.tree for located in read_treebank([_TREES])]
    evalb_report([score_sentence(tree, tree, parameters) for tree in trees], parameters)


def _skipping(read, chance, path):
    list(read(path, skip_bad=chance.random() < 0.5))


def _relations(chance, path):
    compare_files(path, path)


def _built(text, chance, path):
    """Any treebank, through a saved model, to its own kind of answer."""
    parser = glr.build(path, counts_only=True, skip_bad=chance.random() < 0.5)
    parser.save(saved := path.with_suffix(".glr"))
    _answers(glr.load(saved, limits=LIMITS), text)


def _answers(parser, text):
    forest = parser.parse(text)
    for answer in parser.meanings, parser.f_structures, parser.to_conllu, parser.annotate:
        with suppress(glr.GlrError):
            str(answer(forest))


def _patterns(chance, path):
    forest = _parser().parse(pairs_in(SENTENCES["english"]))
    for pattern in path.read_text("utf-8", "replace").splitlines()[:6]:
        with suppress(glr.GlrError):
            list(_parser().search(pattern, forest))


def _rules(chance, path):
    list(_parser().facts([pairs_in(SENTENCES["english"])], rules=path))


def _on(sample, use):
    def target(chance, folder):
        path = folder / sample.name
        path.write_bytes(mutated_text(chance, sample.read_text(encoding="utf-8")))
        use(chance, path)

    return target


TARGETS = {
    name: _on(SAMPLES / sample, use)
    for name, sample, use in [
        ("treebank", "trees.mrg", _treebank),
        ("trees", "trees.mrg", partial(_sentences, "trees")),
        ("cfg", "grammar.cfg", partial(_grammar, SENTENCES["weighted"])),
        ("yaml", "grammar.yaml", partial(_grammar, "two/CD mice look for barn owls")),
        ("fcfg", "features.fcfg", partial(_grammar, "what the owls hunt")),
        ("metagrammar", "metagrammar.yaml", partial(_grammar, SENTENCES["metagrammar"])),
        ("profile", shipped("grammars/penn.yaml"), _profile),
        ("spec", "spec.yaml", _spec),
        ("text", "text.txt", partial(_sentences, "text")),
        ("tagged", "tagged.txt", partial(_sentences, "tagged")),
        ("tags", "tagged.txt", lambda chance, path: score_tag_files(path, path)),
        ("conllu", "sentences.conllu", partial(_sentences, "conllu")),
        ("slf", "lattice.slf", partial(_sentences, "slf")),
        ("kaldi", "lattice.kaldi", partial(_sentences, "kaldi")),
        ("word-list", "words.txt", lambda chance, path: read_word_list(path)),
        ("susanne", "susanne.txt", partial(_skipping, read_susanne)),
        ("brackets", "brackets.txt", partial(_skipping, read_brackets)),
        ("suite", "suite.txt", lambda chance, path: read_suite(path)),
        ("evalb", "evalb.prm", _parameters),
        ("relations-json", "relations.jsonl", _relations),
        ("relations-csv", "relations.csv", _relations),
        ("relations-rasp", "relations.rasp", _relations),
        *((name, f"page.{x}", partial(_sentences, name)) for name, x in _MARKUP.items()),
        *((name, f"records.{name}", partial(_sentences, name)) for name in ("jsonl", "csv")),
        *((name, name, partial(_built, text)) for name, text in _BANKS.items()),
        (
            "logic",
            "logic.fcfg",
            lambda chance, path: _answers(glr.load(path, limits=LIMITS), "Kim sees"),
        ),
        ("patterns", "patterns.txt", _patterns),
        ("fact-rules", shipped("grammars/facts.yaml"), _rules),
        ("depbank", "gold.gr", lambda chance, path: glr.evaluate(path, SAMPLES / "rasp.out")),
        ("rasp-output", "rasp.out", lambda chance, path: glr.evaluate(SAMPLES / "gold.gr", path)),
        (
            "conll-measures",
            "sentences.conllu",
            lambda chance, path: glr.evaluate(path, SAMPLES / path.name),
        ),
        ("relations-conllu", "sentences.conllu", _relations),
    ]
}
