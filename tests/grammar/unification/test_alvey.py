import pytest

import glr
from eval.alvey import ENCODING, published_counts
from glr.io.models import open_model
from glr.search.driver import PACKINGS

# By their first words: three sentences for which the grammar file does not give the published
# count. See docs/unification.md.
CORRECTED = {"why is she having": 375, "kim was asked whether": 360, "who did either the": 62}


@pytest.mark.filterwarnings("ignore::glr.GlrWarning")
def test_every_count_under_both_packings(data):
    model = open_model(data / "grammars" / "alvey.fcfg", ENCODING)
    cases = published_counts(data / "grammars" / "alvey_sentences.txt")
    for packing in PACKINGS:
        parser = glr.Parser(model, packing=packing, limits=glr.Limits(seconds=600))
        counts = ((words, published, parser.count(words)[0]) for words, published in cases)
        odd = {
            " ".join(words[:4]): count for words, published, count in counts if count != published
        }
        assert odd == CORRECTED
