import pytest

from glr.errors import GlrWarning
from glr.evaluation.alignment import score_files
from glr.evaluation.brackets import SentenceScore, Status, summarise
from glr.evaluation.parameters import Parameters
from glr.evaluation.report import evalb_report, summary_text


def test_evalbs_sample_is_reproduced_byte_for_byte(data):
    folder = data / "evalb"
    parameters = Parameters.read(folder / "sample.prm")
    with pytest.warns(GlrWarning, match="not scored"):
        scores = score_files(folder / "sample.gld", folder / "sample.tst", None, parameters)
    # The sample is older than EVALB's line for the F-measure.
    lines = evalb_report(scores, parameters).encode().splitlines(keepends=True)
    assert sum(b"FMeasure" in line for line in lines) == 2
    older = b"".join(line for line in lines if b"FMeasure" not in line)
    assert older == (folder / "sample.rsl").read_bytes()


def test_a_report_of_nothing_divides_nothing_by_zero():
    assert "Bracketing Recall         =   0.00" in evalb_report([])


def test_the_summary_says_what_was_left_out():
    scores = [
        SentenceScore(Status.VALID, 3, 3, gold=4, test=1, matched=1),
        SentenceScore(Status.ERROR, 3, 3),
    ]
    text = " ".join(summary_text(summarise(scores)).split())
    assert "Labelled 100.00 25.00 40.00" in text
    assert "1 with other words" in text
