import gzip

import pytest

from glr.errors import GlrWarning, InputError
from glr.grammar.profile import Profile
from glr.io.trees.treebank import read_treebank

BANK = "( (NP (NN café)))\n\n( (CODE <end>))\n"
CONLLU = "# sent_id = 1\n1\towls\towl\tNOUN\tNNS\t_\t0\troot\t_\t_\n"


@pytest.mark.filterwarnings("ignore:.*Windows-1252")
@pytest.mark.parametrize(
    "content",
    [
        *(BANK.encode(name) for name in ("utf-8", "utf-8-sig", "utf-16", "cp1252")),
        BANK.replace("\n", "\r\n"),
        gzip.compress(BANK.encode(), mtime=0),
    ],
)
def test_each_tree_is_located_and_wordless_ones_stay(write, tmp_path, content):
    name = str(write("bank", content))
    found = [(str(tree), source, line) for tree, source, line in read_treebank([tmp_path])]
    assert found == [("(ROOT (NP (NN café)))", name, 1), ("(ROOT)", name, 3)]


def test_other_files_in_a_folder_are_named(write, tmp_path):
    write("a.mrg", BANK)
    write("a.conllu", CONLLU)
    write("README.md", f"For example:\n{BANK}")
    write("logo.png", bytes(range(256)))
    with pytest.warns(GlrWarning) as caught:
        assert len(list(read_treebank([tmp_path]))) == 2
    unreadable, others = (str(warning.message) for warning in caught)
    assert "logo.png" in unreadable
    assert "README.md, a.conllu" in others


def test_a_damaged_treebank_in_a_folder_is_not_passed_over(write, tmp_path):
    write("a.mrg", f"stray\n{BANK}")
    with pytest.raises(InputError, match=r"a\.mrg:1: expected a tree"):
        list(read_treebank([tmp_path]))


def test_a_named_file_or_a_whole_folder_of_another_format_is_an_error(write, tmp_path):
    with pytest.raises(InputError, match=r"a\.slf:1: .*SLF"):
        list(read_treebank([write("a.slf", "VERSION=1.0\n")]))
    with pytest.raises(InputError, match="no Penn bracket trees here"):
        list(read_treebank([tmp_path]))


def test_cleaned_craft_gives_the_benchmark_set(data):
    trees = [found.tree for found in read_treebank([data / "craft" / "dev"])]
    short = [str(tree) for tree in trees if 0 < len(tree.leaves()) <= 40]
    assert short[::4] == (data / "craft" / "dev-601.mrg").read_text("utf-8").splitlines()


@pytest.mark.filterwarnings("ignore:.*passed over")
@pytest.mark.parametrize(("corpus", "count"), [("masc", 30971), ("gum", 4145)])
def test_corpora_read_without_options(data, corpus, count):
    assert sum(1 for _ in read_treebank([data / corpus])) == count


def test_masc_is_clean_after_one_pass(data):
    for tree, _, _ in read_treebank([data / "masc" / "dev"]):
        assert not tree.children or Profile.default().clean(tree) == tree
        assert not any("RSQUO" in word or tag == "CODE" for word, tag in tree.tagged())
