import pytest

from glr.text.requests import Requests, learn_requests

TREEBANK = ["réveille moi aujourd’hui", "istanbul için yol", "what 's on", "天气 怎么样"]


@pytest.mark.parametrize(
    ("text", "wanted"),
    [
        ("Re\u0301veille moi aujourd'hui", 0),
        ("réveille moi aujourd’hui !", 0),
        ("İstanbul İçin yol", 1),
        ("What’s on?", 2),
        ("天气 怎么样？", 3),
    ],
)
def test_a_request_is_spelt_as_the_treebank_spells_it(text, wanted):
    requests = Requests(learn_requests([x.split() for x in TREEBANK] * 2))
    words = requests.sentence(text).tokens
    assert (words, requests.in_domain(words)) == (TREEBANK[wanted].split(), 1)
