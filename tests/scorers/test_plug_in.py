"""The plug-in that docs/scorers.md prints, found through a real entry point."""

import json
import math
import re
import sys
import tomllib
from pathlib import Path

import pytest

from glr._util.files import shipped

MANUAL = (Path(__file__).parents[2] / "docs" / "scorers.md").read_text(encoding="utf-8")
G2, G2_TREES = shipped("grammars/g2.cfg"), shipped("grammars/g2.mrg")
GIVES = "he/Pro gives/V it/Pro to/P her/Pro"


def example(language):
    section = MANUAL.partition("## Writing a scorer")[2]
    return re.search(rf"```{language}\n(.*?)```", section, re.DOTALL)[1]


@pytest.fixture(autouse=True)
def installed(write, tmp_path, monkeypatch):
    points = tomllib.loads(example("toml"))["project"]["entry-points"]["glr.scorers"]
    points |= {"absent": "no_such_module:Scorer", "other": "math:pi"}
    lines = [f"{name} = {target}" for name, target in points.items()]
    (tmp_path / "widths-1.0.dist-info").mkdir()
    write("widths-1.0.dist-info/METADATA", "Metadata-Version: 2.1\nName: widths\nVersion: 1.0\n")
    write("widths-1.0.dist-info/entry_points.txt", "\n".join(["[glr.scorers]", *lines]))
    write("widths.py", example("python"))
    monkeypatch.syspath_prepend(tmp_path)
    yield
    sys.modules.pop("widths", None)


def test_it_trains_parses_and_is_compared(run, tmp_path):
    model = tmp_path / "g2.glr"
    assert run("train", G2, G2_TREES, "--scorer", "widths", "-o", model).exit_code == 0
    options = ["--input", "tagged", "--scorer", "widths", "--output", "json", "-k", 3]
    best, *others = json.loads(run("parse", "-m", model, *options, stdin=GIVES).stdout)["parses"]
    # The flat reading has the fewest brackets. The others add a VP of 2 words, or an NP of 3.
    ratios = [math.exp(parse["log_prob"] - best["log_prob"]) for parse in others]
    assert ratios == pytest.approx([5 / 46, 3 / 30])
    rows = json.loads(run("compare", model, G2_TREES, "--scorer", "widths", "--json").stdout)[
        "rows"
    ]
    assert {row["scorer"] for row in rows} == {"widths", "uniform"}


@pytest.mark.parametrize(
    ("name", "message"),
    [
        ("widths", "run glr train MODEL TREEBANK --scorer widths"),
        ("absent", "(no_such_module:Scorer) failed"),
        ("other", "is not a glr.Scorer class"),
        ("misspelt", "widths"),
    ],
)
def test_a_scorer_that_cannot_run_gets_a_message(run, name, message):
    result = run("parse", "-m", G2, "--input", "tagged", "--scorer", name, stdin=GIVES)
    assert result.exit_code == 1
    assert message in result.stderr
