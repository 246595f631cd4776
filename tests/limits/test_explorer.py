import pytest

from glr.errors import GlrError
from glr.explorer.explorer import Explorer
from glr.explorer.query import Query
from glr.io.models import open_model


@pytest.mark.parametrize(
    ("key", "unit", "limit"),
    [
        ("sentence", "a", 20_000),
        ("k", 1, 100),
        ("required", [["NP", 0, 1]], 100),
        ("forbidden", [["NP", 0, 1]], 100),
    ],
    ids=["sentence", "k", "required", "forbidden"],
)
def test_a_limit_on_a_query_is_exact(key, unit, limit):
    def query(size):
        return Query.from_json({"sentence": "owls", key: unit * size})

    assert query(limit - 1) != query(limit)
    with pytest.raises(GlrError, match=f"{limit:,}"):
        query(limit + 1)


def test_a_very_ambiguous_sentence_shows_only_so_much(write):
    explorer = Explorer(open_model(write("pairs.cfg", 'S -> S S | "a"')), "pairs")
    assert len(explorer.trees(Query("a " * 10))["doubts"]) == 24
    assert len(explorer.scorers(Query("a " * 10))["columns"][0]["ranks"]) == 25
