from dataclasses import replace

import pytest

from glr.errors import InputError
from glr.evaluation.parameters import DEFAULT, Parameters


def test_the_default_extends_collins(data):
    collins = Parameters.read(data / "evalb" / "COLLINS.prm")
    deleted = collins.delete_labels | {"", "ROOT", '"'}
    equal = (*collins.equal_labels, ('"', "``"), ('"', "''"))
    changes = {"delete_labels": deleted, "equal_labels": equal, "max_errors": None}
    assert replace(collins, **changes, score_all=True) == DEFAULT


def test_equivalences_are_folded(write):
    parameters = Parameters.read(write("a.prm", "LABELED 0\nEQ_LABEL B C\nEQ_LABEL A B\n"))
    assert [parameters.bracket_label(label) for label in ("A", "B", "C=1", "D")] == list("AAAD")
    assert not parameters.labelled


@pytest.mark.parametrize("line", ["OWLS 1", "CUTOFF_LEN many", "EQ_LABEL A", "DELETE_LABEL"])
def test_a_bad_line_is_located(write, line):
    with pytest.raises(InputError, match=rf"a\.prm:2: .*{line.split()[0]}"):
        Parameters.read(write("a.prm", f"# comment\n{line}\n"))
