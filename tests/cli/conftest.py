import json
from pathlib import Path

import pytest


@pytest.fixture
def g2_file():
    """Watson's G2, trained on her seven trees."""
    return Path(__file__).parent.parent / "fixtures" / "g2-v1.glr"


@pytest.fixture
def parse(run, english_file):
    """Run `glr parse` on tagged text with the small English model, unless told otherwise."""

    def run_parse(stdin, *more, model=english_file, input="tagged", scorer="inui"):
        return run("parse", "-m", model, "--input", input, "--scorer", scorer, *more, stdin=stdin)

    return run_parse


@pytest.fixture
def records(parse):
    """Like `parse`, but give the JSON record of each line that is not blank."""

    def read_records(stdin, *more, **options):
        result = parse(stdin, "--output", "json", *more, **options)
        assert result.exit_code == 0, result.stderr
        return [json.loads(line) for line in result.stdout.splitlines() if line]

    return read_records
