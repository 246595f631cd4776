"""The first few cases of each target. `python -m tests.fuzz` runs more."""

import random

import pytest

from tests.fuzz import calls, readers
from tests.fuzz.cases import TARGETS, run_case

MORE_CASES = {
    "model-arrays": 50,
    "model-manifest": 50,
    "forest": 100,
    "made-forest": 60,
    "bindings": 80,
}


@pytest.mark.parametrize("target", TARGETS)
def test_changed_input_gets_a_result_or_a_message(target, tmp_path):
    for number in range(MORE_CASES.get(target, 12)):
        try:
            run_case(target, number, tmp_path)
        except Exception as error:
            error.add_note(f"python -m tests.fuzz --replay {target}:{number}")
            raise


@pytest.mark.filterwarnings("ignore::glr.GlrWarning")
@pytest.mark.parametrize("target", readers.TARGETS)
def test_the_samples_themselves_are_not_refused(target, tmp_path, monkeypatch):
    monkeypatch.setattr(readers, "mutated_text", lambda chance, text: text.encode())
    readers.TARGETS[target](random.Random(0), tmp_path)


def test_the_jobs_reach_nearly_every_binding():
    names = {name for name, _, _ in calls.bindings()}
    assert len(names & calls.survey()[0].keys()) > 0.8 * len(names)


def test_the_jobs_reach_every_binding_of_the_crf_and_its_training():
    owners = "SpanDriver.", "CrfGuide.", "ArcScorer.", "RelationInput.", "Example.", "Trainer."
    names = {name for name, _, _ in calls.bindings() if name.startswith(owners)}
    assert (names | {"Network.moments", "Network.set_moments"}) - calls.survey()[0].keys() == set()
