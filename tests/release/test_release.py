"""Commands print what release 0.1.0 printed, and the programs of its manual still run."""

import re

import pytest

from tests.release.transcript import TRANSCRIPTS, run, steps, workspace

# Which numbers may differ, and by how much. NumPy's logarithms differ in their last bit between
# processors, which shows only at full precision. Networks round in single precision.
TOLERANCES = {
    "$": (re.compile(r"(-?\d+\.\d{10,}(?:e[+-]?\d+)?)"), 1e-9),
    "~": (re.compile(r"(-?\d+\.\d+(?:e[+-]?\d+)?)"), 0.02),
}


@pytest.mark.parametrize("transcript", TRANSCRIPTS, ids=lambda path: path.stem)
def test_commands_print_what_the_release_printed(transcript):
    with workspace():
        for line, recorded in steps(transcript):
            number, tolerance = TOLERANCES[line[0]]
            found, wanted = number.split(run(line)), number.split(recorded)
            assert found[::2] == wanted[::2], line
            near = pytest.approx(list(map(float, wanted[1::2])), abs=tolerance)
            assert list(map(float, found[1::2])) == near, line


@pytest.mark.parametrize(
    ("program", "expected"),
    [
        ("readme", "(NN owl)"),
        ("relations", "root 0 "),
        ("compare", "pcfg"),
        ("drawings", r"\begin{dependency}"),
        ("spacy_component", "(NP (DT the) (NNS mice))"),
        ("nltk_parsers", "(NP old (NP owls)) (p=0.075)"),
    ],
)
def test_programs_that_use_the_built_in_model_still_run(program, expected):
    """Their whole output is not recorded, because the built-in model may improve."""
    with workspace():
        assert expected in run(f"$ python programs/built_in/{program}.py")
