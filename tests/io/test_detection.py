import pytest

from glr.io.detection import likely_format

EXAMPLES = {
    "trees": ["(S (NP (NN tea)))", "( (S (NP-SBJ (PRP You))", "(ROOT", "( (CODE <begin>))"],
    "conllu": ["1\towls\towl\tNOUN\tNNS\t_\t2\tnsubj\t_\t_", "# sent_id = 1"],
    "tagged": ["owls/NNS hunt/VBP ./.", "and/or/CC owls/NOUN"],
    "grammar": ["S -> NP VP", 'N -> "owls"', "%start SIGMA"],
    "slf": ["VERSION=1.1", "N=24   L=39", "J=0 S=0 E=1 W=may"],
    "json": ['{"tokens": ["owls"]}', '["owls", "hunt"]'],
    None: ["", "(see Fig. 1)", "and/or", "AC/DC I/O", "(A) Owls (B) Mice", "[1] Owls", "in -> out"],
}


@pytest.mark.parametrize(
    ("name", "line"), [(name, line) for name, lines in EXAMPLES.items() for line in lines]
)
def test_likely_format(name, line):
    assert likely_format(line) == name


def test_real_sentences_have_no_format(data):
    files = (data / "gum").rglob("*.conllu")
    lines = [line for file in files for line in file.read_text("utf-8").splitlines()]
    sentences = [line[9:] for line in lines if line.startswith("# text = ")]
    assert len(sentences) > 4000
    assert [sentence for sentence in sentences if likely_format(sentence)] == []
